//! Gives every interaction a number, so that the search can keep its facts in flat arrays.
//!
//! Each *set* of `t` columns has a range of numbers, and its values are the digits of a mixed-radix
//! number within that range. Changing one cell of a row then moves each number by a known stride.

use super::boxed;
use crate::Value;
use crate::rng::Rng;

/// The interactions of one strength, numbered set of columns by set of columns.
pub(super) struct Numbering {
    pub strength: usize,
    pub levels: Box<[usize]>,
    /// For each column, the sets that have it.
    pub links: Box<[Box<[Link]>]>,
    /// The columns of each set in turn, `strength` at a time.
    members: Box<[Term]>,
    /// The first number of each set, and then the number of interactions.
    bases: Box<[usize]>,
}

/// A column of a set, and how much one more in that column adds to an interaction's number.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Term {
    pub column: u32,
    pub stride: u32,
}

/// A set of columns, as seen from one of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub base: u32,
    /// The stride of the column that it is seen from.
    pub stride: u32,
    /// Two of the other columns, so that strengths 2 and 3 need no look at the set.
    pub first: Term,
    pub second: Term,
    pub set: u32,
}

/// One column with a value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Cell {
    pub column: usize,
    pub value: u32,
}

impl Numbering {
    /// Numbers the interactions of columns with these `levels`, the largest first.
    pub fn new(levels: &[usize], strength: usize) -> Self {
        let strength = strength.min(levels.len());

        let mut links = vec![Vec::new(); levels.len()];
        let (mut members, mut bases) = (Vec::new(), vec![0]);
        let mut set: Vec<Term> = Vec::new();
        for column in 0..strength as u32 {
            set.push(Term { column, stride: 0 });
        }
        loop {
            let base = bases[bases.len() - 1];
            let mut size = 1;
            for term in &mut set {
                term.stride = size as u32;
                size *= levels[term.column as usize];
            }
            for position in 0..strength {
                let term = set[position];
                let other = |nth: usize| {
                    let index = nth + usize::from(nth >= position);
                    if index < strength {
                        set[index]
                    } else {
                        Term::default()
                    }
                };
                links[term.column as usize].push(Link {
                    base: base as u32,
                    stride: term.stride,
                    first: other(0),
                    second: other(1),
                    set: bases.len() as u32 - 1,
                });
            }
            members.extend_from_slice(&set);
            bases.push(base + size);
            if !advance(&mut set, levels.len()) {
                break;
            }
        }
        Self {
            strength,
            levels: levels.into(),
            links: boxed(links),
            members: members.into(),
            bases: bases.into(),
        }
    }

    pub fn width(&self) -> usize {
        self.levels.len()
    }

    pub fn sets(&self) -> usize {
        self.bases.len() - 1
    }

    pub fn interactions(&self) -> usize {
        self.bases[self.sets()]
    }

    /// The rows that it takes just to cover the largest columns.
    pub fn largest_set(&self) -> usize {
        self.bases[1]
    }

    /// The number of the interaction that `row` has in the columns of `set`.
    #[inline]
    pub fn held(&self, set: usize, row: &[u32]) -> usize {
        let mut number = self.bases[set];
        let mut at = set * self.strength;
        let end = at + self.strength;
        while at < end {
            let term = self.members[at];
            number += (row[term.column as usize] * term.stride) as usize;
            at += 1;
        }
        number
    }

    /// The number of the interaction with these cells, which are in column order.
    pub fn number(&self, cells: &[(usize, Value)]) -> usize {
        let (mut set, mut offset, mut stride) = (0, 0, 1);
        for (position, &(column, value)) in cells.iter().enumerate() {
            // A set's place in colexicographic order is a sum of binomial coefficients.
            let mut sets_before = 1;
            for chosen in 0..position + 1 {
                sets_before = sets_before * column.saturating_sub(chosen) / (chosen + 1);
            }
            set += sets_before;
            offset += usize::from(value) * stride;
            stride *= self.levels[column];
        }
        self.bases[set] + offset
    }

    /// XORs `key` into the signature of each interaction that `row` holds.
    pub fn sign(&self, row: &[u32], key: u64, signatures: &mut [u64]) {
        // Every set is seen once from its last column, among the first of that column's links.
        let (mut set, mut column) = (0, self.strength.saturating_sub(1));
        while column < self.width() {
            let (links, value) = (&self.links[column], row[column]);
            let (mut at, end) = (0, links.len());
            while at < end && links[at].set == set {
                let link = &links[at];
                let number = self.base(link, row, value) + value * link.stride;
                signatures[number as usize] ^= key;
                (at, set) = (at + 1, set + 1);
            }
            column += 1;
        }
    }

    /// The number that `row`'s interaction along `link` would have with 0 in place of `value`, its
    /// value in the link's own column.
    #[inline(always)]
    pub fn base(&self, link: &Link, row: &[u32], value: u32) -> u32 {
        if self.strength == 2 {
            link.base + row[link.first.column as usize] * link.first.stride
        } else if self.strength == 3 {
            link.base
                + row[link.first.column as usize] * link.first.stride
                + row[link.second.column as usize] * link.second.stride
        } else {
            self.held(link.set as usize, row) as u32 - value * link.stride
        }
    }

    /// The work of following one link.
    #[inline(always)]
    pub fn link_work(&self) -> u64 {
        match self.strength {
            0 | 1 => 1,
            strength => strength as u64 / 2,
        }
    }

    /// `cell` with another of its column's values.
    pub fn other_value(&self, Cell { column, value }: Cell, rng: &mut Rng) -> Cell {
        let value = match self.levels[column] {
            2 => 1 - value,
            level => ((value as usize + 1 + rng.below(level - 1)) % level) as u32,
        };
        Cell { column, value }
    }

    /// Whether two rows differ in a column of `set` that comes before `column`.
    pub fn differ_before(&self, set: usize, column: usize, one: &[u32], other: &[u32]) -> bool {
        let mut at = set * self.strength;
        loop {
            let member = self.members[at].column as usize;
            if member == column || one[member] != other[member] {
                return member != column;
            }
            at += 1;
        }
    }

    /// Writes the `strength` cells of interaction `number`.
    pub fn cells(&self, number: usize, cells: &mut [Cell]) {
        // A binary search for the set whose range has the number.
        let (mut set, mut end) = (0, self.sets());
        while end - set > 1 {
            let middle = (set + end) >> 1;
            if self.bases[middle] <= number {
                set = middle;
            } else {
                end = middle;
            }
        }
        let mut rest = number - self.bases[set];
        let mut position = 0;
        while position < self.strength {
            let column = self.members[set * self.strength + position].column as usize;
            let value = (rest % self.levels[column]) as u32;
            cells[position] = Cell { column, value };
            rest /= self.levels[column];
            position += 1;
        }
    }
}

/// Steps to the next set in colexicographic order, unless this is the last.
fn advance(set: &mut [Term], width: usize) -> bool {
    for position in 0..set.len() {
        let limit = set
            .get(position + 1)
            .map_or(width as u32, |next| next.column);
        if set[position].column + 1 < limit {
            set[position].column += 1;
            return true;
        }
        set[position].column = position as u32;
    }
    false
}
