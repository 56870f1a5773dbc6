//! Reports of planted faults, read back with real parsers and a real browser.

mod browser;
mod causes;
mod ci;
mod hostile;
mod known;
mod people;
mod schema;
mod symptoms;
mod untidy;
mod whole;

use clap::ValueEnum;
use la_runtime::diagnosis::{Goal, Investigation, Options, Outcome, Run, Symptom};
use la_runtime::{Condition, Model, Parameter, Row, Value};

use super::data::RunReport;
use super::{Format, Location, Report, RunDetails, Subject, SuiteReport};

/// Whether a combination fails.
type Bug = fn(&[Value]) -> bool;

/// `edit = Insert, cached = true`.
const PAIR: Bug = |row| row[0] == 0 && row[2] == 1;

fn editor(exclusions: Vec<Condition>) -> Model {
    let parameters = vec![
        Parameter::new("edit", ["Insert", "Replace", "Delete"]),
        Parameter::new("script", ["Latin", "漢字", "A | B"]),
        Parameter::new("cached", ["false", "true"]),
        Parameter::new("undo", ["false", "true"]),
        Parameter::new("wrap", ["false", "true"]),
    ];
    Model::new(parameters, exclusions).unwrap()
}

fn outcome(fails: bool) -> Outcome {
    if fails {
        Outcome::Failed
    } else {
        Outcome::Passed
    }
}

fn run(test: String, row: &[Value], bug: Bug) -> RunReport {
    RunReport {
        run: Run::new(row, outcome(bug(row))),
        message: bug(row).then(|| "assertion `left == right` failed\n  left: 1\n right: 2".into()),
        symptom: None,
        command: Some(format!("cargo test -- --exact {test}")),
        test,
    }
}

fn rows(model: &Model, bug: Bug) -> Vec<RunReport> {
    let plan = la_runtime::plan(model, 2).unwrap();
    let name = |index: usize| format!("apply::row_{:02}_values", index + 1);
    let rows = plan.array().rows().enumerate();
    rows.map(|(index, row)| run(name(index), row, bug))
        .collect()
}

/// A follow-up for every allowed combination.
fn everything(model: &Model, bug: Bug) -> Vec<RunReport> {
    let combination = |mut number: usize| -> Row {
        let digit = |&level: &usize| {
            let value = number % level;
            number /= level;
            value as Value
        };
        model.levels().iter().map(digit).collect()
    };
    let rows = (0..model.levels().iter().product()).map(combination);
    let rows = rows.filter(|row| model.allows(row)).enumerate();
    rows.map(|(index, row)| run(format!("apply::follow_up_{index}"), &row, bug))
        .collect()
}

fn suite(model: Model, rows: Vec<RunReport>, follow_ups: Vec<RunReport>) -> SuiteReport {
    let runs: Vec<Run> = rows.iter().map(|row| row.run.clone()).collect();
    let mut investigation = Investigation::new(&model, 2, &runs, Options::default());
    follow_ups
        .iter()
        .for_each(|each| investigation.record(&each.run));
    let all = [rows, follow_ups].concat();
    let describe = |index: usize, _: &Run| RunDetails {
        name: all[index].test.clone(),
        message: all[index].message.clone(),
        symptom: None,
        command: all[index].command.clone(),
    };
    placed(SuiteReport::new(
        Subject::Test,
        "apply",
        &investigation,
        describe,
    ))
}

/// The rows, and at most `most` follow-ups of the engine's choice, each of which is run by `test`.
fn investigated(
    model: &Model,
    goal: Goal,
    most: usize,
    mut test: impl FnMut(&[Value]) -> Run,
) -> SuiteReport {
    let plan = la_runtime::plan(model, 2).unwrap();
    let rows: Vec<Run> = plan.array().rows().map(&mut test).collect();
    let mut investigation = Investigation::new(model, 2, &rows, Options::default());
    while let room @ 1.. = most - investigation.follow_up_count()
        && let Ok(batch) = investigation.next_batch(goal, room)
    {
        batch
            .iter()
            .for_each(|row| investigation.record(&test(row)));
    }
    let describe = |index: usize, run: &Run| RunDetails {
        name: format!("apply::run_{index}"),
        message: match (run.outcome, run.symptom) {
            (Outcome::Failed, Some(symptom)) => Some(format!("bug {} in run {index}", symptom.0)),
            (Outcome::Failed, None) => Some("assertion failed".into()),
            (Outcome::Skipped, _) => Some("nothing to convert".into()),
            _ => None,
        },
        symptom: run
            .symptom
            .map(|line| format!("at src/edit.rs:{}:5", line.0)),
        command: Some(format!("cargo test -- --exact apply::run_{index}")),
    };
    placed(SuiteReport::new(
        Subject::Test,
        "apply",
        &investigation,
        describe,
    ))
}

