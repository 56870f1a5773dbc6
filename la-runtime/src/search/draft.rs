//! The array that the search is working on, with its list of defects kept up to date.

use super::numbering::{Cell, Numbering};
use super::problem::Problem;
use super::required_sets::{RequiredSet, RequiredSets};
use super::signatures::{IGNORED, NONE, SIGNATURE, Signatures};
use crate::rng::Rng;

/// The work of moving one interaction into or out of a row. This and the other counts of work are
/// estimates of running time, relative to each other.
const TOGGLE_WORK: u64 = 2;

/// Allowed rows, which form a locating array whenever there are no defects.
pub(super) struct Draft<'a> {
    pub numbering: &'a Numbering,
    pub required: &'a RequiredSets,
    pub signatures: Signatures,
    /// The rows that the search may change, and the random key of each.
    pub rows: Vec<Box<[u32]>>,
    pub keys: Vec<u64>,
    pub rng: Rng,
    /// The work done so far. One unit takes about as long as costing a move on one set of columns.
    pub work: u64,
}

/// An interaction that is in the same rows as another, its `twin`. One that is in no row, which may
/// also be a required combination, is its own twin.
pub(super) struct Defect {
    pub number: u32,
    pub cells: Box<[Cell]>,
    pub twin: u32,
    /// Meaningful only if the twin is another interaction.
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
            numbering: &problem.numbering,
            signatures: Signatures::new(problem.required.end, &problem.ignored),
            required: &problem.required,
            rows: Vec::new(),
            keys: Vec::new(),
            rng: Rng::new(seed),
            work: 0,
        };
        for row in &problem.fixed_rows {
            draft.sign(row);
        }
        // However many rows are fixed, the search has all its work left for the others.
        draft.work = 0;
        draft.extend(rows);
        draft
    }

    pub fn defects(&self) -> usize {
        self.signatures.defect_count
    }

    /// Adds many rows, in less time than pushing each.
    pub fn extend(&mut self, rows: Vec<Box<[u32]>>) {
        for row in rows {
            let key = self.sign(&row);
            self.rows.push(row);
            self.keys.push(key);
        }
        self.signatures.index();
        self.work += self.required.end as u64 * TOGGLE_WORK;
    }

    /// Draws a key for `row` and XORs it into the signatures, which must then be indexed again.
    fn sign(&mut self, row: &[u32]) -> u64 {
        let (key, entries) = (self.rng.next() & SIGNATURE, &mut self.signatures.entries);
        self.numbering.sign(row, key, entries);
        for set in &self.required.sets {
            let number = set.held(row);
            if number != NONE {
                entries[number as usize] ^= set.key(key);
            }
        }
        self.work += self.numbering.sets() as u64 * 2 / 3 + self.required.sets.len() as u64;
        key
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
        let (numbering, signatures) = (self.numbering, &self.signatures);
        let looks = (allowance / numbering.links[0].len() as u64).max(1) as usize;
        let columns = (looks / self.rows.len()).clamp(1, numbering.width());
        let first = self.rng.below(self.rows.len());
        let (mut best, mut least) = (first, usize::MAX);
        for step in 0..looks.min(self.rows.len()) {
            let index = (first + step) % self.rows.len();
            let (row, key, mut harm) = (&*self.rows[index], self.keys[index], 0);
            for column in 0..columns {
                let (links, value, mut at) = (&numbering.links[column], row[column], 0);
                while at < links.len() && harm < least {
                    let number = numbering.base(&links[at], row, value) + value * links[at].stride;
                    let entry = signatures.entries[number as usize];
                    // Without this row, would the interaction be in no row, or in another's rows?
                    let rest = (entry ^ key) & SIGNATURE;
                    if entry & IGNORED == 0
                        && signatures.filter[(rest & signatures.filter_mask) as usize] != 0
                    {
                        harm += if rest == 0 {
                            2
                        } else {
                            usize::from(signatures.find(rest, NONE) != NONE)
                        };
                    }
                    at += 1;
                }
                self.work += 2 + at as u64 * numbering.link_work();
            }
            // Losing the only row of a long include is as bad as that many defects.
            for set in &self.required.sets {
                if harm >= least {
                    break;
                }
                let number = set.held(row);
                if number != NONE && signatures.entries[number as usize] == set.key(key) {
                    harm += set.condition.terms().len();
                }
                self.work += 2;
            }
            if harm < least {
                (best, least) = (index, harm);
            }
        }
        best
    }

    fn toggle_row(&mut self, row: &[u32], key: u64) {
        let (mut set, sets) = (0, self.numbering.sets());
        while set < sets {
            self.signatures.toggle(self.numbering.held(set, row), key);
            set += 1;
        }
        self.work += sets as u64 * (TOGGLE_WORK + 1);
        for set in &self.required.sets {
            self.toggle_required(set, set.held(row), key);
        }
    }

    fn toggle_required(&mut self, set: &RequiredSet, number: u32, key: u64) {
        if number != NONE {
            self.signatures.toggle(number as usize, set.key(key));
        }
        self.work += TOGGLE_WORK + 2;
    }

    /// Changes one cell of the row at `index`.
    pub fn set(&mut self, index: usize, cell @ Cell { column, value }: Cell) {
        let (required, key) = (self.required, self.keys[index]);
        let mut at = 0;
        while at < required.by_column[column].len() {
            let (set, row) = (
                &required.sets[required.by_column[column][at]],
                &self.rows[index],
            );
            let (out, into) = (set.held(row), set.held_with(row, cell));
            self.toggle_required(set, out, key);
            self.toggle_required(set, into, key);
            at += 1;
        }
        let row = &mut *self.rows[index];
        let (links, old) = (&self.numbering.links[column], row[column]);
        let (mut at, end) = (0, links.len());
        while at < end {
            let link = &links[at];
            let base = self.numbering.base(link, row, old);
            self.signatures
                .toggle((base + old * link.stride) as usize, key);
            self.signatures
                .toggle((base + value * link.stride) as usize, key);
            at += 1;
        }
        row[column] = value;
        self.work += end as u64 * (2 * TOGGLE_WORK + self.numbering.link_work());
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
        defect.number = self.signatures.defects[self.rng.below(self.signatures.defect_count)];
        defect.twin = self.signatures.twin(defect.number);
        self.work += 12;
        let (number, numbering) = (defect.number as usize, self.numbering);
        if self.required.sets.is_empty() || number < numbering.interactions() {
            if defect.cells.len() != numbering.strength {
                defect.cells = defect.twin_cells.clone();
            }
            numbering.cells(number, &mut defect.cells);
            numbering.cells(defect.twin as usize, &mut defect.twin_cells);
        } else {
            defect.cells = self.required.cells(number);
            self.work += 40;
        }
    }
}
