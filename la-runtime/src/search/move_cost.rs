//! What a move would cost, worked out without making it (delta evaluation).
//!
//! The cost is the penalty for the defects that the move makes, less that for those it repairs.

use super::draft::Defect;
use super::exclusions::Edit;
use super::numbering::{Cell, Numbering};
use super::problem::Problem;
use super::required_sets::{RequiredSet, RequiredSets};
use super::signatures::{DEFECT, IGNORED, NONE, SIGNATURE, Signatures};

// Judge a change to these constants by the row counts of `cargo xtask bench sizes`.

/// The penalty for two interactions in the same rows.
const SHARED: i32 = 2;

/// The penalty for an interaction in no row. It is higher because few moves can repair that.
const UNCOVERED: i32 = 4;

/// A move is costed this far past the limit, in case it goes on to repair other defects. More finds
/// a few more good moves, but slows the rejection of every bad one.
const SLACK: i32 = 2;

/// How many raises of a penalty are remembered. Too few, and the search cycles between the same
/// defects; too many, and old penalties mislead it.
const MEMORY: usize = 48;

/// Extra penalties share 2¹² slots: far more than [`MEMORY`], and few enough to stay in the cache.
const SLOT_BITS: u32 = 12;

/// Extra penalties for the defects that lately had no good repair. They grow until some move is
/// worth its damage, and then keep the search from going straight back.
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

/// Costs the moves that are meant to repair one defect, the target.
///
/// Nearly every move is bad, and is given up at the first few interactions that it harms. The
/// result only guides the search, so it passes over rare cases such as three interactions in the
/// same rows.
pub(super) struct MoveCost<'a> {
    numbering: &'a Numbering,
    required: &'a RequiredSets,
    signatures: &'a Signatures,
    penalties: &'a Penalties,
    target: &'a Defect,
    /// Moves that cost more than this are of no interest.
    pub limit: i32,
    pub work: u64,
    /// The cost of the move in hand so far, and the gain that it is yet to get from the target.
    cost: i32,
    pending_gain: i32,
    /// The last defect that it repaired. If it changes that one's twin too, it repairs neither.
    repaired: u32,
    target_gain: i32,
}

impl<'a> MoveCost<'a> {
    pub fn new(
        problem: &'a Problem,
        signatures: &'a Signatures,
        penalties: &'a Penalties,
        target: &'a Defect,
    ) -> Self {
        Self {
            numbering: &problem.numbering,
            required: &problem.required,
            signatures,
            penalties,
            target,
            limit: 0,
            work: 0,
            cost: 0,
            pending_gain: 0,
            repaired: NONE,
            target_gain: penalties.of(target.number, target.twin),
        }
    }

    /// The cost of giving `cell` to `row`, whose key is `key`, or some figure past the limit.
    pub fn cell(&mut self, row: &[u32], key: u64, cell @ Cell { column, value }: Cell) -> i32 {
        (self.cost, self.pending_gain, self.repaired) = (0, self.target_gain, NONE);
        let (required, mut at) = (self.required, 0);
        while at < required.by_column[column].len() {
            let set = &required.sets[required.by_column[column][at]];
            if !self.charge_required(set, set.held(row), set.held_with(row, cell), key) {
                return self.cost;
            }
            at += 1;
        }
        let (numbering, links, old) = (self.numbering, &self.numbering.links[column], row[column]);
        let (entries, filter) = (&*self.signatures.entries, &*self.signatures.filter);
        let mask = self.signatures.filter_mask;
        let (mut at, end) = (0, links.len());
        while at < end {
            let link = &links[at];
            at += 1;
            let base = numbering.base(link, row, old);
            let (out, into) = (base + old * link.stride, base + value * link.stride);
            // Most interactions are no defect and would not become one, which the filter shows
            // without a call.
            let entry = entries[out as usize];
            if (entry > SIGNATURE || filter[((entry ^ key) & mask) as usize] != 0)
                && !self.charge(out, key)
            {
                break;
            }
            let entry = entries[into as usize];
            if (entry > SIGNATURE || filter[((entry ^ key) & mask) as usize] != 0)
                && !self.charge(into, key)
            {
                break;
            }
        }
        self.work += 2 + at as u64 * numbering.link_work();
        self.cost
    }

    /// The same for turning `row` into the row of `edit`.
    pub fn edit(&mut self, row: &[u32], key: u64, edit: &Edit<'_>) -> i32 {
        (self.cost, self.pending_gain, self.repaired) = (0, self.target_gain, NONE);
        let (numbering, after) = (self.numbering, &*edit.row);
        let mut change = 0;
        while change < edit.trail_len {
            let column = edit.trail[change].column;
            let (links, old, new) = (&numbering.links[column], row[column], after[column]);
            let (required, mut at) = (self.required, 0);
            while old != new && at < required.by_column[column].len() {
                let set = &required.sets[required.by_column[column][at]];
                if set.first_differs_at(column, row, after)
                    && !self.charge_required(set, set.held(row), set.held(after), key)
                {
                    return self.cost;
                }
                at += 1;
            }
            let (mut at, end) = (0, if old == new { 0 } else { links.len() });
            while at < end {
                let link = &links[at];
                at += 1;
                self.work += 2 * numbering.link_work();
                // A set with two changed columns is counted at the first of them.
                if numbering.differ_before(link.set as usize, column, row, after) {
                    continue;
                }
                let out = numbering.base(link, row, old) + old * link.stride;
                let into = numbering.base(link, after, new) + new * link.stride;
                if !(self.charge(out, key) && self.charge(into, key)) {
                    return self.cost;
                }
            }
            change += 1;
        }
        self.cost
    }

    /// Adds what it costs to take a row out of one combination of `set` and into another.
    fn charge_required(&mut self, set: &RequiredSet, out: u32, into: u32, key: u64) -> bool {
        self.work += 3;
        let key = set.key(key);
        (into == NONE || self.charge(into, key)) && (out == NONE || self.charge(out, key))
    }

    /// Adds what it costs to toggle interaction `number` in a row, and says whether to go on.
    fn charge(&mut self, number: u32, key: u64) -> bool {
        let entry = self.signatures.entries[number as usize];
        if entry & IGNORED != 0 {
            return true;
        }
        self.work += 1;
        if entry & DEFECT != 0 {
            let twin = self.signatures.twin(number);
            let penalty = self.penalties.of(number, twin);
            self.cost += if twin == self.repaired {
                penalty
            } else {
                -penalty
            };
            self.repaired = number;
            if number == self.target.number || number == self.target.twin {
                self.pending_gain = 0;
            }
            self.work += 1;
        }
        let twin = match (entry ^ key) & SIGNATURE {
            0 => number,
            signature => self.signatures.find(signature, NONE),
        };
        if twin != NONE {
            self.cost += self.penalties.of(number, twin);
        }
        self.cost - self.pending_gain <= self.limit + SLACK
    }
}
