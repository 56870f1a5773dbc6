//! From the TOML of a model file to a model.

use la_runtime::{Exclusion, Limits, Model, Parameter};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::rules::{self, Mistake, Term, Word};
use crate::files::spelling::{advice, quote};

type Item<'a> = Spanned<DeValue<'a>>;

const EXAMPLE: &str = r#"`os = ["linux", "mac"]`"#;

/// The model, and the byte at which each of its exclusions starts.
pub(super) fn parse(text: &str) -> Result<(Model, Vec<usize>), Mistake> {
    let document = DeTable::parse(text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let cause = pasting_mishap(text, offset).unwrap_or(error.message());
        Mistake::at(offset, format!("this is not TOML: {cause}"))
    })?;
    let (mut parameters, mut rules): (Vec<Parameter>, &[Item<'_>]) = (Vec::new(), &[]);
    for (key, item) in entries(document.get_ref()) {
        let refuse = |message: &str| Err(Mistake::at(key.offset, message));
        match (key.text.as_str(), item.get_ref()) {
            ("parameters", DeValue::Table(table)) => parameters = parse_parameters(table)?,
            ("parameters", _) => {
                return refuse(&format!(
                    "write `[parameters]`, and under it lines such as {EXAMPLE}"
                ));
            }
            ("exclude", DeValue::Array(items)) => rules = items,
            ("exclude", _) => return refuse("start each rule with `[[exclude]]`"),
            ("t" | "strength", _) => {
                let key = quote(&key.text);
                return refuse(&format!("unknown key {key}; give the strength with `-t`"));
            }
            (unknown, _) => {
                let advice = advice(unknown, ["parameters", "exclude"].into_iter());
                return refuse(&format!("unknown key {}; {advice}", quote(unknown)));
            }
        }
    }
    if parameters.is_empty() {
        let message = format!("there are no parameters; under `[parameters]`, add one: {EXAMPLE}");
        return Err(Mistake::at(0, message));
    }
    let exclusions = rules.iter().map(|rule| parse_rule(rule, &parameters));
    let exclusions: Vec<Exclusion> = exclusions.collect::<Result<_, _>>()?;
    let model = Model::new(parameters, exclusions).map_err(|e| Mistake::at(0, e.to_string()))?;
    Ok((model, rules.iter().map(|rule| rule.span().start).collect()))
}

/// What a web page or a word processor left on the line at `offset`, where it is hard to see.
fn pasting_mishap(text: &str, offset: usize) -> Option<&'static str> {
    let start = text.get(..offset)?.rfind('\n').map_or(0, |end| end + 1);
    let line = text[start..].lines().next()?;
    let mishaps: [(&[&str], &str); 3] = [
        (&["```"], "it is a Markdown code fence; remove it"),
        (&["\u{a0}"], "it has a no-break space; type a plain one"),
        (
            &["“", "”", "‘", "’"],
            "it has curly quotes; type straight ones",
        ),
    ];
    let is_there = |signs: &[&str]| signs.iter().any(|sign| line.contains(sign));
    let found = mishaps.into_iter().find(|(signs, _)| is_there(signs));
    found.map(|(_, cause)| cause)
}

fn parse_parameters(table: &DeTable<'_>) -> Result<Vec<Parameter>, Mistake> {
    let mut parameters: Vec<Parameter> = Vec::new();
    for (name, item) in entries(table) {
        let refuse = |message: String| Mistake::at(name.offset, message);
        if parameters.len() == Limits::COMMAND.parameters {
            let limit = parameters.len();
            return Err(refuse(format!(
                "this is over the limit of {limit} parameters; use fewer"
            )));
        }
        if name.text.trim().is_empty() {
            return Err(refuse("this parameter has no name; give it one".into()));
        }
        if !item.get_ref().is_array() {
            let name = quote(&name.text);
            return Err(refuse(format!(
                "{name} needs a list of values, as in {EXAMPLE}"
            )));
        }
        let labels = parse_labels(item)?.into_iter().map(|label| label.text);
        let parameter = Parameter::new(&name.text, labels);
        // Checked alone, so that a mistake has this line.
        Model::new(vec![parameter.clone()], Vec::new()).map_err(|e| refuse(e.to_string()))?;
        parameters.push(parameter);
    }
    Ok(parameters)
}

fn parse_rule(rule: &Item<'_>, parameters: &[Parameter]) -> Result<Exclusion, Mistake> {
    let offset = rule.span().start;
    let Some(table) = rule.get_ref().as_table() else {
        let message = r#"a rule is a table: `[[exclude]]`, then lines such as `os = "mac"`"#;
        return Err(Mistake::at(offset, message));
    };
    let term = |(name, item)| parse_labels(item).map(|labels| Term { name, labels });
    let terms = entries(table).into_iter().map(term);
    let terms: Vec<Term> = terms.collect::<Result<_, _>>()?;
    rules::resolve(&terms, offset, parameters, "parameter")
}

/// One value, or a list of them.
fn parse_labels(item: &Item<'_>) -> Result<Vec<Word>, Mistake> {
    match item.get_ref() {
        DeValue::Array(items) => items.iter().map(parse_label).collect(),
        _ => Ok(vec![parse_label(item)?]),
    }
}

fn parse_label(item: &Item<'_>) -> Result<Word, Mistake> {
    let offset = item.span().start;
    let text = match item.get_ref() {
        DeValue::String(text) => text.to_string(),
        DeValue::Boolean(flag) => flag.to_string(),
        DeValue::Integer(integer) => i128::from_str_radix(integer.as_str(), integer.radix())
            .map_or_else(|_| integer.to_string(), |number| number.to_string()),
        // As written, since version 3.10 is not version 3.1.
        DeValue::Float(float) => float.as_str().to_owned(),
        DeValue::Datetime(moment) => moment.to_string(),
        DeValue::Array(_) | DeValue::Table(_) => {
            let message = "a value must be a string, a number, `true` or `false`; put it in quotes";
            return Err(Mistake::at(offset, message));
        }
    };
    Ok(Word { text, offset })
}

/// A table's keys and values, in the order of the file.
fn entries<'a, 'i>(table: &'a DeTable<'i>) -> Vec<(Word, &'a Item<'i>)> {
    let mut entries: Vec<(Word, &Item<'_>)> = Vec::new();
    for (key, item) in table {
        let (text, offset) = (key.get_ref().to_string(), key.span().start);
        entries.push((Word { text, offset }, item));
    }
    entries.sort_by_key(|(key, _)| key.offset);
    entries
}
