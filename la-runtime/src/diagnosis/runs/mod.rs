//! Stage one: the runs, indexed so that "which runs meet this condition?" is a few bit operations.

mod combinations;
mod index;
mod order;
mod region;
mod sets;
mod space;
mod ways;

use std::collections::BTreeMap;
use std::iter::zip;

use self::combinations::Combinations;
pub(super) use self::combinations::{History, fingerprint};
pub(super) use self::index::Index;
pub(super) use self::order::{ascending, departures, in_order};
pub(super) use self::region::Region;
pub(super) use self::space::{Shuffle, Space};
pub(super) use self::ways::{Way, distance, simplest};
use super::{Cell, Outcome, Rate, Run, Symptom};
use crate::{Condition, Known, Model, Row, RowSet, Rule, Value};

/// One run, without its values.
#[derive(Clone, Copy, Debug)]
struct Entry {
    combination: u32,
    outcome: Outcome,
    symptom: Option<Symptom>,
}

/// The rows and then the follow-ups of one model.
///
/// Every [`RowSet`] here holds the indices of runs. A set of combinations holds the first run of each.
#[derive(Clone, Debug)]
pub(super) struct Runs {
    /// The model as it was given, and the part of it outside its strict known failures.
    pub whole: Model,
    pub model: Model,
    pub strength: usize,
    pub row_count: usize,
    entries: Vec<Entry>,
    combinations: Combinations,
    index: Index,
    /// The runs that passed, and those that failed. A run that was recorded as flaky is in both.
    pub passes: RowSet,
    pub failures: RowSet,
    /// The combinations that have only passed, have only failed, and have done both.
    pub passed: RowSet,
    pub failed: RowSet,
    pub flaky: RowSet,
    /// The combinations that say that they cannot run.
    pub skipped: RowSet,
    /// The combinations that have yet to start or to finish.
    pub open: RowSet,
    /// The runs that `model` does not allow. They are in no set.
    apart: BTreeMap<usize, Run>,
    /// Those of them that do not even fit the whole model.
    pub disallowed: Vec<usize>,
}

impl Runs {
    pub fn new(model: &Model, strength: usize, rows: &[Run]) -> Self {
        let mut runs = Self {
            whole: model.clone(),
            model: model.outside_known(),
            strength,
            row_count: rows.len(),
            entries: Vec::new(),
            combinations: Combinations::new(model.levels().len()),
            index: Index::new(model.levels()),
            passes: RowSet::default(),
            failures: RowSet::default(),
            passed: RowSet::default(),
            failed: RowSet::default(),
            flaky: RowSet::default(),
            skipped: RowSet::default(),
            open: RowSet::default(),
            apart: BTreeMap::new(),
            disallowed: Vec::new(),
        };
        rows.iter().for_each(|run| runs.push(run));
        runs
    }

    pub fn push(&mut self, run: &Run) {
        let index = self.entries.len();
        let mut entry = Entry {
            combination: 0,
            outcome: run.outcome,
            symptom: run.symptom,
        };
        if !self.allows(&run.row) {
            if !fits(&self.whole, &run.row) || !self.whole.allows(&run.row) {
                self.disallowed.push(index);
            }
            self.apart.insert(index, run.clone());
            return self.entries.push(entry);
        }
        let number = self.combinations.number(&run.row, index as u32);
        entry.combination = number as u32;
        self.entries.push(entry);
        self.index.insert(index, &run.row);
        if matches!(run.outcome, Outcome::Passed | Outcome::Flaky) {
            self.passes.insert(index);
        }
        if matches!(run.outcome, Outcome::Failed | Outcome::Flaky) {
            self.failures.insert(index);
        }

        let history = &mut self.combinations.histories[number];
        let before = history.outcome();
        history.add(index as u32, run.outcome);
        history.follow_ups += u32::from(index >= self.row_count || index > history.first as usize);
        let (first, after) = (history.first as usize, history.outcome());
        self.with_outcome(before).remove(first);
        self.with_outcome(after).insert(first);
    }

    pub fn allows(&self, row: &[Value]) -> bool {
        fits(&self.model, row) && self.model.allows(row)
    }

    /// Whether every combination is known to fail, so that none needs to pass.
    pub fn is_all_known(&self) -> bool {
        self.whole.known().iter().any(Known::is_strict)
            && self.model.exclusions() == self.whole.exclusions()
    }

    fn with_outcome(&mut self, outcome: Outcome) -> &mut RowSet {
        match outcome {
            Outcome::Passed => &mut self.passed,
            Outcome::Failed => &mut self.failed,
            Outcome::Flaky => &mut self.flaky,
            Outcome::Skipped => &mut self.skipped,
            Outcome::Unfinished | Outcome::NotRun => &mut self.open,
        }
    }

