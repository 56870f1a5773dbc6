//! A *component* is a group of columns that exclusions link to each other and to no others.
//!
//! Each is solved by itself, which keeps the SAT problems small.

use std::cell::{OnceCell, RefCell, RefMut};

use super::sat::Sat;
use crate::{Exclusion, Value};

/// A column and its value.
pub(super) type Cell = (usize, Value);

/// Stands in a partial row for a column with no value yet. No parameter has this many values.
const UNSET: Value = Value::MAX;

/// Its methods number columns by their place in `columns`.
pub(super) struct Component {
    /// The model's columns, in ascending order.
    pub(super) columns: Vec<usize>,
    pub(super) levels: Vec<usize>,
    rules: Vec<Exclusion>,
    /// Each rule's place among the model's exclusions.
    rule_numbers: Vec<usize>,
    /// By column and then by value, the rules that name it.
    rules_of: Vec<Vec<Vec<usize>>>,
    sat: OnceCell<RefCell<Sat>>,
    /// Some allowed row, if there is any.
    witness: OnceCell<Option<Vec<Value>>>,
}

impl Component {
    pub(super) fn new(columns: Vec<usize>, model_levels: &[usize]) -> Self {
        let (mut levels, mut rules_of) = (Vec::new(), Vec::new());
        for &column in &columns {
            levels.push(model_levels[column]);
            rules_of.push(vec![Vec::new(); model_levels[column]]);
        }
        Self {
            rules_of,
            columns,
            levels,
            rules: Vec::new(),
            rule_numbers: Vec::new(),
            sat: OnceCell::new(),
            witness: OnceCell::new(),
        }
    }

    pub(super) fn add_rule(&mut self, number: usize, rule: Exclusion) {
        for (column, values) in rule.terms() {
            for &value in values {
                self.rules_of[*column][usize::from(value)].push(self.rules.len());
            }
        }
        self.rules.push(rule);
        self.rule_numbers.push(number);
    }

    /// Adds `cells` to `list`, in the model's numbering of columns.
    pub(super) fn append_to(&self, list: &mut Vec<Cell>, cells: &[Cell]) {
        for &(column, value) in cells {
            list.push((self.columns[column], value));
        }
    }

    pub(super) fn sat(&self) -> RefMut<'_, Sat> {
        self.sat
            .get_or_init(|| RefCell::new(Sat::new(&self.levels, &self.rules)))
            .borrow_mut()
    }

    /// Whether an allowed row has all of `holding`, and lacks `lacking`.
    pub(super) fn admits(&self, holding: &[Cell], lacking: Option<Cell>) -> bool {
        // Most cells can simply be written into a known row, which spares the SAT solver.
        let Some(mut row) = self.witness.get_or_init(|| self.any_row(&[], None)).clone() else {
            return false;
        };
        let mut fits = true;
        for &(column, value) in holding {
            fits = fits && self.try_set(&mut row, column, value);
        }
        fits && lacking.is_none_or(|(column, value)| row[column] != value)
            || self.sat().solve(holding, lacking)
    }

    /// Some such row. Which one is up to the SAT solver, so it must never decide a result.
    pub(super) fn any_row(&self, holding: &[Cell], lacking: Option<Cell>) -> Option<Vec<Value>> {
        let mut sat = self.sat();
        sat.solve(holding, lacking).then(|| sat.row(holding))
    }

    /// Puts `value` in `column`, unless a rule would then match `row` through that column.
    pub(super) fn try_set(&self, row: &mut [Value], column: usize, value: Value) -> bool {
        let before = std::mem::replace(&mut row[column], value);
        'rules: for &rule in &self.rules_of[column][value as usize] {
            for (other, values) in self.rules[rule].terms() {
                if *other != column && !values.contains(&row[*other]) {
                    continue 'rules;
                }
            }
            row[column] = before;
            return false;
        }
        true
    }

    /// The allowed row with `holding` in which each column in turn has the first value that it can,
    /// counting on from its value in `near`.
    pub(super) fn nearest_row(&self, holding: &[Cell], near: &[Value]) -> Option<Vec<Value>> {
        let choice = |column: usize, step: usize| {
            ((near[column] as usize + step) % self.levels[column]) as Value
        };
        let mut start: Vec<Value> = vec![UNSET; self.levels.len()];
        for &(column, value) in holding {
            if !self.try_set(&mut start, column, value) {
                return None;
            }
        }

        // Choices that never need taking back give that very row, and they usually do not.
        let mut row = start.clone();
        for column in 0..row.len() {
            let mut step = 0;
            while row[column] == UNSET && step < self.levels[column] {
                self.try_set(&mut row, column, choice(column, step));
                step += 1;
            }
        }
        if !row.contains(&UNSET) {
            return Some(row);
        }

        // Otherwise settle one column at a time, keeping a witness that the rest can be filled in.
        let (mut settled, mut partial) = (holding.to_vec(), start);
        let mut witness = self.any_row(holding, None)?;
        for column in 0..partial.len() {
            if partial[column] != UNSET {
                continue;
            }
            for step in 0..self.levels[column] {
                let value = choice(column, step);
                if !self.try_set(&mut partial, column, value) {
                    continue;
                }
                settled.push((column, value));
                if self.try_set(&mut witness, column, value) {
                    break;
                }
                if let Some(other) = self.any_row(&settled, None) {
                    witness = other;
                    break;
                }
                settled.pop();
            }
        }
        Some(witness)
    }

    /// The cells that every allowed row with `holding` has (its *backbone*), or `None` if there is
    /// no such row.
    pub(super) fn consequences(&self, holding: &[Cell]) -> Option<Vec<Cell>> {
        let mut common = self.any_row(holding, None)?;
        let mut forced: Vec<Cell> = Vec::new();
        for column in 0..common.len() {
            let cell = (column, common[column]);
            if cell.1 == UNSET {
                continue;
            }
            let Some(other) = self.any_row(holding, Some(cell)) else {
                forced.push(cell);
                continue;
            };
            for later in column..common.len() {
                if common[later] != other[later] {
                    common[later] = UNSET;
                }
            }
        }
        Some(forced)
    }

    /// If the rules leave no row: the numbers of some that do so, none of which can be spared.
    pub(super) fn conflict(&self) -> Option<Vec<usize>> {
        if self.admits(&[], None) {
            return None;
        }
        // A minimal unsatisfiable subset, by deletion. Dropping long runs of rules first, as in delta
        // debugging, takes few questions when few of many rules conflict.
        let (mut rules, mut numbers) = (self.rules.clone(), self.rule_numbers.clone());
        let mut run = rules.len();
        while run > 1 {
            run = run.div_ceil(2);
            let mut end = rules.len();
            while end > 0 {
                let start = end.saturating_sub(run);
                let others = [&rules[..start], &rules[end..]].concat();
                if !Sat::new(&self.levels, &others).solve(&[], None) {
                    rules = others;
                    numbers = [&numbers[..start], &numbers[end..]].concat();
                }
                end = start;
            }
        }
        Some(numbers)
    }
}
