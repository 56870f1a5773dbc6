//! What a diagnosis takes: combinations, and what became of them.

use crate::Row;

/// What became of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It ran and passed.
    Passed,
    /// It ran and failed.
    Failed,
    /// It both passed and failed, so it is no evidence.
    Flaky,
    /// It started and never ended. That is no evidence, as another row may have ended the process.
    Unfinished,
    /// It never started.
    NotRun,
    /// It said that it cannot run, which is no evidence either way.
    Skipped,
}

/// A row and its outcome.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// The values that were tried.
    pub row: Row,
    /// What became of them.
    pub outcome: Outcome,
    /// How it failed, where the runner can tell failures apart.
    pub symptom: Option<Symptom>,
}

/// A runner's number for one way to fail, such as a panic at one line. Equal numbers mean the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symptom(pub u32);

impl Run {
    /// A run of `row` that ended in `outcome`.
    pub fn new(row: impl Into<Row>, outcome: Outcome) -> Self {
        Self {
            row: row.into(),
            outcome,
            symptom: None,
        }
    }

    /// The same run, known to have failed in this way.
    #[must_use]
    pub fn with_symptom(self, symptom: Option<Symptom>) -> Self {
        Self { symptom, ..self }
    }
}
