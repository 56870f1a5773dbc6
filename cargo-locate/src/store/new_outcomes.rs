//! Rows whose outcome has changed although their test binary has not.
//!
//! Something around the binary must then have changed, such as a data file, so what other rows did
//! before that is no evidence. Within the row's suite they count as not run. Other suites are stale.

use la_recorder::record::{Description, HarnessRun, RowRecord};

use super::Change;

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

    /// Whether it is nextest's, whose runs have an id.
    pub fn names_its_run(&self) -> bool {
        self.run.id.is_some()
    }

    pub fn change(&self) -> Change {
        Change::Outcome(self.test.clone())
    }
}
