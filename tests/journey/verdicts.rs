//! Under `cargo locate test`, the harness has the last word on each test, and that word is stored.

use serde_json::Value;

#[cfg(unix)]
use crate::sample::count;
use crate::sample::{self, FAILS, fault, faults, rows};
#[cfg(unix)]
use crate::scratch::{Project, manifest, target_dir};

const JSON: &str = "locate diagnose --format json";

/// The message of the first row that failed.
fn message(suite: &Value) -> &str {
    let failed = rows(suite).iter().find(|row| row["outcome"] == "failed");
    failed.unwrap()["message"].as_str().unwrap()
}

#[test]
fn rows_that_nextest_ends_are_failures_by_time_out() {
    if !crate::prerequisites::has_nextest() {
        return;
    }
    let hangs = "if shape == Shape::Box && filled { loop { std::thread::park() } }";
    let project = sample::project("harness-time-out", hangs);
    // The user's own JUnit setting outranks ours, and must keep working.
    project.write(
        ".config/nextest.toml",
        "[[profile.default.overrides]]\nfilter = 'test(box_true)'\n\
         slow-timeout = { period = '2s', terminate-after = 1 }\n\
         [profile.ci.junit]\npath = 'theirs.xml'\n",
    );
    let now = project.cargo("locate test --nextest -P ci -j 4 --no-confirm --format json");
    let later = project.cargo(JSON);
    for report in [now.exits(1), later.exits(1)] {
        let suite = report.suite("render");
        assert_eq!(faults(&suite), [fault()], "{suite}");
        assert!(message(&suite).contains("timed out"), "{suite}");
        assert_eq!(report.json()["other_failures"], Value::Array(Vec::new()));
    }
    assert!(
        project
            .read("target/nextest/ci/theirs.xml")
            .contains("timeout")
    );
}

#[cfg(unix)]
#[test]
fn a_runner_can_fail_rows_whose_bodies_passed() {
    if !crate::prerequisites::has_nextest() {
        return;
    }
    let leaks = r#"if shape == Shape::Box && filled {
        std::fs::write(std::env::var("LEAKS").unwrap(), "leak").unwrap()
    }"#;
    let project = sample::project("harness-runner", leaks);
    project.write(
        "checker.sh",
        r#"export LEAKS="leaks-$$"; "$@" || exit; [ -e "$LEAKS" ] || exit 0
        rm "$LEAKS"; echo '8 bytes are lost' >&2; exit 9"#,
    );
    project.write(
        ".cargo/config.toml",
        "[target.'cfg(unix)']\nrunner = ['sh', 'checker.sh']",
    );

    let now = project.cargo("locate test --nextest --no-confirm --format json");
    for report in [now.exits(1), project.cargo(JSON).exits(1)] {
        let suite = report.suite("render");
        assert_eq!(faults(&suite), [fault()], "{suite}");
        assert!(message(&suite).contains("8 bytes are lost"), "{suite}");
    }

    // With all rows in one process, the runner's verdict could be about any of them.
    let now = project.cargo("locate test --test draw --no-confirm --format json");
    for report in [now.exits(1), project.cargo(JSON).exits(1)] {
        assert_eq!(count(&report.suite("render"), "passed"), 0);
        report.says("failed after its tests had ended");
    }
    let confirmed = project
        .cargo("locate test --test draw --time 0 --format json")
        .exits(1);
    assert_eq!(faults(&confirmed.suite("render")), [fault()]);
}

#[test]
fn ordinary_failures_are_named_beside_the_rows() {
    if !crate::prerequisites::has_nextest() {
        return;
    }
    let project = sample::project("harness-ordinary", FAILS);
    let plain = "#[test] fn sums() { panic!(\"no carry\") } #[test] fn fine() {}";
    project.write("tests/draw.rs", sample::suite(FAILS) + plain);
    project.write(
        "tests/crash.rs",
        "#[test] fn dies() { std::process::abort() }",
    );
    for (flags, expected) in [
        ("--tests", vec!["sums"]),
        ("--tests --color always -qp harness-ordinary", vec!["sums"]),
        ("--nextest", vec!["dies", "sums"]),
    ] {
        let ran = project.cargo(&format!("locate test {flags} --no-confirm --format json"));
        let (report, suite) = (ran.json(), ran.suite("render"));
        let mut failed = report["failed_tests"].as_array().unwrap().clone();
        failed.sort_by_key(|test| test["name"].to_string());
        assert_eq!(
            failed.iter().map(|test| &test["name"]).collect::<Vec<_>>(),
            expected,
            "{flags}"
        );
        let sums = failed.last().unwrap();
        assert!(
            sums["message"].as_str().unwrap().contains("no carry"),
            "{sums}"
        );
        assert!(sums["target"].as_str().unwrap().contains("draw"), "{sums}");
        assert!(
            report["other_failures"].to_string().contains("crash"),
            "{flags}"
        );
        assert_eq!(faults(&suite), [fault()], "{flags}");
        ran.exits(1);
    }
}

