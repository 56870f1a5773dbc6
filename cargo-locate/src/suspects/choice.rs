//! Which runs to repeat with coverage, for one symptom.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use la_runtime::diagnosis::{Account, Investigation, Outcome, Run};
use la_runtime::{Condition, Row, Value};

/// More runs than this ranked no better.
const MOST_RUNS: usize = 200;
/// Up to half of the runs fail.
const MOST_FAILURES: usize = MOST_RUNS / 2;
/// A failure that has no twin is paired with the nearest of about this many passing runs.
const PASSING_SAMPLE: usize = 2000;

/// Failures of `account` from each of its `causes`, and the passing runs that are most like them.
/// They take turns, so that any first part of the list is a fair sample.
pub fn runs(investigation: &Investigation, account: &Account, causes: &[Condition]) -> Vec<Run> {
    let failures = failures(investigation, account, causes);
    let passes = passes(investigation, &failures);
    let mut chosen = Vec::new();
    // A twin that differs in the same way as the last ones has little more to show.
    let mut changes: HashMap<Vec<(usize, Value)>, usize> = HashMap::new();
    for failure in &failures {
        let change = |pass: &Run| -> Vec<(usize, Value)> {
            let values = pass.row.iter().copied().enumerate();
            values
                .filter(|&(column, value)| failure.row[column] != value)
                .collect()
        };
        let twin = passes.iter().min_by_key(|pass| {
            let change = change(pass);
            (change.len(), changes.get(&change).copied())
        });
        if let Some(twin) = twin {
            *changes.entry(change(twin)).or_default() += 1;
        }
        chosen.extend([failure].into_iter().chain(twin));
    }
    let mut seen = HashSet::new();
    let distinct = chosen
        .into_iter()
        .chain(&passes)
        .filter(|run| seen.insert(&run.row));
    distinct.take(MOST_RUNS).cloned().collect()
}

/// The example, and then a failure of each cause in turn.
fn failures(investigation: &Investigation, account: &Account, causes: &[Condition]) -> Vec<Run> {
    let is_its = |run: &Run| {
        run.outcome == Outcome::Failed
            && run.symptom == account.symptom
            && account
                .groups
                .iter()
                .any(|group| group.rule.matches(&run.row))
    };
    let mut taken: HashMap<Option<usize>, usize> = HashMap::new();
    let mut turns: Vec<(usize, Run)> = Vec::new();
    for run in shuffled(investigation).filter(is_its) {
        let cause = causes.iter().position(|cause| cause.matches(&run.row));
        let turn = taken.entry(cause).or_default();
        if *turn < MOST_FAILURES {
            *turn += 1;
            turns.push((*turn, run));
        }
    }
    turns.push((0, investigation.run(account.example)));
    turns.sort_by_key(|&(turn, _)| turn);
    turns
        .into_iter()
        .map(|(_, run)| run)
        .take(MOST_FAILURES)
        .collect()
}

/// The passing runs that are one value away from one of `failures`, and a sample of the others.
fn passes(investigation: &Investigation, failures: &[Run]) -> Vec<Run> {
    let mut neighbours: HashSet<Row> = HashSet::new();
    for (column, &level) in investigation.model().levels().iter().enumerate() {
        for (failure, value) in failures
            .iter()
            .flat_map(|it| (0..level).map(move |v| (it, v)))
        {
            let mut row = failure.row.clone();
            row[column] = value as Value;
            neighbours.insert(row);
        }
    }
    let passes = shuffled(investigation).filter(|run| run.outcome == Outcome::Passed);
    let is_kept =
        |(place, run): &(usize, Run)| *place < PASSING_SAMPLE || neighbours.contains(&run.row);
    passes
        .enumerate()
        .filter(is_kept)
        .map(|(_, run)| run)
        .collect()
}

/// Every run, in an order that is always the same. Runs that follow each other are much alike.
fn shuffled(investigation: &Investigation) -> impl Iterator<Item = Run> {
    let count = investigation.row_count() + investigation.follow_up_count();
    let mut indices: Vec<usize> = (0..count).collect();
    indices.sort_by_cached_key(|index| BuildHasherDefault::<DefaultHasher>::new().hash_one(index));
    indices.into_iter().map(|index| investigation.run(index))
}
