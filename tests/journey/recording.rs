//! The record agrees with the harness, wherever Cargo puts its output.

use std::fs;

use crate::sample::{self, FAILS, count, fault, faults, rows};
use crate::scratch::{self, Project, Ran};

const JSON: &str = "locate diagnose --format json";

#[test]
fn a_failing_row_points_to_diagnose_which_names_the_fault() {
    let project = sample::project("first-run", FAILS);
    project
        .cargo("locate diagnose")
        .exits(3)
        .says("run `cargo test` first");
    project
        .cargo("test")
        .exits(101)
        .says("shape = Box")
        .says("cargo locate diagnose");

    let suite = project.cargo(JSON).exits(1).suite("render");
    assert_eq!(
        (&suite["verdict"], faults(&suite)),
        (&"located".into(), vec![fault()])
    );
    assert_eq!(
        [&suite["package"], &suite["target"], &suite["file"]],
        ["first-run", "draw", "tests/draw.rs"]
    );
    assert_eq!(
        (&suite["line"], &suite["stale"]),
        (&8.into(), &false.into())
    );

    let human = project
        .cargo("locate diagnose")
        .exits(1)
        .says("tests/draw.rs:8")
        .says("ink leaks");
    project
        .cargo(human.rerun())
        .exits(101)
        .says("0 passed; 1 failed");
    project
        .cargo("locate diagnose paint")
        .exits(2)
        .says("choose from: render");
}

#[test]
fn every_way_to_end_is_recorded_as_the_harness_judges_it() {
    let project = Project::new("endings");
    project.write(
        "src/lib.rs",
        r#"#[cfg(test)]
        mod tests {
            use locating_tests::locating_tests;
            use std::process::ExitCode;

            #[locating_tests]
            fn returns_err(a: bool, b: bool) -> Result<(), String> { if a && b { Err("no luck".into()) } else { Ok(()) } }

            #[locating_tests]
            fn returns_code(a: bool, b: bool) -> ExitCode { ExitCode::from(u8::from(a && b)) }

            #[locating_tests]
            fn panics_without_text(a: bool, b: bool) { if a && b { std::panic::panic_any(7) } }

            #[locating_tests]
            #[should_panic]
            fn must_panic(a: bool, b: bool) { assert!(a && b) }

            #[locating_tests]
            #[should_panic(expected = "boom")]
            fn must_say_boom(a: bool, b: bool) { panic!("{}", if a && b { "fizzle" } else { "a loud boom" }) }

            #[locating_tests]
            fn floods(a: bool, b: bool) { assert!(!(a && b), "{}", "é\t\n".repeat(100_000)) }
        }"#,
    );
    let harness = project
        .cargo("test --lib")
        .exits(101)
        .says("18 passed; 6 failed");
    let report = project.cargo(JSON).exits(1);
    for suite in report.json()["suites"].as_array().unwrap() {
        for row in rows(suite) {
            let start = format!("test {} ", row["test"].as_str().unwrap());
            let line = harness
                .stdout
                .lines()
                .find(|line| line.starts_with(&start))
                .unwrap();
            assert_eq!(
                row["outcome"],
                if line.ends_with("ok") {
                    "passed"
                } else {
                    "failed"
                },
                "{line}"
            );
        }
    }
    assert_eq!(report.json()["suites"].as_array().unwrap().len(), 6);
    // The flood of 400 KB is cut to 16 KB, which its row, its cause and its symptom each hold.
    let floods = report.suite("tests::floods");
    assert!(floods["symptoms"][0]["message"].as_str().unwrap().len() < 17_000);
    assert!(report.stdout.len() < 130_000);
    report.says("no luck").says("fizzle").says("did not panic");
}

#[test]
fn rows_that_did_not_end_are_never_counted_as_passed() {
    let project = sample::project(
        "cut-short",
        "if shape == Shape::Box && filled { std::process::abort() }",
    );
    project
        .cargo("test --test draw -- --test-threads 1")
        .exits(101);
    let suite = project.cargo(JSON).exits(1).suite("render");
    assert_eq!(
        (&suite["verdict"], count(&suite, "unfinished")),
        (&"incomplete".into(), 1)
    );
    assert!(count(&suite, "not_run") > 0 && faults(&suite).is_empty());
}

