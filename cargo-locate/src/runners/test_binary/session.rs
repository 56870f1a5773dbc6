//! The follow-ups of one suite in one command: runs them, checks them and stores them.

use std::io;
use std::time::{Duration, Instant};

use anyhow::Result;
use la_runtime::Row;
use la_runtime::diagnosis::{Certainty, Investigation, Outcome, Run};

use super::Plan;
use super::launcher::{Launcher, check_unchanged};
use super::pool::{Pool, Trouble};
use super::sharing::{self, Watch};
use super::time_limit::TimeLimit;
use super::worker::Pace;
use crate::cargo::rehearsal::Rehearsal;
use crate::records::follow_ups::{Kind, Log, RunResult};
use crate::records::{Recording, past_tense};
use crate::runners::{Moment, Runner};
use crate::terminal::interrupt;

/// A long batch is handed back after this, so that the progress bar moves.
const LONGEST_BATCH: Duration = Duration::from_secs(1);
/// Batches up to this size are searched for rows and repeats. See [`Watch`].
const SMALL_BATCH: usize = 256;
/// The most causes that are checked alone in one turn. A report shows far fewer.
const CHECKED_CAUSES: usize = 100;
/// How many of a cause's ways of failing are run alone for the sake of their messages.
const MESSAGES_PER_CAUSE: usize = 3;
/// One passing run in this many is checked alone too, up to [`SPOT_CHECKS`] in a turn.
const RUNS_PER_SPOT_CHECK: usize = 32;
const SPOT_CHECKS: usize = 4;
/// Follow-ups that differ from the rows get this many runs, and this long, to show that the test is
/// merely flaky. One that fails three times in ten has then shown it 999 times in 1,000.
const BENEFIT_OF_DOUBT: (usize, Duration) = (24, Duration::from_secs(5));
/// Confirming has no deadline, so it gives up once hangs that show nothing have taken this long.
const WAITING_IN_VAIN: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Runs share a worker.
    Shared,
    /// Each has its own process, unless the test turns out to be flaky even so.
    AloneOnSuspicion,
    Alone,
}

pub struct Session<'a> {
    pub recording: &'a mut Recording,
    target: &'a str,
    plan: Plan<'a>,
    rows: Vec<Run>,
    /// Made for the first run, so that a suite that needs none needs no binary.
    pool: Option<Pool>,
    mode: Mode,
    watch: Watch,
    limit: TimeLimit,
    log: Option<io::Result<Log>>,
    started: Instant,
    /// Whether the investigation still holds follow-ups that we have dropped.
    has_dropped_runs: bool,
    /// How many follow-ups there were at the last check of the causes.
    checked: usize,
    waited_in_vain: Duration,
    has_given_up: bool,
}

impl<'a> Session<'a> {
    pub fn new(recording: &'a mut Recording, target: &'a str, plan: Plan<'a>) -> Self {
        let attempts = recording.attempts.iter().flatten();
        let slowest = attempts.clone().map(|attempt| attempt.duration).max();
        let kinds = attempts.map(|it| RunResult::new(it.ending.clone(), it.symptom.clone()).kind);
        let rows = recording.row_runs();
        let mut watch = Watch::new(&rows, kinds.filter(|kind| *kind != Kind::Abandoned));

        let stored = &mut recording.follow_ups;
        let set = plan.limits.timeout.or(stored.conditions.time_limit);
        // What timed out under one limit may well pass under another.
        if set != stored.conditions.time_limit && stored.count(Kind::has_timed_out) > 0 {
            stored.clear();
        }
        if plan.limits.isolate && stored.conditions.isolation.is_none() {
            stored.clear();
            stored.conditions.isolation = Some("--isolate asks for it".to_owned());
        }
        if plan.limits.budget.explore {
            stored.set_share(plan.partition);
        }
        stored.conditions.time_limit = set;
        watch.is_flaky |= stored.disagree_with_each_other();
        Self {
            mode: match stored.conditions.isolation {
                Some(_) => Mode::Alone,
                None => Mode::Shared,
            },
            checked: 0,
            limit: set.map_or(
                TimeLimit::guess(slowest.unwrap_or_default()),
                TimeLimit::Set,
            ),
            recording,
            target,
            plan,
            rows,
            pool: None,
            watch,
            log: None,
            started: Instant::now(),
            has_dropped_runs: false,
            waited_in_vain: Duration::ZERO,
            has_given_up: false,
        }
    }

    fn pool(&mut self) -> Result<&mut Pool> {
        if self.pool.is_none() {
            check_unchanged(&self.recording.build.binary)?;
            self.ask_nextest();
            let Recording {
                build, description, ..
            } = &*self.recording;
            let launcher = Launcher::new(build, description, self.plan.surroundings)?;
            if !launcher.is_recent() {
                // Its earlier follow-ups ran alone too, so they are kept.
                self.mode = Mode::Alone;
                let reason = "release 0.1 built the test binary; rebuilding makes them far quicker";
                self.recording.follow_ups.conditions.isolation = Some(reason.to_owned());
            }
            self.pool = Some(Pool::new(launcher, self.plan.jobs));
            self.started = Instant::now();
        }
        Ok(self.pool.as_mut().expect("it was just made"))
    }

