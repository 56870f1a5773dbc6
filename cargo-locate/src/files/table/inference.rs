//! Which columns are parameters, when neither a model nor `--parameters` says.
//!
//! Both mistakes mislead. Without a real parameter, its faults are blamed on the others. With a
//! column that only reports on the runs, that column is the top suspect. So a column is left out
//! only for a reason that a warning can give, and in doubt it stays.

use std::collections::{HashMap, HashSet};

use la_runtime::diagnosis::Outcome;

use super::sheet::{Record, Sheet};
use crate::files::spelling::{fold, fold_name};

/// Titles of columns that number the rows.
const NUMBERING: &str = "# id no no. row run test case testcase";

/// Words in the titles of columns that people write in freely.
const NOTES: &str = "note notes comment comments remark remarks observation observations";

/// Words in the titles of columns that usually report on a run, but could be parameters.
const REPORTS: &str = "message error reason failure stderr details description \
                       bug ticket issue defect verdict outcome result actual exit";

/// What is written for a setting that is on or off, or ticked.
const SWITCHES: &str = "true false on off yes no y n 1 0 x ✓ ✔";

/// From this many rows on, a column in which most values occur once is a measurement, such as a
/// duration. In a shorter table a parameter can look like that too.
const MIN_ROWS_FOR_MEASUREMENTS: usize = 12;

#[derive(Clone, Copy)]
pub(super) enum Purpose<'a> {
    /// Only a column with a title such as `id` may go: an array must not pass by losing a faulty one.
    Verify,
    /// With the outcome of each record.
    Diagnose(&'a [Outcome]),
}

/// Of `candidates`, the columns that look like parameters. A warning names each of the others.
pub(super) fn parameters(sheet: &mut Sheet, candidates: &[usize], purpose: Purpose) -> Vec<usize> {
    let outcomes = match purpose {
        Purpose::Verify => &[],
        Purpose::Diagnose(outcomes) => outcomes,
    };
    let (mut kept, mut warnings): (Vec<Profile>, Vec<String>) = (Vec::new(), Vec::new());
    for &column in candidates {
        let profile = Profile::of(sheet, column, outcomes);
        let is_unused = profile.values.is_empty();
        if is_unused && profile.title.is_empty() {
            continue;
        }
        let is_usual = profile.title.is_empty()
            || has(NUMBERING, &fold_name(profile.title))
            || has_word(profile.title, NOTES);
        let may_go = matches!(purpose, Purpose::Diagnose(_)) || is_unused || is_usual;
        match profile.reason_to_drop().filter(|_| may_go) {
            None => kept.push(profile),
            Some(reason) => warnings.push(format!(
                "left out {}, as {reason}; if it is a parameter, say so with --parameters",
                sheet.cite(column)
            )),
        }
    }

    // A parameter can be the whole cause, but then its values were tried with all the others.
    let is_suspicious = |one: &&Profile| {
        let mut others = kept.iter().filter(|other| other.column != one.column);
        one.follows_outcome() && !others.all(|other| one.meets_every_value_of(other, sheet))
    };
    warnings.extend(kept.iter().find(is_suspicious).map(|profile| {
        format!(
            "{} alone separates the failing rows from the passing ones; if it is a result of the \
             runs, name the other columns with --parameters",
            sheet.cite(profile.column)
        )
    }));
    let columns = kept.iter().map(|profile| profile.column).collect();
    sheet.warnings.append(&mut warnings);
    columns
}

/// Whether a column with this title may say why a row failed.
pub(super) fn is_message_title(title: &str) -> bool {
    has_word(title, NOTES) || has_word(title, "message error reason stderr details")
}

/// What the cells of one column hold.
struct Profile<'a> {
    column: usize,
    title: &'a str,
    rows: usize,
    filled: usize,
    /// The line of the first empty cell, and whether that is in the first row.
    first_blank: Option<(usize, bool)>,
    values: HashMap<&'a str, Tally>,
}

