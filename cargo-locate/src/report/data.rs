//! Everything that a report says, whatever its format and wherever the outcomes came from.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use la_runtime::diagnosis::{Cause, Certainty, Diagnosis, Investigation, Outcome, Run, Verdict};
use la_runtime::{Model, Row};

use super::known::KnownFailure;
use super::sample::Sample;
use crate::store::{Change, Location, Subject};
use crate::suspects::Leads;

/// The result of one command.
#[derive(Debug, Default)]
pub struct Report {
    pub suites: Vec<SuiteReport>,
    /// Outcomes that are missing or damaged outside any one suite, such as a lost shard.
    /// Each names its remedy, and keeps the command from succeeding.
    pub gaps: Vec<String>,
    /// Tests that failed and belong to no suite.
    pub failed_tests: Vec<FailedTest>,
    /// Failures that belong to no suite and have no test's name.
    pub other_failures: Vec<String>,
    /// Things to know that do not change the exit code.
    pub warnings: Vec<String>,
    /// Things to know that call for no action, such as records that were set aside.
    pub notes: Vec<String>,
    /// The folder from which each [`Location`] starts, where it is known.
    pub workspace: Option<PathBuf>,
}

/// An ordinary test that failed.
#[derive(Clone, Debug, Default, serde::Serialize)]
pub struct FailedTest {
    pub name: String,
    /// The test binary or target that holds it, as the harness names it.
    pub target: Option<String>,
    pub message: Option<String>,
}

impl FailedTest {
    /// A line that says which test failed.
    pub(super) fn summary(&self) -> String {
        match &self.target {
            Some(target) => format!("the test `{}` in `{target}` failed", self.name),
            None => format!("the test `{}` failed", self.name),
        }
    }
}

/// One model, its runs and their diagnosis.
#[derive(Debug)]
pub struct SuiteReport {
    pub subject: Subject,
    pub name: String,
    pub package: Option<String>,
    pub target: Option<String>,
    pub location: Option<Location>,
    pub model: Model,
    /// Whether the model is written in PICT's format, which rules to paste must then follow.
    pub is_pict: bool,
    pub strength: usize,
    pub rows: Vec<RunReport>,
    /// The follow-ups that a report may show, by their index among all the runs.
    pub(super) follow_ups: BTreeMap<usize, RunReport>,
    /// Those of them whose values both passed and failed.
    pub(super) flaky_follow_ups: BTreeSet<usize>,
    pub follow_up_count: usize,
    pub diagnosis: Diagnosis,
    /// Failures that the code asks for. People are told these in place of the causes behind them.
    pub intended: Vec<IntendedFailure>,
    /// The suite's `known` rules. Their failures are no part of the diagnosis.
    pub known: Vec<KnownFailure>,
    /// What `--lines` has found, if it has looked at the code as it is now.
    pub leads: Option<Leads>,
    /// The combinations most worth running next, where we cannot run them ourselves.
    pub next_rows: Vec<Row>,
    /// The shell line that confirms this diagnosis, where there is one.
    pub confirm_command: Option<String>,
    /// Whether the test says that no combination but its rows can run.
    pub rows_only: bool,
    /// What has changed since the run, if anything has. Reports say so themselves: add no warning.
    pub stale: Option<Change>,
    /// Whether a failure was seen, or may have been lost, whatever the diagnosis makes of the runs.
    pub may_have_failed: bool,
    pub warnings: Vec<String>,
    /// Things to know that call for no action, such as how the follow-ups were run.
    pub notes: Vec<String>,
}

/// Failures that the code asks for, as with `compile_error!`, and the rule that would avoid them.
#[derive(Clone, Debug)]
pub struct IntendedFailure {
    /// One line, with backticks around code.
    pub headline: String,
    /// The causes that it stands for, as places in [`Diagnosis::causes`].
    pub causes: Vec<usize>,
    /// The words that introduce the rule, such as "add this to `Cargo.toml`:".
    pub advice: String,
    /// The lines to paste.
    pub rule: String,
}

/// What a runner knows of a run, beyond its values and outcome.
#[derive(Clone, Debug, Default)]
pub struct RunDetails {
    /// The test's name, or another name for the run that is unique within its suite.
    pub name: String,
    /// Why it failed or was skipped, in its own words and never another run's.
    pub message: Option<String>,
    /// How it failed, as its runner put it: "at src/a.rs:7:5", "src/a.rs:7" or "exit code 1".
    pub symptom: Option<String>,
    /// A shell line that runs this combination again, already quoted.
    pub command: Option<String>,
}

/// A row or a follow-up, with its [`RunDetails`].
#[derive(Clone, Debug)]
pub struct RunReport {
    pub test: String,
    pub run: Run,
    pub message: Option<String>,
    pub symptom: Option<String>,
    pub command: Option<String>,
}

