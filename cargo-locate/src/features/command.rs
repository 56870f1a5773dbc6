//! The Cargo command that each row runs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Result, bail};

use crate::cargo::project::{self, Package, Project};
use crate::terminal::shell;

/// The user's command, with a gap for the flags that choose a package and its features.
#[derive(Clone, Debug)]
pub struct CargoCommand {
    before: Vec<String>,
    after: Vec<String>,
}

/// What a command does, and so which of its failures can be the code's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Compiles,
    /// Compiles, and then runs tests or benchmarks.
    Tests,
    /// Runs a program, a plugin or an alias, which may fail in any way.
    Unknown,
}

impl CargoCommand {
    /// Reads the words after `--`. None means `check`, and a leading `cargo` is optional.
    pub fn parse(words: &[String]) -> Result<Self> {
        let words = match words {
            [first, rest @ ..] if first == "cargo" => rest,
            all => all,
        };
        let end = (words.iter().position(|word| word == "--")).unwrap_or(words.len());
        let (mut before, mut after) = (words[..end].to_vec(), words[end..].to_vec());
        before.retain(|word| word != "--no-default-features");

        let start = usize::from(before.first().is_some_and(|word| word.starts_with('+')));
        if before[start..].iter().all(|word| word.starts_with('-')) {
            before.insert(start, "check".to_owned());
        }
        before.iter().try_for_each(|word| refuse_our_flag(word))?;
        // `cargo run` gives the program everything from its first plain word on.
        if matches!(before[start].as_str(), "run" | "r") {
            after.splice(..0, before.split_off(start + 1));
        }
        Ok(Self { before, after })
    }

    /// The same command, for one package of `project`.
    pub fn for_package(&self, project: &Project, package: &Package) -> Self {
        let mut command = self.clone();
        // The first feature resolver ignores `--no-default-features` for a package that only `-p` chose.
        let here = std::env::current_dir().unwrap_or_default();
        if here != package.dir {
            let manifest: PathBuf = package.manifest();
            let shown: &Path = manifest.strip_prefix(&here).unwrap_or(&manifest);
            command
                .before
                .extend(["--manifest-path".to_owned(), shown.display().to_string()]);
        }
        // At the root, `default-members` could choose other packages.
        if let Some(dir) = &project.args.target_dir {
            command
                .before
                .extend(["--target-dir".to_owned(), dir.display().to_string()]);
        }
        if package.dir == project.root && project.members.len() > 1 {
            command
                .before
                .extend(["-p".to_owned(), package.name.clone()]);
        }
        command
    }

    pub fn work(&self) -> Work {
        let name = self.before.iter().find(|word| !word.starts_with('+'));
        match name.map_or("", String::as_str) {
            "check" | "c" | "build" | "b" | "clippy" | "doc" | "d" | "rustc" | "rustdoc" => {
                Work::Compiles
            }
            "test" | "t" | "bench" => Work::Tests,
            _ => Work::Unknown,
        }
    }

    /// The command with these `features`, as a line for a shell.
    pub fn line(&self, features: &[&str]) -> String {
        shell::line(["cargo".to_owned()].into_iter().chain(self.words(features)))
    }

    /// The command with these `features`, ready to run and to have its output read.
    pub fn process(&self, features: &[&str]) -> Command {
        // Only rustup's `cargo` understands `+toolchain`.
        let mut process = match self.before[0].starts_with('+') {
            true => Command::new("cargo"),
            false => project::cargo(),
        };
        process.args(self.words(features));
        process
            .env("CARGO_TERM_COLOR", "never")
            .stdin(Stdio::null());
        process
    }

    fn words(&self, features: &[&str]) -> Vec<String> {
        let mut words = self.before.clone();
        words.push("--no-default-features".to_owned());
        if !features.is_empty() {
            words.extend(["--features".to_owned(), features.join(",")]);
        }
        words.extend_from_slice(&self.after);
        words
    }
}

/// Refuses a flag that would make a build differ from its row.
fn refuse_our_flag(word: &str) -> Result<()> {
    let flag = match word.starts_with("--") {
        true => word.split('=').next(),
        false => word.get(..2),
    };
    match flag {
        Some(flag @ ("--features" | "-F" | "--all-features")) => bail!(
            "the command after `--` cannot have `{flag}`, as each row chooses the features; to keep \
             one on, add `exclude = [{{ its-name = false }}]` to `[package.metadata.locate]`"
        ),
        Some(flag @ ("--package" | "-p" | "--workspace" | "--all" | "--manifest-path")) => bail!(
            "the command after `--` cannot have `{flag}`, as it runs for one package at a time; \
             choose packages before the `--`, with -p, --workspace or --manifest-path"
        ),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(words: &str) -> Result<String> {
        let words: Vec<String> = words.split_whitespace().map(str::to_owned).collect();
        let line = CargoCommand::parse(&words)?.line(&["a", "b"]);
        Ok(line.replace("--no-default-features --features a,b", "FEATURES"))
    }

    #[test]
    fn the_features_go_where_cargo_reads_them() {
        for (words, expected) in [
            ("", "cargo check FEATURES"),
            ("--all-targets", "cargo check --all-targets FEATURES"),
            ("+nightly", "cargo +nightly check FEATURES"),
            ("cargo test --no-default-features", "cargo test FEATURES"),
            ("nextest run", "cargo nextest run FEATURES"),
            (
                "clippy -- -F warnings",
                "cargo clippy FEATURES -- -F warnings",
            ),
            (
                "run -q input -- more",
                "cargo run FEATURES -q input -- more",
            ),
            ("-- é", "cargo check FEATURES -- 'é'"),
        ] {
            assert_eq!(line(words).unwrap(), expected);
        }
    }

    #[test]
    fn flags_that_would_falsify_a_row_are_refused() {
        for words in [
            "test --all-features",
            "check --features=a",
            "check -Fa",
            "check -p other",
        ] {
            assert!(line(words).unwrap_err().to_string().contains("cannot have"));
        }
    }
}
