//! Local search for small locating arrays.
//!
//! The search starts from random rows and keeps a list of *defects*: interactions that are in no
//! row, or in the same rows as another. It changes cells until there are none. Then it removes a
//! row and repairs the defects which that causes, and so on until its work is spent.
//!
//! It uses the breakout method (Morris, 1993), also called constraint weighting: a defect that
//! resists repair weighs more and more, until some move is worth the harm that it does elsewhere.

// The attribute runs this code unoptimised, where an iterator, a range or indexing a `Vec` is a
// function call. That is why the inner loops of these modules are `while` loops over slices.
mod draft;
mod driver;
mod exclusions;
mod move_cost;
mod new_rows;
mod numbering;
mod problem;
mod required_sets;
mod signatures;
#[cfg(test)]
mod tests;
mod walk;

use std::fmt;
use std::ops::ControlFlow;

use self::driver::Driver;
use self::problem::Problem;
use self::signatures::Signatures;
use crate::{Array, Limits, Model};

/// A thorough search does this many times the work, up to `THOROUGH_WORK`. They trade waiting
/// against rows, and are set so that optimised code waits about a second at most.
const THOROUGH_FACTOR: u64 = 16;
const THOROUGH_WORK: u64 = 80_000_000;

/// A search for (1̄,t)-locating arrays of one model. Threads can share it.
///
/// Its arrays obey the model's exclusions, includes and covers. Rows that are included whole come
/// first, in the order of the includes.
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
        let numbering = &problem.numbering;
        let floor = if problem.rules.is_empty {
            numbering.largest_set()
        } else if numbering.strength == numbering.width() {
            // Each allowed row is an interaction, and so is needed.
            numbering.interactions() - problem.ignored.len()
        } else {
            1
        };
        Self {
            budget: budget(&problem),
            floor: (floor.max(problem.largest_required)).max(problem.fixed_rows.len()),
            problem,
        }
    }

    /// Stops at `rows`, a lower bound.
    #[must_use]
    pub fn down_to(mut self, rows: usize) -> Self {
        self.floor = self.floor.max(rows);
        self
    }

    /// Gives [`find`](Self::find) more work to spend.
    pub(crate) fn thorough(mut self) -> Self {
        self.budget = (THOROUGH_FACTOR * self.budget)
            .min(THOROUGH_WORK)
            .max(self.budget);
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
        Signatures::BYTES_EACH * self.problem.required.end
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

    /// The floor, less the rows that are fixed.
    fn free_floor(&self) -> usize {
        self.floor - self.problem.fixed_rows.len()
    }

    fn find_with(&self, start: Option<&Array>, seed: u64) -> Array {
        // A third of the work may go to reaching a first locating array, and the rest to shrinking it.
        let (problem, allowance) = (&self.problem, self.budget / 3);
        if problem.numbering.strength == 0 {
            return problem.export(&[Box::default()]);
        }
        let mut run = Driver::random_start(problem, self.free_floor(), allowance, seed);
        run.grow(allowance);
        if let Some(start) = start.map(|start| problem.import(start))
            && start.len() < run.draft.rows.len()
        {
            let mut from_start = Driver::new(problem, start, seed);
            from_start.grow(allowance);
            let work = run.draft.work + from_start.draft.work;
            if from_start.draft.rows.len() < run.draft.rows.len() {
                run = from_start;
            }
            run.draft.work = work;
        }
        let mut best = Vec::new();
        let _ = run.shrink(self.free_floor(), &mut |work, found| {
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
        if problem.numbering.strength == 0 {
            return self.find(seed);
        }
        let mut run = Driver::new(problem, problem.import(start), seed);
        run.grow(self.budget / 3);
        let mut best = start.clone();
        let _ = run.shrink(self.free_floor(), &mut |_, found| {
            if let Some(rows) = found {
                best = problem.export(rows);
            }
            watch(&best)
        });
        best
    }
}

/// Boxed slices, because unoptimised code indexes them without a call.
fn boxed<T>(lists: Vec<Vec<T>>) -> Box<[Box<[T]>]> {
    let mut boxed: Vec<Box<[T]>> = Vec::new();
    for list in lists {
        boxed.push(list.into());
    }
    boxed.into()
}

impl fmt::Debug for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Search");
        fields.field("floor", &self.floor).finish_non_exhaustive()
    }
}

/// The work that [`Search::find`] spends. Work is counted, not timed, so that every machine gets
/// the same array. Unoptimised, a unit takes from 20 ns, while the tables fit in the processor's
/// cache, to 100 ns.
///
/// These figures trade the time of each rebuild against rows, and were set from the build times in
/// docs/performance.md. Changing one changes users' arrays, and with them the names of their tests.
fn budget(problem: &Problem) -> u64 {
    let (numbering, total) = (&problem.numbering, problem.required.end as u64);
    let is_mostly_covers = total > 2 * numbering.interactions() as u64;
    if numbering.strength <= 2 && numbering.width() <= 20 && !is_mostly_covers {
        // Such suites are common, so their search must pass unnoticed: about 0.1 s.
        (8_000 * total).min(5_000_000)
    } else if total <= Limits::BUILD.interactions {
        (20_000 * total).min(20_000_000).max(8 * total)
    } else {
        // The attribute refuses a model this large, so no build waits for it.
        24 * total
    }
}
