//! Building the one new row that closes the most of a survey's gaps.

use std::cmp::Reverse;

use crate::diagnosis::certainty::{Case, Claim, Gap, Survey, Weight};
use crate::diagnosis::runs::Region;
use crate::rng::Rng;
use crate::{Row, Value};

/// Hill climbing starts from this many of the pool's best rows. Where changing one value no longer
/// helps, it tries taking all the values of this many of the heaviest gaps. More of either saved no
/// runs.
const STARTS: usize = 2;
const LEAPS: usize = 12;
/// A cause with fewer terms than this is probably complete, so its probes get no [`Anchor`].
const SHORTEST_ANCHORED: usize = 3;
/// After this many passes in a row for each cause, probes change half as many values.
const PASSES_TO_HALVE: usize = 4;

/// A failing run, and the values that it shares with every other run of its cause.
///
/// A long cause is first seen as a part of itself. A probe that changed all the other values would
/// nearly always pass and teach little, so it changes a few, as in group testing.
pub(super) struct Anchor {
    shared: Vec<(usize, Value)>,
    /// How many of the shared values one probe may change.
    changes: usize,
}

impl Anchor {
    pub fn of(case: Case, claim: Claim, region: &Region) -> Option<Self> {
        let cause = &case.findings.steady[claim.cause()?];
        let length = cause.terms().len();
        if length < SHORTEST_ANCHORED {
            return None;
        }
        let support = case.support(claim, region);
        let cells = case
            .runs
            .row(support.iter().next()?)
            .iter()
            .copied()
            .enumerate();
        let is_open = |&cell: &(usize, Value)| {
            support.is_subset(case.runs.holding(cell)) && region.choices(cell.0).len() > 1
        };
        let shared: Vec<(usize, Value)> = cells.filter(is_open).collect();
        // The longer the cause is already, the likelier each shared value is to be part of it.
        let changes = shared.len().div_ceil(length - 1);
        // While probes only pass, they are changing too much.
        let idle = case.runs.len()
            - support
                .iter()
                .last()?
                .max(case.runs.row_count.saturating_sub(1));
        let halvings = idle / (PASSES_TO_HALVE * case.findings.steady.len());
        let changes = (changes >> halvings.min(16)).max(1);
        Some(Self { shared, changes })
    }

    /// If `probe` changes too many of the shared values, this keeps a random few of those changes
    /// and undoes the rest.
    pub fn restrain(&self, probe: &Row, rng: &mut Rng) -> Option<Row> {
        let mut changed = self.shared.clone();
        changed.retain(|&(column, value)| probe[column] != value);
        (changed.len() > self.changes).then(|| {
            for _ in 0..self.changes {
                changed.swap_remove(rng.below(changed.len()));
            }
            with(probe, &changed)
        })
    }
}

/// Chooses rows of a region.
pub(super) struct Prober<'a> {
    pub region: &'a Region<'a>,
    pub levels: &'a [usize],
    /// Whether a row has neither run nor been chosen already.
    pub is_new: &'a dyn Fn(&[Value]) -> bool,
}

impl Prober<'_> {
    /// A new row that closes gaps of much weight, unless the survey has no use for any row.
    pub fn best(&self, survey: &Survey) -> Option<Row> {
        // Score each row of the pool by the gaps that it holds, and start from the best.
        let mut scores: Vec<Weight> = vec![0; survey.pool.len()];
        for gap in &survey.gaps {
            let mut holders = gap.holders;
            while holders != 0 {
                scores[holders.trailing_zeros() as usize] += gap.weight;
                holders &= holders - 1;
            }
        }
        let mut places: Vec<usize> = (0..scores.len()).collect();
        places.sort_by_key(|&place| Reverse(scores[place]));
        let pool = places.into_iter().map(|place| &survey.pool[place]);
        let mut starts: Vec<Row> = pool
            .filter(|row| (self.is_new)(row))
            .take(STARTS)
            .cloned()
            .collect();

        // The pool can miss a gap that few rows hold.
        let mut gaps: Vec<&Gap> = survey.gaps.iter().collect();
        gaps.sort_by_key(|gap| Reverse(gap.weight));
        let near = starts.first().or(survey.pool.first())?.clone();
        let unreached = gaps.iter().take(LEAPS).filter(|gap| gap.holders == 0);
        let mut solved = unreached.filter_map(|gap| self.region.nearest(&gap.cells, &near));
        starts.extend(solved.find(|row| (self.is_new)(row)));

        let improved = starts.into_iter().map(|row| self.improve(row, &gaps));
        let (score, row) = improved.min_by_key(|&(score, _)| Reverse(score))?;
        (score > 0 || survey.shortfall > 0).then_some(row)
    }

    /// Hill climbing. Gives the weight that the last row closes, and that row.
    fn improve(&self, mut row: Row, gaps: &[&Gap]) -> (Weight, Row) {
        while let Some(better) = self.step(&row, gaps).or_else(|| self.leap(&row, gaps)) {
            row = better;
        }
        (closed(&row, gaps), row)
    }

    /// `row` with the one value changed that gains the most.
    fn step(&self, row: &Row, gaps: &[&Gap]) -> Option<Row> {
        // For each value, the weight that the row would close through it if it had it.
        let mut worth: Vec<Vec<Weight>> = self.levels.iter().map(|&n| vec![0; n]).collect();
        for gap in gaps {
            let mut misses = gap.cells.iter().filter(|cell| row[cell.0] != cell.1);
            let through = match (misses.next(), misses.next()) {
                (None, _) => &gap.cells[..],
                (Some(only), None) => std::slice::from_ref(only),
                _ => continue,
            };
            for &(column, value) in through {
                worth[column][usize::from(value)] += gap.weight;
            }
        }
        let mut changes: Vec<(Reverse<Weight>, usize, Value)> = Vec::new();
        for (column, worth) in worth.iter().enumerate() {
            let now = worth[usize::from(row[column])];
            let gains = worth.iter().enumerate().filter(|&(_, &then)| then > now);
            changes
                .extend(gains.map(|(value, then)| (Reverse(then - now), column, value as Value)));
        }
        changes.sort_unstable();
        let mut changed = changes.into_iter().map(|(_, c, v)| with(row, &[(c, v)]));
        changed.find(|row| self.can_run(row))
    }

    /// `row` with all the values of some heavy gap, if that gains anything.
    fn leap(&self, row: &Row, gaps: &[&Gap]) -> Option<Row> {
        let now = closed(row, gaps);
        let open = gaps.iter().filter(|gap| !gap.is_in(row)).take(LEAPS);
        let mut changed = open.map(|gap| with(row, &gap.cells));
        changed.find(|row| self.can_run(row) && closed(row, gaps) > now)
    }

    pub fn can_run(&self, row: &Row) -> bool {
        self.region.contains(row) && (self.is_new)(row)
    }
}

fn closed(row: &[Value], gaps: &[&Gap]) -> Weight {
    let held = gaps.iter().filter(|gap| gap.is_in(row));
    held.map(|gap| gap.weight).sum()
}

fn with(row: &Row, cells: &[(usize, Value)]) -> Row {
    let mut row = row.clone();
    (cells.iter()).for_each(|&(column, value)| row[column] = value);
    row
}
