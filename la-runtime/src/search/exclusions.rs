//! Changes a row without making it match an exclusion.
//!
//! If a new value would complete an exclusion, another of its columns gives way, and so on, as in
//! unit propagation. This is far quicker than the SAT solver, and nearly always enough.

use super::boxed;
use super::numbering::Cell;
use crate::Model;
use crate::rng::Rng;

/// The exclusions, laid out to be checked one changed cell at a time.
pub(super) struct ExclusionIndex {
    pub is_empty: bool,
    rules: Box<[Box<[Term]>]>,
    /// For each cell, the rules that name it. A column's cells begin at its place in `offsets`.
    naming: Box<[Box<[usize]>]>,
    offsets: Box<[usize]>,
}

struct Term {
    column: usize,
    /// By value.
    matches: Box<[bool]>,
}

impl ExclusionIndex {
    pub fn new(model: &Model) -> Self {
        let levels = model.levels();
        let (mut offsets, mut cells) = (Vec::new(), 0);
        for &level in levels {
            offsets.push(cells);
            cells += level;
        }
        let mut naming: Vec<Vec<usize>> = vec![Vec::new(); cells];
        let mut rules = Vec::new();
        for exclusion in model.exclusions() {
            let mut terms = Vec::new();
            for &(column, ref values) in exclusion.terms() {
                let mut matches: Box<[bool]> = vec![false; levels[column]].into();
                for &value in values {
                    matches[usize::from(value)] = true;
                    naming[offsets[column] + usize::from(value)].push(rules.len());
                }
                terms.push(Term { column, matches });
            }
            rules.push(terms.into());
        }
        Self {
            is_empty: rules.is_empty(),
            rules: rules.into(),
            naming: boxed(naming),
            offsets: offsets.into(),
        }
    }

    /// A rule that `row` would match through `cell`, if it had that cell.
    pub fn violated_by(&self, row: &[u32], cell: Cell, work: &mut u64) -> Option<usize> {
        let naming = &self.naming[self.offsets[cell.column] + cell.value as usize];
        let (mut at, end) = (0, naming.len());
        'rules: while at < end {
            let terms = &self.rules[naming[at]];
            let (mut term, count) = (0, terms.len());
            at += 1;
            *work += 1;
            while term < count {
                let Term {
                    column,
                    ref matches,
                } = terms[term];
                if column != cell.column && !matches[row[column] as usize] {
                    continue 'rules;
                }
                term += 1;
            }
            return Some(naming[at - 1]);
        }
        None
    }
}

/// A copy of an allowed row that stays allowed as cells are imposed on it.
pub(super) struct Edit<'a> {
    rules: &'a ExclusionIndex,
    pub row: Box<[u32]>,
    /// The columns that were imposed or had to give way, and so may not change again.
    pinned: Box<[bool]>,
    /// The first `trail_len` are the pinned columns, with their earlier values.
    pub trail: Box<[Cell]>,
    pub trail_len: usize,
}

impl<'a> Edit<'a> {
    pub fn new(rules: &'a ExclusionIndex) -> Self {
        let width = rules.offsets.len();
        Self {
            rules,
            row: vec![0; width].into(),
            pinned: vec![false; width].into(),
            trail: vec![Cell::default(); width].into(),
            trail_len: 0,
        }
    }

    pub fn begin(&mut self, row: &[u32]) {
        self.undo(0);
        self.row.copy_from_slice(row);
    }

    /// Sets `cells`, and changes other columns as the exclusions require. It never backtracks, so
    /// it can fail where a solver would not; then nothing has changed.
    pub fn impose(&mut self, cells: &[Cell], rng: &mut Rng, work: &mut u64) -> bool {
        let mark = self.trail_len;
        let succeeded = self.pin_all(cells) && self.propagate(mark, rng, work);
        *work += 4 + 2 * (self.trail_len - mark) as u64;
        if !succeeded {
            self.undo(mark);
        }
        succeeded
    }

    fn pin_all(&mut self, cells: &[Cell]) -> bool {
        let mut at = 0;
        while at < cells.len() {
            let cell = cells[at];
            if !self.pinned[cell.column] {
                self.pin(cell);
            } else if self.row[cell.column] != cell.value {
                return false;
            }
            at += 1;
        }
        true
    }

    fn propagate(&mut self, mut at: usize, rng: &mut Rng, work: &mut u64) -> bool {
        while at < self.trail_len {
            let column = self.trail[at].column;
            let cell = Cell {
                column,
                value: self.row[column],
            };
            match self.rules.violated_by(&self.row, cell, work) {
                None => at += 1,
                Some(rule) => match self.escape(rule, rng, work) {
                    Some(cell) => self.pin(cell),
                    None => return false,
                },
            }
        }
        true
    }

    /// A change that stops `rule` from matching, and if possible sets off no other.
    fn escape(&self, rule: usize, rng: &mut Rng, work: &mut u64) -> Option<Cell> {
        let terms = &self.rules.rules[rule];
        // One random number picks both the first term to try and its first value.
        let (turn, mut fallback) = (rng.below(1 << 30), None);
        let mut at = 0;
        while at < terms.len() {
            let Term {
                column,
                ref matches,
            } = terms[(turn + at) % terms.len()];
            let mut step = 0;
            while !self.pinned[column] && step < matches.len() {
                let value = ((turn >> 10) + step) % matches.len();
                if !matches[value] {
                    let cell = Cell {
                        column,
                        value: value as u32,
                    };
                    if self.rules.violated_by(&self.row, cell, work).is_none() {
                        return Some(cell);
                    }
                    fallback = Some(cell);
                }
                step += 1;
            }
            *work += 1 + step as u64;
            at += 1;
        }
        fallback
    }

    fn pin(&mut self, Cell { column, value }: Cell) {
        self.trail[self.trail_len] = Cell {
            column,
            value: self.row[column],
        };
        self.trail_len += 1;
        self.pinned[column] = true;
        self.row[column] = value;
    }

    fn undo(&mut self, mark: usize) {
        while self.trail_len > mark {
            self.trail_len -= 1;
            let Cell { column, value } = self.trail[self.trail_len];
            self.pinned[column] = false;
            self.row[column] = value;
        }
    }
}
