//! The Cargo command that each row runs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Result, bail};

use crate::cargo::project::{self, Package, Project};
use crate::cargo::toolchain::{self, Compiler};
use crate::files::spelling;
use crate::terminal::shell;

/// Cargo's flags whose value is the next word, which is therefore not the subcommand.
const FLAGS_WITH_VALUES: [&str; 17] = [
    "--artifact-dir",
    "--bench",
    "--bin",
    "--color",
    "--config",
    "--example",
    "--exclude",
    "--jobs",
    "--lockfile-path",
    "--message-format",
    "--profile",
    "--target",
    "--target-dir",
    "--test",
    "-C",
    "-Z",
    "-j",
];

/// How many aliases may lead to one another. Cargo itself reports a circle.
const MAX_ALIASES: usize = 8;

/// The user's command, with a gap for the flags that choose a package and its features.
#[derive(Clone, Debug)]
pub struct CargoCommand {
    /// rustup's `+name`.
    toolchain: Option<String>,
    /// The subcommand, and then the flags that come before the features.
    before: Vec<String>,
    /// The flags that choose the package.
    package: Vec<String>,
    /// The flags that come after the features.
    after: Vec<String>,
    /// The flag that makes it print Cargo's JSON messages, if it has one.
    json_flag: Option<&'static str>,
}

/// What a command does, and so which of its failures can be the code's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Compile,
    /// Compile, and then run tests or benchmarks.
    Test,
    /// The same through nextest, which has exit codes of its own.
    Nextest,
    /// Compile a program, and then run it.
    Run,
    /// Start a plugin, which may fail in any way.
    Plugin,
}

impl CargoCommand {
    /// Reads the words after `--`, and checks that Cargo has such a command.
    pub fn new(words: &[String]) -> Result<Self> {
        let mut command = Self::parse(words, toolchain::alias)?;
        command.json_flag = match command.work() {
            Work::Compile | Work::Test | Work::Run => Some("--message-format=json"),
            Work::Nextest => {
                toolchain::nextest_forwards_messages().then_some("--cargo-message-format=json")
            }
            Work::Plugin => None,
        };
        Ok(command)
    }

    /// No subcommand means `check`, and a leading `cargo` is optional.
    fn parse(words: &[String], alias: impl Fn(&str) -> Option<Vec<String>>) -> Result<Self> {
        let mut words = words.to_vec();
        if words.first().is_some_and(|word| word == "cargo") {
            words.remove(0);
        }
        let has_toolchain = words.first().is_some_and(|word| word.starts_with('+'));
        let toolchain = has_toolchain.then(|| words.remove(0));
        // An alias may hold a `--`, and the features must come before that.
        for _ in 0..MAX_ALIASES {
            let Some(place) = subcommand(&words) else {
                break;
            };
            let is_built_in = work_of(&words[place..]) != Work::Plugin && words[place].len() > 1;
            match alias(&words[place]).filter(|_| !is_built_in) {
                Some(meaning) => drop(words.splice(place..=place, meaning)),
                None => break,
            }
        }

        let end = (words.iter().position(|word| word == "--")).unwrap_or(words.len());
        let (mut after, mut before) = (words.split_off(end), words);
        before.retain(|word| word != "--no-default-features");
        before.iter().try_for_each(|word| refuse_our_flag(word))?;
        let place = subcommand(&before).unwrap_or_else(|| {
            before.insert(0, "check".to_owned());
            0
        });
        // Plugins never see flags that come before their name, and Cargo takes few there.
        let leading: Vec<String> = before.drain(..place).collect();
        if work_of(&before) == Work::Run {
            // `cargo run` gives the program everything from its first plain word on.
            after.splice(..0, before.split_off(1));
        }
        before.extend(leading);
        Ok(Self {
            toolchain,
            before,
            package: Vec::new(),
            after,
            json_flag: None,
        })
    }

