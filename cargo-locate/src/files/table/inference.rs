//! Which columns are parameters, when neither a model nor `--parameters` says.
//!
//! Both mistakes mislead. Without a real parameter, its faults are blamed on the others. With a
//! column that only reports on the runs, that column is the top suspect. So a column is left out
//! only for a reason that a warning can give, and in doubt it stays.

use std::collections::HashMap;

use la_runtime::diagnosis::Outcome;

use super::sheet::Sheet;
use crate::files::spelling::{fold, fold_name};

/// Titles of columns that number the rows.
const NUMBERING: &str = "# id no no. row run test case testcase";

/// Words in the titles of columns that people write in freely.
const NOTES: &str = "note notes comment comments remark remarks observation observations";

/// Words in the titles of columns that usually report on a run, but could be parameters.
const REPORTS: &str = "message error reason failure stderr details description \
                       bug ticket issue defect verdict outcome result actual exit";

/// Words in the titles of columns that time or identify the runs in a long history, where rounded
/// durations and the ids of builds repeat as a parameter's values do.
const HISTORY: &str = "date day time timestamp started finished duration elapsed seconds secs ms \
                       id run build job commit sha revision";

/// A column with such a title and no more values than this stays, as `timeout_ms` or `build_type`
/// should. People seldom give a setting more, and a history that is worth reading has far more.
const MAX_SETTINGS: usize = 20;

/// What is written for a setting that is on or off, or ticked.
const SWITCHES: &str = "true false on off yes no y n 1 0 x ✓ ✔";

/// From this many rows on, a column in which most values occur once is a measurement, such as a
/// duration. In a shorter table a parameter can look like that too.
const MIN_ROWS_FOR_MEASUREMENTS: usize = 12;

