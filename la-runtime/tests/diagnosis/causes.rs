//! Causes over sets of values, against the whole truth of models small enough to list.

use fastrand::Rng;
use la_runtime::diagnosis::Certainty::{Confirmed, Proved};
use la_runtime::diagnosis::{
    Goal, Investigation, Options, Outcome, Run, Stop, Symptom, Verdict, diagnose, next_rows,
};
use la_runtime::{Condition, Interaction, Row, Value};

use crate::definition::{World, named, without};
use crate::simulation::{Suite, outcome};

fn under(bugs: &[Condition], row: &[Value]) -> Outcome {
    let fails = bugs.iter().any(|bug| bug.matches(row));
    [Outcome::Passed, Outcome::Failed][usize::from(fails)]
}

/// One to three conditions, each on up to three parameters with any of their values.
fn bugs(levels: &[usize], rng: &mut Rng) -> Vec<Condition> {
    let bug = |rng: &mut Rng| {
        let size = rng.usize(1..=3);
        let columns = rng.choose_multiple(0..levels.len(), size).into_iter();
        Condition::new(columns.map(|column| {
            let count = rng.usize(1..levels[column].max(2));
            (
                column,
                rng.choose_multiple(0..levels[column] as Value, count),
            )
        }))
    };
    (0..rng.usize(1..=3)).map(|_| bug(rng)).collect()
}

#[test]
fn exploring_proves_the_whole_truth_in_the_widest_terms() {
    World::each(200, |world, rng| {
        let levels = world.model.levels();
        let bugs = bugs(levels, rng);
        let suite = Suite::new(world.model.clone(), world.strength);
        let run = |row: &[Value]| Run::new(row, under(&bugs, row)).with_symptom(Some(Symptom(0)));
        let diagnosis = (suite.investigate(Options::default(), Goal::Explore, run)).diagnosis();
        let (failing, passing): (Vec<&Vec<Value>>, Vec<_>) =
            (world.allowed.iter()).partition(|row| under(&bugs, row) == Outcome::Failed);
        if diagnosis.only_rows_pass {
            let is_row = |row: &&Vec<Value>| suite.array.rows().any(|other| other == &row[..]);
            return assert!(passing.iter().all(is_row));
        }
        assert!(diagnosis.coverage.exhaustive);
        assert_eq!(diagnosis.coverage.combinations_failed, failing.len());

        let causes: Vec<Condition> = diagnosis.causes.iter().map(|c| c.when.clone()).collect();
        let agrees = |row: &Vec<Value>| under(&causes, row) == under(&bugs, row);
        assert!(world.allowed.iter().all(agrees), "{causes:?} for {bugs:?}");
        for cause in &diagnosis.causes {
            assert_eq!(cause.certainty, Proved);
            let held = failing.iter().filter(|row| cause.when.matches(row)).count();
            assert_eq!(cause.failed_combinations, held);
            for (column, values) in cause.when.terms() {
                // The rows that miss the cause by this parameter alone.
                let rest = without(&cause.when, *column);
                let beside = world.allowed.iter().filter(|row| rest.matches(row));
                let beside: Vec<_> = beside
                    .filter(|row| !values.contains(&row[*column]))
                    .collect();
                let passes_with = |value: Value| {
                    (beside.iter()).any(|row| row[*column] == value && passing.contains(row))
                };
                assert!(!beside.is_empty(), "{cause:?} has a needless parameter");
                let is_widest = beside.iter().all(|row| passes_with(row[*column]));
                assert!(is_widest, "{cause:?} could take another value");
            }
        }
        assert!(failing.iter().all(|row| diagnosis.needed.matches(row)));
        for column in &diagnosis.irrelevant {
            assert!(causes.iter().all(|when| when.values(*column).is_none()));
        }
    });
}

