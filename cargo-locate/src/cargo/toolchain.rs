//! The compiler that Cargo will run, and the commands that Cargo knows.

use std::collections::{BTreeMap, BTreeSet};
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use cargo_metadata::cargo_platform::{Cfg, Platform};

use super::project;
use super::settings::Settings;
use crate::terminal::console;

/// A compiler, with the flags that Cargo's configuration gives it for one target.
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    /// What `rustc -vV` prints.
    pub version: String,
    /// The target that it builds for.
    pub triple: String,
    pub flags: Vec<String>,
    /// The `cfg` options that are set, such as `unix` and `target_os="linux"`.
    pub cfg: BTreeSet<String>,
}

impl Compiler {
    /// `toolchain` is rustup's `+name`, and `flags` are Cargo's `--target` and `--config`. What cannot
    /// be found out is left empty, as the first build will say better what is wrong.
    pub fn find(toolchain: Option<&str>, flags: &[String]) -> Self {
        let Ok(settings) = Settings::ask(cargo(toolchain), flags) else {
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
        let version = stdout(rustc().arg("-vV"));
        let host = version.lines().find_map(|line| line.strip_prefix("host: "));
        Self {
            triple: settings
                .target
                .as_deref()
                .or(host)
                .unwrap_or_default()
                .to_owned(),
            version,
            flags: settings.rustflags,
            cfg: cfg.lines().map(str::to_owned).collect(),
        }
    }

    /// Whether the dependencies under `[target.PLATFORM]` apply. `None` is every platform.
    pub fn is_for(&self, platform: Option<&Platform>) -> bool {
        let options: Vec<Cfg> = self.cfg.iter().filter_map(|it| it.parse().ok()).collect();
        platform.is_none_or(|platform| platform.matches(&self.triple, &options))
    }
}

/// rustup's name for Rust `version`, such as `1.85`. Any of its patch releases that is installed will do.
pub fn of_version(version: &str, targets: &[String], may_install: bool) -> Result<String> {
    let list = stdout(Command::new("rustup").args(["toolchain", "list"]));
    let is_of_version = |name: &&str| {
        name.strip_prefix(version)
            .is_some_and(|rest| rest.starts_with(['.', '-']))
    };
    let installed = list.split_whitespace().find(is_of_version);
    let name = installed
        .and_then(|name| name.split('-').next())
        .unwrap_or(version);
    if installed.is_none() && may_install {
        console::status("Installing", format_args!("Rust {name}"));
        let mut rustup = Command::new("rustup");
        rustup.args(["toolchain", "install", name, "--no-self-update"]);
        rustup.args(targets.iter().map(|target| format!("--target={target}")));
        let status = rustup.stdout(std::io::stderr()).status();
        ensure!(
            status.is_ok_and(|status| status.success()),
            "cannot install Rust {name}; run `rustup toolchain install {name}`, and then this again"
        );
    }
    Ok(name.to_owned())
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
