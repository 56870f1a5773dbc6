//! The processes of one suite. Each of `--jobs` lanes runs its part of a batch, either in one
//! worker that it replaces when that dies, or in a process for each combination.

use std::num::NonZeroUsize;
use std::process::ExitStatus;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use la_runtime::Row;

use super::launcher::Launcher;
use super::time_limit::TimeLimit;
use super::worker::{BatchSettings, Halt, Worker};
use crate::store::log::{Kind, RunResult};

/// A part of a batch should take about this long. Results are stored after each, so it bounds what
/// is lost if the command is killed, and it dwarfs the tenth of a millisecond that handing over takes.
const PART_TIME: Duration = Duration::from_millis(200);
/// One quick run says little about the next thousand, so a part is at most this many times the last.
const GROWTH: usize = 8;
/// Next to a run that takes this long, starting a process costs little.
pub const SLOW_RUN: Duration = Duration::from_millis(20);

pub struct Pool {
    // Workers must end before the launcher removes their folders.
    lanes: Vec<Lane>,
    pub launcher: Launcher,
    pace: Pace,
}

/// The time that a lane took for each run, in some of the parts so far.
#[derive(Default)]
struct Pace {
    /// The first part had to start the test, and to do any set-up that it keeps in a `static`.
    first: Option<Duration>,
    fastest_since: Option<Duration>,
    last: Option<Duration>,
    last_size: usize,
}

#[derive(Default)]
struct Lane {
    worker: Option<Worker>,
    /// How many runs a worker can take at once without piling up too much.
    capacity: Option<usize>,
    problem: Option<SharingProblem>,
}

/// Whether runs share a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Shared,
    Alone,
}

/// A sign that this test cannot share a process.
pub enum SharingProblem {
    /// The binary would not be a worker, or the body did not run in it.
    RunsOnlyOnce,
    /// A worker ran everything and then failed, as one does under valgrind.
    FailedAtExit(ExitStatus),
}

impl Pool {
    pub fn new(launcher: Launcher, jobs: NonZeroUsize) -> Self {
        Self {
            lanes: (0..jobs.get()).map(|_| Lane::default()).collect(),
            launcher,
            pace: Pace::default(),
        }
    }

    /// How many combinations to give [`Self::run`] next, if the caller would have at most `most`.
    pub fn part_size(&self, most: usize) -> usize {
        let each = self.pace.last.unwrap_or(PART_TIME);
        let in_time = (PART_TIME.as_nanos() / each.as_nanos().max(1)) as usize;
        let capacities = self.lanes.iter().filter_map(|lane| lane.capacity);
        let each_lane = capacities.fold(in_time, usize::min);
        let size = (each_lane * self.lanes.len()).min(self.pace.last_size * GROWTH);
        size.min(most).max(self.lanes.len())
    }

    /// Whether sharing a process would save much time. If not, it is not worth the checks.
    pub fn gains_by_sharing(&self) -> bool {
        let paces = self.pace.first.zip(self.pace.fastest_since);
        paces.is_none_or(|(first, fastest)| fastest < SLOW_RUN.max(first / 2))
    }

