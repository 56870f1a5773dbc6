//! Running the user's tests: learning beforehand which rows should run, and afterwards what the
//! harness made of them.

mod libtest;
mod libtest_output;
mod nextest;
mod selection;

use std::io::{self, Read};
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result, bail};
use la_recorder::record::VALUE_PREFIX;
use tempfile::TempDir;

pub use super::verdicts::{BinaryVerdict, Failure, PLAIN_FAILURE, TestVerdict};
pub use selection::SelectedSuite;

use super::arguments::Arguments;
use super::nextest::JunitReport;
use super::project::{self, Project};
use super::surroundings::Surroundings;
use super::typed_command::TypedCommand;
use crate::terminal::{console, interrupt};

/// How often we look whether Cargo has ended: too seldom to cost time, too often to be noticed.
const POLL: Duration = Duration::from_millis(10);

/// How long to read on after Cargo has ended. A process that a test left behind can hold the pipe
/// open for ever, and what Cargo itself wrote takes far less than this to read.
const LINGER: Duration = Duration::from_secs(1);

/// How long Cargo gets to end by itself after Ctrl-C, before we kill it. Longer lets more tests
/// clean up, and keeps the user waiting.
const GRACE: Duration = Duration::from_secs(3);

/// The flags with which the user has decided whether a failure stops the run.
const STOPPING_FLAGS: &str = "--no-fail-fast --nff --fail-fast --ff --max-fail --no-run";

/// The flags, beside `--features`, that change what is built and that a binary's path does not show.
const REBUILDING_FLAGS: &str = "--all-features --no-default-features --config -Z --exclude";

/// `cargo test` or `cargo nextest run`, with the user's arguments.
pub struct Harness {
    nextest: bool,
    arguments: Arguments,
    /// Keeps an archive's binaries for the follow-ups.
    _unpacked: Option<TempDir>,
}

/// A run of the harness that has ended.
pub struct TestRun {
    pub start: SystemTime,
    pub status: ExitStatus,
    pub verdicts: Vec<BinaryVerdict>,
}

impl TestRun {
    /// What the harness said of the binary of `selection`, unless it may have meant another of `all`.
    pub fn verdict_on(
        &self,
        selection: &SelectedSuite,
        all: &[SelectedSuite],
    ) -> Option<&BinaryVerdict> {
        self.verdicts.iter().find(|verdict| {
            let is_rival = |other: &SelectedSuite| {
                other.binary != selection.binary && verdict.may_be_of(other)
            };
            verdict.may_be_of(selection) && !all.iter().any(is_rival)
        })
    }
}

impl Harness {
    pub fn new(nextest: bool, mut arguments: Arguments) -> Result<Self> {
        // The harness would give the row's name to the outcome of other values.
        let mut filters = arguments.cargo.filters().chain(arguments.libtest.filters());
        if let Some(word) =
            filters.find(|it| it.starts_with(VALUE_PREFIX) && !it.starts_with("with::"))
        {
            bail!(
                "`{word}` changes a row's values, so there would be nothing to diagnose; \
                 run it with plain `cargo test`"
            );
        }
        drop(filters);
        let unpacked = if nextest {
            nextest::keep_archive(&mut arguments)?
        } else {
            None
        };
        Ok(Self {
            nextest,
            arguments,
            _unpacked: unpacked,
        })
    }

