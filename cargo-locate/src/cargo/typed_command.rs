//! The flags with which the user chose the harness's settings, for a later `diagnose`.
//!
//! They may hold secrets, so they are kept beside the test binary and never in a record.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

use serde::{Deserialize, Serialize};

use super::arguments::Flags;

const SETTINGS_FLAGS: &str = "--config --config-file --tool-config-file";

#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
pub(super) struct TypedCommand {
    /// Where it was typed, which is where Cargo starts to look for its configuration.
    pub dir: PathBuf,
    /// Only the flags that choose settings.
    words: Vec<String>,
}

impl TypedCommand {
    pub fn here(flags: &Flags) -> Self {
        Self {
            dir: env::current_dir().unwrap_or_else(|_| ".".into()),
            words: flags.only(SETTINGS_FLAGS).words(),
        }
    }

    /// The command that ran a row of `binary` at `time`, if it is known.
    pub fn kept_for(binary: &Path, time: SystemTime) -> Option<Self> {
        let (ended, command): (SystemTime, Self) =
            serde_json::from_slice(&fs::read(file_for(binary)).ok()?).ok()?;
        // A later row was run by something else.
        (time <= ended && command.dir.is_dir()).then_some(command)
    }

    /// Notes that this command has just run `binary`.
    pub fn keep_for(&self, binary: &Path) {
        // Where the build cannot be written to, a later command has only the usual settings.
        if let Ok(text) = serde_json::to_vec(&(SystemTime::now(), self)) {
            let _ = fs::write(file_for(binary), text);
        }
    }

    pub fn flags(&self) -> Flags {
        Flags::of_cargo(&self.words)
    }
}

fn file_for(binary: &Path) -> PathBuf {
    binary.with_extension("locate-command-1.json")
}
