//! What a test's body can say and be asked: `skip!`, `combination()` and `with:`.

use serde_json::json;

use super::{JSON, assert_has, assert_pair, suite, summary, write_test};
use crate::examples::copy_of;
use crate::sample::{self, count};
use crate::scratch::{Project, Ran};

const SKIP: &str = r#"if c && d { locating_tests::skip!("c is {c}") }"#;

#[test]
fn a_skipped_row_passes_and_is_no_evidence() {
    let tokio = "tokio = { version = '1', features = ['io-util', 'macros', 'rt'] }";
    let project = Project::with_manifest("skipping", tokio);
    let waits = format!("tokio::task::yield_now().await; {SKIP}");
    let suites = [
        suite("plain", "", SKIP),
        suite("asynchronous", "#[tokio::test] async", &waits),
        suite("panics", "#[should_panic]", &format!("{SKIP} panic!()")),
        suite(
            "says",
            "#[should_panic(expected = \"oh\")]",
            &format!("{SKIP} panic!(\"oh\")"),
        ),
        suite("returns", "", &format!("{SKIP} Ok(())"))
            .replace(") { if", ") -> Result<(), u8> { if"),
    ];
    write_test(&project, "skips", &suites);
    project
        .cargo("test --test skips")
        .exits(0)
        .says("skipped: c is true");
    let rows_alone = project.cargo(JSON).exits(3);
    let covered = project
        .cargo("locate diagnose --confirm --format json")
        .exits(0);
    for name in ["plain", "asynchronous", "panics", "says", "returns"] {
        assert!(count(&rows_alone.suite(name), "skipped") > 0, "{name}");
        assert_has(&rows_alone.suite(name)["rows"], "c is true");
        let suite = covered.suite(name);
        assert_eq!(suite["verdict"], "passed", "{}", summary(&suite));
    }

    let suites = [
        suite("faulty", "", &format!("{SKIP} assert!(!(a && b));")),
        suite("always", "", "locating_tests::skip!();"),
        suite(
            "twice",
            "",
            r#"if a && b { assert!(c, "first bug"); panic!("second bug") }"#,
        ),
        suite(
            "errors",
            "",
            "#[derive(Debug)] enum Error { Full, Short(bool) }
            if a && b { Err(if c { Error::Full } else { Error::Short(d) }) } else { Ok(()) }",
        )
        .replacen(") {", ") -> Result<(), impl std::fmt::Debug> {", 1),
    ];
    write_test(&project, "skips", &suites);
    let ran = project
        .cargo("locate test --test skips --time 60 --format json")
        .exits(1);
    assert_pair(&ran.suite("faulty"), "proved");
    assert_eq!(ran.suite("always")["verdict"], "incomplete");
    project
        .cargo("locate diagnose twice")
        .says("first bug")
        .says("second bug");
    project
        .cargo("locate diagnose errors")
        .says("Error: Full")
        .says("Error: Short(")
        .says("in 2 ways");
}

#[test]
fn a_request_that_cannot_be_met_fails_the_test() {
    let project = Project::new("requests");
    let names = r##"#[locating_tests::locating_tests(t = all)]
        fn names(#[values("a b", "A/b", "c")] text: &str, #[values(-1, 1, 20)] number: i8) {
            std::fs::File::create_new(format!("names/{}", locating_tests::combination())).unwrap();
        }"##;
    let suites = [
        suite("plain", "", "assert!(!(a && b));"),
        suite("panics", "#[should_panic]", "panic!()"),
        names.to_owned(),
    ];
    write_test(&project, "asked", &suites);
    project.write("names/none", "");
    project
        .cargo("test --test asked")
        .says("    a = true\n    b = true\n")
        .says("cargo locate diagnose plain --confirm\n");
    // Each combination has a name of its own, which is plain wherever the labels allow.
    assert_eq!(sample::files(&project.path("names")).len(), 10);
    assert!(project.path("names/c-20").exists());

    for (row, arguments, error) in [
        ("plain", "'with:a=true'", "double quotes"),
        ("plain", "with:a", "gives no value"),
        ("plain", "with:a=true with:a=false", "two values"),
        ("plain", "with:z=true", "use one of: a, b, c, d, e"),
        ("panics", "with:a=maybe", "use one of: false, true"),
    ] {
        let line = format!("test --test asked -- {row}::row_01 {arguments}");
        project.cargo(&line).exits(101).says(error);
    }
    project
        .cargo("test --test asked -- panics with::module")
        .exits(0);

    // nextest takes these for filters, and does not pass them on.
    if cfg!(target_os = "linux") && crate::prerequisites::has_nextest() {
        let run = |values: &str| {
            project.cargo(&format!(
                "nextest run --test asked -- plain::row_01 {values}"
            ))
        };
        run("with:a=true with:b=true").exits(100);
        run("with:a=false").exits(0);
    }
}

