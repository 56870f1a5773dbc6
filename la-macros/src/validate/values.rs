//! Which of a column's values a term such as `os = Linux | Mac` or `len >= 256` picks.

use la_runtime::{Relation, Value, integer, syntax};
use proc_macro2::TokenStream;
use syn::{Error, Result};

use super::names::parameter_on_the_right;
use super::pattern::matching;
use super::suggest;
use crate::label;
use crate::parameters::{Column, Parameters};
use crate::parse::{Operator, PlainToken, Term};

/// What a term may name in one column.
pub(super) struct Candidates<'a> {
    pub(super) column: &'a Column,
    /// The column's values, and after them the listed ones that `cfg` removes.
    pub(super) labels: Vec<Vec<PlainToken>>,
    /// The names that may stand before a variant.
    pub(super) enums: Vec<String>,
}

impl<'a> Candidates<'a> {
    pub(super) fn of(column: &'a Column) -> Self {
        let mut enums = column.enums.clone();
        // The parameter's type may be an alias, or an import under another name.
        for token in PlainToken::list(&column.ty) {
            if let PlainToken::Word(word) = token
                && word.starts_with(char::is_alphabetic)
            {
                enums.push(word);
            }
        }
        let labels = if column.listed.is_empty() {
            let labels = column.labels.iter();
            labels.map(|it| PlainToken::of_label(it)).collect()
        } else {
            let listed = column.listed.iter();
            listed.map(|it| PlainToken::list(it)).collect()
        };
        Self {
            column,
            labels,
            enums,
        }
    }

    /// The values that `term` picks, in ascending order.
    pub(super) fn picked(&self, term: &Term, parameters: &Parameters) -> Result<Vec<Value>> {
        if let Operator::Compares(order) = term.operator
            && order.is_order()
        {
            return self.in_order(term, order);
        }
        let mut is_named = vec![false; self.labels.len()];
        for pattern in &term.patterns {
            let named = self.named(pattern)?;
            for value in named.ok_or_else(|| self.unknown(term, pattern, parameters))? {
                is_named[value] = true;
            }
        }
        let is_wanted = term.operator != Operator::Compares(Relation::Unequal);
        Ok(self.values_where(|value| is_named[value] == is_wanted))
    }

    pub(super) fn values_where(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<Value> {
        let values = (0..self.column.labels.len()).filter(|&value| is_wanted(value));
        values.map(|value| value as Value).collect()
    }

    /// The number of each value. `place` is what asks for them.
    pub(super) fn numbers(&self, place: &TokenStream) -> Result<Vec<i128>> {
        let name = &self.column.name;
        let number = |label: &String| {
            integer(label).ok_or_else(|| {
                let message = format!(
                    "the values of `{name}` have no order, since `{label}` is not written as an integer; list the ones to match, as in `{name} = A | B`"
                );
                Error::new_spanned(place, message)
            })
        };
        self.column.labels.iter().map(number).collect()
    }

    fn in_order(&self, term: &Term, order: Relation) -> Result<Vec<Value>> {
        let numbers = self.numbers(&term.tokens)?;
        let bound = match &term.patterns[..] {
            [only] => integer(&label::of(only)),
            _ => None,
        };
        let Some(bound) = bound else {
            let (name, sign) = (&self.column.name, order.sign());
            let message = format!(
                "`{sign}` takes another parameter, or one integer that is written out, as in `{name} {sign} 256`"
            );
            return Err(Error::new_spanned(&term.tokens, message));
        };
        Ok(self.values_where(|value| order.holds(numbers[value].cmp(&bound))))
    }

    /// The candidates that `pattern` names, unless it is a mistake. A label always means itself, so
    /// the other readings are tried only if there is no such label.
    fn named(&self, pattern: &TokenStream) -> Result<Option<Vec<usize>>> {
        let (written, tokens) = (label::of(pattern), PlainToken::list(pattern));
        let labelled = |text: &str| self.column.labels.iter().position(|label| label == text);
        if let Some(value) = labelled(&written) {
            return Ok(Some(vec![value]));
        }
        let matched = matching(&tokens, &self.labels, &self.enums);
        let is_mentioned = |name: &String| tokens.iter().any(|token| token.has(name));
        if !matched.is_empty() || self.column.removed_variants.iter().any(is_mentioned) {
            return Ok(Some(matched));
        }
        // Reports put a label in quotes or brackets where Rust would not read it as one value.
        if let Some(value) = syntax::unwrapped(&written).and_then(|text| labelled(&text)) {
            return Ok(Some(vec![value]));
        }
        let matched = if let Some(range) = syntax::range(&written) {
            let numbers = self.numbers(pattern)?;
            let matched = indices(&numbers, |number| range.contains(number));
            if self.column.depends_on_cfg() {
                return Ok(Some(matched));
            }
            matched
        } else if let Some(number) = integer(&written) {
            indices(&self.column.labels, |label| integer(label) == Some(number))
        } else {
            Vec::new()
        };
        Ok((!matched.is_empty()).then_some(matched))
    }

    fn unknown(&self, term: &Term, pattern: &TokenStream, parameters: &Parameters) -> Error {
        let (name, labels) = (&self.column.name, &self.column.labels);
        let written = label::of(pattern);
        let has_payload = |label: &String| {
            label
                .strip_prefix(&written)
                .is_some_and(|rest| rest.starts_with('(') || rest.starts_with(" {"))
        };
        let advice = if syntax::range(&written).is_some() {
            let values = suggest::listing(labels, "its values");
            let message = format!("`{name}` has no value in `{written}`\n{values}");
            return Error::new_spanned(pattern, message);
        } else if parameter_on_the_right(term, parameters).is_some() {
            format!("; to compare the two parameters, write `{name} == {written}`")
        } else if labels.iter().any(has_payload) {
            format!("; to match whatever it holds, write `{written}(_)`")
        } else {
            let mut known: Vec<String> = labels.iter().map(|it| syntax::label(it)).collect();
            if term.operator == Operator::Is {
                suggest::advice(&written, &known, "its values")
            } else {
                let names = parameters.columns.iter().map(|other| other.name.clone());
                known.extend(names.filter(|other| other != name));
                suggest::advice(&written, &known, "its values and the other parameters")
            }
        };
        let message = format!("`{name}` has no value `{written}`{advice}");
        Error::new_spanned(pattern, message)
    }
}

fn indices<T>(items: &[T], is_wanted: impl Fn(&T) -> bool) -> Vec<usize> {
    let indices = 0..items.len();
    indices.filter(|&index| is_wanted(&items[index])).collect()
}
