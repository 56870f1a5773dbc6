//! Which builds are planned. These tests compile nothing.

use super::*;

#[test]
fn the_rows_start_with_those_of_each_feature() {
    let rest = "default = [\"a\", \"b\"]\nx = [\"a\"]\npair = [\"c\", \"d\"]";
    let project = library("usual", &(plain_features('a'..='f') + rest), "");
    let rows = planned(&project, "");
    let start: Vec<String> = (rows[..11].iter())
        .map(|row| Vec::from_iter(row.clone()).join(" "))
        .collect();
    assert_eq!(
        start,
        [
            "",
            "a b",
            "a",
            "b",
            "c",
            "d",
            "e",
            "f",
            "a x",
            "c d",
            "a b c d e f x"
        ]
    );
    assert_eq!(BTreeSet::from_iter(&rows).len(), rows.len());
}

#[test]
fn a_default_that_adds_something_of_its_own_is_built_by_name() {
    let manifest = "[dependencies]\nhelper = { path = \"helper\" }\n\
                    [features]\na = []\nb = []\ndefault = [\"a\", \"helper/x\"]";
    let project = library("own-default", manifest, "");
    assert!(has_exactly(&planned(&project, ""), "a default"));
    assert_eq!(
        ever_on(&planned(&project, "--exclude-features default")),
        ["a", "b"]
    );
}

/// Each source needs `a b c` without any of `d e f g h`, which rows of half and half all but never have.
#[test]
fn rows_are_aimed_at_conditions_wherever_they_are_written() {
    const OTHERS: &str =
        r#"any(feature = "d", feature = "e", feature = "f", feature = "g", feature = "h")"#;
    const AB: &str = r#"all(feature = "a", feature = "b")"#;
    let user = r#"#[cfg(feature = "c")] pub fn user() { crate::helper() }"#;
    let project = library("aimed", &plain_features('a'..='l'), "");
    project
        .write("src/inner/mod.rs", "mod deep;")
        .write("src/inner/deep.rs", user)
        .write("src/own.rs", format!("#![cfg({AB})] {user}"))
        .write(
            "build.rs",
            format!("fn main() {{ cfg_aliases! {{ both: {{ {AB} }}, }} }}"),
        );
    let is_aimed = |source: &str| {
        project.write(
            "src/lib.rs",
            format!("#[cfg({OTHERS})] fn helper() {{}}\n{source}"),
        );
        has_row(&planned(&project, ""), "a b c", "d e f g h")
    };
    assert!(!is_aimed(""));
    assert!(!is_aimed(&format!("// #[cfg({AB})] mod inner;")));
    assert!(!is_aimed(&format!(
        "#[cfg(all(target_os = \"none\", {AB}))] mod inner;"
    )));

    let gate = "($($item:item)*) => { $( #[cfg(CONDITION)] $item )* }".replace("CONDITION", AB);
    for source in [
        format!("#[cfg({AB})] mod inner;"),
        "mod own;".to_owned(),
        "#[cfg(both)] mod inner;".to_owned(),
        format!("#[cfg({AB})] #[path = \"inner/deep.rs\"] mod elsewhere;"),
        format!("#[cfg({AB})] impl<A, B> Trait for (A, B) where A: Copy, B: Copy {{ {user} }}"),
        format!("gate! {{ mod inner; }} macro_rules! gate {{ {gate} }}"),
        format!("macro_rules! call {{ () => {{ {user} }} }} #[cfg({AB})] call!();"),
        format!(
            "macro_rules! when {{ (#![$m:meta] $i:item) => {{ #[cfg($m)] $i }} }} when! {{ #![{AB}] mod inner; }}"
        ),
        format!("cfg_if::cfg_if! {{ if #[cfg(not({AB}))] {{}} else {{ mod inner; }} }}"),
        format!("cfg_select! {{ not({AB}) => {{}} _ => {{ mod inner; }} }}"),
        format!("#[cfg({AB})] #[cfg_attr(feature = \"c\", derive(Unknown))] struct S;"),
    ] {
        assert!(is_aimed(&source), "{source}");
    }
}

