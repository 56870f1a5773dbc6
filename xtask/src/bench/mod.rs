//! `cargo xtask bench`: the figures of docs/performance.md, as Markdown tables.

mod builds;
mod diagnosis;
mod follow_ups;
mod lines;
mod plot;
mod sizes;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};

use self::diagnosis::{patterns, published};

pub fn run(arguments: &[&str]) -> Result<()> {
    let (mut parts, mut tune, mut models) = (Vec::new(), false, None);
    let mut command = None;
    let own_patterns = crate::root().join("xtask/data/mutants.jsonl");
    let (mut pattern_files, mut every, mut faults) = (Vec::new(), NonZeroUsize::MIN, None);
    let mut arguments = arguments.iter();
    while let Some(&argument) = arguments.next() {
        match argument {
            "sizes" | "builds" | "large-builds" | "follow-ups" | "plot" => parts.push(argument),
            "patterns" | "whole-patterns" | "lines" => parts.push(argument),
            "--patterns" => {
                pattern_files.push(Path::new(
                    arguments.next().context("--patterns needs a file")?,
                ));
            }
            "--every" => {
                let number = arguments.next().and_then(|text| text.parse().ok());
                every = number.context("--every needs a number from 1")?;
            }
            "published" => {
                parts.push(argument);
                faults = Some(arguments.next().context("`published` needs a file")?);
            }
            "--tune" => tune = true,
            "--models" => models = Some(arguments.next().context("--models needs a folder")?),
            "--command" => command = Some(arguments.next().context("--command needs a file")?),
            _ => bail!("unknown argument `{argument}`; see `cargo xtask --help`"),
        }
    }
    let wants = |part: &str| parts.is_empty() || parts.contains(&part);
    if wants("sizes") {
        sizes::print(tune, models.map(Path::new))?;
    }
    if wants("builds") {
        builds::print_everyday()?;
    }
    if wants("large-builds") {
        builds::print_large()?;
    }
    if wants("follow-ups") {
        follow_ups::print(command.map(Path::new))?;
    }
    if pattern_files.is_empty() {
        pattern_files.push(&own_patterns);
    }
    if wants("patterns") {
        patterns::print(&pattern_files, every.get(), &patterns::SLOW)?;
    }
    if wants("whole-patterns") {
        patterns::print(&pattern_files, every.get(), &patterns::FAST)?;
    }
    if let Some(file) = faults {
        published::print(Path::new(file))?;
    }
    if wants("lines") {
        lines::print(command.map(Path::new), every.get())?;
    }
    if wants("plot") {
        plot::draw(&crate::root().join("docs/rows.svg"))?;
    }
    Ok(())
}

/// Cargo, run in `folder` and building into `target`.
fn cargo(folder: &Path, target: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(folder).env("CARGO_TARGET_DIR", target);
    command
}

/// Where the benchmarks keep their projects and builds.
fn scratch() -> PathBuf {
    crate::root().join("target/bench")
}

/// The standard output of a command that must succeed, and the seconds that it took.
fn timed(command: &mut Command) -> Result<(String, f64)> {
    let began = Instant::now();
    let output = command
        .output()
        .with_context(|| format!("cannot run {command:?}"))?;
    let seconds = began.elapsed().as_secs_f64();
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed:\n{errors}");
    Ok((String::from_utf8(output.stdout)?, seconds))
}
