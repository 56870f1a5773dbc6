//! Which choices of values have run at all, whatever their outcomes.

use super::Survey;
use super::gaps::{Found, POOL, Search};
use crate::diagnosis::runs::{Region, Runs};
use crate::{Condition, RowSet};

/// The operations that may go into checking one strength above `t`: for a report, about a tenth of
/// a second, and for choosing one follow-up, about a millisecond.
const REPORT_STEPS: usize = 60_000_000;
const CHOICE_STEPS: usize = 1_000_000;

/// The largest number for which every allowed choice of that many values has run or been skipped.
///
/// The choices multiply with each step, so it may stop early and say less than is true.
pub(in crate::diagnosis) fn strength(runs: &Runs, skipping: &[Condition]) -> usize {
    let region = Region::outside(&runs.model, skipping);
    let (known, width) = (runs.settled(), runs.levels().len());
    let is_covered = |&size: &usize| {
        let search = Search {
            steps: if size <= runs.strength {
                usize::MAX
            } else {
                REPORT_STEPS
            },
            ..Search::exact(runs, &region, &known, size)
        };
        let Found { gaps, is_complete } = search.run();
        is_complete && gaps.is_empty() && !known.is_empty()
    };
    (1..=width).take_while(is_covered).count()
}

/// Whether every choice of `t` values that `region` allows was in a passing run.
pub(in crate::diagnosis) fn has_passed_throughout(runs: &Runs, region: &Region) -> bool {
    let search = Search::exact(runs, region, &runs.passed, runs.strength);
    search.run().gaps.is_empty()
}

/// The choices of up to `largest` values that have not passed, at the lowest strength that has any.
/// Where the search runs out of steps, it gives those that it has found.
pub(in crate::diagnosis) fn next_strength(
    runs: &Runs,
    region: &Region,
    largest: usize,
) -> Option<Survey> {
    (runs.strength..=largest.min(runs.levels().len())).find_map(|size| {
        let (survey, is_complete) = untried(runs, region, &runs.passed, size, CHOICE_STEPS);
        (!survey.gaps.is_empty() || !is_complete).then_some(survey)
    })
}

/// The choices of at most `t` values within `region` that skipped runs held, and no others have.
pub(in crate::diagnosis) fn lost_to_skips(runs: &Runs, region: &Region) -> Survey {
    let (survey, _) = untried(runs, region, &runs.settled(), runs.strength, usize::MAX);
    let mut gaps = survey.gaps;
    gaps.retain(|gap| {
        let holders: Vec<&RowSet> = gap.cells.iter().map(|&cell| runs.holding(cell)).collect();
        runs.skipped.meets_all(&holders)
    });
    Survey::new(gaps, survey.pool, survey.support)
}

/// The choices of up to `size` values that no `known` run holds, and whether the search found them
/// all.
fn untried(
    runs: &Runs,
    region: &Region,
    known: &RowSet,
    size: usize,
    steps: usize,
) -> (Survey, bool) {
    let pool = region.samples(POOL, runs.len());
    let search = Search {
        pool: &pool,
        steps,
        ..Search::exact(runs, region, known, size)
    };
    let Found { gaps, is_complete } = search.run();
    (Survey::new(gaps, pool, known.len()), is_complete)
}
