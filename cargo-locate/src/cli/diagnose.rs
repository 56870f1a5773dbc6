//! `cargo locate diagnose`: name the faults from outcomes that are already there.

use std::path::PathBuf;

use anyhow::Result;

use crate::cargo::project::{Project, ProjectArgs, TargetArgs};
use crate::cargo::surroundings::Surroundings;
use crate::exit::Exit;
use crate::report::{self, sources::table::TableArgs};
use crate::runners::{budget, test_binary};
use crate::store::{self, Found, journal};
use crate::suites::described;
use crate::suspects;
use crate::terminal::console;

/// Name the values that caused the failures of the last test run
#[derive(Debug, clap::Args)]
#[command(
    after_help = EXAMPLES,
    mut_arg("explore", |flag| flag.conflicts_with_all(["results", "table"])),
    mut_group("suspects", |flags| flags.conflicts_with_all(["results", "table"])),
    mut_arg("partition", |flag| flag.requires("explore")),
)]
pub struct Args {
    /// Only the suite with this name, or those whose names contain it
    suite: Option<String>,

    /// Run more combinations (follow-ups) to make sure of each cause. Nothing is rebuilt
    #[arg(long, conflicts_with = "results", help_heading = budget::HEADING)]
    confirm: bool,

    #[command(flatten)]
    limits: test_binary::Limits,

    #[command(flatten)]
    jobs: budget::Jobs,

    #[command(flatten)]
    share: budget::Share,

    #[command(flatten)]
    suspects: suspects::Args,

    /// Read the outcomes that other machines recorded, in and below this folder; may be repeated
    #[arg(long, value_name = "DIR")]
    results: Vec<PathBuf>,

    /// Exit with 3 unless --results finds the outcomes of this many machines
    #[arg(long, value_name = "N")]
    expect_shards: Option<usize>,

    #[command(flatten)]
    report: report::Args,

    #[command(flatten)]
    project: ProjectArgs,

    #[command(flatten)]
    targets: TargetArgs,

    #[command(flatten)]
    table: TableArgs,
}

const EXAMPLES: &str = "\
Examples:
  cargo test; cargo locate diagnose
  cargo locate diagnose round_trip --confirm
  cargo locate diagnose --results shards --expect-shards 4 --format github
  cargo locate diagnose --table runs.csv

The tests record their outcomes in target/locate, or in LOCATE_DIR if that is set.";

pub fn run(mut args: Args) -> Result<Exit> {
    args.confirm |= args.limits.budget.explore || args.suspects.is_chosen();
    if !args.confirm && args.limits.are_chosen() {
        console::note("the flags for follow-ups have no effect without --confirm or --explore");
    }
    if let Some(report) = args.table.report(args.report.output.as_deref())? {
        return args.report.emit(&report);
    }
    let mut found = args.find()?;
    let chosen = described::choose(&mut found.suites, args.suite.as_deref(), |suite| {
        &suite.recording.description
    });
    journal::choose(&mut found, args.suite.as_deref(), chosen)?;
    let confirmed = if args.confirm {
        let plan = test_binary::Plan {
            limits: args.limits,
            jobs: args.jobs.jobs,
            partition: args.share.partition,
            surroundings: &Surroundings::new()?,
        };
        let confirmed = test_binary::confirm_all(&mut found.suites, plan);
        if args.suspects.is_chosen() && found.suites.is_empty() {
            console::note("--lines looks only at `#[locating_tests]` suites");
        } else if args.suspects.is_chosen() {
            let project = Project::load(&args.project)?;
            args.suspects.find(&mut found.suites, &project, plan);
        }
        confirmed
    } else {
        Exit::Success
    };
    Ok(args.report.emit(&found.into())?.worst(confirmed))
}

impl Args {
    fn find(&self) -> Result<Found> {
        let (mut found, remedy) = if self.results.is_empty() {
            (
                self.find_local()?,
                "run `cargo test` first, with the same LOCATE_DIR and target folder as now",
            )
        } else {
            let mut found = store::merge_shards(&self.results, self.expect_shards)?;
            found
                .suites
                .retain(|suite| self.project.allows(&suite.recording.build.package));
            found.journals = journal::in_results(&self.results, &self.project, &mut found.gaps);
            (found, "check that the shards ran one")
        };
        found.suites.retain(|suite| suite.is_in(&self.targets));
        if !self.targets.flags().is_empty() {
            found.journals.clear();
        }
        if found.suites.is_empty() && found.journals.is_empty() && found.gaps.is_empty() {
            found.gaps.push(format!(
                "no run of a `#[locating_tests]` suite is recorded; {remedy}"
            ));
        }
        Ok(found)
    }

    fn find_local(&self) -> Result<Found> {
        let mut found = match (Project::load(&self.project), store::absolute_chosen_dir()) {
            (Ok(project), _) => {
                self.targets.check(&project)?;
                let mut found = store::local_suites(&project);
                found.journals = journal::in_project(Some(&project), &mut found.gaps);
                found
            }
            // Records need no checkout, once it is clear where they are.
            (Err(_), Some(dir)) if !self.confirm && !self.project.has_manifest() => {
                let mut found = store::merge_shards(&[dir], self.expect_shards)?;
                found.journals = journal::in_project(None, &mut found.gaps);
                return Ok(found);
            }
            // `cargo locate run` needs no project.
            (Err(_), None) if !self.project.has_manifest() && store::journal_dir(None).is_dir() => {
                let mut found = Found::default();
                found.journals = journal::in_project(None, &mut found.gaps);
                found
            }
            (Err(error), _) => return Err(error),
        };
        if let Some(expected) = self.expect_shards.filter(|&expected| expected != 1) {
            found.gaps.push(format!(
                "--expect-shards is {expected}, but only this project's records were read; \
                 name the shards' folders with --results"
            ));
        }
        Ok(found)
    }
}
