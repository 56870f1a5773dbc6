//! `cargo locate test`.

use crate::sample::{self, FAILS, count, fault, faults};
use crate::scratch::{Project, manifest};

#[test]
fn it_runs_every_binary_confirms_and_keeps_cargo_off_standard_output() {
    let project = sample::project("one-go", FAILS);
    project.write(
        "tests/later.rs",
        sample::suite("").replace("render", "erase"),
    );
    let report = project
        .cargo("locate test --tests --format json -q -- --test-threads 1")
        .exits(1);
    assert_eq!(
        (
            &report.suite("render")["verdict"],
            faults(&report.suite("render"))
        ),
        (&"confirmed".into(), vec![fault()])
    );
    assert_eq!(report.suite("erase")["verdict"], "passed");

    assert_eq!(
        project
            .cargo("locate test --no-confirm --format=json --tests")
            .exits(1)
            .suite("render")["verdict"],
        "located"
    );
    project
        .cargo("locate test --test later")
        .exits(0)
        .omits("render");
    project
        .cargo("locate test --tests -- --skip render")
        .exits(0)
        .omits("ink leaks");
}

#[test]
fn ordinary_failures_and_build_errors_fail_it() {
    let project = sample::project("ordinary", "");
    project.write("tests/plain.rs", "#[test] fn plain() { panic!() }");
    project
        .cargo("locate test --tests")
        .exits(1)
        .says("the test `plain`");
    project.write("tests/plain.rs", "not Rust");
    project.cargo("locate test").exits(2).says("did not build");
}

#[test]
fn a_filter_leaves_a_suite_incomplete() {
    let project = sample::project("filtered", "");
    project.cargo("locate test --test draw").exits(0);
    let suite = project
        .cargo("locate test --test draw row_01 --format json")
        .exits(3)
        .omits("Confirming")
        .suite("render");
    assert_eq!(
        (&suite["verdict"], count(&suite, "passed")),
        (&"incomplete".into(), 1)
    );
    project
        .cargo("locate test --test draw -- row_01 with:filled=true")
        .exits(2)
        .says("plain `cargo test`");
    project.cargo("locate diagnose").exits(0);
}

#[test]
fn an_earlier_run_s_outcomes_do_not_stand_in_for_rows_that_an_abort_prevents() {
    let body = r#"if shape == Shape::Box && filled && std::env::var_os("BREAK").is_some() {
        std::process::abort()
    }"#;
    let project = sample::project("after-a-pass", body);
    project.cargo("test --test draw").exits(0);
    let test = "locate test --test draw --format json -- --test-threads 1";
    let now = project.cargo_with(test, &[("BREAK", "1")]).exits(1);
    let later = project.cargo("locate diagnose --format json").exits(1);
    for suite in [now.suite("render"), later.suite("render")] {
        assert_eq!(suite["verdict"], "confirmed");
        assert_eq!(faults(&suite), [fault()]);
    }
}

#[test]
fn the_rerun_command_keeps_the_packages_whose_features_were_unified() {
    let project = Project::empty();
    let core = "[dependencies]\nunified-core.path = '../core'\n";
    project
        .write(
            "Cargo.toml",
            "[workspace]\nmembers = ['*/']\ndefault-members = ['a']\nresolver = '3'",
        )
        .write(
            "core/Cargo.toml",
            manifest("unified-core") + "[features]\ndefault = ['base']\nbase = []\nfast = []",
        )
        .write(
            "core/src/lib.rs",
            r#"pub const FAST: bool = cfg!(feature = "fast");"#,
        )
        .write("a/Cargo.toml", manifest("unified-a") + core)
        .write(
            "a/tests/draw.rs",
            sample::suite(&format!("if unified_core::FAST {{ {FAILS} }}")),
        )
        .write(
            "b/Cargo.toml",
            manifest("unified-b") + core + "unified-core.features = ['fast']",
        )
        .write("b/src/lib.rs", "");
    for flags in ["-F unified-core/fast", "--workspace"] {
        let report = project.cargo(&format!("locate test {flags} --test draw --no-confirm"));
        let report = report.exits(1);
        project.cargo(report.rerun()).exits(101).says("ink leaks");
        // A later `diagnose` does not know what was typed.
        let later = project.cargo("locate diagnose").exits(1);
        assert!(later.rerun().contains(" unified-core/fast "), "{later:?}");
        project.cargo(later.rerun()).exits(101).says("ink leaks");
    }
    project.edit("Cargo.toml", "['a']", "['b']");
    project.cargo("locate diagnose").says("`unified-a`");
}

#[test]
fn a_selected_suite_without_a_record_is_not_green() {
    let project = Project::new("silent");
    let exits =
        r#"#[test] fn a_first() { if std::env::var("EXIT").is_ok() { std::process::exit(0) } }"#;
    project.write("tests/draw.rs", sample::suite("") + exits);
    let test = "locate test --test draw --no-confirm --format json -- --test-threads 1";
    let exit_early = || project.cargo_with(test, &[("EXIT", "1")]).exits(3);
    let report = exit_early().says("left no record");
    assert_eq!(count(&report.suite("render"), "passed"), 0);

    // Nor does an earlier pass make it so, now or later.
    project.cargo(test).exits(0);
    exit_early();
    project.cargo("locate diagnose").exits(3);
}

#[test]
fn the_rerun_command_has_the_features_of_the_build() {
    let project = Project::with_manifest(
        "gated",
        "\n[features]\ndefault = ['base']\nbase = []\nfancy = []\n",
    );
    project.write(
        "tests/draw.rs",
        format!("#![cfg(feature = \"fancy\")]\n{}", sample::suite(FAILS)),
    );
    project
        .cargo("locate test --test draw")
        .exits(0)
        .says("select no");
    project
        .cargo("locate test --test draw --features fancy --no-confirm")
        .exits(1)
        .says("--test draw --features fancy --");
}
