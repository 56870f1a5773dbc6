//! Makes reports of what the store holds.

mod intended;
mod journal;
mod known;
mod log;
mod suite;
pub mod table;
#[cfg(test)]
mod tests;

use super::Report;
use crate::store::Found;
use crate::store::journal::Journal;

impl From<Found> for Report {
    /// Diagnoses every suite.
    fn from(found: Found) -> Self {
        let tests = found.suites.into_iter().map(suite::report);
        Self {
            suites: tests
                .chain(found.journals.iter().map(journal::report))
                .collect(),
            gaps: found.gaps,
            warnings: found.warnings,
            notes: found.notes,
            workspace: found.workspace,
            ..Self::default()
        }
    }
}

impl Report {
    /// Adds the diagnosis of `journal`, or a note if its share had nothing to run.
    pub fn add(&mut self, journal: &Journal) {
        if journal.is_idle() {
            let name = &journal.plan().name;
            self.notes
                .push(format!("this share has no row of `{name}`"));
        } else {
            self.suites.push(journal::report(journal));
        }
    }
}
