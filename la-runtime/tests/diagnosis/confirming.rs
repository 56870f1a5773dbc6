//! The runs that `confirm` and `next_rows` choose, and where they stop.

use std::collections::BTreeSet;
use std::iter::repeat_with;

use fastrand::Rng;
use la_runtime::diagnosis::Outcome::{Failed, NotRun, Passed, Unfinished};
use la_runtime::diagnosis::{
    Confirmation, DEFAULT_MAX_RUNS, Run, Stop, Verdict, confirm, diagnose, next_rows,
};
use la_runtime::{Interaction, Row};

use crate::definition::{World, named, with};
use crate::simulation::{Suite, outcome};

fn follow_up(world: &World, rows: &[Run], planted: &[Interaction]) -> Confirmation {
    confirm(
        &world.model,
        world.strength,
        rows,
        &[],
        DEFAULT_MAX_RUNS,
        |row| {
            assert!(world.model.allows(row), "{row:?} is excluded");
            Some(outcome(planted, row))
        },
    )
}

fn is_split(rows: &[Run]) -> bool {
    with(rows, Failed).next().is_some() && with(rows, Passed).next().is_some()
}

/// Two faults that share a value, among parameters that leave much to follow up.
fn example() -> (Suite, [Interaction; 2]) {
    let faults = [vec![(0, 1), (2, 0)], vec![(0, 1), (4, 2)]];
    (Suite::of(&[3; 6], 2), faults.map(Interaction::new))
}

#[test]
fn any_faults_are_confirmed_with_all_the_evidence() {
    let mut confirmed = 0;
    World::each(300, |world, rng| {
        let planted = world.plant(rng, 8);
        let rows = world.sample(rng, 16, &planted);
        if !is_split(&rows) {
            return;
        }
        let Confirmation {
            follow_ups, stop, ..
        } = follow_up(world, &rows, &planted);
        let diagnosis = diagnose(&world.model, world.strength, &rows, &follow_ups);
        assert_eq!(diagnosis.only_rows_pass, stop == Stop::OnlyRowsPass);
        if diagnosis.only_rows_pass {
            let is_row = |run: &Run| rows.iter().any(|row| row.row == run.row);
            return assert!(with(&follow_ups, Passed).all(is_row));
        }
        confirmed += 1;
        assert_eq!(stop, Stop::Finished);
        assert_eq!(diagnosis.verdict, Verdict::Confirmed);
        world.check_evidence(
            &diagnosis.faults,
            &diagnosis.causes,
            &[&rows[..], &follow_ups].concat(),
        );

        let sooner = &follow_ups[..rng.usize(1..=follow_ups.len())];
        let diagnosis = diagnose(&world.model, world.strength, &rows, sooner);
        if diagnosis.verdict == Verdict::Confirmed {
            world.check_evidence(
                &diagnosis.faults,
                &diagnosis.causes,
                &[&rows, sooner].concat(),
            );
        }
    });
    assert!(confirmed >= 150, "{confirmed}");
}

#[test]
fn with_two_real_faults_a_confirmed_one_always_fails() {
    let mut confirmed = 0;
    World::each(400, |world, rng| {
        let planted = world.plant(rng, 2);
        let rows = world.sample(rng, 8, &planted);
        let follow_ups = follow_up(world, &rows, &planted).follow_ups;
        let diagnosis = diagnose(&world.model, world.strength, &rows, &follow_ups);
        let is_confirmed = |_: &Interaction| diagnosis.verdict == Verdict::Confirmed;
        for fault in named(&diagnosis.faults).into_iter().filter(is_confirmed) {
            assert!(
                world
                    .holders(&fault)
                    .all(|row| outcome(&planted, row) == Failed)
            );
        }
        let always_fails = (world.allowed.iter()).all(|row| outcome(&planted, row) == Failed);
        let expected = match with(&rows, Failed).next() {
            None => Verdict::Passed,
            Some(_) if always_fails => Verdict::AlwaysFails,
            Some(_) if diagnosis.only_rows_pass => return,
            Some(_) => Verdict::Confirmed,
        };
        assert_eq!(diagnosis.verdict, expected);
        confirmed += usize::from(expected == Verdict::Confirmed);
    });
    assert!(confirmed >= 200, "{confirmed}");
}

