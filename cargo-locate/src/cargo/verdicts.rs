//! What the harness said of each test.
//!
//! A row records how its body ended, but the harness sees more: it ends a test that takes too long,
//! and it gets the exit code of a runner such as valgrind.

use std::collections::BTreeMap;
use std::time::Duration;

/// The [`BinaryVerdict::exit`] of a process of which Cargo says only that it failed.
pub const PLAIN_FAILURE: &str = "a failure";

/// What the harness said of one test binary.
#[derive(Debug, Default)]
pub struct BinaryVerdict {
    /// The harness's name for it: `pkg::draw` in nextest, and `-p pkg --test draw` in Cargo.
    /// Cargo names only a binary that fails, so for one that exits with 0 this is empty.
    pub label: String,
    /// A line of Cargo's that holds its path, where there was one.
    pub(super) mention: Option<String>,
    /// By name. For `cargo test`, only those that failed.
    pub tests: BTreeMap<String, TestVerdict>,
    /// How its process ended, if that was a failure for which no test is named.
    pub exit: Option<String>,
    /// Whether all its tests had ended by then.
    pub has_finished: bool,
}

/// With retries, a test can both pass and fail.
#[derive(Debug, Default)]
pub struct TestVerdict {
    pub has_passed: bool,
    pub failure: Option<Failure>,
    /// Whether the failure stands. nextest forgives one that a retry makes good, unless told not to.
    pub fails_the_run: bool,
}

#[derive(Debug)]
pub struct Failure {
    /// The harness's own few words, such as `test failure with exit code 9`.
    pub kind: String,
    /// What the test printed.
    pub output: String,
    /// How long the test had run, if the harness ended it for that.
    pub timed_out_after: Option<Duration>,
}

impl Failure {
    /// What the test printed, or else the harness's words.
    pub fn message(&self) -> &str {
        match self.output.as_str() {
            "" => &self.kind,
            output => output,
        }
    }
}
