//! Faults are found and named, and nothing else is blamed.

use serde_json::json;

use super::*;

#[test]
fn a_fault_is_named_with_its_error_and_shortest_command() {
    let features = plain_features(["client", "http1", "http2", "io"])
        .replace("client = []", "client = [\"io\"]");
    let source = needs_helper(
        r#"all(feature = "client", feature = "http1")"#,
        r#"feature = "http2""#,
    );
    let project = library("names-a-fault", &features, &source);
    let manifest = project.read("Cargo.toml");

    project
        .cargo("locate features")
        .exits(1)
        .says("`client` and `http1` without `http2`")
        .says("cannot find function `helper`")
        .says("cargo check --no-default-features --features client,http1\n");
    assert_eq!(project.read("Cargo.toml"), manifest);
}

/// The features of hyper 0.14.3, and the combinations in which it does not compile.
#[test]
fn four_faults_of_three_features_are_all_named() {
    let features = plain_features(["client", "server", "http1", "http2", "stream", "tcp"])
        + r#"runtime = ["tcp"]"#;
    let (mut source, mut truth) = (String::new(), Vec::new());
    for role in ["client", "server"] {
        for (on, off) in [("http1", "http2"), ("http2", "http1")] {
            let used = format!(r#"all(feature = "{role}", feature = "{on}")"#);
            let code = needs_helper(&used, &format!(r#"feature = "{off}""#));
            source += &format!("pub mod {role}_{on} {{ {code} }}\n")
                .replace("helper", &format!("{role}_{off}"));
            truth.push(json!({ role: "true", on: "true", off: "false" }));
        }
    }
    let ran =
        library("like-hyper", &features, &source).cargo("locate features --time 0 --format json");
    let suite = ran.exits(1).suite("like-hyper");
    let named = faults(&suite);
    assert!(
        named.len() == 4 && named.iter().all(|fault| truth.contains(fault)),
        "{named:?}"
    );
}

#[test]
fn a_feature_is_blamed_without_those_that_it_enables_and_no_build_is_repeated() {
    let features = "[features]\nalloc = []\nstd = [\"alloc\"]\nlog = []";
    let ran = library("enabler", features, &has_bug_if(r#"feature = "std""#))
        .cargo("locate features")
        .exits(1)
        .says(": the feature `std`")
        .omits("equivalent");
    assert_eq!(builds(&ran), 6);
}

#[test]
fn the_command_has_the_fewest_features_and_not_the_fewest_letters() {
    let features = "[features]\nall = [\"logging\"]\nlogging = []";
    library("fewest", features, &has_bug_if(r#"feature = "logging""#))
        .cargo("locate features")
        .says("--features logging\n");
}

#[test]
fn a_feature_that_fails_only_alone_is_named() {
    let others =
        r#"any(feature = "b", feature = "c", feature = "d", feature = "e", feature = "f")"#;
    let source = needs_helper(r#"feature = "a""#, others);
    let ran = library("only-alone", &plain_features('a'..='g'), &source)
        .cargo("locate features --time 0 --format json");
    assert_eq!(
        faults(&ran.exits(1).suite("only-alone")),
        [
            &json!({"a": "true", "b": "false", "c": "false", "d": "false", "e": "false", "f": "false"})
        ]
    );
}

#[test]
fn two_on_and_two_off_among_20_features_are_named_from_at_most_50_rows() {
    let features = plain_features((1..=20).map(|number| format!("f{number:02}")));
    let source = needs_helper(
        r#"all(feature = "f03", feature = "f17")"#,
        r#"any(feature = "f08", feature = "f11")"#,
    );
    let ran = library("wide", &features, &source).cargo("locate features --time 0 --format json");
    let suite = ran.exits(1).suite("wide");
    assert_eq!(
        faults(&suite),
        [&json!({"f03": "true", "f08": "false", "f11": "false", "f17": "true"})]
    );
    assert!(suite["rows"].as_array().unwrap().len() <= 50);
}

/// The row that is aimed at the second bug is aimed at `nightly`'s code too, and so fails anyway.
#[test]
fn a_feature_that_never_builds_masks_no_other_fault() {
    let source = r#"
        #[cfg(all(feature = "nightly", feature = "a", feature = "b", not(feature = "d")))]
        pub fn unstable() { helper() }
    "#
    .to_owned()
        + &has_bug_if(r#"feature = "nightly""#)
        + &needs_helper(
            r#"all(feature = "a", feature = "b", feature = "c")"#,
            r#"any(feature = "d", feature = "e", feature = "f", not(feature = "h"))"#,
        );
    let features = plain_features('a'..='h') + "nightly = []";
    let project = library("masked", &features, &source);
    let rows = planned(&project, "");
    assert!(!has_row(&rows, "a b c h", "d e f nightly"));
    project
        .cargo("locate features --time 0")
        .exits(1)
        .says("the feature `nightly`")
        .says("cannot find function `helper`")
        .says("--features a,b,c,h\n");
}

#[test]
fn exactly_one_backend_is_one_finding_whose_rule_can_be_pasted() {
    for (name, count, strength) in [("four-backends", 4, 2), ("five-engines", 5, 3)] {
        let names: Vec<String> = (1..=count).map(|number| format!("b{number}")).collect();
        let on = |name: &String| format!("feature = \"{name}\"");
        let mut source = breaks_if(&format!(
            "not(any({}))",
            Vec::from_iter(names.iter().map(on)).join(",")
        ));
        for (place, first) in names.iter().enumerate() {
            for second in &names[..place] {
                source += &breaks_if(&format!("all({}, {})", on(first), on(second)));
            }
        }
        let project = library(
            name,
            &(plain_features(&names) + "default = [\"b1\"]"),
            &source,
        );

        let rule = format!("one-of = [{names:?}]");
        let ran = project
            .cargo(&format!("locate features -t {strength} --time 0"))
            .exits(1)
            .says(&rule);
        assert!(ran.stdout.lines().count() <= 20, "{}", ran.stdout);
        let suite = project.cargo("locate diagnose --format json").suite(name);
        assert_eq!(faults(&suite).len(), 1 + count * (count - 1) / 2);

        project.edit(
            "Cargo.toml",
            "[workspace]",
            &format!("[package.metadata.locate]\n{rule}\n[workspace]"),
        );
        assert_eq!(builds(&project.cargo("locate features").exits(0)), count);
    }
}

#[test]
fn a_bug_is_told_apart_from_an_intended_conflict() {
    let source = breaks_if(r#"all(feature = "a", feature = "b")"#)
        + &breaks_if(r#"all(feature = "a", feature = "b", not(feature = "c"))"#)
        + &has_bug_if(r#"all(feature = "a", feature = "c")"#);
    library("both-kinds", &plain_features('a'..='c'), &source)
        .cargo("locate features")
        .exits(1)
        .says("at-most-one = [[\"a\", \"b\"]]\n")
        .omits("exclude")
        .says("`a` and `c`")
        .says("cannot find function `missing`");
}

#[test]
fn an_optional_dependency_that_only_all_features_turns_on_is_built() {
    let manifest =
        "[dependencies]\nhelper = { path = \"helper\", optional = true }\n[features]\na = []";
    let ran = library(
        "all-features",
        manifest,
        &has_bug_if(r#"feature = "helper""#),
    )
    .cargo("locate features --format json");
    assert_eq!(
        faults(&ran.exits(1).suite("all-features")),
        [&json!({"helper": "true"})]
    );
}

#[test]
fn the_command_after_the_dashes_decides() {
    let source = r#"#[test] fn it_works() { assert!(!cfg!(feature = "fast"), "too fast"); }"#;
    let project = library("own-command", &plain_features(["fast"]), source);
    for flags in ["-j 1", "--offline check --message-format short"] {
        project
            .cargo(&format!("locate features -- {flags}"))
            .exits(0);
    }
    project
        .cargo("locate features -- test --lib -- --test-threads=1")
        .exits(1)
        .says("too fast")
        .says("cargo test --lib --no-default-features --features fast -- --test-threads=1");
    project
        .cargo("locate features -- chekc")
        .exits(2)
        .says("no such command: `chekc`");
}

#[test]
fn code_that_never_builds_is_not_blamed_on_the_features() {
    let project = library("never-builds", &plain_features('a'..='c'), "fn");
    let suite = project
        .cargo("locate features --format json")
        .exits(1)
        .suite("never-builds");
    assert_eq!(
        (&suite["verdict"], &suite["faults"]),
        (&json!("always_fails"), &json!([]))
    );
}

#[test]
fn each_package_of_a_workspace_is_a_suite() {
    let project = Project::empty();
    // The first resolver, under which `-p` alone would keep the default features on.
    let workspace =
        "[workspace]\nmembers = [\"one\"]\ndefault-members = [\"one\"]\nresolver = \"1\"";
    project
        .write("Cargo.toml", package("no-features", workspace))
        .write("src/lib.rs", "");
    project.write(
        "one/Cargo.toml",
        package("one-feature", "[features]\ndefault = [\"std\"]\nstd = []"),
    );
    project.write("one/src/lib.rs", breaks_if(r#"not(feature = "std")"#));

    let ran = project
        .cargo("locate features --workspace --format json")
        .exits(1);
    assert_eq!(ran.suite("no-features")["verdict"], "passed");
    assert_eq!(
        faults(&ran.suite("one-feature")),
        [&json!({"std": "false"})]
    );
    assert_eq!(ran.suite("one-feature")["file"], "one/Cargo.toml");

    let plan = project
        .cargo("locate features -p no-features --dry-run --format json")
        .exits(0);
    assert_eq!(
        plan.suite("no-features")["rows"],
        json!([{ "values": {}, "command": "cargo check -p no-features --no-default-features" }])
    );
}

#[test]
fn a_dependency_for_another_platform_enables_no_feature() {
    let manifest = "[target.'cfg(target_os = \"none\")'.dependencies]\n\
                    helper = { path = \"helper\", optional = true }\n\
                    [features]\nhelper = [\"dep:helper\"]\ngui = [\"helper/x\"]";
    let source = has_bug_if(r#"all(feature = "gui", feature = "helper")"#);
    library("elsewhere", manifest, &source)
        .cargo("locate features")
        .exits(1)
        .says("--features gui,helper\n");
}

#[test]
fn a_build_script_is_blamed_however_it_fails() {
    let script = r#"fn main() {
        if cfg!(all(feature = "a", feature = "b")) { println!("cargo::error=a and b conflict") }
        assert!(!cfg!(feature = "c"), "no c");
    }"#;
    let project = library("scripted", &plain_features('a'..='c'), "");
    let ran = project
        .write("build.rs", script)
        .cargo("locate features --format json");
    let suite = ran
        .exits(1)
        .says("a and b conflict")
        .says("no c")
        .suite("scripted");
    assert_eq!(
        faults(&suite),
        [&json!({"a": "true", "b": "true"}), &json!({"c": "true"})]
    );
}

#[test]
fn builds_that_stop_at_one_error_are_one_symptom() {
    let source = has_bug_if(r#"any(feature = "a", feature = "b")"#).replace('\n', " ")
        + &has_bug_if(r#"feature = "c""#)
            .replace('\n', " ")
            .replace("missing", "absent");
    let ran = library("symptoms", &plain_features('a'..='c'), &source)
        .cargo("locate features --format json");
    let suite = ran.exits(1).suite("symptoms");
    assert_eq!(suite["symptoms"].as_array().unwrap().len(), 2);
}

#[test]
fn a_named_target_is_not_built_without_its_required_features() {
    let manifest = plain_features(["cli", "fast", "log"])
        + "[[test]]\nname = \"cli\"\nrequired-features = [\"cli\"]";
    let project = library("required", &manifest, "");
    project.write(
        "tests/cli.rs",
        has_bug_if(r#"all(feature = "fast", feature = "log")"#),
    );
    let ran = project.cargo("locate features check --test cli --format json");
    let suite = ran.exits(1).says("builds without `cli`").suite("required");
    assert_eq!(faults(&suite), [&json!({"fast": "true", "log": "true"})]);
}

/// Older versions of Cargo ignore the setting, and then so must we.
#[test]
fn a_warning_fails_a_build_just_if_it_fails_plain_cargo() {
    let source = r#"#[cfg(all(feature = "a", not(feature = "b")))] fn unused() {}"#;
    let project = library("denied", &plain_features(["a", "b"]), source);
    project.cargo("locate features").exits(0);
    let variables = [
        ("CARGO_BUILD_WARNINGS", "deny"),
        ("CARGO_UNSTABLE_WARNINGS", "true"),
        ("RUSTC_BOOTSTRAP", "1"),
    ];
    let is_denied = project
        .cargo_with("check --features a", &variables)
        .stderr
        .contains("error");
    let ran = project
        .cargo_with("locate features", &variables)
        .exits(is_denied.into());
    assert_eq!(ran.stdout.contains("`a` without `b`"), is_denied);
}
