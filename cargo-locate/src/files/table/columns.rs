//! Finding columns by their titles, and telling rows from the remarks and totals among them.

use anyhow::Result;

use super::sheet::{LeftOut, Place, Record, Sheet};
use crate::files::spelling::{WordIndex, fold_name, list, quote};

/// The column of each of `names`.
pub(super) fn find(sheet: &Sheet, names: &[&str]) -> Result<Vec<usize>> {
    let titles = (0..sheet.header.width()).map(|column| sheet.header.cell(column));
    let index = WordIndex::of_names(titles.clone());
    let mut columns: Vec<usize> = Vec::new();
    for name in names {
        let (quoted, folded) = (quote(name), fold_name(name));
        let message = match index.find(name) {
            Some(column) if !columns.contains(&column) => {
                columns.push(column);
                continue;
            }
            Some(column) => format!(
                "{} stands for two parameters; give each a column of its own",
                sheet.cite(column)
            ),
            None if titles.clone().any(|title| fold_name(title) == folded) => {
                format!("several columns are called {quoted}; rename all but one")
            }
            None => format!(
                "no column is called {quoted}; add it, or check its spelling against {}",
                list(sheet.titles())
            ),
        };
        return Err(sheet.header_error(&message));
    }
    Ok(columns)
}

/// Drops remarks and totals, which would otherwise put an empty cell in every column.
pub(super) fn drop_remarks(sheet: &mut Sheet, outcome: Option<usize>) {
    let titled = sheet.titles().count();
    let last_line = sheet.records.last().map(|record| record.line);
    let is_remark = |record: &Record| {
        let filled: Vec<(usize, &str)> = record.filled().collect();
        let is_alone_in = |column: usize, text: &str| {
            let same = |other: &&Record| other.cell(column).trim() == text;
            sheet.records.iter().filter(same).count() == 1
        };
        match filled[..] {
            [(column, text), ..] if Some(record.line) == last_line && record.is_total() => {
                is_alone_in(column, text)
            }
            [(column, _)] => titled > 2 && Some(column) != outcome,
            _ => false,
        }
    };
    let remarks = sheet.records.iter().filter(|record| is_remark(record));
    let remarks: Vec<LeftOut> = remarks.map(|it| it.left_out(0, Place::Remark)).collect();
    let lines: Vec<usize> = remarks.iter().map(|remark| remark.line).collect();
    sheet.left_out.extend(remarks);
    warn_of_remarks(sheet, &lines);
    (sheet.records).retain(|record| lines.binary_search(&record.line).is_err());
}

pub(super) fn warn_of_remarks(sheet: &mut Sheet, lines: &[usize]) {
    let what = match lines.len() {
        1 => "is a remark or a total and not a row",
        _ => "are remarks and not rows",
    };
    let warning = cite_lines(lines).map(|lines| format!("left out {lines}, which {what}"));
    sheet.warnings.extend(warning);
}

/// `line 4`, or `line 4 and 2 more`.
pub(super) fn cite_lines(lines: &[usize]) -> Option<String> {
    Some(match lines.split_first()? {
        (first, []) => format!("line {first}"),
        (first, rest) => format!("line {first} and {} more", rest.len()),
    })
}

/// Refuses a cell beyond the header, if it may have pushed one of the `used` columns along.
pub(super) fn check_widths(sheet: &Sheet, used: &[usize]) -> Result<()> {
    let width = sheet.header.width();
    if !used.contains(&(width - 1)) {
        return Ok(());
    }
    for record in &sheet.records {
        if let Some((column, text)) = record.filled().find(|cell| cell.0 >= width) {
            let message = format!(
                "{} is beyond the end of the header; give its column a title, or put a value \
                 that holds the separator in quotation marks",
                quote(text)
            );
            return Err(sheet.error_at(record, column, &message));
        }
    }
    Ok(())
}
