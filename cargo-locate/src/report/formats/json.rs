//! The report for programs. `docs/report.schema.json` describes it, and fields may only be added.

use std::borrow::Cow;
use std::iter::once;

use la_runtime::diagnosis::{self, Certainty, Fault, Group, Outcome, Twin, Verdict};
use la_runtime::{Condition, Interaction, Model, Value};
use serde::{Serialize, Serializer};
use serde_json::{Value as Json, json};

use crate::report::symptom::Symptom;
use crate::report::{
    FailedTest, KnownFailure, Report, SuiteReport, json_parts, leads, rules, wording,
};
use crate::suspects::Suspect;
use crate::terminal::escape;

pub fn render(report: &Report) -> String {
    let failed_tests = report.failed_tests.iter().map(FailedTest::summary);
    let document = Document {
        version: json_parts::VERSION,
        suites: report.suites.iter().map(JsonSuite::new).collect(),
        gaps: &report.gaps,
        failed_tests: &report.failed_tests,
        other_failures: failed_tests.chain(report.other_failures.clone()).collect(),
        warnings: &report.warnings,
        notes: &report.notes,
        exit_code: report.exit() as u8,
    };
    let json = serde_json::to_string_pretty(&document).expect("every key is a string");
    escape::json(&json) + "\n"
}

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    suites: Vec<JsonSuite<'a>>,
    gaps: &'a [String],
    failed_tests: &'a [FailedTest],
    other_failures: Vec<String>,
    warnings: &'a [String],
    notes: &'a [String],
    exit_code: u8,
}

#[derive(Serialize)]
struct JsonSuite<'a> {
    name: &'a str,
    kind: &'static str,
    package: Option<&'a str>,
    target: Option<&'a str>,
    file: Option<&'a str>,
    line: Option<usize>,
    strength: usize,
    parameters: Json,
    rows: Vec<Row<'a>>,
    verdict: &'static str,
    symptoms: Json,
    known: Json,
    rules_until_fixed: Vec<String>,
    causes: Vec<Cause<'a>>,
    needed: Sets<'a>,
    irrelevant: Vec<&'a str>,
    passes_when: Vec<Sets<'a>>,
    skipped_when: Vec<Sets<'a>>,
    uncovered: Vec<Values<'a>>,
    coverage: Coverage,
    faults: Json,
    candidates: Vec<Json>,
    candidates_cut: bool,
    follow_ups: Vec<Row<'a>>,
    follow_up_count: usize,
    only_rows_pass: bool,
    next_rows: Vec<Values<'a>>,
    stale: bool,
    warnings: Vec<String>,
    notes: &'a [String],
}

impl<'a> JsonSuite<'a> {
    fn new(suite: &'a SuiteReport) -> Self {
        let (model, diagnosis) = (&suite.model, &suite.diagnosis);
        let sets = |all: &[Condition]| all.iter().map(|each| Sets::of(model, each)).collect();
        let values = |each: &Interaction| Values::of(model, each.cells().iter().copied());
        let causes = diagnosis.causes.iter();
        let row = |index: usize| Row::new(suite, index);
        let blames = |faults: &[Fault]| faults.iter().map(|f| blame(suite, f)).collect();
        let candidates = suite.diagnosis.candidates.iter();
        let next_rows = suite.next_rows.iter();
        Self {
            name: &suite.name,
            kind: suite.vocabulary().kind,
            package: suite.package.as_deref(),
            target: suite.target.as_deref(),
            file: suite.location.as_ref().map(|at| at.file.as_str()),
            line: suite.location.as_ref().map(|at| at.line),
            strength: suite.strength,
            parameters: json_parts::parameters(model),
            rows: (0..suite.rows.len()).map(row).collect(),
            verdict: verdict_name(suite.verdict()),
            symptoms: suite.symptoms().map(symptom).collect(),
            known: suite.known.iter().map(known).collect(),
            rules_until_fixed: rules::until_fixed(suite)
                .iter()
                .map(|it| it.join("\n"))
                .collect(),
            causes: causes.map(|cause| Cause::new(suite, cause)).collect(),
            needed: Sets::of(model, &diagnosis.needed),
            irrelevant: names(model, &diagnosis.irrelevant),
            passes_when: sets(&diagnosis.passes_when),
            skipped_when: sets(&diagnosis.skipped_when),
            uncovered: diagnosis.uncovered.iter().map(values).collect(),
            coverage: Coverage::new(diagnosis.coverage),
            faults: blames(&suite.diagnosis.faults),
            candidates: candidates.map(|each| blames(&each.faults)).collect(),
            candidates_cut: suite.diagnosis.candidates_cut,
            follow_ups: suite.follow_ups.keys().copied().map(row).collect(),
            follow_up_count: suite.follow_up_count,
            only_rows_pass: diagnosis.only_rows_pass,
            next_rows: next_rows.map(|row| Values::of_row(model, row)).collect(),
            stale: suite.stale.is_some(),
            warnings: (suite.warnings.iter().cloned())
                .chain(suite.stale_warning())
                .collect(),
            notes: &suite.notes,
        }
    }
}

