//! The rows that have been chosen for one batch.

use std::borrow::Cow;
use std::collections::HashSet;

use tracing::debug;

use super::probe::{Anchor, Prober};
use super::request::Plan;
use crate::diagnosis::Goal;
use crate::diagnosis::certainty::Survey;
use crate::diagnosis::runs::{Region, Runs, fingerprint};
use crate::rng::Rng;
use crate::{Row, Value};

/// Random draws give up after this many in a row that were not new.
const MISSES: usize = 12;

pub(super) struct Batch<'a> {
    runs: &'a Runs,
    size: usize,
    rows: Vec<Row>,
    /// How many of `rows` have been put down to a purpose.
    explained: usize,
    /// The hashes of `rows`. A collision can only put a row off until the next batch.
    fingerprints: HashSet<u64>,
    /// The number of this machine's share of the new rows, and how many shares there are.
    pub share: Option<(usize, usize)>,
    /// The lowest goal for which all the rows are needed.
    pub goal: Goal,
    /// Seeded by the number of runs alone, so that a resumed investigation chooses alike.
    pub rng: Rng,
}

impl<'a> Batch<'a> {
    pub fn new(runs: &'a Runs, size: usize) -> Self {
        Self {
            runs,
            size,
            rows: Vec::new(),
            explained: 0,
            fingerprints: HashSet::new(),
            share: None,
            goal: Goal::Confirm,
            rng: Rng::new(!(runs.len() as u64)),
        }
    }

    pub fn room(&self) -> usize {
        self.size - self.rows.len()
    }

    pub fn is_full(&self) -> bool {
        self.room() == 0
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Logs that the rows which were added since the last call are there to do `purpose`.
    pub fn explain(&mut self, purpose: &str) {
        let (count, done) = (
            self.rows.len() - self.explained,
            self.runs.follow_up_count(),
        );
        if count > 0 {
            debug!("after {done} follow-ups, chose {count} to {purpose}");
        }
        self.explained = self.rows.len();
    }

    pub fn into_plan(self) -> Plan {
        Plan {
            rows: self.rows,
            goal: self.goal,
        }
    }

    /// Whether `row` is this machine's to try, and has neither run nor been chosen.
    pub fn is_new(&self, row: &[Value]) -> bool {
        !self.runs.has_tried(row)
            && self.is_ours(row)
            && !self.fingerprints.contains(&fingerprint(row))
    }

    pub fn is_ours(&self, row: &[Value]) -> bool {
        let share_of = |count: usize| (fingerprint(row) >> 32) as usize % count.max(1);
        (self.share).is_none_or(|(index, count)| share_of(count) == index)
    }

    /// Adds `row` if there is room, even if it has run before.
    pub fn push(&mut self, row: Row) {
        if !self.is_full() {
            self.fingerprints.insert(fingerprint(&row));
            self.rows.push(row);
        }
    }

    /// Adds those of `rows` that are new, while there is room.
    pub fn offer(&mut self, rows: impl IntoIterator<Item = Row>) {
        let mut rows = rows.into_iter();
        while !self.is_full()
            && let Some(row) = rows.next()
        {
            if self.is_new(&row) {
                self.push(row);
            }
        }
    }

    /// Adds the same values as each of `runs` once more.
    pub fn repeat(&mut self, runs: impl IntoIterator<Item = usize>) {
        for run in runs.into_iter().take(self.room()) {
            self.push(self.runs.row(run).into());
        }
    }

    /// Adds up to `count` new rows from `draw`, until it seems to have no more.
    pub fn draw(&mut self, count: usize, mut draw: impl FnMut(&mut Rng) -> Option<Row>) {
        let (mut left, mut misses) = (count.min(self.room()), 0);
        while left > 0 && misses < MISSES {
            misses += 1;
            if let Some(row) = draw(&mut self.rng).filter(|row| self.is_new(row)) {
                self.push(row);
                (left, misses) = (left - 1, 0);
            }
        }
    }

    /// Adds the row of `region` that closes the most gaps, and takes those out of the survey. It is
    /// false if there is no such row or no room.
    pub fn probe(
        &mut self,
        region: &Region,
        survey: &mut Cow<Survey>,
        anchor: Option<&Anchor>,
    ) -> bool {
        let mut rng = Rng::new(self.rng.next());
        let prober = Prober {
            region,
            levels: self.runs.levels(),
            is_new: &|row| self.is_new(row),
        };
        let best = (!self.is_full()).then(|| prober.best(survey));
        let Some(row) = best.flatten() else {
            return false;
        };
        // Keep it near the anchor. The exclusions may forbid one way of doing so, so try several.
        let cautious = (0..MISSES).filter_map(|_| anchor?.restrain(&row, &mut rng));
        let row = { cautious }.find(|row| prober.can_run(row)).unwrap_or(row);
        // After the last row nobody looks at the survey, so it need not be copied.
        if self.room() > 1 {
            survey.to_mut().close(&row);
        }
        self.push(row);
        true
    }
}
