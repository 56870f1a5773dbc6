//! What Cargo's configuration adds to a test's process. Only this module knows cargo-config2.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use cargo_config2::Config;

const UNREADABLE: &str = "cannot read Cargo's configuration; check `.cargo/config.toml`";

/// A command that runs `binary` as Cargo would: through the runner for `triple`, with `[env]` set.
pub fn test_command(binary: &Path, triple: &str) -> Result<TestCommand> {
    let config = Config::load().context(UNREADABLE)?;
    let runner = config.runner(triple).context(UNREADABLE)?;
    let runner = runner
        .into_iter()
        .flat_map(|runner| [vec![runner.path.into()], runner.args].concat());
    let applies = |name: &str, force: bool| force || std::env::var_os(name).is_none();
    Ok(TestCommand {
        words: runner.chain([binary.into()]).collect(),
        variables: (config.env.into_iter())
            .filter(|(name, setting)| applies(name, setting.force))
            .map(|(name, setting)| (name, setting.value))
            .collect(),
    })
}

/// The value that `[env]` gives to the variable `name`.
pub fn variable(name: &str) -> Option<OsString> {
    Some(Config::load().ok()?.env.remove(name)?.value)
}

/// A [`Command`] that can be made many times.
#[derive(Debug)]
pub struct TestCommand {
    words: Vec<OsString>,
    variables: Vec<(String, OsString)>,
}

impl TestCommand {
    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.words[0]);
        command
            .args(&self.words[1..])
            .envs(self.variables.iter().cloned());
        command
    }
}
