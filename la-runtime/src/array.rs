//! Rows of values, and arrays of rows.

use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::{Interaction, RowSet, Value};

/// One combination: a value for every parameter.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Row(Vec<Value>);

impl Deref for Row {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl DerefMut for Row {
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.0
    }
}

impl AsRef<[Value]> for Row {
    fn as_ref(&self) -> &[Value] {
        &self.0
    }
}

impl From<Vec<Value>> for Row {
    fn from(values: Vec<Value>) -> Self {
        Self(values)
    }
}

impl From<&[Value]> for Row {
    fn from(values: &[Value]) -> Self {
        Self(values.to_vec())
    }
}

impl FromIterator<Value> for Row {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        // A loop is much less code than `collect`, and this is compiled for each kind of iterator.
        let values = values.into_iter();
        let mut row: Vec<Value> = Vec::with_capacity(values.size_hint().0);
        for value in values {
            row.push(value);
        }
        Self(row)
    }
}

/// Rows whose every value is below its column's level. Nothing more is promised until it is verified.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Array {
    levels: Vec<usize>,
    /// Kept apart from `cells`, as an array with no columns can still have rows.
    len: usize,
    /// Row by row.
    cells: Vec<Value>,
}

impl Array {
    /// An array of `rows` over columns with these `levels`.
    pub fn new(
        levels: &[usize],
        rows: impl IntoIterator<Item: AsRef<[Value]>>,
    ) -> Result<Self, ArrayError> {
        let mut array = Self {
            levels: levels.to_vec(),
            len: 0,
            cells: Vec::new(),
        };
        for values in rows {
            array.push(values.as_ref())?;
        }
        Ok(array)
    }

    /// An array of rows that this crate has made from `levels`. It is compiled only once, where
    /// [`Self::new`] is compiled for each kind of iterator.
    pub(crate) fn of_rows(levels: &[usize], rows: &[Row]) -> Self {
        Self::new(levels, rows).expect("every value is below its level")
    }

    /// A copy of each row.
    pub(crate) fn to_rows(&self) -> Vec<Row> {
        let mut rows: Vec<Row> = Vec::new();
        for index in 0..self.len {
            rows.push(self.row(index).into());
        }
        rows
    }

    fn push(&mut self, values: &[Value]) -> Result<(), ArrayError> {
        let (row, levels) = (self.len, &self.levels[..]);
        if values.len() != levels.len() {
            return Err(ArrayError::WrongWidth { row });
        }
        for column in 0..levels.len() {
            if usize::from(values[column]) >= levels[column] {
                return Err(ArrayError::UnknownValue { row, column });
            }
        }
        self.cells.extend_from_slice(values);
        self.len += 1;
        Ok(())
    }

    /// The number of values of each column.
    pub fn levels(&self) -> &[usize] {
        &self.levels
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The row at `index`, from 0.
    ///
    /// # Panics
    ///
    /// If there is no such row.
    pub fn row(&self, index: usize) -> &[Value] {
        let width = self.levels.len();
        &self.cells[index * width..(index + 1) * width]
    }

    /// The rows, in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Value]> + Clone {
        (0..self.len).map(|index| self.row(index))
    }

    /// The rows that hold `interaction`.
    #[inline]
    pub fn row_set(&self, interaction: &Interaction) -> RowSet {
        (0..self.len)
            .filter(|&index| interaction.is_in(self.row(index)))
            .collect()
    }
}

/// Why rows do not form an [`Array`]. Rows and columns count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArrayError {
    /// A row does not have one value for each column.
    WrongWidth {
        /// The row's index.
        row: usize,
    },
    /// A value is not below its column's level.
    UnknownValue {
        /// The row's index.
        row: usize,
        /// The column's index.
        column: usize,
    },
}

impl fmt::Display for ArrayError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WrongWidth { row } => {
                write!(
                    f,
                    "row {} does not have one value for each parameter",
                    row + 1
                )
            }
            Self::UnknownValue { row, column } => {
                write!(
                    f,
                    "row {} has a value that parameter {} lacks",
                    row + 1,
                    column + 1
                )
            }
        }
    }
}

impl std::error::Error for ArrayError {}
