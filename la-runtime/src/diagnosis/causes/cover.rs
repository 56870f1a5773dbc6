//! Finds a short list of conditions, a cover, that takes in every failing run and no passing one.
//!
//! This is sequential covering: learn one condition, set its runs aside, and repeat. The same
//! search covers skipped or passing runs, so it speaks of wanted and unwanted ones.

use std::cmp::Reverse;

use super::bits::{BIT, Bits, description};
use super::rule::Examples;
use crate::diagnosis::runs::Runs;
use crate::rng::Rng;
use crate::{Condition, RowSet};

/// A condition is thin if it alone explains fewer runs than this, counting repeats. Chance failures
/// look like thin conditions, but a test that fails three times in ten seldom fails five times
/// running.
pub(in crate::diagnosis) const THIN: usize = 5;
/// The most conditions in a cover. Nobody reads more, and each costs a pass over the runs.
const MAX_CONDITIONS: usize = 500;
/// How many conditions are learned for each that is kept. More took longer and guessed no better.
const TRIES: usize = 3;
/// Two caps on the rounds of improvement in one fit: on their number, and on rounds × runs. Later
/// fits start from this one's result, so few rounds are enough.
const MAX_ROUNDS: usize = 12;
const MAX_ROUND_RUNS: usize = 200_000;
/// The most conditions that one round drops.
const MAX_RUINED: usize = 3;
/// Extra cost for each condition of a cover, and for each column that it names. They favour few
/// conditions over few parameters, as real causes are.
const PER_CONDITION: Bits = 3 * BIT;
const PER_COLUMN: Bits = 5 * BIT;

/// Conditions that no unwanted run meets. None can be widened, and none can be left out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::diagnosis) struct Cover {
    /// Those that the most wanted runs meet come first.
    pub conditions: Vec<Condition>,
    /// Whether the search gave up before every wanted run met a condition.
    pub is_partial: bool,
}

/// What a [`Cover`] is fitted to.
pub(in crate::diagnosis) struct Target<'a> {
    pub runs: &'a Runs,
    /// The runs to cover, with repeats.
    pub wanted: &'a RowSet,
    pub unwanted: &'a RowSet,
    /// The search gives up after this many thin conditions.
    pub patience: usize,
}

/// A condition, and the wanted runs that meet it.
#[derive(Clone)]
struct Member {
    condition: Condition,
    covered: RowSet,
}

