//! The follow-ups of one suite in one command: runs them, checks them and stores them.

mod checks;
mod pollution;

use std::collections::HashSet;
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use la_runtime::diagnosis::{Investigation, Outcome, Run};
use la_runtime::{Condition, Row};

use super::Plan;
use super::launcher::{Launcher, check_unchanged};
use super::pool::Pool;
use super::time_limit::TimeLimit;
use super::worker::BatchSettings;
use crate::cargo::surroundings::{RanSuite, TestCommand};
use crate::runners::{Moment, Runner};
use crate::store::Recording;
use crate::store::log::{Isolation, Kind, RunResult, TIMED_OUT};
use crate::terminal::interrupt;
use checks::Purpose;
use pollution::PollutionDetector;

/// A long batch is handed back after this, so that the progress bar moves.
const LONGEST_BATCH: Duration = Duration::from_secs(1);
/// The engine repeats combinations in small batches only, so larger ones are not searched for rows
/// and repeats. Searching would take longer than a quick test does.
const SMALL_BATCH: usize = 256;
/// Follow-ups that differ from the rows get this many runs, and this long, to show that the test is
/// merely flaky. One that fails three times in ten has then shown it 999 times in 1,000.
const TRIAL_FOR_FLAKINESS: (usize, Duration) = (24, Duration::from_secs(5));
/// Confirming has no deadline, so it gives up after waiting this long for runs that were then
/// stopped at a guessed limit. That is two hangs of a quick test.
const MAX_WAIT_FOR_HANGS: Duration = Duration::from_secs(20);
/// A test that caches its first run's options can pass everything in a worker, and we would see
/// nothing odd. So while nothing has failed, this many follow-ups get a process each. They take a
/// few hundredths of a second, and hold most choices of three booleans.
const FIRST_RUNS_ALONE: usize = 16;
/// Where starting a process is slow, those runs may take `--time` divided by this.
const TIME_SHARE_ALONE: u32 = 5;

pub struct Session<'a> {
    pub recording: &'a mut Recording,
    target: &'a str,
    plan: Plan<'a>,
    rows: Vec<Run>,
    /// Made for the first run, so that a suite that needs none needs no binary.
    pool: Option<Pool>,
    detector: PollutionDetector,
    limit: TimeLimit,
    started: Instant,
    /// Whether the investigation still holds follow-ups that we have dropped.
    has_dropped_runs: bool,
    /// Combinations that failed in follow-ups that we have dropped, and have not run since.
    dropped_failures: Vec<Row>,
    /// How many follow-ups there were at the last check of the causes.
    checked: usize,
    /// The causes of which a failure has been repeated alone.
    checked_causes: HashSet<(Condition, Purpose)>,
    waited_for_hangs: Duration,
    has_given_up: bool,
}

impl<'a> Session<'a> {
    pub fn new(recording: &'a mut Recording, target: &'a str, plan: Plan<'a>) -> Self {
        let attempts = recording.attempts.iter().flatten();
        let guess = TimeLimit::guess(slowest_row(recording));
        let killed = attempts
            .clone()
            .filter(|it| it.symptom.as_deref() == Some(TIMED_OUT));
        let harness_limit = killed.map(|attempt| attempt.duration).min();
        let kinds = attempts.map(|it| RunResult::new(it.ending.clone(), it.symptom.clone()).kind);
        let rows = recording.row_runs();
        let mut detector =
            PollutionDetector::new(&rows, kinds.filter(|kind| *kind != Kind::Abandoned));

        let mut dropped_failures = recording.replaced_failures();
        let stored = &mut recording.log;
        let set = plan
            .limits
            .timeout
            .or(stored.conditions.time_limit)
            .or(harness_limit);
        // What timed out under one limit may well pass under another.
        if set != stored.conditions.time_limit && stored.count(Kind::has_timed_out) > 0 {
            dropped_failures.extend(stored.clear());
        }
        if plan.limits.isolate {
            let asked = Isolation::always("--isolate asks for it".to_owned());
            if stored.conditions.isolation.replace(asked).is_none() {
                dropped_failures.extend(stored.clear());
            }
        }
        if plan.limits.budget.explore {
            stored.set_share(plan.partition);
        }
        stored.conditions.time_limit = set;
        detector.is_flaky |= stored.disagree_with_each_other();
        Self {
            checked: 0,
            checked_causes: HashSet::new(),
            limit: set.map_or(guess, TimeLimit::Set),
            recording,
            target,
            plan,
            rows,
            pool: None,
            detector,
            started: Instant::now(),
            has_dropped_runs: false,
            dropped_failures,
            waited_for_hangs: Duration::ZERO,
            has_given_up: false,
        }
    }

