//! `exclude` and `include` rules, from a model file or from Cargo's JSON form of `[package.metadata]`.

use anyhow::{Result, anyhow, bail};
use la_runtime::{Condition, Parameter, Value};
use serde_json::Value as Json;
use unicode_normalization::UnicodeNormalization;

use super::parsed::Diagnostic;
use crate::files::spelling::{advice, quote};

/// A word of a rule, and the byte at which it stands in its file.
#[derive(Debug)]
pub(super) struct Word {
    pub text: String,
    pub offset: usize,
}

/// One line of a rule: `os = ["linux", "mac"]`.
#[derive(Debug)]
pub(super) struct Term {
    pub name: Word,
    pub labels: Vec<Word>,
}

/// The rule that starts at `offset`. `noun` is what the user calls a parameter.
pub(super) fn resolve(
    terms: &[Term],
    offset: usize,
    parameters: &[Parameter],
    noun: &str,
) -> Result<Condition, Diagnostic> {
    if terms.is_empty() {
        let message = format!("this rule is empty; name a {noun} and its value, or remove it");
        return Err(Diagnostic::at(offset, message));
    }
    let mut resolved: Vec<(usize, Vec<Value>)> = Vec::new();
    for Term { name, labels } in terms {
        let (column, quoted) = (column(name, parameters, noun)?, quote(&name.text));
        if labels.is_empty() {
            let message = format!("{quoted} lists no values, so the rule matches no row; add one");
            return Err(Diagnostic::at(name.offset, message));
        }
        let parameter = &parameters[column];
        let value = |Word { text, offset }: &Word| {
            let labels = parameter.labels().iter().map(String::as_str);
            let found = position(labels.clone(), text).map(|value| value as Value);
            found.ok_or_else(|| {
                let advice = advice(text, labels);
                let message = format!("{quoted} has no value {}; {advice}", quote(text));
                Diagnostic::at(*offset, message)
            })
        };
        resolved.push((column, labels.iter().map(value).collect::<Result<_, _>>()?));
    }
    Ok(Condition::new(resolved))
}

/// The column of the parameter called `name`.
pub(super) fn column(
    name: &Word,
    parameters: &[Parameter],
    noun: &str,
) -> Result<usize, Diagnostic> {
    let names = parameters.iter().map(Parameter::name);
    position(names.clone(), &name.text).ok_or_else(|| {
        let (quoted, advice) = (quote(&name.text), advice(&name.text, names));
        Diagnostic::at(
            name.offset,
            format!("there is no {noun} {quoted}; {advice}"),
        )
    })
}

/// The place of `word`, whether its accents were typed with their letters or after them.
fn position<'a>(mut known: impl Iterator<Item = &'a str> + Clone, word: &str) -> Option<usize> {
    let exact = known.clone().position(|known| known == word);
    exact.or_else(|| known.position(|known| known.nfc().eq(word.nfc())))
}

/// The rules in the value of an `exclude` key. `noun` is what the user calls a parameter.
pub fn exclusions_from_json(
    rules: &Json,
    parameters: &[Parameter],
    noun: &str,
) -> Result<Vec<Condition>> {
    let tables = rules.as_array().and_then(|rules| {
        let tables = rules.iter().map(Json::as_object);
        tables.collect::<Option<Vec<_>>>()
    });
    let Some(tables) = tables else {
        bail!("`exclude` must be a list of rules, as in `exclude = [{{ a = true, b = true }}]`");
    };
    let word = |text: String| Word { text, offset: 0 };
    let label = |value: &Json| word(value.as_str().map_or(value.to_string(), str::to_owned));
    let term = |(name, values): (&String, &Json)| Term {
        name: word(name.clone()),
        labels: match values {
            Json::Array(values) => values.iter().map(label).collect(),
            value => vec![label(value)],
        },
    };
    let mut exclusions: Vec<Condition> = Vec::new();
    for (table, number) in tables.into_iter().zip(1..) {
        let terms: Vec<Term> = table.iter().map(term).collect();
        let rule = resolve(&terms, 0, parameters, noun)
            .map_err(|error| anyhow!("rule {number} of `exclude`: {}", error.message))?;
        exclusions.push(rule);
    }
    Ok(exclusions)
}
