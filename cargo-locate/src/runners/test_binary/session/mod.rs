//! The follow-ups of one suite in one command: runs them, checks them and stores them.

mod checks;
mod rows;

use std::mem;
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use la_recorder::record::workspace_root;
use la_runtime::Row;
use la_runtime::diagnosis::{Investigation, Outcome, Run};

use super::Plan;
use super::launcher::{Launcher, check_unchanged};
use super::pool::{Mode, Pool, SLOW_RUN};
use super::project_files::ProjectFiles;
use super::time_limit::TimeLimit;
use super::worker::BatchSettings;
use crate::cargo::surroundings::{RanSuite, TestCommand};
use crate::runners::outage::{self, OutageDetector};
use crate::runners::{Moment, Runner};
use crate::store::Recording;
use crate::store::log::{Isolation, Kind, RunResult, TIMED_OUT};
use crate::terminal::interrupt;
use checks::Checks;

/// A long batch is handed back after this, so that the progress bar moves and limits are kept.
const LONGEST_BATCH: Duration = Duration::from_millis(500);
/// The engine asks for rows in small batches only, so larger ones are not searched for them.
const SMALL_BATCH: usize = 256;
/// Runs that differ from earlier ones get this many tries, and this long, to show that the test is
/// merely flaky. One that fails three times in ten has then shown it 999 times in 1,000.
const TRIAL_FOR_FLAKINESS: (usize, Duration) = (24, Duration::from_secs(5));
/// Confirming has no deadline, so it gives up after waiting this long for runs that were then
/// stopped at a guessed limit. That is two hangs of a quick test.
const MAX_WAIT_FOR_HANGS: Duration = Duration::from_secs(20);

pub struct Session<'a> {
    pub recording: &'a mut Recording,
    target: &'a str,
    plan: Plan<'a>,
    limit: TimeLimit,
    /// Made for the first run, so that a suite that needs none needs no binary.
    pool: Option<Pool>,
    /// Made anew for each turn, so that no suite is blamed for what another wrote.
    files: Option<ProjectFiles>,
    checks: Checks,
    outage: OutageDetector,
    patience: Patience,
    /// Whether the log has changed in other ways than by the runs that the investigation was given.
    has_revised_log: bool,
}

/// Whether more follow-ups are worth their time.
#[derive(Default)]
struct Patience {
    spent: Duration,
    spent_on_hangs: Duration,
    has_run_out: bool,
}

impl<'a> Session<'a> {
    /// `check_time` is how long the checks of a suite that passes may take.
    pub fn new(
        recording: &'a mut Recording,
        target: &'a str,
        plan: Plan<'a>,
        check_time: Duration,
    ) -> Self {
        let attempts = recording.attempts.iter().flatten();
        let killed = attempts.filter(|it| it.symptom.as_deref() == Some(TIMED_OUT));
        let harness_limit = killed.map(|attempt| attempt.duration).min();
        let guess = TimeLimit::guess(slowest_row(recording));
        let mut checks = Checks::new(recording, check_time);

        let (log, limits) = (&mut recording.log, plan.limits);
        let set = (limits.timeout.or(log.conditions.time_limit)).or(harness_limit);
        // What timed out under one limit may well pass under another.
        let has_new_limit = set != log.conditions.time_limit && log.count(Kind::has_timed_out) > 0;
        let is_newly_isolated = limits.isolate && log.conditions.isolation.is_none();
        let may_write_now = limits.allow_writes && mem::take(&mut log.conditions.has_written);
        // Where none may run, starting over would only lose the reason why.
        if (has_new_limit || is_newly_isolated || may_write_now) && !log.conditions.has_written {
            tracing::debug!(
                has_new_limit,
                is_newly_isolated,
                may_write_now,
                "starting over"
            );
            checks.to_retry.extend(log.clear());
        }
        if limits.isolate {
            log.conditions.isolation = Some(Isolation::new("--isolate asks for it"));
        }
        if limits.budget.explore {
            log.set_share(plan.partition);
        }
        log.conditions.time_limit = set;
        Self {
            patience: Patience {
                // The next run could read what an earlier one wrote, and pass.
                has_run_out: log.conditions.has_written,
                ..Patience::default()
            },
            limit: set.map_or(guess, TimeLimit::Set),
            recording,
            target,
            plan,
            pool: None,
            files: None,
            checks,
            outage: OutageDetector::default(),
            has_revised_log: false,
        }
    }

