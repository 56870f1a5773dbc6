//! Starting a test binary with what Cargo or nextest gave it when its rows ran.
//!
//! When we start the harness ourselves, each suite leaves its whole environment in a private folder.
//! Otherwise we rebuild it from the records and from Cargo's configuration.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};
use la_recorder::protocol::{self, SURROUNDINGS_VARIABLE};
use la_recorder::record::{Build, Description};
use tempfile::TempDir;

use super::config::Config;
use super::project;

/// The environments that suites have left. They may hold secrets, and are deleted on drop.
#[derive(Debug)]
pub struct Surroundings {
    dir: TempDir,
    /// The user's values for Cargo's `--config`.
    config: Vec<String>,
}

impl Surroundings {
    pub fn new(config: Vec<String>) -> Result<Self> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let dir = builder.prefix("locate-").tempdir();
        Ok(Self {
            dir: dir.context("cannot create a temporary folder; check TMPDIR or TEMP")?,
            config,
        })
    }

    /// The variable that makes the suites of a test run leave their environments here.
    pub fn variable(&self) -> (&'static str, &Path) {
        (SURROUNDINGS_VARIABLE, self.dir.path())
    }

    /// Whether the suite has left its environment.
    pub fn has(&self, build: &Build, suite: &Description) -> bool {
        self.file(build, suite).is_file()
    }

    fn file(&self, build: &Build, suite: &Description) -> PathBuf {
        let binary = build.binary.path.file_name().unwrap_or_default();
        let name = protocol::surroundings(&binary.to_string_lossy(), &suite.path);
        self.dir.path().join(name)
    }

    /// The command that starts the binary of `build`, for a follow-up of `suite`. Without a
    /// `runner`, it takes the one in Cargo's configuration.
    pub fn test_command(
        &self,
        build: &Build,
        suite: &Description,
        runner: Option<Vec<OsString>>,
    ) -> Result<TestCommand> {
        let config = Config::load(&self.config)?;
        let mut words = runner.unwrap_or_else(|| config.runner(&build.triple));
        let has_runner = !words.is_empty();
        words.push(build.binary.path.clone().into());

        let mut variables = vec![("CARGO".to_owned(), project::cargo_path())];
        let mut add = |(name, value): (&str, &str)| variables.push((name.to_owned(), value.into()));
        let output = build_script_output(build);
        output
            .lines()
            .filter_map(build_script_variable)
            .for_each(&mut add);
        // Under wine, the rows saw a `PATH` that would not even find wine.
        let is_foreign = build.triple.contains("windows") && !cfg!(windows);
        (build.environment.iter())
            .filter(|(name, _)| !(is_foreign && name.eq_ignore_ascii_case("PATH")))
            .for_each(|(name, value)| add((name, value)));
        // The rows saw their environment from inside the runner, which will do its part again.
        let is_runners = |name: &str| name == "LD_PRELOAD" || env::var_os(name).is_some();
        let left = fs::read_to_string(self.file(build, suite)).unwrap_or_default();
        left.split('\0')
            .filter_map(|setting| setting.split_once('='))
            .filter(|&(name, _)| !(name.is_empty() || has_runner && is_runners(name)))
            .for_each(add);
        Ok(TestCommand {
            words,
            variables: [config.variables(), variables].concat(),
            dir: build.manifest_dir.clone(),
        })
    }
}

/// A [`Command`] that can be made many times.
#[derive(Debug)]
pub struct TestCommand {
    words: Vec<OsString>,
    /// Later ones win.
    variables: Vec<(String, OsString)>,
    dir: PathBuf,
}

impl TestCommand {
    /// Whatever the test writes for tools of its own goes to `scratch`.
    pub fn command(&self, scratch: &Path) -> Command {
        let mut command = Command::new(&self.words[0]);
        command
            .args(&self.words[1..])
            .current_dir(&self.dir)
            .envs(self.variables.iter().cloned())
            .env_remove(SURROUNDINGS_VARIABLE);
        leave_no_trace(&mut command, scratch);
        command
    }
}

/// Keeps a run that the user did not ask for from changing the project.
pub(super) fn leave_no_trace(command: &mut Command, scratch: &Path) {
    // A binary that is built for coverage writes its counts to the current folder by default.
    command.env("LLVM_PROFILE_FILE", scratch.join("%m.profraw"));
    // Snapshot libraries must neither store what they see nor pass because they have.
    command
        .env("INSTA_UPDATE", "no")
        .env("INSTA_FORCE_PASS", "0");
    for name in ["INSTA_FORCE_UPDATE", "UPDATE_EXPECT", "SNAPSHOTS"] {
        command.env_remove(name);
    }
}

/// Cargo gives tests what the package's build script set with `rustc-env`. Records must not hold
/// such values, so they come from Cargo's copy of the script's output.
fn build_script_output(build: &Build) -> String {
    let out_dir = build.variable("OUT_DIR").map(PathBuf::from);
    let copies = out_dir
        .iter()
        .flat_map(|dir| ["output", "run/stdout"].map(|name| dir.with_file_name(name)));
    copies.flat_map(fs::read_to_string).collect()
}

fn build_script_variable(line: &str) -> Option<(&str, &str)> {
    let instruction = line.strip_prefix("cargo:")?.trim_start_matches(':');
    let (name, value) = instruction.strip_prefix("rustc-env=")?.split_once('=')?;
    Some((name, value.trim_end()))
}
