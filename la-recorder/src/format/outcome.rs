//! What became of rows.

use std::mem::discriminant;
use std::time::{Duration, SystemTime};

use super::document::{Document, Fields, FormatError, Writer, nanoseconds};
use super::history::{HarnessRun, History};

/// The most bytes of a failure's message that are kept: some screenfuls, which is more than a report
/// shows, and not the megabytes of an `assert_eq!` on two buffers.
const MESSAGE_LIMIT: usize = 16 * 1024;

/// How one attempt ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It has not: the process is still running, or was ended.
    Unfinished,
    /// The harness passes it.
    Passed,
    /// The harness fails it, with this message.
    Failed(String),
    /// It called `skip!`, with this reason. The harness passes it.
    Skipped(String),
}

impl Ending {
    /// A failure, with its message cut to a size that suits a record.
    pub fn failed(message: String) -> Self {
        Self::Failed(shortened(message))
    }

    /// A skip, with its reason cut in the same way.
    pub fn skipped(reason: String) -> Self {
        Self::Skipped(shortened(reason))
    }

    fn fields(&self) -> (&'static str, &str) {
        match self {
            Self::Unfinished => ("unfinished", ""),
            Self::Passed => ("passed", ""),
            Self::Failed(message) => ("failed", message),
            Self::Skipped(reason) => ("skipped", reason),
        }
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, FormatError> {
        match (fields.text()?.as_str(), fields.text()?) {
            ("unfinished", _) => Ok(Self::Unfinished),
            ("passed", _) => Ok(Self::Passed),
            ("failed", message) => Ok(Self::Failed(message)),
            ("skipped", reason) => Ok(Self::Skipped(reason)),
            _ => Err(FormatError::Damaged),
        }
    }
}

fn shortened(mut message: String) -> String {
    if message.len() > MESSAGE_LIMIT {
        let mut end = MESSAGE_LIMIT;
        while !message.is_char_boundary(end) {
            end -= 1;
        }
        let cut = message.len() - end;
        message.truncate(end);
        message += &format!("… ({cut} more bytes)");
    }
    message
}

/// One run of a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attempt {
    /// When it started.
    pub started: SystemTime,
    /// How long it took, if it finished.
    pub duration: Duration,
    /// How it ended.
    pub ending: Ending,
    /// What tells one way of failing from another, such as the place of a panic.
    pub symptom: Option<String>,
}

impl Attempt {
    pub(crate) fn starting(started: SystemTime) -> Self {
        Self {
            started,
            duration: Duration::ZERO,
            ending: Ending::Unfinished,
            symptom: None,
        }
    }
}

/// A row's latest run: one attempt, or several where nextest retried it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RowRecord {
    /// A hash that tells nextest's runs apart.
    pub run: Option<String>,
    /// The latest attempt with each kind of ending, oldest first. Never empty in a file.
    pub attempts: Vec<Attempt>,
    /// What is remembered of the runs before it.
    pub history: History,
}

impl RowRecord {
    pub(crate) fn add(&mut self, attempt: Attempt) {
        // So that a stress run of thousands of attempts keeps a small record.
        let is_alike = |it: &Attempt| discriminant(&it.ending) == discriminant(&attempt.ending);
        self.attempts.retain(|earlier| !is_alike(earlier));
        self.attempts.push(attempt);
    }

    /// The history of the run that replaces `earlier`.
    pub(crate) fn history_after(earlier: Option<&Self>, process_started: SystemTime) -> History {
        let is_running = |record: &Self| {
            let mut attempts = record.attempts.iter();
            attempts.all(|attempt| matches!(attempt.ending, Ending::Unfinished))
        };
        let before = match earlier {
            None => History::default(),
            // Another process may be running the row just now, so this is no outcome yet.
            Some(record) if is_running(record) => record.history.clone(),
            Some(record) => History {
                process_started: None,
                failed_before: Some(record.has_failed()),
                changed_before: record.last_change(),
            },
        };
        History {
            process_started: Some(process_started),
            ..before
        }
    }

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

    /// Reads what [`RowRecord::to_text`] wrote.
    pub fn parse(text: &str) -> Result<Self, FormatError> {
        let document = Document::parse(text, "row")?;
        let read = |mut fields: Fields<'_>| {
            Ok(Attempt {
                started: fields.time()?,
                duration: Duration::from_micros(fields.number()?),
                ending: Ending::read(&mut fields)?,
                symptom: fields.optional_text(),
            })
        };
        let attempts: Vec<Attempt> = document
            .all("attempt")
            .map(read)
            .collect::<Result<_, _>>()?;
        if attempts.is_empty() {
            return Err(FormatError::Damaged);
        }
        Ok(Self {
            run: document.first("run").next(),
            attempts,
            history: History::read(&document)?,
        })
    }

    /// The text of the record.
    pub fn to_text(&self) -> String {
        let mut writer = Writer::new("row");
        if let Some(run) = &self.run {
            writer.line("run", &[run]);
        }
        self.history.write(&mut writer);
        for Attempt {
            started,
            duration,
            ending,
            symptom,
        } in &self.attempts
        {
            let (ending, message) = ending.fields();
            writer.line(
                "attempt",
                &[
                    &nanoseconds(*started),
                    &duration.as_micros(),
                    &ending,
                    &message,
                    &symptom.as_deref().unwrap_or_default(),
                ],
            );
        }
        writer.finish()
    }
}

/// Follow-ups as `follow-ups.txt` holds them. `cargo locate` now keeps a more compact file of its own.
pub struct FirstFollowUps {
    /// A hash of the row records that they followed. With any other rows, they no longer count.
    pub after: String,
    /// The value numbers of each run, and how it ended.
    pub runs: Vec<(Vec<u16>, Ending)>,
}

impl FirstFollowUps {
    /// Reads the file.
    pub fn parse(text: &str) -> Result<Self, FormatError> {
        let document = Document::parse(text, "follow-ups")?;
        Ok(Self {
            after: document.first("after").text()?,
            runs: (document.all("run"))
                .map(|mut fields| {
                    Ok((super::numbers(&fields.text()?)?, Ending::read(&mut fields)?))
                })
                .collect::<Result<_, _>>()?,
        })
    }
}
