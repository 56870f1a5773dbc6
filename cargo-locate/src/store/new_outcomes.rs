//! Rows whose outcome has changed although their test binary has not.
//!
//! Something around the binary must then have changed, such as a data file, so what other rows did
//! before that is no evidence. Within the row's suite they count as not run. Other suites are stale.

use std::path::PathBuf;

use la_recorder::record::{Description, HarnessRun, RowRecord};

use super::Change;
use super::recording::Recording;

/// The run in which a row's outcome changed. Later ones sort last.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NewOutcome {
    run: HarnessRun,
    test: String,
}

impl NewOutcome {
    /// The latest in the `records` of the rows of `suite`.
    pub fn latest(suite: &Description, records: &[Option<RowRecord>]) -> Option<Self> {
        let rows = suite.rows.iter().zip(records);
        rows.filter_map(|(row, record)| {
            Some(Self {
                run: record.as_ref()?.last_change()?,
                test: suite.test_name(row),
            })
        })
        .max()
    }

    pub fn outdates(&self, record: &RowRecord) -> bool {
        !record.is_since(&self.run)
    }

    pub fn change(&self) -> Change {
        Change::Outcome(self.test.clone())
    }
}

/// The latest new outcome of each suite, with its binary.
pub struct NewOutcomes(Vec<(NewOutcome, PathBuf)>);

impl NewOutcomes {
    pub fn among(recordings: &[Recording]) -> Self {
        let of = |it: &Recording| Some((it.new_outcome.clone()?, it.build.binary.path.clone()));
        Self(recordings.iter().filter_map(of).collect())
    }

    /// The one that makes `recording` stale.
    pub fn since(&self, recording: &Recording) -> Option<Change> {
        let oldest = recording.oldest_row.as_ref()?;
        // `cargo test` runs its binaries in turn and gives the run no id. So those that ran a moment
        // before cannot be told from those of an earlier run, and only nextest's word reaches them.
        let reaches = |(new, binary): &&(NewOutcome, PathBuf)| {
            *binary == recording.build.binary.path || new.run.id.is_some()
        };
        let changes = self.0.iter().filter(reaches).map(|(new, _)| new);
        let latest = changes.filter(|new| new.outdates(oldest)).max();
        latest.map(NewOutcome::change)
    }
}
