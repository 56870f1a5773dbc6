//! What an investigation should know about the thing that it runs.

use crate::{Condition, Interaction, Row};

/// The kind of thing that runs. Where two are asked for, the later in this list wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    /// It may be flaky, and may turn out to need snapshots.
    #[default]
    Test,
    /// A test whose messages suggest that it needs a snapshot for each combination.
    SnapshotTest,
    /// It is slow, and its outcome depends on the values alone.
    Build,
}

/// Where the rows come from. Where two are asked for, the later in this list wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    /// A test harness, in which one row can end the process of the others.
    #[default]
    Harness,
    /// A caller that keeps rows and follow-ups apart.
    Caller,
    /// A table of all that has run, in which they are mixed.
    Table,
}

/// What an [`Investigation`](super::Investigation) should know about the thing that it runs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub(super) rows_only: bool,
    pub(super) subject: Subject,
    pub(super) source: Source,
    pub(super) baseline: Option<Row>,
    pub(super) likely_passes: Vec<Row>,
    pub(super) stated: Vec<Condition>,
    pub(super) aims: Vec<Interaction>,
    pub(super) at_once: usize,
    pub(super) partition: Option<(usize, usize)>,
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
        self.subject = self.subject.max(Subject::SnapshotTest);
        self
    }

    /// An outcome depends on the values alone, as a build's does. So nothing is repeated to look for
    /// flakiness, and new combinations are not suspected of failing for want of a snapshot.
    #[must_use]
    pub fn repeatable(mut self) -> Self {
        self.subject = Subject::Build;
        self
    }

    /// The rows may include follow-ups, as in a table of all that has run. So they can confirm a
    /// cause by themselves.
    #[must_use]
    pub fn undivided(mut self) -> Self {
        self.source = Source::Table;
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

    pub(super) fn kept_by_caller(mut self) -> Self {
        self.source = self.source.max(Source::Caller);
        self
    }

    pub(super) fn is_build(&self) -> bool {
        self.subject == Subject::Build
    }

    pub(super) fn is_table(&self) -> bool {
        self.source == Source::Table
    }
}