    /// Runs `part`, or as much of it as there is time for.
    pub fn run<'a>(
        &mut self,
        part: &'a [Row],
        mode: Mode,
        settings: BatchSettings,
    ) -> Result<Vec<(&'a Row, RunResult)>> {
        if mode == Mode::Alone {
            self.close_workers(settings.limit)?;
        }
        let start = Instant::now();
        let each_lane = part.len().div_ceil(self.lanes.len());
        let launcher = &self.launcher;
        let run = |(lane, rows): (&mut Lane, &'a [Row])| -> Result<Vec<_>> {
            let results = match mode {
                Mode::Shared => lane.run_shared(launcher, rows, settings)?,
                Mode::Alone => run_each_alone(launcher, rows, settings)?,
            };
            Ok(rows.iter().zip(results).collect())
        };
        let mut shares = self.lanes.iter_mut().zip(part.chunks(each_lane));
        let first = shares.next().expect("a part is not empty");
        let results = thread::scope(|scope| -> Result<Vec<_>> {
            let others: Vec<_> = shares.map(|it| scope.spawn(move || run(it))).collect();
            let mut results = run(first)?;
            for other in others {
                results.extend(other.join().expect("a lane does not panic")?);
            }
            Ok(results)
        })?;
        let each_lane = results.len().div_ceil(self.lanes.len());
        if let Some(each) = start.elapsed().checked_div(each_lane as u32) {
            self.pace.add(each, part.len());
        }
        Ok(results)
    }

    /// Runs `rows` one after another in a new worker, to see what they do to each other.
    pub fn replay(&mut self, rows: &[Row], settings: BatchSettings) -> Result<Vec<RunResult>> {
        self.close_workers(settings.limit)?;
        let mut results = Vec::new();
        if let Some(mut worker) = self.launcher.start_worker(settings.limit)? {
            while results.len() < rows.len() && !worker.is_full() {
                let rest = &rows[results.len()..];
                let part = &rest[..rest.len().min(GROWTH)];
                if let Some(halt) = worker.run(part, settings, &mut results)? {
                    results.extend(halt.into_result());
                    break;
                }
            }
        }
        Ok(results)
    }

    /// Ends the workers, which may hold a port or a lock that another process needs.
    pub fn close_workers(&mut self, limit: TimeLimit) -> Result<()> {
        self.lanes.iter_mut().try_for_each(|lane| lane.close(limit))
    }

    pub fn take_problem(&mut self) -> Option<SharingProblem> {
        let problems = self.lanes.iter_mut().filter_map(|lane| lane.problem.take());
        problems.reduce(|first, _| first)
    }
}

impl Pace {
    fn add(&mut self, each: Duration, size: usize) {
        match self.first {
            None => self.first = Some(each),
            Some(_) => self.fastest_since = Some(self.fastest_since.unwrap_or(each).min(each)),
        }
        (self.last, self.last_size) = (Some(each), size);
    }
}

impl Lane {
    fn run_shared(
        &mut self,
        launcher: &Launcher,
        rows: &[Row],
        settings: BatchSettings,
    ) -> Result<Vec<RunResult>> {
        let mut results = Vec::with_capacity(rows.len());
        while results.len() < rows.len() {
            if self.worker.as_mut().is_some_and(|it| !it.is_usable()) {
                self.close(settings.limit)?;
            }
            if self.worker.is_none() {
                self.worker = launcher.start_worker(settings.limit)?;
            }
            let Some(worker) = &mut self.worker else {
                self.problem = Some(SharingProblem::RunsOnlyOnce);
                break;
            };
            let Some(halt) = worker.run(&rows[results.len()..], settings, &mut results)? else {
                self.capacity = worker.capacity().or(self.capacity);
                break;
            };
            self.worker = None;
            if matches!(halt, Halt::RunsOnlyOnce) {
                self.problem = Some(SharingProblem::RunsOnlyOnce);
            }
            let Some(death) = halt.into_result() else {
                break;
            };
            results.push(death);
            if should_stop(&results, settings.deadline) {
                break;
            }
        }
        Ok(results)
    }

    fn close(&mut self, limit: TimeLimit) -> Result<()> {
        if let Some(worker) = self.worker.take()
            && let Some(status) = worker.close(limit.for_overhead())?
            && !status.success()
        {
            self.problem = Some(SharingProblem::FailedAtExit(status));
        }
        Ok(())
    }
}

fn run_each_alone(
    launcher: &Launcher,
    rows: &[Row],
    settings: BatchSettings,
) -> Result<Vec<RunResult>> {
    let mut results = Vec::new();
    for values in rows {
        let Some(result) = launcher.run_alone(values, settings.limit)? else {
            break;
        };
        results.push(result);
        if should_stop(&results, settings.deadline) {
            break;
        }
    }
    Ok(results)
}

/// Whether to leave the rest of a part. After a hang that shows nothing, the caller should decide
/// whether more are worth the wait.
fn should_stop(results: &[RunResult], deadline: Option<Instant>) -> bool {
    results.last().is_some_and(|it| it.kind == Kind::Abandoned)
        || deadline.is_some_and(|end| Instant::now() >= end)
}
