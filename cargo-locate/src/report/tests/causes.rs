//! How reports tell causes: what is needed first, briefly, and no more surely than is known.

use la_runtime::Rule;
use la_runtime::diagnosis::Certainty;

use super::*;
use crate::report::IntendedFailure;
use crate::report::groups::without;

#[test]
fn what_is_needed_comes_before_the_cases() {
    let report = report([explored(&decoder(), JOINED)]);
    let text = render(Format::Human, &report);
    let table = "
   always with   padding != Forbidden, tail != Whole, text = TwoJoined
   and one of    source != AllAtOnce    96 combinations
                 buffer = Tiny          48 combinations
   never matter  alphabet, trailing_bits
";
    assert_says(&text, table);
    assert_all_say(
        &report,
        &[
            "fails in 112 of its 972 combinations",
            "always with padding != Forbidden, tail != Whole, text = TwoJoined",
            "buffer = Tiny 48 combinations",
            "never matter alphabet, trailing_bits",
        ],
    );
}

#[test]
fn taking_out_what_conditions_share_changes_nothing() {
    // Every condition on two parameters, from a bit for each value. No bits leave a parameter out.
    let condition = |bits: usize| {
        let values = |column: usize| (0..3).filter(move |v| bits >> (3 * column) >> v & 1 == 1);
        let terms = (0..2).map(|column| (column, values(column).collect::<Vec<Value>>()));
        Condition::new(terms.filter(|term| !term.1.is_empty()))
    };
    for pair in 0..1 << 12 {
        let (one, other) = (condition(pair >> 6), condition(pair & 63));
        let (rule, shared) = (Rule::from(one), Rule::from(other));
        let rest = without(&rule, &shared);
        for row in (0..9).map(|number| [number / 3, number % 3]) {
            assert_eq!(
                shared.matches(&row) && rest.matches(&row),
                shared.matches(&row) && rule.matches(&row)
            );
        }
    }
}

#[test]
fn only_running_every_combination_of_a_cause_is_called_proof() {
    let test = |row: &[Value]| Run::new(row, outcome(row[1] == 0 && row[3] == 1));
    let report = report([investigated(&decoder(), Goal::Confirm, 200, test)]);
    for format in formats_for_people() {
        let text = as_read(format, &report).to_lowercase();
        assert_says(&text, "fault confirmed");
        assert_says(&text, "combinations that ran");
        assert_says(&text, "of 972 combinations");
        for claim in ["proof", "prove", "never matter "] {
            assert_omits(&text, claim);
        }
    }
}

#[test]
fn a_lead_on_many_rows_is_not_called_weak() {
    let text = human(tested(decoder(), |row| row[0] == 0));
    assert_says(&text, "fault located: alphabet = Standard -->");
    assert_omits(&text, "weak");
}

#[test]
fn repeats_are_not_counted() {
    let model = editor(Vec::new());
    let (rows, once) = (rows(&model, PAIR), everything(&model, PAIR));
    let report = report([suite(model, rows, [once.clone(), once].concat())]);
    assert_all_say(&report, &["fails in 12 of its 72 combinations"]);
}

#[test]
fn twenty_causes_and_thousands_of_runs_make_a_short_report() {
    let model = Model::from_levels(&[20, 20, 3, 3]).unwrap();
    let report = report([explored(&model, |row| row[0] == row[1])]);
    assert_eq!(report.suites[0].diagnosis.causes.len(), 20);
    assert_all_say(
        &report,
        &["fails in 180 of its 3,600 combinations", "p1 == p2"],
    );
    let text = render(Format::Human, &report);
    assert!(text.lines().count() <= 30, "{text}");
    let json: serde_json::Value = serde_json::from_str(&render(Format::Json, &report)).unwrap();
    let suite = &json["suites"][0];
    assert!(suite["follow_up_count"].as_u64().unwrap() > 2000);
    assert!(suite["follow_ups"].as_array().unwrap().len() < 400);
}

#[test]
fn long_cases_wrap_and_share_one_include() {
    let option = |n: usize| Parameter::new(format!("a_long_option_{n}"), ["Off", "On"]);
    let model = Model::new((0..9).map(option).collect(), Vec::new()).unwrap();
    let bug = |row: &[Value]| [0, 1].iter().any(|v| row[1..].iter().all(|it| it == v));
    let mut suite = explored(&model, bug);
    for row in &mut suite.rows {
        row.run.outcome = Outcome::Passed;
    }
    let text = render(Format::Human, &report([suite]));
    assert_eq!(text.matches("include(").count(), 1, "{text}");
    let mut others = text.lines().filter(|line| !line.contains('('));
    assert!(others.all(|line| line.len() <= 120), "{text}");
    assert_says(&text, "a_long_option_8 = Off");
    assert_says(&text, "is in no row");
}

#[test]
fn when_nearly_everything_fails_it_tells_what_passes() {
    let passes = |row: &[Value]| row[1] == 0 && row[3] == 0 && row[4] == 0;
    let report = report([explored(&decoder(), |row| !passes(row))]);
    assert_all_say(
        &report,
        &[
            "fails in 936 of its 972 combinations",
            "passes only with padding = Canonical, tail = Whole, text = Plain",
        ],
    );
}

