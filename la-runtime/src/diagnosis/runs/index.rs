//! Rows by the values that they hold, so that "which meet this condition?" is a few bit operations.

use std::iter::zip;

use crate::diagnosis::Cell;
use crate::{Condition, RowSet, Value};

/// By column and then by value, the rows that have it.
#[derive(Clone, Debug)]
pub(in crate::diagnosis) struct Index(Vec<Vec<RowSet>>);

impl Index {
    pub fn new(levels: &[usize]) -> Self {
        let no_holders = |&level: &usize| vec![RowSet::default(); level];
        Self(levels.iter().map(no_holders).collect())
    }

    pub fn insert(&mut self, number: usize, row: &[Value]) {
        for (holders, &value) in zip(&mut self.0, row) {
            holders[usize::from(value)].insert(number);
        }
    }

    /// The rows that have this value.
    pub fn holding(&self, (column, value): Cell) -> &RowSet {
        &self.0[column][usize::from(value)]
    }

    /// The values that some of `rows` have in `column`, in ascending order.
    pub fn values(&self, rows: &RowSet, column: usize) -> Vec<Value> {
        let held = zip(0..=Value::MAX, &self.0[column]).filter(|(_, holders)| rows.meets(holders));
        held.map(|(value, _)| value).collect()
    }

    /// Those of `rows` that meet `condition`.
    pub fn meeting(&self, rows: &RowSet, condition: &Condition) -> RowSet {
        let mut meeting = rows.clone();
        meeting.keep_words(|place| self.word_meeting(condition, place));
        meeting
    }

    /// Those of `rows` that meet none of `conditions`.
    pub fn outside<'a>(
        &self,
        rows: &RowSet,
        conditions: impl IntoIterator<Item = &'a Condition>,
    ) -> RowSet {
        let mut outside = rows.clone();
        for condition in conditions {
            outside.keep_words(|place| !self.word_meeting(condition, place));
        }
        outside
    }

    /// Which of the 64 rows in the word at `place` meet `condition`.
    fn word_meeting(&self, condition: &Condition, place: usize) -> u64 {
        let mut meeting = u64::MAX;
        for (column, values) in condition.terms() {
            let words = (values.iter()).map(|&value| self.holding((*column, value)).word(place));
            meeting &= words.fold(0, |any, word| any | word);
        }
        meeting
    }
}
