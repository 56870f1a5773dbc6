//! The attribute with rstest, ntest, sqlx and a project's own test macro.

use std::collections::HashSet;

use serde_json::json;

use super::with_wrappers;
use crate::scratch::Project;

/// Checks that follow-ups ran for each of the `count` suites in `tests/fixtures.rs`.
#[track_caller]
fn assert_each_suite_blames_a_and_b(project: &Project, count: usize) {
    let report = project.cargo("locate test --test fixtures --format json --time 60");
    let report = report.exits(1).json();
    let suites = report["suites"].as_array().unwrap();
    assert_eq!(suites.len(), count);
    for suite in suites {
        let name = &suite["name"];
        assert_eq!(suite["parameters"].as_array().unwrap().len(), 4, "{name}");
        assert_eq!(suite["verdict"], "confirmed", "{name}");
        let needed = json!({ "a": ["true"], "b": ["true"] });
        assert_eq!(suite["needed"], needed, "{name}");
        assert_ne!(suite["follow_up_count"], 0, "{name}");
    }
}

#[test]
fn fixtures_and_time_limits_work_in_rows_and_follow_ups() {
    let project = Project::with_manifest(
        "attribute-fixtures",
        r#"ntest = { package = "ntest_timeout", version = "0.10" }
rstest = { version = "0.29", default-features = false }
tokio = { version = "1", features = ["macros", "rt-multi-thread", "test-util"] }
wrappers = { path = "wrappers" }
"#,
    );
    with_wrappers(&project).write("tests/fixtures.rs", include_str!("fixtures.rs"));

    let listed = project.cargo("test --test fixtures -- --list").exits(0);
    let tests: Vec<&str> = listed
        .stdout
        .lines()
        .filter(|it| it.contains("::row_"))
        .collect();
    assert_eq!(tests.len(), HashSet::<&&str>::from_iter(&tests).len());

    assert_each_suite_blames_a_and_b(&project, 14);

    let hangs = "
        #[ntest::timeout(500)]
        #[locating_tests::locating_tests]
        fn above(hangs: bool) { while hangs { std::thread::park() } }

        #[locating_tests::locating_tests]
        #[ntest::timeout(500)]
        fn below(hangs: bool) { while hangs { std::thread::park() } }";
    project.write("tests/hangs.rs", hangs);
    let ran = project
        .cargo("locate test --test hangs --no-confirm --format json")
        .exits(1);
    for name in ["above", "below"] {
        let rows = &ran.suite(name)["rows"];
        assert_eq!(rows[1]["outcome"], "failed");
        assert!(rows[1].to_string().contains("timeout"), "{rows}");
    }

    let mistakes = "
        use locating_tests::locating_tests;
        use rstest::{fixture, rstest};

        #[fixture]
        fn verbose() -> bool { true }

        #[fixture]
        fn name() -> String { String::new() }

        #[locating_tests] #[rstest] fn varied(verbose: bool) { let _ = verbose; }
        #[locating_tests] fn without_rstest(_verbose: bool) {}
        #[locating_tests] fn dependent(#[values(1)] _low: u8, #[values(_low + 1)] _high: u8) {}
        #[locating_tests] fn no_text(#[values(\"a\")] _bytes: Vec<u8>) {}
        #[rstest] #[locating_tests] fn second(#[values(1, 2, 3)] _size: u8) {}
        #[locating_tests] fn unlisted(_name: String, _flag: bool) {}
        #[ntest::timeout(1)] #[locating_tests] #[tokio::test] async fn late(flag: bool) { let _ = flag; }";
    project
        .write("tests/mistakes.rs", mistakes)
        .cargo("test --test mistakes")
        .exits(101)
        .says("error: `verbose` is also the name of a fixture")
        .says("warning: `_verbose` is also the name of a fixture")
        .says("error: `_name` is a fixture; write `#[injected] _name: String`")
        .says("this attribute must be the last")
        .says("the values of `_high` cannot use the parameter `_low`")
        .says("a string literal cannot stand for `Vec<u8>`")
        .says("put `#[locating_tests]` first")
        .says("5 previous errors");

    let never_runs = "#[locating_tests::locating_tests] #[wrappers::buffer_test]
        fn never_runs(#[injected] _buffer: &mut Vec<u8>, _flag: bool) {}";
    project
        .write("tests/never_runs.rs", never_runs)
        .cargo("test --test never_runs")
        .exits(101)
        .says("no macro made this row a test");
}

#[test]
#[ignore = "sqlx takes minutes to build"]
fn sqlx_gives_each_row_and_follow_up_a_fresh_database() {
    let project = Project::with_manifest(
        "attribute-sqlx",
        r#"sqlx = { version = "0.8", default-features = false, features = ["macros", "migrate", "runtime-tokio", "sqlite"] }"#,
    );
    project
        .write(
            "migrations/1_items.sql",
            "CREATE TABLE items (id INTEGER PRIMARY KEY);",
        )
        .write("tests/fixtures/seven.sql", "INSERT INTO items VALUES (7);")
        .write("tests/fixtures.rs", include_str!("sqlx.rs"));
    assert_each_suite_blames_a_and_b(&project, 2);
}
