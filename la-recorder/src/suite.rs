//! What a test binary knows of one `#[locating_tests]` function.

use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, OnceLock};

use crate::folder::{Folder, Origin};
use crate::format::Description;
use crate::judge::{Expect, Skip};
use crate::surroundings;

/// Builds a [`CompiledSuite`], in the module that holds its rows.
#[doc(hidden)]
#[macro_export]
macro_rules! __suite {
    (
        file: $file:literal, line: $line:literal, source: $source:literal,
        strength: $strength:literal, ignored: $ignored:literal, expect: $expect:expr,
        parameters: $parameters:tt, exclusions: $exclusions:tt, lines: $lines:tt, rows: $rows:tt $(,)?
    ) => {
        $crate::CompiledSuite::new(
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
pub struct CompiledSuite {
    text: &'static str,
    pub(crate) expect: Expect,
    pub(crate) origin: Origin,
    description: OnceLock<Description>,
    folder: OnceLock<Option<Folder>>,
    rows: OnceLock<Vec<RowState>>,
}

/// What the inside of a row tells its outside. Other macros may lie between the two, and may even
/// put them on different threads.
#[derive(Default)]
pub(crate) struct RowState {
    /// The row's values, or those that the arguments put in their place.
    pub(crate) values: OnceLock<Vec<u16>>,
    /// Whether something outside the body is waiting to record how it ends.
    pub(crate) is_watched: AtomicBool,
    pub(crate) has_entered_body: AtomicBool,
    pub(crate) skip: Mutex<Option<Skip>>,
}

impl CompiledSuite {
    /// A suite whose `text` is a [`Description`].
    pub const fn new(text: &'static str, expect: Expect, origin: Origin) -> Self {
        Self {
            text,
            expect,
            origin,
            description: OnceLock::new(),
            folder: OnceLock::new(),
            rows: OnceLock::new(),
        }
    }

    pub(crate) fn description(&self) -> &Description {
        self.description.get_or_init(|| {
            Description::parse(self.text).expect("the attribute emits a valid description")
        })
    }

    pub(crate) fn row(&self, index: usize) -> &RowState {
        let rows = self.rows.get_or_init(|| {
            let rows = self.description().rows.iter();
            rows.map(|_| RowState::default()).collect()
        });
        &rows[index]
    }

    /// The folder for the rows' records, unless it cannot be written.
    pub(crate) fn folder(&self) -> Option<&Folder> {
        let open = || {
            surroundings::leave(self.description());
            Folder::open(self.text, self.description(), self.origin)
        };
        self.folder.get_or_init(open).as_ref()
    }
}
