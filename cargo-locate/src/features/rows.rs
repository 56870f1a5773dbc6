//! The rows to build: those of `cargo hack --each-feature`, and then as few more as make a locating
//! array of them.
//!
//! A row with a broad feature such as `full` on fixes most other features, so it tells little apart.
//! Such rows need only make each fault show, as the follow-ups will then locate it.

use std::collections::BTreeSet;
use std::slice;

use anyhow::Result;
use la_runtime::{Condition, Interaction, Limits, Model, PlanOptions, Row, plan_with};

use super::columns::{Columns, cells};
use super::first_fit::{self, Goal};
use super::{OFF, ON};

/// The builds that people try by hand, or with `cargo hack --each-feature`.
#[derive(Debug)]
pub struct UsualRows {
    /// No features, or as few as the rules allow.
    pub bare: Row,
    /// The default features, each feature alone, any other `sets`, and last all features.
    pub others: Vec<Row>,
}

impl UsualRows {
    /// A set that the rules forbid has no row. One that lacks something, such as a backend, gets
    /// that from the `default` features if it can.
    pub fn new(
        model: &Model,
        columns: &Columns,
        default: &Interaction,
        sets: &[Interaction],
    ) -> Self {
        let row = |set: &Interaction| {
            let others = (0..columns.len()).filter(|&column| default.get(column).is_none());
            let cells = set
                .cells()
                .iter()
                .copied()
                .chain(others.map(|column| (column, OFF)));
            let plain = first_fit::fewest_features(model, set)?;
            if plain.iter().filter(|&&value| value == ON).count() == set.strength() {
                return Some(plain);
            }
            first_fit::fewest_features(model, &Interaction::new(cells)).or(Some(plain))
        };
        let alone: Vec<Interaction> = (0..columns.len())
            .map(|column| columns.on(column))
            .collect();
        let all = model.nearest_row(&Interaction::default(), &[], &vec![ON; columns.len()]);
        let sets = [default].into_iter().chain(&alone).chain(sets);
        Self {
            bare: row(&Interaction::default()).expect("the model allows some build"),
            others: sets.filter_map(row).chain(all).collect(),
        }
    }
}

/// Rows for `model` that start with the `usual` ones, that are locating for `narrow`, the model of
/// some of its features, and that hold every possible choice of `strength` values.
pub fn plan(model: &Model, narrow: &Model, strength: usize, usual: &UsualRows) -> Result<Vec<Row>> {
    Limits::COMMAND.check(model.levels(), strength)?;
    let width = model.levels().len();
    let (located, broad): (Vec<usize>, Vec<usize>) =
        (0..width).partition(|&column| narrow.column(model.parameters()[column].name()).is_some());
    let mut rows: Vec<Row> = [slice::from_ref(&usual.bare), &usual.others].concat();

    let narrow_rows = (rows
        .iter()
        .filter(|row| broad.iter().all(|&column| row[column] == OFF)))
    .map(|row| located.iter().map(|&column| row[column]).collect::<Row>());
    let includes: BTreeSet<Condition> = (narrow_rows
        .filter(|row| !row.is_empty() && narrow.allows(row)))
    .map(|row| Condition::from(&cells(&row)))
    .collect();
    let narrow = narrow
        .clone()
        .with_includes(includes.into_iter().collect())?;
    let options = PlanOptions::default()
        .limits(Limits::COMMAND)
        .thorough(true);
    for row in plan_with(&narrow, strength, options)?.array().rows() {
        let values = Interaction::new(located.iter().copied().zip(row.iter().copied()));
        rows.extend(first_fit::fewest_features(model, &values));
    }
    let mut seen: BTreeSet<Row> = BTreeSet::new();
    rows.retain(|row| seen.insert(row.clone()));

    let mut missing: Vec<Interaction> = Vec::new();
    for &column in &broad {
        let others: Vec<usize> = (0..width).filter(|&other| other != column).collect();
        for value in [ON, OFF] {
            let start = Interaction::new([(column, value)]);
            extend(&start, &others, strength.min(width), &mut |wanted| {
                if !rows.iter().any(|row| wanted.is_in(row)) {
                    missing.push(wanted.clone());
                }
            });
        }
    }
    let goals = missing.iter().map(Goal::holding);
    first_fit::add_rows(model, goals.collect(), &mut rows, usize::MAX);
    Ok(rows)
}

/// Visits each choice of `strength` values that adds some of `columns` to `start`.
fn extend(
    start: &Interaction,
    columns: &[usize],
    strength: usize,
    visit: &mut impl FnMut(&Interaction),
) {
    if start.strength() == strength {
        return visit(start);
    }
    for (place, &column) in columns.iter().enumerate() {
        for value in [OFF, ON] {
            extend(
                &start.with(column, value),
                &columns[place + 1..],
                strength,
                visit,
            );
        }
    }
}
