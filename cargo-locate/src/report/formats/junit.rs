//! The report as JUnit XML, for GitLab and Jenkins.

use std::collections::HashMap;

use la_runtime::diagnosis::Outcome;

use super::markup::{Attributes, Markup};
use crate::report::Report;
use crate::report::note::{Level, Remark};
use crate::report::outline::{Account, Finding};
use crate::report::pattern::describe_row;
use crate::report::text::{self, Room};
use crate::report::wording;

/// GitLab takes 30 MB, so the more rows fail, the less of each message is kept.
const MESSAGE_BYTES_IN_ALL: usize = 4 << 20;
const NAME_COLUMNS: usize = 400;
const OWN_SUITE: &str = "cargo locate";

struct Suite {
    name: String,
    file: Option<String>,
    cases: Vec<Case>,
    warnings: Vec<String>,
}

struct Case {
    name: String,
    problem: Option<Problem>,
}

struct Problem {
    element: &'static str,
    kind: &'static str,
    message: String,
    /// GitLab shows only this, so it repeats the message.
    body: String,
}

const FAILURE: &str = "failure";
const ERROR: &str = "error";
const SKIPPED: &str = "skipped";

pub fn render(report: &Report) -> String {
    let runs = report.suites.iter().flat_map(|suite| suite.runs());
    let share = MESSAGE_BYTES_IN_ALL / runs.filter(|(_, run)| run.message.is_some()).count().max(1);
    let columns = (share / 4).clamp(80, 400);
    let room = Room {
        lines: (share / columns).clamp(4, 100),
        columns,
    };

    let accounts = report.suites.iter().map(Account::new);
    let mut suites: Vec<Suite> = accounts.map(|account| Suite::new(&account, room)).collect();
    suites.extend(Suite::outside(report));
    make_unique(suites.iter_mut().map(|suite| &mut suite.name));
    let cases = suites.iter_mut().flat_map(|suite| &mut suite.cases);
    make_unique(cases.map(|case| &mut case.name));

    let mut xml = Markup::default();
    xml.raw("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    let cases = suites.iter().flat_map(|suite| &suite.cases);
    counted(&mut xml, "testsuites", OWN_SUITE, cases, |xml| {
        suites.iter().for_each(|suite| suite.write(xml));
    });
    xml.finish()
}

/// Numbers the repeats among `names`, since GitLab keeps only the first test of a name.
fn make_unique<'a>(names: impl Iterator<Item = &'a mut String>) {
    let mut uses: HashMap<String, usize> = HashMap::new();
    for name in names {
        while let Some(number) = uses.get_mut(name) {
            *number += 1;
            *name = format!("{name} ({number})");
        }
        uses.insert(name.clone(), 1);
    }
}

fn counted<'a>(
    xml: &mut Markup,
    tag: &'static str,
    name: &str,
    cases: impl Iterator<Item = &'a Case> + Clone,
    content: impl FnOnce(&mut Markup),
) {
    let number_of = |element: &str| {
        let problems = cases.clone().flat_map(|case| &case.problem);
        problems
            .filter(|problem| problem.element == element)
            .count()
            .to_string()
    };
    let attributes: Attributes = &[
        ("name", name),
        ("tests", &cases.clone().count().to_string()),
        ("failures", &number_of(FAILURE)),
        ("errors", &number_of(ERROR)),
        ("skipped", &number_of(SKIPPED)),
    ];
    xml.block(tag, attributes, |xml| {
        xml.raw("\n");
        content(xml);
    });
}

impl Suite {
    fn new(account: &Account, room: Room) -> Self {
        let suite = account.suite;
        // A fault that no row holds is shown by its follow-up.
        let mut runs: Vec<usize> = (0..suite.rows.len()).collect();
        for finding in &account.findings {
            if !runs.iter().any(|&run| is_blamed(account, finding, run)) {
                runs.extend(finding.witness.filter(|run| *run >= suite.rows.len()));
            }
        }
        let mut cases: Vec<Case> = runs
            .iter()
            .map(|&run| Case::of_run(account, run, room))
            .collect();
        // Skipped rows and stale passes look green, so the verdict needs a case of its own.
        let is_red = |case: &Case| case.problem.as_ref().is_some_and(|p| p.element != SKIPPED);
        if let Some(finding) = account
            .findings
            .first()
            .filter(|_| !cases.iter().any(is_red))
        {
            cases.push(Case {
                name: text::line(&format!("{}::diagnosis", suite.name), NAME_COLUMNS),
                problem: Some(Problem {
                    element: ERROR,
                    kind: finding.label,
                    message: finding.title(),
                    body: explain(account, &[finding]),
                }),
            });
        }
        let path = [
            suite.package.as_ref(),
            suite.target.as_ref(),
            Some(&suite.name),
        ];
        let path: Vec<&str> = path.into_iter().flatten().map(String::as_str).collect();
        let warnings = account
            .remarks
            .iter()
            .filter(|each| each.level == Level::Warning);
        Self {
            name: text::line(&path.join("::"), NAME_COLUMNS),
            file: suite.location.as_ref().map(|at| text::line(&at.file, 1000)),
            cases,
            warnings: warnings.map(Remark::plain).collect(),
        }
    }

