//! For every small interaction of one component, the values that the exclusions force along with it.
//!
//! Those values and its own are its *closure*. Asking the SAT solver about each interaction would be
//! slow, so allowed rows are kept as witnesses. They show most interactions to be possible and to
//! force nothing, and an interaction inherits what its parts force. The witnesses change only how
//! fast the answer comes.

use std::collections::HashMap;

use super::component::{Cell, Component};
use crate::rng::Rng;
use crate::{Value, order};

const WORD_BITS: usize = u64::BITS as usize;

/// The interactions that are not their own closure. `None` marks an impossible one. Values that
/// every row has are left out of closures.
pub(super) type Closures = HashMap<Vec<Cell>, Option<Vec<Cell>>>;

/// The closures of the interactions of up to `strength` values. `component` must allow some row.
pub(super) fn closures(component: &Component, strength: usize) -> Closures {
    let mut survey = Survey::new(component);
    for size in 1..1 + strength.min(component.levels.len()) {
        survey.extend(&mut Vec::with_capacity(size), size);
    }
    survey.closures
}

struct Survey<'a> {
    component: &'a Component,
    /// Each cell has a number, by column and then by value. This is each column's first.
    offsets: Vec<usize>,
    cells: Vec<Cell>,
    /// The words in a set of cells.
    width: usize,
    /// Each witness as a set of cells.
    witnesses: Vec<u64>,
    /// For each cell, the set of witnesses that have it.
    holders: Vec<Vec<u64>>,
    /// The cells that not every allowed row has.
    variable: Vec<u64>,
    /// The cells that the interaction in hand may yet force.
    suspects: Vec<u64>,
    rng: Rng,
    closures: Closures,
}

impl<'a> Survey<'a> {
    fn new(component: &'a Component) -> Self {
        let (mut offsets, mut cells) = (Vec::new(), Vec::new());
        for (column, &level) in component.levels.iter().enumerate() {
            offsets.push(cells.len());
            for value in 0..level {
                cells.push((column, value as Value));
            }
        }
        let width = cells.len().div_ceil(WORD_BITS);
        let mut variable: Vec<u64> = vec![u64::MAX; width];
        for (column, value) in component.consequences(&[]).unwrap_or_default() {
            remove(&mut variable, offsets[column] + usize::from(value));
        }
        Self {
            component,
            holders: vec![Vec::new(); cells.len()],
            offsets,
            cells,
            width,
            witnesses: Vec::new(),
            suspects: variable.clone(),
            variable,
            rng: Rng::new(0),
            closures: Closures::new(),
        }
    }

    fn number(&self, (column, value): Cell) -> usize {
        self.offsets[column] + value as usize
    }

    fn is_variable(&self, cell: Cell) -> bool {
        let number = self.number(cell);
        self.variable[number / WORD_BITS] >> (number % WORD_BITS) & 1 == 1
    }

    /// Surveys each interaction of `size` values that begins with `start`.
    fn extend(&mut self, start: &mut Vec<Cell>, size: usize) {
        let first = match start.last() {
            Some(&(column, _)) => self.offsets[column] + self.component.levels[column],
            None => 0,
        };
        for number in first..self.cells.len() {
            start.push(self.cells[number]);
            if start.len() < size {
                self.extend(start, size);
            } else if !self.is_plainly_closed(start) {
                let closure = self.closure(start);
                if closure.as_ref() != Some(start) {
                    self.closures.insert(start.clone(), closure);
                }
            }
            start.pop();
        }
    }

    /// Whether the witnesses show that `interaction` is its own closure. If they do not, this
    /// leaves in `suspects` the other cells that all its witnesses have.
    fn is_plainly_closed(&mut self, interaction: &[Cell]) -> bool {
        self.suspects.copy_from_slice(&self.variable);
        let mut all_variable = true;
        for &cell in interaction {
            all_variable &= self.is_variable(cell);
            let number = self.number(cell);
            remove(&mut self.suspects, number);
        }
        for word in 0..self.holders[0].len() {
            let mut holders = self.witnesses_of(interaction, word);
            while holders != 0 {
                if self.narrow(word * WORD_BITS + holders.trailing_zeros() as usize) {
                    return all_variable;
                }
                holders &= holders - 1;
            }
        }
        false
    }

