//! The report for programs. `docs/report.schema.json` describes it, and fields may only be added.

use la_runtime::diagnosis::{Fault, Outcome, Verdict};
use la_runtime::{Interaction, Model, Value};
use serde::{Serialize, Serializer};

use crate::report::{Report, Subject, SuiteReport, text};

const VERSION: u32 = 1;

pub fn render(report: &Report) -> String {
    let document = Document {
        version: VERSION,
        suites: report.suites.iter().map(Suite::new).collect(),
        gaps: &report.gaps,
        other_failures: &report.other_failures,
        warnings: &report.warnings,
        exit_code: report.exit() as u8,
    };
    let json = serde_json::to_string_pretty(&document).expect("every key is a string");
    // JSON allows some characters that a terminal or a log would act on. Only strings hold them.
    let spell = |c: char| format!("\\u{:04x}", u32::from(c));
    let mut safe = String::with_capacity(json.len());
    for c in json.chars() {
        if c != '\n' && text::is_hazardous(c) {
            safe += &spell(c);
        } else {
            safe.push(c);
        }
    }
    text::defuse(&safe, spell) + "\n"
}

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    suites: Vec<Suite<'a>>,
    gaps: &'a [String],
    other_failures: &'a [String],
    warnings: &'a [String],
    exit_code: u8,
}

#[derive(Serialize)]
struct Suite<'a> {
    name: &'a str,
    kind: &'static str,
    package: Option<&'a str>,
    target: Option<&'a str>,
    file: Option<&'a str>,
    line: Option<usize>,
    strength: usize,
    parameters: Vec<Parameter<'a>>,
    rows: Vec<Row<'a>>,
    verdict: &'static str,
    faults: Vec<Blame<'a>>,
    candidates: Vec<Vec<Blame<'a>>>,
    candidates_cut: bool,
    follow_ups: Vec<Row<'a>>,
    next_rows: Vec<Values<'a>>,
    stale: bool,
    warnings: &'a [String],
}

impl<'a> Suite<'a> {
    fn new(suite: &'a SuiteReport) -> Self {
        let model = &suite.model;
        let row = |index: usize| Row::new(suite, index);
        let blames = |faults: &[Fault]| faults.iter().map(|f| Blame::new(suite, f)).collect();
        let parameters = model.parameters().iter().map(|parameter| Parameter {
            name: parameter.name(),
            values: parameter.labels(),
        });
        let candidates = suite.diagnosis.candidates.iter();
        let next_rows = suite.next_rows.iter();
        Self {
            name: &suite.name,
            kind: match suite.subject {
                Subject::Test => "test",
                Subject::Table => "table",
                Subject::Features => "features",
                Subject::Command => "command",
            },
            package: suite.package.as_deref(),
            target: suite.target.as_deref(),
            file: suite.location.as_ref().map(|at| at.file.as_str()),
            line: suite.location.as_ref().map(|at| at.line),
            strength: suite.strength,
            parameters: parameters.collect(),
            rows: (0..suite.rows.len()).map(row).collect(),
            verdict: verdict_name(suite.verdict()),
            faults: blames(&suite.diagnosis.faults),
            candidates: candidates.map(|each| blames(&each.faults)).collect(),
            candidates_cut: suite.diagnosis.candidates_cut,
            follow_ups: suite.follow_ups.keys().copied().map(row).collect(),
            next_rows: next_rows.map(|row| Values::of_row(model, row)).collect(),
            stale: suite.stale,
            warnings: &suite.warnings,
        }
    }
}

fn outcome_name(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Passed => "passed",
        Outcome::Failed => "failed",
        Outcome::Flaky => "flaky",
        Outcome::Unfinished => "unfinished",
        _ => "not_run",
    }
}

fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Passed => "passed",
        Verdict::Located => "located",
        Verdict::Ambiguous => "ambiguous",
        Verdict::Confirmed => "confirmed",
        Verdict::AlwaysFails => "always_fails",
        _ => "incomplete",
    }
}

#[derive(Serialize)]
struct Parameter<'a> {
    name: &'a str,
    values: &'a [String],
}

#[derive(Serialize)]
struct Row<'a> {
    test: &'a str,
    values: Values<'a>,
    outcome: &'static str,
    recorded: &'static str,
    message: Option<&'a str>,
    command: Option<&'a str>,
}

impl<'a> Row<'a> {
    fn new(suite: &'a SuiteReport, index: usize) -> Self {
        let report = suite.run(index);
        Self {
            test: &report.test,
            values: Values::of_row(&suite.model, &report.run.row),
            outcome: outcome_name(suite.outcome(index)),
            recorded: outcome_name(report.run.outcome),
            message: suite.message(index),
            command: report.command.as_deref(),
        }
    }
}

/// A fault, or one part of a candidate.
#[derive(Serialize)]
struct Blame<'a> {
    values: Values<'a>,
    equivalent: Vec<Values<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    evidence: Option<Evidence<'a>>,
}

#[derive(Serialize)]
struct Evidence<'a> {
    failed: Vec<&'a str>,
    passed_without: Values<'a>,
    exhaustive: bool,
}

impl<'a> Blame<'a> {
    fn new(suite: &'a SuiteReport, fault: &Fault) -> Self {
        let model = &suite.model;
        let values =
            |interaction: &Interaction| Values::of(model, interaction.cells().iter().copied());
        let test = |index: usize| suite.run(index).test.as_str();
        let witness =
            |&(column, index): &(usize, usize)| (model.parameters()[column].name(), test(index));
        Self {
            values: values(&fault.interaction),
            equivalent: fault.equivalent.iter().map(values).collect(),
            evidence: fault.evidence.as_ref().map(|evidence| Evidence {
                failed: evidence
                    .failing
                    .iter()
                    .copied()
                    .filter(|&run| suite.has_run(run))
                    .map(test)
                    .collect(),
                passed_without: Values(evidence.necessary.iter().map(witness).collect()),
                exhaustive: evidence.exhaustive,
            }),
        }
    }
}

/// An object keyed by parameter names, in the order of the parameters.
struct Values<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Values<'a> {
    fn of(model: &'a Model, cells: impl Iterator<Item = (usize, Value)>) -> Self {
        let entry = |(column, value): (usize, Value)| {
            let parameter = &model.parameters()[column];
            (parameter.name(), parameter.label(value))
        };
        Self(cells.map(entry).collect())
    }

    fn of_row(model: &'a Model, row: &[Value]) -> Self {
        Self::of(model, row.iter().copied().enumerate())
    }
}

impl Serialize for Values<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().copied())
    }
}
