//! Finds mistakes in a model's exclusions and includes, and words them as the user wrote them.

use super::{PlanError, Warning};
use crate::{Condition, Limits, Model, Rule, Solver};

/// Refuses exclusions that leave no row, and warns of each value that they leave no row for.
pub(super) fn review(model: &Model, limits: &Limits) -> Result<Vec<Warning>, PlanError> {
    if model.exclusions().is_empty() {
        return Ok(Vec::new());
    }
    limits.check_exclusions(model)?;
    let solver = Solver::new(model);
    if let Some(rules) = solver.conflict() {
        let mut texts: Vec<String> = Vec::new();
        for &rule in &rules {
            texts.push(as_written(model, &model.exclusions()[rule]));
        }
        return Err(PlanError::Conflict { rules, texts });
    }
    if let Some(include) = model.impossible_include() {
        let text = as_written(model, &model.includes()[include]);
        return Err(PlanError::ImpossibleInclude { include, text });
    }
    if let Some(known) = model.impossible_known() {
        let text = model.known()[known].rule().to_owned();
        return Err(PlanError::ImpossibleKnown { known, text });
    }
    let mut warnings: Vec<Warning> = Vec::new();
    for (column, value) in solver.impossible_values() {
        let parameter = &model.parameters()[column];
        warnings.push(Warning::ImpossibleValue {
            parameter: parameter.name().to_owned(),
            label: parameter.label(value).to_owned(),
        });
    }
    Ok(warnings)
}

/// `os = Linux | Mac, browser = Edge`.
fn as_written(model: &Model, rule: &Condition) -> String {
    Rule::from(rule.clone()).text(model.parameters())
}
