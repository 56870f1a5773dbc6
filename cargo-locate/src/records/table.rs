//! `diagnose --table`: a diagnosis of rows that were run elsewhere and written down in a table.

use std::path::{Path, PathBuf};

use anyhow::Result;
use la_runtime::diagnosis::{Investigation, Options, Run, Verdict};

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
    let options = Options::default().undivided();
    let investigation = Investigation::new(&table.model, table.strength, runs, options);
    let describe = |row: usize, _: &Run| RunDetails {
        name: format!("line {}", table.line(row)),
        message: read.message(row).map(str::to_owned),
        command: None,
    };
    let mut suite = SuiteReport::new(Subject::Table, table.name(), &investigation, describe);
    if !matches!(
        suite.diagnosis.verdict,
        Verdict::Passed | Verdict::Confirmed
    ) {
        suite.next_rows = investigation.suggestions(NEXT_ROWS);
    }
    suite.warnings = warnings;
    Ok(suite)
}
