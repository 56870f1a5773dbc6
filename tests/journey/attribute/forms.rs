//! What `cargo locate` makes of structs, cases, `include` and `cover`.

use std::collections::HashSet;

use serde_json::json;

use crate::scratch::Project;

#[test]
fn a_report_names_fields_and_cases_and_says_what_was_not_varied() {
    let suite = r#"
        #[derive(Default)] struct Retry { jitter: bool, attempts: u8 }
        #[derive(Default)] struct Options { gzip: bool, retry: Retry }

        #[locating_tests::locating_tests(t = all)]
        #[case::empty("")]
        #[case::word("a")]
        fn sends(options: Options, #[case] text: &str) {
            assert!(options.retry.attempts == 0 && !(options.retry.jitter && text.is_empty()));
        }"#;
    let project = Project::new("attribute-struct");
    project
        .write("tests/sends.rs", suite)
        .cargo("locate test --test sends")
        .exits(1)
        .says("`options.retry.attempts` keeps its `Default`");
    let report = project.cargo("locate diagnose --confirm --test sends --format json");
    assert_eq!(
        report.suite("sends")["needed"],
        json!({ "options.retry.jitter": ["true"], "case": ["empty"] })
    );
}

#[test]
fn pinned_rows_keep_what_include_and_cover_ask_for() {
    let suite = "
        #[locating_tests::locating_tests(
            t = 1, exclude(a == b), include(a = 1, b = 2, c = 2, d = 2), cover(3, a, b, c)
        )]
        fn asks(#[each(0..3)] a: u8, #[each(0..3)] b: u8, #[each(0..3)] c: u8, #[each(0..3)] d: u8) {
            println!(\"ran {a}{b}{c}{d}\");
        }";
    let project = Project::new("attribute-requirements");
    project.write("tests/asks.rs", suite);
    let assert_rows_hold = |included: &[&str]| {
        let ran = project.cargo("test --test asks -- --show-output").exits(0);
        let rows = ran.stdout.lines().filter_map(|it| it.strip_prefix("ran "));
        let rows: Vec<&str> = rows.collect();
        assert!(included.iter().all(|row| rows.contains(row)), "{rows:?}");
        assert!(rows.iter().all(|row| row[..1] != row[1..2]), "{rows:?}");
        let covered: HashSet<&str> = rows.iter().map(|row| &row[..3]).collect();
        assert_eq!(covered.len(), 6 * 3, "{rows:?}");
    };
    let pin = || {
        let listed = project.cargo("locate list --test asks --format json");
        listed.suite("asks")["lock"].clone()
    };

    project
        .cargo("locate optimize --test asks --time 0.2")
        .exits(0);
    assert_eq!(pin(), "current");
    assert_rows_hold(&["1222"]);

    // The pinned rows were not chosen for these, so they must give way.
    let more = "include(a = 0, b = 1, c = 0, d = 0 | 1 | 2), cover";
    project.edit("tests/asks.rs", "cover", more);
    assert_ne!(pin(), "current");
    assert_rows_hold(&["1222", "0100", "0101", "0102"]);
}

#[test]
fn a_list_that_is_too_long_gets_one_error() {
    let values: Vec<String> = (0..20_000).map(|value| format!("-{value}")).collect();
    let suite = format!(
        "#[locating_tests::locating_tests]\nfn long(#[values({})] _size: i32) {{}}",
        values.join(", ")
    );
    Project::new("attribute-long")
        .write("tests/long.rs", suite)
        .cargo("test --test long")
        .exits(101)
        .says("`_size` has 20000 values")
        .says("1 previous error");
}
