//! `diagnose --table`: a diagnosis of rows that were run elsewhere and written down in a table.

use std::path::{Path, PathBuf};

use anyhow::Result;
use la_runtime::diagnosis::{Diagnosis, Investigation, Options, Run, Verdict};

use crate::files::table::{OutcomeArgs, RunTable, TableOptions};
use crate::report::{Report, RunDetails, Subject, SuiteReport};

/// Few enough to run by hand before asking again, as each outcome changes what is worth running.
const NEXT_ROWS: usize = 5;

/// The flags of `diagnose --table`.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Tables")]
pub struct TableArgs {
    /// Diagnose the runs in this CSV file (or - for standard input), and not a project
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["suite", "confirm", "results", "expect_shards"])]
    table: Option<PathBuf>,

    #[command(flatten)]
    reading: TableOptions,

    #[command(flatten)]
    outcomes: OutcomeArgs,
}

impl TableArgs {
    /// The report on the table, if one was named. It is going to be written to `output`.
    pub fn report(&self, output: Option<&Path>) -> Result<Option<Report>> {
        let Some(path) = &self.table else {
            return Ok(None);
        };
        self.reading.protect(path, output)?;
        let table = RunTable::read(path, &self.reading, &self.outcomes)?;
        Ok(Some(Report {
            suites: vec![diagnose(&table)?],
            ..Report::default()
        }))
    }
}

fn diagnose(read: &RunTable) -> Result<SuiteReport> {
    let RunTable { table, runs, .. } = read;
    // This comes first, since it refuses a table that is too large to check.
    let warnings = read.warnings()?;
    let investigation = Investigation::new(&table.model, table.strength, runs, Options::default());
    let describe = |row: usize, _: &Run| RunDetails {
        name: format!("line {}", table.line(row)),
        message: read.message(row).map(str::to_owned),
        command: None,
    };
    let mut suite = SuiteReport::new(Subject::Table, table.name(), &investigation, describe);
    accept_evidence(&mut suite.diagnosis);
    if !matches!(
        suite.diagnosis.verdict,
        Verdict::Passed | Verdict::Confirmed
    ) {
        suite.next_rows = investigation.suggestions(NEXT_ROWS);
    }
    suite.warnings = warnings;
    Ok(suite)
}

/// A table does not say which of its rows are follow-ups, so where they give all the evidence for
/// some faults, nothing more is needed to confirm those.
fn accept_evidence(diagnosis: &mut Diagnosis) {
    if let (Verdict::Ambiguous, [only]) = (diagnosis.verdict, &diagnosis.candidates[..])
        && only.faults.iter().all(|fault| fault.evidence.is_some())
    {
        diagnosis.faults = diagnosis.candidates.remove(0).faults;
        diagnosis.verdict = Verdict::Confirmed;
    }
}
