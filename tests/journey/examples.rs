//! The projects in `examples/`, each in a scratch copy.

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::docs::blocks;
use crate::scratch::{CHECKOUT, Project};

pub fn copy_of(example: &str) -> Project {
    let source = Path::new(CHECKOUT).join("examples").join(example);
    let project = Project::empty();
    for folder in ["src", "tests", "tests/snapshots"] {
        for file in fs::read_dir(source.join(folder)).into_iter().flatten() {
            let file = file.unwrap();
            let copy = format!("{folder}/{}", file.file_name().display());
            if file.path().is_file() {
                project.write(&copy, fs::read(file.path()).unwrap());
            }
        }
    }
    project
        .write("Cargo.toml", fs::read(source.join("Cargo.toml")).unwrap())
        .edit("Cargo.toml", "\"../..\"", &format!("'{CHECKOUT}'"));
    project
}

#[test]
fn csv_escape_locates_the_bug_in_csv_as_the_readme_shows() {
    let project = copy_of("csv-escape");
    project.cargo("test").exits(101).says("test result: FAILED");
    let diagnosis = project.cargo("locate diagnose --format json").exits(1);
    let suite = diagnosis.suite("round_trip");
    assert_eq!(suite["verdict"], "located");
    assert_eq!(
        suite["faults"][0]["values"],
        json!({ "double_quote": "false", "field": "HasBackslash" })
    );

    project
        .cargo("locate test --time 600 --output report.txt")
        .exits(1);
    let report = project.read("report.txt");
    let shown = blocks(&Path::new(CHECKOUT).join("README.md"), "text");
    assert!(shown.contains(&report), "the README lacks:\n{report}");
}

#[test]
fn the_others_pass() {
    for (example, suite) in [
        ("async-pipe", "arrives_whole"),
        ("csv-known", "round_trip"),
        ("library-enums", "keeps_the_text"),
    ] {
        let project = copy_of(example);
        project.cargo("test").exits(0);
        let diagnosis = project.cargo("locate diagnose --format json").exits(0);
        assert_eq!(diagnosis.suite(suite)["verdict"], "passed");
    }
}
