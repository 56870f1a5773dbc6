//! `diagnose --table`: a diagnosis of rows that were run elsewhere.

use std::path::{Path, PathBuf};

use anyhow::Result;
use la_runtime::diagnosis::{Diagnosis, Investigation, Options, Run, Verdict};
use la_runtime::{Array, Defect, verify};

use super::columns::Inference;
use super::outcomes::{self, Vocabulary};
use super::{Reading, Table};
use crate::files::spelling::fold_name;
use crate::report::{Report, RunDetails, RunReport, Subject, SuiteReport};

/// Few enough to run by hand before asking again, as each outcome changes what is worth running.
const NEXT_ROWS: usize = 5;

/// Titles of columns that say why a row failed.
const MESSAGE_TITLES: [&str; 5] = ["message", "note", "notes", "comment", "comments"];

/// The flags of `diagnose --table`.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Tables")]
pub struct TableArgs {
    /// Diagnose the runs in this CSV file (or - for standard input), and not a project
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["suite", "confirm", "results", "expect_shards"])]
    table: Option<PathBuf>,

    #[command(flatten)]
    reading: Reading,

    /// The column of outcomes, if it is not called outcome, result or status
    #[arg(long, value_name = "COLUMN", requires = "table")]
    outcome: Option<String>,

    /// A word that means that a row passed; may be repeated
    #[arg(long, value_name = "TEXT", requires = "table")]
    #[arg(allow_negative_numbers = true)]
    pass: Vec<String>,

    /// A word that means that a row failed; may be repeated
    #[arg(long, value_name = "TEXT", requires = "table")]
    #[arg(allow_negative_numbers = true)]
    fail: Vec<String>,
}

impl TableArgs {
    /// The report on the table, if one was named. It is going to be written to `output`.
    pub fn report(&self, output: Option<&Path>) -> Result<Option<Report>> {
        let Some(path) = &self.table else {
            return Ok(None);
        };
        self.reading.protect(path, output)?;
        let (table, rows) = self.read(path)?;
        Ok(Some(Report {
            suites: vec![diagnose(&table, rows)?],
            ..Report::default()
        }))
    }

    fn read(&self, path: &Path) -> Result<(Table, Vec<RunReport>)> {
        let vocabulary = Vocabulary::new(&self.pass, &self.fail)?;
        let title = self.outcome.as_deref();
        let titles = title.map_or(outcomes::TITLES.to_vec(), |title| vec![title]);
        let draft = self.reading.draft(path, &titles)?;
        let outcome = vocabulary.column(&draft.sheet, title, &draft.named)?;
        let table = draft.finish(Some(outcome), Inference::ByCells)?;

        let sheet = &table.sheet;
        let message = (0..sheet.header.width()).find(|&column| {
            let title = sheet.title(column);
            MESSAGE_TITLES.contains(&&*fold_name(title)) && table.model.column(title).is_none()
        });
        let mut rows: Vec<RunReport> = Vec::new();
        for (record, row) in sheet.records.iter().zip(table.array.rows()) {
            let message = message.filter(|&column| record.is_filled(column));
            rows.push(RunReport {
                test: format!("line {}", record.line),
                run: Run::new(row, vocabulary.read(sheet, record, outcome)?),
                message: message.map(|column| record.cell(column).trim().to_owned()),
                command: None,
            });
        }
        Ok((table, rows))
    }
}

fn diagnose(table: &Table, rows: Vec<RunReport>) -> Result<SuiteReport> {
    let (model, strength) = (&table.model, table.strength);
    let mut warnings = table.warnings();
    warnings.extend(on_excluded_rows(table));
    warnings.extend(on_coverage(table)?);

    let runs: Vec<Run> = rows.iter().map(|row| row.run.clone()).collect();
    let investigation = Investigation::new(model, strength, &runs, Options::default());
    let describe = |index: usize, _: &Run| RunDetails {
        name: rows[index].test.clone(),
        message: rows[index].message.clone(),
        command: None,
    };
    let mut suite = SuiteReport::new(Subject::Table, table.name(), &investigation, describe);
    accept_evidence(&mut suite.diagnosis);
    if !matches!(
        suite.diagnosis.verdict,
        Verdict::Passed | Verdict::Located | Verdict::Confirmed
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

fn on_excluded_rows(table: &Table) -> Option<String> {
    let rules = table.model.exclusions();
    let mut excluded = table.array.rows().enumerate().filter_map(|(row, values)| {
        let exclusion = rules.iter().position(|rule| rule.matches(values))?;
        Some(Defect::Excluded { row, exclusion })
    });
    let first = table.describe(&excluded.next()?);
    let others = match excluded.count() {
        0 => String::new(),
        1 => ", as is one more".to_owned(),
        more => format!(", as are {more} more"),
    };
    Some(format!(
        "{first}{others}. Such a row is no evidence; remove it, or correct the model"
    ))
}

/// Why the allowed rows are not a locating array, if they are not.
fn on_coverage(table: &Table) -> Result<Option<String>> {
    let (model, strength) = (&table.model, table.strength);
    let allowed = table.array.rows().filter(|row| model.allows(row));
    let defect = match verify(model, strength, &Array::new(model.levels(), allowed)?) {
        Ok(()) => return Ok(None),
        Err(Defect::TooLarge) => return Err(Defect::TooLarge.into()),
        Err(defect) => defect,
    };
    let risk = match defect {
        Defect::Missing(_) => "so a fault there goes unseen",
        _ => "so a fault in one looks like a fault in the other",
    };
    let remedy = match table.model_file {
        Some(_) => "`cargo locate generate` makes one",
        None => "If some combinations cannot run, say which in a --model file",
    };
    Ok(Some(format!(
        "the table is not a locating array at t = {strength}: {}, {risk}. {remedy}",
        table.describe(&defect)
    )))
}
