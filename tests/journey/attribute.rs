//! The attribute among other crates, lints and files.

mod editor;
mod forms;
mod language_server;
mod other_macros;
mod sources;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::scratch::{CHECKOUT, Project, Ran};

/// The outcome that the harness printed for each test, in the words of a report.
fn outcomes(ran: &Ran) -> BTreeMap<String, &'static str> {
    let outcome = |line: &str| {
        let (test, result) = line.strip_prefix("test ")?.split_once(" ... ")?;
        let outcome = match result {
            "ok" => "passed",
            "FAILED" => "failed",
            _ => "not_run",
        };
        Some((test.trim_end_matches(" - should panic").to_owned(), outcome))
    };
    ran.stdout.lines().filter_map(outcome).collect()
}

/// Adds the package `wrappers`, which has a few test macros.
fn with_wrappers(project: &Project) -> &Project {
    let manifest = "[package]\nname = 'wrappers'\nedition = '2024'\n[lib]\nproc-macro = true\n";
    project
        .write("wrappers/Cargo.toml", manifest)
        .write("wrappers/src/lib.rs", include_str!("attribute/wrappers.rs"))
}

#[test]
fn rows_run_once_and_records_agree_with_the_harness() {
    let project = Project::with_manifest(
        "attribute-harness",
        r#"pretty_assertions = "1"
wrappers = { path = "wrappers" }
serial_test = { version = "4", default-features = false, features = ["async"] }
test-log = { version = "0.2", default-features = false }
tokio = { version = "1", features = ["macros", "rt-multi-thread", "test-util"] }
"#,
    );
    with_wrappers(&project).write("tests/harness.rs", include_str!("attribute/harness.rs"));
    let ran = project
        .cargo("test --test harness")
        .exits(101)
        .says("running 48 tests");
    let outcomes = outcomes(
        &ran.omits("tests/harness.rs` generated")
            .omits("\"harness\") generated"),
    );
    for (test, &outcome) in &outcomes {
        let expected = match test {
            _ if test.starts_with("ignored") => "not_run",
            _ if test.ends_with("::row_01_false") => "passed",
            _ => "failed",
        };
        assert_eq!(outcome, expected, "{test}");
    }

    let log = project.read("runs.log");
    let mut runs: Vec<&str> = log.lines().collect();
    runs.sort_unstable();
    let expected = outcomes.keys().filter(|test| !test.starts_with("ignored"));
    assert_eq!(runs, expected.collect::<Vec<_>>());

    let report = project
        .cargo("locate diagnose --format json")
        .exits(1)
        .json();
    let suites = report["suites"].as_array().unwrap();
    let rows: Vec<&Value> = suites
        .iter()
        .flat_map(|suite| suite["rows"].as_array().unwrap())
        .collect();
    assert!(rows.len() >= runs.len());
    for row in rows {
        assert_eq!(
            row["outcome"],
            outcomes[row["test"].as_str().unwrap()],
            "{row}"
        );
    }

    let skipped = "#[locating_tests::locating_tests]\n#[wrappers::skip]\nfn skipped(_: bool) {}";
    project.write("tests/skipped.rs", skipped);
    let report = project.cargo("locate test --test skipped --no-confirm");
    report.exits(3).says("2 passed").says("2 rows did not run");

    let serial_first =
        "#[serial_test::serial]\n#[locating_tests::locating_tests]\nfn first(_flag: bool) {}";
    project.write("tests/order.rs", serial_first);
    let refused = project.cargo("test --test order").exits(101);
    refused
        .says("put `#[locating_tests]` first")
        .says("1 previous error");
}

#[test]
fn is_silent_under_strict_lints_in_every_edition() {
    let project = Project::empty();
    let package = |name: &str, edition: &str, extra: &str| {
        let manifest = format!(
            "[package]\nname = \"attribute-{name}\"\nedition = \"{edition}\"\n\n[lib]\ndoctest = false\n\n\
             [dependencies]\nrenamed = {{ package = \"locating-tests\", path = '{CHECKOUT}' }}\n{extra}"
        );
        project.write(&format!("{name}/Cargo.toml"), manifest);
    };
    package("facade", "2024", "");
    project.write("facade/src/lib.rs", "pub use renamed as testing;\n");
    for edition in ["2018", "2021", "2024"] {
        let name = format!("e{edition}");
        package(
            &name,
            edition,
            "facade = { package = \"attribute-facade\", path = \"../facade\" }\n",
        );
        project.write(
            &format!("{name}/src/lib.rs"),
            include_str!("attribute/strict.rs"),
        );
    }
    project.write(
        "Cargo.toml",
        "[workspace]\nmembers = [\"e2*\"]\nresolver = \"3\"\n",
    );

    project
        .cargo("clippy --all-targets -- -D warnings")
        .exits(0);
    let ran = project.cargo("test").exits(0);
    assert_eq!(ran.stdout.matches("test lint_levels::row_").count(), 3 * 4);
}

