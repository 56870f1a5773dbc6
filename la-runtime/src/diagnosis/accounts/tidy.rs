//! Makes a rule easier to read, where that takes in few more passes.
//!
//! A box names whatever its failures happen to share. This drops the terms that do little, and
//! turns scattered numbers into ranges. It only widens, so no failure is lost.

use super::evidence::Evidence;
use crate::diagnosis::runs::{Region, ascending};
use crate::{Condition, RowSet, Rule, Value};

/// Each step may take in one more pass for this many combinations that the rule matches.
const MATCHES_FOR_A_PASS: usize = 50;

pub(super) fn tidied(evidence: &Evidence, rule: Rule) -> Rule {
    let (runs, rate) = (evidence.case.runs, evidence.rate(&rule));
    // An exact rule stays exact.
    let slack = if rate.failed == rate.runs {
        0
    } else {
        rate.runs / MATCHES_FOR_A_PASS
    };
    let with = |values: Condition, comparisons: &[_]| {
        (comparisons.iter().cloned()).fold(Rule::from(values), Rule::and)
    };

    // A comparison stays only if it does something that the values do not.
    let mut comparisons = rule.comparisons().to_vec();
    let passes = |comparisons: &[_]| {
        let rule = with(rule.values().clone(), comparisons);
        runs.matching(&runs.passed, &rule).len()
    };
    for place in (0..comparisons.len()).rev() {
        let mut fewer = comparisons.clone();
        fewer.remove(place);
        if passes(&fewer) <= passes(&comparisons) + slack {
            comparisons = fewer;
        }
    }

    let compared = with(Condition::default(), &comparisons);
    let mut draft = Draft {
        evidence,
        passed: runs.matching(&runs.passed, &compared),
        values: rule.values().clone(),
        slack,
    };
    let mut columns: Vec<usize> = draft.values.columns().collect();
    columns.sort_by_cached_key(|&column| draft.passes(&draft.values.without(column)));
    columns.retain(|&column| !draft.accept(draft.values.without(column)));
    for column in columns {
        if !draft.make_range(column) {
            draft.add_untried(column);
        }
    }
    with(
        Region::trimmed(&runs.model, &draft.values, &evidence.case.findings.skipping),
        &comparisons,
    )
}

/// The values of a rule, as they are being widened.
struct Draft<'a> {
    evidence: &'a Evidence<'a>,
    /// The passing combinations in which the rule's comparisons hold.
    passed: RowSet,
    values: Condition,
    /// How many more of those one step may take in.
    slack: usize,
}

impl Draft<'_> {
    fn passes(&self, values: &Condition) -> usize {
        self.evidence.case.runs.meeting(&self.passed, values).len()
    }

    /// Takes `wider` if it is cheap enough, and says whether it did.
    fn accept(&mut self, wider: Condition) -> bool {
        let is_cheap = self.passes(&wider) <= self.passes(&self.values) + self.slack;
        if is_cheap {
            self.values = wider;
        }
        is_cheap
    }

    /// Tries `<=`, `>=` and `..=` for a column of numbers, and says whether one was taken.
    fn make_range(&mut self, column: usize) -> bool {
        let Some(all) = ascending(&self.evidence.case.runs.model.parameters()[column]) else {
            return false;
        };
        let is_taken = |&value: &Value| self.values.takes(column, value);
        let (Some(low), Some(high)) = (
            all.iter().position(is_taken),
            all.iter().rposition(is_taken),
        ) else {
            return false;
        };
        let ranges = [&all[..=high], &all[low..], &all[low..=high]];
        let mut ranges = ranges
            .into_iter()
            .filter(|it| low < high && it.len() < all.len());
        ranges.any(|range| {
            let mut values = range.to_vec();
            values.sort_unstable();
            self.accept(self.values.with(column, values))
        })
    }

    /// Adds the values that no run speaks against, since their failures may be yet to come.
    fn add_untried(&mut self, column: usize) {
        let runs = self.evidence.case.runs;
        let against = RowSet::union([&self.passed, &self.evidence.hidden]);
        let beside = runs.meeting(&against, &self.values.without(column));
        let is_open = |&value: &Value| {
            self.values.takes(column, value) || !beside.meets(runs.holding((column, value)))
        };
        let all = (0..=Value::MAX).take(runs.levels()[column]);
        self.values = self.values.with(column, all.filter(is_open).collect());
    }
}
