//! What a suite's `known(…)` rules make of the way in which a row ended.
//!
//! They change only what the harness sees. The record always holds what really happened.

use crate::format::{DescribedKnown, Description, Ending};

/// How a row stands with the known failures.
#[derive(Debug)]
pub enum Standing<'a> {
    /// No rule has anything to say, so the harness sees the row as it ended.
    Unaffected,
    /// It failed as this rule says, so the harness passes it.
    FailsAsKnown(&'a DescribedKnown),
    /// It passed where this strict rule says that it fails, so the harness fails it.
    PassesUnexpectedly(&'a DescribedKnown),
}

impl Description {
    /// The standing of a row with these `values`.
    pub fn standing(&self, values: &[u16], ending: &Ending) -> Standing<'_> {
        let mut rules = self.known.iter().filter(|rule| rule.matches(values));
        let standing = match ending {
            Ending::Failed(message) => rules
                .find(|rule| message.contains(&rule.says))
                .map(Standing::FailsAsKnown),
            Ending::Passed => rules
                .find(|rule| rule.is_strict)
                .map(Standing::PassesUnexpectedly),
            Ending::Skipped(_) | Ending::Unfinished => None,
        };
        standing.unwrap_or(Standing::Unaffected)
    }
}

impl DescribedKnown {
    fn matches(&self, values: &[u16]) -> bool {
        let holds = |(column, wanted): &(usize, Vec<u16>)| wanted.contains(&values[*column]);
        self.conditions.iter().any(|terms| terms.iter().all(holds))
    }

    /// What to tell the author of a row that passes against this rule.
    pub(crate) fn unexpected_pass(&self) -> String {
        let Self { reason, rule, .. } = self;
        let separator = if rule.is_empty() { "" } else { ", " };
        format!(
            "this row passed, but `known({reason:?}{separator}{rule})` says that it fails\n\
             if the bug is fixed, remove the rule; if not, narrow it or add `sometimes`"
        )
    }
}
