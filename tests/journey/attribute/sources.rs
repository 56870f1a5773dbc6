//! Generic parameters, files and known failures, from the attribute to the report.

use crate::scratch::Project;

const GENERIC: &str = r#"
use locating_tests::locating_tests;

#[locating_tests(t = 1, include(T = f32, N = 0))]
fn copies<#[types(u8, u16, f32)] T, #[values(0, 1, 8)] const N: usize>(_a: bool, _b: bool) {
    assert!(size_of::<T>() != 4 || N != 0);
}
"#;

const FILES: &str = r#"
#[locating_tests::locating_tests]
fn reads(#[files("data/*.csv")] #[exclude("draft")] path: std::path::PathBuf, strict: bool) {
    assert!(!(strict && std::fs::read(path).unwrap().is_empty()));
}
"#;

const KNOWN: &str = r#"
#[locating_tests::locating_tests(known("tracker#7", says("too long"), len >= 256, T = u8))]
#[tokio::test]
async fn sends<#[types(u8, u16)] T>(
    #[values(1, 256, 4_096)] len: usize,
    _a: bool,
    _b: bool,
) -> Result<(), String> {
    if len >> (8 * size_of::<T>()) > 0 { Err("too long".into()) } else { Ok(()) }
}
"#;

#[test]
fn types_files_and_known_failures_reach_the_report() {
    let tokio =
        "tokio = { version = '1', features = ['macros', 'rt-multi-thread', 'test-util'] }\n";
    let project = Project::with_manifest("attribute-sources", tokio);
    project
        .write("tests/generic.rs", GENERIC)
        .write("tests/files.rs", FILES)
        .write("tests/known.rs", KNOWN)
        .write("data/full.csv", "a");

    let generic = project.cargo("locate test --test generic copies");
    generic.exits(1).says("T = f32, N = 0");

    project.cargo("test --test files").exits(0);
    project
        .write("data/draft.csv", "")
        .write("data/.hidden.csv", "");
    project.cargo("test --test files").exits(0);
    project.write("data/empty.csv", "");
    for command in ["test --test files", "locate test --test files"] {
        let stale = project.cargo(command).says("added: data/empty.csv");
        assert_ne!(stale.says("touch tests/files.rs").code, Some(0));
    }
    let rebuilt = project.write("tests/files.rs", FILES);
    let rebuilt = rebuilt.cargo("locate test --test files --format json");
    let causes = rebuilt.exits(1).suite("reads")["causes"].clone();
    assert_eq!(causes.as_array().unwrap().len(), 1);
    assert!(
        causes.to_string().contains("\"data/empty.csv\""),
        "{causes}"
    );
    // Cargo itself notices that a file has gone.
    std::fs::remove_file(project.path("data/empty.csv")).unwrap();
    project.cargo("test --test files").exits(0);

    project.cargo("test --test known").exits(0);
    project
        .cargo("locate optimize --test known --time 0")
        .exits(0);
    let listed = project.cargo("locate list --test known --format json");
    assert_eq!(listed.suite("sends")["lock"], "current");
    project.edit("tests/known.rs", "> 0 {", "> 99 {");
    let fixed = project.cargo("test --test known").exits(101);
    fixed.says("tracker#7").says("1 failed");
}