/// One cause with sets of values is twelve faults, and each is owed its own passing runs.
#[test]
fn the_evidence_is_whole_however_many_faults_and_runs_there_are() {
    let suite = Suite::of(&[4, 4, 3, 3, 3, 3], 2);
    let fault = |n: u16| Interaction::new([(0, n % 3), (1, n / 3 % 2), (2, n / 6)]);
    let planted: Vec<Interaction> = (0..12).map(fault).collect();
    let trial = suite.trial(&planted);
    let world = World::of(suite.model.clone(), 2);
    let everything = world
        .allowed
        .iter()
        .map(|row| Run::new(&row[..], outcome(&planted, row)));
    for follow_ups in [trial.confirmation.follow_ups, everything.collect()] {
        let diagnosis = diagnose(&suite.model, 2, &trial.rows, &follow_ups);
        assert_eq!(diagnosis.faults.len(), 12);
        let runs = [&trial.rows[..], &follow_ups].concat();
        world.check_evidence(&diagnosis.faults, &diagnosis.causes, &runs);
    }
}

#[test]
fn a_failing_and_a_passing_row_are_repeated_first() {
    let (suite, planted) = example();
    let trial = suite.trial(&planted);
    let first = &trial.confirmation.follow_ups[..2];
    assert_eq!([first[0].outcome, first[1].outcome], [Failed, Passed]);
    assert!(first.iter().all(|run| trial.rows.contains(run)));
}

#[test]
fn nothing_runs_when_every_row_passed() {
    let (suite, _) = example();
    let trial = suite.trial(&[]);
    assert_eq!(trial.confirmation.follow_ups, []);
    assert_eq!(trial.confirmation.stop, Stop::Finished);
    assert_eq!(trial.diagnosis.verdict, Verdict::Passed);
    assert_eq!(next_rows(&suite.model, 2, &trial.rows, &[], 5), []);
}

#[test]
fn a_stopped_confirmation_goes_on_where_it_was() {
    let (suite, planted) = example();
    let whole = suite.trial(&planted);
    let all = &whole.confirmation.follow_ups;
    let run = |earlier: &[Run], max_runs: usize, patience: usize| {
        let mut left = 0..patience;
        let runner = |row: &Row| left.next().map(|_| outcome(&planted, row));
        let more = confirm(&suite.model, 2, &whole.rows, earlier, max_runs, runner);
        (more.stop, more.follow_ups)
    };
    for done in 0..all.len() {
        let so_far = all[..done].to_vec();
        assert_eq!(run(&[], done, 999), (Stop::MaxRuns, so_far.clone()));
        assert_eq!(run(&[], 999, done), (Stop::Interrupted, so_far.clone()));
        assert_eq!(
            run(&so_far, all.len() - done, 999),
            (Stop::Finished, all.clone())
        );
    }
    assert_eq!(run(all, 0, 0), (Stop::Finished, all.clone()));

    let early = diagnose(&suite.model, 2, &whole.rows, &all[..3]);
    assert_eq!(early.verdict, Verdict::Ambiguous);
    assert!((early.candidates.iter()).any(|each| named(&each.faults) == planted));
}

#[test]
fn rows_that_did_not_run_or_finish_are_run() {
    let (suite, planted) = example();
    let mut rng = Rng::with_seed(0);
    for faults in [&planted[..], &[]] {
        for kept in [0, 1, suite.array.len() / 2, suite.array.len() - 1] {
            let (mut rows, truth) = (suite.rows(faults), suite.rows(faults));
            for run in &mut rows[kept..] {
                run.outcome = [NotRun, Unfinished][rng.usize(..2)];
            }
            let open = rows[kept..].iter().map(|run| run.row.clone());
            assert_eq!(
                next_rows(&suite.model, 2, &rows, &[], 99),
                open.collect::<Vec<_>>()
            );

            let more = confirm(&suite.model, 2, &rows, &[], DEFAULT_MAX_RUNS, |row| {
                Some(outcome(faults, row))
            });
            let diagnosis = diagnose(&suite.model, 2, &rows, &more.follow_ups);
            assert!(
                diagnosis
                    .outcomes
                    .iter()
                    .eq(truth.iter().map(|r| &r.outcome))
            );
            assert_eq!(named(&diagnosis.faults), faults);
            let verdict = [Verdict::Confirmed, Verdict::Passed][usize::from(faults.is_empty())];
            assert_eq!(diagnosis.verdict, verdict);
        }
    }
}

