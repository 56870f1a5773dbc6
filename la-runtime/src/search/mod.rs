//! Local search for small locating arrays.
//!
//! The search keeps a list of defects: interactions that are in no row, or in the same rows as
//! another. It changes cells to mend them, and each time that none is left it takes a row off.
//!
//! It runs unoptimised inside the attribute, where iterators, ranges and indexing a `Vec` are all
//! calls. That is why its inner loops are `while` loops over slices.

mod draft;
mod driver;
mod exclusions;
mod move_cost;
mod new_rows;
mod numbering;
mod problem;
mod signatures;
#[cfg(test)]
mod tests;
mod walk;

use std::ops::ControlFlow;

use self::driver::Run;
use self::numbering::Space;
use self::problem::Problem;
use self::signatures::Ledger;
use crate::{Array, Limits, Model};

/// A search for (1̄,t)-locating arrays of one model. Threads can share it.
///
/// ```
/// use la_runtime::search::Search;
/// use la_runtime::{Model, verify};
///
/// let model = Model::from_levels(&[2, 3, 4])?;
/// let array = Search::new(&model, 2).down_to(16).find(0);
/// assert_eq!(array.len(), 16);
/// assert_eq!(verify(&model, 2, &array), Ok(()));
/// # Ok::<(), la_runtime::ModelError>(())
/// ```
#[derive(Debug)]
pub struct Search {
    problem: Problem,
    floor: usize,
    budget: u64,
}

impl Search {
    /// Prepares to search a model that is within [`Limits::COMMAND`].
    ///
    /// # Panics
    ///
    /// This or a later call panics if the exclusions leave no row.
    pub fn new(model: &Model, strength: usize) -> Self {
        let problem = Problem::new(model, strength);
        let space = &problem.space;
        let floor = if problem.rules.is_empty {
            space.largest_set()
        } else if space.strength == space.width() {
            space.interactions() - problem.ignored.len()
        } else {
            1
        };
        Self {
            budget: budget(space),
            problem,
            floor,
        }
    }

    /// Stops at `rows`, a lower bound.
    #[must_use]
    pub fn down_to(mut self, rows: usize) -> Self {
        self.floor = self.floor.max(rows);
        self
    }

    /// The number of rows at which it stops.
    #[doc(hidden)]
    pub fn floor(&self) -> usize {
        self.floor
    }

    /// About how many bytes each running search takes.
    #[doc(hidden)]
    pub fn memory(&self) -> usize {
        Ledger::BYTES_EACH * self.problem.space.interactions()
    }

    /// The smallest array found with a fixed amount of work, which suits a build. The model and
    /// the seed decide the result, on any machine.
    pub fn find(&self, seed: u64) -> Array {
        self.find_with(None, seed)
    }

    /// Like [`find`](Self::find), but goes on from `start` if that is better than its own first
    /// array. If `start` is a locating array of this model, the result is no larger.
    ///
    /// # Panics
    ///
    /// If `start` does not have the model's levels, or has a row that the model excludes.
    pub fn find_from(&self, start: &Array, seed: u64) -> Array {
        self.find_with(Some(start), seed)
    }

    fn find_with(&self, start: Option<&Array>, seed: u64) -> Array {
        let (problem, allowance) = (&self.problem, self.budget / 3);
        if problem.space.strength == 0 {
            return problem.export(&[Box::default()]);
        }
        let mut run = Run::scatter(problem, self.floor, allowance, seed);
        run.ascend(allowance);
        if let Some(start) = start.filter(|start| start.len() < run.draft.rows.len()) {
            let mut rival = Run::new(problem, problem.import(start), seed);
            rival.ascend(allowance);
            let work = run.draft.work + rival.draft.work;
            if rival.draft.rows.len() < run.draft.rows.len() {
                run = rival;
            }
            run.draft.work = work;
        }
        let mut best = Vec::new();
        let _ = run.descend(self.floor, &mut |work, found| {
            if let Some(rows) = found {
                rows.clone_into(&mut best);
            }
            if work < self.budget {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        problem.export(&best)
    }

    /// Looks for ever smaller arrays until it reaches the floor or `watch` breaks. `watch` is shown
    /// the best locating array so far, many times a second.
    ///
    /// If `start` is a locating array of this model, the result is no larger. If it is not, it is
    /// first made into one.
    ///
    /// # Panics
    ///
    /// If `start` does not have the model's levels, or has a row that the model excludes.
    pub fn improve(
        &self,
        start: &Array,
        seed: u64,
        mut watch: impl FnMut(&Array) -> ControlFlow<()>,
    ) -> Array {
        let problem = &self.problem;
        if problem.space.strength == 0 {
            return self.find(seed);
        }
        let mut run = Run::new(problem, problem.import(start), seed);
        run.ascend(self.budget / 3);
        let mut best = start.clone();
        let _ = run.descend(self.floor, &mut |_, found| {
            if let Some(rows) = found {
                best = problem.export(rows);
            }
            watch(&best)
        });
        best
    }
}

/// The work that [`Search::find`] spends. Unoptimised, a unit takes from 20 ns, while the tables
/// fit in the processor's cache, to 100 ns.
fn budget(space: &Space) -> u64 {
    let interactions = space.interactions() as u64;
    if space.strength <= 2 && space.width() <= 20 {
        // Such suites are common, so their search must pass unnoticed.
        (8_000 * interactions).min(5_000_000)
    } else if interactions <= Limits::BUILD.interactions {
        (20_000 * interactions)
            .min(20_000_000)
            .max(8 * interactions)
    } else {
        // No build waits for this one.
        24 * interactions
    }
}
