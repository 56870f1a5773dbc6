//! Whether follow-ups fail only for want of a stored snapshot.
//!
//! The engine suspects that when new combinations fail at another place than the rows, or when
//! many fail and none passes. Neither shows in a small test whose rows all pass, or in one that
//! reads a missing file as empty. There, only the messages tell.

use std::collections::HashSet;

use super::{Kind, RunLog};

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
fn speaks_of_absence(text: &str) -> bool {
    let text = text.to_lowercase();
    SIGNS.iter().any(|sign| text.contains(sign))
}

impl RunLog {
    /// Whether every new combination has failed for want of a stored file, and no row has.
    pub fn lacks_snapshots(&self) -> bool {
        let lacks = |kind: &Kind, message: Option<&str>| {
            kind.has_failed() && (kind.symptom().into_iter().chain(message)).any(speaks_of_absence)
        };
        let mut results = self.rows.iter().map(|(_, result)| result);
        if results.any(|result| lacks(&result.kind, result.message.as_deref())) {
            return false;
        }
        let rows: HashSet<Vec<u8>> =
            (self.rows().map(|(row, _)| self.packed_values(row))).collect();
        let mut new = (self.packed().zip(self.rows.len()..))
            .filter(|((values, kind), _)| {
                !rows.contains(*values) && !matches!(kind, Kind::Skipped(_))
            })
            .peekable();
        new.peek().is_some()
            && new.all(|((_, kind), index)| {
                lacks(
                    kind,
                    self.message(index).or_else(|| self.first_message(kind)),
                )
            })
    }
}