    /// Learns what nextest gave the rows, unless we saw them run.
    fn ask_nextest(&mut self) {
        let recording = &mut *self.recording;
        let first = |outcome| self.rows.iter().position(|row| row.outcome == outcome);
        let killed = first(Outcome::Unfinished);
        let rehearsal = Rehearsal {
            build: &recording.build,
            suite: &recording.description,
            target: self.target,
            row: killed.or(first(Outcome::Passed)).unwrap_or(0),
            was_killed: killed.is_some(),
        };
        let limit = if self.plan.surroundings.has(rehearsal.build, rehearsal.suite) {
            None
        } else {
            rehearsal
                .run(self.plan.surroundings)
                .unwrap_or_else(|error| {
                    recording.warnings.push(format!(
                        "follow-ups lack what nextest's configuration gave the rows: {error:#}; \
                     `cargo locate test --nextest` can give it to them"
                    ));
                    None
                })
        };
        if let (Some(limit), TimeLimit::Guessed(_)) = (limit, self.limit) {
            self.limit = TimeLimit::Set(limit);
            recording.follow_ups.conditions.time_limit = Some(limit);
        }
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
        let pace = Pace {
            limit: if is_unknown {
                self.limit.for_unknown()
            } else {
                self.limit
            },
            deadline,
            runs_per_write: 1,
            wants_messages: self.recording.follow_ups.wants_messages(),
        };
        let (is_shared, start) = (self.mode == Mode::Shared && !is_unknown, Instant::now());
        let results = self.pool()?.run(part, is_shared, pace)?;
        if let ([(_, only)], TimeLimit::Guessed(so_far)) = (&results[..], self.limit)
            && only.kind != Kind::Abandoned
        {
            self.limit =
                TimeLimit::Guessed(TimeLimit::guess(start.elapsed()).duration().max(so_far));
        }
        self.heed_trouble();

        let look_up = part.len() <= SMALL_BATCH;
        for (values, mut result) in results {
            if !is_shared {
                self.watch.saw_alone(values, &result.kind, None);
            } else if self.watch.is_surprised_by(values, &result.kind, look_up) {
                match self.check_alone(values, result.kind.outcome())? {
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
                self.waited_in_vain += pace.limit.duration();
                self.has_given_up |= self.waited_in_vain >= WAITING_IN_VAIN;
            }
            runs.push(self.recording.follow_ups.push(values, result));
        }
        if self.mode == Mode::AloneOnSuspicion && self.watch.is_flaky {
            self.mode = Mode::Shared;
            self.recording.follow_ups.conditions.isolation = None;
        }
        Ok(())
    }

    /// Runs `values` in a fresh process, and stops sharing if that does not end as `shared` did.
    fn check_alone(&mut self, values: &Row, shared: Outcome) -> Result<Option<RunResult>> {
        let limit = self.limit;
        self.pool()?.close_workers(limit)?;
        let Some(alone) = self.pool()?.launcher.run_alone(values, limit)? else {
            return Ok(None);
        };
        if let Some(other) = self.watch.saw_alone(values, &alone.kind, Some(shared)) {
            let reason = format!(
                "sharing one changes the outcome: `{}` {} after other runs, and {} alone",
                self.spell(values),
                past_tense(other),
                past_tense(alone.kind.outcome()),
            );
            self.stop_sharing(Mode::AloneOnSuspicion, reason);
        }
        self.heed_trouble();
        Ok(Some(alone))
    }

    fn heed_trouble(&mut self) {
        let trouble = self.pool.as_mut().and_then(Pool::take_trouble);
        let reason = match trouble.filter(|_| !interrupt::requested()) {
            None => return,
            Some(Trouble::Unfit) => "the test's other attributes let it run only once".to_owned(),
            Some(Trouble::FailedAtExit(status)) => {
                format!("a process that ran many of them failed at its end ({status})")
            }
            Some(Trouble::DiedOnce(result)) => format!(
                "a process that ran many of them died, and no single one did so again: {}",
                result.message.unwrap_or_default()
            ),
        };
        self.stop_sharing(Mode::Alone, reason);
    }

    /// Drops the follow-ups so far, and gives each later one a process of its own.
    fn stop_sharing(&mut self, mode: Mode, reason: String) {
        if self.mode == Mode::Shared {
            self.mode = mode;
            self.recording.follow_ups.clear();
            self.recording.follow_ups.conditions.isolation = Some(reason);
            (self.log, self.checked, self.has_dropped_runs) = (None, 0, true);
        }
    }

    /// Runs alone a failure of each cause that a report will name, and a few passes.
    fn check_causes(&mut self, investigation: &Investigation) -> Result<()> {
        let (rows, count) = (investigation.row_count(), investigation.follow_up_count());
        let diagnosis = investigation.diagnosis();
        let witnesses = sharing::witnesses(investigation, &diagnosis);
        let mut indices = Vec::new();
        for (cause, witness) in diagnosis.causes.iter().zip(witnesses).take(CHECKED_CAUSES) {
            let always_fails = matches!(cause.certainty, Certainty::Confirmed | Certainty::Proved);
            if always_fails || !self.watch.is_flaky {
                indices.extend(witness.map(|index| (index, always_fails)));
            }
            let stored = &self.recording.follow_ups;
            let examples = cause.examples.iter().take(MESSAGES_PER_CAUSE);
            let silent = examples.filter(|(_, at)| *at >= rows && !stored.has_message(at - rows));
            indices.extend(silent.map(|&(_, index)| (index, false)));
        }
        let latest = (rows + self.checked..rows + count).rev();
        let spread = latest.step_by(((count - self.checked) / (4 * SPOT_CHECKS)).max(1));
        let passes = spread.filter(|&index| investigation.run(index).outcome == Outcome::Passed);
        let spot_checks = ((count - self.checked) / RUNS_PER_SPOT_CHECK).min(SPOT_CHECKS);
        indices.extend(passes.take(spot_checks).map(|index| (index, false)));
        self.checked = count;

        for (index, always_fails) in indices {
            let Run { row, outcome, .. } = investigation.run(index);
            // A row that no follow-up has repeated tells nothing about workers.
            if index < rows || (self.watch.has_run_alone(&row) && always_fails) {
                continue;
            }
            let Some(alone) = self.check_alone(&row, outcome)? else {
                break;
            };
            if always_fails && alone.kind.outcome() != outcome {
                let reason = format!("`{}` failed only after other runs", self.spell(&row));
                self.stop_sharing(Mode::Alone, reason);
            }
            if self.has_dropped_runs {
                break;
            }
            let stored = &mut self.recording.follow_ups;
            if let Some(message) = alone.message.filter(|_| alone.kind.outcome() == outcome)
                && !stored.has_message(index - rows)
            {
                stored.set_message(index - rows, message);
            }
        }
        Ok(())
    }

    /// Whether more follow-ups would only go on differing from the rows.
    fn is_hopeless(&self) -> bool {
        let (runs, time) = BENEFIT_OF_DOUBT;
        (runs..=SMALL_BATCH).contains(&self.recording.follow_ups.len())
            && self.started.elapsed() > time
            && self.recording.mismatch().is_some()
    }

    fn spell(&self, values: &Row) -> String {
        let parameters = self.recording.model.parameters().iter().zip(values.iter());
        let terms = parameters.map(|(it, &value)| format!("{} = {}", it.name(), it.label(value)));
        Vec::from_iter(terms).join(", ")
    }

    /// Brings the file of follow-ups up to date.
    pub fn store(&mut self) {
        let recording = &*self.recording;
        match &mut self.log {
            Some(Ok(log)) => {
                if let Err(error) = log.catch_up(&recording.follow_ups) {
                    self.log = Some(Err(error));
                }
            }
            Some(Err(_)) => {}
            None => self.log = Some(recording.open_log()),
        }
    }

    /// Ends the processes, and warns if the follow-ups could not be stored.
    pub fn finish(mut self) -> &'a mut Recording {
        if self.pool.take().is_some() {
            self.store();
        }
        if let Some(Err(error)) = &self.log {
            let dir = self.recording.dir.display();
            let warning =
                format!("cannot store the follow-ups in `{dir}` ({error}), so they will be lost");
            self.recording.warnings.push(warning);
        }
        self.recording
    }
}

impl Runner for Session<'_> {
    fn run(&mut self, mut batch: &[Row], deadline: Option<Instant>) -> Result<Vec<Run>> {
        let (mut runs, start) = (Vec::with_capacity(batch.len()), Instant::now());
        while !batch.is_empty() && !self.has_given_up && !self.has_dropped_runs {
            let (part, rest) = batch.split_at(self.pool()?.part_size().min(batch.len()));
            self.run_part(part, deadline, &mut runs)?;
            self.store();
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
        match (moment, &mut self.pool) {
            (Moment::AfterBatch, _) => self.has_given_up |= self.is_hopeless(),
            (Moment::AfterTurn, Some(pool)) => {
                pool.close_workers(self.limit)?;
                self.heed_trouble();
                if self.mode == Mode::Shared && investigation.follow_up_count() > self.checked {
                    self.check_causes(investigation)?;
                }
                self.store();
            }
            (Moment::AfterTurn, None) => {}
        }
        let starts_over = std::mem::take(&mut self.has_dropped_runs);
        if starts_over {
            investigation.forget_follow_ups();
            self.has_given_up = false;
        }
        Ok(starts_over)
    }
}
