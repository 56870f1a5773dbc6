//! The format of recorded outcomes, for the tests that write it and for `cargo locate`.
//!
//! One folder holds one suite in one build: a [`Description`], a [`Build`], a [`RowRecord`] for each
//! row that has started, and perhaps its follow-ups. `docs/running.md` describes it for users.

mod build;
mod description;
mod document;
mod history;
mod ingredients;
mod outcome;

pub use build::{Binary, Build, TargetKind};
pub use description::{DescribedKnown, DescribedParameter, DescribedRow, Description};
pub(crate) use document::numbers;
pub use document::{FormatError, VERSION};
pub use history::{HarnessRun, History};
pub use ingredients::Ingredients;
pub use outcome::{Attempt, Ending, FirstFollowUps, RowRecord};

/// The names of the files in a build's folder.
pub mod names {
    /// Holds the [`Description`](super::Description).
    pub const SUITE: &str = "suite.txt";
    /// Holds the [`Build`](super::Build).
    pub const BUILD: &str = "build.txt";
    /// Holds the [`Ingredients`](super::Ingredients).
    pub const INGREDIENTS: &str = "ingredients.txt";
    /// Held the follow-ups, before there was `follow-ups.bin`.
    pub const FOLLOW_UPS: &str = "follow-ups.txt";
    /// Holds the [`run_marker`](super::run_marker), at the top of the record folder.
    pub const RUN: &str = "locate-run.txt";

    /// Whether `dir` is named as a suite's folder and a build's are, with a [`hash`](super::hash) last.
    pub fn ends_in_hash(dir: &std::path::Path) -> bool {
        let name = dir.file_name().unwrap_or_default().to_string_lossy();
        let last = name.rsplit('-').next().unwrap_or_default();
        last.len() == 16 && last.bytes().all(|byte| byte.is_ascii_hexdigit())
    }

    /// Holds the [`RowRecord`](super::RowRecord) of the row at `index`, from 0.
    pub fn row(index: usize) -> String {
        format!("row-{}.txt", index + 1)
    }
}

/// A record that says only that tests ran.
pub fn run_marker() -> String {
    document::Writer::new("run").finish()
}

/// FNV-1a, in hexadecimal. Unlike the standard library's hash, it is the same in every release.
pub fn hash(parts: &[&str]) -> String {
    const PRIME: u64 = 0x0100_0000_01b3;
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    for part in parts {
        for &byte in part.as_bytes() {
            hash = (hash ^ u64::from(byte)).wrapping_mul(PRIME);
        }
        // As if a zero byte ended each part.
        hash = hash.wrapping_mul(PRIME);
    }
    format!("{hash:016x}")
}