#[test]
fn a_wrong_look_up_does_not_compile() {
    let project = Project::with_manifest(
        "attribute-wrong",
        "attribute-rewrite = { path = \"rewrite\" }\n",
    );
    project.write(
        "rewrite/Cargo.toml",
        "[package]\nname = \"attribute-rewrite\"\nedition = \"2024\"\n\n[lib]\nproc-macro = true\n",
    );
    project.write(
        "rewrite/src/lib.rs",
        "use proc_macro::TokenStream;
         #[proc_macro_attribute]
         pub fn replace(with: TokenStream, _: TokenStream) -> TokenStream { with }
         #[proc_macro]
         pub fn namesake(_: TokenStream) -> TokenStream { \"enum Mode { A, B }\".parse().unwrap() }",
    );
    let cases = [
        (
            "#[attribute_rewrite::replace(enum Mode { A, B, C })] enum Mode { A, B }",
            "UnreadVariant(&Mode::C)` not covered",
        ),
        (
            "enum Mode { Held(Option<Inner>) }
             #[attribute_rewrite::replace(enum Inner { A, B })] enum Inner { A }",
            "the source did not show this variant: use #[values(…)]",
        ),
        (
            "#[attribute_rewrite::replace(enum Mode { A })] enum Mode { A, B }",
            "named `B` found for enum `Mode`",
        ),
        (
            "mod other { pub enum Mode { A } } use other::*; attribute_rewrite::namesake!();",
            "Mode",
        ),
    ];
    for (definitions, error) in cases {
        let suite = "#[locating_tests::locating_tests]\nfn suite(_mode: Mode) {}\n";
        project.write("tests/wrong.rs", format!("{suite}{definitions}"));
        let refused = project.cargo("test --test wrong").exits(101);
        refused
            .says(error)
            .says("wrong.rs:2:17")
            .says("1 previous error");
    }

    let suites = "
        #[attribute_rewrite::replace(const ARRAY: [u8; 3] = [1, 2, 3];)] const ARRAY: [u8; 2] = [1, 2];
        #[attribute_rewrite::replace(const SLICE: &[u8] = &[1];)] const SLICE: &[u8] = &[1, 2];
        #[attribute_rewrite::replace(const END: u8 = 3;)] const END: u8 = 2;
        #[attribute_rewrite::replace(#[derive(Default)] struct Options { a: bool, b: u8, c: bool })]
        #[derive(Default)] struct Options { a: bool, b: u8 }
        #[attribute_rewrite::replace(struct Flags { a: bool, d: bool })] struct Flags { a: bool }

        #[locating_tests::locating_tests]
        fn constants(#[each(ARRAY)] _a: u8, #[each(SLICE)] _b: u8, #[each(0..=END)] _c: u8) {}
        #[locating_tests::locating_tests]
        fn structs(_options: Options, _flags: Flags) {}";
    project
        .write("tests/wrong.rs", suites)
        .cargo("test --test wrong")
        .exits(101)
        .says("does not have the elements that its source shows")
        .says("wrong.rs:12:30")
        .says("missing field `d`")
        .says("5 previous errors");
}

#[test]
fn labels_are_as_written_and_warnings_fail_no_build() {
    let project = Project::new("attribute-labels");
    let gated: String = (0..200)
        .map(|n| format!("#[cfg(feature = \"f{n}\")] {n}, "))
        .collect();
    let features: String = (0..200).map(|n| format!("f{n} = []\n")).collect();
    project.edit(
        "Cargo.toml",
        "[workspace]\n",
        &format!("[workspace]\n[features]\n{features}"),
    );
    let source = format!(
        r#"#![forbid(warnings)]
#[locating_tests::locating_tests(t = 1, exclude(r#type = 1<<4))]
fn labels(
    #[values(1<<4, 1 << 5, - 1, Vec::<u8>::new().len(), |x: u8| x, "two
	lines", /* why */ vec![
        'a',
        'b',
    ]
    .len())]
    r#type: impl Sized,
    #[values({gated})] _: u8,
) {{
    drop(r#type);
}}
"#
    );
    project.write("tests/labels.rs", source.replace('\n', "\r\n"));
    // The second run compiles nothing, and still shows the warning.
    for _ in 0..2 {
        let ran = project
            .cargo("test --test labels --features f7,f199")
            .exits(0);
        ran.says("warning: the exclusions leave no row with `type = 1<<4`")
            .says("labels.rs:2:1");
    }
    let labels = [
        "1<<4",
        "1 << 5",
        "- 1",
        "Vec::<u8>::new().len()",
        "|x: u8| x",
        r#""two\n\tlines""#,
        "vec!['a', 'b'].len()",
    ];
    assert_eq!(
        project
            .cargo("locate diagnose --format json")
            .suite("labels")["parameters"],
        json!([{ "name": "type", "values": labels }, { "name": "p2", "values": ["7", "199"] }])
    );
}

