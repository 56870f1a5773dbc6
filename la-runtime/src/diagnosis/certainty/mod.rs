//! Stage three: how well the runs establish what has been found.
//!
//! Findings make claims, such as "every combination that meets this condition fails". A claim is
//! proved once all those combinations have run. Before that it is confirmed if its runs are so
//! varied that the choices of values which none of them holds, its gaps, are few and unlikely.

mod claims;
mod confounders;
mod control;
pub(super) mod coverage;
mod gaps;
mod standard;
mod survey;

pub(super) use self::claims::{Case, Claim};
pub(super) use self::control::Control;
pub(super) use self::gaps::{Gap, Weight};
pub(super) use self::survey::Survey;
use super::Certainty;
use crate::Condition;

impl Case<'_> {
    /// How sure it is that the steady condition at `place` always fails.
    pub fn certainty(self, place: usize) -> Certainty {
        let condition = &self.findings.steady[place];
        let is_satisfied = |claim: Claim| self.survey(claim).is_satisfied();
        if self.untried_within(condition) == Some(0) {
            Certainty::Proved
        } else if self.runs.passes.is_empty() {
            // One passing combination in a million would refute it, and real tests have those.
            Certainty::Suspected
        } else if self.claims_within(place).all(is_satisfied) {
            Certainty::Confirmed
        } else {
            Certainty::Suspected
        }
    }

    /// The skipping conditions that are established.
    pub fn established_skips(self) -> Vec<Condition> {
        let skipping = self.findings.skipping.iter().enumerate();
        let established = skipping.filter(|&(n, _)| self.survey(Claim::Skips(n)).is_satisfied());
        established.map(|(_, when)| when.clone()).collect()
    }

    /// How many allowed combinations meet `condition` and have neither run nor been skipped.
    pub fn untried_within(self, condition: &Condition) -> Option<u128> {
        let mut tried = self.runs.settled();
        tried.add(&self.runs.skipped);
        let tried = self.runs.meeting(&tried, condition).len() as u128;
        Some(self.space?.within(condition).size() - tried)
    }
}
