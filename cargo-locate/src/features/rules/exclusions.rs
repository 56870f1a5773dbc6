//! Turns the rules into the exclusions and the known failures of a model.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};
use la_runtime::{Condition, Interaction, Known, Model, Row, Value};

use super::{Forbidden, Origin, Rule, Rules, Terms};
use crate::features::columns::{Columns, cells};
use crate::features::graph::Graph;
use crate::features::predicate::{Predicate, join};
use crate::features::{OFF, ON};
use crate::files::spelling;

/// The parameters and the target that rules are applied to.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a> {
    pub columns: &'a Columns,
    pub graph: &'a Graph<'a>,
    pub target: &'a str,
}

impl Scope<'_> {
    /// The columns that are on when Cargo is asked for `features`.
    pub fn asking_for(&self, features: &[String]) -> Interaction {
        self.columns
            .within(&self.graph.closure(features.iter().map(String::as_str)))
    }

    /// The same, with every other column off.
    pub fn row_asking_for(&self, features: &[String]) -> Row {
        let on = self.asking_for(features);
        (0..self.columns.len())
            .map(|column| on.get(column).unwrap_or(OFF))
            .collect()
    }
}

impl Rules {
    /// A model that allows some build. A feature that no column enables counts as off.
    pub fn model(&self, scope: Scope<'_>) -> Result<Model> {
        let mut exclusions: Vec<Condition> = Vec::new();
        let mut origins: Vec<Origin> = Vec::new();
        for rule in &self.rules {
            for case in self.cases(rule, scope) {
                if let (0, Forbidden::Resolved(terms)) = (case.strength(), &rule.forbids)
                    && !terms.features.is_empty()
                {
                    bail!(
                        "{} forbids every build without {}; stop leaving one of them out",
                        cite([rule.origin]),
                        spelling::list(terms.features.iter().map(|(name, _)| name.as_str()))
                    );
                } else if case.strength() == 0 {
                    bail!(
                        "no build for `{}` is left by {}",
                        scope.target,
                        cite([rule.origin])
                    );
                }
                exclusions.push(Condition::from(&case));
                origins.push(rule.origin);
            }
        }
        exclusions.extend(scope.columns.implications());

        let model = Model::new(scope.columns.parameters(), exclusions)?;
        if let Some(conflict) = model.conflicting_exclusions() {
            let written = conflict
                .iter()
                .filter_map(|&index| origins.get(index).copied());
            let enabling = if written.clone().count() < conflict.len() {
                ", given which features enable which"
            } else {
                ""
            };
            bail!(
                "no build is left by {}{enabling}; remove or narrow a rule",
                cite(written)
            );
        }
        Ok(model)
    }

    /// What `rule` forbids. A set that must be built is exempt from other tools' rules.
    fn cases(&self, rule: &Rule, scope: Scope<'_>) -> Vec<Interaction> {
        let cases = rule.forbids.cases(scope);
        if !matches!(rule.origin, Origin::Tool(_)) {
            return cases;
        }
        let exempt: Vec<Row> = self
            .extra_builds
            .iter()
            .map(|set| scope.row_asking_for(set))
            .collect();
        let sparing = |case: Interaction| -> Vec<Interaction> {
            let spared = exempt.iter().filter(|row| case.is_in(row));
            complement(spared.collect())
                .iter()
                .filter_map(|rest| join(&case, rest))
                .collect()
        };
        cases.into_iter().flat_map(sparing).collect()
    }

    /// For each known failure, the conditions on `model` that some build can meet.
    pub fn known_conditions(&self, model: &Model, scope: Scope<'_>) -> Vec<Vec<Condition>> {
        let conditions = |(_, ways): &(Known, Vec<Terms>)| {
            let cases = ways.iter().flat_map(|terms| terms.cases(scope));
            let possible = cases.filter(|case| model.is_possible(case));
            possible.map(|case| Condition::from(&case)).collect()
        };
        self.known.iter().map(conditions).collect()
    }

