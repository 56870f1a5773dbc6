//! Conditions as people write them, such as `len >= 256, from == to`.
//!
//! The attribute, model files and reports share this one language, so whatever a report prints can
//! be pasted into `exclude`, `include` or `known`.

mod comparison;
mod integer;
mod print;
pub mod syntax;

pub use comparison::{Comparison, Relation};
pub use integer::integer;

use crate::formula::{Allowance, Formula, Split, TooLarge};
use crate::{Condition, Value};

/// A [`Condition`], and comparisons between parameters that must hold as well.
///
/// ```
/// use la_runtime::{Comparison, Condition, Parameter, Relation, Rule};
///
/// let parameters = ["start", "end", "len"].map(|name| Parameter::new(name, ["0", "9", "256", "4_096"]));
/// let backwards = Comparison::new(&parameters, 0, Relation::Greater, 1).unwrap();
/// let rule = Rule::from(Condition::new([(2, vec![2, 3])])).and(backwards);
/// assert_eq!(rule.text(&parameters), "start > end, len >= 256");
/// assert!(rule.matches(&[1, 0, 3]));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rule {
    values: Condition,
    comparisons: Vec<Comparison>,
}

impl From<Condition> for Rule {
    fn from(values: Condition) -> Self {
        Self {
            values,
            comparisons: Vec::new(),
        }
    }
}

impl Rule {
    /// The same rule, for the rows in which `comparison` holds too.
    #[must_use]
    pub fn and(mut self, comparison: Comparison) -> Self {
        self.comparisons.push(comparison);
        self
    }

    /// What it asks of single parameters.
    pub fn values(&self) -> &Condition {
        &self.values
    }

    /// What it asks of pairs of parameters.
    pub fn comparisons(&self) -> &[Comparison] {
        &self.comparisons
    }

    /// Whether `row` meets every part of it.
    pub fn matches(&self, row: &[Value]) -> bool {
        self.values.matches(row) && self.comparisons.iter().all(|it| it.matches(row))
    }

    /// Conditions that between them match the same rows. There are none if the parts contradict
    /// each other. Locks hold these conditions, so their form and order must not change.
    #[doc(hidden)]
    pub fn conditions(
        &self,
        levels: &[usize],
        allowance: &mut Allowance,
    ) -> Result<Vec<Condition>, TooLarge> {
        let term = |(column, values): &(usize, Vec<Value>)| match values[..] {
            [] => Formula::Constant(false),
            _ => Formula::Term(*column, values.clone()),
        };
        let mut parts: Vec<Formula> = self.values.terms().iter().map(term).collect();
        for comparison in &self.comparisons {
            parts.push(comparison.formula(allowance)?);
        }
        Formula::all(parts).expand(levels, Split::Alternatives, allowance)
    }
}
