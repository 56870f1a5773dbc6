//! What the compiler and Cargo say about where the test function is.

use std::path::PathBuf;
use std::{env, fs};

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

/// What the compiler's own arguments say about the crate being compiled.
#[derive(Default)]
pub(crate) struct Invocation {
    /// The name and the compiled library of each direct dependency.
    pub(crate) externs: Vec<(String, PathBuf)>,
    /// Cargo starts on a library as soon as its dependencies have their metadata, which is before
    /// it has recorded how they were built. It never does that for tests.
    pub(crate) is_pipelined: bool,
}

impl Invocation {
    /// A macro runs inside the compiler, so this process's arguments are the compiler's.
    pub(crate) fn current() -> Self {
        Self::parse(env::args_os().map(|it| it.to_string_lossy().into_owned()))
    }

    fn parse(arguments: impl Iterator<Item = String>) -> Self {
        // Cargo puts the arguments in a file if they are too long for the system.
        let expanded = |argument: String| match argument.strip_prefix('@').map(fs::read_to_string) {
            Some(Ok(file)) => file.lines().map(str::to_owned).collect(),
            _ => vec![argument],
        };
        let arguments: Vec<String> = arguments.flat_map(expanded).collect();
        let library = |pair: &[String]| {
            let (name, path) = pair[1].split_once('=').filter(|_| pair[0] == "--extern")?;
            // Options such as `priv:` may come before the name.
            Some((name.rsplit(':').next()?.to_owned(), PathBuf::from(path)))
        };
        let externs: Vec<(String, PathBuf)> = arguments.windows(2).filter_map(library).collect();
        let emits_link = |it: &String| it.starts_with("--emit=") && it.contains("link");
        let has_rlib = |(_, path): &(String, PathBuf)| path.extension() == Some("rlib".as_ref());
        Self {
            is_pipelined: arguments.iter().any(emits_link) && !externs.iter().any(has_rlib),
            externs,
        }
    }
}

/// Where the test function is.
pub struct CallSite {
    pub(crate) attribute: Position,
    pub(crate) others: Vec<Position>,
    pub(crate) cargo: CargoEnv,
    pub(crate) invocation: Invocation,
}

impl CallSite {
    /// `others` are the positions of the function's name and of its parameters' types. Inside
    /// `macro_rules!`, they show which call of the macro is being expanded.
    pub fn new(attribute: Position, others: Vec<Position>) -> Self {
        Self {
            attribute,
            others,
            invocation: Invocation::current(),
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
