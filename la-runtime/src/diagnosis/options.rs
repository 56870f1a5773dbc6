//! What an investigation aims for, and what it should know about the thing that it runs.

use crate::{Condition, Interaction, Model, Row};

/// How far an [`Investigation`](super::Investigation) goes. Each goal takes in those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Goal {
    /// Settle the rows that have no outcome, cover what skipped rows held, and confirm each cause.
    Confirm,
    /// If anything has failed, go on until every combination has run, which proves the causes.
    Prove,
    /// Go on to every combination even if nothing has failed, one strength after another.
    Explore,
}

/// What an [`Investigation`](super::Investigation) should know about the thing that it runs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub(super) rows_only: bool,
    pub(super) repeatable: bool,
    pub(super) suspects_snapshots: bool,
    pub(super) undivided: bool,
    baseline: Option<Row>,
    pub(super) likely_passes: Vec<Row>,
    pub(super) stated: Vec<Condition>,
    pub(super) aims: Vec<Interaction>,
    pub(super) at_once: usize,
    pub(super) partition: Option<(usize, usize)>,
    /// Whether a row that never finished is cleared by passing once, even if nothing has failed.
    pub(super) trusts_reruns: bool,
}

impl Options {
    /// No combination but the rows can run, so there are no follow-ups.
    #[must_use]
    pub fn rows_only(mut self) -> Self {
        self.rows_only = true;
        self
    }

    /// The messages of new combinations suggest that they fail for want of a stored snapshot. So
    /// those failures count only once a new combination has passed.
    #[must_use]
    pub fn suspecting_snapshots(mut self) -> Self {
        self.suspects_snapshots = true;
        self
    }

    /// An outcome depends on the values alone, as a build's does. So nothing is repeated to look for
    /// flakiness, and new combinations are not suspected of failing for want of a snapshot.
    #[must_use]
    pub fn repeatable(mut self) -> Self {
        self.repeatable = true;
        self.trusts_reruns = true;
        self
    }

    /// The rows may include follow-ups, as in a table of all that has run. So they can confirm a
    /// cause by themselves.
    #[must_use]
    pub fn undivided(mut self) -> Self {
        self.undivided = true;
        self.trusts_reruns = true;
        self
    }

    /// The plainest combination, such as no features at all. A cause is confirmed only once it has
    /// failed with every other parameter as near to this as the exclusions allow.
    #[must_use]
    pub fn baseline(mut self, row: Row) -> Self {
        self.baseline = Some(row);
        self
    }

    /// Combinations to try first, in this order, while nothing has passed.
    #[must_use]
    pub fn likely_passes(mut self, rows: Vec<Row>) -> Self {
        self.likely_passes = rows;
        self
    }

    /// Conditions under which the code itself says that it fails, as `compile_error!` does. A cause
    /// that the runs find, and that is one of these, needs no run but its [baseline](Self::baseline).
    #[must_use]
    pub fn stated(mut self, conditions: Vec<Condition>) -> Self {
        self.stated = conditions;
        self
    }

    /// Choices of more than `t` values that the rows were meant to try. A cause can mask one by
    /// failing each row that holds it, and follow-ups then try it again outside the causes.
    #[must_use]
    pub fn aims(mut self, choices: Vec<Interaction>) -> Self {
        self.aims = choices;
        self
    }

    /// Batches hold at least this many combinations where they can, for runs that go side by side.
    #[must_use]
    pub fn at_once(mut self, count: usize) -> Self {
        self.at_once = count;
        self
    }

    /// Explore only share number `index`, from 0, of `count` shares of the combinations. An `index`
    /// past the last share wraps round.
    #[must_use]
    pub fn partition(mut self, index: usize, count: usize) -> Self {
        self.partition = Some((index % count.max(1), count));
        self
    }

    /// The baseline, unless it is no row of `model`.
    pub(super) fn baseline_for(&self, model: &Model) -> Option<&Row> {
        self.baseline
            .as_ref()
            .filter(|row| super::runs::fits(model, row))
    }
}
