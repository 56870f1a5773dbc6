//! Reports on tests that are flaky, that skip, or that fail in several ways.

use super::*;
use crate::exit::Exit;
use crate::report::FailedTest;
use crate::report::prose::number;

/// Each combination fails as many times in a hundred as `percent` says, by a seeded generator.
fn by_chance(percent: impl Fn(&[Value]) -> u64) -> SuiteReport {
    let mut state: u64 = 1;
    let test = |row: &[Value]| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        Run::new(row, outcome((state >> 33) % 100 < percent(row)))
    };
    investigated(&editor(Vec::new()), Goal::Explore, 2000, test)
}

pub fn intermittent() -> SuiteReport {
    by_chance(|row| if PAIR(row) { 30 } else { 0 })
}

/// A test that skips when `from` and `to` are equal.
pub fn skipping() -> SuiteReport {
    let format = |name: &str| Parameter::new(name, ["Json", "Toml", "Yaml"]);
    let flag = |name: &str| Parameter::new(name, ["false", "true"]);
    let parameters = vec![format("from"), format("to"), flag("pretty"), flag("strict")];
    let test = |row: &[Value]| {
        let outcome = if row[0] == row[1] {
            Outcome::Skipped
        } else {
            Outcome::Passed
        };
        Run::new(row, outcome)
    };
    investigated(
        &Model::new(parameters, Vec::new()).unwrap(),
        Goal::Explore,
        100,
        test,
    )
}

#[test]
fn an_intermittent_cause_has_its_rates_inside_and_outside() {
    let report = report([intermittent()]);
    assert_eq!(report.exit(), Exit::Incomplete);
    let cause = &report.suites[0].diagnosis.causes[0];
    let (inside, outside) = (cause.inside, cause.outside);
    let percent = 100.0 * inside.share();
    assert_all_say(
        &report,
        &[
            "ntermittent fault",
            "edit = Insert, cached = true",
            &format!(
                "{percent:.0}% of the runs with these values ({} of {})",
                number(inside.failed),
                number(inside.runs)
            ),
            &format!(
                "elsewhere fails in none of the runs (0 of {})",
                number(outside.runs)
            ),
        ],
    );
}

#[test]
fn strays_are_told_apart_from_a_cause_that_always_fails() {
    let report = report([by_chance(|row| if PAIR(row) { 100 } else { 3 })]);
    assert_eq!(report.exit(), Exit::Failed);
    assert_all_say(
        &report,
        &["edit = Insert, cached = true", "with no pattern found"],
    );
}

#[test]
fn a_stray_shows_its_own_message() {
    let mut runs = 0;
    let test = |row: &[Value]| {
        runs += 1;
        let symptom = (PAIR(row) || runs % 11 == 0).then_some(Symptom(10 + u32::from(PAIR(row))));
        Run::new(row, outcome(symptom.is_some())).with_symptom(symptom)
    };
    let text = human(investigated(&editor(Vec::new()), Goal::Explore, 2000, test));
    let (_, stray) = text.split_once("at src/edit.rs:10").unwrap();
    assert_says(&text, "at src/edit.rs:11");
    assert_says(stray, "with no pattern found");
}

#[test]
fn strays_alone_are_no_fault() {
    let suite = by_chance(|_| 10);
    assert_eq!(suite.exit(), Exit::Incomplete);
    let text = human(suite);
    assert!(text.starts_with("incomplete: "), "{text}");
    assert_says(&text, "% of the runs");
}

#[test]
fn skips_come_with_their_reason_and_the_rule_that_avoids_them() {
    let report = report([skipping()]);
    assert_eq!(report.exit(), Exit::Success);
    assert_all_say(&report, &["nothing to convert", "exclude(from == to)"]);
    assert_says(
        &render(Format::Junit, &report),
        "<skipped message=\"nothing to convert\"",
    );
}

#[test]
fn a_suite_that_skips_everything_has_tested_nothing() {
    let skip = |row: &[Value]| Run::new(row, Outcome::Skipped);
    let report = report([investigated(&editor(Vec::new()), Goal::Confirm, 200, skip)]);
    assert_all_say(&report, &["every row was skipped"]);
    assert_omits(&render(Format::Human, &report), "exclude(");

    let text = human(investigated(&editor(Vec::new()), Goal::Explore, 200, skip));
    assert_omits(&text, "to settle it");
}

#[test]
fn each_way_of_failing_has_its_message() {
    let test = |row: &[Value]| {
        let symptom = PAIR(row).then_some(Symptom(10 + u32::from(row[3])));
        Run::new(row, outcome(PAIR(row))).with_symptom(symptom)
    };
    let suite = investigated(&editor(Vec::new()), Goal::Prove, 10_000, test);
    let text = human(suite);
    for phrase in ["bug 10 in run", "bug 11 in run", "in 2 ways"] {
        assert_says(&text, phrase);
    }
}

#[test]
fn a_pict_model_is_given_rules_in_its_own_format() {
    let text = human(SuiteReport {
        subject: Subject::Command,
        is_pict: true,
        ..skipping()
    });
    assert_says(&text, r#"NOT ([from] = "Json" AND [to] = "Json");"#);
    assert_omits(&text, "[[exclude]]");
}

#[test]
fn a_follow_up_that_hung_is_settled_by_a_time_limit() {
    let model = editor(Vec::new());
    let rows = rows(&model, |_| false);
    let is_new = |new: &RunReport| rows.iter().all(|row| row.run.row != new.run.row);
    let mut hung = everything(&model, |_| false)
        .into_iter()
        .find(is_new)
        .unwrap();
    hung.run.outcome = Outcome::Unfinished;
    let text = human(suite(model, rows, vec![hung]));
    assert_says(&text, "--confirm --timeout SECONDS");
}

#[test]
fn a_test_with_rows_only_is_not_told_to_run_more() {
    let text = human(SuiteReport {
        rows_only: true,
        ..tested(editor(Vec::new()), PAIR)
    });
    assert_says(&text, "the test has `rows_only`");
    assert_omits(&text, "--confirm");
}

#[test]
fn an_ordinary_test_that_failed_is_named_everywhere() {
    let report = Report {
        failed_tests: vec![FailedTest {
            name: "parses_dates".into(),
            target: Some("demo::dates".into()),
            message: Some("no such day".into()),
        }],
        ..Report::default()
    };
    assert_eq!(report.exit(), Exit::Failed);
    assert_all_say(&report, &["parses_dates"]);
    let junit = render(Format::Junit, &report);
    assert_says(
        &junit,
        r#"<testcase name="parses_dates" classname="demo::dates""#,
    );
    assert_says(&junit, ">no such day</failure>");
    let json = json_of(&report);
    assert_eq!(json["failed_tests"][0]["name"], "parses_dates");
    assert_says(json["other_failures"][0].as_str().unwrap(), "parses_dates");
}
