//! What a diagnosis says about each way of failing.

use super::{Certainty, Rate, Symptom};
use crate::{Condition, Rule, Value};

/// All that the runs show about one way of failing.
///
/// A run that failed in another way is no evidence here, since its first failure hides the rest. An
/// index of a run counts through the rows and then the follow-ups.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Account {
    /// The way of failing. Failures that the runner could not tell apart have none.
    pub symptom: Option<Symptom>,
    /// The combinations that have failed in this way, without repeats.
    pub combinations_failed: usize,
    /// That of its least certain group.
    pub certainty: Certainty,
    /// What every such failure holds, where a passing run shows that it matters.
    pub needed: Condition,
    /// The columns that have made no difference to it.
    pub irrelevant: Vec<usize>,
    /// The parameters with integer labels that make it likelier as they grow or shrink.
    pub trends: Vec<Trend>,
    /// From one to [`Account::MAX_GROUPS`] rules that between them match every such failure, and as
    /// few passing runs as they can. Those that match the most failures come first.
    pub groups: Vec<Group>,
    /// The run that failed in this way and is nearest to every parameter's first value.
    pub example: usize,
    /// The changes of one value that were seen to make the example pass. There is at most one for
    /// each column, or one on either side for a number, and it is the nearest.
    pub twins: Vec<Twin>,
    /// The places in [`Diagnosis::causes`](super::Diagnosis::causes) of those that fail in this way.
    pub causes: Vec<usize>,
}

impl Account {
    /// The most groups in an account. With more, nobody takes them in at a glance.
    pub const MAX_GROUPS: usize = 4;

    /// Whether no group matches a passing run. Otherwise the groups are only a summary.
    pub fn is_exact(&self) -> bool {
        self.groups.iter().all(Group::is_exact)
    }
}

/// A rule that matches some of the failures of an [`Account`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// The combinations in the group. It has no terms if every combination is in it.
    pub rule: Rule,
    /// Among the matching combinations that have passed or failed in this way, those that failed.
    /// In a flaky test it counts runs, with repeats.
    pub rate: Rate,
    /// It is [`Certainty::Proved`] once every matching combination has run, even if some passed.
    /// Before that it is as certain as the causes of its failures.
    pub certainty: Certainty,
    /// Its failing run that is nearest to the first values, and in no other group if there is one.
    pub example: usize,
}

impl Group {
    /// Whether no run that matches has passed.
    pub fn is_exact(&self) -> bool {
        self.rate.failed == self.rate.runs
    }
}

/// The way in which a number pushes a test towards failing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trend {
    /// The parameter.
    pub column: usize,
    /// The numbers that fail more often.
    pub towards: Direction,
}

/// One end of a parameter's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// The lower numbers.
    Smaller,
    /// The higher numbers.
    Larger,
}

/// A passing run that differs from an [`Account`]'s example in one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Twin {
    /// The parameter that differs.
    pub column: usize,
    /// Its value in the passing run.
    pub value: Value,
    /// The passing run.
    pub run: usize,
}
