//! Suspects: interactions that were in no passing run, though every part of them was.
//!
//! Each fault that a failing row holds contains a suspect. Within one row they are the minimal
//! hitting sets of its differences from the passing rows, and are enumerated as such.

use std::collections::BTreeSet;

use super::facts::{Facts, cells};
use crate::diagnosis::Cell;
use crate::rng::Rng;
use crate::{Interaction, RowSet};

/// How many passing rows are compared to find one with few differences to branch on.
const BRANCH_CHOICES: usize = 32;
/// How many suspects are drawn at random where they are too large to enumerate.
const SAMPLES: usize = 32;

/// The result of a search for suspects.
#[derive(Default)]
pub(super) struct Suspects {
    pub found: BTreeSet<Interaction>,
    /// Whether the search ran out of steps, and so may have missed some.
    pub cut: bool,
    /// The steps that it took.
    pub steps: usize,
}

impl Suspects {
    /// The suspects of at most `size` values among `cells`.
    pub fn up_to(facts: &Facts, cells: &[Cell], size: usize, steps: usize) -> Self {
        Search::run(facts, cells, size, steps, Vec::new())
    }

    /// The suspects among `cells` up to the first size that gives `enough`, or a sample of them.
    /// Needs a passing row.
    pub fn smallest(facts: &Facts, cells: &[Cell], enough: usize, steps: usize) -> Self {
        let mut all = Self::default();
        if !facts.passed.holding(cells).is_empty() {
            return all;
        }
        for size in 1..=cells.len() {
            all.extend(Self::up_to(facts, cells, size, steps));
            if all.cut {
                all.found.extend(sample(facts, cells));
            }
            if all.cut || all.found.len() >= enough {
                break;
            }
        }
        all
    }

    /// Adds the result of another search.
    pub fn extend(&mut self, other: Self) {
        self.found.extend(other.found);
        self.cut |= other.cut;
        self.steps += other.steps;
    }

    /// The suspects in a failing row that have already been tried widely: each has failed together
    /// with every value to which another column of that row can be changed.
    pub fn well_tried(facts: &Facts, failing_row: usize, steps: usize) -> Self {
        let row = facts.failed.row(failing_row);
        let mut changes: Vec<(Cell, Cell)> = Vec::new();
        let mut changed = row.to_vec();
        for own @ (column, value) in cells(row) {
            for other in facts.cells_of(column).filter(|&other| other != own) {
                changed[column] = other.1;
                if facts.model.allows(&changed) {
                    changes.push((own, other));
                }
            }
            changed[column] = value;
        }
        let open: Vec<Cell> = cells(row).collect();
        Search::run(facts, &open, open.len(), steps, changes)
    }
}

/// Suspects made by dropping, in a random order, each of `cells` that can be spared.
fn sample(facts: &Facts, cells: &[Cell]) -> impl Iterator<Item = Interaction> {
    let mut rng = Rng::new(0);
    (0..SAMPLES).map(move |_| {
        let mut untried = cells.to_vec();
        for last in 1..untried.len() {
            untried.swap(last, rng.below(last + 1));
        }
        // `holders[n]` is the passing rows that hold the first `n` cells.
        let mut holders = vec![facts.passed.all.clone()];
        for (place, &cell) in untried.iter().enumerate() {
            holders.push(holders[place].and(facts.passed.with(cell)));
        }
        let mut kept: Vec<Cell> = Vec::new();
        let mut passing = facts.passed.all.clone();
        while let Some(cell) = untried.pop() {
            if passing.meets(&holders[untried.len()]) {
                kept.push(cell);
                passing = passing.and(facts.passed.with(cell));
            }
        }
        Interaction::new(kept)
    })
}

/// Some values on the way to a suspect.
struct Partial {
    /// Each value, with the passing rows that hold all the others but not it. None of these is empty.
    chosen: Vec<(Cell, RowSet)>,
    passing: RowSet,
    failing: RowSet,
}

