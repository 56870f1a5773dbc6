//! The constructions of Shi, Jin and Tsuchiya, "Locating arrays with mixed alphabet sizes".
//!
//! Each function checks its hypotheses, and says what it needs and what it gives. Those that need
//! a locating array take a [`LocatingArray`], so they chain without checking it again. None knows
//! of exclusions. To have the constructions chosen for you, use [`plan`](crate::plan()).
//!
//! ```
//! use la_runtime::construct;
//!
//! // Sizes (2, 4, 5) in 20 rows, which is optimal. Each further value of column 0 takes the
//! // rows of a strength-one array on the other two columns.
//! let small = construct::three_factor([2, 4, 5])?;
//! let others = construct::derive(&small, 0, 0)?;
//! let larger = construct::roux(&small, 0, 1, &others)?;
//!
//! assert_eq!(larger.array().levels(), [3, 4, 5]);
//! assert_eq!(larger.array().len(), 20 + 10);
//! # Ok::<(), construct::ConstructError>(())
//! ```

mod base_array;
mod direct;
mod error;
mod field;
mod orthogonal;
mod recipe;
mod recursive;
mod roux;

pub use direct::{
    every_combination, optimal_series, pdimoa, strength_one, sum_modulo, three_factor,
};
pub use error::ConstructError;
pub use orthogonal::{detecting_array, orthogonal_array};
pub(crate) use recipe::{Catalogue, Recipes};
pub use recursive::{derive, double_level, fuse, pdimoa_product, product, split_column, truncate};
pub use roux::{Growth, roux, roux_two_columns};

use crate::check::{self, CheckError, Faults};
use crate::{Array, Model, Value};

/// The most cells that a construction will fill: 256 MB.
const MAX_CELLS: u128 = 1 << 27;

/// An array that is known to be (1̄,t) locating, by a check or by the construction that made it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LocatingArray {
    array: Array,
    strength: usize,
}

impl LocatingArray {
    /// Checks that `array` is (1̄,t) locating for this `strength`. At strength 0, any row is.
    #[inline]
    pub fn new(array: Array, strength: usize) -> Result<Self, CheckError> {
        check::locating(&array, strength, Faults::AtMost(1))?;
        Ok(Self { array, strength })
    }

    /// The rows.
    pub fn array(&self) -> &Array {
        &self.array
    }

    /// The rows alone.
    pub fn into_array(self) -> Array {
        self.array
    }

    /// The `t` in (1̄,t).
    pub fn strength(&self) -> usize {
        self.strength
    }

    fn level(&self, column: usize) -> Result<usize, ConstructError> {
        level(&self.array, column)
    }
}

fn level(array: &Array, column: usize) -> Result<usize, ConstructError> {
    let level = array.levels().get(column).copied();
    level.ok_or(ConstructError::NoSuchColumn(column))
}

/// Refuses an array of this size, before any of it is made.
fn check_size(levels: &[usize], rows: u128) -> Result<(), ConstructError> {
    if levels.contains(&0) {
        return Err(ConstructError::Sizes("every level must be at least 1"));
    }
    let cells = rows.saturating_mul(levels.len() as u128);
    if cells > MAX_CELLS || levels.iter().any(|&level| level > Model::MAX_LEVEL) {
        return Err(ConstructError::TooLarge);
    }
    Ok(())
}

/// Collects the rows that a construction has made.
fn assemble(levels: &[usize], rows: impl IntoIterator<Item: AsRef<[Value]>>) -> Array {
    Array::new(levels, rows).expect("a construction keeps within its levels")
}

/// `items`, with those at `position` replaced by `replacement`.
fn spliced<T: Copy>(items: &[T], position: std::ops::Range<usize>, replacement: &[T]) -> Vec<T> {
    [
        &items[..position.start],
        replacement,
        &items[position.end..],
    ]
    .concat()
}

/// `items`, less the one at `position`.
fn without<T: Copy>(items: &[T], position: usize) -> Vec<T> {
    spliced(items, position..position + 1, &[])
}

/// `items`, with `item` in place of the one at `position`.
fn replaced<T: Copy>(items: &[T], position: usize, item: T) -> Vec<T> {
    spliced(items, position..position + 1, &[item])
}
