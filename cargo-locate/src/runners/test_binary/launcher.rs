//! Starts a suite's test binary: for one combination, or as a worker for many.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;

use anyhow::{Context, Result, bail, ensure};
use la_recorder::protocol::{
    RECORD_PREFIX, REQUEST_VARIABLE, VALUE_PREFIX, VALUES_FILE_PREFIX, WORKER_PREFIX,
};
use la_recorder::record::{Binary, Build, Description, Ending, RowRecord};
use la_runtime::Value;

use super::run_dirs::{RunDirs, TEMPORARY_VARIABLES};
use super::time_limit::TimeLimit;
use super::worker::{Worker, crashed};
use crate::cargo::nextest;
use crate::cargo::surroundings::TestCommand;
use crate::runners::child::guardian::GuardedDir;
use crate::runners::child::{End, Process};
use crate::store::log::{Kind, RunResult};
use crate::store::rerun;

const REMEDY: &str = "run `cargo locate test`, which builds, runs and confirms in one go";

/// How much of a crashed process's output goes into its message: about a screenful.
const TAIL_BYTES: u64 = 2000;
/// Past this many bytes of arguments, values go into a file. A runner that is a batch file gets
/// its arguments through `cmd.exe`, which takes 8,191 characters in all.
const LONGEST_ARGUMENTS: usize = 4000;

pub struct Launcher {
    binary: Binary,
    suite: Description,
    command: TestCommand,
    scratch: GuardedDir,
    /// Holds the temporary folder of each process.
    temporary: GuardedDir,
    /// nextest judges a test by its exit status alone, so there `exit(0)` in the body is a pass.
    is_early_exit_a_pass: bool,
}

impl Launcher {
    pub fn new(build: &Build, suite: &Description, command: TestCommand) -> Result<Self> {
        const UNWRITABLE: &str = "cannot create a temporary folder for follow-ups";
        // A runner that confines the binary still lets it see its own folder.
        let scratch = GuardedDir::new_in(build.binary.path.parent().unwrap_or(Path::new("")))
            .or_else(|_| GuardedDir::new_in(&std::env::temp_dir()));
        let temporary = GuardedDir::new_in(&command.temp_dir())
            .or_else(|_| GuardedDir::new_in(&std::env::temp_dir()));
        Ok(Self {
            binary: build.binary.clone(),
            suite: suite.clone(),
            command,
            is_early_exit_a_pass: nextest::profile(build).is_some(),
            scratch: scratch.context(UNWRITABLE)?,
            temporary: temporary.context(UNWRITABLE)?,
        })
    }

    /// Runs `values` in a process of their own, from start to end as the harness runs a row. It
    /// gives nothing if the user asked to stop.
    pub fn run_alone(&self, values: &[Value], limit: TimeLimit) -> Result<Option<RunResult>> {
        let dirs = self.new_dirs()?;
        let [record, log] = ["record.txt", "output.txt"].map(|name| dirs.exchange().join(name));
        let command = self.command_for(values, &dirs, None)?;
        let (end, has_leaked) = self.run_logged(command, &log, limit)?;
        check_unchanged(&self.binary)?;

        let text = fs::read_to_string(&record).unwrap_or_default();
        let attempt = RowRecord::parse(&text)
            .ok()
            .and_then(|mut row| row.attempts.pop());
        Ok(Some(match (end, attempt) {
            (End::Interrupted, _) => return Ok(None),
            // Whatever went wrong before the row started is no fault of its values.
            (_, None) => bail!(
                "the test binary did not start a follow-up of `{}`; {REMEDY}\n\n{}",
                self.suite.name(),
                tail(&log)
            ),
            (end, Some(attempt)) => match (end, &attempt.ending) {
                (_, Ending::Failed(_)) => RunResult::new(attempt.ending, attempt.symptom),
                (End::Exited(status), _) if status.success() && has_leaked => leaked(),
                (End::Exited(status), Ending::Unfinished)
                    if status.success() && self.is_early_exit_a_pass =>
                {
                    RunResult::new(Ending::Passed, None)
                }
                (End::Exited(status), Ending::Unfinished) => crashed(status, &tail(&log)),
                (End::Exited(status), _) if !status.success() => failed_afterwards(status, &log),
                (End::Exited(_), _) => RunResult::new(attempt.ending, attempt.symptom),
                _ => limit.exceeded(),
            },
        }))
    }

    /// Runs `command` with its output in `log`. Also gives whether it broke the limit on leaks.
    fn run_logged(
        &self,
        mut command: Command,
        log: &Path,
        limit: TimeLimit,
    ) -> Result<(End, bool)> {
        let mut output = File::create(log).context("cannot write a follow-up's output")?;
        let Some(leak_limit) = self.command.leak_limit else {
            // A pipe would stay open for as long as any process that the test leaves behind.
            command.stdout(output.try_clone()?).stderr(output);
            return Ok((self.spawn(&mut command)?.wait(limit.duration())?, false));
        };
        let (mut pipe, writer) = io::pipe()?;
        let mut process = self.spawn(command.stdout(writer.try_clone()?).stderr(writer))?;
        // The command holds the pipe open too.
        drop(command);
        let (sender, closed) = mpsc::channel();
        thread::spawn(move || sender.send(io::copy(&mut pipe, &mut output)));
        let end = process.wait(limit.duration())?;
        let has_leaked = matches!(end, End::Exited(_)) && closed.recv_timeout(leak_limit).is_err();
        Ok((end, has_leaked))
    }

