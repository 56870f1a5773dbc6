//! A library that forbids all it can.

#![no_std]
#![deny(warnings, missing_docs, unused, clippy::pedantic, clippy::nursery)]
#![forbid(unsafe_code, unused_imports, non_snake_case, dead_code, deprecated)]
#![forbid(unreachable_pub, unused_qualifications, unused_results, let_underscore_drop)]
#![forbid(clippy::wildcard_imports, clippy::indexing_slicing)]

use renamed::locating_tests;

/// How to pack.
pub enum Packing {
    /// Not at all.
    Loose,
    /// Tightly, or not.
    Packed(Option<bool>),
}

/// Takes more than clippy likes, by value.
#[locating_tests(crate = renamed, t = 1)]
fn wide(packing: Packing, a: bool, b: bool, c: bool, d: bool, e: bool, f: bool, #[values("", "_")] text: &str) {
    assert!(matches!(packing, Packing::Loose | Packing::Packed(_)));
    assert!([a, b, c, d, e, f].len() > text.len());
}

#[allow(unused_variables)]
#[locating_tests(crate = facade::testing)]
#[expect(unused_mut)]
fn lint_levels(mut unused: bool, #[values(1, #[cfg(any(unix, not(unix)))] 2)] size: u8) -> Result<(), u8> {
    size.checked_sub(1).map(drop).ok_or(size)
}

#[expect(clippy::fn_params_excessive_bools)]
#[locating_tests(crate = renamed, t = 1)]
#[test]
fn expects_clippy(a: bool, b: bool, c: bool, d: bool, packing: Packing) {
    assert!([a, b, c, d].len() > usize::from(matches!(packing, Packing::Loose)));
}

/// How to send.
#[derive(Default)]
pub struct Options {
    /// Whether to retry.
    pub retry: bool,
    /// How often.
    pub attempts: u8,
}

/// Lengths to try.
pub const LENGTHS: [usize; 2] = [1, 2];
/// Names to try.
pub const NAMES: &[&str] = &["a", "b"];

#[locating_tests(crate = renamed, t = 1, cover(2, options, length), include(name = "a"), rows_only)]
#[case::first(1)]
fn every_form(
    options: Options,
    #[each(LENGTHS)] length: usize,
    #[each(NAMES)] name: &str,
    #[each(0..NAMES.len())] index: usize,
    #[case] extra: usize,
    #[given(length + extra)] total: usize,
) {
    const ZERO: u8 = 0;
    assert!(options.attempts == ZERO && total + usize::from(options.retry) > index + name.len() - 1);
}

#[locating_tests(crate = renamed, t = 1, known("why", sometimes, N > 1))]
fn generic_with_files<#[types(u8, &str)] T: Default, #[values(1, 2)] const N: usize>(
    #[values(T::default())] item: T,
    #[values(0, N)] length: usize,
    #[files("${LOCATE_UNSET:-Cargo}.toml")] path: &str,
    #[files("*.toml")] #[mode = bytes] bytes: &[u8],
) {
    assert!(size_of_val(&item) + path.len() + bytes.len() > length);
}
