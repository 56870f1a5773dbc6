//! Gaps: choices of values that a region allows, and that none of some runs holds.
//!
//! A claim such as "everything here fails" can only be wrong in a gap. The fewer values a gap has,
//! the likelier it is to hide a surprise, so each has a weight.

use std::iter::zip;

use crate::diagnosis::Cell;
use crate::diagnosis::runs::{Region, Runs};
use crate::{Row, RowSet, Value};

/// A likelihood, in fixed point.
pub(in crate::diagnosis) type Weight = u64;

pub(in crate::diagnosis) const ONE: Weight = 1 << 24;
/// The most rows in a pool, which is the width of its bit sets.
pub(super) const POOL: usize = u128::BITS as usize;
/// A search copies up to this many runs, its window, into compact bit sets. It looks at the other
/// runs only for choices that the window lacks.
const WINDOW: usize = 4096;
/// What it costs to look at one choice, and to ask the solver or the runs beyond the window about it.
const STEPS_FOR_A_CHOICE: usize = 4;
const STEPS_FOR_A_QUESTION: usize = 512;
/// A search ends once it has this many gaps, which is more than any one row can close.
const MAX_GAPS: usize = 3000;

#[derive(Clone, Debug)]
pub(in crate::diagnosis) struct Gap {
    pub cells: Vec<Cell>,
    pub weight: Weight,
    /// The rows of the pool that hold it, a bit for each.
    pub holders: u128,
}

impl Gap {
    /// The gap of `cells`, with its holders in `pool`.
    pub(super) fn among(cells: Vec<Cell>, weight: Weight, pool: &[Row]) -> Self {
        let mut gap = Self {
            cells,
            weight,
            holders: 0,
        };
        for (place, row) in pool.iter().enumerate() {
            gap.holders |= u128::from(gap.is_in(row)) << place;
        }
        gap
    }

    pub fn is_in(&self, row: &[Value]) -> bool {
        (self.cells.iter()).all(|&(column, value)| row[column] == value)
    }
}

/// Which gaps to look for.
pub(super) struct Search<'a> {
    pub runs: &'a Runs,
    pub region: &'a Region<'a>,
    /// The runs that close gaps.
    pub known: &'a RowSet,
    /// Every gap of up to this many values is found. It gets [`ONE`] added to its weight, so that
    /// no claim stands while it is open.
    pub exact: usize,
    /// Random rows of the region. A longer gap is found only if one of these holds it, which shows
    /// that it can run without asking the solver.
    pub pool: &'a [Row],
    /// For each column, a weight that is divided equally among its values. A gap weighs the product
    /// of the weights of its values.
    pub weights: &'a [Weight],
    /// Longer gaps that weigh less than this are ignored.
    pub floor: Weight,
    /// The search gives up after this many operations on words.
    pub steps: usize,
}

/// The gaps that a search found, and whether it looked everywhere.
pub(super) struct Found {
    pub gaps: Vec<Gap>,
    pub is_complete: bool,
}

/// A column that has a choice of values in the region.
struct Column {
    weight: Weight,
    values: Vec<Holders>,
}

/// The rows of the window and of the pool that have one value.
struct Holders {
    cell: Cell,
    window: Vec<u64>,
    pool: u128,
}

impl Search<'_> {
    /// Every gap of up to `size` values, and no others.
    pub fn exact<'a>(
        runs: &'a Runs,
        region: &'a Region<'a>,
        known: &'a RowSet,
        size: usize,
    ) -> Search<'a> {
        Search {
            runs,
            region,
            known,
            exact: size,
            pool: &[],
            weights: &[],
            floor: ONE,
            steps: usize::MAX,
        }
    }

    pub fn run(&self) -> Found {
        let window: Vec<usize> = self.known.spread(WINDOW).collect();
        let columns = self.columns(&window);
        let mut walk = Walk {
            search: self,
            has_more_runs: window.len() < self.known.len(),
            cells: Vec::new(),
            stack: vec![vec![u64::MAX; window.len().div_ceil(64)]; columns.len() + 1],
            steps: 0,
            gaps: Vec::new(),
        };
        let is_complete = walk.extend(&columns, ONE, u128::MAX);
        Found {
            gaps: walk.gaps,
            is_complete,
        }
    }

    /// The columns that have a choice of values. The heaviest come first, so that a walk can stop
    /// at the first that is too light.
    fn columns(&self, window: &[usize]) -> Vec<Column> {
        let rows: Vec<&[Value]> = window.iter().map(|&run| self.runs.row(run)).collect();
        let mut columns: Vec<Column> = Vec::new();
        for (column, &level) in self.runs.levels().iter().enumerate() {
            let choices = self.region.choices(column);
            if choices.len() < 2 {
                continue;
            }
            let no_holders = |value: usize| Holders {
                cell: (column, value as Value),
                window: vec![0; rows.len().div_ceil(64)],
                pool: 0,
            };
            let mut values: Vec<Holders> = (0..level).map(no_holders).collect();
            for (place, row) in rows.iter().enumerate() {
                values[usize::from(row[column])].window[place / 64] |= 1 << (place % 64);
            }
            for (place, row) in self.pool.iter().enumerate() {
                values[usize::from(row[column])].pool |= 1 << place;
            }
            values.retain(|holders| choices.binary_search(&holders.cell.1).is_ok());
            let weight = self.weights.get(column).unwrap_or(&0) / values.len() as Weight;
            columns.push(Column { weight, values });
        }
        columns.sort_by_key(|column| std::cmp::Reverse(column.weight));
        columns
    }
}

