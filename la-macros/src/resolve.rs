//! Tells `la-resolve`, which finds types and constants in source, where the test function is.

use std::env;

pub(crate) use la_resolve::*;
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

use crate::parse::Function;

/// `None` if the files on disk are not what is being compiled.
pub(crate) fn call_site(function: &Function) -> Option<CallSite> {
    if is_in_editor() || is_in_documentation() {
        return None;
    }
    let mut others = Vec::from_iter(position(function.name().span()));
    for parameter in &function.signature.parameters {
        if let Some([first, last]) = ends(parameter.ty.clone()) {
            others.extend(position(first));
            others.extend(position(last));
        }
    }
    Some(CallSite::new(position(Span::call_site())?, others))
}

fn position(span: Span) -> Option<Position> {
    let span = span.unwrap();
    Some(Position {
        file: span.local_file()?,
        line: span.line(),
        column: span.column(),
    })
}

/// Even where an editor names the file, its positions are in text that may not have been saved.
fn is_in_editor() -> bool {
    let program = env::current_exe().unwrap_or_default();
    program
        .file_name()
        .is_some_and(|name| name.to_string_lossy().starts_with("rust-analyzer"))
}

/// Rustdoc passes an example off as the file whose comment holds it.
fn is_in_documentation() -> bool {
    env::var_os("UNSTABLE_RUSTDOC_TEST_PATH").is_some()
}

/// The first and last tokens, looking inside the invisible groups that `macro_rules!` makes.
fn ends(tokens: TokenStream) -> Option<[Span; 2]> {
    let extent = |token: TokenTree| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => ends(group.stream()),
        token => Some([token.span(); 2]),
    };
    let extents = tokens.into_iter().filter_map(extent);
    extents.reduce(|[first, _], [_, last]| [first, last])
}
