//! What a row's record remembers of its earlier runs: enough to tell when its outcome last changed.
//!
//! A row that passes and later fails in the same binary shows that something outside the binary
//! has changed, such as a data file. What other rows did before then is no longer evidence.

use std::time::SystemTime;

use super::document::{Document, FormatError, Writer, nanoseconds};
use super::outcome::{Ending, RowRecord};

/// The part of a [`RowRecord`] that outlives a run. A record may lack it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct History {
    /// When this process started its first row.
    process_started: Option<SystemTime>,
    /// Whether the row failed in the last earlier run that it finished.
    failed_before: Option<bool>,
    /// The last earlier run in which its outcome changed.
    changed_before: Option<HarnessRun>,
}

/// One run of the harness.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct HarnessRun {
    /// When one of its processes started its first row.
    pub started: SystemTime,
    /// The [`RowRecord::run`] that nextest's processes share.
    pub id: Option<String>,
}

impl History {
    /// The history of the run that replaces `earlier`.
    pub(crate) fn after(earlier: Option<&RowRecord>, process_started: SystemTime) -> Self {
        let is_running = |record: &RowRecord| {
            let mut attempts = record.attempts.iter();
            attempts.all(|attempt| matches!(attempt.ending, Ending::Unfinished))
        };
        let before = match earlier {
            None => Self::default(),
            // Another process may be running the row just now, so this is no outcome yet.
            Some(record) if is_running(record) => record.history.clone(),
            Some(record) => Self {
                process_started: None,
                failed_before: Some(record.has_failed()),
                changed_before: record.last_change(),
            },
        };
        Self {
            process_started: Some(process_started),
            ..before
        }
    }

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

impl RowRecord {
    /// The last run in which the row's outcome differed from the one before.
    pub fn last_change(&self) -> Option<HarnessRun> {
        let history = &self.history;
        match (history.failed_before, history.process_started) {
            (Some(failed), Some(started)) if failed != self.has_failed() => Some(HarnessRun {
                started,
                id: self.run.clone(),
            }),
            _ => history.changed_before.clone(),
        }
    }

    /// Whether the row ran in `run`, or after it.
    pub fn is_since(&self, run: &HarnessRun) -> bool {
        (run.id.is_some() && self.run == run.id)
            || (self.attempts.iter()).any(|attempt| attempt.started >= run.started)
    }

    fn has_failed(&self) -> bool {
        let mut attempts = self.attempts.iter();
        attempts.any(|attempt| matches!(attempt.ending, Ending::Failed(_) | Ending::Unfinished))
    }
}
