//! Chooses the runs whose messages and commands a report gives.

use la_runtime::diagnosis::{Cause, Outcome, Symptom};

use super::{Subject, SuiteReport};

/// A failed run for each way in which `causes` fail. Every cause has one before any has a second.
pub fn of_causes(suite: &SuiteReport, causes: &[&Cause]) -> Vec<usize> {
    let each = causes.iter().map(|cause| of_cause(suite, cause));
    let mut ranked = Vec::from_iter(each.flat_map(|runs| runs.into_iter().enumerate()));
    ranked.sort_by_key(|&(rank, _)| rank);
    let mut runs: Vec<usize> = Vec::new();
    for (_, run) in ranked {
        if !runs.iter().any(|&other| are_alike(suite, run, other)) {
            runs.push(run);
        }
    }
    runs
}

/// A run that failed outside every cause, and in another way than those `shown`.
pub fn stray(suite: &SuiteReport, shown: &[usize]) -> Option<usize> {
    let failed = suite
        .runs()
        .filter(|(_, it)| it.run.outcome == Outcome::Failed && it.message.is_some());
    let mut strays = failed
        .map(|(run, _)| run)
        .filter(|&run| causes_met(suite, run) == 0);
    strays.find(|&run| !shown.iter().any(|&other| are_alike(suite, run, other)))
}

/// A failed run for each way in which `cause` fails, the commonest first.
pub fn of_cause(suite: &SuiteReport, cause: &Cause) -> Vec<usize> {
    let best = |&(symptom, _): &(Option<Symptom>, usize)| {
        let alike = suite.runs().filter(|(_, report)| {
            let run = &report.run;
            run.outcome == Outcome::Failed && run.symptom == symptom && cause.when.matches(&run.row)
        });
        clearest(suite, alike.map(|(index, _)| index))
    };
    let mut runs: Vec<usize> = cause.examples.iter().filter_map(best).collect();
    // A run that meets another cause too may only be showing that one's failure.
    if runs.iter().any(|&run| causes_met(suite, run) == 1) {
        runs.retain(|&run| causes_met(suite, run) == 1);
    } else {
        runs.truncate(1);
    }
    runs
}

/// The one of `runs` that shows a failure best. Rows win a tie, as they are the easiest to run again.
pub fn clearest(suite: &SuiteReport, runs: impl Iterator<Item = usize>) -> Option<usize> {
    runs.min_by_key(|&index| {
        // `--features full` is a short command, but turns on the most.
        let row = &suite.run(index).run.row;
        let features = match suite.subject {
            Subject::Features => row.iter().filter(|&&value| value != 0).count(),
            _ => 0,
        };
        let has_no_message = suite.message(index).is_none();
        (has_no_message, causes_met(suite, index), features)
    })
}

/// Whether two runs failed in the same way, as far as we can tell.
fn are_alike(suite: &SuiteReport, one: usize, other: usize) -> bool {
    let first_line = |run: usize| suite.message(run).and_then(|text| text.lines().next());
    match (suite.run(one).run.symptom, suite.run(other).run.symptom) {
        (Some(one), Some(other)) => one == other,
        _ => first_line(one) == first_line(other),
    }
}

fn causes_met(suite: &SuiteReport, index: usize) -> usize {
    let (causes, row) = (&suite.diagnosis.causes, &suite.run(index).run.row);
    causes.iter().filter(|each| each.when.matches(row)).count()
}
