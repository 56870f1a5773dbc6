//! What nextest says of a run, and what it would do with another test.

mod config;
mod junit;
mod rehearsal;

use la_recorder::record::Build;

pub(super) use junit::JunitReport;
pub(super) use rehearsal::{Rehearsal, Setup};

/// The profile with which nextest ran the rows of `build`, if it did.
pub fn profile(build: &Build) -> Option<&str> {
    build.variable("NEXTEST_PROFILE")
}
