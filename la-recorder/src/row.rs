//! The outside of a row: running the test as the harness sees it, and recording how it ends.
//!
//! The generic functions are compiled again for each row of each user, so they stay small.

use std::any::Any;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::pin;
use std::sync::atomic::Ordering;
use std::task::Poll;
use std::thread;

use crate::folder::tell;
use crate::format::{Attempt, Ending};
use crate::judge::{Ended, Expect, Judgement};
use crate::panic_hook::{self, Printing};
use crate::request::{self, Role};
use crate::returned::{Probe, Returned};
use crate::row_file::RowFile;
use crate::suite::CompiledSuite;
use crate::worker;
use crate::{body, child_report};

/// Finds the error for which the harness will fail what a test returned.
type FindError<R> = fn(&R) -> Option<String>;

/// Turns value numbers into a call of a test's body.
type Body<'a> = Box<dyn FnOnce(&'static [u16]) -> Returned + 'a>;

/// Runs row `index` of `suite`, where `test` turns value numbers into a call of the body.
pub fn run(
    suite: &'static CompiledSuite,
    index: usize,
    test: fn(&'static [u16]) -> Returned,
) -> Returned {
    let call = || body::call(suite, index, test);
    record(suite, index, call, |returned| Probe(returned).error())
}

/// Calls `body` with the value numbers of row `index`, from within other macros.
///
/// A macro may drop the attribute that puts [`record`] around it. The row is then recorded here.
pub fn call(
    suite: &'static CompiledSuite,
    index: usize,
    body: impl FnOnce(&'static [u16]) -> Returned,
) -> Returned {
    fn erased(suite: &'static CompiledSuite, index: usize, body: Body<'_>) -> Returned {
        let row = Running::start_if_unwatched(suite, index);
        let call = AssertUnwindSafe(|| body::call(suite, index, body));
        finish_if_unwatched(row, catch_unwind(call))
    }
    erased(suite, index, Box::new(body))
}

/// [`call`], for an `async` body.
pub async fn call_async<F: Future<Output = Returned>>(
    suite: &'static CompiledSuite,
    index: usize,
    body: impl FnOnce(&'static [u16]) -> F,
) -> Returned {
    let row = Running::start_if_unwatched(suite, index);
    let ended = caught(body::call_async(suite, index, body)).await;
    finish_if_unwatched(row, ended)
}

fn finish_if_unwatched(row: Option<Running>, ended: thread::Result<Returned>) -> Returned {
    match row {
        Some(row) => row.finish(ended, |returned| Probe(returned).error()),
        None => ended.unwrap_or_else(|panic| resume_unwind(panic)),
    }
}

/// Runs `test`, which other macros have built around a [`call`], and records how it
/// ends. As a worker, it runs it again and again.
pub fn record<R>(
    suite: &'static CompiledSuite,
    index: usize,
    test: impl Fn() -> R + Sync,
    find_error: FindError<R>,
) -> R {
    work_if_asked(suite, index, &|| find_error(&test()));
    record_once(suite, index, test, find_error)
}

/// [`record`], for a test that uses up its arguments, and so cannot be a worker.
pub fn record_once<R>(
    suite: &'static CompiledSuite,
    index: usize,
    test: impl FnOnce() -> R,
    find_error: FindError<R>,
) -> R {
    let row = Running::start(suite, index);
    row.finish(catch_unwind(AssertUnwindSafe(test)), find_error)
}

/// [`record_async_once`], for a test that takes no arguments.
pub async fn record_async<F: Future>(
    suite: &'static CompiledSuite,
    index: usize,
    test: impl Fn() -> F,
    find_error: FindError<F::Output>,
) -> F::Output {
    record_async_once(suite, index, async || test().await, find_error).await
}

/// [`record_once`], for a test that no runtime has wrapped yet. It cannot be a worker, since its
/// runs would share that runtime and its thread.
pub async fn record_async_once<R>(
    suite: &'static CompiledSuite,
    index: usize,
    test: impl AsyncFnOnce() -> R,
    find_error: FindError<R>,
) -> R {
    let row = Running::start(suite, index);
    row.finish(caught(test()).await, find_error)
}

/// `catch_unwind`, for a future.
async fn caught<F: Future>(test: F) -> thread::Result<F::Output> {
    let mut test = pin!(test);
    poll_fn(
        |context| match catch_unwind(AssertUnwindSafe(|| test.as_mut().poll(context))) {
            Ok(poll) => poll.map(Ok),
            Err(panic) => Poll::Ready(Err(panic)),
        },
    )
    .await
}

fn work_if_asked(
    suite: &'static CompiledSuite,
    index: usize,
    test: &(dyn Fn() -> Option<String> + Sync),
) {
    if let Role::Worker(dir) = request::role() {
        worker::work(dir, suite.description().parameters.len(), &|values| {
            let ended = catch_unwind(AssertUnwindSafe(test));
            let judgement = judge(suite, index, &ended);
            if (suite.row(index).has_entered_body).swap(false, Ordering::Relaxed) {
                return Some(judgement);
            }
            child_report::take(suite, values).map(|child| with_details(judgement, child))
        });
    }
}

/// Judges a run whose body may have skipped, unseen by the macros around it.
fn judge(suite: &CompiledSuite, index: usize, ended: &Ended) -> Judgement {
    let skip = suite.row(index).skip.lock().ok();
    match (skip.and_then(|mut it| it.take()), ended) {
        (Some(skip), Ok(None)) => Judgement::skipped(&skip),
        _ => Judgement::of(ended, suite.expect),
    }
}

/// The parent's judgement, with what only the `child` that ran the body can know.
fn with_details(parent: Judgement, child: Attempt) -> Judgement {
    match (&parent.ending, &child.ending) {
        (Ending::Passed, Ending::Skipped(_)) | (Ending::Failed(_), Ending::Failed(_)) => {
            Judgement {
                ending: child.ending,
                symptom: child.symptom,
            }
        }
        _ => parent,
    }
}

/// A row that the harness has started.
struct Running {
    suite: &'static CompiledSuite,
    index: usize,
    values: &'static [u16],
    file: Option<RowFile>,
}

impl Running {
    /// Starts outside all other macros.
    fn start(suite: &'static CompiledSuite, index: usize) -> Self {
        suite.row(index).is_watched.store(true, Ordering::Relaxed);
        Self::new(suite, index)
    }

    /// Starts inside them, unless something outside will record the row. In a child nothing may
    /// get to, since rusty-fork ends the process as soon as the body returns.
    fn start_if_unwatched(suite: &'static CompiledSuite, index: usize) -> Option<Self> {
        if let Role::Child = request::role() {
            let row = Self::new(suite, index);
            let file = child_report::path(suite, row.values).map(RowFile::start);
            return Some(Self { file, ..row });
        }
        let is_watched = suite.row(index).is_watched.load(Ordering::Relaxed);
        (!is_watched && worker::current_values().is_none()).then(|| Self::new(suite, index))
    }

    fn new(suite: &'static CompiledSuite, index: usize) -> Self {
        let values = request::values(suite, index);
        let (path, printing) = match request::role() {
            Role::Row => {
                let path = suite.folder().map(|folder| folder.row_path(index));
                (path, Printing::AsBefore)
            }
            Role::FollowUp(path) => (Some(path.to_owned()), Printing::Briefly),
            // The test cannot be a worker, which ending without a word tells `cargo locate`.
            Role::Worker(_) => std::process::exit(0),
            // These say nothing about this row, so its record stays as it is.
            Role::Trial | Role::Child => (None, Printing::AsBefore),
        };
        panic_hook::install(printing);
        let row = Self {
            suite,
            index,
            values,
            file: path.map(RowFile::start),
        };
        // One may be left from a run that was killed.
        row.take_child_report();
        row
    }

    fn take_child_report(&self) -> Option<Attempt> {
        match request::role() {
            Role::Child => None,
            _ => child_report::take(self.suite, self.values),
        }
    }

    fn finish<R>(self, ended: thread::Result<R>, find_error: FindError<R>) -> R {
        match ended {
            Ok(returned) => {
                self.returned(find_error(&returned));
                returned
            }
            Err(panic) => self.panicked(panic),
        }
    }

    fn returned(&self, error: Option<String>) {
        let has_skipped = self.conclude(&Ok(error));
        // A skipped row must pass, and under `should_panic` that takes a panic.
        match self.suite.expect {
            Expect::Panic if has_skipped => resume_unwind(Box::new("skipped")),
            Expect::PanicWith(text) if has_skipped => resume_unwind(Box::new(text)),
            _ => {}
        }
    }

    fn panicked(&self, panic: Box<dyn Any + Send>) -> ! {
        let ended = Err(panic);
        self.conclude(&ended);
        let Err(panic) = ended else { unreachable!() };
        resume_unwind(panic)
    }

    /// Records the row and tells the reader about it. Returns whether it skipped.
    fn conclude(&self, ended: &Ended) -> bool {
        let judgement = judge(self.suite, self.index, ended);
        let has_entered = (self.suite.row(self.index).has_entered_body).load(Ordering::Relaxed);
        let child = self.take_child_report().filter(|_| !has_entered);
        // Another attribute may leave the body out.
        let has_run = has_entered || child.is_some();
        let Judgement { ending, symptom } = match child {
            Some(child) => with_details(judgement, child),
            None => judgement,
        };
        let role = request::role();
        match (role, &ending) {
            (Role::Child, _) => {}
            (Role::Trial, _) if !has_run => request::refuse(
                self.suite,
                "`with:` had no effect, as another attribute did not run the body with it",
            ),
            (_, Ending::Failed(_)) => eprintln!("{}", self.failure_note()),
            (_, Ending::Skipped(reason)) => {
                let description = self.suite.description();
                let test = description.test_name(&description.rows[self.index]);
                tell(&format!("{test} skipped: {reason}\n"));
            }
            _ => {}
        }
        let has_skipped = matches!(ending, Ending::Skipped(_));
        let is_failed_row = matches!((role, &ending), (Role::Row, Ending::Failed(_)));
        match &self.file {
            Some(file) if has_run || is_failed_row => file.finish(ending, symptom),
            Some(file) => file.withdraw(),
            None => {}
        }
        has_skipped
    }

    /// The row's values by name, and the command that finds which of them matter.
    fn failure_note(&self) -> String {
        let description = self.suite.description();
        let mut note = "\nthis row failed with".to_owned();
        for (parameter, &value) in description.parameters.iter().zip(self.values) {
            let label = &parameter.labels[usize::from(value)];
            note += &format!("\n    {} = {label}", parameter.name);
        }
        if !matches!(request::role(), Role::Row) {
            return note;
        }
        note += "\nto find which of these values cause it, run\n    cargo locate diagnose ";
        note += description.name();
        if !description.rows_only {
            note += " --confirm";
        }
        // A source's path starts at the workspace, so this tells a member from the root package.
        let top = description.file.split(['/', '\\']).next();
        if let Some(package) = self.suite.origin.package
            && !matches!(top, Some("src" | "tests" | "examples" | "benches"))
        {
            note += &format!(" -p {package}");
        }
        note
    }
}
