//! How reports tell causes: what is needed first, briefly, and no more surely than is known.

use la_runtime::diagnosis::Certainty;

use super::*;
use crate::report::IntendedFailure;
use crate::report::conditions::{Factored, comparison};

#[test]
fn what_is_needed_comes_before_the_cases() {
    let report = report([explored(&decoder(), JOINED)]);
    let text = render(Format::Human, &report);
    let start = "\
fault proved: `apply` fails in 112 of its 972 combinations
  always with   padding ≠ Forbidden, tail ≠ Whole, text = TwoJoined
  and one of    source ≠ AllAtOnce    96 combinations
                buffer = Tiny         48 combinations
  never matter  alphabet, trailing_bits
";
    assert!(text.starts_with(start), "{text}");
    assert_all_say(
        &report,
        &[
            "fails in 112 of its 972 combinations",
            "always with padding ≠ Forbidden, tail ≠ Whole, text = TwoJoined",
            "buffer = Tiny 48 combinations",
            "never matter alphabet, trailing_bits",
        ],
    );
}

#[test]
fn taking_out_what_conditions_share_changes_nothing() {
    let model = Model::from_levels(&[3, 3]).unwrap();
    // Every condition on two parameters, from a bit for each value. No bits leave a parameter out.
    let condition = |bits: usize| {
        let values = |column: usize| (0..3).filter(move |v| bits >> (3 * column) >> v & 1 == 1);
        let terms = (0..2).map(|column| (column, values(column).collect::<Vec<Value>>()));
        Condition::new(terms.filter(|term| !term.1.is_empty()))
    };
    for pair in 0..1 << 12 {
        let (one, other) = (condition(pair >> 6), condition(pair & 63));
        let Factored { shared, cases } = Factored::new(&model, &[&one, &other]);
        for row in (0..9).map(|number| [number / 3, number % 3]) {
            assert_eq!(
                shared.matches(&row) && cases.iter().any(|case| case.matches(&row)),
                one.matches(&row) || other.matches(&row)
            );
        }
    }
}

#[test]
fn sets_of_values_take_their_shortest_plain_form() {
    let letters = Parameter::new("letter", ('a'..='z').map(String::from));
    let numbers = Parameter::new("size", (1..=100).map(|n| n.to_string()));
    let cases: [(&Parameter, Vec<Value>, &str); 7] = [
        (&numbers, vec![0, 1], "= 1 | 2"),
        (&letters, vec![0, 2], "= a | c"),
        (&letters, (1..26).collect(), "≠ a"),
        (&letters, (2..26).collect(), "≠ a | b"),
        (
            &letters,
            (0..12).collect(),
            "= a | b | c | d | e | f | g | h | i | … 3 more",
        ),
        (&numbers, (9..60).collect(), "= 10..=60"),
        (&numbers, vec![0, 1, 2, 7, 8, 9, 10], "= 1 | 2 | 3 | 8..=11"),
    ];
    for (parameter, values, text) in cases {
        assert_eq!(comparison(parameter, &values), text);
    }
}

#[test]
fn only_running_every_combination_of_a_cause_is_called_proof() {
    let test = |row: &[Value]| Run::new(row, outcome(row[1] == 0 && row[3] == 1));
    let report = report([investigated(&decoder(), Goal::Confirm, 200, test)]);
    for format in formats_for_people() {
        let text = as_read(format, &report).to_lowercase();
        assert_says(&text, "fault confirmed");
        assert_says(&text, "that ran, of 108");
        assert_says(&text, "of 972 combinations");
        for claim in ["proof", "prove", "never matter "] {
            assert_omits(&text, claim);
        }
    }
}

#[test]
fn a_lead_on_many_rows_is_not_called_weak() {
    let text = human(tested(decoder(), |row| row[0] == 0));
    assert_says(&text, "fault located: alphabet = Standard to settle it");
    assert_omits(&text, "weak");
}

#[test]
fn repeats_are_not_counted() {
    let model = editor(Vec::new());
    let (rows, once) = (rows(&model, PAIR), everything(&model, PAIR));
    let report = report([suite(model, rows, [once.clone(), once].concat())]);
    assert_all_say(
        &report,
        &[
            "all 12 combinations with these values",
            "all 72 combinations",
        ],
    );
}

#[test]
fn twenty_causes_and_thousands_of_runs_make_a_short_report() {
    let model = Model::from_levels(&[20, 20, 3, 3]).unwrap();
    let report = report([explored(&model, |row| row[0] == row[1])]);
    assert_eq!(report.suites[0].diagnosis.causes.len(), 20);
    assert_all_say(
        &report,
        &["fails in 180 of its 3,600 combinations", "and 12 more"],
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
    for cause in &mut suite.diagnosis.causes {
        cause.is_in_a_row = false;
    }
    let text = render(Format::Human, &report([suite]));
    let (includes, others): (Vec<&str>, Vec<&str>) =
        text.lines().partition(|it| it.contains("include("));
    assert_eq!(includes.len(), 1, "{text}");
    assert!(others.iter().all(|line| line.len() <= 110), "{text}");
    assert_says(&text, "a_long_option_8 = Off");
    assert_says(&text, "2 of these cases are in no row");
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
    assert_eq!(
        text.matches(" failed Standard").count() + text.matches(" failed UrlSafe").count(),
        1,
        "{text}"
    );
    assert_omits(&text, "would explain");
}

#[test]
fn a_guess_without_a_command_still_says_how_to_settle_it() {
    for (subject, step) in [
        (Subject::Table, "run the rows that are listed below"),
        (
            Subject::Command,
            "repeat `cargo locate run` with `--resume`",
        ),
        (Subject::Features, "repeat `cargo locate features`"),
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
    let mut suite = explored(&model, |row| row[..3].iter().sum::<Value>() > 1);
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
    suite.intended[0].causes = vec![0, 1];
    suite.diagnosis.causes[0].certainty = Certainty::Suspected;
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
    let cell = "class=\"shade fails\" title=\"padding ≠ Forbidden, tail ≠ Whole, text = TwoJoined, \
                source = AllAtOnce, buffer = Tiny\"";
    assert_says(&page, cell);
}
