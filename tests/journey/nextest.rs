//! Rows under cargo-nextest. Where it is not installed, these tests say so and pass.

use std::collections::HashSet;
use std::fs;

use serde_json::{Value, json};

use crate::prerequisites::has_nextest;
use crate::sample::{self, FAILS, count, fault, faults, rows};
use crate::scratch::Project;

fn diagnose(project: &Project, flags: &str, exit: i32) -> Value {
    let ran = project.cargo(&format!("locate diagnose --format json {flags}"));
    ran.exits(exit).suite("render")
}

#[track_caller]
fn assert_names_the_fault(suite: &Value, verdict: &str) {
    assert_eq!(
        (&suite["verdict"], faults(suite)),
        (&verdict.into(), vec![fault()]),
        "{suite}"
    );
}

#[test]
fn a_process_for_each_row_loses_nothing() {
    if !has_nextest() {
        return;
    }
    let body = format!(
        r#"std::fs::write(format!("pids/{{}}", std::process::id()), "").unwrap(); {FAILS}"#
    );
    let project = sample::project("nextest_processes", &body);
    fs::create_dir(project.path("pids")).unwrap();

    // By default it stops at the first failure, and what did not run has not passed.
    project.cargo("nextest run -j1").exits(100);
    let suite = diagnose(&project, "", 1);
    assert_eq!(
        (&suite["verdict"], count(&suite, "failed")),
        (&"incomplete".into(), 1)
    );
    let ran = sample::files(&project.path("pids")).len();
    assert_eq!(count(&suite, "not_run"), rows(&suite).len() - ran);

    project.cargo("nextest run -j8 --no-fail-fast").exits(100);
    let suite = diagnose(&project, "", 1);
    assert_names_the_fault(&suite, "located");
    assert_eq!(
        sample::files(&project.path("pids")).len(),
        ran + rows(&suite).len()
    );

    let ran = project.cargo("locate test --nextest --allow-writes --format json");
    assert_names_the_fault(&ran.exits(1).suite("render"), "confirmed");
}

#[test]
fn a_row_that_passes_on_a_retry_is_flaky_and_one_that_does_not_has_failed() {
    if !has_nextest() {
        return;
    }
    let body = format!(
        r#"let attempt = std::env::var("NEXTEST_ATTEMPT").unwrap_or_default().parse().unwrap_or(1);
        if attempt <= std::env::var("BAD_ATTEMPTS").unwrap().parse::<u32>().unwrap() {{ {FAILS} }}"#
    );
    let project = sample::project("nextest_retries", &body);
    let run = |line: &str, bad: &str| project.cargo_with(line, &[("BAD_ATTEMPTS", bad)]);

    run("nextest run --retries 1", "1").exits(0);
    let suite = diagnose(&project, "", 3);
    assert_eq!(suite["verdict"], "incomplete");
    assert!(
        count(&suite, "flaky") > 0 && count(&suite, "failed") == 0 && faults(&suite).is_empty()
    );
    run("locate test --nextest --retries 1", "1")
        .exits(3)
        .says("flaky")
        .says("ink leaks");

    run("nextest run --retries 1 --no-fail-fast", "2").exits(100);
    assert_names_the_fault(&diagnose(&project, "", 1), "located");

    // Another run replaces the outcomes, and does not disagree with them.
    run("nextest run --retries 1", "0").exits(0);
    assert_eq!(diagnose(&project, "", 0)["verdict"], "passed");
}

#[test]
fn a_row_that_was_killed_stays_unfinished_if_it_passes_when_run_again() {
    if !has_nextest() {
        return;
    }
    let body = r#"let is_first = std::thread::current().name().unwrap().contains("row_01");
        while is_first && std::fs::exists("hang").unwrap() { std::thread::park() }"#;
    let project = sample::project("nextest_time_outs", body);
    project.write("hang", "").write(
        ".config/nextest.toml",
        "[[profile.default.overrides]]\nfilter = 'test(row_01)'\n\
         slow-timeout = { period = '2s', terminate-after = 1 }\n",
    );
    project
        .cargo("nextest run --no-fail-fast")
        .exits(100)
        .says("TIMEOUT");
    fs::remove_file(project.path("hang")).unwrap();
    for flags in ["", "--confirm --time 0", ""] {
        let suite = diagnose(&project, flags, 1);
        assert_eq!(
            (&suite["verdict"], count(&suite, "unfinished")),
            (&"incomplete".into(), 1),
            "{suite}"
        );
    }
}

