//! `t = all`, `include(…)` and `cover(…)`.

use std::collections::HashSet;

use locating_tests::locating_tests;

use crate::{assert_named, rows};

#[locating_tests(t = all, exclude(a = true, b = true))]
fn matrix(a: bool, b: bool, c: bool, d: bool, #[values(1, 2, 3)] e: u8) {
    assert_named(format!("{a}_{b}_{c}_{d}_{e}"));
}

#[test]
fn with_all_every_allowed_combination_is_a_row() {
    let rows: HashSet<&str> = rows("requirements::matrix").into_iter().collect();
    assert_eq!(rows.len(), 3 * 4 * 3);
    assert!(!rows.iter().any(|row| row.starts_with("true_true")));
}

#[locating_tests(
    t = 1,
    include(a = 3, b = 1, c = 2, d = 2, e = 1),
    include(a = 1 | 2, b != 1 | 2, c = 3),
    cover(3, b, c, d, e),
    exclude(d = 1, e = 3),
    rows_only,
)]
fn required(
    #[values(1, 2, 3)] a: u8,
    #[values(1, 2, 3)] b: u8,
    #[values(1, 2, 3)] c: u8,
    #[values(1, 2, 3)] d: u8,
    #[values(1, 2, 3)] e: u8,
) {
    assert_named(format!("{a}_{b}_{c}_{d}_{e}"));
    assert_ne!((d, e), (1, 3));
}

#[test]
fn includes_and_covers_are_in_some_row() {
    let rows = rows("requirements::required");
    assert!(rows.len() < 50);
    for start in ["3_1_2_2_1", "1_3_3", "2_3_3"] {
        assert!(rows.iter().any(|row| row.starts_with(start)), "{start}");
    }
    for (columns, allowed) in [
        ([1, 2, 3], 27),
        ([1, 2, 4], 27),
        ([1, 3, 4], 24),
        ([2, 3, 4], 24),
    ] {
        let choice = |row: &&str| columns.map(|column| row.as_bytes()[2 * column]);
        assert_eq!(
            rows.iter().map(choice).collect::<HashSet<_>>().len(),
            allowed
        );
    }
}

#[locating_tests(t = 1, cover(3, a, b, gone), include(gone = true, a = true))]
fn partly_removed(a: bool, b: bool, #[cfg(false)] gone: bool) {
    assert_named(format!("{a}_{b}"));
}

#[test]
fn a_cover_keeps_the_parameters_that_cfg_leaves() {
    assert_eq!(rows("requirements::partly_removed").len(), 4);
}
