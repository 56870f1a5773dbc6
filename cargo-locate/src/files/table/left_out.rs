//! Text in a table that is read as no row, and must therefore hold no failure.

use std::collections::HashSet;

use anyhow::{Result, bail};
use la_runtime::diagnosis::Outcome;

use super::outcomes::OutcomeWords;
use super::sheet::{Place, SEPARATORS, Sheet};

/// Refuses a table that would lose what looks like a failing row.
pub(super) fn check(sheet: &Sheet, words: &OutcomeWords) -> Result<()> {
    let is_failure =
        |cell: &str| matches!(words.meaning(cell), Some(Outcome::Failed | Outcome::Flaky));
    let mut values: Option<HashSet<&str>> = None;
    for left_out in &sheet.left_out {
        for separator in SEPARATORS.map(char::from).into_iter().chain([' ']) {
            let cells = left_out
                .text
                .split(separator)
                .map(|cell| cell.trim().trim_matches('"'));
            let cells: Vec<&str> = cells.filter(|cell| !cell.is_empty()).collect();
            if !cells.iter().copied().any(is_failure) {
                continue;
            }
            let values =
                values.get_or_insert_with(|| sheet.values().filter(|it| !is_failure(it)).collect());
            let familiar = cells.iter().filter(|cell| values.contains(**cell)).count();
            let is_wide = 2 * cells.len() > sheet.titles().count();
            let is_row = match (separator, left_out.place) {
                // A sentence or a message may well have such a word, but few of the table's values.
                (' ', _) => 2 * familiar >= cells.len(),
                (_, Place::InQuotes) => is_wide,
                _ => is_wide || familiar > 0,
            };
            if is_row {
                let (name, line, remedy) =
                    (&sheet.name, left_out.line, remedy(left_out.place, sheet));
                bail!("{name}, line {line}: this looks like a row that failed, but {remedy}");
            }
        }
    }
    Ok(())
}

fn remedy(place: Place, sheet: &Sheet) -> String {
    match place {
        Place::AboveHeader => {
            let line = sheet.header.line;
            format!("it is above the header on line {line}; move the header to the top")
        }
        Place::InQuotes => "it is inside a cell that a quotation mark has opened; remove that \
                            mark, or write it as `\"\"` in a quoted cell"
            .to_owned(),
        Place::BeyondHeader => {
            "it is beyond the end of the header; give it a line of its own".to_owned()
        }
        Place::Remark => {
            "it does not fill the columns; separate its cells as the header's are, or remove it"
                .to_owned()
        }
    }
}
