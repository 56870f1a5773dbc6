//! Counting and listing the combinations that a model allows.

use crate::{Condition, Model, Row, Value};

/// The most blocks, and the most times that one is compared with an exclusion. Twenty thousand take
/// a few megabytes, and hold any model that could be run in full.
const MAX_BLOCKS: usize = 20_000;
const MAX_STEPS: usize = 500_000;

/// Some allowed combinations, cut into blocks that do not overlap and that no exclusion reaches into.
#[derive(Clone, Debug)]
pub(in crate::diagnosis) struct Space {
    levels: Vec<usize>,
    blocks: Vec<Condition>,
    /// For each block, the combinations in it and in those before it.
    ends: Vec<u128>,
}

impl Space {
    /// All that `model` allows, unless it is too large to count or its exclusions cut it into too
    /// many blocks.
    pub fn of(model: &Model) -> Option<Self> {
        let (levels, rules) = (model.levels(), model.exclusions());
        let mut blocks: Vec<Condition> = Vec::new();
        // Each piece waits with the number of exclusions that it is known to be clear of.
        let mut pieces: Vec<(Condition, usize)> = vec![(Condition::default(), 0)];
        let mut steps = 0;
        while let Some((mut piece, cleared)) = pieces.pop() {
            let next = (cleared..rules.len()).find(|&rule| rules[rule].overlaps(&piece));
            steps += next.unwrap_or(rules.len()) - cleared + 1;
            if blocks.len() > MAX_BLOCKS || steps > MAX_STEPS {
                return None;
            }
            let Some(next) = next else {
                blocks.push(piece);
                continue;
            };
            // A row escapes the exclusion by its first term, or else by its second, and so on.
            for column in rules[next].columns() {
                let (inside, outside): (Vec<Value>, Vec<Value>) = piece
                    .choices(column, levels[column])
                    .into_iter()
                    .partition(|&value| rules[next].takes(column, value));
                if !outside.is_empty() {
                    pieces.push((piece.with(column, outside), next + 1));
                    piece = piece.with(column, inside);
                }
            }
        }
        Self::from_blocks(levels, blocks)
    }

    fn from_blocks(levels: &[usize], blocks: Vec<Condition>) -> Option<Self> {
        let mut ends: Vec<u128> = Vec::new();
        for block in &blocks {
            let choices = |column: usize| block.values(column).map_or(levels[column], <[_]>::len);
            let size =
                (0..levels.len()).try_fold(1, |n: u128, c| n.checked_mul(choices(c) as u128));
            ends.push(ends.last().unwrap_or(&0).checked_add(size?)?);
        }
        Some(Self {
            levels: levels.to_vec(),
            blocks,
            ends,
        })
    }

    /// The part that meets `condition`.
    pub fn within(&self, condition: &Condition) -> Self {
        let blocks = self.blocks.iter().filter_map(|block| block.and(condition));
        Self::from_blocks(&self.levels, blocks.collect())
            .expect("a part is no larger than the whole")
    }

    /// The parts that meet each of `conditions`, one after another, unless that is too many.
    pub fn within_any(&self, conditions: &[Condition]) -> Option<Self> {
        if conditions.len().saturating_mul(self.blocks.len()) > MAX_STEPS {
            return None;
        }
        let parts = conditions.iter().flat_map(|when| self.within(when).blocks);
        Self::from_blocks(&self.levels, parts.collect())
    }

    /// How many combinations there are.
    pub fn size(&self) -> u128 {
        self.ends.last().copied().unwrap_or(0)
    }

    /// The combination that has this number, which is below the size.
    pub fn nth(&self, number: u64) -> Row {
        let place = self.ends.partition_point(|&end| end <= u128::from(number));
        let start = place.checked_sub(1).map_or(0, |before| self.ends[before]);
        let mut rest = number - start as u64;
        let mut terms = self.blocks[place].terms().iter().peekable();
        let value = |(column, &level): (usize, &usize)| {
            let values = terms.next_if(|term| term.0 == column).map(|term| &term.1);
            let choices = values.map_or(level, Vec::len) as u64;
            let digit = (rest % choices) as usize;
            rest /= choices;
            values.map_or(digit as Value, |values| values[digit])
        };
        self.levels.iter().enumerate().map(value).collect()
    }
}

/// The numbers below some size in a scrambled order, which takes no memory.
#[derive(Clone, Copy, Debug)]
pub(in crate::diagnosis) struct Shuffle {
    size: u64,
    bits: u32,
}

impl Shuffle {
    pub fn new(size: u64) -> Self {
        let bits = u64::BITS - (size.saturating_sub(1) | 1).leading_zeros();
        Self { size, bits }
    }

    /// The number at `place`, which is below the size.
    ///
    /// Each step permutes the numbers of this many bits. Repeating the steps until the result is
    /// small enough, which is known as cycle walking, permutes those below the size.
    pub fn at(self, place: u64) -> u64 {
        let mask = u64::MAX >> (u64::BITS - self.bits);
        let mut number = place;
        loop {
            for odd in [
                0x9e37_79b9_7f4a_7c15,
                0xbf58_476d_1ce4_e5b9,
                0x94d0_49bb_1331_11eb_u64,
            ] {
                number = number.wrapping_add(odd >> 7).wrapping_mul(odd) & mask;
                number ^= number >> self.bits.div_ceil(2);
            }
            if number < self.size {
                return number;
            }
        }
    }
}
