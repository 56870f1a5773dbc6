//! Turns the rules into the exclusions of a model.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};
use la_runtime::{Condition, Interaction, Model, Value};

use super::{Forbidden, Origin, Rules};
use crate::features::columns::Columns;
use crate::features::graph::Graph;
use crate::features::predicate::Predicate;
use crate::features::{OFF, ON};
use crate::files::spelling;

impl Rules {
    /// A model of `columns` that allows some build. A feature that none of them enables counts as off.
    pub fn model(&self, columns: &Columns, graph: &Graph<'_>) -> Result<Model> {
        let mut exclusions: Vec<Condition> = Vec::new();
        let mut origins: Vec<Origin> = Vec::new();
        for rule in &self.rules {
            for case in rule.forbids.cases(columns, graph) {
                if let (0, Forbidden::Features(terms)) = (case.strength(), &rule.forbids) {
                    bail!(
                        "{} forbids every build without {}; take one of them out of --exclude-features",
                        cite([rule.origin]),
                        spelling::list(terms.iter().map(|(name, _)| name.as_str()))
                    );
                }
                exclusions.push(Condition::from(&case));
                origins.push(rule.origin);
            }
        }
        exclusions.extend(columns.implications());

        let model = Model::new(columns.parameters(), exclusions)?;
        if let Some(conflict) = model.conflicting_exclusions() {
            let written = conflict
                .iter()
                .filter_map(|&index| origins.get(index).copied());
            let enabling = match written.clone().count() < conflict.len() {
                true => ", given which features enable which",
                false => "",
            };
            bail!(
                "no build is left by {}{enabling}; remove or narrow a rule",
                cite(written)
            );
        }
        Ok(model)
    }

    /// A warning for each feature that `model` has always on or always off, unless a rule about that
    /// feature alone shows that this is meant.
    pub fn fixed_features(&self, model: &Model, graph: &Graph<'_>) -> Vec<String> {
        let mut meant: BTreeSet<&str> = BTreeSet::new();
        for rule in &self.rules {
            match &rule.forbids {
                Forbidden::Features(terms) => match &terms[..] {
                    [(name, false)] => meant.extend(graph.closure([name.as_str()])),
                    [(name, true)] => meant.extend([name.as_str()]),
                    _ => {}
                },
                Forbidden::AllBut(_) => return Vec::new(),
                Forbidden::Empty => {}
            }
        }
        let warning = |(column, value): (usize, Value)| {
            let name = model.parameters()[column].name();
            let with = if value == ON { "with" } else { "without" };
            (!meant.contains(name)).then(|| format!("the rules leave no build {with} `{name}`"))
        };
        model
            .impossible_values()
            .into_iter()
            .filter_map(warning)
            .collect()
    }
}

impl Forbidden {
    fn cases(&self, columns: &Columns, graph: &Graph<'_>) -> Vec<Interaction> {
        match self {
            Self::Features(terms) => {
                let terms = terms
                    .iter()
                    .map(|(name, on)| columns.has_feature(name).is(*on));
                Predicate::all(terms).cases(true).to_vec()
            }
            Self::Empty if columns.len() == 0 => Vec::new(),
            Self::Empty => vec![Interaction::new(
                (0..columns.len()).map(|column| (column, OFF)),
            )],
            Self::AllBut(sets) => {
                let on =
                    |set: &Vec<String>| columns.within(&graph.closure(set.iter().map(|f| &**f)));
                complement(&sets.iter().map(on).collect::<Vec<_>>(), columns.len())
            }
        }
    }
}

/// Cases that match every row but those that have just one of `sets` on. Each starts like an
/// allowed row, and ends in the first value that none of those has there.
fn complement(sets: &[Interaction], width: usize) -> Vec<Interaction> {
    let mut starts: BTreeSet<Interaction> = BTreeSet::new();
    let mut strays: BTreeSet<Interaction> = BTreeSet::new();
    for set in sets {
        let mut start = Interaction::default();
        for column in 0..width {
            let value = set.get(column).unwrap_or(OFF);
            strays.insert(start.with(column, ON - value));
            start = start.with(column, value);
            starts.insert(start.clone());
        }
    }
    strays.difference(&starts).cloned().collect()
}

/// "rule 1 and rule 2 of `exclude`"
fn cite(origins: impl IntoIterator<Item = Origin>) -> String {
    let mut numbers: BTreeMap<&str, BTreeSet<usize>> = BTreeMap::new();
    for (list, number) in origins {
        numbers.entry(list).or_default().insert(number);
    }
    let phrase = |(list, numbers): (&str, BTreeSet<usize>)| {
        let rules: Vec<String> = numbers
            .iter()
            .map(|number| format!("rule {number}"))
            .collect();
        format!("{} of `{list}`", rules.join(" and "))
    };
    Vec::from_iter(numbers.into_iter().map(phrase)).join(" and ")
}
