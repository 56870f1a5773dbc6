//! A follow-up means what a row would: in child processes, with thread-locals and with statics.

use serde_json::{Value, json};

use super::{JSON, assert_has, summary, wider_suite, write_test};
use crate::scratch::Project;

const EXPLORE: &str = "locate test --explore --time 600 --format json";

/// Starts this test again, with `arguments`.
fn again(arguments: &str) -> String {
    format!(
        r#"std::process::Command::new(std::env::current_exe().unwrap())
            .args({arguments}).env("CHILD", "1").output().unwrap().status.success()"#
    )
}

#[track_caller]
fn assert_proves(suite: &Value, when: Value) {
    let causes = suite["causes"].as_array().unwrap().iter();
    let causes: Vec<Value> = causes
        .map(|it| json!([it["when"], it["certainty"]]))
        .collect();
    assert_eq!(causes, [json!([when, "proved"])], "{}", summary(suite));
}

#[test]
fn a_child_process_gets_its_parents_values_and_records_nothing() {
    let project = Project::with_manifest("children", "sealed_test = '1'");
    let fault = "assert!(!(b && d == 0 && e == 0), \"in the child\");";
    let in_child = |body: &str| format!(r#"if std::env::var("CHILD").is_ok() {{ {body} return }}"#);
    let by_name = again(r#"["--exact", std::thread::current().name().unwrap()]"#);
    let verbatim = again("std::env::args().skip(1)");
    let dies = in_child("if a { panic!() }");
    let skips = "if c == 1 { locating_tests::skip!(\"not here\") }";
    let suites = [
        "use sealed_test::prelude::*;".to_owned(),
        wider_suite(
            "by_hand",
            "",
            &format!("{} assert!({by_name});", in_child(fault)),
        ),
        wider_suite("death", "", &format!("{dies} assert_eq!({by_name}, !a);")),
        wider_suite("sealed_passes", "#[sealed_test]", skips),
        wider_suite("sealed_fails", "#[sealed_test]", fault),
    ];
    write_test(&project, "children", &suites);
    // As rows, each child would run every test. So only follow-ups start one.
    let passes_on = format!(
        r#"{} if std::env::args().any(|it| it == "--exact") {{ assert!({verbatim}) }} else {{ {fault} }}"#,
        in_child(fault)
    );
    write_test(
        &project,
        "arguments",
        &[wider_suite("passes_on", "", &passes_on)],
    );

    let ran = project.cargo(EXPLORE).exits(1);
    for name in ["by_hand", "sealed_fails", "passes_on"] {
        let suite = ran.suite(name);
        assert_proves(&suite, json!({ "b": ["true"], "d": ["0"], "e": ["0"] }));
        assert_eq!(suite["coverage"]["combinations_failed"], 12);
    }
    assert_has(&ran.suite("sealed_fails")["causes"], "in the child");
    assert_has(&ran.suite("sealed_passes")["rows"], "not here");
    for suite in ["death", "sealed_passes"].map(|name| ran.suite(name)) {
        assert_eq!(suite["verdict"], "passed", "{}", summary(&suite));
    }

    if cfg!(target_os = "linux") {
        for name in ["by_hand", "sealed_fails"] {
            let line = format!("test --test children -- {name}::row_01 with:d=0 with:e=0");
            project.cargo(&format!("{line} with:b=true")).exits(101);
            project.cargo(&format!("{line} with:b=false")).exits(0);
        }
    }
}

#[test]
fn what_one_run_leaves_decides_no_other() {
    let project = Project::new("leftovers");
    // A failure skips the clean-up. Alone, it passes with d = 0, e = 0.
    let sticky = |state: &str, set: &str, get: &str| {
        format!("{state} if a && c == 2 {{ if !(d == 0 && e == 0) {{ {set} }} assert!(!{get}); }}")
    };
    let in_thread = sticky(
        "thread_local!(static DIRTY: std::cell::Cell<bool> = false.into());",
        "DIRTY.set(true)",
        "DIRTY.get()",
    );
    let in_static = sticky(
        "static DIRTY: std::sync::OnceLock<()> = std::sync::OnceLock::new();",
        "DIRTY.set(());",
        "DIRTY.get().is_some()",
    );
    let poisons = "static LOCK: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let _held = LOCK.lock().unwrap(); assert!(!(a && c == 2));";
    let runs_once = "static DONE: std::sync::OnceLock<()> = std::sync::OnceLock::new();
        DONE.set(()).unwrap();";
    let named = r#"assert!(std::thread::current().name().unwrap().starts_with("named::row_"));"#;
    let suites = [
        wider_suite("in_thread", "", &in_thread),
        wider_suite("in_static", "", &in_static),
        wider_suite("poisons", "", poisons),
        wider_suite("runs_once", "", runs_once),
        wider_suite("named", "", named),
    ];
    write_test(&project, "state", &suites);

    let tested = project.cargo(EXPLORE).exits(1);
    assert_eq!(
        project.cargo(JSON).suite("poisons")["causes"],
        tested.suite("poisons")["causes"]
    );
    project.cargo("test --test state").exits(101);
    let diagnosed = project.cargo(&EXPLORE.replace("test", "diagnose")).exits(1);
    for ran in [tested, diagnosed] {
        for suite in ["in_thread", "in_static"].map(|name| ran.suite(name)) {
            let failed = &suite["coverage"]["combinations_failed"];
            assert_eq!(failed, 32, "{}", summary(&suite));
        }
        assert_eq!(ran.suite("in_thread")["notes"], json!([]));
        assert_proves(&ran.suite("poisons"), json!({ "a": ["true"], "c": ["2"] }));
        for suite in ["poisons", "runs_once"].map(|name| ran.suite(name)) {
            assert_has(&suite["warnings"], "spoil each other");
        }
        assert_eq!(ran.suite("runs_once")["causes"], json!([]));
        assert_ne!(ran.suite("runs_once")["verdict"], "passed");
        assert_eq!(ran.suite("named")["verdict"], "passed");
    }
}
