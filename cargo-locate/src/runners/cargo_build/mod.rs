//! Runs a combination of features as a Cargo command, and records the outcome in a journal.

mod command;
mod failure;
mod messages;
mod plain_output;

use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use anstream::adapter::strip_str;
use anyhow::{Context, Result, anyhow};
use la_runtime::diagnosis::{Outcome, Run};
use la_runtime::{Row, Value};

use command::Work;
pub use command::{CargoCommand, Resolved};
use failure::{CodeError, Ended, Failure};
use messages::{CompilerError, Messages};

use super::Runner;
use super::child::{self, End};
use crate::store::journal::{Circumstances, Journal, Plan};
use crate::store::log::{Kind, RunLog, RunResult};
use crate::terminal::console::Progress;
use crate::terminal::interrupt;

/// How often a combination is tried while its time goes on dependencies. Each try leaves fewer of
/// them to build, except for a dependency whose build script asks to be run every time.
const MAX_SLOW_TRIES: usize = 10;

/// A suite whose rows are Cargo commands.
pub trait Buildable {
    fn plan(&self) -> &Plan;
    fn circumstances(&self) -> Circumstances;
    /// Says what is about to be built, and what is left out.
    fn announce(&self);
    /// The shortest command that builds `row`.
    fn command(&self, row: &[Value]) -> CargoCommand;
    /// The same, naming every feature that is on.
    fn listed_command(&self, row: &[Value]) -> CargoCommand {
        self.command(row)
    }
    /// A few words for `row` in a line of progress.
    fn describe(&self, row: &[Value]) -> String;
    /// Whether the crate with this root is one whose features vary.
    fn owns(&self, source: &Path) -> bool;
    /// The features that those crates should have on and off in `row`.
    fn features(&self, _row: &[Value]) -> Vec<(&str, bool)> {
        Vec::new()
    }
    /// What it can add to the diagnosis of these runs.
    fn explain(&self, _log: &RunLog) -> Vec<String> {
        Vec::new()
    }
}

