//! Outcomes are recorded, so that a run can resume, be reported again and be shared out.

use serde_json::json;

use super::*;

#[test]
#[cfg(unix)]
fn an_interrupted_run_resumes_unless_the_source_has_changed() {
    use std::os::unix::process::CommandExt;

    let project = library("interrupted", &plain_features(["a", "b"]), "");
    let script = r#"fn main() { if cfg!(feature = "b") && std::fs::remove_file("stop").is_ok() {
        std::process::Command::new("sh").args(["-c", "kill -INT 0"]).status().unwrap();
    } }"#;
    project.write("build.rs", script);
    let interrupt = || {
        let mut command = project.write("stop", "").command(&["locate", "features"]);
        // As in a terminal, the signal goes to a group that holds only the command and its children.
        Ran::from(command.process_group(0))
            .exits(3)
            .says("interrupted; run it again");
    };
    interrupt();
    assert_eq!(
        builds(&project.cargo("locate features").exits(0).says("Resuming")),
        2
    );
    interrupt();
    project.write("src/lib.rs", "// Edited.");
    assert_eq!(builds(&project.cargo("locate features").exits(0)), 4);
    assert_eq!(builds(&project.cargo("locate features").exits(0)), 4);
}

#[test]
fn diagnose_reports_the_last_run_without_building() {
    let project = library(
        "again",
        &plain_features(["a", "b"]),
        &has_bug_if(r#"feature = "b""#),
    );
    std::fs::remove_file(project.path("Cargo.lock")).unwrap();
    let first = project.cargo("locate features --format json").exits(1);
    let again = project.cargo("locate diagnose --format json").exits(1);
    assert_eq!((builds(&first), builds(&again)), (4, 0));
    assert_eq!(again.suite("again"), first.suite("again"));
    assert_eq!(again.suite("again")["stale"], false);

    project.write("src/lib.rs", "");
    assert_eq!(
        project
            .cargo("locate diagnose --format json")
            .suite("again")["stale"],
        true
    );
}

#[test]
fn shares_split_the_rows_and_merge_into_one_diagnosis() {
    let source = has_bug_if(r#"all(feature = "a", not(feature = "c"))"#);
    let project = library("shared", &plain_features('a'..='d'), &source);
    let mut shared = [1, 2]
        .map(|share| planned(&project, &format!("--partition {share}/2")))
        .concat();
    let mut all = planned(&project, "");
    shared.sort();
    all.sort();
    assert_eq!(shared, all);

    let merge = || project.cargo("locate diagnose --results shares --format json");
    for share in [1, 2] {
        let line = format!("locate features --time 0 --partition {share}/2");
        project.cargo_with(&line, &[("LOCATE_DIR", &format!("shares/{share}"))]);
        assert_eq!(merge().json()["gaps"] == json!([]), share == 2);
    }
    assert_eq!(
        faults(&merge().exits(1).suite("shared")),
        [&json!({"a": "true", "c": "false"})]
    );
}

#[test]
fn a_share_may_have_no_row() {
    let project = library("idle-share", "", "");
    std::fs::remove_file(project.path("Cargo.lock")).unwrap();
    for share in [2, 1] {
        let line = format!("locate features --partition {share}/2");
        project
            .cargo_with(&line, &[("LOCATE_DIR", &format!("shares/{share}"))])
            .exits(0);
    }
    project
        .cargo("locate diagnose --results shares --expect-shards 2")
        .exits(0);
}

#[test]
fn a_build_that_hangs_is_ended_and_counts_as_failed() {
    let project = library("hangs", &plain_features(["a"]), "");
    project.write(
        "build.rs",
        r#"fn main() { while cfg!(feature = "a") { std::thread::park() } }"#,
    );
    // A folder of its own, since time spent waiting for another test's build is no evidence.
    let line = "locate features --target-dir own --format json";
    project.cargo("check --target-dir own").exits(0);
    let ran = project
        .cargo(&format!("{line} --timeout 4"))
        .exits(1)
        .says("timed out after 4 s");
    assert_eq!(faults(&ran.suite("hangs")), [&json!({"a": "true"})]);
}
