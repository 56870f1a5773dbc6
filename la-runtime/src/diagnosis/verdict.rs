//! What a diagnosis says.

use super::{Account, Cause, Outcome};
use crate::{Condition, Interaction};

/// How much is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every row ran and passed.
    Passed,
    /// Every row ran, and the failing rows are exactly those of one interaction of at most `t` values.
    Located,
    /// No single interaction of at most `t` values fits.
    Ambiguous,
    /// Follow-up runs established the faults.
    Confirmed,
    /// Every row failed, so the cause is probably not in the parameters.
    AlwaysFails,
    /// Rows are missing, unfinished or flaky.
    Incomplete,
}

/// An interaction that is blamed for failures.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The values that fail together.
    pub interaction: Interaction,
    /// Interactions that the exclusions make inseparable from this one, smallest first. They have
    /// at most `t` values or as many as this one, and at most 64 are listed.
    pub equivalent: Vec<Interaction>,
    /// What the runs establish, when the verdict is [`Verdict::Confirmed`]. A sole candidate has
    /// it too, when the rows give all the evidence without any follow-up.
    pub evidence: Option<Evidence>,
}

/// The runs behind a confirmed fault. An index counts through the rows and then the follow-ups.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evidence {
    /// The runs that hold the fault, all of which failed. [`diagnose`](super::diagnose) lists every
    /// one. Past 200 follow-ups, an [`Investigation`](super::Investigation) lists only enough to
    /// make three.
    pub failing: Vec<usize>,
    /// For each column of the fault, a passing run that holds the rest of the fault. Where a cause
    /// has sets of values, an [`Investigation`](super::Investigation) makes such runs for only some
    /// of its faults.
    pub necessary: Vec<(usize, usize)>,
    /// Whether every allowed combination that holds the fault was run, which makes this a proof.
    pub exhaustive: bool,
}

/// Faults that together explain the failures.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// The faults, none of which was in a passing run.
    pub faults: Vec<Fault>,
}

/// What the outcomes say about the faults.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// How much is known.
    pub verdict: Verdict,
    /// Filled only for [`Verdict::Located`] and [`Verdict::Confirmed`].
    pub faults: Vec<Fault>,
    /// The explanations that remain, simplest first.
    pub candidates: Vec<Candidate>,
    /// Whether explanations about as simple as those in `candidates` may have been left out.
    pub candidates_cut: bool,
    /// The outcome of each row, counting every run of the same values: a follow-up settles a row
    /// that did not run or finish, and runs that disagree make it [`Outcome::Flaky`].
    pub outcomes: Vec<Outcome>,
    /// The combinations that both passed and failed.
    pub contradictions: Vec<Contradiction>,
    /// Runs that the model does not allow. They are no evidence, and make the verdict
    /// [`Verdict::Incomplete`]. An index counts through the rows and then the follow-ups.
    pub disallowed: Vec<usize>,
    /// Whether every new combination that the follow-ups tried has failed, even those that were
    /// expected to pass, as in a test with a snapshot for each row. The verdict then rests on the rows alone.
    pub only_rows_pass: bool,
    /// Conditions that between them cover the failing runs, largest first, each with its own certainty.
    pub causes: Vec<Cause>,
    /// The same failures in a few lines for each way of failing, the commonest way first.
    pub accounts: Vec<Account>,
    /// What every cause and every failing run holds. It is empty if they share nothing, or if
    /// nothing failed.
    pub needed: Condition,
    /// The columns that are in no cause. It is empty if there is no cause.
    pub irrelevant: Vec<usize>,
    /// Where nearly everything fails: conditions that between them cover the passing runs.
    pub passes_when: Vec<Condition>,
    /// Conditions under which runs are skipped, and which have been tried enough to become exclusions.
    pub skipped_when: Vec<Condition>,
    /// Choices of at most `t` values that a skipped run held, and no run with a result has.
    /// At most 1,000 are listed. While there is one, the verdict is [`Verdict::Incomplete`].
    pub uncovered: Vec<Interaction>,
    /// How much of the model has run.
    pub coverage: Coverage,
}

/// How much of a model has run. It counts combinations that passed or failed, and not their repeats.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// The largest number for which every allowed choice of that many values has run. Above `t`,
    /// in a model too large to check quickly, it may be less than the truth.
    pub strength: usize,
    /// The combinations that have run.
    pub combinations_run: usize,
    /// Those of them that have failed.
    pub combinations_failed: usize,
    /// How many combinations the model allows, unless they are too many to count.
    pub combinations: Option<u128>,
    /// Whether every allowed combination has run, or has said that it cannot.
    pub exhaustive: bool,
}

/// Two runs of the same values that disagree. An index counts through the rows and then the follow-ups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contradiction {
    /// The first run that passed.
    pub passed: usize,
    /// The first run that failed.
    pub failed: usize,
}
