//! Cargo's and nextest's own reading of their settings holds for follow-ups.

#![cfg(unix)]

use serde_json::{Value, json};

use super::{assert_has, suite, summary, write_test};
use crate::prerequisites::has_nextest;
use crate::scratch::Project;

const EXPLORE: &str = "--explore --time 600 --format json";

/// Like valgrind, it fails the process after the test has passed.
const CHECKER: &str =
    r#"export MARK="mark-$$"; "$@" || exit; if [ -e "$MARK" ]; then rm "$MARK"; exit 9; fi"#;
const MARKS: &str =
    r#"if let Ok(file) = std::env::var("MARK") { std::fs::write(file, "").unwrap() }"#;

/// A suite that does `action` for one combination, which is not among its rows.
fn rare(name: &str, action: &str) -> String {
    suite(
        name,
        "",
        &format!("if a && !b && c && d && !e {{ {action} }}"),
    )
}

#[track_caller]
fn assert_only_the_rare_one_fails(suite: &Value, message: &str) {
    let when =
        json!({ "a": ["true"], "b": ["false"], "c": ["true"], "d": ["true"], "e": ["false"] });
    let causes = suite["causes"].as_array().unwrap();
    let causes: Vec<&Value> = causes.iter().map(|cause| &cause["when"]).collect();
    assert_eq!(causes, [&when], "{}", summary(suite));
    assert_has(&suite["causes"][0]["message"], message);
}

#[test]
fn nextest_chooses_among_its_files_profiles_and_overrides() {
    if !has_nextest() {
        return;
    }
    let project = Project::new("nextest-choices");
    let sleeps = "std::thread::sleep(std::time::Duration::from_secs(4))";
    let leaks = r#"std::process::Command::new("sleep").arg("20").spawn().unwrap();"#;
    let suites = [
        rare("slow", sleeps),
        rare("excused", sleeps),
        rare("leaky", leaks),
        rare("wrapped", MARKS),
    ];
    write_test(&project, "t", &suites);
    project.write("check.sh", CHECKER).write(
        ".config/nextest.toml",
        "[profile.default]
        slow-timeout = { period = '1s', terminate-after = 2 }
        junit.path = 'junit.xml'
        overrides = [
            { filter = 'test(excused)', slow-timeout = '60s' },
            { filter = 'test(leaky)', leak-timeout = { period = '1s', result = 'fail' } },
        ]
        [profile.ci]
        retries = 0",
    );

    let ran = project
        .cargo(&format!("locate test --nextest -P ci {EXPLORE}"))
        .exits(1);
    assert_only_the_rare_one_fails(&ran.suite("slow"), "within 2.0 s");
    assert_only_the_rare_one_fails(&ran.suite("leaky"), "holds its output");
    for name in ["excused", "wrapped"] {
        assert_eq!(ran.suite(name)["verdict"], "passed");
    }
    let junit = project.read("target/nextest/ci/junit.xml");
    assert!(junit.contains("slow::row_01") && junit.contains("wrapped::row_01"));

    // Another file takes the place of the usual one, for a later `diagnose` too.
    project.write(
        "other.toml",
        "experimental = ['wrapper-scripts']
        scripts.wrapper.check.command = 'sh check.sh'
        profile.default.scripts = [{ filter = 'test(wrapped)', run-wrapper = 'check' }]",
    );
    let records = [("LOCATE_DIR", "other-records")];
    let test = "locate test --nextest --config-file other.toml slow wrapped";
    project.cargo_with(test, &records).exits(0);
    let ran = project.cargo_with(&format!("locate diagnose {EXPLORE}"), &records);
    assert_only_the_rare_one_fails(&ran.suite("wrapped"), "exit status: 9");
    assert_eq!(ran.suite("slow")["verdict"], "passed");
}

#[test]
fn cargo_chooses_the_runner_and_the_variables() {
    let project = Project::new("cargo-choices");
    let action = format!(r#"if std::env::var("MODE").is_ok() {{ {MARKS} }}"#);
    write_test(&project, "t", &[rare("checked", &action)]);
    project.write("check it.sh", CHECKER).write(
        ".cargo/config.toml",
        "build.rustflags = ['--cfg', 'leakcheck']
        target.'cfg(leakcheck)'.runner = ['sh', 'check it.sh']
        env.MODE = 'strict'",
    );
    // Other compiler flags would have every journey build its dependencies again.
    let target = crate::scratch::target_dir().with_file_name("journey-leakcheck");
    let target = [("CARGO_TARGET_DIR", target.to_str().unwrap())];
    project.cargo_with("test --test t", &target).exits(0);
    let ran = project.cargo_with(&format!("locate diagnose {EXPLORE}"), &target);
    let suite = ran.exits(1).suite("checked");
    assert_only_the_rare_one_fails(&suite, "exit status: 9");
    // This alone would keep it from passing, had the time run out before the culprit ran again.
    assert_has(&suite["warnings"], "failed at its end");
}

#[test]
fn only_the_harness_says_which_tests_failed() {
    let project = Project::new("whose-output");
    let death_test = r#"assert!(std::env::var("CHILD").is_err());
        if a && b {
            let mut child = std::process::Command::new(std::env::current_exe().unwrap());
            child.args(["--exact", std::thread::current().name().unwrap()]);
            assert!(!child.env("CHILD", "1").env("LOCATE_DIR", "child").status().unwrap().success());
        }"#;
    let fails = "#[test] fn m_fails() { panic!() }".to_owned();
    let exits = "#[test] fn z_exits() { std::process::exit(0) }".to_owned();
    write_test(
        &project,
        "child",
        &[suite("dies", "", death_test), fails.clone()],
    );
    write_test(&project, "exit", &[suite("fine", "", ""), fails, exits]);

    for (target, suite) in [("child", "dies"), ("exit", "fine")] {
        let line = format!("locate test --test {target} --format json -- --test-threads=1");
        let ran = project.cargo(&line).exits(1);
        assert_eq!(ran.suite(suite)["verdict"], "passed");
        let failed = &ran.json()["failed_tests"];
        assert_eq!(failed.as_array().unwrap().len(), 1, "{failed}");
        assert_eq!(failed[0]["name"], "m_fails");
    }
}
