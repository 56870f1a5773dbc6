//! Planted faults on arrays of a real size: a sample of the benchmark, and the shapes of real bugs.

use std::collections::BTreeSet;

use fastrand::Rng;
use la_runtime::diagnosis::{Goal, Options, Run, Verdict, diagnose};
use la_runtime::{
    Array, Exclusion, Interaction, Method, Model, PlanOptions, Solver, Value, plan_with,
};

use crate::definition::named;
use crate::simulation::{SMALL_SHAPES, Score, Suite, model, outcome, several};

/// What 24 switches need of each other: two chains, one that many need, and one that needs many.
const NEEDS: [(usize, usize); 10] = [
    (1, 0),
    (2, 1),
    (4, 3),
    (6, 5),
    (7, 5),
    (8, 5),
    (12, 9),
    (12, 10),
    (12, 11),
    (20, 15),
];

/// Switches such as Cargo's features, where the first of each of `needs` turns on the second.
fn switches(count: usize, needs: &[(usize, usize)]) -> Suite {
    let rule = |&(this, that): &(usize, usize)| Exclusion::new([(this, vec![1]), (that, vec![0])]);
    let rules = needs.iter().map(rule).collect();
    Suite::new(model(&vec![2; count], rules), 2)
}

#[test]
fn planted_faults_are_always_found() {
    let suites = SMALL_SHAPES.map(|levels| Suite::of(levels, 2));
    let check = |most: usize, plant: fn(&Suite, &mut Rng) -> Vec<Interaction>| {
        let score = Score::of(&suites, 8, plant);
        assert_eq!((score.right, score.wrong), (score.follow_ups.len(), 0));
        assert!(score.percentile(100) <= most, "{:?}", score.follow_ups);
    };
    check(13, |suite, rng| suite.plant(rng, |_| vec![2]));
    check(105, |suite, rng| suite.plant(rng, |_| vec![1]));
    check(105, |suite, rng| suite.plant(rng, |_| vec![3]));
    check(180, |suite, rng| suite.plant(rng, several));
    check(180, Suite::plant_overlapping);
}

/// Checks that builds of 24 features name the `planted` faults and no other, and counts them with the rows.
fn builds_to_name(suite: &Suite, planted: &[Interaction]) -> usize {
    let options = Options::default().repeatable().baseline(vec![0; 24].into());
    let run = |row: &[Value]| Run::new(row, outcome(planted, row));
    let investigation = suite.investigate(options, Goal::Confirm, run);
    let diagnosis = investigation.diagnosis();
    assert_eq!(diagnosis.verdict, Verdict::Confirmed, "{planted:?}");
    let (solver, named) = (Solver::new(&suite.model), named(&diagnosis.faults));
    // A longer fault may hide behind another in every row.
    let mut short = planted.to_vec();
    short.retain(|fault| fault.strength() <= 2);
    for (these, those) in [(&named, planted), (&short, &named)] {
        let escapes = |fault: &Interaction| solver.row(fault, those, suite.array.row(0)).is_some();
        assert!(!these.iter().any(escapes), "{named:?} for {planted:?}");
    }
    investigation.row_count() + investigation.follow_up_count()
}

#[test]
fn two_faults_among_24_features_take_at_most_75_builds() {
    let mut rng = Rng::with_seed(0);
    for needs in [&[][..], &NEEDS] {
        let suite = switches(24, needs);
        for _ in 0..4 {
            let planted = suite.plant(&mut rng, |_| vec![2, 2]);
            assert!(builds_to_name(&suite, &planted) <= 75, "{planted:?}");
        }
    }
}

/// Feature 12 brings three others along, so a build that keeps it cannot change them.
#[test]
fn faults_that_force_other_values_take_no_more() {
    let suite = switches(24, &NEEDS);
    let mut rng = Rng::with_seed(0);
    for _ in 0..4 {
        let planted = loop {
            let mut planted = suite.plant(&mut rng, |_| vec![2, 2]);
            planted[0] = planted[0].with(12, 1);
            if suite.is_split_by(&planted[..1]) {
                break planted;
            }
        };
        assert!(builds_to_name(&suite, &planted) <= 75, "{planted:?}");
    }
}

#[test]
fn a_fault_of_many_values_is_found_in_few_runs_for_each() {
    for (needs, step) in [(&[][..], 3), (&[], 1), (&NEEDS, 2)] {
        let suite = switches(24, needs);
        let cells = suite.array.row(3).iter().copied().enumerate();
        let planted = [Interaction::new(cells.step_by(step))];
        let trial = suite.trial(&planted);
        assert!(suite.is_right(&planted, &trial), "{planted:?}");
        let runs = trial.confirmation.follow_ups.len();
        assert!(runs <= 80 + 4 * planted[0].strength(), "{runs}");
    }
}

