//! What a report tells people about a suite, and in what order. Formats only lay it out.

use la_runtime::Rule;
use la_runtime::diagnosis::{Outcome, Verdict};

use super::conditions::describe;
use super::facts::{self, Fact};
use super::finding::{self, Finding};
use super::note::{Level, Note};
use super::prose::{Prose, prose};
use super::status::Status;
use super::symptom::Symptom;
use super::text::Room;
use super::{Report, Subject, SuiteReport, advice, caveats, groups, leads, wording};
use crate::exit::Exit;

/// The most symptoms of a suite that are told in full. Any others get a rule and a command.
const FULL_FINDINGS: usize = 4;

/// A suite, told for people.
#[derive(Debug)]
pub struct Outline<'a> {
    pub suite: &'a SuiteReport,
    pub status: Status,
    pub headline: Prose,
    /// The headline for a place that has the suite's name already, and no room for its findings.
    pub gist: Prose,
    /// What holds for the whole suite.
    pub facts: Vec<Fact>,
    /// One for each way in which it fails.
    pub findings: Vec<Finding<'a>>,
    /// Caveats, known failures and rules to paste.
    pub notes: Vec<Note>,
    /// Other suites that fail only where this one does, and so have no outline of their own.
    pub companions: Vec<&'a SuiteReport>,
}

impl<'a> Outline<'a> {
    /// Every suite: those that failed, then those that are incomplete, then those that passed.
    /// A place in the code at which several fail is told once.
    pub fn all(report: &'a Report) -> Vec<Self> {
        let mut suites: Vec<&SuiteReport> = report.suites.iter().collect();
        suites.sort_by_key(|suite| match suite.exit() {
            Exit::Success => 2,
            Exit::Incomplete => 1,
            Exit::Failed | Exit::BadInput => 0,
        });
        let mut outlines: Vec<Self> = Vec::new();
        for suite in suites {
            let outline = Self::new(suite).without_repeats(&mut outlines);
            outlines.extend(outline);
        }
        if let Some(first) = outlines.iter_mut().find(|it| leads::are_missing(it.suite)) {
            first.notes.push(leads::hint());
        }
        outlines
    }

    pub fn new(suite: &'a SuiteReport) -> Self {
        let status = Status::of(suite);
        let (headline, gist) = headline(suite, status);
        let mut outline = Self {
            suite,
            status,
            headline,
            gist,
            facts: Vec::new(),
            findings: Vec::new(),
            notes: notes(suite, status),
            companions: Vec::new(),
        };
        if suite.verdict() != Verdict::Passed {
            outline.facts = suite_facts(suite, status);
            outline.findings = findings(suite);
        }
        outline
    }

    pub fn passed(&self) -> bool {
        self.status == Status::Passed
    }

    /// The label and the gist, as plain text.
    pub fn title(&self) -> String {
        format!("{}: {}", self.status.label(), self.gist.plain())
    }

    /// The suite's name and its tally, with how much fails if the headline does not say.
    pub fn byline(&self) -> Prose {
        let suite = self.suite;
        let (name, tally) = (wording::suite_name(suite), wording::tally(suite));
        if groups::sole(suite).is_some() && suite.has_run_beyond_rows() && !suite.is_flaky() {
            let name = match suite.subject {
                Subject::Features => wording::what_fails(suite),
                _ => name,
            };
            prose!("{name} {}; {tally}", wording::extent(suite))
        } else {
            prose!("{name}: {tally}")
        }
    }

    /// The findings that `is_wanted` and the facts above them, as plain text.
    pub fn lines(&self, room: Room, is_wanted: impl Fn(&Finding) -> bool) -> Vec<String> {
        let indented = |line: String| format!("   {line}");
        let mut lines = vec![format!(
            "{}: {}",
            self.status.label(),
            self.headline.plain()
        )];
        lines.push(indented(self.byline().plain()));
        lines.extend(facts::lines(&self.facts).into_iter().map(indented));
        for finding in self.findings.iter().filter(|finding| is_wanted(finding)) {
            lines.extend([String::new(), finding.title.plain()]);
            lines.extend(finding.body(room).into_iter().map(indented));
        }
        lines
    }

    /// Adds this suite to each finding among `earlier` that has the site of one of its own. It keeps
    /// an outline only if it has more to tell.
    fn without_repeats(mut self, earlier: &mut [Self]) -> Option<Self> {
        let suite = self.suite;
        let mut hosts: Vec<usize> = Vec::new();
        for finding in &mut self.findings {
            let Some(symptom) = finding.symptom else {
                continue;
            };
            let told = earlier.iter_mut().enumerate().find_map(|(place, outline)| {
                let mut findings = outline.findings.iter_mut();
                let told = findings.find(|it| it.symptom.is_some_and(|it| share_site(it, symptom)));
                Some((place, outline.suite, told?))
            });
            if let Some((place, host, told)) = told {
                let text = prose!("{}: {}", wording::suite_name(suite), groups::gist(symptom));
                let fact = Fact::new("also fails", text).with_detail(groups::extent(symptom));
                told.facts.push(fact);
                finding.shorten_to([Fact::new("told under", wording::suite_name(host))]);
                hosts.push(place);
            }
        }
        if hosts.is_empty() || hosts.len() < self.findings.len() {
            return Some(self);
        }
        let (host, name) = (&mut earlier[hosts[0]], wording::suite_name(suite));
        for mut note in self.notes {
            note.text = prose!("{name}: {}", note.text);
            host.notes.push(note);
        }
        host.companions.push(suite);
        None
    }
}

