//! The combinations that passed and those that failed, indexed by the values that they hold.

use crate::diagnosis::Cell;
use crate::diagnosis::runs::{Index, Runs};
use crate::{Model, RowSet, Solver, Value};

/// All that the search for faults reasons from.
pub(super) struct Facts<'a> {
    pub model: &'a Model,
    pub solver: Solver,
    pub strength: usize,
    pub passed: Side<'a>,
    pub failed: Side<'a>,
}

impl<'a> Facts<'a> {
    pub fn new(runs: &'a Runs) -> Self {
        let side = |set: &RowSet| Side::new(&runs.model, set.iter().map(|r| runs.row(r)).collect());
        Self {
            model: &runs.model,
            solver: Solver::new(&runs.model),
            strength: runs.strength,
            passed: side(&runs.passed),
            failed: side(&runs.failed),
        }
    }

    /// Every value of `column`.
    pub fn cells_of(&self, column: usize) -> impl Iterator<Item = Cell> + use<> {
        (0..self.model.levels()[column]).map(move |value| (column, value as Value))
    }
}

/// The combinations of one outcome. Its row sets count through these alone.
pub(super) struct Side<'a> {
    pub combinations: Vec<&'a [Value]>,
    pub all: RowSet,
    index: Index,
}

impl<'a> Side<'a> {
    fn new(model: &Model, combinations: Vec<&'a [Value]>) -> Self {
        let mut index = Index::new(model.levels());
        for (number, combination) in combinations.iter().enumerate() {
            index.insert(number, combination);
        }
        Self {
            all: (0..combinations.len()).collect(),
            combinations,
            index,
        }
    }

    pub fn row(&self, index: usize) -> &'a [Value] {
        self.combinations[index]
    }

    /// The rows that have this value.
    pub fn with(&self, cell: Cell) -> &RowSet {
        self.index.holding(cell)
    }

    /// The rows that have all of these values.
    pub fn holding(&self, cells: &[Cell]) -> RowSet {
        let narrow = |rows: RowSet, &cell: &Cell| rows.and(self.with(cell));
        cells.iter().fold(self.all.clone(), narrow)
    }

    /// The values that all of `rows` have. There are none if there are no rows.
    pub fn common(&self, rows: &RowSet) -> Vec<Cell> {
        let first = rows.iter().take(1).flat_map(|row| cells(self.row(row)));
        first.filter(|&c| rows.is_subset(self.with(c))).collect()
    }
}

/// Each column of `row` with its value.
pub(super) fn cells(row: &[Value]) -> impl Iterator<Item = Cell> {
    row.iter().copied().enumerate()
}
