//! The course of one search: up to a first locating array, then down a row at a time.

use std::ops::ControlFlow;

use super::draft::Draft;
use super::new_rows::Supply;
use super::problem::Problem;
use super::walk::Walk;

/// The work between two looks at whether to stop.
const SLICE: u64 = 100_000;

/// About what it takes to mend a defect while that is easy, for each set through a column.
const STEP_COST: u64 = 6;

/// The fewest steps by which to judge whether the walk has stalled on the way up.
const PATIENCE: usize = 60;

/// A stall on the way up adds one row for every so many that there are.
const GROWTH: usize = 32;

/// The least work after which a repair on the way down counts as stalled.
const STALL: u64 = 1_000_000;

/// Is told the work done so far, and shown the rows whenever they form a locating array.
pub(super) type Watch<'a> = dyn FnMut(u64, Option<&[Box<[u32]>]>) -> ControlFlow<()> + 'a;

#[derive(Debug)]
pub(super) struct Run<'a> {
    pub draft: Draft<'a>,
    supply: Supply<'a>,
    walk: Walk<'a>,
}

impl<'a> Run<'a> {
    /// A run that begins with `rows`, which must be allowed.
    pub fn new(problem: &'a Problem, rows: Vec<Box<[u32]>>, seed: u64) -> Self {
        Self {
            draft: Draft::new(problem, rows, seed),
            supply: Supply::new(problem, seed),
            walk: Walk::new(problem),
        }
    }

    /// A run that begins with evenly spread rows: `floor` of them, or as many more as it takes to
    /// leave few enough defects to mend with about `allowance` work.
    pub fn scatter(problem: &'a Problem, floor: usize, allowance: u64, seed: u64) -> Self {
        let space = &problem.space;
        let step = STEP_COST * space.links[0].len() as u64 * space.link_work();
        let affordable = (allowance / step).max(1) as usize;
        // With these rows added, about half of the defects go.
        let halving = space.largest_set().div_ceil(3);
        let rows_for = |defects: usize| halving * (defects / affordable + 1).ilog2() as usize;

        let mut supply = Supply::new(problem, seed);
        let rows = (0..floor).map(|_| supply.deal()).collect();
        let mut draft = Draft::new(problem, rows, seed);
        let mut before = usize::MAX;
        // Exclusions can make some interactions too rare to wait for.
        let is_futile = |before: usize, now: usize, rows: usize| {
            !problem.rules.is_empty && now > before - before / 8 && rows > 12 * space.largest_set()
        };
        while draft.defects() > affordable && !is_futile(before, draft.defects(), draft.rows.len())
        {
            before = draft.defects();
            let count = rows_for(before).max(draft.rows.len() / 8);
            draft.extend((0..count).map(|_| supply.deal()).collect());
        }
        Self {
            draft,
            supply,
            walk: Walk::new(problem),
        }
    }

    /// Mends every defect. It adds rows whenever the walk stalls, or is too slow to finish within
    /// `allowance` more work.
    pub fn ascend(&mut self, allowance: u64) {
        let Self {
            draft,
            supply,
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
                walk.step(draft, supply);
                steps += 1;
            }
            let mended = before.saturating_sub(draft.defects()) as u64;
            let needed =
                (draft.work - began).saturating_mul(draft.defects() as u64) / mended.max(1);
            if mended * 8 <= steps as u64 || needed > deadline.saturating_sub(draft.work) {
                for _ in 0..=draft.rows.len() / GROWTH {
                    if draft.defects() > 0 {
                        let row = supply.aim(draft);
                        draft.push(row);
                    }
                }
            }
        }
    }

    /// Takes a row off and mends the damage, over and over, down to `floor` rows or until `watch`
    /// breaks. The draft must have no defects.
    pub fn descend(&mut self, floor: usize, watch: &mut Watch<'_>) -> ControlFlow<()> {
        let sets = self.draft.space.sets() as u64;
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
                let row = self.supply.aim(&mut self.draft);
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

    /// Walks for at most `allowance` work, and says whether that mended every defect.
    fn repair(&mut self, allowance: u64, watch: &mut Watch<'_>) -> ControlFlow<(), bool> {
        let (deadline, mut look) = (self.draft.work + allowance, self.draft.work);
        while self.draft.defects() > 0 && self.draft.work < deadline {
            if self.draft.work >= look {
                watch(self.draft.work, None)?;
                look = self.draft.work + SLICE;
            }
            self.walk.step(&mut self.draft, &mut self.supply);
        }
        ControlFlow::Continue(self.draft.defects() == 0)
    }
}
