//! Extra rows, aimed at the `cfg` conditions in the source.
//!
//! Most feature bugs are code that is compiled while something that it needs is not: one condition
//! true and another false. That can take any number of features, so no fixed `t` is sure to show it.

use std::collections::BTreeSet;

use la_runtime::{Condition, Interaction, Model, Row};

use super::columns::cells;
use super::first_fit::{self, Goal};
use super::predicate::Predicate;
use super::source::Conditions;

/// The most conditions to pair with each other, taking the shortest. It bounds the time for
/// planning, which grows with the square. tokio has about a third as many.
const MAX_PAIRED: usize = 300;

/// The most rows that are added just to reach a `compile_error!`, enough for any two of 11 backends.
/// Follow-ups find the rest, at two builds or more for each.
const MAX_REJECTED_ROWS: usize = 64;

/// Adds the aimed rows to `rows`. Gives the values by which they meet their goals, so that
/// follow-ups can try those again if a fault masks them.
pub fn add_rows(model: &Model, conditions: &Conditions, rows: &mut Vec<Row>) -> Vec<Interaction> {
    let most = allowance(model.levels().len(), rows.len());
    let rejected: Vec<&Interaction> = conditions.rejected().collect();
    let mut added = 0;
    for case in &rejected {
        if added < MAX_REJECTED_ROWS
            && let Some(row) = rejected_alone(model, case, &rejected)
            && !rows.contains(&row)
        {
            rows.push(row);
            added += 1;
        }
    }

    // A build that stops at a `compile_error!` shows nothing else, so the goals must avoid those.
    let avoided = rejected.into_iter().map(Condition::from);
    let exclusions = model.exclusions().iter().cloned().chain(avoided).collect();
    let accepted = Model::new(model.parameters().to_vec(), exclusions).ok();
    let accepted = accepted.filter(|model| model.conflicting_exclusions().is_none());
    let accepted = accepted.as_ref().unwrap_or(model);

    // Last comes each condition with nothing else on, for what it needs that the source does not show.
    let cases = conditions
        .all()
        .take(MAX_PAIRED)
        .map(|condition| &condition.cases(true)[0]);
    let bare = cases.filter_map(|case| first_fit::fewest_features(accepted, case));
    let bare: Vec<Interaction> = bare.map(|row| cells(&row)).collect();
    let (single, paired) = (single_goals(conditions), paired_goals(conditions));
    let mut goals = [&single[..], &paired].concat();
    goals.extend(bare.iter().map(Goal::holding));
    let unaimed = rows.len();
    tracing::debug!(
        goals = goals.len(),
        most,
        "aiming rows at the source's conditions"
    );
    first_fit::add_rows(accepted, goals, rows, most);

    // There are too many pairs to watch them all, so only those that needed a row of their own count.
    let counted: Vec<&Row> = rows.iter().filter(|row| accepted.allows(row)).collect();
    let (usual, aimed) = counted.split_at(counted.len() - (rows.len() - unaimed));
    let values = |goal: &Goal<'_>, rows: &[&Row]| rows.iter().find_map(|row| goal.values_in(row));
    let mut aims: BTreeSet<Interaction> = single
        .iter()
        .filter_map(|goal| values(goal, &counted))
        .collect();
    let rare = paired
        .iter()
        .filter(|goal| !usual.iter().any(|row| goal.is_met_by(row)));
    aims.extend(rare.filter_map(|goal| values(goal, aimed)));
    aims.into_iter().collect()
}

/// The barest row that meets `case` and, if there is such a row, no other of the `rejected` cases.
fn rejected_alone(model: &Model, case: &Interaction, rejected: &[&Interaction]) -> Option<Row> {
    let bare = first_fit::fewest_features(model, case)?;
    let others = rejected.iter().copied().filter(|&other| other != case);
    if !others.clone().any(|other| other.is_in(&bare)) {
        return Some(bare);
    }
    let avoided: Vec<Interaction> = others.cloned().collect();
    model.nearest_row(case, &avoided, &bare).or(Some(bare))
}

/// How many rows may be added to the `planned` ones. The total stays near twice what
/// `cargo hack --each-feature` builds, which is far below what its pairs take.
fn allowance(features: usize, planned: usize) -> usize {
    (2 * features + 10)
        .saturating_sub(planned)
        .max(features / 2)
}

/// Each condition by itself, and every answer to those that one piece of code asks about.
fn single_goals(conditions: &Conditions) -> Vec<Goal<'_>> {
    let mut goals: Vec<Goal<'_>> = conditions
        .all()
        .map(|one| Goal(vec![one.cases(true)]))
        .collect();
    for asked in conditions.asked_together() {
        for answers in 0..1_u32 << asked.len() {
            let cases =
                (asked.iter().zip(0..)).map(|(one, bit)| one.cases((answers >> bit) & 1 == 1));
            goals.push(Goal(cases.collect()));
        }
    }
    goals
}

/// Any code may need any other, so each condition is tried with each other one false, and then true.
fn paired_goals(conditions: &Conditions) -> Vec<Goal<'_>> {
    let mut goals: Vec<Goal<'_>> = Vec::new();
    let mut all: Vec<&Predicate> = conditions.all().collect();
    all.sort_by_key(|condition| condition.cases(true)[0].strength());
    all.truncate(MAX_PAIRED);
    for truth in [false, true] {
        for (place, first) in all.iter().enumerate() {
            let seconds = if truth { &all[..place] } else { &all[..] };
            for second in seconds {
                goals.push(Goal(vec![first.cases(true), second.cases(truth)]));
            }
        }
    }
    goals
}
