//! From text to a header and the records under it, as spreadsheets and people lay them out.

use std::collections::{HashMap, HashSet};

use anyhow::{Error, Result, anyhow, bail};

use super::formula::unguard;
use crate::files::spelling::{fold, fold_name, quote};
use crate::files::text::TextFile;

pub(super) const SEPARATORS: [u8; 4] = *b",;\t|";

/// The separator and the header are chosen from this many records. More would allow a longer title
/// above the header, but the work grows with their square.
const SAMPLE: usize = 200;

/// As many as Excel has.
const MAX_COLUMNS: usize = 16_384;

/// It bounds the work on a file with a wide header and many short lines.
const MAX_CELLS: usize = 20_000_000;

/// A header and the records under it. Nothing is known yet of what the columns mean.
#[derive(Debug)]
pub(super) struct Sheet {
    pub name: String,
    pub header: Record,
    pub records: Vec<Record>,
    pub left_out: Vec<LeftOut>,
    pub warnings: Vec<String>,
}

/// A line, or a part of one, that is read as no row.
#[derive(Debug)]
pub(super) struct LeftOut {
    pub line: usize,
    pub text: String,
    pub place: Place,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    AboveHeader,
    /// On a later line of a quoted cell.
    InQuotes,
    BeyondHeader,
    Remark,
}

#[derive(Debug)]
pub(super) struct Record {
    /// Where it starts, from 1.
    pub line: usize,
    cells: csv::StringRecord,
    has_open_quote: bool,
}

impl Record {
    /// The text of a cell, with any spaces round it. A short record ends in empty cells.
    pub fn cell(&self, column: usize) -> &str {
        let cell = self.cells.get(column).unwrap_or("");
        // After a space, the CSV reader takes quotation marks for text.
        let spaced = cell.strip_prefix(' ').map(str::trim);
        let quoted = spaced.and_then(|text| text.strip_prefix('"')?.strip_suffix('"'));
        unguard(quoted.unwrap_or(cell))
    }

    pub fn is_filled(&self, column: usize) -> bool {
        !self.cell(column).trim().is_empty()
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The cells that are not empty, trimmed, each with its column.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        let cells = (0..self.width()).map(|column| (column, self.cell(column).trim()));
        cells.filter(|(_, text)| !text.is_empty())
    }

    pub fn is_blank(&self) -> bool {
        self.filled().next().is_none()
    }

    /// Its cells from `column` on, as text that is read as no row.
    pub fn left_out(&self, column: usize, place: Place) -> LeftOut {
        let cells: Vec<&str> = self.cells.iter().skip(column).collect();
        LeftOut {
            line: self.line,
            text: cells.join(","),
            place,
        }
    }

    /// What follows its first line, and what follows the `width` of the header.
    fn overflow(&self, width: usize) -> Vec<LeftOut> {
        let mut found: Vec<LeftOut> = Vec::new();
        if self.width() > width {
            found.push(self.left_out(width, Place::BeyondHeader));
        }
        if self.cells.as_slice().contains('\n') {
            let whole = self.left_out(0, Place::InQuotes);
            let lines = whole.text.lines().zip(self.line..).skip(1);
            found.extend(lines.map(|(text, line)| LeftOut {
                line,
                text: text.to_owned(),
                place: Place::InQuotes,
            }));
        }
        found
    }

    /// Whether its first cell says that it adds up the records above it.
    pub fn is_total(&self) -> bool {
        let first = self.filled().next().map(|(_, text)| fold(text));
        first.is_some_and(|word| matches!(word.trim_end_matches(':'), "total" | "totals"))
    }

    /// Whether this is Markdown's code fence, or its line under a header.
    fn is_decoration(&self) -> bool {
        let is_rule = |text: &str| text.trim_matches(':').trim_matches('-').is_empty();
        (self.width() == 1 && self.cell(0).starts_with("```"))
            || (self.cells.as_slice().contains("---") && self.filled().all(|c| is_rule(c.1)))
    }
}

