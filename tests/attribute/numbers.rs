//! Conditions that go by number.

use std::ops::RangeInclusive;

use locating_tests::locating_tests;

use crate::rows;

/// The rows in which the exclusions are `on`. The others keep each value in use.
fn kept(suite: &str) -> Vec<&'static str> {
    let rows = rows(suite).into_iter();
    let mut kept: Vec<&str> = rows.filter_map(|row| row.strip_suffix("_true")).collect();
    kept.sort_unstable();
    kept
}

#[locating_tests(
    exclude(len < 0, on = true),
    exclude(len > 1, len <= 255, on = true),
    exclude(len >= 1 << 16, len != 4294967295, on = true),
)]
fn ordered(#[values(0xff, -1, 1_000, 1, 64 * 1024, u32::MAX as i64, 16i64)] len: i64, on: bool) {
    assert!(!on || [1, 1000, u32::MAX.into()].contains(&len));
}

#[locating_tests(exclude(width = ..1 | 3..=5 | 7..9 | 0xa | 12.., on = true))]
fn ranges(#[each(0..14)] width: u8, on: bool) {
    assert!(!on || [1, 2, 6, 9, 11].contains(&width));
}

#[locating_tests(exclude(span = 0..=3, on = true))]
fn labelled(#[values(0..=3, 1..=2)] span: RangeInclusive<u8>, on: bool) {
    assert!(!on || span == (1..=2));
}

#[locating_tests(exclude(size > 8), exclude(size = 9..))]
fn gated(#[values(1, 8, #[cfg(false)] 64)] size: u8) {
    assert!(size <= 8);
}

#[test]
fn integers_match_by_number_however_they_are_spelt() {
    assert_eq!(kept("numbers::ordered"), ["1", "1_000", "u32_max_as_i64"]);
    assert_eq!(kept("numbers::ranges"), ["1", "11", "2", "6", "9"]);
    assert_eq!(kept("numbers::labelled"), ["1_2"]);
    assert_eq!(rows("numbers::gated"), ["1", "8"]);
}

#[locating_tests(exclude(start > end))]
fn forwards(#[values(9, 0, 0x10)] start: u8, #[values(16, 1)] end: u8) {
    assert!(start <= end);
}

#[locating_tests(t = 1, exclude(a = 2, c = 3), include(a < b, c = 3))]
fn wanted(#[each(1..=4)] a: u8, #[each(1..=4)] b: u8, #[each(1..=4)] c: u8) {
    assert!((a, c) != (2, 3) && b <= 4);
}

#[locating_tests(t = all, exclude(a != b, on = true))]
fn gated_pair(
    #[values(1, 2, #[cfg(false)] 3)] a: u8,
    #[values(#[cfg(false)] 1, 2, 3)] b: u8,
    on: bool,
) {
    assert!(!on || a == b);
}

#[test]
fn two_parameters_are_compared() {
    assert_eq!(
        rows("numbers::forwards"),
        ["0_1", "0_16", "0x10_16", "9_16"]
    );
    for row in ["1_2_3", "1_3_3", "1_4_3", "3_4_3"] {
        assert!(rows("numbers::wanted").contains(&row), "{row}");
    }
    assert_eq!(kept("numbers::gated_pair"), ["2_2"]);
}