#[test]
fn at_any_budget_a_proof_is_true_and_a_confirmation_nearly_always() {
    let (mut confirmed, mut false_ones) = (0, 0);
    let suite = Suite::of(&[2, 2, 3, 3, 4, 4], 2);
    let every_row = World::of(suite.model.clone(), 2).allowed;
    for seed in 0..60 {
        let bugs = bugs(suite.model.levels(), &mut Rng::with_seed(seed));
        let run = |row: &[Value]| Run::new(row, under(&bugs, row));
        let rows: Vec<Run> = suite.array.rows().map(run).collect();
        let mut investigation = Investigation::new(&suite.model, 2, &rows, Options::default());
        for budget in [10, 30, 100, 200] {
            while investigation.follow_up_count() < budget
                && let Ok(batch) = investigation.next_batch(Goal::Explore, 1)
            {
                investigation.record(&run(&batch[0]));
            }
            for cause in investigation.diagnosis().causes {
                let mut held = every_row.iter().filter(|row| cause.when.matches(row));
                let is_true = held.all(|row| under(&bugs, row) == Outcome::Failed);
                assert!(is_true || cause.certainty != Proved, "seed {seed}");
                confirmed += usize::from(cause.certainty == Confirmed);
                false_ones += usize::from(cause.certainty == Confirmed && !is_true);
            }
        }
    }
    assert!(confirmed >= 60, "{confirmed}");
    assert!(100 * false_ones <= confirmed, "{false_ones} of {confirmed}");
}

/// `a` fails in three of its four combinations, and passes only as `a, !b, c`.
#[test]
fn a_value_with_one_exception_is_not_confirmed() {
    let suite = Suite::of(&[2; 3], 2);
    let faults = [
        &[(0, 1), (2, 0)][..],
        &[(0, 1), (1, 1), (2, 1)],
        &[(0, 0), (1, 0)],
    ];
    let planted = faults.map(|cells| Interaction::new(cells.to_vec()));
    let trial = suite.trial(&planted);
    assert!(suite.is_right(&planted, &trial), "{:?}", trial.named());
    assert_eq!(outcome(&trial.named(), &[1, 0, 1]), Outcome::Passed);
}

#[test]
fn following_the_suggested_rows_confirms_a_pair() {
    let (suite, mut rng) = (Suite::of(&[2, 2, 3, 3, 4], 2), Rng::with_seed(0));
    for count in [1, 5, 50].repeat(8) {
        let planted = suite.plant(&mut rng, |_| vec![2]);
        let (rows, mut follow_ups) = (suite.rows(&planted), Vec::new());
        while let next @ [_, ..] = &next_rows(&suite.model, 2, &rows, &follow_ups, count)[..] {
            let run = |row: &Row| Run::new(row.clone(), outcome(&planted, row));
            follow_ups.extend(next.iter().map(run));
        }
        let diagnosis = diagnose(&suite.model, 2, &rows, &follow_ups);
        assert!(!diagnosis.only_rows_pass);
        assert_eq!(diagnosis.verdict, Verdict::Confirmed);
        assert_eq!(named(&diagnosis.faults), planted);
    }
}

#[test]
fn a_rare_pass_is_found_and_described() {
    let suite = Suite::of(&[3; 5], 2);
    let is_in_no_row = |only: &Interaction| suite.array.rows().all(|row| !only.is_in(row));
    let mut rng = Rng::with_seed(0);
    let only = std::iter::repeat_with(|| suite.fault(&mut rng, 3)).find(is_in_no_row);
    let only = Condition::from(&only.unwrap());
    let run = |row: &[Value]| {
        let outcome = [Outcome::Failed, Outcome::Passed][usize::from(only.matches(row))];
        Run::new(row, outcome)
    };
    let confirming = suite.investigate(Options::default(), Goal::Confirm, run);
    assert_ne!(confirming.diagnosis().verdict, Verdict::AlwaysFails);
    let proving = suite.investigate(Options::default(), Goal::Prove, run);
    assert_eq!(proving.diagnosis().passes_when, [only]);
}

