//! Runs a combination of features as a Cargo command, and records the outcome in a journal.

mod command;
mod failure;
mod messages;
mod plain_output;

use std::io::{self, Read, Seek};
use std::process::{Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use anstream::adapter::strip_str;
use anyhow::{Context, Result, anyhow};
use la_runtime::diagnosis::{Outcome, Run};
use la_runtime::{Row, Value};

pub use command::CargoCommand;
use command::Work;
use failure::{CodeError, Ended, Failure};
use messages::Messages;

use super::Runner;
use super::child::{self, End};
use crate::store::journal::Journal;
use crate::store::log::{Kind, RunResult};
use crate::terminal::console::Progress;
use crate::terminal::interrupt;

/// How often a combination is tried while its time goes on dependencies. Each try leaves fewer of
/// them to build, except for a dependency whose build script asks to be run every time.
const MAX_SLOW_TRIES: usize = 10;

/// What the runner must know of a package.
pub trait Buildable {
    fn package_id(&self) -> &str;
    fn command(&self) -> &CargoCommand;
    /// The fewest features that Cargo must be given to build `row`.
    fn features(&self, row: &[Value]) -> Vec<&str>;
}

/// Builds one package, one combination at a time.
pub struct CargoBuild<'a> {
    package: &'a dyn Buildable,
    timeout: Option<Duration>,
    pub journal: Journal,
}

/// How one try at a combination ended. Those that get another try say why.
enum Try {
    Passed,
    Failed(CodeError),
    /// Tests can be flaky, and running them again compiles nothing.
    TestsFailed(CodeError),
    /// The time may have gone on dependencies, which the next try finds ready.
    TimedOut {
        built_dependencies: bool,
    },
    /// The machine may have been short of memory for a moment.
    Killed(String),
    Obstacle(String),
    Interrupted,
}

impl Runner for CargoBuild<'_> {
    /// A failure that is not the code's is an error, and is not recorded.
    fn run(&mut self, batch: &[Row], deadline: Option<Instant>) -> Result<Vec<Run>> {
        let progress = Progress::new("Building");
        let mut runs = Vec::new();
        for row in batch {
            if interrupt::requested() || deadline.is_some_and(|end| Instant::now() >= end) {
                break;
            }
            progress.step(self.describe(row));
            match self.build(row)? {
                Some(run) => runs.push(run),
                None => break,
            }
        }
        Ok(runs)
    }
}

impl<'a> CargoBuild<'a> {
    pub fn new(package: &'a dyn Buildable, journal: Journal, timeout: Option<Duration>) -> Self {
        Self {
            package,
            timeout,
            journal,
        }
    }

    /// `demo, row 3 of 17: client,http1`
    fn describe(&self, row: &Row) -> String {
        let plan = self.journal.plan();
        let step = match self.journal.rows().find(|(_, planned)| *planned == row) {
            Some((number, _)) => format!("row {number} of {}", plan.rows.len()),
            None => format!("follow-up {}", self.journal.log.follow_up_count() + 1),
        };
        match self.package.features(row).join(",") {
            features if features.is_empty() => format!("{}, {step}: no features", plan.name),
            features => format!("{}, {step}: {features}", plan.name),
        }
    }

    /// Builds and records `row`, unless Ctrl-C came first.
    fn build(&mut self, row: &Row) -> Result<Option<Run>> {
        let command = self.package.command().line(&self.package.features(row));
        let mut failed_before: Option<CodeError> = None;
        let mut tries = 0;
        let (outcome, error) = loop {
            tries += 1;
            match self.try_once(row)? {
                Try::Interrupted => return Ok(None),
                Try::Passed if failed_before.is_some() => break (Outcome::Flaky, failed_before),
                Try::Passed => break (Outcome::Passed, None),
                Try::TestsFailed(error) if failed_before.is_none() => failed_before = Some(error),
                Try::Failed(error) | Try::TestsFailed(error) => {
                    break (Outcome::Failed, Some(error));
                }
                Try::TimedOut {
                    built_dependencies: true,
                } if tries < MAX_SLOW_TRIES => {}
                Try::TimedOut { .. } => break (Outcome::Failed, Some(self.timed_out())),
                Try::Killed(_) if tries == 1 => {}
                Try::Killed(message) | Try::Obstacle(message) => {
                    return Err(anyhow!(
                        "no feature is blamed for a failure that is not in the code; fix its cause \
                         and run this again, or use --exclude-features if only some features meet \
                         it\n$ {command}\n{message}"
                    ));
                }
            }
        };
        let error = error.unwrap_or_default();
        let kind = match Kind::new(outcome, error.place) {
            Kind::Failed(place) if error.is_deliberate => Kind::Rejected(place),
            kind => kind,
        };
        let message = Some(error.message).filter(|message| !message.is_empty());
        let result = RunResult { kind, message };
        Ok(Some(self.journal.record(row, result, command)))
    }

