//! Properties that depend on which rows hold each interaction: locating and detecting.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};

use super::column_set::ColumnSet;
use super::{CheckError, Counterexample, covering};
use crate::combinations::subsets;
use crate::{Array, Interaction};

/// The most words of row sets to keep: 256 MB.
const MAX_WORDS: usize = 1 << 25;
/// The most sets of faults to remember: about 150 MB.
const MAX_FAULT_SETS: usize = 14_000_000;
/// The most words to read in one check: some seconds.
const MAX_STEPS: usize = 2_000_000_000;

/// How many faults a locating array must tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Faults {
    /// A (d,t) locating array: there are known to be exactly this many.
    Exactly(usize),
    /// A (d̄,t) locating array: there are this many or fewer, perhaps none.
    AtMost(usize),
}

/// Checks for a locating array: no two sets of `faults` interactions would fail the same rows.
#[inline]
pub fn locating(array: &Array, strength: usize, faults: Faults) -> Result<(), CheckError> {
    let table = Table::new(array, strength)?;
    let (fewest, most) = match faults {
        Faults::Exactly(count) => (count, count),
        Faults::AtMost(count) => (0, count),
    };
    let fault_sets =
        || (fewest..=most.min(table.len())).flat_map(|size| subsets(table.len(), size));

    // Only hashes are kept. A repeated one sends us back to compare the row sets themselves.
    let hasher = RandomState::new();
    let mut seen = HashSet::new();
    let mut steps = 0;
    for (position, second) in fault_sets().enumerate() {
        steps += table.words * second.len();
        if position > MAX_FAULT_SETS || steps > MAX_STEPS {
            // Detecting is stronger, and takes no memory to check.
            return detecting(array, strength, most).map_err(|_| CheckError::TooLarge);
        }
        let rows = table.union(&second);
        if !seen.insert(hasher.hash_one(&rows))
            && let Some(first) = fault_sets()
                .take(position)
                .find(|first| table.union(first) == rows)
        {
            return Err(CheckError::Fails(Counterexample::SameRows {
                first: table.interactions(&first),
                second: table.interactions(&second),
            }));
        }
    }
    Ok(())
}

/// Checks for a (d,t) detecting array: whichever `faults` interactions are faulty, every other
/// interaction is in a passing row.
#[inline]
pub fn detecting(array: &Array, strength: usize, faults: usize) -> Result<(), CheckError> {
    covering(array, strength, 1)?;
    let table = Table::new(array, strength)?;
    let mut cover = Cover {
        table: &table,
        chosen: Vec::new(),
        steps: 0,
    };
    for target in 0..table.len() {
        if cover.hides(target, table.rows(target), faults)? {
            return Err(CheckError::Fails(Counterexample::Hidden {
                interaction: table.interaction(target),
                behind: table.interactions(&cover.chosen),
            }));
        }
    }
    Ok(())
}

/// The row set of every interaction, as bits. Interactions are numbered through all sets of columns.
struct Table<'a> {
    /// Each set of columns, with the number of its first interaction.
    sets: Vec<(usize, ColumnSet<'a>)>,
    /// The length of one row set.
    words: usize,
    bits: Vec<u64>,
}

impl<'a> Table<'a> {
    #[inline]
    fn new(array: &'a Array, strength: usize) -> Result<Self, CheckError> {
        let words = array.len().div_ceil(64).max(1);
        let (mut sets, mut bits) = (Vec::new(), Vec::new());
        for set in ColumnSet::all(array, strength)? {
            let first = bits.len() / words;
            let end = (first + set.combinations()).saturating_mul(words);
            if end > MAX_WORDS {
                return Err(CheckError::TooLarge);
            }
            bits.resize(end, 0);
            for row in 0..array.len() {
                bits[(first + set.held_by(row)) * words + row / 64] |= 1 << (row % 64);
            }
            sets.push((first, set));
        }
        Ok(Self { sets, words, bits })
    }

    #[inline]
    fn len(&self) -> usize {
        self.bits.len() / self.words
    }

    #[inline]
    fn rows(&self, number: usize) -> &[u64] {
        &self.bits[number * self.words..][..self.words]
    }

    #[inline]
    fn union(&self, numbers: &[usize]) -> Vec<u64> {
        let mut union = vec![0; self.words];
        for &number in numbers {
            for (word, more) in union.iter_mut().zip(self.rows(number)) {
                *word |= more;
            }
        }
        union
    }

    #[inline]
    fn interaction(&self, number: usize) -> Interaction {
        let (first, set) = &self.sets[self.sets.partition_point(|set| set.0 <= number) - 1];
        set.interaction(number - first)
    }

    #[inline]
    fn interactions(&self, numbers: &[usize]) -> Vec<Interaction> {
        numbers.iter().map(|&n| self.interaction(n)).collect()
    }
}

/// A search for a few interactions whose rows include all those of another.
struct Cover<'a> {
    table: &'a Table<'a>,
    chosen: Vec<usize>,
    steps: usize,
}

impl Cover<'_> {
    /// Whether `spare` more interactions, other than `target`, can take in the rows `left`.
    /// If so, they are added to `chosen`.
    #[inline]
    fn hides(&mut self, target: usize, left: &[u64], spare: usize) -> Result<bool, CheckError> {
        let Some(word) = left.iter().position(|&word| word != 0) else {
            return Ok(true);
        };
        if spare == 0 {
            return Ok(false);
        }
        // One of them must be in the first row that is left, which holds one for each set of columns.
        let row = word * 64 + left[word].trailing_zeros() as usize;
        let table = self.table;
        let mut rest = left.to_vec();
        for (first, set) in &table.sets {
            self.steps += table.words + set.columns.len();
            if self.steps > MAX_STEPS {
                return Err(CheckError::TooLarge);
            }
            let other = first + set.held_by(row);
            if other == target {
                continue;
            }
            for ((rest, left), taken) in rest.iter_mut().zip(left).zip(table.rows(other)) {
                *rest = left & !taken;
            }
            self.chosen.push(other);
            if self.hides(target, &rest, spare - 1)? {
                return Ok(true);
            }
            self.chosen.pop();
        }
        Ok(false)
    }
}
