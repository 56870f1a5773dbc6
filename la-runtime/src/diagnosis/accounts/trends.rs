//! Which way each number pushes.
//!
//! A cause is as wide as it can be. So where smaller numbers fail more, each cause that names the
//! parameter takes its smallest values. Unlike a failure rate, that does not depend on which
//! combinations happened to run.

use super::evidence::Evidence;
use crate::diagnosis::runs::ascending;
use crate::diagnosis::{Direction, Trend};
use crate::{Condition, Value};

/// How far the causes must lean one way on average, in per cent.
const CLEAR_LEAN: i64 = 60;
/// The causes that name the parameter must hold one in this many of the failures.
const LEAST_PART: i64 = 8;

pub(super) fn trends(evidence: &Evidence) -> Vec<Trend> {
    let (runs, failed) = (evidence.case.runs, &evidence.way.failed);
    let weighed = |cause| (cause, runs.meeting(failed, cause).len() as i64);
    let causes: Vec<(&Condition, i64)> = evidence.conditions().map(weighed).collect();
    let trend = |column: usize| {
        let ascending = ascending(&runs.model.parameters()[column])?;
        let naming = causes.iter().filter(|it| it.0.values(column).is_some());
        let weight: i64 = naming.clone().map(|it| it.1).sum();
        // One value that fails by itself is a special case, even if it is the smallest.
        let has_range =
            (naming.clone()).any(|it| it.0.values(column).is_some_and(|it| it.len() > 1));
        if !has_range || LEAST_PART * weight < failed.len() as i64 {
            return None;
        }
        let leans = naming.map(|(cause, weight)| weight * lean(cause, column, &ascending));
        let towards = match leans.sum::<i64>() / weight {
            CLEAR_LEAN.. => Direction::Larger,
            lean if lean <= -CLEAR_LEAN => Direction::Smaller,
            _ => return None,
        };
        Some(Trend { column, towards })
    };
    (0..runs.levels().len()).filter_map(trend).collect()
}

/// From 100, if each value that `cause` takes is above each that it does not, to -100 if below.
/// This is the rank-biserial correlation.
fn lean(cause: &Condition, column: usize, ascending: &[Value]) -> i64 {
    let (mut taken, mut rejected, mut balance) = (0, 0, 0);
    for &value in ascending {
        if cause.takes(column, value) {
            taken += 1;
            balance += rejected;
        } else {
            rejected += 1;
            balance -= taken;
        }
    }
    100 * balance / (taken * rejected).max(1)
}
