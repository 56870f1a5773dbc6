//! Where each of the function's other attributes belongs.

use syn::Attribute;

use super::attribute::AttributeExt;
use super::tokens::mentions;

/// The attributes of serial_test, tracing-test, ntest and rstest that only change how a test runs.
const MODIFIERS: [&str; 6] = [
    "serial",
    "parallel",
    "file_serial",
    "file_parallel",
    "traced_test",
    "timeout",
];

/// What an attribute is for, as far as its name tells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Our own `#[case(…)]` or `#[case::name(…)]`.
    Case,
    /// A lint level, which covers the body and the listed values.
    Lint,
    /// Describes the function that has the parameters.
    Body,
    Ignore,
    ShouldPanic,
    /// The built-in `test` by its full path, as a runtime's attribute above ours leaves it.
    BuiltInTest,
    /// `test` alone: the built-in, or whatever the user imported under that name.
    ScopedTest,
    /// Makes a test of a function, as `tokio::test` does.
    Runtime,
    /// `rstest`, which makes a test of a function unless another attribute does.
    Rstest,
    /// A macro that is known to make no test, such as `serial`. It goes on each row.
    Modifier,
    /// Any other macro. It goes on each row too, and may or may not make a test of it.
    Other,
}

impl Role {
    pub(crate) fn of(attribute: &Attribute) -> Self {
        let segments = attribute.segments();
        let names: Vec<&str> = segments.iter().map(String::as_str).collect();
        match names[..] {
            ["case"] | ["case", _] => Self::Case,
            ["allow" | "expect" | "warn" | "deny" | "forbid"] => Self::Lint,
            ["doc" | "inline" | "cold" | "track_caller" | "must_use" | "coverage" | "optimize"]
            | ["rustfmt" | "clippy" | "rust_analyzer", _, ..]
            | [.., "instrument"] => Self::Body,
            ["ignore"] => Self::Ignore,
            ["should_panic"] => Self::ShouldPanic,
            ["core" | "std", "prelude", _, "test"] => Self::BuiltInTest,
            ["test"] => Self::ScopedTest,
            [.., "rstest"] => Self::Rstest,
            [.., "test" | "gtest" | "wasm_bindgen_test"] => Self::Runtime,
            [.., last] if MODIFIERS.contains(&last) => Self::Modifier,
            [.., "apply"] if mentions(attribute, "test") => Self::Runtime,
            _ => Self::Other,
        }
    }
}
