//! The promises to users of earlier releases: what they stored still opens, their tests still compile,
//! their test binaries can still be diagnosed, and their scripts still find each JSON field.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::prerequisites::skip;
use crate::sample::{self, faults};
use crate::scratch::{CHECKOUT, Project, Ran};

/// The released commit. `.ci/semver` reads it from this line.
const RELEASE: &str = "20e4e3dc1134b805e1808571afa959f706b4fd0e";
/// The commit of the release after it.
const SECOND_RELEASE: &str = "4657a62a4759d60169b5e5b6ed61d372e17283d6";

/// Its files, from the folder of the first release's.
const SECOND: &str = "../release-4657a62";

fn stored(name: &str) -> PathBuf {
    Path::new(CHECKOUT)
        .join("tests/fixtures/release-0.1")
        .join(name)
}

fn read(name: &str) -> String {
    fs::read_to_string(stored(name)).unwrap()
}

/// Fields that hold advice, which may improve. Only their type is promised.
const ADVICE: [&str; 6] = [
    "examples",
    "command",
    "warnings",
    "next_rows",
    "passed_without",
    "failed",
];

/// Checks that today's JSON has every field of the `released` JSON, with the same value.
#[track_caller]
fn assert_keeps(released: &Value, today: &Value, path: &str) {
    match (released, today) {
        _ if ADVICE
            .iter()
            .any(|name| path.ends_with(&format!(".{name}"))) =>
        {
            assert_eq!(
                std::mem::discriminant(released),
                std::mem::discriminant(today),
                "{path}"
            );
        }
        (Value::Object(fields), Value::Object(now)) => {
            for (name, value) in fields {
                let path = format!("{path}.{name}");
                let kept = now.get(name).unwrap_or_else(|| panic!("{path} is gone"));
                assert_keeps(value, kept, &path);
            }
        }
        (Value::Array(items), Value::Array(now)) if items.len() == now.len() => {
            for (index, (item, kept)) in items.iter().zip(now).enumerate() {
                assert_keeps(item, kept, &format!("{path}[{index}]"));
            }
        }
        _ => assert_eq!(released, today, "{path}"),
    }
}

#[track_caller]
fn assert_prints(ran: &Ran, released: &str) {
    let json: Value = serde_json::from_str(&read(released)).unwrap();
    assert_keeps(&json, &ran.json(), released);
}

#[test]
fn its_records_give_the_same_report() {
    let mut diagnose = Project::empty().command(&["locate", "diagnose", "--format", "json"]);
    diagnose
        .args(["--results", "records"])
        .current_dir(stored(""));
    assert_prints(&Ran::from(&mut diagnose).exits(1), "report.json");
}

/// These hold `follow-ups.bin` and both kinds of journal in version 1, and `ingredients.txt`.
#[test]
fn the_second_release_s_records_give_the_same_report() {
    let project = Project::empty();
    let diagnose = |results: &Path| {
        let mut diagnose = project.command(&["locate", "diagnose", "--format", "json"]);
        Ran::from(diagnose.arg("--results").arg(results)).exits(1)
    };
    let records = stored(SECOND).join("records");
    let whole = diagnose(&records);
    assert_prints(&whole, &format!("{SECOND}/report.json"));
    whole.omits("cannot read").says("choose one codec");

    // Only the ingredients tell these two shards apart.
    for shard in ["1", "2"] {
        for file in sample::files(&records) {
            let name = file.strip_prefix(&records).unwrap().to_str().unwrap();
            let mut bytes = fs::read(&file).unwrap();
            if shard == "2" && name.ends_with("ingredients.txt") {
                let text = String::from_utf8(bytes).unwrap();
                bytes = text.replace("compilers\t", "compilers\t9").into();
            }
            project.write(&format!("shards/{shard}/{name}"), bytes);
        }
    }
    diagnose(Path::new("shards")).says("different compilers");
}

#[test]
fn its_model_and_table_give_the_same_report() {
    let project = Project::empty();
    for name in ["model.toml", "runs.csv"] {
        project.write(name, read(name));
    }
    project
        .cargo("locate verify runs.csv --model model.toml")
        .exits(0);
    let ran = project.cargo("locate diagnose --table runs.csv --model model.toml --format json");
    assert_prints(&ran.exits(1), "table-report.json");
}

#[test]
fn its_tests_compile_and_its_lock_pins_the_same_rows() {
    for (package, folder) in [("uploader", "."), ("packer", SECOND)] {
        let project = Project::new(package);
        let lock = read(&format!("{folder}/locate.lock"));
        project.write("tests/suites.rs", read(&format!("{folder}/suites.rs")));
        project.write("locate.lock", &lock);
        let listed = project.cargo("locate list --format json").exits(0);
        assert_prints(&listed, &format!("{folder}/list.json"));
        project.cargo("locate optimize --check").exits(0);
        assert_eq!(project.read("locate.lock"), lock);
    }
}

#[test]
fn a_test_binary_built_by_the_first_release_is_confirmed() {
    confirm_a_binary_built_by(RELEASE, "a process of its own");
}

#[test]
fn a_test_binary_built_by_the_second_release_is_confirmed() {
    confirm_a_binary_built_by(SECOND_RELEASE, "proved");
}

fn confirm_a_binary_built_by(commit: &str, expected: &str) {
    let Some(release) = released_tree(commit) else {
        let missing = format!("git, and commit {commit} in this clone");
        return skip(&missing, "in a shallow clone, run `git fetch --unshallow`");
    };
    let project = Project::new(&format!("uploader-{}", &commit[..7]));
    project.edit("Cargo.toml", CHECKOUT, release.to_str().unwrap());
    project.write("Cargo.lock", fs::read(release.join("Cargo.lock")).unwrap());
    project.write("tests/suites.rs", read("suites.rs"));

    project.cargo("test --test suites").exits(101);
    for line in ["diagnose --confirm", "test"] {
        let ran = project
            .cargo(&format!("locate {line} --format json"))
            .exits(1)
            .says(expected);
        let (upload, parse) = (ran.suite("upload"), ran.suite("parse"));
        assert_eq!(
            [&upload["verdict"], &parse["verdict"]],
            ["confirmed"; 2],
            "{line}"
        );
        assert_eq!(
            faults(&upload),
            [json!({ "codec": "Plain", "resume": "true" })]
        );
        assert_eq!(faults(&parse), [json!({ "text": r#""é \"2\"""# })]);
        assert_ne!(upload["follow_ups"], json!([]));
        assert_eq!(ran.suite("refuse")["verdict"], "passed");
    }
    let listed = project.cargo("locate list --format json").exits(0);
    assert_eq!(listed.suite("upload")["combinations"], 24);
}

/// The released source, from this clone's history. It is kept, so that Cargo builds it only once.
fn released_tree(commit: &str) -> Option<PathBuf> {
    let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("release-{}", &commit[..7]));
    if kept.exists() {
        return Some(kept);
    }
    // With an index of its own, git leaves this clone's index and files alone.
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let git = |arguments: &[&str]| {
        let mut git = Command::new("git");
        git.args(arguments).current_dir(CHECKOUT);
        let output = git
            .env("GIT_INDEX_FILE", scratch.path().join("index"))
            .output();
        output.is_ok_and(|output| output.status.success())
    };
    if !git(&["read-tree", commit]) {
        return None;
    }
    let tree = scratch.path().join("tree");
    assert!(git(&[
        "checkout-index",
        "--all",
        &format!("--prefix={}/", tree.display())
    ]));
    fs::rename(tree, &kept).unwrap();
    Some(kept)
}