    /// A worker, unless the binary cannot be one.
    pub fn start_worker(&self, limit: TimeLimit) -> Result<Option<Worker>> {
        check_unchanged(&self.binary)?;
        let dirs = self.new_dirs()?;
        let request = self.request(WORKER_PREFIX, dirs.exchange());
        let mut command = self.command_for(&self.suite.rows[0].values, &dirs, Some(request))?;
        command
            // An error that captures a backtrace takes milliseconds to print.
            .env("RUST_BACKTRACE", "0")
            .env("RUST_LIB_BACKTRACE", "0")
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        Worker::start(dirs, || self.spawn(&mut command), limit.for_overhead())
    }

    /// The folders in which it keeps those of its processes.
    pub fn folders(&self) -> Vec<PathBuf> {
        vec![self.scratch.path().into(), self.temporary.path().into()]
    }

    fn new_dirs(&self) -> Result<RunDirs> {
        RunDirs::new(self.scratch.path(), self.temporary.path())
    }

    fn command_for(
        &self,
        values: &[Value],
        dirs: &RunDirs,
        more: Option<String>,
    ) -> Result<Command> {
        let mut arguments = rerun::harness_arguments(&self.suite, values);
        if self.is_recent() && arguments.concat().len() > LONGEST_ARGUMENTS {
            let file = dirs.exchange().join("values.txt");
            let numbers = values.iter().map(Value::to_string).collect::<Vec<_>>();
            fs::write(&file, numbers.join(",")).context("cannot write a follow-up's values")?;
            arguments.retain(|argument| !argument.starts_with(VALUE_PREFIX));
            arguments.push(self.request(VALUES_FILE_PREFIX, &file));
        }
        // What the harness captures is lost in a crash, and piles up in a worker.
        arguments.push("--nocapture".to_owned());
        arguments.push(self.request(RECORD_PREFIX, &dirs.exchange().join("record.txt")));
        arguments.extend(more);
        let binary = self.binary.path.file_name().unwrap_or_default().display();
        let mut command = self.command.command(self.scratch.path());
        command
            .env(
                REQUEST_VARIABLE,
                format!("{binary}\n{}", arguments.join("\n")),
            )
            .envs(TEMPORARY_VARIABLES.map(|name| (name, dirs.temporary())))
            .args(arguments)
            .stdin(Stdio::null());
        Ok(command)
    }

    /// Whether the binary understands more than `with:` and `record-to:`.
    pub fn is_recent(&self) -> bool {
        self.suite.requests >= 2
    }

    /// An argument that names `path` in a way that holds inside a container too, where possible.
    fn request(&self, prefix: &str, path: &Path) -> String {
        let beside = self.binary.path.parent().filter(|_| self.is_recent());
        let path: PathBuf = match beside.and_then(|dir| path.strip_prefix(dir).ok()) {
            Some(relative) => relative.into(),
            None => path.into(),
        };
        format!("{prefix}{}", path.display())
    }

    fn spawn(&self, command: &mut Command) -> Result<Process> {
        let program = command.get_program().display().to_string();
        Process::spawn(command).with_context(|| format!("cannot start `{program}`; {REMEDY}"))
    }
}

/// Fails unless the file is still the one that ran the rows.
pub fn check_unchanged(binary: &Binary) -> Result<()> {
    let path = binary.path.display();
    let Ok(now) = Binary::at(&binary.path) else {
        bail!("the test binary `{path}` is gone; {REMEDY}");
    };
    ensure!(
        now == *binary,
        "the test binary `{path}` has changed since its rows ran; {REMEDY}"
    );
    Ok(())
}

/// The result of a run that nextest's `leak-timeout` would have failed.
fn leaked() -> RunResult {
    let message = "the test passed, but left a process that holds its output open";
    RunResult {
        kind: Kind::Failed(Some("by leaving a process behind".to_owned())),
        message: Some(message.to_owned()),
    }
}

/// The result of a run that a runner such as valgrind, or a check at exit, has failed.
fn failed_afterwards(status: ExitStatus, log: &Path) -> RunResult {
    let message = format!(
        "the test passed, but its process failed ({status})\n{}",
        tail(log)
    );
    RunResult {
        kind: Kind::Failed(Some(format!("after the test had passed ({status})"))),
        message: Some(message.trim_end().to_owned()),
    }
}

/// The end of a process's output, without the harness's own lines.
fn tail(log: &Path) -> String {
    let mut bytes = Vec::new();
    let _ = File::open(log).and_then(|mut file| {
        let start = file.metadata()?.len().saturating_sub(TAIL_BYTES);
        file.seek(SeekFrom::Start(start))?;
        file.take(TAIL_BYTES).read_to_end(&mut bytes)
    });
    let text = String::from_utf8_lossy(&bytes);
    let is_own = |line: &&str| {
        !line.is_empty() && *line != "running 1 test" && !line.starts_with("test result: ")
    };
    text.lines().filter(is_own).collect::<Vec<_>>().join("\n")
}
