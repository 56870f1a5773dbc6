//! A part of the model, such as "inside this cause and outside the others", and rows within it.

use std::cell::OnceCell;

use super::Runs;
use crate::diagnosis::Cell;
use crate::rng::Rng;
use crate::{Condition, Interaction, Model, Row, RowSet, Solver, Value};

/// How many values of a random row are changed to bring it into a region, before the solver is
/// asked. A change costs about a fiftieth of a question.
const REPAIRS: usize = 40;

/// The allowed combinations that meet at least one of `parts`, and none of `avoided`.
pub(in crate::diagnosis) struct Region<'a> {
    model: &'a Model,
    parts: Vec<Condition>,
    avoided: Vec<&'a Condition>,
    /// A solver for each part, built when first needed. Most regions never need one.
    solvers: Vec<OnceCell<Option<Solver>>>,
}

impl<'a> Region<'a> {
    pub fn new(
        model: &'a Model,
        parts: Vec<Condition>,
        avoided: impl IntoIterator<Item = &'a Condition>,
    ) -> Self {
        let matters = |rule: &&Condition| parts.iter().any(|part| part.overlaps(rule));
        let rules = avoided.into_iter().chain(model.exclusions());
        Self {
            model,
            avoided: rules.filter(matters).collect(),
            solvers: parts.iter().map(|_| OnceCell::new()).collect(),
            parts,
        }
    }

    /// Every allowed combination that meets none of `avoided`.
    pub fn outside(model: &'a Model, avoided: impl IntoIterator<Item = &'a Condition>) -> Self {
        Self::new(model, vec![Condition::default()], avoided)
    }

    /// `condition` without the values that the exclusions, or the `avoided` conditions, keep out of it.
    pub fn trimmed(model: &Model, condition: &Condition, avoided: &[Condition]) -> Condition {
        let region = Region::new(model, vec![condition.clone()], avoided);
        if region.avoided.is_empty() {
            return condition.clone();
        }
        let term = |(column, values): &(usize, Vec<Value>)| {
            let is_possible = |&value: &Value| region.admits(&[(*column, value)]);
            (
                *column,
                values.iter().copied().filter(is_possible).collect(),
            )
        };
        Condition::new(condition.terms().iter().map(term))
    }

    pub fn contains(&self, row: &[Value]) -> bool {
        self.parts.iter().any(|part| part.matches(row))
            && !self.avoided.iter().any(|rule| rule.matches(row))
    }

    /// Those of `among` that are in the region.
    pub fn runs(&self, runs: &Runs, among: &RowSet) -> RowSet {
        let mut inside = RowSet::default();
        (self.parts.iter()).for_each(|part| inside.add(&runs.meeting(among, part)));
        runs.outside(&inside, self.avoided.iter().copied())
    }

    /// The values of `column` that some part takes.
    pub fn choices(&self, column: usize) -> Vec<Value> {
        let every = (0..self.model.levels()[column]).map(|value| value as Value);
        let is_taken = |&value: &Value| self.parts.iter().any(|part| part.takes(column, value));
        every.filter(is_taken).collect()
    }

    /// The columns that have a choice of values.
    pub fn free_columns(&self) -> Vec<usize> {
        let is_free = |&column: &usize| self.choices(column).len() > 1;
        (0..self.model.levels().len()).filter(is_free).collect()
    }

    /// A row of the region that holds `cells` and is otherwise like `near`, if there is one.
    pub fn nearest(&self, cells: &[Cell], near: &[Value]) -> Option<Row> {
        (0..self.parts.len()).find_map(|part| self.nearest_in(part, cells, near))
    }

    /// Whether some row of the region holds `cells`.
    pub fn admits(&self, cells: &[Cell]) -> bool {
        let admits = |part: usize| self.solver(part).is_some_and(|solver| solver.admits(cells));
        (0..self.parts.len()).any(admits)
    }

    /// A random row, unless the part that was drawn is empty. It is not quite uniform.
    pub fn sample(&self, rng: &mut Rng) -> Option<Row> {
        let levels = self.model.levels().iter();
        let row = levels.map(|&level| rng.below(level) as Value).collect();
        self.draw_in(row, rng)
    }

    /// The rows that `count` draws give. The same `seed` gives the same rows.
    pub fn samples(&self, count: usize, seed: usize) -> Vec<Row> {
        let mut rng = Rng::new(seed as u64);
        (0..count).filter_map(|_| self.sample(&mut rng)).collect()
    }

    /// Moves `row` into a random part of the region, with few changes.
    ///
    /// As in WalkSAT, it takes an avoided condition that the row meets and changes one of its values.
    pub fn draw_in(&self, mut row: Row, rng: &mut Rng) -> Option<Row> {
        let place = rng.below(self.parts.len());
        let part = self.parts.get(place)?;
        for (column, values) in part.terms() {
            if values.binary_search(&row[*column]).is_err() {
                row[*column] = *values.get(rng.below(values.len()))?;
            }
        }
        for _ in 0..REPAIRS {
            let Some(rule) = self.avoided.iter().find(|rule| rule.matches(&row)) else {
                return Some(row);
            };
            let column = rule.terms().get(rng.below(rule.terms().len()))?.0;
            row[column] = match part.values(column) {
                Some(values) => values[rng.below(values.len())],
                None => rng.below(self.model.levels()[column]) as Value,
            };
        }
        self.nearest_in(place, &[], &row)
    }

    fn nearest_in(&self, part: usize, cells: &[Cell], near: &[Value]) -> Option<Row> {
        let holding = Interaction::new(cells.iter().copied());
        self.solver(part)?.row(&holding, &[], near)
    }

    /// A solver whose exclusions leave just one part. There is none if everything is avoided.
    fn solver(&self, place: usize) -> Option<&Solver> {
        let (part, levels) = (&self.parts[place], self.model.levels());
        let build = || {
            let beyond = |column: usize| {
                let rejected = part.rejected(column, levels[column]);
                (!rejected.is_empty()).then(|| Condition::default().with(column, rejected))
            };
            let avoided = self.avoided.iter().map(|&rule| rule.clone());
            let rules: Vec<Condition> = part.columns().filter_map(beyond).chain(avoided).collect();
            let leaves_rows = rules.iter().all(|rule| !rule.terms().is_empty());
            leaves_rows.then(|| Solver::from_parts(levels.to_vec(), rules))
        };
        self.solvers[place].get_or_init(build).as_ref()
    }
}
