//! What syn's errors lack: reporting several at once, and warnings.

use proc_macro2::Span;
use syn::{Error, Result};

/// Every value of `results`, or else every error, so that one build shows all the mistakes.
pub(crate) fn all<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut values = Vec::new();
    let mut errors: Option<Error> = None;
    for result in results {
        match (result, &mut errors) {
            (Ok(value), _) => values.push(value),
            (Err(error), Some(earlier)) => earlier.combine(error),
            (Err(error), None) => errors = Some(error),
        }
    }
    errors.map_or(Ok(values), Err)
}

/// Prints a warning about the attribute that is being expanded.
///
/// Cargo shows what a macro prints, and again on each later build. The only other warning open to a
/// macro is a lint, which would fail the build under `deny(warnings)`.
pub(crate) fn warn(text: &str) {
    let place = Span::call_site().unwrap();
    let (file, line, column) = (place.file(), place.line(), place.column());
    eprintln!("warning: {text}\n --> {file}:{line}:{column}\n");
}
