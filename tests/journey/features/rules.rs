//! Rules about features, from the manifest, from flags and from other tools' settings.

use super::*;

#[test]
fn declared_rules_are_kept() {
    let rules =
        "[package.metadata.locate]\nexclude = [{ a = true, b = true }, { c = true, a = false }]";
    let source = breaks_if(
        r#"any(all(feature = "a", feature = "b"), all(feature = "c", not(feature = "a")))"#,
    );
    let project = library("rules", &(plain_features('a'..='c') + rules), &source);
    project.cargo("locate features").exits(0);
    assert_eq!(ever_on(&planned(&project, "--exclude-features a")), ["b"]);

    project.edit("Cargo.toml", "c = true, ", "");
    project
        .cargo("locate features --exclude-features a")
        .exits(2)
        .says("rule 2 of `exclude` forbids every build without `a`");
    project.edit("Cargo.toml", "a = []", "a = [\"b\"]");
    project
        .cargo("locate features")
        .exits(2)
        .says("no build is left by rule 1 and rule 2 of `exclude`, given");
    project.edit("Cargo.toml", "b = true", "bb = true");
    project.cargo("locate features").exits(2).says("`bb`");
    project.edit("Cargo.toml", "exclude = [{", "excludes = [{");
    project
        .cargo("locate features")
        .exits(2)
        .says("`excludes` is no setting");
}

/// Every build that `settings` and `flags` allow, among the features `a` to `d`.
fn allowed(project: &Project, settings: &str, flags: &str) -> String {
    let rest = format!(
        "{}[package.metadata.{settings}\n[workspace]",
        plain_features('a'..='d')
    );
    project.write("Cargo.toml", package("allowed", &rest));
    let rows = planned(project, &format!("-t 4 {flags}"));
    let words = rows.into_iter().map(String::from_iter);
    let words = words.map(|word| {
        if word.is_empty() {
            "-".to_owned()
        } else {
            word
        }
    });
    Vec::from_iter(BTreeSet::from_iter(words)).join(" ")
}

