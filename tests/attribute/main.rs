//! The attribute on functions as people write them, with no other crate involved.
//!
//! Each suite here checks the values that it is called with, and the test beside it checks which
//! rows there are.

mod cases;
mod conditions;
mod descriptions;
mod each;
mod exclude;
mod files;
mod generics;
mod given;
mod hygiene;
mod known;
mod layout;
mod numbers;
mod options;
mod parameters;
mod requirements;
mod structs;
mod values;

use std::env;
use std::process::Command;
use std::sync::LazyLock;

/// The names of a suite's tests, without `row_NN_`, in alphabetical order.
#[track_caller]
fn rows(suite: &str) -> Vec<&'static str> {
    static LISTED: LazyLock<String> = LazyLock::new(|| {
        let listed = Command::new(env::current_exe().unwrap())
            .arg("--list")
            .output();
        String::from_utf8(listed.unwrap().stdout).unwrap()
    });
    let prefix = format!("{suite}::");
    let tests = LISTED
        .lines()
        .filter_map(|line| line.strip_prefix(&prefix)?.strip_suffix(": test"))
        .filter(|&test| test != "files_are_as_built");
    let values = |(test, number): (&'static str, usize)| {
        test.strip_prefix(&format!("row_{number:02}_"))
            .unwrap_or_else(|| panic!("{test} is not row {number}"))
    };
    let mut rows: Vec<&str> = tests.zip(1..).map(values).collect();
    assert!(!rows.is_empty(), "no suite {suite}");
    rows.sort_unstable();
    rows
}

/// Checks that the running row's name has the words of `part`.
#[track_caller]
fn assert_named(part: impl std::fmt::Display) {
    let name = format!("{}_", std::thread::current().name().unwrap());
    assert!(
        name.contains(&format!("_{part}_")),
        "{part} is not in {name}"
    );
}

#[test]
fn each_mistake_gets_one_clear_error() {
    trybuild::TestCases::new().compile_fail("tests/attribute/mistakes/*.rs");
}
