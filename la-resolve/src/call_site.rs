//! What the compiler and Cargo say about where the test function is.

use std::env;
use std::path::PathBuf;

/// A place in a source file, as `proc_macro::Span` gives it: both numbers count from 1.
pub struct Position {
    pub file: PathBuf,
    pub line: usize,
    pub column: usize,
}

/// What Cargo's environment variables say about the crate being compiled.
#[derive(Default)]
pub(crate) struct CargoEnv {
    pub(crate) manifest_dir: Option<PathBuf>,
    pub(crate) out_dir: Option<PathBuf>,
    pub(crate) crate_name: Option<String>,
    /// A binary or an example.
    pub(crate) is_executable: bool,
    /// An integration test or a benchmark.
    pub(crate) is_integration: bool,
}

/// Where the test function is.
pub struct CallSite {
    pub(crate) attribute: Position,
    pub(crate) others: Vec<Position>,
    pub(crate) cargo: CargoEnv,
}

impl CallSite {
    /// `others` are the positions of the function's name and of its parameters' types. Inside
    /// `macro_rules!`, they show which call of the macro is being expanded.
    pub fn new(attribute: Position, others: Vec<Position>) -> Self {
        Self {
            attribute,
            others,
            cargo: CargoEnv {
                manifest_dir: env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from),
                out_dir: env::var_os("OUT_DIR").map(PathBuf::from),
                crate_name: env::var("CARGO_CRATE_NAME").ok(),
                is_executable: env::var_os("CARGO_BIN_NAME").is_some(),
                is_integration: env::var_os("CARGO_TARGET_TMPDIR").is_some(),
            },
        }
    }
}
