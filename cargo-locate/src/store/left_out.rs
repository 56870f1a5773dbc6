//! Records that a report leaves out. Each is named, with the reason.

use std::collections::{BTreeMap, BTreeSet};

use super::recording::Recording;

/// The most suites that one note names. About this many fit in two lines of a terminal.
const MAX_NAMES: usize = 8;

/// The names of suites, for each reason.
#[derive(Default)]
pub struct LeftOut(BTreeMap<String, BTreeSet<String>>);

impl LeftOut {
    pub fn add(&mut self, recording: &Recording, reason: &str) {
        tracing::debug!("`{}` is set aside: {reason}", recording.dir.display());
        let names = self.0.entry(reason.to_owned()).or_default();
        names.insert(format!("`{}`", recording.description.name()));
    }

    /// One line for each reason.
    pub fn into_notes(self) -> Vec<String> {
        let note = |(reason, names): (String, BTreeSet<String>)| {
            let mut shown: Vec<String> = names.iter().take(MAX_NAMES).cloned().collect();
            if names.len() > MAX_NAMES {
                shown.push(format!("and {} more", names.len() - MAX_NAMES));
            }
            let each = if names.len() > 1 { "each of " } else { "" };
            format!(
                "a record of {each}{} is set aside: {reason}",
                shown.join(", ")
            )
        };
        self.0.into_iter().map(note).collect()
    }
}