#[test]
fn the_lock_file_pins_rows() {
    let lock = |values: &str, rows: &str| {
        format!(
            "version = 1\n[[suite]]\nname = \"pinned\"\nfile = \"tests/pinned.rs\"\nstrength = 1\n\
             parameters = [{{ name = \"_size\", values = {values} }}]\nrows = {rows}\n"
        )
    };
    let project = Project::new("attribute-lock");
    let suite =
        "#[locating_tests::locating_tests(t = 1)]\nfn pinned(#[values(5, 6)] _size: u8) {}\n";
    project.write("tests/pinned.rs", suite);
    let test_with = |text: &str| {
        project
            .write("locate.lock", text)
            .cargo("test --test pinned")
    };

    test_with(&lock(r#"["5", "6"]"#, r#"["1", "0"]"#))
        .exits(0)
        .says("row_01_6");
    test_with(&lock(r#"["5", "7"]"#, r#"["1", "0"]"#))
        .exits(0)
        .says("row_01_5");
    let too_few = test_with(&lock(r#"["5", "6"]"#, r#"["1"]"#));
    too_few
        .exits(101)
        .says("locate.lock` is damaged")
        .says("1 previous error");
    test_with("<<<<<<< HEAD\n")
        .exits(101)
        .says("locate.lock` is damaged at line 1");
}

#[test]
fn an_example_in_documentation_compiles() {
    let project = Project::new("attribute-documented");
    let suite =
        "//! enum Mode { A }\n//! #[locating_tests::locating_tests] fn shown(_mode: Mode) {}\n";
    let source = format!("//! ```\n{suite}//! ```\n//! ```standalone_crate\n{suite}//! ```\n");
    let ran = project
        .write("src/lib.rs", source)
        .cargo("test --doc")
        .exits(0);
    assert_eq!(ran.stdout.matches(") ... ok").count(), 2);
}

/// Source from standard input has no local file.
#[test]
fn with_no_source_file_there_is_no_error_and_no_false_pass() {
    let project = Project::new("attribute-editor");
    let built = project
        .cargo("test --no-run --message-format=json")
        .exits(0);
    let messages = built
        .stdout
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    let files: Vec<Value> = messages
        .filter_map(|message| message["filenames"].as_array().cloned())
        .flatten()
        .collect();
    let files = files.iter().map(|file| Path::new(file.as_str().unwrap()));

    let compile = |body: &str| {
        let source = format!(
            "#[derive(Debug)] pub enum Mode {{ A }}
             #[locating_tests::locating_tests] fn unread(mode: Mode, #[values(1)] size: u8) {{ {body} }}
             #[locating_tests::locating_tests] fn plain(_flag: bool) {{}}"
        );
        project.write("input.rs", source);
        let mut rustc = Command::new("rustc");
        rustc
            .args(["-", "--test", "--edition=2024", "-o"])
            .arg(project.path("editor.exe"));
        for file in files.clone() {
            rustc.arg("-L").arg(file.parent().unwrap());
            if file
                .file_name()
                .unwrap()
                .to_string_lossy()
                .starts_with("liblocating_tests")
            {
                rustc.arg(format!("--extern=locating_tests={}", file.display()));
            }
        }
        Ran::from(rustc.stdin(fs::File::open(project.path("input.rs")).unwrap()))
    };
    compile("mode.absent(size);")
        .exits(1)
        .says("no method named `absent`");
    compile("println!(\"{mode:?} {size}\");")
        .exits(0)
        .omits("warning");
    let mut tests = Command::new(project.path("editor.exe"));
    let ran = Ran::from(tests.env("LOCATE_DIR", project.path("records")));
    ran.says("2 passed; 1 failed")
        .says("did not say which file");
}
