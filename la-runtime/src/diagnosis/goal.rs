//! How far an investigation goes, and why it stops.

/// A limit on follow-ups that leaves room for several faults among dozens of parameters.
pub const DEFAULT_MAX_RUNS: usize = 200;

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

/// Why there are no more follow-ups. It is no verdict: only a [`Diagnosis`](super::Diagnosis) has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// Nothing is left to run: the faults are established, nothing failed, or nothing passes.
    Finished,
    /// It made as many runs as it was allowed.
    MaxRuns,
    /// The runner asked to stop.
    Interrupted,
    /// A combination both passed and failed, and the rates have been measured.
    Flaky,
    /// Every new combination failed, even those that were expected to pass, so more would prove nothing.
    OnlyRowsPass,
    /// No run would help: one gave no result, or the model does not allow one of the rows.
    Inconclusive,
    /// The runs take as much [memory](super::Investigation::memory) as one investigation may.
    MemoryFull,
}
