//! The exit code that a report calls for.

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
