//! Tells `la-resolve`, which finds types and constants in source, where the test function is.

use std::{env, iter};

use la_resolve::{CallSite, Position};
use proc_macro2::Span;

use crate::parse::{Function, identifiers};

/// `None` if the files on disk are not what is being compiled.
pub(crate) fn of(function: &Function) -> Option<CallSite> {
    if is_in_editor() || is_in_documentation() {
        return None;
    }
    let types = function.parameters().flat_map(|it| identifiers(&it.ty));
    let words = iter::once(function.name().clone()).chain(types);
    let others = words.filter_map(|word| position(word.span())).collect();
    Some(CallSite::new(position(Span::call_site())?, others))
}

/// The compiler's own form of `span`, which knows its place. A unit test has none.
pub(crate) fn place(span: Span) -> Option<proc_macro::Span> {
    proc_macro::is_available().then(|| span.unwrap())
}

fn position(span: Span) -> Option<Position> {
    let span = place(span)?;
    Some(Position {
        file: span.local_file()?,
        line: span.line(),
        column: span.column(),
    })
}

/// Even where an editor names the file, its positions are in text that may not have been saved.
pub(crate) fn is_in_editor() -> bool {
    let program = env::current_exe().unwrap_or_default();
    program
        .file_name()
        .is_some_and(|name| name.to_string_lossy().starts_with("rust-analyzer"))
}

/// Rustdoc passes an example off as the file whose comment holds it.
fn is_in_documentation() -> bool {
    env::var_os("UNSTABLE_RUSTDOC_TEST_PATH").is_some()
}
