//! Follow-ups of a suite, in the test binary that ran its rows.
//!
//! A [`Session`] is the runner for one suite. It gives batches to a `Pool` of processes, which a
//! `Launcher` starts. Most are *workers*, which run many combinations each, so the session checks
//! some of their results in fresh processes.

mod launcher;
mod pool;
mod project_files;
mod replay;
mod run_dirs;
mod session;
mod time_limit;
mod worker;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use la_runtime::diagnosis::Investigation;

use super::budget::{Budget, Case, HEADING};
use crate::cargo::surroundings::Surroundings;
use crate::exit::Exit;
use crate::store::RecordedSuite;
use crate::terminal::partition::Partition;
use crate::terminal::{console, seconds};
pub use replay::Replay;
use session::Session;

/// Checking the runs of suites that pass may add `--time` divided by this.
const TIME_PER_CHECK: u32 = 5;

/// The flags that `test` and `diagnose` share.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Limits {
    #[command(flatten)]
    pub budget: Budget,

    /// Count a follow-up that takes longer than this as failed
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse_timeout, help_heading = HEADING)]
    timeout: Option<Duration>,

    /// Give each follow-up a process of its own, for tests that keep state in a `static`
    #[arg(long, help_heading = HEADING)]
    isolate: bool,

    /// Let follow-ups add and change files in the project. Those that Git ignores need no leave
    #[arg(long, help_heading = HEADING)]
    allow_writes: bool,
}

impl Limits {
    /// Whether the user has given any of them.
    pub fn are_chosen(&self) -> bool {
        self.budget.is_chosen() || self.timeout.is_some() || self.isolate || self.allow_writes
    }
}

/// How to run the follow-ups.
#[derive(Clone, Copy, Debug)]
pub struct Plan<'a> {
    pub limits: Limits,
    pub jobs: NonZeroUsize,
    pub partition: Option<Partition>,
    pub surroundings: &'a Surroundings,
}

/// Confirms each of `suites`. One whose binary cannot run does not keep the others from it.
pub fn confirm_all<'a>(
    suites: impl IntoIterator<Item = &'a mut RecordedSuite>,
    plan: Plan,
) -> Exit {
    let mut suites: Vec<&mut RecordedSuite> = suites.into_iter().collect();
    for suite in suites.extract_if(.., |suite| suite.recording.description.rows_only) {
        if plan.limits.budget.explore {
            let name = suite.recording.description.name();
            console::note(format_args!(
                "`{name}` has `rows_only`, so it is not explored"
            ));
        }
    }
    let targets: Vec<String> = suites.iter().map(|it| it.target().to_owned()).collect();
    let check_time = plan.limits.budget.time / TIME_PER_CHECK / suites.len().max(1) as u32;
    let mut sessions: Vec<Session> = (suites.iter_mut().zip(&targets))
        .map(|(suite, target)| Session::new(&mut suite.recording, target, plan, check_time))
        .collect();
    let mut investigations: Vec<Investigation> = (sessions.iter())
        .map(|session| session.recording.investigation(plan.jobs.get()))
        .collect();
    let mut cases: Vec<Case> = (investigations.iter_mut().zip(&mut sessions))
        .map(|(investigation, runner)| Case {
            investigation,
            runner,
        })
        .collect();
    let budget = plan.limits.budget;
    let endings = budget.spend(&mut cases);
    note_kills_by_other_suites(&mut sessions);

    let flag = if budget.explore { "explore" } else { "confirm" };
    let resume = format!("`cargo locate diagnose --{flag}`");
    let mut errors = BTreeSet::new();
    for (session, ending) in sessions.into_iter().zip(endings) {
        let recording = session.finish();
        match ending {
            Ok(_) if recording.mismatch().is_some() => {}
            Ok(ending) => (recording.warnings).extend(budget.warning(ending, &resume)),
            Err(error) => drop(errors.insert(format!("{error:#}"))),
        }
    }
    for (suite, investigation) in suites.into_iter().zip(investigations) {
        // One that began without this suspicion has to be made again.
        suite.investigation =
            Some(investigation).filter(|_| !suite.recording.log.lacks_snapshots());
    }
    errors.iter().for_each(console::error);
    if errors.is_empty() {
        Exit::Success
    } else {
        Exit::BadInput
    }
}

/// Under `cargo test`, a row that ends its process cuts off the rows of other suites too.
fn note_kills_by_other_suites(sessions: &mut [Session]) {
    let binary = |session: &Session| session.recording.build.binary.path.clone();
    let is_culprit = |session: &&Session| {
        let recording = &session.recording;
        recording.log.explains_kill()
    };
    let killed: BTreeSet<PathBuf> = sessions.iter().filter(is_culprit).map(binary).collect();
    for session in sessions {
        if killed.contains(&binary(session)) {
            (session.recording.log.conditions).was_killed_by_neighbour = true;
        }
    }
}
