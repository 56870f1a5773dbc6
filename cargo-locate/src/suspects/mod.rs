//! `--lines`: from the values that fail to the code that is likeliest to be at fault.
//!
//! The test is built again with coverage, and repeats the runs of a `choice`. `coverage` reads what
//! each executed, `rank` compares those that fail with those that pass, and `leads` keeps the result.

mod choice;
mod coverage;
mod leads;
mod rank;
mod signals;
mod source;

use std::collections::HashMap;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use la_runtime::diagnosis::{Account, Diagnosis, Investigation, Outcome, Run};
use la_runtime::{Condition, Row};

use crate::cargo::instrumented::Instrumenter;
use crate::cargo::project::Project;
use crate::runners::budget::HEADING;
use crate::runners::test_binary::{Plan, Replay};
use crate::store::log::{Kind, Site};
use crate::store::{RecordedSuite, past_tense};
use crate::terminal::{console, interrupt};
use coverage::{Function, Profile};
pub use leads::{Leads, Ranking, Reason, Suspect, Tally};
use rank::Comparison;

/// A slow test gets this many runs for each symptom, which rank nearly as well as more do.
const FEW_RUNS: usize = 40;

/// The flags that `test` and `diagnose` share.
#[derive(Debug, clap::Args)]
#[group(id = "suspects", multiple = true)]
pub struct Args {
    /// Also look for the code at fault: build failing suites again with coverage, and compare failing with passing runs
    #[arg(long, help_heading = HEADING)]
    lines: bool,

    /// Like --lines, and look in this dependency too; may be repeated
    #[arg(long, value_name = "PACKAGE", help_heading = HEADING)]
    lines_in: Vec<String>,
}

impl Args {
    pub fn is_chosen(&self) -> bool {
        self.lines || !self.lines_in.is_empty()
    }

    /// Keeps leads beside the records of each suite that fails, or else why there are none.
    pub fn find(&self, suites: &mut [RecordedSuite], project: &Project, plan: Plan) {
        let has_failure = |suite: &&mut RecordedSuite| {
            // Without a record there is no binary to build again, and no folder for the leads.
            suite.recording.is_stored() && suite.recording.log.has_failure()
        };
        for suite in suites.iter_mut().filter(has_failure) {
            let investigation = suite.investigation.take();
            let investigation = investigation.unwrap_or_else(|| suite.recording.investigation(1));
            let diagnosis = investigation.diagnosis();
            if !diagnosis.accounts.is_empty() && !interrupt::requested() {
                let search = Search {
                    suite,
                    investigation: &investigation,
                    diagnosis: &diagnosis,
                    project,
                    plan,
                };
                let leads = search.leads(&self.lines_in).unwrap_or_else(|error| {
                    let mut none = Leads::default();
                    none.warnings
                        .push(format!("no code is ranked, because {error:#}"));
                    none
                });
                if !interrupt::requested()
                    && let Err(error) = leads.save(&suite.recording)
                {
                    suite.recording.warnings.push(format!("{error:#}"));
                }
            }
            suite.investigation = Some(investigation);
        }
    }
}

/// The search for the code behind one suite's failures.
struct Search<'a> {
    suite: &'a RecordedSuite,
    investigation: &'a Investigation,
    diagnosis: &'a Diagnosis,
    project: &'a Project,
    plan: Plan<'a>,
}

/// The profile of each combination that was repeated, if it left one.
type Profiles = HashMap<Row, Option<Profile>>;

