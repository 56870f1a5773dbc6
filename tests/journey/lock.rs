//! `list`, `optimize` and `locate.lock`.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::sample::{self, rows};
use crate::scratch::{CHECKOUT, Project, Ran};

fn listed(project: &Project) -> Value {
    project
        .cargo("locate list --format json")
        .exits(0)
        .suite("render")
}

/// A lock in format 1, for the sample suite, with rows that the planner would not choose.
fn fixture() -> String {
    fs::read_to_string(Path::new(CHECKOUT).join("tests/fixtures/locate-1.lock")).unwrap()
}

#[test]
fn list_runs_no_test() {
    let project = sample::project("listed", r#"std::fs::write("ran", "").unwrap();"#);
    let suite = listed(&project);
    assert_eq!(
        (&suite["combinations"], &suite["lock"]),
        (&72.into(), &"absent".into())
    );
    assert!(suite["bound"].as_u64().unwrap() <= rows(&suite).len() as u64);
    project
        .cargo("locate list render")
        .exits(0)
        .says("Dot | Line | Box")
        .says("render::row_01");
    assert!(!project.path("ran").exists());
}

#[test]
fn list_shows_the_arguments_that_shape_the_rows() {
    let arguments = [
        "exclude(a = false, d = true)",
        "include(a = true, b = true, c = true)",
        "cover(3, b, c, d)",
        "rows_only",
    ];
    let source = format!(
        "#[locating_tests::locating_tests({})]
        fn check(a: bool, b: bool, c: bool, d: bool) {{ let _ = (a, b, c, d); }}",
        arguments.join(", ")
    );
    let project = Project::new("shaped");
    let listed = project
        .write("tests/shaped.rs", source)
        .cargo("locate list");
    arguments.into_iter().fold(listed.exits(0), Ran::says);
}

#[test]
fn optimize_pins_rows_and_notices_changes() {
    let project = sample::project("optimized", "");
    project.write(
        "tests/other.rs",
        sample::suite("")
            .replace("render", "erase")
            .replace("1, 2, 8", "1, 2"),
    );
    let before = rows(&listed(&project)).len();
    project.cargo("locate optimize --time 0.2").exits(0);
    let suite = listed(&project);
    assert!(suite["lock"] == "current" && rows(&suite).len() <= before);
    project.cargo("locate optimize --check").exits(0);
    let lock = project.read("locate.lock");
    project.cargo("locate optimize --time 0").exits(0);
    assert_eq!(project.read("locate.lock"), lock);

    project
        .edit("tests/draw.rs", "1, 2, 8", "1, 2, 4, 8")
        .cargo("test --test draw")
        .exits(0)
        .says("_4 ...");
    project
        .cargo("locate optimize --check")
        .exits(1)
        .says("passed over");
    project.cargo("locate optimize render --time 0").exits(0);
    project.cargo("locate optimize --check").exits(0);

    fs::remove_file(project.path("tests/other.rs")).unwrap();
    project
        .cargo("locate optimize --check")
        .exits(1)
        .says("erase");
    project.cargo("locate optimize --time 0").exits(0);
    assert!(!project.read("locate.lock").contains("erase"));
}

#[test]
fn a_lock_that_arrives_after_the_build_is_noticed_and_then_used() {
    let project = sample::project("arrived", "");
    project.cargo("test --test draw").exits(0);
    project.write("locate.lock", fixture().replace('\n', "\r\n"));
    project
        .cargo("locate diagnose")
        .says("touch `tests/draw.rs`");
    project
        .cargo("locate list")
        .exits(0)
        .says("touch `tests/draw.rs`");
    project
        .cargo("locate optimize --check")
        .exits(1)
        .says("touch `tests/draw.rs`");

    project.write("tests/draw.rs", project.read("tests/draw.rs"));
    project.cargo("test --test draw").exits(0).says("20 passed");
    project.cargo("locate optimize --check").exits(0);
    project
        .cargo("locate optimize --time 1")
        .exits(0)
        .says("down from 20");
    project
        .cargo("test --test draw")
        .exits(0)
        .omits("20 passed");
}

#[test]
fn a_damaged_lock_is_an_error_that_names_it() {
    let project = sample::project("bad-lock", "");
    let whole = fixture();
    let few_rows = whole
        .lines()
        .take(whole.lines().count() - 15)
        .chain(["]"])
        .collect::<Vec<_>>()
        .join("\n");
    let newer = whole.replace("version = 1", "version = 9");
    let utf16 = String::from_iter(whole.chars().flat_map(|c| [c, '\0']));
    let code_page = whole.replace("Box", "B\u{fffd}x");
    for (text, cause) in [
        (&whole[..whole.len() - 20], "is damaged"),
        (&few_rows, "no locating array"),
        (&newer, "update"),
        (&utf16, "not UTF-8"),
        (&code_page, "not UTF-8"),
    ] {
        project.write("locate.lock", text);
        project
            .cargo("test --test draw")
            .exits(101)
            .says("locate.lock")
            .says(cause);
        project
            .cargo("locate optimize --time 0")
            .exits(2)
            .says("locate.lock");
        assert_eq!(project.read("locate.lock"), text);
    }
}

#[test]
fn includes_and_covers_are_stored_and_every_combination_is_not() {
    let project = sample::project("required", "");
    let suite = |name: &str, arguments: &str| {
        let parameters = "#[values(1, 2, 3)] a: u8, b: bool, c: bool, d: bool, e: bool";
        format!(
            "#[locating_tests::locating_tests({arguments})]\n\
             fn {name}({parameters}) {{ let _ = (a, b, c, d, e); }}\n"
        )
    };
    let rules = "exclude(a = 1, b = true), cover(3, a, b, c), \
                 include(a = 3, b = true, c = true, d = false, e = true)";
    project.write(
        "tests/draw.rs",
        suite("render", rules) + &suite("whole", "t = 2"),
    );
    project.cargo("locate optimize --time 0.2").exits(0);
    let lock = project.read("locate.lock");
    assert!(
        lock.contains("version = 2") && lock.contains("\"2 1 1 0 1\""),
        "{lock}"
    );
    assert_eq!(listed(&project)["lock"], "current");

    project.edit("tests/draw.rs", "t = 2", "t = all");
    project.edit("tests/draw.rs", "cover(3, a, b, c)", "cover(3, a, d, e)");
    let check = project.cargo("locate optimize --check").exits(1);
    check.says("optimize render").says("optimize whole");
    let optimized = project.cargo("locate optimize --time 0").exits(0);
    optimized.says("whole: runs every combination");
    assert!(!project.read("locate.lock").contains("whole"));
    project.cargo("locate optimize --check").exits(0);
}