#[test]
fn rows_that_nearly_all_fail_are_told_by_those_that_pass() {
    let text = human(tested(decoder(), |row| row[1] != 0 || row[3] != 0));
    assert_says(&text, "passed only with padding = Canonical, tail = Whole");
    assert_omits(&text, "would explain");
}

#[test]
fn a_guess_without_a_command_still_says_how_to_settle_it() {
    for (subject, step) in [
        (Subject::Table, "run the rows that are listed below"),
        (Subject::Command, "resume the run"),
        (Subject::Features, "build again"),
    ] {
        let text = human(SuiteReport {
            subject,
            next_rows: vec![Row::from(vec![0; 5])],
            ..tested(editor(Vec::new()), PAIR)
        });
        assert_says(&text, &format!("to settle it {step}"));
    }
}

#[test]
fn a_passing_suite_says_how_far_exploring_got() {
    let report = report([explored(&decoder(), |_| false)]);
    assert_all_say(&report, &["ran all 972 combinations"]);

    let pass = |row: &[Value]| Run::new(row, Outcome::Passed);
    let suite = investigated(&decoder(), Goal::Explore, 100, pass);
    let (ran, strength) = (suite.rows.len() + 100, suite.diagnosis.coverage.strength);
    assert!(strength > 2);
    let phrase = format!("ran {ran} of 972 combinations, with every choice of {strength} values");
    assert_says(&human(suite), &phrase);
}

#[test]
fn a_failure_in_no_row_comes_with_its_include() {
    let model = editor(Vec::new());
    let rows = rows(&model, |_| false);
    // Four values that no row has, whichever rows the planner picks.
    let choices = (0..12).map(|n: Value| [n / 4, 2, n / 2 % 2, n % 2]);
    let mut unseen = choices.filter(|it| rows.iter().all(|row| row.run.row[..4] != *it));
    let values = unseen.next().unwrap();
    let bug = |row: &[Value]| row[..4] == values;
    let [edit, cached, undo] = [0, 2, 3].map(|n| model.parameters()[n].label(values[n]));
    let mut suite = explored(&model, bug);
    suite.subject = Subject::Command;
    assert_says(
        &human(suite),
        &format!(
            r#"[[include]] edit = "{edit}" script = "A | B" cached = "{cached}" undo = "{undo}""#
        ),
    );

    let report = report([explored(&model, bug)]);
    let rule =
        format!("include(edit = {edit}, script = (A | B), cached = {cached}, undo = {undo})");
    assert_all_say(&report, &[&rule]);
    assert_says(&render(Format::Junit, &report), "<failure");
    assert_omits(&human(explored(&model, PAIR)), "include(");
}

#[test]
fn failures_that_the_code_asks_for_are_one_finding_with_a_rule() {
    let feature = |name: &str| Parameter::new(name, ["false", "true"]);
    let model = Model::new(["a", "b", "c", "d"].map(feature).to_vec(), Vec::new()).unwrap();
    let mut suite = panicking(&model, |row| match row {
        [1, 1, ..] | [1, _, 1, _] => Some(1),
        [_, 1, 1, _] => Some(2),
        _ => None,
    });
    suite.subject = Subject::Features;
    suite.intended.push(IntendedFailure {
        headline: "`demo` takes one runtime".into(),
        causes: vec![0, 1, 2],
        advice: "add this:".into(),
        rule: "at-most-one = [[\"a\", \"b\", \"c\"]]".into(),
    });
    let report = report([suite]);
    assert_all_say(
        &report,
        &[
            "demo takes one runtime",
            r#"at-most-one = [["a", "b", "c"]]"#,
        ],
    );
    assert_omits(&render(Format::Human, &report), "fault");

    // How certain an intended failure is has no bearing on the summary.
    let mut suite = report.suites.into_iter().next().unwrap();
    suite.intended[0].causes = suite.diagnosis.accounts[0].causes.clone();
    suite.diagnosis.accounts[0].groups[0].certainty = Certainty::Suspected;
    assert_says(&human(suite), "1 with a proved fault");
}

#[test]
fn the_picture_shades_exactly_the_failing_region() {
    let excluded = Condition::new([(1, vec![2]), (3, vec![0])]);
    let model = Model::new(decoder().parameters().to_vec(), vec![excluded]).unwrap();
    let page = render(Format::Html, &report([explored(&model, JOINED)]));
    let cells = |shade: &str| {
        page.matches(&format!("<td class=\"shade {shade}\""))
            .count()
    };
    // Each of the five parameters that matter has two kinds of value.
    assert_eq!(
        (cells("fails"), cells("excluded"), cells("clear")),
        (3, 8, 21)
    );
    let cell = "class=\"shade fails\" title=\"padding != Forbidden, tail != Whole, text = TwoJoined, \
                source = AllAtOnce, buffer = Tiny\"";
    assert_says(&page, cell);
}
