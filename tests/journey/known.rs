//! `known(…)`: a run stays green while a failure is as described, and turns red when it is not.

use serde_json::{Value, json};

use crate::prerequisites::has_nextest;
use crate::scratch::{Project, Ran};

/// `BUG` chooses how the code under test behaves, so that one build serves every case.
const SUITES: &str = r#"
use locating_tests::locating_tests;

fn code(len: u32, dots: bool, mode: u8, wide: bool) -> Result<(), String> {
    let bug = std::env::var("BUG").unwrap_or_default();
    let is_known = dots && len >= 256;
    match &*bug {
        "fixed" => Ok(()),
        "narrower" if mode == 2 && wide => Ok(()),
        "beside" if mode == 1 && wide && !is_known => Err("too wide".into()),
        "inside" if is_known && mode == 2 => Err("bad mode".into()),
        _ if is_known => Err("overflow".into()),
        _ => Ok(()),
    }
}

#[locating_tests(known("wrap#1", says("overflow"), dots = true, len >= 256))]
fn strict(#[values(0, 9, 256, 4096)] len: u32, dots: bool, #[values(0, 1, 2)] mode: u8, wide: bool) {
    code(len, dots, mode, wide).unwrap();
}

#[locating_tests(known("wrap#2", sometimes, says("overflow"), dots = true))]
fn loose(#[values(0, 9, 256, 4096)] len: u32, dots: bool, #[values(0, 1, 2)] mode: u8, wide: bool) -> Result<(), String> {
    code(len, dots, mode, wide)
}

mod forms {
    use super::*;

    #[locating_tests(known("wrap#3", dots = true, len = 256))]
    #[tokio::test]
    async fn waits(#[values(0, 256)] len: u32, dots: bool, wide: bool) -> Result<(), String> {
        code(len, dots, 0, wide)
    }

    #[locating_tests(known("wrap#4", dots = true, len = 256))]
    #[should_panic(expected = "unwrap_err")]
    fn panics(#[values(0, 256)] len: u32, dots: bool, wide: bool) {
        code(len, dots, 0, wide).unwrap_err();
    }

    #[locating_tests(t = all, known("wrap#5"))]
    fn throughout(wide: bool) {
        code(256, true, 0, wide).unwrap();
    }
}
"#;

/// The suites in [`SUITES`].
const NAMES: [&str; 5] = [
    "strict",
    "loose",
    "forms::waits",
    "forms::panics",
    "forms::throughout",
];

fn project(name: &str) -> Project {
    let project = Project::with_manifest(
        name,
        "tokio = { version = '1', features = ['macros', 'rt'] }\n",
    );
    project.write("tests/suites.rs", SUITES);
    project
}

fn locate(project: &Project, bug: &str, flags: &str) -> Ran {
    project.cargo_with(
        &format!("locate test --time 600 --format json {flags}"),
        &[("BUG", bug)],
    )
}

fn status(ran: &Ran, suite: &str) -> Value {
    ran.suite(suite)["known"][0]["status"].clone()
}

#[test]
fn a_known_failure_is_green_until_it_is_fixed_or_narrower() {
    let project = project("known_status");
    let plain = project.cargo("test").exits(0);
    plain
        .says("fails as known: wrap#1")
        .says("fails as known: wrap#4");
    project
        .cargo("locate diagnose strict")
        .exits(0)
        .says("wrap#1");

    let ran = locate(&project, "", "").exits(0);
    let expected =
        json!({ "reason": "wrap#1", "rule": "dots = true, len >= 256", "status": "fails" });
    let known = &ran.suite("strict")["known"][0];
    assert!(
        expected
            .as_object()
            .unwrap()
            .iter()
            .all(|(key, value)| known[key] == *value),
        "{known}"
    );
    for suite in NAMES {
        assert_eq!(status(&ran, suite), "fails", "{suite}");
        assert_eq!(ran.suite(suite)["causes"], json!([]), "{suite}");
    }
    project
        .cargo("locate diagnose --format junit")
        .exits(0)
        .says("<skipped");

    let ran = locate(&project, "narrower", "").exits(1);
    assert_eq!(
        [status(&ran, "strict"), status(&ran, "loose")],
        ["narrower", "fails"]
    );

    let plain = project.cargo_with("test", &[("BUG", "fixed")]).exits(101);
    plain.says("remove the rule").says("5 failed");
    let ran = locate(&project, "fixed", "").exits(1);
    for suite in NAMES {
        assert_eq!(status(&ran, suite), "fixed", "{suite}");
    }
    assert_eq!(ran.json()["other_failures"], json!([]));
    // Until all its combinations have passed, a rule with `sometimes` may still be right.
    let ran = locate(&project, "fixed", "--max-runs 2 loose").exits(0);
    assert_eq!(status(&ran, "loose"), "unchecked");

    if has_nextest() {
        project.cargo("nextest run").exits(0);
        locate(&project, "", "--nextest").exits(0);
        assert_eq!(
            status(&locate(&project, "fixed", "--nextest").exits(1), "strict"),
            "fixed"
        );
    }
}

#[test]
fn a_known_failure_hides_no_other_and_keeps_the_lock_working() {
    let project = project("known_hides");
    project.cargo("locate optimize --time 0").exits(0);
    let ran = locate(&project, "beside", "").exits(1);
    for suite in ["strict", "loose"] {
        let suite = ran.suite(suite);
        assert_eq!(suite["known"][0]["status"], "fails");
        assert_eq!(suite["causes"].as_array().unwrap().len(), 1, "{suite:#}");
        assert_eq!(
            suite["causes"][0]["when"],
            json!({ "mode": ["1"], "wide": ["true"] })
        );
    }
    project.cargo("locate optimize --check").exits(0);

    let suite = locate(&project, "inside", "").exits(1).suite("strict");
    assert_eq!(suite["coverage"]["combinations_failed"], 4);
    assert!(
        suite["symptoms"][0]["message"]
            .as_str()
            .unwrap()
            .contains("bad mode")
    );
}
