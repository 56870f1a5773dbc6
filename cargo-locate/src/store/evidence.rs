//! A recording's rows and follow-ups as evidence: what the engine is given, and what it is not.

use std::io;

use la_recorder::record::{Attempt, Ending};
use la_runtime::diagnosis::{Investigation, Options, Outcome, Run};

use super::follow_ups::{Log, Mismatch, RowEvidence, speaks_of_absence, symptom};
use super::recording::{Recording, outcome};
use crate::cargo::nextest;

impl Recording {
    pub fn row_runs(&self) -> Vec<Run> {
        let rows = self.description.rows.iter().zip(&self.attempts);
        rows.map(|(row, attempts)| {
            let outcome = outcome(attempts.iter().map(|attempt| &attempt.ending));
            let failure = attempts
                .iter()
                .rfind(|it| matches!(it.ending, Ending::Failed(_)));
            let text = failure.and_then(|attempt| attempt.symptom.as_deref());
            Run::new(row.values.clone(), outcome).with_symptom(text.map(symptom))
        })
        .collect()
    }

    /// How the row at `index` last failed.
    pub fn row_symptom(&self, index: usize) -> Option<&str> {
        let mut attempts = self.attempts[index].iter();
        let failure = attempts.rfind(|it| matches!(it.ending, Ending::Failed(_)))?;
        failure.symptom.as_deref()
    }

    /// Why the row at `index` failed or skipped.
    pub fn row_message(&self, index: usize) -> Option<String> {
        let message = |attempt: &Attempt| match &attempt.ending {
            Ending::Failed(message) | Ending::Skipped(message) => Some(message.clone()),
            Ending::Passed | Ending::Unfinished => None,
        };
        self.attempts[index].iter().rev().find_map(message)
    }

    /// The rows and every follow-up, for a runner that runs `at_once` combinations side by side.
    pub fn investigation(&self, at_once: usize) -> Investigation {
        let mut options = Options::default().at_once(at_once);
        if self.description.rows_only {
            options = options.rows_only();
        }
        if self.lacks_snapshots() {
            options = options.suspecting_snapshots();
        }
        if let Some(share) = self.follow_ups.share() {
            options = options.partition(share.index, share.count);
        }
        let (rows, strength) = (self.row_runs(), self.description.strength);
        let mut investigation = Investigation::new(&self.model, strength, &rows, options);
        for run in self.follow_ups.runs() {
            investigation.record(&run);
        }
        investigation
    }

    /// Whether every new combination has failed for want of a stored file, and no row has.
    pub fn lacks_snapshots(&self) -> bool {
        let lacks = |attempt: &Attempt| match &attempt.ending {
            Ending::Failed(message) => {
                (attempt.symptom.iter().chain([message])).any(|text| speaks_of_absence(text))
            }
            _ => false,
        };
        !self.attempts.iter().flatten().any(lacks)
            && self.follow_ups.all_new_lack_something(&self.row_runs())
    }

    /// Starts the file of follow-ups afresh, with those that are here now.
    pub fn open_log(&self) -> io::Result<Log> {
        Log::create(&self.dir, &self.rows_hash, &self.follow_ups)
    }

    /// A row that the follow-ups could not reproduce. If there is one, none of them counts.
    pub fn mismatch(&self) -> Option<Mismatch> {
        self.follow_ups.mismatch(&RowEvidence {
            runs: &self.row_runs(),
            were_isolated: nextest::profile(&self.build).is_some(),
        })
    }

    /// The warning for `mismatch`, with a message on the lines after the first.
    pub fn explain(&self, mismatch: &Mismatch) -> String {
        let row = (self.description).test_name(&self.description.rows[mismatch.row]);
        let as_row = past_tense(self.row_runs()[mismatch.row].outcome);
        let again = past_tense(mismatch.outcome);
        let times = match mismatch.attempts {
            1 => "when it ran again".to_owned(),
            attempts => format!("all {attempts} times that it ran again"),
        };
        let message = self.follow_ups.message(mismatch.follow_up);
        let message = message.or_else(|| self.row_message(mismatch.row));
        format!(
            "follow-ups could not reproduce `{row}`, so the verdict rests on the rows alone: it \
             {as_row} under the harness, but {again} {times}. It may depend on a variable, a \
             service or another test, or be rarely flaky. `cargo locate test` gives follow-ups the \
             environment that the rows had\n{}",
            message.unwrap_or_default()
        )
    }
}

/// What a run did, for a sentence.
pub fn past_tense(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Passed => "passed",
        Outcome::Failed => "failed",
        Outcome::Skipped => "skipped",
        _ => "did not finish",
    }
}
