//! One step of the search: picks a defect at random, and tries to repair it without adding a row.
//!
//! As in WalkSAT, only the moves that would repair that defect are considered.

use super::draft::{Defect, Draft};
use super::exclusions::Edit;
use super::move_cost::{MoveCost, Penalties};
use super::new_rows::NewRows;
use super::numbering::Cell;
use super::problem::Problem;

/// Each step makes the first move that lowers the total penalty. If there is none, it raises the
/// defect's own penalty, and makes a move that keeps the total level if it found one.
pub(super) struct Walk<'a> {
    problem: &'a Problem,
    penalties: Penalties,
    defect: Defect,
    /// The move in hand, where it changes several cells.
    edit: Edit<'a>,
    /// The row as the best such move would leave it.
    edited: Box<[u32]>,
}

enum Move {
    Cell(usize, Cell),
    Edited(usize),
}

impl<'a> Walk<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            penalties: Penalties::new(),
            defect: Defect::blank(problem.numbering.strength),
            edit: Edit::new(&problem.rules),
            edited: vec![0; problem.numbering.width()].into(),
        }
    }

    /// Takes one step. `draft` must have a defect.
    pub fn step(&mut self, draft: &mut Draft<'_>, new_rows: &mut NewRows<'_>) {
        draft.pick(&mut self.defect);
        let (best, improves) = self.best_move(draft);
        let is_stuck = !improves && !self.penalties.raise(&self.defect);
        match best {
            Some(Move::Cell(index, cell)) => draft.set(index, cell),
            Some(Move::Edited(index)) => draft.replace(index, &self.edited),
            // No row is one cell away, or none can change. Some row must give way, at any cost.
            None if is_stuck => {
                let index = draft.rng.below(draft.rows.len());
                let row =
                    new_rows.row_for_defect(&self.defect, &draft.rows[index], &mut draft.work);
                draft.replace(index, &row);
            }
            None => {}
        }
    }

    /// A move that does no harm, if there is one, and whether it does good.
    fn best_move(&mut self, draft: &mut Draft<'_>) -> (Option<Move>, bool) {
        let (numbering, defect, rng) = (draft.numbering, &self.defect, &mut draft.rng);
        let (rows, keys): (&[Box<[u32]>], &[u64]) = (&draft.rows, &draft.keys);
        let mut costing = MoveCost::new(self.problem, &draft.signatures, &self.penalties, defect);
        let (mut best, mut improves) = (None, false);

        let sides = if defect.number == defect.twin { 1 } else { 2 };
        let (count, strength) = (rows.len(), defect.cells.len());
        // An include may be several cells away from every row. Then the nearest rows are tried.
        let mut reach = 1;
        if strength > numbering.strength {
            reach = fewest_lacking(rows, &defect.cells);
            costing.work += (count * strength / 2) as u64;
        }
        let rules = &self.problem.rules;
        let (mut index, mut visits) = (rng.below(count), 0);
        'rows: while visits < count * sides {
            let (cells, others) = if visits & (sides - 1) == 0 {
                index = if index == 0 { count - 1 } else { index - 1 };
                (&*defect.cells, &*defect.twin_cells)
            } else {
                (&*defect.twin_cells, &*defect.cells)
            };
            visits += 1;
            let row = &*rows[index];

            // A row that lacks one cell can take it. A row that lacks none can give up any.
            let (mut at, mut lacking, mut distance) = (0, strength, 0);
            while at < strength {
                if row[cells[at].column] != cells[at].value {
                    if distance == reach {
                        continue 'rows;
                    }
                    (lacking, distance) = (at, distance + 1);
                }
                at += 1;
            }
            let joins = lacking < strength;
            let (mut at, end) = if joins {
                (lacking, lacking + 1)
            } else {
                (0, strength)
            };
            while at < end {
                let mut cell = cells[at];
                at += 1;
                // A move that takes both twins along leaves them in the same rows.
                if sides == 2 && moves_too(others, row, cell) {
                    continue;
                }
                if !joins {
                    cell = numbering.other_value(cell, rng);
                }
                let work = &mut costing.work;
                let is_plain = distance <= 1
                    && (rules.is_empty || rules.violated_by(row, cell, work).is_none());
                let cost = if is_plain {
                    costing.cell(row, keys[index], cell)
                } else {
                    self.edit.begin(row);
                    let single = [cell];
                    if !self
                        .edit
                        .impose(if joins { cells } else { &single }, rng, work)
                    {
                        continue;
                    }
                    costing.edit(row, keys[index], &self.edit)
                };
                if cost > costing.limit {
                    continue;
                }
                best = Some(if is_plain {
                    Move::Cell(index, cell)
                } else {
                    self.edited.copy_from_slice(&self.edit.row);
                    Move::Edited(index)
                });
                if cost < 0 {
                    improves = true;
                    break 'rows;
                }
                costing.limit = -1;
            }
        }
        draft.work += costing.work + visits as u64;
        (best, improves)
    }
}

/// How many of `cells` the nearest of `rows` lacks.
fn fewest_lacking(rows: &[Box<[u32]>], cells: &[Cell]) -> usize {
    let (mut fewest, mut index) = (cells.len(), 0);
    while index < rows.len() && fewest > 1 {
        let (mut at, mut lacking) = (0, 0);
        while at < cells.len() && lacking < fewest {
            lacking += (rows[index][cells[at].column] != cells[at].value) as usize;
            at += 1;
        }
        (fewest, index) = (lacking, index + 1);
    }
    fewest
}

/// Whether the interaction `cells` would join or leave `row` along with `cell`.
fn moves_too(cells: &[Cell], row: &[u32], cell: Cell) -> bool {
    let (mut at, mut has_cell) = (0, false);
    while at < cells.len() {
        let Cell { column, value } = cells[at];
        if column == cell.column && value == cell.value {
            has_cell = true;
        } else if row[column] != value {
            return false;
        }
        at += 1;
    }
    has_cell
}
