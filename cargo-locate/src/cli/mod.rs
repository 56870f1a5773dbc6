//! The command line, with one module for each command's flags and its `run`. Nothing imports it.

mod bound;
mod diagnose;
mod features;
mod generate;
mod list;
mod optimize;
mod output;
mod run;
mod selection;
mod test;
mod verify;

use std::ffi::OsString;

use anyhow::Result;
use clap::{ArgAction, ColorChoice, CommandFactory, Parser, Subcommand};

use crate::cargo::arguments::separate;
use crate::exit::Exit;

/// Name the combination of test parameters, or of Cargo features, that causes a failure
#[derive(Debug, Parser)]
#[command(name = "cargo-locate", bin_name = "cargo locate", version, after_help = AFTER_HELP)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,

    /// When to use colour
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        env = "CARGO_TERM_COLOR",
        hide_env = true,
        default_value_t
    )]
    pub color: ColorChoice,

    /// Say on standard error what was decided, and why. `test` also passes this to Cargo
    #[arg(long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
}

#[derive(Debug, Subcommand)]
enum Command {
    Test(test::Args),
    Diagnose(Box<diagnose::Args>),
    Features(Box<features::Args>),
    Run(run::Args),
    List(list::Args),
    Optimize(optimize::Args),
    Generate(generate::Args),
    Verify(verify::Args),
    Bound(bound::Args),
}

impl Cli {
    pub fn run(self) -> Result<Exit> {
        match self.command {
            Command::Diagnose(args) => diagnose::run(*args),
            Command::Test(args) => test::run(args, self.verbose),
            Command::Features(args) => features::run(*args),
            Command::Run(args) => run::run(args),
            Command::List(args) => list::run(args),
            Command::Optimize(args) => optimize::run(args),
            Command::Generate(args) => generate::run(args),
            Command::Verify(args) => verify::run(args),
            Command::Bound(args) => bound::run(args),
        }
    }
}

const AFTER_HELP: &str = "\
Examples:
  cargo locate test        Run the tests, and name the cause of each failure
  cargo locate diagnose    Name the causes after a plain `cargo test`
  cargo locate features    Find the features that break the build

A suite is a function with #[locating_tests]. Its rows are the combinations of values that
become tests. Follow-ups are further combinations, run to find out why a row failed.

Exit codes:
  0  All is well
  1  A test, build or command failed, or `verify` or `optimize --check` found a problem
  2  Bad usage or input, or a build error
  3  Nothing failed, but outcomes are missing, damaged, flaky or stale";

/// Parses the arguments, whether Cargo ran us as `cargo-locate locate …` or the user ran us directly.
pub fn parse() -> Cli {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    if arguments.get(1).is_some_and(|first| first == "locate") {
        arguments.remove(1);
    }
    let position = command_position(&arguments);
    // These two take Cargo's flags among their own.
    if let Some(name) = arguments
        .get(position)
        .filter(|name| *name == "test" || *name == "features")
    {
        let mut cli = Cli::command();
        cli.build();
        let command = cli.find_subcommand(name).expect("it is a command");
        let rest = arguments.split_off(position + 1);
        arguments.extend(separate(&rest, command));
    }
    Cli::parse_from(arguments)
}

/// Where the command's name is. Only the global flags can come before it.
fn command_position(arguments: &[OsString]) -> usize {
    let mut position = 1;
    loop {
        position += match arguments.get(position).and_then(|word| word.to_str()) {
            Some("--color") => 2,
            Some(word) if word == "--verbose" || word.starts_with("--color=") => 1,
            _ => return position,
        };
    }
}
