//! A model, rearranged for the search.

use super::exclusions::ExclusionIndex;
use super::numbering::Numbering;
use super::required_sets::RequiredSets;
use crate::required::{self, Requirements};
use crate::shape::Shape;
use crate::{Array, Condition, Model, Row, Solver, Value, order};

/// The parameters that have two or more values, the largest first, and what is asked of them.
///
/// The largest parameters' interactions are in the fewest rows, so a bad move harms them first and
/// is rejected sooner. The order also gives a model as many rows however it is written.
pub(super) struct Problem {
    /// The rearranged parameters and exclusions.
    pub model: Model,
    pub numbering: Numbering,
    pub rules: ExclusionIndex,
    /// The included whole rows. They count towards the signatures, but the search never moves them.
    pub fixed_rows: Vec<Box<[u32]>>,
    pub required: RequiredSets,
    /// The most possible combinations that one required set has. Each needs a row.
    pub largest_required: usize,
    /// The numbers of what is impossible, and of all but one of each group of interactions that no
    /// allowed row tells apart.
    pub ignored: Vec<u32>,
    /// The given model's levels, and its index for each column here.
    given_levels: Vec<usize>,
    origins: Vec<usize>,
    /// `fixed_rows` in the given model's columns.
    given_rows: Vec<Row>,
}

impl Problem {
    pub fn new(given: &Model, strength: usize) -> Self {
        let given_levels = given.levels().to_vec();
        let largest_first = |a: usize, b: usize| given_levels[b].cmp(&given_levels[a]);
        let mut origins = order::ranking_by(given_levels.len(), &largest_first);
        origins.truncate(Shape::of(&given_levels).len());

        let mut columns: Vec<Option<usize>> = vec![None; given_levels.len()];
        let mut parameters = Vec::new();
        for (column, &origin) in origins.iter().enumerate() {
            columns[origin] = Some(column);
            parameters.push(given.parameters()[origin].clone());
        }
        let model = Model::new(parameters, rearranged(given.exclusions(), &columns))
            .expect("the model allows some row");
        let (solver, levels) = (Solver::new(&model), model.levels());

        let numbering = Numbering::new(levels, strength);
        let mut ignored: Vec<u32> = Vec::new();
        if !model.exclusions().is_empty() {
            let ties = solver.ties(numbering.strength);
            for impossible in &ties.impossible {
                ignored.push(numbering.number(impossible.cells()) as u32);
            }
            for group in &ties.inseparable {
                for repeat in &group[1..] {
                    ignored.push(numbering.number(repeat.cells()) as u32);
                }
            }
        }

        let Requirements { rows, conditions } = Requirements::of(given, strength);
        let conditions = rearranged(&conditions, &columns);
        let required = RequiredSets::new(conditions, levels, numbering.interactions());
        let mut largest_required = 0;
        for set in &required.sets {
            let (count, before) = (required::combinations(&set.condition), ignored.len());
            for number in 0..count as usize {
                if !model.exclusions().is_empty()
                    && !solver.is_possible(&required::combination(&set.condition, number))
                {
                    ignored.push((set.first + number) as u32);
                }
            }
            largest_required = largest_required.max(count as usize - (ignored.len() - before));
        }
        let mut fixed_rows: Vec<Box<[u32]>> = Vec::new();
        for row in &rows {
            fixed_rows.push(import_row(row, &origins));
        }
        Self {
            rules: ExclusionIndex::new(&model),
            model,
            numbering,
            fixed_rows,
            required,
            largest_required,
            ignored,
            given_levels,
            origins,
            given_rows: rows,
        }
    }

    /// The rows of an array of the given model, less the fixed ones.
    pub fn import(&self, array: &Array) -> Vec<Box<[u32]>> {
        assert!(
            array.levels() == self.given_levels,
            "the array is not the model's"
        );
        let fixed = required::sorted(self.given_rows.clone());
        let mut rows: Vec<Box<[u32]>> = Vec::new();
        for given in array.rows() {
            let row = import_row(given, &self.origins);
            assert!(
                self.rules.is_empty || self.model.allows(&narrow(&row)),
                "a row is excluded"
            );
            if fixed.binary_search(&given.into()).is_err() {
                rows.push(row);
            }
        }
        rows
    }

    /// An array of the given model: the fixed rows, and then `rows` in ascending order.
    pub fn export(&self, rows: &[Box<[u32]>]) -> Array {
        let mut exported: Vec<Row> = self.given_rows.clone();
        for row in rows {
            let mut values: Vec<Value> = vec![0; self.given_levels.len()];
            for (column, &origin) in self.origins.iter().enumerate() {
                values[origin] = row[column] as Value;
            }
            exported.push(values.into());
        }
        order::sort(&mut exported[self.given_rows.len()..]);
        Array::of_rows(&self.given_levels, &exported)
    }
}

/// `conditions` with each column renumbered by `columns`, or dropped if it has no number there.
fn rearranged(conditions: &[Condition], columns: &[Option<usize>]) -> Vec<Condition> {
    let mut rearranged: Vec<Condition> = Vec::new();
    for condition in conditions {
        let mut terms: Vec<(usize, Vec<Value>)> = Vec::new();
        for (column, values) in condition.terms() {
            if let Some(column) = columns[*column] {
                terms.push((column, values.clone()));
            }
        }
        rearranged.push(Condition::new(terms));
    }
    rearranged
}

fn import_row(row: &[Value], origins: &[usize]) -> Box<[u32]> {
    let mut imported: Vec<u32> = Vec::new();
    for &origin in origins {
        imported.push(row[origin].into());
    }
    imported.into()
}

/// The search keeps values as `u32`, which spares its inner loops a conversion.
pub(super) fn widen(row: &[Value]) -> Box<[u32]> {
    row.iter().map(|&value| value.into()).collect()
}

pub(super) fn narrow(row: &[u32]) -> Vec<Value> {
    row.iter().map(|&value| value as Value).collect()
}
