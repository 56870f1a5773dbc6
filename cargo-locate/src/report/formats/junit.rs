//! The report as JUnit XML, for GitLab and Jenkins.

use std::collections::{BTreeSet, HashMap};

use la_runtime::diagnosis::Outcome;
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use crate::report::conditions::{describe, describe_row};
use crate::report::finding::Finding;
use crate::report::note::{Level, Note};
use crate::report::outline::Outline;
use crate::report::prose::Prose;
use crate::report::symptom::Symptom;
use crate::report::text::{self, Room};
use crate::report::{FailedTest, Report, repository, wording};
use crate::terminal::escape;

/// GitLab takes 30 MB, so the more rows fail, the less of each message is kept.
const MESSAGE_BYTES_IN_ALL: usize = 4 << 20;
/// For the same reason, only this many cases of a suite repeat the whole diagnosis.
const EXPLAINED_CASES: usize = 100;
/// The most cases for groups that no row shows.
const FOLLOW_UP_CASES: usize = 10;
const NAME_COLUMNS: usize = 400;
const OWN_SUITE: &str = "cargo locate";

pub fn render(report: &Report) -> String {
    let runs = report.suites.iter().flat_map(|suite| suite.runs());
    let messages = runs.filter(|(_, run)| run.message.is_some()).count();
    let share = MESSAGE_BYTES_IN_ALL / (messages + report.failed_tests.len()).max(1);
    let columns = (share / 4).clamp(80, 400);
    let mut writer = Writer {
        room: Room {
            lines: (share / columns).clamp(4, 100),
            columns,
        },
        suite_names: Names::default(),
        case_names: Names::default(),
    };
    let mut junit = quick_junit::Report::new(OWN_SUITE);
    for suite in &report.suites {
        let file = suite.location.as_ref().map(|at| &at.file);
        let file = file.map(|file| repository::path_of(file, report.workspace.as_deref()));
        junit.add_test_suite(writer.suite(&Outline::new(suite), file.as_deref()));
    }
    junit.add_test_suites(writer.outside_suites(report));
    escape::markup(&junit.to_string().expect("a string can always be written"))
}

/// Numbers the repeats among names, since GitLab keeps only the first test of a name.
#[derive(Default)]
struct Names(HashMap<String, usize>);

