//! Known failures, and what the runs say of each.

use la_runtime::Row;

/// A `known` rule of a suite.
#[derive(Clone, Debug)]
pub struct KnownFailure {
    pub reason: String,
    /// Its conditions as users write them. It is empty if every combination matches.
    pub rule: String,
    /// Whether only some of its combinations are meant to fail.
    pub sometimes: bool,
    pub status: KnownStatus,
    /// How many of its combinations failed as known, and how many passed, without repeats.
    pub failed: usize,
    pub passed: usize,
    /// One of those that passed.
    pub passing: Option<Row>,
    /// The rows that failed as known, by index.
    pub rows: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum KnownStatus {
    /// It fails as the rule says.
    Fails,
    /// The rule is strict, and only some of its combinations fail.
    Narrower,
    /// Every combination that ran passed.
    Fixed,
    /// Too few of its combinations ran to tell.
    Unchecked,
}

impl KnownFailure {
    /// Whether its rule has to be narrowed or removed, which fails the run.
    pub fn is_outdated(&self) -> bool {
        matches!(self.status, KnownStatus::Narrower | KnownStatus::Fixed)
    }
}
