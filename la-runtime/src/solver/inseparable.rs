//! Finds the interactions that exclusions make impossible, or make impossible to tell apart.
//!
//! Jin and Tsuchiya's constrained locating arrays call these *invalid* and *indistinguishable*. The
//! search must leave them out, or it would never finish.

use super::Solver;
use super::component::Cell;
use super::implied_values::{self, Closures};
use crate::{Interaction, Value, order};

/// What exclusions, and parameters with one value, do to the interactions of one strength.
///
/// An array of allowed rows is locating exactly when it gives distinct, non-empty row sets to the
/// first member of each class and to every interaction that is not listed here.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ties {
    /// The interactions that no allowed row holds, in order.
    pub impossible: Vec<Interaction>,
    /// The classes of two or more possible interactions that no allowed row tells apart, each in
    /// order.
    pub inseparable: Vec<Vec<Interaction>>,
}

impl Solver {
    /// The impossible and the inseparable interactions of exactly `strength` values.
    pub fn ties(&self, strength: usize) -> Ties {
        let mut ties = Ties::default();
        if !self.has_rows() {
            self.complete(&mut Vec::new(), 0, strength, None, &mut |cells| {
                ties.impossible.push(Interaction::new(cells.to_vec()));
            });
            return ties;
        }
        let mut closures: Vec<Closures> = Vec::new();
        for component in &self.components {
            closures.push(implied_values::closures(component, strength));
        }

        // An interaction is tied only if its part in some component is.
        let mut closed: Vec<(Vec<Cell>, Interaction)> = Vec::new();
        for (index, component) in self.components.iter().enumerate() {
            for part in tied_parts(&closures[index], strength) {
                let mut start: Vec<Cell> = Vec::new();
                component.append_to(&mut start, part);
                self.complete(&mut start, 0, strength, Some(index), &mut |cells| {
                    let interaction = Interaction::new(cells.to_vec());
                    match self.closure(&closures, interaction.cells()) {
                        Some(closure) => closed.push((closure, interaction)),
                        None => ties.impossible.push(interaction),
                    }
                });
            }
        }
        order::sort(&mut ties.impossible);
        ties.impossible.dedup();
        order::sort(&mut closed);
        for entries in closed.chunk_by(|one, other| one.0 == other.0) {
            let mut class: Vec<Interaction> = Vec::new();
            for (_, member) in entries {
                class.push(member.clone());
            }
            class.dedup();
            if class.len() > 1 {
                ties.inseparable.push(class);
            }
        }
        ties
    }

    /// Visits each way to bring `start` up to `strength` cells, with columns from `first` on that
    /// are outside the component `skipped`.
    fn complete(
        &self,
        start: &mut Vec<Cell>,
        first: usize,
        strength: usize,
        skipped: Option<usize>,
        visit: &mut dyn FnMut(&[Cell]),
    ) {
        if start.len() == strength {
            return visit(start);
        }
        for column in first..self.levels.len() {
            if self.places[column].is_some_and(|place| Some(place.component) == skipped) {
                continue;
            }
            for value in 0..self.levels[column] {
                start.push((column, value as Value));
                self.complete(start, column + 1, strength, skipped, visit);
                start.pop();
            }
        }
    }

    /// Joins the closures of the parts of an interaction.
    fn closure(&self, closures: &[Closures], cells: &[Cell]) -> Option<Vec<Cell>> {
        let mut closure: Vec<Cell> = Vec::new();
        let mut done = usize::MAX;
        for &cell in cells {
            let Some(place) = self.places[cell.0] else {
                closure.push(cell);
                continue;
            };
            if std::mem::replace(&mut done, place.component) == place.component {
                continue;
            }
            let part = self.part(cells, place.component);
            let forced = match closures[place.component].get(&part) {
                Some(forced) => forced.as_ref()?,
                None => &part,
            };
            self.components[place.component].append_to(&mut closure, forced);
        }
        order::sort(&mut closure);
        closure.dedup();
        Some(closure)
    }
}

/// The interactions within a component that are impossible, or share their closure with another
/// of at most `strength` values. They are sorted, so the order of `closures` has no say.
fn tied_parts(closures: &Closures, strength: usize) -> Vec<&[Cell]> {
    let mut tied: Vec<&[Cell]> = Vec::new();
    let mut long: Vec<(&[Cell], &[Cell])> = Vec::new();
    for (part, closure) in closures {
        match closure {
            None => tied.push(part),
            Some(closure) if closure.len() > strength => long.push((closure, part)),
            // A short closure is itself an interaction, with that same closure.
            Some(closure) => {
                tied.push(part);
                if !closure.is_empty() {
                    tied.push(closure);
                }
            }
        }
    }
    order::sort(&mut long);
    for place in 1..long.len() {
        if long[place - 1].0 == long[place].0 {
            tied.push(long[place - 1].1);
            tied.push(long[place].1);
        }
    }
    order::sort(&mut tied);
    tied.dedup();
    tied
}
