//! `--lines`: from the values that fail to the code at fault.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::scratch::Project;

/// `pad` and `cut` each have a bug that gives a wrong result, and `Meter::fill` one that panics.
const LIBRARY: &str = r#"
pub fn cell(text: &str, width: usize, right: bool, dots: bool) -> String {
    let mut text = text.to_owned();
    if text.len() > width {
        text = cut(&text, width, dots);
    }
    pad(text, width, right)
}

fn cut(text: &str, width: usize, dots: bool) -> String {
    if dots {
        return format!("{}...", &text[..width - 2]); // <b>cut</b>
    }
    text[..width].to_owned()
}

fn pad(mut text: String, width: usize, right: bool) -> String {
    while text.len() < width {
        if right {
            text.insert_str(0, "  "); // pad
        } else {
            text.push(' ');
        }
    }
    text
}

pub struct Meter<T>(pub T);

impl<T: Into<u32> + Copy> Meter<T> {
    pub fn fill(&self, is_framed: bool) -> u32 {
        let frame = || if is_framed { 2 } else { 0 };
        let room = self.0.into() - frame(); // fill
        room * 8
    }
}
"#;

const CELLS: &str = r#"
use locating_tests::locating_tests;

fn is_as_wide(text: &str, width: usize) {
    assert_eq!(text.len(), width);
}

#[locating_tests]
fn cells(#[values("abc", "abcdefghijklm")] text: &str, #[values(4, 6, 8)] width: usize, right: bool, dots: bool, #[values(9, 1)] size: u8, framed: bool) {
    lines_found::Meter(size).fill(framed);
    is_as_wide(&lines_found::cell(text, width, right, dots), width);
}
"#;

fn line_of(mark: &str) -> usize {
    LIBRARY.lines().position(|it| it.ends_with(mark)).unwrap() + 1
}

/// The suspects of the symptom whose message has `text`.
fn suspects<'a>(suite: &'a Value, text: &str) -> &'a [Value] {
    let mut symptoms = suite["symptoms"].as_array().unwrap().iter();
    let symptom = symptoms.find(|it| it["message"].as_str().unwrap().contains(text));
    symptom.unwrap()["suspects"].as_array().unwrap()
}

fn has_profile(dir: &Path) -> bool {
    let mut paths = fs::read_dir(dir).unwrap().map(|it| it.unwrap().path());
    paths.any(|it| {
        it.extension().is_some_and(|it| it == "profraw") || it.is_dir() && has_profile(&it)
    })
}

#[test]
fn each_bug_is_found_and_every_format_shows_it() {
    let project = Project::new("lines_found");
    project.write("src/lib.rs", LIBRARY);
    project.write("tests/cells.rs", CELLS);
    let plain = project.cargo("locate test --time 600").exits(1);
    plain.says("add `--lines`").omits("look first at");

    let ran = project.cargo("locate diagnose --lines --time 600 --format json");
    let suite = ran.exits(1).suite("cells");
    let first = &suspects(&suite, "overflow")[0];
    assert_eq!(first["function"], "Meter::fill");
    assert_eq!(first["file"], "src/lib.rs");
    let fill = line_of("// fill");
    assert_eq!(first["lines"], json!([fill - 1, fill, fill + 1]));
    assert_eq!(first["why"], "this comes shortly before the panic");
    // Two bugs fail the one assertion, whose own function is no better a lead for that.
    let others = suspects(&suite, "left == right");
    for (function, mark) in [("cut", "cut</b>"), ("pad", "// pad")] {
        let found = others[..2].iter().find(|it| it["function"] == function);
        let lines = found.unwrap_or_else(|| panic!("{others:#?}"))["lines"].as_array();
        assert!(
            lines.unwrap()[..2].contains(&line_of(mark).into()),
            "{others:#?}"
        );
    }
    assert!(
        others
            .iter()
            .all(|it| !it["function"].to_string().contains("cells"))
    );
    assert!(!has_profile(&project.path("")));

    let again = project.cargo("locate diagnose").exits(1);
    let place = format!("src/lib.rs:{} in `pad`", line_of("// pad"));
    let again = again
        .says(&place)
        .says("let room = self.0.into() - frame();");
    again
        .says("leads, not proof")
        .omits("--lines")
        .omits("stale");
    let github = project.cargo("locate diagnose --format github").exits(1);
    github.says(&format!(
        "::notice file=src/lib.rs,line={},",
        line_of("// pad")
    ));
    let page = project.cargo("locate diagnose --format html").exits(1);
    page.says("&lt;b&gt;cut&lt;/b&gt;").omits("<b>cut");
    project.cargo("test --no-run").exits(0).omits("Compiling");

    // What was found says nothing of code that has changed since.
    project.edit("src/lib.rs", "pub fn cell", "\npub fn cell");
    project.cargo("locate diagnose").omits("look first at");
    project.cargo("locate test").exits(1).omits("look first at");
}

