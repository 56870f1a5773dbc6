//! Checks a worker's results in fresh processes, and stops using workers if they fail the check.
//!
//! A test may set a global once, poison a lock or use up file handles, and so decide the runs after
//! it. Only a fresh process is free of that, and it takes ten times as long as a quick test. So
//! each new way of failing is checked at once, and a sample of all runs at the end of each turn.

use std::collections::{HashMap, HashSet};
use std::mem;
use std::ops::Range;
use std::time::{Duration, Instant};

use anyhow::Result;
use la_runtime::Row;
use la_runtime::diagnosis::{Investigation, Outcome};

use super::rows::RowCheck;
use super::{Session, TRIAL_FOR_FLAKINESS};
use crate::runners::outage;
use crate::runners::test_binary::pool::{Pool, SharingProblem};
use crate::store::Recording;
use crate::store::log::{Isolation, Kind, RunLog, RunResult, past_tense};
use crate::terminal::interrupt;

/// This many of a turn's failures are checked, and as many of its other runs. For most suites that
/// is all of them. In a larger one, state that decides 2% of either is found 99 times in 100.
const SAMPLE: usize = 256;
/// How long the checks of a failing suite may take, which matters if the test is slow to start.
const TIME_FOR_FAILURES: Duration = Duration::from_secs(10);
/// This many are made however long they take.
const FEWEST_CHECKS: usize = 4;
/// Bounds the memory for combinations that have run alone.
const REMEMBERED: usize = 50_000;
/// A failure is put down to the runs before it if it comes back this often after them. A flaky
/// test does that, and also passes every time alone, less than once in a thousand.
const REPLAYS: usize = 3;
/// How many of those runs are replayed, which is enough to use up a process's file handles.
const REPLAYED: usize = 2048;
const TIME_PER_REPLAY: Duration = Duration::from_secs(2);

pub(super) struct Checks {
    /// The ways of ending that have been seen outside a worker.
    trusted: HashSet<Kind>,
    /// The ways in which each combination has ended outside one.
    ran_alone: HashMap<Row, Vec<Kind>>,
    /// Whether the test disagrees with itself even when each run has a process of its own.
    is_flaky: bool,
    /// How many follow-ups there were at the last check of a turn.
    count: usize,
    /// How long the checks of a suite that passes may take.
    time: Duration,
    pub(super) rows: RowCheck,
    /// Combinations that failed in follow-ups that were dropped, and have not run since.
    pub(super) to_retry: Vec<Row>,
}

impl Checks {
    pub(super) fn new(recording: &Recording, time: Duration) -> Self {
        let log = &recording.log;
        let has_flaky_row = log.rows().any(|(_, kind)| matches!(kind, Kind::Flaky(_)));
        Self {
            trusted: HashSet::new(),
            ran_alone: HashMap::new(),
            is_flaky: has_flaky_row || log.disagree_with_each_other(),
            count: 0,
            time,
            rows: RowCheck::NotYet,
            to_retry: recording.replaced_failures(),
        }
    }

    pub(super) fn is_new(&self, kind: &Kind) -> bool {
        *kind != Kind::Passed && !self.is_flaky && !self.trusted.contains(kind)
    }

    pub(super) fn saw_alone(&mut self, values: &Row, kind: &Kind) {
        self.trusted.insert(kind.clone());
        if self.ran_alone.len() < REMEMBERED {
            let kinds = self.ran_alone.entry(values.clone()).or_default();
            kinds.push(kind.clone());
        }
    }

    fn has_seen_alone(&self, values: &Row, kind: &Kind) -> bool {
        self.ran_alone
            .get(values)
            .is_some_and(|it| it.contains(kind))
    }
}

