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
use la_runtime::diagnosis::{Investigation, Outcome, Run};

use self::tail::Tail;
pub use self::template::Template;
use super::budget::Budget;
use super::child::{End, Process};
use super::outage::{self, OutageDetector};
use super::{Moment, Runner};
use crate::files::spelling::quote;
use crate::store::journal::Journal;
use crate::store::log::{Kind, RunResult, panic_symptom};
use crate::terminal::console::{self, Progress};
use crate::terminal::interrupt;

/// The exit code for a combination that cannot run, as for `git bisect run`.
const SKIP: i32 = 125;

/// A long batch is handed back after this, so that the guess is shown and limits are kept. It is
/// long enough that few jobs wait for the slowest.
const LONGEST_BATCH: Duration = Duration::from_secs(5);

/// How to start the program for any combination.
#[derive(Debug)]
pub struct Program {
    pub template: Template,
    pub timeout: Option<Duration>,
}

/// Runs a [`Program`], up to `jobs` at once, and writes each outcome in a journal.
pub struct CommandRunner<'a> {
    program: &'a Program,
    journal: &'a mut Journal,
    jobs: usize,
    budget: Budget,
    /// It is gone once there has been an outage, after which nothing runs.
    outage: Option<OutageDetector>,
    /// How long each row took, with `jobs` at once.
    time_per_row: Duration,
}

/// A run's place in its batch, and what [`Program::run`] gave.
type Finished = (usize, Result<Option<RunResult>>);

impl Runner for CommandRunner<'_> {
    fn run(&mut self, batch: &[Row], deadline: Option<Instant>) -> Result<Vec<Run>> {
        let soon = Instant::now() + LONGEST_BATCH;
        self.run_batch(batch, Some(deadline.unwrap_or(soon).min(soon)), |_| {})
    }

    fn title(&self) -> Option<&str> {
        Some(&self.journal.plan().name)
    }

    fn expected_time(&self) -> Duration {
        self.time_per_row
    }

    fn review(&mut self, investigation: &mut Investigation, moment: Moment) -> Result<bool> {
        let has_time = (self.budget.last_start()).is_none_or(|last| Instant::now() < last);
        let is_down = has_time && self.stop_on_outage(moment)?;
        if is_down {
            *investigation = self.investigation();
        }
        Ok(is_down)
    }
}

impl<'a> CommandRunner<'a> {
    pub fn new(
        program: &'a Program,
        journal: &'a mut Journal,
        jobs: usize,
        budget: Budget,
    ) -> Self {
        // A service that is still down must not be blamed on the values after a resume.
        let mut outage = OutageDetector::default();
        let passes = journal
            .log
            .runs()
            .filter(|(_, kind)| **kind == Kind::Passed);
        passes.for_each(|(row, _)| outage.saw(&row, Outcome::Passed));
        Self {
            program,
            journal,
            jobs,
            budget,
            outage: Some(outage),
            time_per_row: Duration::ZERO,
        }
    }

    /// An investigation that knows of every run so far.
    pub fn investigation(&self) -> Investigation {
        self.journal
            .investigation_with(|options| options.at_once(self.jobs))
    }

    /// Sets the latest failures aside if what used to pass now fails, and says whether it has.
    fn stop_on_outage(&mut self, moment: Moment) -> Result<bool> {
        let Some(outage) = self.outage.as_mut().filter(|it| it.is_due(moment)) else {
            return Ok(false);
        };
        if !outage.is_down(|row| Ok(self.program.run(row)?.map(|it| it.kind.outcome())))? {
            return Ok(false);
        }
        let log = &mut self.journal.log;
        let (suspects, follow_ups) = (outage.suspects(), log.follow_up_count());
        log.set_aside_from(follow_ups.saturating_sub(suspects), outage::REASON);
        let rows: Vec<Row> = log.runs().map(|(row, _)| row).collect();
        for row in rows.iter().rev().take(suspects.saturating_sub(follow_ups)) {
            log.set_aside_row(row, outage::REASON);
        }
        self.journal.save();
        self.outage = None;
        Ok(true)
    }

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
        let (start, mut done) = (Instant::now(), 0);
        while done < total && self.outage.is_some() && !interrupt::requested() {
            done += self
                .run_batch(&rows[done..], None, |more| show(done + more))?
                .len();
            self.stop_on_outage(Moment::AfterBatch)?;
        }
        self.time_per_row = start.elapsed() / done.max(1) as u32;
        Ok(())
    }

    /// Tells `on_progress` how many runs have ended, as each does.
    fn run_batch(
        &mut self,
        batch: &[Row],
        deadline: Option<Instant>,
        on_progress: impl Fn(usize),
    ) -> Result<Vec<Run>> {
        let (program, next) = (self.program, AtomicUsize::new(0));
        let must_stop = AtomicBool::new(self.outage.is_none());
        let may_start = || {
            let has_time = deadline.is_none_or(|deadline| Instant::now() < deadline);
            has_time && !interrupt::requested() && !must_stop.load(Relaxed)
        };
        let work = |results: mpsc::Sender<Finished>| {
            while may_start() {
                let index = next.fetch_add(1, Relaxed);
                let Some(row) = batch.get(index) else { break };
                let result = program.run(row);
                must_stop.fetch_or(result.is_err(), Relaxed);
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
            self.record_in_order(batch, receiver, |this, done| {
                let has_streak = (this.outage.iter()).any(|it| it.is_due(Moment::AfterBatch));
                must_stop.fetch_or(has_streak, Relaxed);
                on_progress(done);
            })
        })
    }

    /// Records `results` in the order of their batch, not that in which they happened to end.
    fn record_in_order(
        &mut self,
        batch: &[Row],
        results: mpsc::Receiver<Finished>,
        on_progress: impl Fn(&Self, usize),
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
                        if let Some(outage) = &mut self.outage {
                            outage.saw(row, result.kind.outcome());
                        }
                        let command = self.program.template.shell_line(row);
                        runs.push(self.journal.record(row, result, command));
                    }
                    Ok(None) => {}
                    Err(error) => first_error = first_error.or(Some(error)),
                }
            }
            on_progress(self, due + waiting.len());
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
        let end = Process::spawn(&mut command)
            .and_then(|mut process| process.wait(self.timeout.unwrap_or(Duration::MAX)))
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
            output if output.is_empty() => format!("({ending})"),
            output if outcome == Outcome::Skipped => output,
            output => format!("{output}\n({ending})"),
        });
        // Every panic ends with the same exit code.
        let symptom = message.as_deref().and_then(panic_symptom).unwrap_or(ending);
        let kind = Kind::new(outcome, (outcome == Outcome::Failed).then_some(symptom));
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
