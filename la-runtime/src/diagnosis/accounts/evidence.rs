//! The runs and the causes that bear on one way of failing.

use std::cmp::Reverse;

use crate::diagnosis::causes::{covered_twice, named_columns};
use crate::diagnosis::certainty::Case;
use crate::diagnosis::runs::Way;
use crate::diagnosis::{Cause, Rate};
use crate::{Condition, RowSet, Rule};

/// One way of failing, beside the passes.
pub(super) struct Evidence<'a> {
    pub case: Case<'a>,
    pub way: &'a Way,
    /// The combinations that have failed only in other ways, which may hide this one.
    pub hidden: RowSet,
    /// The fewest of the suite's causes that hold these failures, each with its place among them.
    /// Those that hold the most come first.
    pub causes: Vec<(usize, &'a Cause)>,
}

impl<'a> Evidence<'a> {
    pub fn new(case: Case<'a>, way: &'a Way, causes: &'a [Cause]) -> Self {
        let held = |(place, cause): (usize, &Cause)| {
            let failed = case.runs.meeting(&way.failed, &cause.when);
            (!failed.is_empty()).then_some((place, failed))
        };
        let mut own: Vec<(usize, RowSet)> = causes.iter().enumerate().filter_map(held).collect();
        own.sort_by_cached_key(|(_, failed)| Reverse(failed.len()));
        // The cause of another symptom holds some of these failures, where the two bugs meet.
        let mut shared = covered_twice(own.iter().map(|it| &it.1));
        while let Some(needless) = own.iter().rposition(|it| it.1.is_subset(&shared)) {
            own.remove(needless);
            shared = covered_twice(own.iter().map(|it| &it.1));
        }
        Self {
            case,
            way,
            hidden: case.runs.failed.minus(&way.failed),
            causes: own.iter().map(|it| (it.0, &causes[it.0])).collect(),
        }
    }

    pub fn conditions(&self) -> impl Iterator<Item = &'a Condition> + Clone {
        self.causes.iter().map(|(_, cause)| &cause.when)
    }

    /// Whether every failure meets a cause.
    pub fn is_explained(&self) -> bool {
        (self.case.runs.outside(&self.way.failed, self.conditions())).is_empty()
    }

    /// The columns that a group may name.
    pub fn relevant_columns(&self) -> Vec<usize> {
        let is_named = named_columns(self.case.runs, self.conditions());
        let is_explained = self.is_explained();
        let is_relevant = |&column: &usize| is_named[column] || !is_explained;
        (0..is_named.len()).filter(is_relevant).collect()
    }

    /// How many of the combinations that passed match one of `rules`.
    pub fn passes_within(&self, rules: &[Rule]) -> usize {
        let runs = self.case.runs;
        runs.passed.len() - runs.matching_none(&runs.passed, rules).len()
    }

    /// How often it fails where `rule` matches.
    pub fn rate(&self, rule: &Rule) -> Rate {
        let runs = self.case.runs;
        let sets = if runs.flaky.is_empty() {
            [&self.way.failed, &runs.passed]
        } else {
            [&self.way.failures, &runs.passes]
        };
        let [failed, passed] = sets.map(|set| runs.matching(set, rule).len());
        Rate {
            failed,
            runs: failed + passed,
        }
    }
}
