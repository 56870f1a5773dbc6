//! Known failures, and the rules that a report offers for making one.

use super::*;
use crate::exit::Exit;
use crate::report::{KnownFailure, KnownStatus};

/// A strict rule for a model of so many parameters.
pub fn known(status: KnownStatus, parameters: usize) -> KnownFailure {
    let (failed, passed) = match status {
        KnownStatus::Fails => (12, 0),
        KnownStatus::Narrower => (8, 4),
        KnownStatus::Fixed => (0, 12),
        KnownStatus::Unchecked => (0, 0),
    };
    KnownFailure {
        reason: format!("{status:?} bug"),
        rule: "edit = Insert".into(),
        sometimes: false,
        status,
        failed,
        passed,
        passing: (passed > 0).then(|| Row::from(vec![0; parameters])),
        rows: Vec::new(),
    }
}

fn passing_but_for(statuses: &[KnownStatus]) -> SuiteReport {
    SuiteReport {
        known: statuses.iter().map(|&status| known(status, 5)).collect(),
        ..tested(editor(Vec::new()), |_| false)
    }
}

pub fn every_status() -> SuiteReport {
    use KnownStatus::{Fails, Fixed, Narrower, Unchecked};
    passing_but_for(&[Fails, Narrower, Fixed, Unchecked])
}

#[test]
fn a_known_failure_is_listed_and_stays_green() {
    let mut suite = passing_but_for(&[KnownStatus::Fails]);
    suite.known[0].rows = vec![0];
    let report = report([suite]);
    assert_eq!(report.exit(), Exit::Success);
    assert_all_say(&report, &["Fails bug: edit = Insert still fails"]);
    assert_says(&render(Format::Junit, &report), r#"skipped="2""#);
    assert_eq!(
        json_of(&report)["suites"][0]["known"].to_string(),
        r#"[{"reason":"Fails bug","rule":"edit = Insert","status":"fails"}]"#
    );
}

#[test]
fn a_rule_that_no_longer_holds_is_red_and_says_what_to_do() {
    for (status, advice) in [
        (KnownStatus::Fixed, "Remove its rule from the attribute"),
        (
            KnownStatus::Narrower,
            "it passes with edit = Insert, script = Latin",
        ),
    ] {
        let report = report([passing_but_for(&[status])]);
        assert_eq!(report.exit(), Exit::Failed);
        assert_all_say(&report, &["outdated rule", advice]);
        assert_says(&render(Format::Junit, &report), "<failure");
    }
}

fn offered(suite: SuiteReport) -> Vec<String> {
    let rules = json_of(&report([suite]))["suites"][0]["rules_until_fixed"].take();
    serde_json::from_value(rules).unwrap()
}

#[test]
fn exact_groups_are_offered_as_strict_rules_in_each_subject_s_form() {
    let exact = || confirmed(editor(Vec::new()), PAIR);
    assert_all_say(
        &report([exact()]),
        &[r#"known("TODO", edit = Insert, cached = true)"#],
    );
    let command = |is_pict: bool| SuiteReport {
        subject: Subject::Command,
        is_pict,
        ..exact()
    };
    assert_eq!(
        offered(command(false)),
        ["[[known]]\nreason = \"TODO\"\nwhen = \"edit = Insert, cached = true\""]
    );
    assert_eq!(
        offered(command(true)),
        [r#"NOT ([edit] = "Insert" AND [cached] = "true");"#]
    );
    assert_eq!(
        offered(features()),
        ["[[package.metadata.locate.known]]\nreason = \"TODO\"\n\
          when = { client = true, http1 = true, http2 = false }"]
    );
}

#[test]
fn a_guess_is_offered_with_the_words_that_its_messages_share() {
    let model = editor(Vec::new());
    let mut rows = rows(&model, |row| row[2] == 1);
    for (place, row) in rows.iter_mut().enumerate() {
        let edit = model.parameters()[0].label(row.run.row[0]);
        let word = ["left", "right"][place % 2];
        row.message = Some(format!("in line 7, {edit} is too long: {word}"));
    }
    assert_eq!(
        offered(suite(model, rows, Vec::new())),
        [r#"known("TODO", sometimes, says("is too long"), cached = true)"#]
    );
}

#[test]
fn a_test_that_aborts_is_offered_an_exclusion() {
    let mut suite = confirmed(editor(Vec::new()), PAIR);
    for run in suite.rows.iter_mut().chain(suite.follow_ups.values_mut()) {
        run.symptom = Some("by ending its process (signal: 6 (SIGABRT))".into());
    }
    assert_eq!(offered(suite), ["exclude(edit = Insert, cached = true)"]);
}

#[test]
fn words_that_any_assertion_says_are_never_a_rule_by_themselves() {
    let two_bugs: Bug = |row| PAIR(row) || row[1] == 1 && row[4] == 0;
    let rules = offered(tested(editor(Vec::new()), two_bugs));
    assert!(
        rules.len() == 2 && rules.iter().all(|rule| rule.contains(" = ")),
        "{rules:?}"
    );
    assert!(offered(tested(editor(Vec::new()), |_| true)).is_empty());
}