#[test]
fn a_failing_row_hides_no_other_failure_of_its_binary() {
    if !crate::prerequisites::has_nextest() {
        return;
    }
    let project = sample::project("harness-same-binary", FAILS);
    let others = r#"#[test] fn at_first_fails() { panic!() }
        #[test] fn then_dies() { std::process::abort() }
        #[test] fn then_wavers() { assert!(std::env::var("NEXTEST_ATTEMPT").unwrap() != "1") }"#;
    project.write("tests/draw.rs", sample::suite(FAILS) + others);
    let test = |flags: &str| {
        let line = format!("locate test --test draw --no-confirm {flags}");
        project.cargo(&line).exits(1)
    };
    for quiet in ["", "-q"] {
        let report = test(&format!("{quiet} --format json -- --test-threads 1")).json();
        let others = report["other_failures"].to_string();
        assert!(others.contains("outside the suites' rows"), "{others}");
        let failed = report["failed_tests"].as_array().unwrap().iter();
        assert_eq!(
            failed.map(|it| &it["name"]).collect::<Vec<_>>(),
            ["at_first_fails"]
        );
    }

    let junit = test("--format junit --nextest --retries 1").stdout;
    assert!(
        junit.contains("then_dies") && !junit.contains("then_wavers"),
        "{junit}"
    );
    let junit = test("--format junit --nextest --retries 1 --flaky-result fail").stdout;
    assert!(junit.contains("then_wavers"), "{junit}");
}

/// As wine and `cross` do, this runner shows the binary a path that the host does not have.
#[cfg(unix)]
#[test]
fn a_binary_that_sees_another_path_is_still_ours() {
    let project = sample::project("harness-elsewhere", FAILS);
    project.write(
        "inside.sh",
        r#"copy="$PWD/Z:$(printf %s "$1" | tr / '\\')"; cp -p "$1" "$copy"; shift
        CARGO_MANIFEST_DIR=/project "$copy" "$@"; code=$?; rm "$copy"; exit $code"#,
    );
    project.write(
        ".cargo/config.toml",
        "[target.'cfg(unix)']\nrunner = ['sh', 'inside.sh']",
    );
    let records = project.path("records");
    let run = |line: &str| project.cargo_with(line, &[("LOCATE_DIR", records.to_str().unwrap())]);
    for line in ["locate test --test draw --no-confirm --format json", JSON] {
        let suite = run(line).exits(1).suite("render");
        assert_eq!(faults(&suite), [fault()], "{suite}");
        assert_eq!(
            (count(&suite, "not_run"), &suite["stale"]),
            (0, &false.into())
        );
    }
    project.write("src/lib.rs", "// edited");
    run(JSON).says("`src/lib.rs` has changed");
}

/// As after a build in a container, the sources and the build output are not where rustc saw them.
#[cfg(unix)]
#[test]
fn a_build_in_other_folders_is_fresh_until_its_sources_change() {
    let project = Project::empty();
    let script = r#"fn main() {
        std::fs::write(std::env::var("OUT_DIR").unwrap() + "/made.rs", "").unwrap();
        println!("cargo::rerun-if-changed=build.rs");
    }"#;
    let library = r#"include!(concat!(env!("OUT_DIR"), "/made.rs"));
        pub const DATA: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/data.txt"));"#;
    project
        .write(
            "inside/Cargo.toml",
            manifest("harness-container") + "[workspace]",
        )
        .write("inside/Cargo.lock", project.read("Cargo.lock"))
        .write("inside/build.rs", script)
        .write("inside/src/lib.rs", library)
        .write("inside/data.txt", "")
        .write("inside/tests/draw.rs", sample::suite(""));
    let run = |line: &str| project.cargo_with(line, &[("LOCATE_DIR", "records")]);
    std::fs::create_dir_all(target_dir()).unwrap();
    std::os::unix::fs::symlink(target_dir(), project.path("mount")).unwrap();
    run("test --test draw --manifest-path inside/Cargo.toml --target-dir mount").exits(0);
    std::fs::remove_file(project.path("mount")).unwrap();
    std::fs::rename(project.path("inside"), project.path("outside")).unwrap();

    let diagnose = "locate diagnose --manifest-path outside/Cargo.toml";
    run(diagnose).exits(0);
    project.write("outside/data.txt", "edited");
    run(diagnose).exits(3).says("`data.txt` has changed");
}
