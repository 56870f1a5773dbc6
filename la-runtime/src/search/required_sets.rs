//! The includes and covers that leave some columns free, in the form that the search needs.
//!
//! Their combinations must be in some row, but need not be told apart. They are numbered on from
//! the interactions and get signatures like them, so that one which is in no row is an ordinary
//! defect. Each set scrambles the rows' keys in its own way, so that its signatures never clash
//! with any others.

use super::boxed;
use super::numbering::Cell;
use super::signatures::{NONE, SIGNATURE};
use crate::{Condition, required};

pub(super) struct RequiredSets {
    pub sets: Box<[RequiredSet]>,
    /// For each column, the indices of the sets that have it.
    pub by_column: Box<[Box<[usize]>]>,
    /// The number after that of the last combination.
    pub end: usize,
}

/// Some columns, and the combinations of their values that are required.
pub(super) struct RequiredSet {
    pub condition: Condition,
    /// The number of its first combination. The others follow as in [`required::combination`].
    pub first: usize,
    /// For each column, what each value adds to a combination's number, or [`NONE`] if the value
    /// is not listed.
    offsets: Box<[(usize, Box<[u32]>)]>,
    /// An odd multiplier for the rows' keys. It is not random, as it must be unlike every key.
    salt: u64,
}

impl RequiredSets {
    /// Numbers the combinations of `conditions`, from `first` on.
    pub fn new(conditions: Vec<Condition>, levels: &[usize], mut first: usize) -> Self {
        let mut by_column: Vec<Vec<usize>> = vec![Vec::new(); levels.len()];
        let mut sets: Vec<RequiredSet> = Vec::new();
        for condition in conditions {
            let count = required::combinations(&condition) as usize;
            let (mut offsets, mut stride) = (Vec::new(), count);
            for &(column, ref values) in condition.terms() {
                stride /= values.len();
                let mut by_value: Box<[u32]> = vec![NONE; levels[column]].into();
                for (place, &value) in values.iter().enumerate() {
                    by_value[usize::from(value)] = (place * stride) as u32;
                }
                offsets.push((column, by_value));
                by_column[column].push(sets.len());
            }
            sets.push(RequiredSet {
                condition,
                first,
                offsets: offsets.into(),
                salt: (2 * sets.len() as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15),
            });
            first += count;
        }
        Self {
            sets: sets.into(),
            by_column: boxed(by_column),
            end: first,
        }
    }

    /// The cells of the combination that has this number.
    pub fn cells(&self, number: usize) -> Box<[Cell]> {
        let set = &self.sets[self.sets.partition_point(|set| set.first <= number) - 1];
        let mut cells: Vec<Cell> = Vec::new();
        for &(column, value) in required::combination(&set.condition, number - set.first).cells() {
            let value = value.into();
            cells.push(Cell { column, value });
        }
        cells.into()
    }
}

impl RequiredSet {
    /// The number of the combination that `row` holds, or [`NONE`].
    pub fn held(&self, row: &[u32]) -> u32 {
        let value = row[0];
        self.held_with(row, Cell { column: 0, value })
    }

    /// The same, if `row` were given `cell`.
    pub fn held_with(&self, row: &[u32], cell: Cell) -> u32 {
        let (mut number, mut at) = (self.first as u32, 0);
        while at < self.offsets.len() {
            let (column, ref offsets) = self.offsets[at];
            let value = if column == cell.column {
                cell.value
            } else {
                row[column]
            };
            let offset = offsets[value as usize];
            if offset == NONE {
                return NONE;
            }
            number += offset;
            at += 1;
        }
        number
    }

    /// What a row with this `key` contributes to the signatures of this set.
    #[inline(always)]
    pub fn key(&self, key: u64) -> u64 {
        // The filter reads a signature's low bits, so the well mixed high bits are folded in.
        let mixed = key.wrapping_mul(self.salt);
        (mixed ^ mixed >> 32) & SIGNATURE
    }

    /// Whether `column` is the first of this set's columns in which two rows differ.
    pub fn first_differs_at(&self, column: usize, one: &[u32], other: &[u32]) -> bool {
        let mut at = 0;
        while one[self.offsets[at].0] == other[self.offsets[at].0] {
            at += 1;
        }
        self.offsets[at].0 == column
    }
}
