//! Direct constructions, most of which rest on a sum modulo a number of rows.

use super::error::require;
use super::{ConstructError, LocatingArray, assemble, check_size};
use crate::check;
use crate::combinations::tuples;
use crate::shape::product;
use crate::{Row, Value};

/// One row for each combination. It is locating at any strength, and optimal with `t` or fewer
/// columns. At strength 0 it is a single row.
pub fn every_combination(
    levels: &[usize],
    strength: usize,
) -> Result<LocatingArray, ConstructError> {
    let rows = if strength == 0 { 1 } else { product(levels) };
    check_size(levels, rows)?;
    let array = assemble(levels, tuples(levels).take(rows as usize));
    Ok(LocatingArray { array, strength })
}

/// An optimal array on the columns of `small`, followed by `t` columns with the levels `large`.
///
/// It has one row for each combination of the large columns. Their sum, modulo the number of rows
/// of `small`, picks the row of `small` that fills the other columns. So an interaction's rows
/// show which large columns it leaves free, and which rows of `small` it is in.
///
/// Needs each large level to be at least the number of rows of `small`, or twice that if some
/// value is in only one of them. The paper's optimal arrays are all special cases of this, which
/// also allows equal levels: (2, 4, 4), (2, 2, 5, 5).
pub fn sum_modulo(small: &LocatingArray, large: &[usize]) -> Result<LocatingArray, ConstructError> {
    let LocatingArray { array, strength } = small;
    if large.len() != *strength || large.is_empty() {
        return Err(ConstructError::Mismatch(
            "the number of large columns must be the strength, and at least 1",
        ));
    }
    let turns = if check::covering(array, 1, 2).is_ok() {
        1
    } else {
        2
    };
    require(
        large.iter().all(|&level| level >= turns * array.len()),
        "each large level must be enough to meet every value of the small columns twice",
    )?;
    let levels = [array.levels(), large].concat();
    check_size(&levels, product(large))?;
    let rows = tuples(large).map(|values| {
        let sum: usize = values.iter().map(|&value| usize::from(value)).sum();
        [array.row(sum % array.len()), &values].concat()
    });
    Ok(LocatingArray {
        array: assemble(&levels, rows),
        strength: *strength,
    })
}

/// A PDIMOA\* of strength `t` on `t + 1` columns, which is an optimal locating array.
///
/// Needs `levels` to ascend strictly, and the first to divide the others. No other levels have one.
#[inline]
pub fn pdimoa(levels: &[usize]) -> Result<LocatingArray, ConstructError> {
    optimal_series(levels, levels.len().saturating_sub(1))
}

/// An optimal array, and an orthogonal one, with a row for each combination of the last `t` columns.
///
/// Needs `levels` to ascend strictly from 2 or more, and each of the last `t` to be a proper
/// multiple of the product of the others. The paper calls the result a PDIMOA\*, but two
/// sets of columns can share an index, as in (2, 3, 12, 18), where 2 × 18 = 3 × 12.
#[inline]
pub fn optimal_series(levels: &[usize], strength: usize) -> Result<LocatingArray, ConstructError> {
    require(
        (1..levels.len()).contains(&strength),
        "the strength must be at least 1, and below the number of columns",
    )?;
    require(
        levels[0] >= 2 && levels.is_sorted_by(|a, b| a < b),
        "the levels must ascend strictly, from 2 or more",
    )?;
    let (small, large) = levels.split_at(levels.len() - strength);
    let modulus = product(small);
    require(
        large
            .iter()
            .all(|&level| (level as u128).is_multiple_of(modulus) && level as u128 > modulus),
        "each of the last t levels must be a multiple of the product of the others, and above it",
    )?;
    sum_modulo(&every_combination(small, strength)?, large)
}

/// An optimal array of strength 2 on three columns, in `v₂v₃` rows.
///
/// Needs `2 ≤ v₁` and `2v₁ ≤ v₂ ≤ v₃`.
#[inline]
pub fn three_factor(levels: [usize; 3]) -> Result<LocatingArray, ConstructError> {
    let [first, second, third] = levels;
    require(
        (2..=second / 2).contains(&first) && second <= third,
        "the levels must ascend from 2 or more, and the second must be at least twice the first",
    )?;
    sum_modulo(&every_combination(&[first], 2)?, &[second, third])
}

/// An optimal array of strength 1 in `v` rows, with `w` columns of level `w` and then one of level `v`.
///
/// Needs `2 ≤ w` and `2w ≤ v`.
#[inline]
pub fn strength_one(w: usize, v: usize) -> Result<LocatingArray, ConstructError> {
    require(
        (2..=v / 2).contains(&w),
        "the small level must be at least 2, and the large one at least twice that",
    )?;
    sum_modulo(&shifted_columns(w, w)?, &[v])
}

/// Strength 1 in `2 × level` rows, for at most `level` columns: each runs through its values, and
/// then does so again from a starting point of its own.
pub(super) fn shifted_columns(
    columns: usize,
    level: usize,
) -> Result<LocatingArray, ConstructError> {
    check_size(&[level], 1)?;
    let levels = vec![level; columns];
    check_size(&levels, 2 * level as u128)?;
    let rows = (0..2 * level).map(|row| {
        let cell = |column: usize| ((row + row / level * column) % level) as Value;
        (0..columns).map(cell).collect::<Row>()
    });
    Ok(LocatingArray {
        array: assemble(&levels, rows),
        strength: 1,
    })
}

/// The rows that [`binary_columns`] takes.
pub(super) fn binary_rows(columns: usize) -> usize {
    (usize::BITS - columns.leading_zeros()) as usize + 1
}

/// An optimal array of strength 1 on two-valued columns: each spells its own number, from 1, in
/// binary. The last row is all zeros, so that no column is the opposite of another.
pub(super) fn binary_columns(columns: usize) -> LocatingArray {
    let rows = (0..binary_rows(columns)).map(|bit| {
        (1..=columns)
            .map(|number| (number >> bit & 1) as Value)
            .collect::<Row>()
    });
    LocatingArray {
        array: assemble(&vec![2; columns], rows),
        strength: 1,
    }
}
