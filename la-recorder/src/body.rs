//! The inside of a row: calling the test's body, and what the body can ask of us.

use std::any::Any;
use std::cell::Cell;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, Location, catch_unwind, resume_unwind};
use std::pin::pin;
use std::sync::atomic::Ordering;
use std::task::Poll;

use crate::format::hash;
use crate::judge::Skip;
use crate::request;
use crate::returned::Returned;
use crate::suite::CompiledSuite;
use crate::worker;

/// The longest [`combination`] that is left whole. File names have 255 bytes, and a snapshot's also
/// holds the test's path.
const LONGEST_COMBINATION: usize = 120;

thread_local! {
    /// The suite and the row whose body this thread is running.
    static CURRENT: Cell<Option<(&'static CompiledSuite, usize)>> = const { Cell::new(None) };
}

/// Calls `body` with the value numbers of row `index`. A `skip!` in it goes no further than here,
/// so the macros around the row see a test that passed.
pub(crate) fn call(
    suite: &'static CompiledSuite,
    index: usize,
    body: impl FnOnce(&'static [u16]) -> Returned,
) -> Returned {
    let values = enter(suite, index);
    catch_unwind(AssertUnwindSafe(|| body(values)))
        .unwrap_or_else(|panic| absorb_skip(suite, index, panic))
}

/// [`call`], for an `async` body.
pub(crate) async fn call_async<F: Future<Output = Returned>>(
    suite: &'static CompiledSuite,
    index: usize,
    body: impl FnOnce(&'static [u16]) -> F,
) -> Returned {
    let mut body = pin!(body(enter(suite, index)));
    poll_fn(|context| {
        // A runtime may move the body to another thread at any `await`.
        set_current(suite, index);
        catch_unwind(AssertUnwindSafe(|| body.as_mut().poll(context)))
            .unwrap_or_else(|panic| Poll::Ready(absorb_skip(suite, index, panic)))
    })
    .await
}

fn set_current(suite: &'static CompiledSuite, index: usize) {
    CURRENT.set(Some((suite, index)));
}

fn enter(suite: &'static CompiledSuite, index: usize) -> &'static [u16] {
    set_current(suite, index);
    (suite.row(index).has_entered_body).store(true, Ordering::Relaxed);
    values(suite, index)
}

fn values(suite: &'static CompiledSuite, index: usize) -> &'static [u16] {
    worker::current_values().unwrap_or_else(|| request::values(suite, index))
}

fn absorb_skip(suite: &CompiledSuite, index: usize, panic: Box<dyn Any + Send>) -> Returned {
    let skip = panic
        .downcast()
        .unwrap_or_else(|other| resume_unwind(other));
    if let Ok(mut slot) = suite.row(index).skip.lock() {
        *slot = Some(*skip);
    }
    Ok(())
}

#[track_caller]
fn current(caller: &str) -> (&'static CompiledSuite, usize) {
    let Some(current) = CURRENT.get() else {
        panic!(
            "`{caller}` works only in a `#[locating_tests]` function, on the test's own thread; \
             call it before you start other threads or tasks"
        );
    };
    current
}

/// Ends the test's body, as `locating_tests::skip!` does.
#[track_caller]
pub fn skip(reason: String) -> ! {
    current("skip!");
    if cfg!(panic = "abort") {
        panic!("`skip!` cannot work with `panic = \"abort\"`; use `exclude(…)` instead");
    }
    let place = format!("{}", Location::caller());
    // Unlike a panic, this calls no hook and so prints nothing.
    resume_unwind(Box::new(Skip { reason, place }))
}

/// The text of `locating_tests::combination`.
#[track_caller]
pub fn combination() -> String {
    let (suite, index) = current("combination()");
    let parameters = &suite.description().parameters;
    let mut words = Vec::new();
    // Holds the labels that the words alone would not tell from another value's.
    let mut unclear = String::new();
    for (parameter, &value) in parameters.iter().zip(values(suite, index)) {
        let label = &parameter.labels[usize::from(value)];
        let word = plain(label);
        let is_alike = |other: &String| other != label && plain(other) == word;
        if parameter.labels.iter().any(is_alike) {
            unclear += &format!("{}={label},", parameter.name);
        }
        words.push(word);
    }
    let mut text = words.join("-");
    if text.len() > LONGEST_COMBINATION {
        unclear += &text;
        text.truncate(LONGEST_COMBINATION);
    }
    if !unclear.is_empty() {
        text += &format!("-{}", &hash(&[&unclear])[..8]);
    }
    text
}

/// A label in lower-case ASCII letters and digits, with one `_` for each stretch of anything else.
/// Some file systems take no notice of case.
fn plain(label: &str) -> String {
    let words: Vec<&str> = label
        .split(|character: char| !character.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    if words.is_empty() {
        return "_".to_owned();
    }
    words.join("_").to_ascii_lowercase()
}
