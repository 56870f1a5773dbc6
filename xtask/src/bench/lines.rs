//! How high `--lines` ranks the fault in mutants of published crates.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::follow_ups::build_command;
use super::{cargo, scratch, timed};

/// One wrong token or one lost statement, which fails the package's test in some combinations.
#[derive(Deserialize)]
struct Mutant {
    package: String,
    version: String,
    file: String,
    line: usize,
    /// The part of the line that `new` replaces.
    bytes: (usize, usize),
    new: String,
    /// The first and last line of the function.
    function: (usize, usize),
    /// The line itself or, if it has no code left, the nearest lines that run.
    accepted: Vec<usize>,
}

#[derive(Deserialize)]
struct Suspect {
    file: String,
    lines: Vec<usize>,
}

impl Suspect {
    fn shows(&self, file: &str, is_wanted: impl Fn(&usize) -> bool) -> bool {
        self.file.ends_with(file) && self.lines.iter().any(is_wanted)
    }
}

/// Scores `command`, or else a release build of this checkout's `cargo-locate`.
pub fn print(command: Option<&Path>, every: usize) -> Result<()> {
    let command = command.map_or_else(build_command, |path| Ok(path.canonicalize()?))?;
    let mutants = fs::read_to_string(data().join("mutants.jsonl"))?;
    let (mut count, mut hits) = (0, [0; 3]);
    for line in mutants.lines().step_by(every) {
        let mutant: Mutant = serde_json::from_str(line)?;
        let suspects = suspects(&mutant, &command)?;
        let (file, (first, last)) = (&mutant.file, mutant.function);
        let is_function = |it: &Suspect| it.shows(file, |line| (first..=last).contains(line));
        let is_line = |it: &Suspect| it.shows(file, |line| mutant.accepted.contains(line));
        let rank = suspects.iter().position(is_function).map(|place| place + 1);
        eprintln!("{} {file}:{}: rank {rank:?}", mutant.package, mutant.line);
        count += 1;
        hits[0] += usize::from(rank == Some(1));
        hits[1] += usize::from(matches!(rank, Some(..=3)));
        hits[2] += usize::from(suspects.iter().take(3).any(is_line));
    }
    let [first, shown, line] = hits.map(|hits| 100.0 * hits as f64 / f64::from(count));
    println!("| Mutants | Function first | Among the three | Line among the twelve |");
    println!("|--:|--:|--:|--:|");
    println!("| {count} | {first:.0}% | {shown:.0}% | {line:.0}% |");
    Ok(())
}

fn data() -> PathBuf {
    crate::root().join("xtask/data/lines")
}

/// Those of the commonest symptom.
fn suspects(mutant: &Mutant, command: &Path) -> Result<Vec<Suspect>> {
    let project = project(&mutant.package, &mutant.version)?;
    let file = project
        .join("vendor")
        .join(&mutant.package)
        .join(&mutant.file);
    let source = fs::read_to_string(&file)?;
    let mut lines: Vec<String> = source.lines().map(str::to_owned).collect();
    lines[mutant.line - 1].replace_range(mutant.bytes.0..mutant.bytes.1, &mutant.new);
    fs::write(&file, lines.join("\n"))?;
    let output = Command::new(command)
        .args(["test", "--explore", "--lines", "--format=json"])
        .current_dir(&project)
        .env("CARGO_TARGET_DIR", scratch().join("target"))
        .env("RUSTFLAGS", "--cap-lints=allow")
        .output();
    fs::write(&file, source)?;
    let output = output?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.code() == Some(1), "{errors}");
    let report: Value = serde_json::from_slice(&output.stdout)?;
    let suspects = report.pointer("/suites/0/symptoms/0/suspects");
    Ok(Vec::deserialize(suspects.context("there is no symptom")?)?)
}

/// A project that tests a fresh copy of `package`, as a path dependency.
fn project(package: &str, version: &str) -> Result<PathBuf> {
    let project = scratch().join("lines").join(package);
    let _ = fs::remove_dir_all(project.join("vendor"));
    fs::create_dir_all(project.join("tests"))?;
    let test = data().join(format!("{package}.rs"));
    fs::copy(test, project.join("tests/case.rs"))?;
    let write_manifest = |dependencies: String| {
        let head = format!("[package]\nname = 'lines-{package}'\nedition = '2021'");
        let text = format!("{head}\n[workspace]\nexclude = ['vendor']\n[dev-dependencies]\n");
        fs::write(project.join("Cargo.toml"), text + &dependencies)
    };
    write_manifest(format!("{package} = '={version}'"))?;
    timed(cargo(&project, &scratch().join("target")).args(["vendor", "--respect-source-config"]))?;
    let ours = crate::root().display();
    write_manifest(format!(
        "{package}.path = 'vendor/{package}'\nlocating-tests.path = '{ours}'"
    ))?;
    Ok(project)
}