/// A pair of values with less than this part of an even share of the rows was not tried on purpose.
/// Generated rows are seldom so uneven, and stray failures are far rarer still.
const MAX_IMBALANCE: usize = 4;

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
    let profiles = candidates.iter().map(|&c| Profile::of(sheet, c, outcomes));
    let profiles = profiles.filter(|profile| profile.filled > 0 || !profile.title.is_empty());
    let profiles: Vec<Profile> = profiles.collect();
    // The columns that are parameters beyond doubt, by which the others are judged.
    let is_plain = |p: &&Profile| !p.may_be_report() && p.reason_to_drop(|| false).is_none();
    let plain: Vec<&Profile> = profiles.iter().filter(is_plain).collect();
    // A parameter can be the whole cause, but then its values were tried with all the others.
    let mirrors_outcome = |one: &Profile| {
        let mut others = plain.iter().filter(|other| other.column != one.column);
        one.follows_outcome() && !others.all(|other| one.is_crossed_with(other, sheet))
    };

    let (mut kept, mut warnings): (Vec<&Profile>, Vec<String>) = (Vec::new(), Vec::new());
    for profile in &profiles {
        let may_go = matches!(purpose, Purpose::Diagnose(_))
            || profile.filled == 0
            || profile.title.is_empty()
            || has(NUMBERING, &fold_name(profile.title))
            || is_notes_title(profile.title);
        let reason = profile.reason_to_drop(|| mirrors_outcome(profile));
        match reason.filter(|_| may_go) {
            None => kept.push(profile),
            Some(reason) => warnings.push(format!(
                "left out {}, as {reason}; if it is a parameter, say so with --parameters",
                sheet.cite(profile.column)
            )),
        }
    }
    warnings.extend(kept.iter().find(|p| mirrors_outcome(p)).map(|profile| {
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
    fn reason_to_drop(&self, mirrors_outcome: impl Fn() -> bool) -> Option<String> {
        let is_switch = self.values.keys().all(|text| has(SWITCHES, &fold(text)));
        let is_note = is_notes_title(self.title) && !is_switch;
        let is_report = self.may_be_report();
        let singles = self.values.values().filter(|tally| tally.rows == 1).count();
        let never_repeats = singles == self.filled;

        if let Some((line, starts_blank)) = self.first_blank {
            let is_sparse = 2 * self.filled <= self.rows;
            // Cells that were merged leave a value at the top, and another further down.
            let may_be_merged = !starts_blank && self.filled > 1 && is_sparse;
            let is_on_failures_only = self.values.values().all(|tally| tally.passed == 0)
                && self.values.values().any(|tally| tally.failed > 0);
            let is_aside = self.title.is_empty()
                || is_note
                || (is_report && (is_sparse || is_on_failures_only))
                || self.filled == 0
                || (!is_switch && (is_on_failures_only || (never_repeats && !may_be_merged)));
            if is_aside {
                return Some(format!("it has an empty cell on line {line}"));
            }
        } else if never_repeats {
            return Some("it never repeats a value".to_owned());
        }
        let has_prose = self.has_prose();
        let reason = if is_note {
            "its title says that it holds notes"
        } else if (is_report && has_prose) || ((is_report || has_prose) && mirrors_outcome()) {
            "it seems to report how each run went"
        } else if self.values.len() > MAX_SETTINGS && is_history_title(self.title) {
            "it seems to time or identify the runs"
        } else if self.rows >= MIN_ROWS_FOR_MEASUREMENTS && 2 * singles > self.rows {
            "it hardly ever repeats a value"
        } else {
            return None;
        };
        Some(reason.to_owned())
    }

    /// Whether the title fits a report on each run. `error_mode` does, and is a parameter.
    fn may_be_report(&self) -> bool {
        has_word(self.title, REPORTS) || has_word(self.title, NOTES)
    }

    /// Whether some cell reads as a sentence, which `Windows Server 2019` and `-O2 -g -s` do not.
    fn has_prose(&self) -> bool {
        let is_word = |word: &&str| {
            let word = word.trim_end_matches(['.', ',', ':', '!']);
            !word.is_empty() && word.chars().all(char::is_lowercase)
        };
        let is_prose = |text: &&str| {
            let words = text.split_whitespace();
            words.clone().count() > 2 && words.filter(is_word).count() > 1
        };
        self.values.keys().any(is_prose)
    }

    /// Whether some rows passed and some failed, and each value is in rows of one kind only.
    fn follows_outcome(&self) -> bool {
        let tallies = || self.values.values();
        tallies().all(|tally| tally.passed == 0 || tally.failed == 0)
            && tallies().any(|tally| tally.passed > 0)
            && tallies().any(|tally| tally.failed > 0)
    }

    /// Whether each value here was tried with each value of `other`, and not just by a stray run.
    fn is_crossed_with(&self, other: &Self, sheet: &Sheet) -> bool {
        let mut counts: HashMap<(&str, &str), usize> = HashMap::new();
        for record in &sheet.records {
            let [own, others] = [self, other].map(|p| record.cell(p.column).trim());
            *counts.entry((own, others)).or_default() += 1;
        }
        let pairs = self.values.len() * other.values.len();
        let is_common = |&&count: &&usize| count * pairs * MAX_IMBALANCE >= self.rows;
        counts.values().filter(is_common).count() >= pairs
    }
}

/// Whether `word` is in a `list` that is separated by spaces.
fn has(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Whether `title` starts or ends with a word of `list`, as `Tester notes` and `exit_code` do.
fn has_word(title: &str, list: &str) -> bool {
    outer_words(title).iter().any(|word| has(list, word))
}

/// `Tester comment` and `Notes from QA` are titles of notes, but `comment_style` is not.
fn is_notes_title(title: &str) -> bool {
    let [first, last] = outer_words(title);
    has(NOTES, &last) || (has(NOTES, &first) && first.ends_with('s'))
}

/// `Build ID` and `duration (s)` are such titles, but `time_zone` and `build_target` are not.
fn is_history_title(title: &str) -> bool {
    let [first, last] = outer_words(title);
    has(HISTORY, &last) || (has(HISTORY, &first) && has("s at no number", &last))
}

/// The first and the last word of `title`, in lower case.
fn outer_words(title: &str) -> [String; 2] {
    let folded = fold(title);
    let words = folded.split(|c: char| !c.is_alphabetic());
    let mut words = words.filter(|word| !word.is_empty());
    [words.clone().next(), words.next_back()].map(|word| word.unwrap_or_default().to_owned())
}
