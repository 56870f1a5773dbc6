//! Run a few combinations of a test's parameters, chosen so that the failing ones name the fault.
//!
//! ```no_run
//! use locating_tests::locating_tests;
//!
//! enum Codec { Plain, Gzip, Zstd }
//!
//! #[locating_tests(t = 2)]
//! fn upload(codec: Codec, tls: bool, resume: bool, #[values(1, 4096)] chunk: usize) {
//!     // an ordinary test body
//! }
//! # fn main() {}
//! ```
//!
//! [`macro@locating_tests`] picks a few of the combinations, the *rows*, and makes an ordinary test of
//! each. With `t = 2`, every two values meet in some row. If rows fail, the `cargo-locate` package
//! runs more combinations in the same test binary, and names the values that cause the failure:
//!
//! ```text
//! $ cargo locate test
//! fault proved: codec = Zstd, resume = true
//! ```
//!
//! Each row records its outcome in Cargo's target folder, or in the folder that `LOCATE_DIR` names.
//! So you can also run `cargo test` or `cargo nextest run` as usual, and
//! `cargo locate diagnose --confirm` when something has failed.
//!
//! In a test's body, [`skip!`] says that a combination cannot run, and [`combination`] gives its
//! values as text, to name a snapshot.

mod flags;

/// What expansions use. None of it is public API.
#[doc(hidden)]
pub mod __private {
    pub use la_files::Search;
    pub use la_macros::__recorded as recorded;
    pub use la_recorder::*;

    pub use crate::flags::check_flags;
}

#[doc(inline)]
pub use la_macros::locating_tests;

/// Ends a [`macro@locating_tests`] function, because this combination cannot run.
///
/// An early `return` would count as a pass, and a pass can clear values that are in fact guilty. A
/// skipped run is no evidence either way. The harness shows it as passing, with its reason, and
/// `cargo locate test` runs other combinations to cover what it would have covered.
///
/// ```no_run
/// use locating_tests::{locating_tests, skip};
///
/// #[derive(Debug, PartialEq)]
/// enum Format { Json, Yaml, Toml }
///
/// #[locating_tests]
/// fn convert(from: Format, to: Format, pretty: bool) {
///     if from == to {
///         skip!("{from:?} needs no converting");
///     }
///     // the rest of the test
/// }
/// # fn main() {}
/// ```
///
/// It takes the arguments of `format!`, or none. It works in `async` tests, with any return type,
/// under `#[should_panic]`, and in functions that the test calls on its own thread.
///
/// It leaves the test by unwinding, so call it before you lock a `Mutex` that other tests use.
/// Where the values alone decide, `exclude(…)` in the attribute is better, as no row is wasted.
#[macro_export]
macro_rules! skip {
    () => {
        $crate::skip!("this combination cannot run")
    };
    ($($reason:tt)+) => {
        $crate::__private::skip($crate::__private::format!($($reason)+))
    };
}

/// The values of the running test, as text that is fit for a file name: `gzip-true-4096`.
///
/// Use it to name a snapshot, together with `rows_only`, since only the rows have one stored:
///
/// ```ignore
/// #[locating_tests(rows_only)]
/// fn table(style: Style, header: bool) {
///     insta::assert_snapshot!(format!("table-{}", combination()), render(style, header));
/// }
/// ```
///
/// The text has each value's label in lower case, in the order of the parameters. It depends on the
/// values alone, so a snapshot keeps its name when the rows change. Where two labels differ only in
/// case or punctuation, or the text would be very long, a short hash is added at the end.
///
/// # Panics
///
/// Outside a [`macro@locating_tests`] function, or on a thread that the function has started.
#[must_use]
#[track_caller]
pub fn combination() -> String {
    __private::combination()
}