    /// Refuses a plugin that is not installed, as its failure would look like the code's.
    pub fn check_installed(&self) -> Result<()> {
        if !matches!(self.work(), Work::Plugin | Work::Nextest) || self.toolchain.is_some() {
            return Ok(());
        }
        let (name, known) = (&self.before[0], toolchain::commands());
        if !known.is_empty() && !known.contains(name) {
            bail!(
                "no such command: {}; install it, or {}",
                spelling::quote(name),
                spelling::advice(name, known.iter().map(String::as_str))
            );
        }
        Ok(())
    }

    /// The same command, for one package of `project`.
    pub fn for_package(&self, project: &Project, package: &Package) -> Self {
        let mut command = self.clone();
        // The first feature resolver ignores `--no-default-features` for a package that only `-p` chose.
        let here = std::env::current_dir().unwrap_or_default();
        if here != package.dir {
            let manifest: PathBuf = package.manifest();
            let shown: &Path = manifest.strip_prefix(&here).unwrap_or(&manifest);
            command.package = vec!["--manifest-path".to_owned(), shown.display().to_string()];
        }
        // At the root, `default-members` could choose other packages.
        if package.dir == project.root && project.members.len() > 1 {
            (command.package).extend(["-p".to_owned(), package.name.clone()]);
        }
        if let Some(dir) = &project.args.target_dir {
            (command.before).extend(["--target-dir".to_owned(), dir.display().to_string()]);
        }
        command
    }

    pub fn work(&self) -> Work {
        work_of(&self.before)
    }

    /// Whether it compiles tests, examples or benchmarks as well as the library and programs.
    pub fn builds_tests(&self) -> bool {
        let asks = |word: &String| {
            let starts = ["--all-targets", "--test", "--bench", "--example"];
            starts.iter().any(|start| word.starts_with(start))
        };
        matches!(self.work(), Work::Test | Work::Nextest) || self.before.iter().any(asks)
    }

    /// The compiler that it will use.
    pub fn compiler(&self) -> Compiler {
        let target = self.cargo_flags().find_map(|(word, next)| match word {
            "--target" => next,
            _ => word.strip_prefix("--target="),
        });
        Compiler::find(self.toolchain.as_deref(), target)
    }

    /// The command with these `features`, as a line for a shell.
    pub fn line(&self, features: &[&str]) -> String {
        let start = ["cargo"].into_iter().chain(self.toolchain.as_deref());
        shell::line(start.map(str::to_owned).chain(self.words(features, None)))
    }

    /// Whether [`Self::process`] prints Cargo's JSON messages.
    pub(super) fn prints_json(&self) -> bool {
        self.json_flag.is_some()
    }

    /// The command with these `features`, ready to run and to have its output read.
    pub(super) fn process(&self, features: &[&str]) -> Command {
        let mut words = self.words(features, self.json_flag);
        if let Some(ours) = self.json_flag {
            drop_other_formats(&mut words, ours);
        }
        self.cargo(words)
    }

    /// A command that resolves and downloads the dependencies of these `features`, and builds nothing.
    pub(super) fn fetch(&self, features: &[&str]) -> Command {
        let is_shared = |word: &&str| matches!(*word, "--locked" | "--offline" | "--frozen");
        let shared = self.cargo_flags().map(|(word, _)| word).filter(is_shared);
        let words = ["tree", "--depth=0"].into_iter().chain(shared);
        let tree = Self {
            before: words.map(str::to_owned).collect(),
            after: Vec::new(),
            ..self.clone()
        };
        self.cargo(tree.words(features, None))
    }

    fn cargo(&self, words: Vec<String>) -> Command {
        // Only rustup's `cargo` understands `+toolchain`.
        let mut process = match self.toolchain {
            Some(_) => Command::new("cargo"),
            None => project::cargo(),
        };
        process.args(&self.toolchain).args(words);
        process.env("CARGO_TERM_COLOR", "never");
        process.stdin(Stdio::null());
        process
    }

    /// Each word that comes before any `--`, with the next one.
    fn cargo_flags(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        let words = self.before.iter().chain(&self.after).map(String::as_str);
        let words = words.take_while(|&word| word != "--");
        words.clone().zip(words.skip(1).map(Some).chain([None]))
    }

