//! Packs many goals into few rows, by first fit: each row takes every goal that still fits in it.

use la_runtime::{Interaction, Model, Row, Value};

use super::OFF;
use super::predicate::join;

/// The most partial choices to try for one goal in one row. Nearly all need fewer than ten.
/// A goal that needs more waits for an emptier row, so a lower limit plans faster and packs worse.
const MAX_STEPS: usize = 200;

/// Something that a row should hold: one case from each of these lists.
#[derive(Clone, Debug)]
pub struct Goal<'a>(pub Vec<&'a [Interaction]>);

impl<'a> Goal<'a> {
    pub fn holding(values: &'a Interaction) -> Self {
        Self(vec![std::slice::from_ref(values)])
    }

    /// The values by which `row` meets it, if it does.
    pub fn values_in(&self, row: &[Value]) -> Option<Interaction> {
        self.0
            .iter()
            .try_fold(Interaction::default(), |so_far, cases| {
                join(&so_far, cases.iter().find(|case| case.is_in(row))?)
            })
    }

    pub fn is_met_by(&self, row: &[Value]) -> bool {
        (self.0.iter()).all(|cases| cases.iter().any(|case| case.is_in(row)))
    }
}

/// Adds up to `most` rows that `model` allows, for the goals that no such row meets yet. Earlier
/// goals come first, and a feature that no goal needs stays off.
pub fn add_rows(model: &Model, mut goals: Vec<Goal<'_>>, rows: &mut Vec<Row>, most: usize) {
    let counted: Vec<&Row> = rows.iter().filter(|row| model.allows(row)).collect();
    goals.retain(|goal| !counted.iter().any(|row| goal.is_met_by(row)));
    for _ in 0..most {
        let mut draft = Interaction::default();
        let mut has_goal = false;
        goals.retain(|goal| match fit(model, &draft, &goal.0, &mut 0) {
            Some(grown) => {
                (draft, has_goal) = (grown, true);
                false
            }
            // What does not fit in an empty row is impossible.
            None => has_goal,
        });
        let Some(row) = fewest_features(model, &draft).filter(|_| has_goal) else {
            return;
        };
        goals.retain(|goal| !goal.is_met_by(&row));
        rows.push(row);
    }
}

/// An allowed row that holds `values`, and in which no other feature can be turned off.
pub fn fewest_features(model: &Model, values: &Interaction) -> Option<Row> {
    let plain = rest_off(model, values);
    if model.allows(&plain) {
        return Some(plain);
    }
    model.nearest_row(values, &[], &vec![OFF; plain.len()])
}

/// `draft` with a case from each of `lists`, if the model allows that.
fn fit(
    model: &Model,
    draft: &Interaction,
    lists: &[&[Interaction]],
    steps: &mut usize,
) -> Option<Interaction> {
    let Some((cases, rest)) = lists.split_first() else {
        return Some(draft.clone());
    };
    if cases.iter().any(|case| case.is_part_of(draft)) {
        return fit(model, draft, rest, steps);
    }
    // The cheap test for the later lists comes first, as asking the solver is slow.
    let has_room = |grown: &Interaction| {
        (rest.iter()).all(|cases| cases.iter().any(|case| agree(case, grown)))
    };
    for case in cases.iter().filter(|case| agree(case, draft)) {
        *steps += 1;
        if *steps > MAX_STEPS {
            return None;
        }
        let grown = join(draft, case).filter(|grown| has_room(grown) && is_possible(model, grown));
        if let Some(done) = grown.and_then(|grown| fit(model, &grown, rest, steps)) {
            return Some(done);
        }
    }
    None
}

fn agree(few: &Interaction, many: &Interaction) -> bool {
    (few.cells().iter()).all(|&(column, value)| many.get(column).is_none_or(|own| own == value))
}

/// Like [`Model::is_possible`], which is needed only where two quick tests leave it open.
fn is_possible(model: &Model, values: &Interaction) -> bool {
    let plain = rest_off(model, values);
    let mut broken = model
        .exclusions()
        .iter()
        .filter(|rule| rule.matches(&plain))
        .peekable();
    let is_fixed = |term: &(usize, Vec<Value>)| values.get(term.0).is_some();
    broken.peek().is_none()
        || (!broken.any(|rule| rule.terms().iter().all(is_fixed)) && model.is_possible(values))
}

fn rest_off(model: &Model, values: &Interaction) -> Row {
    let mut row = vec![OFF; model.levels().len()];
    for &(column, value) in values.cells() {
        row[column] = value;
    }
    row.into()
}
