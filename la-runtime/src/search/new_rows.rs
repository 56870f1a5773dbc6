//! Makes new rows for the search: evenly spread ones to start from, and ones that repair defects.

use super::draft::{Defect, Draft};
use super::exclusions::Edit;
use super::numbering::Cell;
use super::problem::{Problem, narrow, widen};
use crate::rng::Rng;
use crate::{Interaction, Solver, Value};

/// A source of allowed rows.
pub(super) struct NewRows<'a> {
    problem: &'a Problem,
    solver: Solver,
    rng: Rng,
    edit: Edit<'a>,
    /// The last row of [`Self::next_row`], and how many it has made.
    last: Box<[u32]>,
    dealt: usize,
    /// Each column uses all of its values, in a random order, before it repeats one.
    decks: Vec<Vec<u32>>,
}

impl<'a> NewRows<'a> {
    pub fn new(problem: &'a Problem, seed: u64) -> Self {
        let (solver, levels) = (Solver::new(&problem.model), &problem.numbering.levels);
        let last = (solver.row(&Interaction::default(), &[], &vec![0; levels.len()]))
            .expect("the model allows some row");
        let mut decks: Vec<Vec<u32>> = Vec::new();
        for &level in levels {
            decks.push((0..level as u32).collect());
        }
        Self {
            problem,
            solver,
            rng: Rng::new(!seed),
            edit: Edit::new(&problem.rules),
            last: widen(&last),
            dealt: 0,
            decks,
        }
    }

    pub fn next_rows(&mut self, count: usize) -> Vec<Box<[u32]>> {
        let mut rows: Vec<Box<[u32]>> = Vec::new();
        for _ in 0..count {
            rows.push(self.next_row());
        }
        rows
    }

    /// The next of a series of rows that, as far as the exclusions allow, use each column's values
    /// equally and run through every combination of the largest columns.
    fn next_row(&mut self) -> Box<[u32]> {
        let numbering = &self.problem.numbering;
        let mut row: Box<[u32]> = self.last.clone();
        let (mut rest, mut shift) = (self.dealt, 0);
        for column in 0..row.len() {
            let deck = &mut self.decks[column];
            let level = deck.len();
            if column < numbering.strength {
                // The largest columns count through their combinations, shifted so that each of
                // them also changes from row to row.
                let value = (rest + shift) % level;
                (rest, shift) = (rest / level, shift + value);
                row[column] = value as u32;
            } else {
                // One step of a Fisher-Yates shuffle.
                let next = self.dealt % level;
                deck.swap(next, next + self.rng.below(level - next));
                row[column] = deck[next];
            }
        }
        self.dealt += 1;
        if !self.problem.model.exclusions().is_empty() {
            // The column that goes first gets its way, so they take turns.
            let first = self.rng.below(row.len());
            self.edit.begin(&self.last);
            for step in 0..row.len() {
                let column = (first + step) % row.len();
                let cell = Cell {
                    column,
                    value: row[column],
                };
                self.edit.impose(&[cell], &mut self.rng, &mut 0);
            }
            row.clone_from(&self.edit.row);
            self.last.clone_from(&row);
        }
        row
    }

    /// A row whose addition repairs one of the defects of `draft` for certain, and as many others as
    /// fit. An added row never makes a defect, so enough of these always end in a locating array.
    pub fn row_for_defects(&mut self, draft: &mut Draft<'_>) -> Box<[u32]> {
        let numbering = draft.numbering;
        let mut defect = Defect::blank(numbering.strength);
        let base = self.next_row();
        self.edit.begin(&base);
        for attempt in 0..draft.defects().min(2 * numbering.width()) {
            draft.pick(&mut defect);
            if !self.impose_repair(&defect, &mut draft.work) && attempt == 0 {
                return self.solve(&defect, &base, &mut draft.work);
            }
        }
        self.edit.row.clone()
    }

    /// An allowed row, much like `near`, that holds `defect` or its twin but not both.
    pub fn row_for_defect(&mut self, defect: &Defect, near: &[u32], work: &mut u64) -> Box<[u32]> {
        self.edit.begin(near);
        if self.impose_repair(defect, work) {
            self.edit.row.clone()
        } else {
            self.solve(defect, near, work)
        }
    }

    /// Makes the row in hand hold `defect` but not its twin, unless propagation fails.
    fn impose_repair(&mut self, defect: &Defect, work: &mut u64) -> bool {
        let mut cells: Vec<Cell> = defect.cells.to_vec();
        let is_free = |cell: &&Cell| cells.iter().all(|ours| ours.column != cell.column);
        if defect.number != defect.twin
            && let Some(&cell) = defect.twin_cells.iter().find(is_free)
        {
            cells.push(match self.edit.row[cell.column] {
                value if value != cell.value => Cell { value, ..cell },
                _ => self.problem.numbering.other_value(cell, &mut self.rng),
            });
        }
        *work += 20;
        self.edit.impose(&cells, &mut self.rng, work)
    }

    /// The same by the SAT solver, which is slow but always finds a row.
    fn solve(&self, defect: &Defect, near: &[u32], work: &mut u64) -> Box<[u32]> {
        let model = &self.problem.model;
        *work += 200 * (near.len() + model.exclusions().len()) as u64;
        let interaction = |cells: &[Cell]| {
            let mut pairs: Vec<(usize, Value)> = Vec::new();
            for cell in cells {
                pairs.push((cell.column, cell.value as Value));
            }
            Interaction::new(pairs)
        };
        let (one, other) = (interaction(&defect.cells), interaction(&defect.twin_cells));
        let near = narrow(near);
        let row = if defect.number == defect.twin {
            self.solver.row(&one, &[], &near)
        } else {
            (self.solver.row(&one, std::slice::from_ref(&other), &near))
                .or_else(|| self.solver.row(&other, &[one], &near))
        };
        widen(&row.expect("impossible and inseparable interactions are ignored"))
    }
}
