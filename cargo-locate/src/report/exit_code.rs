//! The exit code that a report calls for.
//!
//! The rule is that a failure which was seen, or input which might hold one, never ends in success.
//! A suite passes only if the engine says so, its log holds no failure, and nothing is in
//! [doubt](SuiteReport::doubt). What belongs to no suite is one of the report's gaps or failures.

use la_runtime::diagnosis::{Cause, Certainty, Outcome, Verdict};

use super::{KnownFailure, Report, SuiteReport};
use crate::exit::Exit;

impl Report {
    pub fn exit(&self) -> Exit {
        let own = if !self.other_failures.is_empty() || !self.failed_tests.is_empty() {
            Exit::Failed
        } else if !self.gaps.is_empty() {
            Exit::Incomplete
        } else {
            Exit::Success
        };
        self.suites
            .iter()
            .map(SuiteReport::exit)
            .fold(own, Exit::worst)
    }
}

impl SuiteReport {
    /// Adds warnings of runs that were dropped, lost or unreadable. Any of them keeps it from passing.
    pub fn doubt(&mut self, warnings: impl IntoIterator<Item = String>) {
        for warning in warnings {
            self.may_have_failed = true;
            self.warnings.push(warning);
        }
    }

    pub fn exit(&self) -> Exit {
        // In a flaky suite, a follow-up that failed the only time that it ran may be a stray.
        let strays_from = if self.is_flaky() {
            self.rows.len()
        } else {
            usize::MAX
        };
        let has = |outcome: Outcome| self.runs_that(outcome).any(|run| run < strays_from);
        let is_sure =
            |cause: &Cause| matches!(cause.certainty, Certainty::Confirmed | Certainty::Proved);
        let has_failure = has(Outcome::Failed)
            || has(Outcome::Unfinished)
            || self.diagnosis.causes.iter().any(is_sure);
        match self.verdict() {
            _ if self.known.iter().any(KnownFailure::is_outdated) => Exit::Failed,
            Verdict::Passed => Exit::Success,
            Verdict::Incomplete if !has_failure => Exit::Incomplete,
            _ => Exit::Failed,
        }
    }
}