/// Every combination has run, and those that `bug` picks have failed.
fn explored(model: &Model, bug: impl Fn(&[Value]) -> bool) -> SuiteReport {
    let test = |row: &[Value]| Run::new(row, outcome(bug(row)));
    investigated(model, Goal::Explore, 10_000, test)
}

/// Every combination has run, and has panicked at the line that `bug` gives.
fn panicking(model: &Model, bug: impl Fn(&[Value]) -> Option<u32>) -> SuiteReport {
    let test = |row: &[Value]| {
        Run::new(row, outcome(bug(row).is_some())).with_symptom(bug(row).map(Symptom))
    };
    investigated(model, Goal::Explore, 10_000, test)
}

fn placed(suite: SuiteReport) -> SuiteReport {
    SuiteReport {
        package: Some("demo".into()),
        target: Some("edits".into()),
        location: Some(Location {
            file: "tests/edits.rs".into(),
            line: 12,
        }),
        confirm_command: Some("cargo locate diagnose apply --confirm".into()),
        ..suite
    }
}

/// The rows alone.
fn tested(model: Model, bug: Bug) -> SuiteReport {
    let rows = rows(&model, bug);
    suite(model, rows, Vec::new())
}

fn confirmed(model: Model, bug: Bug) -> SuiteReport {
    let (rows, follow_ups) = (rows(&model, bug), everything(&model, bug));
    suite(model, rows, follow_ups)
}

/// A suite that passed, but for the outcome of its first row.
fn first_row(outcome: Outcome) -> SuiteReport {
    let model = editor(Vec::new());
    let mut rows = rows(&model, |_| false);
    rows[0].run.outcome = outcome;
    suite(model, rows, Vec::new())
}

fn stale(bug: Bug) -> SuiteReport {
    SuiteReport {
        stale: Some(crate::store::Change::Sources),
        ..tested(editor(Vec::new()), bug)
    }
}

fn features() -> SuiteReport {
    let feature = |name: &str| Parameter::new(name, ["false", "true"]);
    let model = Model::new(
        ["client", "http1", "http2", "tcp"].map(feature).to_vec(),
        Vec::new(),
    );
    let mut suite = confirmed(model.unwrap(), |row| row[..3] == [1, 1, 0]);
    for report in suite.rows.iter_mut().chain(suite.follow_ups.values_mut()) {
        let tcp = if report.run.row[3] == 1 { ",tcp" } else { "" };
        report.command = Some(format!("cargo check --features client,http1{tcp}"));
    }
    SuiteReport {
        subject: Subject::Features,
        location: None,
        target: None,
        ..suite
    }
}

/// Fifty parameters, and a fault in the last of them.
fn wide() -> SuiteReport {
    let parameter = |n: usize| Parameter::new(format!("option_{n}"), ["Disabled", "Enabled"]);
    let model = Model::new((1..=50).map(parameter).collect(), Vec::new()).unwrap();
    tested(model, |row| row[30] == 0 && row[49] == 1)
}

/// The parameters of a real bug in base64 0.21.0.
fn decoder() -> Model {
    let parameters = vec![
        Parameter::new("alphabet", ["Standard", "UrlSafe"]),
        Parameter::new("padding", ["Canonical", "Indifferent", "Forbidden"]),
        Parameter::new("trailing_bits", ["false", "true"]),
        Parameter::new("tail", ["Whole", "OneByte", "TwoBytes"]),
        Parameter::new("text", ["Plain", "TwoJoined", "Spoiled"]),
        Parameter::new("source", ["AllAtOnce", "ByteByByte", "SevenAtATime"]),
        Parameter::new("buffer", ["Tiny", "Medium", "Large"]),
    ];
    Model::new(parameters, Vec::new()).unwrap()
}

