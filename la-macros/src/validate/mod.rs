//! Step three: checks that the function can be a test, and makes its model and a verified array.

mod arrays;
mod conditions;
mod covers;
mod harness;
mod names;
mod pattern;
mod suggest;
#[cfg(test)]
mod tests;
mod values;

use std::path::PathBuf;

use la_runtime::{Array, Condition, Limits, Model, Parameter, PlanError, Solver};
use proc_macro2::Span;
use syn::{Error, Result};

use self::arrays::LockFile;
use self::conditions::Reader;
pub(crate) use self::harness::{Expect, Harness, check_signature};
use crate::error::warn;
use crate::parameters::{Column, Parameters};
use crate::parse::{Arguments, Function, Rule, Strength};

/// A model that is within the limits, and the rules that its conditions came from.
pub(crate) struct CheckedModel<'a> {
    arguments: &'a Arguments,
    model: Model,
    strength: usize,
    exclusions: Vec<&'a Rule>,
}

impl<'a> CheckedModel<'a> {
    pub(crate) fn new(
        arguments: &'a Arguments,
        function: &Function,
        parameters: &Parameters,
    ) -> Result<Self> {
        let name = function.name();
        if parameters.columns.is_empty() {
            let message = if function.signature.inputs.is_empty() && parameters.removed.is_empty() {
                format!(
                    "`{name}` has no values to combine; list them, as in `<#[types(u8, u64)] T, #[values(1, 8)] const N: usize>`"
                )
            } else if parameters.removed.is_empty() {
                format!(
                    "`{name}` has no parameters to combine, as `#[given]` and `#[injected]` ones are not varied; add some, or write an ordinary test"
                )
            } else {
                format!(
                    "`cfg` removes every parameter of `{name}`; put the `cfg` on the whole function"
                )
            };
            return Err(Error::new(name.span(), message));
        }
        let parameter = |column: &Column| Parameter::new(&column.name, &column.labels);
        let columns: Vec<Parameter> = parameters.columns.iter().map(parameter).collect();
        let levels: Vec<usize> = columns.iter().map(Parameter::level).collect();
        let strength = match arguments.strength {
            Strength::Of(strength) => strength,
            Strength::All => highest_strength(&levels),
        };
        let within_limits = Limits::BUILD.check(&levels, strength);
        within_limits.map_err(|error| Error::new(arguments.strength_span, error))?;

        let malformed = |error| Error::new(name.span(), error);
        let model = &Model::new(columns.clone(), Vec::new()).map_err(malformed)?;
        let exclusions = Reader { parameters, model }.exclusions(&arguments.exclusions)?;
        let (exclusions, mut excluded): (_, Vec<_>) = exclusions.into_iter().unzip();
        // A flag cannot be set without one that it contains.
        let unmet = |&(flag, part)| Condition::new([(flag, vec![1]), (part, vec![0])]);
        excluded.extend(parameters.implications.iter().map(unmet));

        // The other rules ask only for what the exclusions allow.
        let model = &Model::new(columns, excluded).map_err(malformed)?;
        let reader = Reader { parameters, model };
        let includes = reader.includes(&arguments.includes)?;
        let covers = covers::of(&arguments.covers, parameters)?;
        let known = reader.known(&arguments.known)?;
        let model = (model.clone().with_includes(includes))
            .and_then(|model| model.with_covers(covers)?.with_known(known))
            .map_err(malformed)?;
        Ok(Self {
            arguments,
            model,
            strength,
            exclusions,
        })
    }

    /// Takes the rows from `locate.lock`, or else plans them.
    pub(crate) fn plan(self) -> Result<PlannedSuite> {
        let (model, strength) = (&self.model, self.strength);
        let at_attribute = |message: String| Error::new(Span::call_site(), message);
        let mut lock = None;
        let array = if self.arguments.strength == Strength::All {
            la_runtime::plan_every_combination(model, Limits::BUILD).map(|plan| plan.into_array())
        } else {
            lock = LockFile::read().map_err(at_attribute)?;
            let pinned = lock
                .as_ref()
                .map_or(Ok(None), |lock| lock.array(model, strength));
            match pinned.map_err(at_attribute)? {
                Some(array) => Ok(array),
                None => arrays::planned(model, strength),
            }
        };
        Ok(PlannedSuite {
            array: array.map_err(|error| self.place(error))?,
            model: self.model,
            strength,
            lock: lock.map(|lock| lock.path),
        })
    }

    /// Points `error` at the argument that caused it.
    fn place(&self, error: PlanError) -> Error {
        let rule = match &error {
            PlanError::Conflict { rules, .. } => {
                // Those past the written ones come from flags.
                rules
                    .iter()
                    .rev()
                    .find_map(|&rule| self.exclusions.get(rule))
            }
            _ => None,
        };
        match rule {
            Some(rule) => Error::new_spanned(&rule.tokens, error),
            None => Error::new(self.arguments.strength_span, error),
        }
    }
}

/// The `t` at which a suite with `t = all` is diagnosed: the highest that the limits allow.
fn highest_strength(levels: &[usize]) -> usize {
    let mut strengths = (1..=levels.len().min(Limits::BUILD.strength)).rev();
    let highest = strengths.find(|&strength| Limits::BUILD.check(levels, strength).is_ok());
    highest.unwrap_or(1)
}

/// A function's model and rows.
pub(crate) struct PlannedSuite {
    pub(crate) model: Model,
    pub(crate) strength: usize,
    pub(crate) array: Array,
    /// The package's `locate.lock`, if it has one and it may hold this suite.
    pub(crate) lock: Option<PathBuf>,
}

impl PlannedSuite {
    /// Warns of each value that no row can have.
    pub(crate) fn warn_of_untested_values(&self) {
        if self.model.exclusions().is_empty() {
            return;
        }
        for (column, value) in Solver::new(&self.model).impossible_values() {
            let parameter = &self.model.parameters()[column];
            let (name, label) = (parameter.name(), parameter.label(value));
            warn(&format!(
                "the exclusions leave no row with `{name} = {label}`, so it is never tested"
            ));
        }
    }
}
