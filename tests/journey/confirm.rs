//! `diagnose --confirm`, on real test binaries.

use serde_json::json;

use crate::sample::{self, FAILS, count, fault, faults};
use crate::scratch::Project;

const JSON: &str = "locate diagnose --format json";
const CONFIRM: &str = "locate diagnose --confirm --format json";

#[test]
fn follow_ups_are_stored_until_a_row_runs_again() {
    let project = sample::project("stored", FAILS);
    project.cargo("test --test draw").exits(101);
    let before = project.cargo(&format!("{JSON} --time 9"));
    let before = before.says("no effect without --confirm").suite("render");

    let cut = project
        .cargo(&format!("{CONFIRM} --max-runs 1"))
        .exits(1)
        .says("stopped at --max-runs 1")
        .suite("render");
    assert_eq!(
        (&cut["verdict"], cut["follow_ups"].as_array().unwrap().len()),
        (&"located".into(), 1)
    );

    let confirmed = project
        .cargo(CONFIRM)
        .exits(1)
        .says("Confirming")
        .omits("Compiling")
        .suite("render");
    assert_eq!(
        (&confirmed["verdict"], faults(&confirmed)),
        (&"confirmed".into(), vec![fault()])
    );
    assert_eq!(confirmed["rows"], before["rows"]);
    assert_eq!(project.cargo(JSON).exits(1).suite("render"), confirmed);
    project.cargo(CONFIRM).exits(1).omits("Confirming");

    project.cargo("test --test draw row_01");
    assert_eq!(project.cargo(JSON).exits(1).suite("render"), before);
}

#[test]
fn any_combination_runs_by_name_and_leaves_the_records_alone() {
    let project = sample::project("by-name", FAILS);
    project.cargo("test --test draw").exits(101);
    let before = project.cargo(JSON).suite("render");
    let run = |values: &str| project.cargo(&format!("test --test draw -- render::row_01 {values}"));
    run("with:shape=Box with:filled=true")
        .exits(101)
        .says("ink leaks");
    run("with:shape=Dot").exits(0).says("1 passed");
    run("with:shape=Star")
        .exits(101)
        .says("use one of: Dot, Line, Box");
    assert_eq!(project.cargo(JSON).suite("render"), before);
}

#[test]
fn aborts_and_hangs_are_faults_like_any_other() {
    let project = sample::project(
        "aborts",
        "if shape == Shape::Box && filled { std::process::abort() }",
    );
    project.cargo("test --test draw").exits(101);
    let suite = project
        .cargo(CONFIRM)
        .exits(1)
        .says("ended its process")
        .suite("render");
    assert_eq!(
        (&suite["verdict"], faults(&suite)),
        (&"confirmed".into(), vec![fault()])
    );

    let project = sample::project(
        "hangs",
        "while shape == Shape::Box && filled && dashed && mirrored && scale == 8 { std::thread::park() }",
    );
    project.edit(
        "tests/draw.rs",
        "#[locating_tests]",
        "#[locating_tests(t = 5)]",
    );
    project
        .cargo("test --test draw -- --skip box_true_true_true_8")
        .exits(0);
    let suite = project
        .cargo(&format!("{CONFIRM} --timeout 2"))
        .exits(1)
        .says("did not finish")
        .suite("render");
    assert_eq!(
        faults(&suite),
        [
            json!({ "shape": "Box", "filled": "true", "dashed": "true", "mirrored": "true", "scale": "8" })
        ]
    );
}

#[test]
fn rows_that_were_left_out_are_run() {
    let project = sample::project("left-out", "");
    project.cargo("test --test draw row_01").exits(0);
    project.cargo("locate diagnose").exits(3);
    assert_eq!(
        project.cargo(CONFIRM).exits(0).suite("render")["verdict"],
        "passed"
    );
    project.cargo("locate diagnose").exits(0);
}

#[test]
fn a_changed_binary_is_not_run() {
    let project = sample::project("rebuilt", FAILS);
    project.cargo("test --test draw").exits(101);
    project
        .edit("tests/draw.rs", "ink", "paint")
        .cargo("test --no-run")
        .exits(0);
    project
        .cargo(CONFIRM)
        .exits(2)
        .says("has changed")
        .says("cargo locate test");
}

#[test]
fn follow_ups_get_what_cargo_gives_a_test() {
    let body = r#"let get = |name: &str| std::env::var(name).unwrap();
        assert!(std::path::Path::new("tests/draw.rs").exists() && std::path::Path::new(&get("ASSETS")).join("draw.rs").exists());
        assert_eq!([get("CARGO_PKG_NAME"), get("FROM_SCRIPT"), get("OUT_DIR")], ["surroundings", "yes", env!("OUT_DIR")]);
        assert!(cfg!(windows) || get("FROM_RUNNER") == "yes");"#;
    let project = sample::project("surroundings", &format!("{body} {FAILS}"));
    project.write("build.rs", r#"fn main() { println!("cargo::rustc-env=FROM_SCRIPT=yes\ncargo::rerun-if-changed=build.rs") }"#);
    project.write(
        ".cargo/config.toml",
        "[env]\nASSETS = { value = 'tests', relative = true }\n[target.'cfg(unix)']\nrunner = ['env', 'FROM_RUNNER=yes']\n",
    );
    project.cargo("test --test draw").exits(101);
    let mut from_below = project.command(&CONFIRM.split(' ').collect::<Vec<_>>());
    let suite = crate::scratch::Ran::from(from_below.current_dir(project.path("src")))
        .exits(1)
        .suite("render");
    assert_eq!(
        (&suite["verdict"], faults(&suite), count(&suite, "flaky")),
        (&"confirmed".into(), vec![fault()], 0)
    );
}

#[test]
fn no_follow_up_is_an_excluded_combination() {
    let project = Project::new("confirm-excluded");
    let body = format!(
        r#"if shape == Shape::Box && dashed {{ std::fs::write("violated", "").unwrap() }} {FAILS}"#
    );
    project.write(
        "tests/draw.rs",
        sample::suite(&body).replace(
            "#[locating_tests]",
            "#[locating_tests(exclude(shape = Box, dashed = true))]",
        ),
    );
    let suite = project
        .cargo("locate test --test draw --format json")
        .exits(1)
        .suite("render");
    assert_eq!(
        (&suite["verdict"], faults(&suite)),
        (&"confirmed".into(), vec![fault()])
    );
    assert!(!project.path("violated").exists());
}
