//! The outside of a row: running the test as the harness sees it, and recording how it ends.
//!
//! The generic functions are compiled again for each row of each user, so they stay small.

use std::future::poll_fn;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::pin;
use std::sync::atomic::Ordering;
use std::task::Poll;
use std::thread;

use crate::folder::tell;
use crate::format::{Attempt, Ending};
use crate::judge::{Ended, Expect, Judgement};
use crate::known::Standing;
use crate::panic_hook::{self, Printing};
use crate::request::{self, Role};
use crate::returned::{Probe, Returned, Slot};
use crate::row_file::RowFile;
use crate::suite::CompiledSuite;
use crate::worker;
use crate::{body, child_report};

/// Finds the error for which the harness will fail what a test returned.
type FindError<R> = fn(&R) -> Option<String>;

/// Makes a value for a test to return that the harness will pass.
type Succeed<R> = fn(Slot<R>) -> Option<R>;

/// Turns value numbers into a call of a test's body.
type Body<'a> = Box<dyn FnOnce(&'static [u16]) -> Returned + 'a>;

/// Runs row `index` of `suite`, where `test` turns value numbers into a call of the body.
pub fn run(
    suite: &'static CompiledSuite,
    index: usize,
    test: fn(&'static [u16]) -> Returned,
) -> Returned {
    let call = || body::call(suite, index, test);
    record(
        suite,
        index,
        call,
        |it| Probe(it).error(),
        |it| it.success(),
    )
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
        Some(row) => row.finish(ended, |it| Probe(it).error(), |it| it.success()),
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
    succeed: Succeed<R>,
) -> R {
    work_if_asked(suite, index, &|| find_error(&test()));
    record_once(suite, index, test, find_error, succeed)
}

/// [`record`], for a test that uses up its arguments, and so cannot be a worker.
pub fn record_once<R>(
    suite: &'static CompiledSuite,
    index: usize,
    test: impl FnOnce() -> R,
    find_error: FindError<R>,
    succeed: Succeed<R>,
) -> R {
    let row = Running::start(suite, index);
    row.finish(catch_unwind(AssertUnwindSafe(test)), find_error, succeed)
}

/// [`record_async_once`], for a test that takes no arguments.
pub async fn record_async<F: Future>(
    suite: &'static CompiledSuite,
    index: usize,
    test: impl Fn() -> F,
    find_error: FindError<F::Output>,
    succeed: Succeed<F::Output>,
) -> F::Output {
    record_async_once(suite, index, async || test().await, find_error, succeed).await
}

/// [`record_once`], for a test that no runtime has wrapped yet. It cannot be a worker, since its
/// runs would share that runtime and its thread.
pub async fn record_async_once<R>(
    suite: &'static CompiledSuite,
    index: usize,
    test: impl AsyncFnOnce() -> R,
    find_error: FindError<R>,
    succeed: Succeed<R>,
) -> R {
    let row = Running::start(suite, index);
    row.finish(caught(test()).await, find_error, succeed)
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

/// What the harness must make of a row.
enum Verdict {
    AsItEnded,
    Pass,
    Fail,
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

    fn finish<R>(
        self,
        ended: thread::Result<R>,
        find_error: FindError<R>,
        succeed: Succeed<R>,
    ) -> R {
        let (ended, returned) = match ended {
            Ok(returned) => (Ok(find_error(&returned)), Some(returned)),
            Err(panic) => (Err(panic), None),
        };
        let success = match self.unwind_if_needed(ended) {
            Verdict::AsItEnded => None,
            Verdict::Pass | Verdict::Fail => succeed(Slot(PhantomData)),
        };
        (success.or(returned))
            .expect("`known` cannot make a value of the type that another attribute gave this test")
    }

    /// Concludes the row, and panics if that is how the harness must see it end.
    fn unwind_if_needed(&self, ended: Ended) -> Verdict {
        let verdict = self.conclude(&ended);
        // Under `should_panic` it takes a panic to pass, and a plain return to fail.
        match (&verdict, self.suite.expect, ended) {
            (Verdict::AsItEnded, _, Err(panic)) => resume_unwind(panic),
            (Verdict::Pass, Expect::PanicWith(text), _) => resume_unwind(Box::new(text)),
            (Verdict::Pass, Expect::Panic, _) | (Verdict::Fail, Expect::Return, _) => {
                resume_unwind(Box::new(()))
            }
            _ => verdict,
        }
    }

    /// Records the row and tells the reader about it.
    fn conclude(&self, ended: &Ended) -> Verdict {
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
        if matches!(role, Role::Trial) && !has_run {
            request::refuse(
                self.suite,
                "`with:` had no effect, as another attribute did not run the body with it",
            );
        }
        let is_failed_row = matches!((role, &ending), (Role::Row, Ending::Failed(_)));
        let counts = has_run || is_failed_row;
        let verdict = if counts {
            self.announce(&ending)
        } else {
            Verdict::AsItEnded
        };
        match &self.file {
            Some(file) if counts => file.finish(ending, symptom),
            Some(file) => file.withdraw(),
            None => {}
        }
        verdict
    }

    /// Says what the harness will not, and decides what it must make of `ending`.
    fn announce(&self, ending: &Ending) -> Verdict {
        let description = self.suite.description();
        let test = || description.test_name(&description.rows[self.index]);
        let standing = match request::role() {
            Role::Row => description.standing(self.values, ending),
            // The parent speaks for it.
            Role::Child if matches!(ending, Ending::Skipped(_)) => return Verdict::Pass,
            Role::Child => return Verdict::AsItEnded,
            // Whoever asks for one run wants to see how it really ends.
            _ => Standing::Unaffected,
        };
        match (standing, ending) {
            (Standing::FailsAsKnown(known), _) => {
                tell(&format!("{} fails as known: {}\n", test(), known.reason));
                Verdict::Pass
            }
            (Standing::PassesUnexpectedly(known), _) => {
                eprintln!("{}", known.unexpected_pass());
                Verdict::Fail
            }
            (Standing::Unaffected, Ending::Skipped(reason)) => {
                tell(&format!("{} skipped: {reason}\n", test()));
                Verdict::Pass
            }
            (Standing::Unaffected, Ending::Failed(_)) => {
                eprintln!("{}", self.failure_note());
                Verdict::AsItEnded
            }
            (Standing::Unaffected, _) => Verdict::AsItEnded,
        }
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
