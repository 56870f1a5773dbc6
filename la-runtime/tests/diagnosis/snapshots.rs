//! Tests that compare with a stored result for each row, and so fail on every other combination.

use fastrand::Rng;
use la_runtime::diagnosis::{
    DEFAULT_MAX_RUNS, Goal, Options, Outcome, Run, Stop, Symptom, Verdict, confirm, diagnose,
};
use la_runtime::{Interaction, Value};

use crate::definition::{World, named};
use crate::simulation::{Suite, outcome, several};

#[test]
fn follow_ups_stop_soon_and_leave_the_verdict_of_the_rows() {
    let mut rng = Rng::with_seed(0);
    for levels in [&[2; 5][..], &[2, 2, 3, 4], &[3; 6], &[2; 12]] {
        let suite = Suite::of(levels, 2);
        for trial in 0..30 {
            let planted = suite.plant(&mut rng, |rng| match trial % 4 {
                0 => several(rng),
                size => vec![size],
            });
            let rows = suite.rows(&planted);
            let more = confirm(&suite.model, 2, &rows, &[], DEFAULT_MAX_RUNS, |row| {
                let stored = rows.iter().find(|run| run.row == *row);
                Some(stored.map_or(Outcome::Failed, |run| run.outcome))
            });
            assert_eq!(more.stop, Stop::OnlyRowsPass, "{planted:?} on {levels:?}");
            assert!(more.follow_ups.len() <= 8);

            let mut of_rows = diagnose(&suite.model, 2, &rows, &[]);
            assert!(!of_rows.only_rows_pass);
            of_rows.only_rows_pass = true;
            assert_eq!(diagnose(&suite.model, 2, &rows, &more.follow_ups), of_rows);
            for done in 0..more.follow_ups.len() {
                let sooner = diagnose(&suite.model, 2, &rows, &more.follow_ups[..done]);
                assert_ne!(sooner.verdict, Verdict::Confirmed);
            }
        }
    }
}

/// Three switches leave two combinations outside the rows, too few to tell by their number.
#[test]
fn how_new_combinations_fail_tells_a_snapshot_test_from_a_small_one() {
    let suite = Suite::of(&[2; 3], 2);
    let is_row = |row: &[Value]| suite.array.rows().any(|other| other == row);
    let mut outside = World::of(suite.model.clone(), 2).allowed;
    outside.retain(|row| !is_row(row));
    let whole = |row: &Vec<Value>| Interaction::new(row.iter().copied().enumerate());
    let mut planted: Vec<Interaction> = outside.iter().map(whole).collect();
    planted.push(Interaction::new([(0, 1), (1, 1)]));

    let diagnosis = |new: Symptom| {
        let run = |row: &[Value]| {
            let symptom = if is_row(row) { Symptom(0) } else { new };
            Run::new(row, outcome(&planted, row)).with_symptom(Some(symptom))
        };
        (suite.investigate(Options::default(), Goal::Prove, run)).diagnosis()
    };
    let (ordinary, snapshots) = (diagnosis(Symptom(0)), diagnosis(Symptom(1)));
    assert_eq!(
        (ordinary.only_rows_pass, ordinary.verdict),
        (false, Verdict::Confirmed)
    );
    assert!(ordinary.faults.len() > 1);
    assert_eq!(
        (snapshots.only_rows_pass, snapshots.verdict),
        (true, Verdict::Located)
    );
    assert_eq!(named(&snapshots.faults), planted[2..]);
}
