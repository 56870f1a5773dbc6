//! Sets of values for some of the parameters, which serve as exclusions and as causes of failure.

use crate::{Interaction, Value, order};

/// The rows that have, in every listed column, one of the listed values.
///
/// As an exclusion of a [`Model`](crate::Model) it says which rows cannot run, and as a cause it
/// says which rows fail. With no column, it matches every row.
///
/// ```
/// use la_runtime::Condition;
///
/// let condition = Condition::new([(0, vec![1, 2]), (2, vec![0])]);
/// assert!(condition.matches(&[2, 5, 0]));
/// assert!(!condition.matches(&[0, 5, 0]));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Condition {
    pub(crate) terms: Vec<(usize, Vec<Value>)>,
}

impl Condition {
    /// A condition from pairs of a column and the values that match there.
    pub fn new(terms: impl IntoIterator<Item = (usize, Vec<Value>)>) -> Self {
        let mut terms: Vec<(usize, Vec<Value>)> = terms.into_iter().collect();
        for (_, values) in &mut terms {
            order::sort(values);
            values.dedup();
        }
        order::sort(&mut terms);
        Self { terms }
    }

    /// Each column with its matching values, both in ascending order.
    pub fn terms(&self) -> &[(usize, Vec<Value>)] {
        &self.terms
    }

    /// The values that match in `column`, unless any value does.
    pub fn values(&self, column: usize) -> Option<&[Value]> {
        let term = self.terms.iter().find(|term| term.0 == column)?;
        Some(&term.1)
    }

    /// Whether `row` meets this condition.
    pub fn matches(&self, row: &[Value]) -> bool {
        self.terms
            .iter()
            .all(|(column, values)| row.get(*column).is_some_and(|value| values.contains(value)))
    }

    /// Whether it names one or more of these columns, each once and with some of its values.
    pub(crate) fn fits(&self, levels: &[usize]) -> bool {
        let term_fits = |(column, values): &(usize, Vec<Value>)| {
            let level = levels.get(*column).copied().unwrap_or(0);
            values.last().is_some_and(|&last| usize::from(last) < level)
        };
        !self.terms.is_empty()
            && self.terms.iter().all(term_fits)
            && self.terms.windows(2).all(|pair| pair[0].0 != pair[1].0)
    }
}

impl From<&Interaction> for Condition {
    fn from(interaction: &Interaction) -> Self {
        let cells = interaction.cells().iter();
        let terms = cells.map(|&(column, value)| (column, vec![value]));
        Self {
            terms: terms.collect(),
        }
    }
}
