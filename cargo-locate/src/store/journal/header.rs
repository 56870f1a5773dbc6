//! The start of a journal's file: its plan and circumstances, as JSON.
//!
//! Journals of version 1 start with the same fields, so a new one must have a default.

use la_runtime::{Condition, Interaction, Known, Model, Parameter, Row, Value};
use serde::{Deserialize, Serialize};

use super::{Circumstances, Journal, Plan};
use crate::store::{Location, Subject};
use crate::terminal::partition::Partition;

type Terms = Vec<(usize, Vec<Value>)>;

#[derive(Serialize, Deserialize)]
struct Header {
    kind: Subject,
    name: String,
    package: Option<String>,
    /// A file and the number of a line. Version 1 also has the text of that line.
    location: Option<(String, usize, Option<String>)>,
    parameters: Vec<(String, Vec<String>)>,
    exclusions: Vec<Terms>,
    #[serde(default)]
    known: Vec<StoredKnown>,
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
    rejected: Vec<Terms>,
    warnings: Vec<String>,
    /// Its number, from 0, and how many shares there are.
    share: Option<(usize, usize)>,
    circumstances: Circumstances,
    #[serde(default)]
    finished: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredKnown {
    reason: String,
    rule: String,
    when: Vec<Terms>,
    sometimes: bool,
    says: Option<String>,
}

impl From<&Known> for StoredKnown {
    fn from(known: &Known) -> Self {
        Self {
            reason: known.reason().to_owned(),
            rule: known.rule().to_owned(),
            when: known
                .conditions()
                .iter()
                .map(|it| it.terms().to_vec())
                .collect(),
            sometimes: !known.is_strict(),
            says: known.message_part().map(str::to_owned),
        }
    }
}

impl From<StoredKnown> for Known {
    fn from(stored: StoredKnown) -> Self {
        let when = stored.when.into_iter().map(Condition::new).collect();
        let known = Self::new(stored.reason, stored.rule, when);
        let known = if stored.sometimes {
            known.sometimes()
        } else {
            known
        };
        stored.says.into_iter().fold(known, Self::says)
    }
}

impl Journal {
    pub(super) fn header(&self) -> serde_json::Result<serde_json::Value> {
        let plan = self.plan.clone();
        let numbers = |rows: &[Row]| rows.iter().map(|row| row.to_vec()).collect();
        let terms = |all: &[Condition]| all.iter().map(|it| it.terms().to_vec()).collect();
        serde_json::to_value(Header {
            kind: plan.subject,
            name: plan.name,
            package: plan.package,
            location: plan.location.map(|at| (at.file, at.line, None)),
            parameters: (plan.model.parameters().iter())
                .map(|parameter| (parameter.name().to_owned(), parameter.labels().to_vec()))
                .collect(),
            exclusions: terms(plan.model.exclusions()),
            known: plan.model.known().iter().map(StoredKnown::from).collect(),
            is_pict: plan.is_pict,
            strength: plan.strength,
            rows: numbers(&plan.rows),
            repeatable: plan.repeatable,
            baseline: plan.baseline.map(|row| row.to_vec()),
            likely_passes: numbers(&plan.likely_passes),
            aims: plan.aims.iter().map(|aim| aim.cells().to_vec()).collect(),
            rejected: terms(&plan.rejected),
            warnings: plan.warnings,
            share: self.log.share().map(|share| (share.index, share.count)),
            circumstances: self.circumstances.clone(),
            finished: self.is_finished,
        })
    }

    /// A journal with no runs yet, unless the header is unsound.
    pub(in crate::store) fn from_header(header: serde_json::Value) -> Option<Self> {
        let header: Header = serde_json::from_value(header).ok()?;
        let parameters =
            (header.parameters.into_iter()).map(|(name, labels)| Parameter::new(name, labels));
        let exclusions = header.exclusions.into_iter().map(Condition::new);
        let model = Model::new(parameters.collect(), exclusions.collect()).ok()?;
        let model = model
            .with_known(header.known.into_iter().map(Known::from).collect())
            .ok()?;
        let checked = |rows: Vec<Vec<Value>>| -> Option<Vec<Row>> {
            let rows = rows.into_iter();
            rows.map(|row| checked_row(&model, row)).collect()
        };
        let rejected: Vec<Condition> = header.rejected.into_iter().map(Condition::new).collect();
        let aims: Vec<Interaction> = header.aims.into_iter().map(Interaction::new).collect();
        // Making a model of them checks that they fit the parameters.
        let conditions = aims.iter().map(Condition::from).chain(rejected.clone());
        Model::new(model.parameters().to_vec(), conditions.collect()).ok()?;
        let plan = Plan {
            subject: header.kind,
            name: header.name,
            package: header.package,
            location: (header.location).map(|(file, line, _)| Location { file, line }),
            is_pict: header.is_pict,
            strength: header.strength,
            rows: checked(header.rows)?,
            repeatable: header.repeatable,
            baseline: checked(header.baseline.into_iter().collect())?.pop(),
            likely_passes: checked(header.likely_passes)?,
            aims,
            rejected,
            warnings: header.warnings,
            model,
        };
        let share = (header.share).map(|(index, count)| Partition { index, count });
        let is_sound = share.is_none_or(|share| share.index < share.count);
        is_sound.then(|| Self {
            is_finished: header.finished,
            ..Self::new(plan, header.circumstances, share)
        })
    }
}

impl Plan {
    /// `values` as a row, if each parameter has its value.
    pub(in crate::store) fn checked_row(&self, values: Vec<Value>) -> Option<Row> {
        checked_row(&self.model, values)
    }
}

fn checked_row(model: &Model, row: Vec<Value>) -> Option<Row> {
    let levels = model.levels();
    let fits = row.len() == levels.len()
        && (row.iter().zip(levels)).all(|(&value, &level)| usize::from(value) < level);
    fits.then(|| row.into())
}
