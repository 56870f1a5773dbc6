//! Checks a worker's results in fresh processes, and stops using workers if they fail the check.

use anyhow::Result;
use la_runtime::Row;
use la_runtime::diagnosis::{Certainty, Investigation, Outcome, Run};

use super::Session;
use crate::runners::test_binary::pool::{Pool, SharingProblem};
use crate::store::log::{Isolation, Kind, RunResult};
use crate::store::past_tense;
use crate::terminal::interrupt;

/// The most causes that are checked in one turn, at a few milliseconds each.
const CHECKED_CAUSES: usize = 1000;
/// A report shows about this many causes. Each further one is checked on its example alone.
const LEADING_CAUSES: usize = 20;
/// How many of a cause's ways of failing are run again for the sake of their messages.
const MESSAGES_PER_CAUSE: usize = 3;
/// How many of the latest runs are searched for a cause's failure. More would slow the check of a
/// million runs, and a cause that has none among them is checked on its first failure.
const RECENT: usize = 10_000;
/// One follow-up in this many earns a check of a passing run, up to [`SPOT_CHECKS`] in a turn. That
/// adds little even to a slow test, and catches a worker that has come to pass everything.
const RUNS_PER_SPOT_CHECK: usize = 32;
const SPOT_CHECKS: usize = 4;

/// Why a run is repeated alone.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    /// A report will say that its cause always fails.
    Cause,
    /// It should end in the same way again, unless the test is flaky.
    Sample,
    /// A report will show its message, which the worker did not send.
    Message,
}

