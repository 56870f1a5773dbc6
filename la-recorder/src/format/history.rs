//! What a row's record remembers of its earlier runs: enough to tell when its outcome last changed.
//!
//! A row that passes and later fails in the same binary shows that something outside the binary
//! has changed, such as a data file. What other rows did before then is no longer evidence.

use std::time::SystemTime;

use super::document::{Document, FormatError, Writer, nanoseconds};

/// The part of a [`RowRecord`](super::RowRecord) that outlives a run. A record may lack it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct History {
    /// When this process started its first row.
    pub(super) process_started: Option<SystemTime>,
    /// Whether the row failed in the last earlier run that it finished.
    pub(super) failed_before: Option<bool>,
    /// The last earlier run in which its outcome changed.
    pub(super) changed_before: Option<HarnessRun>,
}

/// One run of the harness.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct HarnessRun {
    /// When one of its processes started its first row.
    pub started: SystemTime,
    /// The [`RowRecord::run`](super::RowRecord::run) that nextest's processes share.
    pub id: Option<String>,
}

impl History {
    pub(super) fn read(document: &Document<'_>) -> Result<Self, FormatError> {
        let mut history = Self::default();
        if let Some(mut fields) = document.find("process") {
            history.process_started = Some(fields.time()?);
        }
        if let Some(mut fields) = document.find("failed-before") {
            history.failed_before = Some(fields.flag()?);
        }
        if let Some(mut fields) = document.find("changed") {
            history.changed_before = Some(HarnessRun {
                started: fields.time()?,
                id: fields.optional_text(),
            });
        }
        Ok(history)
    }

    pub(super) fn write(&self, writer: &mut Writer) {
        if let Some(started) = self.process_started {
            writer.line("process", &[&nanoseconds(started)]);
        }
        if let Some(failed) = self.failed_before {
            writer.line("failed-before", &[&failed]);
        }
        if let Some(HarnessRun { started, id }) = &self.changed_before {
            let id = id.as_deref().unwrap_or_default();
            writer.line("changed", &[&nanoseconds(*started), &id]);
        }
    }
}
