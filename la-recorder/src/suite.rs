//! What a test binary knows of one `#[locating_tests]` function.

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use crate::format::Description;
use crate::recorder::Recorder;

/// Builds a [`Suite`], in the module that holds its rows.
#[doc(hidden)]
#[macro_export]
macro_rules! __suite {
    (
        file: $file:literal, line: $line:literal, source: $source:literal,
        strength: $strength:literal, ignored: $ignored:literal, expect: $expect:expr,
        parameters: $parameters:tt, exclusions: $exclusions:tt, lines: $lines:tt, rows: $rows:tt $(,)?
    ) => {
        $crate::Suite::new(
            $crate::__description!($file $line $source $strength $ignored $parameters $exclusions $lines $rows),
            $expect,
            $crate::Origin {
                package: $crate::option_env!("CARGO_PKG_NAME"),
                manifest_dir: $crate::option_env!("CARGO_MANIFEST_DIR"),
                bin_name: $crate::option_env!("CARGO_BIN_NAME"),
                integration: $crate::option_env!("CARGO_TARGET_TMPDIR").is_some(),
            },
        )
    };
}

/// One function's rows.
#[derive(Debug)]
pub struct Suite {
    pub(crate) text: &'static str,
    pub(crate) expect: Expect,
    pub(crate) origin: Origin,
    description: OnceLock<Description>,
    recorder: OnceLock<Option<Recorder>>,
    entered: OnceLock<Vec<AtomicBool>>,
}

/// How a row must end for the harness to pass it.
#[derive(Clone, Copy, Debug)]
pub enum Expect {
    /// No `#[should_panic]`.
    Return,
    /// `#[should_panic]`.
    Panic,
    /// `#[should_panic(expected = "…")]`.
    PanicWith(&'static str),
}

/// What Cargo told the compiler about the target.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    /// The package's name.
    pub package: Option<&'static str>,
    /// The package's folder.
    pub manifest_dir: Option<&'static str>,
    /// The name of a binary or an example.
    pub bin_name: Option<&'static str>,
    /// Whether this is an integration test or a benchmark.
    pub integration: bool,
}

impl Suite {
    /// A suite whose `text` is a [`Description`].
    pub const fn new(text: &'static str, expect: Expect, origin: Origin) -> Self {
        Self {
            text,
            expect,
            origin,
            description: OnceLock::new(),
            recorder: OnceLock::new(),
            entered: OnceLock::new(),
        }
    }

    pub(crate) fn description(&self) -> &Description {
        self.description.get_or_init(|| {
            Description::parse(self.text).expect("the attribute emits a valid description")
        })
    }

    /// Whether the body has started for row `index`, in this process.
    pub(crate) fn entered(&self, index: usize) -> &AtomicBool {
        let rows = self.description().rows.iter();
        &self
            .entered
            .get_or_init(|| rows.map(|_| AtomicBool::new(false)).collect())[index]
    }

    pub(crate) fn recorder(&self) -> Option<&Recorder> {
        self.recorder.get_or_init(|| Recorder::open(self)).as_ref()
    }
}
