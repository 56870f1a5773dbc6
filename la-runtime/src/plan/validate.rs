//! Finds mistakes in a model's exclusions and includes, and words them as the user wrote them.

use super::{PlanError, Warning};
use crate::{Exclusion, Model, Solver, Value};

/// Refuses exclusions that leave no row, and warns of each value that they leave no row for.
pub(super) fn review(model: &Model) -> Result<Vec<Warning>, PlanError> {
    if model.exclusions().is_empty() {
        return Ok(Vec::new());
    }
    let solver = Solver::new(model);
    if let Some(rules) = solver.conflict() {
        let texts = (rules.iter())
            .map(|&rule| as_written(model, &model.exclusions()[rule]))
            .collect();
        return Err(PlanError::Conflict { rules, texts });
    }
    if let Some(include) = model.impossible_include() {
        let text = as_written(model, &model.includes()[include]);
        return Err(PlanError::ImpossibleInclude { include, text });
    }
    let warning = |(column, value): (usize, Value)| {
        let parameter = &model.parameters()[column];
        Warning::ImpossibleValue {
            parameter: parameter.name().to_owned(),
            label: parameter.label(value).to_owned(),
        }
    };
    Ok(solver
        .impossible_values()
        .into_iter()
        .map(warning)
        .collect())
}

fn as_written(model: &Model, rule: &Exclusion) -> String {
    let term = |(column, values): &(usize, Vec<Value>)| {
        let parameter = &model.parameters()[*column];
        let labels: Vec<&str> = values.iter().map(|&value| parameter.label(value)).collect();
        format!("{} = {}", parameter.name(), labels.join(" | "))
    };
    let terms: Vec<String> = rule.terms().iter().map(term).collect();
    terms.join(", ")
}
