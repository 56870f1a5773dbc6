//! The rows that keep watch inside strict known failures, where the locating array does not go.

use crate::required::Requirements;
use crate::{Array, Condition, Interaction, Known, Model, Row, Solver};

/// [`Model::outside_known`], and the rows of `array` that it allows.
pub fn without_known_rows(model: &Model, array: &Array) -> (Model, Array) {
    let outside = model.outside_known();
    let rows = array.rows().filter(|row| outside.allows(row));
    let array = Array::of_rows(model.levels(), &rows.map(Row::from).collect::<Vec<_>>());
    (outside, array)
}

/// `array`, which is locating for [`Model::outside_known`], and after it the rows inside the strict
/// known failures: those that an include asks for, and one for each that still has none.
pub fn with_known_rows(model: &Model, array: &Array) -> Array {
    let strict: Vec<&Known> = model.known().iter().filter(|it| it.is_strict()).collect();
    if strict.is_empty() {
        return array.clone();
    }
    let (levels, solver) = (model.levels(), Solver::new(model));
    let mut rows: Vec<Row> = array.rows().map(Row::from).collect();

    let uncovered = model.clone().with_covers(Vec::new());
    let includes = Requirements::of(&uncovered.expect("no cover is malformed"), 0);
    while let Some(unmet) = includes.first_unmet(&Array::of_rows(levels, &rows), &solver)
        && let Some(row) = solver.row(&unmet, &[], &vec![0; levels.len()])
    {
        rows.push(row);
    }
    for known in strict {
        if !rows.iter().any(|row| known.matches(row)) {
            rows.extend(row_of(model, known));
        }
    }
    Array::of_rows(levels, &rows)
}

/// The plainest row that `known` matches. If it can, it matches no other known failure, which would
/// go on failing after this one is fixed.
fn row_of(model: &Model, known: &Known) -> Option<Row> {
    let others = model.known().iter().filter(|other| *other != known);
    let others = others
        .flat_map(Known::conditions)
        .filter(|it| !it.terms().is_empty());
    let others: Vec<Condition> = others.cloned().collect();
    [&others[..], &[]].into_iter().find_map(|avoided| {
        let mut conditions = known.conditions().iter();
        conditions.find_map(|when| plainest_row(model, when, avoided))
    })
}

/// The allowed row nearest to the first values that meets `when` and none of `avoided`.
fn plainest_row(model: &Model, when: &Condition, avoided: &[Condition]) -> Option<Row> {
    let exclusions = [model.exclusions(), avoided].concat();
    let solver = Solver::from_parts(model.levels().to_vec(), exclusions).within(when);
    solver.row(&Interaction::default(), &[], &vec![0; model.levels().len()])
}