/// There, the harness starts each test anew and keeps its own arguments from it.
#[cfg(unix)]
#[test]
fn with_works_when_panics_abort() {
    let project = Project::new("aborting");
    write_test(
        &project,
        "asked",
        &[suite("plain", "", "assert!(!(a && b));")],
    );
    project.write(
        ".cargo/config.toml",
        "unstable.panic-abort-tests = true\nprofile.dev.panic = 'abort'",
    );
    // `RUSTC_BOOTSTRAP` rebuilds dependencies in place, which would make other tests' runs stale.
    let variables = [("RUSTC_BOOTSTRAP", "1"), ("CARGO_TARGET_DIR", "target")];
    let run = |values: &str| {
        let line = format!("test --test asked -- plain::row_01 {values}");
        project.cargo_with(&line, &variables)
    };
    run("with:a=true with:b=true").exits(101).says("1 failed");
    run("with:a=false").exits(0).says("1 passed");
}

#[test]
fn snapshots_are_named_by_their_values_and_follow_ups_add_none() {
    let project = copy_of("snapshots");
    let test = || -> Ran {
        project.cargo_with(
            "locate test --test list --format json",
            &[("INSTA_UPDATE", "new")],
        )
    };
    test().exits(0);

    project.edit("src/lib.rs", "{indent}{number}.", "{number}.");
    let fault = json!([{ "marker": "Number", "indented": "true" }]);
    let suite = test().exits(1).suite("looks_right");
    assert_eq!(suite["follow_up_count"], 0);
    assert_eq!(json!(sample::faults(&suite)), fault);

    // Without `rows_only`, new combinations fail for want of a snapshot, which is no fault.
    project.edit("tests/list.rs", "(rows_only)", "");
    let suite = test().exits(1).suite("looks_right");
    assert_eq!(suite["verdict"], "located", "{}", summary(&suite));
    assert_eq!(json!(sample::faults(&suite)), fault);
    let files = sample::files(&project.path("tests/snapshots"));
    let pending = files
        .iter()
        .filter(|file| file.extension().unwrap() == "new");
    assert_eq!(pending.count(), count(&suite, "failed"));
}

/// Three booleans have only two combinations that are not rows, so counting cannot tell.
#[test]
fn a_small_snapshot_test_is_told_by_its_messages() {
    let project = Project::new("golden");
    let small = |name: &str, body: &str| {
        format!(
            r#"#[locating_tests::locating_tests]
            fn {name}(a: bool, b: bool, c: bool) {{
                let file = format!("golden/{{}}", locating_tests::combination());
                let text = (a && b && std::env::var("BUG").is_ok()).to_string();
                if std::env::var("BLESS").is_ok() {{ std::fs::write(&file, &text).unwrap() }}
                let stored = std::fs::read_to_string(file);
                {body}
            }}"#
        )
    };
    let suites = [
        small("strict", "let it = stored.unwrap(); assert_eq!(it, text);"),
        small("lenient", "assert_eq!(stored.unwrap_or_default(), text);"),
        small("ordinary", "assert!(stored.is_ok() && text == \"false\");"),
    ];
    write_test(&project, "golden", &suites);
    project.write("golden/none", "");
    project.cargo_with("test --test golden", &[("BLESS", "1")]);

    let line = "locate test --test golden --explore --time 60 --format json";
    let (correct, buggy) = (
        project.cargo(line),
        project.cargo_with(line, &[("BUG", "1")]),
    );
    for name in ["strict", "lenient"] {
        assert_eq!(correct.suite(name)["causes"], json!([]), "{name}");
        assert_pair(&buggy.suite(name), "suspected");
        let report = project.cargo(&format!("locate diagnose {name}"));
        report.says("`rows_only`");
    }
    for ran in [&correct, &buggy] {
        assert_eq!(ran.suite("ordinary")["verdict"], "confirmed");
    }
    assert_eq!(project.cargo(JSON).json(), buggy.json());
}
