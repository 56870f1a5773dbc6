//! Tables of rows that were run elsewhere, each with its outcome.

use std::path::Path;

use anyhow::Result;
use la_runtime::diagnosis::{Outcome, Run};
use la_runtime::{Array, Defect, verify};

use super::inference::{self, Purpose};
use super::left_out;
use super::outcomes::{self, OutcomeWords};
use super::sheet::Record;
use super::{Table, TableOptions};

/// The flags that say how to read a table's outcomes.
#[derive(Debug, clap::Args)]
pub struct OutcomeArgs {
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

/// A table, and how each of its rows went.
#[derive(Debug)]
pub struct RunTable {
    pub table: Table,
    pub runs: Vec<Run>,
    /// The columns that may say why a row failed.
    message_columns: Vec<usize>,
}

impl RunTable {
    pub fn read(path: &Path, options: &TableOptions, args: &OutcomeArgs) -> Result<Self> {
        let words = OutcomeWords::new(&args.pass, &args.fail)?;
        let title = args.outcome.as_deref();
        let titles = title.map_or(outcomes::TITLES.to_vec(), |title| vec![title]);
        let mut draft = options.draft(path, &titles)?;
        let column = words.column(&draft.sheet, title, &draft.named)?;
        draft.drop_remarks(Some(column))?;
        left_out::check(&draft.sheet, &words)?;
        let outcome = |record: &Record| words.read(&draft.sheet, record, column);
        let outcomes: Vec<Outcome> = draft
            .sheet
            .records
            .iter()
            .map(outcome)
            .collect::<Result<_>>()?;
        let table = draft.finish(Some(column), Purpose::Diagnose(&outcomes))?;

        let is_message = |&other: &usize| {
            let is_taken = other == column || table.columns.contains(&other);
            !is_taken && inference::is_message_title(table.sheet.title(other))
        };
        let runs = table.array.rows().zip(&table.records);
        Ok(Self {
            runs: runs
                .map(|(row, &record)| Run::new(row, outcomes[record]))
                .collect(),
            message_columns: (0..table.sheet.header.width()).filter(is_message).collect(),
            table,
        })
    }

    /// What the table says about a row beside its outcome.
    pub fn message(&self, row: usize) -> Option<&str> {
        let record = &self.table.sheet.records[self.table.records[row]];
        let column = self
            .message_columns
            .iter()
            .find(|&&c| record.is_filled(c))?;
        Some(record.cell(*column).trim())
    }

    /// What was assumed in reading the table, and what its rows cannot show.
    pub fn warnings(&self) -> Result<Vec<String>> {
        let mut warnings = self.table.warnings();
        warnings.extend(on_excluded_rows(&self.table));
        warnings.extend(on_coverage(&self.table)?);
        Ok(warnings)
    }
}

fn on_excluded_rows(table: &Table) -> Option<String> {
    let mut excluded = table.excluded_rows();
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
        Err(defect @ Defect::Required(_)) => return Ok(Some(table.describe(&defect))),
        Err(defect) => defect,
    };
    let risk = match defect {
        Defect::Missing(_) => "so a fault there goes unseen",
        _ => "so a fault in one looks like a fault in the other",
    };
    let remedy = match table.model_file {
        Some(_) => "`cargo locate generate --include` adds the rows that it lacks",
        None => "If some combinations cannot run, say which in a --model file",
    };
    Ok(Some(format!(
        "the table is not a locating array at t = {strength}: {}, {risk}. {remedy}",
        table.describe(&defect)
    )))
}
