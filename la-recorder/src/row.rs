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

use crate::body;
use crate::folder::tell;
use crate::format::Ending;
use crate::judge::{Ended, Expect, Judgement};
use crate::panic_hook::{self, Printing};
use crate::protocol;
use crate::request::{self, Request};
use crate::returned::{Probe, Returned};
use crate::row_file::RowFile;
use crate::suite::CompiledSuite;
use crate::worker::{self, Worker};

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
    if let Some(mut worker) = Worker::start(suite) {
        body::set_current(suite, index);
        loop {
            let values = worker.next_values();
            match (catch_unwind(|| test(values)), suite.expect) {
                (Ok(Ok(())), Expect::Return) => worker.report_tag(protocol::PASSED),
                (ended, expect) => {
                    let ended = ended.map(|returned| Probe(&returned).error());
                    worker.report(&Judgement::of(&ended, expect));
                }
            }
        }
    }
    let call = || body::call(suite, index, test);
    record_once(suite, index, call, |returned| Probe(returned).error())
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
    test: impl Fn() -> R,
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

/// [`record`], for a test that no runtime has wrapped yet.
pub async fn record_async<F: Future>(
    suite: &'static CompiledSuite,
    index: usize,
    test: impl Fn() -> F,
    find_error: FindError<F::Output>,
) -> F::Output {
    if let Some(mut worker) = Worker::start(suite) {
        loop {
            worker.next_values();
            let ended = caught(test()).await.map(|value| find_error(&value));
            report(&mut worker, suite, index, &ended);
        }
    }
    let row = Running::start(suite, index);
    row.finish(caught(test()).await, find_error)
}

/// [`record_once`], for a test that no runtime has wrapped yet.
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

fn work_if_asked(suite: &'static CompiledSuite, index: usize, test: &dyn Fn() -> Option<String>) {
    if let Some(mut worker) = Worker::start(suite) {
        loop {
            worker.next_values();
            let ended = catch_unwind(AssertUnwindSafe(test));
            report(&mut worker, suite, index, &ended);
        }
    }
}

fn report(worker: &mut Worker, suite: &CompiledSuite, index: usize, ended: &Ended) {
    let judgement = judge(suite, index, ended);
    if (suite.row(index).has_entered_body).swap(false, Ordering::Relaxed) {
        worker.report(&judgement);
    } else {
        worker.report_tag(protocol::NOT_ENTERED);
    }
}

/// Judges a run whose body may have skipped, unseen by the macros around it.
fn judge(suite: &CompiledSuite, index: usize, ended: &Ended) -> Judgement {
    let skip = suite
        .row(index)
        .skip
        .lock()
        .ok()
        .and_then(|mut it| it.take());
    match (skip, ended) {
        (Some(skip), Ok(None)) => Judgement::skipped(&skip),
        _ => Judgement::of(ended, suite.expect),
    }
}

/// A row that the harness has started.
struct Running {
    suite: &'static CompiledSuite,
    index: usize,
    values: &'static [u16],
    request: Option<&'static Request>,
    file: Option<RowFile>,
}

impl Running {
    fn start(suite: &'static CompiledSuite, index: usize) -> Self {
        suite.row(index).is_watched.store(true, Ordering::Relaxed);
        Self::new(suite, index)
    }

    fn start_if_unwatched(suite: &'static CompiledSuite, index: usize) -> Option<Self> {
        let is_watched = suite.row(index).is_watched.load(Ordering::Relaxed);
        (!is_watched && worker::current_values().is_none()).then(|| Self::new(suite, index))
    }

    fn new(suite: &'static CompiledSuite, index: usize) -> Self {
        let values = request::values(suite, index);
        let request = Request::of_this_process();
        let (path, printing) = match request.map(|request| request.record.clone()) {
            // Other values say nothing about this row, so its record stays as it is.
            Some(None) => (None, Printing::AsBefore),
            Some(path) => (path, Printing::Briefly),
            None => {
                let path = suite.folder().map(|folder| folder.row_path(index));
                (path, Printing::AsBefore)
            }
        };
        panic_hook::install(printing);
        Self {
            suite,
            index,
            values,
            request,
            file: path.map(RowFile::start),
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
        let Judgement { ending, symptom } = judge(self.suite, self.index, ended);
        let has_failed = matches!(ending, Ending::Failed(_));
        // Another attribute may leave the body out, or run it in a child that gets no request.
        let has_entered = (self.suite.row(self.index).has_entered_body).load(Ordering::Relaxed);
        if !has_entered && self.request.is_some_and(|request| request.record.is_none()) {
            request::refuse(
                self.suite,
                "`with:` had no effect, as another attribute did not run the body in this process",
            );
        }
        match &ending {
            Ending::Failed(_) => eprintln!("{}", self.failure_note()),
            Ending::Skipped(reason) => {
                let description = self.suite.description();
                let test = description.test_name(&description.rows[self.index]);
                tell(&format!("{test} skipped: {reason}\n"));
            }
            _ => {}
        }
        let has_skipped = matches!(ending, Ending::Skipped(_));
        match &self.file {
            Some(file) if has_entered || (has_failed && self.request.is_none()) => {
                file.finish(ending, symptom);
            }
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
        if self.request.is_some() {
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
