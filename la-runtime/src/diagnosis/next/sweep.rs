//! The sweep: a walk through every combination that looks at no outcome, and so is cheap enough for
//! millions.

use super::batch::Batch;
use crate::diagnosis::runs::{Region, Runs, Shuffle, Space};
use crate::rng::Rng;
use crate::{Row, Value};

/// A row near another has one value in this many drawn anew.
const MUTATE_ONE: usize = 3;

/// Every combination of `space` from number `start` on, in a scrambled order that covers the lower
/// strengths first, much as random rows would.
pub(super) fn scrambled(space: &Space, start: u64) -> impl Iterator<Item = Row> {
    let size = u64::try_from(space.size()).unwrap_or(0);
    let shuffle = Shuffle::new(size);
    (start..size).map(move |place| space.nth(shuffle.at(place)))
}

/// How far the walk through every combination has come. All before it have run, or are not ours.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sweep {
    place: u64,
}

impl Sweep {
    /// Fills `batch` with combinations that have not run, as far as any are left.
    pub fn fill(&mut self, batch: &mut Batch, runs: &Runs, space: Option<&Space>) {
        if batch.is_full() {
            return;
        }
        match space.filter(|space| u64::try_from(space.size()).is_ok()) {
            Some(space) => {
                let is_done = |row: &Row| runs.has_tried(row) || !batch.is_ours(row);
                self.place += scrambled(space, self.place).take_while(is_done).count() as u64;
                batch.offer(scrambled(space, self.place));
            }
            None => {
                let everywhere = Region::outside(&runs.model, []);
                let shares = batch.share.map_or(1, |share| share.1.max(1));
                for _ in 0..shares {
                    batch.draw(usize::MAX, |rng| everywhere.sample(rng));
                }
            }
        }
    }
}

/// `row` with some of its values drawn anew.
pub(super) fn mutated(row: &[Value], levels: &[usize], rng: &mut Rng) -> Row {
    let value = |(&value, &level): (&Value, &usize)| match rng.below(MUTATE_ONE) {
        0 => rng.below(level) as Value,
        _ => value,
    };
    row.iter().zip(levels).map(value).collect()
}
