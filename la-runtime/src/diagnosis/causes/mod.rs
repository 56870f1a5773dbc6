//! Stage two: the simplest conditions that fit the runs.

mod bits;
mod cover;
mod intermittent;
mod rule;

use self::cover::{Cover, Target, cost};
pub(super) use self::cover::{THIN, covered_twice, named_columns};
use self::intermittent::Sample;
use super::Outcome;
use super::runs::Runs;
use crate::{Condition, RowSet, Value};

/// A search gives up after adding this many thin conditions, and sooner in a flaky test. Repeating
/// a run shows whether a thin condition is real, so this only caps the work between repeats.
const PATIENCE: usize = 64;
const PATIENCE_IF_FLAKY: usize = 6;
/// With this many thin conditions and no repeated failure among them, chance is likelier than bugs.
const SCATTERED: usize = 24;

/// The conditions that were last fitted. Each fit starts from the one before, so the search adds up
/// over time, and a cause that nothing has contradicted stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Fit {
    failing: Cover,
    skipping: Cover,
}

impl Fit {
    /// A fit that starts from `conditions` as its first guess.
    pub fn suspecting(conditions: Vec<Condition>) -> Self {
        let mut fit = Self::default();
        fit.failing.conditions = conditions;
        fit
    }

    /// The first fit to `runs`. `rival` is an explanation that was found in another way, and wins
    /// unless it takes longer to write down.
    pub fn first(runs: &Runs, rival: Option<Vec<Condition>>) -> Self {
        let own = Self::default().updated(runs);
        match rival {
            Some(rival) if cost(runs, &rival) <= cost(runs, &own.failing.conditions) => {
                Self::suspecting(rival).updated(runs)
            }
            _ => own,
        }
    }

    /// The fit to all of `runs`.
    pub fn updated(&self, runs: &Runs) -> Self {
        let failing = Target {
            runs,
            wanted: &steady_failures(runs),
            unwanted: &runs.passes,
            patience: if runs.flaky.is_empty() {
                PATIENCE
            } else {
                PATIENCE_IF_FLAKY
            },
        };
        let skipping = Target {
            wanted: &runs.skipped,
            unwanted: &runs.results(),
            patience: PATIENCE,
            runs,
        };
        Self {
            failing: failing.refit(&self.failing),
            skipping: skipping.refit(&self.skipping),
        }
    }
}

/// What a [`Fit`] says of the runs, before any question of certainty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Findings {
    /// Conditions under which every run has failed.
    pub steady: Vec<Condition>,
    /// Conditions under which runs fail significantly more often.
    pub intermittent: Vec<Condition>,
    /// A condition that looks intermittent, but may still be chance.
    pub lead: Option<Condition>,
    /// Conditions under which every run has been skipped.
    pub skipping: Vec<Condition>,
    /// Whether some failures are put down to chance, so that `steady` need not cover them all.
    pub is_noisy: bool,
}

impl Findings {
    /// `fit` is up to date with `runs`.
    pub fn new(runs: &Runs, fit: &Fit) -> Self {
        let mut findings = Self {
            steady: fit.failing.conditions.clone(),
            skipping: fit.skipping.conditions.clone(),
            ..Self::default()
        };
        findings.is_noisy =
            !runs.flaky.is_empty() || fit.failing.is_partial || findings.is_scattered(runs);
        if findings.is_noisy {
            // Any stray failure fits some condition, so each must now stand out from its surroundings.
            let mut sample = Sample::new(runs, runs.results());
            findings.steady.retain(|condition| {
                let stands_out = sample.is_significant(condition);
                if stands_out {
                    sample.set_aside(condition);
                }
                stands_out
            });
            (findings.intermittent, findings.lead) = sample.causes();
        }
        findings
    }

    /// What `row` should do, by the steady and the skipping conditions.
    pub fn predict(&self, row: &[Value]) -> Outcome {
        let meets = |conditions: &[Condition]| conditions.iter().any(|when| when.matches(row));
        match (meets(&self.skipping), meets(&self.steady)) {
            (true, _) => Outcome::Skipped,
            (_, true) => Outcome::Failed,
            _ => Outcome::Passed,
        }
    }

    /// For each steady condition, the failing runs that meet no other.
    pub fn own_failures(&self, runs: &Runs) -> Vec<RowSet> {
        let failures = |condition| runs.meeting(&runs.failures, condition);
        let all: Vec<RowSet> = self.steady.iter().map(failures).collect();
        let shared = covered_twice(&all);
        all.iter().map(|set| set.minus(&shared)).collect()
    }

    /// Whether the failures look like chance although none has been contradicted, as in a table that
    /// has each combination once.
    fn is_scattered(&self, runs: &Runs) -> bool {
        if self.steady.len() < SCATTERED {
            return false;
        }
        let mut thin = self.own_failures(runs);
        thin.retain(|own| own.len() < THIN);
        let was_repeated = |run: usize| runs.history(run).results > 1;
        thin.len() >= SCATTERED && !thin.iter().flat_map(RowSet::iter).any(was_repeated)
    }
}

/// A few conditions that cover the passing runs and no failing one, if there are such.
pub(super) fn passing_conditions(runs: &Runs) -> Option<Vec<Condition>> {
    let target = Target {
        runs,
        wanted: &runs.passed,
        unwanted: &runs.failures,
        patience: PATIENCE,
    };
    let cover = target.refit(&Cover::default());
    (!cover.is_partial).then_some(cover.conditions)
}

/// The failing runs of the combinations that have never passed.
fn steady_failures(runs: &Runs) -> RowSet {
    if runs.flaky.is_empty() {
        return runs.failures.clone();
    }
    let is_steady = |&run: &usize| runs.failed.contains(runs.first(run));
    runs.failures.iter().filter(is_steady).collect()
}
