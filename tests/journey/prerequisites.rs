//! What some tests need beyond Cargo, and how they say that it is missing.

use std::io::{Write, stderr};
use std::process::Command;

/// Says that the current test checks nothing here, for lack of `missing`. The caller then returns.
pub fn skip(missing: &str, remedy: &str) {
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    // Unlike `eprintln!`, this is shown even though the test passes.
    let _ = writeln!(stderr(), "SKIPPED {test}: it needs {missing}; {remedy}");
}

/// Whether cargo-nextest is installed. If it is not, this says so.
///
/// CI installs it and sets `REQUIRE_TOOLS`, so that there the tests cannot be skipped unnoticed.
pub fn has_nextest() -> bool {
    let version = Command::new(env!("CARGO"))
        .args(["nextest", "--version"])
        .output();
    let is_installed = version.is_ok_and(|output| output.status.success());
    if !is_installed {
        let is_required = std::env::var_os("REQUIRE_TOOLS").is_some();
        assert!(
            !is_required,
            "REQUIRE_TOOLS is set, and cargo-nextest is missing"
        );
        skip(
            "cargo-nextest",
            "run `cargo install --locked cargo-nextest`",
        );
    }
    is_installed
}
