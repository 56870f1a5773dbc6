//! Recorded outcomes: finding them, choosing those that count, and turning them into reports.

mod evidence;
pub mod follow_ups;
pub mod journal;
mod local;
mod recording;
pub mod rerun;
mod scan;
mod shards;
mod sources;
mod suite;
pub mod table;

use std::path::PathBuf;

pub use evidence::past_tense;
pub use local::{absolute_chosen_dir, local_suites, mark_run, suites_run_since};
pub use recording::Recording;
pub use shards::merge_shards;
pub use suite::Suite;

use crate::report::Report;

/// The suites that records speak for, and what they leave unknown.
#[derive(Debug, Default)]
pub struct Found {
    pub suites: Vec<Suite>,
    /// Runs of `cargo locate features` and `cargo locate run`.
    pub journals: Vec<journal::Journal>,
    /// Records that are missing or cannot be read.
    pub gaps: Vec<String>,
    pub warnings: Vec<String>,
    /// The root of the workspace, where there is one.
    pub workspace: Option<PathBuf>,
}

impl Found {
    /// Diagnoses every suite.
    pub fn into_report(self) -> Report {
        let tests = self.suites.into_iter().map(Suite::into_report);
        Report {
            suites: tests
                .chain(self.journals.iter().map(journal::Journal::report))
                .collect(),
            gaps: self.gaps,
            warnings: self.warnings,
            workspace: self.workspace,
            ..Report::default()
        }
    }
}
