//! Starting a test binary as Cargo or nextest did when its rows ran.
//!
//! The harness itself shows which runner and which variables it gives a test. When we start the
//! harness ourselves, each suite also leaves its whole environment in a private folder.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};
use std::{env, fs};

use anyhow::{Context, Result};
use la_recorder::protocol::{self, SURROUNDINGS_VARIABLE};
use la_recorder::record::{Build, Description};
use tempfile::TempDir;

use super::arguments::Flags;
use super::binary::recorded_variables;
use super::nextest::{self, Rehearsal, Setup};
use super::project;
use super::settings::Settings;
use super::stand_in::private_dir;
use super::typed_command::TypedCommand;

/// The environments that suites have left. They may hold secrets, and are deleted on drop.
#[derive(Debug)]
pub struct Surroundings {
    dir: TempDir,
    /// How we started the harness, if we did.
    command: Option<TypedCommand>,
    /// The answers that hold for a whole binary. Asking takes time from the follow-ups.
    answers: Mutex<HashMap<Question, TestCommand>>,
}

/// A binary, nextest's profile if that ran it, and the user's command.
type Question = (PathBuf, Option<String>, TypedCommand);

/// A suite whose rows have run.
#[derive(Clone, Copy)]
pub struct RanSuite<'a> {
    pub build: &'a Build,
    pub description: &'a Description,
    /// The name of the binary's target in `Cargo.toml`.
    pub target: &'a str,
    /// When the last row started.
    pub time: SystemTime,
    /// The row that follow-ups are to be treated as.
    pub row: usize,
}

impl Surroundings {
    pub fn new() -> Result<Self> {
        Ok(Self {
            dir: private_dir()?,
            command: None,
            answers: Mutex::default(),
        })
    }

    /// Those of a harness that we start from here, with `flags`.
    pub(super) fn of_harness(flags: &Flags) -> Result<Self> {
        Ok(Self {
            command: Some(TypedCommand::here(flags)),
            ..Self::new()?
        })
    }

    /// Whether this command ran the rows, so that follow-ups get all that they had.
    pub fn are_of_this_command(&self) -> bool {
        self.command.is_some()
    }

    /// The variable that makes the suites of a test run leave their environments here.
    pub fn variable(&self) -> (&'static str, &Path) {
        (SURROUNDINGS_VARIABLE, self.dir.path())
    }

    /// The command that starts the binary for a follow-up of `suite`.
    pub fn test_command(&self, suite: RanSuite) -> Result<TestCommand> {
        let build = suite.build;
        let binary = build.binary.path.file_name().unwrap_or_default();
        let file = protocol::surroundings(&binary.to_string_lossy(), &suite.description.path);
        let left = fs::read_to_string(self.dir.path().join(file)).ok();
        // What the setup scripts provide is in an environment that was left.
        let setup = if left.is_some() {
            Setup::Skip
        } else {
            Setup::Run
        };
        let command = self.ask(suite, self.typed_command(build, suite.time), setup);
        // Without its runner, a follow-up could pass where a row would have failed.
        let mut command =
            command.context("cannot tell how the rows were started, so no follow-up runs")?;

        let output = build_script_output(build);
        let from_script = output.lines().filter_map(build_script_variable);
        // The rows saw their environment from inside the runner, which will do its part again.
        let has_runner = !command.runner.is_empty();
        let is_runners = |name: &str| name == "LD_PRELOAD" || env::var_os(name).is_some();
        let left = (left.iter().flat_map(|text| text.split('\0')))
            .filter_map(|setting| setting.split_once('='))
            .filter(|&(name, _)| !(name.is_empty() || has_runner && is_runners(name)));
        let known = from_script.chain(recorded_variables(build)).chain(left);
        (command.variables).insert("CARGO".to_owned(), project::cargo_path());
        (command.variables).extend(known.map(|(name, value)| (name.to_owned(), value.into())));
        Ok(command)
    }

    /// The `--config` flags with which the rows of `build` ran at `time`.
    pub fn config_flags(&self, build: &Build, time: SystemTime) -> Vec<String> {
        self.typed_command(build, time)
            .flags()
            .only("--config")
            .words()
    }

    fn typed_command(&self, build: &Build, time: SystemTime) -> TypedCommand {
        (self.command.clone())
            .or_else(|| TypedCommand::kept_for(&build.binary.path, time))
            .unwrap_or_else(|| TypedCommand::here(&Flags::default()))
    }

