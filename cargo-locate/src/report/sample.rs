//! Chooses the follow-ups that a report keeps, so that its size does not grow with their number.

use std::collections::{BTreeSet, HashMap};

use la_runtime::diagnosis::{Diagnosis, Investigation, Outcome};

/// The JSON report promises this many follow-ups from the start.
const FIRST: usize = 200;
/// How many runs are kept of each kind of example. No format for people lists more.
const EXAMPLES: usize = 8;

/// The indices of the first follow-ups, of those that `diagnosis` names, and of a few of each outcome.
pub fn follow_ups(investigation: &Investigation, diagnosis: &Diagnosis) -> BTreeSet<usize> {
    let start = investigation.row_count();
    let all = start..start + investigation.follow_up_count();
    let mut kept: BTreeSet<usize> = all.clone().take(FIRST).collect();

    let candidates = diagnosis.candidates.iter().flat_map(|each| &each.faults);
    let faults = diagnosis.faults.iter().chain(candidates);
    for evidence in faults.flat_map(|fault| &fault.evidence) {
        kept.extend(evidence.failing.first());
        kept.extend(evidence.necessary.iter().map(|&(_, run)| run));
    }
    for cause in &diagnosis.causes {
        kept.extend(cause.examples.iter().take(EXAMPLES).map(|&(_, run)| run));
    }
    for pair in diagnosis.contradictions.iter().take(EXAMPLES) {
        kept.extend([pair.passed, pair.failed]);
    }
    kept.extend(diagnosis.disallowed.iter().take(EXAMPLES));

    // The exit code depends on whether any follow-up failed or never finished.
    let mut seen: HashMap<Outcome, usize> = HashMap::new();
    for index in all {
        let count = seen.entry(investigation.run(index).outcome).or_default();
        *count += 1;
        if *count <= EXAMPLES {
            kept.insert(index);
        }
    }
    kept.split_off(&start)
}
