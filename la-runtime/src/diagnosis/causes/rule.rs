//! Learns one condition that takes in many wanted runs and no unwanted one.

use std::ops::Range;

use super::bits::{BIT, Bits, log2};
use crate::diagnosis::runs::Runs;
use crate::diagnosis::{Cell, Rate};
use crate::rng::Rng;
use crate::{Condition, RowSet, Value};

/// A term's gain is multiplied by a random factor in this range, so that tries differ.
const BLUR: Range<usize> = 12..18;
/// The factor is this much larger for a column that other conditions name.
const FAMILIAR_BONUS: usize = 3;
/// A set of values takes longer to write than one value, so it must gain this much more.
const TOLL_FOR_A_SET: Bits = BIT / 2;

/// What a condition is learned from.
pub(super) struct Examples<'a> {
    pub runs: &'a Runs,
    /// The runs that it should meet, as many as it can.
    pub wanted: &'a RowSet,
    /// The runs that it must not meet.
    pub unwanted: &'a RowSet,
    /// For each column, whether other conditions name it. Real causes share their parameters.
    pub is_familiar: &'a [bool],
}

impl Examples<'_> {
    /// A condition that the wanted run `seed` meets, and that is as wide as it can be.
    ///
    /// As in FOIL and RIPPER, it adds the term that gains the most information until no unwanted run
    /// is left. The gains are blurred at random, so that each call may find another condition.
    pub fn learn(&self, seed: usize, rng: &mut Rng) -> Condition {
        let row = self.runs.row(seed);
        let (mut wanted, mut unwanted) = (self.wanted.clone(), self.unwanted.clone());
        let mut condition = Condition::default();
        let mut ranking: Vec<(Value, Rate)> = Vec::new();
        while !unwanted.is_empty() {
            let all = Rate {
                failed: wanted.len(),
                runs: wanted.len() + unwanted.len(),
            };
            let terms = (0..row.len()).filter_map(|column| {
                self.rank((column, row[column]), &wanted, &unwanted, &mut ranking);
                let (gain, count) = best_prefix(&ranking, all)?;
                let bonus = if self.is_familiar[column] {
                    FAMILIAR_BONUS
                } else {
                    0
                };
                let blur = BLUR.start + rng.below(BLUR.len()) + bonus;
                Some((gain * blur as Bits, column, count))
            });
            let (_, column, count) = terms
                .max()
                .expect("the seed differs from each unwanted run");
            self.rank((column, row[column]), &wanted, &unwanted, &mut ranking);
            // Add the winning term, and go on with the runs that still meet the condition.
            let mut values: Vec<Value> = ranking[..count].iter().map(|value| value.0).collect();
            values.sort_unstable();
            condition.set(column, values);
            wanted = self.runs.meeting(&wanted, &condition);
            unwanted = self.runs.meeting(&unwanted, &condition);
        }
        self.widen(condition, rng)
    }

    /// Fills `ranking` with the values of a column that wanted runs have: the seed's `own` first,
    /// and then the others by their share of wanted runs. In each rate, `failed` counts the wanted
    /// runs.
    fn rank(
        &self,
        own: Cell,
        wanted: &RowSet,
        unwanted: &RowSet,
        ranking: &mut Vec<(Value, Rate)>,
    ) {
        let (column, level) = (own.0, self.runs.levels()[own.0]);
        let purity = |value: Value| {
            let holders = self.runs.holding((column, value));
            let failed = wanted.count_in(holders);
            let runs = (failed > 0).then(|| failed + unwanted.count_in(holders))?;
            Some((value, Rate { failed, runs }))
        };
        ranking.clear();
        ranking.extend(purity(own.1));
        // With two values, taking both would rule out no run.
        if level > 2 {
            let others = (0..level)
                .map(|value| value as Value)
                .filter(|&v| v != own.1);
            ranking.extend(others.filter_map(purity));
            ranking[1..].sort_by(|a, b| b.1.compare(a.1));
        }
    }

    /// Makes `condition` as wide as it can be without taking in an unwanted run.
    fn widen(&self, mut condition: Condition, rng: &mut Rng) -> Condition {
        // First drop each column that is not needed, in random order but the unfamiliar ones first.
        let mut columns: Vec<usize> = condition.columns().collect();
        for last in 1..columns.len() {
            columns.swap(last, rng.below(last + 1));
        }
        columns.sort_by_key(|&column| self.is_familiar[column]);
        columns.retain(|&column| {
            let values = condition.take(column);
            let is_needed = !self.runs.meeting(self.unwanted, &condition).is_empty();
            if is_needed {
                condition.set(column, values);
            }
            is_needed
        });
        // Then give each remaining column every value that no unwanted run would come in by.
        for column in columns {
            let level = self.runs.levels()[column];
            if level > 2 {
                condition.take(column);
                let near = self.runs.meeting(self.unwanted, &condition);
                let is_clear = |&value: &Value| !near.meets(self.runs.holding((column, value)));
                let values = (0..level).map(|value| value as Value).filter(is_clear);
                condition.set(column, values.collect());
            }
        }
        condition
    }
}

/// The best term is the first few of the ranked values. This gives its information gain over `all`
/// and its number of values. A term counts only if it rules out some unwanted run.
fn best_prefix(ranking: &[(Value, Rate)], all: Rate) -> Option<(Bits, usize)> {
    let surprise = |rate: Rate| log2(rate.runs) - log2(rate.failed);
    let mut kept = Rate::default();
    let mut best: Option<(Bits, usize)> = None;
    for (place, value) in ranking.iter().enumerate() {
        kept = kept.plus(value.1);
        let toll = if place > 0 { TOLL_FOR_A_SET } else { 0 };
        let gain = kept.failed as Bits * (surprise(all) - surprise(kept)) - toll;
        if kept.runs - kept.failed < all.runs - all.failed {
            best = best.max(Some((gain, place + 1)));
        }
    }
    best
}
