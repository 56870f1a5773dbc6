//! The Roux constructions, which give a column more values by adding rows of a lower strength.

use std::ops::Range;

use super::{ConstructError, LocatingArray, assemble, check_size, replaced, spliced, without};
use crate::{Array, Value};

/// The one-column Roux construction: gives `column` `added` more values, in `N₁ + added × N₂` rows.
///
/// Needs `others`: `N₂` rows of strength `t − 1` on all the other columns, which are repeated beside
/// each new value. A column may start from one value, so this can also add columns.
#[inline]
pub fn roux(
    source: &LocatingArray,
    column: usize,
    added: usize,
    others: &LocatingArray,
) -> Result<LocatingArray, ConstructError> {
    let old_level = source.level(column)?;
    if source.strength.checked_sub(1) != Some(others.strength) {
        return Err(ConstructError::Mismatch(
            "the array on the other columns must be lower in strength by one",
        ));
    }
    if others.array.levels() != without(source.array.levels(), column) {
        return Err(ConstructError::Mismatch(
            "the array on the other columns must have their levels, in order",
        ));
    }
    let new_level = old_level.saturating_add(added);
    let levels = replaced(source.array.levels(), column, new_level);
    let rows = source.array.len() as u128 + added as u128 * others.array.len() as u128;
    check_size(&levels, rows)?;

    let old_rows = source.array.rows().map(<[Value]>::to_vec);
    let rows = old_rows.chain(new_rows(column, old_level..new_level, &others.array));
    Ok(LocatingArray {
        array: assemble(&levels, rows),
        strength: source.strength,
    })
}

/// One of the columns that [`roux_two_columns`] raises.
#[derive(Clone, Copy, Debug)]
pub struct Growth<'a> {
    /// The column's index.
    pub column: usize,
    /// How many values it gains.
    pub added: usize,
    /// An array of strength `t − 1` on all the other columns, at their old levels.
    pub others: &'a LocatingArray,
}

/// The two-column Roux construction: gives two columns `p` and `q` more values, in
/// `N₁ + pN₂ + qN₃ + pqN₄` rows.
///
/// Needs the first column to come before the second, and `rest`: `N₄` rows of strength `t − 2` on
/// the columns other than these two. At strength 0, that is any one row.
#[inline]
pub fn roux_two_columns(
    source: &LocatingArray,
    first: Growth<'_>,
    second: Growth<'_>,
    rest: &LocatingArray,
) -> Result<LocatingArray, ConstructError> {
    if first.column >= second.column {
        return Err(ConstructError::Mismatch(
            "the first column must come before the second",
        ));
    }
    source.level(second.column)?;
    // Once the first column has grown, the second needs an array that has its new values too.
    let grown = roux(source, first.column, first.added, first.others)?;
    let others = roux(second.others, first.column, first.added, rest)?;
    roux(&grown, second.column, second.added, &others)
}

/// The rows of `others`, once for each of `values`, with that value inserted as `column`.
pub(super) fn new_rows(
    column: usize,
    values: Range<usize>,
    others: &Array,
) -> impl Iterator<Item = Vec<Value>> {
    values.flat_map(move |value| {
        (others.rows()).map(move |row| spliced(row, column..column, &[value as Value]))
    })
}