    /// A suite for what belongs to no other.
    fn outside(report: &Report) -> Option<Self> {
        let (warnings, problems): (Vec<Remark>, Vec<Remark>) = wording::on_report(report)
            .into_iter()
            .partition(|each| matches!(each.level, Level::Warning | Level::Note));
        let case = |remark: &Remark| Case {
            name: text::line(&remark.text.plain(), NAME_COLUMNS),
            problem: Some(Problem {
                element: if remark.level == Level::Error {
                    FAILURE
                } else {
                    ERROR
                },
                kind: remark.level.name(),
                message: remark.text.plain(),
                body: remark.body(),
            }),
        };
        (!warnings.is_empty() || !problems.is_empty()).then(|| Self {
            name: OWN_SUITE.to_owned(),
            file: None,
            cases: problems.iter().map(case).collect(),
            warnings: warnings.iter().map(Remark::plain).collect(),
        })
    }

    fn write(&self, xml: &mut Markup) {
        counted(xml, "testsuite", &self.name, self.cases.iter(), |xml| {
            for case in &self.cases {
                let mut attributes = vec![("name", case.name.as_str()), ("classname", &self.name)];
                attributes.extend(self.file.as_deref().map(|file| ("file", file)));
                xml.block("testcase", &attributes, |xml| {
                    if let Some(Problem {
                        element,
                        kind,
                        message,
                        body,
                    }) = &case.problem
                    {
                        let attributes = [("message", message.as_str()), ("type", kind)];
                        let known = if *element == SKIPPED { 1 } else { 2 };
                        xml.leaf(element, &attributes[..known], body);
                    }
                });
            }
            if !self.warnings.is_empty() {
                xml.block("system-err", &[], |xml| xml.text(&self.warnings.join("\n")));
            }
        });
    }
}

impl Case {
    fn of_run(account: &Account, index: usize, room: Room) -> Self {
        let report = account.suite.run(index);
        Self {
            name: text::line(&report.test, NAME_COLUMNS),
            problem: match account.suite.outcome(index) {
                Outcome::Passed => None,
                Outcome::Failed | Outcome::Flaky | Outcome::Unfinished => {
                    Some(Problem::of_run(account, index, room))
                }
                outcome => Some(Problem {
                    element: SKIPPED,
                    kind: SKIPPED,
                    message: wording::ending(outcome).to_owned(),
                    body: String::new(),
                }),
            },
        }
    }
}

impl Problem {
    fn of_run(account: &Account, index: usize, room: Room) -> Self {
        let report = account.suite.run(index);
        let outcome = account.suite.outcome(index);
        let findings = account.findings.iter();
        let findings: Vec<&Finding> = findings
            .filter(|each| is_blamed(account, each, index))
            .collect();
        let (word, ending) = (wording::outcome(outcome), wording::ending(outcome));
        let (element, kind, message) = match findings.first() {
            Some(first) if outcome == Outcome::Failed => {
                let titles: Vec<String> = findings.iter().map(|each| each.title()).collect();
                (FAILURE, first.label, titles.join("; "))
            }
            None if outcome == Outcome::Failed => (FAILURE, word, word.to_owned()),
            _ => (
                ERROR,
                word,
                format!("{word}: this row {ending}, so it is no evidence"),
            ),
        };
        let values = describe_row(account.suite, &report.run.row).plain();
        let mut parts = vec![
            if findings.is_empty() {
                message.clone()
            } else {
                explain(account, &findings)
            },
            format!("this row {ending}: {values}"),
        ];
        parts.extend(
            account
                .suite
                .message(index)
                .map(|each| text::excerpt(each, room).join("\n")),
        );
        parts.extend(wording::rerun(account.suite, index).map(|remark| remark.plain()));
        Self {
            element,
            kind,
            message,
            body: parts.join("\n\n"),
        }
    }
}

/// Whether `finding` accounts for the run at `index`.
fn is_blamed(account: &Account, finding: &Finding, index: usize) -> bool {
    let (row, outcome) = (
        &account.suite.run(index).run.row,
        account.suite.outcome(index),
    );
    match &finding.pattern {
        Some(pattern) => outcome == Outcome::Failed && pattern.is_in(row),
        None => !matches!(outcome, Outcome::Passed | Outcome::NotRun),
    }
}

/// The findings with their caveats. Each case has a command of its own.
fn explain(account: &Account, findings: &[&Finding]) -> String {
    let mut lines: Vec<String> = Vec::new();
    for finding in findings {
        lines.push(finding.title());
        let notes = finding
            .remarks
            .iter()
            .filter(|each| each.level != Level::Help);
        lines.extend(notes.map(Remark::plain));
    }
    lines.extend(account.remarks.iter().map(Remark::plain));
    lines.join("\n")
}
