//! `cargo locate features`: find the combination of Cargo features that breaks a build.

use anyhow::{Context, Result};
use la_runtime::Row;
use serde_json::{Value, json};

use crate::cargo::project::{Package, Project, ProjectArgs};
use crate::exit::Exit;
use crate::features::{self, BuildArgs, BuildPlan, Request, RuleArgs};
use crate::report::{self, Format, json_parts};
use crate::runners::cargo_build::CargoCommand;
use crate::terminal::console;
use crate::terminal::partition::Partition;

/// Find the combination of Cargo features that breaks a build
#[derive(Debug, clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Try any N features together, in every mix of on and off
    #[arg(short = 't', long, value_name = "N", default_value_t = 2)]
    strength: usize,

    /// Print the command of each planned build, and run nothing
    #[arg(long)]
    dry_run: bool,

    #[command(flatten)]
    report: report::Args,

    /// The Cargo command to run for each combination [default: check]
    #[arg(last = true, value_name = "CARGO_COMMAND")]
    command: Vec<String>,

    #[command(flatten)]
    builds: BuildArgs,

    #[command(flatten)]
    rules: RuleArgs,

    #[command(flatten)]
    project: ProjectArgs,
}

const AFTER_HELP: &str = r#"Examples:
  cargo locate features
  cargo locate features --exclude-features nightly -- test --lib
  cargo locate features --workspace -- clippy --all-targets -- -D warnings

Declare features that are meant to conflict, or to need each other, in Cargo.toml:
  [package.metadata.locate]
  one-of = [["tokio", "smol"]]
  at-most-one = [["rustls", "native-tls"]]
  at-least-one = [["std", "alloc"]]
  exclude = [{ http2 = true, tls = false }]"#;

pub fn run(args: Args) -> Result<Exit> {
    let command = CargoCommand::new(&args.command)?;
    if !args.dry_run {
        command.check_installed()?;
    }
    let project = Project::load(&args.project)?;
    let packages = args.packages(&project);
    args.rules.check(&packages)?;
    let request = Request {
        project: &project,
        compiler: command.compiler(),
        command,
        rules: &args.rules,
        strength: args.strength,
    };

    // Every manifest is checked before the first build, which may be minutes from the last.
    let mut plans: Vec<BuildPlan<'_>> = Vec::new();
    for package in packages {
        let failure = || format!("cannot plan the features of `{}`", package.name);
        plans.push(BuildPlan::new(&request, package).with_context(failure)?);
    }
    if args.dry_run {
        return args.list(&plans);
    }
    match features::build_all(&project, &plans, &args.builds) {
        (Some(report), exit) => Ok(exit.worst(args.report.emit(&report)?)),
        (None, exit) => Ok(exit),
    }
}

impl Args {
    /// The chosen packages. Another tool's list of those to skip applies unless it leaves none, or
    /// `-p` names them.
    fn packages<'a>(&self, project: &'a Project) -> Vec<&'a Package> {
        let is_skipped = |package: &&Package| {
            self.project.package.is_empty() && features::skips_package(project, package)
        };
        let (skipped, kept): (Vec<&Package>, Vec<&Package>) =
            project.selected().partition(is_skipped);
        if kept.is_empty() {
            return skipped;
        }
        for Package { name, .. } in skipped {
            let reason = "another tool's settings leave it out; name it with -p to build it";
            console::status("Skipping", format_args!("{name}: {reason}"));
        }
        kept
    }

    fn list(&self, plans: &[BuildPlan<'_>]) -> Result<Exit> {
        for plan in plans {
            plan.announce();
            plan.recorded.warnings.iter().for_each(console::warning);
        }
        let text = if self.report.format == Format::Json {
            let suites: Vec<Value> = plans
                .iter()
                .map(|plan| plan.to_json(self.rows(plan)))
                .collect();
            json_parts::text(&json!({ "version": json_parts::VERSION, "suites": suites }))
        } else {
            let lines = |plan| self.rows(plan).map(|row| plan.command_line(row) + "\n");
            plans.iter().flat_map(lines).collect()
        };
        console::emit(&text, self.report.output.as_deref())?;
        Ok(Exit::Success)
    }

    /// This machine's share of the rows.
    fn rows<'a>(&self, plan: &'a BuildPlan<'_>) -> impl Iterator<Item = &'a Row> {
        Partition::of(self.builds.share.partition, plan.recorded.rows.iter())
    }
}
