//! The manual's model files, tables and locks, and each command's examples.

use la_runtime::lock::Lock;

use crate::sandbox::{Sandbox, in_checkout, locate};

/// The first block of `language` in a page of the manual.
fn block(page: &str, language: &str) -> String {
    let text = in_checkout(&format!("docs/{page}"));
    let (_, rest) = text.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0.to_owned()
}

#[test]
fn the_commands_on_model_files_run() {
    let sandbox = Sandbox::new();
    sandbox.write("browsers.toml", block("models.md", "toml"));
    for line in block("models.md", "text").lines() {
        let arguments = line.strip_prefix("cargo locate ").unwrap();
        sandbox.locate(arguments).exits(0);
    }
}

#[test]
fn the_table_of_runs_gives_what_its_page_says() {
    let fault = "weak lead: os = mac, tls = true";
    assert!(in_checkout("docs/tables.md").contains(fault));
    let sandbox = Sandbox::new();
    sandbox.write("runs.csv", block("tables.md", "csv"));
    let output = sandbox.locate("diagnose --table runs.csv");
    output.exits(1).says(fault).says("handshake timed out");
}

#[test]
fn the_lock_holds_a_locating_array() {
    let lock = Lock::parse(&block("lock.md", "toml")).unwrap();
    assert_eq!(lock.entries[0].verified().unwrap().len(), 3);
}

#[test]
fn every_command_s_help_has_an_example() {
    let help = locate("--help").exits(0).stdout;
    let (_, list) = help.split_once("Commands:\n").unwrap();
    let names = list
        .lines()
        .map_while(|line| line.split_whitespace().next());
    let names: Vec<&str> = names.filter(|&name| name != "help").collect();
    assert!(names.contains(&"diagnose"));
    for name in names {
        let help = locate(&format!("{name} --help")).exits(0).stdout;
        let (_, examples) = help.split_once("Examples:").expect(name);
        assert!(examples.contains(&format!("cargo locate {name}")), "{name}");
    }
}
