//! The account of each way of failing: what it needs, its groups, its example and the twins.

use std::cell::RefCell;

use fastrand::Rng;
use la_runtime::diagnosis::{
    Account, Certainty, Direction, Goal, Investigation, Options, Outcome, Run, Symptom,
};
use la_runtime::{Exclusion, Model, Parameter, Rule, Value};

use crate::definition::World;
use crate::simulation::Suite;

/// Which of its assertions a test fails, if any.
type Test<'a> = &'a dyn Fn(&[Value]) -> Option<u32>;

fn numbers(name: &str, numbers: impl IntoIterator<Item = u32>) -> Parameter {
    Parameter::new(name, numbers.into_iter().map(|number| number.to_string()))
}

fn switch(name: &str) -> Parameter {
    Parameter::new(name, ["false", "true"])
}

fn suite(parameters: impl Into<Vec<Parameter>>) -> Suite {
    Suite::new(Model::new(parameters.into(), Vec::new()).unwrap(), 2)
}

fn run(test: Test, row: &[Value]) -> Run {
    match test(row) {
        Some(way) => Run::new(row, Outcome::Failed).with_symptom(Some(Symptom(way))),
        None => Run::new(row, Outcome::Passed),
    }
}

fn investigate(suite: &Suite, goal: Goal, most: usize, test: Test) -> Investigation {
    let rows: Vec<Run> = suite.array.rows().map(|row| run(test, row)).collect();
    let mut investigation =
        Investigation::new(&suite.model, suite.strength, &rows, Options::default());
    while investigation.follow_up_count() < most
        && let Ok(batch) = investigation.next_batch(goal, most - investigation.follow_up_count())
    {
        for row in batch {
            investigation.record(&run(test, &row));
        }
    }
    investigation
}

fn proved(suite: &Suite, test: Test) -> Vec<Account> {
    investigate(suite, Goal::Prove, usize::MAX, test).accounts()
}

fn groups(suite: &Suite, account: &Account) -> Vec<String> {
    let rules = account.groups.iter().map(|group| &group.rule);
    rules
        .map(|rule| rule.text(suite.model.parameters()))
        .collect()
}

fn needed(suite: &Suite, account: &Account) -> String {
    Rule::from(account.needed.clone()).text(suite.model.parameters())
}

fn cells() -> Suite {
    let sizes = [("width", 12), ("pad", 4), ("border", 3)].map(|(name, n)| numbers(name, 0..n));
    suite([sizes, ["dots", "cjk", "bold"].map(switch)].concat())
}

/// Two bugs whose edges are diagonal, so that no few causes state either.
fn truncates(row: &[Value]) -> Option<u32> {
    let room = row[0].saturating_sub(2 * row[1] + row[2]);
    if row[3] == 1 && room < 3 {
        Some(0)
    } else {
        (row[4] == 1 && room < 2).then_some(1)
    }
}

#[test]
fn each_symptom_has_its_own_account() {
    let suite = cells();
    let [dots, cjk] = &proved(&suite, &truncates)[..] else {
        panic!("there are two symptoms");
    };
    assert_eq!([dots, cjk].map(|it| it.combinations_failed), [336, 144]);
    assert_eq!(needed(&suite, dots), "width <= 10, dots = true");
    assert_eq!(dots.irrelevant, [4, 5]);
    // The first bug hides the second wherever there are dots, so nothing is known of them.
    assert_eq!(needed(&suite, cjk), "width <= 9, cjk = true");
    assert_eq!(cjk.irrelevant, [5]);
    for account in [dots, cjk] {
        let trends: Vec<Direction> = account.trends.iter().map(|it| it.towards).collect();
        assert_eq!(
            trends,
            [Direction::Smaller, Direction::Larger, Direction::Larger]
        );
        assert!(!account.is_exact());
    }
}

#[test]
fn two_bugs_behind_one_assertion_are_in_different_groups() {
    let suite = cells();
    for most in [400, usize::MAX] {
        let test = |row: &[Value]| truncates(row).map(|_| 0);
        let accounts = investigate(&suite, Goal::Prove, most, &test).accounts();
        let groups = groups(&suite, &accounts[0]);
        for group in &groups {
            assert!(
                group.contains("dots") != group.contains("cjk"),
                "{groups:?}"
            );
        }
    }
}

