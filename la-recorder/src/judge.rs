//! Judges a run as the harness will, and gives each failure a *symptom*: a short text that tells
//! one way of failing from another, and that reads well after the word "failed".

use std::any::Any;
use std::path::Path;
use std::sync::OnceLock;
use std::thread;

use crate::files::{entries, file_name};
use crate::format::Ending;
use crate::panic_hook;

/// How a row must end for the harness to pass it.
#[derive(Clone, Copy)]
pub enum Expect {
    /// No `#[should_panic]`.
    Return,
    /// `#[should_panic]`.
    Panic,
    /// `#[should_panic(expected = "…")]`.
    PanicWith(&'static str),
}

/// What `skip!` unwinds with.
pub(crate) struct Skip {
    pub(crate) reason: String,
    pub(crate) place: String,
}

/// The error that a test returned, if any, or else its panic.
pub(crate) type Ended = thread::Result<Option<String>>;

pub(crate) struct Judgement {
    pub(crate) ending: Ending,
    pub(crate) symptom: Option<String>,
}

impl Judgement {
    const PASSED: Self = Self {
        ending: Ending::Passed,
        symptom: None,
    };

    fn failed(message: String, symptom: String) -> Self {
        Self {
            ending: Ending::failed(message),
            symptom: Some(symptom),
        }
    }

    pub(crate) fn skipped(skip: &Skip) -> Self {
        Self {
            ending: Ending::skipped(skip.reason.clone()),
            symptom: Some(format!("at {}", skip.place)),
        }
    }

    pub(crate) fn of(ended: &Ended, expect: Expect) -> Self {
        match (ended, expect) {
            (Ok(None), Expect::Return) => Self::PASSED,
            (Ok(Some(error)), Expect::Return) => {
                Self::failed(format!("Error: {error}"), error_symptom(error))
            }
            (Ok(_), _) => Self::failed(
                "the test did not panic as expected".to_owned(),
                "to panic".to_owned(),
            ),
            (Err(panic), _) => Self::of_panic(&**panic, expect),
        }
    }

    fn of_panic(panic: &(dyn Any + Send), expect: Expect) -> Self {
        let place = panic_hook::take_place();
        let text = match panic.downcast_ref::<&str>() {
            Some(text) => Some(*text),
            None => panic.downcast_ref::<String>().map(String::as_str),
        };
        if let (None, Some(skip)) = (text, panic.downcast_ref()) {
            return Self::skipped(skip);
        }
        let shown = text.unwrap_or("a panic that holds no text");
        let message = match expect {
            Expect::Return => shown.to_owned(),
            Expect::PanicWith(expected) if !text.is_some_and(|it| it.contains(expected)) => {
                format!("expected a panic with {expected:?}, but got: {shown}")
            }
            Expect::Panic | Expect::PanicWith(_) => return Self::PASSED,
        };
        let symptom = match (snapshot_symptom(shown), place) {
            (Some(symptom), _) => symptom,
            (None, Some(place)) => format!("at {place}"),
            (None, None) => "with a panic".to_owned(),
        };
        Self::failed(message, symptom)
    }
}

/// A returned error has no place, so its type or variant tells it from others: `Io` in `Io(…)`. The
/// rest of its text often holds the run's values.
fn error_symptom(error: &str) -> String {
    let rest = error.trim_start_matches(|character: char| character.is_ascii_alphanumeric());
    let name = &error[..error.len() - rest.len()];
    let is_type_name = name.starts_with(|first: char| first.is_ascii_uppercase())
        && (rest.is_empty() || rest.starts_with('(') || rest.starts_with(" {"));
    if is_type_name {
        format!("with the error `{name}`")
    } else {
        "with an error".to_owned()
    }
}

/// insta panics at one place, in the same words, whether a snapshot differs or was never stored.
/// Only the first says anything about the code under test, so we look for the file.
fn snapshot_symptom(message: &str) -> Option<String> {
    static STORED: OnceLock<Vec<String>> = OnceLock::new();
    let rest = message.strip_prefix("snapshot assertion for '")?;
    let (name, line) = rest.split_once("' failed in line ")?;
    let stored = STORED.get_or_init(|| {
        let package = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| ".".into());
        let mut names = Vec::new();
        list_snapshots(Path::new(&package), &mut names);
        names
    });
    // insta may put the module's path, and `__`, before the name.
    let name = name.replace(['/', '\\'], "__");
    let wanted = format!("__{name}.snap");
    Some(if stored.iter().any(|file| file.ends_with(&wanted)) {
        format!("to match the snapshot in line {line}")
    } else {
        format!("to find a snapshot file for line {line}")
    })
}

/// Adds `__` and the name of each `.snap` file in or below `dir`.
fn list_snapshots(dir: &Path, names: &mut Vec<String>) {
    for path in &entries(dir) {
        let name = format!("__{}", file_name(path));
        if name.ends_with(".snap") {
            names.push(name);
        } else if !name.starts_with("__.")
            && path.is_dir()
            && !path.is_symlink()
            // Build output has this mark.
            && !path.join("CACHEDIR.TAG").exists()
        {
            list_snapshots(path, names);
        }
    }
}
