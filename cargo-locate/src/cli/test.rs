//! `cargo locate test`: run the tests, confirm the faults and report.

use std::collections::BTreeMap;
use std::iter;
use std::num::NonZeroUsize;

use anyhow::Result;
use la_recorder::record::{Ending, Standing};
use la_runtime::diagnosis::{Outcome, Run};

use crate::cargo::arguments::Arguments;
use crate::cargo::harness::{Harness, PLAIN_FAILURE, SelectedSuite, TestRun};
use crate::cargo::project::{Project, ProjectArgs};
use crate::exit::Exit;
use crate::report::{self, FailedTest};
use crate::runners::{budget, test_binary};
use crate::store::{self, RecordedSuite, Recording};
use crate::suspects;
use crate::terminal::interrupt;

/// Run the tests, and name the values that cause each failure
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Run the tests with `cargo nextest run`
    #[arg(long)]
    nextest: bool,

    /// Report on the rows alone, and try no further combinations after a failure
    #[arg(long, conflicts_with_all = ["explore", "suspects"], help_heading = budget::HEADING)]
    no_confirm: bool,

    #[command(flatten)]
    limits: test_binary::Limits,

    /// How many follow-ups to run at once. Raise it unless the tests share a port or a file
    #[arg(long, value_name = "N", value_parser = budget::parse_jobs, default_value = "1", help_heading = budget::HEADING)]
    follow_up_jobs: NonZeroUsize,

    #[command(flatten)]
    suspects: suspects::Args,

    #[command(flatten)]
    report: report::Args,

    /// Any other arguments go to `cargo test`, or to nextest
    #[arg(value_name = "CARGO_ARGUMENTS", allow_hyphen_values = true)]
    arguments: Vec<String>,

    #[command(flatten)]
    project: ProjectArgs,
}

const EXAMPLES: &str = "\
Examples:
  cargo locate test
  cargo locate test --workspace --all-features --format github
  cargo locate test --nextest --retries 2 --format junit --output locate.xml
  cargo locate test round_trip -- --include-ignored";

/// `verbosity` is how often `--verbose` was given, which Cargo is told too.
pub fn run(mut args: Args, verbosity: u8) -> Result<Exit> {
    let verbose = iter::repeat_n("--verbose".to_owned(), verbosity.into());
    args.arguments.splice(..0, verbose);
    let project = Project::load(&args.project)?;
    let harness = Harness::new(args.nextest, Arguments::new(&args.arguments))?;
    let selections = harness.select(&project)?;
    let surroundings = harness.surroundings()?;
    let run = harness.run(&project, &surroundings)?;
    harness.keep_command(&selections);
    store::mark_run(&project);

    let mut found = store::suites_of_run(&project, &selections, &run, &harness.rerun_flags())?;
    // Before any follow-up, since only the rows can explain what the harness saw.
    let (failed_tests, crashes) = failures_outside_rows(&run, &selections, &found.suites);
    let has_failed_row = found.suites.iter().any(|it| it.recording.has_failure());
    let mut confirmed = Exit::Success;
    if !args.no_confirm {
        let suites = (found.suites.iter_mut().zip(&selections))
            .filter(|(suite, selection)| wants_follow_ups(&suite.recording, selection))
            .map(|(suite, _)| suite);
        let plan = test_binary::Plan {
            limits: args.limits,
            jobs: args.follow_up_jobs,
            partition: None,
            surroundings: &surroundings,
        };
        confirmed = test_binary::confirm_all(suites, plan);
        if args.suspects.is_chosen() {
            args.suspects.find(&mut found.suites, &project, plan);
        }
    }
    if selections.is_empty() {
        found
            .warnings
            .push("these arguments select no `#[locating_tests]` suite".to_owned());
    }

    let mut report = report::Report::from(found);
    (report.failed_tests, report.other_failures) = (failed_tests, crashes);
    if interrupt::requested() {
        report
            .gaps
            .push("the run was interrupted; run it again for the whole picture".to_owned());
    } else if !run.status.success() && report.exit() != Exit::Failed {
        let place = if has_failed_row {
            "in rows that do not fail every time"
        } else {
            "outside the suites' rows"
        };
        let failure = format!("`{}` failed {place}; see its output above", harness.name());
        report.other_failures.push(failure);
    }
    Ok(args.report.emit(&report)?.worst(confirmed))
}

/// Rows that a filter or a partition left out are run only to explain a failure.
fn wants_follow_ups(recording: &Recording, selection: &SelectedSuite) -> bool {
    recording.is_stored() && (!selection.rows.contains(&false) || recording.has_failure())
}

/// The ordinary tests that failed, and a line for each binary whose bad ending no row explains.
/// There is one of `suites` for each of `selections`.
fn failures_outside_rows(
    run: &TestRun,
    selections: &[SelectedSuite],
    suites: &[RecordedSuite],
) -> (Vec<FailedTest>, Vec<String>) {
    let (mut tests, mut crashes) = (Vec::new(), Vec::new());
    for binary in &run.verdicts {
        let mut rows: BTreeMap<String, Outcome> = BTreeMap::new();
        for (selection, RecordedSuite { recording, .. }) in selections.iter().zip(suites) {
            if binary.may_be_of(selection) {
                let suite = &recording.description;
                let names = suite.rows.iter().map(|row| suite.test_name(row));
                // The harness fails a row that passes inside a strict known failure.
                let seen = |run: &Run| match suite.standing(&run.row, &Ending::Passed) {
                    Standing::PassesUnexpectedly(_) if run.outcome == Outcome::Passed => {
                        Outcome::Failed
                    }
                    _ => run.outcome,
                };
                rows.extend(names.zip(recording.row_runs().iter().map(seen)));
            }
        }
        let label = Some(&binary.label).filter(|label| !label.is_empty());
        for (name, verdict) in &binary.tests {
            if let Some(failure) = &verdict.failure
                && verdict.fails_the_run
                && !rows.contains_key(name)
            {
                tests.push(FailedTest {
                    name: name.clone(),
                    target: label.cloned(),
                    message: Some(failure.message().to_owned()),
                });
            }
        }
        // A row that failed and returned did not end its process.
        let has = |outcome: Outcome| rows.values().any(|it| *it == outcome);
        if let Some(exit) = &binary.exit
            && !has(Outcome::Unfinished)
            && !(exit == PLAIN_FAILURE && has(Outcome::Failed))
        {
            let whose = label.map_or("one binary".to_owned(), |label| format!("`{label}`"));
            crashes.push(format!(
                "the tests of {whose} ended with {exit}, outside the suites' rows; see their output above"
            ));
        }
    }
    (tests, crashes)
}