#[test]
fn a_row_keeps_its_latest_outcome_within_a_build_and_not_beyond() {
    let project = sample::project("latest", r#"assert!(std::env::var_os("BREAK").is_none());"#);
    project
        .cargo_with("test --test draw", &[("BREAK", "1")])
        .exits(101);
    assert_eq!(
        project.cargo(JSON).exits(1).suite("render")["verdict"],
        "always_fails"
    );

    project.cargo("test --test draw row_01").exits(0);
    let suite = project.cargo(JSON).exits(3).suite("render");
    assert_eq!(
        (count(&suite, "passed"), count(&suite, "not_run")),
        (1, rows(&suite).len() - 1)
    );
    project.cargo("test --test draw").exits(0);
    // A row that ends as it did before leaves the others as they are.
    project.cargo("test --test draw row_01").exits(0);
    project.cargo(JSON).exits(0);

    project.edit("tests/draw.rs", "BREAK", "OTHER");
    project.cargo("test --test draw row_02").exits(0);
    let suite = project.cargo(JSON).exits(3).suite("render");
    assert_eq!(
        (count(&suite, "passed"), count(&suite, "not_run")),
        (1, rows(&suite).len() - 1)
    );
}

#[test]
fn two_runs_at_once_lose_nothing() {
    let project = sample::project("at-once", FAILS);
    project.cargo("test --no-run").exits(0);
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                project
                    .cargo("test --test draw -- --test-threads 8")
                    .exits(101)
            });
        }
    });
    assert_eq!(
        faults(&project.cargo(JSON).exits(1).suite("render")),
        [fault()]
    );
}

#[test]
fn records_are_found_under_any_layout_of_cargos_output() {
    let project = sample::project("layouts", FAILS);
    let version = project.cargo("-vV").stdout;
    let host = version
        .lines()
        .find_map(|line| line.strip_prefix("host: "))
        .unwrap();
    // The shared folder serves as the build folder here, so that little is compiled again.
    let (target, build) = (project.path("elsewhere"), scratch::target_dir());
    let variables = [
        ("CARGO_TARGET_DIR", target.to_str().unwrap()),
        ("CARGO_BUILD_BUILD_DIR", build.to_str().unwrap()),
    ];
    for flags in [format!(" --target {host}"), String::new()] {
        project
            .cargo_with(&format!("test --test draw{flags}"), &variables)
            .exits(101);
        project
            .cargo_with("locate diagnose", &variables)
            .exits(1)
            .says(&format!("--test draw{flags} -- "))
            .says("filled = true");
    }
}

#[test]
fn a_relative_locate_dir_starts_at_the_workspace_root() {
    let project = Project::empty();
    project.write(
        "Cargo.toml",
        "[workspace]\nmembers = ['crates/*']\nresolver = '3'\n",
    );
    for (name, body) in [("ws-good", ""), ("ws-bad", FAILS)] {
        project.write(
            &format!("crates/{name}/Cargo.toml"),
            scratch::manifest(name),
        );
        project.write(
            &format!("crates/{name}/tests/my-draw.rs"),
            sample::suite(body),
        );
    }
    let variables = [
        ("LOCATE_DIR", "out/records"),
        ("CARGO_REGISTRY_TOKEN", "hunter2"),
        ("CARGO_PKG_TOKEN", "hunter2"),
    ];
    let within = |dir: &str, arguments: &[&str]| {
        Ran::from(
            project
                .command(arguments)
                .current_dir(project.path(dir))
                .envs(variables),
        )
    };
    within("crates/ws-bad", &["test", "--workspace", "--no-fail-fast"]).exits(101);

    let records = sample::files(&project.path("out/records"));
    assert!(
        records.len() > 4
            && records
                .iter()
                .all(|file| !fs::read_to_string(file).unwrap().contains("hunter2"))
    );
    within("crates/ws-good", &["locate", "diagnose"])
        .exits(0)
        .says("--workspace");
    within("", &["locate", "diagnose", "-p", "ws-good"]).exits(0);
    within("", &["locate", "diagnose", "-p", "ws-none"])
        .exits(2)
        .says("ws-bad");
    let suite = within(
        "",
        &["locate", "diagnose", "-p", "*-bad", "--format", "json"],
    )
    .exits(1)
    .suite("render");
    assert_eq!(
        [&suite["file"], &suite["target"]],
        ["crates/ws-bad/tests/my-draw.rs", "my-draw"]
    );
}

#[test]
fn a_failure_to_record_changes_no_result() {
    let project = sample::project("no-room", "");
    project.write("taken", "a file where the folder should be");
    let variables = [("LOCATE_DIR", "taken")];
    project
        .cargo_with("test --test draw", &variables)
        .exits(0)
        .says("cannot record outcomes");
    project.cargo_with("locate diagnose", &variables).exits(3);
    project
        .cargo_with("locate test --test draw", &variables)
        .exits(3)
        .says("left no record");
}
