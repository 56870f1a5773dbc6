//! The planner: from a model to the smallest verified array that can be had quickly.

mod result;
mod validate;

pub use result::{Origin, Plan, PlanError, Warning};

use crate::construct::{Recipes, Stock};
use crate::search::Search;
use crate::shape::Shape;
use crate::{Array, Limits, Model, Row, Solver, bound, catalogue, required, verify};

/// [`Limits::work`] counts the rows that covering takes. A construction may take this many times more.
const CONSTRUCTION_SLACK: u128 = 4;

/// A construction of more than this many times the lower bound is no match for the search.
const COMPETITIVE: u128 = 3;

/// Where the planner may take an array from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// An optimal construction where one applies, and otherwise whatever gives the fewest rows.
    #[default]
    Auto,
    /// The constructions alone: no search and no catalogue.
    Construct,
    /// The search alone: no construction and no catalogue.
    Search,
}

/// Choices for [`plan_with`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlanOptions {
    method: Method,
    seed: u64,
    limits: Limits,
}

impl Default for PlanOptions {
    /// [`Method::Auto`], seed 0 and [`Limits::BUILD`].
    fn default() -> Self {
        Self {
            method: Method::Auto,
            seed: 0,
            limits: Limits::BUILD,
        }
    }
}

impl PlanOptions {
    /// Sets where the array may come from.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets the search's seed. The same seed gives the same array on every machine.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the largest request to accept.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}

/// A verified (1̄,t) locating array for `model`, the same on every machine.
///
/// It takes an optimal construction where one applies, and otherwise the smallest array that the
/// catalogue, the recursive constructions and a short search give. With `strength` or fewer
/// parameters of two or more values, that is every allowed combination.
///
/// ```
/// use la_runtime::{Model, plan};
///
/// let plan = plan(&Model::from_levels(&[7, 3, 6])?, 2)?;
/// assert_eq!(plan.to_string(), "42 rows, by the sum-modulo construction; optimal");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn plan(model: &Model, strength: usize) -> Result<Plan, PlanError> {
    plan_with(model, strength, PlanOptions::default())
}

/// Like [`plan`], with a choice of method, seed and limits.
pub fn plan_with(model: &Model, strength: usize, options: PlanOptions) -> Result<Plan, PlanError> {
    let levels = model.levels();
    options.limits.check_model(model, strength)?;
    let warnings = validate::review(model)?;
    let bound = (model.exclusions().is_empty()).then(|| bound::best(levels, strength));
    let request = Request {
        model,
        shape: Shape::of(levels),
        strength,
        floor: bound.map_or(0, |bound| bound.rows() as usize),
        options,
    };
    let (array, origin) = request.array()?;
    let array = complete(model, &array);
    verify(model, strength, &array).map_err(|defect| PlanError::Unverified(defect.to_string()))?;
    Ok(Plan {
        array,
        origin,
        bound,
        warnings,
    })
}

/// An array with one row for each combination that `model` allows, in order. It is what `t = all`
/// means: it is locating at every strength, and holds whatever an include or a cover can ask for.
///
/// ```
/// use la_runtime::{Limits, Model, plan_every_combination};
///
/// let plan = plan_every_combination(&Model::from_levels(&[2; 10])?, Limits::BUILD)?;
/// assert_eq!(plan.array().len(), 1024);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn plan_every_combination(model: &Model, limits: Limits) -> Result<Plan, PlanError> {
    limits.check(model.levels(), 1)?;
    let warnings = validate::review(model)?;
    Ok(Plan {
        array: every_combination(model, &limits)?,
        origin: Origin::EveryCombination,
        bound: None,
        warnings,
    })
}

fn every_combination(model: &Model, limits: &Limits) -> Result<Array, PlanError> {
    let rows = Solver::new(model).rows(limits.rows as usize);
    let rows = rows.ok_or_else(|| limits.too_many_combinations())?;
    Ok(Array::new(model.levels(), rows).expect("the rows come from the levels"))
}

/// Adds a row for each required interaction that `array` lacks.
fn complete(model: &Model, array: &Array) -> Array {
    let solver = Solver::new(model);
    let mut rows: Vec<Row> = array.rows().map(Row::from).collect();
    for condition in required::conditions(model) {
        for wanted in required::absent(&condition, array) {
            if !rows[array.len()..].iter().any(|row| wanted.is_in(row)) {
                rows.extend(solver.row(&wanted, &[], array.row(0)));
            }
        }
    }
    Array::new(model.levels(), rows).expect("the rows come from the levels")
}

/// A model that is within the limits and allows some row.
struct Request<'a> {
    model: &'a Model,
    shape: Shape,
    strength: usize,
    /// No array has fewer rows.
    floor: usize,
    options: PlanOptions,
}

impl Request<'_> {
    fn array(&self) -> Result<(Array, Origin), PlanError> {
        let has_exclusions = !self.model.exclusions().is_empty();
        if self.shape.len() <= self.strength {
            let array = every_combination(self.model, &self.options.limits)?;
            return Ok((array, Origin::EveryCombination));
        }
        match self.options.method {
            Method::Construct if has_exclusions => {
                Err(PlanError::NoConstruction { has_exclusions })
            }
            Method::Construct => {
                let work = CONSTRUCTION_SLACK * u128::from(self.options.limits.work);
                self.construction(|_, _| None, work / self.shape.column_sets(self.strength))
                    .ok_or(PlanError::NoConstruction { has_exclusions })
            }
            Method::Auto if !has_exclusions => Ok(self.smallest()),
            Method::Auto | Method::Search => Ok((self.search(None), Origin::Search)),
        }
    }

    /// The best of the constructions, the catalogue and the search.
    fn smallest(&self) -> (Array, Origin) {
        let made = self.construction(catalogue::lookup, COMPETITIVE * self.floor as u128);
        match made {
            // A short search will not beat the long one that filled the catalogue.
            Some((array, origin)) if array.len() == self.floor || origin == Origin::Catalogue => {
                (array, origin)
            }
            _ => {
                let found = self.search(catalogue::approximate(self.model.levels(), self.strength));
                made.filter(|(array, _)| array.len() <= found.len())
                    .unwrap_or((found, Origin::Search))
            }
        }
    }

    /// The best that the constructions make from `stock`, if it has at most `most_rows`.
    fn construction(&self, stock: Stock, most_rows: u128) -> Option<(Array, Origin)> {
        let mut recipes = Recipes::new(stock);
        let recipe = recipes.best_within(&self.shape, self.strength, most_rows)?;
        let made = recipes.build(self.model.levels(), self.strength).ok()?;
        let origin = match recipe.is_stock() {
            true => Origin::Catalogue,
            false => Origin::Construction(recipe.describe()),
        };
        Some((made.into_array(), origin))
    }

    fn search(&self, start: Option<Array>) -> Array {
        let search = Search::new(self.model, self.strength).down_to(self.floor);
        match start {
            Some(start) => search.find_from(&start, self.options.seed),
            None => search.find(self.options.seed),
        }
    }
}