    pub fn levels(&self) -> &[usize] {
        self.model.levels()
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn follow_up_count(&self) -> usize {
        self.len() - self.row_count
    }

    /// The run at `index`, as it was recorded.
    pub fn run(&self, index: usize) -> Run {
        let Entry {
            outcome, symptom, ..
        } = self.entries[index];
        let allowed = || Run::new(self.row(index), outcome).with_symptom(symptom);
        self.apart.get(&index).cloned().unwrap_or_else(allowed)
    }

    /// The values of an allowed run.
    pub fn row(&self, run: usize) -> &[Value] {
        (self.combinations).row(self.entries[run].combination as usize)
    }

    /// The outcome of the run at `index`, counting every other run of its values.
    pub fn outcome(&self, index: usize) -> Outcome {
        let apart = self.apart.get(&index);
        apart.map_or_else(|| self.history(index).outcome(), |run| run.outcome)
    }

    pub fn symptom(&self, run: usize) -> Option<Symptom> {
        self.entries[run].symptom
    }

    /// All the runs of the same values as an allowed run.
    pub fn history(&self, run: usize) -> &History {
        &self.combinations.histories[self.entries[run].combination as usize]
    }

    /// The first run of the same values as an allowed run, which stands for their combination.
    pub fn first(&self, run: usize) -> usize {
        self.history(run).first as usize
    }

    /// The first run of these values, if they have been tried.
    pub fn find(&self, row: &[Value]) -> Option<usize> {
        Some(self.combinations.histories[self.combinations.find(row)?].first as usize)
    }

    /// About how many bytes the runs take.
    pub fn memory(&self) -> usize {
        let index_bits: usize = self.levels().iter().sum();
        self.len() * (size_of::<Entry>() + index_bits.div_ceil(8)) + self.combinations.memory()
    }

    /// The two rows in which every parameter has its first value, and every one its last.
    pub fn corners(&self) -> [Row; 2] {
        let last = self.levels().iter().map(|&level| (level - 1) as Value);
        [vec![0; self.levels().len()].into(), last.collect()]
    }

    /// Whether these values have been tried, whatever became of them.
    pub fn has_tried(&self, row: &[Value]) -> bool {
        self.combinations.find(row).is_some()
    }

    /// The combinations that have passed or failed.
    pub fn settled(&self) -> RowSet {
        RowSet::union([&self.passed, &self.failed, &self.flaky])
    }

    /// The runs that have this value.
    pub fn holding(&self, cell: Cell) -> &RowSet {
        self.index.holding(cell)
    }

    /// The values that some of `runs` have in `column`, in ascending order.
    pub fn values(&self, runs: &RowSet, column: usize) -> Vec<Value> {
        self.index.values(runs, column)
    }

    /// Those of `runs` that meet `condition`.
    pub fn meeting(&self, runs: &RowSet, condition: &Condition) -> RowSet {
        self.index.meeting(runs, condition)
    }

    /// Those of `runs` that meet none of `conditions`.
    pub fn outside<'a>(
        &self,
        runs: &RowSet,
        conditions: impl IntoIterator<Item = &'a Condition>,
    ) -> RowSet {
        self.index.outside(runs, conditions)
    }

    /// Those of `runs` that match `rule`.
    pub fn matching(&self, runs: &RowSet, rule: &Rule) -> RowSet {
        let meeting = self.meeting(runs, rule.values());
        if rule.comparisons().is_empty() {
            return meeting;
        }
        meeting
            .iter()
            .filter(|&run| rule.matches(self.row(run)))
            .collect()
    }

    /// Those of `runs` that match none of `rules`.
    pub fn matching_none<'a>(
        &self,
        runs: &RowSet,
        rules: impl IntoIterator<Item = &'a Rule>,
    ) -> RowSet {
        let without = |left: RowSet, rule: &Rule| left.minus(&self.matching(&left, rule));
        rules.into_iter().fold(runs.clone(), without)
    }

    /// The runs that passed or failed, with repeats.
    pub fn results(&self) -> RowSet {
        RowSet::union([&self.passes, &self.failures])
    }

    /// How many of `runs` failed.
    pub fn rate(&self, runs: &RowSet) -> Rate {
        let failed = runs.count_in(&self.failures);
        Rate {
            failed,
            runs: failed + runs.count_in(&self.passes),
        }
    }
}

/// Whether `row` has one of its values for each parameter of `model`.
pub(super) fn fits(model: &Model, row: &[Value]) -> bool {
    row.len() == model.levels().len()
        && zip(row, model.levels()).all(|(&value, &level)| usize::from(value) < level)
}
