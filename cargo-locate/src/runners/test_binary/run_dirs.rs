//! The folders of one process. Nothing that it leaves in them is in the next one's way.

use std::path::Path;

use anyhow::{Context, Result};
use tempfile::TempDir;

/// The variables from which programs take their temporary folder, on Unix and on Windows.
pub const TEMPORARY_VARIABLES: [&str; 3] = ["TMPDIR", "TMP", "TEMP"];

/// Both are removed on drop.
pub struct RunDirs {
    exchange: TempDir,
    temporary: TempDir,
}

impl RunDirs {
    /// Makes each within the folder given for it.
    pub fn new(exchange: &Path, temporary: &Path) -> Result<Self> {
        // With no prefix, since the path of a Unix socket has room for only 104 bytes.
        let make = |parent: &Path| {
            let dir = TempDir::with_prefix_in("", parent);
            dir.context("cannot create a temporary folder for a follow-up")
        };
        Ok(Self {
            exchange: make(exchange)?,
            temporary: make(temporary)?,
        })
    }

    /// For the files through which we talk to it.
    pub fn exchange(&self) -> &Path {
        self.exchange.path()
    }

    /// For the test's own temporary files.
    pub fn temporary(&self) -> &Path {
        self.temporary.path()
    }
}