    fn ask(&self, suite: RanSuite, typed: TypedCommand, setup: Setup) -> Result<TestCommand> {
        let (binary, profile) = (&suite.build.binary.path, nextest::profile(suite.build));
        let question = (binary.clone(), profile.map(str::to_owned), typed.clone());
        let mut answers = self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(command) = answers.get(&question) {
            return Ok(command.clone());
        }
        let command = match profile {
            Some(profile) => TestCommand::of_nextest(suite, profile, &typed, setup)?,
            None => TestCommand::of_cargo(suite.build, &typed)?,
        };
        if !command.is_for_one_test {
            answers.insert(question, command.clone());
        }
        Ok(command)
    }
}

/// A [`Command`] that can be made many times, and what else the harness holds a test to.
#[derive(Clone, Debug, Default)]
pub struct TestCommand {
    /// The words before the binary: a runner, a wrapper script, both or none.
    runner: Vec<OsString>,
    pub binary: PathBuf,
    /// nextest's `run-extra-args`.
    arguments: Vec<OsString>,
    variables: BTreeMap<String, OsString>,
    dir: PathBuf,
    /// A test has failed if it takes longer.
    pub time_limit: Option<Duration>,
    /// A test has failed if what it leaves running holds its output for longer.
    pub leak_limit: Option<Duration>,
    /// Whether another test of the binary may be started in another way.
    is_for_one_test: bool,
}

impl TestCommand {
    fn bare(build: &Build) -> Self {
        Self {
            binary: build.binary.path.clone(),
            dir: build.manifest_dir.clone(),
            ..Self::default()
        }
    }

    fn of_cargo(build: &Build, typed: &TypedCommand) -> Result<Self> {
        let mut cargo = project::cargo();
        cargo.current_dir(&typed.dir);
        let mut flags = typed.flags().only("--config").words();
        flags.push(format!("--target={}", build.triple));
        let settings = Settings::ask(cargo, &flags)?;
        Ok(Self {
            runner: settings.runner,
            variables: settings.variables,
            ..Self::bare(build)
        })
    }

    fn of_nextest(
        suite: RanSuite,
        profile: &str,
        typed: &TypedCommand,
        setup: Setup,
    ) -> Result<Self> {
        let RanSuite {
            build, description, ..
        } = suite;
        let nextest = Rehearsal::new(build, profile, suite.target, typed)?;
        let test = &description.test_name(&description.rows[suite.row]);
        let call = match nextest.call(test, setup) {
            Ok(call) => call,
            Err(error) if nextest.differs_from_cargo() => return Err(error),
            Err(error) => {
                tracing::debug!("asking Cargo instead of nextest: {error:#}");
                return Self::of_cargo(build, typed);
            }
        };
        let mut words = call.arguments.into_iter();
        let runner = words
            .by_ref()
            .take_while(|word| *word != *build.binary.path);
        let runner = runner.collect();
        let is_choice_of_test = |word: &OsString| {
            ["--exact", test, "--nocapture", "--ignored"]
                .iter()
                .any(|own| word == own)
        };
        tracing::debug!(?runner, "nextest has shown how it starts `{test}`");
        Ok(Self {
            runner,
            arguments: words.skip_while(is_choice_of_test).collect(),
            variables: call.variables,
            leak_limit: nextest.leak_limit(test)?,
            time_limit: nextest.time_limit(test)?,
            is_for_one_test: nextest.tells_tests_apart(),
            ..Self::bare(build)
        })
    }

    /// The temporary folder that the rows had.
    pub fn temp_dir(&self) -> PathBuf {
        let chosen = self.variables.get("TMPDIR").filter(|dir| !dir.is_empty());
        self.dir
            .join(chosen.map_or_else(env::temp_dir, PathBuf::from))
    }

    /// Whatever the test writes for tools of its own goes to `scratch`.
    pub fn command(&self, scratch: &Path) -> Command {
        let binary = self.binary.clone().into_os_string();
        let mut words = self.runner.iter().chain([&binary]).chain(&self.arguments);
        let mut command = Command::new(words.next().unwrap_or(&binary));
        command
            .args(words)
            .current_dir(&self.dir)
            .envs(&self.variables)
            .env_remove(SURROUNDINGS_VARIABLE);
        leave_no_trace(&mut command, scratch);
        command
    }
}

/// Keeps a run that the user did not ask for from changing the project.
fn leave_no_trace(command: &mut Command, scratch: &Path) {
    // A binary that is built for coverage writes its counts to the current folder by default.
    command.env("LLVM_PROFILE_FILE", scratch.join("%m.profraw"));
    // Snapshot libraries must neither store what they see nor pass because they have.
    command
        .env("INSTA_UPDATE", "no")
        .env("INSTA_FORCE_PASS", "0");
    // A stored seed would also change what the runs after it try.
    command.env("PROPTEST_DISABLE_FAILURE_PERSISTENCE", "1");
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
