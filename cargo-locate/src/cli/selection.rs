//! Cargo's flags that decide which suites there are, for commands that build tests and run none.

use crate::cargo::project::{ProjectArgs, TargetArgs};

/// What such a command prints if it finds no suite.
pub const NO_SUITE: &str = "no `#[locating_tests]` suite is built here\n";

const FEATURES: &str = "Feature selection";

#[derive(Debug, clap::Args)]
#[group(id = "selection")]
pub struct Args {
    #[command(flatten)]
    pub project: ProjectArgs,

    /// Features to enable, separated by commas or spaces
    #[arg(short = 'F', long, help_heading = FEATURES)]
    features: Vec<String>,

    /// Enable all features
    #[arg(long, help_heading = FEATURES)]
    all_features: bool,

    /// Do not enable the `default` feature
    #[arg(long, help_heading = FEATURES)]
    no_default_features: bool,

    #[command(flatten)]
    targets: TargetArgs,
}

impl Args {
    /// The flags for features and targets, as Cargo takes them.
    pub fn cargo_flags(&self) -> Vec<String> {
        let switches = [
            (self.all_features, "--all-features"),
            (self.no_default_features, "--no-default-features"),
        ];
        let switches = switches
            .into_iter()
            .filter(|(is_on, _)| *is_on)
            .map(|(_, flag)| flag.to_owned());
        self.features
            .iter()
            .map(|list| format!("--features={list}"))
            .chain(switches)
            .chain(self.targets.flags())
            .collect()
    }
}
