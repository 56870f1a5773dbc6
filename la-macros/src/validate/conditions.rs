//! From `exclude(…)` and `include(…)` to the columns and value numbers that they name.

use std::collections::HashMap;

use la_runtime::{Condition, Value};
use proc_macro2::TokenStream;
use syn::{Error, Result};

use super::names::column_named;
use super::pattern::{matching, unqualified};
use super::suggest;
use crate::parameters::{Column, Parameters};
use crate::parse::{Name, Operator, PlainToken, Rule, Term};
use crate::{error, label};

/// The most conditions that the comparisons in one rule may stand for. One comparison of the
/// largest parameters that `t = 2` allows takes 100.
const MAX_CONDITIONS: usize = 2_000;

/// Some columns, each with the values that match there in ascending order.
type Terms = Vec<(usize, Vec<Value>)>;

/// The conditions that `rules` stand for, each beside its rule. A rule that needs what `cfg` has
/// removed has none, and one that compares two parameters has several.
pub(super) fn of<'a>(
    rules: &'a [Rule],
    parameters: &Parameters,
) -> Result<(Vec<&'a Rule>, Vec<Condition>)> {
    let ways = error::all(rules.iter().map(|rule| alternatives(rule, parameters)))?;
    let ways = rules.iter().zip(ways);
    Ok(ways
        .flat_map(|(rule, ways)| {
            ways.into_iter()
                .map(move |terms| (rule, Condition::new(terms)))
        })
        .unzip())
}

/// The ways in which a row can match every part of `rule`: its disjunctive normal form.
fn alternatives(rule: &Rule, parameters: &Parameters) -> Result<Vec<Terms>> {
    let of_term = |term| alternatives_of_term(rule, term, parameters);
    let parts = error::all(rule.terms.iter().map(of_term))?;
    if parts.iter().any(Vec::is_empty) {
        return Ok(Vec::new());
    }
    let mut ways = vec![Terms::new()];
    for part in &parts {
        let mut narrowed = Vec::new();
        for way in &ways {
            narrowed.extend(part.iter().filter_map(|terms| intersection(way, terms)));
            if narrowed.len() > MAX_CONDITIONS {
                let message = format!(
                    "these comparisons stand for more than {MAX_CONDITIONS} exclusions; compare fewer parameters at once, or give them fewer values"
                );
                return Err(Error::new_spanned(&rule.tokens, message));
            }
        }
        ways = narrowed;
    }
    if ways.is_empty() {
        let message =
            "no combination matches all of these parts at once; give each a rule of its own";
        return Err(Error::new_spanned(&rule.tokens, message));
    }
    Ok(ways)
}

/// What matches both, unless nothing does.
fn intersection(first: &Terms, second: &Terms) -> Option<Terms> {
    let mut both = first.clone();
    for (column, values) in second {
        match both.iter_mut().find(|(known, _)| known == column) {
            Some((_, known)) => known.retain(|value| values.binary_search(value).is_ok()),
            None => both.push((*column, values.clone())),
        }
    }
    both.iter()
        .all(|(_, values)| !values.is_empty())
        .then_some(both)
}

fn alternatives_of_term(rule: &Rule, term: &Term, parameters: &Parameters) -> Result<Vec<Terms>> {
    let Some(index) = column_named(&term.parameter, parameters)? else {
        return Ok(Vec::new());
    };
    if term.operator != Operator::Is
        && let Some(other) = parameter_on_the_right(term, parameters)
    {
        if rule.keyword == "include" {
            let message = "`include` cannot compare parameters; name the values, as in `include(from = Utf8, to = Utf8)`";
            return Err(Error::new_spanned(&term.tokens, message));
        }
        return match column_named(&other, parameters)? {
            Some(other) => comparison(term, [index, other], &parameters.columns),
            None => Ok(Vec::new()),
        };
    }
    let column = &parameters.columns[index];
    let candidates = Candidates::of(column);
    let mut is_matched = vec![false; candidates.labels.len()];
    for tokens in &term.patterns {
        let pattern = PlainToken::list(tokens);
        let matched = matching(&pattern, &candidates.labels, &candidates.enums);
        let is_removed = |name: &String| pattern.iter().any(|token| token.has(name));
        if matched.is_empty() && !column.removed_variants.iter().any(is_removed) {
            return Err(unknown_value(term, tokens, column, parameters));
        }
        for value in matched {
            is_matched[value] = true;
        }
    }
    let wanted = term.operator != Operator::Unequal;
    let values = values_where(column, &|value| is_matched[value] == wanted);
    if values.is_empty() {
        return Ok(Vec::new());
    }
    Ok(vec![vec![(index, values)]])
}