fn outcome_name(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::NotRun => "not_run",
        _ => wording::outcome(outcome),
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

fn symptom(symptom: Symptom) -> Json {
    let (model, account, example) = (&symptom.suite.model, symptom.account, symptom.example());
    let group = |group: &Group| {
        json!({
            "rule": group.rule.text(model.parameters()),
            "failure_rate": group.rate.share(),
            "certainty": wording::certainty(group.certainty),
        })
    };
    let twin = |twin: &Twin| json_parts::values(model, once((twin.column, twin.value)));
    let suspect = |suspect: &Suspect| {
        json!({
            "function": suspect.function,
            "file": suspect.file,
            "lines": suspect.lines,
            "why": leads::reason(suspect).plain(),
        })
    };
    let suspects = leads::ranking(symptom)
        .into_iter()
        .flat_map(|it| &it.suspects);
    json!({
        "site": symptom.site(),
        "message": symptom.message(),
        "combinations_failed": account.combinations_failed,
        "needed": Sets::of(model, &account.needed),
        "irrelevant": names(model, &account.irrelevant),
        "groups": account.groups.iter().map(group).collect::<Json>(),
        "example": {
            "test": example.test,
            "values": Values::of_row(model, &example.run.row),
            "command": example.command,
        },
        "twins": account.twins.iter().map(twin).collect::<Json>(),
        "suspects": suspects.map(suspect).collect::<Json>(),
    })
}

fn known(known: &KnownFailure) -> Json {
    json!({ "reason": known.reason, "rule": known.rule, "status": known.status })
}

/// A fault, or one part of a candidate.
fn blame(suite: &SuiteReport, fault: &Fault) -> Json {
    let model = &suite.model;
    let values = |it: &Interaction| json_parts::values(model, it.cells().iter().copied());
    let mut blame = json!({
        "values": values(&fault.interaction),
        "equivalent": fault.equivalent.iter().map(values).collect::<Json>(),
    });
    if let Some(evidence) = &fault.evidence {
        let test = |&run: &usize| suite.run(run).test.as_str();
        let witness =
            |(column, run): &(usize, usize)| (model.parameters()[*column].name(), test(run));
        let failed = evidence.failing.iter().filter(|&&run| suite.has_run(run));
        blame["evidence"] = json!({
            "failed": failed.map(test).collect::<Json>(),
            "passed_without": evidence.necessary.iter().map(witness).collect::<Json>(),
            "exhaustive": evidence.exhaustive,
        });
    }
    blame
}

fn names<'a>(model: &'a Model, columns: &[usize]) -> Vec<&'a str> {
    let name = |&column: &usize| model.parameters()[column].name();
    columns.iter().map(name).collect()
}

// The parts below are structs, as a `Json` holds no `u128`, and rows are too many to copy.

#[derive(Serialize)]
struct Cause<'a> {
    when: Sets<'a>,
    certainty: &'static str,
    failed_runs: usize,
    failure_rate: f64,
    failure_rate_elsewhere: f64,
    combinations: Option<u128>,
    in_a_row: bool,
    message: Option<&'a str>,
    examples: Vec<&'a str>,
}

impl<'a> Cause<'a> {
    fn new(suite: &'a SuiteReport, cause: &diagnosis::Cause) -> Self {
        let examples = cause.examples.iter().map(|&(_, run)| run);
        let examples = examples.filter(|&run| suite.has_run(run));
        // Not every message is stored, so another run that failed in the same way may have to speak.
        let message = examples.clone().next().and_then(|run| {
            let mut alike = suite.symptoms().filter(|symptom| symptom.includes(run));
            suite.message(run).or_else(|| alike.next()?.message())
        });
        Self {
            when: Sets::of(&suite.model, &cause.when),
            certainty: wording::certainty(cause.certainty),
            // Repeats say something new only where outcomes vary.
            failed_runs: match cause.certainty {
                Certainty::Intermittent => cause.inside.failed,
                _ => cause.failed_combinations,
            },
            failure_rate: cause.inside.share(),
            failure_rate_elsewhere: cause.outside.share(),
            combinations: cause.combinations,
            in_a_row: cause.is_in_a_row,
            message,
            examples: examples.map(|run| suite.run(run).test.as_str()).collect(),
        }
    }
}

#[derive(Serialize)]
struct Coverage {
    strength: usize,
    combinations_run: usize,
    combinations_failed: usize,
    combinations: Option<u128>,
    exhaustive: bool,
}

impl Coverage {
    fn new(coverage: diagnosis::Coverage) -> Self {
        Self {
            strength: coverage.strength,
            combinations_run: coverage.combinations_run,
            combinations_failed: coverage.combinations_failed,
            combinations: coverage.combinations,
            exhaustive: coverage.exhaustive,
        }
    }
}

#[derive(Serialize)]
struct Row<'a> {
    test: &'a str,
    values: Values<'a>,
    outcome: &'static str,
    recorded: &'static str,
    message: Option<Cow<'a, str>>,
    command: Option<&'a str>,
}

impl<'a> Row<'a> {
    fn new(suite: &'a SuiteReport, index: usize) -> Self {
        let report = suite.run(index);
        let ending = || Some(format!("it failed {}", report.symptom.as_ref()?).into());
        Self {
            test: &report.test,
            values: Values::of_row(&suite.model, &report.run.row),
            outcome: outcome_name(suite.outcome(index)),
            recorded: outcome_name(report.run.outcome),
            message: suite.message(index).map(Cow::from).or_else(ending),
            command: report.command.as_deref(),
        }
    }
}

/// An object keyed by parameter names, in the order of the parameters.
struct ByParameter<'a, T>(Vec<(&'a str, T)>);

/// One label for each parameter.
type Values<'a> = ByParameter<'a, &'a str>;
/// A list of labels for each parameter.
type Sets<'a> = ByParameter<'a, Vec<&'a str>>;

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

impl<'a> Sets<'a> {
    fn of(model: &'a Model, condition: &Condition) -> Self {
        let entry = |(column, values): &(usize, Vec<Value>)| {
            let parameter = &model.parameters()[*column];
            let labels = values.iter().map(|&value| parameter.label(value));
            (parameter.name(), labels.collect())
        };
        Self(condition.terms().iter().map(entry).collect())
    }
}

impl<T: Serialize> Serialize for ByParameter<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}
