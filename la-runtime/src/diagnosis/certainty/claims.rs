//! The claims that findings make, and the combinations to which each applies.

use crate::diagnosis::Options;
use crate::diagnosis::causes::Findings;
use crate::diagnosis::runs::{Region, Runs, Space};
use crate::{Condition, RowSet};

/// Something that the findings say, and that one run could refute. A number is the place of a
/// condition in the findings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::diagnosis) enum Claim {
    /// A steady condition fails where no other would explain the failure.
    FailsAlone(usize),
    /// A steady condition fails everywhere, including where it overlaps others.
    FailsThroughout(usize),
    /// Combinations that miss a steady condition by one value pass, unless they meet another.
    PassesBeside(usize),
    /// Combinations that meet no steady condition pass.
    PassesElsewhere,
    /// Combinations that meet a skipping condition are skipped.
    Skips(usize),
}

impl Claim {
    /// The place of the steady condition, if this claims that one fails.
    pub fn cause(self) -> Option<usize> {
        match self {
            Self::FailsAlone(place) | Self::FailsThroughout(place) => Some(place),
            _ => None,
        }
    }
}

/// The runs, with what has been found in them.
#[derive(Clone, Copy)]
pub(in crate::diagnosis) struct Case<'a> {
    pub runs: &'a Runs,
    pub findings: &'a Findings,
    pub options: &'a Options,
    /// The allowed combinations, unless they are too many to count.
    pub space: Option<&'a Space>,
}

impl<'a> Case<'a> {
    pub fn claims(self) -> Vec<Claim> {
        let Findings {
            steady, skipping, ..
        } = self.findings;
        let mut claims: Vec<Claim> = (0..skipping.len()).map(Claim::Skips).collect();
        claims.extend((0..steady.len()).flat_map(|place| self.claims_within(place)));
        if !self.findings.is_noisy && !steady.is_empty() && !self.runs.passes.is_empty() {
            claims.push(Claim::PassesElsewhere);
            claims.extend((0..steady.len()).map(Claim::PassesBeside));
        }
        claims
    }

    /// The claims that together say that a steady condition always fails.
    pub fn claims_within(self, place: usize) -> impl Iterator<Item = Claim> + use<> {
        let own = &self.findings.steady[place];
        let overlaps = self.others(place).any(|other| other.overlaps(own));
        let throughout = overlaps.then_some(Claim::FailsThroughout(place));
        throughout.into_iter().chain([Claim::FailsAlone(place)])
    }

    fn others(self, place: usize) -> impl Iterator<Item = &'a Condition> {
        let steady = &self.findings.steady;
        steady[..place].iter().chain(&steady[place + 1..])
    }

    /// The combinations to which `claim` applies.
    pub fn region(self, claim: Claim) -> Region<'a> {
        let Findings {
            steady, skipping, ..
        } = self.findings;
        let (model, unless_failing) = (&self.runs.model, skipping.iter().chain(steady));
        match claim {
            Claim::FailsAlone(place) => {
                let avoided = skipping.iter().chain(self.others(place));
                Region::new(model, vec![steady[place].clone()], avoided)
            }
            Claim::FailsThroughout(place) => {
                Region::new(model, vec![steady[place].clone()], skipping)
            }
            Claim::PassesBeside(place) => {
                let flank = |column: usize| steady[place].flank(column, model.levels()[column]);
                let flanks = steady[place].columns().map(flank);
                Region::new(model, flanks.collect(), unless_failing)
            }
            Claim::PassesElsewhere => Region::outside(model, unless_failing),
            Claim::Skips(place) => Region::new(model, vec![skipping[place].clone()], []),
        }
    }

    /// The combinations in `region` that have run and ended as `claim` says.
    pub fn support(self, claim: Claim, region: &Region) -> RowSet {
        let expected = match claim {
            Claim::FailsAlone(_) | Claim::FailsThroughout(_) => &self.runs.failed,
            Claim::PassesBeside(_) | Claim::PassesElsewhere => &self.runs.passed,
            Claim::Skips(_) => &self.runs.skipped,
        };
        region.runs(self.runs, expected)
    }
}