fn values_where(column: &Column, is_wanted: &dyn Fn(usize) -> bool) -> Vec<Value> {
    let values = (0..column.labels.len()).filter(|&value| is_wanted(value));
    values.map(|value| value as Value).collect()
}

/// The name after the operator, if it is a parameter's.
fn parameter_on_the_right(term: &Term, parameters: &Parameters) -> Option<Name> {
    let [only] = &term.patterns[..] else {
        return None;
    };
    let name = syn::parse2::<Name>(only.clone()).ok()?;
    let is_known = parameters.columns.iter().any(|it| it.name == name.text)
        || parameters.removed.contains(&name.text);
    is_known.then_some(name)
}

/// One alternative for each value of the left column: it, with the equal or the unequal right ones.
fn comparison(term: &Term, [left, right]: [usize; 2], columns: &[Column]) -> Result<Vec<Terms>> {
    let (first, second) = (&columns[left].name, &columns[right].name);
    if left == right {
        let message = format!("`{first}` is compared with itself; name another parameter");
        return Err(Error::new_spanned(&term.tokens, message));
    }
    if columns[left].labels.len() > MAX_CONDITIONS {
        let message = format!(
            "`{first}` has more than {MAX_CONDITIONS} values, which is too many to compare; give it fewer"
        );
        return Err(Error::new_spanned(&term.tokens, message));
    }
    let (ours, theirs) = (
        Candidates::of(&columns[left]),
        Candidates::of(&columns[right]),
    );
    let mut enums = ours.enums.clone();
    enums.extend_from_slice(&theirs.enums);
    let mut numbers: HashMap<&[PlainToken], usize> = HashMap::new();
    for (value, label) in theirs.labels.iter().enumerate() {
        numbers.insert(unqualified(label, &enums), value);
    }
    let equal_of = |label: &Vec<PlainToken>| numbers.get(unqualified(label, &enums)).copied();
    let equals: Vec<Option<usize>> = ours.labels.iter().map(equal_of).collect();
    if equals.iter().all(Option::is_none) {
        let message = format!(
            "`{first}` and `{second}` have no value in common; values are compared as they are written, so spell equal ones alike"
        );
        return Err(Error::new_spanned(&term.tokens, message));
    }
    let wants_equal = term.operator == Operator::Equal;
    let mut alternatives = Vec::new();
    for (value, &equal) in equals[..columns[left].labels.len()].iter().enumerate() {
        let others = values_where(&columns[right], &|other| {
            (Some(other) == equal) == wants_equal
        });
        if !others.is_empty() {
            alternatives.push(vec![(left, vec![value as Value]), (right, others)]);
        }
    }
    Ok(alternatives)
}

/// What a pattern may name in one column.
struct Candidates {
    /// The column's values, and after them the listed ones that `cfg` removes.
    labels: Vec<Vec<PlainToken>>,
    /// The names that may stand before a variant.
    enums: Vec<String>,
}

impl Candidates {
    fn of(column: &Column) -> Self {
        let mut enums = column.enums.clone();
        // The parameter's type may be an alias, or an import under another name.
        for token in PlainToken::list(&column.ty) {
            if let PlainToken::Word(word) = token
                && word.starts_with(char::is_alphabetic)
            {
                enums.push(word);
            }
        }
        let mut labels: Vec<_> = column
            .listed
            .iter()
            .map(|it| PlainToken::list(it))
            .collect();
        if labels.is_empty() {
            for label in &column.labels {
                labels.push(PlainToken::of_label(label));
            }
        }
        Self { labels, enums }
    }
}

fn unknown_value(
    term: &Term,
    pattern: &TokenStream,
    column: &Column,
    parameters: &Parameters,
) -> Error {
    let (name, written) = (&column.name, label::of(pattern));
    let has_payload = |label: &String| {
        label
            .strip_prefix(&written)
            .is_some_and(|rest| rest.starts_with('(') || rest.starts_with(" {"))
    };
    let advice = if parameter_on_the_right(term, parameters).is_some() {
        format!("; to compare the two parameters, write `{name} == {written}`")
    } else if column.labels.iter().any(has_payload) {
        format!("; to match whatever it holds, write `{written}(_)`")
    } else if term.operator == Operator::Is {
        suggest::advice(&written, &column.labels, "its values")
    } else {
        let mut known = column.labels.clone();
        let others = parameters
            .columns
            .iter()
            .filter(|other| other.name != *name);
        known.extend(others.map(|other| other.name.clone()));
        suggest::advice(&written, &known, "its values and the other parameters")
    };
    Error::new_spanned(
        pattern,
        format!("`{name}` has no value `{written}`{advice}"),
    )
}