impl Sheet {
    /// Reads `file`, whose header probably has some of the `expected` names.
    pub fn parse(file: &TextFile, expected: &[&str]) -> Result<Self> {
        let name = file.name.clone();
        let expected: HashSet<String> = expected.iter().map(|name| fold_name(name)).collect();
        let layouts = SEPARATORS.iter().rev();
        let layouts = layouts.filter_map(|&separator| Layout::of(&file.text, separator, &expected));
        let Some(layout) = layouts.max_by_key(|layout| (layout.expected_names, layout.agreement))
        else {
            bail!("`{name}` is empty; it needs a header, and then a line for each row");
        };

        let (mut records, mut cells): (Vec<Record>, usize) = (Vec::new(), 0);
        for record in split(&file.text, layout.separator).skip(layout.header) {
            let line = record.line;
            cells += records.first().unwrap_or(&record).width();
            if record.width() > MAX_COLUMNS || cells > MAX_CELLS {
                bail!(
                    "{name}, line {line}: this is over the limit of {MAX_COLUMNS} columns or \
                     {MAX_CELLS} cells; use a smaller table"
                );
            }
            if record.has_open_quote {
                bail!("{name}, line {line}: a quotation mark is never closed; close or remove it");
            }
            records.push(record);
        }
        let header = records.remove(0);
        if layout.expected_names == 0 && 2 * layout.unique_names < header.filled().count() {
            let line = header.line;
            bail!(
                "{name}, line {line}: this looks like a row; add a header that names the columns"
            );
        }
        // Tables that were joined end to end repeat their header.
        records.retain(|record| header.width() == 1 || !record.filled().eq(header.filled()));

        let mut warnings: Vec<String> = Vec::new();
        // A title is narrower than the table. Full lines may be rows, which must not go unmentioned.
        let above: Vec<Record> = split(&file.text, layout.separator)
            .take(layout.header)
            .collect();
        let titles = header.filled().count();
        let full = above
            .iter()
            .filter(|record| titles > 2 && record.filled().count() >= titles);
        if let full @ 2.. = full.count() {
            warnings.push(format!(
                "left out {full} lines that look like rows, as they are above the header on line {}; \
                 if they are rows, move the header to the top",
                header.line
            ));
        }
        let is_row = |line: &str| line.split(layout.separator as char).count() >= header.width();
        let holds_row = |cell: &str| header.width() > 2 && cell.lines().skip(1).any(is_row);
        if let Some(record) = records.iter().find(|r| r.cells.iter().any(holds_row)) {
            warnings.push(format!(
                "a quoted cell on line {} runs on through what looks like another row; \
                 if it is one, remove the quotation marks",
                record.line
            ));
        }
        let mut left_out: Vec<LeftOut> = above
            .iter()
            .map(|it| it.left_out(0, Place::AboveHeader))
            .collect();
        let all = above.iter().chain([&header]).chain(&records);
        left_out.extend(all.flat_map(|record| record.overflow(header.width())));
        // The quotation mark may also have swallowed the outcome of its own line.
        for record in &records {
            let swallowing = record.cells.iter().filter(|cell| holds_row(cell));
            left_out.extend(swallowing.map(|cell| LeftOut {
                line: record.line,
                text: cell.replace('\n', &char::from(layout.separator).to_string()),
                place: Place::InQuotes,
            }));
        }
        Ok(Self {
            name,
            header,
            records,
            left_out,
            warnings,
        })
    }

    /// The text of each filled cell under the header.
    pub fn values(&self) -> impl Iterator<Item = &str> {
        self.records
            .iter()
            .flat_map(Record::filled)
            .map(|(_, text)| text)
    }

    pub fn title(&self, column: usize) -> &str {
        self.header.cell(column).trim()
    }

    pub fn titles(&self) -> impl Iterator<Item = &str> + Clone {
        self.header.filled().map(|(_, title)| title)
    }

    /// A column's number, and its title if it has one.
    pub fn cite(&self, column: usize) -> String {
        match self.title(column) {
            "" => format!("column {}", column + 1),
            title => format!("column {} ({})", column + 1, quote(title)),
        }
    }

    pub fn error_at(&self, record: &Record, column: usize, message: &str) -> Error {
        let (line, column) = (record.line, self.cite(column));
        anyhow!("{}, line {line}, {column}: {message}", self.name)
    }

    pub fn header_error(&self, message: &str) -> Error {
        anyhow!("{}, line {}: {message}", self.name, self.header.line)
    }
}

/// How the start of a file reads with one separator.
struct Layout {
    separator: u8,
    /// The header's place among the records.
    header: usize,
    expected_names: usize,
    /// The header's cells that are nowhere else in their column, as names are and values are not.
    unique_names: usize,
    /// The records that are as wide as the header, if that has several columns.
    agreement: usize,
}

impl Layout {
    fn of(text: &str, separator: u8, expected: &HashSet<String>) -> Option<Self> {
        let records: Vec<Record> = split(text, separator).take(SAMPLE).collect();
        let mut counts: HashMap<(usize, &str), usize> = HashMap::new();
        for cell in records.iter().flat_map(|r| r.filled().take(MAX_COLUMNS)) {
            *counts.entry(cell).or_default() += 1;
        }
        // The header is the record with the most expected names, then with the most cells that are
        // unique in their column, and then the earliest.
        let rank = |(place, record): (usize, &Record)| {
            let cells = record.filled().take(MAX_COLUMNS);
            let names: HashSet<String> = cells.clone().map(|cell| fold_name(cell.1)).collect();
            let copies = records.iter().filter(|other| other.cells == record.cells);
            let allowed = if place == 0 { copies.count() } else { 1 };
            let unique = cells.filter(|cell| counts[cell] <= allowed).count();
            // A title is usually set off by an empty line.
            let is_next = |next: &Record| next.line == record.line + 1 && !next.is_blank();
            let is_attached = records.get(place + 1).is_some_and(is_next);
            let named = names.intersection(expected).count();
            ((named, unique, is_attached), place)
        };
        let candidates = records.iter().enumerate().rev();
        let candidates = candidates.filter(|(_, record)| !record.is_blank());
        let ((expected_names, unique_names, _), header) =
            candidates.map(rank).max_by_key(|ranked| ranked.0)?;
        let width = records[header].width();
        let agreeing = records[header..].iter().filter(|r| r.width() == width);
        Some(Self {
            separator,
            header,
            expected_names,
            unique_names,
            agreement: if width > 1 { agreeing.count() } else { 0 },
        })
    }
}

fn split(text: &str, separator: u8) -> impl Iterator<Item = Record> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    let mut line = 1;
    let records = std::iter::from_fn(move || {
        let (start, mut cells) = (reader.position().byte(), csv::StringRecord::new());
        // Text in memory, split at an ASCII byte, gives the reader nothing to fail on.
        reader.read_record(&mut cells).ok().filter(|&read| read)?;
        let source = &text[start as usize..reader.position().byte() as usize];
        let own = source.trim_start_matches('\n');
        let record = Record {
            line: line + source.len() - own.len(),
            has_open_quote: cells.as_slice().contains('\n') && own.matches('"').count() % 2 == 1,
            cells,
        };
        line += source.matches('\n').count();
        Some(record)
    });
    records.filter(|record| !record.is_decoration())
}
