//! What reports tell people, and that they claim no more than is known.

use la_runtime::diagnosis::Verdict;
use unicode_width::UnicodeWidthStr;

use super::*;
use crate::exit::Exit;

#[test]
fn a_thin_lead_is_called_weak_and_the_command_that_settles_it_comes_first() {
    let text = render(Format::Human, &report([tested(editor(Vec::new()), PAIR)]));
    assert!(
        text.starts_with("weak lead: edit = Insert, cached = true\n"),
        "{text}"
    );
    let mut rest = text.as_str();
    for part in [
        "--> tests/edits.rs:12",
        "to settle it  cargo locate diagnose apply --confirm",
        "left: 1",
        "for example    edit = Insert",
        "cargo test -- --exact apply::row_",
        "Blaming them assumes one fault",
        "1 suite seen: 1 with a weak lead",
    ] {
        rest = rest
            .split_once(part)
            .unwrap_or_else(|| panic!("{part:?} is out of place in:\n{text}"))
            .1;
    }
}

#[test]
fn every_format_states_what_a_located_fault_assumes() {
    let report = report([tested(editor(Vec::new()), PAIR)]);
    for format in formats_for_people() {
        let text = unwrapped(format, &report);
        assert_says(&text, "edit = Insert, cached = true");
        assert_says(&text, "assumes one fault of at most 2 values");
        assert_omits(&text, "proof");
    }
}

#[test]
fn equivalents_are_named_beside_the_fault() {
    let differ = |cached: Value| Condition::new([(2, vec![cached]), (3, vec![1 - cached])]);
    let report = report([tested(editor(vec![differ(0), differ(1)]), PAIR)]);
    for format in formats_for_people() {
        let text = unwrapped(format, &report);
        assert_says(&text, "edit = Insert, cached = true");
        assert_says(&text, "edit = Insert, undo = true");
    }
}

#[test]
fn features_are_in_cargos_terms_with_the_shortest_command() {
    let text = human(features());
    assert_says(&text, ": `client` and `http1` without `http2`");
    assert_says(&text, "cargo check --features client,http1 ");
}

#[test]
fn a_stale_pass_is_incomplete_and_a_stale_failure_keeps_its_verdict() {
    let (pass, failure) = (stale(|_| false), stale(PAIR));
    assert_eq!(
        (pass.verdict(), pass.exit()),
        (Verdict::Incomplete, Exit::Incomplete)
    );
    assert_eq!(
        (failure.verdict(), failure.exit()),
        (Verdict::Located, Exit::Failed)
    );
    for report in [report([pass]), report([failure])] {
        for format in formats_for_people() {
            assert_says(&unwrapped(format, &report), "sources have changed");
        }
    }
}

#[test]
fn whatever_keeps_ci_red_shows_in_every_format() {
    let outcomes = [
        (Outcome::Flaky, "1 row is flaky"),
        (Outcome::Unfinished, "1 row never finished"),
        (Outcome::NotRun, "1 row did not run"),
    ];
    for (outcome, phrase) in outcomes {
        let report = report([first_row(outcome)]);
        formats_for_people().for_each(|format| assert_says(&unwrapped(format, &report), phrase));
    }
    let medley = medley();
    for &format in Format::value_variants() {
        let text = unwrapped(format, &medley);
        for phrase in ["only 1 of 2 shards", "ordinary", "a word of warning"] {
            assert_says(&text, phrase);
        }
    }
}

#[test]
fn passing_suites_take_a_line_each() {
    let suites = (0..3).map(|_| tested(editor(Vec::new()), |_| false));
    let text = render(Format::Human, &report(suites));
    let lines: Vec<&str> = text.lines().filter(|line| !line.is_empty()).collect();
    assert_eq!(lines.len(), 4, "{text}");
    assert_eq!(lines[3], "3 suites seen: 3 passed");
}

#[test]
fn fifty_parameters_fit_a_terminal_with_the_fault_in_view() {
    let text = render(Format::Human, &report([wide()]));
    assert!(text.lines().all(|line| line.width() < 120), "{text}");
    assert_says(&text, ": option_31 = Disabled, option_50 = Enabled\n");
    assert!(text.lines().count() <= 30, "{text}");
}

#[test]
fn columns_line_up_after_wide_characters() {
    let bug: Bug = |row| PAIR(row) || row[1] == 1 && row[4] == 0;
    let text = render(Format::Human, &report([confirmed(editor(Vec::new()), bug)]));
    let cases = text
        .lines()
        .filter(|line| line.ends_with(" 12 combinations"));
    let cases: Vec<&str> = cases.collect();
    assert_says(&cases.concat(), "漢字");
    assert_eq!(cases[0].width(), cases[1].width());
}

#[test]
fn a_failure_that_does_not_repeat_is_flaky_rather_than_failed() {
    let model = editor(Vec::new());
    let mut rows = rows(&model, |_| false);
    let again = run("again".into(), &rows[2].run.row, |_| false);
    rows[2].run.outcome = Outcome::Failed;
    let suite = suite(model, rows, vec![again]);
    assert_eq!(suite.exit(), Exit::Incomplete);
    let text = human(suite);
    assert_says(&text, "incomplete: 1 row is flaky");
    assert_says(
        &text,
        "follow-up 1 passed and row_03 failed with the same values",
    );
}

#[test]
fn a_passing_follow_up_settles_a_row_that_did_not_run_but_not_one_that_was_killed() {
    let rerun = |outcome: Outcome| {
        let SuiteReport { model, rows, .. } = first_row(outcome);
        let again = run("again".into(), &rows[0].run.row, |_| false);
        report([suite(model, rows, vec![again])])
    };
    let settled = rerun(Outcome::NotRun);
    assert_eq!(settled.exit(), Exit::Success);
    formats_for_people().for_each(|format| assert_omits(&render(format, &settled), "not run"));

    let killed = rerun(Outcome::Unfinished);
    assert_eq!(killed.exit(), Exit::Failed);
    assert_all_say(&killed, &["1 row never finished"]);
}

#[test]
fn follow_ups_that_all_fail_are_set_aside_and_not_asked_for_again() {
    let model = editor(Vec::new());
    let rows = rows(&model, PAIR);
    let mut follow_ups = everything(&model, |_| true);
    follow_ups.retain(|new| rows.iter().all(|row| row.run.row != new.run.row));
    let suite = suite(model, rows, follow_ups);
    assert_eq!(suite.verdict(), Verdict::Located);
    let report = report([suite]);
    assert_says(&render(Format::Json, &report), "\"only_rows_pass\": true");
    let text = unwrapped(Format::Human, &report);
    assert_says(&text, "add `rows_only` to its attribute");
    assert_omits(&text, "apply --confirm");
}