const JOINED: Bug = |row| row[1] != 2 && row[3] != 0 && row[4] == 1 && (row[5] != 0 || row[6] == 0);

fn report(suites: impl IntoIterator<Item = SuiteReport>) -> Report {
    Report {
        suites: suites.into_iter().collect(),
        ..Report::default()
    }
}

/// Every verdict, outcome and subject, and everything that belongs to no suite.
fn medley() -> Report {
    let plain = || editor(Vec::new());
    let triple: Bug = |row| row[2..] == [1, 1, 0];
    let table = SuiteReport {
        subject: Subject::Table,
        next_rows: vec![Row::from(vec![2, 1, 1, 1, 0])],
        ..tested(plain(), |row| PAIR(row) || row[1] == 1 && row[4] == 0)
    };
    Report {
        gaps: vec!["only 1 of 2 shards holds a run; check `--results`".into()],
        other_failures: vec!["the test `ordinary` failed\nits detail".into()],
        warnings: vec!["a word of warning".into()],
        ..report([
            tested(plain(), |_| false),
            tested(plain(), PAIR),
            tested(plain(), |_| true),
            confirmed(plain(), |row| {
                row[0] < 2 && row[2] == 1 || row[1] == 1 && row[4] == 0
            }),
            confirmed(plain(), triple),
            first_row(Outcome::Flaky),
            first_row(Outcome::Unfinished),
            first_row(Outcome::NotRun),
            stale(|_| false),
            explored(&decoder(), JOINED),
            untidy::intermittent(),
            untidy::skipping(),
            features(),
            symptoms::two_bugs(),
            known::every_status(),
            table,
        ])
    }
}

fn json_of(report: &Report) -> serde_json::Value {
    serde_json::from_str(&render(Format::Json, report)).unwrap()
}

fn formats_for_people() -> impl Iterator<Item = Format> {
    let formats = Format::value_variants().iter().copied();
    formats.filter(|format| *format != Format::Json)
}

/// The report without its styles, as it reaches a file.
fn render(format: Format, report: &Report) -> String {
    anstream::adapter::strip_str(&format.render(report)).to_string()
}

/// The same on one line, so that wrapping does not hide a phrase.
fn unwrapped(format: Format, report: &Report) -> String {
    let text = render(format, report);
    text.split_whitespace().collect::<Vec<&str>>().join(" ")
}

fn human(suite: SuiteReport) -> String {
    unwrapped(Format::Human, &report([suite]))
}

/// Checks that every format for people has each of `phrases`, whatever its markup and escapes.
#[track_caller]
fn assert_all_say(report: &Report, phrases: &[&str]) {
    for format in formats_for_people() {
        let text = as_read(format, report);
        phrases.iter().for_each(|phrase| assert_says(&text, phrase));
    }
}

/// The words that a reader of the report sees, on one line.
fn as_read(format: Format, report: &Report) -> String {
    let mut text = render(format, report);
    if format == Format::Html {
        let body = text.split_once("</style>").unwrap().1;
        let body = body.replace("<code>", "").replace("</code>", "");
        text = body
            .split(['<', '>'])
            .step_by(2)
            .collect::<Vec<&str>>()
            .join(" ");
    }
    for (escaped, plain) in [
        ("%0A", " "),
        ("%25", "%"),
        ("&quot;", "\""),
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("`", ""),
    ] {
        text = text.replace(escaped, plain);
    }
    text.split_whitespace().collect::<Vec<&str>>().join(" ")
}

#[track_caller]
fn assert_says(text: &str, phrase: &str) {
    assert!(text.contains(phrase), "no {phrase:?} in:\n{text}");
}

#[track_caller]
fn assert_omits(text: &str, phrase: &str) {
    assert!(!text.contains(phrase), "{phrase:?} in:\n{text}");
}
