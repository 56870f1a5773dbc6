//! `--confirm`: running more combinations of a suite, in the test binary that ran its rows.

mod launcher;

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::Result;
use la_recorder::record::FollowUp;
use la_runtime::diagnosis::{self, Stop};

use crate::exit::Exit;
use crate::records::{Recording, Suite, outcome};
use crate::terminal::console::{self, Progress};
use crate::terminal::interrupt;
use crate::terminal::seconds;
use launcher::Launcher;

/// The flags that limit follow-ups.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Limits {
    /// Stop confirming a suite after this many follow-up runs
    #[arg(long, value_name = "N", default_value_t = diagnosis::DEFAULT_MAX_RUNS)]
    max_runs: usize,

    /// Count a follow-up that takes longer as failed [default: 10, plus ten times the slowest row]
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse)]
    timeout: Option<Duration>,
}

/// Confirms each of `suites`. One whose binary cannot run does not keep the others from it.
pub fn confirm_all<'a>(suites: impl IntoIterator<Item = &'a mut Suite>, limits: Limits) -> Exit {
    interrupt::catch();
    let mut errors = BTreeSet::new();
    for suite in suites.into_iter().take_while(|_| !interrupt::requested()) {
        errors.extend(
            confirm(&mut suite.recording, limits)
                .err()
                .map(|error| format!("{error:#}")),
        );
    }
    errors.iter().for_each(console::error);
    if errors.is_empty() {
        Exit::Success
    } else {
        Exit::BadInput
    }
}

/// Adds the follow-ups that the suite's diagnosis needs, and stores each as it ends.
fn confirm(recording: &mut Recording, limits: Limits) -> Result<()> {
    let (model, strength) = (recording.model.clone(), recording.description.strength);
    let (rows, earlier) = (recording.row_runs(), recording.follow_up_runs());
    let timeout = limits.timeout.unwrap_or_else(|| default_timeout(recording));
    let progress = Progress::new("Confirming");
    let mut session = Session {
        recording,
        timeout,
        launcher: None,
        timed_out: 0,
        unstored: None,
    };

    let mut failure = None;
    let confirmation = diagnosis::confirm(
        &model,
        strength,
        &rows,
        &earlier,
        limits.max_runs,
        |values| {
            session.run(values, &progress).unwrap_or_else(|error| {
                failure = Some(error);
                None
            })
        },
    );
    session.finish();
    let cause = match confirmation.stop {
        Stop::MaxRuns => Some(format!("--max-runs {}", limits.max_runs)),
        Stop::Interrupted if failure.is_none() => Some("Ctrl-C".to_owned()),
        _ => None,
    };
    recording.warnings.extend(cause.map(|cause| {
        format!("confirming stopped at {cause}; `--confirm` again goes on from there")
    }));
    failure.map_or(Ok(()), Err)
}

fn default_timeout(recording: &Recording) -> Duration {
    let slowest = recording
        .attempts
        .iter()
        .flatten()
        .map(|attempt| attempt.duration)
        .max()
        .unwrap_or_default();
    Duration::from_secs(10).saturating_add(slowest.saturating_mul(10))
}

struct Session<'a> {
    recording: &'a mut Recording,
    timeout: Duration,
    /// Made for the first run, so that a suite that needs none needs no binary.
    launcher: Option<Launcher>,
    timed_out: usize,
    unstored: Option<std::io::Error>,
}

impl Session<'_> {
    /// The outcome of `values`, or none if the user asked to stop.
    fn run(&mut self, values: &[u16], progress: &Progress) -> Result<Option<diagnosis::Outcome>> {
        let recording = &mut *self.recording;
        let launcher = match &self.launcher {
            Some(launcher) => launcher,
            None => self
                .launcher
                .insert(Launcher::new(&recording.build, self.timeout)?),
        };
        let labels: Vec<&str> = recording
            .model
            .parameters()
            .iter()
            .zip(values)
            .map(|(parameter, &value)| parameter.label(value))
            .collect();
        progress.step(format_args!(
            "{}, run {}: {}",
            recording.description.name(),
            recording.follow_ups.len() + 1,
            labels.join(", ")
        ));

        let Some(finished) = launcher.run(&recording.description, values)? else {
            return Ok(None);
        };
        self.timed_out += usize::from(finished.timed_out);
        let outcome = outcome([&finished.ending]);
        recording.follow_ups.push(FollowUp {
            values: values.to_vec(),
            ending: finished.ending,
        });
        self.unstored = recording.store_follow_ups().err();
        Ok(Some(outcome))
    }

    fn finish(self) {
        let Recording { warnings, dir, .. } = self.recording;
        if self.timed_out > 0 {
            warnings.push(format!(
                "{} of the follow-ups passed the time-out and count as failed; if they are only slow, rerun the tests and raise --timeout",
                self.timed_out
            ));
        }
        warnings.extend(self.unstored.map(|error| {
            let dir = dir.display();
            format!("cannot store the follow-ups in `{dir}` ({error}), so they will be lost")
        }));
    }
}
