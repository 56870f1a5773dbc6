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
/// Bounds the memory that a part's results take to a few megabytes.
const LARGEST_PART: usize = 1 << 16;
/// A worker reports this often at most, which keeps the cost of writing under 1%.
const WRITE_INTERVAL: Duration = Duration::from_millis(1);
/// In a smaller part the worker reports every run, so that a first crash is rarely run twice.
const SMALLEST_BUFFERED_PART: usize = 512;
/// After a crash, up to this many runs are repeated to find which one it was.
const MAX_RUNS_PER_WRITE: u128 = 256;
/// One quick run says little about the next thousand, so a part is at most this many times the last.
const GROWTH: usize = 64;

pub struct Pool {
    // Workers must end before the launcher removes their folders.
    lanes: Vec<Lane>,
    pub launcher: Launcher,
    /// The size of the last part, and the time that it took for each run.
    last_part: (usize, Duration),
}

#[derive(Default)]
struct Lane {
    worker: Option<Worker>,
    /// Once a worker has died, the next ones report every run, so that the blame is clear.
    has_lost_worker: bool,
    problem: Option<SharingProblem>,
}

/// A sign that this test cannot share a process.
pub enum SharingProblem {
    /// The binary would not be a worker, or the body did not run in it.
    RunsOnlyOnce,
    /// A worker died, but did not when the same runs were repeated one by one.
    DiedOnce(RunResult),
    /// A worker ran everything and then failed, as one does under valgrind.
    FailedAtExit(ExitStatus),
}

impl Pool {
    pub fn new(launcher: Launcher, jobs: NonZeroUsize) -> Self {
        Self {
            lanes: (0..jobs.get()).map(|_| Lane::default()).collect(),
            launcher,
            last_part: (0, PART_TIME),
        }
    }

    /// How many combinations to give [`Self::run`] next.
    pub fn part_size(&self) -> usize {
        let (size, each) = self.last_part;
        let in_time = (PART_TIME.as_nanos() / each.as_nanos().max(1)) as usize;
        let size = in_time.min(size.max(1) * GROWTH).min(LARGEST_PART);
        size.max(self.lanes.len())
    }

    /// Runs `part`, or as much of it as there is time for.
    pub fn run<'a>(
        &mut self,
        part: &'a [Row],
        is_shared: bool,
        mut settings: BatchSettings,
    ) -> Result<Vec<(&'a Row, RunResult)>> {
        if !is_shared {
            self.close_workers(settings.limit)?;
        }
        let start = Instant::now();
        let each_lane = part.len().div_ceil(self.lanes.len());
        if each_lane >= SMALLEST_BUFFERED_PART {
            let runs = WRITE_INTERVAL.as_nanos() / self.last_part.1.as_nanos().max(1);
            settings.runs_per_write = runs.clamp(1, MAX_RUNS_PER_WRITE) as u16;
        }
        let launcher = &self.launcher;
        let run = |(lane, rows): (&mut Lane, &'a [Row])| -> Result<Vec<_>> {
            let results = if is_shared {
                lane.run_shared(launcher, rows, settings)?
            } else {
                run_each_alone(launcher, rows, settings)?
            };
            Ok(rows.iter().zip(results).collect())
        };
        let mut shares = self.lanes.iter_mut().zip(part.chunks(each_lane));
        let first = shares.next().expect("a part is not empty");
        let results = thread::scope(|scope| -> Result<Vec<_>> {
            let others = Vec::from_iter(shares.map(|share| scope.spawn(move || run(share))));
            let mut results = run(first)?;
            for other in others {
                results.extend(other.join().expect("a lane does not panic")?);
            }
            Ok(results)
        })?;
        self.last_part = (part.len(), start.elapsed() / results.len().max(1) as u32);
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

impl Lane {
    fn run_shared(
        &mut self,
        launcher: &Launcher,
        rows: &[Row],
        mut settings: BatchSettings,
    ) -> Result<Vec<RunResult>> {
        let mut results = Vec::with_capacity(rows.len());
        let deadline = settings.deadline;
        // After a death that could be any of several runs', those runs go on to this place.
        let mut suspects_end = None;
        while results.len() < rows.len() {
            if self
                .worker
                .as_mut()
                .is_some_and(|worker| !worker.is_usable())
            {
                self.close(settings.limit)?;
            }
            if self.worker.is_none() {
                self.worker = launcher.start_worker(settings.limit)?;
            }
            let Some(worker) = &mut self.worker else {
                self.problem = Some(SharingProblem::RunsOnlyOnce);
                break;
            };
            if self.has_lost_worker {
                settings.runs_per_write = 1;
            }
            let suspects = suspects_end.take();
            settings.deadline = deadline.filter(|_| suspects.is_none());
            let next = &rows[results.len()..suspects.unwrap_or(rows.len())];
            let Some(halt) = worker.run(next, settings, &mut results)? else {
                continue;
            };
            self.worker = None;
            match halt {
                Halt::Died(result) if settings.runs_per_write > 1 => {
                    self.has_lost_worker = true;
                    self.problem = Some(SharingProblem::DiedOnce(result));
                    let end = results.len() + usize::from(settings.runs_per_write);
                    suspects_end = Some(end.min(rows.len()));
                }
                Halt::Died(result) => {
                    self.has_lost_worker = true;
                    self.problem.take_if(|_| suspects.is_some());
                    results.push(result);
                    if should_stop(&results, deadline) {
                        break;
                    }
                }
                Halt::RunsOnlyOnce => {
                    self.problem = Some(SharingProblem::RunsOnlyOnce);
                    break;
                }
                Halt::Stopped => break,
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
