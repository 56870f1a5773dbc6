//! A sample of the runs, in which a comparison of two parameters is one more column.
//!
//! The column for `start` and `end` says whether the first is less, the same or greater. So a plain
//! condition on it is a comparison, and the search for groups need not know of them.

use std::collections::BTreeMap;
use std::iter::zip;

use crate::diagnosis::runs::{Index, Runs, ascending, in_order};
use crate::{Comparison, Condition, Parameter, Relation, RowSet, Rule, Value};

/// The most pairs of parameters that are compared.
const MAX_PAIRS: usize = 28;
/// Two parameters with fewer values are as quickly told one value at a time.
const LEAST_LEVEL: usize = 3;

/// Two parameters that can be compared.
#[derive(Clone)]
pub(super) struct Pair {
    /// The values of the pair's column. Just one holds in each row.
    outcomes: Vec<Comparison>,
}

impl Pair {
    /// The pairs among `columns` that are both numbers, or that have the same labels.
    pub fn among(parameters: &[Parameter], columns: &[usize]) -> Vec<Self> {
        let mut columns = columns.to_vec();
        columns.retain(|&column| parameters[column].level() >= LEAST_LEVEL);
        let columns = &columns;
        let with_earlier = |last: usize| (0..last).map(move |it| (columns[it], columns[last]));
        (0..columns.len())
            .flat_map(with_earlier)
            .filter_map(|(left, right)| Self::new(parameters, left, right))
            .take(MAX_PAIRS)
            .collect()
    }

    fn new(parameters: &[Parameter], left: usize, right: usize) -> Option<Self> {
        let each = |relations: &[Relation]| -> Option<Vec<Comparison>> {
            let comparison = |&relation| Comparison::new(parameters, left, relation, right);
            relations.iter().map(comparison).collect()
        };
        let are_alike = parameters[left].labels() == parameters[right].labels();
        let outcomes = each(&[Relation::Less, Relation::Greater, Relation::AtMost])
            .or_else(|| each(&[Relation::Equal, Relation::Unequal]).filter(|_| are_alike))?;
        Some(Self { outcomes })
    }

    /// The first outcome that holds in `row`.
    fn value(&self, row: &[Value]) -> Value {
        let place = self.outcomes.iter().position(|it| it.matches(row));
        place.expect("the outcomes leave nothing out") as Value
    }

    /// `rule`, for the rows in which the pair's column has one of `values`.
    fn limit(&self, rule: Rule, values: &[Value], parameters: &[Parameter]) -> Rule {
        use Relation::{AtLeast, AtMost, Equal, Greater, Less, Unequal};

        let [left, right] = self.outcomes[0].columns();
        let compare = |relation: Relation| Comparison::new(parameters, left, relation, right);
        let relations: Vec<Relation> = (values.iter())
            .map(|&value| self.outcomes[usize::from(value)].relation())
            .collect();
        // `==` goes by labels, so it cannot say that `0x10` is `16`.
        let is_spelt_alike = || {
            let (one, other) = (&parameters[left], &parameters[right]);
            let numbered = |it: &Parameter| it.numbers().into_iter().flatten();
            let agrees = |(number, label): (i128, &String)| {
                zip(numbered(other), other.labels()).all(|it| it.0 != number || it.1 == label)
            };
            zip(numbered(one), one.labels()).all(agrees)
        };
        let said: &[Relation] = match relations[..] {
            [AtMost] if is_spelt_alike() && compare(Equal).is_some() => &[Equal],
            [AtMost] => &[AtMost, AtLeast],
            [Less, Greater] => &[Unequal],
            [Less, AtMost] => &[AtMost],
            [Greater, AtMost] => &[AtLeast],
            _ => &relations,
        };
        said.iter()
            .filter_map(|&it| compare(it))
            .fold(rule, Rule::and)
    }
}

/// Which values of a parameter with integer labels a box may take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Numbers {
    /// All from one to another.
    Range,
    AnySet,
}

/// Some failing and passing combinations. Its row sets count through these alone.
pub(super) struct Table<'a> {
    runs: &'a Runs,
    pairs: &'a [Pair],
    /// The columns that a group may name, each with its values in order.
    pub columns: Vec<(usize, Vec<Value>)>,
    /// The columns in which a box takes a range, each with its values in order.
    ranges: BTreeMap<usize, Vec<Value>>,
    pub index: Index,
    pub failed: RowSet,
    pub passed: RowSet,
    len: usize,
}

impl<'a> Table<'a> {
    /// An empty table, whose groups may name `columns` of the model and compare `pairs`.
    pub fn new(runs: &'a Runs, columns: &[usize], numbers: Numbers, pairs: &'a [Pair]) -> Self {
        let parameters = runs.model.parameters();
        let ranges = (columns.iter().filter(|_| numbers == Numbers::Range))
            .filter_map(|&column| Some((column, ascending(&parameters[column])?)))
            .collect();
        let mut columns: Vec<(usize, Vec<Value>)> = (columns.iter())
            .map(|&column| (column, in_order(&parameters[column])))
            .collect();
        let mut levels = runs.levels().to_vec();
        for pair in pairs {
            columns.push((levels.len(), (0..pair.outcomes.len() as Value).collect()));
            levels.push(pair.outcomes.len());
        }
        Self {
            runs,
            pairs,
            columns,
            ranges,
            index: Index::new(&levels),
            failed: RowSet::default(),
            passed: RowSet::default(),
            len: 0,
        }
    }

    /// Adds up to `most` of the `failed` combinations, evenly spread.
    pub fn add_failed(&mut self, failed: &RowSet, most: usize) {
        let added = self.add(failed, most);
        self.failed.add(&added);
    }

    /// The same for combinations that `passed`.
    pub fn add_passed(&mut self, passed: &RowSet, most: usize) {
        let added = self.add(passed, most);
        self.passed.add(&added);
    }

    fn add(&mut self, combinations: &RowSet, most: usize) -> RowSet {
        let start = self.len;
        for run in combinations.spread(most) {
            let row = self.runs.row(run);
            let compared = self.pairs.iter().map(|pair| pair.value(row));
            let whole: Vec<Value> = row.iter().copied().chain(compared).collect();
            self.index.insert(self.len, &whole);
            self.len += 1;
        }
        (start..self.len).collect()
    }

    /// The narrowest condition that all of `rows` meet.
    pub fn hull(&self, rows: &RowSet) -> Condition {
        let term = |(column, all): &(usize, Vec<Value>)| {
            let values = self.filled(*column, self.index.values(rows, *column));
            (values.len() < all.len()).then_some((*column, values))
        };
        Condition::new(self.columns.iter().filter_map(term))
    }

    /// `values`, and those between them if `column` takes ranges.
    pub fn filled(&self, column: usize, values: Vec<Value>) -> Vec<Value> {
        let range = self.ranges.get(&column).and_then(|all| {
            let is_taken = |value: &Value| values.binary_search(value).is_ok();
            Some(all[all.iter().position(is_taken)?..=all.iter().rposition(is_taken)?].to_vec())
        });
        range.unwrap_or(values)
    }

    /// A condition on the table's columns, as a rule on the model's.
    pub fn rule(&self, condition: &Condition) -> Rule {
        let parameters = self.runs.model.parameters();
        let terms = condition.terms();
        let (own, compared) = terms.split_at(terms.partition_point(|it| it.0 < parameters.len()));
        let mut rule = Rule::from(Condition::new(own.iter().cloned()));
        for (column, values) in compared {
            rule = self.pairs[column - parameters.len()].limit(rule, values, parameters);
        }
        rule
    }
}
