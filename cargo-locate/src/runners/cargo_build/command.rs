//! The Cargo command that each row runs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Result, bail};

use crate::cargo::arguments::{Flags, first_plain_word, split_at_dashes};
use crate::cargo::project::{Package, Target};
use crate::cargo::toolchain::{self, Compiler};
use crate::files::spelling;
use crate::terminal::shell;

/// How many aliases may lead to one another. Cargo itself reports a circle.
const MAX_ALIASES: usize = 8;

const JSON: &str = "--message-format=json";

/// The flags that decide how dependencies are resolved, which every one of Cargo's commands takes.
const RESOLVING: &str = "--locked --offline --frozen --config -Z --target";

/// The features of each package in a build, by the package's name.
pub type Resolved = BTreeMap<String, BTreeSet<String>>;

/// The user's command, with a gap for the flags that choose a package and its features.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CargoCommand {
    /// rustup's `+name`.
    toolchain: Option<String>,
    /// The subcommand, and then the flags that come before the features.
    before: Vec<String>,
    /// The flags that choose the package.
    package: Vec<String>,
    features: Vec<String>,
    has_default_features: bool,
    /// The flags that come after the features.
    after: Vec<String>,
    /// The flag that makes it print Cargo's JSON messages, if it has one.
    json_flag: Option<&'static str>,
    /// Whether a plain `cargo check` goes before it.
    checks_first: bool,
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
    /// Reads the words that are meant for Cargo, and looks up any alias.
    pub fn new(words: &[String]) -> Result<Self> {
        let mut command = Self::parse(words, |name| toolchain::commands().remove(name)?)?;
        command.json_flag = match command.work() {
            Work::Compile | Work::Test | Work::Run => Some(JSON),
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
        let place = first_plain_word(&words).filter(|&place| words[place].starts_with('+'));
        let toolchain = place.map(|place| words.remove(place));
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
            features: Vec::new(),
            has_default_features: false,
            after,
            json_flag: None,
            checks_first: false,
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

    /// The same command in the workspace or package at `dir`, for these `packages` if any are named.
    pub fn choosing<'a>(
        &self,
        dir: &Path,
        packages: impl Iterator<Item = &'a str>,
        target_dir: Option<&Path>,
    ) -> Self {
        let mut command = self.clone();
        let here = std::env::current_dir().unwrap_or_default();
        if here != dir {
            let manifest = dir.strip_prefix(&here).unwrap_or(dir).join("Cargo.toml");
            command.package = vec!["--manifest-path".to_owned(), manifest.display().to_string()];
        }
        command
            .package
            .extend(packages.flat_map(|name| ["-p", name]).map(str::to_owned));
        if let Some(dir) = target_dir {
            command
                .before
                .extend(["--target-dir".to_owned(), dir.display().to_string()]);
        }
        command
    }

    pub fn with_toolchain(mut self, name: &str) -> Result<Self> {
        if let Some(typed) = self.toolchain.replace(format!("+{name}")) {
            bail!("`{typed}` and --rust-version both choose a toolchain; leave one out");
        }
        Ok(self)
    }

    pub fn features(&self) -> &[String] {
        &self.features
    }

    pub fn add_features(&mut self, features: impl IntoIterator<Item: Into<String>>) {
        self.features.extend(features.into_iter().map(Into::into));
    }

    pub fn keep_default_features(&mut self) {
        self.has_default_features = true;
    }

    /// The different values of `--target`.
    pub fn targets(&self) -> Vec<String> {
        let flags = self.flags();
        let mut seen = BTreeSet::new();
        let targets = flags.values("--target").into_iter().map(str::to_owned);
        targets
            .filter(|target| seen.insert(target.clone()))
            .collect()
    }

    pub fn set_target(&mut self, target: &str) {
        self.before = self.flags().without("--target").words();
        self.before.extend(["--target", target].map(str::to_owned));
    }

    /// Has the library and the programs checked first, which leaves dev-dependencies out.
    pub fn check_first(&mut self) {
        self.checks_first = true;
    }

    /// The commands that make up one build, in order.
    pub fn steps(&self) -> Vec<Self> {
        let kept = format!("{RESOLVING} --target-dir -j --jobs");
        let check = self.checks_first.then(|| self.instead(&["check"], &kept));
        check.into_iter().chain([self.clone()]).collect()
    }

    /// Another of Cargo's commands for the same packages and features, with the `kept` flags.
    fn instead(&self, start: &[&str], kept: &str) -> Self {
        let start = start.iter().map(|&word| word.to_owned());
        Self {
            before: start.chain(self.flags().only(kept).words()).collect(),
            after: Vec::new(),
            json_flag: Some(JSON),
            ..self.clone()
        }
    }

    pub fn takes_many_packages(&self) -> bool {
        !matches!(self.work(), Work::Run | Work::Plugin) && !self.before[0].starts_with("rust")
    }

    /// The targets of `package` that it picks out, which Cargo will not pass over.
    pub fn named_targets<'a>(&self, package: &'a Package) -> Vec<&'a Target> {
        let flags = self.flags();
        let is_named = |target: &&Target| {
            let patterns = flags.values(&format!("--{}", target.kind));
            let mut patterns = patterns.into_iter().flat_map(glob::Pattern::new);
            patterns.any(|pattern| pattern.matches(&target.name))
        };
        let named: Vec<&Target> = package.targets.iter().filter(is_named).collect();
        let programs: Vec<&Target> = package
            .targets
            .iter()
            .filter(|it| it.kind == "bin")
            .collect();
        let runs_only_program = self.work() == Work::Run && named.is_empty() && programs.len() == 1;
        if runs_only_program { programs } else { named }
    }

    pub fn work(&self) -> Work {
        work_of(&self.before)
    }

    /// Whether it compiles tests, examples or benchmarks as well as the library and programs.
    pub fn builds_tests(&self) -> bool {
        let choices = "--all-targets --test --tests --bench --benches --example --examples";
        matches!(self.work(), Work::Test | Work::Nextest) || self.flags().has(choices)
    }

    /// Each `--target`, or else the one that Cargo picks, with its compiler.
    pub fn compilers(&self) -> Vec<(String, Compiler)> {
        let find = |target: Option<String>| {
            let mut flags = self.flags().only("--config");
            if target.is_some() {
                flags.push("--target", target.clone());
            }
            let compiler = Compiler::find(self.toolchain.as_deref(), &flags.words());
            (target.unwrap_or_else(|| compiler.triple.clone()), compiler)
        };
        match self.targets() {
            targets if targets.is_empty() => vec![find(None)],
            targets => targets.into_iter().map(Some).map(find).collect(),
        }
    }

    /// The command as a line for a shell.
    pub fn line(&self) -> String {
        let start = ["cargo"].into_iter().chain(self.toolchain.as_deref());
        shell::line(start.map(str::to_owned).chain(self.words(&self.before)))
    }

    /// Whether [`Self::process`] prints Cargo's JSON messages.
    pub(super) fn prints_json(&self) -> bool {
        self.json_flag.is_some()
    }

    /// The command, ready to run and to have its output read.
    pub(super) fn process(&self) -> Command {
        self.process_with("")
    }

    /// The same, with Cargo itself reading the compiler's diagnostics. Only then does it honour
    /// `build.warnings`, but they are no longer among its messages.
    pub(super) fn rendering_process(&self) -> Command {
        self.process_with("-render-diagnostics")
    }

    fn process_with(&self, format_suffix: &str) -> Command {
        let mut start = self.before.clone();
        if let Some(ours) = self.json_flag {
            // Cargo refuses to be given two formats.
            start = self.flags().without(ours.trim_end_matches("=json")).words();
            start.push(format!("{ours}{format_suffix}"));
        }
        self.cargo(self.words(&start))
    }

    /// A command that resolves, downloads and lists the dependencies, and builds nothing.
    pub(super) fn tree(&self) -> Command {
        let edges = if self.builds_tests() {
            "--edges=normal,build,dev"
        } else {
            "--edges=no-dev"
        };
        let tree = self.instead(
            &["tree", edges, "--prefix=none", "--format={f} {p}"],
            RESOLVING,
        );
        tree.cargo(tree.words(&tree.before))
    }

    /// What Cargo would build with, or nothing if it will not say.
    pub fn resolved_features(&self) -> Resolved {
        let output = self.tree().output().map(|it| it.stdout).unwrap_or_default();
        let mut resolved = Resolved::new();
        for line in String::from_utf8_lossy(&output).lines() {
            if let [features, package, ..] = line.split(' ').collect::<Vec<_>>()[..] {
                let features = features.split_terminator(',').map(str::to_owned);
                resolved
                    .entry(package.to_owned())
                    .or_default()
                    .extend(features);
            }
        }
        resolved
    }

    fn cargo(&self, words: Vec<String>) -> Command {
        tracing::debug!(?words, "running Cargo");
        let mut process = toolchain::cargo(self.toolchain.as_deref());
        process.args(words).env("CARGO_TERM_COLOR", "never");
        process.stdin(Stdio::null());
        process
    }

    /// The subcommand and Cargo's own flags.
    pub(super) fn flags(&self) -> Flags {
        Flags::of_cargo(&self.before)
    }

    /// `start`, and then the package, the features and the rest.
    fn words(&self, start: &[String]) -> Vec<String> {
        let mut words = [start, &self.package].concat();
        if !self.has_default_features {
            words.push("--no-default-features".to_owned());
        }
        if !self.features.is_empty() {
            words.extend(["--features".to_owned(), self.features.join(",")]);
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
        let mut command = CargoCommand::parse(&words(typed), alias)?;
        command.add_features(["a", "b"]);
        Ok(command
            .line()
            .replace("--no-default-features --features a,b", "FEATURES"))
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
            let process = CargoCommand::new(&typed).unwrap().process();
            let given: Vec<_> = process
                .get_args()
                .map(|word| word.to_str().unwrap())
                .collect();
            let expected = format!("test -q {ours} --no-default-features -- --message-format x");
            assert_eq!(given.join(" "), expected);
        }
    }
}
