//! From the cells of the parameter columns to a model and the values of each line.

use std::collections::HashMap;

use anyhow::Result;
use la_runtime::{Model, Parameter, Value, verify};
use unicode_normalization::UnicodeNormalization;

use super::any_value::{self, Cells, MARK};
use super::sheet::{Record, Sheet};
use crate::files::model_file::ModelFile;
use crate::files::spelling::{WordIndex, advice, fold, list, quote, ungrouped};

/// Reads the cells of one column as values of one parameter of a model.
pub(super) struct CellReader<'a> {
    column: usize,
    parameter: &'a Parameter,
    labels: WordIndex,
    synonyms: &'a [(String, Value)],
    synonym_places: WordIndex,
}

impl<'a> CellReader<'a> {
    pub fn new(column: usize, parameter: &'a Parameter, synonyms: &'a [(String, Value)]) -> Self {
        Self {
            column,
            parameter,
            labels: WordIndex::of_values(parameter.labels().iter().map(String::as_str)),
            synonyms,
            synonym_places: WordIndex::of_values(synonyms.iter().map(|pair| pair.0.as_str())),
        }
    }

    /// The cell's value, or `None` if any will do.
    pub fn read(&self, sheet: &Sheet, record: &Record) -> Result<Option<Value>> {
        let text = record.cell(self.column);
        let by_label = self.labels.find(text).map(|value| value as Value);
        let by_synonym = || Some(self.synonyms[self.synonym_places.find(text)?].1);
        let found = by_label.or_else(by_synonym);
        if let Some(value) = found.filter(|&value| self.parameter.label(value) == text.trim()) {
            return Ok(Some(value));
        }
        if found.is_none() && text.trim() == MARK {
            return Ok(None);
        }
        // A spreadsheet may have grouped the digits, and then `2.000` could be 2 or 2000.
        let by_digits = ungrouped(text).and_then(|digits| self.parameter.value(&digits));
        if let (Some(one), Some(other)) = (found, by_digits) {
            let [one, other] = [one, other].map(|value| quote(self.parameter.label(value)));
            let message = format!("{} could be {one} or {other}; write which", quote(text));
            return Err(sheet.error_at(record, self.column, &message));
        }
        found.or(by_digits).map(Some).ok_or_else(|| {
            let what = match text.trim() {
                "" => "the cell is empty".to_owned(),
                text => format!("the model has no value {}", quote(text)),
            };
            let advice = advice(text, self.parameter.labels().iter().map(String::as_str));
            sheet.error_at(record, self.column, &format!("{what}; {advice}"))
        })
    }
}

/// The values in `columns`, which are those of the parameters in `file`.
pub(super) fn read(sheet: &Sheet, columns: &[usize], file: &ModelFile) -> Result<Vec<Cells>> {
    let parameters = file.model.parameters().iter().enumerate();
    let readers: Vec<CellReader> = parameters
        .map(|(place, parameter)| CellReader::new(columns[place], parameter, file.synonyms(place)))
        .collect();
    let row = |record: &Record| readers.iter().map(|r| r.read(sheet, record)).collect();
    sheet.records.iter().map(row).collect()
}

/// The model whose values are those found in `columns`, and the values of each record.
///
/// `Linux` and `linux` are one value, with a warning, and `*` is any value. That is unless the table
/// is a locating array as it is written: then it was made that way.
pub(super) fn infer(
    sheet: &mut Sheet,
    columns: &[usize],
    strength: usize,
    are_named: bool,
) -> Result<(Model, Vec<Cells>)> {
    let apart = columns
        .iter()
        .map(|&column| Column::read(sheet, column, are_named));
    let apart: Vec<Column> = apart.collect::<Result<_>>()?;
    let mut warnings: Vec<String> = Vec::new();
    let merged = apart.iter().map(|column| column.merged(&mut warnings));
    let merged: Vec<Column> = merged.collect();
    let (model, lines) = assemble(sheet, &apart, |_| None)?;
    let is_plain = warnings.is_empty() && apart.iter().all(|column| column.mark().is_none());
    if is_plain || verify(&model, strength, &any_value::filled(&model, &lines)?).is_ok() {
        return Ok((model, lines));
    }
    sheet.warnings.append(&mut warnings);
    assemble(sheet, &merged, Column::mark)
}

/// A parameter as found in a sheet.
struct Column {
    name: String,
    labels: Vec<String>,
    /// For each record, the place of its label.
    cells: Vec<usize>,
}

