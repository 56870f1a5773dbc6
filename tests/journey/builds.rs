//! Outcomes of different things neither mix nor hide each other.

use serde_json::Value;

use crate::sample::{self, FAILS, count, fault, faults, rows};
use crate::scratch::{Project, Ran};

const JSON: &str = "locate diagnose --format json";

/// The `field` of each suite in a JSON report, sorted.
fn each(ran: &Ran, field: &str) -> Vec<String> {
    let report = ran.json();
    let suites = report["suites"].as_array().unwrap().iter();
    let mut fields: Vec<_> = suites
        .map(|suite| suite[field].as_str().unwrap().to_owned())
        .collect();
    fields.sort();
    fields
}

/// A machine may have one target only, so a wrapper of rustc gives the host a second name.
#[cfg(unix)]
#[test]
fn a_pass_on_one_target_does_not_hide_a_failure_on_another() {
    use std::os::unix::fs::PermissionsExt;

    let body =
        format!(r#"if std::env::args().next().unwrap().contains("a-second-target") {{ {FAILS} }}"#);
    let project = sample::project("two-targets", &body);
    let version = project.cargo("-vV").stdout;
    let host = version
        .lines()
        .find_map(|line| line.strip_prefix("host: "))
        .unwrap();
    project.write(
        "rustc.sh",
        format!(
            "#!/bin/sh\nfor word do shift; [ \"$word\" = a-second-target ] && word={host}; \
             set -- \"$@\" \"$word\"; done\nexec \"$@\"\n"
        ),
    );
    std::fs::set_permissions(project.path("rustc.sh"), PermissionsExt::from_mode(0o755)).unwrap();
    project.write(
        ".cargo/config.toml",
        format!("[build]\nrustc-wrapper = './rustc.sh'\ntarget = ['a-second-target', '{host}']"),
    );
    project.cargo("test --test draw --no-fail-fast").exits(101);
    for line in [
        JSON,
        "locate test -q --test draw --no-confirm --format json",
    ] {
        let report = project.cargo(line).exits(1);
        assert_eq!(each(&report, "verdict"), ["located", "passed"], "{line}");
        report.says("build with `--target a-second-target`");
    }

    // A platform that is still built, but has not run since the edit, keeps its failure in view.
    project.write("src/lib.rs", "// edited");
    project.cargo("test --test draw --no-run").exits(0);
    project
        .cargo(&format!("test --test draw --target {host}"))
        .exits(0);
    assert_eq!(
        each(&project.cargo(JSON).exits(1), "verdict"),
        ["located", "passed"]
    );
}

#[test]
fn a_failure_with_other_features_stays_in_view_until_the_sources_change() {
    let project = Project::with_manifest("two-builds", "\n[features]\nfancy = []\n");
    let body = format!(r#"if cfg!(feature = "fancy") {{ {FAILS} }}"#);
    project.write("tests/draw.rs", sample::suite(&body));
    project
        .cargo("test --test draw --features fancy")
        .exits(101);
    project.cargo("test --test draw").exits(0);
    let report = project.cargo(JSON).exits(1);
    assert_eq!(each(&report, "verdict"), ["located", "passed"]);
    report.says("--test draw --features fancy -- ");

    project.edit("tests/draw.rs", "assert!(", "assert!(true || ");
    project.cargo("test --test draw").exits(0);
    let report = project.cargo(JSON).exits(0);
    assert_eq!(each(&report, "verdict"), ["passed"]);
    let note = report.json()["notes"].to_string();
    assert!(
        note.contains("set aside") && note.contains("--features fancy"),
        "{note}"
    );
}

#[test]
fn a_pass_with_other_settings_does_not_hide_a_failure_under_the_same_flags() {
    let body = format!("if !cfg!(debug_assertions) {{ {FAILS} }}");
    let project = sample::project("two-settings", &body);
    let setting = "--config profile.dev.package.two-settings.debug-assertions=false";
    project
        .cargo(&format!("test --test draw {setting}"))
        .exits(101);
    project.cargo("test --test draw").exits(0);
    let report = project.cargo(JSON).exits(1).says("different profiles");
    assert_eq!(each(&report, "verdict"), ["located", "passed"]);

    project.write("src/lib.rs", "// edited");
    project.cargo("test --test draw").exits(0);
    assert_eq!(each(&project.cargo(JSON).exits(0), "verdict"), ["passed"]);
}

#[test]
fn a_run_in_another_copy_of_the_package_is_named() {
    let copy = sample::project("two-copies", FAILS);
    copy.cargo("test --test draw").exits(101);
    let project = sample::project("two-copies", "");
    project.cargo(JSON).exits(3).says("another copy");
    project.cargo("test --test draw").exits(0);
    project.cargo(JSON).exits(0).says("another copy");
}

#[test]
fn suites_in_every_kind_of_target_are_shown_and_can_be_chosen() {
    let example = "\n[[example]]\nname = 'plug-in'\ncrate-type = ['cdylib']\ntest = true\n";
    let project = Project::with_manifest("all-kinds", example);
    project
        .write(
            "src/lib.rs",
            format!("#![cfg(test)]\n{}", sample::suite("")),
        )
        .write("examples/plug-in.rs", sample::suite(FAILS))
        // Its crate has the same name as the example's.
        .write("tests/plug-in.rs", sample::suite(""));
    project.cargo("test --tests --no-fail-fast").exits(101);
    let report = project.cargo(JSON).exits(1);
    assert_eq!(each(&report, "target"), ["all_kinds", "plug-in", "plug-in"]);
    report.says("--example plug-in -- ");

    for command in ["diagnose", "list"] {
        let chosen =
            |flags: &str| project.cargo(&format!("locate {command} --format json {flags}"));
        assert_eq!(each(&chosen("--lib").exits(0), "file"), ["src/lib.rs"]);
        assert_eq!(
            each(&chosen("--test plug*").exits(0), "file"),
            ["tests/plug-in.rs"]
        );
        chosen("--test plugin").exits(2).says("plug-in");
    }
    project
        .cargo("locate optimize --test plugin")
        .exits(2)
        .says("no test target");
    let optimized = project.cargo("locate optimize --lib --check --format json");
    assert_eq!(each(&optimized.exits(0), "name"), ["render"]);
}

#[test]
fn once_a_row_s_outcome_changes_earlier_runs_are_no_evidence() {
    if !crate::prerequisites::has_nextest() {
        return;
    }
    let body = format!(r#"if std::fs::read_to_string("data.txt").unwrap() == "bad" {{ {FAILS} }}"#);
    let project = sample::project("data-changed", &body);
    // It runs after `render`, so the failure keeps nextest from reaching it.
    let later = "#[locating_tests] fn shade(dark: bool, glossy: bool, wet: bool) {}";
    project.write("tests/draw.rs", sample::suite(&body) + later);
    project.write(
        "tests/paint.rs",
        sample::suite("").replace("render", "tint"),
    );
    project.write("data.txt", "good");
    project.cargo("nextest run").exits(0);
    project.write("data.txt", "bad");
    project.cargo("nextest run -j1").exits(100);

    let report = project.cargo(JSON).exits(1);
    for other in ["shade", "tint"] {
        assert_eq!(report.suite(other)["stale"], true, "{other}");
    }
    let suite = report.says("count as not run").suite("render");
    let outcomes: Vec<_> = rows(&suite).iter().map(|row| &row["outcome"]).collect();
    let failed = outcomes.iter().position(|it| *it == "failed").unwrap();
    assert_eq!(
        (count(&suite, "passed"), count(&suite, "not_run")),
        (failed, outcomes.len() - failed - 1)
    );
    assert_eq!(
        (&suite["verdict"], faults(&suite)),
        (&"incomplete".into(), Vec::<Value>::new())
    );

    project.cargo("nextest run --no-fail-fast").exits(100);
    let suite = project
        .cargo(JSON)
        .omits("has a new outcome")
        .suite("render");
    assert_eq!(faults(&suite), [fault()]);

    // The same holds when a row starts to pass, and after it has run yet again.
    project.write("data.txt", "good");
    let failed = rows(&suite).iter().find(|row| row["outcome"] == "failed");
    let line = format!(
        "test --test draw {}",
        failed.unwrap()["test"].as_str().unwrap()
    );
    for _ in 0..2 {
        project.cargo(&line).exits(0);
        let suite = project.cargo(JSON).exits(3).suite("render");
        assert_eq!((count(&suite, "passed"), count(&suite, "failed")), (1, 0));
    }
}

#[test]
fn a_failure_that_exploring_found_is_not_forgotten() {
    let body = r#"assert!(!(shape == Shape::Box && filled && dashed && mirrored && scale == 1));"#;
    let project = sample::project("explored-before", body);
    project
        .cargo("locate test --test draw --explore --time 60")
        .exits(1);
    project.cargo("test --test draw").exits(0);
    project.cargo(JSON).exits(3).says("earlier follow-ups");
    project.cargo("locate test --test draw").exits(1);
}
