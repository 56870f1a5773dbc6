//! What a model asks of its array besides locating: its includes and its covers.

use crate::combinations::subsets;
use crate::{Array, Condition, Interaction, Model, Row, Solver, Value, order, shape};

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

    /// The same request without the columns that have one value, which every row holds.
    fn on_varying_columns(&self, levels: &[usize]) -> Self {
        let mut columns: Vec<usize> = Vec::new();
        for &column in &self.columns {
            if levels[column] > 1 {
                columns.push(column);
            }
        }
        Self {
            strength: self.strength.min(columns.len()),
            columns,
        }
    }
}

/// The includes and covers that a locating array of some strength does not meet by itself.
///
/// Such an array holds every possible choice of `strength` values or fewer, so only longer
/// requests are listed. Columns with one value do not count towards the length.
pub(crate) struct Requirements {
    /// The allowed rows that are asked for whole, in the order of asking and without repeats.
    pub rows: Vec<Row>,
    /// The other requests. Every possible combination of the values that one of these lists must
    /// be in some row. A cover gives one for each choice of its columns.
    pub conditions: Vec<Condition>,
}

impl Requirements {
    /// `model` must be within the limits, which [`Size`] is there to check.
    pub(crate) fn of(model: &Model, strength: usize) -> Self {
        let levels = model.levels();
        let mut requests: Vec<Condition> = Vec::new();
        for include in model.includes() {
            requests.push(on_varying_columns(include, levels));
        }
        for cover in model.covers() {
            let cover = cover.on_varying_columns(levels);
            if cover.strength > strength {
                for places in subsets(cover.columns.len(), cover.strength) {
                    let mut terms: Vec<(usize, Vec<Value>)> = Vec::new();
                    for place in places {
                        let column = cover.columns[place];
                        terms.push((column, (0..levels[column] as Value).collect()));
                    }
                    requests.push(Condition::new(terms));
                }
            }
        }

        let width = shape::Shape::of(levels).len();
        let (mut rows, mut conditions) = (Vec::new(), Vec::new());
        for request in requests {
            if request.terms().len() <= strength {
                continue;
            }
            if request.terms().len() < width {
                conditions.push(request);
                continue;
            }
            for number in 0..combinations(&request) as usize {
                let mut row = Row::from(vec![0; levels.len()]);
                for &(column, value) in combination(&request, number).cells() {
                    row[column] = value;
                }
                if model.allows(&row) {
                    rows.push(row);
                }
            }
        }
        let rows = without_repeats(rows);
        Self { rows, conditions }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rows.is_empty() && self.conditions.is_empty()
    }

    /// A number of rows that any array needs for these, if the model has no exclusions.
    pub(crate) fn fewest_rows(&self) -> usize {
        let mut fewest = self.rows.len();
        for condition in &self.conditions {
            fewest = fewest.max(combinations(condition) as usize);
        }
        fewest
    }

    /// Something that is asked for, and is possible, but is in no row of `array`.
    pub(crate) fn first_unmet(&self, array: &Array, solver: &Solver) -> Option<Interaction> {
        if !self.rows.is_empty() {
            let present = sorted(array.to_rows());
            for row in &self.rows {
                if present.binary_search(row).is_err() {
                    return Some(Interaction::of_row(row));
                }
            }
        }
        for condition in &self.conditions {
            for interaction in absent(condition, array) {
                if solver.is_possible(&interaction) {
                    return Some(interaction);
                }
            }
        }
        None
    }

    /// `array`, which meets these, with the rows that are asked for whole moved to the front.
    pub(crate) fn rows_first(&self, array: &Array) -> Array {
        let mut rows: Vec<Row> = self.rows.clone();
        rows.append(&mut array.to_rows());
        Array::of_rows(array.levels(), &without_repeats(rows))
    }
}

fn on_varying_columns(include: &Condition, levels: &[usize]) -> Condition {
    let mut terms: Vec<(usize, Vec<Value>)> = Vec::new();
    for term in include.terms() {
        if levels[term.0] > 1 {
            terms.push(term.clone());
        }
    }
    Condition::new(terms)
}

pub(crate) fn sorted(mut rows: Vec<Row>) -> Vec<Row> {
    order::sort(&mut rows);
    rows
}

/// The first copy of each row, in the same order.
fn without_repeats(rows: Vec<Row>) -> Vec<Row> {
    // The ranking is stable, so the first copy of a row comes just before its repeats.
    let mut is_repeat: Vec<bool> = vec![false; rows.len()];
    let ranking = order::ranking(&rows);
    for place in 1..ranking.len() {
        is_repeat[ranking[place]] = rows[ranking[place - 1]] == rows[ranking[place]];
    }
    let mut distinct: Vec<Row> = Vec::new();
    for (index, row) in rows.into_iter().enumerate() {
        if !is_repeat[index] {
            distinct.push(row);
        }
    }
    distinct
}

/// The number of combinations of the values that `condition` lists. It saturates.
pub(crate) fn combinations(condition: &Condition) -> u128 {
    let mut product: u128 = 1;
    for (_, values) in condition.terms() {
        product = product.saturating_mul(values.len() as u128);
    }
    product
}

/// The combination of `condition`'s values that has this number. The last column changes fastest.
pub(crate) fn combination(condition: &Condition, mut number: usize) -> Interaction {
    let mut cells: Vec<(usize, Value)> = vec![(0, 0); condition.terms().len()];
    for place in (0..cells.len()).rev() {
        let (column, values) = &condition.terms()[place];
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
    for (number, &is_held) in is_held.iter().enumerate() {
        if !is_held {
            absent.push(combination(condition, number));
        }
    }
    absent
}

/// How large the [`Requirements`] would be, counted without listing them. Counts saturate.
#[derive(Default)]
pub(crate) struct Size {
    /// The rows that are asked for whole, or that one condition needs if that is more.
    pub rows: u128,
    pub conditions: u128,
    /// The combinations that the rows and the conditions come to.
    pub interactions: u128,
}

impl Size {
    pub(crate) fn of(model: &Model, strength: usize) -> Self {
        let (levels, mut size) = (model.levels(), Self::default());
        let (width, mut whole_rows) = (shape::Shape::of(levels).len(), 0_u128);
        let mut add = |length: usize, rows: u128, conditions: u128, interactions: u128| {
            if length > strength {
                size.interactions = size.interactions.saturating_add(interactions);
                if length == width {
                    whole_rows = whole_rows.saturating_add(rows);
                } else {
                    size.conditions = size.conditions.saturating_add(conditions);
                }
                size.rows = size.rows.max(rows).max(whole_rows);
            }
        };
        for include in model.includes() {
            let length = on_varying_columns(include, levels).terms().len();
            add(length, combinations(include), 1, combinations(include));
        }
        for cover in model.covers() {
            let Cover { strength, columns } = cover.on_varying_columns(levels);
            let covered: Vec<usize> = columns.iter().map(|&column| levels[column]).collect();
            let shape = shape::Shape::of(&covered);
            let (rows, sets) = (shape.largest_product(strength), shape.column_sets(strength));
            add(strength, rows, sets, shape.interactions(strength));
        }
        size
    }
}
