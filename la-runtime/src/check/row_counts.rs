//! Properties that depend only on how many rows hold each interaction.

use std::collections::HashMap;

use super::column_set::ColumnSet;
use super::{CheckError, Counterexample};
use crate::{Array, Interaction, Model, Solver};

/// Checks for a mixed covering array: every interaction is in at least `index` rows.
pub fn covering(array: &Array, strength: usize, index: usize) -> Result<(), CheckError> {
    ColumnSet::all(array, strength)?.try_for_each(|set| at_least(&set, index))
}

/// Every interaction that `model` allows but no allowed row of `array` holds, in order of columns.
///
/// It is empty for a covering array, which is what pairwise tools make. Includes and covers are not
/// looked at.
///
/// ```
/// use la_runtime::{Array, Interaction, Model, check};
///
/// let model = Model::from_levels(&[2, 2])?;
/// let array = Array::new(model.levels(), [[0, 0], [0, 1], [1, 1]])?;
/// assert!(check::uncovered(&model, 2, &array)?.eq([Interaction::new([(0, 1), (1, 0)])]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Panics
///
/// If `array` does not have the model's levels.
#[inline]
pub fn uncovered<'a>(
    model: &Model,
    strength: usize,
    array: &'a Array,
) -> Result<impl Iterator<Item = Interaction> + use<'a>, CheckError> {
    assert!(
        array.levels() == model.levels(),
        "the array is not the model's"
    );
    let mut allowed: Vec<usize> = (0..array.len()).collect();
    allowed.retain(|&row| model.allows(array.row(row)));
    let absent = ColumnSet::all(array, strength)?.flat_map(move |set| {
        let mut is_held: Vec<bool> = vec![false; set.combinations()];
        allowed
            .iter()
            .for_each(|&row| is_held[set.held_by(row)] = true);
        let absent = (0..is_held.len()).filter(move |&number| !is_held[number]);
        absent.map(move |number| set.interaction(number))
    });
    let solver = Solver::new(model);
    Ok(absent.filter(move |interaction| solver.is_possible(interaction)))
}

/// Checks for a mixed orthogonal array: it covers, and the interactions of any one set of columns
/// are in equally many rows. That number is the set's index.
#[inline]
pub fn orthogonal(array: &Array, strength: usize) -> Result<(), CheckError> {
    ColumnSet::all(array, strength)?.try_for_each(|set| index(&set).map(drop))
}

/// Checks for a PDIMOA: an orthogonal array in which no two sets of columns have the same index.
#[inline]
pub fn pdimoa(array: &Array, strength: usize) -> Result<(), CheckError> {
    let mut seen = HashMap::new();
    for set in ColumnSet::all(array, strength)? {
        let index = index(&set)?;
        if let Some(first) = seen.insert(index, set.columns.clone()) {
            return Err(CheckError::Fails(Counterexample::SameIndex {
                first,
                second: set.columns,
                index,
            }));
        }
    }
    Ok(())
}

/// Checks for a PDIMOA\*: a PDIMOA in which one set of columns has index 1.
#[inline]
pub fn pdimoa_star(array: &Array, strength: usize) -> Result<(), CheckError> {
    pdimoa(array, strength)?;
    exactly_once(&largest(array, strength)?)
}

/// Checks for an MCA₂\*: each interaction of the `strength` largest columns is in exactly one row,
/// and every other interaction is in at least two.
///
/// A locating array that has one row for each combination of its largest columns is always one.
#[inline]
pub fn mca2_star(array: &Array, strength: usize) -> Result<(), CheckError> {
    let largest = largest(array, strength)?;
    exactly_once(&largest)?;
    ColumnSet::all(array, strength)?
        .filter(|set| set.columns != largest.columns)
        .try_for_each(|set| at_least(&set, 2))
}

#[inline]
fn largest(array: &Array, strength: usize) -> Result<ColumnSet<'_>, CheckError> {
    let largest = ColumnSet::all(array, strength)?.max_by_key(ColumnSet::combinations);
    Ok(largest.expect("the strength never exceeds the columns"))
}

fn at_least(set: &ColumnSet<'_>, needed: usize) -> Result<(), CheckError> {
    let counts = set.counts();
    match counts.iter().position(|&rows| rows < needed) {
        None => Ok(()),
        Some(number) => Err(CheckError::Fails(Counterexample::TooRare {
            interaction: set.interaction(number),
            rows: counts[number],
            needed,
        })),
    }
}

#[inline]
fn exactly_once(set: &ColumnSet<'_>) -> Result<(), CheckError> {
    at_least(set, 1)?;
    let counts = set.counts();
    match counts.iter().position(|&rows| rows > 1) {
        None => Ok(()),
        Some(number) => Err(CheckError::Fails(Counterexample::Repeated {
            interaction: set.interaction(number),
            rows: counts[number],
        })),
    }
}

#[inline]
fn index(set: &ColumnSet<'_>) -> Result<usize, CheckError> {
    at_least(set, 1)?;
    let counts = set.counts();
    let Some(other) = counts.iter().position(|&rows| rows != counts[0]) else {
        return Ok(counts[0]);
    };
    let pair = if counts[0] < counts[other] {
        [0, other]
    } else {
        [other, 0]
    };
    let [rarer, commoner] = pair.map(|number| set.interaction(number));
    Err(Counterexample::Unbalanced { rarer, commoner }.into())
}
