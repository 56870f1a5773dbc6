//! `diagnose --table`: a diagnosis of rows that were run elsewhere and written down in a table.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::Result;
use la_runtime::diagnosis::{Diagnosis, Options, Outcome, Run, Verdict};
use la_runtime::{Model, Row};

use crate::files::table::{OutcomeArgs, RunTable, TableOptions};
use crate::report::{Report, Subject, SuiteReport};
use crate::store::log::{Kind, RunLog, RunResult, Site, panic_symptom};

/// Few enough to run by hand before asking again, as each outcome changes what is worth running.
const NEXT_ROWS: usize = 5;

/// Chance failures look like many causes that few runs hold. From this many causes on, those with
/// fewer than this many failures are worth running again. One or two faults seldom look like that.
const MANY_CAUSES: usize = 3;
const FEW_FAILURES: usize = 5;
/// The most of the next rows that are repeats, and how many repeats clear a test of being flaky.
/// One that fails half of the time gets through them once in 256.
const REPEATS_AT_ONCE: usize = 2;
const ENOUGH_REPEATS: usize = 8;

/// The flags of `diagnose --table`.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Tables")]
pub struct TableArgs {
    /// Diagnose the runs in this CSV file (or - for standard input), and not a project
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["suite", "confirm", "results", "expect_shards"])]
    table: Option<PathBuf>,

    #[command(flatten)]
    reading: TableOptions,

    #[command(flatten)]
    outcomes: OutcomeArgs,
}

impl TableArgs {
    /// The report on the table, if one was named. It is going to be written to `output`.
    pub fn report(&self, output: Option<&Path>) -> Result<Option<Report>> {
        let Some(path) = &self.table else {
            return Ok(None);
        };
        self.reading.protect(path, output)?;
        let table = RunTable::read(path, &self.reading, &self.outcomes)?;
        Ok(Some(Report {
            suites: vec![diagnose(&table)?],
            ..Report::default()
        }))
    }
}

fn diagnose(read: &RunTable) -> Result<SuiteReport> {
    let RunTable { table, runs, .. } = read;
    // This comes first, since it refuses a table that is too large to check.
    let mut warnings = read.warnings()?;
    let rows = runs.iter().map(|run| run.row.clone());
    let mut log = RunLog::new(table.model.clone(), table.strength, rows);
    let mut symptoms = symptoms(read);
    for (row, run) in runs.iter().enumerate() {
        let message = read.message(row).map(str::to_owned);
        let kind = Kind::new(run.outcome, symptoms.remove(&row));
        log.set_row(row, RunResult { kind, message });
    }
    let investigation = log.investigation(Options::default().undivided());
    let label = |row: usize, _: &Run| (format!("line {}", table.line(row)), None);
    let mut suite = super::log::diagnose(Subject::Table, table.name(), &log, &investigation, label);
    let mut next_rows = repeats(runs, &suite.diagnosis);
    if !next_rows.is_empty() {
        warnings.push(
            "some causes rest on a few runs that were never repeated, and a flaky test would look \
             the same; so the rows to run next include some that have already failed"
                .to_owned(),
        );
    }
    if !matches!(
        suite.diagnosis.verdict,
        Verdict::Passed | Verdict::Confirmed
    ) {
        let mut others = investigation.suggestions(NEXT_ROWS - next_rows.len());
        others.retain(|row| !next_rows.contains(row));
        next_rows.append(&mut others);
    }
    suite.is_pict = table.has_pict_model();
    suite.next_rows = next_rows;
    suite.warnings.extend(warnings);
    Ok(suite)
}

/// The symptom of each failing row: where it panicked, or else the shape of its message. There are
/// none if the messages look like people's remarks, which seldom repeat or are missing.
fn symptoms(read: &RunTable) -> HashMap<usize, String> {
    let failures = (read.runs.iter().enumerate()).filter(|(_, run)| run.outcome == Outcome::Failed);
    let symptom = |(row, run): (usize, &Run)| {
        let message = read.message(row)?;
        let shape = || shape(message, &read.table.model, &run.row);
        Some((row, panic_symptom(message).unwrap_or_else(shape)))
    };
    let symptoms: Option<HashMap<usize, String>> = failures.map(symptom).collect();
    let symptoms = symptoms.unwrap_or_default();
    let kinds: HashSet<&String> = symptoms.values().collect();
    let are_places = kinds.iter().all(|it| Site::parse(it).is_some());
    let are_telling = are_places || 2 * kinds.len() <= symptoms.len();
    tracing::debug!(
        are_telling,
        "the failures have {} kinds of message",
        kinds.len()
    );
    if are_telling {
        symptoms
    } else {
        HashMap::new()
    }
}

/// The words of a message's first line, but for numbers and the values of its `row`.
fn shape(message: &str, model: &Model, row: &Row) -> String {
    fn words(text: &str) -> impl Iterator<Item = String> {
        let words = text.split(|c: char| !c.is_alphanumeric());
        words.filter(|word| !word.is_empty()).map(str::to_lowercase)
    }
    let labels = model.parameters().iter().zip(row.iter());
    let values: HashSet<String> = labels
        .flat_map(|(it, &value)| words(it.label(value)))
        .collect();
    let varies = |word: &String| values.contains(word) || word.starts_with(char::is_numeric);
    let line = message.lines().next().unwrap_or_default();
    let steady: Vec<String> = words(line).filter(|word| !varies(word)).collect();
    steady.join(" ")
}

/// Failing rows to run again, where the causes may be chance and no outcomes have yet disagreed.
fn repeats(runs: &[Run], diagnosis: &Diagnosis) -> Vec<Row> {
    if diagnosis.causes.len() < MANY_CAUSES || !diagnosis.contradictions.is_empty() {
        return Vec::new();
    }
    let mut failures: HashMap<&Row, usize> = HashMap::new();
    for run in runs.iter().filter(|run| run.outcome == Outcome::Failed) {
        *failures.entry(&run.row).or_default() += 1;
    }
    let repeated = failures.values().filter(|&&count| count > 1).count();
    let thin = (diagnosis.causes.iter().rev()).filter(|cause| cause.inside.failed < FEW_FAILURES);
    let examples = thin.filter_map(|cause| Some(&runs[cause.examples.first()?.1].row));
    let unrepeated = examples.filter(|row| failures.get(row) == Some(&1));
    let count = ENOUGH_REPEATS.saturating_sub(repeated).min(REPEATS_AT_ONCE);
    unrepeated.take(count).cloned().collect()
}