#[test]
fn each_kind_of_rule_allows_just_its_builds() {
    let project = library("allowed", "", "");
    for (settings, expected) in [
        (r#"locate] one-of = [["a", "b", "c"]]"#, "a ad b bd c cd"),
        (
            r#"locate] at-most-one = [["a", "b"], ["c", "d"]]"#,
            "- a ac ad b bc bd c d",
        ),
        (
            r#"locate] at-least-one = [["a", "b"], ["c"], ["d"]]"#,
            "abcd acd bcd",
        ),
        (
            r#"cargo-all-features] denylist = ["c", "d", "gone"]"#,
            "- a ab b",
        ),
        (
            r#"cargo-all-features] allowlist = ["a"] ; always_include_features = ["d"]"#,
            "ad d",
        ),
        (
            r#"cargo-all-features] skip_feature_sets = [["a", "b"], ["c"], ["d"]]"#,
            "- a b",
        ),
        (
            r#"cargo-feature-combinations] exclude_features = ["d"] ; exclude_feature_sets = [[], ["a", "b"]]"#,
            "a ac b bc c",
        ),
        (
            r#"cargo-fc] only_features = { add = ["a", "b"] } ; no_empty_feature_set = true"#,
            "a ab b",
        ),
        (
            r#"cargo-fc] mutually_exclusive_features = [["a", "b", "c"]] ; include_features = ["d"]"#,
            "ad bd cd d",
        ),
        (
            r#"fc] allow_feature_sets = [["a", "b"], ["b", "c"]]"#,
            "ab bc",
        ),
        (
            r#"fc] isolated_feature_sets = [["a", "b"], ["c"]]"#,
            "- a ab b c",
        ),
    ] {
        let settings = settings.replacen("] ", "]\n", 1).replace(" ; ", "\n");
        assert_eq!(allowed(&project, &settings, ""), expected, "{settings}");
    }
    for (flags, expected) in [
        ("--mutually-exclusive-features a,b,c --skip d", "- a b c"),
        ("--at-least-one-of a,b --features c,d", "abcd acd bcd"),
        ("--group-features a,b --group-features c,d", "- ab abcd cd"),
        (
            "--group-features a,b,c --mutually-exclusive-features c,d",
            "- abc d",
        ),
    ] {
        assert_eq!(allowed(&project, "other]", flags), expected, "{flags}");
    }
}

#[test]
fn a_feature_is_built_alone_with_the_default_backend() {
    let rest = "default = [\"b\"]\n[package.metadata.locate]\none-of = [[\"a\", \"b\", \"c\"]]";
    let rows = planned(
        &library("backend", &(plain_features('a'..='j') + rest), ""),
        "",
    );
    assert!(
        ["b", "a", "c", "b d", "b j"]
            .iter()
            .all(|row| has_exactly(&rows, row))
    );
}

#[test]
fn another_tools_economies_hide_no_feature() {
    let manifest = r#"
        [features]
        inner = []
        alloc = ["inner"]
        std = ["alloc"]
        [package.metadata.cargo-all-features]
        denylist = ["inner"]
        skip_feature_sets = [["std", "alloc"]]
    "#;
    assert_eq!(
        ever_on(&planned(&library("economies", manifest, ""), "")),
        ["alloc", "std"]
    );
}

#[test]
fn a_mistaken_rule_says_what_is_wrong() {
    let project = library("mistaken", "", "");
    for (rule, complaint) in [
        (
            r#"one-of = [["a", "nope"]]"#,
            "rule 1 of `one-of`: there is no feature `nope`",
        ),
        (
            "at-most-one = [[1]]",
            "`at-most-one` must hold lists of features",
        ),
        ("at-least-one = [[]]", "rule 1 of `at-least-one` is empty"),
        ("one_of = []", "did you mean `one-of`?"),
    ] {
        let rest = format!("[features]\na = []\n[package.metadata.locate]\n{rule}\n[workspace]");
        project.write("Cargo.toml", package("mistaken", &rest));
        project.cargo("locate features").exits(2).says(complaint);
    }
}

#[test]
fn other_tools_rules_restrict_what_is_asked_for_and_not_what_is_enabled() {
    let project = library("asked-for", "", "");
    let rows = |rest: &str, flags: &str| {
        let manifest = format!("{}{rest}\n[workspace]", plain_features('a'..='c'));
        project.write("Cargo.toml", package("asked-for", &manifest));
        planned(&project, flags)
    };
    let apart = "[package.metadata.cargo-fc]\nexclude_feature_sets = [[\"a\", \"b\"]]";
    let by_default = rows(&format!("default = [\"a\", \"b\"]\n{apart}"), "");
    assert!(has_exactly(&by_default, "a b default") && !has_row(&by_default, "a b", "default"));

    project
        .cargo("locate features --dry-run")
        .says("that `exclude_feature_sets` rules out");
    assert!(has_exactly(
        &rows("default = []", "--exclude-no-default-features"),
        "default"
    ));

    let included = rows(
        &format!("{apart}\ninclude_feature_sets = [[\"a\", \"b\", \"c\"]]"),
        "",
    );
    assert!(has_exactly(&included, "a b c") && !has_row(&included, "a b", "c"));

    let hidden = "tls = [\"__tls\"]\n__tls = []\n[package.metadata.cargo-all-features]";
    assert_eq!(ever_on(&rows(hidden, "")), ["a", "b", "c", "tls"]);
    project
        .cargo("locate features --dry-run")
        .says("Skipping `__tls`");

    let flag = "--mutually-exclusive-features a,b";
    let exclusive = rows("both = [\"a\", \"b\"]\nx = [\"a\"]", flag);
    assert!(has_exactly(&exclusive, "a b both") && !has_row(&exclusive, "a b", "both"));
}

#[test]
fn a_dependencys_feature_is_kept_on_and_what_is_not_read_is_named() {
    let manifest = "[dependencies]\nhelper.path = \"helper\"\n[features]\na = []\n\
                    [package.metadata.cargo-all-features]\nalways_include_features = [\"helper/x\"]\n\
                    denylist = [\"tpyo\"]\nmax_combination_size = 1";
    let project = library(
        "kept-on",
        manifest,
        "#[cfg(feature = \"a\")] pub use helper::x;",
    );
    project.write("helper/src/lib.rs", "#[cfg(feature = \"x\")] pub fn x() {}");
    project
        .cargo("locate features")
        .exits(0)
        .says("`tpyo`")
        .says("`max_combination_size`");
}

#[test]
fn the_known_failure_that_a_report_offers_is_green_until_the_fix() {
    let source = needs_helper(r#"feature = "a""#, r#"feature = "b""#);
    let project = library("known-build", &plain_features('a'..='c'), &source);
    let ran = project.cargo("locate features").exits(1);
    let lines = ran.stdout.lines().map(str::trim);
    let rule: Vec<&str> = lines
        .skip_while(|line| !line.starts_with("[[package."))
        .take(3)
        .collect();
    assert_eq!(
        rule.last(),
        Some(&"when = { a = true, b = false }"),
        "{}",
        ran.stdout
    );
    project.edit(
        "Cargo.toml",
        "[workspace]",
        &format!("{}\n[workspace]", rule.join("\n")),
    );
    project.cargo("locate features").exits(0).says("known");
    project
        .cargo("locate features --skip a --dry-run")
        .exits(0)
        .says("no build of this run meets");

    project.write(
        "src/lib.rs",
        source + &has_bug_if(r#"all(feature = "b", feature = "c")"#),
    );
    project
        .cargo("locate features")
        .exits(1)
        .says("`b` and `c`");
    project.write("src/lib.rs", "");
    let suite = project
        .cargo("locate features --format json")
        .exits(1)
        .suite("known-build");
    assert_eq!(suite["known"][0]["status"], "fixed");

    project.edit("Cargo.toml", "a = []", "a = [\"b\"]");
    project
        .cargo("locate features")
        .exits(2)
        .says("rule 1 of `known` matches no build");
}
