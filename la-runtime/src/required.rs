//! What a model asks of its array besides locating: its includes and its covers.

use crate::combinations::subsets;
use crate::{Array, Condition, Interaction, Model, Value, order, shape};

/// Asks that every allowed choice of `strength` values among some parameters is in some row.
///
/// It tests a few parameters more thoroughly than the rest, as in a variable-strength covering
/// array. Give it to [`Model::with_covers`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cover {
    strength: usize,
    columns: Vec<usize>,
}

impl Cover {
    /// A cover of `strength` values among these `columns`, which may come in any order.
    pub fn new(strength: usize, columns: impl IntoIterator<Item = usize>) -> Self {
        let mut columns: Vec<usize> = columns.into_iter().collect();
        order::sort(&mut columns);
        Self { strength, columns }
    }

    /// How many values are chosen at a time.
    pub fn strength(&self) -> usize {
        self.strength
    }

    /// The columns, in ascending order.
    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// Whether it names distinct columns below `width`, and enough of them for its strength.
    pub(crate) fn fits(&self, width: usize) -> bool {
        (1..=self.columns.len()).contains(&self.strength)
            && self.columns.last().is_some_and(|&last| last < width)
            && self.columns.windows(2).all(|pair| pair[0] != pair[1])
    }
}

/// The model's includes, and then one condition for each set of columns that a cover names. Every
/// possible combination of the values that one of these lists must be in some row.
pub(crate) fn conditions(model: &Model) -> Vec<Condition> {
    let mut conditions: Vec<Condition> = model.includes().to_vec();
    for cover in model.covers() {
        for places in subsets(cover.columns.len(), cover.strength) {
            let mut terms: Vec<(usize, Vec<Value>)> = Vec::new();
            for place in places {
                let column = cover.columns[place];
                terms.push((column, (0..model.levels()[column] as Value).collect()));
            }
            conditions.push(Condition::new(terms));
        }
    }
    conditions
}

/// The number of combinations of the values that `condition` lists. It saturates.
pub(crate) fn combinations(condition: &Condition) -> u128 {
    let sizes: Vec<usize> = condition.terms().iter().map(|term| term.1.len()).collect();
    shape::product(&sizes)
}

/// The combination of `condition`'s values that has this number. The last column changes fastest.
pub(crate) fn combination(condition: &Condition, mut number: usize) -> Interaction {
    let mut cells: Vec<(usize, Value)> = vec![(0, 0); condition.terms().len()];
    for (place, (column, values)) in condition.terms().iter().enumerate().rev() {
        cells[place] = (*column, values[number % values.len()]);
        number /= values.len();
    }
    Interaction::new(cells)
}

/// The combinations of `condition`'s values that no row of `array` holds, possible or not.
pub(crate) fn absent(condition: &Condition, array: &Array) -> Vec<Interaction> {
    let mut is_held: Vec<bool> = vec![false; combinations(condition) as usize];
    'rows: for row in array.rows() {
        let mut number = 0;
        for (column, values) in condition.terms() {
            let Ok(place) = values.binary_search(&row[*column]) else {
                continue 'rows;
            };
            number = number * values.len() + place;
        }
        is_held[number] = true;
    }
    let mut absent: Vec<Interaction> = Vec::new();
    for (number, is_held) in is_held.into_iter().enumerate() {
        if !is_held {
            absent.push(combination(condition, number));
        }
    }
    absent
}

/// How many combinations the includes and covers of `model` ask for: the most that one set of
/// columns has, each of which takes a row; and how many sets and combinations there are in all.
pub(crate) struct Size {
    pub rows: u128,
    pub column_sets: u128,
    pub interactions: u128,
}

impl Size {
    pub(crate) fn of(model: &Model) -> Self {
        let mut size = Self {
            rows: 0,
            column_sets: 0,
            interactions: 0,
        };
        for include in model.includes() {
            size.add(combinations(include), 1, combinations(include));
        }
        for Cover { strength, columns } in model.covers() {
            let levels: Vec<usize> = columns.iter().map(|&c| model.levels()[c]).collect();
            size.add(
                shape::Shape::of(&levels).largest_product(*strength),
                shape::binomial(levels.len() as u128, *strength),
                shape::interactions(&levels, *strength),
            );
        }
        size
    }

    fn add(&mut self, rows: u128, column_sets: u128, interactions: u128) {
        self.rows = self.rows.max(rows);
        self.column_sets = self.column_sets.saturating_add(column_sets);
        self.interactions = self.interactions.saturating_add(interactions);
    }
}
