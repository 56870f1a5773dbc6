//! A model as the search sees it.

use std::cmp::Reverse;

use super::exclusions::Rules;
use super::numbering::Space;
use crate::{Array, Exclusion, Model, Row, Solver, Value, order};

/// The parameters that have two or more values, the largest first.
///
/// Their interactions are in the fewest rows, and so the first to suffer from a bad move, which
/// cuts its appraisal short. The order also gives a shape as many rows however it is written.
#[derive(Debug)]
pub(super) struct Problem {
    pub model: Model,
    pub space: Space,
    pub rules: Rules,
    /// The impossible interactions, and all but the first of each inseparable class.
    pub ignored: Vec<u32>,
    /// The given model's levels, and its index for each column here.
    given_levels: Vec<usize>,
    origins: Vec<usize>,
}

impl Problem {
    pub fn new(given: &Model, strength: usize) -> Self {
        let given_levels = given.levels().to_vec();
        let keys: Vec<Reverse<usize>> = given_levels.iter().copied().map(Reverse).collect();
        let mut origins = order::ranking(&keys);
        origins.retain(|&origin| given_levels[origin] > 1);

        let mut columns: Vec<Option<usize>> = vec![None; given_levels.len()];
        for (column, &origin) in origins.iter().enumerate() {
            columns[origin] = Some(column);
        }
        let exclusions = given.exclusions().iter().map(|rule| {
            let terms = rule.terms().iter();
            Exclusion::new(terms.filter_map(|(c, values)| Some((columns[*c]?, values.clone()))))
        });
        let parameters = origins.iter().map(|&c| given.parameters()[c].clone());
        let model = Model::new(parameters.collect(), exclusions.collect())
            .expect("the model allows some row");

        let space = Space::new(model.levels(), strength);
        let mut ignored = Vec::new();
        if !model.exclusions().is_empty() {
            let ties = Solver::new(&model).ties(space.strength);
            let repeats = ties.inseparable.iter().flat_map(|class| &class[1..]);
            let interactions = ties.impossible.iter().chain(repeats);
            ignored.extend(interactions.map(|tied| space.number(tied.cells()) as u32));
        }
        Self {
            rules: Rules::new(&model),
            model,
            space,
            ignored,
            given_levels,
            origins,
        }
    }

    /// The rows of an array of the given model.
    pub fn import(&self, array: &Array) -> Vec<Box<[u32]>> {
        assert_eq!(
            array.levels(),
            self.given_levels,
            "the array is not the model's"
        );
        let import = |row: &[Value]| self.origins.iter().map(|&c| row[c].into()).collect();
        let rows: Vec<Box<[u32]>> = array.rows().map(import).collect();
        let is_allowed = |row: &[u32]| {
            self.model
                .allows(&row.iter().map(|&v| v as Value).collect::<Row>())
        };
        assert!(
            self.rules.is_empty || rows.iter().all(|row| is_allowed(row)),
            "a row is excluded"
        );
        rows
    }

    /// An array of the given model, with its rows in order.
    pub fn export(&self, rows: &[Box<[u32]>]) -> Array {
        let mut exported: Vec<Vec<Value>> = vec![vec![0; self.given_levels.len()]; rows.len()];
        for (values, row) in exported.iter_mut().zip(rows) {
            for (&origin, &value) in self.origins.iter().zip(row) {
                values[origin] = value as Value;
            }
        }
        order::sort(&mut exported);
        Array::new(&self.given_levels, exported).expect("every value is below its level")
    }
}