impl Session<'_> {
    /// Runs `values` in a fresh process, and stops sharing if that does not end as `shared` did. It
    /// gives nothing if the user asked to stop.
    pub(super) fn check_alone(
        &mut self,
        values: &Row,
        shared: Option<Outcome>,
    ) -> Result<Option<RunResult>> {
        let Some(alone) = self.run_alone(values)? else {
            return Ok(None);
        };
        if let Some(other) = self.detector.saw_alone(values, &alone.kind, shared) {
            self.stop_sharing(Isolation::unless_flaky(format!(
                "sharing one changes the outcome: `{}` {} in a shared process, and {} alone",
                self.spell(values),
                past_tense(other),
                past_tense(alone.kind.outcome()),
            )));
        }
        self.stop_sharing_on_problem();
        Ok(Some(alone))
    }

    pub(super) fn stop_sharing_on_problem(&mut self) {
        let problem = self.pool.as_mut().and_then(Pool::take_problem);
        let reason = match problem.filter(|_| !interrupt::requested()) {
            None => return,
            Some(SharingProblem::RunsOnlyOnce) => {
                "the test's other attributes let it run only once".to_owned()
            }
            Some(SharingProblem::FailedAtExit(status)) => {
                format!("a process that ran many of them failed at its end ({status})")
            }
            Some(SharingProblem::DiedOnce(result)) => format!(
                "a process that ran many of them died, and no single one did so again: {}",
                result.message.unwrap_or_default()
            ),
        };
        self.stop_sharing(Isolation::always(reason));
    }

    /// Drops the follow-ups so far, and gives each later one a process of its own.
    fn stop_sharing(&mut self, isolation: Isolation) {
        if self.is_sharing() {
            let failures = self.recording.log.clear();
            self.dropped_failures.extend(failures);
            self.recording.log.conditions.isolation = Some(isolation);
            (self.checked, self.has_dropped_runs) = (0, true);
            self.checked_causes.clear();
        }
    }

    /// Runs dropped failures alone until one of them does not pass, and returns whether it ran any.
    /// Where no row has failed, nothing else would keep the suite from looking green.
    pub(super) fn retry_dropped_failures(
        &mut self,
        investigation: &mut Investigation,
    ) -> Result<bool> {
        let failures = std::mem::take(&mut self.dropped_failures);
        if failures.is_empty() || self.rows.iter().any(|row| row.outcome == Outcome::Failed) {
            return Ok(false);
        }
        for values in &failures {
            // After Ctrl-C, it stays an open question.
            let alone = self.run_alone(values)?.unwrap_or(RunResult {
                kind: Kind::Abandoned,
                message: None,
            });
            self.detector.saw_alone(values, &alone.kind, None);
            let run = self.recording.log.push(values, alone);
            investigation.record(&run);
            if matches!(run.outcome, Outcome::Failed | Outcome::Unfinished) {
                break;
            }
        }
        self.recording.save();
        Ok(true)
    }

    /// Runs `values` in a fresh process, with no worker beside it.
    fn run_alone(&mut self, values: &Row) -> Result<Option<RunResult>> {
        // Making the pool may change the limit.
        self.pool()?;
        let limit = self.limit;
        let pool = self.pool()?;
        pool.close_workers(limit)?;
        pool.launcher.run_alone(values, limit)
    }

    /// Repeats alone the runs on which a report would rest. Returns whether that has added a
    /// follow-up, which it does only to contradict a row.
    pub(super) fn check_causes(&mut self, investigation: &mut Investigation) -> Result<bool> {
        let rows = investigation.row_count();
        let mut checks = self.checks_of_causes(investigation);
        if self.is_sharing() && !self.detector.is_flaky {
            checks.extend(spot_checks(investigation, self.checked));
        }
        self.checked = investigation.follow_up_count();

        for (index, purpose) in checks {
            let Run { row, outcome, .. } = investigation.run(index);
            let place = index.checked_sub(rows);
            let lacks_message = |place| !self.recording.log.has_message(place);
            let wants_message = outcome == Outcome::Failed && place.is_some_and(lacks_message);
            let is_needed = match purpose {
                Purpose::Message => wants_message,
                _ => !self.detector.has_run_alone(&row),
            };
            if !is_needed {
                continue;
            }
            let shared = Some(outcome).filter(|_| place.is_some() && self.is_sharing());
            let Some(alone) = self.check_alone(&row, shared)? else {
                break;
            };
            let agrees = alone.kind.outcome() == outcome;
            if self.has_dropped_runs {
                break;
            }
            match (place, alone.message.clone()) {
                (Some(place), Some(message)) if agrees && wants_message => {
                    self.recording.log.set_message(place, message);
                }
                _ if agrees || purpose != Purpose::Cause => {}
                (Some(_), _) if self.is_sharing() => {
                    let reason = format!("`{}` failed only in a shared one", self.spell(&row));
                    self.stop_sharing(Isolation::always(reason));
                    break;
                }
                _ => {
                    investigation.record(&self.recording.log.push(&row, alone));
                    // The causes after this one have not had their check.
                    self.checked_causes.clear();
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn checks_of_causes(&mut self, investigation: &Investigation) -> Vec<(usize, Purpose)> {
        let rows = investigation.row_count();
        let recent = (rows..rows + investigation.follow_up_count())
            .rev()
            .take(RECENT);
        let failures: Vec<(usize, Run)> = (recent.map(|index| (index, investigation.run(index))))
            .filter(|(_, run)| run.outcome == Outcome::Failed)
            .collect();
        let mut checks = Vec::new();
        for (rank, cause) in investigation
            .causes()
            .iter()
            .take(CHECKED_CAUSES)
            .enumerate()
        {
            let examples = cause.examples.iter().map(|&(_, index)| index);
            // The latest failure had the most runs before it in its worker.
            let latest = failures
                .iter()
                .take_while(|_| rank < LEADING_CAUSES)
                .find(|(_, run)| cause.when.matches(&run.row));
            let failure = latest.map(|&(index, _)| index).or(examples.clone().next());
            let purpose = match cause.certainty {
                Certainty::Confirmed | Certainty::Proved => Some(Purpose::Cause),
                _ if self.is_sharing() && !self.detector.is_flaky => Some(Purpose::Sample),
                _ => None,
            };
            let purpose =
                purpose.filter(|&it| self.checked_causes.insert((cause.when.clone(), it)));
            checks.extend(failure.zip(purpose));
            let shown = examples.take(MESSAGES_PER_CAUSE);
            checks.extend(shown.map(|index| (index, Purpose::Message)));
        }
        checks
    }

    fn spell(&self, values: &Row) -> String {
        let parameters = self.recording.model.parameters().iter().zip(values.iter());
        let terms = parameters.map(|(it, &value)| format!("{} = {}", it.name(), it.label(value)));
        Vec::from_iter(terms).join(", ")
    }
}

/// A few passing runs among the follow-ups after the first `checked`, starting from the latest.
fn spot_checks(investigation: &Investigation, checked: usize) -> Vec<(usize, Purpose)> {
    let rows = investigation.row_count();
    let new = rows + checked..rows + investigation.follow_up_count();
    let wanted = (new.len() / RUNS_PER_SPOT_CHECK).min(SPOT_CHECKS);
    let step = (new.len() / (4 * SPOT_CHECKS)).max(1);
    (new.rev().step_by(step))
        .filter(|&index| investigation.run(index).outcome == Outcome::Passed)
        .take(wanted)
        .map(|index| (index, Purpose::Sample))
        .collect()
}
