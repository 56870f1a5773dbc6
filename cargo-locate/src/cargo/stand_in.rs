//! This program in the place of one that Cargo or nextest starts.
//!
//! Neither can be asked for its settings. So we have them start us instead of a compiler or a test,
//! and see what they give us.

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

/// Names the folder that holds the [`Role`], and makes this program a stand-in.
const VARIABLE: &str = "LOCATE_STAND_IN";
const ROLE: &str = "role.json";
const CALLS: &str = "calls.json";

#[derive(Debug, Deserialize, Serialize)]
pub enum Role {
    /// Notes how it was started, and does nothing else.
    Witness,
    /// A wrapper of rustc that notes each call, passes on questions, and compiles nothing.
    Compiler,
    /// A wrapper of rustc that adds coverage to `packages`, each `name@version`. It goes on to the
    /// user's own `wrapper`.
    Instrumenter {
        packages: Vec<String>,
        wrapper: Option<OsString>,
    },
}

/// How a stand-in was started.
#[derive(Debug, Deserialize, Serialize)]
pub struct Call {
    pub arguments: Vec<OsString>,
    /// Only those that differ from what we gave to the program that started it.
    pub variables: BTreeMap<String, OsString>,
}

/// A role, and a private folder that lasts as long as it does.
pub struct StandIn {
    dir: TempDir,
    pub program: PathBuf,
}

impl StandIn {
    pub fn new(role: &Role) -> Result<Self> {
        let dir = private_dir()?;
        fs::write(dir.path().join(ROLE), serde_json::to_vec(role)?)?;
        let program = env::current_exe().context("cannot find the path of cargo-locate")?;
        Ok(Self { dir, program })
    }

    pub fn dir(&self) -> &Path {
        self.dir.path()
    }

    /// The variable that a command needs if it is to start the stand-in.
    pub fn variable(&self) -> (&'static str, &Path) {
        (VARIABLE, self.dir())
    }

    /// Runs `command`, which is to start the stand-in. Gives the calls, and all that it printed.
    pub fn watch(&self, command: &mut Command) -> Result<(Vec<Call>, String)> {
        // A pipe would stay open for as long as a server that a setup script has started.
        let log = self.dir().join("output.txt");
        let output = File::create(&log)?;
        command
            .envs([self.variable()])
            .env("CARGO_TERM_COLOR", "never")
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(output);
        let arguments: Vec<_> = command.get_args().collect();
        tracing::debug!(?arguments, "asking Cargo");
        command.status().context("cannot run `cargo`")?;

        let given = |name: &str| match command.get_envs().find(|(set, _)| *set == name) {
            Some((_, value)) => value.map(OsString::from),
            None => env::var_os(name),
        };
        let noted = fs::read(self.dir().join(CALLS)).unwrap_or_default();
        let calls = serde_json::Deserializer::from_slice(&noted).into_iter();
        let mut calls: Vec<Call> = calls.map_while(Result::ok).collect();
        for call in &mut calls {
            (call.variables).retain(|name, value| given(name).as_ref() != Some(value));
        }
        Ok((calls, String::from_utf8_lossy(&fs::read(log)?).into_owned()))
    }
}

/// A temporary folder that only the user can read, since environments may hold secrets.
pub(super) fn private_dir() -> Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let dir = builder.prefix("locate-").tempdir();
    dir.context("cannot create a temporary folder; check TMPDIR or TEMP")
}

/// The first error in what Cargo or nextest printed.
pub(super) fn reason(output: &str) -> &str {
    let error = output.lines().find_map(|line| line.strip_prefix("error: "));
    error.unwrap_or("it gave no reason")
}

/// Plays the role that this process was started for, if it was started for one.
pub fn play() -> Option<ExitCode> {
    let dir = PathBuf::from(env::var_os(VARIABLE)?);
    Some(play_in(&dir).unwrap_or(ExitCode::FAILURE))
}

fn play_in(dir: &Path) -> Result<ExitCode> {
    let arguments: Vec<OsString> = env::args_os().skip(1).collect();
    let role: Role = serde_json::from_slice(&fs::read(dir.join(ROLE))?)?;
    if let Role::Instrumenter { packages, wrapper } = role {
        return instrument(&packages, wrapper.into_iter().chain(arguments).collect());
    }
    note_call(dir, &arguments)?;
    let is_question = !arguments.iter().any(|word| word == "--out-dir");
    if let (Role::Compiler, Some((rustc, rest))) = (role, arguments.split_first())
        && is_question
        && !Command::new(rustc).args(rest).status()?.success()
    {
        return Ok(ExitCode::FAILURE);
    }
    Ok(ExitCode::SUCCESS)
}

/// Runs the compiler's command in `words`, with coverage if it builds code of `packages` for a test.
fn instrument(packages: &[String], mut words: Vec<OsString>) -> Result<ExitCode> {
    let [name, version, krate] = ["CARGO_PKG_NAME", "CARGO_PKG_VERSION", "CARGO_CRATE_NAME"]
        .map(|name| env::var(name).unwrap_or_default());
    let is_for_compiler = krate.is_empty()
        || krate.starts_with("build_script_")
        || words.iter().any(|word| word == "proc-macro");
    if packages.contains(&format!("{name}@{version}")) && !is_for_compiler {
        words.push("-Cinstrument-coverage".into());
    }
    let (program, arguments) = words.split_first().context("there is no compiler to run")?;
    let status = Command::new(program).args(arguments).status()?;
    Ok(if status.success() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

fn note_call(dir: &Path, arguments: &[OsString]) -> Result<()> {
    let named = |(name, value): (OsString, OsString)| Some((name.into_string().ok()?, value));
    let call = Call {
        arguments: arguments.to_vec(),
        variables: env::vars_os().filter_map(named).collect(),
    };
    let mut options = File::options();
    let mut calls = options.create(true).append(true).open(dir.join(CALLS))?;
    Ok(calls.write_all(&serde_json::to_vec(&call)?)?)
}
