//! Follow-ups get what the rows had, or else they do not count.

use super::{JSON, assert_has, assert_pair, suite, summary, write_test};
use crate::prerequisites::has_nextest;
#[cfg(unix)]
use crate::sample;
use crate::sample::count;
use crate::scratch::Project;

const PROVE: &str = "locate diagnose --confirm --time 60 --format json";
#[cfg(unix)]
const TEST: &str = "locate test --time 60 --format json";

#[cfg(unix)]
#[test]
fn nextests_setup_scripts_and_time_limits_hold_for_follow_ups() {
    if !has_nextest() {
        return;
    }
    let project = Project::new("nextest-setup");
    project.write(
        ".config/nextest.toml",
        r#"experimental = ["setup-scripts"]
        scripts.setup.database.command = ["sh", "-c", "echo DB_URL=hunter2 >> $NEXTEST_ENV"]
        [profile.ci]
        fail-fast = false
        junit.path = "junit.xml"
        scripts = [{ filter = "test(stored)", setup = "database" }]
        overrides = [{ filter = "test(slow)", slow-timeout = { period = "1s", terminate-after = 1 } }]"#,
    );
    let stored = r#"if std::env::var("DB_URL").is_ok() && a && b { std::process::abort() }"#;
    let slow = "if a && b { std::thread::sleep(std::time::Duration::from_secs(8)) }";
    write_test(
        &project,
        "db",
        &[suite("stored", "", stored), suite("slow", "", slow)],
    );
    let records = [("LOCATE_DIR", "records")];

    project
        .cargo_with("nextest run --profile ci --test db", &records)
        .exits(100);
    let junit = project.read("target/nextest/ci/junit.xml");
    let after_nextest = project.cargo_with(&format!("{PROVE} --jobs 4"), &records);
    assert_eq!(project.read("target/nextest/ci/junit.xml"), junit);
    let line = format!("{TEST} --follow-up-jobs 4 --nextest --profile ci --test db");
    let under_nextest = project.cargo_with(&line, &records).omits("through nextest");

    for ran in [after_nextest.omits("Compiling"), under_nextest] {
        assert_pair(&ran.suite("stored"), "proved");
        assert_pair(&ran.suite("slow"), "proved");
        assert_has(&ran.suite("slow")["follow_ups"], "timed out");
    }
    for file in sample::files(&project.path("records")) {
        let bytes = std::fs::read(&file).unwrap();
        assert!(
            !String::from_utf8_lossy(&bytes).contains("hunter2"),
            "{file:?}"
        );
    }
}

#[test]
fn nextests_rules_hold_for_new_combinations() {
    if !has_nextest() {
        return;
    }
    let project = Project::new("nextest-limit");
    project.write(
        ".config/nextest.toml",
        "profile.default.slow-timeout = { period = '1s', terminate-after = 1 }",
    );
    // The first combination that is not a row is slow from then on.
    let body = r#"let name = locating_tests::combination();
        if std::fs::File::create_new(&name).is_ok() && std::fs::remove_file("armed").is_ok() {
            std::fs::write(&name, "slow").unwrap();
        }
        let is_slow = std::fs::read(&name).unwrap() == b"slow";
        std::thread::sleep(std::time::Duration::from_secs(if is_slow { 5 } else { 0 }));"#;
    let exits = suite("exits", "", "if a && b { std::process::exit(0) }");
    write_test(&project, "slow", &[suite("slow", "", body), exits]);
    project.cargo("locate test --nextest --test slow").exits(0);
    project.write("armed", "");
    let explored = project
        .cargo(&format!("{PROVE} --explore --allow-writes"))
        .exits(1);
    assert_eq!(explored.suite("exits")["verdict"], "passed");
    assert_has(&explored.suite("slow")["causes"][0]["message"], "timed out");
}

#[test]
fn rows_that_fail_fast_left_out_are_no_search_for_a_pass() {
    if !has_nextest() {
        return;
    }
    let project = Project::new("fail-fast");
    let more: String = (0..8).map(|n| format!(", _p{n}: bool")).collect();
    let text = format!(
        "#[locating_tests::locating_tests]\n\
         fn rarely(#[each(0..4)] x: u8, #[each(0..4)] y: u8, #[each(0..4)] z: u8{more}) {{
             assert!((x, y, z) == (3, 2, 1));
         }}"
    );
    write_test(&project, "rarely", &[text]);
    project.cargo("nextest run --test rarely -j1").exits(100);
    assert!(count(&project.cargo(JSON).suite("rarely"), "not_run") > 20);
    let suite = project.cargo(PROVE).exits(1).suite("rarely");
    assert_eq!(suite["verdict"], "confirmed", "{}", summary(&suite));
}

