//! Reads the terms of a rule, such as `len >= 256`, in the syntax that reports print.

use la_runtime::{Comparison, Condition, Parameter, Relation, Rule, Value, integer, syntax};
use serde_json::Value as Json;
use unicode_normalization::UnicodeNormalization;

use crate::files::spelling::{advice, quote};

const SIGN_STARTS: [char; 4] = ['=', '!', '<', '>'];

/// One part of a rule.
pub(super) enum Term {
    Values(usize, Vec<Value>),
    Comparison(Comparison),
}

/// The rule that holds where all the `terms` do.
pub(super) fn rule(terms: Vec<Term>) -> Rule {
    let (mut values, mut comparisons) = (Vec::new(), Vec::new());
    for term in terms {
        match term {
            Term::Values(column, matching) => values.push((column, matching)),
            Term::Comparison(comparison) => comparisons.push(comparison),
        }
    }
    let rule = Rule::from(Condition::new(values));
    comparisons.into_iter().fold(rule, Rule::and)
}

/// The names that a rule may use. An error is a message for the user.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub parameters: &'a [Parameter],
    /// What the user calls a parameter.
    pub noun: &'a str,
}

impl Scope<'_> {
    /// Reads `os = linux | mac, len >= 256`.
    pub fn terms(self, text: &str) -> Result<Vec<Term>, String> {
        let term = |text: &str| {
            let mut signs = text.match_indices(SIGN_STARTS).map(|(at, _)| at);
            let is_outside_quotes = |at: &usize| syntax::split(&text[..*at], ',').is_some();
            let Some(at) = signs.find(is_outside_quotes) else {
                let text = quote(text);
                return Err(format!(
                    "{text} is no condition; write one such as `os = mac` or `len >= 256`"
                ));
            };
            self.term(self.column(text[..at].trim())?, &text[at..])
        };
        let pieces = split(text, ',')?.into_iter().filter(|it| !it.is_empty());
        pieces.map(term).collect()
    }

    /// Reads what follows a parameter's name: `>= 256`, `!= other`, or just `3..=6`.
    pub fn term(self, column: usize, text: &str) -> Result<Term, String> {
        let parameter = &self.parameters[column];
        if let Some(value) = value_of(parameter, text) {
            return Ok(Term::Values(column, vec![value]));
        }
        let signed = |relation: Relation| Some((relation, text.strip_prefix(relation.sign())?));
        let Some((relation, right)) = Relation::ALL.into_iter().find_map(signed) else {
            let choices = text.strip_prefix('=').unwrap_or(text).trim();
            return Ok(Term::Values(column, any_of(parameter, choices)?));
        };
        let (right, name) = (right.trim(), quote(parameter.name()));
        if let Some(other) = self.find_column(right) {
            let comparison = Comparison::new(self.parameters, column, relation, other);
            let need = if relation.is_order() {
                "integers as values"
            } else {
                "a value in common"
            };
            return comparison.map(Term::Comparison).ok_or_else(|| {
                format!(
                    "{name} cannot be compared with {}; that takes two with {need}",
                    quote(right)
                )
            });
        }
        let values = match (relation, integer(right)) {
            (Relation::Equal, _) => any_of(parameter, right)?,
            (Relation::Unequal, _) => {
                let others = any_of(parameter, right)?;
                let all = (0..=Value::MAX).take(parameter.level());
                all.filter(|value| !others.contains(value)).collect()
            }
            (_, Some(bound)) => by_number(parameter, |number| relation.holds(number.cmp(&bound)))
                .ok_or_else(|| format!("the values of {name} are not all integers, so they have no order; list them with `=`"))?,
            (_, None) => {
                let (right, noun) = (quote(right), self.noun);
                return Err(format!("{right} is neither an integer nor a {noun}; compare {name} with one of those"));
            }
        };
        Ok(Term::Values(column, values))
    }

    /// The column of the parameter called `name`.
    pub fn column(self, name: &str) -> Result<usize, String> {
        self.find_column(name).ok_or_else(|| {
            let advice = advice(name, self.parameters.iter().map(Parameter::name));
            format!("there is no {} {}; {advice}", self.noun, quote(name))
        })
    }

    pub fn find_column(self, name: &str) -> Option<usize> {
        position(self.parameters.iter().map(Parameter::name), name)
    }
}

/// The values that are inline tables with all the entries of `part`.
pub(super) fn tables_with(parameter: &Parameter, part: &Json) -> Result<Vec<Value>, String> {
    let has_part = |label: &String| {
        let whole: Json = serde_json::from_str(label).unwrap_or_default();
        let mut entries = part.as_object().into_iter().flatten();
        entries.all(|(key, value)| whole.get(key) == Some(value))
    };
    let values = parameter.labels().iter().zip(0..);
    let values: Vec<Value> = values.filter(|it| has_part(it.0)).map(|it| it.1).collect();
    if values.is_empty() {
        return Err(no_value(parameter, &part.to_string()));
    }
    Ok(values)
}

/// Reads `linux | mac`, or `1 | 3..=6`.
pub(super) fn any_of(parameter: &Parameter, text: &str) -> Result<Vec<Value>, String> {
    if let Some(value) = value_of(parameter, text) {
        return Ok(vec![value]);
    }
    let mut values: Vec<Value> = Vec::new();
    for choice in split(text, '|')? {
        let by_label = value_of(parameter, choice).map(|value| vec![value]);
        let in_range = || {
            let range = syntax::range(choice).or_else(|| integer(choice).map(|it| it..=it))?;
            by_number(parameter, |number| range.contains(&number))
        };
        let found = by_label.or_else(in_range).filter(|found| !found.is_empty());
        values.extend(found.ok_or_else(|| no_value(parameter, choice))?);
    }
    Ok(values)
}

fn by_number(parameter: &Parameter, is_wanted: impl Fn(i128) -> bool) -> Option<Vec<Value>> {
    let numbers = parameter.numbers()?.into_iter().zip(0..);
    Some(
        numbers
            .filter(|it| is_wanted(it.0))
            .map(|it| it.1)
            .collect(),
    )
}

fn value_of(parameter: &Parameter, word: &str) -> Option<Value> {
    position(parameter.labels().iter().map(String::as_str), word).map(|value| value as Value)
}

fn no_value(parameter: &Parameter, word: &str) -> String {
    let advice = advice(word, parameter.labels().iter().map(String::as_str));
    format!(
        "{} has no value {}; {advice}",
        quote(parameter.name()),
        quote(word)
    )
}

/// The place of `word`, in quotes or not, whether its accents were typed with their letters or after them.
fn position<'a>(known: impl Iterator<Item = &'a str> + Clone, word: &str) -> Option<usize> {
    let find = |word: &str| {
        let exact = known.clone().position(|known| known == word);
        exact.or_else(|| known.clone().position(|known| known.nfc().eq(word.nfc())))
    };
    find(word).or_else(|| find(&syntax::unwrapped(word)?))
}

fn split(text: &str, separator: char) -> Result<Vec<&str>, String> {
    syntax::split(text, separator).ok_or_else(|| {
        format!(
            "a bracket or a quotation mark in {} has no partner; add it",
            quote(text)
        )
    })
}
