//! `cargo locate features`: find the combination of Cargo features that breaks a build.

use anyhow::{Context, Result, bail};
use la_runtime::diagnosis::{DEFAULT_MAX_RUNS, Outcome};
use serde_json::{Value, json};

use crate::cargo::project::{Package, Project, ProjectArgs};
use crate::exit::Exit;
use crate::features::{CargoCommand, Selection, Suite, survey};
use crate::files::spelling;
use crate::report::json_parts;
use crate::report::{self, Format, Report};
use crate::terminal::console;
use crate::terminal::interrupt;

/// Find the combination of Cargo features that breaks a build
#[derive(Debug, clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// How many features a fault may involve and still be sure to show
    #[arg(short = 't', long, value_name = "N", default_value_t = 2)]
    strength: usize,

    /// Keep these features off, along with any that enable them
    #[arg(long, value_name = "A,B")]
    exclude_features: Vec<String>,

    /// Vary the implicit features of optional dependencies too
    #[arg(long)]
    optional_deps: bool,

    /// Print each row's command, and run nothing
    #[arg(long)]
    dry_run: bool,

    /// Stop confirming a package after this many follow-up builds
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_RUNS)]
    max_runs: usize,

    #[command(flatten)]
    report: report::Args,

    /// The Cargo command to run for each row [default: check]
    #[arg(last = true, value_name = "CARGO_COMMAND")]
    command: Vec<String>,

    #[command(flatten)]
    project: ProjectArgs,
}

const AFTER_HELP: &str = "\
Examples:
  cargo locate features
  cargo locate features -t 3 --exclude-features nightly
  cargo locate features --workspace -- clippy --all-targets -- -D warnings

Declare features that are meant to conflict, or to need each other, in Cargo.toml:
  [package.metadata.locate]
  exclude = [{ rustls = true, native-tls = true }, { http2 = true, tls = false }]";

pub fn run(args: Args) -> Result<Exit> {
    let command = CargoCommand::parse(&args.command)?;
    let project = Project::load(&args.project)?;
    let packages: Vec<&Package> = project.selected().collect();
    let selection = Selection {
        kept_off: args.kept_off(&packages)?,
        optional_dependencies: args.optional_deps,
    };

    // Every manifest is checked before the first build, which may be minutes from the last.
    let plan = |package: &&Package| {
        Suite::plan(&project, package, &command, &selection, args.strength)
            .with_context(|| format!("cannot plan the features of `{}`", package.name))
    };
    let suites: Vec<Suite> = packages.iter().map(plan).collect::<Result<_>>()?;
    if args.dry_run {
        args.list(&suites)
    } else {
        args.build(&project, suites)
    }
}

impl Args {
    /// The names in `--exclude-features`, each of which some chosen package must have.
    fn kept_off(&self, packages: &[&Package]) -> Result<Vec<&str>> {
        let names: Vec<&str> = (self.exclude_features.iter())
            .flat_map(|list| list.split([',', ' ']))
            .filter(|name| !name.is_empty())
            .collect();
        let known =
            (packages.iter()).flat_map(|package| package.features.keys().map(String::as_str));
        let is_unknown =
            |name: &&&str| **name != "default" && !known.clone().any(|feature| feature == **name);
        if let Some(name) = names.iter().find(is_unknown) {
            let advice = match known.clone().next() {
                Some(_) => spelling::advice(name, known),
                None => "there are none, so leave the flag out".to_owned(),
            };
            bail!(
                "--exclude-features names {}, which is no feature; {advice}",
                spelling::quote(name)
            );
        }
        Ok(names)
    }

    fn list(&self, suites: &[Suite]) -> Result<Exit> {
        for suite in suites {
            suite.announce();
            suite.warnings.iter().for_each(console::warning);
        }
        let text = if self.report.format == Format::Json {
            let suites: Vec<Value> = suites.iter().map(Suite::to_json).collect();
            json_parts::text(&json!({ "version": json_parts::VERSION, "suites": suites }))
        } else {
            let lines = suites.iter().flat_map(Suite::command_lines);
            lines.map(|line| line + "\n").collect()
        };
        console::emit(&text, self.report.output.as_deref())?;
        Ok(Exit::Success)
    }

    fn build(&self, project: &Project, suites: Vec<Suite>) -> Result<Exit> {
        interrupt::catch();
        let mut report = Report {
            workspace: Some(project.root.clone()),
            ..Report::default()
        };
        let mut exit = Exit::Success;
        for suite in suites {
            let (suite, obstacle) = survey(suite, self.max_runs);
            if let Some(obstacle) = obstacle {
                console::error(&obstacle);
                report.gaps.push(obstacle);
                exit = Exit::BadInput;
            }
            report.suites.push(suite);
        }
        if interrupt::requested() {
            report
                .warnings
                .push("interrupted; run it again for a whole diagnosis".to_owned());
        }
        let something_ran = (report.suites.iter().flat_map(|suite| &suite.rows))
            .any(|row| row.run.outcome != Outcome::NotRun);
        if exit == Exit::BadInput && !something_ran {
            return Ok(exit);
        }
        Ok(exit.worst(self.report.emit(&report)?))
    }
}
