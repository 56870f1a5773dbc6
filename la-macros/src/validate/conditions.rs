//! From `exclude(…)`, `include(…)` and `known(…)` to the columns and value numbers that they name.

use std::cell::LazyCell;

use la_runtime::formula::Allowance;
use la_runtime::{Comparison, Condition, Known, Limits, Model, Relation, Solver, Value};
use syn::{Error, Result};

use super::names::{column_named, parameter_on_the_right};
use super::pattern::unqualified;
use super::suggest;
use super::values::Candidates;
use crate::parameters::Parameters;
use crate::parse::{self, Operator, PlainToken, Rule, Term};
use crate::{error, label};

/// The most conditions that the comparisons in one rule may stand for. One comparison of the
/// largest parameters that `t = 2` allows takes 100.
const MAX_CONDITIONS: usize = 2_000;

/// Reads rules against a function's parameters.
pub(super) struct Reader<'a> {
    pub(super) parameters: &'a Parameters,
    /// Has a column for each of the `parameters`.
    pub(super) model: &'a Model,
}

/// What one or more terms ask of a row.
#[derive(Clone, Default)]
struct Demands {
    values: Vec<(usize, Vec<Value>)>,
    comparisons: Vec<Comparison>,
}

impl Reader<'_> {
    /// The conditions of all the `rules`, each beside its rule.
    pub(super) fn exclusions<'r>(&self, rules: &'r [Rule]) -> Result<Vec<(&'r Rule, Condition)>> {
        let conditions = error::all(rules.iter().map(|rule| self.conditions(rule)))?;
        let beside = |(rule, all): (&'r Rule, Vec<_>)| all.into_iter().map(move |it| (rule, it));
        Ok(rules.iter().zip(conditions).flat_map(beside).collect())
    }

    /// The conditions of `rules` that some row can meet. Each rule must have one.
    pub(super) fn includes(&self, rules: &[Rule]) -> Result<Vec<Condition>> {
        let solver = LazyCell::new(|| self.solver());
        let possible = |rule: &Rule| {
            let advice = "remove it, or narrow the exclusions";
            self.possible_conditions(rule, solver.as_ref(), advice)
        };
        Ok(error::all(rules.iter().map(possible))?.concat())
    }

    /// The known failures, less those that `cfg` has removed.
    pub(super) fn known(&self, written: &[parse::Known]) -> Result<Vec<Known>> {
        let solver = LazyCell::new(|| self.solver());
        let read = |written: &parse::Known| {
            let advice = "remove it, or remove the `exclude` to have the failure watched";
            let conditions = self.possible_conditions(&written.rule, solver.as_ref(), advice)?;
            if conditions.is_empty() {
                return Ok(None);
            }
            let mut known = Known::new(&written.reason, written.rule.text(), conditions);
            if written.sometimes {
                known = known.sometimes();
            }
            if let Some(text) = &written.says {
                known = known.says(text);
            }
            Ok(Some(known))
        };
        let known = error::all(written.iter().map(read))?;
        Ok(known.into_iter().flatten().collect())
    }

    /// `None` if the exclusions are too hard to solve, or leave no row. The planner reports that.
    fn solver(&self) -> Option<Solver> {
        Limits::BUILD.check_exclusions(self.model).ok()?;
        let solver = Solver::new(self.model);
        solver.conflict().is_none().then_some(solver)
    }

    /// Those of the rule's conditions that the model's exclusions leave a row for.
    fn possible_conditions(
        &self,
        rule: &Rule,
        solver: Option<&Solver>,
        advice: &str,
    ) -> Result<Vec<Condition>> {
        let mut conditions = self.conditions(rule)?;
        let Some(solver) = solver.filter(|_| !conditions.is_empty()) else {
            return Ok(conditions);
        };
        conditions.retain(|condition| solver.meets(condition));
        if conditions.is_empty() {
            let written = label::of(&rule.tokens);
            let message = format!("the exclusions leave no row for `{written}`; {advice}");
            return Err(Error::new_spanned(&rule.tokens, message));
        }
        Ok(conditions)
    }

    /// A rule that needs what `cfg` has removed has no condition, and one that compares two
    /// parameters has several.
    fn conditions(&self, rule: &Rule) -> Result<Vec<Condition>> {
        let of_term = |term: &Term| {
            let demands = self.demands(rule, term);
            demands.map_err(|error| rule.error_in(&term.tokens, error))
        };
        let mut all = Demands::default();
        for demands in error::all(rule.terms.iter().map(of_term))? {
            let Some(demands) = demands else {
                return Ok(Vec::new());
            };
            all.values.extend(demands.values);
            all.comparisons.extend(demands.comparisons);
        }
        let conditions = self.expand(rule, all)?;
        if conditions.is_empty() {
            let message =
                "no combination matches all of these parts at once; give each a rule of its own";
            return Err(Error::new_spanned(&rule.tokens, message));
        }
        Ok(conditions)
    }

    fn expand(&self, rule: &Rule, demands: Demands) -> Result<Vec<Condition>> {
        let values = la_runtime::Rule::from(Condition::new(demands.values));
        let comparisons = demands.comparisons.into_iter();
        let whole = comparisons.fold(values, la_runtime::Rule::and);
        let conditions = whole.conditions(self.model.levels(), &mut Allowance::new(MAX_CONDITIONS));
        conditions.map_err(|_| {
            let message = format!(
                "these comparisons must spell out more than {MAX_CONDITIONS} combinations; compare fewer parameters at once, or give them fewer values"
            );
            Error::new_spanned(&rule.tokens, message)
        })
    }

    /// `None` if nothing matches `term`, and that is no mistake.
    fn demands(&self, rule: &Rule, term: &Term) -> Result<Option<Demands>> {
        let parameters = self.parameters;
        let Some(left) = column_named(&term.parameter, parameters)? else {
            return Ok(None);
        };
        let column = &parameters.columns[left];
        let mut depends_on_cfg = column.depends_on_cfg();
        let demands = match (term.operator, parameter_on_the_right(term, parameters)) {
            (Operator::Compares(relation), Some(other)) => {
                let Some(right) = column_named(&other, parameters)? else {
                    return Ok(None);
                };
                depends_on_cfg |= parameters.columns[right].depends_on_cfg();
                self.comparison(term, [left, right], relation)?
            }
            _ => Demands {
                values: vec![(left, Candidates::of(column).picked(term, parameters)?)],
                comparisons: Vec::new(),
            },
        };
        if !self.expand(rule, demands.clone())?.is_empty() {
            return Ok(Some(demands));
        }
        // `exclude(os != Linux | Mac)` guards against a variant that is yet to be added.
        let is_guard = term.operator == Operator::Compares(Relation::Unequal);
        if depends_on_cfg || is_guard && rule.keyword != "known" {
            return Ok(None);
        }
        let values = suggest::listing(&column.labels, &format!("the values of `{}`", column.name));
        let written = label::of(&term.tokens);
        let message = format!("no combination matches `{written}`; correct or remove it\n{values}");
        Err(Error::new_spanned(&term.tokens, message))
    }

    fn comparison(&self, term: &Term, columns: [usize; 2], relation: Relation) -> Result<Demands> {
        let [left, right] = columns;
        let sides = columns.map(|column| Candidates::of(&self.parameters.columns[column]));
        let [first, second] = sides.each_ref().map(|side| &side.column.name);
        if left == right {
            let message = format!("`{first}` is compared with itself; name another parameter");
            return Err(Error::new_spanned(&term.tokens, message));
        }
        let comparison = if relation.is_order() {
            for side in &sides {
                side.numbers(&term.tokens)?;
            }
            Comparison::new(self.model.parameters(), left, relation, right)
        } else {
            let enums = [&sides[0].enums[..], &sides[1].enums[..]].concat();
            let [ours, theirs]: [Vec<&[PlainToken]>; 2] = sides.each_ref().map(|side| {
                let labels = side.labels.iter();
                labels.map(|label| unqualified(label, &enums)).collect()
            });
            Comparison::of_labels(columns, relation, [&ours[..], &theirs[..]])
        };
        let Some(comparison) = comparison else {
            let message = format!(
                "`{first}` and `{second}` have no value in common; values are compared as they are written, so spell equal ones alike"
            );
            return Err(Error::new_spanned(&term.tokens, message));
        };
        // The labels that `cfg` removes were compared too, and no row can have those.
        let present = sides.map(|side| side.values_where(|_| true));
        Ok(Demands {
            values: columns.into_iter().zip(present).collect(),
            comparisons: vec![comparison],
        })
    }
}
