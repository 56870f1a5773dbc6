//! Recorded outcomes: finding them, and choosing those that count.
//!
//! Whatever ran, its runs are in a [`log::RunLog`]. A [`journal::Journal`] holds the log of builds or
//! of a command, and a [`Recording`] that of one build of one test suite. Recordings are gathered by
//! [`local_suites`] for the project at hand, [`merge_shards`] for folders from other machines, and
//! [`suites_of_run`] for a run that we have just watched.

mod change;
mod difference;
mod facts;
mod folders;
pub mod journal;
mod left_out;
mod local;
pub mod log;
mod merge;
mod new_outcomes;
mod recorded_suite;
mod recording;
mod released;
mod relocate;
mod removed_suites;
pub mod rerun;
mod scan;
mod shards;
mod staleness;
mod subject;
mod test_run;
mod unseen_flags;

use std::path::PathBuf;

pub use change::Change;
pub use folders::{absolute_chosen_dir, journal_dir, mark_run};
pub use local::local_suites;
pub use log::past_tense;
pub use recorded_suite::RecordedSuite;
pub use recording::Recording;
pub use shards::merge_shards;
pub use subject::{Location, Subject, TOGETHER};
pub use test_run::suites_of_run;

/// The suites that records speak for, and what they leave unknown.
#[derive(Debug, Default)]
pub struct Found {
    pub suites: Vec<RecordedSuite>,
    /// Runs of `cargo locate features` and `cargo locate run`.
    pub journals: Vec<journal::Journal>,
    /// Records that are missing or cannot be read.
    pub gaps: Vec<String>,
    pub warnings: Vec<String>,
    /// What was set aside, and why.
    pub notes: Vec<String>,
    /// The root of the workspace, where there is one.
    pub workspace: Option<PathBuf>,
}
