//! From the TOML of a model file to a model.

use la_runtime::{Condition, Cover, Limits, Model, Parameter};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::parsed::{Diagnostic, Parsed, Source};
use super::rules::{self, Term, Word};
use crate::files::spelling::{advice, quote};

type Item<'a> = Spanned<DeValue<'a>>;

const EXAMPLE: &str = r#"`os = ["linux", "mac"]`"#;

const COVER_FORM: &str =
    r#"write `[[cover]]`, then lines such as `parameters = ["a", "b", "c"]` and `t = 3`"#;

pub(super) fn parse(text: &str) -> Result<Parsed, Diagnostic> {
    let document = DeTable::parse(text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let cause = pasting_error(text, offset).unwrap_or(error.message());
        Diagnostic::at(offset, format!("this is not TOML: {cause}"))
    })?;
    let mut parameters: Vec<Parameter> = Vec::new();
    let [mut excludes, mut includes, mut covers]: [&[Item<'_>]; 3] = [&[]; 3];
    for (key, item) in entries(document.get_ref()) {
        let refuse = |message: &str| Err(Diagnostic::at(key.offset, message));
        match (key.text.as_str(), item.get_ref()) {
            ("parameters", DeValue::Table(table)) => parameters = parse_parameters(table)?,
            ("parameters", _) => {
                return refuse(&format!(
                    "write `[parameters]`, and under it lines such as {EXAMPLE}"
                ));
            }
            ("exclude", DeValue::Array(items)) => excludes = items,
            ("include", DeValue::Array(items)) => includes = items,
            ("cover", DeValue::Array(items)) => covers = items,
            (kind @ ("exclude" | "include" | "cover"), _) => {
                return refuse(&format!("start each rule with `[[{kind}]]`"));
            }
            ("t" | "strength", _) => {
                let key = quote(&key.text);
                return refuse(&format!("unknown key {key}; give the strength with `-t`"));
            }
            (unknown, _) => {
                let known = ["parameters", "exclude", "include", "cover"];
                let advice = advice(unknown, known.into_iter());
                return refuse(&format!("unknown key {}; {advice}", quote(unknown)));
            }
        }
    }
    if parameters.is_empty() {
        let message = format!("there are no parameters; under `[parameters]`, add one: {EXAMPLE}");
        return Err(Diagnostic::at(0, message));
    }

    let rules = |items: &[Item<'_>], kind: &str| -> Result<Vec<Condition>, Diagnostic> {
        let rule = |item: &Item<'_>| parse_rule(item, kind, &parameters);
        items.iter().map(rule).collect()
    };
    let (excluded, included) = (rules(excludes, "exclude")?, rules(includes, "include")?);
    let covers = covers.iter().map(|item| parse_cover(item, &parameters));
    let covers: Vec<Cover> = covers.collect::<Result<_, _>>()?;
    let model = Model::new(parameters, excluded)
        .and_then(|model| model.with_includes(included)?.with_covers(covers))
        .map_err(|error| Diagnostic::at(0, error.to_string()))?;
    let start = |item: &Item<'_>| item.span().start;
    Ok(Parsed {
        model,
        sources: excludes.iter().map(start).map(Source::Exclude).collect(),
        include_offsets: includes.iter().map(start).collect(),
        synonyms: Vec::new(),
        warnings: Vec::new(),
    })
}

/// Explains a syntax error at `offset` that comes of pasting from a web page or a word processor.
fn pasting_error(text: &str, offset: usize) -> Option<&'static str> {
    let start = text.get(..offset)?.rfind('\n').map_or(0, |end| end + 1);
    let line = text[start..].lines().next()?;
    let known: [(&[&str], &str); 3] = [
        (&["```"], "it is a Markdown code fence; remove it"),
        (&["\u{a0}"], "it has a no-break space; type a plain one"),
        (
            &["“", "”", "‘", "’"],
            "it has curly quotes; type straight ones",
        ),
    ];
    let is_there = |signs: &[&str]| signs.iter().any(|sign| line.contains(sign));
    let found = known.into_iter().find(|(signs, _)| is_there(signs));
    found.map(|(_, cause)| cause)
}

fn parse_parameters(table: &DeTable<'_>) -> Result<Vec<Parameter>, Diagnostic> {
    let mut parameters: Vec<Parameter> = Vec::new();
    for (name, item) in entries(table) {
        let refuse = |message: String| Diagnostic::at(name.offset, message);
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

/// An `[[exclude]]` or an `[[include]]`, as `kind` says.
fn parse_rule(
    rule: &Item<'_>,
    kind: &str,
    parameters: &[Parameter],
) -> Result<Condition, Diagnostic> {
    let offset = rule.span().start;
    let Some(table) = rule.get_ref().as_table() else {
        let message =
            format!(r#"a rule is a table: `[[{kind}]]`, then lines such as `os = "mac"`"#);
        return Err(Diagnostic::at(offset, message));
    };
    let term = |(name, item)| parse_labels(item).map(|labels| Term { name, labels });
    let terms = entries(table).into_iter().map(term);
    let terms: Vec<Term> = terms.collect::<Result<_, _>>()?;
    rules::resolve(&terms, offset, parameters, "parameter")
}

fn parse_cover(cover: &Item<'_>, parameters: &[Parameter]) -> Result<Cover, Diagnostic> {
    let malformed = || Diagnostic::at(cover.span().start, COVER_FORM);
    let (mut names, mut strength): (Vec<Word>, Option<Word>) = (Vec::new(), None);
    for (key, item) in entries(cover.get_ref().as_table().ok_or_else(malformed)?) {
        match key.text.as_str() {
            "parameters" => names = parse_labels(item)?,
            "t" => strength = Some(parse_label(item)?),
            unknown => {
                let message = format!("unknown key {}; {COVER_FORM}", quote(unknown));
                return Err(Diagnostic::at(key.offset, message));
            }
        }
    }
    let strength = strength
        .filter(|_| !names.is_empty())
        .ok_or_else(malformed)?;

    let mut columns: Vec<usize> = Vec::new();
    for name in &names {
        let column = rules::column(name, parameters, "parameter")?;
        if columns.contains(&column) {
            let message = format!("this cover names {} twice; remove one", quote(&name.text));
            return Err(Diagnostic::at(name.offset, message));
        }
        columns.push(column);
    }
    match strength.text.parse::<usize>() {
        Ok(strength) if (1..=columns.len()).contains(&strength) => {
            Ok(Cover::new(strength, columns))
        }
        _ => {
            let (found, most) = (quote(&strength.text), columns.len());
            let message = format!(
                "`t` cannot be {found}; use 1 to {most}, the number of parameters in this cover"
            );
            Err(Diagnostic::at(strength.offset, message))
        }
    }
}

/// One value, or a list of them.
fn parse_labels(item: &Item<'_>) -> Result<Vec<Word>, Diagnostic> {
    match item.get_ref() {
        DeValue::Array(items) => items.iter().map(parse_label).collect(),
        _ => Ok(vec![parse_label(item)?]),
    }
}

fn parse_label(item: &Item<'_>) -> Result<Word, Diagnostic> {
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
            return Err(Diagnostic::at(offset, message));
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
