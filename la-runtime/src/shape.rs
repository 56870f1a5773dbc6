//! A model's *shape* is how many values each parameter has. This counts what follows from it.

use std::ops::Deref;

use crate::order;

/// The levels of the columns that have two or more values, in ascending order.
///
/// Every count saturates rather than overflow.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shape(Vec<usize>);

impl Shape {
    pub(crate) fn of(levels: &[usize]) -> Self {
        let mut varying: Vec<usize> = Vec::new();
        for &level in levels {
            if level > 1 {
                varying.push(level);
            }
        }
        order::sort(&mut varying);
        Self(varying)
    }

    /// The number of combinations of the `count` largest columns, or of all if there are fewer.
    pub(crate) fn largest_product(&self, count: usize) -> u128 {
        product(&self[self.len().saturating_sub(count)..])
    }

    /// The number of ways to choose `strength` columns.
    pub(crate) fn column_sets(&self, strength: usize) -> u128 {
        binomial(self.len() as u128, strength)
    }

    /// The number of interactions of `strength` values.
    pub(crate) fn interactions(&self, strength: usize) -> u128 {
        interactions(self, strength)
    }
}

impl Deref for Shape {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0
    }
}

/// The columns that have two or more values.
pub(crate) fn varying_columns(levels: &[usize]) -> Vec<usize> {
    let mut columns: Vec<usize> = Vec::new();
    for (column, &level) in levels.iter().enumerate() {
        if level > 1 {
            columns.push(column);
        }
    }
    columns
}

/// The number of combinations of columns with these `levels`.
pub(crate) fn product(levels: &[usize]) -> u128 {
    levels
        .iter()
        .fold(1, |product, &level| product.saturating_mul(level as u128))
}

/// The number of interactions of `strength` values among columns with these `levels`.
pub(crate) fn interactions(levels: &[usize], strength: usize) -> u128 {
    if strength > levels.len() {
        return 0;
    }
    let mut counts = vec![0_u128; strength + 1];
    counts[0] = 1;
    for &level in levels {
        for size in (1..=strength).rev() {
            let extended = counts[size - 1].saturating_mul(level as u128);
            counts[size] = counts[size].saturating_add(extended);
        }
    }
    counts[strength]
}

/// The number of ways to choose `size` things from `total`.
pub(crate) fn binomial(total: u128, size: usize) -> u128 {
    let Some(rest) = total.checked_sub(size as u128) else {
        return 0;
    };
    let mut ways: u128 = 1;
    for chosen in 0..rest.min(size as u128) {
        match ways.checked_mul(total - chosen) {
            Some(product) => ways = product / (chosen + 1),
            None => return u128::MAX,
        }
    }
    ways
}
