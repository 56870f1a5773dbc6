//! Notices when sharing a process changes a test's outcomes, which is known as test pollution.
//!
//! A test may set a global once, poison a lock or use up file handles, and so decide the runs after
//! it. So a surprising result from a worker is checked by running the same values alone. If the two
//! differ, either the test is flaky or sharing is to blame. We assume the second, until runs that
//! each had a process of their own disagree too.

use std::collections::{HashMap, HashSet};

use la_runtime::Row;
use la_runtime::diagnosis::{Outcome, Run};

use crate::store::log::Kind;

/// How many combinations are remembered, to notice that two runs of one disagree. The engine
/// repeats what it doubts in small batches, and the runs of large ones are not looked up at all.
const REMEMBERED: usize = 20_000;

/// What has been seen of one combination.
#[derive(Default)]
struct Sightings {
    as_row: Option<Outcome>,
    shared: Vec<Outcome>,
    alone: Vec<Outcome>,
}

#[derive(Default)]
pub struct PollutionDetector {
    combinations: HashMap<Row, Sightings>,
    /// The ways of ending that have been seen outside a worker.
    trusted: HashSet<Kind>,
    /// Whether the test disagrees with itself even when each run has a process of its own.
    pub is_flaky: bool,
}

impl PollutionDetector {
    pub fn new(rows: &[Run], kinds_of_rows: impl IntoIterator<Item = Kind>) -> Self {
        let mut detector = Self::default();
        detector.trusted.extend(kinds_of_rows);
        for run in rows {
            detector.is_flaky |= run.outcome == Outcome::Flaky;
            let outcome = Some(run.outcome).filter(|&outcome| is_result(outcome));
            let sightings = detector.combinations.entry(run.row.clone()).or_default();
            sightings.as_row = outcome;
        }
        detector
    }

    fn sightings(&mut self, values: &Row, is_important: bool) -> Option<&mut Sightings> {
        if is_important || self.combinations.len() < REMEMBERED {
            Some(self.combinations.entry(values.clone()).or_default())
        } else {
            self.combinations.get_mut(values)
        }
    }

    /// Notes a result from a worker, and says whether to check it by running the values alone.
    pub fn is_surprised_by(&mut self, values: &Row, kind: &Kind, look_up: bool) -> bool {
        if self.is_flaky {
            return false;
        }
        let is_new = *kind != Kind::Passed && !self.trusted.contains(kind);
        if !is_new && !look_up {
            return false;
        }
        let Some(seen) = self.sightings(values, is_new) else {
            return false;
        };
        let outcome = kind.outcome();
        add(&mut seen.shared, outcome);
        if seen.alone.is_empty() {
            is_new || seen.shared.len() > 1 || seen.as_row.is_some_and(|row| row != outcome)
        } else {
            !seen.alone.contains(&outcome)
        }
    }

    /// Notes the result of a run that had its own process. Returns the outcome that the same values
    /// have had in a worker, if that was another and flakiness does not explain it.
    pub fn saw_alone(
        &mut self,
        values: &Row,
        kind: &Kind,
        shared: Option<Outcome>,
    ) -> Option<Outcome> {
        self.trusted.insert(kind.clone());
        let seen = self.sightings(values, shared.is_some())?;
        shared.into_iter().for_each(|it| add(&mut seen.shared, it));
        add(&mut seen.alone, kind.outcome());
        let mut in_worker = seen.shared.iter().copied();
        let other = in_worker.find(|outcome| !seen.alone.contains(outcome));
        self.is_flaky |= seen.alone.iter().filter(|&&it| is_result(it)).count() > 1;
        other.filter(|_| !self.is_flaky)
    }

    pub fn has_run_alone(&self, values: &Row) -> bool {
        (self.combinations.get(values)).is_some_and(|seen| !seen.alone.is_empty())
    }
}

fn add(outcomes: &mut Vec<Outcome>, outcome: Outcome) {
    if !outcomes.contains(&outcome) {
        outcomes.push(outcome);
    }
}

fn is_result(outcome: Outcome) -> bool {
    matches!(
        outcome,
        Outcome::Passed | Outcome::Failed | Outcome::Skipped
    )
}
