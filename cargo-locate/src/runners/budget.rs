//! How much running the user allows, and how several investigations share it.

use std::num::NonZeroUsize;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use anyhow::Result;
use la_runtime::diagnosis::{DEFAULT_MAX_RUNS, Goal, Investigation, Stop};

use super::machine::{Room, Shortage};
use super::progress::TurnProgress;
use super::{Moment, Runner};
use crate::terminal::partition::Partition;
use crate::terminal::{interrupt, seconds};

/// The heading under which `--help` lists these flags.
pub const HEADING: &str = "Follow-ups";

/// The seconds for `--time`: enough to run most suites whole, and short enough to sit through.
const DEFAULT_TIME: &str = "5";

/// The bytes that all investigations may hold together. With the logs and a report beside them,
/// the command stays under a gigabyte.
const MEMORY: usize = 600 << 20;

/// How often the machine's disk and memory are looked at. Batches can take microseconds.
const ROOM_INTERVAL: Duration = Duration::from_millis(100);

/// Each job holds a few files open, and a process may often have only 1,024.
const MAX_JOBS: usize = 256;

/// The flags that limit follow-ups.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Budget {
    /// Total time for proving causes by running every combination, and for --explore. Confirming a cause may take longer
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse, default_value = DEFAULT_TIME, help_heading = HEADING)]
    pub time: Duration,

    /// Start no follow-up after this long, even one that confirming needs [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse, help_heading = HEADING)]
    pub max_time: Option<Duration>,

    /// Run at most this many combinations beyond each suite's rows [default: 200, and more while --time lasts]
    #[arg(long, value_name = "N", help_heading = HEADING)]
    pub max_runs: Option<usize>,

    /// Even if every row passes, try other combinations until --time is up
    #[arg(long, help_heading = HEADING)]
    pub explore: bool,
}

/// `--jobs`, for commands that can run several combinations at once.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Jobs {
    /// How many to run at once. Raise it unless the runs share a port or a file
    #[arg(short, long, value_name = "N", value_parser = parse_jobs, default_value = "1", help_heading = HEADING)]
    pub jobs: NonZeroUsize,
}

pub fn parse_jobs(text: &str) -> Result<NonZeroUsize, String> {
    let jobs = text
        .parse()
        .ok()
        .filter(|jobs: &NonZeroUsize| jobs.get() <= MAX_JOBS);
    jobs.ok_or_else(|| format!("give a number from 1 to {MAX_JOBS}"))
}

/// `--partition`, for commands whose work several machines can share.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Share {
    /// Split the work among N machines, and run part K. `cargo locate diagnose --results` merges the parts
    #[arg(long, value_name = "K/N", help_heading = HEADING)]
    pub partition: Option<Partition>,
}

/// An investigation, with the means to run what it asks for.
pub struct Case<'a> {
    pub investigation: &'a mut Investigation,
    pub runner: &'a mut dyn Runner,
}

/// Why a case has no more follow-ups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    /// The investigation asked for no more.
    Stopped(Stop),
    /// It had all the runs that it may, and its causes are not yet confirmed.
    OutOfRuns,
    /// Its causes are confirmed, and the time or the runs for going further are spent.
    Enough,
    /// It holds as many runs as fit in its share of [`MEMORY`].
    Full,
    /// The machine is running short.
    Short(Shortage),
    /// The user pressed Ctrl-C.
    Interrupted,
    /// The runner would run no more, and says why itself.
    GaveUp,
}

/// One turn of a case: what it aims for, and when it must stop.
#[derive(Clone, Copy)]
struct Turn<'a> {
    goal: Goal,
    /// The most follow-ups that the investigation may hold afterwards.
    cap: usize,
    deadline: Option<Instant>,
    /// The most bytes that the investigation may hold.
    memory: usize,
    /// What the machine had before the first follow-up. Confirming takes too few runs to need it.
    room: Option<&'a Room>,
}

impl Budget {
    /// Whether the user has changed a limit.
    pub fn is_chosen(&self) -> bool {
        seconds::parse(DEFAULT_TIME) != Ok(self.time)
            || self.max_time.is_some()
            || self.max_runs.is_some()
    }