/// Builds one suite, one combination at a time.
pub struct CargoBuild<'a> {
    package: &'a dyn Buildable,
    timeout: Option<Duration>,
    pub journal: Journal,
    /// Whether Cargo has been seen to pass a build with warnings.
    allows_warnings: bool,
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
    /// Cargo did not enable these features of the row, which must then be asked for by name.
    Lacked(Vec<String>),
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
            allows_warnings: false,
        }
    }

    /// `demo, row 3 of 17: client,http1`
    fn describe(&self, row: &Row) -> String {
        let plan = self.journal.plan();
        let step = match self.journal.rows().find(|(_, planned)| *planned == row) {
            Some((number, _)) => format!("row {number} of {}", plan.rows.len()),
            None => format!("follow-up {}", self.journal.log.follow_up_count() + 1),
        };
        format!("{}, {step}: {}", plan.name, self.package.describe(row))
    }

    /// Puts what the suite can say of its failures in the report.
    pub fn explain(&mut self) {
        for explanation in self.package.explain(&self.journal.log) {
            self.journal.warn(explanation);
        }
    }

    /// Builds and records `row`, unless Ctrl-C came first.
    fn build(&mut self, row: &Row) -> Result<Option<Run>> {
        let mut steps = self.package.command(row).steps().into_iter().peekable();
        while let Some(mut command) = steps.next() {
            let Some(result) = self.settle(row, &mut command)? else {
                break;
            };
            if result.kind != Kind::Passed || steps.peek().is_none() {
                return Ok(Some(self.journal.record(row, result, command.line())));
            }
        }
        Ok(None)
    }

    /// Runs `command` as often as it takes to trust its result.
    fn settle(&mut self, row: &Row, command: &mut CargoCommand) -> Result<Option<RunResult>> {
        let mut failed_before: Option<CodeError> = None;
        let mut tries = 0;
        let (outcome, error) = loop {
            tries += 1;
            match self.try_once(row, command)? {
                Try::Lacked(features) => command.add_features(features),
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
                         it\n$ {}\n{message}",
                        command.line()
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
        Ok(Some(RunResult { kind, message }))
    }

    fn try_once(&mut self, row: &Row, command: &CargoCommand) -> Result<Try> {
        let output = Output::of(command.process(), self.timeout)?;
        if interrupt::requested() {
            return Ok(Try::Interrupted);
        }
        let messages = Messages::read(&output.stdout, |root| self.package.owns(root));
        // Cargo writes this file as the first build starts.
        if self.journal.run_count() == 0 {
            self.journal.accept_change_to("Cargo.lock");
        }
        let lacking = self.compare_features(row, command, &messages);
        if !lacking.is_empty() {
            return Ok(Try::Lacked(lacking));
        }
        let Some(ended) = output.ended(command, &messages) else {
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
        Ok(match ended.failure() {
            None => match &messages.warning {
                Some(warning) if !self.allows_warnings => {
                    self.try_with_warning(command, warning)?
                }
                _ => Try::Passed,
            },
            Some(Failure::Run(error)) if ended.work != Work::Run => Try::TestsFailed(error),
            Some(Failure::Build(error) | Failure::Run(error)) => Try::Failed(error),
            Some(Failure::Unexplained(error)) => {
                // A plugin fails alike for a bug and for a dependency that cannot be had.
                let fetch = Output::of(command.tree(), None)?;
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

    /// Asks whether Cargo denies the `warning` of a build that has just passed. It compiles nothing
    /// anew, and one pass answers for every build.
    fn try_with_warning(&mut self, command: &CargoCommand, warning: &CompilerError) -> Result<Try> {
        let output = Output::of(command.rendering_process(), self.timeout)?;
        let messages = Messages::read(&output.stdout, |_| false);
        let failure = output
            .ended(command, &messages)
            .map(|ended| ended.failure());
        tracing::debug!(?failure, "asked whether Cargo allows warnings");
        self.allows_warnings = failure == Some(None);
        Ok(match failure {
            _ if interrupt::requested() => Try::Interrupted,
            Some(None) => Try::Passed,
            None | Some(Some(Failure::Killed(_))) => {
                Try::Killed(plain_output::ending(&output.stderr))
            }
            // Tests ran again too, so this may be their flakiness. Another try will tell.
            Some(Some(_)) => Try::TestsFailed(CodeError {
                message: format!(
                    "{}\n{}",
                    warning.text.trim_end(),
                    output.stderr.lines().last().unwrap_or_default()
                ),
                place: warning.place.clone(),
                is_deliberate: false,
            }),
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

    /// Warns of the features that Cargo enabled though `row` has them off, and gives those that it
    /// left off though `row` has them on, unless `command` names them already.
    fn compare_features(
        &mut self,
        row: &Row,
        command: &CargoCommand,
        messages: &Messages<'_>,
    ) -> Vec<String> {
        let Some(enabled) = &messages.features else {
            return Vec::new();
        };
        let mut lacking = Vec::new();
        for (name, is_on) in self.package.features(row) {
            let is_named = command
                .features()
                .iter()
                .flat_map(|it| it.split(','))
                .any(|it| it == name);
            match (is_on, enabled.contains(name)) {
                (true, false) if !is_named => lacking.push(name.to_owned()),
                (true, false) => self.journal.warn(format!(
                    "Cargo left `{name}` off though it was asked for, so nothing is known of it"
                )),
                (false, true) => self.journal.warn(format!(
                    "Cargo turned `{name}` on in rows that have it off, so those say nothing about \
                     a build without it; look for a dev-dependency that enables it"
                )),
                _ => {}
            }
        }
        lacking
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

    /// There is none if it was stopped.
    fn ended<'a>(
        &'a self,
        command: &CargoCommand,
        messages: &'a Messages<'a>,
    ) -> Option<Ended<'a>> {
        let status = self.status?;
        Some(Ended {
            work: command.work(),
            decides_no_tests: command.flags().has("--no-tests"),
            status: status.code().ok_or_else(|| signal(status)),
            messages: command.prints_json().then_some(messages),
            stdout: &self.stdout,
            stderr: &self.stderr,
        })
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
