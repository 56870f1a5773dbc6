//! An [`Investigation`] as three plain functions, for those who keep the runs themselves.

use super::{Diagnosis, Goal, Investigation, Options, Outcome, Run, Stop};
use crate::{Model, Row};

/// The result of [`confirm`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Confirmation {
    /// The earlier follow-ups and then the new ones, to pass to [`diagnose`](super::diagnose).
    pub follow_ups: Vec<Run>,
    /// Why there are no more.
    pub stop: Stop,
}

/// What `rows` and `follow_ups` show about the faults of `model`, where `strength` is `t`.
///
/// The rows can be any runs, with repeats: no verdict assumes that they form a locating array.
/// The result depends on the runs alone, and not on how they were chosen. Without follow-ups it is
/// never [`Verdict::Confirmed`](super::Verdict::Confirmed).
pub fn diagnose(model: &Model, strength: usize, rows: &[Run], follow_ups: &[Run]) -> Diagnosis {
    replay(model, strength, rows, follow_ups).diagnosis()
}

/// Runs further combinations through `runner`, until the runs establish the faults.
///
/// It first repeats a failing and a passing row, and runs the rows that did not run or finish. It
/// runs nothing if every row passed, and never a combination that the model excludes. The same
/// outcomes give the same choices, so a call with the `earlier` follow-ups goes on where that one
/// stopped. `max_runs` counts the new runs alone.
///
/// The runner returns `None` to stop at once. It should report a crash or a hang as
/// [`Outcome::Failed`].
pub fn confirm(
    model: &Model,
    strength: usize,
    rows: &[Run],
    earlier: &[Run],
    max_runs: usize,
    mut runner: impl FnMut(&Row) -> Option<Outcome>,
) -> Confirmation {
    let mut investigation = replay(model, strength, rows, earlier);
    let mut follow_ups = earlier.to_vec();
    let stop = loop {
        let row = match investigation.next_batch(Goal::Confirm, 1) {
            Ok(mut batch) => batch.remove(0),
            Err(stop) => break stop,
        };
        if follow_ups.len() - earlier.len() >= max_runs {
            break if investigation.has_contradiction() {
                Stop::Flaky
            } else {
                Stop::MaxRuns
            };
        }
        let Some(outcome) = runner(&row) else {
            break Stop::Interrupted;
        };
        let run = Run::new(row, outcome);
        investigation.record(&run);
        follow_ups.push(run);
        if matches!(outcome, Outcome::NotRun | Outcome::Unfinished) {
            break Stop::Inconclusive;
        }
    };
    Confirmation { follow_ups, stop }
}

/// Up to `count` combinations that are most worth running next, for those who run them by other
/// means. There are none if nothing is left to learn. See [`Investigation::suggestions`].
pub fn next_rows(
    model: &Model,
    strength: usize,
    rows: &[Run],
    follow_ups: &[Run],
    count: usize,
) -> Vec<Row> {
    replay(model, strength, rows, follow_ups).suggestions(count)
}

fn replay(model: &Model, strength: usize, rows: &[Run], follow_ups: &[Run]) -> Investigation {
    let options = Options::default().kept_by_caller();
    let mut investigation = Investigation::new(model, strength, rows, options);
    follow_ups.iter().for_each(|run| investigation.record(run));
    investigation
}