    fn try_once(&mut self, row: &Row) -> Result<Try> {
        let (command, features) = (self.package.command(), self.package.features(row));
        let output = Output::of(command.process(&features), self.timeout)?;
        if interrupt::requested() {
            return Ok(Try::Interrupted);
        }
        let messages = Messages::read(&output.stdout, self.package.package_id());
        // Cargo writes this file as the first build starts.
        if self.journal.run_count() == 0 {
            self.journal.accept_change_to("Cargo.lock");
        }
        self.warn_of_extra_features(row, &messages);
        let Some(status) = output.status else {
            let last_line = output.stderr.lines().last().unwrap_or_default().trim();
            let waits = ["Blocking", "Updating", "Download"];
            if waits.iter().any(|word| last_line.starts_with(word)) {
                let message = format!("--timeout passed while Cargo was at: {last_line}");
                return Ok(Try::Obstacle(message));
            }
            return Ok(Try::TimedOut {
                built_dependencies: messages.built_dependencies,
            });
        };
        let ended = Ended {
            work: command.work(),
            status: status.code().ok_or_else(|| signal(status)),
            messages: command.prints_json().then_some(&messages),
            stdout: &output.stdout,
            stderr: &output.stderr,
        };
        Ok(match ended.failure() {
            None => Try::Passed,
            Some(Failure::Run(error)) if ended.work != Work::Run => Try::TestsFailed(error),
            Some(Failure::Build(error) | Failure::Run(error)) => Try::Failed(error),
            Some(Failure::Unexplained(error)) => {
                // A plugin fails alike for a bug and for a dependency that cannot be had.
                let fetch = Output::of(command.fetch(&features), None)?;
                match plain_output::first_error(&fetch.stderr) {
                    _ if interrupt::requested() => Try::Interrupted,
                    Some(message) => Try::Obstacle(message),
                    None => Try::Failed(error),
                }
            }
            Some(Failure::Killed(message)) => Try::Killed(message),
            Some(Failure::Obstacle(message)) => Try::Obstacle(message),
        })
    }

    fn timed_out(&self) -> CodeError {
        let seconds = self.timeout.unwrap_or_default().as_secs_f64();
        CodeError {
            message: format!("timed out after {seconds} s; raise --timeout if it is only slow"),
            place: Some("timeout".to_owned()),
            is_deliberate: false,
        }
    }

    /// A dev-dependency that depends on the package can turn on features that `row` has off.
    fn warn_of_extra_features(&mut self, row: &Row, messages: &Messages<'_>) {
        let parameters = self
            .journal
            .plan()
            .model
            .parameters()
            .iter()
            .zip(row.iter());
        let off = parameters.filter(|&(parameter, &value)| parameter.label(value) == "false");
        let extra = off.filter(|(parameter, _)| {
            (messages.features.iter()).any(|feature| feature == parameter.name())
        });
        let names: Vec<String> = extra
            .map(|(feature, _)| feature.name().to_owned())
            .collect();
        for name in names {
            self.journal.warn(format!(
                "Cargo turned `{name}` on in rows that have it off, so those say nothing about a \
                 build without it; look for a dev-dependency that enables it"
            ));
        }
    }
}

/// What a process printed, and how it ended.
struct Output {
    /// There is none if it was stopped.
    status: Option<ExitStatus>,
    stdout: String,
    stderr: String,
}

impl Output {
    fn of(process: Command, timeout: Option<Duration>) -> Result<Self> {
        let output = Self::capture(process, timeout).context("cannot run `cargo`")?;
        if (output.status).is_some_and(|status| !matches!(status.code(), Some(0..128))) {
            // Ctrl-C reaches Cargo too, which may be gone before our handler has run.
            thread::sleep(Duration::from_millis(100));
        }
        Ok(output)
    }

    fn capture(mut process: Command, timeout: Option<Duration>) -> io::Result<Self> {
        // Unlike pipes, files do not make us wait for a server that a build leaves running.
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        process
            .stdout(stdout.try_clone()?)
            .stderr(stderr.try_clone()?);
        let status = match timeout.map(|timeout| child::run(&mut process, timeout)) {
            // Cargo stays in the terminal's process group, where it can ask for a passphrase.
            None => Some(process.status()?),
            Some(end) => match end? {
                End::Exited(status) => Some(status),
                _ => None,
            },
        };
        let text = |mut file: std::fs::File| -> io::Result<String> {
            let mut bytes = Vec::new();
            file.rewind()?;
            file.read_to_end(&mut bytes)?;
            Ok(strip_str(&String::from_utf8_lossy(&bytes)).to_string())
        };
        Ok(Self {
            status,
            stdout: text(stdout)?,
            stderr: text(stderr)?,
        })
    }
}

#[cfg(unix)]
fn signal(status: ExitStatus) -> i32 {
    std::os::unix::process::ExitStatusExt::signal(&status).unwrap_or_default()
}

#[cfg(not(unix))]
fn signal(_: ExitStatus) -> i32 {
    0
}
