//! Causes of failure, as a diagnosis states them.

use std::cmp::Ordering;

use super::Symptom;
use crate::Condition;

/// A condition under which the test fails. No value can be added to it, and no parameter dropped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cause {
    /// The values with which the test fails.
    pub when: Condition,
    /// How well the runs establish it.
    pub certainty: Certainty,
    /// The runs that meet the condition, with repeats.
    pub inside: Rate,
    /// The runs that meet no cause's condition, with repeats.
    pub outside: Rate,
    /// The combinations that meet the condition and have failed, without repeats.
    pub failed_combinations: usize,
    /// How many allowed combinations meet the condition, unless they are too many to count.
    pub combinations: Option<u128>,
    /// The first failing run of each way in which it fails, the commonest way first. Runs that meet
    /// no other cause are preferred. An index counts through the rows and then the follow-ups.
    pub examples: Vec<(Option<Symptom>, usize)>,
    /// Whether one of the rows meets it. If none does, running the rows again will not show it.
    pub is_in_a_row: bool,
}

/// How well the runs establish a [`Cause`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Certainty {
    /// It fits the runs so far.
    Suspected,
    /// Runs that were chosen to refute it failed to.
    Confirmed,
    /// Every allowed combination that meets it ran and failed.
    Proved,
    /// Runs that meet it fail some of the time, and the others clearly less often.
    Intermittent,
}

impl Certainty {
    /// Whether every combination that it speaks of is taken to fail.
    pub(super) fn is_sure(self) -> bool {
        matches!(self, Self::Confirmed | Self::Proved)
    }
}

/// How many of some runs failed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rate {
    /// The runs that failed.
    pub failed: usize,
    /// The runs that passed or failed.
    pub runs: usize,
}

impl Rate {
    /// The share that failed, from 0 to 1. It is 0 if nothing ran.
    pub fn share(self) -> f64 {
        self.failed as f64 / self.runs.max(1) as f64
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            failed: self.failed + other.failed,
            runs: self.runs + other.runs,
        }
    }

    pub(super) fn minus(self, part: Self) -> Self {
        Self {
            failed: self.failed - part.failed,
            runs: self.runs - part.runs,
        }
    }

    /// Compares the shares exactly. Both need a run.
    pub(super) fn compare(self, other: Self) -> Ordering {
        (self.failed as u64 * other.runs as u64).cmp(&(other.failed as u64 * self.runs as u64))
    }
}
