//! The compiler that Cargo will run, and the commands that Cargo knows.

use std::collections::BTreeSet;
use std::env;
use std::process::{Command, Stdio};

use super::config::Config;
use super::project;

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
        let config = Config::load(&[]).unwrap_or_default();
        let rustc = || {
            let chosen = env::var_os("RUSTC").filter(|_| toolchain.is_none());
            let mut rustc = Command::new(chosen.unwrap_or_else(|| "rustc".into()));
            rustc.args(toolchain);
            rustc
        };
        let version = stdout(rustc().arg("-vV"));
        let host = version.lines().find_map(|line| line.strip_prefix("host: "));
        let target = (target.map(str::to_owned))
            .or_else(|| config.words(&["build", "target"])?.into_iter().next());
        let triple = target.as_deref().or(host).unwrap_or_default();
        let flags = flags_from_variables()
            .or_else(|| config.words(&["target", triple, "rustflags"]))
            .or_else(|| config.words(&["build", "rustflags"]))
            .unwrap_or_default();
        let target_flag = target.map(|target| format!("--target={target}"));
        let cfg = stdout(rustc().args(&flags).args(target_flag).arg("--print=cfg"));
        Self {
            version,
            flags,
            cfg: cfg.lines().map(str::to_owned).collect(),
        }
    }
}

fn flags_from_variables() -> Option<Vec<String>> {
    let split = |name: &str, separator: char| -> Option<Vec<String>> {
        let text = env::var(name).ok()?;
        let flags = text.split(separator).filter(|flag| !flag.is_empty());
        Some(flags.map(str::to_owned).collect())
    };
    split("CARGO_ENCODED_RUSTFLAGS", '\x1f').or_else(|| split("RUSTFLAGS", ' '))
}

/// The words that `[alias]` gives to `name`.
pub fn alias(name: &str) -> Option<Vec<String>> {
    Config::load(&[]).ok()?.words(&["alias", name])
}

/// The names of Cargo's own commands, its aliases and the installed plugins.
pub fn commands() -> Vec<String> {
    let list = stdout(project::cargo().args(["--list", "--color=never"]));
    let lines = list.lines().filter(|line| line.starts_with(' '));
    lines
        .filter_map(|line| Some(line.split_whitespace().next()?.to_owned()))
        .collect()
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
