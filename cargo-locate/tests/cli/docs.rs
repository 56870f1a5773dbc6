//! The manual's model files, tables and locks, and each command's examples.

use la_runtime::lock::Lock;
use serde_json::json;

use crate::sandbox::{Sandbox, in_checkout, locate};

/// The blocks of `language` in a page of the manual.
pub fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = in_checkout(&format!("docs/{page}"));
    let fence = format!("```{language}\n");
    let body = |rest: &str| rest.split_once("```").unwrap().0.to_owned();
    text.split(&fence).skip(1).map(body).collect()
}

fn block(page: &str, language: &str) -> String {
    blocks(page, language).remove(0)
}

#[test]
fn the_commands_on_model_files_run() {
    let sandbox = Sandbox::new();
    let with_rules = blocks("models.md", "toml").concat();
    for model in [
        block("models.md", "toml"),
        with_rules,
        block("models.md", "pict"),
    ] {
        sandbox.write("browsers.toml", model);
        let old = sandbox.locate("generate --model browsers.toml --seed 1");
        sandbox.write("old.csv", old.stdout);
        for line in blocks("models.md", "text").concat().lines() {
            let arguments = line.strip_prefix("cargo locate ").unwrap();
            sandbox.locate(arguments).exits(0);
        }
    }
}

#[test]
fn the_table_of_runs_gives_what_its_page_says() {
    let fault = "os = mac, tls = true";
    assert!(in_checkout("docs/tables.md").contains(fault));
    let sandbox = Sandbox::new();
    sandbox.write("runs.csv", block("tables.md", "csv"));
    let output = sandbox.locate("diagnose --table runs.csv");
    output.exits(1).says(fault).says("handshake timed out");
}

#[test]
fn the_example_finds_the_flags_that_rustc_cannot_combine() {
    let example = |name: &str| in_checkout(&format!("examples/rustc-flags/{name}"));
    assert!(example("flags.toml").ends_with(&block("programs.md", "toml")));
    let sandbox = Sandbox::new();
    sandbox
        .write("flags.toml", example("flags.toml"))
        .write("hello.rs", example("hello.rs"));
    let line = block("programs.md", "sh").replace('\\', "");
    let arguments = line.replace("cargo locate run", "run --time 0 --format json");
    let suite = sandbox.locate(&arguments).exits(1).json()["suites"][0].take();
    assert_eq!(suite["verdict"], "confirmed");
    let cause = json!({ "panic": ["abort"], "prefer-dynamic": ["on"] });
    assert_eq!(suite["causes"][0]["when"], cause);
    assert_eq!(suite["causes"].as_array().unwrap().len(), 1);
}

#[test]
fn the_lock_holds_a_locating_array() {
    let lock = Lock::parse(&block("lock.md", "toml")).unwrap();
    assert_eq!(lock.entries[0].verified().unwrap().len(), 3);
}

/// The commands that `--help` lists.
fn commands() -> Vec<String> {
    let help = locate("--help").exits(0).stdout;
    let (_, list) = help.split_once("Commands:\n").unwrap();
    let names = list
        .lines()
        .map_while(|line| line.split_whitespace().next());
    let names: Vec<String> = names
        .filter(|&name| name != "help")
        .map(From::from)
        .collect();
    assert!(names.iter().any(|name| name == "diagnose"));
    names
}

/// The words of `text` that are long flags.
fn flags(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '-');
    words.filter(|word| word.starts_with("--"))
}

#[test]
fn every_command_s_help_has_an_example() {
    for name in commands() {
        let help = locate(&format!("{name} --help")).exits(0).stdout;
        let (_, examples) = help.split_once("Examples:").expect(&name);
        assert!(examples.contains(&format!("cargo locate {name}")), "{name}");
    }
}

#[test]
fn every_flag_is_in_the_list_of_commands_or_on_its_command_s_pages() {
    let index = in_checkout("docs/commands.md");
    for name in commands() {
        let start = format!("| `{name}` |");
        let entry = index.lines().find(|line| line.starts_with(&start));
        let mut manual = index.clone();
        for link in entry.expect(&name).split("](").skip(1) {
            let page = link.split([')', '#']).next().unwrap();
            manual += &in_checkout(&format!("docs/{page}"));
        }
        let help = locate(&format!("{name} --help")).exits(0).stdout;
        let options = help
            .lines()
            .filter(|line| line.trim_start().starts_with('-'));
        for flag in options.flat_map(flags) {
            assert!(flags(&manual).any(|known| known == flag), "{name} {flag}");
        }
    }
}
