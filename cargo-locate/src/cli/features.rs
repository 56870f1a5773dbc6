//! `cargo locate features`: find the combination of Cargo features that breaks a build.

use anyhow::{Context, Result, bail};
use la_runtime::Row;
use serde_json::{Value, json};

use crate::cargo::arguments::{Flags, split_at_dashes};
use crate::cargo::project::{Project, ProjectArgs};
use crate::exit::Exit;
use crate::features::{
    self, BuildArgs, BuildPlan, PackageArgs, Request, RuleArgs, SettingArgs, Together,
};
use crate::report::{self, Format, json_parts};
use crate::runners::cargo_build::{Buildable, CargoCommand};
use crate::terminal::console;
use crate::terminal::partition::Partition;

const USUAL_STRENGTH: usize = 2;

/// The highest strength that `--depth` leads to. Planning for more is slow, so it takes `-t`.
const MAX_DEPTH: usize = 4;

/// cargo-hack's options that we do not take, each with what to do instead.
const REFUSED: [(&str, &str); 5] = [
    (
        "--version-range --version-step",
        "run this once for each version, as in `cargo locate features +1.85 check`, or use --rust-version",
    ),
    (
        "--remove-dev-deps",
        "no manifest is ever edited here, so use --no-dev-deps",
    ),
    (
        "--clean-per-run --clean-per-version",
        "leave it out, and split the work with --partition if the disk fills up",
    ),
    (
        "--include-deps-features",
        "give the package a feature for each one that should vary",
    ),
    (
        "--no-manifest-path",
        "leave it out, and run this in the package's folder",
    ),
];

/// Find the combination of Cargo features that breaks a build
#[derive(Debug, clap::Args)]
#[command(after_help = AFTER_HELP, override_usage = "cargo locate features [CARGO_COMMAND] [OPTIONS]")]
pub struct Args {
    /// Try any N features together, in every mix of on and off [default: 2]
    #[arg(short = 't', long, value_name = "N")]
    strength: Option<usize>,

    /// Taken from cargo-hack: the same as -t, from 2 to 4
    #[arg(long, value_name = "N")]
    depth: Option<usize>,

    /// Taken from cargo-hack: a failure never stops the other builds
    #[arg(long)]
    keep_going: bool,

    /// Taken from cargo-hack, where it only folds the log
    #[arg(long, hide = true)]
    log_group: Option<String>,

    /// Print the command of each planned build, and run nothing
    #[arg(long, alias = "print-command-list")]
    dry_run: bool,

    #[command(flatten)]
    settings: SettingArgs,

    #[command(flatten)]
    report: report::Args,

    /// The Cargo command to run for each combination, with its flags [default: check]
    #[arg(last = true, value_name = "CARGO_COMMAND")]
    command: Vec<String>,

    #[command(flatten)]
    builds: BuildArgs,

    #[command(flatten)]
    rules: RuleArgs,

    #[command(flatten)]
    project: ProjectArgs,

    #[command(flatten)]
    packages: PackageArgs,
}

const AFTER_HELP: &str = r#"Examples:
  cargo locate features
  cargo locate features test --lib --exclude-features nightly
  cargo locate features clippy --workspace --all-targets -- -D warnings

Declare features that are meant to conflict, or to need each other, in Cargo.toml:
  [package.metadata.locate]
  one-of = [["tokio", "smol"]]
  at-most-one = [["rustls", "native-tls"]]
  at-least-one = [["std", "alloc"]]
  exclude = [{ http2 = true, tls = false }]"#;

