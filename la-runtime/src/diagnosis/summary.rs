//! The findings as a reader wants them: causes with their figures, and what they have in common.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::causes::{covered_twice, named_columns, passing_conditions};
use super::certainty::Case;
use super::runs::{Region, Runs};
use super::{Cause, Certainty, Symptom};
use crate::{Condition, RowSet, Value};

/// A report also describes what passes, if the causes cover this many of some random rows.
const NEARLY_ALL: usize = 180;
const SAMPLES: usize = 256;

/// The causes, largest first.
pub(super) fn causes(case: Case) -> Vec<Cause> {
    let Case { runs, findings, .. } = case;
    let can_confirm = case.can_confirm();
    let certainty = |place: usize| {
        if can_confirm {
            case.certainty(place)
        } else {
            Certainty::Suspected
        }
    };
    let steady = findings.steady.iter().enumerate();
    let rated: Vec<(&Condition, Certainty)> = (steady.map(|(n, when)| (when, certainty(n))))
        .chain((findings.intermittent.iter()).map(|when| (when, Certainty::Intermittent)))
        .chain((findings.lead.iter()).map(|when| (when, Certainty::Suspected)))
        .collect();

    let results = runs.results();
    let outside = runs.rate(&runs.outside(&results, rated.iter().map(|each| each.0)));
    let failures = |(when, _): &(&Condition, Certainty)| runs.meeting(&runs.failures, when);
    let shared = covered_twice(&rated.iter().map(failures).collect::<Vec<RowSet>>());
    let rows: RowSet = (0..runs.row_count).collect();
    let cause = |&(when, certainty): &(&Condition, Certainty)| {
        let inside = runs.meeting(&results, when);
        let failures = inside.and(&runs.failures);
        let failed = [&runs.failed, &runs.flaky].map(|set| runs.meeting(set, when).len());
        let possible = Region::trimmed(&runs.model, when, &findings.skipping);
        Cause {
            certainty,
            inside: runs.rate(&inside),
            outside,
            failed_combinations: failed[0] + failed[1],
            combinations: case.space.map(|space| space.within(&possible).size()),
            examples: examples(runs, &failures, &shared),
            is_in_a_row: !runs.meeting(&rows, when).is_subset(&runs.skipped),
            when: possible,
        }
    };
    let mut causes: Vec<Cause> = rated.iter().map(cause).collect();
    causes.sort_by_key(|cause| Reverse((cause.combinations, cause.failed_combinations)));
    causes
}

/// The first run of each symptom among a cause's `failures`, the commonest first. Runs that are
/// `shared` with other causes may show their symptoms, so they count only if there is no other.
fn examples(runs: &Runs, failures: &RowSet, shared: &RowSet) -> Vec<(Option<Symptom>, usize)> {
    let own = failures.minus(shared);
    let mut counts: BTreeMap<Option<Symptom>, (usize, usize)> = BTreeMap::new();
    for run in if own.is_empty() { failures } else { &own }.iter() {
        counts.entry(runs.symptom(run)).or_insert((0, run)).0 += 1;
    }
    // A run without a symptom shows no other way to fail.
    if counts.len() > 1 {
        counts.remove(&None);
    }
    let mut examples: Vec<_> = counts.into_iter().collect();
    examples.sort_by_key(|&(_, (count, run))| (Reverse(count), run));
    examples
        .into_iter()
        .map(|(symptom, (_, run))| (symptom, run))
        .collect()
}

/// The narrowest condition that takes in every cause, unless some failure lies outside it.
pub(super) fn needed(runs: &Runs, causes: &[Cause]) -> Condition {
    let term = |(column, &level): (usize, &usize)| {
        let mut values: BTreeSet<Value> = BTreeSet::new();
        for cause in causes {
            values.extend(cause.when.values(column)?);
        }
        let values: Vec<Value> = values.into_iter().collect();
        let is_held = runs
            .outside(
                &runs.failures,
                [&Condition::new([(column, values.clone())])],
            )
            .is_empty();
        (is_held && (1..level).contains(&values.len())).then_some((column, values))
    };
    Condition::new(runs.levels().iter().enumerate().filter_map(term))
}

/// The columns that are in no cause, if there is a cause.
pub(super) fn irrelevant(runs: &Runs, causes: &[Cause]) -> Vec<usize> {
    let is_named = named_columns(runs, causes.iter().map(|cause| &cause.when));
    let is_irrelevant = |&column: &usize| !causes.is_empty() && !is_named[column];
    (0..is_named.len()).filter(is_irrelevant).collect()
}

/// Conditions that cover the passing runs, where nearly everything fails and that is shorter to say.
pub(super) fn passes_when(case: Case) -> Vec<Condition> {
    let Case { runs, findings, .. } = case;
    if findings.is_noisy || findings.steady.len() < 2 {
        return Vec::new();
    }
    let mut failing = Region::outside(&runs.model, []).samples(SAMPLES, 0);
    failing.retain(|row| findings.steady.iter().any(|when| when.matches(row)));
    let passing = (failing.len() >= NEARLY_ALL).then(|| passing_conditions(runs));
    let shorter = passing
        .flatten()
        .filter(|list| list.len() < findings.steady.len());
    shorter
        .iter()
        .flatten()
        .map(|when| Region::trimmed(&runs.model, when, &findings.skipping))
        .collect()
}