#[test]
fn rules_use_ranges_and_comparisons() {
    let check = |suite: Suite, fails: fn(&[Value]) -> bool, expected: &str| {
        let accounts = proved(&suite, &|row| fails(row).then_some(0));
        assert_eq!(groups(&suite, &accounts[0]), [expected]);
        assert!(accounts[0].is_exact() && accounts[0].certainty == Certainty::Proved);
    };
    let lengths = numbers("len", [1, 2, 255, 256, 1000, 4096, 65_536]);
    let threshold = suite([lengths, switch("wide"), switch("x")]);
    check(
        threshold,
        |row| row[0] >= 3 && row[1] == 0,
        "len >= 256, wide = false",
    );
    let slices = || {
        suite([
            numbers("start", 0..9),
            numbers("end", 0..9),
            switch("owned"),
        ])
    };
    check(slices(), |row| row[0] > row[1], "start > end");
    check(
        slices(),
        |row| row[0] <= row[1] && row[2] == 1,
        "start <= end, owned = true",
    );
    let [from, to] = ["from", "to"].map(|name| Parameter::new(name, ["A", "B", "C", "D", "E"]));
    let copies = suite([from, to, switch("force"), switch("x")]);
    check(
        copies,
        |row| row[0] == row[1] && row[2] == 1,
        "from == to, force = true",
    );
}

#[test]
fn a_comparison_with_scattered_exceptions_is_still_the_summary() {
    let suite =
        suite([("start", 12), ("end", 12), ("pad", 3)].map(|(name, n)| numbers(name, 0..n)));
    let is_exception = |row: &[Value]| (7 * row[0] + 11 * row[1] + 13 * row[2]).is_multiple_of(37);
    let accounts = proved(&suite, &|row| {
        (row[0] > row[1] && !is_exception(row)).then_some(0)
    });
    assert!(!accounts[0].is_exact());
    let groups = groups(&suite, &accounts[0]);
    assert!(groups[0].contains("start > end"), "{groups:?}");
}

#[test]
fn confirming_finds_the_simplest_example_and_its_twins() {
    let suite = cells();
    let test = |row: &[Value]| (row[0] >= 7 && row[4] == 1).then_some(0);
    let investigation = investigate(&suite, Goal::Confirm, 200, &test);
    let account = &investigation.accounts()[0];
    assert_eq!(*investigation.run(account.example).row, [7, 0, 0, 0, 1, 0]);
    let twins: Vec<(usize, Value)> = account
        .twins
        .iter()
        .map(|it| (it.column, it.value))
        .collect();
    assert_eq!(twins, [(0, 6), (4, 0)]);
}

#[test]
fn examples_do_not_wait_for_a_ragged_failure_to_be_confirmed() {
    let investigation = investigate(&cells(), Goal::Confirm, 100, &truncates);
    let examples: Vec<_> = (investigation.accounts().iter())
        .map(|it| (investigation.run(it.example).row.to_vec(), it.twins.len()))
        .collect();
    assert_eq!(
        examples,
        [(vec![0, 0, 0, 1, 0, 0], 2), (vec![0, 0, 0, 0, 1, 0], 2)]
    );
}

#[test]
fn a_parameter_that_the_fault_forces_is_not_irrelevant() {
    let old_without_new = Exclusion::new([(0, vec![1]), (1, vec![0])]);
    let parameters = ["old", "new", "x", "y"].map(switch).to_vec();
    let suite = Suite::new(Model::new(parameters, vec![old_without_new]).unwrap(), 2);
    let accounts = proved(&suite, &|row| (row[0] == 1).then_some(0));
    assert_eq!(groups(&suite, &accounts[0]), ["old = true"]);
    assert_eq!(accounts[0].irrelevant, [2, 3]);
}

#[test]
fn stray_failures_do_not_blur_the_group_of_a_steady_cause() {
    let (suite, rng) = (cells(), RefCell::new(Rng::with_seed(0)));
    let test =
        |row: &[Value]| (row[1] == 2 && row[4] == 1 || rng.borrow_mut().u8(..50) == 0).then_some(0);
    let accounts = investigate(&suite, Goal::Prove, 1000, &test).accounts();
    assert_eq!(groups(&suite, &accounts[0]), ["pad = 2, cjk = true", ""]);
    assert_eq!(needed(&suite, &accounts[0]), "");
}

