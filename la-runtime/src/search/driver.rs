//! Decides when the search adds and removes rows.
//!
//! It grows the array until that is locating. Then it shrinks it by one row at a time.

use std::ops::ControlFlow;

use super::draft::Draft;
use super::new_rows::NewRows;
use super::problem::Problem;
use super::walk::Walk;

// Judge a change to these constants by the row counts of `cargo xtask bench sizes`.

/// The work between two checks of whether to stop: about a millisecond, optimised. The search goes
/// over its budget by at most this.
const SLICE: u64 = 100_000;

/// About what it takes to repair a defect while that is easy, for each set of columns that one
/// column is in. A higher estimate starts from more rows, which leaves more to remove.
const STEP_COST: u64 = 6;

/// While growing, the fewest steps by which to judge that the search has stalled. Fewer add rows
/// that are not needed, and more spend work on sizes that are too small.
const PATIENCE: usize = 60;

/// A stall while growing adds one row for every so many that there are. Adding more at once reaches
/// a first locating array sooner, but a larger one.
const GROWTH: usize = 32;

/// While shrinking, the least work after which the search swaps a whole row for another. Less gives
/// up on repairs that were about to succeed.
const STALL: u64 = 1_000_000;

/// Is told the work done so far, and shown the rows whenever they form a locating array.
pub(super) type Watch<'a> = dyn FnMut(u64, Option<&[Box<[u32]>]>) -> ControlFlow<()> + 'a;

pub(super) struct Driver<'a> {
    pub draft: Draft<'a>,
    new_rows: NewRows<'a>,
    walk: Walk<'a>,
}

impl<'a> Driver<'a> {
    /// A search that begins with `rows`, which must be allowed.
    pub fn new(problem: &'a Problem, rows: Vec<Box<[u32]>>, seed: u64) -> Self {
        Self {
            draft: Draft::new(problem, rows, seed),
            new_rows: NewRows::new(problem, seed),
            walk: Walk::new(problem),
        }
    }

    /// A search that begins with evenly spread rows: `floor` of them, or as many more as it takes to
    /// leave few enough defects to repair with about `allowance` work.
    pub fn random_start(problem: &'a Problem, floor: usize, allowance: u64, seed: u64) -> Self {
        let numbering = &problem.numbering;
        let mut required = 0;
        for sets in &problem.required.by_column {
            required = required.max(sets.len() as u64);
        }
        let links = numbering.links[0].len() as u64 * numbering.link_work();
        let step = STEP_COST * (links + 2 * required);
        let affordable = (allowance / step).max(1) as usize;
        // With these rows added, about half of the defects go.
        let largest_set = numbering.largest_set().max(problem.largest_required);
        let halving = largest_set.div_ceil(3);
        let rows_for = |defects: usize| halving * (defects / affordable + 1).ilog2() as usize;

        let mut new_rows = NewRows::new(problem, seed);
        let mut draft = Draft::new(problem, new_rows.next_rows(floor), seed);
        let mut before = usize::MAX;
        // A long include, or an interaction that exclusions make rare, is not worth waiting for.
        let has_rare = !problem.rules.is_empty || !problem.required.sets.is_empty();
        let is_futile = |before: usize, now: usize, rows: usize| {
            has_rare && now > before - before / 8 && rows > 12 * largest_set
        };
        while draft.defects() > affordable && !is_futile(before, draft.defects(), draft.rows.len())
        {
            before = draft.defects();
            let count = rows_for(before).max(draft.rows.len() / 8);
            draft.extend(new_rows.next_rows(count));
        }
        Self {
            draft,
            new_rows,
            walk: Walk::new(problem),
        }
    }

    /// Repairs every defect. It adds rows whenever the walk stalls, or is too slow to finish within
    /// `allowance` more work.
    pub fn grow(&mut self, allowance: u64) {
        let Self {
            draft,
            new_rows,
            walk,
        } = self;
        let deadline = draft.work + allowance;
        while draft.defects() > 0 {
            let (before, began) = (draft.defects(), draft.work);
            let until = deadline.min(began + allowance / 32);
            let mut steps = 0;
            let can_walk = !draft.rows.is_empty();
            while can_walk
                && draft.defects() > 0
                && draft.work < until
                && steps < PATIENCE + before / 4
            {
                walk.step(draft, new_rows);
                steps += 1;
            }
            // At this pace, would the remaining defects take more work than is left?
            let repaired = before.saturating_sub(draft.defects()) as u64;
            let needed =
                (draft.work - began).saturating_mul(draft.defects() as u64) / repaired.max(1);
            if repaired * 8 <= steps as u64 || needed > deadline.saturating_sub(draft.work) {
                for _ in 0..1 + draft.rows.len() / GROWTH {
                    if draft.defects() > 0 {
                        let row = new_rows.row_for_defects(draft);
                        draft.push(row);
                    }
                }
            }
        }
    }

    /// Takes a row off and repairs the damage, over and over, down to `floor` rows or until `watch`
    /// breaks. The draft must have no defects.
    pub fn shrink(&mut self, floor: usize, watch: &mut Watch<'_>) -> ControlFlow<()> {
        let sets = self.draft.numbering.sets() as u64;
        let mut last_repair = 0;
        loop {
            // The watcher will copy the rows.
            self.draft.work += self.draft.rows.len() as u64;
            watch(self.draft.work, Some(&self.draft.rows))?;
            if self.draft.rows.len() <= floor.max(1) {
                return ControlFlow::Continue(());
            }
            self.drop_row(2 * sets + last_repair / 8);
            let began = self.draft.work;
            let mut patience = STALL + sets * self.draft.rows.len() as u64 + 2 * last_repair;
            while !self.repair(patience, watch)? {
                // The wrong row may have gone, such as one of too few with some value. No small
                // change makes up for that, so trade a whole row for another.
                let row = self.new_rows.row_for_defects(&mut self.draft);
                self.draft.push(row);
                self.repair(patience / 8, watch)?;
                self.drop_row(patience / 4);
                patience += patience / 2;
            }
            last_repair = self.draft.work - began;
        }
    }

    fn drop_row(&mut self, allowance: u64) {
        let spare = self.draft.least_needed(allowance);
        self.draft.remove(spare);
    }

    /// Walks for at most `allowance` work, and says whether that repaired every defect.
    fn repair(&mut self, allowance: u64, watch: &mut Watch<'_>) -> ControlFlow<(), bool> {
        let (deadline, mut look) = (self.draft.work + allowance, self.draft.work);
        while self.draft.defects() > 0 && self.draft.work < deadline {
            if self.draft.work >= look {
                watch(self.draft.work, None)?;
                look = self.draft.work + SLICE;
            }
            self.walk.step(&mut self.draft, &mut self.new_rows);
        }
        ControlFlow::Continue(self.draft.defects() == 0)
    }
}