#[test]
fn the_build_has_the_users_settings_and_the_chosen_dependency() {
    let extra = "semver = '1'\n[features]\nloose = []\n[lints.rust]\nunexpected_cfgs = 'allow'";
    let project = Project::with_manifest("lines_settings", extra);
    project.write(
        "tests/versions.rs",
        r#"
#[locating_tests::locating_tests]
fn parses(#[values("1", "01")] major: &str, #[values("", "-rc", "+x")] end: &str) {
    if cfg!(feature = "loose") && !cfg!(debug_assertions) {
        semver::Version::parse(&format!("{major}.0.0{end}")).unwrap();
    }
}"#,
    );
    let test = "locate test --test versions --features loose --time 600 \
                --config profile.dev.package.lines_settings.debug-assertions=false";
    let run = |flags: &str| project.cargo(&format!("{test} {flags}")).exits(1);
    run("--lines").says("`--lines-in PACKAGE`");
    run("--lines-in semverr").says("because `semverr` is no dependency");
    let suite = run("--lines-in semver --format json").suite("parses");
    let suspects = suspects(&suite, "leading zero");
    let is_parser = |it: &Value| it["function"] == "parse::numeric_identifier";
    assert!(suspects[..3].iter().any(is_parser), "{suspects:#?}");
}

#[test]
fn where_it_cannot_work_it_says_why_and_the_diagnosis_stands() {
    let project = Project::new("lines_refused");
    project.write(
        "tests/odd.rs",
        r#"
use locating_tests::locating_tests;

fn is_measured() -> bool {
    std::env::current_exe().unwrap().to_string_lossy().contains("locate-lines")
}

#[locating_tests]
fn shy(a: bool, b: bool, c: bool) {
    assert!(!(a && b) || is_measured());
}

#[locating_tests]
fn always(a: bool, b: bool, c: bool) {
    panic!("{a} {b} {c}");
}

#[locating_tests]
fn garbled(a: bool, b: bool, c: bool) {
    if is_measured() {
        let profile = std::path::PathBuf::from(std::env::var_os("LLVM_PROFILE_FILE").unwrap());
        std::fs::write(profile.with_file_name("other.profraw"), b"\x81rforpl\xff\xff").unwrap();
    }
    assert!(!(a && b));
}"#,
    );
    project.write(
        "tests/abort.rs",
        "#[locating_tests::locating_tests]
         fn aborts(a: bool, b: bool, c: bool) { if a && b { std::process::abort() } }",
    );
    let ran = project
        .cargo("locate test --lines --time 600 --format json")
        .exits(1);
    for (name, why) in [
        ("shy", "a combination that had failed passed"),
        ("always", "no run has passed"),
        ("garbled", "coverage cannot be read"),
        ("aborts", "its process aborts"),
    ] {
        let suite = ran.suite(name);
        assert!(suite["warnings"].to_string().contains(why), "{suite:#}");
        assert_eq!(suite["symptoms"][0]["suspects"], json!([]));
    }
    let warning = |line: &str, variables: &[(&str, &str)]| {
        let ran = project.cargo_with(&format!("locate {line} --lines --format json"), variables);
        let suite = ran.exits(1).suite("shy");
        assert_eq!(suite["verdict"], "confirmed");
        suite["warnings"].to_string()
    };
    assert!(warning("diagnose shy", &[("CARGO_LLVM_COV", "1")]).contains("cargo-llvm-cov"));
    assert!(warning("diagnose shy --max-time 0", &[]).contains("the time was up"));
    // A file is in the way of the records.
    let unrecorded = [("LOCATE_DIR", "Cargo.toml/records")];
    let test = "locate test --test odd --lines";
    project.cargo_with(test, &unrecorded).exits(1);
    assert!(!project.path("suspects-1.json").exists());
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;

        // It says what rustc does for a target that has no coverage runtime.
        let script = "#!/bin/sh
            case \"$*\" in *-Cinstrument-coverage*)
                echo 'error[E0463]: can'\\''t find crate for `profiler_builtins`' >&2; exit 1
            esac
            exec \"$@\"";
        let wrapper = project.write("wrapper", script).path("wrapper");
        fs::set_permissions(&wrapper, fs::Permissions::from_mode(0o755)).unwrap();
        project.edit("tests/odd.rs", "fn shy", "\nfn shy");
        let variables = [("RUSTC_WRAPPER", wrapper.to_str().unwrap())];
        assert!(warning("test --test odd shy", &variables).contains("no coverage runtime"));
    }
    assert!(!has_profile(&project.path("")));
    project.cargo("locate test --lines --no-confirm").exits(2);
}