#[test]
fn a_run_without_a_result_ends_it() {
    let (suite, planted) = example();
    let mut rows = suite.rows(&planted);
    let more = confirm(&suite.model, 2, &rows, &[], 99, |_| Some(Unfinished));
    assert_eq!((more.stop, more.follow_ups.len()), (Stop::Inconclusive, 1));

    rows.push(Run::new(vec![9; 6], Failed));
    let more = confirm(&suite.model, 2, &rows, &[], 99, |row| {
        Some(outcome(&planted, row))
    });
    assert_eq!((more.stop, more.follow_ups.len()), (Stop::Inconclusive, 2));
}

#[test]
fn a_test_that_always_fails_blames_no_value() {
    for levels in [&[3; 6][..], &[2; 20], &[2, 2], &[1]] {
        let trial = Suite::of(levels, 2).trial(&[Interaction::default()]);
        assert_eq!(trial.diagnosis.verdict, Verdict::AlwaysFails);
        assert!(trial.diagnosis.faults.is_empty() && trial.diagnosis.candidates.is_empty());
        assert_eq!(trial.confirmation.stop, Stop::Finished);
        assert!(trial.confirmation.follow_ups.len() <= 110);
    }
}

#[test]
fn faults_that_happen_to_be_in_every_row_are_found() {
    let suite = Suite::of(&[2; 8], 2);
    let mut rng = Rng::with_seed(0);
    let three = repeat_with(|| suite.fault(&mut rng, 3));
    let alone = |all: Interaction| {
        all.cells()
            .iter()
            .map(|&c| Interaction::new([c]))
            .collect::<Vec<_>>()
    };
    let planted = three
        .map(alone)
        .find(|each| !suite.is_split_by(each))
        .unwrap();
    let trial = suite.trial(&planted);
    assert!(trial.rows.iter().all(|run| run.outcome == Failed));
    assert_eq!(trial.named(), planted);
}

#[test]
fn suggested_rows_are_new_and_lead_to_the_evidence() {
    World::each(100, |world, rng| {
        let planted = world.plant(rng, 3);
        let mut runs = world.sample(rng, 12, &planted);
        if !is_split(&runs) {
            return;
        }
        let mut ran: BTreeSet<Row> = runs.iter().map(|run| run.row.clone()).collect();
        loop {
            let next = next_rows(&world.model, world.strength, &runs, &[], 3);
            assert!(next.len() <= 3);
            if next.is_empty() {
                break;
            }
            for row in next {
                assert!(world.model.allows(&row) && ran.insert(row.clone()));
                runs.push(Run::new(row.clone(), outcome(&planted, &row)));
            }
        }
        let diagnosis = diagnose(&world.model, world.strength, &runs, &runs[..1]);
        assert_eq!(diagnosis.verdict, Verdict::Confirmed);
    });
}

#[test]
fn suggested_rows_suffice_if_the_simplest_explanation_is_true() {
    let (suite, planted) = example();
    let mut runs = suite.rows(&planted[..1]);
    for row in next_rows(&suite.model, 2, &runs, &[], 99) {
        runs.push(Run::new(row.clone(), outcome(&planted[..1], &row)));
    }
    assert!(runs.len() <= suite.array.len() + 12);
    let diagnosis = diagnose(&suite.model, 2, &runs, &runs[..1]);
    assert_eq!(diagnosis.verdict, Verdict::Confirmed);
}
