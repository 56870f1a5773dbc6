//! Boolean formulas over parameters, and their expansion into a list of conditions.
//!
//! The list is the formula's disjunctive normal form. The attribute's rules, PICT's constraints and
//! `cfg` predicates all become conditions here.

use std::collections::{BTreeMap, HashSet};

use crate::{Condition, Value};

/// The most values that one [`Allowance`] lets us look at. This many take a fraction of a second.
const MAX_STEPS: usize = 20_000_000;

/// What is left of the limits on one file or one rule.
#[derive(Debug)]
pub struct Allowance {
    conditions: usize,
    steps: usize,
}

/// The [`Allowance`] is spent.
#[derive(Debug, PartialEq, Eq)]
pub struct TooLarge;

/// How a conjunction is taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    /// By the alternatives of its first disjunction, which multiplies it out. The conditions are
    /// short, and in the order written.
    Alternatives,
    /// By the values of one parameter (Shannon expansion). That never gives more conditions than
    /// there are combinations, where multiplying out a table of allowed pairs is exponential.
    Values,
}

impl Allowance {
    /// Allows this many conditions in all.
    pub fn new(conditions: usize) -> Self {
        Self {
            conditions,
            steps: MAX_STEPS,
        }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), TooLarge> {
        self.steps = self.steps.checked_sub(steps).ok_or(TooLarge)?;
        Ok(())
    }
}