    fn is_sharing(&self) -> bool {
        self.recording.log.conditions.isolation.is_none()
    }

    fn pool(&mut self) -> Result<&mut Pool> {
        if self.pool.is_none() {
            check_unchanged(&self.recording.build.binary)?;
            let command = self.ask_harness()?;
            let Recording {
                build, description, ..
            } = &*self.recording;
            let launcher = Launcher::new(build, description, command)?;
            if !launcher.is_recent() {
                // Its earlier follow-ups ran alone too, so they are kept.
                let reason = "release 0.1 built the test binary; rebuilding makes them far quicker";
                let isolation = Isolation::always(reason.to_owned());
                self.recording.log.conditions.isolation = Some(isolation);
            }
            self.pool = Some(Pool::new(launcher, self.plan.jobs));
            self.started = Instant::now();
        }
        Ok(self.pool.as_mut().expect("it was just made"))
    }

    /// Learns how the harness started the rows, and takes on the limits that it held them to.
    fn ask_harness(&mut self) -> Result<TestCommand> {
        let recording = &mut *self.recording;
        let killed = self
            .rows
            .iter()
            .position(|row| row.outcome == Outcome::Unfinished);
        let command = self.plan.surroundings.test_command(RanSuite {
            build: &recording.build,
            description: &recording.description,
            target: self.target,
            time: recording.last_run().unwrap_or_else(SystemTime::now),
            row: killed.unwrap_or(0),
        })?;
        if let (TimeLimit::Guessed(guess), Some(limit)) = (self.limit, command.time_limit) {
            // Waiting minutes for each hang is worth it only once a row has met that limit.
            let is_worth_waiting = limit <= guess || killed.is_some();
            // A row that outlasted it had another, such as from a file that we were not told of.
            if is_worth_waiting && slowest_row(recording) <= limit {
                self.limit = TimeLimit::Set(limit);
                recording.log.conditions.time_limit = Some(limit);
            }
        }
        if command.leak_limit.is_some() {
            let reason = "nextest's `leak-timeout` judges a whole process".to_owned();
            recording.log.conditions.isolation = Some(Isolation::always(reason));
        }
        Ok(command)
    }

    /// Whether the next runs should each have a process, although nothing speaks against sharing.
    fn is_among_first_runs(&self) -> bool {
        let follow_ups = &self.recording.log;
        follow_ups.follow_up_count() < FIRST_RUNS_ALONE
            && self.started.elapsed() < self.plan.limits.budget.time / TIME_SHARE_ALONE
            && !self.rows.iter().any(|row| row.outcome == Outcome::Failed)
            && follow_ups.count(|kind| kind.outcome() == Outcome::Failed) == 0
    }

    /// Whether `part` has a row that has never finished. Such a row may be slow or may kill its
    /// process, so it runs alone and gets longer.
    fn has_unknown_row(&self, part: &[Row]) -> bool {
        let is_unknown = |row: &&Run| matches!(row.outcome, Outcome::NotRun | Outcome::Unfinished);
        let mut unknown = self.rows.iter().filter(is_unknown);
        part.len() <= SMALL_BATCH && unknown.any(|row| part.contains(&row.row))
    }

