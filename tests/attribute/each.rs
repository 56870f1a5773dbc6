//! `#[each]`.

use std::fmt::Display;
use std::ops::RangeInclusive;

use locating_tests::locating_tests;

use crate::{assert_named, rows};

/// It can be neither cloned nor dropped in a constant.
#[derive(Debug)]
enum Mode {
    Fast,
    Safe,
    Unlisted,
}

impl Drop for Mode {
    fn drop(&mut self) {}
}

impl Mode {
    const ALL: [Self; 2] = [Self::Fast, Mode::Safe];
}

static MODES: [Mode; 2] = [Mode::Unlisted, Mode::Fast];

mod limits {
    pub(super) const SIZES: &[usize] = &[
        0,
        // The first that needs two blocks.
        1 << 12,
        #[cfg(false)]
        7,
    ];
    pub(super) const DEPTH: u8 = 3;
}

const NAMES: &[&str] = &["ann", "bo"];
const SHOWN: [&dyn Display; 2] = [&1, &"two"];
const OFFSETS: RangeInclusive<i64> = -1..=1;

#[locating_tests(exclude(mode = Fast, size = 1 << 12), exclude(mode = Mode::Safe, size = 0))]
fn constants(#[each(Mode::ALL)] mode: Mode, #[each(limits::SIZES)] size: usize) {
    assert_named(format!("{mode:?}").to_lowercase());
    assert_named(if size == 4096 { "1_12" } else { "0" });
}

#[locating_tests(t = 1)]
fn references(
    #[each(NAMES)] name: &'static str,
    #[each(MODES)] of_a_static: &Mode,
    #[each(Mode::ALL)] of_a_constant: &Mode,
    #[each(SHOWN)] shown: &dyn Display,
    #[each(NAMES)] generic: impl Display,
) {
    let modes = format!("{of_a_static:?}_{of_a_constant:?}").to_lowercase();
    assert_named(format!("{name}_{modes}_{shown}_{generic}"));
}

#[locating_tests(t = 1, exclude(closed = 4, letter = 'b'))]
fn ranges(
    #[each(1..=4)] closed: u8,
    #[each(0..limits::DEPTH)] open: u8,
    #[each(OFFSETS)] offset: i64,
    #[each('a'..'c')] letter: char,
    #[each(254..=u8::MAX)] top: impl Display,
    #[each(5_000_000_000..5_000_000_002)] wide: u64,
    #[each([7, 8])] array: u8,
) {
    let offset = offset.to_string().replace('-', "minus_");
    assert_named(format!(
        "{closed}_{open}_{offset}_{letter}_{top}_{wide}_{array}"
    ));
}

#[locating_tests(t = 1)]
fn as_in_a_loop(
    #[each(Mode::ALL.iter())] mode: &Mode,
    #[each(NAMES.iter().copied())] name: &str,
    #[each(vec![7, 8])] number: u8,
) {
    assert_named(format!("{mode:?}_{name}_{number}").to_lowercase());
}

const LAST: usize = 8;

#[locating_tests(t = all)]
#[deny(unused_parens)]
fn stepped(#[each((0..=LAST).step_by(3))] offset: usize, #[each((1..2).rev())] one: u8) {
    assert_named(format!("{offset}_{one}"));
}

#[test]
fn each_element_is_a_value_labelled_as_written() {
    assert_eq!(rows("each::stepped"), ["0_1", "3_1", "6_1"]);
    assert_eq!(rows("each::constants"), ["fast_0", "safe_1_12"]);
    let rows = rows("each::ranges");
    for part in [
        "4_",
        "_2_",
        "minus_1",
        "_a_",
        "_b_",
        "255",
        "5000000001",
        "_8",
    ] {
        assert!(rows.iter().any(|row| row.contains(part)), "{part}");
    }
    assert!(!rows.iter().any(|row| row.contains("_c_")));
}
