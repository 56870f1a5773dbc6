//! A second process that cleans up if we are killed, as by a CI runner or for lack of memory.
//!
//! We tell it through a pipe of each process and temporary folder as it comes and goes. However we
//! end, the pipe closes, and it removes whatever is left.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, Command, Stdio};
use std::sync::{Mutex, OnceLock};
use std::{env, fs};

use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::kill;

/// The only argument of the guardian.
const ARGUMENT: &str = "--clean-up-after-parent";

static PIPE: OnceLock<Option<Mutex<ChildStdin>>> = OnceLock::new();

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Charge {
    Process(u32),
    Folder(PathBuf),
}

#[derive(Serialize, Deserialize)]
enum Message {
    Take(Charge),
    Release(Charge),
}

/// Keeps something in the guardian's charge until it is dropped.
pub(super) struct Ward(Charge);

impl Ward {
    fn new(charge: Charge) -> Self {
        start();
        send(&Message::Take(charge.clone()));
        Self(charge)
    }

    pub(super) fn process(id: u32) -> Self {
        Self::new(Charge::Process(id))
    }
}

impl Drop for Ward {
    fn drop(&mut self) {
        send(&Message::Release(self.0.clone()));
    }
}

/// A temporary folder that is removed even if we are killed.
pub struct GuardedDir {
    dir: TempDir,
    _ward: Ward,
}

impl GuardedDir {
    pub fn new_in(parent: &Path) -> io::Result<Self> {
        let dir = TempDir::with_prefix_in("locate-", parent)?;
        let _ward = Ward::new(Charge::Folder(dir.path().to_owned()));
        Ok(Self { dir, _ward })
    }

    pub fn path(&self) -> &Path {
        self.dir.path()
    }
}

/// Starts the guardian, unless it has been. Without one, all else still works.
pub(super) fn start() {
    PIPE.get_or_init(|| {
        let mut command = Command::new(env::current_exe().ok()?);
        command.arg(ARGUMENT).stdin(Stdio::piped());
        command.stdout(Stdio::null()).stderr(Stdio::null());
        // A signal to our whole group must not reach it.
        let guardian = kill::in_own_group(&mut command).spawn().ok()?;
        guardian.stdin.map(Mutex::new)
    });
}

fn send(message: &Message) {
    if let Some(Some(pipe)) = PIPE.get()
        && let (Ok(mut pipe), Ok(json)) = (pipe.lock(), serde_json::to_vec(message))
    {
        let _ = pipe.write_all(&json);
    }
}

/// Does the guardian's work if this process is one, and says whether it was.
pub fn serve_if_asked() -> bool {
    if env::args_os().nth(1).is_none_or(|first| first != ARGUMENT) {
        return false;
    }
    let mut charges = Vec::new();
    let messages = serde_json::Deserializer::from_reader(io::stdin().lock()).into_iter();
    for message in messages.map_while(Result::ok) {
        match message {
            Message::Take(charge) => charges.push(charge),
            Message::Release(charge) => charges.retain(|other| *other != charge),
        }
    }
    // Processes come first, since they would go on writing to the folders.
    charges.sort();
    for charge in charges {
        match charge {
            Charge::Process(id) => kill::family(id),
            Charge::Folder(dir) => drop(fs::remove_dir_all(dir)),
        }
    }
    true
}
