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

/// Adds the aimed rows to `rows`. Gives the values by which they meet the likeliest goals, so that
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
    let likeliest = likeliest_goals(conditions);
    let mut goals = [likeliest.clone(), paired_goals(conditions)].concat();
    goals.extend(bare.iter().map(Goal::holding));
    first_fit::add_rows(accepted, goals, rows, most);

    let counted: Vec<&Row> = rows.iter().filter(|row| accepted.allows(row)).collect();
    let values = |goal: &Goal<'_>| counted.iter().find_map(|row| goal.values_in(row));
    Vec::from_iter(BTreeSet::from_iter(likeliest.iter().filter_map(values)))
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

/// The goals that the source points to, with those that are likeliest to show a bug first.
fn likeliest_goals(conditions: &Conditions) -> Vec<Goal<'_>> {
    let mut goals: Vec<Goal<'_>> = Vec::new();
    for (compiled, missing) in conditions.needs() {
        goals.push(Goal(vec![compiled.cases(true), missing.cases(false)]));
    }
    goals.extend(conditions.all().map(|one| Goal(vec![one.cases(true)])));
    for asked in conditions.asked_together() {
        for answers in 0..1_u32 << asked.len() {
            let cases =
                (asked.iter().zip(0..)).map(|(one, bit)| one.cases((answers >> bit) & 1 == 1));
            goals.push(Goal(cases.collect()));
        }
    }
    for (compiled, users) in conditions.unused() {
        goals.push(Goal(vec![compiled.cases(true), users.cases(false)]));
    }
    goals
}

/// Names do not show every link, such as that to a trait's impl, so try each pair of conditions.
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
