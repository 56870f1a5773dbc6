//! A choice of values for some of the parameters.

use crate::Value;

/// Values for some columns. One with `t` of them is a `t`-way interaction.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interaction {
    cells: Vec<(usize, Value)>,
}

impl Interaction {
    /// An interaction from pairs of a column and its value, in any order.
    ///
    /// A column has one value, so if it is given twice, the first counts and the other is dropped.
    /// Use [`checked`](Self::checked) where that would be a mistake.
    ///
    /// ```
    /// use la_runtime::Interaction;
    ///
    /// assert_eq!(Interaction::new([(2, 0), (0, 1), (0, 2)]).cells(), [(0, 1), (2, 0)]);
    /// ```
    pub fn new(cells: impl IntoIterator<Item = (usize, Value)>) -> Self {
        Self::from_unsorted(cells.into_iter().collect())
    }

    /// Like [`new`](Self::new), but gives `None` if a column has two different values. No row
    /// could hold both.
    ///
    /// ```
    /// use la_runtime::Interaction;
    ///
    /// assert_eq!(Interaction::checked([(0, 1), (0, 2)]), None);
    /// assert_eq!(Interaction::checked([(0, 1), (0, 1)]), Some(Interaction::new([(0, 1)])));
    /// ```
    pub fn checked(cells: impl IntoIterator<Item = (usize, Value)>) -> Option<Self> {
        let given: Vec<(usize, Value)> = cells.into_iter().collect();
        let interaction = Self::from_unsorted(given.clone());
        let is_kept = |cell: &(usize, Value)| interaction.cells.binary_search(cell).is_ok();
        given.iter().all(is_kept).then_some(interaction)
    }

    /// Every value of `row`.
    pub(crate) fn of_row(row: &[Value]) -> Self {
        let mut cells: Vec<(usize, Value)> = Vec::new();
        for &value in row {
            cells.push((cells.len(), value));
        }
        Self { cells }
    }

    /// An insertion sort, as cells are few or nearly in order. It is not generic, so it is compiled
    /// only once.
    fn from_unsorted(mut cells: Vec<(usize, Value)>) -> Self {
        for next in 1..cells.len() {
            let mut place = next;
            while place > 0 && cells[place - 1].0 > cells[place].0 {
                cells.swap(place - 1, place);
                place -= 1;
            }
        }
        cells.dedup_by_key(|&mut (column, _)| column);
        Self { cells }
    }

    /// Each column with its value, in column order.
    pub fn cells(&self) -> &[(usize, Value)] {
        &self.cells
    }

    /// The number of columns that it fixes.
    pub fn strength(&self) -> usize {
        self.cells.len()
    }

    /// Its value in `column`, if it fixes that column.
    pub fn get(&self, column: usize) -> Option<Value> {
        self.cells
            .iter()
            .find(|cell| cell.0 == column)
            .map(|cell| cell.1)
    }

    /// Whether `row` holds all of its values.
    pub fn is_in(&self, row: &[Value]) -> bool {
        self.cells
            .iter()
            .all(|(column, value)| row.get(*column) == Some(value))
    }

    /// Whether `other` has all of its values.
    pub fn is_part_of(&self, other: &Self) -> bool {
        self.cells.iter().all(|cell| other.cells.contains(cell))
    }

    /// The same interaction, with `column` set to `value`.
    #[must_use]
    #[inline]
    pub fn with(&self, column: usize, value: Value) -> Self {
        Self::new(
            [(column, value)]
                .into_iter()
                .chain(self.cells.iter().copied()),
        )
    }

    /// The same interaction, with `column` left free.
    #[must_use]
    #[inline]
    pub fn without(&self, column: usize) -> Self {
        Self::new(self.cells.iter().copied().filter(|cell| cell.0 != column))
    }
}
