//! Chooses the rules of an account: its causes where they are few, and otherwise a summary.

use tracing::debug;

use super::evidence::Evidence;
use super::search::Boxes;
use super::table::{Pair, Table};
use super::tidy::tidied;
use crate::diagnosis::Account;
use crate::{Condition, Rule};

/// A search starts with this many of the failing combinations, and twice as many passing ones. The
/// failures that its boxes then miss are added a few at a time.
const SAMPLE: usize = 2048;
const MISSED: usize = 256;
/// One comparison is easier to read than this many causes.
const WORTH_A_COMPARISON: usize = 3;

/// From one to [`Account::MAX_GROUPS`] rules that between them match every failure.
pub(super) fn rules(evidence: &Evidence) -> Vec<Rule> {
    let runs = evidence.case.runs;
    let plain = match listed(evidence) {
        // Boxes would follow each failure that chance has left, and hide the causes.
        Some(listed) if evidence.is_explained() || !runs.flaky.is_empty() => listed,
        Some(listed) => Some(summary(evidence, &[]))
            .filter(|summary| 2 * evidence.passes_within(summary) < runs.passed.len())
            .unwrap_or(listed),
        None => summary(evidence, &[]),
    };
    let pairs = Pair::among(runs.model.parameters(), &evidence.relevant_columns());
    let passes = evidence.passes_within(&plain);
    if pairs.is_empty() || !runs.flaky.is_empty() || passes == 0 && plain.len() < WORTH_A_COMPARISON
    {
        return plain;
    }
    // Among many pairs of numbers, some comparison nearly always helps a little by chance.
    let compared = summary(evidence, &pairs);
    let compared_passes = evidence.passes_within(&compared);
    let is_clearly_better = (2 * compared_passes, compared.len()) < (passes, plain.len())
        && compared.iter().any(|rule| !rule.comparisons().is_empty());
    debug!(
        passes,
        compared_passes, is_clearly_better, "tried comparisons as groups"
    );
    if is_clearly_better { compared } else { plain }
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
        tidied(evidence, Rule::from(part))
    }
}

/// The best rules that a search finds, which may compare `pairs`.
fn summary(evidence: &Evidence, pairs: &[Pair]) -> Vec<Rule> {
    let (runs, failed) = (evidence.case.runs, &evidence.way.failed);
    let columns = evidence.relevant_columns();
    let mut table = Table::new(runs, &columns, pairs);
    table.add_failed(failed, SAMPLE);
    // No box can hold the other passes.
    let hull = Condition::new(columns.iter().map(|&it| (it, runs.values(failed, it))));
    table.add_passed(&runs.meeting(&runs.passed, &hull), 2 * SAMPLE);

    let causes: Vec<&Condition> = evidence.conditions().collect();
    let mut boxes = Boxes::search(&table, &causes);
    loop {
        let rules: Vec<Rule> = boxes.conditions().map(|it| table.rule(it)).collect();
        let missed = runs.matching_none(failed, &rules);
        if missed.is_empty() {
            return without_needless(evidence, rules.into_iter().map(|it| tidied(evidence, it)));
        }
        table.add_failed(&missed, MISSED);
        boxes = boxes.grown(&table);
    }
}

/// Tidying widens rules, and may leave one with no failure of its own.
fn without_needless(evidence: &Evidence, rules: impl Iterator<Item = Rule>) -> Vec<Rule> {
    let mut rules: Vec<Rule> = rules.collect();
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
