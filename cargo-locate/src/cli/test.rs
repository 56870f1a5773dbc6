//! `cargo locate test`: run the tests, confirm the faults and report.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use anyhow::Result;

use crate::cargo::harness::{Arguments, Harness, SelectedSuite, TestRun};
use crate::cargo::project::{Project, ProjectArgs};
use crate::exit::Exit;
use crate::records::{self, Recording};
use crate::report::{self, FailedTest, Report};
use crate::runners::{budget, test_binary};
use crate::terminal::interrupt;

/// Run the tests to the end, confirm the faults and report them
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Run the tests with `cargo nextest run`
    #[arg(long)]
    nextest: bool,

    /// Run no follow-ups
    #[arg(long, conflicts_with = "explore", help_heading = budget::HEADING)]
    no_confirm: bool,

    #[command(flatten)]
    limits: test_binary::Limits,

    /// How many follow-ups to run at once. Raise it unless the tests share a port or a file
    #[arg(long, value_name = "N", value_parser = budget::parse_jobs, default_value = "1", help_heading = budget::HEADING)]
    follow_up_jobs: NonZeroUsize,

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

pub fn run(args: Args) -> Result<Exit> {
    let project = Project::load(&args.project)?;
    let harness = Harness::new(args.nextest, Arguments::new(&args.arguments))?;
    let selections = harness.select(&project)?;
    let surroundings = harness.surroundings()?;
    let run = harness.run(&project, &surroundings)?;
    records::mark_run(&project);

    let mut found = records::suites_of_run(&project, &selections, &run, &harness.rerun_flags())?;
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
    }
    if selections.is_empty() {
        found
            .warnings
            .push("these arguments select no `#[locating_tests]` suite".to_owned());
    }

    let mut report = found.into_report();
    add_other_failures(&mut report, &run, &selections);
    if interrupt::requested() {
        report
            .gaps
            .push("the run was interrupted; run it again for the whole picture".to_owned());
    } else if !run.status.success() && report.exit() != Exit::Failed {
        report.other_failures.push(format!(
            "`{}` failed outside the suites' rows; see its output above",
            harness.name()
        ));
    }
    Ok(args.report.emit(&report)?.worst(confirmed))
}

/// Rows that a filter or a partition left out are run only to explain a failure.
fn wants_follow_ups(recording: &Recording, selection: &SelectedSuite) -> bool {
    recording.is_stored() && (!selection.rows.contains(&false) || recording.has_failure())
}

/// Adds the failures that are no row's. The report has one suite for each of `selections`.
fn add_other_failures(report: &mut Report, run: &TestRun, selections: &[SelectedSuite]) {
    for binary in &run.verdicts {
        let suites = selections.iter().zip(&report.suites);
        let suites = Vec::from_iter(suites.filter(|(selection, _)| binary.may_be_of(selection)));
        let rows = suites.iter().flat_map(|(_, suite)| &suite.rows);
        let rows: BTreeSet<&str> = rows.map(|row| row.test.as_str()).collect();
        for (name, verdict) in &binary.tests {
            if let Some(failure) = &verdict.failure
                && !verdict.has_passed
                && !rows.contains(name.as_str())
            {
                let has_output = !failure.output.is_empty();
                report.failed_tests.push(FailedTest {
                    name: name.clone(),
                    target: Some(binary.label.clone()),
                    message: Some(
                        if has_output {
                            &failure.output
                        } else {
                            &failure.kind
                        }
                        .clone(),
                    ),
                });
            }
        }
        if let Some(exit) = &binary.exit
            && !suites.iter().any(|(_, suite)| suite.exit() == Exit::Failed)
        {
            report.other_failures.push(format!(
                "the tests of `{}` ended with {exit}, outside the suites' rows; see their output above",
                binary.label
            ));
        }
    }
}
