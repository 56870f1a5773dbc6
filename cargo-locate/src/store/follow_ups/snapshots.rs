//! Whether follow-ups fail only for want of a stored snapshot.
//!
//! The engine suspects that when new combinations fail at another place than the rows, or when
//! many fail and none passes. Neither shows in a small test whose rows all pass, or in one that
//! reads a missing file as empty. There, only the messages tell.

use std::collections::HashSet;

use la_runtime::diagnosis::{Outcome, Run};

use super::{FollowUps, Kind};

/// What a failure says, in lower case, when the expected text was not there.
const SIGNS: [&str; 11] = [
    // The recorder's symptom for insta.
    "to find a snapshot",
    // An `io::Error`, on Unix and on Windows.
    "notfound",
    "not found",
    "(os error 2)",
    "no snapshot",
    "missing snapshot",
    "no stored",
    // An `assert_eq!` with a file that was read leniently.
    "left: \"\"",
    "right: \"\"",
    "left: none",
    "right: none",
];

/// Whether a failure with this message or symptom lacked something to compare with.
pub fn speaks_of_absence(text: &str) -> bool {
    let text = text.to_lowercase();
    SIGNS.iter().any(|sign| text.contains(sign))
}

impl FollowUps {
    /// Whether combinations other than `rows` have run, and each failed for want of something.
    pub fn all_new_lack_something(&self, rows: &[Run]) -> bool {
        let rows: HashSet<Vec<u8>> = rows.iter().map(|run| self.packed_values(run)).collect();
        let mut new = (self.packed().enumerate())
            .filter(|(_, (values, (kind, _)))| {
                !rows.contains(*values) && kind.outcome() != Outcome::Skipped
            })
            .peekable();
        new.peek().is_some()
            && new.all(|(place, (_, (kind, _)))| match kind {
                Kind::Failed(symptom) => {
                    (symptom.iter().chain(&self.message(place))).any(|it| speaks_of_absence(it))
                }
                _ => false,
            })
    }
}
