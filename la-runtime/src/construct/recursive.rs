//! Constructions that make an array from other arrays, by cutting, multiplying or relabelling them.

use super::error::require;
use super::{
    ConstructError, LocatingArray, assemble, check_size, level, replaced, spliced, without,
};
use crate::check::{self, Faults};
use crate::combinations::tuples;
use crate::{Array, Row, Value, shape};

/// Truncation: the same rows and strength, without `column`.
#[inline]
pub fn truncate(source: &LocatingArray, column: usize) -> Result<LocatingArray, ConstructError> {
    source.level(column)?;
    let rows = source.array.rows().map(|row| without(row, column));
    Ok(LocatingArray {
        array: assemble(&without(source.array.levels(), column), rows),
        strength: source.strength,
    })
}

/// Derivation: the rows that have `value` in `column`, without that column, at strength `t − 1`.
///
/// Needs a strength of at least 1. For some value, the result has at most `N / v` rows.
#[inline]
pub fn derive(
    source: &LocatingArray,
    column: usize,
    value: Value,
) -> Result<LocatingArray, ConstructError> {
    let level = source.level(column)?;
    require(
        usize::from(value) < level,
        "the column must have that value",
    )?;
    require(source.strength >= 1, "the strength must be at least 1")?;
    let rows = source.array.rows().filter(|row| row[column] == value);
    Ok(LocatingArray {
        array: assemble(
            &without(source.array.levels(), column),
            rows.map(|row| without(row, column)),
        ),
        strength: source.strength - 1,
    })
}

/// The product with a covering array: levels multiply column by column, and so do the numbers of rows.
///
/// Needs `covering` to have the same strength and number of columns, and every level of `source`
/// to be at least 2. Any locating array is a covering array.
pub fn product(source: &LocatingArray, covering: &Array) -> Result<LocatingArray, ConstructError> {
    let (ours, theirs) = (source.array.levels(), covering.levels());
    if ours.len() != theirs.len() {
        return Err(ConstructError::Mismatch(
            "both arrays must have the same number of columns",
        ));
    }
    require(
        ours.iter().all(|&level| level >= 2),
        "every level of the locating array must be at least 2",
    )?;
    let levels: Vec<usize> = (ours.iter().zip(theirs))
        .map(|(a, b)| a.saturating_mul(*b))
        .collect();
    check_size(&levels, source.array.len() as u128 * covering.len() as u128)?;
    check::covering(covering, source.strength, 1).map_err(ConstructError::lacks(
        "the second array must be a covering array",
    ))?;

    let pair = |a: &[Value], b: &[Value]| -> Row {
        (0..levels.len())
            .map(|column| a[column] * theirs[column] as Value + b[column])
            .collect()
    };
    let rows = (source.array.rows()).flat_map(|a| covering.rows().map(move |b| pair(a, b)));
    Ok(LocatingArray {
        array: assemble(&levels, rows),
        strength: source.strength,
    })
}

/// The [`product`] of a PDIMOA\* with another, or with an orthogonal array of index 1. It is optimal.
///
/// Needs the levels of each PDIMOA\* to ascend. Indices multiply, so the result is a PDIMOA\* again
/// unless two of those products are equal. That cannot happen with an orthogonal array of one
/// level, nor with `t + 1` columns.
#[inline]
pub fn pdimoa_product(
    first: &Array,
    second: &Array,
    strength: usize,
) -> Result<LocatingArray, ConstructError> {
    require(
        first.levels().is_sorted() && second.levels().is_sorted(),
        "the levels of both arrays must ascend",
    )?;
    let first = from_pdimoa_star(first, strength)?;
    if second.levels().first() == second.levels().last() {
        check::orthogonal(second, strength)
            .map_err(ConstructError::lacks("the second array must be orthogonal"))?;
        require(
            second.len() as u128 == shape::Shape::of(second.levels()).largest_product(strength),
            "the orthogonal array must have index 1",
        )?;
    } else {
        from_pdimoa_star(second, strength)?;
    }
    product(&first, second)
}

