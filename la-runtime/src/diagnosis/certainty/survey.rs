//! What could still refute a claim.

use std::iter::repeat_with;

use super::gaps::{Gap, ONE, POOL, Search, Weight};
use super::standard::{Standard, brief_support};
use super::{Case, Claim, confounders};
use crate::diagnosis::Cell;
use crate::diagnosis::runs::{Region, fits};
use crate::rng::Rng;
use crate::{Condition, Interaction, Row, RowSet, Value};

/// Lighter gaps than this are not looked for. A lower floor takes longer and changed few answers.
const FLOOR: Weight = ONE / 2000;
/// A count and a factor. If a claim needs more runs and has fewer gaps than the count to aim them
/// at, the floor is divided by the factor, which finds gaps about one value longer.
const DEEPER: (usize, Weight) = (8, 32);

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
        let mut rng = Rng::new(support as u64);
        // Draw the pool of rows, from which probes start.
        let landmarks = self.landmarks(claim, &region, support);
        let mut pool: Vec<Row> = landmarks.iter().map(|(row, _)| row.clone()).collect();
        let samples = repeat_with(|| region.sample(&mut rng)).take(POOL - pool.len());
        pool.extend(samples.flatten());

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
                let shortfall = least.saturating_sub(support) * usize::from(has_more);
                if shortfall > 0 && gaps.len() < DEEPER.0 {
                    search.floor /= DEEPER.1;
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

    /// The aims that `region` allows, and that none of its `passing` runs holds.
    fn masked_aims(&self, passing: &RowSet, region: &Region) -> impl Iterator<Item = &Interaction> {
        let levels = self.runs.levels();
        let exists = |&(column, value): &Cell| levels.get(column) > Some(&usize::from(value));
        self.options.aims.iter().filter(move |&aim| {
            aim.cells().iter().all(exists)
                && self.runs.meeting(passing, &Condition::from(aim)).is_empty()
                && region.admits(aim.cells())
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
