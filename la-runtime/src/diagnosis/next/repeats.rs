//! Which combinations to run again, so that a flaky test is found out before it is believed.

use std::iter::repeat_n;

use crate::RowSet;
use crate::diagnosis::causes::THIN;
use crate::diagnosis::certainty::Case;
use crate::diagnosis::runs::Runs;

/// A run is repeated after this many follow-ups, after twice as many, and so on. Chance results
/// look like ever more causes, and this ends the chase.
const SPOT_CHECK: usize = 24;
/// If no more passing runs than this show that a parameter of a cause matters, one is repeated.
const FEW_PASSES: usize = 2;

/// The first failing and the first passing combination, once something has failed. Each is left out
/// if a combination with its outcome has already been repeated.
pub(super) fn first(runs: &Runs) -> Vec<usize> {
    let unrepeated = |combinations: &RowSet| {
        let is_repeated =
            |run: usize| runs.follow_up_count() > 0 && runs.history(run).was_repeated();
        let first = combinations.iter().next();
        first.filter(|_| !combinations.iter().any(is_repeated))
    };
    if runs.failed.is_empty() || !runs.flaky.is_empty() {
        return Vec::new();
    }
    [&runs.failed, &runs.passed]
        .into_iter()
        .filter_map(unrepeated)
        .collect()
}

/// If nothing has been repeated since a spot check last fell due: a failing run of the cause that
/// has the fewest.
pub(super) fn spot_check(case: Case) -> Option<usize> {
    let runs = case.runs;
    let due = SPOT_CHECK << (runs.follow_up_count() / SPOT_CHECK).checked_ilog2()?;
    let is_repeat = |run: usize| runs.first(run) != run;
    if (runs.row_count + due..runs.len()).any(is_repeat) {
        return None;
    }
    let own = case.findings.own_failures(runs);
    least_tried(runs, own.iter().min_by_key(|own| own.len())?)
}

/// For each thin condition that `is_ready` picks, enough repeats of a failing run to bring it up to
/// [`THIN`].
pub(super) fn thin_failures(case: Case, is_ready: impl Fn(usize) -> bool) -> Vec<usize> {
    let own = case
        .findings
        .own_failures(case.runs)
        .into_iter()
        .enumerate();
    let thin = own.filter(|(place, own)| own.len() < THIN && is_ready(*place));
    let repeats = thin.filter_map(|(_, own)| Some((least_tried(case.runs, &own)?, own.len())));
    repeats
        .flat_map(|(run, count)| repeat_n(run, THIN - count))
        .collect()
}

/// Passes that alone show a parameter of a cause to matter, and that have not been repeated. A
/// cause that fails nearly always looks like several that always do, with such passes between them.
pub(super) fn thin_passes(case: Case) -> Vec<usize> {
    let runs = case.runs;
    let mut thin = RowSet::default();
    for cause in &case.findings.steady {
        for column in cause.columns() {
            let passes = runs.meeting(&runs.passes, &cause.flank(column, runs.levels()[column]));
            if passes.len() <= FEW_PASSES && passes.iter().all(|run| runs.history(run).results == 1)
            {
                least_tried(runs, &passes)
                    .into_iter()
                    .for_each(|run| thin.insert(run));
            }
        }
    }
    thin.iter().collect()
}

/// Failures that no cause explains, and that have not yet been repeated enough to tell from chance.
pub(super) fn strays(case: Case) -> impl Iterator<Item = usize> {
    let runs = case.runs;
    let strays = runs.outside(&runs.failed, &case.findings.steady);
    let strays: Vec<usize> = strays.iter().filter(|&run| can_repeat(runs, run)).collect();
    strays.into_iter()
}

fn least_tried(runs: &Runs, among: &RowSet) -> Option<usize> {
    let repeatable = among.iter().filter(|&run| can_repeat(runs, run));
    repeatable.min_by_key(|&run| runs.history(run).follow_ups)
}

/// A combination whose repeats give no result must not be asked for without end.
fn can_repeat(runs: &Runs, run: usize) -> bool {
    let history = runs.history(run);
    (history.follow_ups as usize) < THIN && !history.was_skipped
}
