//! Makes a rule easier to read, where that takes in few more passes.
//!
//! A box names whatever its failures happen to share. This drops the terms that do little, and
//! turns scattered numbers into ranges. It only widens, so no failure is lost, and a wider rule is
//! likelier to match the failures that have yet to run.

use super::evidence::Evidence;
use crate::diagnosis::runs::{Region, ascending};
use crate::{RowSet, Rule, Value};

/// Each step may take in one pass that no other group has, for this many of the account's failures.
const FAILURES_FOR_A_PASS: usize = 70;
/// Each step may lower the rule's own failure rate by this many points.
const RATE_TOLERANCE: usize = 5;

/// `rules`, each made as simple as it can be beside the others. If they are exact, they stay so.
pub(super) fn tidied(evidence: &Evidence, mut rules: Vec<Rule>) -> Vec<Rule> {
    let runs = evidence.case.runs;
    let is_exact = evidence.passes_within(&rules) == 0;
    for place in 0..rules.len() {
        let mut rule = rules.remove(place);
        if !is_exact {
            rule = without_seams(evidence, &rule, &rules);
        }
        let draft = Draft {
            evidence,
            unclaimed: runs.matching_none(&runs.passed, &rules),
            slack: if is_exact {
                0
            } else {
                evidence.way.failed.len().div_ceil(FAILURES_FOR_A_PASS)
            },
            rule,
        };
        rules.insert(place, draft.finish());
    }
    rules
}

/// `rule` without the terms that only keep it apart from the `others`, as `dots = false` does in the
/// group of a bug that has nothing to do with dots. It fails as often without such a term, and most
/// of its own failures have a cause that does without.
fn without_seams(evidence: &Evidence, rule: &Rule, others: &[Rule]) -> Rule {
    let runs = evidence.case.runs;
    let own = runs.matching_none(&runs.matching(&evidence.way.failed, rule), others);
    let drop_if_seam = |rule: Rule, column: usize| {
        let wider = rule.with_values(rule.values().without(column));
        let indifferent = evidence
            .conditions()
            .filter(|it| it.values(column).is_none());
        let is_seam = 2 * runs.outside(&own, indifferent).len() < own.len()
            && evidence.rate(&wider).compare(evidence.rate(&rule)).is_ge();
        if is_seam { wider } else { rule }
    };
    rule.values().columns().fold(rule.clone(), drop_if_seam)
}

/// A rule, as it is being widened.
struct Draft<'a> {
    evidence: &'a Evidence<'a>,
    /// The passing combinations that no other group matches.
    unclaimed: RowSet,
    /// How many more of those one step may take in.
    slack: usize,
    rule: Rule,
}

impl Draft<'_> {
    fn finish(mut self) -> Rule {
        // A comparison stays only if it does something that the values do not.
        for place in (0..self.rule.comparisons().len()).rev() {
            let mut fewer = self.rule.comparisons().to_vec();
            fewer.remove(place);
            self.accept(
                fewer
                    .into_iter()
                    .fold(self.rule.values().clone().into(), Rule::and),
            );
        }
        let mut columns: Vec<usize> = self.rule.values().columns().collect();
        columns.sort_by_cached_key(|&column| self.passes(&self.without(column)));
        columns.retain(|&column| !self.accept(self.without(column)));
        for column in columns {
            if !self.make_range(column) {
                self.add_untried(column);
            }
        }
        let case = self.evidence.case;
        let possible = Region::trimmed(
            &case.runs.model,
            self.rule.values(),
            &case.findings.skipping,
        );
        self.rule.with_values(possible)
    }

    fn without(&self, column: usize) -> Rule {
        self.rule.with_values(self.rule.values().without(column))
    }

    fn with(&self, column: usize, values: Vec<Value>) -> Rule {
        self.rule
            .with_values(self.rule.values().with(column, values))
    }

    fn passes(&self, rule: &Rule) -> usize {
        self.evidence
            .case
            .runs
            .matching(&self.unclaimed, rule)
            .len()
    }

    /// Takes `wider` if it is cheap enough, and says whether it did.
    fn accept(&mut self, wider: Rule) -> bool {
        let percent = |rule: &Rule| {
            let rate = self.evidence.rate(rule);
            100 * rate.failed / rate.runs
        };
        let is_cheap = self.passes(&wider) <= self.passes(&self.rule) + self.slack
            && percent(&wider) + RATE_TOLERANCE >= percent(&self.rule);
        if is_cheap {
            self.rule = wider;
        }
        is_cheap
    }

    /// Tries `<=`, `>=` and `..=` for a column of numbers, and says whether one was taken.
    fn make_range(&mut self, column: usize) -> bool {
        let Some(all) = ascending(&self.evidence.case.runs.model.parameters()[column]) else {
            return false;
        };
        let is_taken = |&value: &Value| self.rule.values().takes(column, value);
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
            self.accept(self.with(column, values))
        })
    }

    /// Adds the values that no run speaks against, since their failures may be yet to come.
    fn add_untried(&mut self, column: usize) {
        let runs = self.evidence.case.runs;
        let against = RowSet::union([&runs.passed, &self.evidence.hidden]);
        let beside = runs.matching(&against, &self.without(column));
        let is_open = |&value: &Value| {
            self.rule.values().takes(column, value) || !beside.meets(runs.holding((column, value)))
        };
        let all = (0..=Value::MAX).take(runs.levels()[column]);
        self.rule = self.with(column, all.filter(is_open).collect());
    }
}