    /// Clears the suspects that `witness` lacks, and says whether that was the last of them.
    fn narrow(&mut self, witness: usize) -> bool {
        let (suspects, cells) = (
            &mut self.suspects[..],
            &self.witnesses[witness * self.width..],
        );
        let (mut word, mut left) = (0, 0);
        while word < self.width {
            suspects[word] &= cells[word];
            left |= suspects[word];
            word += 1;
        }
        left == 0
    }

    /// Settles the `suspects` that [`is_plainly_closed`](Self::is_plainly_closed) left.
    fn closure(&mut self, interaction: &[Cell]) -> Option<Vec<Cell>> {
        let mut closure: Vec<Cell> = Vec::new();
        for &cell in interaction {
            if self.is_variable(cell) {
                closure.push(cell);
            }
        }
        // It inherits from each part that lacks one of its cells.
        let mut part: Vec<Cell> = interaction[1..].to_vec();
        for (place, &cell) in interaction.iter().enumerate() {
            if let Some(inherited) = self.closures.get(&part) {
                closure.extend_from_slice(inherited.as_ref()?);
            }
            if let Some(next) = part.get_mut(place) {
                *next = cell;
            }
        }
        for &cell in &closure {
            let number = self.number(cell);
            remove(&mut self.suspects, number);
        }
        if !self.has_witness(interaction) && !self.find_witness(interaction, None) {
            return None;
        }
        for word in 0..self.width {
            while self.suspects[word] != 0 {
                let number = word * WORD_BITS + self.suspects[word].trailing_zeros() as usize;
                if !self.find_witness(interaction, Some(self.cells[number])) {
                    closure.push(self.cells[number]);
                    remove(&mut self.suspects, number);
                }
            }
        }
        order::sort(&mut closure);
        closure.dedup();
        Some(closure)
    }

    fn has_witness(&self, interaction: &[Cell]) -> bool {
        (0..self.holders[0].len()).any(|word| self.witnesses_of(interaction, word) != 0)
    }

    /// One word of the set of witnesses that hold `interaction`.
    fn witnesses_of(&self, interaction: &[Cell], word: usize) -> u64 {
        let mut holders = u64::MAX;
        for &cell in interaction {
            holders &= self.holders[self.number(cell)][word];
        }
        holders
    }

    /// Adds a witness with `holding` and without `lacking`, if there is one.
    fn find_witness(&mut self, holding: &[Cell], lacking: Option<Cell>) -> bool {
        let Some(mut row) = self.component.any_row(holding, lacking) else {
            return false;
        };
        // The SAT solver's rows are much alike, and varied ones serve more interactions.
        for column in 0..row.len() {
            let value = self.rng.below(self.component.levels[column]) as Value;
            if lacking != Some((column, value)) && holding.iter().all(|cell| cell.0 != column) {
                self.component.try_set(&mut row, column, value);
            }
        }
        let witness = self.witnesses.len() / self.width;
        if witness.is_multiple_of(WORD_BITS) {
            self.holders.iter_mut().for_each(|set| set.push(0));
        }
        self.witnesses.resize((witness + 1) * self.width, 0);
        for cell in row.into_iter().enumerate() {
            let number = self.number(cell);
            insert(&mut self.witnesses[witness * self.width..], number);
            insert(&mut self.holders[number], witness);
        }
        self.narrow(witness);
        true
    }
}

fn insert(set: &mut [u64], number: usize) {
    set[number / WORD_BITS] |= 1 << (number % WORD_BITS);
}

fn remove(set: &mut [u64], number: usize) {
    set[number / WORD_BITS] &= !(1 << (number % WORD_BITS));
}