pub fn run(args: Args) -> Result<Exit> {
    let command = args.command()?;
    let project = Project::load(&args.project)?;
    // cargo-hack's lines have the command first.
    let is_first = !split_at_dashes(&args.command).0.is_empty();
    let packages = args
        .packages
        .choose(&project, is_first || args.rules.is_cargo_hacks())?;
    if packages.is_empty() {
        console::warning("no package is left, so nothing is built");
        return Ok(Exit::Success);
    }
    args.rules.check(&packages)?;
    let mut request = Request::new(&project, command, &args.rules, args.strength())?;
    request.set_up(&packages, &args.settings, args.dry_run)?;
    args.state_guarantee();

    // Every manifest is checked before the first build, which may be minutes from the last.
    let mut plans: Vec<BuildPlan<'_>> = Vec::new();
    for package in packages {
        let failure = || format!("cannot plan the features of `{}`", package.name);
        plans.push(BuildPlan::new(&request, package).with_context(failure)?);
    }
    if args.dry_run {
        let together = Together::new(&request, &plans, |_| true)?;
        let mut suites: Vec<&dyn Buildable> = plans.iter().map(|it| it as &dyn Buildable).collect();
        suites.extend(together.iter().map(|it| it as &dyn Buildable));
        return args.list(&suites);
    }
    match features::build_all(&request, &plans, &args.builds)? {
        (Some(report), exit) => Ok(exit.worst(args.report.emit(&report)?)),
        (None, exit) => Ok(exit),
    }
}

impl Args {
    /// The command comes first, or else after a `--`.
    fn command(&self) -> Result<CargoCommand> {
        let (first, rest) = split_at_dashes(&self.command);
        let has_command = Flags::of_cargo(first)
            .filters()
            .any(|word| !word.starts_with('+'));
        let words = match rest {
            [_, rest @ ..] if !has_command => [first, rest].concat(),
            _ => self.command.clone(),
        };
        for (names, advice) in REFUSED {
            if let Some(flag) = Flags::of_cargo(&words).find(names) {
                bail!("cargo-hack's `{flag}` is not supported; {advice}");
            }
        }
        let command = CargoCommand::new(&words)?;
        if !self.dry_run {
            command.check_installed()?;
        }
        Ok(command)
    }

    fn strength(&self) -> usize {
        let of_depth = self
            .depth
            .map(|depth| depth.clamp(USUAL_STRENGTH, MAX_DEPTH));
        self.strength.or(of_depth).unwrap_or(USUAL_STRENGTH)
    }

    /// Says what becomes of cargo-hack's flags that choose combinations.
    fn state_guarantee(&self) {
        if !self.rules.is_cargo_hacks() && self.depth.is_none() && !self.keep_going {
            return;
        }
        let strength = self.strength();
        let shortfall = match self.depth {
            Some(depth @ 2..) => {
                format!("; it does not build every set of {depth} with the rest off")
            }
            None if self.rules.feature_powerset => {
                "; that is not the whole powerset, so raise -t or add --explore for more".to_owned()
            }
            _ => String::new(),
        };
        console::note(format_args!(
            "this builds each feature alone and any {strength} in every mix of on and off, going on \
             after a failure, so any fault of up to {strength} features shows{shortfall}"
        ));
    }

    fn list(&self, suites: &[&dyn Buildable]) -> Result<Exit> {
        let mut lines = String::new();
        let mut listed: Vec<Value> = Vec::new();
        for suite in suites {
            let plan = suite.plan();
            suite.announce();
            plan.warnings.iter().for_each(console::warning);
            let describe = |row: &Row| {
                let command = suite.listed_command(row).line();
                lines += &format!("{command}\n");
                let values = json_parts::values(&plan.model, row.iter().copied().enumerate());
                json!({ "values": values, "command": command })
            };
            let rows = Partition::of(self.builds.share.partition, plan.rows.iter());
            listed.push(json!({
                "name": plan.name,
                "package": plan.package,
                "strength": plan.strength,
                "parameters": json_parts::parameters(&plan.model),
                "rows": rows.map(describe).collect::<Vec<_>>(),
                "warnings": plan.warnings,
            }));
        }
        if self.report.format == Format::Json {
            lines = json_parts::text(&json!({ "version": json_parts::VERSION, "suites": listed }));
        }
        console::emit(&lines, self.report.output.as_deref())?;
        Ok(Exit::Success)
    }
}
