//! Failures that are not the code's are never blamed on a feature.

use super::*;

#[test]
fn a_dependency_that_cannot_be_had_is_not_blamed_on_the_features() {
    let manifest = "[dependencies]\nhelper = { version = \"1\", optional = true }\n\
                    [features]\na = []\nb = [\"dep:helper\"]";
    let project = library("unfetchable", manifest, "");
    project.write("vendor/.keep", "").write(
        ".cargo/config.toml",
        "source.crates-io.replace-with = \"empty\"\nsource.empty.directory = \"vendor\"",
    );
    let ran = project
        .cargo("locate features")
        .exits(2)
        .says("no matching package")
        .says("no feature is blamed");
    assert_eq!(ran.stdout, "");
}

/// A script in `project` that runs `command` if it is given `trigger`, and otherwise `fallback`.
#[cfg(unix)]
fn script(project: &Project, trigger: &str, command: &str, fallback: &str) -> String {
    use std::os::unix::fs::PermissionsExt;

    let text = format!("#!/bin/sh\nif {trigger}; then {command}; fi\nexec {fallback} \"$@\"\n");
    let path = project.write("script", text).path("script");
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o755)).unwrap();
    path.display().to_string()
}

#[test]
#[cfg(unix)]
fn a_process_that_is_killed_is_no_failure_and_the_report_says_why() {
    let project = library("killed", &plain_features(["a", "b"]), "");
    project.write("src/main.rs", "fn main() {}");
    let is_stopped = |line: &str, variables: &[(&str, &str)], reason: &str| {
        let ran = project.cargo_with(
            &format!("locate features --fresh --format json {line}"),
            variables,
        );
        let ran = ran.exits(2).omits("\"failed\"");
        assert_eq!(ran.suite("killed")["verdict"], "incomplete");
        assert!(
            ran.json()["gaps"][0].as_str().unwrap().contains(reason),
            "{}",
            ran.stdout
        );
    };

    let has_b = r#"echo "$@" | grep -q 'feature="b"'"#;
    let wrapper = script(&project, has_b, "kill -TERM $$", "");
    is_stopped("", &[("RUSTC_WRAPPER", &wrapper)], "SIGTERM");
    let wrapper = script(&project, has_b, "kill -KILL $PPID", "");
    is_stopped(
        "",
        &[("RUSTC_WRAPPER", &wrapper)],
        "Cargo was ended by signal: 9",
    );

    // The linker is not told the features, so it counts its calls: the third is for `b`.
    let linker = script(
        &project,
        "echo >> calls; [ $(wc -l < calls) -ge 3 ]",
        "kill -KILL $$",
        "cc",
    );
    let flags = format!("-Clinker={linker}");
    is_stopped(
        "-- build",
        &[("CARGO_ENCODED_RUSTFLAGS", &flags)],
        "SIGKILL",
    );
}

#[test]
#[cfg(unix)]
fn a_process_that_is_killed_once_gets_another_try() {
    let project = library("killed-once", &plain_features(["a"]), "");
    let is_first = r#"echo "$@" | grep -q 'feature="a"' && mkdir once 2> /dev/null"#;
    let wrapper = script(&project, is_first, "kill -KILL $$", "");
    project
        .cargo_with("locate features", &[("RUSTC_WRAPPER", &wrapper)])
        .exits(0);
    assert!(project.path("once").exists());
}

#[test]
fn nextest_may_find_no_tests_but_not_a_failing_one() {
    if !crate::prerequisites::has_nextest() {
        return;
    }
    let source = r#"#[cfg(feature = "a")] #[test] fn it_works() { panic!("oh no") }"#;
    let ran = library("no-tests", &plain_features(["a"]), source)
        .cargo("locate features --format json -- nextest run")
        .exits(1)
        .says("oh no");
    assert_eq!(
        faults(&ran.suite("no-tests")),
        [&serde_json::json!({"a": "true"})]
    );
}

#[test]
fn a_test_that_fails_only_once_is_flaky() {
    let source = r#"#[test] fn it_works() { assert!(std::fs::create_dir("once").is_err()) }"#;
    let ran = library("flaky-build", &plain_features(["a"]), source)
        .cargo("locate features --time 0 --format json -- test --lib");
    let suite = ran.exits(3).suite("flaky-build");
    assert_eq!(suite["rows"][0]["outcome"], "flaky");
    assert!(faults(&suite).is_empty());
}

#[test]
fn a_feature_that_a_dev_dependency_turns_on_gets_a_warning() {
    let manifest =
        "[dev-dependencies]\nleaky = { path = \".\", features = [\"a\"] }\n[features]\na = []";
    library("leaky", manifest, "")
        .cargo("locate features -- check --tests")
        .says("Cargo turned `a` on in rows that have it off");
}
