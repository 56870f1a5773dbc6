//! What a report tells people about a suite, and in what order. Formats only lay it out.

use la_runtime::diagnosis::{Cause, Verdict};

use super::finding::Finding;
use super::note::{Level, Note};
use super::status::Status;
use super::{Report, Subject, SuiteReport, advice, caveats, wording};
use crate::exit::Exit;

/// The most causes that get a finding each. Any others share one.
const SEPARATE_CAUSES: usize = 4;

/// A suite, told for people.
#[derive(Debug)]
pub struct Outline<'a> {
    pub suite: &'a SuiteReport,
    /// Usually one. A suite that passed has none.
    pub findings: Vec<Finding<'a>>,
    /// What holds for all the findings.
    pub notes: Vec<Note>,
}

impl<'a> Outline<'a> {
    /// Every suite: those that failed, then those that are incomplete, then those that passed.
    pub fn all(report: &'a Report) -> Vec<Self> {
        let mut outlines: Vec<Self> = report.suites.iter().map(Self::new).collect();
        outlines.sort_by_key(|outline| match outline.suite.exit() {
            Exit::Success => 2,
            Exit::Incomplete => 1,
            Exit::Failed | Exit::BadInput => 0,
        });
        outlines
    }

    pub fn new(suite: &'a SuiteReport) -> Self {
        let findings = findings(suite);
        let mut notes: Vec<Note> = Vec::new();
        if suite.verdict() == Verdict::Incomplete
            && findings.iter().all(|it| it.status != Status::Incomplete)
        {
            notes.extend(caveats::what_is_missing(suite).map(|it| Level::Incomplete.says(it)));
        }
        notes.extend(caveats::on_skips(suite));
        notes.extend(suite.notes.iter().map(|each| Level::Note.relays(each)));
        notes.extend(advice::on_suite(suite));
        notes.extend(suite.stale_warning().map(|it| Level::Warning.relays(&it)));
        notes.extend(suite.warnings.iter().map(|it| Level::Warning.relays(it)));
        Self {
            suite,
            findings,
            notes,
        }
    }

    pub fn passed(&self) -> bool {
        self.findings.is_empty()
    }
}

/// What belongs to no suite, the gravest first.
pub fn outside_suites(report: &Report) -> Vec<Note> {
    [wording::on_failed_tests(report), wording::on_report(report)].concat()
}

fn findings(suite: &SuiteReport) -> Vec<Finding<'_>> {
    if suite.verdict() == Verdict::Passed {
        return Vec::new();
    }
    let causes = suite.unintended_causes();

    // Each cause of a broken build is usually a mistake of its own, with its own error. A test's
    // causes are more often the cases of one bug, and are clearest side by side.
    let tells_apart = suite.subject == Subject::Features
        && Status::of(suite, &causes).is_established()
        && !suite.tells_what_passes();
    let separate = match causes.len() {
        all if tells_apart => all.min(SEPARATE_CAUSES),
        _ => 0,
    };
    let mut groups: Vec<&[&Cause]> = causes[..separate].chunks(1).collect();
    if separate < causes.len() || (causes.is_empty() && suite.intended.is_empty()) {
        groups.push(&causes[separate..]);
    }
    let intended = suite.intended.iter();
    let groups = groups.into_iter().enumerate();
    groups
        .map(|(place, group)| Finding::of_causes(suite, group, place == 0))
        .chain(intended.map(|failure| Finding::of_intended(suite, failure)))
        .collect()
}
