//! What could still refute a claim.

use std::collections::BTreeSet;

use super::gaps::{Gap, ONE, POOL, Search, Weight};
use super::standard::{Standard, brief_support};
use super::{Case, Claim, confounders};
use crate::diagnosis::options::Source;
use crate::diagnosis::runs::{Region, fits};
use crate::diagnosis::{Cell, faults};
use crate::{Condition, Interaction, Row, RowSet, Value};

/// Lighter gaps than this are not looked for. A lower floor takes longer and changed few answers.
const FLOOR: Weight = ONE / 2000;
/// If a claim needs more runs and has fewer gaps than this to aim them at, the search goes down to
/// the lower floor, which finds gaps about one value longer.
const FEW_GAPS: usize = 8;
const LOWER_FLOOR: Weight = FLOOR / 32;

/// The gaps in the runs behind one claim.
#[derive(Clone, Debug)]
pub(in crate::diagnosis) struct Survey {
    pub gaps: Vec<Gap>,
    /// Random rows to which the claim applies. Each gap knows which of them hold it.
    pub pool: Vec<Row>,
    /// The weight of all the gaps.
    pub doubt: Weight,
    /// The claim stands once the doubt is no more than this, and there is no shortfall.
    tolerance: Weight,
    /// How many more runs it needs, whatever gaps they close.
    pub shortfall: usize,
    /// How many runs bore the claim out when the survey was made.
    pub support: usize,
}

impl Survey {
    /// A survey that is satisfied once all of `gaps` are closed.
    pub fn new(gaps: Vec<Gap>, pool: Vec<Row>, support: usize) -> Self {
        Self {
            doubt: gaps.iter().map(|gap| gap.weight).sum(),
            gaps,
            pool,
            tolerance: 0,
            shortfall: 0,
            support,
        }
    }

    pub fn is_satisfied(&self) -> bool {
        self.doubt <= self.tolerance && self.shortfall == 0
    }

    /// Counts `row` as if it had borne the claim out.
    pub fn close(&mut self, row: &[Value]) {
        let closed = self.gaps.extract_if(.., |gap| gap.is_in(row));
        self.doubt -= closed.map(|gap| gap.weight).sum::<Weight>();
        self.shortfall = self.shortfall.saturating_sub(1);
    }
}

