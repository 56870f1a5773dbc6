//! `cargo locate optimize`: search longer for each suite's array, and pin it in `locate.lock`.

use std::time::Duration;

use anyhow::Result;
use serde_json::json;

use crate::cargo::project::Project;
use crate::cli::{output, selection};
use crate::exit::Exit;
use crate::report::json_parts;
use crate::suites::built::{self, BuiltSuite};
use crate::suites::described;
use crate::suites::optimizer::{LockStatus, Optimizer};
use crate::terminal::seconds;

/// Search longer for fewer rows, and store them in locate.lock for later builds
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Only the test function with this name, or those whose names contain it
    suite: Option<String>,

    /// How long to search for each function; 0 stores the rows as they are
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds::parse)]
    time: Duration,

    /// Change nothing, and exit 1 if an entry of locate.lock is out of date or unused
    #[arg(long)]
    check: bool,

    #[command(flatten)]
    output: output::Args,

    #[command(flatten)]
    selection: selection::Args,
}

const EXAMPLES: &str = "\
Examples:
  cargo locate optimize
  cargo locate optimize round_trip --time 60
  cargo locate optimize --check";

pub fn run(args: Args) -> Result<Exit> {
    let project = Project::load(&args.selection.project)?;
    let all = built::suites(&project, &args.selection.cargo_flags())?;
    let mut chosen: Vec<&BuiltSuite> = all.iter().collect();
    described::choose(&mut chosen, args.suite.as_deref(), |suite| {
        &suite.description
    })?;

    let mut lines = Vec::new();
    for package in project.selected() {
        let is_its = |suite: &&BuiltSuite| suite.package.id == package.id;
        let optimizer = Optimizer {
            project: &project,
            package,
            built: all
                .iter()
                .filter(is_its)
                .map(|suite| &suite.description)
                .collect(),
            chosen: chosen.iter().copied().filter(is_its).collect(),
            is_for_all: args.suite.is_none(),
        };
        lines.extend(if args.check {
            optimizer.check()?
        } else {
            optimizer.optimize(args.time)?
        });
    }
    let human = || match lines.as_slice() {
        [] => selection::NO_SUITE.to_owned(),
        lines => lines.iter().map(LockStatus::human).collect(),
    };
    args.output.emit(
        human,
        || json!({ "version": json_parts::VERSION, "suites": lines }),
    )?;
    Ok(if lines.iter().any(|line| line.problem.is_some()) {
        Exit::Failed
    } else {
        Exit::Success
    })
}
