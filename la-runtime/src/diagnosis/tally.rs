//! Runs grouped by their values, so that each combination has one outcome.

use std::collections::BTreeMap;
use std::iter::zip;

use super::{Contradiction, Outcome, Run};
use crate::{Model, Row};

/// Every run of one combination. An index counts through the rows and then the follow-ups.
pub(super) struct Combination<'a> {
    pub row: &'a Row,
    /// Whether it is among the rows, and not only among the follow-ups.
    pub is_row: bool,
    pub passes: Vec<usize>,
    pub failures: Vec<usize>,
    /// The last run of any outcome.
    pub latest: usize,
    recorded_flaky: bool,
    started: bool,
}

impl Combination<'_> {
    pub fn outcome(&self) -> Outcome {
        match (self.passes.is_empty(), self.failures.is_empty()) {
            _ if self.recorded_flaky => Outcome::Flaky,
            (false, false) => Outcome::Flaky,
            (false, true) => Outcome::Passed,
            (true, false) => Outcome::Failed,
            (true, true) if self.started => Outcome::Unfinished,
            (true, true) => Outcome::NotRun,
        }
    }

    /// Whether no run of it has ended.
    pub fn is_open(&self) -> bool {
        matches!(self.outcome(), Outcome::NotRun | Outcome::Unfinished)
    }

    /// How many runs of it have ended.
    pub fn results(&self) -> usize {
        self.passes.len() + self.failures.len()
    }
}

/// The rows and follow-ups of one suite.
pub(super) struct Tally<'a> {
    /// The allowed combinations, in order of first appearance.
    pub combinations: Vec<Combination<'a>>,
    /// The runs that do not fit the model, or that it excludes.
    pub disallowed: Vec<usize>,
    places: BTreeMap<&'a Row, usize>,
}

impl<'a> Tally<'a> {
    pub fn new(model: &Model, rows: &'a [Run], follow_ups: &'a [Run]) -> Self {
        let mut tally = Self {
            combinations: Vec::new(),
            disallowed: Vec::new(),
            places: BTreeMap::new(),
        };
        for (index, run) in rows.iter().chain(follow_ups).enumerate() {
            if fits(model, &run.row) && model.allows(&run.row) {
                tally.add(index, run, index < rows.len());
            } else {
                tally.disallowed.push(index);
            }
        }
        tally
    }

    fn add(&mut self, index: usize, run: &'a Run, is_row: bool) {
        let place = *self.places.entry(&run.row).or_insert_with(|| {
            self.combinations.push(Combination {
                row: &run.row,
                is_row,
                passes: Vec::new(),
                failures: Vec::new(),
                latest: index,
                recorded_flaky: false,
                started: false,
            });
            self.combinations.len() - 1
        });
        let combination = &mut self.combinations[place];
        combination.latest = index;
        match run.outcome {
            Outcome::Passed => combination.passes.push(index),
            Outcome::Failed => combination.failures.push(index),
            Outcome::Flaky => combination.recorded_flaky = true,
            Outcome::Unfinished => combination.started = true,
            Outcome::NotRun | Outcome::Skipped => {}
        }
    }

    /// The outcome of `run`, counting every other run of its values.
    pub fn outcome_of(&self, run: &Run) -> Outcome {
        let place = self.places.get(&run.row);
        place.map_or(run.outcome, |&place| self.combinations[place].outcome())
    }

    /// The combinations that have this outcome.
    pub fn with(&self, outcome: Outcome) -> impl DoubleEndedIterator<Item = &Combination<'a>> {
        let all = self.combinations.iter();
        all.filter(move |combination| combination.outcome() == outcome)
    }

    pub fn has(&self, outcome: Outcome) -> bool {
        self.with(outcome).next().is_some()
    }

    /// Whether there are runs, and each has a clear outcome.
    pub fn is_complete(&self) -> bool {
        !self.combinations.is_empty()
            && self.disallowed.is_empty()
            && !self.has(Outcome::Flaky)
            && !self.combinations.iter().any(Combination::is_open)
    }

    pub fn contradictions(&self) -> Vec<Contradiction> {
        let contradiction = |combination: &Combination| {
            Some(Contradiction {
                passed: *combination.passes.first()?,
                failed: *combination.failures.first()?,
            })
        };
        self.combinations.iter().filter_map(contradiction).collect()
    }
}

fn fits(model: &Model, row: &Row) -> bool {
    row.len() == model.levels().len()
        && zip(row.iter(), model.levels()).all(|(&value, &level)| usize::from(value) < level)
}
