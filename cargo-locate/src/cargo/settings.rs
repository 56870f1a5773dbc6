//! What Cargo's configuration amounts to, by Cargo's own account.
//!
//! Stable Cargo has no command that says so. But its configuration goes by the current folder and
//! not by the package, so we have it build the tests of an empty package, with a stand-in for the
//! compiler. That compiles nothing, and leaves the project alone.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use anyhow::{Result, bail};

use super::project;
use super::stand_in::{self, Call, Role, StandIn};

const MANIFEST: &str = "\
[package]
name = 'probe'
version = '0.0.0'
edition = '2021'
[lib]
path = 'lib.rs'
[workspace]
";

#[derive(Debug)]
pub struct Settings {
    /// What Cargo adds to the environment, which is chiefly `[env]`.
    pub variables: BTreeMap<String, OsString>,
    /// The words that go before a test binary's path. There may be none.
    pub runner: Vec<OsString>,
    pub rustc: OsString,
    /// There is none for the host.
    pub target: Option<String>,
    pub rustflags: Vec<String>,
}

impl Settings {
    /// Asks `cargo`, a command that has no subcommand yet, with `flags` such as `--config`.
    pub fn ask(cargo: Command, flags: &[String]) -> Result<Self> {
        let stand_in = StandIn::new(&Role::Compiler)?;
        let (calls, output) = probe(cargo, flags, &stand_in)?;
        let executable = output.lines().find_map(|line| {
            let command = line.trim_start().strip_prefix("Executable `")?;
            command.strip_suffix('`')
        });
        // The first call only asks for the version, so it has no variables of the package's.
        let (Some(executable), [first, .., last]) = (executable, calls.as_slice()) else {
            bail!(
                "Cargo did not show its settings ({})",
                stand_in::reason(&output)
            );
        };
        let runner = runner_in(executable, stand_in.dir())?;
        let (own, rustflags) = split_at_rustflags(last, stand_in.dir());
        let target = own.iter().skip_while(|word| *word != "--target").nth(1);
        let settings = Self {
            variables: first.variables.clone(),
            runner,
            rustc: last.arguments.first().cloned().unwrap_or_default(),
            target: target.cloned(),
            rustflags,
        };
        tracing::debug!(?settings.runner, ?settings.rustflags, "Cargo has shown its settings");
        Ok(settings)
    }

    /// Those that a plain `cargo test` for `triple` has in the current folder. Cargo is asked once.
    pub fn usual(triple: &str) -> Option<Arc<Self>> {
        static KNOWN: Mutex<BTreeMap<String, Option<Arc<Settings>>>> = Mutex::new(BTreeMap::new());
        let ask = || Self::ask(project::cargo(), &[format!("--target={triple}")]).map(Arc::new);
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let settings = known.entry(triple.to_owned()).or_insert_with(|| ask().ok());
        settings.clone()
    }
}

/// The value that `[env]` gives to the variable `name`, where that differs from ours.
pub fn variable(name: &str) -> Option<OsString> {
    // A witness does not answer Cargo's first question, so Cargo stops there, which is quicker.
    static FIRST_CALL: LazyLock<Option<Call>> = LazyLock::new(|| {
        let stand_in = StandIn::new(&Role::Witness).ok()?;
        let (calls, _) = probe(project::cargo(), &[], &stand_in).ok()?;
        calls.into_iter().next()
    });
    FIRST_CALL.as_ref()?.variables.get(name).cloned()
}

fn probe(mut cargo: Command, flags: &[String], stand_in: &StandIn) -> Result<(Vec<Call>, String)> {
    let dir = stand_in.dir();
    fs::write(dir.join("Cargo.toml"), MANIFEST)?;
    fs::write(dir.join("lib.rs"), "")?;
    // The user's configuration could send these to the project's own.
    let places = [
        ("build.build-dir", "target"),
        ("resolver.lockfile-path", "Cargo.lock"),
    ];
    let places = places.map(|(key, name)| {
        let path = toml::Value::from(&*dir.join(name).to_string_lossy());
        format!("--config={key}={path}")
    });
    cargo
        .args(["test", "--no-run", "--lib", "--verbose", "--offline"])
        .args(flags)
        .args(places)
        .arg("--manifest-path")
        .arg(dir.join("Cargo.toml"))
        .arg("--target-dir")
        .arg(dir.join("target"))
        .env("RUSTC_WRAPPER", &stand_in.program)
        .env("RUSTC_WORKSPACE_WRAPPER", "");
    stand_in.watch(&mut cargo)
}

/// Cargo's own arguments to the compiler, and the user's. The user's come last so that they win,
/// and Cargo's end with a folder of the build, which is in `dir`.
fn split_at_rustflags(call: &Call, dir: &Path) -> (Vec<String>, Vec<String>) {
    let words = call.arguments.iter();
    let mut own: Vec<String> = words.map(|word| word.to_string_lossy().into()).collect();
    let folder = dir.file_name().unwrap_or_default().to_string_lossy();
    let last = own.iter().rposition(|word| word.contains(&*folder));
    let rustflags = own.split_off(last.map_or(own.len(), |last| last + 1));
    (own, rustflags)
}

/// The words before a binary in `dir`, in a command as Cargo shows it: the program as it is, and
/// the rest quoted for a shell.
fn runner_in(line: &str, dir: &Path) -> Result<Vec<OsString>> {
    if Path::new(line).starts_with(dir) {
        return Ok(Vec::new());
    }
    // A path may have spaces in it.
    let mut ends = line.match_indices(' ').map(|(place, _)| place);
    let first_word = ends.clone().next().unwrap_or_default();
    let is_program = |end: &usize| Path::new(&line[..*end]).is_file();
    let (program, rest) = line.split_at(ends.find(is_program).unwrap_or(first_word));
    let mut arguments = if cfg!(windows) {
        // There a backslash escapes nothing but a quote.
        shell_words::split(&rest.replace('\\', r"\\").replace(r#"\\""#, r#"\""#))?
    } else {
        shell_words::split(rest)?
    };
    arguments.pop();
    let words = [program.to_owned()].into_iter().chain(arguments);
    Ok(words.map(OsString::from).collect())
}