#[test]
fn exploring_covers_one_strength_after_another() {
    let suite = Suite::of(&[2; 10], 2);
    let mut investigation =
        Investigation::new(&suite.model, 2, &suite.rows(&[]), Options::default());
    assert_eq!(
        investigation.next_batch(Goal::Prove, 1),
        Err(Stop::Finished)
    );
    let mut reached: Vec<(usize, usize)> = Vec::new();
    while let Ok(batch) = investigation.next_batch(Goal::Explore, 8) {
        (batch.into_iter()).for_each(|row| investigation.record(&Run::new(row, Outcome::Passed)));
        let coverage = investigation.diagnosis().coverage;
        reached.push((coverage.strength, coverage.combinations_run));
    }
    let runs_for = |strength: usize| reached.iter().find(|at| at.0 >= strength).unwrap().1;
    assert!(runs_for(3) <= 30 && runs_for(4) <= 64, "{reached:?}");
    assert_eq!(reached.last(), Some(&(10, 1024)));
}

#[test]
fn shares_divide_the_exploring_between_them() {
    let suite = Suite::of(&[3; 5], 2);
    let mut ran: Vec<Row> = Vec::new();
    for index in 0..3 {
        let options = Options::default().partition(index, 3);
        let share = suite.investigate(options, Goal::Explore, |row| Run::new(row, Outcome::Passed));
        let follow_ups = share.row_count()..share.row_count() + share.follow_up_count();
        assert!(follow_ups.len() >= 50);
        ran.extend(follow_ups.map(|run| share.run(run).row));
    }
    ran.extend(suite.array.rows().map(Row::from));
    ran.sort();
    assert!(ran.windows(2).all(|pair| pair[0] != pair[1]));
    assert_eq!(ran.len(), 243);
}

#[test]
fn a_settled_answer_needs_no_more_confirming_wherever_exploring_stops() {
    let suite = Suite::of(&[2; 12], 2);
    let bug = [Condition::new([(0, vec![1]), (1, vec![1])])];
    let run = |row: &[Value]| Run::new(row, under(&bug, row));
    let rows: Vec<Run> = suite.array.rows().map(run).collect();
    let mut explored = Investigation::new(&suite.model, 2, &rows, Options::default());
    while let Ok(batch) = explored.next_batch(Goal::Explore, usize::MAX) {
        batch.iter().for_each(|row| explored.record(&run(row)));
        let (mut stopped, done) = (explored.clone(), explored.follow_up_count());
        while done > 512
            && let Ok(batch) = stopped.next_batch(Goal::Confirm, usize::MAX)
        {
            batch.iter().for_each(|row| stopped.record(&run(row)));
        }
        // One repeat may have fallen due.
        assert!(stopped.follow_up_count() <= done + 1, "after {done}");
    }
}

#[test]
fn an_investigation_can_start_without_rows() {
    let model = Suite::of(&[2; 4], 2).model;
    let bug = Condition::new((0..3).map(|column| (column, vec![1])));
    let run = |row: &[Value]| Run::new(row, under(std::slice::from_ref(&bug), row));
    // The only share there is has the number 0, and 1 wraps round to it.
    let mut investigation = Investigation::new(&model, 2, &[], Options::default().partition(1, 1));
    for row in [[1, 1, 1, 0], [0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 0]] {
        investigation.record(&run(&row));
    }
    while let Ok(batch) = investigation.next_batch(Goal::Prove, 16) {
        batch.iter().for_each(|row| investigation.record(&run(row)));
    }
    let diagnosis = investigation.diagnosis();
    assert_eq!(diagnosis.causes[0].when, bug);
    assert!(diagnosis.coverage.exhaustive);
}

#[test]
fn two_bugs_under_one_condition_each_have_an_example() {
    let suite = Suite::of(&[3; 5], 2);
    let planted = [Interaction::new([(0, 1), (2, 0)])];
    let run = |row: &[Value]| {
        let symptom = Symptom(u32::from(row[4] == 0));
        Run::new(row, outcome(&planted, row)).with_symptom(Some(symptom))
    };
    let diagnosis = (suite.investigate(Options::default(), Goal::Prove, run)).diagnosis();
    let [cause] = &diagnosis.causes[..] else {
        panic!("{:?}", diagnosis.causes);
    };
    let symptoms: Vec<_> = cause.examples.iter().map(|example| example.0).collect();
    assert_eq!(symptoms, [Some(Symptom(0)), Some(Symptom(1))]);
}