/// A formula without negation. Its constructors keep it simplified.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    Constant(bool),
    /// This column has one of these values, which are in order.
    Term(usize, Vec<Value>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

/// The values to which the expansion has so far narrowed some columns.
type Narrowed = BTreeMap<usize, Vec<Value>>;

impl Formula {
    pub fn term(column: usize, values: Vec<Value>, levels: &[usize]) -> Self {
        match values.len() {
            0 => Self::Constant(false),
            count if count == levels[column] => Self::Constant(true),
            _ => Self::Term(column, values),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, false)
    }

    fn join(parts: impl IntoIterator<Item = Self>, is_all: bool) -> Self {
        let mut kept: Vec<Self> = Vec::new();
        for part in parts {
            match part {
                Self::Constant(truth) if truth == is_all => {}
                Self::Constant(_) => return part,
                Self::All(inner) if is_all => kept.extend(inner),
                Self::Any(inner) if !is_all => kept.extend(inner),
                _ => kept.push(part),
            }
        }
        match kept.len() {
            0 => Self::Constant(is_all),
            1 => kept.remove(0),
            _ if is_all => Self::All(kept),
            _ => Self::Any(kept),
        }
    }

    /// The opposite formula, by De Morgan's laws.
    pub fn negated(&self, levels: &[usize]) -> Self {
        match self {
            Self::Constant(truth) => Self::Constant(!truth),
            Self::Term(column, values) => {
                let others = every_value(levels[*column]).filter(|v| !has(values, *v));
                Self::Term(*column, others.collect())
            }
            Self::All(parts) => Self::Any(parts.iter().map(|p| p.negated(levels)).collect()),
            Self::Any(parts) => Self::All(parts.iter().map(|p| p.negated(levels)).collect()),
        }
    }

    /// Conditions that between them match exactly the rows for which the formula is true.
    pub fn expand(
        self,
        levels: &[usize],
        split: Split,
        allowance: &mut Allowance,
    ) -> Result<Vec<Condition>, TooLarge> {
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        let mut pending: Vec<(Self, Narrowed)> = vec![(self, Narrowed::new())];
        while let Some((formula, narrowed)) = pending.pop() {
            match formula {
                Self::Constant(false) => {}
                Self::Constant(true) => {
                    let condition = Condition::new(narrowed);
                    if seen.insert(condition.clone()) {
                        allowance.conditions =
                            allowance.conditions.checked_sub(1).ok_or(TooLarge)?;
                        found.push(condition);
                    }
                }
                _ => {
                    let branches = formula.branches(&narrowed, levels, split, allowance)?;
                    pending.extend(branches.into_iter().rev());
                }
            }
        }
        Ok(found)
    }

    /// Simpler formulas, each under its own narrowing, one of which is true wherever this one is.
    fn branches(
        self,
        narrowed: &Narrowed,
        levels: &[usize],
        split: Split,
        allowance: &mut Allowance,
    ) -> Result<Vec<(Self, Narrowed)>, TooLarge> {
        let carried: usize = narrowed.values().map(Vec::len).sum();
        let (column, cases) = match (self.required_term(), self.alternatives(split)) {
            (Some((column, values)), _) => (column, vec![values.to_vec()]),
            (None, Some((alternatives, rest))) => {
                let each = carried + rest.iter().map(Self::size).sum::<usize>();
                allowance.spend(alternatives.len().saturating_mul(each))?;
                let branch = |alternative: &Self| {
                    let parts = [alternative].into_iter().chain(rest).cloned();
                    (Self::all(parts), narrowed.clone())
                };
                return Ok(alternatives.iter().map(branch).collect());
            }
            (None, None) => self.cases(narrowed, levels, allowance)?,
        };
        let size = self.size();
        let branch = |values: Vec<Value>| {
            allowance.spend(size + carried + values.len())?;
            let (rest, mut narrowed) = (self.given(column, &values), narrowed.clone());
            narrowed.insert(column, values);
            Ok((rest, narrowed))
        };
        cases.into_iter().map(branch).collect()
    }

    /// A term that must hold, which leaves only one case.
    fn required_term(&self) -> Option<(usize, &[Value])> {
        match self {
            Self::Term(column, values) => Some((*column, values)),
            Self::All(parts) => parts.iter().find_map(Self::required_term),
            Self::Constant(_) | Self::Any(_) => None,
        }
    }

    /// The alternatives to take in turn, and what must hold beside each.
    fn alternatives(&self, split: Split) -> Option<(&[Self], &[Self])> {
        match self {
            Self::Any(alternatives) => Some((alternatives, &[])),
            Self::All(parts) if split == Split::Alternatives => match &parts[..] {
                [Self::Any(alternatives), rest @ ..] => Some((alternatives, rest)),
                _ => None,
            },
            _ => None,
        }
    }

    fn size(&self) -> usize {
        self.terms().iter().map(|(_, values)| values.len()).sum()
    }

    /// The column on which to split a conjunction, and the sets of its values to take in turn.
    fn cases(
        &self,
        narrowed: &Narrowed,
        levels: &[usize],
        allowance: &mut Allowance,
    ) -> Result<(usize, Vec<Vec<Value>>), TooLarge> {
        // The column that is mentioned most simplifies the formula most.
        let mut mentions: BTreeMap<usize, Vec<&[Value]>> = BTreeMap::new();
        for (column, values) in self.terms() {
            mentions.entry(column).or_default().push(values);
        }
        let commonest = mentions
            .into_iter()
            .rev()
            .max_by_key(|(_, sets)| sets.len());
        let (column, sets) = commonest.expect("a conjunction has terms");

        // Values that no term tells apart are one case.
        let left = narrowed.get(&column).cloned();
        let left = left.unwrap_or_else(|| every_value(levels[column]).collect());
        allowance.spend(left.len().saturating_mul(sets.len()))?;
        let mut cases: BTreeMap<Vec<bool>, Vec<Value>> = BTreeMap::new();
        for value in left {
            let memberships = sets.iter().map(|set| has(set, value)).collect();
            cases.entry(memberships).or_default().push(value);
        }
        Ok((column, cases.into_values().collect()))
    }

    /// What is left of the formula once `column` is known to have one of `known`.
    fn given(&self, column: usize, known: &[Value]) -> Self {
        match self {
            Self::Term(own, values) if *own == column => {
                let left: Vec<Value> = values.iter().copied().filter(|v| has(known, *v)).collect();
                match left.len() {
                    0 => Self::Constant(false),
                    count if count == known.len() => Self::Constant(true),
                    _ => Self::Term(column, left),
                }
            }
            Self::Constant(_) | Self::Term(..) => self.clone(),
            Self::All(parts) => Self::all(parts.iter().map(|part| part.given(column, known))),
            Self::Any(parts) => Self::any(parts.iter().map(|part| part.given(column, known))),
        }
    }

    pub fn terms(&self) -> Vec<(usize, &[Value])> {
        let (mut terms, mut pending) = (Vec::new(), vec![self]);
        while let Some(formula) = pending.pop() {
            match formula {
                Self::Constant(_) => {}
                Self::Term(column, values) => terms.push((*column, values.as_slice())),
                Self::All(parts) | Self::Any(parts) => pending.extend(parts),
            }
        }
        terms
    }
}

fn has(sorted: &[Value], value: Value) -> bool {
    sorted.binary_search(&value).is_ok()
}

fn every_value(level: usize) -> impl Iterator<Item = Value> {
    (0..=Value::MAX).take(level)
}
