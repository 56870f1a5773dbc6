//! From the TOML of a model file to a model.

use la_runtime::{Condition, Cover, Limits, Model, Parameter, Solver};
use toml::de::DeTable;

use super::node::{self, Content, Node, Word};
use super::parsed::{Diagnostic, Parsed, Source};
use super::rules::RuleReader;
use super::terms::Scope;
use crate::files::spelling::{advice, quote};

const KEYS: [&str; 5] = ["parameters", "exclude", "include", "cover", "known"];

const EXAMPLE: &str = r#"`os = ["linux", "mac"]`"#;

const COVER_FORM: &str =
    r#"write `[[cover]]`, then lines such as `parameters = ["a", "b", "c"]` and `t = 3`"#;

pub(super) fn parse(text: &str) -> Result<Parsed, Diagnostic> {
    let document = DeTable::parse(text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let cause = pasting_error(text, offset).unwrap_or(error.message());
        Diagnostic::at(offset, format!("this is not TOML: {cause}"))
    })?;
    let document = node::entries(document.get_ref());
    document
        .iter()
        .try_for_each(|(key, node)| check_key(key, node))?;
    let [listed, excludes, includes, covers, known] =
        KEYS.map(|name| document.iter().find(|it| it.0.text == name).map(|it| &it.1));
    let listed = listed.and_then(Node::as_table).unwrap_or_default();
    let [excludes, includes, covers, known] =
        [excludes, includes, covers, known].map(|rules| rules.map_or(&[][..], Node::items));

    let parameters = parse_parameters(listed)?;
    let scope = Scope {
        parameters: &parameters,
        noun: "parameter",
    };
    let mut reader = RuleReader::new(scope);
    let whole_file = |error: la_runtime::ModelError| Diagnostic::at(0, error.to_string());

    let (mut exclusions, mut sources) = (Vec::new(), Vec::new());
    for node in excludes {
        exclusions.extend(reader.conditions(node)?);
        sources.resize(exclusions.len(), Source::Exclude(node.offset));
    }
    let model = Model::new(parameters.clone(), exclusions).map_err(whole_file)?;
    let (mut included, mut include_offsets) = (Vec::new(), Vec::new());
    for node in includes {
        included.extend(possible(&model, reader.conditions(node)?));
        include_offsets.resize(included.len(), node.offset);
    }
    let covers = covers.iter().map(|node| parse_cover(node, scope));
    let covers: Vec<Cover> = covers.collect::<Result<_, _>>()?;
    let known_failures = known.iter().map(|node| reader.known(node));
    let known_failures = known_failures.collect::<Result<_, _>>()?;
    let model = (model.with_includes(included))
        .and_then(|model| model.with_covers(covers)?.with_known(known_failures))
        .map_err(whole_file)?;

    let values = listed.iter().flat_map(|(_, values)| values.items());
    let tables = values
        .filter(|value| value.as_table().is_some())
        .map(Node::json);
    Ok(Parsed {
        model,
        sources,
        include_offsets,
        known_offsets: known.iter().map(|node| node.offset).collect(),
        tables: tables.map(|json| (json.to_string(), json)).collect(),
        synonyms: Vec::new(),
        warnings: Vec::new(),
    })
}

fn check_key(key: &Word, node: &Node) -> Result<(), Diagnostic> {
    let message = match (key.text.as_str(), &node.content) {
        ("parameters", Content::Table(_)) => return Ok(()),
        ("parameters", _) => format!("write `[parameters]`, and under it lines such as {EXAMPLE}"),
        (kind, Content::List(_)) if KEYS.contains(&kind) => return Ok(()),
        (kind, _) if KEYS.contains(&kind) => format!("start each rule with `[[{kind}]]`"),
        (name @ ("t" | "strength"), _) => {
            format!("unknown key `{name}`; give the strength with `-t`")
        }
        (unknown, _) => format!(
            "unknown key {}; {}",
            quote(unknown),
            advice(unknown, KEYS.into_iter())
        ),
    };
    Err(Diagnostic::at(key.offset, message))
}

/// Those of an include's `conditions` that some row can meet. If none can, one stays for the error.
fn possible(model: &Model, mut conditions: Vec<Condition>) -> Vec<Condition> {
    if conditions.len() > 1 && Limits::COMMAND.check_exclusions(model).is_ok() {
        let (first, solver) = (conditions[0].clone(), Solver::new(model));
        conditions.retain(|condition| solver.meets(condition));
        conditions.extend(conditions.is_empty().then_some(first));
    }
    conditions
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

fn parse_parameters(listed: &[(Word, Node)]) -> Result<Vec<Parameter>, Diagnostic> {
    if listed.is_empty() {
        let message = format!("there are no parameters; under `[parameters]`, add one: {EXAMPLE}");
        return Err(Diagnostic::at(0, message));
    }
    let mut parameters: Vec<Parameter> = Vec::new();
    for (name, item) in listed {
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
        if !matches!(item.content, Content::List(_)) {
            let name = quote(&name.text);
            return Err(refuse(format!(
                "{name} needs a list of values, as in {EXAMPLE}"
            )));
        }
        if KEYS.contains(&&*name.text) && item.items().iter().any(|it| is_rule(it, listed)) {
            return Err(refuse(format!(
                "below `[parameters]`, TOML makes `{}` a parameter; move this line to the top of the file",
                name.text
            )));
        }
        let labels = item.labels()?.into_iter().map(|label| label.text);
        let parameter = Parameter::new(&name.text, labels);
        // Checked alone, so that a mistake has this line.
        Model::new(vec![parameter.clone()], Vec::new()).map_err(|e| refuse(e.to_string()))?;
        parameters.push(parameter);
    }
    Ok(parameters)
}

/// Whether `node` reads as a rule on the `listed` parameters.
fn is_rule(node: &Node, listed: &[(Word, Node)]) -> bool {
    let first_name = node
        .as_str()
        .and_then(|text| text.split_once(['=', '!', '<', '>']));
    let is_listed = |(name, _): (&str, &str)| listed.iter().any(|it| it.0.text == name.trim());
    node.as_table().is_some() || first_name.is_some_and(is_listed)
}

fn parse_cover(cover: &Node, scope: Scope<'_>) -> Result<Cover, Diagnostic> {
    let malformed = || Diagnostic::at(cover.offset, COVER_FORM);
    let (mut names, mut strength): (Vec<Word>, Option<Word>) = (Vec::new(), None);
    for (key, item) in cover.as_table().ok_or_else(malformed)? {
        match key.text.as_str() {
            "parameters" => names = item.labels()?,
            "t" => strength = Some(item.label()?),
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
        let column =
            (scope.column(&name.text)).map_err(|message| Diagnostic::at(name.offset, message))?;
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
