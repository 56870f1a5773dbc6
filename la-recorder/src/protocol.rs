//! How `cargo locate` asks a test binary to run combinations that are not its rows.
//!
//! Requests are arguments, which the harness takes for filters that match no test. Unlike
//! environment variables they pass through a target's runner. A relative
//! path in one starts at the binary's folder, which is the same place inside a container
//! or an emulator as outside it.
//!
//! A *worker* runs many combinations in one process. It talks through two files in one folder,
//! since a test may use its standard streams for anything. Both only grow: on Windows, a virus
//! scanner can keep a new file from being renamed or removed. The worker runs each batch once all
//! of it has arrived, and stops at one with no runs. All numbers are little-endian.
//!
//! ```text
//! batches   each is count: u32, the number 1: u16, wants messages: u8, each value: u16
//! outcomes  READY, then for each run: PASSED | NOT_ENTERED | (FAILED | SKIPPED) symptom message
//! ```
//!
//! A symptom and a message are each a `u32` length and that many bytes of UTF-8. The 1 tells older
//! workers to write each outcome at once, as this one always does.

use std::time::Duration;

use crate::format::hash;

/// `with:NAME=LABEL` replaces one of the row's values. People use it too.
pub const VALUE_PREFIX: &str = "with:";
/// `values-from:FILE` replaces all of them, with value numbers that have commas between them.
pub const VALUES_FILE_PREFIX: &str = "values-from:";
/// `record-to:FILE` names the file for the outcome, so that the row's own record stays as it is.
pub const RECORD_PREFIX: &str = "record-to:";
/// `work-in:FOLDER` makes the row a worker.
pub const WORKER_PREFIX: &str = "work-in:";

/// Repeats the request for the test's child processes: the binary's file name, and then each
/// argument, on lines of their own.
pub const REQUEST_VARIABLE: &str = "LOCATE_REQUEST";

/// The file to which `cargo locate` appends.
pub const BATCHES: &str = "batches";
/// The file to which a worker appends.
pub const OUTCOMES: &str = "outcomes";
/// The file in which a worker keeps the running combination, for the test's child processes.
pub(crate) const CURRENT: &str = "current";
/// The bytes before a batch's values.
pub const BATCH_HEADER: usize = 7;
/// A worker that has waited this long for a batch takes `cargo locate` to be gone, and exits. It
/// is far longer than choosing any batch takes.
pub const IDLE_LIMIT: Duration = Duration::from_secs(120);

/// The worker has started.
pub const READY: u8 = b'r';
/// The run passed.
pub const PASSED: u8 = b'p';
/// The run failed.
pub const FAILED: u8 = b'f';
/// The run called `skip!`.
pub const SKIPPED: u8 = b's';
/// Another macro did not call the body.
pub const NOT_ENTERED: u8 = b'n';

/// The variable that names a private folder, in which each suite leaves its environment.
pub const SURROUNDINGS_VARIABLE: &str = "LOCATE_SURROUNDINGS";

/// The name of the file in which the suite at `path`, in the binary with this file name, leaves its
/// environment. It holds `NAME=VALUE` and a zero byte for each variable.
pub fn surroundings(binary: &str, path: &str) -> String {
    hash(&[binary, path])
}

/// Reads value numbers, as a batch holds them.
pub(crate) fn decode(bytes: &[u8]) -> Vec<u16> {
    let (pairs, _) = bytes.as_chunks();
    pairs.iter().map(|&pair| u16::from_le_bytes(pair)).collect()
}

/// Neither side sleeps for longer, so that nobody notices the delay after Ctrl-C or a crash.
pub const LONGEST_PAUSE: Duration = Duration::from_millis(10);

/// How long to sleep before looking at a file again, having `waited` already. An answer usually
/// comes in microseconds, and a slow one is found at most an eighth late.
pub fn pause(waited: Duration) -> Duration {
    (waited / 8).clamp(Duration::from_micros(20), LONGEST_PAUSE)
}
