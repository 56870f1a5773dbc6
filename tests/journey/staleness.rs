//! Records of code that has since changed, or gone.

use std::fs;
use std::time::{Duration, SystemTime};

use crate::sample::{self, FAILS};
use crate::scratch::{self, Project};

const JSON: &str = "locate diagnose --format json";

#[test]
fn a_change_to_any_input_makes_a_pass_stale_until_the_next_run() {
    edit_each_input("stale-pass", &[]);
}

#[test]
fn the_same_holds_in_cargo_s_new_layout_and_a_rerun_gets_its_compiler_flags() {
    let target = scratch::target_dir().with_file_name("journey-new-layout");
    // Each of these has every dependency compiled again, so they share a test.
    let variables = [
        ("RUSTFLAGS", "--cfg fast"),
        ("RUSTC_BOOTSTRAP", "1"),
        ("CARGO_UNSTABLE_BUILD_DIR_NEW_LAYOUT", "true"),
        ("CARGO_TARGET_DIR", target.to_str().unwrap()),
    ];
    let project = edit_each_input("stale-new-layout", &variables);

    project.write("tests/draw.rs", sample::suite(FAILS));
    let test = "test --test draw --features fancy";
    project.cargo_with(test, &variables).exits(101);
    project.cargo_with(JSON, &variables).omits("RUSTFLAGS");
    let without_flags = project.cargo_with(JSON, &variables[1..]);
    without_flags.says("RUSTFLAGS set to `--cfg fast`");
}

fn edit_each_input(name: &str, variables: &[(&str, &str)]) -> Project {
    let manifest = format!(
        "\n[dependencies]\nrenamed = {{ package = '{name}-inner', path = 'inner' }}\n[features]\nfancy = []\n"
    );
    let project = Project::with_manifest(name, &manifest);
    let watch = r#"fn main() { for path in ["data.txt", "assets"] { println!("cargo::rerun-if-changed={path}") } }"#;
    project
        .write(
            "inner/Cargo.toml",
            format!("[package]\nname = '{name}-inner'\nedition = '2024'\n"),
        )
        .write(
            "inner/src/lib.rs",
            "pub const TEXT: &str = include_str!(\"text.txt\");",
        )
        .write("inner/src/text.txt", "")
        // This script asks Cargo to watch nothing, so Cargo watches its whole package.
        .write(
            "inner/build.rs",
            r#"fn main() { std::fs::read("table.csv").unwrap(); }"#,
        )
        .write("inner/table.csv", "")
        .write("build.rs", watch)
        .write("data.txt", "")
        .write("assets/deep/a.txt", "a")
        .write("assets/b.txt", "b")
        .write("src/lib.rs", "mod part;")
        .write("src/part.rs", "")
        .write("src/main.rs", "fn main() {}")
        .write("tests/draw.rs", sample::suite(""));
    let cargo = |line: &str| project.cargo_with(line, variables);
    let run_and_check = || {
        cargo("test --test draw --features fancy").exits(0);
        cargo(JSON).exits(0)
    };
    run_and_check().says("--test draw --features fancy -- ");
    project
        .write("README.md", "no source")
        .write("tests/other.rs", "")
        .write("inner/report.html", "");
    cargo(JSON).exits(0);

    for file in [
        "Cargo.toml",
        "inner/table.csv",
        "src/main.rs",
        "inner/src/text.txt",
        "assets/deep/a.txt",
        "src/part.rs",
        "tests/draw.rs",
    ] {
        project.write(file, project.read(file) + "\n");
        let report = cargo(JSON).exits(3).says(&format!(
            "{}` has changed",
            file.rsplit('/').next().unwrap()
        ));
        assert_eq!(report.suite("render")["stale"], true, "{file}");
        run_and_check();
    }
    if !variables.is_empty() {
        return project;
    }
    fs::remove_file(project.path("assets/b.txt")).unwrap();
    cargo(JSON).exits(3).says("a build script watches");
    run_and_check();

    project.write(".cargo/config.toml", "");
    cargo(JSON).exits(3).says("config.toml` has changed");
    run_and_check();

    let include = "include = ['a.toml', { path = '../b.toml', optional = true }]";
    project
        .write(".cargo/config.toml", include)
        .write(".cargo/a.toml", "include = ['deep/c.toml']")
        .write(".cargo/deep/c.toml", "");
    for file in [".cargo/deep/c.toml", "b.toml"] {
        run_and_check();
        project.write(file, "[env]\nMODE = 'bad'");
        let name = file.rsplit('/').next().unwrap();
        cargo(JSON).exits(3).says(&format!("{name}` has changed"));
    }
    run_and_check();
    fs::remove_file(project.path(".cargo/config.toml")).unwrap();
    cargo(JSON).exits(3).says("`.cargo` has changed");
    run_and_check();

    // Building the library alone does not bring the tests up to date.
    project.write("data.txt", "new");
    cargo("build --lib --features fancy").exits(0);
    cargo(JSON).exits(3).says("`data.txt` has changed");

    let file = fs::File::options()
        .write(true)
        .open(project.path("src/part.rs"))
        .unwrap();
    file.set_modified(SystemTime::now() + Duration::from_secs(3600))
        .unwrap();
    run_and_check();
    project
}