    pub fn name(&self) -> &'static str {
        if self.nextest {
            "cargo nextest run"
        } else {
            "cargo test"
        }
    }

    /// Where this run's suites can leave their environments, for their follow-ups.
    pub fn surroundings(&self) -> Result<Surroundings> {
        Surroundings::of_harness(&self.arguments.cargo)
    }

    /// The user's flags that a command to rerun a row needs, beside package, target and profile.
    pub fn rerun_flags(&self) -> Vec<String> {
        let flags = &self.arguments.cargo;
        let mut words = flags.only(REBUILDING_FLAGS).words();
        if let lists @ [_, ..] = flags.values("-F --features").as_slice() {
            words.extend(["--features".to_owned(), lists.join(",")]);
        }
        words
    }

    /// Builds the tests, and reads from the binaries which suites will run.
    pub fn select<'a>(&self, project: &'a Project) -> Result<Vec<SelectedSuite<'a>>> {
        let select = if self.nextest {
            nextest::select
        } else {
            libtest::select
        };
        let mut selections = select(project, &self.arguments)?;
        selections.sort_by_cached_key(|it| {
            (
                &it.package.name,
                it.description.path.clone(),
                it.binary.clone(),
            )
        });
        Ok(selections)
    }

    /// Notes how the run of `selections` that has just ended chose its settings.
    pub fn keep_command(&self, selections: &[SelectedSuite]) {
        let command = TypedCommand::here(&self.arguments.cargo);
        for selection in selections {
            command.keep_for(&selection.binary);
        }
    }

    /// Runs every selected test, with all output on standard error.
    pub fn run(&self, project: &Project, surroundings: &Surroundings) -> Result<TestRun> {
        let flags = &self.arguments.cargo;
        let junit = self
            .nextest
            .then(|| JunitReport::request(flags, &project.root));
        let junit = junit.transpose()?;
        let mut command = project::cargo();
        command
            .args(self.name().split(' ').skip(1))
            .args(project.args.flags())
            .args((!flags.has(STOPPING_FLAGS)).then_some("--no-fail-fast"))
            .args(flags.words())
            .args(junit.as_ref().map(JunitReport::flag))
            .args(self.arguments.after_dashes())
            .envs([surroundings.variable()]);

        let arguments: Vec<_> = command.get_args().collect();
        tracing::debug!(?arguments, "running the tests");
        interrupt::catch();
        let start = SystemTime::now();
        let ended = match &junit {
            Some(junit) => run_nextest(command).map(|status| (status, junit.read(start))),
            None => run_cargo_test(command).map(|(status, failed)| (status, Some(failed))),
        };
        let (status, verdicts) = ended.with_context(|| format!("cannot run `{}`", self.name()))?;
        if verdicts.is_none() && !status.success() && !interrupt::requested() {
            console::warning("nextest wrote no JUnit report, so only the rows' own records count");
        }
        // A test that Ctrl-C ended has not failed.
        let verdicts = verdicts
            .filter(|_| !interrupt::requested())
            .unwrap_or_default();
        Ok(TestRun {
            start,
            status,
            verdicts,
        })
    }
}

fn run_nextest(mut command: Command) -> io::Result<ExitStatus> {
    let child = command.stdout(io::stderr()).spawn()?;
    wait(child, || thread::sleep(POLL))
}

/// Gives the binaries that failed. Cargo names them on standard error, and libtest names their tests
/// on standard output, so both go through one pipe, which keeps their order.
fn run_cargo_test(mut command: Command) -> io::Result<(ExitStatus, Vec<BinaryVerdict>)> {
    let (mut pipe, writer) = io::pipe()?;
    let child = command.stdout(writer.try_clone()?).stderr(writer).spawn()?;
    // The command holds the pipe open too.
    drop(command);
    let (sender, receiver) = mpsc::sync_channel(1);
    thread::spawn(move || {
        let mut buffer = [0; 64 * 1024];
        while let Ok(length @ 1..) = pipe.read(&mut buffer)
            && sender.send(buffer[..length].to_vec()).is_ok()
        {}
    });

    let mut reader = libtest_output::Reader::default();
    let status = wait(child, || match receiver.recv_timeout(POLL) {
        Ok(bytes) => reader.take(&bytes),
        Err(mpsc::RecvTimeoutError::Timeout) => {}
        Err(mpsc::RecvTimeoutError::Disconnected) => thread::sleep(POLL),
    })?;
    let deadline = Instant::now() + LINGER;
    while let Some(left) = deadline.checked_duration_since(Instant::now())
        && let Ok(bytes) = receiver.recv_timeout(left)
    {
        reader.take(&bytes);
    }
    let mut failed = reader.finish();
    // After a success, any word of Cargo's on a failure is something that a test printed.
    failed.retain(|binary| !status.success() || binary.label.is_empty());
    Ok((status, failed))
}

/// Calls `meanwhile`, which should take a moment, until `child` has ended.
fn wait(mut child: Child, mut meanwhile: impl FnMut()) -> io::Result<ExitStatus> {
    let mut asked_to_stop = None;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if interrupt::requested()
            && asked_to_stop.get_or_insert_with(Instant::now).elapsed() > GRACE
        {
            child.kill()?;
        }
        meanwhile();
    }
}
