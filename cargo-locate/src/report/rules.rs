//! `include` and `exclude` rules for users to paste, in the attribute's syntax or a model file's.

use la_runtime::{Condition, Model, Parameter, Value};

use super::conditions::{label, other_values};
use super::{Subject, SuiteReport};
use crate::files::model_file::write_pict;

/// The lines of a rule that makes some row meet `condition`, if the model's format has one.
pub fn include(suite: &SuiteReport, condition: &Condition) -> Option<Vec<String>> {
    match suite.is_pict {
        true => write_pict::sub_model(&suite.model, condition).map(|line| vec![line]),
        false => Some(rule(suite, "include", condition)),
    }
}

/// The lines of each rule that it takes to exclude all of `conditions`.
pub fn excludes(suite: &SuiteReport, conditions: &[Condition]) -> Vec<Vec<String>> {
    let mut rules: Vec<Vec<String>> = Vec::new();
    let mut rest: Vec<Condition> = conditions.to_vec();
    while let Some(first) = rest.first().cloned() {
        let equality = Equality::among(&suite.model, &first, &rest);
        match equality.filter(|_| suite.subject == Subject::Test) {
            Some(Equality { names, parts }) => {
                rules.push(vec![format!("exclude({} == {})", names[0], names[1])]);
                rest.retain(|condition| !parts.contains(condition));
            }
            None if suite.is_pict => {
                rules.push(vec![write_pict::constraint(&suite.model, &rest.remove(0))])
            }
            None => rules.push(rule(suite, "exclude", &rest.remove(0))),
        }
    }
    rules
}

/// Conditions that together say no more than that two parameters have the same label.
struct Equality<'a> {
    names: [&'a str; 2],
    parts: Vec<Condition>,
}

impl<'a> Equality<'a> {
    /// The equality that `first` is a part of, if all its other parts are among `conditions`.
    fn among(model: &'a Model, first: &Condition, conditions: &[Condition]) -> Option<Self> {
        let &[(left, _), (right, _)] = first.terms() else {
            return None;
        };
        let [one, other] = [left, right].map(|column| &model.parameters()[column]);
        let part = |label: &String| {
            let values = (one.value(label)?, other.value(label)?);
            Some(Condition::new([
                (left, vec![values.0]),
                (right, vec![values.1]),
            ]))
        };
        let parts: Vec<Condition> = one.labels().iter().filter_map(part).collect();
        let is_whole = parts.contains(first) && parts.iter().all(|part| conditions.contains(part));
        (is_whole && parts.len() > 1).then(|| Self {
            names: [one.name(), other.name()],
            parts,
        })
    }
}

fn rule(suite: &SuiteReport, kind: &str, condition: &Condition) -> Vec<String> {
    let terms = condition.terms().iter();
    let terms = terms.map(|(column, values)| (&suite.model.parameters()[*column], &values[..]));
    if suite.subject == Subject::Test {
        let terms: Vec<String> = terms.map(attribute_term).collect();
        vec![format!("{kind}({})", terms.join(", "))]
    } else {
        let header = format!("[[{kind}]]");
        [header].into_iter().chain(terms.map(toml_term)).collect()
    }
}

fn attribute_term((parameter, values): (&Parameter, &[Value])) -> String {
    let name = parameter.name();
    match other_values(parameter, values)[..] {
        [other] if values.len() > 1 => format!("{name} != {}", label(parameter, other)),
        _ => {
            let labels: Vec<String> = values.iter().map(|&v| label(parameter, v)).collect();
            format!("{name} = {}", labels.join(" | "))
        }
    }
}

fn toml_term((parameter, values): (&Parameter, &[Value])) -> String {
    // A JSON string is a TOML string too, and always takes one line.
    let quoted = |text: &str| serde_json::Value::from(text).to_string();
    let is_bare = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    let key = match parameter.name() {
        name if !name.is_empty() && name.chars().all(is_bare) => name.to_owned(),
        name => quoted(name),
    };
    let labels: Vec<String> = values.iter().map(|&v| quoted(parameter.label(v))).collect();
    match &labels[..] {
        [only] => format!("{key} = {only}"),
        _ => format!("{key} = [{}]", labels.join(", ")),
    }
}
