//! The parameters of a package's model. Each turns on one feature, or a group of them.

use std::collections::BTreeSet;

use la_runtime::{Condition, Interaction, Parameter, Value};

use super::graph::Graph;
use super::predicate::Predicate;
use super::{OFF, ON};

#[derive(Debug)]
pub struct Columns(Vec<Column>);

#[derive(Debug)]
struct Column {
    /// Its features, as `--features` takes them.
    name: String,
    /// Those, and all that they enable.
    features: BTreeSet<String>,
    /// The other columns that Cargo turns on along with it.
    implied: BTreeSet<usize>,
}

impl Columns {
    /// Each of `names` is a feature, or several with commas between.
    pub fn new(names: &[String], graph: &Graph<'_>) -> Self {
        let column = |(own, name): (usize, &String)| {
            let features = graph.closure(name.split(','));
            let is_implied = |&other: &usize| {
                other != own
                    && names[other]
                        .split(',')
                        .all(|member| features.contains(member))
            };
            Column {
                name: name.clone(),
                implied: (0..names.len()).filter(is_implied).collect(),
                features: features.into_iter().map(str::to_owned).collect(),
            }
        };
        Self(names.iter().enumerate().map(column).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn parameters(&self) -> Vec<Parameter> {
        self.0
            .iter()
            .map(|column| parameter(&column.name))
            .collect()
    }

    /// The combinations that Cargo never builds, because one feature enables another.
    pub fn implications(&self) -> Vec<Condition> {
        let implies = |from: usize, to: usize| self.0[from].implied.contains(&to);
        let mut exclusions = Vec::new();
        for (from, column) in self.0.iter().enumerate() {
            for &to in &column.implied {
                // A step that follows from two others would only slow the solver.
                let is_between =
                    |&via: &usize| implies(via, to) && !implies(via, from) && !implies(to, via);
                if !column.implied.iter().any(is_between) {
                    exclusions.push(Condition::new([(from, vec![ON]), (to, vec![OFF])]));
                }
            }
        }
        exclusions
    }

    /// The values that turn `column` on, along with all that it implies.
    pub fn on(&self, column: usize) -> Interaction {
        let columns = self.0[column].implied.iter().chain([&column]);
        Interaction::new(columns.map(|&column| (column, ON)))
    }

    /// The values that turn on every column whose own features are among `features`.
    pub fn within(&self, features: &BTreeSet<&str>) -> Interaction {
        let is_within = |column: &Column| column.name.split(',').all(|own| features.contains(own));
        let columns = (0..self.len()).filter(|&column| is_within(&self.0[column]));
        Interaction::new(columns.map(|column| (column, ON)))
    }

    /// When Cargo sets `feature`, which need not have a column of its own.
    pub fn has_feature(&self, feature: &str) -> Predicate {
        let is_on =
            |column: usize| Predicate::new(self.on(column), Interaction::new([(column, OFF)]));
        match self.0.iter().position(|column| column.name == feature) {
            Some(column) => is_on(column),
            None => {
                let enables = |&column: &usize| self.0[column].features.contains(feature);
                Predicate::any((0..self.len()).filter(enables).map(is_on))
            }
        }
    }

    /// When a build must ask for `feature`, as it is on and nothing else enables it. That is never,
    /// if it has no column.
    pub fn asks_for(&self, feature: &str) -> Option<Interaction> {
        let own = self
            .0
            .iter()
            .position(|it| it.name.split(',').any(|name| name == feature))?;
        let enables = |&other: &usize| {
            self.0[other].implied.contains(&own) && !self.0[own].implied.contains(&other)
        };
        let enablers = (0..self.len()).filter(enables).map(|other| (other, OFF));
        Some(Interaction::new(enablers.chain([(own, ON)])))
    }

    /// The features that `row` has on, and those with a column of their own that it has off.
    pub fn states(&self, row: &[Value]) -> Vec<(&str, bool)> {
        let mut states = Vec::new();
        for (column, &value) in self.0.iter().zip(row) {
            if value == ON || !column.name.contains(',') {
                states.extend(column.name.split(',').map(|name| (name, value == ON)));
            }
        }
        states
    }

    /// The names of the columns that are on in `values`.
    pub fn names_on(&self, values: &Interaction) -> Vec<&str> {
        let on = values.cells().iter().filter(|cell| cell.1 == ON);
        on.map(|cell| self.0[cell.0].name.as_str()).collect()
    }

    /// `values` without the columns that its others turn on anyway.
    pub fn shortest(&self, values: &Interaction) -> Interaction {
        let mut implied: BTreeSet<usize> = BTreeSet::new();
        for &(column, value) in values.cells() {
            // Of columns that imply each other, the first drops the rest and so stays itself.
            if value == ON && !implied.contains(&column) {
                implied.extend(&self.0[column].implied);
            }
        }
        let cells = values.cells().iter().copied();
        Interaction::new(cells.filter(|cell| !implied.contains(&cell.0)))
    }
}

pub fn parameter(feature: &str) -> Parameter {
    Parameter::new(feature, ["false", "true"])
}

/// Every value of `row`.
pub fn cells(row: &[Value]) -> Interaction {
    Interaction::new(row.iter().copied().enumerate())
}
