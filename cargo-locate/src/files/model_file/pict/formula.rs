//! Boolean formulas over parameters, and their expansion into a list of conditions.
//!
//! The list is the formula's disjunctive normal form. Multiplying the formula out would be
//! exponential even for a plain table of allowed pairs, so we split on one parameter at a time
//! instead (Shannon expansion), which never gives more conditions than there are combinations.

use std::collections::{BTreeMap, BTreeSet};

use la_runtime::{Condition, Value};

/// The most exclusions for one file. Planning slows down with every one, and takes seconds at this
/// many. Models that people write by hand give hundreds.
const MAX_EXCLUSIONS: usize = 20_000;

/// The most values that may be looked at for one file. This many take a fraction of a second.
const MAX_STEPS: usize = 20_000_000;

/// What is left of the limits on one file.
#[derive(Debug)]
pub struct Allowance {
    exclusions: usize,
    steps: usize,
}

/// The [`Allowance`] is spent.
#[derive(Debug, PartialEq, Eq)]
pub struct TooLarge;

impl TooLarge {
    pub const CONSTRAINT: &str = "with this constraint, the model is too large to expand (the \
        limit is 20,000 forbidden combinations); use fewer or smaller constraints";
    pub const NEGATIVES: &str = "too many parameters have negative values (each two of them count \
        towards the limit of 20,000 forbidden combinations); use fewer";
}

impl Default for Allowance {
    fn default() -> Self {
        Self {
            exclusions: MAX_EXCLUSIONS,
            steps: MAX_STEPS,
        }
    }
}

impl Allowance {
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
        allowance: &mut Allowance,
    ) -> Result<BTreeSet<Condition>, TooLarge> {
        let mut found: BTreeSet<Condition> = BTreeSet::new();
        let mut pending: Vec<(Self, Narrowed)> = vec![(self, Narrowed::new())];
        while let Some((formula, mut narrowed)) = pending.pop() {
            let carried: usize = narrowed.values().map(Vec::len).sum();
            match formula {
                Self::Constant(false) => {}
                Self::Constant(true) => {
                    if found.insert(Condition::new(narrowed)) {
                        allowance.exclusions =
                            allowance.exclusions.checked_sub(1).ok_or(TooLarge)?;
                    }
                }
                Self::Term(column, values) => {
                    narrowed.insert(column, values);
                    pending.push((Self::Constant(true), narrowed));
                }
                Self::Any(parts) => {
                    allowance.spend(parts.len().saturating_mul(carried))?;
                    pending.extend(parts.into_iter().map(|part| (part, narrowed.clone())));
                }
                Self::All(_) => {
                    let size: usize = formula.terms().iter().map(|term| term.1.len()).sum();
                    let (column, cases) = formula.cases(&narrowed, levels, allowance)?;
                    for values in cases {
                        allowance.spend(size + carried + values.len())?;
                        let (rest, mut narrowed) =
                            (formula.given(column, &values), narrowed.clone());
                        narrowed.insert(column, values);
                        pending.push((rest, narrowed));
                    }
                }
            }
        }
        Ok(found)
    }

    /// The column on which to split a conjunction, and the sets of its values to take in turn.
    fn cases(
        &self,
        narrowed: &Narrowed,
        levels: &[usize],
        allowance: &mut Allowance,
    ) -> Result<(usize, Vec<Vec<Value>>), TooLarge> {
        // A term that must hold leaves only one case.
        if let Self::All(parts) = self {
            for part in parts {
                if let Self::Term(column, values) = part {
                    return Ok((*column, vec![values.clone()]));
                }
            }
        }
        // Otherwise the column that is mentioned most simplifies the formula most.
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
