//! Tests that do not always give the same result for the same values.

use std::collections::BTreeMap;

use fastrand::Rng;
use la_runtime::diagnosis::Outcome::{Failed, Flaky, Passed};
use la_runtime::diagnosis::{DEFAULT_MAX_RUNS, Outcome, Run, Stop, Verdict, confirm, diagnose};
use la_runtime::{Interaction, Row, Value};

use crate::definition::named;
use crate::noise::{LEVELS, Noise};
use crate::simulation::{SMALL_SHAPES, Suite, outcome};

fn example() -> (Suite, [Interaction; 1]) {
    (Suite::of(&[3; 6], 2), [Interaction::new([(0, 1), (2, 0)])])
}

#[test]
fn a_row_that_does_not_repeat_leaves_the_verdict_incomplete() {
    let (suite, planted) = example();
    let rows = suite.rows(&planted);
    for always in [Passed, Failed, Flaky] {
        let more = confirm(&suite.model, 2, &rows, &[], 99, |_| Some(always));
        assert_eq!(more.stop, Stop::Flaky);
        let diagnosis = diagnose(&suite.model, 2, &rows, &more.follow_ups);
        assert_eq!(diagnosis.verdict, Verdict::Incomplete);
        assert!(diagnosis.faults.is_empty() && diagnosis.outcomes.contains(&Flaky));
    }
}

#[test]
fn a_row_that_was_recorded_as_flaky_confirms_nothing() {
    let (suite, planted) = example();
    let mut rows = suite.rows(&planted);
    rows[0].outcome = Flaky;
    let more = confirm(&suite.model, 2, &rows, &[], 99, |row| {
        Some(outcome(&planted, row))
    });
    assert_eq!(more.stop, Stop::Flaky);
    let diagnosis = diagnose(&suite.model, 2, &rows, &more.follow_ups);
    assert_eq!(diagnosis.verdict, Verdict::Incomplete);
}

/// Whichever run it is that goes wrong, it may cost the verdict but not its truth.
#[test]
fn one_chance_result_never_confirms_a_false_fault() {
    let (suite, planted) = example();
    for odd in 0..suite.trial(&planted).runs().count() {
        let mut count = 0..;
        let test = |row: &[Value]| match (outcome(&planted, row), count.next() == Some(odd)) {
            (usual, false) => usual,
            (Passed, true) => Failed,
            (_, true) => Passed,
        };
        if let Some(faults) = confirmed(&suite, test) {
            assert_eq!(faults, planted, "run {odd}");
        }
    }
}

/// The rows repeat, so only a later check can notice.
#[test]
fn results_that_never_repeat_are_noticed_early() {
    let (suite, mut rng) = (Suite::of(&[2; 12], 2), Rng::with_seed(0));
    let rows = suite.rows(&suite.plant(&mut rng, |_| vec![4, 4]));
    let mut latest: BTreeMap<Row, bool> = BTreeMap::new();
    let more = confirm(&suite.model, 2, &rows, &[], DEFAULT_MAX_RUNS, |row| {
        let recorded = rows.iter().find(|run| run.row == *row);
        let fails = latest.entry(row.clone()).or_insert_with(|| rng.bool());
        *fails = !*fails;
        Some(recorded.map_or([Passed, Failed][usize::from(*fails)], |run| run.outcome))
    });
    assert_eq!(more.stop, Stop::Flaky);
    let early = diagnose(&suite.model, 2, &rows, &more.follow_ups[..30]);
    assert!(!early.contradictions.is_empty());
}

#[test]
fn failures_by_chance_confirm_nothing() {
    let mut rng = Rng::with_seed(0);
    for levels in [SMALL_SHAPES[0], SMALL_SHAPES[4]] {
        let suite = Suite::of(levels, 2);
        for percent in [5, 20, 50, 80].repeat(25) {
            let test = |_: &[Value]| [Passed, Failed][usize::from(rng.u8(..100) < percent)];
            assert_eq!(confirmed(&suite, test), None, "{percent}% on {levels:?}");
        }
    }
}

/// In 19 of 20 trials the answer is right after 1,500 follow-ups, and in half it has been since `soon`.
fn check_noise(noise: Noise, soon: usize) {
    let suite = Suite::of(&LEVELS, 2);
    let trials: Vec<_> = (0..20)
        .map(|seed| noise.trial(&suite, seed, 1500))
        .collect();
    assert!(trials.iter().filter(|trial| trial.is_right).count() >= 19);
    assert!(trials.iter().filter(|t| t.right_after <= soon).count() >= 10);
}

#[test]
fn a_pair_that_fails_now_and_then_is_intermittent() {
    check_noise(
        Noise {
            pair: 30,
            strays: 0,
        },
        600,
    );
}

#[test]
fn a_pair_that_always_fails_is_confirmed_among_strays() {
    check_noise(
        Noise {
            pair: 100,
            strays: 2,
        },
        300,
    );
}

#[test]
fn strays_alone_have_no_cause() {
    check_noise(
        Noise {
            pair: 0,
            strays: 10,
        },
        60,
    );
}

/// The faults that are confirmed, if any are, when `test` runs the rows and the follow-ups.
fn confirmed(suite: &Suite, mut test: impl FnMut(&[Value]) -> Outcome) -> Option<Vec<Interaction>> {
    let rows: Vec<Run> = suite
        .array
        .rows()
        .map(|row| Run::new(row, test(row)))
        .collect();
    let more = confirm(&suite.model, 2, &rows, &[], DEFAULT_MAX_RUNS, |row| {
        Some(test(row))
    });
    let diagnosis = diagnose(&suite.model, 2, &rows, &more.follow_ups);
    (diagnosis.verdict == Verdict::Confirmed).then(|| named(&diagnosis.faults))
}