impl SuiteReport {
    /// Diagnoses `investigation`. The other fields start empty, for the caller to fill.
    ///
    /// `describe` gets a run with its index, which counts through the rows and then the follow-ups.
    /// It is asked in ascending order, for every row and for the few follow-ups that a report shows.
    pub fn new(
        subject: Subject,
        name: impl Into<String>,
        investigation: &Investigation,
        mut describe: impl FnMut(usize, &Run) -> RunDetails,
    ) -> Self {
        let diagnosis = investigation.diagnosis();
        let mut report = |index: usize| {
            let run = investigation.run(index);
            let RunDetails {
                name,
                message,
                symptom,
                command,
            } = describe(index, &run);
            RunReport {
                test: name,
                run,
                message,
                symptom,
                command,
            }
        };
        let rows = (0..investigation.row_count()).map(&mut report).collect();
        let sample = Sample::new(investigation, &diagnosis);
        let shown = sample.follow_ups.into_iter();
        let follow_ups = shown.map(|index| (index, report(index))).collect();
        Self {
            diagnosis,
            subject,
            name: name.into(),
            package: None,
            target: None,
            location: None,
            model: investigation.model().clone(),
            strength: investigation.strength(),
            rows,
            follow_ups,
            flaky_follow_ups: sample.flaky,
            follow_up_count: investigation.follow_up_count(),
            intended: Vec::new(),
            known: Vec::new(),
            leads: None,
            notes: Vec::new(),
            next_rows: Vec::new(),
            confirm_command: None,
            is_pict: false,
            rows_only: false,
            stale: None,
            may_have_failed: false,
            warnings: Vec::new(),
        }
    }

    /// The diagnosis's verdict, except that a stale pass says nothing of today's sources, and
    /// that a failure which was set aside is no pass.
    pub fn verdict(&self) -> Verdict {
        match self.diagnosis.verdict {
            Verdict::Passed if self.stale.is_some() || self.may_have_failed => Verdict::Incomplete,
            verdict => verdict,
        }
    }

    /// The rows and then the follow-ups that were kept, each with its index.
    pub fn runs(&self) -> impl Iterator<Item = (usize, &RunReport)> + Clone {
        let follow_ups = self.follow_ups.iter().map(|(&index, run)| (index, run));
        self.rows.iter().enumerate().chain(follow_ups)
    }

    /// Whether the run at `index` is among [`Self::runs`].
    pub fn has_run(&self, index: usize) -> bool {
        index < self.rows.len() || self.follow_ups.contains_key(&index)
    }

    /// The run at `index`, which must be among [`Self::runs`].
    pub fn run(&self, index: usize) -> &RunReport {
        let follow_up = || &self.follow_ups[&index];
        self.rows.get(index).unwrap_or_else(follow_up)
    }

    /// What became of the run at `index`, counting other runs of the same values: a follow-up
    /// settles a row that did not run or finish, and runs that disagree are flaky.
    pub fn outcome(&self, index: usize) -> Outcome {
        match self.diagnosis.outcomes.get(index) {
            Some(&outcome) => outcome,
            None if self.flaky_follow_ups.contains(&index) => Outcome::Flaky,
            None => self.run(index).run.outcome,
        }
    }

    /// The warning that it is stale, if it is.
    pub(super) fn stale_warning(&self) -> Option<String> {
        let change = self.stale.as_ref()?;
        Some(format!(
            "this is stale, so run it again: since this run, {change}"
        ))
    }

    /// Whether the same values are known to pass at one time and fail at another.
    pub fn is_flaky(&self) -> bool {
        let diagnosis = &self.diagnosis;
        let varies = |cause: &Cause| cause.certainty == Certainty::Intermittent;
        !diagnosis.contradictions.is_empty()
            || diagnosis.outcomes.contains(&Outcome::Flaky)
            || diagnosis.causes.iter().any(varies)
    }

    /// Whether the diagnosis draws on values that no row has.
    pub(super) fn has_run_beyond_rows(&self) -> bool {
        let is_new = |new: &RunReport| self.rows.iter().all(|row| row.run.row != new.run.row);
        self.diagnosis.coverage.combinations_run > self.rows.len()
            || !self.diagnosis.only_rows_pass && self.follow_ups.values().any(is_new)
    }

    /// The runs with this [`Self::outcome`].
    pub fn runs_that(&self, outcome: Outcome) -> impl Iterator<Item = usize> {
        let all = self.runs().map(|(index, _)| index);
        all.filter(move |&index| self.outcome(index) == outcome)
    }

    /// The message behind [`Self::outcome`], which may be a follow-up's.
    pub fn message(&self, index: usize) -> Option<&str> {
        let own = self.run(index);
        let is_repeat = |other: &&RunReport| other.run.row == own.run.row;
        match self.outcome(index) {
            Outcome::Passed => None,
            outcome
                if own.message.is_some()
                    && [outcome, Outcome::Failed].contains(&own.run.outcome) =>
            {
                own.message.as_deref()
            }
            _ => {
                let repeats = self.follow_ups.values().filter(is_repeat);
                repeats.chain([own]).find_map(|run| run.message.as_deref())
            }
        }
    }

    /// The `known` rule as which the row at `index` failed.
    pub(super) fn known_of(&self, index: usize) -> Option<&KnownFailure> {
        self.known.iter().find(|known| known.rows.contains(&index))
    }

    /// `file:line`.
    pub fn place(&self) -> Option<String> {
        let at = self.location.as_ref()?;
        Some(format!("{}:{}", at.file, at.line))
    }
}
