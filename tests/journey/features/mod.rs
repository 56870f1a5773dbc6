//! `cargo locate features`, on small crates.

mod faults;
mod obstacles;
mod plans;
mod records;
mod rules;
mod workspaces;

use std::collections::BTreeSet;

use serde_json::Value;

use crate::scratch::{Project, Ran};

fn package(name: &str, rest: &str) -> String {
    format!("[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n{rest}\n")
}

/// A library whose manifest ends in `rest`, beside a library `helper` that it may depend on.
fn library(name: &str, rest: &str, source: &str) -> Project {
    let project = Project::empty();
    let manifest = package(name, rest) + "[workspace]\nexclude = [\"helper\"]\n";
    project
        .write("Cargo.toml", manifest)
        .write("src/lib.rs", source);
    project.write("helper/Cargo.toml", package("helper", "[features]\nx = []"));
    project.write("helper/src/lib.rs", "");
    project
}

fn plain_features(names: impl IntoIterator<Item: std::fmt::Display>) -> String {
    let lines = names.into_iter().map(|name| format!("{name} = []\n"));
    format!("[features]\n{}", lines.collect::<String>())
}

fn breaks_if(condition: &str) -> String {
    format!("#[cfg({condition})]\ncompile_error!(\"broken on purpose\");\n")
}

/// Code that is compiled under `used`, and needs a function that exists only under `defined`.
fn needs_helper(used: &str, defined: &str) -> String {
    format!("#[cfg({defined})]\nfn helper() {{}}\n#[cfg({used})]\npub fn user() {{ helper() }}\n")
}

/// Code that fails to compile under `condition`, as if by mistake.
fn has_bug_if(condition: &str) -> String {
    format!("#[cfg({condition})]\nconst _: u8 = missing();\n")
}

/// The features that are on in each planned row.
fn planned(project: &Project, flags: &str) -> Vec<BTreeSet<String>> {
    let ran = project
        .cargo(&format!("locate features --dry-run {flags}"))
        .exits(0);
    let features = |line: &str| {
        let list = line.split_once(" --features ").map(|(_, list)| list);
        list.into_iter()
            .flat_map(|list| list.split(','))
            .map(str::to_owned)
            .collect()
    };
    ran.stdout.lines().map(features).collect()
}

/// Whether some row has all of `on` and none of `off`. Each is a list with spaces between.
fn has_row(rows: &[BTreeSet<String>], on: &str, off: &str) -> bool {
    rows.iter().any(|row| {
        on.split_whitespace().all(|name| row.contains(name))
            && !off.split_whitespace().any(|name| row.contains(name))
    })
}

/// Whether some row has just these features, which are in order and have spaces between.
fn has_exactly(rows: &[BTreeSet<String>], on: &str) -> bool {
    rows.iter().any(|row| row.iter().eq(on.split_whitespace()))
}

/// How many builds a command started, by its lines of progress.
fn builds(ran: &Ran) -> usize {
    ran.stderr.matches("Building ").count()
}

fn ever_on(rows: &[BTreeSet<String>]) -> Vec<&str> {
    Vec::from_iter(
        rows.iter()
            .flatten()
            .map(String::as_str)
            .collect::<BTreeSet<_>>(),
    )
}

fn faults(suite: &Value) -> Vec<&Value> {
    let mut faults: Vec<&Value> = suite["faults"]
        .as_array()
        .unwrap()
        .iter()
        .map(|fault| &fault["values"])
        .collect();
    faults.sort_by_key(ToString::to_string);
    faults
}
