//! Rows whose outcome has changed although their test binary has not.
//!
//! Something around the binary must then have changed, such as a data file, so what other rows did
//! before that is no evidence. Within the row's suite they count as not run. The binary's other
//! suites are stale.

use std::collections::HashMap;
use std::path::PathBuf;

use la_recorder::record::{Description, HarnessRun, RowRecord};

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

    /// A clause for a warning.
    pub fn describe(&self) -> String {
        format!(
            "`{}` has a new outcome in the same test binary, so something around the tests has changed",
            self.test
        )
    }
}

/// The latest new outcome in each binary.
pub struct NewOutcomes(HashMap<PathBuf, NewOutcome>);

impl NewOutcomes {
    pub fn among(recordings: &[Recording]) -> Self {
        let mut all: Vec<(PathBuf, NewOutcome)> = (recordings.iter())
            .filter_map(|it| Some((it.build.binary.path.clone(), it.new_outcome.clone()?)))
            .collect();
        // Of the entries for one binary, the map keeps the last.
        all.sort();
        Self(all.into_iter().collect())
    }

    /// The one that makes `recording` stale, in words that follow "since this run".
    pub fn since(&self, recording: &Recording) -> Option<String> {
        let latest = self.0.get(&recording.build.binary.path)?;
        let is_outdated = latest.outdates(recording.oldest_row.as_ref()?);
        is_outdated.then(|| latest.describe())
    }
}