    /// Runs `part`, and adds to `runs` the results that can be trusted.
    fn run_part(
        &mut self,
        part: &[Row],
        deadline: Option<Instant>,
        runs: &mut Vec<Run>,
    ) -> Result<()> {
        let is_unknown = self.has_unknown_row(part);
        let settings = BatchSettings {
            limit: if is_unknown {
                self.limit.for_unknown()
            } else {
                self.limit
            },
            deadline,
            runs_per_write: 1,
            wants_messages: self.recording.log.wants_messages(),
        };
        let is_shared = self.is_sharing() && !is_unknown && !self.is_among_first_runs();
        let start = Instant::now();
        let results = self.pool()?.run(part, is_shared, settings)?;
        // A slow run shows in the time of its part, unless many quick ones could have taken as long.
        if (is_unknown || part.len() <= self.plan.jobs.get())
            && results.iter().all(|(_, it)| it.kind != Kind::Abandoned)
        {
            self.limit.allow_for(start.elapsed());
        }
        self.stop_sharing_on_problem();

        let look_up = part.len() <= SMALL_BATCH;
        for (values, mut result) in results {
            if !is_shared {
                self.detector.saw_alone(values, &result.kind, None);
            } else if self.detector.is_surprised_by(values, &result.kind, look_up) {
                match self.check_alone(values, Some(result.kind.outcome()))? {
                    // It has the fuller message.
                    Some(alone) if alone.kind.outcome() == result.kind.outcome() => result = alone,
                    Some(_) => {}
                    None => break,
                }
            }
            if self.has_dropped_runs {
                break;
            }
            if result.kind == Kind::Abandoned && deadline.is_none() {
                self.waited_for_hangs += settings.limit.duration();
                self.has_given_up |= self.waited_for_hangs >= MAX_WAIT_FOR_HANGS;
            }
            runs.push(self.recording.log.push(values, result));
        }
        let isolation = &mut self.recording.log.conditions.isolation;
        isolation.take_if(|isolation| isolation.ends_if_flaky && self.detector.is_flaky);
        Ok(())
    }

    /// Whether more follow-ups would only go on differing from the rows.
    fn keeps_differing_from_rows(&self) -> bool {
        let (runs, time) = TRIAL_FOR_FLAKINESS;
        (runs..=SMALL_BATCH).contains(&self.recording.log.follow_up_count())
            && self.started.elapsed() > time
            && self.recording.mismatch().is_some()
    }

    /// Ends the processes, and stores the last of the follow-ups.
    pub fn finish(mut self) -> &'a mut Recording {
        if self.pool.take().is_some() {
            self.recording.save();
        }
        self.recording
    }
}

fn slowest_row(recording: &Recording) -> Duration {
    let attempts = recording.attempts.iter().flatten();
    attempts.map(|it| it.duration).max().unwrap_or_default()
}

impl Runner for Session<'_> {
    fn run(&mut self, mut batch: &[Row], deadline: Option<Instant>) -> Result<Vec<Run>> {
        let (mut runs, start) = (Vec::with_capacity(batch.len()), Instant::now());
        while !batch.is_empty() && !self.has_given_up && !self.has_dropped_runs {
            let (part, rest) = batch.split_at(self.pool()?.part_size().min(batch.len()));
            self.run_part(part, deadline, &mut runs)?;
            self.recording.save();
            batch = rest;
            let is_late = deadline.is_some_and(|end| Instant::now() >= end);
            if is_late || interrupt::requested() || start.elapsed() > LONGEST_BATCH {
                break;
            }
        }
        Ok(runs)
    }

    fn title(&self) -> Option<&str> {
        Some(self.recording.description.name())
    }

    fn review(&mut self, investigation: &mut Investigation, moment: Moment) -> Result<bool> {
        let mut has_added = false;
        match (moment, &mut self.pool) {
            (Moment::AfterBatch, _) => self.has_given_up |= self.keeps_differing_from_rows(),
            (Moment::AfterTurn, Some(pool)) => {
                pool.close_workers(self.limit)?;
                self.stop_sharing_on_problem();
                if !self.has_dropped_runs && investigation.follow_up_count() > self.checked {
                    has_added = self.check_causes(investigation)?;
                }
                self.recording.save();
            }
            (Moment::AfterTurn, None) => {}
        }
        let starts_over = std::mem::take(&mut self.has_dropped_runs);
        if starts_over {
            investigation.forget_follow_ups();
            self.has_given_up = false;
        }
        has_added |= self.retry_dropped_failures(investigation)?;
        Ok(starts_over || has_added)
    }
}