impl Partial {
    /// The same with `cell` added, unless that makes one of the values needless.
    fn with(&self, facts: &Facts, cell: Cell) -> Option<Self> {
        let holders = facts.passed.with(cell);
        let needless = self.passing.is_subset(holders)
            || self.chosen.iter().any(|(_, rows)| !rows.meets(holders));
        if needless {
            return None;
        }
        let earlier = self.chosen.iter().map(|(c, rows)| (*c, rows.and(holders)));
        Some(Self {
            chosen: earlier
                .chain([(cell, self.passing.minus(holders))])
                .collect(),
            passing: self.passing.and(holders),
            failing: self.failing.and(facts.failed.with(cell)),
        })
    }
}

struct Search<'a> {
    facts: &'a Facts<'a>,
    size: usize,
    steps: usize,
    /// A suspect must have the first value of each pair, or else have failed with the second.
    changes: Vec<(Cell, Cell)>,
    result: Suspects,
}

impl<'a> Search<'a> {
    fn run(
        facts: &'a Facts,
        open: &[Cell],
        size: usize,
        steps: usize,
        changes: Vec<(Cell, Cell)>,
    ) -> Suspects {
        let mut search = Self {
            facts,
            size,
            steps,
            changes,
            result: Suspects::default(),
        };
        let start = Partial {
            chosen: Vec::new(),
            passing: facts.passed.all.clone(),
            failing: facts.failed.all.clone(),
        };
        search.extend(&start, open);
        search.result
    }

    /// Finds the suspects that add only `open` values to `partial`.
    fn extend(&mut self, partial: &Partial, open: &[Cell]) {
        if self.result.steps == self.steps {
            self.result.cut = true;
            return;
        }
        self.result.steps += 1;
        let required = self.required(partial);
        if partial.passing.is_empty() {
            if required.is_none() {
                let cells = partial.chosen.iter().map(|&(cell, _)| cell);
                self.result.found.insert(Interaction::new(cells));
            }
            return;
        }
        let branches: Vec<Cell> = match (self.size - partial.chosen.len(), required) {
            (0, _) => return,
            (_, Some(cell)) => open.iter().copied().filter(|&c| c == cell).collect(),
            (1, None) => {
                let ends = |&cell: &Cell| !partial.passing.meets(self.facts.passed.with(cell));
                open.iter().copied().filter(ends).collect()
            }
            (_, None) => self.fewest_differences(&partial.passing, open),
        };
        // A value leaves `open` once its branch is done, so that no suspect is found twice.
        let mut open = open.to_vec();
        for cell in branches {
            open.retain(|&other| other != cell);
            if let Some(longer) = partial.with(self.facts, cell) {
                self.extend(&longer, &open);
            }
        }
    }

    /// A value that every suspect which extends `partial` must have, to respect `changes`.
    fn required(&self, partial: &Partial) -> Option<Cell> {
        let untried = |(own, other): &&(Cell, Cell)| {
            !partial.failing.meets(self.facts.failed.with(*other))
                && partial.chosen.iter().all(|(cell, _)| cell != own)
        };
        self.changes.iter().find(untried).map(|&(own, _)| own)
    }

    /// The `open` values that one of the `passing` rows lacks. A suspect must have one of them.
    fn fewest_differences(&self, passing: &RowSet, open: &[Cell]) -> Vec<Cell> {
        let lacked_by = |index: usize| {
            let row = self.facts.passed.row(index);
            open.iter().filter(move |cell| row[cell.0] != cell.1)
        };
        // Follow-ups come last, and are the nearest to the failing rows.
        let latest = passing
            .iter()
            .skip(passing.len().saturating_sub(BRANCH_CHOICES));
        let nearest = latest.min_by_key(|&index| lacked_by(index).count());
        nearest.into_iter().flat_map(lacked_by).copied().collect()
    }
}