    fn count(&self) -> usize {
        self.recording.log.follow_up_count()
    }

    fn may_share(&self) -> bool {
        self.recording.log.conditions.isolation.is_none()
    }

    fn may_start(&self, deadline: Option<Instant>) -> bool {
        let is_late = deadline.is_some_and(|end| Instant::now() >= end);
        !(is_late || self.patience.has_run_out || interrupt::requested())
    }

    /// Whether a run that no turn's deadline applies to may start.
    fn may_check(&self) -> bool {
        self.may_start(self.plan.limits.budget.last_start())
    }

    fn pool(&mut self) -> Result<&mut Pool> {
        if self.pool.is_none() {
            check_unchanged(&self.recording.build.binary)?;
            let command = self.ask_harness()?;
            let recording = &mut *self.recording;
            let launcher = Launcher::new(&recording.build, &recording.description, command)?;
            if !launcher.is_recent() {
                // Its earlier follow-ups ran alone too, so they are kept.
                let reason = "an older locating-tests built the test binary; rebuilding makes them far quicker";
                recording.log.conditions.isolation = Some(Isolation::new(reason));
            }
            self.pool = Some(Pool::new(launcher, self.plan.jobs));
        }
        Ok(self.pool.as_mut().expect("it was just made"))
    }

    /// Learns how the harness started the rows, and takes on the limits that it held them to.
    fn ask_harness(&mut self) -> Result<TestCommand> {
        let recording = &mut *self.recording;
        let killed = recording
            .row_runs()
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
            let reason = "nextest's `leak-timeout` judges a whole process";
            recording.log.conditions.isolation = Some(Isolation::new(reason));
        }
        Ok(command)
    }

    fn settings(&self, deadline: Option<Instant>) -> BatchSettings {
        BatchSettings {
            limit: self.limit,
            deadline,
            wants_messages: self.recording.log.wants_messages(),
        }
    }

    /// Whether `part` has a row that has never finished. Such a row may be slow or may kill its
    /// process, so it runs alone and gets longer.
    fn has_unknown_row(&self, part: &[Row]) -> bool {
        let rows = self.recording.log.rows();
        let mut unknown = rows.filter(|(_, kind)| matches!(kind, Kind::NotRun | Kind::Abandoned));
        part.len() <= SMALL_BATCH && unknown.any(|(row, _)| part.contains(row))
    }

    /// Runs `part`, and adds its results to the log and to `runs`.
    fn run_part(
        &mut self,
        part: &[Row],
        deadline: Option<Instant>,
        runs: &mut Vec<Run>,
    ) -> Result<()> {
        let is_unknown = self.has_unknown_row(part);
        let mut settings = self.settings(deadline);
        if is_unknown {
            settings.limit = self.limit.for_unknown();
        }
        // On a busy machine, a quick test can seem slow for a moment.
        let is_quick = self.pool()?.gains_by_sharing() || slowest_row(self.recording) < SLOW_RUN;
        let mode = if self.may_share() && !is_unknown && is_quick {
            Mode::Shared
        } else {
            Mode::Alone
        };
        let start = Instant::now();
        let results = self.pool()?.run(part, mode, settings)?;
        self.patience.spent += start.elapsed();
        let hangs = results
            .iter()
            .filter(|(_, it)| it.kind == Kind::Abandoned)
            .count();
        // A slow run shows in the time of its part, unless many quick ones could have taken as long.
        if hangs == 0 && (is_unknown || part.len() <= self.plan.jobs.get()) {
            self.limit.allow_for(start.elapsed());
        }
        self.stop_sharing_on_problem();

        for (values, result) in results {
            if self.patience.has_run_out || (mode == Mode::Shared && !self.may_share()) {
                break;
            }
            let result = self.recording.log.classify(values, result);
            let is_new = self.checks.is_new(&result.kind);
            if mode == Mode::Alone {
                self.checks.saw_alone(values, &result.kind);
            }
            runs.push(self.push(values, result));
            if mode == Mode::Shared && is_new {
                let index = self.recording.log.rows().len() + self.count() - 1;
                self.check(index, values)?;
            }
        }
        if deadline.is_none_or(|end| Some(end) == self.plan.limits.budget.last_start()) {
            self.patience.spent_on_hangs += settings.limit.duration() * hangs as u32;
            self.patience.has_run_out |= self.patience.spent_on_hangs >= MAX_WAIT_FOR_HANGS;
        }
        Ok(())
    }

    fn push(&mut self, values: &Row, result: RunResult) -> Run {
        let run = self.recording.log.push(values, result);
        self.outage.saw(values, run.outcome);
        run
    }

    /// Adds a run that the investigation did not ask for.
    fn push_unasked(&mut self, values: &Row, result: RunResult) {
        self.push(values, result);
        self.has_revised_log = true;
    }

    /// Runs `values` in a fresh process, with no worker beside it, and records nothing. It gives
    /// nothing once no more may run.
    fn run_alone(&mut self, values: &Row) -> Result<Option<RunResult>> {
        if !self.may_check() {
            return Ok(None);
        }
        // Making the pool may change the limit.
        self.pool()?;
        let limit = self.limit;
        let pool = self.pool()?;
        pool.close_workers(limit)?;
        let Some(result) = pool.launcher.run_alone(values, limit)? else {
            return Ok(None);
        };
        let result = self.recording.log.classify(values, result);
        if self.is_time_to_look()
            && let Some(reason) = self.find_writes()?
        {
            self.recording.log.set_aside(result, &reason);
            return Ok(None);
        }
        self.checks.saw_alone(values, &result.kind);
        Ok(Some(result))
    }

    /// Ends the follow-ups, of which those from `place` on are no evidence.
    fn give_up_from(&mut self, place: usize, reason: &str) {
        self.recording.log.set_aside_from(place, reason);
        self.patience.has_run_out = true;
        self.has_revised_log = true;
    }

    /// Gives up if what used to pass now fails, and says whether it has.
    fn stop_on_outage(&mut self) -> Result<bool> {
        let mut outage = mem::take(&mut self.outage);
        let is_down = outage.is_down(|row| Ok(self.run_alone(row)?.map(|it| it.kind.outcome())))?;
        if is_down {
            self.give_up_from(
                self.count().saturating_sub(outage.suspects()),
                outage::REASON,
            );
        }
        self.outage = outage;
        Ok(is_down)
    }

    fn watch_files(&mut self) -> Result<()> {
        if self.files.is_none() && !self.plan.limits.allow_writes {
            let mut exempt = self.pool()?.launcher.folders();
            let recording = &*self.recording;
            exempt.push(recording.dir.clone());
            let source = recording.description.file.as_ref();
            let root = workspace_root(&recording.build.manifest_dir, source);
            self.files = Some(ProjectFiles::new(root, exempt, self.count()));
        }
        Ok(())
    }

    fn is_time_to_look(&self) -> bool {
        self.files
            .as_ref()
            .is_some_and(|it| it.is_due(self.count()))
    }

    /// Gives up if a run has written in the project, and gives the reason to tell.
    fn find_writes(&mut self) -> Result<Option<String>> {
        let count = self.count();
        let Some(mut files) = self.files.take_if(|it| it.change(count).is_some()) else {
            return Ok(None);
        };
        // A process, or the runner around it, may remove its files as it ends.
        let limit = self.limit;
        self.pool()?.close_workers(limit)?;
        let Some(change) = files.change(count) else {
            self.files = Some(files);
            return Ok(None);
        };
        let reason = format!(
            "a follow-up {change} in the project, and a test that writes a missing file may pass \
             without checking it. Undo that if you do not want it, and give the test `rows_only`, \
             have Git ignore the file, or pass --allow-writes"
        );
        self.give_up_from(files.clean_count, &reason);
        self.recording.log.conditions.has_written = true;
        Ok(Some(reason))
    }

    /// Whether more follow-ups would only go on differing from the rows.
    fn keeps_differing_from_rows(&self) -> bool {
        let (runs, time) = TRIAL_FOR_FLAKINESS;
        (runs..=SMALL_BATCH).contains(&self.count())
            && self.patience.spent > time
            && self.recording.mismatch().is_some()
    }

    fn end_turn(&mut self, investigation: &Investigation) -> Result<()> {
        if let Some(pool) = &mut self.pool {
            pool.close_workers(self.limit)?;
            self.stop_sharing_on_problem();
            if !self.has_revised_log {
                self.check_turn(investigation)?;
            }
            if !self.has_revised_log && self.recording.mismatch().is_some() {
                self.check_every_row()?;
            }
            if let Some(reason) = self.find_writes()?
                && !self.recording.log.runs_set_aside().contains_key(&reason)
            {
                // The log has no run to blame, so it was a check or the end of a worker.
                self.recording.log.set_aside(Kind::Passed.into(), &reason);
            }
            self.files = None;
        }
        Ok(())
    }

    /// Ends the processes, and stores what was last learnt.
    pub fn finish(self) -> &'a mut Recording {
        if self.pool.is_some() {
            self.recording.save();
        }
        self.recording
    }
}

