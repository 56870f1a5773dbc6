//! How much running the user allows, and how several investigations share it.

use std::time::{Duration, Instant};

use anyhow::Result;
use la_runtime::diagnosis::{DEFAULT_MAX_RUNS, Goal, Investigation, Stop};

use super::Runner;
use crate::terminal::{interrupt, seconds};

/// The flags that limit follow-ups.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Budget {
    /// Seconds to spend on turning confirmed causes into proved ones, for the whole command
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse, default_value = "5")]
    pub time: Duration,

    /// Run at most this many follow-ups for each suite [default: 200, and more while time remains]
    #[arg(long, value_name = "N")]
    pub max_runs: Option<usize>,

    /// Also spend the time on suites that pass, on combinations that their rows do not hold
    #[arg(long)]
    pub explore: bool,
}

/// An investigation, with the means to run what it asks for.
pub struct Case<'a> {
    pub investigation: &'a mut Investigation,
    pub runner: &'a mut dyn Runner,
}

/// Why a case has no more follow-ups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The investigation asked for no more.
    Stopped(Stop),
    /// It had all the runs that it may, and its causes are not yet confirmed.
    OutOfRuns,
    /// Its causes are confirmed, and the time or the runs for going further are spent.
    Enough,
    Interrupted,
}

impl Budget {
    /// Confirms each case, and then shares the time that is left among them. A runner's error ends
    /// its own case only.
    pub fn spend(&self, cases: &mut [Case]) -> Vec<Result<Ending>> {
        interrupt::catch();
        let deadline = Instant::now() + self.time;
        let before: Vec<usize> = cases
            .iter()
            .map(|case| case.investigation.follow_up_count())
            .collect();
        let cap = |place: usize, default: usize| {
            before[place].saturating_add(self.max_runs.unwrap_or(default))
        };
        let mut endings: Vec<Result<Ending>> = (cases.iter_mut().enumerate())
            .map(|(place, case)| case.pursue(Goal::Confirm, cap(place, DEFAULT_MAX_RUNS), None))
            .collect();

        let goal = if self.explore {
            Goal::Explore
        } else {
            Goal::Prove
        };
        let wants_more = |&place: &usize| {
            let investigation = &mut *cases[place].investigation;
            matches!(
                endings[place],
                Ok(Ending::OutOfRuns | Ending::Stopped(Stop::Finished))
            ) && investigation.next_batch(goal, 1).is_ok()
        };
        let waiting: Vec<usize> = (0..before.len()).filter(wants_more).collect();
        for (served, &place) in waiting.iter().enumerate() {
            let left = deadline.saturating_duration_since(Instant::now());
            let until = Instant::now() + left / (waiting.len() - served) as u32;
            endings[place] = cases[place].pursue(goal, cap(place, usize::MAX), Some(until));
        }
        endings
    }
}

impl Case<'_> {
    /// Runs batches towards `goal`, until there are `cap` follow-ups or the `deadline` has passed.
    fn pursue(&mut self, goal: Goal, cap: usize, deadline: Option<Instant>) -> Result<Ending> {
        loop {
            if interrupt::requested() {
                return Ok(Ending::Interrupted);
            }
            let room = cap.saturating_sub(self.investigation.follow_up_count());
            if room == 0 || deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Ok(match self.investigation.next_batch(Goal::Confirm, 1) {
                    Ok(_) => Ending::OutOfRuns,
                    Err(_) => Ending::Enough,
                });
            }
            match self.investigation.next_batch(goal, room) {
                Ok(batch) => {
                    for run in self.runner.run(&batch, deadline)? {
                        self.investigation.record(&run);
                    }
                }
                Err(stop) => return Ok(Ending::Stopped(stop)),
            }
        }
    }
}
