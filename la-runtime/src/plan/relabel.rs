//! Fits includes into a finished array by renaming its values, which costs no rows.
//!
//! Swapping two values of a parameter in every row leaves an array locating, unless an exclusion
//! names one of them. So a stored or optimal array can nearly always be made to hold a few
//! includes as it is.

use crate::required::{self, Requirements};
use crate::{Array, Interaction, Model, Row, Value, order};

/// Each include that is tried costs a pass over the array, and after a few no value is left to
/// swap. This is a round figure well above that; the search sees to any others.
const MOST_TRIED: usize = 64;

/// `array` with values swapped so that it holds as many of the includes as a greedy choice allows.
pub(super) fn towards(requirements: &Requirements, model: &Model, array: &Array) -> Array {
    let mut includes: Vec<Interaction> = Vec::new();
    for row in &requirements.rows[..MOST_TRIED.min(requirements.rows.len())] {
        includes.push(Interaction::of_row(row));
    }
    for condition in &requirements.conditions {
        if includes.len() < MOST_TRIED && required::combinations(condition) == 1 {
            includes.push(required::combination(condition, 0));
        }
    }

    let mut relabelling = Relabelling::new(model, array);
    // Those that the array holds already go first, so that no swap takes them away.
    for most_swaps in [0, usize::MAX] {
        for include in &includes {
            relabelling.fit(include, most_swaps);
        }
    }
    order::sort(&mut relabelling.rows);
    Array::of_rows(model.levels(), &relabelling.rows)
}

struct Relabelling {
    rows: Vec<Row>,
    /// By column and then by value: whether an exclusion or an earlier include depends on it.
    is_pinned: Vec<Vec<bool>>,
}

impl Relabelling {
    fn new(model: &Model, array: &Array) -> Self {
        let mut is_pinned: Vec<Vec<bool>> = Vec::new();
        for &level in model.levels() {
            is_pinned.push(vec![false; level]);
        }
        for exclusion in model.exclusions() {
            for (column, values) in exclusion.terms() {
                for &value in values {
                    is_pinned[*column][usize::from(value)] = true;
                }
            }
        }
        let rows = array.to_rows();
        Self { rows, is_pinned }
    }

    /// Makes the nearest row hold `include`, if at most `most_swaps` can.
    fn fit(&mut self, include: &Interaction, most_swaps: usize) {
        let (mut nearest, mut fewest) = (None, most_swaps);
        for index in 0..self.rows.len() {
            if let Some(swaps) = self.swaps(&self.rows[index], include)
                && swaps <= fewest
            {
                (nearest, fewest) = (Some(index), swaps);
            }
        }
        let Some(nearest) = nearest else { return };
        for &(column, wanted) in include.cells() {
            self.swap(column, self.rows[nearest][column], wanted);
            self.is_pinned[column][usize::from(wanted)] = true;
        }
    }

    /// How many swaps would make `row` hold `include`, unless one would move a pinned value.
    fn swaps(&self, row: &[Value], include: &Interaction) -> Option<usize> {
        let mut swaps = 0;
        for &(column, wanted) in include.cells() {
            if row[column] != wanted {
                let is_pinned = &self.is_pinned[column];
                if is_pinned[usize::from(wanted)] || is_pinned[usize::from(row[column])] {
                    return None;
                }
                swaps += 1;
            }
        }
        Some(swaps)
    }

    fn swap(&mut self, column: usize, one: Value, other: Value) {
        for row in &mut self.rows {
            if row[column] == one {
                row[column] = other;
            } else if row[column] == other {
                row[column] = one;
            }
        }
    }
}
