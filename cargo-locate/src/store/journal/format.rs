//! A journal on disk: JSON Lines, with the plan first and then a line for each run.
//!
//! Readers pass over fields that they do not know, so fields can be added within a version.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};
use la_runtime::diagnosis::Outcome;
use la_runtime::{Condition, Interaction, Model, Parameter, Row, Value};
use serde::{Deserialize, Serialize};

use super::{Circumstances, Entry, Journal, Plan};
use crate::store::{Location, Subject};
use crate::terminal::partition::Partition;

pub const EXTENSION: &str = ".journal.jsonl";

/// The version that this release writes, and the newest that it reads.
const VERSION: u64 = 1;

const SUBJECTS: [(Subject, &str); 2] = [
    (Subject::Features, "features"),
    (Subject::Command, "command"),
];

const OUTCOMES: [(Outcome, &str); 6] = [
    (Outcome::Passed, "passed"),
    (Outcome::Failed, "failed"),
    (Outcome::Skipped, "skipped"),
    (Outcome::Flaky, "flaky"),
    (Outcome::Unfinished, "unfinished"),
    (Outcome::NotRun, "not_run"),
];

#[derive(Serialize, Deserialize)]
struct FirstLine {
    version: u64,
    kind: String,
    name: String,
    package: Option<String>,
    /// A file, the number of a line, and its text.
    location: Option<(String, usize, Option<String>)>,
    parameters: Vec<(String, Vec<String>)>,
    exclusions: Vec<Vec<(usize, Vec<Value>)>>,
    #[serde(default)]
    is_pict: bool,
    strength: usize,
    rows: Vec<Vec<Value>>,
    repeatable: bool,
    baseline: Option<Vec<Value>>,
    likely_passes: Vec<Vec<Value>>,
    #[serde(default)]
    aims: Vec<Vec<(usize, Value)>>,
    #[serde(default)]
    rejected: Vec<Vec<(usize, Vec<Value>)>>,
    warnings: Vec<String>,
    /// Its number, from 0, and how many shares there are.
    share: Option<(usize, usize)>,
    circumstances: Circumstances,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum LaterLine {
    Run {
        row: Vec<Value>,
        outcome: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        message: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        command: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        symptom: Option<String>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        deliberate: bool,
    },
    Warning {
        warning: String,
    },
    End {
        finished: bool,
    },
}

pub fn first_line(journal: &Journal) -> String {
    let plan = journal.plan.clone();
    let numbers = |rows: &[Row]| rows.iter().map(|row| row.to_vec()).collect();
    line(&FirstLine {
        version: VERSION,
        kind: name_of(&SUBJECTS, plan.subject),
        name: plan.name,
        package: plan.package,
        location: plan.location.map(|at| (at.file, at.line, at.source)),
        parameters: (plan.model.parameters().iter())
            .map(|parameter| (parameter.name().to_owned(), parameter.labels().to_vec()))
            .collect(),
        exclusions: (plan.model.exclusions().iter())
            .map(|rule| rule.terms().to_vec())
            .collect(),
        is_pict: plan.is_pict,
        strength: plan.strength,
        rows: numbers(&plan.rows),
        repeatable: plan.repeatable,
        baseline: plan.baseline.map(|row| row.to_vec()),
        likely_passes: numbers(&plan.likely_passes),
        aims: plan.aims.iter().map(|aim| aim.cells().to_vec()).collect(),
        rejected: (plan.rejected.iter())
            .map(|case| case.terms().to_vec())
            .collect(),
        warnings: plan.warnings,
        share: journal.share.map(|share| (share.index, share.count)),
        circumstances: journal.circumstances.clone(),
    })
}

pub fn entry_line(entry: &Entry) -> String {
    let entry = entry.clone();
    line(&LaterLine::Run {
        row: entry.row.to_vec(),
        outcome: name_of(&OUTCOMES, entry.outcome),
        message: entry.message,
        command: entry.command,
        symptom: entry.symptom,
        deliberate: entry.deliberate,
    })
}

pub fn warning_line(warning: &str) -> String {
    let warning = warning.to_owned();
    line(&LaterLine::Warning { warning })
}

pub fn last_line() -> String {
    line(&LaterLine::End { finished: true })
}

fn line(value: &impl Serialize) -> String {
    // Only a path that is not Unicode can fail, and its journal then reads as damaged.
    serde_json::to_string(value).unwrap_or_default() + "\n"
}

pub fn read(path: &Path) -> Result<Journal> {
    let cannot_read = || format!("cannot read `{}`", path.display());
    let bytes = fs::read(path).with_context(cannot_read)?;
    parse(&String::from_utf8_lossy(&bytes)).with_context(cannot_read)
}

fn parse(text: &str) -> Result<Journal> {
    const DAMAGED: &str = "it is damaged; run its command again";
    let mut lines = (text.trim_start_matches('\u{feff}').split_inclusive('\n'))
        .filter(|line| !line.trim().is_empty());
    let first: serde_json::Value = (lines.next())
        .and_then(|line| serde_json::from_str(line).ok())
        .context(DAMAGED)?;
    if let Some(version) = first["version"].as_u64().filter(|&found| found > VERSION) {
        bail!(
            "it has format {version}, and this release reads up to {VERSION}; update cargo-locate"
        );
    }
    let first = serde_json::from_value(first).ok();
    let mut journal = first.and_then(empty_journal).context(DAMAGED)?;
    for line in lines {
        match serde_json::from_str(line) {
            Ok(LaterLine::End { finished }) => journal.is_finished = finished,
            Ok(LaterLine::Warning { warning }) => journal.warn(warning),
            Ok(LaterLine::Run {
                row,
                outcome,
                message,
                command,
                symptom,
                deliberate,
            }) => journal.remember(Entry {
                row: checked_row(&journal.plan.model, row).context(DAMAGED)?,
                outcome: named(&OUTCOMES, &outcome).context(DAMAGED)?,
                message,
                command,
                symptom,
                deliberate,
            }),
            // A command that is killed may leave half a line. That run counts as not run.
            Err(_) if !line.ends_with('\n') => {}
            Err(_) => bail!(DAMAGED),
        }
    }
    Ok(journal)
}

fn empty_journal(first: FirstLine) -> Option<Journal> {
    let parameters =
        (first.parameters.into_iter()).map(|(name, labels)| Parameter::new(name, labels));
    let exclusions = first.exclusions.into_iter().map(Condition::new);
    let model = Model::new(parameters.collect(), exclusions.collect()).ok()?;
    let checked = |rows: Vec<Vec<Value>>| -> Option<Vec<Row>> {
        rows.into_iter()
            .map(|row| checked_row(&model, row))
            .collect()
    };
    let rejected: Vec<Condition> = first.rejected.into_iter().map(Condition::new).collect();
    let aims: Vec<Interaction> = first.aims.into_iter().map(Interaction::new).collect();
    // Making a model of them checks that they fit the parameters.
    let conditions = aims.iter().map(Condition::from).chain(rejected.clone());
    Model::new(model.parameters().to_vec(), conditions.collect()).ok()?;
    let plan = Plan {
        subject: named(&SUBJECTS, &first.kind)?,
        name: first.name,
        package: first.package,
        location: (first.location).map(|(file, line, source)| Location { file, line, source }),
        is_pict: first.is_pict,
        strength: first.strength,
        rows: checked(first.rows)?,
        repeatable: first.repeatable,
        baseline: checked(Vec::from_iter(first.baseline))?.pop(),
        likely_passes: checked(first.likely_passes)?,
        aims,
        rejected,
        warnings: first.warnings,
        model,
    };
    let is_sound =
        first.version == VERSION && first.share.is_none_or(|(index, count)| index < count);
    let share = first.share.map(|(index, count)| Partition { index, count });
    is_sound.then(|| Journal::new(plan, first.circumstances, share))
}

fn checked_row(model: &Model, row: Vec<Value>) -> Option<Row> {
    let levels = model.levels();
    let fits = row.len() == levels.len()
        && (row.iter().zip(levels)).all(|(&value, &level)| usize::from(value) < level);
    fits.then(|| row.into())
}

fn name_of<T: PartialEq>(names: &[(T, &str)], value: T) -> String {
    let found = names.iter().find(|(known, _)| *known == value);
    found.map_or("", |(_, name)| name).to_owned()
}

fn named<T: Copy>(names: &[(T, &str)], name: &str) -> Option<T> {
    let found = names.iter().find(|(_, known)| *known == name);
    found.map(|&(value, _)| value)
}