/// The rows that hold one value.
#[derive(Default)]
struct Tally {
    rows: usize,
    passed: usize,
    failed: usize,
}

impl<'a> Profile<'a> {
    fn of(sheet: &'a Sheet, column: usize, outcomes: &[Outcome]) -> Self {
        let mut values: HashMap<&str, Tally> = HashMap::new();
        let mut first_blank = None;
        for (row, record) in sheet.records.iter().enumerate() {
            let text = record.cell(column).trim();
            if text.is_empty() {
                first_blank.get_or_insert((record.line, row == 0));
                continue;
            }
            let tally = values.entry(text).or_default();
            tally.rows += 1;
            tally.passed += usize::from(outcomes.get(row) == Some(&Outcome::Passed));
            tally.failed += usize::from(outcomes.get(row) == Some(&Outcome::Failed));
        }
        Self {
            column,
            title: sheet.title(column),
            rows: sheet.records.len(),
            filled: values.values().map(|tally| tally.rows).sum(),
            first_blank,
            values,
        }
    }

    /// Why this does not look like a parameter. One that has an empty cell and stays is refused
    /// later, with its line, since the cell could mean "none", "unknown" or "as above".
    fn reason_to_drop(&self) -> Option<String> {
        let is_switch = self.values.keys().all(|text| has(SWITCHES, &fold(text)));
        let is_note = has_word(self.title, NOTES) && !is_switch;
        let is_report = has_word(self.title, REPORTS);
        let singles = self.values.values().filter(|tally| tally.rows == 1).count();
        let never_repeats = singles == self.filled;

        if let Some((line, starts_blank)) = self.first_blank {
            // Cells that were merged leave a value at the top, and another further down.
            let may_be_merged = !starts_blank && self.filled > 1 && 2 * self.filled <= self.rows;
            let is_on_failures_only = self.values.values().all(|tally| tally.passed == 0)
                && self.values.values().any(|tally| tally.failed > 0);
            let is_aside = self.title.is_empty()
                || is_note
                || is_report
                || self.filled == 0
                || (!is_switch && (is_on_failures_only || (never_repeats && !may_be_merged)));
            if is_aside {
                return Some(format!("it has an empty cell on line {line}"));
            }
        } else if never_repeats {
            return Some("it never repeats a value".to_owned());
        }
        let has_sentence = self
            .values
            .keys()
            .any(|text| text.split_whitespace().count() > 2);
        let reason = if is_note {
            "its title says that it holds notes"
        } else if is_report && (self.follows_outcome() || has_sentence) {
            "it seems to report how each run went"
        } else if self.rows >= MIN_ROWS_FOR_MEASUREMENTS && 2 * singles > self.rows {
            "it hardly ever repeats a value"
        } else {
            return None;
        };
        Some(reason.to_owned())
    }

    /// Whether some rows passed and some failed, and each value is in rows of one kind only.
    fn follows_outcome(&self) -> bool {
        let tallies = || self.values.values();
        tallies().all(|tally| tally.passed == 0 || tally.failed == 0)
            && tallies().any(|tally| tally.passed > 0)
            && tallies().any(|tally| tally.failed > 0)
    }

    /// Whether each value here is in some row with each value of `other`.
    fn meets_every_value_of(&self, other: &Self, sheet: &'a Sheet) -> bool {
        let pair = |r: &'a Record| (r.cell(self.column).trim(), r.cell(other.column).trim());
        let pairs: HashSet<(&str, &str)> = sheet.records.iter().map(pair).collect();
        pairs.len() >= self.values.len() * other.values.len()
    }
}

/// Whether `word` is in a `list` that is separated by spaces.
fn has(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Whether `title` starts or ends with a word of `list`, as `Tester notes` and `exit_code` do.
fn has_word(title: &str, list: &str) -> bool {
    let folded = fold(title);
    let mut words = folded
        .split(|c: char| !c.is_alphanumeric())
        .filter(|w| !w.is_empty());
    let ends = [words.next(), words.next_back()];
    ends.into_iter().flatten().any(|word| has(list, word))
}
