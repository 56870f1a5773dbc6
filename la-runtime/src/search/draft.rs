//! An array being worked on, with its defects kept up to date.

use super::numbering::{Cell, Space};
use super::problem::Problem;
use super::signatures::{IGNORED, Ledger, NONE, SIGNATURE};
use crate::rng::Rng;

/// The work of moving one interaction into or out of a row, and of entering one afresh.
pub(super) const TOGGLE_WORK: u64 = 2;

/// Allowed rows, which form a locating array whenever there are no defects.
#[derive(Debug)]
pub(super) struct Draft<'a> {
    pub space: &'a Space,
    pub ledger: Ledger,
    pub rows: Vec<Box<[u32]>>,
    pub keys: Vec<u64>,
    pub rng: Rng,
    /// The work done so far. One unit takes about as long as appraising a move on one set of columns.
    pub work: u64,
}

/// An interaction that is in the same rows as `twin`, or is in none and is its own twin.
#[derive(Debug)]
pub(super) struct Defect {
    pub number: u32,
    pub cells: Box<[Cell]>,
    pub twin: u32,
    pub twin_cells: Box<[Cell]>,
}

impl Defect {
    /// Room for [`Draft::pick`] to write in.
    pub fn blank(strength: usize) -> Self {
        let cells: Box<[Cell]> = vec![Cell::default(); strength].into();
        Self {
            number: 0,
            twin: 0,
            twin_cells: cells.clone(),
            cells,
        }
    }
}

impl<'a> Draft<'a> {
    pub fn new(problem: &'a Problem, rows: Vec<Box<[u32]>>, seed: u64) -> Self {
        let mut draft = Self {
            space: &problem.space,
            ledger: Ledger::new(problem.space.interactions(), &problem.ignored),
            rows: Vec::new(),
            keys: Vec::new(),
            rng: Rng::new(seed),
            work: 0,
        };
        draft.extend(rows);
        draft
    }

    pub fn defects(&self) -> usize {
        self.ledger.defect_count
    }

    /// Adds many rows, in less time than pushing each.
    pub fn extend(&mut self, rows: Vec<Box<[u32]>>) {
        for row in rows {
            let key = self.rng.next() & SIGNATURE;
            self.space.sign(&row, key, &mut self.ledger.entries);
            self.rows.push(row);
            self.keys.push(key);
            self.work += self.space.sets() as u64 * 2 / 3;
        }
        self.ledger.index();
        self.work += self.space.interactions() as u64 * TOGGLE_WORK;
    }

    pub fn push(&mut self, row: Box<[u32]>) {
        let key = self.rng.next() & SIGNATURE;
        self.toggle_row(&row, key);
        self.rows.push(row);
        self.keys.push(key);
    }

    pub fn remove(&mut self, index: usize) {
        let (row, key) = (self.rows.swap_remove(index), self.keys.swap_remove(index));
        self.toggle_row(&row, key);
    }

    /// The row that would be missed least, as far as about `allowance` work can tell. It looks at
    /// the largest columns first, as their values can least afford to lose a row.
    pub fn least_needed(&mut self, allowance: u64) -> usize {
        let (space, ledger) = (self.space, &self.ledger);
        let looks = (allowance / space.links[0].len() as u64).max(1) as usize;
        let columns = (looks / self.rows.len()).clamp(1, space.width());
        let first = self.rng.below(self.rows.len());
        let (mut best, mut least) = (first, usize::MAX);
        for index in (first..self.rows.len()).chain(0..first).take(looks) {
            let (row, key, mut harm) = (&*self.rows[index], self.keys[index], 0);
            for column in 0..columns {
                let (links, value, mut at) = (&space.links[column], row[column], 0);
                while at < links.len() && harm < least {
                    let number = space.base(&links[at], row, value) + value * links[at].stride;
                    let entry = ledger.entries[number as usize];
                    let rest = (entry ^ key) & SIGNATURE;
                    if entry & IGNORED == 0
                        && ledger.tallies[(rest & ledger.tally_mask) as usize] != 0
                    {
                        harm += if rest == 0 {
                            2
                        } else {
                            usize::from(ledger.find(rest, NONE) != NONE)
                        };
                    }
                    at += 1;
                }
                self.work += 2 + at as u64 * space.link_work();
            }
            if harm < least {
                (best, least) = (index, harm);
            }
        }
        best
    }

    fn toggle_row(&mut self, row: &[u32], key: u64) {
        let (mut set, sets) = (0, self.space.sets());
        while set < sets {
            self.ledger.toggle(self.space.held(set, row), key);
            set += 1;
        }
        self.work += sets as u64 * (TOGGLE_WORK + 1);
    }

    /// Changes one cell of the row at `index`.
    pub fn set(&mut self, index: usize, Cell { column, value }: Cell) {
        let (row, key) = (&mut *self.rows[index], self.keys[index]);
        let (links, old) = (&self.space.links[column], row[column]);
        let (mut at, end) = (0, links.len());
        while at < end {
            let link = &links[at];
            let base = self.space.base(link, row, old);
            self.ledger.toggle((base + old * link.stride) as usize, key);
            self.ledger
                .toggle((base + value * link.stride) as usize, key);
            at += 1;
        }
        row[column] = value;
        self.work += end as u64 * (2 * TOGGLE_WORK + self.space.link_work());
    }

    /// Makes the row at `index` equal to `row`.
    pub fn replace(&mut self, index: usize, row: &[u32]) {
        for (column, &value) in row.iter().enumerate() {
            if self.rows[index][column] != value {
                self.set(index, Cell { column, value });
            }
        }
        self.work += row.len() as u64;
    }

    /// Chooses one of the defects at random. There must be some.
    pub fn pick(&mut self, defect: &mut Defect) {
        defect.number = self.ledger.defects[self.rng.below(self.ledger.defect_count)];
        defect.twin = self.ledger.twin(defect.number);
        self.space.cells(defect.number as usize, &mut defect.cells);
        self.space
            .cells(defect.twin as usize, &mut defect.twin_cells);
        self.work += 12;
    }
}
