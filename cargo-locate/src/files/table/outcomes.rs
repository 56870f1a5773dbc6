//! The column that says how each row went, and the words that it may use.

use anyhow::{Result, bail};
use la_runtime::diagnosis::Outcome;

use super::columns;
use super::sheet::{Record, Sheet};
use crate::files::spelling::{fold, fold_name, list, quote};

pub(super) const TITLES: [&str; 3] = ["outcome", "result", "status"];

/// The words for passing and failing that the user gave, which come before the usual ones.
#[derive(Debug, Default)]
pub(super) struct OutcomeWords {
    pass: Vec<String>,
    fail: Vec<String>,
}

impl OutcomeWords {
    pub fn new(pass: &[String], fail: &[String]) -> Result<Self> {
        let folded = |words: &[String]| words.iter().map(|word| fold(word)).collect::<Vec<_>>();
        let (pass, fail) = (folded(pass), folded(fail));
        if let Some(word) = pass.iter().find(|word| fail.contains(word)) {
            bail!("--pass and --fail are both {}; change one", quote(word));
        }
        Ok(Self { pass, fail })
    }

    pub fn meaning(&self, text: &str) -> Option<Outcome> {
        let word = fold(text);
        match word.strip_suffix('.').unwrap_or(&word) {
            _ if self.pass.contains(&word) => Some(Outcome::Passed),
            _ if self.fail.contains(&word) => Some(Outcome::Failed),
            "pass" | "passed" | "ok" | "success" => Some(Outcome::Passed),
            "fail" | "failed" | "error" | "failure" => Some(Outcome::Failed),
            "flaky" => Some(Outcome::Flaky),
            "skip" | "skipped" | "n/a" => Some(Outcome::Skipped),
            "" | "not run" | "not_run" | "cancelled" | "canceled" | "blocked" => {
                Some(Outcome::NotRun)
            }
            _ => None,
        }
    }

    pub fn read(&self, sheet: &Sheet, record: &Record, column: usize) -> Result<Outcome> {
        let text = record.cell(column).trim();
        self.meaning(text).ok_or_else(|| {
            let message = format!(
                "{} could mean that the row passed or that it failed; write `pass` or `fail`, \
                 or say what the table's own words mean with --pass and --fail",
                quote(text)
            );
            sheet.error_at(record, column, &message)
        })
    }

    /// Whether `column` has the title of an outcome column, and only the words of one.
    pub fn fills(&self, sheet: &Sheet, column: usize) -> bool {
        let is_outcome = |record: &Record| self.meaning(record.cell(column)).is_some();
        has_title(sheet, column) && sheet.records.iter().all(is_outcome)
    }

    /// The outcome column: the one called `title`, or else by a usual title and not `taken`.
    pub fn column(&self, sheet: &Sheet, title: Option<&str>, taken: &[usize]) -> Result<usize> {
        if let Some(title) = title {
            let column = columns::find(sheet, &[title])?[0];
            if taken.contains(&column) {
                let title = quote(title);
                bail!("{title} cannot be both a parameter and the outcome; change --outcome");
            }
            return Ok(column);
        }
        let columns = (0..sheet.header.width()).filter(|column| !taken.contains(column));
        let titled: Vec<usize> = columns.filter(|&c| has_title(sheet, c)).collect();
        // If several have such a title, prefer one that holds outcomes: `status` may hold 200 or 404.
        let worded = titled.iter().copied().filter(|&c| self.fills(sheet, c));
        let worded: Vec<usize> = worded.collect();
        let is_used = |column: usize| sheet.records.iter().any(|r| r.is_filled(column));
        let message = match (&titled[..], &worded[..]) {
            (&[column], _) => return Ok(column),
            (_, &[column]) if is_used(column) => return Ok(column),
            ([], _) => format!(
                "no column is called `outcome`, `result` or `status`; add one that holds `pass` \
                 or `fail`, or use --outcome to name one of {}",
                list(sheet.titles())
            ),
            _ => format!(
                "each of {} could be the outcome; name one with --outcome",
                list(titled.iter().map(|&column| sheet.title(column)))
            ),
        };
        Err(sheet.header_error(&message))
    }
}

fn has_title(sheet: &Sheet, column: usize) -> bool {
    TITLES.contains(&fold_name(sheet.title(column)).as_str())
}
