//! What a report tells people about a suite, and in what order. Formats only lay it out.

use std::collections::BTreeSet;

use la_runtime::diagnosis::{Outcome, Run, Verdict};

use super::note::Remark;
use super::pattern::Pattern;
use super::prose::{Prose, prose};
use super::wording;
use super::{Report, Subject, SuiteReport, text};
use crate::exit::Exit;

/// The most runs of one kind that a finding lists.
const LISTED_RUNS: usize = 8;

/// A suite, told for people.
#[derive(Debug)]
pub struct Account<'a> {
    pub suite: &'a SuiteReport,
    /// One for each fault, or else one for the verdict. A suite that passed has none.
    pub findings: Vec<Finding<'a>>,
    /// What holds for all the findings.
    pub remarks: Vec<Remark>,
}

/// One thing that is wrong. Runs are counted through the rows and then the follow-ups.
#[derive(Debug)]
pub struct Finding<'a> {
    /// The verdict, in a word or two.
    pub label: &'static str,
    pub headline: Prose,
    pub pattern: Option<Pattern<'a>>,
    /// The run whose message and command are given.
    pub witness: Option<usize>,
    /// The runs that show it.
    pub runs: Vec<usize>,
    /// How many more there are.
    pub unlisted: usize,
    pub remarks: Vec<Remark>,
}

impl<'a> Account<'a> {
    /// Every suite: those that failed, then those that are incomplete, then those that passed.
    pub fn all(report: &'a Report) -> Vec<Self> {
        let mut accounts: Vec<Self> = report.suites.iter().map(Self::new).collect();
        accounts.sort_by_key(|account| match account.suite.exit() {
            Exit::Success => 2,
            Exit::Incomplete => 1,
            Exit::Failed | Exit::BadInput => 0,
        });
        accounts
    }

    pub fn new(suite: &'a SuiteReport) -> Self {
        let faults = &suite.diagnosis.faults;
        let findings = match suite.verdict() {
            Verdict::Passed => Vec::new(),
            _ if faults.is_empty() => vec![Finding::of_verdict(suite)],
            _ => {
                let patterns = Pattern::merge(suite, faults).into_iter();
                patterns
                    .map(|each| Finding::of_fault(suite, each))
                    .collect()
            }
        };
        Self {
            suite,
            findings,
            remarks: wording::on_suite(suite),
        }
    }

    pub fn passed(&self) -> bool {
        self.findings.is_empty()
    }
}

impl<'a> Finding<'a> {
    fn of_fault(suite: &SuiteReport, pattern: Pattern<'a>) -> Self {
        let shows_it = |run: &Run| run.outcome == Outcome::Failed && pattern.is_in(&run.row);
        let runs = suite.runs().filter(|(_, report)| shows_it(&report.run));
        let failing: Vec<usize> = runs.map(|(index, _)| index).collect();
        let witness = clearest(suite, &failing);
        let evidence = pattern.faults.iter().flat_map(|fault| &fault.evidence);
        let passing: BTreeSet<usize> = evidence
            .flat_map(|evidence| evidence.necessary.iter().map(|&(_, run)| run))
            .collect();

        let mut remarks = wording::on_fault(suite, &pattern, failing.len(), &passing);
        remarks.extend(witness.and_then(|run| wording::reproduce(suite, run)));
        let mut runs = first_few(&failing, witness);
        let unlisted = failing.len() - runs.len() + passing.len().saturating_sub(LISTED_RUNS);
        runs.extend(passing.into_iter().take(LISTED_RUNS));
        Self {
            label: wording::label(suite.verdict()),
            headline: pattern.describe(suite),
            pattern: Some(pattern),
            witness,
            runs,
            unlisted,
            remarks,
        }
    }

    fn of_verdict(suite: &SuiteReport) -> Self {
        let ended = |outcome: Outcome| -> Vec<usize> { suite.runs_that(outcome).collect() };
        let suspects = [Outcome::Failed, Outcome::Unfinished, Outcome::Flaky].map(ended);
        let witness = suspects.iter().find_map(|runs| clearest(suite, runs));

        let mut kinds: Vec<Vec<usize>> = Vec::new();
        if suite.verdict() != Verdict::AlwaysFails {
            kinds.extend(suspects);
            kinds.extend([
                ended(Outcome::NotRun),
                suite
                    .diagnosis
                    .disallowed
                    .iter()
                    .copied()
                    .filter(|&run| suite.has_run(run))
                    .collect(),
            ]);
        }
        let runs = kinds.iter().flat_map(|runs| first_few(runs, witness));
        let runs: BTreeSet<usize> = runs.collect();
        let all: BTreeSet<usize> = kinds.into_iter().flatten().collect();

        let mut remarks = wording::on_verdict(suite);
        remarks.extend(witness.and_then(|run| wording::rerun(suite, run)));
        Self {
            label: wording::label(suite.verdict()),
            headline: wording::headline(suite),
            pattern: None,
            witness,
            unlisted: all.len() - runs.len(),
            runs: runs.into_iter().collect(),
            remarks,
        }
    }

    /// The label and the headline, as plain text.
    pub fn title(&self) -> String {
        format!("{}: {}", self.label, self.headline.plain())
    }

    /// The witness's message, after the words that introduce it.
    pub fn message(&self, suite: &SuiteReport, room: text::Room) -> Option<(Prose, Vec<String>)> {
        let index = self.witness?;
        let lines = text::excerpt(suite.message(index)?, room);
        let ending = wording::ending(suite.outcome(index));
        let introduction = prose!("{} {ending}", wording::run_name(suite, index));
        (!lines.is_empty()).then_some((introduction, lines))
    }
}

/// The first few of `runs`, and `witness` if it is among them.
fn first_few(runs: &[usize], witness: Option<usize>) -> Vec<usize> {
    let mut few = runs[..runs.len().min(LISTED_RUNS)].to_vec();
    if let Some(witness) = witness.filter(|run| runs.contains(run) && !few.contains(run)) {
        few[LISTED_RUNS - 1] = witness;
    }
    few
}

/// The one of `runs` that shows a failure best. Where it holds two faults, its message may be the
/// other one's.
fn clearest(suite: &SuiteReport, runs: &[usize]) -> Option<usize> {
    runs.iter().copied().min_by_key(|&index| {
        let run = suite.run(index);
        let faults = suite.diagnosis.faults.iter();
        let held = faults.filter(|fault| fault.interaction.is_in(&run.run.row));
        let length = match suite.subject {
            Subject::Features => run.command.as_ref().map_or(usize::MAX, String::len),
            _ => 0,
        };
        (held.count(), suite.message(index).is_none(), length)
    })
}