impl Names {
    fn unique(&mut self, name: &str) -> String {
        let mut name = text::line(name, NAME_COLUMNS);
        while let Some(uses) = self.0.get_mut(&name) {
            *uses += 1;
            name = format!("{name} ({uses})");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}

struct Writer {
    /// For each message.
    room: Room,
    suite_names: Names,
    case_names: Names,
}

impl Writer {
    fn suite(&mut self, outline: &Outline, file: Option<&str>) -> TestSuite {
        let suite = outline.suite;
        let path = [&suite.package, &suite.target].into_iter().flatten();
        let path: Vec<&str> = path.chain([&suite.name]).map(String::as_str).collect();
        let mut junit = TestSuite::new(self.suite_names.unique(&path.join("::")));

        let unseen = suite.symptoms().flat_map(Symptom::groups_in_no_row);
        let examples = unseen.map(|group| group.example).take(FOLLOW_UP_CASES);
        let runs: BTreeSet<usize> = (0..suite.rows.len()).chain(examples).collect();
        for run in runs {
            let in_full = junit.failures + junit.errors < EXPLAINED_CASES;
            let status = self.status(outline, run, in_full);
            self.add(&mut junit, &suite.run(run).test, file, status);
        }
        for known in &suite.known {
            let note = wording::on_known(suite, known);
            let status = if known.is_outdated() {
                problem(
                    NonSuccessKind::Failure,
                    "outdated rule",
                    note.text.plain(),
                    note.body(),
                )
            } else {
                skipped(&note.plain())
            };
            let name = format!("{}::known: {}", suite.name, known.reason);
            self.add(&mut junit, &name, file, status);
        }
        // Skipped rows and stale passes look green, so the verdict needs a case of its own.
        if !outline.passed() && junit.failures + junit.errors == 0 {
            let (label, body) = (outline.status.label(), self.explanation(outline, |_| true));
            let status = problem(NonSuccessKind::Error, label, outline.title(), body);
            let name = format!("{}::diagnosis", suite.name);
            self.add(&mut junit, &name, file, status);
        }
        add_notes(&mut junit, &outline.notes);
        if outline.passed() && suite.has_run_beyond_rows() {
            junit.set_system_out(format!("ran {}", wording::coverage(suite).plain()));
        }
        junit
    }

    /// A suite for what belongs to no other.
    fn outside_suites(&mut self, report: &Report) -> Option<TestSuite> {
        let mut junit = TestSuite::new(self.suite_names.unique(OWN_SUITE));
        for test in &report.failed_tests {
            junit.add_test_case(self.failed_test(test));
        }
        let mut notes: Vec<Note> = Vec::new();
        for note in wording::on_report(report) {
            let kind = match note.level {
                Level::Error => NonSuccessKind::Failure,
                Level::Incomplete => NonSuccessKind::Error,
                _ => {
                    notes.push(note);
                    continue;
                }
            };
            let status = problem(kind, note.level.name(), note.text.plain(), note.body());
            self.add(&mut junit, &note.text.plain(), None, status);
        }
        add_notes(&mut junit, &notes);
        (junit.tests > 0 || !notes.is_empty()).then_some(junit)
    }

    fn failed_test(&mut self, test: &FailedTest) -> TestCase {
        let summary = text::line(&test.summary(), NAME_COLUMNS);
        let message = test.message.as_deref();
        let body = message.map_or_else(|| summary.clone(), |it| self.excerpt(it));
        let status = problem(NonSuccessKind::Failure, "failed", summary, body);
        let mut case = TestCase::new(self.case_names.unique(&test.name), status);
        let class = test.target.as_deref().unwrap_or(OWN_SUITE);
        case.set_classname(text::line(class, NAME_COLUMNS));
        case
    }

    fn add(
        &mut self,
        suite: &mut TestSuite,
        name: &str,
        file: Option<&str>,
        status: TestCaseStatus,
    ) {
        let mut case = TestCase::new(self.case_names.unique(name), status);
        case.set_classname(suite.name.clone());
        if let Some(file) = file {
            case.extra
                .insert("file".into(), text::line(file, 1000).into());
        }
        suite.add_test_case(case);
    }

    fn status(&self, outline: &Outline, index: usize, in_full: bool) -> TestCaseStatus {
        let suite = outline.suite;
        let (outcome, said) = (suite.outcome(index), suite.message(index));
        let (word, ending) = (wording::outcome(outcome), wording::ending(outcome));
        if let Some(known) = suite.known_of(index) {
            return skipped(&format!("known: {}", known.reason));
        }
        let kind = match outcome {
            Outcome::Passed => return TestCaseStatus::success(),
            Outcome::Failed => NonSuccessKind::Failure,
            Outcome::Flaky | Outcome::Unfinished => NonSuccessKind::Error,
            _ => return skipped(said.unwrap_or(ending)),
        };
        let (label, message) = if outcome == Outcome::Failed {
            (outline.status.label(), title(outline, index))
        } else {
            (word, format!("{word}: it {ending}"))
        };
        // GitLab shows only the body, so it repeats the message.
        let is_its_own = |finding: &Finding| {
            outcome == Outcome::Flaky || finding.symptom.is_some_and(|it| it.includes(index))
        };
        let mut parts = vec![if in_full {
            self.explanation(outline, is_its_own)
        } else {
            message.clone()
        }];
        let (run, name) = (suite.run(index), wording::run_name(suite, index).plain());
        let values = describe_row(suite, &run.run.row).plain();
        parts.push(format!("{name} {ending} with {values}"));
        parts.extend(said.map(|message| self.excerpt(message)));
        parts.extend(run.command.as_ref().map(|it| Prose::command(it).plain()));
        problem(kind, label, message, parts.join("\n\n"))
    }

    /// The diagnosis, with the findings that `is_wanted`.
    fn explanation(&self, outline: &Outline, is_wanted: impl Fn(&Finding) -> bool) -> String {
        let mut lines = outline.lines(self.room.shared_by(2), is_wanted);
        lines.push(String::new());
        lines.extend(outline.notes.iter().map(Note::plain));
        lines.join("\n").trim_end().to_owned()
    }

    fn excerpt(&self, message: &str) -> String {
        text::excerpt(message, self.room).join("\n")
    }
}

/// Why the run at `index` failed, in one line: the exact group that it is in, or else the gist.
fn title(outline: &Outline, index: usize) -> String {
    let (suite, row) = (outline.suite, &outline.suite.run(index).run.row);
    let symptoms = suite.unintended_symptoms().into_iter();
    let mut groups = symptoms
        .filter(|it| it.includes(index))
        .flat_map(Symptom::groups);
    match groups.find(|group| group.is_exact() && group.rule.matches(row)) {
        Some(group) if outline.status.is_established() => {
            let rule = describe(suite, &group.rule).plain();
            format!("fault {}: {rule}", wording::certainty(group.certainty))
        }
        _ => outline.title(),
    }
}

fn skipped(reason: &str) -> TestCaseStatus {
    let mut status = TestCaseStatus::skipped();
    status.set_message(text::line(reason, NAME_COLUMNS));
    status
}

fn problem(kind: NonSuccessKind, label: &str, message: String, body: String) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(kind);
    status
        .set_type(label)
        .set_message(message)
        .set_description(body);
    status
}

fn add_notes(suite: &mut TestSuite, notes: &[Note]) {
    if !notes.is_empty() {
        let lines: Vec<String> = notes.iter().map(Note::plain).collect();
        suite.set_system_err(lines.join("\n"));
    }
}
