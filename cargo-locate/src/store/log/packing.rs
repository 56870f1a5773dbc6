//! Writes a combination in as few bytes as its parameters allow, as a mixed-radix number.

use la_runtime::{Row, Value};

/// How the combinations of one model are written. They all take the same number of bytes.
#[derive(Clone, Debug)]
pub struct Packing {
    words: Vec<Word>,
    columns: usize,
}

/// Neighbouring columns whose combinations can be counted in a `u64`.
#[derive(Clone, Debug)]
struct Word {
    levels: Vec<u64>,
    combinations: u64,
}

impl Word {
    fn bytes(&self) -> usize {
        (u64::BITS - (self.combinations - 1).leading_zeros()).div_ceil(8) as usize
    }
}

impl Packing {
    /// For columns with these numbers of values.
    pub fn new(levels: &[usize]) -> Self {
        let mut words: Vec<Word> = Vec::new();
        for level in levels.iter().map(|&level| level.max(1) as u64) {
            match words.last_mut() {
                Some(word) if word.combinations.checked_mul(level).is_some() => {
                    word.combinations *= level;
                    word.levels.push(level);
                }
                _ => words.push(Word {
                    levels: vec![level],
                    combinations: level,
                }),
            }
        }
        Self {
            words,
            columns: levels.len(),
        }
    }

    /// The bytes in one combination.
    pub fn width(&self) -> usize {
        self.words.iter().map(Word::bytes).sum()
    }

    pub fn pack(&self, mut row: &[Value], bytes: &mut Vec<u8>) {
        for word in &self.words {
            let (values, rest) = row.split_at(word.levels.len());
            let digits = values.iter().zip(&word.levels).rev();
            let number = digits.fold(0, |high, (&value, level)| high * level + u64::from(value));
            bytes.extend_from_slice(&number.to_le_bytes()[..word.bytes()]);
            row = rest;
        }
    }

    /// Any bytes give values that the parameters have.
    pub fn unpack(&self, mut bytes: &[u8]) -> Row {
        let mut row = Vec::with_capacity(self.columns);
        for word in &self.words {
            let (own, rest) = bytes.split_at(word.bytes());
            let mut number = (own.iter().rev()).fold(0, |high, &byte| high << 8 | u64::from(byte));
            for level in &word.levels {
                row.push((number % level) as Value);
                number /= level;
            }
            bytes = rest;
        }
        row.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn combinations_come_back_as_they_went_in() {
        let shapes = [
            (vec![1], 0),
            (vec![2; 8], 1),
            (vec![2; 20], 3),
            (vec![3; 40], 8),
            (vec![2; 130], 17),
            (vec![65_536, 1, 65_536, 7, 65_536, 65_536], 9),
        ];
        for (levels, width) in shapes {
            let packing = Packing::new(&levels);
            assert_eq!(packing.width(), width, "{levels:?}");
            for step in [0, 1, 7919, usize::MAX] {
                let value = |(column, level): (usize, &usize)| {
                    step.saturating_mul(column + 1).min(level * 1000 - 1) % level
                };
                let row: Row = (levels.iter().enumerate().map(value))
                    .map(|value| value as Value)
                    .collect();
                let mut bytes = Vec::new();
                packing.pack(&row, &mut bytes);
                assert_eq!((bytes.len(), packing.unpack(&bytes)), (width, row));
            }
        }
    }
}
