//! The planner: from a model to the smallest verified array that can be had quickly.
//!
//! It first makes a locating array, by construction, from the catalogue or by search. If the model
//! has includes or covers, it then renames values to fit them in, and searches on for what is left.

mod relabel;
mod result;
mod validate;

pub use result::{Origin, Plan, PlanError, Warning};

use crate::bound::{self, Bound};
use crate::construct::{Catalogue, Recipes};
use crate::known_rows::with_known_rows;
use crate::required::Requirements;
use crate::search::Search;
use crate::shape::Shape;
use crate::{Array, Limits, Model, Solver, catalogue, verify};

/// [`Limits::work`] assumes the fewest rows that could cover. With [`Method::Construct`] an array
/// may have this many times more. It is a round figure that keeps the final check to seconds.
const CONSTRUCTION_SLACK: u128 = 4;

/// A construction of more than this many times the lower bound is not expected to beat the search,
/// so it is not built. A higher figure costs build time; this one is a generous estimate.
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
    is_thorough: bool,
}

impl Default for PlanOptions {
    /// [`Method::Auto`], seed 0 and [`Limits::BUILD`].
    fn default() -> Self {
        Self {
            method: Method::Auto,
            seed: 0,
            limits: Limits::BUILD,
            is_thorough: false,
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

    /// Lets the search do several times the work, which takes optimised code up to about a second.
    /// That is worth it where a row is costly to run. The result is still the same on every machine.
    #[must_use]
    pub fn thorough(self, is_thorough: bool) -> Self {
        Self {
            is_thorough,
            ..self
        }
    }
}

/// A verified (1̄,t) locating array for `model`, the same on every machine.
///
/// It takes an optimal construction where one applies, and otherwise the smallest array that the
/// catalogue, the recursive constructions and a short search give. With `strength` or fewer
/// parameters of two or more values, that is every allowed combination, in ascending order.
/// Otherwise the rows that the model includes whole come first, in the order of the includes.
///
/// With strict [`Known`](crate::Known) failures, it is the array for [`Model::outside_known`], and
/// then a row for each of them.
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
    options.limits.check_model(model, strength)?;
    let warnings = validate::review(model, &options.limits)?;
    let outside = model.outside_known();
    if outside.exclusions() != model.exclusions() {
        options.limits.check_exclusions(&outside)?;
    }
    let request = Request::new(&outside, strength, options);
    let (array, origin) = request.array()?;
    verify(&outside, strength, &array)
        .map_err(|defect| PlanError::Unverified(defect.to_string()))?;
    Ok(Plan {
        array: with_known_rows(model, &array),
        origin,
        bound: request.bound,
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
    let warnings = validate::review(model, &limits)?;
    Ok(Plan {
        array: every_combination(model, &limits)?,
        origin: Origin::EveryCombination,
        bound: None,
        warnings,
    })
}

fn every_combination(model: &Model, limits: &Limits) -> Result<Array, PlanError> {
    let most = usize::try_from(limits.rows).unwrap_or(usize::MAX);
    let rows = Solver::new(model).rows(most.saturating_add(1));
    if rows.len() > most {
        return Err(limits.too_many_combinations().into());
    }
    Ok(Array::of_rows(model.levels(), &rows))
}

/// A model that is within the limits and allows some row.
struct Request<'a> {
    model: &'a Model,
    shape: Shape,
    strength: usize,
    bound: Option<Bound>,
    /// No array has fewer rows.
    floor: usize,
    options: PlanOptions,
}

impl<'a> Request<'a> {
    fn new(model: &'a Model, strength: usize, options: PlanOptions) -> Self {
        let bound = bound::for_model(model, strength);
        Self {
            model,
            shape: Shape::of(model.levels()),
            strength,
            bound,
            floor: bound.map_or(0, |bound| bound.rows() as usize),
            options,
        }
    }

    fn array(&self) -> Result<(Array, Origin), PlanError> {
        let Self {
            model,
            strength,
            options,
            ..
        } = *self;
        if self.shape.len() <= strength {
            let array = every_combination(model, &options.limits)?;
            return Ok((array, Origin::EveryCombination));
        }
        let requirements = Requirements::of(model, strength);
        if requirements.is_empty() {
            return self.locating_array();
        }

        // This is the array that the model would get without its includes and covers. So if they
        // come from that array, they add nothing to it.
        let plain = model.without_requirements();
        let (array, origin) =
            Request::new(&plain, strength, options.thorough(false)).locating_array()?;
        let array = relabel::towards(&requirements, model, &array);
        let is_met = requirements
            .first_unmet(&array, &Solver::new(model))
            .is_none();
        if is_met && !(options.is_thorough && origin == Origin::Search) {
            Ok((requirements.rows_first(&array), origin))
        } else if options.method == Method::Construct {
            Err(PlanError::NoConstruction {
                has_exclusions: false,
                has_requirements: true,
            })
        } else {
            Ok((self.search(Some(array)), Origin::Search))
        }
    }

    /// The array for a model whose includes and covers ask for nothing more.
    fn locating_array(&self) -> Result<(Array, Origin), PlanError> {
        let has_exclusions = !self.model.exclusions().is_empty();
        let no_construction = PlanError::NoConstruction {
            has_exclusions,
            has_requirements: false,
        };
        match self.options.method {
            Method::Construct if has_exclusions => Err(no_construction),
            Method::Construct => {
                let work = CONSTRUCTION_SLACK * u128::from(self.options.limits.work);
                self.construction(|_, _| None, work / self.shape.column_sets(self.strength))
                    .ok_or(no_construction)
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

    /// The best that the constructions make from `catalogue`, if it has at most `most_rows`.
    fn construction(&self, catalogue: Catalogue, most_rows: u128) -> Option<(Array, Origin)> {
        let mut recipes = Recipes::new(catalogue);
        let recipe = recipes.best_within(&self.shape, self.strength, most_rows)?;
        let made = recipes.build(self.model.levels(), self.strength).ok()?;
        let origin = if recipe.is_from_catalogue() {
            Origin::Catalogue
        } else {
            Origin::Construction(recipe.describe())
        };
        Some((made.into_array(), origin))
    }

    fn search(&self, start: Option<Array>) -> Array {
        let mut search = Search::new(self.model, self.strength).down_to(self.floor);
        if self.options.is_thorough {
            search = search.thorough();
        }
        match start {
            Some(start) => search.find_from(&start, self.options.seed),
            None => search.find(self.options.seed),
        }
    }
}