impl Target<'_> {
    /// The `earlier` cover if it still fits, or else the simplest that a search from it finds.
    ///
    /// The search is ruin and recreate: drop a few conditions, cover their runs anew, and keep the
    /// result unless it takes longer to write down.
    pub fn refit(&self, earlier: &Cover) -> Cover {
        // Keep the earlier conditions that no new run has refuted.
        let still_fits = |when: &&Condition| self.runs.meeting(self.unwanted, when).is_empty();
        let kept = earlier.conditions.iter().filter(still_fits);
        let mut members: Vec<Member> = kept.map(|when| self.member(self.grown(when))).collect();
        if earlier.is_partial {
            // Make room, or the same few chance failures would hold up the search for ever.
            members.retain(|member| member.covered.len() >= THIN);
        }
        let mut rng = Rng::new(self.runs.len() as u64);
        // Cover what they leave. Only a cover that has just changed is worth improving.
        let was_whole = self.uncovered(&members).is_empty();
        let is_partial = !self.complete(&mut members, &mut rng);
        if !was_whole && !is_partial {
            let rounds = (2 * members.len() + 2).min(MAX_ROUNDS);
            for _ in 0..rounds.min(MAX_ROUND_RUNS / self.runs.len() + 1) {
                self.improve(&mut members, &mut rng);
            }
        }
        members.sort_by_cached_key(|m| (Reverse(m.covered.len()), m.condition.clone()));
        Cover {
            conditions: members.into_iter().map(|member| member.condition).collect(),
            is_partial,
        }
    }

    /// Adds to `condition` each value that takes in more wanted runs and no unwanted one. A learned
    /// condition has them all already, but a first guess may not.
    fn grown(&self, condition: &Condition) -> Condition {
        let mut grown = condition.clone();
        let levels = self.runs.levels();
        for column in condition.columns().filter(|&column| levels[column] > 2) {
            let mut values = grown.take(column);
            let [wanted, unwanted] =
                [self.wanted, self.unwanted].map(|runs| self.runs.meeting(runs, &grown));
            values.extend(
                condition
                    .rejected(column, levels[column])
                    .into_iter()
                    .filter(|&value| {
                        let holders = self.runs.holding((column, value));
                        wanted.meets(holders) && !unwanted.meets(holders)
                    }),
            );
            values.sort_unstable();
            if values.len() < levels[column] {
                grown.set(column, values);
            }
        }
        grown
    }

    /// One round of ruin and recreate.
    fn improve(&self, members: &mut Vec<Member>, rng: &mut Rng) {
        let mut trial = members.clone();
        for _ in 0..(1 + rng.below(MAX_RUINED)).min(trial.len()) {
            trial.swap_remove(rng.below(trial.len()));
        }
        if self.complete(&mut trial, rng) && self.cost(&trial) <= self.cost(members) {
            *members = trial;
        }
    }

    /// Adds conditions greedily, drops those that have become needless, and says if all is covered.
    fn complete(&self, members: &mut Vec<Member>, rng: &mut Rng) -> bool {
        let mut left = self.uncovered(members);
        let mut thin = 0;
        while !left.is_empty() && thin < self.patience && members.len() < MAX_CONDITIONS {
            let is_familiar = self.named_columns(members);
            let examples = Examples {
                runs: self.runs,
                wanted: &left,
                unwanted: self.unwanted,
                is_familiar: &is_familiar,
            };
            // Learn a few conditions, each from a random run that is left, and keep the one that
            // costs least for each run that it adds.
            let attempt = |_| {
                let seed = left.pick(rng)?;
                Some(self.member(examples.learn(seed, rng)))
            };
            let unit_price = |member: &Member| {
                let new = member.condition.columns().filter(|&c| !is_familiar[c]);
                let cost = price(self.runs, &member.condition) + PER_COLUMN * new.count() as Bits;
                cost / member.covered.count_in(&left) as Bits
            };
            let best = (0..TRIES).filter_map(attempt).min_by_key(unit_price);
            let best = best.expect("a run is left to learn from");
            thin += usize::from(best.covered.count_in(&left) < THIN);
            left = left.minus(&best.covered);
            members.push(best);
        }
        self.drop_needless(members);
        left.is_empty()
    }

    /// Drops each member whose runs the others cover, the costliest first.
    fn drop_needless(&self, members: &mut Vec<Member>) {
        loop {
            let shared = covered_twice(members.iter().map(|member| &member.covered));
            let needless = (0..members.len()).filter(|&m| members[m].covered.is_subset(&shared));
            let Some(place) = needless.max_by_key(|&m| price(self.runs, &members[m].condition))
            else {
                return;
            };
            members.swap_remove(place);
        }
    }

    fn member(&self, condition: Condition) -> Member {
        Member {
            covered: self.runs.meeting(self.wanted, &condition),
            condition,
        }
    }

    fn uncovered(&self, members: &[Member]) -> RowSet {
        (members.iter()).fold(self.wanted.clone(), |left, m| left.minus(&m.covered))
    }

    fn named_columns(&self, members: &[Member]) -> Vec<bool> {
        named_columns(self.runs, members.iter().map(|member| &member.condition))
    }

    fn cost(&self, members: &[Member]) -> Bits {
        cost(self.runs, members.iter().map(|member| &member.condition))
    }
}

/// What it takes to write `conditions` down. By the principle of minimum description length, the
/// cheapest cover is the likeliest.
pub(super) fn cost<'a>(
    runs: &Runs,
    conditions: impl IntoIterator<Item = &'a Condition> + Clone,
) -> Bits {
    let columns = named_columns(runs, conditions.clone());
    let prices = conditions.into_iter().map(|when| price(runs, when));
    PER_COLUMN * columns.into_iter().filter(|&is| is).count() as Bits + prices.sum::<Bits>()
}

fn price(runs: &Runs, condition: &Condition) -> Bits {
    PER_CONDITION + description(condition, runs.levels())
}

/// For each column, whether one of `conditions` names it.
pub(in crate::diagnosis) fn named_columns<'a>(
    runs: &Runs,
    conditions: impl IntoIterator<Item = &'a Condition>,
) -> Vec<bool> {
    let mut is_named = vec![false; runs.levels().len()];
    let columns = conditions.into_iter().flat_map(Condition::columns);
    columns.for_each(|column| is_named[column] = true);
    is_named
}

/// The runs that are in two or more of `sets`.
pub(in crate::diagnosis) fn covered_twice<'a>(
    sets: impl IntoIterator<Item = &'a RowSet>,
) -> RowSet {
    let (mut once, mut twice) = (RowSet::default(), RowSet::default());
    for set in sets {
        twice.add(&once.and(set));
        once.add(set);
    }
    twice
}