    /// When `--max-time` is up. It counts from the first time that the command asks.
    pub fn last_start(&self) -> Option<Instant> {
        static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);
        self.max_time.map(|limit| *STARTED + limit)
    }

    /// Confirms each case, and then shares the time that is left among them. A runner's error ends
    /// its own case only.
    pub fn spend(&self, cases: &mut [Case]) -> Vec<Result<StopReason>> {
        interrupt::catch();
        self.spend_within(cases, MEMORY)
    }

    fn spend_within(&self, cases: &mut [Case], memory: usize) -> Vec<Result<StopReason>> {
        let deadline = Instant::now() + self.time;
        let deadline = self
            .last_start()
            .map_or(deadline, |last| last.min(deadline));
        let room = Room::now();
        let most = self.max_runs.unwrap_or(usize::MAX);
        let caps = cases.iter().map(|case| case.count().saturating_add(most));
        let caps: Vec<usize> = caps.collect();

        let mut reasons: Vec<Result<StopReason>> = (cases.iter_mut().zip(&caps))
            .map(|(case, &cap)| self.confirm(case, cap))
            .collect();
        let was_settled: Vec<bool> = (reasons.iter())
            .map(|reason| matches!(reason, Ok(StopReason::Stopped(_))))
            .collect();
        self.share_time(cases, &caps, deadline, memory, &room, &mut reasons);

        // A failure that turned up just before the deadline is still owed its confirmation, and so
        // is a case whose runner has had to start over.
        for (place, case) in cases.iter_mut().enumerate() {
            let is_owed = was_settled[place] || case.count() < DEFAULT_MAX_RUNS;
            match reasons[place] {
                Ok(StopReason::OutOfRuns) if is_owed => {
                    reasons[place] = self.confirm(case, caps[place])
                }
                // Why it stopped is still worth telling.
                Ok(StopReason::Full) if is_owed => {
                    reasons[place] = self.confirm(case, caps[place]).map(|_| StopReason::Full);
                }
                _ => {}
            }
        }
        reasons
    }

    /// Confirming has no deadline, so unless the user chose a cap it gets one of its own.
    fn confirm(&self, case: &mut Case, cap: usize) -> Result<StopReason> {
        case.take(Turn {
            goal: Goal::Confirm,
            cap: match self.max_runs {
                Some(_) => cap,
                None => case.count() + DEFAULT_MAX_RUNS,
            },
            deadline: self.last_start(),
            memory: usize::MAX,
            room: None,
        })
    }

    /// Gives an equal part of the time and the memory to each case that can use it. One that
    /// finishes early leaves the rest of its part to the others, so this may take several rounds.
    fn share_time(
        &self,
        cases: &mut [Case],
        caps: &[usize],
        deadline: Instant,
        memory: usize,
        room: &Room,
        reasons: &mut [Result<StopReason>],
    ) {
        let goal = if self.explore {
            Goal::Explore
        } else {
            Goal::Prove
        };
        let mut waiting: Vec<usize> = (0..cases.len())
            .filter(|&place| {
                matches!(
                    reasons[place],
                    Ok(StopReason::Stopped(_) | StopReason::OutOfRuns)
                )
            })
            .collect();
        while !waiting.is_empty() && Instant::now() < deadline {
            waiting.retain(|&place| {
                let case = &mut cases[place];
                case.count() < caps[place] && case.investigation.next_batch(goal, 1).is_ok()
            });
            for (served, &place) in waiting.iter().enumerate() {
                let left = deadline.saturating_duration_since(Instant::now());
                let held: usize = cases.iter().map(|case| case.investigation.memory()).sum();
                let (case, sharers) = (&mut cases[place], waiting.len() - served);
                reasons[place] = case.take(Turn {
                    goal,
                    cap: caps[place],
                    deadline: Some(Instant::now() + left / sharers as u32),
                    memory: case.investigation.memory() + memory.saturating_sub(held) / sharers,
                    room: Some(room),
                });
            }
            waiting.retain(|&place| {
                matches!(
                    reasons[place],
                    Ok(StopReason::OutOfRuns | StopReason::Enough)
                )
            });
        }
    }

    /// What to tell the user of a case that ended with work left to do.
    pub fn warning(&self, reason: StopReason, how_to_resume: &str) -> Option<String> {
        let work = if self.explore { "exploring" } else { "proving" };
        let limit = match (reason, self.max_runs) {
            (StopReason::Full | StopReason::Stopped(Stop::MemoryFull), _) => {
                return Some(format!(
                    "{work} stopped early to keep the command under 1 GB of memory, which its \
                     suites share; a suite that runs by itself gets all of it"
                ));
            }
            (StopReason::Short(shortage), _) => {
                let what = match shortage {
                    Shortage::Disk => "free disk space",
                    Shortage::Memory => "free memory",
                };
                return Some(format!(
                    "{work} stopped early, as the machine's {what} was falling fast; see whether \
                     the runs leave something behind"
                ));
            }
            (StopReason::Interrupted, _) => "Ctrl-C".to_owned(),
            (StopReason::OutOfRuns, _)
                if self.last_start().is_some_and(|it| Instant::now() >= it) =>
            {
                format!("--max-time {}", self.max_time?.as_secs_f64())
            }
            (StopReason::OutOfRuns, Some(runs)) => format!("--max-runs {runs}"),
            (StopReason::OutOfRuns, None) => format!("--time {}", self.time.as_secs_f64()),
            _ => return None,
        };
        let work = if self.explore {
            "exploring"
        } else {
            "confirming"
        };
        Some(format!(
            "{work} stopped at {limit}; {how_to_resume} goes on from there"
        ))
    }
}

