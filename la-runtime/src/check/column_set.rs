//! The interactions of an array, numbered within each set of columns.

use super::CheckError;
use crate::combinations::subsets;
use crate::shape::{self, Shape};
use crate::{Array, Interaction, Value};

/// The most interactions that a check takes on. It keeps one check to some seconds.
const MAX_INTERACTIONS: u128 = 1 << 25;

/// Some of an array's columns. Their interactions are numbered from 0, the last column changing fastest.
pub(super) struct ColumnSet<'a> {
    array: &'a Array,
    pub(super) columns: Vec<usize>,
}

impl<'a> ColumnSet<'a> {
    /// Every choice of `strength` columns that have two or more values.
    pub(super) fn all(
        array: &'a Array,
        strength: usize,
    ) -> Result<impl Iterator<Item = Self>, CheckError> {
        let shape = Shape::of(array.levels());
        let strength = strength.min(shape.len());
        if shape.interactions(strength) > MAX_INTERACTIONS {
            return Err(CheckError::TooLarge);
        }
        let varying = shape::varying_columns(array.levels());
        Ok(subsets(varying.len(), strength).map(move |chosen| Self {
            array,
            columns: chosen.iter().map(|&place| varying[place]).collect(),
        }))
    }

    /// The number of interactions.
    pub(super) fn combinations(&self) -> usize {
        let levels = self.array.levels();
        self.columns.iter().map(|&column| levels[column]).product()
    }

    /// The number of the interaction that `row` holds.
    pub(super) fn held_by(&self, row: usize) -> usize {
        let (levels, row) = (self.array.levels(), self.array.row(row));
        self.columns.iter().fold(0, |number, &column| {
            number * levels[column] + usize::from(row[column])
        })
    }

    /// For each interaction, how many rows hold it.
    pub(super) fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.combinations()];
        (0..self.array.len()).for_each(|row| counts[self.held_by(row)] += 1);
        counts
    }

    pub(super) fn interaction(&self, mut number: usize) -> Interaction {
        Interaction::new(self.columns.iter().rev().map(|&column| {
            let level = self.array.levels()[column];
            let value = (number % level) as Value;
            number /= level;
            (column, value)
        }))
    }
}
