//! Combinations that say that they cannot run.

use la_runtime::diagnosis::{Goal, Options, Outcome, Run, Verdict, diagnose};
use la_runtime::{Condition, Interaction, Value};

use crate::definition::named;
use crate::simulation::{Suite, outcome};

fn skipping(when: &Condition, planted: &[Interaction], row: &[Value]) -> Run {
    if when.matches(row) {
        Run::new(row, Outcome::Skipped)
    } else {
        Run::new(row, outcome(planted, row))
    }
}

#[test]
fn other_runs_cover_what_the_skipped_rows_held() {
    let suite = Suite::of(&[3, 3, 4, 2, 2], 2);
    let when = Condition::new([(2, vec![0, 1, 3]), (3, vec![1])]);
    let run = |row: &[Value]| skipping(&when, &[], row);
    let rows: Vec<Run> = suite.array.rows().map(run).collect();
    let of_rows = diagnose(&suite.model, 2, &rows, &[]);
    assert_eq!(of_rows.verdict, Verdict::Incomplete);
    assert!(!of_rows.uncovered.is_empty());

    let diagnosis = (suite.investigate(Options::default(), Goal::Confirm, run)).diagnosis();
    assert_eq!(diagnosis.verdict, Verdict::Passed);
    assert_eq!(diagnosis.skipped_when, [when]);
}

#[test]
fn a_skip_neither_hides_a_fault_nor_splits_it() {
    let suite = Suite::of(&[3, 3, 4, 2, 2], 2);
    let when = Condition::new([(2, vec![0, 1, 3]), (3, vec![1])]);
    for (first, second) in (0..9).map(|n| (n / 3, n % 3)) {
        let planted = [Interaction::new([(0, first), (1, second)])];
        let run = |row: &[Value]| skipping(&when, &planted, row);
        let diagnosis = (suite.investigate(Options::default(), Goal::Confirm, run)).diagnosis();
        assert_eq!(diagnosis.verdict, Verdict::Confirmed);
        assert_eq!(named(&diagnosis.faults), planted);
    }
}

#[test]
fn a_suite_that_only_skips_has_not_passed() {
    let suite = Suite::of(&[3; 4], 2);
    for goal in [Goal::Confirm, Goal::Explore] {
        let run = |row: &[Value]| Run::new(row, Outcome::Skipped);
        let diagnosis = suite.investigate(Options::default(), goal, run).diagnosis();
        assert_eq!(diagnosis.verdict, Verdict::Incomplete);
    }
}

#[test]
fn a_value_that_only_ever_skips_is_not_blamed() {
    let suite = Suite::of(&[3, 2, 2, 2], 2);
    let planted = [Interaction::new([(0, 2), (1, 0), (2, 1)])];
    let run = |row: &[Value]| {
        if row[0] == row[1] {
            Run::new(row, Outcome::Skipped)
        } else {
            Run::new(row, outcome(&planted, row))
        }
    };
    let diagnosis = (suite.investigate(Options::default(), Goal::Explore, run)).diagnosis();
    let causes: Vec<_> = diagnosis.causes.iter().map(|cause| &cause.when).collect();
    assert_eq!(causes, [&Condition::from(&planted[0])]);
    assert_eq!(named(&diagnosis.faults), planted);
}
