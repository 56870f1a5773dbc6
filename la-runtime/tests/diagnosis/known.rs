//! Known failures, which are watched and must hide nothing else.

use std::collections::HashSet;

use la_runtime::diagnosis::{Goal, Investigation, Options, Outcome, Run, Symptom, Verdict};
use la_runtime::{Condition, Known, Model, Row, Value, plan};

const LEVELS: [usize; 5] = [3, 3, 4, 2, 2];

/// 36 of the 144 combinations.
fn when() -> Condition {
    Condition::new([(2, vec![0, 3]), (3, vec![1])])
}

fn strict() -> Known {
    Known::new("a bug", "its text", vec![when()])
}

fn investigate(known: Known, goal: Goal, outcome: impl Fn(&[Value]) -> Outcome) -> Investigation {
    let model = Model::from_levels(&LEVELS)
        .unwrap()
        .with_known(vec![known])
        .unwrap();
    let run = |row: &[Value]| {
        let is_known = outcome(row) == Outcome::Skipped;
        Run::new(row, outcome(row)).with_symptom(is_known.then_some(Symptom(0)))
    };
    let rows: Vec<Run> = plan(&model, 2).unwrap().array().rows().map(run).collect();
    let mut investigation = Investigation::new(&model, 2, &rows, Options::default());
    while let Ok(batch) = investigation.next_batch(goal, 100) {
        batch.iter().for_each(|row| investigation.record(&run(row)));
    }
    investigation
}

fn tried_inside(investigation: &Investigation) -> usize {
    let runs = 0..investigation.row_count() + investigation.follow_up_count();
    let rows = runs.map(|index| investigation.run(index).row);
    rows.filter(|row| when().matches(row))
        .collect::<HashSet<Row>>()
        .len()
}

fn as_known(row: &[Value]) -> Outcome {
    if when().matches(row) {
        Outcome::Skipped
    } else {
        Outcome::Passed
    }
}

#[test]
fn a_strict_rule_gets_a_few_runs_and_then_all_that_time_allows() {
    for (goal, expected) in [(Goal::Confirm, 5), (Goal::Prove, 36)] {
        let investigation = investigate(strict(), goal, as_known);
        assert_eq!(tried_inside(&investigation), expected);
        assert_eq!(investigation.known_combinations(0), Some(36));
        assert_eq!(investigation.diagnosis().verdict, Verdict::Passed);
    }
}

#[test]
fn a_rule_with_sometimes_is_tried_until_it_fails_or_has_passed_throughout() {
    let fixed = investigate(strict().sometimes(), Goal::Prove, |_| Outcome::Passed);
    assert_eq!(tried_inside(&fixed), 36);
    let failing = investigate(strict().sometimes(), Goal::Prove, as_known);
    assert_eq!(failing.diagnosis().verdict, Verdict::Passed);
}

#[test]
fn every_fault_beside_a_known_one_is_named_alone() {
    for known in [strict(), strict().sometimes()] {
        for (first, second) in (0..9).map(|n| (n / 3, n % 3)) {
            let fault = Condition::new([(0, vec![first]), (1, vec![second])]);
            let outcome = |row: &[Value]| match as_known(row) {
                Outcome::Passed if fault.matches(row) => Outcome::Failed,
                other => other,
            };
            let diagnosis = investigate(known.clone(), Goal::Confirm, outcome).diagnosis();
            assert_eq!(diagnosis.verdict, Verdict::Confirmed);
            assert!(
                diagnosis
                    .causes
                    .iter()
                    .map(|cause| &cause.when)
                    .eq([&fault])
            );
        }
    }
}

#[test]
fn another_failure_inside_a_strict_rule_is_a_fault() {
    let is_new = |row: &[Value]| when().matches(row) && row[0] == 2;
    let outcome = |row: &[Value]| {
        if is_new(row) {
            Outcome::Failed
        } else {
            as_known(row)
        }
    };
    let diagnosis = investigate(strict(), Goal::Prove, outcome).diagnosis();
    assert_eq!(diagnosis.coverage.combinations_failed, 12);
    assert!(!diagnosis.causes.is_empty());
}

#[test]
fn a_suite_that_is_known_to_fail_throughout_passes() {
    let everything = Known::new("a bug", "", vec![Condition::default()]);
    let investigation = investigate(everything, Goal::Confirm, |_| Outcome::Skipped);
    assert_eq!(investigation.diagnosis().verdict, Verdict::Passed);
}