#[test]
fn features_that_one_function_tests_are_built_in_every_combination() {
    let project = library("asked", &plain_features('a'..='t'), "");
    let lets = ["A", "F", "K", "P"].map(|name| format!("let _ = var(\"CARGO_FEATURE_{name}\");"));
    project.write("build.rs", format!("fn main() {{ {} }}", lets.concat()));
    let rows = planned(&project, "");
    let seen = rows
        .iter()
        .map(|row| ["a", "f", "k", "p"].map(|name| row.contains(name)));
    assert_eq!(BTreeSet::from_iter(seen).len(), 16);
}

#[test]
fn source_that_is_broken_or_never_ends_is_still_planned() {
    let project = library("unreadable", &plain_features('a'..='c'), "");
    let usual = planned(&project, "");
    for source in [
        "fn ( {".to_owned(),
        "#[path = \"lib.rs\"] mod again; #[cfg()] #[cfg_attr()] use".to_owned(),
        "macro_rules! m { () => { m!(); n!(); } } macro_rules! n { () => { m!(); } } m!();"
            .to_owned(),
        format!("{}{}", "(".repeat(50_000), ")".repeat(50_000)),
    ] {
        project.write("src/lib.rs", source);
        assert_eq!(planned(&project, ""), usual);
    }
}

#[test]
fn features_enable_each_other_as_cargo_defines() {
    let manifest = r#"
        [dependencies]
        renamed = { package = "helper", path = "helper", optional = true }
        [features]
        default = ["renamed"]
        renamed = ["dep:renamed"]
        chain = ["strong"]
        strong = ["renamed/x"]
        weak = ["renamed?/x"]
        direct = ["dep:renamed"]
    "#;
    let project = library("forms", manifest, "");
    let rows = planned(&project, "");
    let implies = |a: &str, b: &str| rows.iter().all(|row| !row.contains(a) || row.contains(b));
    assert_eq!(
        ever_on(&rows),
        ["chain", "direct", "renamed", "strong", "weak"]
    );
    assert!(implies("chain", "strong") && implies("strong", "renamed"));
    assert!(!implies("weak", "renamed") && !implies("direct", "renamed"));

    assert_eq!(
        ever_on(&planned(&project, "--exclude-features renamed")),
        ["chain", "default", "direct", "strong", "weak"]
    );
    project
        .cargo("locate features --exclude-features waek")
        .exits(2)
        .says("`weak`");
}

#[test]
fn implicit_features_are_left_out_but_still_get_built() {
    let manifest = r#"
        [dependencies]
        helper = { path = "helper", optional = true }
        [features]
        a = []
        with-helper = ["a", "helper"]
    "#;
    let project = library("implicit", manifest, "");
    assert_eq!(ever_on(&planned(&project, "")), ["a", "with-helper"]);
    assert_eq!(
        ever_on(&planned(&project, "--exclude-features helper")),
        ["a", "with-helper"]
    );

    let flags = "--exclude-features with-helper";
    project
        .cargo(&format!("locate features --dry-run {flags}"))
        .says("Skipping `helper`");
    let rows = planned(&project, &format!("{flags} --optional-deps"));
    assert_eq!(ever_on(&rows), ["a", "helper"]);
}

#[test]
fn an_umbrella_adds_one_row_or_just_enough_if_the_code_asks_about_it() {
    let features = plain_features('a'..='h') + r#"full = ["a", "b", "c", "d", "e", "f"]"#;
    let project = library("umbrella", &features, "//! Enable \"full\" for everything.");
    let rows = planned(&project, "");
    assert!(has_exactly(&rows, "a b c d e f") && !has_row(&rows, "full", ""));

    project.write("src/lib.rs", "#[cfg(feature = \"full\")] fn f() {}");
    let rows = planned(&project, "");
    assert_eq!(rows.iter().filter(|row| row.contains("full")).count(), 2);
    assert!(has_exactly(&rows, "a b c d e f full") && has_row(&rows, "full g h", ""));
    assert!(has_row(&planned(&project, "-t 3"), "full g", "h"));
}

#[test]
fn the_first_resolver_gets_a_warning_if_there_are_dev_dependencies() {
    let manifest = "[dependencies]\nhelper = { path = \"helper\" }\n\
                    [dev-dependencies]\nhelper = { path = \"helper\", features = [\"x\"] }";
    let project = library("dev-features", manifest, "");
    project.cargo("locate features --dry-run").omits("resolver");
    project.edit("Cargo.toml", "2024", "2018");
    project
        .cargo("locate features --dry-run")
        .says("such as `helper`")
        .says("`resolver = \"2\"`");
}