pub(super) fn slowest_row(recording: &Recording) -> Duration {
    let attempts = recording.attempts.iter().flatten();
    attempts.map(|it| it.duration).max().unwrap_or_default()
}

impl Runner for Session<'_> {
    fn run(&mut self, mut batch: &[Row], deadline: Option<Instant>) -> Result<Vec<Run>> {
        if self.may_start(deadline) {
            self.watch_files()?;
            self.check_quick_rows()?;
        }
        let (mut runs, start) = (Vec::new(), Instant::now());
        while !batch.is_empty() && !self.has_revised_log && self.may_start(deadline) {
            let stride = self.files.as_ref().map(|files| files.stride(self.count()));
            let size = self.pool()?.part_size(stride.unwrap_or(usize::MAX));
            let part;
            (part, batch) = batch.split_at(size.min(batch.len()));
            self.run_part(part, deadline, &mut runs)?;
            if self.is_time_to_look() {
                self.find_writes()?;
                self.stop_sharing_on_problem();
            }
            self.recording.save();
            if start.elapsed() > LONGEST_BATCH {
                break;
            }
        }
        Ok(runs)
    }

    fn title(&self) -> Option<&str> {
        Some(self.recording.description.name())
    }

    fn expected_time(&self) -> Duration {
        let attempts = self.recording.attempts.iter().flatten();
        let total: Duration = attempts.clone().map(|it| it.duration).sum();
        total / (attempts.count() * self.plan.jobs.get()).max(1) as u32
    }

    fn review(&mut self, investigation: &mut Investigation, moment: Moment) -> Result<bool> {
        if self.outage.is_due(moment) && !self.patience.has_run_out {
            self.stop_on_outage()?;
        }
        match moment {
            Moment::AfterBatch if self.keeps_differing_from_rows() => {
                self.check_every_row()?;
                self.patience.has_run_out |= !self.has_revised_log;
            }
            Moment::AfterBatch => {}
            Moment::AfterTurn => self.end_turn(investigation)?,
        }
        self.retry_dropped_failures()?;
        if self.pool.is_some() {
            self.recording.save();
        }
        let has_revised = mem::take(&mut self.has_revised_log);
        if has_revised {
            // The old one goes first, since two may not fit in memory.
            investigation.forget_follow_ups();
            *investigation = self.recording.investigation(self.plan.jobs.get());
        }
        Ok(has_revised)
    }
}
