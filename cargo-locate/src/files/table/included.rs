//! `generate --include`: a table whose rows the new array must keep.

use std::path::Path;

use anyhow::{Result, bail};
use la_runtime::{Condition, Model, Parameter, Value};

use super::sheet::Sheet;
use super::values::CellReader;
use super::{columns, read_sheet};
use crate::files::model_file::ModelFile;
use crate::files::spelling::{WordIndex, fold_name, list, nearest, quote};

/// The rows of a table, as conditions on a model.
#[derive(Debug)]
pub struct Included {
    /// In the order of the file. A parameter is left free where its cell is empty or `*`, or it has no
    /// column, as in the table of a model that has since grown.
    pub rows: Vec<Condition>,
    pub warnings: Vec<String>,
}

impl Included {
    /// Reads the table at `path`. `file` is where `model` came from, if it was written down.
    pub fn read(path: &Path, model: &Model, file: Option<&ModelFile>) -> Result<Self> {
        let parameters = model.parameters();
        let names: Vec<&str> = parameters.iter().map(Parameter::name).collect();
        let mut sheet = read_sheet(path, &names, parameters.iter(), None)?;
        let found = find_columns(&mut sheet, &names)?;
        let may_be_empty = |place: usize| parameters[place].value("").is_some();
        if !found.iter().all(|&(place, _)| may_be_empty(place)) {
            sheet.records.retain(|record| !record.is_blank());
        }
        let used: Vec<usize> = found.iter().map(|pair| pair.1).collect();
        columns::check_widths(&sheet, &used)?;

        let reader = |&(place, column): &(usize, usize)| {
            let synonyms = file.map_or(&[][..], |file| file.synonyms(place));
            CellReader::new(column, &parameters[place], synonyms)
        };
        let readers: Vec<CellReader> = found.iter().map(reader).collect();
        let (mut rows, mut lines): (Vec<Condition>, Vec<usize>) = (Vec::new(), Vec::new());
        let (mut partial, mut remarks): (Vec<usize>, Vec<usize>) = (Vec::new(), Vec::new());
        let last_line = sheet.records.last().map(|record| record.line);
        for record in &sheet.records {
            let term = |(&(place, _), reader): (&(usize, usize), &CellReader)| {
                let value = reader.read(&sheet, record).transpose()?;
                Some(value.map(|value| (place, vec![value])))
            };
            let cells = (found.iter().zip(&readers))
                .filter(|&(&(place, column), _)| record.is_filled(column) || may_be_empty(place))
                .filter_map(term);
            // One cell can be a row that leaves the rest free, so it is a remark only if it is no value.
            let may_be_remark = (found.len() > 2 && record.filled().count() == 1)
                || (Some(record.line) == last_line && record.is_total());
            match cells.collect::<Result<Vec<(usize, Vec<Value>)>>>() {
                Ok(terms) if !terms.is_empty() => {
                    let is_empty = |&(place, column): &(usize, usize)| {
                        !record.is_filled(column) && !may_be_empty(place)
                    };
                    partial.extend(found.iter().any(is_empty).then_some(record.line));
                    rows.push(Condition::new(terms));
                    lines.push(record.line);
                }
                Err(error) if !may_be_remark => return Err(error),
                _ => remarks.push(record.line),
            }
        }
        columns::warn_of_remarks(&mut sheet, &remarks);
        if let Some(lines) = columns::cite_lines(&partial) {
            let warning = format!("any value may fill the empty cells on {lines}");
            sheet.warnings.push(warning);
        }

        refuse_excluded(&sheet.name, &rows, &lines, model, file)?;
        let in_file = |warning: &String| format!("{}: {warning}", sheet.name);
        let warnings = sheet.warnings.iter().map(in_file).collect();
        Ok(Self { rows, warnings })
    }
}

/// The place in `names` and the column of each parameter that the sheet has.
fn find_columns(sheet: &mut Sheet, names: &[&str]) -> Result<Vec<(usize, usize)>> {
    let titles: Vec<&str> = sheet.titles().collect();
    let index = WordIndex::of_names(titles.iter().copied());
    let folded: Vec<String> = titles.iter().map(|title| fold_name(title)).collect();
    let has_title = |name: &str| index.find(name).is_some() || folded.contains(&fold_name(name));
    let (present, absent): (Vec<usize>, Vec<usize>) =
        (0..names.len()).partition(|&place| has_title(names[place]));
    if present.is_empty() {
        let names = list(names.iter().copied());
        let message = format!("no column is named after a parameter; add a header with {names}");
        return Err(sheet.header_error(&message));
    }
    let present_names: Vec<&str> = present.iter().map(|&place| names[place]).collect();
    let found = columns::find(sheet, &present_names)?;

    // A misspelt title must not lose its column without a word.
    let absent = absent.iter().map(|&place| names[place]);
    for column in (0..sheet.header.width()).filter(|column| !found.contains(column)) {
        if let Some(name) = nearest(sheet.title(column), absent.clone()) {
            let message = format!(
                "the model has no such parameter; did you mean {}?",
                quote(name)
            );
            return Err(sheet.error_at(&sheet.header, column, &message));
        }
    }
    if present.len() < names.len() {
        let warning = format!(
            "there is no column for {}, so any value may go there",
            list(absent)
        );
        sheet.warnings.push(warning);
    }
    Ok(present.into_iter().zip(found).collect())
}

/// Refuses a row that the exclusions forbid, however its empty cells are filled.
fn refuse_excluded(
    name: &str,
    rows: &[Condition],
    lines: &[usize],
    model: &Model,
    file: Option<&ModelFile>,
) -> Result<()> {
    let Some(file) = file.filter(|_| !model.exclusions().is_empty()) else {
        return Ok(());
    };
    let Some(index) = model
        .clone()
        .with_includes(rows.to_vec())?
        .impossible_include()
    else {
        return Ok(());
    };
    let is_broken = |rule: &Condition| {
        let mut terms = rule.terms().iter();
        terms.all(|(c, values)| {
            rows[index]
                .values(*c)
                .is_some_and(|own| values.contains(&own[0]))
        })
    };
    let reason = match model.exclusions().iter().position(is_broken) {
        Some(rule) => file.cite(rule),
        None => "however its other cells are filled".to_owned(),
    };
    let line = lines[index];
    bail!("{name}, line {line}: this row is excluded ({reason}); remove it, or correct the model")
}
