//! `known(…)`.

use locating_tests::locating_tests;

use crate::rows;

#[locating_tests(known("tracker#1", a = true, size >= 2))]
fn strict(a: bool, b: bool, c: bool, #[values(1, 2, 3)] size: u8) {
    assert!(!a || size < 2, "{b} {c}");
}

#[locating_tests(exclude(a = true, size >= 2))]
fn excluded(a: bool, b: bool, c: bool, #[values(1, 2, 3)] size: u8) {
    assert!(!a || size < 2, "{b} {c}");
}

#[test]
fn a_strict_rule_has_one_row_beside_those_of_its_exclusion() {
    let mut expected = rows("known::excluded");
    expected.push("true_false_false_2");
    expected.sort_unstable();
    assert_eq!(rows("known::strict"), expected);
}

#[locating_tests(
    known("two\nlines", sometimes, says("a\tb"), sometimes = true),
    known("removed", gone = true)
)]
fn loose(sometimes: bool, says: bool, #[cfg(false)] gone: bool) -> Result<(), Box<str>> {
    assert!(!(sometimes && says), "a\tb");
    Ok(())
}

#[locating_tests(t = all, known("tracker#2", from < to))]
fn every(#[each(1..=3)] from: u8, #[each(1..=3)] to: u8) -> Result<(), &'static str> {
    from.checked_sub(to).map(drop).ok_or("backwards")
}

#[locating_tests(known("tracker#3"))]
#[should_panic = "refused"]
fn wholly(_a: bool, _b: bool) {}

#[test]
fn other_rules_take_no_row_away() {
    assert_eq!(rows("known::loose").len(), 4);
    assert_eq!(rows("known::every").len(), 9);
    assert_eq!(rows("known::wholly").len(), 4);
}
