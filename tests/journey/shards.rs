//! `diagnose --results`, on shards that were compiled apart.

use std::path::Path;

use crate::sample::{self, FAILS, count, fault, faults};
use crate::scratch::{Project, Ran};

/// Compiles `source` in a folder of its own, and runs it with the harness's `arguments`.
fn run_shard(package: &str, source: &str, arguments: &str, records: &Path, breaks: &str) {
    let project = Project::new(package);
    project.write("tests/draw.rs", source);
    project.cargo_with(
        &format!("test --test draw -- {arguments}"),
        &[("LOCATE_DIR", records.to_str().unwrap()), ("BREAK", breaks)],
    );
}

#[test]
fn shards_merge_only_when_they_ran_the_same_suite() {
    let collector = Project::empty();
    let diagnose =
        |flags: &str| -> Ran { collector.cargo(&format!("locate diagnose --format json {flags}")) };
    let source = sample::suite(&format!(
        r#"if std::env::var("BREAK").unwrap() == "yes" {{ {FAILS} }}"#
    ));
    let shard = |source: &str, arguments: &str, dir: &str, breaks: &str| {
        run_shard("sharded", source, arguments, &collector.path(dir), breaks)
    };
    shard(&source, "row_0", "all/one", "yes");
    shard(
        &source.replace('\n', "\r\n"),
        "--skip row_0",
        "all/two",
        "yes",
    );

    for flags in [
        "--results all/one --results all/two --expect-shards 2",
        "--results all --expect-shards 2",
    ] {
        let suite = diagnose(flags)
            .exits(1)
            .omits("--expect-shards")
            .suite("render");
        assert_eq!(
            (&suite["verdict"], faults(&suite), &suite["stale"]),
            (&"located".into(), vec![fault()], &false.into())
        );
    }
    assert_eq!(
        diagnose("--results all/one").suite("render")["verdict"],
        "incomplete"
    );

    shard(&source, "", "green", "no");
    diagnose("--results green").exits(0);
    diagnose("--results green --results green --expect-shards 2")
        .exits(3)
        .says("lost shard");
    diagnose("--results green --results lost")
        .exits(3)
        .says("does not exist");
    let disputed = diagnose("--results all --results green")
        .exits(3)
        .says("disagree")
        .suite("render");
    assert!(count(&disputed, "flaky") > 0 && faults(&disputed).is_empty());

    shard(
        &source.replace("ink", "paint"),
        "--skip row_0",
        "edited",
        "yes",
    );
    shard(
        &source.replace("1, 2, 8", "1, 2"),
        "--skip row_0",
        "narrowed",
        "yes",
    );
    // In one folder, a run replaces those of the code before an edit.
    shard(&source, "", "reused", "yes");
    shard(&source.replace("ink", "paint"), "", "reused", "no");
    diagnose("--results reused").exits(0).says("set aside");

    for (dir, reason) in [
        ("edited", "different source code"),
        ("narrowed", "different array"),
    ] {
        let report = diagnose(&format!("--results all/one --results {dir}"))
            .says(reason)
            .json();
        assert_eq!(
            report["suites"]
                .as_array()
                .unwrap()
                .iter()
                .map(|suite| &suite["verdict"])
                .collect::<Vec<_>>(),
            ["incomplete"; 2]
        );
    }
}

#[test]
fn shards_of_different_libraries_features_or_profiles_stay_apart() {
    let collector = Project::empty();
    let machine = || {
        let project = Project::with_manifest("sharded-builds", "\n[features]\nfancy = []\n");
        project
            .write("tests/draw.rs", sample::suite(r#"include_str!("a.txt"); include_str!("b.txt");"#))
            .write("tests/a.txt", "a")
            .write("tests/b.txt", "b")
            .write("src/lib.rs", "pub const A: u8 = 1;\npub const B: Option<&str> = option_env!(\"MODE\");")
        .write("build.rs", r#"fn main() {
            println!("cargo::rerun-if-env-changed=LOCATE_DIR");
            if std::env::var("LOCATE_DIR").unwrap().ends_with("compiler") { println!("cargo::rustc-cfg=fast") }
        }"#);
        project
    };
    let run = |machine: &Project, flags: &str, dir: &str| {
        let records = collector.path(dir);
        let mode = if dir == "compile-time" {
            "fast"
        } else {
            "safe"
        };
        let variables = [("LOCATE_DIR", records.to_str().unwrap()), ("MODE", mode)];
        machine
            .cargo_with(&format!("test --test draw {flags}"), &variables)
            .exits(0);
    };
    run(&machine(), "row_0", "first");
    let second = machine();
    second.edit("src/lib.rs", "\n", "\r\n");
    run(&second, "-- --skip row_0", "same");
    run(&second, "--features fancy -- --skip row_0", "features");
    run(&second, "-- --skip row_0", "compiler");
    run(&second, "-- --skip row_0", "compile-time");
    let profile = "--config profile.dev.package.sharded-builds.debug-assertions=false";
    run(&second, &format!("{profile} -- --skip row_0"), "profiles");
    second.write("tests/a.txt", "b").write("tests/b.txt", "a");
    run(&second, "-- --skip row_0", "swapped");
    second.write("tests/a.txt", "a").write("tests/b.txt", "b");
    second.edit("src/lib.rs", "1", "2");
    run(&second, "-- --skip row_0", "source");
    // After an edit, a run replaces only the one with the same features.
    run(&second, "--features fancy", "both");
    second.write("tests/draw.rs", sample::suite("// edited"));
    run(&second, "", "both");
    let both = collector.cargo("locate diagnose --format json --results both");
    assert_eq!(both.json()["suites"].as_array().unwrap().len(), 2);

    let with = |dir: &str| {
        collector.cargo(&format!(
            "locate diagnose --format json --results first --results {dir}"
        ))
    };
    with("same").exits(0);
    for what in ["features", "compiler", "compile-time", "profiles", "source"] {
        let report = with(what).exits(3).says(&format!("different {what}"));
        assert_eq!(report.json()["suites"].as_array().unwrap().len(), 2);
    }
    with("swapped").exits(3).says("different source");
    with("features").says("--test draw --features fancy -- ");
}

#[test]
fn the_shares_of_an_exploration_merge_into_the_whole() {
    let project = sample::project("explored-in-shares", "");
    for share in ["1", "2"] {
        let run =
            |line: &str| project.cargo_with(line, &[("LOCATE_DIR", &format!("shares/{share}"))]);
        run("test --test draw").exits(0);
        run(&format!(
            "locate diagnose --explore --time 60 --partition {share}/2"
        ))
        .exits(0);
    }
    let coverage = |report: Ran| report.suite("render")["coverage"].clone();
    let merged =
        |dir: &str| project.cargo(&format!("locate diagnose --format json --results {dir}"));
    let whole = coverage(merged("shares").exits(0));
    assert_eq!(
        (&whole["combinations_run"], &whole["exhaustive"]),
        (&72.into(), &true.into())
    );
    let half = coverage(merged("shares/1").exits(3).says("--partition 2/2"));
    assert_eq!(half["exhaustive"], false);
}