impl Case<'_> {
    /// Finds the gaps in the runs behind `claim`, and what its standard still asks for.
    pub fn survey(self, claim: Claim) -> Survey {
        let (runs, region) = (self.runs, self.region(claim));
        let known = self.support(claim, &region);
        let support = known.len();
        // Draw the pool of rows, from which probes start.
        let landmarks = self.landmarks(claim, &region, support);
        let mut pool: Vec<Row> = landmarks.iter().map(|(row, _)| row.clone()).collect();
        pool.extend(region.samples(POOL - pool.len(), support));

        // Find every short gap, and the longer ones that are heavy enough to matter.
        let standard = self.standard(claim);
        let mut search = Search {
            exact: match (claim, &standard) {
                (_, &Standard::Covering(strength)) => strength,
                (Claim::PassesElsewhere, _) => runs.strength,
                (Claim::PassesBeside(_), _) => 0,
                _ => 1,
            },
            pool: &pool,
            weights: &self.weights(claim),
            floor: FLOOR,
            ..Search::exact(runs, &region, &known, 0)
        };
        let mut gaps = search.run().gaps;
        // Apply the standard. A tolerance just below `ONE` accepts only light gaps.
        let (tolerance, shortfall) = match standard {
            Standard::Covering(_) => {
                gaps.retain(|gap| gap.weight >= ONE);
                (ONE - 1, 0)
            }
            Standard::Brief => {
                let enough = brief_support(runs.levels(), region.free_columns().len());
                if claim.cause().is_some() && support < enough {
                    let escapes = confounders::escapes(runs, &region, &known).into_iter();
                    let escapes = escapes.map(|cells| Gap::among(cells, ONE, &pool));
                    gaps.extend(
                        escapes.filter(|gap| gap.holders != 0 || region.admits(&gap.cells)),
                    );
                }
                (ONE - 1, 0)
            }
            Standard::Thorough {
                doubt,
                support: least,
            } => {
                let has_more = pool.iter().any(|row| !runs.has_tried(row));
                let shortfall = if has_more {
                    least.saturating_sub(support)
                } else {
                    0
                };
                if shortfall > 0 && gaps.len() < FEW_GAPS {
                    search.floor = LOWER_FLOOR;
                    gaps = search.run().gaps;
                }
                (doubt, shortfall)
            }
        };
        if claim == Claim::PassesElsewhere {
            let masked = self.masked_aims(&known, &region);
            gaps.extend(masked.map(|aim| Gap::among(aim.cells().to_vec(), ONE, &pool)));
        }
        // A landmark is a gap that only one combination can close.
        let whole = |(row, weight): (Row, Weight)| {
            Gap::among(row.iter().copied().enumerate().collect(), weight, &pool)
        };
        gaps.extend(landmarks.into_iter().map(whole));
        Survey {
            tolerance,
            shortfall,
            ..Survey::new(gaps, pool, support)
        }
    }

    /// Callers of [`confirm`](crate::diagnosis::confirm) are promised, for each value of each fault,
    /// a passing run with the rest of the fault. These gaps are those that `region` still owes.
    pub fn missing_witnesses(self, region: &Region) -> Survey {
        let mut wanted: BTreeSet<Interaction> = BTreeSet::new();
        if self.options.source == Source::Caller && !self.runs.passed.is_empty() {
            for fault in faults::spell(self.runs, self.findings).0 {
                wanted.extend(
                    fault
                        .cells()
                        .iter()
                        .map(|&(column, _)| fault.without(column)),
                );
            }
        }
        wanted.retain(|rest| self.is_masked(rest, &self.runs.passed, region));
        if wanted.is_empty() {
            return Survey::new(Vec::new(), Vec::new(), 0);
        }
        let pool = region.samples(POOL, self.runs.len());
        let gap = |rest: &Interaction| Gap::among(rest.cells().to_vec(), ONE, &pool);
        Survey::new(wanted.iter().map(gap).collect(), pool, 0)
    }

    /// Whether `region` allows `choice`, and none of its `passing` runs holds it.
    fn is_masked(self, choice: &Interaction, passing: &RowSet, region: &Region) -> bool {
        self.runs
            .meeting(passing, &Condition::from(choice))
            .is_empty()
            && region.admits(choice.cells())
    }

    /// The aims that `region` allows, and that none of its `passing` runs holds.
    fn masked_aims(&self, passing: &RowSet, region: &Region) -> impl Iterator<Item = &Interaction> {
        let levels = self.runs.levels();
        let exists = |&(column, value): &Cell| levels.get(column) > Some(&usize::from(value));
        self.options.aims.iter().filter(move |&aim| {
            aim.cells().iter().all(exists) && self.is_masked(aim, passing, region)
        })
    }

    /// Landmarks are single combinations at which a false claim tends to show: the baseline, and
    /// the corners of `region`. This gives those that have not been tried, each with its weight.
    fn landmarks(self, claim: Claim, region: &Region, support: usize) -> Vec<(Row, Weight)> {
        let mut landmarks: Vec<(Row, Weight)> = Vec::new();
        if let Some(place) = claim.cause()
            && let Some(baseline) = &self.options.baseline
            && fits(&self.runs.model, baseline)
            && self.claims_within(place).next() == Some(claim)
        {
            landmarks.extend(region.nearest(&[], baseline).map(|row| (row, ONE)));
        }
        // A missing item is often there once many features are on, so a build's cause must fail then too.
        if let Claim::FailsAlone(_) = claim
            && self.options.is_build()
            && !self.is_stated(claim)
        {
            let [_, fullest] = self.runs.corners();
            landmarks.extend(region.nearest(&[], &fullest).map(|row| (row, ONE)));
        }
        for end in [<[Value]>::first, <[Value]>::last] {
            let value = |column: usize| end(&region.choices(column)).copied().unwrap_or(0);
            let corner: Row = (0..self.runs.levels().len()).map(value).collect();
            if region.contains(&corner) {
                landmarks.push((corner, self.corner_weight(claim, support)));
            }
        }
        landmarks.retain(|(row, _)| !self.runs.has_tried(row));
        landmarks
    }
}
