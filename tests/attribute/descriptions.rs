//! A snapshot of the labels, conditions, rows and names of every suite in this binary.
//!
//! Locks hold the first three, and people filter on the names, so none may change by accident.

use std::{env, fs};

use locating_tests::__private::record::Description;

#[test]
fn labels_rows_and_names_stay_the_same() {
    let binary = fs::read(env::current_exe().unwrap()).unwrap();
    let binary = String::from_utf8_lossy(&binary);
    let start = format!("{}1\npath\tattribute::", Description::START);
    let mut suites: Vec<String> = binary
        .split(&start)
        .skip(1)
        .map(|rest| lasting_lines(rest.split_once(Description::END).unwrap().0))
        .collect();
    suites.sort();
    suites.dedup();
    insta::assert_snapshot!(suites.join("\n\n"));
}

/// Leaves out what changes with any edit of the suite's file.
fn lasting_lines(description: &str) -> String {
    let passing = ["file\t", "source\t", "requests\t"];
    let lines = description.lines();
    let lasting = lines.filter(|line| !passing.iter().any(|key| line.starts_with(key)));
    lasting.collect::<Vec<_>>().join("\n")
}
