//! Whether the test can pass outside its rows.
//!
//! A snapshot test has a stored file for each row only, so any other combination fails for want of
//! one, and would bear out any suspect. New failures therefore count only once a control has
//! passed: a new combination that was expected to.

use std::collections::BTreeSet;

use super::{Case, Claim};
use crate::diagnosis::options::Subject;
use crate::diagnosis::runs::{Region, Runs};
use crate::diagnosis::{Cell, Symptom};
use crate::{Condition, Row, RowSet, Value};

/// If this many new combinations fail before any passes, none is expected to.
const ATTEMPTS: usize = 6;
/// If new combinations fail in the same way as the rows, the test may simply pass very seldom. It
/// takes this many passing rows to rule that out.
const PASSING_ROWS: usize = 3;
/// The search for a control starts from at most this many passing rows.
const NEIGHBOURHOODS: usize = 32;

/// Whether failures outside the rows are evidence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::diagnosis) enum Control {
    /// They count as evidence, or there are none.
    Trusted,
    /// They count once a new combination has passed. This one is the most likely to.
    Awaited(Row),
    /// They are no evidence, and more runs would not change that.
    OnlyRowsPass,
}

/// Whether the new combinations fail in the same way as the rows do.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    /// In the same way, or no row has failed to compare them with.
    Alike,
    /// In another way, as a missing snapshot differs from a wrong one.
    Unlike,
    /// The runner cannot tell failures apart.
    Unknown,
}

impl Case<'_> {
    /// Whether the runs can make a cause more than suspected.
    pub fn can_confirm(self) -> bool {
        self.is_followed_up() && self.control() == Control::Trusted
    }

    /// The rows alone confirm nothing: some follow-up must have passed or failed.
    pub fn is_followed_up(self) -> bool {
        let is_follow_up = |run: usize| run >= self.runs.row_count;
        self.options.is_table() || self.runs.results().iter().any(is_follow_up)
    }

    pub fn control(self) -> Control {
        let runs = self.runs;
        let rows: RowSet = (0..runs.row_count).collect();
        let new_failures = runs.failed.minus(&rows);
        let has_new_pass = !runs.passed.is_subset(&rows) || !runs.flaky.is_empty();
        if self.options.is_build()
            || has_new_pass
            || new_failures.is_empty()
            || runs.passed.is_empty()
        {
            return Control::Trusted;
        }
        // Some rows have passed, and every new combination has failed. Is that enough to give up?
        let likeness = match self.options.subject {
            Subject::SnapshotTest => Likeness::Unlike,
            Subject::Test | Subject::Build => likeness(runs, &rows, &new_failures),
        };
        let (attempts, passing) = (new_failures.len(), runs.passed.len());
        let is_telling = likeness != Likeness::Alike
            || passing >= PASSING_ROWS && is_unlikely(passing, runs.row_count, attempts);
        if attempts >= ATTEMPTS && is_telling {
            return Control::OnlyRowsPass;
        }

        // Not yet, so look for a control. With none left, decide by how the failures compare.
        let expected_to_pass = self.region(Claim::PassesElsewhere);
        let control = safest_neighbour(runs, &expected_to_pass)
            .or_else(|| untried(runs, self.findings.steady.iter()));
        let is_in_a_row = |cause: &Condition| runs.meeting(&runs.failed, cause).meets(&rows);
        match (control, likeness) {
            (Some(row), _) => Control::Awaited(row),
            (None, Likeness::Alike) => Control::Trusted,
            (None, Likeness::Unknown) if self.findings.steady.iter().all(is_in_a_row) => {
                Control::Trusted
            }
            (None, Likeness::Unknown) => Control::OnlyRowsPass,
            // One that is expected to fail may yet do so as the rows do.
            (None, Likeness::Unlike) => {
                untried(runs, [].iter()).map_or(Control::OnlyRowsPass, Control::Awaited)
            }
        }
    }
}

fn likeness(runs: &Runs, rows: &RowSet, new_failures: &RowSet) -> Likeness {
    let symptoms = |set: &RowSet| -> BTreeSet<Symptom> {
        set.iter().filter_map(|run| runs.symptom(run)).collect()
    };
    // A row's repeats count as well, since a row may have been recorded without a symptom.
    let is_of_a_row = |&run: &usize| rows.contains(runs.first(run));
    let old_failures: RowSet = runs.failures.iter().filter(is_of_a_row).collect();
    let (old, new) = (symptoms(&old_failures), symptoms(new_failures));
    if old_failures.is_empty() || !old.is_disjoint(&new) {
        Likeness::Alike
    } else if old.is_empty() || new.is_empty() {
        Likeness::Unknown
    } else {
        Likeness::Unlike
    }
}

/// Whether chance would put all the `passes` among the `rows`, and none among the `new`
/// combinations, less than once in a hundred times. This is Fisher's exact test.
fn is_unlikely(passes: usize, rows: usize, new: usize) -> bool {
    const CERTAIN: u64 = 1 << 32;
    let draw = |chance: u64, n: usize| chance * (rows - n) as u64 / (rows + new - n) as u64;
    (0..passes).fold(CERTAIN, draw) < CERTAIN / 100
}

/// An untried row of `region` that differs from a passing row by one value. Among those, it has the
/// fewest pairs of values that were never in a passing run.
fn safest_neighbour(runs: &Runs, region: &Region) -> Option<Row> {
    let mut best: Option<(usize, Row)> = None;
    for run in runs.passed.iter().take(NEIGHBOURHOODS) {
        let values =
            |(column, &level): (usize, &usize)| (0..level).map(move |v| (column, v as Value));
        for change in runs.levels().iter().enumerate().flat_map(values) {
            let mut row = Row::from(runs.row(run));
            row[change.0] = change.1;
            let passes = runs.passed.and(runs.holding(change));
            let never_passed = |&cell: &Cell| !passes.meets(runs.holding(cell));
            let risk = row.iter().copied().enumerate().filter(never_passed).count();
            let is_safer = best.as_ref().is_none_or(|(least, _)| risk < *least);
            if is_safer && region.contains(&row) && !runs.has_tried(&row) {
                best = Some((risk, row));
            }
        }
    }
    best.map(|(_, row)| row)
}

/// An allowed combination that has not been tried, and meets none of `avoided`.
fn untried<'a>(runs: &Runs, avoided: impl Iterator<Item = &'a Condition>) -> Option<Row> {
    let exactly = |run: usize| {
        let values = runs.row(run).iter().map(|&value| vec![value]);
        Condition::new(values.enumerate())
    };
    let tried = RowSet::union([&runs.settled(), &runs.skipped, &runs.open]);
    let avoided: Vec<Condition> = avoided.cloned().chain(tried.iter().map(exactly)).collect();
    Region::outside(&runs.model, &avoided).nearest(&[], runs.row(runs.passed.iter().next()?))
}
