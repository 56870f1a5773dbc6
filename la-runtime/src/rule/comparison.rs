//! A comparison of two parameters, such as `start > end`.

use std::cmp::Ordering;
use std::collections::HashMap;

use crate::formula::{Allowance, Formula, TooLarge};
use crate::{Parameter, Value};

/// How two values compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    /// `==`
    Equal,
    /// `!=`
    Unequal,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `>`
    Greater,
    /// `>=`
    AtLeast,
}

impl Relation {
    /// Every relation. None comes after one whose sign starts its own.
    pub const ALL: [Self; 6] = [
        Self::Equal,
        Self::Unequal,
        Self::AtMost,
        Self::AtLeast,
        Self::Less,
        Self::Greater,
    ];

    /// Its operator in Rust.
    pub fn sign(self) -> &'static str {
        match self {
            Self::Equal => "==",
            Self::Unequal => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        }
    }

    /// Whether it holds between two values that are ordered so.
    pub fn holds(self, ordering: Ordering) -> bool {
        match self {
            Self::Equal => ordering.is_eq(),
            Self::Unequal => ordering.is_ne(),
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::AtLeast => ordering.is_ge(),
        }
    }

    /// Whether it compares numbers. The others compare labels.
    pub fn is_order(self) -> bool {
        !matches!(self, Self::Equal | Self::Unequal)
    }
}

/// A [`Relation`] between the values of two parameters.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Comparison {
    columns: [usize; 2],
    relation: Relation,
    /// On each side, the number by which each value is compared.
    keys: [Vec<i128>; 2],
}

impl Comparison {
    /// Compares the columns `left` and `right`, if they can be compared. An order needs integers on
    /// both sides, and `==` and `!=` need a label in common.
    ///
    /// # Panics
    ///
    /// If there is no such column.
    pub fn new(
        parameters: &[Parameter],
        left: usize,
        relation: Relation,
        right: usize,
    ) -> Option<Self> {
        let (one, other) = (&parameters[left], &parameters[right]);
        if !relation.is_order() {
            return Self::of_labels([left, right], relation, [one.labels(), other.labels()]);
        }
        (left != right).then_some(Self {
            columns: [left, right],
            relation,
            keys: [one.numbers()?, other.numbers()?],
        })
    }

    /// `==` or `!=`, for a caller that has its own idea of which labels are the same.
    #[doc(hidden)]
    pub fn of_labels<Label: Eq + std::hash::Hash>(
        columns: [usize; 2],
        relation: Relation,
        labels: [&[Label]; 2],
    ) -> Option<Self> {
        let places: HashMap<&Label, i128> = labels[1].iter().zip(0..).collect();
        let key = |label: &Label| places.get(label).copied().unwrap_or(-1);
        let left: Vec<i128> = labels[0].iter().map(key).collect();
        let has_common_label = left.iter().any(|&key| key >= 0);
        (columns[0] != columns[1] && has_common_label).then(|| Self {
            columns,
            relation,
            keys: [left, (0..).take(labels[1].len()).collect()],
        })
    }

    /// The column on the left, and that on the right.
    pub fn columns(&self) -> [usize; 2] {
        self.columns
    }

    /// How the left must compare with the right.
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// Whether it holds in `row`.
    pub fn matches(&self, row: &[Value]) -> bool {
        let key = |side: usize| self.keys[side].get(usize::from(*row.get(self.columns[side])?));
        (key(0).zip(key(1))).is_some_and(|(left, right)| self.relation.holds(left.cmp(right)))
    }

    /// One alternative for each value on the left, in order.
    pub(super) fn formula(&self, allowance: &mut Allowance) -> Result<Formula, TooLarge> {
        let ([left, right], [ours, theirs]) = (self.columns, &self.keys);
        allowance.spend(ours.len().saturating_mul(theirs.len()))?;
        let alternative = |(key, value): (&i128, Value)| {
            let others = theirs.iter().zip(0..=Value::MAX);
            let others = others.filter(|(other, _)| self.relation.holds(key.cmp(other)));
            let others: Vec<Value> = others.map(|(_, value)| value).collect();
            (!others.is_empty()).then(|| {
                Formula::all([
                    Formula::Term(left, vec![value]),
                    Formula::Term(right, others),
                ])
            })
        };
        Ok(Formula::any(
            ours.iter().zip(0..=Value::MAX).filter_map(alternative),
        ))
    }
}