#[test]
fn rows_that_nextest_did_not_reach_are_judged_by_running_them() {
    if !has_nextest() {
        return;
    }
    // In `rare`, no row passes. In `slow`, one row takes longer than a guess from the others allows.
    let suites = r#"#![allow(unused)]
        #[locating_tests::locating_tests]
        fn rare(a: bool, b: bool, c: bool, d: bool, e: bool) {
            assert!(std::fs::exists(format!("passes-{a}{b}{c}{d}{e}")).unwrap());
        }
        #[locating_tests::locating_tests(t = all)]
        fn slow(a: bool, b: bool) {
            if a && b { std::thread::sleep(std::time::Duration::from_secs(12)) }
            assert!(a || b);
        }"#;
    let project = Project::new("nextest_fail_fast");
    project.write("tests/late.rs", suites);
    project.cargo("nextest run -j1 rare").exits(100);
    project.cargo("nextest run slow::row_01").exits(100);

    let before = project.cargo("locate diagnose --format json");
    let label = |row: &Value| -> String {
        let values = ["a", "b", "c", "d", "e"].map(|name| row["values"][name].as_str().unwrap());
        values.concat()
    };
    let in_rows: Vec<_> = rows(&before.suite("rare")).iter().map(label).collect();
    let mut all =
        (0..32).map(|bits| String::from_iter((0..5).map(|at| (bits >> at & 1 == 1).to_string())));
    let passing = all.rfind(|it| !in_rows.contains(it)).unwrap();
    project.write(&format!("passes-{passing}"), "");

    let after = project.cargo("locate diagnose --confirm --time 0 --format json");
    let (rare, slow) = (after.suite("rare"), after.suite("slow"));
    assert_ne!(rare["verdict"], "always_fails", "{rare}");
    assert!(
        rare["follow_ups"].to_string().contains(r#""passed""#),
        "{rare}"
    );
    assert_eq!(
        faults(&slow),
        [json!({ "a": "false", "b": "false" })],
        "{slow}"
    );
}

#[test]
fn partitions_of_an_archive_merge_without_a_checkout() {
    if !has_nextest() {
        return;
    }
    let project = sample::project("nextest_archive", FAILS);
    project
        .cargo("nextest archive --archive-file tests.tar.zst")
        .exits(0);
    let collector = Project::empty();
    for shard in 1..=2 {
        // Another machine: the same sources at another path, and no build.
        let machine = sample::project("nextest_archive", FAILS);
        fs::copy(project.path("tests.tar.zst"), machine.path("tests.tar.zst")).unwrap();
        let run = format!(
            "nextest run --archive-file tests.tar.zst --workspace-remap . --no-fail-fast \
             --partition count:{shard}/2"
        );
        machine.cargo_with(&run, &[("LOCATE_DIR", "records")]);
        fs::rename(machine.path("records"), collector.path(&shard.to_string())).unwrap();
    }
    let merged = diagnose(&collector, "--results 1 --results 2 --expect-shards 2", 1);
    assert_names_the_fault(&merged, "located");

    let ran_in = |shard: &str| -> HashSet<String> {
        let ran = collector.cargo(&format!("locate diagnose --format json --results {shard}"));
        let suite = ran.suite("render");
        assert_eq!(suite["verdict"], "incomplete");
        let ran = rows(&suite)
            .iter()
            .filter(|row| row["outcome"] != "not_run");
        ran.map(|row| row["test"].to_string()).collect()
    };
    assert!(ran_in("1").is_disjoint(&ran_in("2")));

    let test =
        "locate test --nextest --archive-file tests.tar.zst --workspace-remap . --format json";
    let run = |line: &str| project.cargo_with(line, &[("LOCATE_DIR", "records")]);
    assert_names_the_fault(&run(test).exits(1).suite("render"), "confirmed");

    // An archive has no list of its sources, so those in the usual places count.
    let json = "locate diagnose --target-dir no-build --format json";
    assert_eq!(run(json).suite("render")["stale"], false);
    for file in ["tests/common/mod.rs", "src/lib.rs"] {
        project.write(file, "// edited");
        run(json).says(&format!(
            "{}` has changed",
            file.rsplit('/').next().unwrap()
        ));
    }
}