#[test]
fn an_edit_while_the_rows_run_makes_them_stale() {
    // One early row makes the edit, so that later rows start after it.
    let body = r#"if std::thread::current().name().unwrap().contains("row_01") {
        std::fs::write("src/lib.rs", "// edited").unwrap();
        std::thread::sleep(std::time::Duration::from_millis(50));
    }"#;
    let project = sample::project("edited-meanwhile", body);
    for line in [
        "locate test --test draw -- --test-threads 2",
        "locate diagnose",
    ] {
        project
            .cargo(line)
            .exits(3)
            .says("`src/lib.rs` has changed");
    }
}

#[test]
fn a_new_build_script_or_a_deleted_binary_makes_a_pass_stale() {
    let project = Project::new("new-script");
    // `cargo clean -p` goes by the names of targets, so no other project may have this one.
    project.write("tests/to_clean.rs", sample::suite(""));
    project.cargo("test --test to_clean").exits(0);
    project.write("build.rs", "fn main() {}");
    project.cargo(JSON).exits(3).says("`build.rs` has changed");

    project.cargo("test --test to_clean").exits(0);
    project.cargo(JSON).exits(0);
    // Cargo's list of the sources goes too, so an edit could no longer be seen.
    project.cargo("clean -p new-script").exits(0);
    project.cargo(JSON).exits(3).says("binary has been deleted");
}

#[test]
fn a_stale_failure_keeps_its_verdict() {
    let project = sample::project("stale-failure", FAILS);
    project.cargo("test --test draw").exits(101);
    project.edit("tests/draw.rs", "ink", "paint");
    let suite = project.cargo(JSON).exits(1).suite("render");
    assert_eq!(
        (&suite["verdict"], &suite["stale"]),
        (&"located".into(), &true.into())
    );
    assert_eq!(suite["warnings"].as_array().unwrap().len(), 1, "{suite}");

    // A stale record of another command gives way to the tests, but not in silence.
    project.write("m.txt", "size: 1, 2");
    project
        .cargo("locate run --model m.txt -- cargo --version")
        .exits(0);
    project.write("m.txt", "size: 1, 2, 3");
    project.cargo(JSON).says("a record of `m` is set aside");
}

#[test]
fn renamed_deleted_and_ignored_suites_leave_no_ghosts() {
    let project = sample::project("ghosts", FAILS);
    project.write(
        "tests/deleted.rs",
        sample::suite(FAILS).replace("render", "erase"),
    );
    project.write(
        "tests/ignored.rs",
        sample::suite(FAILS).replace("render", "blur"),
    );
    project.cargo("test --tests --no-fail-fast").exits(101);
    project
        .cargo("locate diagnose")
        .exits(1)
        .says("render")
        .says("erase")
        .says("blur");

    project.write(
        "tests/draw.rs",
        sample::suite("// was render").replace("fn render", "fn paint"),
    );
    project.edit("tests/ignored.rs", "fn blur", "#[ignore] fn blur");
    fs::remove_file(project.path("tests/deleted.rs")).unwrap();
    project.cargo("test --tests").exits(0);
    let report = project.cargo(JSON).exits(0).json();
    assert_eq!(
        report["suites"]
            .as_array()
            .unwrap()
            .iter()
            .map(|suite| &suite["name"])
            .collect::<Vec<_>>(),
        ["paint"]
    );
    let notes = report["notes"].to_string();
    for name in ["`render`", "`erase`", "`blur`"] {
        assert!(notes.contains(name), "{notes}");
    }

    project
        .cargo("locate test --tests -- --ignored")
        .exits(1)
        .says("filled = true");
    project.cargo("locate test --tests").exits(0);
}

#[test]
fn a_whole_run_is_fresh_until_its_binary_is_built_again() {
    let body = r#"option_env!("MODE"); assert!(std::env::var("BREAK").is_err());"#;
    let project = sample::project("built-again", body);
    project.write(
        "tests/blend.rs",
        sample::suite("").replace("render", "blend"),
    );
    project
        .cargo_with("test --tests", &[("BREAK", "1")])
        .exits(101);
    // The rows of `blend` run just before those whose outcomes change.
    project.cargo("test --tests").exits(0);
    project.cargo(JSON).exits(0);

    project
        .cargo_with("test --no-run", &[("MODE", "fast")])
        .exits(0);
    project.cargo(JSON).exits(3).says("built again");
}
