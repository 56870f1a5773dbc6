//! cargo-hack's lines, several packages and several targets.

use serde_json::json;

use super::*;

/// A virtual workspace of these members, each with the rest of its manifest and its source.
fn workspace(settings: &str, members: &[(&str, &str, &str)]) -> Project {
    let project = Project::empty();
    let names: Vec<&str> = members.iter().map(|member| member.0).collect();
    project.write(
        "Cargo.toml",
        format!("[workspace]\nmembers = {names:?}\n{settings}"),
    );
    for (name, rest, source) in members {
        project.write(&format!("{name}/Cargo.toml"), package(name, rest));
        project.write(&format!("{name}/src/lib.rs"), source);
    }
    project
}

#[test]
fn cargo_hacks_lines_are_taken_as_they_are() {
    let public = "rust-version = \"1.88.0\"\n[features]\na = []\nb = []\n[dependencies]\n\
                  base = { path = \"../base\" }\nprivate = { path = \"../private\", optional = true }";
    let project = workspace(
        "resolver = \"2\"\ndefault-members = [\"base\"]",
        &[
            ("base", "[features]\nx = []", ""),
            ("private", "publish = false", ""),
            ("public", public, ""),
        ],
    );
    let listed =
        |line: &str| project.cargo(&format!("locate features --print-command-list {line}"));

    listed("clippy --each-feature --all-targets --no-dev-deps --no-private --keep-going -- -D warnings")
        .exits(0)
        .says("any fault of up to 2 features")
        .says("Skipping private: it has `publish = false`")
        .says("--no-default-features --features a,b -- -D warnings\n")
        .says("cargo clippy --all-targets -p base -p public -- -D warnings\n");
    listed("check --all --exclude priv* --exclude base --feature-powerset --depth 3 --skip gone")
        .exits(0)
        .says("any fault of up to 3 features")
        .says("`gone`, which is no feature")
        .omits("base/Cargo.toml");
    listed("check --feature-powerset").says("not the whole powerset");
    listed("check -p public --rust-version")
        .exits(0)
        .says("cargo +1.88");
    listed("check -p base --rust-version")
        .exits(2)
        .says("`base` has no `rust-version`");
    listed("check --ignore-private").says("public/Cargo.toml");
    listed("--each-feature --optional-deps test")
        .exits(2)
        .says("put the command first");
    listed("check -F nope").exits(2).says("`nope`");
    listed("check -F nope --ignore-unknown-features").exits(0);
    listed("check --version-range 1.80..")
        .exits(2)
        .says("run this once for each version");

    let rows = planned(
        &project,
        "build -p public --optional-deps private -F base/x --skip b",
    );
    assert_eq!(ever_on(&rows), ["a", "base/x", "private"]);
    assert!(has_exactly(&rows, "base/x private") && !has_row(&rows, "", "base/x"));
    let rows = planned(
        &project,
        "-p public --exclude-no-default-features --exclude-all-features",
    );
    assert!(rows.len() == 2 && has_exactly(&rows, "a") && has_exactly(&rows, "b"));
    assert_eq!(planned(&project, "-p public --all-features").len(), 1);
    assert_eq!(
        ever_on(&planned(&project, "-p public --include-features a")),
        ["a"]
    );
}

#[test]
#[cfg(unix)]
fn no_dev_deps_shows_a_forgotten_feature_and_writes_no_manifest() {
    let manifest = "[dependencies]\nlender = { path = \"../lender\" }\n[features]\na = []\n\
                    [dev-dependencies]\nlender = { path = \"../lender\", features = [\"x\"] }";
    let project = workspace(
        "resolver = \"1\"",
        &[
            (
                "lender",
                "[features]\nx = []",
                "#[cfg(feature = \"x\")] pub fn x() {}",
            ),
            (
                "forgetful",
                manifest,
                "#[cfg(feature = \"a\")] pub fn f() { lender::x() }",
            ),
        ],
    );
    project
        .cargo("locate features -p forgetful")
        .exits(0)
        .says("--no-dev-deps");
    let files = || ["Cargo.toml", "Cargo.lock", "forgetful/Cargo.toml"].map(|it| project.read(it));
    let before = files();
    for flags in ["--locked", "--all-targets"] {
        let line =
            format!("locate features check -p forgetful --no-dev-deps {flags} --format json");
        let suite = project.cargo(&line).exits(1).suite("forgetful");
        assert_eq!(faults(&suite), [&json!({"a": "true"})]);
    }
    assert_eq!(files(), before);
}

#[test]
fn a_package_that_fails_only_in_company_is_named_with_the_features_that_leak() {
    let project = workspace(
        "resolver = \"2\"",
        &[
            (
                "shared",
                "[features]\norder = []",
                "pub const ORDER: bool = cfg!(feature = \"order\");",
            ),
            (
                "left",
                "[dependencies]\nshared.path = \"../shared\"",
                "const _: () = assert!(!shared::ORDER);",
            ),
            (
                "right",
                "[dependencies]\nshared = { path = \"../shared\", features = [\"order\"] }",
                "",
            ),
        ],
    );
    let ran = project
        .cargo("locate features --workspace --format json")
        .exits(1)
        .says("`left` fails when `right` is in the build, which turns on `shared/order`");
    assert_eq!(ran.suite("left")["verdict"], "passed");
    assert_eq!(
        faults(&ran.suite("packages together")),
        [&json!({"left": "true", "right": "true"})]
    );

    // A package that fails alone is reported once, and the others still go together.
    project.write("left/src/lib.rs", "fn");
    let ran = project
        .cargo("locate features --workspace --format json")
        .exits(1);
    assert_eq!(ran.suite("packages together")["verdict"], "passed");
}

#[test]
fn the_target_is_a_parameter() {
    // Without `core`, any target can be checked whether it is installed or not.
    let source = "#![feature(no_core)]\n#![no_core]\n\
                  #[cfg(all(feature = \"a\", target_os = \"none\"))] use missing;";
    let project = library("two-targets", &plain_features(["a", "b"]), source);
    let run = |flags: &str| {
        let line =
            "locate features check --target wasm32-unknown-unknown --target thumbv7m-none-eabi";
        project.cargo_with(&format!("{line} {flags}"), &[("RUSTC_BOOTSTRAP", "1")])
    };
    run("")
        .exits(1)
        .says("the feature `a` for `thumbv7m-none-eabi`")
        .says("cargo check --target thumbv7m-none-eabi --no-default-features --features a\n");
    let rule =
        "[package.metadata.locate]\nexclude = [{ a = true, target = \"thumbv7m-none-eabi\" }]";
    project.edit("Cargo.toml", "[workspace]", &format!("{rule}\n[workspace]"));
    assert_eq!(run("--dry-run").exits(0).stdout.lines().count(), 6);
    assert_eq!(planned(&project, "").len(), 4);
}