impl Case<'_> {
    fn count(&self) -> usize {
        self.investigation.follow_up_count()
    }

    /// Runs one turn, and again from the start if the runner drops its runs at the end of it.
    fn take(&mut self, turn: Turn) -> Result<StopReason> {
        let mut progress = None;
        loop {
            let reason = self.pursue(turn, &mut progress)?;
            if reason == StopReason::Interrupted
                || !self.runner.review(self.investigation, Moment::AfterTurn)?
            {
                return Ok(reason);
            }
        }
    }

    /// Runs batches until the turn is over.
    fn pursue(&mut self, turn: Turn, progress: &mut Option<TurnProgress>) -> Result<StopReason> {
        let is_late = || turn.deadline.is_some_and(|end| Instant::now() >= end);
        let mut next_look = Instant::now();
        loop {
            let count = self.count();
            if count >= turn.cap || is_late() {
                return Ok(match self.investigation.next_batch(Goal::Confirm, 1) {
                    Ok(_) => StopReason::OutOfRuns,
                    Err(stop) if turn.goal == Goal::Confirm => StopReason::Stopped(stop),
                    Err(_) => StopReason::Enough,
                });
            }
            let batch = match self.investigation.next_batch(turn.goal, turn.cap - count) {
                Ok(batch) => batch,
                Err(stop) => return Ok(StopReason::Stopped(stop)),
            };
            if interrupt::requested() {
                return Ok(StopReason::Interrupted);
            }
            if self.investigation.memory() >= turn.memory {
                return Ok(StopReason::Full);
            }
            if let Some(before) = turn.room.filter(|_| Instant::now() >= next_look) {
                if let Some(shortage) = Room::now().shortage_since(before) {
                    return Ok(StopReason::Short(shortage));
                }
                next_look = Instant::now() + ROOM_INTERVAL;
            }
            let bytes = self.investigation.memory();
            tracing::debug!(?turn.goal, bytes, "a batch of {} follows {count} follow-ups", batch.len());
            if let Some(title) = self.runner.title() {
                let start = || TurnProgress::start(title, turn.goal, turn.deadline);
                let progress = progress.get_or_insert_with(start);
                progress.show(self.investigation, self.runner.expected_time());
            }
            let runs = self.runner.run(&batch, turn.deadline)?;
            runs.iter().for_each(|run| self.investigation.record(run));
            let starts_over = self.runner.review(self.investigation, Moment::AfterBatch)?;
            if let Some(progress) = progress {
                progress.end_batch(self.count());
            }
            if runs.is_empty() && !starts_over && !is_late() && !interrupt::requested() {
                return Ok(StopReason::GaveUp);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use la_runtime::diagnosis::{Options, Outcome, Run};
    use la_runtime::{Model, Row, plan};

    use super::*;

    struct Passes;

    impl Runner for Passes {
        fn run(&mut self, batch: &[Row], _: Option<Instant>) -> Result<Vec<Run>> {
            let pass = |row: &Row| Run::new(row.clone(), Outcome::Passed);
            Ok(batch.iter().take(100).map(pass).collect())
        }
    }

    #[test]
    fn suites_share_the_memory_and_say_when_it_is_spent() {
        const MEMORY: usize = 3 << 20;
        let model = Model::from_levels(&[4; 10]).unwrap();
        let array = plan(&model, 2).unwrap().into_array();
        let rows: Vec<Run> = array
            .rows()
            .map(|row| Run::new(row, Outcome::Passed))
            .collect();
        let start = |_| {
            (
                Investigation::new(&model, 2, &rows, Options::default()),
                Passes,
            )
        };
        let mut suites = [0; 3].map(start);
        let mut cases = suites.each_mut().map(|(investigation, runner)| Case {
            investigation,
            runner,
        });
        let budget = Budget {
            time: Duration::from_secs(36_000),
            max_time: None,
            max_runs: None,
            explore: true,
        };
        for reason in budget.spend_within(&mut cases, MEMORY) {
            assert!(
                budget
                    .warning(reason.unwrap(), "")
                    .unwrap()
                    .contains("memory")
            );
        }
        let held = suites.map(|(investigation, _)| investigation.memory());
        assert!(held.iter().all(|&bytes| bytes > MEMORY / 4), "{held:?}");
        assert!(held.iter().sum::<usize>() < MEMORY + MEMORY / 4, "{held:?}");
    }
}
