//! `#[given]`.

use std::cell::Cell;
use std::fmt::Display;
use std::num::ParseIntError;

use locating_tests::locating_tests;

use crate::{assert_named, rows};

#[locating_tests]
fn from_earlier_parameters(
    #[values("1", "20")] text: &str,
    #[given(text.parse()?)] number: u8,
    doubled: bool,
    #[given(number * (1 + u8::from(doubled)))] mut total: u8,
    #[given(&format!("{total}"))] borrowed: &str,
    #[given((number, total))] (low, high): (u8, u8),
    #[given(doubled)] shown: impl Display,
) -> Result<(), ParseIntError> {
    #![allow(unused_assignments)]
    assert_named(format!("{number}_{shown}"));
    assert_eq!((borrowed.parse::<u8>()?, high > low), (total, doubled));
    total = 0;
    Ok(())
}

#[test]
fn a_given_parameter_is_not_varied() {
    assert_eq!(
        rows("given::from_earlier_parameters"),
        ["1_false", "1_true", "20_false", "20_true"]
    );
}

thread_local!(static IS_SET_UP: Cell<bool> = const { Cell::new(false) });

struct Guard;

impl Guard {
    fn new() -> Self {
        assert!(!IS_SET_UP.replace(true));
        Self
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        IS_SET_UP.set(false);
    }
}

#[locating_tests]
fn a_guard_lives_to_the_end(#[given(Guard::new())] _: Guard, _flag: bool) {
    assert!(IS_SET_UP.get());
}
