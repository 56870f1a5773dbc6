//! Mending defects one at a time, without adding rows.

use super::draft::{Defect, Draft};
use super::exclusions::{Edit, Rules};
use super::move_cost::{Appraiser, Penalties};
use super::new_rows::Supply;
use super::numbering::Cell;
use super::problem::Problem;

/// Each step picks a defect, and tries the changes of one cell that would mend it. It makes the
/// first that lowers the total penalty, or else one that keeps it level and raises the defect's own.
#[derive(Debug)]
pub(super) struct Walk<'a> {
    rules: &'a Rules,
    penalties: Penalties,
    defect: Defect,
    /// The move in hand, where exclusions make it change several cells.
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
            rules: &problem.rules,
            penalties: Penalties::new(),
            defect: Defect::blank(problem.space.strength),
            edit: Edit::new(&problem.rules),
            edited: vec![0; problem.space.width()].into(),
        }
    }

    /// Takes one step. `draft` must have a defect.
    pub fn step(&mut self, draft: &mut Draft<'_>, supply: &mut Supply<'_>) {
        draft.pick(&mut self.defect);
        let (best, improves) = self.best_move(draft);
        let is_hopeless = !improves && !self.penalties.raise(&self.defect);
        match best {
            Some(Move::Cell(index, cell)) => draft.set(index, cell),
            Some(Move::Edited(index)) => draft.replace(index, &self.edited),
            // No row is one cell away, or none can change. Some row must give way, at any cost.
            None if is_hopeless => {
                let index = draft.rng.below(draft.rows.len());
                let row = supply.mend(&self.defect, &draft.rows[index], &mut draft.work);
                draft.replace(index, &row);
            }
            None => {}
        }
    }

    /// A move that does no harm, if there is one, and whether it does good.
    fn best_move(&mut self, draft: &mut Draft<'_>) -> (Option<Move>, bool) {
        let (space, defect, rng) = (draft.space, &self.defect, &mut draft.rng);
        let (rows, keys): (&[Box<[u32]>], &[u64]) = (&draft.rows, &draft.keys);
        let mut appraiser = Appraiser::new(space, &draft.ledger, &self.penalties, defect);
        let (mut best, mut improves) = (None, false);

        let sides = if defect.number == defect.twin { 1 } else { 2 };
        let (count, strength) = (rows.len(), space.strength);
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
            let (mut at, mut lacking) = (0, strength);
            while at < strength {
                if row[cells[at].column] != cells[at].value {
                    if lacking < strength {
                        continue 'rows;
                    }
                    lacking = at;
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
                if sides == 2 && moves_too(others, row, cell) {
                    continue;
                }
                if !joins {
                    cell = space.other_value(cell, rng);
                }
                let work = &mut appraiser.work;
                let is_plain = self.rules.is_empty || self.rules.blocker(row, cell, work).is_none();
                let cost = if is_plain {
                    appraiser.cell(row, keys[index], cell)
                } else {
                    self.edit.begin(row);
                    let single = [cell];
                    if !self
                        .edit
                        .impose(if joins { cells } else { &single }, rng, work)
                    {
                        continue;
                    }
                    appraiser.edit(row, keys[index], &self.edit)
                };
                if cost > appraiser.limit {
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
                appraiser.limit = -1;
            }
        }
        draft.work += appraiser.work + visits as u64;
        (best, improves)
    }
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