impl Column {
    fn read(sheet: &Sheet, column: usize, is_named: bool) -> Result<Self> {
        if sheet.title(column).is_empty() {
            let message = "this column has values but no title; give it one, or use --parameters";
            return Err(sheet.error_at(&sheet.header, column, message));
        }
        let mut blanks = sheet.records.iter().filter(|r| !r.is_filled(column));
        if let Some(record) = blanks.next() {
            let others = match blanks.count() {
                0 => String::new(),
                1 => ", as is one more in this column".to_owned(),
                more => format!(", as are {more} more in this column"),
            };
            let mut message =
                format!("the cell is empty{others}; write its value, or a word such as `none`");
            if !is_named {
                message += ". If the column is no parameter, name those that are with --parameters";
            }
            return Err(sheet.error_at(record, column, &message));
        }
        let labels = sheet.records.iter().map(|r| label(r.cell(column)));
        Ok(Self::new(sheet.title(column), labels.collect()))
    }

    /// Numbers come in their order and `false` before `true`, but other labels as they appear.
    fn new(name: &str, cells: Vec<String>) -> Self {
        let mut places: HashMap<&str, usize> = HashMap::new();
        let mut labels: Vec<&str> = cells.iter().map(String::as_str).collect();
        labels.retain(|label| places.insert(label, 0).is_none());
        let rank = |label: &str| match label.parse::<bool>() {
            Ok(flag) => Some(f64::from(flag)),
            Err(_) => label.parse::<f64>().ok().filter(|n| n.is_finite()),
        };
        if labels
            .iter()
            .all(|&label| label == MARK || rank(label).is_some())
        {
            labels.sort_by(|a, b| rank(a).unwrap_or(0.0).total_cmp(&rank(b).unwrap_or(0.0)));
        }
        places.extend(labels.iter().copied().zip(0..));
        Self {
            name: name.to_owned(),
            labels: labels.iter().map(|&label| label.to_owned()).collect(),
            cells: cells.iter().map(|cell| places[cell.as_str()]).collect(),
        }
    }

    /// The place of a `*` that stands for any value. Among operators or patterns, it is one of them.
    fn mark(&self) -> Option<usize> {
        let is_word =
            |label: &String| label.contains(char::is_alphanumeric) && !label.contains(MARK);
        let others = || self.labels.iter().filter(|label| *label != MARK);
        let place = self.labels.iter().position(|label| label == MARK);
        place.filter(|_| others().count() > 1 && others().all(is_word))
    }

    /// The same, with each spelling replaced by the commonest that folds to the same text.
    fn merged(&self, warnings: &mut Vec<String>) -> Self {
        let mut counts: Vec<usize> = vec![0; self.labels.len()];
        self.cells.iter().for_each(|&place| counts[place] += 1);
        let mut places: Vec<usize> = (0..counts.len()).collect();
        places.sort_by_key(|&place| std::cmp::Reverse(counts[place]));
        let mut commonest: HashMap<String, &str> = HashMap::new();
        let mut spellings: Vec<&str> = vec![""; counts.len()];
        for place in places {
            let label = &self.labels[place];
            spellings[place] = commonest.entry(fold(label)).or_insert(label);
        }
        let pairs = self.labels.iter().zip(&spellings);
        let changed = pairs.filter(|(label, spelling)| label != spelling);
        if changed.clone().next().is_some() {
            warnings.push(format!(
                "in {}, read {} as {}; if they are different values, list them in a --model file",
                quote(&self.name),
                list(changed.clone().map(|pair| pair.0.as_str())),
                list(changed.map(|pair| *pair.1)),
            ));
        }
        let cells = self.cells.iter().map(|&place| spellings[place].to_owned());
        Self::new(&self.name, cells.collect())
    }
}

/// A cell without what is never meant: spaces round it, a spreadsheet's `TRUE`, separate accents.
fn label(cell: &str) -> String {
    let text = cell.trim();
    let mut flags = ["false", "true"].into_iter();
    let flag = flags.find(|flag| flag.eq_ignore_ascii_case(text));
    flag.unwrap_or(text).nfc().collect()
}

/// `mark` gives the place among a column's labels of one that stands for any value.
fn assemble(
    sheet: &Sheet,
    columns: &[Column],
    mark: fn(&Column) -> Option<usize>,
) -> Result<(Model, Vec<Cells>)> {
    let mut parameters: Vec<Parameter> = Vec::new();
    let mut lines: Vec<Cells> = vec![Cells::new(); sheet.records.len()];
    for column in columns {
        let mark = mark(column);
        let labels = column
            .labels
            .iter()
            .filter(|label| mark.is_none() || *label != MARK);
        parameters.push(Parameter::new(&column.name, labels));
        for (cells, &place) in lines.iter_mut().zip(&column.cells) {
            cells.push(match mark {
                Some(mark) if place == mark => None,
                Some(mark) if place > mark => Some(place as Value - 1),
                _ => Some(place as Value),
            });
        }
    }
    let model = Model::new(parameters, Vec::new());
    Ok((
        model.map_err(|error| sheet.header_error(&error.to_string()))?,
        lines,
    ))
}
