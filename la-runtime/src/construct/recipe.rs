//! Chaining the constructions, to reach any levels without a search.
//!
//! A recipe takes a [`BaseArray`], whose levels are no higher than those wanted, and raises one column
//! after another by the Roux construction. Each step needs a recipe of the next lower strength.
//! Rows are only counted until the best recipe is known, and then only that one is built.

use std::collections::HashMap;
use std::rc::Rc;

use super::base_array::BaseArray;
use super::roux::new_rows;
use super::{ConstructError, LocatingArray, assemble, check_size, without};
use crate::order::ranking;
use crate::shape::Shape;
use crate::{Array, Value};

/// A source of ready-made locating arrays, by levels and strength.
pub(crate) type Catalogue = fn(&[usize], usize) -> Option<Array>;

/// A way to make a locating array of one shape and strength.
pub(crate) struct Recipe {
    pub(crate) rows: u128,
    start: BaseArray,
    /// Whether any column is raised after the start.
    raises: bool,
}

impl Recipe {
    /// Whether it is no more than an array from the catalogue.
    pub(crate) fn is_from_catalogue(&self) -> bool {
        self.start.is_from_catalogue() && !self.raises
    }

    /// Names the constructions, as a phrase that can follow "by".
    pub(crate) fn describe(&self) -> String {
        if self.raises {
            format!("the Roux construction from {}", self.start.describe())
        } else {
            self.start.describe().to_owned()
        }
    }
}

/// Finds recipes, and remembers them.
pub(crate) struct Recipes {
    pub(super) catalogue: Catalogue,
    known: HashMap<(usize, Shape), Rc<Recipe>>,
}

impl Recipes {
    pub(crate) fn new(catalogue: Catalogue) -> Self {
        let known = HashMap::new();
        Self { catalogue, known }
    }

    /// The recipe with the fewest rows, of those that are tried.
    pub(crate) fn best(&mut self, levels: &[usize], strength: usize) -> Rc<Recipe> {
        self.best_within(levels, strength, u128::MAX)
            .expect("every shape can start from its largest columns")
    }

    /// The same, if it has at most `most_rows`. A low limit ends hopeless attempts early.
    pub(crate) fn best_within(
        &mut self,
        levels: &[usize],
        strength: usize,
        most_rows: u128,
    ) -> Option<Rc<Recipe>> {
        let key = (strength, Shape::of(levels));
        let recipe = match self.known.get(&key) {
            Some(recipe) => Rc::clone(recipe),
            None => {
                let recipe = Rc::new(self.compare(&key.1, strength, most_rows)?);
                self.known.insert(key, Rc::clone(&recipe));
                recipe
            }
        };
        (recipe.rows <= most_rows).then_some(recipe)
    }

    /// Follows the best recipe. Columns keep their order.
    pub(crate) fn build(
        &mut self,
        levels: &[usize],
        strength: usize,
    ) -> Result<LocatingArray, ConstructError> {
        let recipe = self.best(levels, strength);
        check_size(levels, recipe.rows)?;
        let order = ranking(levels);

        // The start has the largest columns. The others begin with one value.
        let start = recipe.start.build(self, strength)?;
        let started = &order[order.len() - start.levels().len()..];
        let mut reached = vec![1; levels.len()];
        let mut rows: Vec<Vec<Value>> = vec![vec![0; levels.len()]; start.len()];
        for (place, &column) in started.iter().enumerate() {
            reached[column] = start.levels()[place];
            for (row, values) in rows.iter_mut().zip(start.rows()) {
                row[column] = values[place];
            }
        }

        for column in order {
            if reached[column] < levels[column] {
                let others = self.build(&without(&reached, column), strength - 1)?;
                rows.extend(new_rows(
                    column,
                    reached[column]..levels[column],
                    &others.array,
                ));
                reached[column] = levels[column];
            }
        }
        let array = assemble(levels, rows);
        Ok(LocatingArray { array, strength })
    }

    fn compare(&mut self, shape: &Shape, strength: usize, most_rows: u128) -> Option<Recipe> {
        if let Some(start) = BaseArray::unbeatable(self, shape, strength) {
            return Some(Recipe {
                rows: start.rows,
                start,
                raises: false,
            });
        }
        let mut best: Option<Recipe> = None;
        for start in BaseArray::candidates(self, shape, strength) {
            let most_rows = best.as_ref().map_or(most_rows, |best| best.rows - 1);
            if let Some(rows) = self.rows_from(&start, shape, strength, most_rows) {
                let raises = start.levels != **shape;
                best = Some(Recipe {
                    rows,
                    start,
                    raises,
                });
            }
        }
        best
    }

    /// The rows that it takes to raise `start` to `shape`, if they are at most `most_rows`.
    fn rows_from(
        &mut self,
        start: &BaseArray,
        shape: &Shape,
        strength: usize,
        most_rows: u128,
    ) -> Option<u128> {
        let is_ahead = |rows: &u128| *rows <= most_rows;
        let mut reached = [
            &vec![1; shape.len() - start.levels.len()],
            &start.levels[..],
        ]
        .concat();
        let mut rows = Some(start.rows).filter(is_ahead)?;
        for (column, &level) in shape.iter().enumerate() {
            let added = (level - reached[column]) as u128;
            if added > 0 {
                let each = match strength {
                    1 => 1,
                    _ => self.best(&without(&reached, column), strength - 1).rows,
                };
                rows = Some(rows.saturating_add(added.saturating_mul(each))).filter(is_ahead)?;
                reached[column] = level;
            }
        }
        Some(rows)
    }
}
