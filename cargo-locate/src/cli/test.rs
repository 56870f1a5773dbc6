//! `cargo locate test`: run the tests, confirm the faults and report.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;
use la_recorder::record::{Binary, Build};
use la_runtime::diagnosis::Outcome;

use crate::cargo::harness::{Arguments, Harness, Selection};
use crate::cargo::project::{Package, Project, ProjectArgs};
use crate::exit::Exit;
use crate::records::{self, Found, Recording, Suite};
use crate::report;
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
    #[arg(long, value_name = "N", default_value = "1", help_heading = budget::HEADING)]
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
    let start = SystemTime::now();
    let status = harness.run(&project, &surroundings)?;
    records::mark_run(&project);

    let binaries: Vec<(&Package, &Path)> = selections
        .iter()
        .map(|selection| (selection.package, selection.binary.as_path()))
        .collect();
    let mut found = Found {
        suites: records::suites_run_since(&project, &binaries, start),
        workspace: Some(project.root.clone()),
        ..Found::default()
    };
    for Suite { recording, .. } in &mut found.suites {
        let selection = selections.iter().find(|each| is_of(recording, each));
        recording.forget_before(start, selection.map_or(&[], |selection| &selection.rows));
    }
    let mut confirmed = Exit::Success;
    if !args.no_confirm {
        let suites = found
            .suites
            .iter_mut()
            .filter(|suite| wants_follow_ups(&suite.recording, &selections));
        let plan = test_binary::Plan {
            limits: args.limits,
            jobs: args.follow_up_jobs,
            partition: None,
            surroundings: &surroundings,
        };
        confirmed = test_binary::confirm_all(suites, plan);
    }
    for selection in &selections {
        if !found
            .suites
            .iter()
            .any(|suite| is_of(&suite.recording, selection))
        {
            found.suites.push(unrecorded(selection, &project)?);
        }
    }
    if selections.is_empty() {
        found
            .warnings
            .push("these arguments select no `#[locating_tests]` suite".to_owned());
    }

    let mut report = found.into_report();
    if interrupt::requested() {
        report
            .gaps
            .push("the run was interrupted; run it again for the whole picture".to_owned());
    } else if !status.success() && report.exit() != Exit::Failed {
        report.other_failures.push(format!(
            "`{}` failed outside the suites' rows; see its output above",
            harness.name()
        ));
    }
    Ok(args.report.emit(&report)?.worst(confirmed))
}

fn is_of(recording: &Recording, selection: &Selection) -> bool {
    recording.description.path == selection.description.path
        && recording.build.binary.path.file_name() == selection.binary.file_name()
}

/// Rows that a filter or a partition left out are run only to explain a failure.
fn wants_follow_ups(recording: &Recording, selections: &[Selection]) -> bool {
    selections
        .iter()
        .any(|selection| !selection.rows.contains(&false) && is_of(recording, selection))
        || recording
            .row_runs()
            .iter()
            .any(|run| matches!(run.outcome, Outcome::Failed | Outcome::Unfinished))
}

/// A selected suite that left no record, as one whose rows have not run.
fn unrecorded(selection: &Selection, project: &Project) -> Result<Suite> {
    let package = selection.package;
    let build = Build {
        package: package.name.clone(),
        kind: selection.kind,
        triple: String::new(),
        manifest_dir: package.dir.clone(),
        binary: Binary::at(&selection.binary)?,
        environment: BTreeMap::new(),
    };
    let mut recording = Recording::empty(PathBuf::new(), selection.description.clone(), build)?;
    let causes = "its binary ended early, or could not write to the record folder";
    recording
        .warnings
        .push(format!("this suite left no record: {causes}"));
    Ok(Suite::in_project(recording, project, package, None))
}