fn share_site(one: Symptom, other: Symptom) -> bool {
    let site = one.site().filter(|site| !site.is_in_std());
    site.is_some() && site == other.site()
}

/// What belongs to no suite, the gravest first.
pub fn outside_suites(report: &Report) -> Vec<Note> {
    [wording::on_failed_tests(report), wording::on_report(report)].concat()
}

/// The headline, and the gist.
fn headline(suite: &SuiteReport, status: Status) -> (Prose, Prose) {
    let (subject, extent) = (wording::what_fails(suite), wording::extent(suite));
    let same = |text: Prose| (text.clone(), text);
    let with_subject = |gist: Prose| (prose!("{subject} {gist}"), gist);
    if let Some(group) = groups::sole(suite) {
        return same(describe(suite, &group.rule));
    }
    match (status, &suite.unintended_symptoms()[..]) {
        (Status::Passed, _) => same(wording::on_pass(suite)),
        (Status::Outdated, _) => with_subject(prose!("passes where it is expected to fail")),
        (Status::Intended, _) => same(Prose::message(&suite.intended[0].headline)),
        (Status::Incomplete, _) => same(
            caveats::what_is_missing(suite)
                .unwrap_or_else(|| prose!("the outcomes are not enough for a verdict")),
        ),
        (Status::AlwaysFails, _) => with_subject(prose!(
            "{extent}, so the cause is probably not in the {}",
            suite.vocabulary().parameters
        )),
        (Status::Ambiguous, _) => with_subject(prose!("{extent}, and it is not yet clear why")),
        (_, &[only]) if only.needed() != Rule::default() => (
            prose!("{subject} {extent}"),
            prose!("{extent}, always with {}", describe(suite, &only.needed())),
        ),
        _ => match suite.diagnosis.accounts.len() {
            ways @ 2.. => with_subject(prose!("{extent}, in {ways} ways")),
            _ => with_subject(extent),
        },
    }
}

fn suite_facts(suite: &SuiteReport, status: Status) -> Vec<Fact> {
    let step = advice::how_to_settle(suite, status);
    let mut facts: Vec<Fact> = Vec::new();
    facts.extend(step.map(|step| Fact::new("to settle it", step)));
    facts.extend(caveats::undecided_rows(suite));
    if status.is_established() {
        facts.extend(caveats::elsewhere(suite));
    }
    let is_total_given = suite.diagnosis.coverage.exhaustive && status != Status::Incomplete;
    if suite.has_run_beyond_rows() && !is_total_given {
        facts.push(Fact::new("ran", wording::coverage(suite)));
    }
    facts
}

fn findings(suite: &SuiteReport) -> Vec<Finding<'_>> {
    let mut symptoms: Vec<Symptom> = suite.symptoms().collect();
    if symptoms.is_empty() {
        let outcomes = [Outcome::Failed, Outcome::Unfinished, Outcome::Flaky];
        let run = outcomes.iter().find_map(|&it| suite.runs_that(it).next());
        return run
            .map(|run| Finding::of_run(suite, run))
            .into_iter()
            .collect();
    }
    symptoms.sort_by_key(|symptom| symptom.is_intended());
    // One rule answers for every `compile_error!`, so a few of them are enough.
    symptoms.truncate(suite.unintended_symptoms().len() + FULL_FINDINGS);
    let mut findings: Vec<Finding> = Vec::new();
    for (place, &symptom) in symptoms.iter().enumerate() {
        let mut finding = Finding::of_symptom(symptom);
        if symptom.is_intended() {
            // Its rule is its remedy.
            finding.shorten_to([]);
        } else if place >= FULL_FINDINGS {
            let command = finding::command(suite, finding.example);
            finding.shorten_to([Fact::new("in short", groups::gist(symptom))]);
            finding.facts.extend(command);
        }
        if symptoms.len() > 1 {
            let extent = groups::extent(symptom);
            finding.title = prose!("{}. {}  ({extent})", place + 1, finding.title);
        }
        findings.push(finding);
    }
    findings
}

fn notes(suite: &SuiteReport, status: Status) -> Vec<Note> {
    let mut notes = caveats::on_diagnosis(suite, status);
    notes.extend(caveats::on_skips(suite));
    notes.extend(suite.known.iter().map(|it| wording::on_known(suite, it)));
    notes.extend(suite.notes.iter().map(|each| Level::Note.relays(each)));
    notes.extend(advice::on_suite(suite, status));
    notes.extend(suite.stale_warning().map(|it| Level::Warning.relays(&it)));
    notes.extend(suite.warnings.iter().map(|it| Level::Warning.relays(it)));
    notes
}
