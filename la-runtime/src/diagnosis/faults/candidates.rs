//! The explanations to list, where the runs do not settle on one.

use std::collections::BTreeSet;

use super::cover::{Covers, Effort};
use super::facts::Facts;
use crate::Interaction;
use crate::combinations::subsets;

/// The most explanations that are listed.
const MAX_LISTED: usize = 50;
const EFFORT: Effort = Effort {
    steps: 300_000,
    breadth: 128,
    slack: 2,
};

/// Sets of faults that each account for every failure and for no pass.
#[derive(Default)]
pub(super) struct Ranking {
    /// Single faults of at most `t` values first, then by the number of values, then by the largest fault.
    pub explanations: Vec<Vec<Interaction>>,
    pub cut: bool,
    /// What each explanation implies, so that none is listed again in other words.
    meanings: BTreeSet<BTreeSet<Option<Interaction>>>,
}

impl Ranking {
    /// Needs a failing row.
    pub fn of(facts: &Facts) -> Self {
        let mut ranking = Self::default();
        ranking.add_single_faults(facts);
        if !facts.passed.all.is_empty() && !ranking.is_full() {
            let Covers { found, cut } = Covers::of(facts, &EFFORT);
            ranking.cut |= cut;
            for explanation in found {
                ranking.add(facts, explanation.faults);
            }
        }
        ranking.cut |= ranking.is_full();
        ranking.explanations.truncate(MAX_LISTED);
        ranking
    }

    /// Adds each interaction of at most `t` values that fits, even if a part of it fits too: rows
    /// that are missing may be all that tells them apart.
    fn add_single_faults(&mut self, facts: &Facts) {
        let mut common = facts.failed.common(&facts.failed.all);
        common.retain(|&cell| !facts.solver.forces(&[], &[cell]));
        let sizes = 1..=facts.strength.min(common.len());
        let choices = sizes.flat_map(|size| subsets(common.len(), size));
        for (tried, choice) in choices.enumerate() {
            if tried == EFFORT.steps || self.is_full() {
                self.cut = true;
                break;
            }
            let fault = Interaction::new(choice.iter().map(|&place| common[place]));
            if facts.passed.holding(fault.cells()).is_empty() {
                self.add(facts, vec![fault]);
            }
        }
    }

    fn add(&mut self, facts: &Facts, faults: Vec<Interaction>) {
        let meaning = faults.iter().map(|fault| facts.solver.consequences(fault));
        if !self.is_full() && self.meanings.insert(meaning.collect()) {
            self.explanations.push(faults);
        }
    }

    /// Whether there is one more than can be listed.
    fn is_full(&self) -> bool {
        self.explanations.len() > MAX_LISTED
    }
}
