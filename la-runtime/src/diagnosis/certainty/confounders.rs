//! Values that could be the real reason why a suspect keeps failing.
//!
//! If `a, b` and `a, c` are the real faults, then `a` looks like one for as long as each of its runs
//! happens to have `b` or `c`. Such values are a hitting set of the suspect's runs.

use crate::diagnosis::Cell;
use crate::diagnosis::runs::{Region, Runs};
use crate::{RowSet, Value};

/// The most values in a set. Ruling out every four would take twice the runs.
const MOST_VALUES: usize = 3;
/// The most sets that are listed, which is enough to steer one probe.
const MOST_SETS: usize = 200;

/// Finds each small set of values that could explain all the `known` runs, and gives other values
/// for its columns within `region`. A failing run that holds those rules the set out.
pub(super) fn escapes(runs: &Runs, region: &Region, known: &RowSet) -> Vec<Vec<Cell>> {
    let mut search = HittingSets {
        runs,
        region,
        known,
        free: region.free_columns(),
        chosen: Vec::new(),
        escapes: Vec::new(),
    };
    search.extend(known);
    search.escapes
}

struct HittingSets<'a> {
    runs: &'a Runs,
    region: &'a Region<'a>,
    known: &'a RowSet,
    free: Vec<usize>,
    chosen: Vec<Cell>,
    escapes: Vec<Vec<Cell>>,
}

impl HittingSets<'_> {
    /// `left` is the runs that have none of the `chosen` values. The set must take a value from the
    /// first of them, so this tries each in turn.
    fn extend(&mut self, left: &RowSet) {
        let Some(run) = left.iter().next() else {
            let escape = self.escape().filter(|cells| !self.escapes.contains(cells));
            return self.escapes.extend(escape);
        };
        for place in 0..self.free.len() {
            if self.chosen.len() == MOST_VALUES || self.escapes.len() == MOST_SETS {
                return;
            }
            let cell = (self.free[place], self.runs.row(run)[self.free[place]]);
            self.chosen.push(cell);
            self.extend(&left.minus(self.runs.holding(cell)));
            self.chosen.pop();
        }
    }

    /// For each column of `chosen`, the other value that has run least.
    fn escape(&self) -> Option<Vec<Cell>> {
        let other = |&(column, _): &Cell| {
            let cells =
                (self.region.choices(column).into_iter()).map(|value: Value| (column, value));
            (cells.filter(|cell| !self.chosen.contains(cell)))
                .min_by_key(|&cell| self.known.count_in(self.runs.holding(cell)))
        };
        let mut cells: Vec<Cell> = self.chosen.iter().map(other).collect::<Option<_>>()?;
        cells.sort_unstable();
        cells.dedup();
        Some(cells)
    }
}
