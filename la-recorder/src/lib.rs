//! What expansions and `cargo locate` use. None of it is public API.
//!
//! It is a crate apart so that Cargo can compile it while it compiles the macro.
//!
//! An expansion has this form, where the function and the module share the test's name:
//!
//! ```
//! # use la_recorder as __private;
//! fn round_trip(values: &'static [u16]) -> __private::Returned {
//!     fn round_trip(quoted: bool, size: usize) {}
//!     __private::returned!(round_trip(values[0] == 1, [1, 4096][values[1] as usize]))
//! }
//!
//! mod round_trip {
//! #   use la_recorder as __private;
//!     static SUITE: __private::CompiledSuite = __private::suite! {
//!         // `Span::file` and `Span::line` of the function's name.
//!         file: "tests/dialects.rs",
//!         line: 12,
//!         // A hash of the function's tokens and its file's text, whatever the line ends.
//!         source: "9f2c01d4a7b3e815",
//!         strength: 2,
//!         ignored: false,
//!         // `Return`, `Panic` or `PanicWith(text)`.
//!         expect: __private::Expect::Return,
//!         // No name or label holds a control character.
//!         parameters: ["quoted" ["false" "true"] "size" ["1" "4096"]],
//!         // Each term is a column, and the value numbers that match there.
//!         exclusions: [["0=1" "1=0,1"]],
//!         // What few suites have, each as a key and its fields.
//!         lines: ["include" ["0=0" "1=1"] "cover" ["2" "0,1"] "rows-only" ["true"]],
//!         rows: ["row_01_false_1" "0,0" "row_02_false_4096" "0,1"],
//!     };
//!
//!     // It returns the result only if the function returns something.
//!     fn __row(index: usize) {
//!         let _ = __private::run(&SUITE, index, super::round_trip);
//!     }
//!
//!     // Each row is a test.
//!     fn row_01_false_1() {
//!         __row(0)
//!     }
//!
//!     // Under other macros, a row only calls the body. A last attribute, `recorded`, puts
//!     // `record(…)` around whatever they make of it.
//!     fn row_02_false_4096() {
//!         let _ = __private::call(&SUITE, 1, super::round_trip);
//!     }
//! }
//! # fn main() {}
//! ```

mod body;
mod child_report;
mod files;
mod fingerprint;
mod folder;
mod format;
mod judge;
mod known;
mod lineage;
mod locations;
mod panic_hook;
pub mod protocol;
mod request;
mod returned;
mod row;
mod row_file;
mod suite;
mod surroundings;
mod values;
mod worker;

pub use crate::body::{combination, skip};
pub use crate::folder::Origin;
pub use crate::judge::Expect;
pub use crate::returned::{Failure, Probe, Returned, Slot, reduce};
pub use crate::row::{call, call_async, record, record_async, record_async_once, record_once, run};
pub use crate::suite::CompiledSuite;
pub use crate::values::{Element, FromLiteral, Range, assert_as_read, nth, unread};
pub use crate::{__returned as returned, __suite as suite};
pub use std::{concat, format, module_path, option_env};

/// Wraps an enum in the `match` that proves its variants complete. When they are not, the compiler's
/// error shows the line below, with its comment.
#[derive(Debug)]
pub struct UnreadVariant<T>(pub T); // the source did not show this variant: use #[values(…)]

/// The record format, for `cargo locate`.
pub mod record {
    pub use crate::files::files_at;
    pub use crate::fingerprint::{Unit, Units, kind_and_target};
    pub use crate::folder::write_atomically;
    pub use crate::format::*;
    pub use crate::known::Standing;
    pub use crate::locations::{DIRECTORY, DIRECTORY_VARIABLE, profile_dir, workspace_root};
    pub use crate::protocol::VALUE_PREFIX;
}