    fn words(&self, features: &[&str], extra: Option<&str>) -> Vec<String> {
        let mut words = [&self.before[..], &self.package].concat();
        words.extend(extra.map(str::to_owned));
        words.push("--no-default-features".to_owned());
        if !features.is_empty() {
            words.extend(["--features".to_owned(), features.join(",")]);
        }
        words.extend_from_slice(&self.after);
        words
    }
}

/// The place of the first word that is neither a flag nor a flag's value.
fn subcommand(words: &[String]) -> Option<usize> {
    let mut place = 0;
    while let Some(word) = words.get(place).filter(|word| *word != "--") {
        if !word.starts_with('-') {
            return Some(place);
        }
        place += 1 + usize::from(FLAGS_WITH_VALUES.contains(&word.as_str()));
    }
    None
}

fn work_of(words: &[String]) -> Work {
    match words[0].as_str() {
        "check" | "c" | "build" | "b" | "clippy" | "doc" | "d" | "rustc" | "rustdoc" => {
            Work::Compile
        }
        "test" | "t" | "bench" => Work::Test,
        "run" | "r" => Work::Run,
        "nextest" if words.iter().any(|word| word == "run" || word == "r") => Work::Nextest,
        _ => Work::Plugin,
    }
}

/// Takes out the user's own choice of message format, as Cargo refuses to be given two.
fn drop_other_formats(words: &mut Vec<String>, ours: &str) {
    let flag = ours.trim_end_matches("=json");
    let mut is_value = false;
    let mut is_cargos = true;
    let mut has_ours = false;
    words.retain(|word| {
        is_cargos &= word != "--";
        let is_format = is_cargos && word.split('=').next() == Some(flag);
        let is_first_of_ours = word == ours && !std::mem::replace(&mut has_ours, true);
        let was_value = std::mem::replace(&mut is_value, is_format && word == flag);
        is_first_of_ours || !(is_format || was_value)
    });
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
             some on, name them with --features before the `--`"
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

    fn words(line: &str) -> Vec<String> {
        line.split_whitespace().map(str::to_owned).collect()
    }

    fn line(typed: &str) -> Result<String> {
        let alias = |name: &str| match name {
            "lint" => Some(words("clippy -- -D warnings")),
            "again" => Some(words("again")),
            _ => None,
        };
        let line = CargoCommand::parse(&words(typed), alias)?.line(&["a", "b"]);
        Ok(line.replace("--no-default-features --features a,b", "FEATURES"))
    }

    #[test]
    fn the_features_go_where_cargo_reads_them() {
        for (typed, expected) in [
            ("", "cargo check FEATURES"),
            ("--all-targets", "cargo check --all-targets FEATURES"),
            ("--target wasm32", "cargo check --target wasm32 FEATURES"),
            ("-j 1", "cargo check -j 1 FEATURES"),
            ("--bin test", "cargo check --bin test FEATURES"),
            ("--locked check", "cargo check --locked FEATURES"),
            ("-j 1 nextest run", "cargo nextest run -j 1 FEATURES"),
            ("+nightly", "cargo +nightly check FEATURES"),
            ("cargo test --no-default-features", "cargo test FEATURES"),
            ("clippy -- -F unused", "cargo clippy FEATURES -- -F unused"),
            ("-q lint", "cargo clippy -q FEATURES -- -D warnings"),
            ("again", "cargo again FEATURES"),
            (
                "-q run input -- more",
                "cargo run -q FEATURES input -- more",
            ),
            ("-- é", "cargo check FEATURES -- 'é'"),
        ] {
            assert_eq!(line(typed).unwrap(), expected);
        }
    }

    #[test]
    fn flags_that_would_falsify_a_row_are_refused() {
        for typed in [
            "test --all-features",
            "check --features=a",
            "check -Fa",
            "-p other",
        ] {
            assert!(line(typed).unwrap_err().to_string().contains("cannot have"));
        }
    }

    #[test]
    fn only_our_message_format_reaches_cargo() {
        let ours = "--message-format=json";
        for theirs in ["--message-format short", "--message-format=human", ours] {
            let mut all = words(&format!("test {theirs} {ours} -q -- --message-format x"));
            drop_other_formats(&mut all, ours);
            assert_eq!(all, words(&format!("test {ours} -q -- --message-format x")));
        }
    }
}
