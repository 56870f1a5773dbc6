//! A journal of version 1: JSON Lines, with the header first and then a line for each run.

use la_recorder::record::FormatError;
use la_runtime::Value;
use serde::Deserialize;

use crate::store::journal::Journal;
use crate::store::log::{Kind, RunResult};

pub const EXTENSION: &str = ".journal.jsonl";

#[derive(Deserialize)]
#[serde(untagged)]
enum Line {
    Run(Run),
    Warning { warning: String },
    End { finished: bool },
}

#[derive(Deserialize)]
struct Run {
    row: Vec<Value>,
    outcome: String,
    message: Option<String>,
    command: Option<String>,
    symptom: Option<String>,
    #[serde(default)]
    deliberate: bool,
}

pub fn read(text: &str) -> Result<Journal, FormatError> {
    let mut lines = (text.trim_start_matches('\u{feff}').split_inclusive('\n'))
        .filter(|line| !line.trim().is_empty());
    let header: serde_json::Value = (lines.next())
        .and_then(|line| serde_json::from_str(line).ok())
        .ok_or(FormatError::Damaged)?;
    if header["version"] != 1 {
        return Err(FormatError::Damaged);
    }
    let mut journal = Journal::from_header(header).ok_or(FormatError::Damaged)?;
    for line in lines {
        match serde_json::from_str(line) {
            Ok(Line::Run(run)) => run.add_to(&mut journal).ok_or(FormatError::Damaged)?,
            Ok(Line::Warning { warning }) => journal.warn(warning),
            Ok(Line::End { finished: true }) => journal.finish(),
            Ok(Line::End { finished: false }) => {}
            // A command that is killed may leave half a line. That run counts as not run.
            Err(_) if !line.ends_with('\n') => {}
            Err(_) => return Err(FormatError::Damaged),
        }
    }
    Ok(journal)
}

impl Run {
    fn add_to(self, journal: &mut Journal) -> Option<()> {
        let kind = match self.outcome.as_str() {
            "passed" => Kind::Passed,
            "failed" if self.deliberate => Kind::Rejected(self.symptom),
            "failed" => Kind::Failed(self.symptom),
            "flaky" => Kind::Flaky(self.symptom),
            "skipped" => Kind::Skipped(None),
            "unfinished" => Kind::Abandoned,
            "not_run" => Kind::NotRun,
            _ => return None,
        };
        let row = journal.plan().checked_row(self.row)?;
        let result = RunResult {
            kind,
            message: self.message,
        };
        journal.log.record(&row, result, self.command);
        Some(())
    }
}
