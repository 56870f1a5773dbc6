//! Finds a few boxes that hold every failure of a [`Table`], and as few of its passes as they can.
//!
//! A box is the narrowest condition that some failures meet. The search is local: it joins two boxes
//! and cuts one in two, for as long as that leaves fewer passes inside.

use super::table::Table;
use crate::diagnosis::Account;
use crate::{Condition, RowSet, Value};

/// One more box must leave out about one in this many of the passes, since it is one more to read.
const WORTH_A_BOX: usize = 20;
/// The most times that a search improves on its start. Few go on past two.
const MAX_ROUNDS: usize = 4;
/// The most causes that a search starts from.
const MAX_CAUSES: usize = 24;
/// The most places at which one column is cut, and the most cuts for all the columns together.
const MAX_CUTS_OF_COLUMN: usize = 16;
const MAX_CUTS: usize = 160;

/// A box, and the rows inside it.
#[derive(Clone)]
struct Part {
    condition: Condition,
    failed: RowSet,
    passed: RowSet,
}

/// Boxes, which may overlap.
#[derive(Clone)]
pub(super) struct Boxes(Vec<Part>);

impl Boxes {
    /// The better of two searches: one up from the `causes`, which come largest first, and one down
    /// from a single box.
    pub fn search(table: &Table, causes: &[&Condition]) -> Self {
        let whole = Self(vec![Part::around(table, &table.failed)]);
        let from_causes = Self::joining(table, causes).map(|boxes| boxes.grown(table));
        let starts = [whole].into_iter().chain(from_causes);
        let ends = starts.map(|start| start.divided(table).improved(table));
        ends.min_by_key(Self::cost).expect("there is a start")
    }

    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.0.iter().map(|part| &part.condition)
    }

    /// The same boxes, made wide enough for the failures that they leave out. Each goes to the box
    /// that then takes in the fewest passes.
    pub fn grown(mut self, table: &Table) -> Self {
        loop {
            let left = table.index.outside(&table.failed, self.conditions());
            let Some(row) = left.iter().next() else {
                return self.tightened(table);
            };
            let widened = |place: usize| {
                let mut failed = self.0[place].failed.clone();
                failed.insert(row);
                self.replacing(&[place], [Part::around(table, &failed)])
            };
            let best = (0..self.0.len()).map(widened).min_by_key(Self::cost);
            self = best.expect("there is a box");
        }
    }

    /// A box for each of the largest causes, joined two at a time until they are few enough.
    fn joining(table: &Table, causes: &[&Condition]) -> Option<Self> {
        let failures = causes
            .iter()
            .map(|it| table.index.meeting(&table.failed, it));
        let failures = failures.filter(|it| !it.is_empty()).take(MAX_CAUSES);
        let mut boxes = Self(failures.map(|it| Part::around(table, &it)).collect());
        while boxes.0.len() > Account::MAX_GROUPS {
            boxes = boxes.joins(table).min_by_key(Self::cost)?;
        }
        (!boxes.0.is_empty()).then_some(boxes)
    }

    fn improved(mut self, table: &Table) -> Self {
        for _ in 0..MAX_ROUNDS {
            let again = |joined: Self| joined.tightened(table).divided(table);
            match self.joins(table).map(again).min_by_key(Self::cost) {
                Some(better) if better.cost() < self.cost() => self = better,
                _ => break,
            }
        }
        self
    }

    /// Each way to make one box of two.
    fn joins(&self, table: &Table) -> impl Iterator<Item = Self> {
        let pairs = (0..self.0.len()).flat_map(|last| (0..last).map(move |first| [first, last]));
        pairs.map(move |pair| {
            let failed = RowSet::union(pair.map(|place| &self.0[place].failed));
            self.replacing(&pair, [Part::around(table, &failed)])
        })
    }

    /// Cuts boxes in two while there is room for another, and it pays.
    fn divided(mut self, table: &Table) -> Self {
        while self.0.len() < Account::MAX_GROUPS && self.passes() > 0 {
            let halvings = (0..self.0.len()).flat_map(|place| self.halvings(table, place));
            match halvings.min_by_key(Self::cost) {
                Some(better) if better.cost() < self.cost() => self = better.tightened(table),
                _ => break,
            }
        }
        self
    }

    /// Each way to make two boxes of the one at `place`.
    fn halvings(&self, table: &Table, place: usize) -> impl Iterator<Item = Self> {
        let own = self.own_failures(table, place);
        cuts(table, &own).into_iter().filter_map(move |side| {
            // The second box needs only what the first leaves, and may then relieve the first.
            let first = Part::around(table, &table.index.meeting(&own, &side));
            let second = Part::around_any(table, &own.minus(&first.failed))?;
            let first = Part::around_any(table, &own.minus(&second.failed))?;
            Some(self.replacing(&[place], [first, second]))
        })
    }

    /// Shrinks each box to the failures that no other holds, and drops it if there are none.
    fn tightened(mut self, table: &Table) -> Self {
        for part in &mut self.0 {
            part.failed = table.index.meeting(&table.failed, &part.condition);
        }
        self.0.sort_by_key(|part| part.passed.len());
        for place in (0..self.0.len()).rev() {
            match Part::around_any(table, &self.own_failures(table, place)) {
                Some(part) => self.0[place] = part,
                None => _ = self.0.remove(place),
            }
        }
        self
    }

    fn own_failures(&self, table: &Table, place: usize) -> RowSet {
        let others = self.0[..place].iter().chain(&self.0[place + 1..]);
        table
            .failed
            .minus(&RowSet::union(others.map(|it| &it.failed)))
    }

    fn replacing(&self, places: &[usize], parts: impl IntoIterator<Item = Part>) -> Self {
        let kept = (0..self.0.len()).filter(|place| !places.contains(place));
        Self(kept.map(|it| self.0[it].clone()).chain(parts).collect())
    }

    fn passes(&self) -> usize {
        RowSet::union(self.0.iter().map(|part| &part.passed)).len()
    }

    fn cost(&self) -> (usize, usize) {
        (self.passes() * (WORTH_A_BOX + self.0.len()), self.0.len())
    }
}

impl Part {
    fn around(table: &Table, failures: &RowSet) -> Self {
        let condition = table.hull(failures);
        Self {
            failed: table.index.meeting(&table.failed, &condition),
            passed: table.index.meeting(&table.passed, &condition),
            condition,
        }
    }

    fn around_any(table: &Table, failures: &RowSet) -> Option<Self> {
        (!failures.is_empty()).then(|| Self::around(table, failures))
    }
}

/// Conditions on one column that take some of `failures`: a value, those before it, or those after.
fn cuts(table: &Table, failures: &RowSet) -> Vec<Condition> {
    let mut cuts: Vec<Condition> = Vec::new();
    for (column, in_order) in &table.columns {
        let mut values: Vec<Value> = in_order.clone();
        values.retain(|&value| failures.meets(table.index.holding((*column, value))));
        let stride = values.len().div_ceil(MAX_CUTS_OF_COLUMN);
        for place in (1..values.len()).step_by(stride) {
            let sides = [&values[..place], &values[place..], &values[place..=place]];
            cuts.extend(sides.map(|side| Condition::new([(*column, side.to_vec())])));
            cuts.dedup();
        }
    }
    let stride = cuts.len().div_ceil(MAX_CUTS).max(1);
    cuts.into_iter().step_by(stride).collect()
}
