//! The compiler that Cargo will run, and the commands that Cargo knows.

use std::collections::{BTreeMap, BTreeSet};
use std::process::{Command, Stdio};

use super::project;
use super::settings::Settings;

/// A compiler, with the flags that Cargo's configuration gives it for one target.
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    /// What `rustc -vV` prints.
    pub version: String,
    pub flags: Vec<String>,
    /// The `cfg` options that are set, such as `unix` and `target_os="linux"`.
    pub cfg: BTreeSet<String>,
}

impl Compiler {
    /// `toolchain` is rustup's `+name`. What cannot be found out is left empty, as the first build
    /// will say better what is wrong.
    pub fn find(toolchain: Option<&str>, target: Option<&str>) -> Self {
        let target = target.map(|target| format!("--target={target}"));
        let Ok(settings) = Settings::ask(cargo(toolchain), target.as_slice()) else {
            return Self::default();
        };
        let rustc = || {
            let mut rustc = Command::new(&settings.rustc);
            rustc.envs(&settings.variables);
            rustc
        };
        let target = (settings.target.as_ref()).map(|target| format!("--target={target}"));
        let cfg = stdout(
            rustc()
                .args(&settings.rustflags)
                .args(target)
                .arg("--print=cfg"),
        );
        Self {
            version: stdout(rustc().arg("-vV")),
            flags: settings.rustflags,
            cfg: cfg.lines().map(str::to_owned).collect(),
        }
    }
}

/// The Cargo of rustup's `+name`, or else the one that ran us.
pub fn cargo(toolchain: Option<&str>) -> Command {
    let Some(toolchain) = toolchain else {
        return project::cargo();
    };
    // Only rustup's `cargo` understands it.
    let mut cargo = Command::new("cargo");
    cargo.arg(toolchain);
    cargo
}

/// Cargo's own commands, its aliases and the installed plugins. An alias has the words that it
/// stands for.
pub fn commands() -> BTreeMap<String, Option<Vec<String>>> {
    let list = stdout(project::cargo().args(["--list", "--color=never"]));
    let command = |line: &str| {
        let mut words = line.split_whitespace().map(str::to_owned);
        let name = words.next()?;
        let is_alias = words.next().is_some_and(|word| word == "alias:");
        Some((name, is_alias.then(|| words.collect())))
    };
    let lines = list.lines().filter(|line| line.starts_with(' '));
    lines.filter_map(command).collect()
}

/// Whether the installed nextest can pass on Cargo's JSON messages.
pub fn nextest_forwards_messages() -> bool {
    stdout(project::cargo().args(["nextest", "run", "--help"])).contains("--cargo-message-format")
}

fn stdout(command: &mut Command) -> String {
    let output = command.stdin(Stdio::null()).output();
    output.map_or(String::new(), |output| {
        String::from_utf8_lossy(&output.stdout).into_owned()
    })
}
