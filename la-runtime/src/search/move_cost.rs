//! What a move would cost, worked out without making it.

use super::draft::Defect;
use super::exclusions::Edit;
use super::numbering::{Cell, Space};
use super::signatures::{DEFECT, IGNORED, Ledger, NONE, SIGNATURE};

/// The penalty for two interactions in the same rows, and for one in none.
const SHARED: i32 = 2;
const UNCOVERED: i32 = 4;

/// An appraisal goes on this far past its limit, in case the move also mends other defects.
const SLACK: i32 = 2;

/// How many dead ends are remembered.
const MEMORY: usize = 48;

const SLOT_BITS: u32 = 12;

/// Extra penalties for the defects that lately had no good remedy. They grow until some move is
/// worth its damage, and then keep the search from going straight back.
#[derive(Debug)]
pub(super) struct Penalties {
    extra: Box<[i32]>,
    /// A ring of the slots that were last raised. The slot past the others stands for none.
    raised: Box<[usize]>,
    oldest: usize,
}

impl Penalties {
    pub fn new() -> Self {
        Self {
            extra: vec![0; (1 << SLOT_BITS) + 1].into(),
            raised: vec![1 << SLOT_BITS; MEMORY].into(),
            oldest: 0,
        }
    }

    /// Raises the penalty for `defect`, and says whether it can rise any further.
    pub fn raise(&mut self, defect: &Defect) -> bool {
        let slot = slot(defect.number, defect.twin);
        self.extra[self.raised[self.oldest]] -= 1;
        self.extra[slot] += 1;
        self.raised[self.oldest] = slot;
        self.oldest = (self.oldest + 1) % MEMORY;
        self.extra[slot] < MEMORY as i32 / 2
    }

    #[inline(always)]
    fn of(&self, one: u32, other: u32) -> i32 {
        self.extra[slot(one, other)] + if one == other { UNCOVERED } else { SHARED }
    }
}

/// Where the extra penalty of a pair is kept, in either order. Pairs that share a slot do no harm.
#[inline(always)]
fn slot(one: u32, other: u32) -> usize {
    let mixed = (one as u64 + 0x9e37_79b9) * (other as u64 + 0x9e37_79b9);
    ((mixed ^ mixed >> 17) & ((1 << SLOT_BITS) - 1)) as usize
}

/// Appraises moves that are meant to mend one defect.
///
/// Nearly every move is bad, and is given up at the first few interactions that it harms. The
/// result only guides the search, so it passes over rare cases such as three interactions in the
/// same rows.
pub(super) struct Appraiser<'a> {
    pub space: &'a Space,
    pub ledger: &'a Ledger,
    pub penalties: &'a Penalties,
    pub target: &'a Defect,
    /// Moves that cost more than this are of no interest.
    pub limit: i32,
    pub work: u64,
    /// The cost of the move in hand so far, and the gain that it is yet to get from the target.
    cost: i32,
    promised: i32,
    /// The last defect that it mended. If it changes that one's twin too, it mends neither.
    mended: u32,
    reward: i32,
}

impl<'a> Appraiser<'a> {
    pub fn new(
        space: &'a Space,
        ledger: &'a Ledger,
        penalties: &'a Penalties,
        target: &'a Defect,
    ) -> Self {
        Self {
            space,
            ledger,
            penalties,
            target,
            limit: 0,
            work: 0,
            cost: 0,
            promised: 0,
            mended: NONE,
            reward: penalties.of(target.number, target.twin),
        }
    }

    /// The cost of giving `cell` to `row`, whose key is `key`, or some figure past the limit.
    pub fn cell(&mut self, row: &[u32], key: u64, Cell { column, value }: Cell) -> i32 {
        (self.cost, self.promised, self.mended) = (0, self.reward, NONE);
        let (space, links, old) = (self.space, &self.space.links[column], row[column]);
        let (entries, tallies) = (&*self.ledger.entries, &*self.ledger.tallies);
        let mask = self.ledger.tally_mask;
        let (mut at, end) = (0, links.len());
        while at < end {
            let link = &links[at];
            at += 1;
            let base = space.base(link, row, old);
            let (out, into) = (base + old * link.stride, base + value * link.stride);
            let entry = entries[out as usize];
            if (entry > SIGNATURE || tallies[((entry ^ key) & mask) as usize] != 0)
                && !self.charge(out, key)
            {
                break;
            }
            let entry = entries[into as usize];
            if (entry > SIGNATURE || tallies[((entry ^ key) & mask) as usize] != 0)
                && !self.charge(into, key)
            {
                break;
            }
        }
        self.work += 2 + at as u64 * space.link_work();
        self.cost
    }

    /// The same for turning `row` into the row of `edit`.
    pub fn edit(&mut self, row: &[u32], key: u64, edit: &Edit<'_>) -> i32 {
        (self.cost, self.promised, self.mended) = (0, self.reward, NONE);
        let (space, after) = (self.space, &*edit.row);
        let mut change = 0;
        while change < edit.trail_len {
            let column = edit.trail[change].column;
            let (links, old, new) = (&space.links[column], row[column], after[column]);
            let (mut at, end) = (0, if old == new { 0 } else { links.len() });
            while at < end {
                let link = &links[at];
                at += 1;
                self.work += 2 * space.link_work();
                // A set with two changed columns is counted at the first of them.
                if space.differ_before(link.set as usize, column, row, after) {
                    continue;
                }
                let out = space.base(link, row, old) + old * link.stride;
                let into = space.base(link, after, new) + new * link.stride;
                if !(self.charge(out, key) && self.charge(into, key)) {
                    return self.cost;
                }
            }
            change += 1;
        }
        self.cost
    }

    /// Adds what it costs to toggle interaction `number` in a row, and says whether to go on.
    fn charge(&mut self, number: u32, key: u64) -> bool {
        let entry = self.ledger.entries[number as usize];
        if entry & IGNORED != 0 {
            return true;
        }
        self.work += 1;
        if entry & DEFECT != 0 {
            let twin = self.ledger.twin(number);
            let penalty = self.penalties.of(number, twin);
            self.cost += if twin == self.mended {
                penalty
            } else {
                -penalty
            };
            self.mended = number;
            if number == self.target.number || number == self.target.twin {
                self.promised = 0;
            }
            self.work += 1;
        }
        let twin = match (entry ^ key) & SIGNATURE {
            0 => number,
            signature => self.ledger.find(signature, NONE),
        };
        if twin != NONE {
            self.cost += self.penalties.of(number, twin);
        }
        self.cost - self.promised <= self.limit + SLACK
    }
}