#[test]
fn every_statement_of_an_account_is_true_of_the_runs() {
    let mut summaries = 0;
    World::each(150, |world, rng| {
        // Each combination passes or fails in one of two ways at random, which is as ragged as can be.
        let outcomes: Vec<Option<u32>> = (world.allowed.iter())
            .map(|_| [None, None, None, Some(0), Some(0), Some(1)][rng.usize(..6)])
            .collect();
        let test = |row: &[Value]| outcomes[world.allowed.iter().position(|it| it == row).unwrap()];
        let suite = Suite::new(world.model.clone(), world.strength);
        let investigation = investigate(&suite, Goal::Explore, rng.usize(..150), &test);
        if investigation.diagnosis().only_rows_pass {
            return;
        }
        for account in investigation.accounts() {
            check_account(world, &investigation, &account, &test);
            summaries += usize::from(!account.is_exact());
        }
    });
    assert!(summaries >= 20, "{summaries}");
}

fn check_account(world: &World, investigation: &Investigation, account: &Account, test: Test) {
    let count = investigation.row_count() + investigation.follow_up_count();
    let has_run = |row: &&Vec<Value>| (0..count).any(|run| *investigation.run(run).row == row[..]);
    let ran_with = |way: Option<u32>| -> Vec<&Vec<Value>> {
        let rows = world.allowed.iter().filter(|row| test(row) == way);
        rows.filter(has_run).collect()
    };
    let (failed, passed) = (ran_with(account.symptom.map(|it| it.0)), ran_with(None));

    assert_eq!(account.combinations_failed, failed.len());
    assert!((1..=Account::MAX_GROUPS).contains(&account.groups.len()));
    for row in &failed {
        assert!(account.needed.matches(row));
        assert!(account.groups.iter().any(|group| group.rule.matches(row)));
    }
    for (column, values) in account.needed.terms() {
        assert!(passed.iter().any(|row| !values.contains(&row[*column])));
    }
    for group in &account.groups {
        let matching =
            |rows: &[&Vec<Value>]| rows.iter().filter(|it| group.rule.matches(it)).count();
        assert_eq!(group.rate.failed, matching(&failed));
        assert_eq!(group.rate.runs, matching(&failed) + matching(&passed));
        if group.certainty == Certainty::Proved {
            assert!(
                world
                    .allowed
                    .iter()
                    .all(|row| !group.rule.matches(row) || has_run(&row))
            );
        }
    }

    let changes = |row: &[Value]| row.iter().filter(|&&value| value != 0).count();
    let example = investigation.run(account.example);
    assert_eq!(example.symptom, account.symptom);
    assert!(
        failed
            .iter()
            .all(|row| changes(row) >= changes(&example.row))
    );
    for twin in &account.twins {
        let mut row = example.row.clone();
        row[twin.column] = twin.value;
        assert_eq!(investigation.run(twin.run), Run::new(row, Outcome::Passed));
    }
}

#[test]
fn exploring_finds_the_sibling_of_a_fault_before_it_proves_anything() {
    let suite = Suite::of(&[8, 3, 3, 14, 3, 2], 2);
    let mut rng = Rng::with_seed(0);
    let key = |row: &[Value]| [row[0], row[2], row[3]];
    let is_in_no_row = |fault: &[Value; 3]| suite.array.rows().all(|row| key(row) != *fault);
    for _ in 0..3 {
        let known = key(suite.array.row(rng.usize(..suite.array.len())));
        let siblings = std::iter::repeat_with(|| [rng.u16(..8), known[1], rng.u16(..14)]);
        let sibling = { siblings }.find(is_in_no_row).unwrap();
        let test = |row: &[Value]| [known, sibling].contains(&key(row)).then_some(0);
        let diagnosis = investigate(&suite, Goal::Explore, 500, &test).diagnosis();
        assert_eq!(
            diagnosis.accounts[0].groups.len(),
            2,
            "{known:?} {sibling:?}"
        );
        assert!(diagnosis.coverage.strength >= 3);
    }
}

#[test]
fn the_estimate_of_runs_to_confirm_is_exact_once_the_guess_is_right() {
    let suite = cells();
    let test = |row: &[Value]| (row[1] == 2 && row[4] == 1).then_some(0);
    let taken = investigate(&suite, Goal::Confirm, 200, &test).follow_up_count();
    for done in [0, 3, taken] {
        let investigation = investigate(&suite, Goal::Confirm, done, &test);
        assert_eq!(investigation.runs_to_confirm(200), taken - done);
    }
    assert_eq!(
        investigate(&suite, Goal::Confirm, 0, &test).runs_to_confirm(2),
        2
    );
}
