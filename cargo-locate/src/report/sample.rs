//! Chooses the follow-ups that a report keeps, so that its size does not grow with their number.

use std::collections::{BTreeSet, HashMap, HashSet};

use la_runtime::Row;
use la_runtime::diagnosis::{Diagnosis, Investigation, Outcome, Symptom};

/// The JSON report promises this many follow-ups from the start.
const FIRST: usize = 200;
/// How many runs are kept of each kind of example. No format for people lists more.
const EXAMPLES: usize = 8;

/// What a report keeps of the follow-ups, each of which is given by its index among all the runs.
pub struct Sample {
    /// The first ones, those that the diagnosis names, and a few of each outcome.
    pub follow_ups: BTreeSet<usize>,
    /// Those of them whose values both passed and failed.
    pub flaky: BTreeSet<usize>,
}

impl Sample {
    pub fn new(investigation: &Investigation, diagnosis: &Diagnosis) -> Self {
        let start = investigation.row_count();
        let all = start..start + investigation.follow_up_count();
        let mut kept = named_runs(diagnosis);
        kept.extend(all.clone().take(FIRST));

        // The exit code depends on whether any follow-up failed or never finished. And the first
        // runs with a symptom are the surest to have their messages.
        let is_told = |&it: &Symptom| diagnosis.accounts.iter().any(|a| a.symptom == Some(it));
        let mut counts: HashMap<(Outcome, Option<Symptom>), usize> = HashMap::new();
        for index in all {
            let run = investigation.run(index);
            let kind = (run.outcome, run.symptom.filter(is_told));
            let count = counts.entry(kind).or_default();
            *count += 1;
            if *count <= EXAMPLES {
                kept.insert(index);
            }
        }

        let follow_ups = kept.split_off(&start);
        let row = |index: usize| investigation.run(index).row;
        let pairs = diagnosis.contradictions.iter();
        let flaky_rows: HashSet<Row> = pairs.map(|pair| row(pair.failed)).collect();
        let mut flaky = follow_ups.clone();
        flaky.retain(|&index| flaky_rows.contains(&row(index)));
        Self { follow_ups, flaky }
    }
}

fn named_runs(diagnosis: &Diagnosis) -> BTreeSet<usize> {
    let mut kept: BTreeSet<usize> = BTreeSet::new();
    let candidates = diagnosis.candidates.iter().flat_map(|each| &each.faults);
    let faults = diagnosis.faults.iter().chain(candidates);
    for evidence in faults.flat_map(|fault| &fault.evidence) {
        kept.extend(evidence.failing.first());
        kept.extend(evidence.necessary.iter().map(|&(_, run)| run));
    }
    for cause in &diagnosis.causes {
        kept.extend(cause.examples.iter().take(EXAMPLES).map(|&(_, run)| run));
    }
    for account in &diagnosis.accounts {
        kept.insert(account.example);
        kept.extend(account.groups.iter().map(|group| group.example));
        kept.extend(account.twins.iter().map(|twin| twin.run));
    }
    for pair in diagnosis.contradictions.iter().take(EXAMPLES) {
        kept.extend([pair.passed, pair.failed]);
    }
    kept.extend(diagnosis.disallowed.iter().take(EXAMPLES));
    kept
}
