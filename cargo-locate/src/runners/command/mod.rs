//! Runs combinations by starting the user's program once for each, with no shell.

mod tail;
mod template;

use std::collections::BTreeMap;
use std::io;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Error, Result, anyhow, bail};
use la_runtime::Row;
use la_runtime::diagnosis::{Outcome, Run};

use self::tail::Tail;
pub use self::template::Template;
use super::Runner;
use super::child::{self, End};
use crate::files::spelling::quote;
use crate::store::journal::Journal;
use crate::store::log::{Kind, RunResult};
use crate::terminal::console::{self, Progress};
use crate::terminal::interrupt;

/// The exit code for a combination that cannot run, as for `git bisect run`.
const SKIP: i32 = 125;

/// How to start the program for any combination.
#[derive(Debug)]
pub struct Program {
    pub template: Template,
    pub timeout: Option<Duration>,
}

/// Runs a [`Program`], up to `jobs` at once, and writes each outcome in a journal.
pub struct CommandRunner<'a> {
    pub program: &'a Program,
    pub journal: &'a mut Journal,
    pub jobs: usize,
}

/// A run's place in its batch, and what [`Program::run`] gave.
type Finished = (usize, Result<Option<RunResult>>);

impl Runner for CommandRunner<'_> {
    fn run(&mut self, batch: &[Row], deadline: Option<Instant>) -> Result<Vec<Run>> {
        self.run_batch(batch, deadline, |_| {})
    }

    fn title(&self) -> Option<&str> {
        Some(&self.journal.plan().name)
    }
}

impl CommandRunner<'_> {
    /// Runs the journal's rows that have no outcome yet.
    pub fn run_rows(&mut self) -> Result<()> {
        let (rows, name) = (
            self.journal.pending_rows(),
            self.journal.plan().name.clone(),
        );
        let total = rows.len();
        let noun = if total == 1 { "row" } else { "rows" };
        console::status("Running", format_args!("{name}: {total} {noun}"));
        let progress = Progress::new("Running");
        let show = |done: usize| {
            progress.fill(done as u64, total as u64);
            progress.set(format_args!("{name}: {done} of {total} {noun}"));
        };
        show(0);
        self.run_batch(&rows, None, show).map(drop)
    }

    /// Tells `on_progress` how many runs have ended, as each does.
    fn run_batch(
        &mut self,
        batch: &[Row],
        deadline: Option<Instant>,
        on_progress: impl Fn(usize),
    ) -> Result<Vec<Run>> {
        let (program, next, has_error) =
            (self.program, AtomicUsize::new(0), AtomicBool::new(false));
        let may_start = || {
            let has_time = deadline.is_none_or(|deadline| Instant::now() < deadline);
            has_time && !interrupt::requested() && !has_error.load(Relaxed)
        };
        let work = |results: mpsc::Sender<Finished>| {
            while may_start() {
                let index = next.fetch_add(1, Relaxed);
                let Some(row) = batch.get(index) else { break };
                let result = program.run(row);
                has_error.fetch_or(result.is_err(), Relaxed);
                let _ = results.send((index, result));
            }
        };
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for _ in 0..self.jobs.min(batch.len()) {
                let sender = sender.clone();
                scope.spawn(|| work(sender));
            }
            drop(sender);
            self.record_in_order(batch, receiver, on_progress)
        })
    }

    /// Records `results` in the order of their batch, not that in which they happened to end.
    fn record_in_order(
        &mut self,
        batch: &[Row],
        results: mpsc::Receiver<Finished>,
        on_progress: impl Fn(usize),
    ) -> Result<Vec<Run>> {
        let mut waiting: BTreeMap<usize, Result<Option<RunResult>>> = BTreeMap::new();
        let (mut runs, mut first_error): (Vec<Run>, Option<Error>) = (Vec::new(), None);
        let mut due = 0;
        for (index, result) in results {
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(&due) {
                let row = &batch[due];
                due += 1;
                match result {
                    Ok(Some(result)) => {
                        let command = self.program.template.shell_line(row);
                        runs.push(self.journal.record(row, result, command));
                    }
                    Ok(None) => {}
                    Err(error) => first_error = first_error.or(Some(error)),
                }
            }
            on_progress(due + waiting.len());
        }
        first_error.map_or(Ok(runs), Err)
    }
}

impl Program {
    /// Runs `row` to its end. After Ctrl-C there is no outcome.
    fn run(&self, row: &Row) -> Result<Option<RunResult>> {
        let words = self.template.words(row);
        let Some((program, arguments)) = words.split_first() else {
            bail!("the command is empty for some values; start it with a program");
        };
        let (tail, pipe) = Tail::start()?;
        let mut command = Command::new(program);
        command.args(arguments).envs(self.template.environment(row));
        command
            .stdin(Stdio::null())
            .stdout(pipe.try_clone()?)
            .stderr(pipe);
        let end = child::run(&mut command, self.timeout.unwrap_or(Duration::MAX))
            .map_err(|error| cannot_start(&program.to_string_lossy(), &error))?;
        drop(command);

        let (outcome, ending) = match end {
            End::Interrupted => return Ok(None),
            End::TimedOut => {
                let seconds = self.timeout.unwrap_or_default().as_secs_f64();
                (Outcome::Failed, format!("timed out after {seconds} s"))
            }
            End::Exited(status) => match status.code() {
                Some(0) => (Outcome::Passed, String::new()),
                Some(SKIP) => (Outcome::Skipped, describe(status)),
                _ => (Outcome::Failed, describe(status)),
            },
        };
        let message = (outcome != Outcome::Passed).then(|| match tail.finish() {
            output if output.is_empty() => ending.clone(),
            output if outcome == Outcome::Skipped => output,
            output => format!("{output}\n({ending})"),
        });
        let kind = Kind::new(outcome, (outcome == Outcome::Failed).then_some(ending));
        Ok(Some(RunResult { kind, message }))
    }
}

fn describe(status: ExitStatus) -> String {
    match status.code() {
        Some(code @ 0..) => format!("exit code {code}"),
        // A signal, or one of Windows' exceptions, which the standard library knows how to name.
        _ => status.to_string(),
    }
}

fn cannot_start(program: &str, error: &io::Error) -> Error {
    let remedy = match error.kind() {
        io::ErrorKind::NotFound if program.contains(char::is_whitespace) => {
            "there is no shell, so give the program and each argument as words of their own"
        }
        io::ErrorKind::NotFound if program.contains('=') => {
            "there is no shell, so set a variable with `env NAME=VALUE PROGRAM`"
        }
        io::ErrorKind::NotFound => {
            "check that it is in PATH or give its path, and for a script check its `#!` line"
        }
        io::ErrorKind::ArgumentListTooLong => "use shorter values, such as the names of files",
        _ => "make it executable, or put its interpreter first, as in `sh check.sh`",
    };
    anyhow!("cannot start {}: {error}; {remedy}", quote(program))
}