    /// `model`, less the builds that are known to fail.
    pub fn outside_known(&self, model: Model, scope: Scope<'_>) -> Result<Model> {
        let known = self.known().zip(self.known_conditions(&model, scope));
        let known = known.filter_map(|(known, conditions)| restate(known, conditions));
        Ok(model.with_known(known.collect())?.outside_known())
    }

    /// A warning for each feature that `model` has always on or always off, unless a rule about that
    /// feature alone shows that this is meant.
    pub fn fixed_features(&self, model: &Model, graph: &Graph<'_>) -> Vec<String> {
        let mut meant: BTreeSet<&str> = BTreeSet::new();
        for rule in &self.rules {
            match &rule.forbids {
                Forbidden::Resolved(terms) => match &terms.features[..] {
                    [(name, false)] => meant.extend(graph.closure([name.as_str()])),
                    [(name, true)] => meant.extend([name.as_str()]),
                    _ => {}
                },
                Forbidden::Asked(set) if set.is_empty() => return Vec::new(),
                _ => {}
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

/// `known` with these `conditions` in place of its own, if there are any.
pub fn restate(known: &Known, conditions: Vec<Condition>) -> Option<Known> {
    if conditions.is_empty() {
        return None;
    }
    let mut restated = Known::new(known.reason(), known.rule(), conditions);
    if let Some(text) = known.message_part() {
        restated = restated.says(text);
    }
    Some(if known.is_strict() {
        restated
    } else {
        restated.sometimes()
    })
}

impl Terms {
    pub(super) fn cases(&self, scope: Scope<'_>) -> Vec<Interaction> {
        let terms = self.features.iter();
        let terms = terms.map(|(name, on)| scope.columns.has_feature(name).is(*on));
        let applies = Predicate::constant(self.applies_to(scope.target));
        Predicate::all(terms.chain([applies])).cases(true).to_vec()
    }
}

impl Forbidden {
    fn cases(&self, scope: Scope<'_>) -> Vec<Interaction> {
        let columns = scope.columns;
        let case = match self {
            Self::Resolved(terms) => return terms.cases(scope),
            Self::Asked(set) => set.iter().try_fold(Interaction::default(), |so_far, name| {
                join(&so_far, &columns.asks_for(name)?)
            }),
            // Neither of these may take away the only build, or that of a feature alone.
            Self::Only(set) => {
                let row = scope.row_asking_for(set);
                row.contains(&OFF).then(|| cells(&row))
            }
            Self::Full => {
                let all = cells(&vec![ON; columns.len()]);
                (columns.shortest(&all).strength() > 1).then_some(all)
            }
        };
        case.into_iter().collect()
    }
}

/// Cases that match every row but `rows`. Each starts like one of them, and ends in the first value
/// that none of them has there.
fn complement(rows: Vec<&Row>) -> Vec<Interaction> {
    let mut starts: BTreeSet<Interaction> = BTreeSet::new();
    let mut strays = BTreeSet::from([Interaction::default()]);
    for row in rows {
        let mut start = Interaction::default();
        for (column, &value) in row.iter().enumerate() {
            strays.insert(start.with(column, ON - value));
            starts.insert(start.clone());
            start = start.with(column, value);
        }
        starts.insert(start);
    }
    strays.difference(&starts).cloned().collect()
}

/// "rule 1 and rule 2 of `exclude`"
fn cite(origins: impl IntoIterator<Item = Origin>) -> String {
    let mut numbers: BTreeMap<&str, BTreeSet<usize>> = BTreeMap::new();
    for origin in origins {
        match origin {
            Origin::Listed(list, number) => numbers.entry(list).or_default().extend([number]),
            Origin::Flag(name) | Origin::Tool(name) => {
                numbers.entry(name).or_default();
            }
        }
    }
    let phrase = |(list, numbers): (&str, BTreeSet<usize>)| {
        let rules: Vec<String> = numbers
            .iter()
            .map(|number| format!("rule {number}"))
            .collect();
        if rules.is_empty() {
            format!("`{list}`")
        } else {
            format!("{} of `{list}`", rules.join(" and "))
        }
    };
    numbers
        .into_iter()
        .map(phrase)
        .collect::<Vec<_>>()
        .join(" and ")
}