impl Session<'_> {
    /// Repeats alone the runs on which a report would rest.
    pub(super) fn check_turn(&mut self, investigation: &Investigation) -> Result<()> {
        let (log, count) = (&self.recording.log, self.count());
        let rows = log.rows().len();
        let new = rows + mem::replace(&mut self.checks.count, count)..rows + count;
        if new.is_empty() || self.patience.has_run_out {
            return Ok(());
        }
        let (mut indices, mut time) = (Vec::new(), self.checks.time);
        if log.has_failure() {
            (indices, time) = (examples(investigation), time.max(TIME_FOR_FAILURES));
        }
        let shown = indices.len();
        if self.may_share() {
            indices.extend(sample(log, new));
        }
        let (end, mut made) = (Instant::now() + time, 0);
        for (place, index) in indices.into_iter().enumerate() {
            if self.has_revised_log || (made >= FEWEST_CHECKS && Instant::now() > end) {
                break;
            }
            let values = investigation.run(index).row;
            let is_shown_follow_up = place < shown && index >= rows;
            let wants_message = is_shown_follow_up && self.recording.log.message(index).is_none();
            if wants_message || self.is_in_doubt(index, &values) {
                made += 1;
                if !self.check(index, &values)? {
                    self.warn_of_unchecked_runs();
                    break;
                }
            }
        }
        tracing::debug!("{made} of {count} follow-ups were repeated in fresh processes");
        Ok(())
    }

    /// Whether the run at `index` may have shared a process, and no fresh one has backed it yet.
    fn is_in_doubt(&self, index: usize, values: &Row) -> bool {
        let (log, checks) = (&self.recording.log, &self.checks);
        if index < log.rows().len() {
            !checks.is_flaky && !checks.ran_alone.contains_key(values)
        } else {
            self.may_share()
                && !log
                    .kind(index)
                    .is_some_and(|it| checks.has_seen_alone(values, it))
        }
    }

    fn warn_of_unchecked_runs(&mut self) {
        let warning = "the follow-ups shared a process, and were stopped before fresh ones could \
            check them, so a `static` that one run changes may have decided another";
        // After Ctrl-C, the report says already that it is unfinished.
        let is_worth_it = !self.patience.has_run_out
            && self.may_share()
            && self.recording.has_failure()
            && !interrupt::requested();
        let warnings = &mut self.recording.warnings;
        if is_worth_it && !warnings.iter().any(|it| it == warning) {
            warnings.push(warning.to_owned());
        }
    }

    /// Repeats the run at `index` alone, unless no more may run, and says whether it has.
    pub(super) fn check(&mut self, index: usize, values: &Row) -> Result<bool> {
        let Some(alone) = self.run_alone(values)? else {
            return Ok(false);
        };
        let log = &mut self.recording.log;
        let earlier = log.kind(index).expect("the run is in the log").clone();
        let place = index.checked_sub(log.rows().len());
        match (place, alone.message.clone()) {
            // It has the fuller message.
            (Some(place), Some(message)) if alone.kind == earlier => {
                log.set_message(place, message)
            }
            _ if alone.kind == earlier => {}
            (Some(place), _) if self.may_share() => self.settle(place, values, &earlier, alone)?,
            _ if alone.kind.outcome() == earlier.outcome() || self.checks.is_flaky => {}
            _ => {
                self.checks.is_flaky |= place.is_some();
                self.push_unasked(values, alone);
            }
        }
        self.stop_sharing_on_problem();
        Ok(true)
    }

    /// Finds out why the follow-up at `place` ended in one way in a worker and in another `alone`.
    fn settle(
        &mut self,
        place: usize,
        values: &Row,
        shared: &Kind,
        alone: RunResult,
    ) -> Result<()> {
        if alone.kind.has_failed() && self.stop_on_outage()? {
            self.recording.log.set_aside(alone, outage::REASON);
            return Ok(());
        }
        let was_flaky = self.checks.is_flaky;
        if let Some((_, other)) = self.odd_one_out(&[(values.clone(), alone.kind.clone())])? {
            if !was_flaky {
                self.push_unasked(values, alone);
                self.push_unasked(values, other);
            }
            return Ok(());
        }
        // A flaky test may well fail only once.
        if was_flaky && shared.has_failed() && !self.fails_in_replays(place)? {
            return Ok(());
        }
        if !self.may_check() {
            self.push_unasked(values, alone);
            return Ok(());
        }
        let log = &self.recording.log;
        let message = log.message(log.rows().len() + place).map(str::to_owned);
        let is_only_failure =
            shared.has_failed() && !alone.kind.has_failed() && !self.has_failed_row();
        if is_only_failure && !self.fails_in_replays(place)? {
            let reason = format!(
                "`{}` failed once and never again. The test is rarely flaky, or keeps state \
                 between runs, which --isolate rules out",
                self.spell(values)
            );
            let kind = shared.clone();
            self.recording
                .log
                .set_aside(RunResult { kind, message }, &reason);
        }
        let (in_worker, by_itself) = (shared.outcome(), alone.kind.outcome());
        self.stop_sharing(&format!(
            "sharing one changes the outcome: `{}` {} in a shared process, and {}{} alone",
            self.spell(values),
            past_tense(in_worker),
            past_tense(by_itself),
            if in_worker == by_itself {
                " in another way"
            } else {
                ""
            },
        ));
        self.push_unasked(values, alone);
        Ok(())
    }

    /// Repeats `runs` alone, and gives the first that does not end as it did before.
    pub(super) fn odd_one_out(&mut self, runs: &[(Row, Kind)]) -> Result<Option<(Row, RunResult)>> {
        let (tries, time) = TRIAL_FOR_FLAKINESS;
        let start = Instant::now();
        for (values, kind) in runs.iter().cycle().take(tries.max(runs.len())) {
            match self.run_alone(values)? {
                Some(again) if again.kind != *kind => {
                    tracing::debug!("`{}` is flaky even alone", self.spell(values));
                    self.checks.is_flaky = true;
                    return Ok(Some((values.clone(), again)));
                }
                Some(_) if start.elapsed() < time => {}
                _ => break,
            }
        }
        Ok(None)
    }

    /// Whether the follow-up at `place` fails whenever those before it have run in its process.
    fn fails_in_replays(&mut self, place: usize) -> Result<bool> {
        let follow_ups = self.recording.log.follow_ups().take(place + 1);
        let history = follow_ups.skip(place.saturating_sub(REPLAYED));
        let history: Vec<Row> = history.map(|(values, _)| values).collect();
        for _ in 0..REPLAYS {
            if !self
                .replay(&history)?
                .last()
                .is_some_and(|it| it.kind.has_failed())
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Runs `rows` in one new process, for a short while at most, and records nothing.
    pub(super) fn replay(&mut self, rows: &[Row]) -> Result<Vec<RunResult>> {
        if !self.may_check() {
            return Ok(Vec::new());
        }
        let settings = self.settings(Some(Instant::now() + TIME_PER_REPLAY));
        let results = rows.iter().zip(self.pool()?.replay(rows, settings)?);
        let log = &self.recording.log;
        Ok(results.map(|(row, it)| log.classify(row, it)).collect())
    }

    pub(super) fn stop_sharing_on_problem(&mut self) {
        let problem = self.pool.as_mut().and_then(Pool::take_problem);
        match problem.filter(|_| !interrupt::requested()) {
            None => {}
            Some(SharingProblem::RunsOnlyOnce) => {
                self.stop_sharing("the test's other attributes let it run only once");
            }
            Some(SharingProblem::FailedAtExit(status)) => {
                let what = format!("a process that ran many of them failed at its end ({status})");
                // The runs alone may not get as far as the combination that caused it.
                if self.may_share() && !self.has_failed_row() {
                    let reason =
                        format!("follow-ups passed, but {what}; --isolate judges each by itself");
                    self.recording
                        .log
                        .set_aside(Kind::Failed(None).into(), &reason);
                }
                self.stop_sharing(&what);
            }
        }
    }

    /// Drops the follow-ups that shared a process, and gives each later one a process of its own.
    pub(super) fn stop_sharing(&mut self, reason: &str) {
        if self.may_share() {
            tracing::debug!("dropping {} follow-ups, because {reason}", self.count());
            let log = &mut self.recording.log;
            let indexed = log.follow_ups().zip(log.rows().len()..);
            let kept: Vec<(Row, RunResult)> = indexed
                .filter(|((values, kind), _)| self.checks.has_seen_alone(values, kind))
                .map(|((values, kind), index)| {
                    let (kind, message) = (kind.clone(), log.message(index).map(str::to_owned));
                    (values, RunResult { kind, message })
                })
                .collect();
            self.checks.to_retry.extend(log.drop_from(0));
            for (values, result) in kept {
                log.push(&values, result);
            }
            log.conditions.isolation = Some(Isolation::new(reason));
            (self.checks.count, self.has_revised_log) = (0, true);
            self.files
                .iter_mut()
                .for_each(|files| files.clean_count = 0);
        }
    }

    /// Runs dropped failures alone until one of them does not pass. Where no row has failed,
    /// nothing else would keep the suite from looking green.
    pub(super) fn retry_dropped_failures(&mut self) -> Result<()> {
        for values in mem::take(&mut self.checks.to_retry) {
            if self.has_failed_row() {
                break;
            }
            // If it cannot run, it stays an open question.
            let alone = self.run_alone(&values)?.unwrap_or(Kind::Abandoned.into());
            let is_bad = matches!(alone.kind.outcome(), Outcome::Failed | Outcome::Unfinished);
            self.push_unasked(&values, alone);
            if is_bad {
                break;
            }
        }
        Ok(())
    }

    fn has_failed_row(&self) -> bool {
        self.recording
            .log
            .rows()
            .any(|(_, kind)| kind.outcome() == Outcome::Failed)
    }

    fn spell(&self, values: &Row) -> String {
        let parameters = self.recording.model.parameters().iter().zip(values.iter());
        let terms = parameters.map(|(it, &value)| format!("{} = {}", it.name(), it.label(value)));
        terms.collect::<Vec<_>>().join(", ")
    }
}

/// The runs that a report gives as examples, the most prominent first.
fn examples(investigation: &Investigation) -> Vec<usize> {
    let mut indices = Vec::new();
    for account in investigation.accounts() {
        indices.push(account.example);
        indices.extend(account.groups.iter().map(|group| group.example));
    }
    let causes = investigation.causes();
    let firsts = causes.iter().filter_map(|cause| cause.examples.first());
    indices.extend(firsts.take(SAMPLE).map(|&(_, index)| index));
    indices
}

/// Up to [`SAMPLE`] failures among the runs at `indices`, and as many others.
fn sample(log: &RunLog, indices: Range<usize>) -> impl Iterator<Item = usize> {
    let (mut failures, mut others) = (0, 0);
    scattered(indices).filter(move |&index| {
        let has_failed = log.kind(index).is_some_and(Kind::has_failed);
        let taken = if has_failed {
            &mut failures
        } else {
            &mut others
        };
        *taken += 1;
        *taken <= SAMPLE
    })
}

/// All of `range`, in an order of which every start is spread evenly over it. Steps of the golden
/// ratio do that, and keep in step with no pattern that the runs have.
fn scattered(range: Range<usize>) -> impl Iterator<Item = usize> {
    let len = range.len() as u64;
    let gcd = |mut a: u64, mut b: u64| {
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    let step = (len * 618_034 / 1_000_000..=len).find(|&step| gcd(step, len) == 1);
    (0..len).map(move |turn| range.start + (turn * step.unwrap_or(1) % len) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scattering_misses_nothing_and_starts_everywhere() {
        for len in (0..70).chain([216, 4096, 55_296]) {
            let mut all: Vec<usize> = scattered(5..5 + len).collect();
            let quarters: HashSet<usize> =
                all.iter().take(16).map(|it| (it - 5) * 4 / len).collect();
            assert_eq!(quarters.len(), len.min(4), "{len}");
            all.sort_unstable();
            assert!(all.into_iter().eq(5..5 + len), "{len}");
        }
    }
}
