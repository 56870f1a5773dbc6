//! How a body ended in a child process, for a parent that never entered it.
//!
//! Macros such as sealed_test run the body only in a child. The parent has the harness's verdict,
//! but only the child knows that the body ran, with which values, and what it said.

use std::path::PathBuf;
use std::{env, fs};

use crate::files::read;
use crate::format::{Attempt, RowRecord, hash};
use crate::suite::CompiledSuite;

/// Where a child that ran `values` leaves its record. Both processes can work this out alone.
pub(crate) fn path(suite: &CompiledSuite, values: &[u16]) -> Option<PathBuf> {
    // Miri ends a test that touches a file, and WebAssembly has no processes.
    if cfg!(any(miri, target_family = "wasm")) {
        return None;
    }
    let run = format!("{:?} {values:?}", env::current_exe().ok()?);
    let name = hash(&[&suite.description().path, &run]);
    Some(env::temp_dir().join(format!("locate-child-{name}.txt")))
}

/// Removes the record that a child has left, and gives what it said.
pub(crate) fn take(suite: &CompiledSuite, values: &[u16]) -> Option<Attempt> {
    let path = path(suite, values)?;
    let text = read(&path)?;
    fs::remove_file(path).ok()?;
    RowRecord::parse(&text).ok()?.attempts.pop()
}
