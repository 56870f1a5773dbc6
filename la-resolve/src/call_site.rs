//! What the compiler and Cargo tell of where the test function is.

use std::env;
use std::path::PathBuf;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

use crate::parse::Function;

/// A place in a source file, as `proc_macro::Span` gives it: both numbers count from 1.
pub(super) struct Position {
    pub(super) file: PathBuf,
    pub(super) line: usize,
    pub(super) column: usize,
}

impl Position {
    fn of(span: Span) -> Option<Self> {
        let span = span.unwrap();
        Some(Self {
            file: span.local_file()?,
            line: span.line(),
            column: span.column(),
        })
    }
}

/// What Cargo says of the crate being compiled.
#[derive(Default)]
pub(super) struct Cargo {
    pub(super) manifest_dir: Option<PathBuf>,
    pub(super) out_dir: Option<PathBuf>,
    pub(super) crate_name: Option<String>,
    /// A binary or an example.
    pub(super) is_executable: bool,
    /// An integration test or a benchmark.
    pub(super) is_integration: bool,
}

/// Where the test function is.
pub(crate) struct CallSite {
    pub(super) attribute: Position,
    /// The function's name and its parameters' types. Inside `macro_rules!`, they tell which call
    /// this is.
    pub(super) others: Vec<Position>,
    pub(super) cargo: Cargo,
}

impl CallSite {
    /// `None` if the files on disk are not what is being compiled.
    pub(crate) fn of(function: &Function) -> Option<Self> {
        if is_in_editor() || is_in_documentation() {
            return None;
        }
        let types = function
            .signature
            .parameters
            .iter()
            .filter_map(|parameter| ends(parameter.ty.clone()));
        let others = [function.name().span()].into_iter().chain(types.flatten());
        Some(Self {
            attribute: Position::of(Span::call_site())?,
            others: others.filter_map(Position::of).collect(),
            cargo: Cargo {
                manifest_dir: env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from),
                out_dir: env::var_os("OUT_DIR").map(PathBuf::from),
                crate_name: env::var("CARGO_CRATE_NAME").ok(),
                is_executable: env::var_os("CARGO_BIN_NAME").is_some(),
                is_integration: env::var_os("CARGO_TARGET_TMPDIR").is_some(),
            },
        })
    }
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