/// Few runs lack all three of the other values, so the shared one looks like a fault by itself.
#[test]
fn three_faults_that_share_a_value_are_told_from_it() {
    let suite = Suite::of(&[2; 5], 2);
    for bits in 0..16 {
        let fault = |column: usize| Interaction::new([(0, bits & 1), (column, bits >> column & 1)]);
        let planted = [1, 2, 3].map(fault);
        assert_eq!(suite.trial(&planted).named(), planted);
    }
}

/// Different arrays for `model`: searches from several seeds, and where no exclusion forbids it,
/// each with its values shuffled in several ways.
fn arrays(model: &Model, strength: usize, seeds: u64, shuffles: usize) -> Vec<Suite> {
    let (levels, mut rng) = (model.levels(), Rng::with_seed(0));
    let mut suites: Vec<Suite> = Vec::new();
    for seed in 0..seeds {
        let options = PlanOptions::default().method(Method::Search).seed(seed);
        let mut array = plan_with(model, strength, options).unwrap().into_array();
        for _ in 0..=shuffles {
            let mut renames: Vec<Vec<Value>> =
                levels.iter().map(|&n| (0..n as Value).collect()).collect();
            renames.iter_mut().for_each(|values| rng.shuffle(values));
            let rename = |row: &[Value]| {
                (0..row.len())
                    .map(|c| renames[c][usize::from(row[c])])
                    .collect::<Vec<_>>()
            };
            let next = Array::new(levels, array.rows().map(rename)).unwrap();
            let array = std::mem::replace(&mut array, next);
            let model = model.clone();
            suites.push(Suite {
                model,
                strength,
                array,
            });
        }
    }
    suites
}

/// Faults of at most `t` values are all named, and whatever is named is one of `truth`.
fn check(suite: &Suite, truth: &[Interaction]) {
    let trial = suite.trial(truth);
    let (named, all) = (
        BTreeSet::from_iter(trial.named()),
        truth.iter().cloned().collect(),
    );
    let expected = if suite.is_split_by(truth) {
        Verdict::Confirmed
    } else {
        Verdict::Passed
    };
    assert_eq!(trial.diagnosis.verdict, expected);
    assert!(named.is_subset(&all), "{named:?} on {:?}", suite.array);
    if truth.iter().all(|fault| fault.strength() <= suite.strength) {
        assert_eq!(named, all);
    }
}

fn check_shape(levels: &[usize], truth: &[&[(usize, Value)]]) {
    let model = Model::from_levels(levels).unwrap();
    let truth: Vec<Interaction> = truth
        .iter()
        .map(|cells| Interaction::new(cells.to_vec()))
        .collect();
    for suite in arrays(&model, 2, 2, 19) {
        check(&suite, &truth);
        if truth[0].strength() == 2 {
            let diagnosis = diagnose(&model, 2, &suite.rows(&truth), &[]);
            assert_eq!(diagnosis.verdict, Verdict::Located);
            assert_eq!(named(&diagnosis.faults), truth);
        }
    }
    arrays(&model, 3, 1, 19)
        .iter()
        .for_each(|suite| check(suite, &truth));
}

#[test]
fn the_bug_in_csv_is_found_on_any_array() {
    check_shape(&[3, 3, 2, 2, 2, 5, 3], &[&[(4, 0), (5, 4)]]);
}

#[test]
fn the_bug_in_quick_xml_is_found_on_any_array() {
    check_shape(&[3, 2, 2, 2, 5, 3, 2], &[&[(1, 1), (4, 3)]]);
}

#[test]
fn the_bug_in_aho_corasick_is_found_on_any_array() {
    check_shape(&[4, 5, 2, 2, 2, 2, 2], &[&[(0, 1), (1, 3), (3, 1)]]);
}

#[test]
fn the_bugs_in_similar_are_found_on_any_array() {
    let truth: [&[(usize, Value)]; 3] = [
        &[(0, 2), (2, 0), (6, 1)],
        &[(0, 2), (1, 2), (2, 1)],
        &[(0, 2), (1, 2), (2, 3)],
    ];
    check_shape(&[5, 3, 4, 3, 2, 2, 2], &truth);
}

/// `client` or `server`, with one of `http1` and `http2` but not the other. `runtime` needs `tcp`.
#[test]
fn the_bugs_in_hyper_are_found_on_any_array() {
    let [client, http1, http2, runtime, server, _stream, tcp] = [0, 1, 2, 3, 4, 5, 6];
    let fault =
        |(side, on): (usize, Value)| Interaction::new([(side, 1), (http1, on), (http2, 1 - on)]);
    let truth = [(client, 0), (client, 1), (server, 0), (server, 1)].map(fault);
    let model = switches(7, &[(runtime, tcp)]).model;
    for (strength, seeds) in [(2, 20), (3, 5)] {
        for suite in arrays(&model, strength, seeds, 0) {
            check(&suite, &truth);
        }
    }
}
