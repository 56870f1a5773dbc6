//! Follow-ups of a suite, in the test binary that ran its rows.

mod launcher;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use anyhow::Result;
use la_recorder::record::FollowUp;
use la_runtime::Row;
use la_runtime::diagnosis::{Investigation, Options, Run};

use super::Runner;
use super::budget::{Budget, Case, HEADING};
use crate::exit::Exit;
use crate::records::{Recording, Suite, outcome};
use crate::terminal::partition::Partition;
use crate::terminal::{console, seconds};
use launcher::Launcher;

/// The flags that `test` and `diagnose` share.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Limits {
    #[command(flatten)]
    pub budget: Budget,

    /// Count a follow-up that takes longer than this as failed
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse, help_heading = HEADING)]
    timeout: Option<Duration>,
}

/// How to run the follow-ups.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub limits: Limits,
    pub jobs: NonZeroUsize,
    pub partition: Option<Partition>,
}

/// Confirms each of `suites`. One whose binary cannot run does not keep the others from it.
pub fn confirm_all<'a>(suites: impl IntoIterator<Item = &'a mut Suite>, plan: Plan) -> Exit {
    let mut options = Options::default().at_once(plan.jobs.get());
    if let Some(Partition { index, count }) = plan.partition {
        options = options.partition(index, count);
    }
    let start = |suite: &'a mut Suite| {
        let recording = &mut suite.recording;
        let (rows, strength) = (recording.row_runs(), recording.description.strength);
        let mut investigation =
            Investigation::new(&recording.model, strength, &rows, options.clone());
        for run in recording.follow_up_runs() {
            investigation.record(&run);
        }
        let timeout = plan.limits.timeout;
        let session = Session {
            timeout: timeout.unwrap_or_else(|| default_timeout(recording)),
            recording,
            launcher: None,
        };
        (investigation, session)
    };
    let mut sessions: Vec<(Investigation, Session)> = suites.into_iter().map(start).collect();
    let mut cases = Vec::from_iter(sessions.iter_mut().map(|(investigation, runner)| Case {
        investigation,
        runner,
    }));
    let endings = plan.limits.budget.spend(&mut cases);

    let mut errors = BTreeSet::new();
    for ((_, session), ending) in sessions.into_iter().zip(endings) {
        match ending {
            Ok(ending) => (session.recording.warnings)
                .extend(plan.limits.budget.warning(ending, "`--confirm` again")),
            Err(error) => drop(errors.insert(format!("{error:#}"))),
        }
    }
    errors.iter().for_each(console::error);
    if errors.is_empty() {
        Exit::Success
    } else {
        Exit::BadInput
    }
}

fn default_timeout(recording: &Recording) -> Duration {
    let attempts = recording.attempts.iter().flatten();
    let slowest = attempts.map(|attempt| attempt.duration).max();
    Duration::from_secs(10).saturating_add(slowest.unwrap_or_default().saturating_mul(10))
}

struct Session<'a> {
    recording: &'a mut Recording,
    timeout: Duration,
    /// Made for the first run, so that a suite that needs none needs no binary.
    launcher: Option<Launcher>,
}

impl Runner for Session<'_> {
    fn run(&mut self, batch: &[Row], _: Option<Instant>) -> Result<Vec<Run>> {
        let recording = &mut *self.recording;
        let launcher = match &self.launcher {
            Some(launcher) => launcher,
            None => self
                .launcher
                .insert(Launcher::new(&recording.build, self.timeout)?),
        };
        let values = batch[0].clone();
        let Some(ending) = launcher.run(&recording.description, &values)? else {
            return Ok(Vec::new());
        };
        let run = Run::new(values.clone(), outcome([&ending]));
        recording.follow_ups.push(FollowUp {
            values: values.to_vec(),
            ending,
        });
        recording.store_follow_ups()?;
        Ok(vec![run])
    }

    fn title(&self) -> Option<&str> {
        Some(self.recording.description.name())
    }
}
