//! The Cargo command that each row runs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Result, bail};

use crate::cargo::arguments::{Flags, first_plain_word, split_at_dashes};
use crate::cargo::project::{Package, Project};
use crate::cargo::toolchain::{self, Compiler};
use crate::files::spelling;
use crate::terminal::shell;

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
        let mut command = Self::parse(words, |name| toolchain::commands().remove(name)?)?;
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
            let Some(place) = first_plain_word(&words) else {
                break;
            };
            // An alias can replace `t` or `c`, but none of the commands that they are short for.
            let is_built_in = work_of(&words[place..]) != Work::Plugin && words[place].len() > 1;
            if is_built_in {
                break;
            }
            let Some(meaning) = alias(&words[place]) else {
                break;
            };
            words.splice(place..=place, meaning);
        }

        let (before, after) = split_at_dashes(&words);
        let (mut before, mut after) = (before.to_vec(), after.to_vec());
        let place = first_plain_word(&before).unwrap_or_else(|| {
            before.insert(0, "check".to_owned());
            0
        });
        // Plugins never see flags that come before their name, and Cargo takes few there.
        let leading: Vec<String> = before.drain(..place).collect();
        // `cargo run` gives the program everything from its first plain word on.
        if work_of(&before) == Work::Run
            && let Some(place) = first_plain_word(&before[1..])
        {
            after.splice(..0, before.split_off(1 + place));
        }
        before.extend(leading);
        before.retain(|word| word != "--no-default-features");
        refuse_our_flags(&Flags::of_cargo(&before))?;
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
        if !known.is_empty() && !known.contains_key(name) {
            bail!(
                "no such command: {}; install it, or {}",
                spelling::quote(name),
                spelling::advice(name, known.keys().map(String::as_str))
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
        let choices = "--all-targets --test --tests --bench --benches --example --examples";
        matches!(self.work(), Work::Test | Work::Nextest) || self.flags().has(choices)
    }

    /// The compiler that it will use.
    pub fn compiler(&self) -> Compiler {
        let flags = self.flags();
        let target = flags.values("--target").first().copied();
        Compiler::find(self.toolchain.as_deref(), target)
    }

    /// The command with these `features`, as a line for a shell.
    pub fn line(&self, features: &[&str]) -> String {
        let start = ["cargo"].into_iter().chain(self.toolchain.as_deref());
        shell::line(
            start
                .map(str::to_owned)
                .chain(self.words(&self.before, features)),
        )
    }

    /// Whether [`Self::process`] prints Cargo's JSON messages.
    pub(super) fn prints_json(&self) -> bool {
        self.json_flag.is_some()
    }

    /// The command with these `features`, ready to run and to have its output read.
    pub(super) fn process(&self, features: &[&str]) -> Command {
        let mut start = self.before.clone();
        if let Some(ours) = self.json_flag {
            // Cargo refuses to be given two formats.
            start = self.flags().without(ours.trim_end_matches("=json")).words();
            start.push(ours.to_owned());
        }
        self.cargo(self.words(&start, features))
    }

    /// A command that resolves and downloads the dependencies of these `features`, and builds nothing.
    pub(super) fn fetch(&self, features: &[&str]) -> Command {
        let mut start = vec!["tree".to_owned(), "--depth=0".to_owned()];
        start.extend(self.flags().only("--locked --offline --frozen").words());
        let mut words = self.words(&start, features);
        words.truncate(words.len() - self.after.len());
        self.cargo(words)
    }

    fn cargo(&self, words: Vec<String>) -> Command {
        tracing::debug!(?words, "running Cargo");
        let mut process = toolchain::cargo(self.toolchain.as_deref());
        process.args(words).env("CARGO_TERM_COLOR", "never");
        process.stdin(Stdio::null());
        process
    }

    /// The subcommand and Cargo's own flags.
    fn flags(&self) -> Flags {
        Flags::of_cargo(&self.before)
    }

    /// `start`, and then the package, the `features` and the rest.
    fn words(&self, start: &[String], features: &[&str]) -> Vec<String> {
        let mut words = [start, &self.package].concat();
        words.push("--no-default-features".to_owned());
        if !features.is_empty() {
            words.extend(["--features".to_owned(), features.join(",")]);
        }
        words.extend_from_slice(&self.after);
        words
    }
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

/// Refuses a flag that would make a build differ from its row.
fn refuse_our_flags(flags: &Flags) -> Result<()> {
    if let Some(flag) = flags.find("--features -F --all-features") {
        bail!(
            "the command after `--` cannot have `{flag}`, as each row chooses the features; to keep \
             some on, name them with --features before the `--`"
        );
    }
    if let Some(flag) = flags.find("--package -p --workspace --all --manifest-path") {
        bail!(
            "the command after `--` cannot have `{flag}`, as it runs for one package at a time; \
             choose packages before the `--`, with -p, --workspace or --manifest-path"
        );
    }
    Ok(())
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
            ("run -r input -p", "cargo run -r FEATURES input -p"),
            ("-qj 1 test", "cargo test -qj 1 FEATURES"),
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
            "check -qFa",
            "-vvp other build",
            "run -rF a input",
            "-p other",
        ] {
            assert!(line(typed).unwrap_err().to_string().contains("cannot have"));
        }
    }

    #[test]
    fn only_our_message_format_reaches_cargo() {
        let ours = "--message-format=json";
        for theirs in ["--message-format short", "--message-format=human", ours] {
            let typed = words(&format!("test {theirs} -q -- --message-format x"));
            let process = CargoCommand::new(&typed).unwrap().process(&[]);
            let given: Vec<_> = process
                .get_args()
                .map(|word| word.to_str().unwrap())
                .collect();
            let expected = format!("test -q {ours} --no-default-features -- --message-format x");
            assert_eq!(given.join(" "), expected);
        }
    }
}
