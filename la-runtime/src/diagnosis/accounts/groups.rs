//! Chooses the rules of an account: its causes where they are few, and otherwise a summary.

use tracing::debug;

use super::evidence::Evidence;
use super::search::Boxes;
use super::table::{Numbers, Pair, Table};
use super::tidy::tidied;
use crate::diagnosis::Account;
use crate::{Condition, Rule};

/// A search starts with this many of the failing combinations, and twice as many passing ones. The
/// failures that its boxes then miss are added a few at a time.
const SAMPLE: usize = 2048;
const MISSED: usize = 256;
/// One comparison is easier to read than this many causes.
const WORTH_A_COMPARISON: usize = 3;
/// Richer terms must leave out a pass for this many failures, unless they leave out every pass.
const FAILURES_FOR_A_GAIN: usize = 10;

/// From one to [`Account::MAX_GROUPS`] rules that between them match every failure.
pub(super) fn rules(evidence: &Evidence) -> Vec<Rule> {
    let runs = evidence.case.runs;
    let plain = match listed(evidence) {
        // Boxes would follow each failure that chance has left, and hide the causes.
        Some(listed) if evidence.is_explained() || !runs.flaky.is_empty() => listed,
        Some(listed) => Some(plain_summary(evidence))
            .filter(|summary| 2 * evidence.passes_within(summary) < runs.passed.len())
            .unwrap_or(listed),
        None => plain_summary(evidence),
    };
    let pairs = Pair::among(runs.model.parameters(), &evidence.relevant_columns());
    let is_short_and_exact =
        plain.len() < WORTH_A_COMPARISON && evidence.passes_within(&plain) == 0;
    if pairs.is_empty() || !runs.flaky.is_empty() || is_short_and_exact {
        return plain;
    }
    let compared = summary(evidence, Numbers::AnySet, &pairs);
    let compares = compared.iter().any(|rule| !rule.comparisons().is_empty());
    if compares && is_clearly_better(evidence, &compared, &plain) {
        compared
    } else {
        plain
    }
}

/// A summary without comparisons.
fn plain_summary(evidence: &Evidence) -> Vec<Rule> {
    let parameters = evidence.case.runs.model.parameters();
    let ranges = summary(evidence, Numbers::Range, &[]);
    let has_numbers =
        (evidence.relevant_columns().iter()).any(|&it| parameters[it].numbers().is_some());
    let sets = has_numbers.then(|| summary(evidence, Numbers::AnySet, &[]));
    sets.filter(|sets| is_clearly_better(evidence, sets, &ranges))
        .unwrap_or(ranges)
}

/// Richer terms nearly always fit the runs a little better, by chance. So they must do much better.
fn is_clearly_better(evidence: &Evidence, richer: &[Rule], plainer: &[Rule]) -> bool {
    let [passes, plainer_passes] = [richer, plainer].map(|it| evidence.passes_within(it));
    let is_better = if passes == 0 {
        plainer_passes > 0 || richer.len() < plainer.len()
    } else {
        let least_gain = evidence.way.failed.len() / FAILURES_FOR_A_GAIN;
        passes + passes.max(least_gain) < plainer_passes
    };
    debug!(
        passes,
        plainer_passes, is_better, "tried richer terms for the groups"
    );
    is_better
}

/// The causes themselves, and a rule for any stray failures, if those are few enough.
fn listed(evidence: &Evidence) -> Option<Vec<Rule>> {
    let has_strays = !evidence.is_explained();
    if evidence.causes.len() + usize::from(has_strays) > Account::MAX_GROUPS {
        return None;
    }
    let causes = evidence.conditions().map(|when| own_part(evidence, when));
    Some(causes.chain(has_strays.then(Rule::default)).collect())
}

/// `cause`, without the values with which it has only failed in other ways.
fn own_part(evidence: &Evidence, cause: &Condition) -> Rule {
    let runs = evidence.case.runs;
    let [own, hidden] = [&evidence.way.failed, &evidence.hidden].map(|it| runs.meeting(it, cause));
    let mut part = cause.clone();
    for (column, values) in cause.terms() {
        let is_own = |value: &_| {
            let holders = runs.holding((*column, *value));
            own.meets(holders) || !hidden.meets(holders)
        };
        part.set(*column, values.iter().copied().filter(is_own).collect());
    }
    if part == *cause {
        Rule::from(part)
    } else {
        tidied(evidence, vec![Rule::from(part)]).remove(0)
    }
}

/// The best rules that a search finds, which may compare `pairs`.
fn summary(evidence: &Evidence, numbers: Numbers, pairs: &[Pair]) -> Vec<Rule> {
    let (runs, failed) = (evidence.case.runs, &evidence.way.failed);
    let columns = evidence.relevant_columns();
    let mut table = Table::new(runs, &columns, numbers, pairs);
    table.add_failed(failed, SAMPLE);
    // No box can hold the other passes.
    let hull = Condition::new(
        columns
            .iter()
            .map(|&it| (it, table.filled(it, runs.values(failed, it)))),
    );
    table.add_passed(&runs.meeting(&runs.passed, &hull), 2 * SAMPLE);

    let causes: Vec<&Condition> = evidence.conditions().collect();
    let mut boxes = Boxes::search(&table, &causes);
    loop {
        let rules: Vec<Rule> = boxes.conditions().map(|it| table.rule(it)).collect();
        let missed = runs.matching_none(failed, &rules);
        if missed.is_empty() {
            return without_needless(evidence, tidied(evidence, rules));
        }
        table.add_failed(&missed, MISSED);
        boxes = boxes.grown(&table);
    }
}

/// Tidying widens rules, and may leave one with no failure of its own.
fn without_needless(evidence: &Evidence, mut rules: Vec<Rule>) -> Vec<Rule> {
    for place in (0..rules.len()).rev() {
        let rule = rules.remove(place);
        let left = evidence
            .case
            .runs
            .matching_none(&evidence.way.failed, &rules);
        if !left.is_empty() {
            rules.insert(place, rule);
        }
    }
    rules
}