/// A depth-first walk through the choices of values, which turns back at each gap.
struct Walk<'a> {
    search: &'a Search<'a>,
    /// Whether the window left some known runs out.
    has_more_runs: bool,
    cells: Vec<Cell>,
    /// For each number of `cells`, the rows of the window that hold that many of them.
    stack: Vec<Vec<u64>>,
    steps: usize,
    gaps: Vec<Gap>,
}

impl Walk<'_> {
    /// Adds each value of each of `columns` in turn to the cells. It is false if it gave up.
    fn extend(&mut self, columns: &[Column], weight: Weight, pool: u128) -> bool {
        let (search, depth) = (self.search, self.cells.len());
        let is_exact = depth < search.exact;
        for (place, column) in columns.iter().enumerate() {
            let weight = weight * column.weight / ONE;
            if !is_exact && weight < search.floor {
                break;
            }
            let later = &columns[place + 1..];
            // Whether any longer choice that starts with this one is worth looking at.
            let goes_on = later.first().is_some_and(|next| {
                depth + 1 < search.exact || weight * next.weight / ONE >= search.floor
            });
            for holders in &column.values {
                let pool = pool & holders.pool;
                if !is_exact && pool == 0 {
                    continue;
                }
                if self.steps >= search.steps || self.gaps.len() >= MAX_GAPS {
                    return false;
                }
                // A choice that no run holds is a gap. Longer ones that contain it add nothing.
                self.cells.push(holders.cell);
                if !self.is_closed(holders, goes_on) {
                    self.note_gap(if is_exact { weight + ONE } else { weight }, pool);
                } else if goes_on && !self.extend(later, weight, pool) {
                    return false;
                }
                self.cells.pop();
            }
        }
        true
    }

    /// Whether a known run holds the cells, of which `last` is the newest. With `keeps_rows`, it
    /// stores those runs for the next level of the walk.
    fn is_closed(&mut self, last: &Holders, keeps_rows: bool) -> bool {
        let (before, after) = self.stack.split_at_mut(self.cells.len());
        let mut words = zip(&before[before.len() - 1], &last.window).map(|(a, b)| a & b);
        let is_in_window = if keeps_rows {
            zip(&mut after[0], words).for_each(|(kept, word)| *kept = word);
            self.steps += last.window.len();
            after[0].iter().any(|&word| word != 0)
        } else {
            let first = words.position(|word| word != 0);
            self.steps += first.unwrap_or(last.window.len());
            first.is_some()
        };
        self.steps += STEPS_FOR_A_CHOICE;
        if is_in_window || !self.has_more_runs {
            return is_in_window;
        }
        let Search { runs, known, .. } = self.search;
        let holders: Vec<&RowSet> = self.cells.iter().map(|&cell| runs.holding(cell)).collect();
        self.steps += STEPS_FOR_A_QUESTION;
        known.meets_all(&holders)
    }

    fn note_gap(&mut self, weight: Weight, holders: u128) {
        // No row of the pool shows that these values can run together, so ask the solver.
        if holders == 0 {
            self.steps += STEPS_FOR_A_QUESTION;
            if !self.search.region.admits(&self.cells) {
                return;
            }
        }
        self.gaps.push(Gap {
            cells: self.cells.clone(),
            weight,
            holders,
        });
    }
}