/// Column splitting: replaces `column` of a PDIMOA\* with columns of the levels `factors`, which
/// spell its values as digits. The rows stay as many.
///
/// Needs the factors to multiply to the column's level. The result is orthogonal, but its indices
/// need not differ as the paper claims, so it is checked to be locating.
#[inline]
pub fn split_column(
    source: &Array,
    strength: usize,
    column: usize,
    factors: &[usize],
) -> Result<LocatingArray, ConstructError> {
    require(
        shape::product(factors) == level(source, column)? as u128,
        "the factors must multiply to the column's level",
    )?;
    from_pdimoa_star(source, strength)?;
    let place = column..column + 1;
    let levels = spliced(source.levels(), place.clone(), factors);
    check_size(&levels, source.len() as u128)?;
    let digits: Vec<Row> = tuples(factors).collect();
    let rows =
        (source.rows()).map(|row| spliced(row, place.clone(), &digits[usize::from(row[column])]));
    LocatingArray::new(assemble(&levels, rows), strength)
        .map_err(ConstructError::lacks("the split array must be locating"))
}

/// Level doubling: raises `column` from its level `v` to `new_level`, in twice the rows.
///
/// Needs `v < new_level ≤ 2v`. In a second copy of the rows, the lowest values become the new ones.
#[inline]
pub fn double_level(
    source: &LocatingArray,
    column: usize,
    new_level: usize,
) -> Result<LocatingArray, ConstructError> {
    let old_level = source.level(column)?;
    require(
        old_level < new_level && new_level - old_level <= old_level,
        "the new level must be above the old one, and at most twice it",
    )?;
    let levels = replaced(source.array.levels(), column, new_level);
    check_size(&levels, 2 * source.array.len() as u128)?;
    let copy = source.array.rows().map(|row| {
        let raised = usize::from(row[column]) + old_level;
        let value = if raised < new_level {
            raised as Value
        } else {
            row[column]
        };
        replaced(row, column, value)
    });
    let rows = source.array.rows().map(<[Value]>::to_vec).chain(copy);
    Ok(LocatingArray {
        array: assemble(&levels, rows),
        strength: source.strength,
    })
}

/// Fusion: lowers `column` from its level `v` to `new_level` by merging values. The rows stay as many.
///
/// Needs `2 ≤ new_level < v`, and `source` to be both (1,t) detecting and (d,t) locating for
/// `d = ⌈v / new_level⌉`. A [`detecting_array`](super::detecting_array) for `d` faults is both.
#[inline]
pub fn fuse(
    source: &Array,
    strength: usize,
    column: usize,
    new_level: usize,
) -> Result<LocatingArray, ConstructError> {
    let old_level = level(source, column)?;
    require(
        (2..old_level).contains(&new_level),
        "the new level must be at least 2, and below the old one",
    )?;
    let merged = old_level.div_ceil(new_level);
    // Detecting `merged` faults implies both hypotheses, and is much the quicker to check.
    if check::detecting(source, strength, merged).is_err() {
        check::detecting(source, strength, 1)
            .map_err(ConstructError::lacks("the array must detect one fault"))?;
        check::locating(source, strength, Faults::Exactly(merged)).map_err(
            ConstructError::lacks("the array must locate as many faults as values are merged"),
        )?;
    }
    Ok(LocatingArray {
        array: merge_values(source, column, new_level),
        strength,
    })
}

/// Fusion without its checks.
pub(super) fn merge_values(source: &Array, column: usize, new_level: usize) -> Array {
    let merged = |value: Value| (usize::from(value) % new_level) as Value;
    let rows = (source.rows()).map(|row| replaced(row, column, merged(row[column])));
    assemble(&replaced(source.levels(), column, new_level), rows)
}

/// In a PDIMOA, interactions of different columns are in different numbers of rows, so it locates.
#[inline]
fn from_pdimoa_star(array: &Array, strength: usize) -> Result<LocatingArray, ConstructError> {
    check::pdimoa_star(array, strength)
        .map_err(ConstructError::lacks("the array must be a PDIMOA*"))?;
    let array = array.clone();
    Ok(LocatingArray { array, strength })
}