impl Search<'_> {
    fn leads(&self, extra_packages: &[String]) -> Result<Leads> {
        let (suite, accounts) = (self.suite, &self.diagnosis.accounts);
        let recording = &suite.recording;
        let coverage = self.diagnosis.coverage;
        ensure!(suite.stale.is_none(), "the run is stale");
        ensure!(
            recording.mismatch().is_none() && !recording.log.conditions.has_written,
            "the test cannot be trusted to run again as it did"
        );
        ensure!(
            coverage.combinations_failed < coverage.combinations_run,
            "no run has passed, so there is nothing to compare the failures with"
        );

        let instrumenter = Instrumenter::new(self.project, extra_packages)?;
        let name = recording.description.name();
        console::status("Building", format_args!("{name} with coverage"));
        let time = recording.last_run().context("no row has run")?;
        let config = self.plan.surroundings.config_flags(&recording.build, time);
        let flags = [&suite.target_flags[..], &suite.build_flags].concat();
        let binaries = instrumenter.build(&recording.description, &flags, &config)?;

        let choose = |account| choice::runs(self.investigation, account, &self.causes(account));
        let chosen: Vec<Vec<Run>> = accounts.iter().map(choose).collect();
        let profiles = self.replay(&Replay::new(suite, &binaries[0], self.plan)?, &chosen)?;
        console::status("Comparing", format_args!("{} runs", profiles.len()));
        let functions = match profiles.values().flatten().next() {
            Some(profile) => Function::all(&binaries, profile).context(UNREADABLE)?,
            None => Vec::new(),
        };

        let mut leads = Leads::default();
        for (account, runs) in accounts.iter().zip(&chosen) {
            let symptom = recording.log.kind(account.example).and_then(Kind::symptom);
            match self.rank(account, symptom, runs, &profiles, &functions) {
                Ok(ranking) => leads.add(account.symptom, ranking),
                Err(error) => leads.warnings.push(format!(
                    "no code is ranked for the runs that failed {}, because {error}",
                    symptom.unwrap_or("here")
                )),
            }
        }
        Ok(leads)
    }

    fn causes(&self, account: &Account) -> Vec<Condition> {
        let condition = |&place: &usize| self.diagnosis.causes[place].when.clone();
        account.causes.iter().map(condition).collect()
    }

    /// Repeats a run for each symptom in turn, for as long as the time lasts.
    fn replay(&self, replay: &Replay, chosen: &[Vec<Run>]) -> Result<Profiles> {
        let (budget, start) = (self.plan.limits.budget, Instant::now());
        let is_past = |limit: Duration| start.elapsed() >= limit;
        let mut profiles = Profiles::new();
        let mut chosen: Vec<&[Run]> = chosen.iter().map(Vec::as_slice).collect();
        for turn in 0.. {
            chosen.retain(|runs| turn < runs.len());
            if chosen.is_empty() || turn >= FEW_RUNS && is_past(budget.time) {
                break;
            }
            for runs in &mut chosen {
                let before = &runs[turn];
                if budget.max_time.is_some_and(is_past) {
                    return Ok(profiles);
                }
                if !profiles.contains_key(&before.row) {
                    profiles.insert(before.row.clone(), profile(replay, before)?);
                }
                if profiles[&before.row].is_none() {
                    // The rest would crash or hang as well.
                    *runs = &[];
                }
            }
        }
        Ok(profiles)
    }

    fn rank(
        &self,
        account: &Account,
        symptom: Option<&str>,
        runs: &[Run],
        profiles: &Profiles,
        functions: &[Function],
    ) -> Result<Ranking> {
        let (mut failing, mut passing) = (Vec::new(), Vec::new());
        for run in runs {
            let Some(profile) = profiles.get(&run.row) else {
                continue;
            };
            let profile = profile.as_ref().context(
                "a run left no coverage, as happens when its process aborts or is killed",
            )?;
            match run.outcome {
                Outcome::Passed => passing.push(profile),
                _ => failing.push((&run.row, profile)),
            }
        }
        ensure!(
            !failing.is_empty() && !passing.is_empty(),
            "the time was up before a failing and a passing run could be compared"
        );
        let recording = &self.suite.recording;
        let comparison = Comparison {
            failing,
            passing,
            causes: self.causes(account),
            site: symptom.and_then(Site::parse),
            test: &recording.description,
            kind: recording.build.kind,
            root: &self.project.root,
        };
        let ranking = comparison.rank(functions);
        ensure!(
            !ranking.suspects.is_empty(),
            "they execute only the test itself and code that was not measured. \
             `--lines-in PACKAGE` measures a dependency"
        );
        Ok(ranking)
    }
}

const UNREADABLE: &str =
    "this compiler's coverage cannot be read; a newer cargo-locate may read it";

/// Repeats a run, which must end as it did `before`.
fn profile(replay: &Replay, before: &Run) -> Result<Option<Profile>> {
    let (now, files) = replay.run(&before.row)?;
    ensure!(
        now == *before,
        "the test behaves differently when it is built with coverage: a combination that had {} {}. \
         It may be flaky, or depend on timing",
        past_tense(before.outcome),
        if now.outcome == before.outcome {
            "did so in another way"
        } else {
            past_tense(now.outcome)
        }
    );
    let read = (!files.is_empty()).then(|| Profile::read(&files));
    read.transpose().context(UNREADABLE)
}
