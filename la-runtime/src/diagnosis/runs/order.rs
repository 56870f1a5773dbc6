//! The order in which the values of a parameter lie.

use crate::{Parameter, Value};

/// The values from the smallest number to the largest, if the labels are integers.
pub(in crate::diagnosis) fn ascending(parameter: &Parameter) -> Option<Vec<Value>> {
    let numbers = parameter.numbers()?;
    let mut values = listed(parameter);
    values.sort_by_key(|&value| numbers[usize::from(value)]);
    Some(values)
}

/// The values by their numbers, or else as they are listed.
pub(in crate::diagnosis) fn in_order(parameter: &Parameter) -> Vec<Value> {
    ascending(parameter).unwrap_or_else(|| listed(parameter))
}

/// The ways to move away from `value`, each with the nearest value first. A number can go down or
/// up. Anything else has one list of the other values.
pub(in crate::diagnosis) fn departures(parameter: &Parameter, value: Value) -> Vec<Vec<Value>> {
    let Some(ascending) = ascending(parameter) else {
        let mut others = listed(parameter);
        others.remove(usize::from(value));
        return vec![others];
    };
    let mut sides: Vec<Vec<Value>> = ascending.split(|&it| it == value).map(Vec::from).collect();
    sides[0].reverse();
    sides
}

fn listed(parameter: &Parameter) -> Vec<Value> {
    (0..=Value::MAX).take(parameter.level()).collect()
}