#[cfg(unix)]
#[test]
fn a_runner_or_a_wrapper_script_judges_follow_ups_too() {
    if !has_nextest() {
        return;
    }
    let project = Project::new("checking-runner");
    // Like valgrind, it fails the process after the test has passed.
    project.write(
        "check.sh",
        r#"export MARK="mark-$$"; "$@" || exit; if [ -e "$MARK" ]; then rm "$MARK"; exit 9; fi"#,
    );
    project.write(
        "runner.toml",
        "target.'cfg(unix)'.runner = ['sh', 'check.sh']",
    );
    project.write(".cargo/config.toml", "build.jobs = 'default'");
    let body = r#"if a && b { std::fs::write(std::env::var("MARK").unwrap(), "").unwrap() }
        if let Ok(file) = std::env::var("LLVM_PROFILE_FILE") { std::fs::write(file, "").unwrap() }"#;
    write_test(&project, "leaks", &[suite("leaks", "", body)]);

    project.write(
        ".config/nextest.toml",
        r#"experimental = ["setup-scripts", "wrapper-scripts"]
        scripts.wrapper.check.command = "sh check.sh"
        scripts.setup.count.command = "sh -c 'printf . >> setups'"
        profile.checked.scripts = [
            { filter = "all()", setup = "count" },
            { filter = "test(leaks)", run-wrapper = "check" },
        ]"#,
    );

    for flags in ["--config runner.toml", "--profile checked"] {
        let ran = project.cargo(&format!("{TEST} --nextest {flags} --test leaks"));
        let suite = ran.exits(1).suite("leaks");
        assert_pair(&suite, "proved");
        assert_has(&suite["follow_ups"], "exit status: 9");
    }
    assert_eq!(project.read("setups"), ".");
    let is_profile = |file: &std::path::PathBuf| file.to_string_lossy().ends_with("profraw");
    assert!(!sample::files(&project.path("")).iter().any(is_profile));
}

#[test]
fn follow_ups_that_cannot_reproduce_a_row_leave_the_verdict_alone() {
    let project = Project::new("unreproduced");
    let has = r#"std::env::var("SERVICE")"#;
    let suites = [
        suite(
            "passes",
            "",
            &format!("assert!(!({has}.is_ok() && a && b));"),
        ),
        suite(
            "fails",
            "",
            &format!(r#"{has}.expect("no service"); assert!(!(a && b));"#),
        ),
        suite(
            "skips",
            "",
            &format!("if {has}.is_err() {{ locating_tests::skip!() }} assert!(!(a && b));"),
        ),
    ];
    write_test(&project, "service", &suites);
    let aborts = format!("if {has}.is_ok() && a && b {{ std::process::abort() }}");
    write_test(&project, "killed", &[suite("killed", "", &aborts)]);
    project
        .cargo_with("test --tests --no-fail-fast", &[("SERVICE", "up")])
        .exits(101);

    let confirmed = project.cargo("locate diagnose --confirm --time 0 --format json");
    for ran in [confirmed.exits(1), project.cargo(JSON).exits(1)] {
        for name in ["passes", "fails", "skips"] {
            let suite = ran.suite(name);
            assert_eq!(suite["verdict"], "located", "{}", summary(&suite));
            assert_pair(&suite, "suspected");
            assert_has(&suite["warnings"], "could not reproduce");
        }
        assert_has(&ran.suite("fails")["warnings"], "no service");
        let killed = ran.suite("killed");
        assert_eq!(killed["verdict"], "incomplete");
        assert!(count(&killed, "unfinished") > 0);
    }
}

#[test]
fn a_guessed_time_limit_shows_nothing() {
    let project = Project::new("guessed-limit");
    // No row is slow, but one follow-up is: the first that is not a repeat.
    let body = r#"let seen = format!("seen-{a}{b}{c}{d}{e}");
        if std::fs::File::create_new(seen).is_ok() && std::fs::remove_file("hang").is_ok() {
            std::fs::write("victim", format!("{a}{b}{c}{d}{e}")).unwrap();
        }
        while std::fs::read_to_string("victim").is_ok_and(|it| it == format!("{a}{b}{c}{d}{e}")) {
            std::thread::park();
        }"#;
    write_test(&project, "slow", &[suite("slow", "", body)]);
    project.cargo("test --test slow").exits(0);
    project.write("hang", "");

    let explored =
        project.cargo("locate diagnose --explore --isolate --allow-writes --time 1 --format json");
    for ran in [explored, project.cargo(JSON)] {
        let suite = ran.suite("slow");
        assert_eq!(suite["causes"], serde_json::json!([]));
        assert_eq!(suite["verdict"], "incomplete");
        assert_has(&suite["warnings"], "--timeout");
    }
}
