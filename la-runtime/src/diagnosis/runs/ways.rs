//! The failures, sorted by their symptoms.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Runs;
use crate::diagnosis::Symptom;
use crate::{RowSet, Value};

/// The most symptoms that are kept apart. A runner that gives more has put something like a time
/// into them, so the rarest count as having none.
const MAX_SYMPTOMS: usize = 32;

/// The failures that have one symptom.
pub(in crate::diagnosis) struct Way {
    pub symptom: Option<Symptom>,
    /// The runs, with repeats.
    pub failures: RowSet,
    /// Their combinations.
    pub failed: RowSet,
}

impl Way {
    /// Every way in which `runs` have failed, that of the most combinations first.
    pub fn all(runs: &Runs) -> Vec<Self> {
        let mut ways: Vec<Self> = Vec::new();
        let mut named = RowSet::default();
        for (symptom, failures) in by_symptom(runs) {
            let way = Self::new(runs, Some(symptom), failures.into_iter().collect());
            named.add(&way.failed);
            ways.push(way);
        }
        // A run without a symptom is taken to have failed as the other runs of its values did.
        let is_left = |&run: &usize| !named.contains(runs.first(run));
        let rest: RowSet = runs.failures.iter().filter(is_left).collect();
        if !rest.is_empty() {
            ways.push(Self::new(runs, None, rest));
        }
        ways.sort_by_key(|way| (Reverse(way.failed.len()), way.failures.iter().next()));
        ways
    }

    fn new(runs: &Runs, symptom: Option<Symptom>, failures: RowSet) -> Self {
        Self {
            symptom,
            failed: failures.iter().map(|run| runs.first(run)).collect(),
            failures,
        }
    }

    /// The failing run that is nearest to the first values.
    pub fn example(&self, runs: &Runs) -> usize {
        simplest(runs, &self.failures).expect("a way has a failure")
    }
}

/// The failing runs of each of the commonest symptoms.
fn by_symptom(runs: &Runs) -> Vec<(Symptom, Vec<usize>)> {
    let mut failures: BTreeMap<Symptom, Vec<usize>> = BTreeMap::new();
    for run in runs.failures.iter() {
        if let Some(symptom) = runs.symptom(run) {
            failures.entry(symptom).or_default().push(run);
        }
    }
    let mut failures: Vec<(Symptom, Vec<usize>)> = failures.into_iter().collect();
    failures.sort_by_key(|(_, runs)| (Reverse(runs.len()), runs[0]));
    failures.truncate(MAX_SYMPTOMS);
    failures
}

/// The one of `among` that is nearest to the first values, and the earliest of those.
pub(in crate::diagnosis) fn simplest(runs: &Runs, among: &RowSet) -> Option<usize> {
    among.iter().min_by_key(|&run| distance(runs.row(run)))
}

/// How far `row` is from every parameter's first value: in how many it differs, and then by how much.
pub(in crate::diagnosis) fn distance(row: &[Value]) -> (usize, usize) {
    let changed = row.iter().filter(|&&value| value != 0).count();
    (changed, row.iter().copied().map(usize::from).sum())
}
