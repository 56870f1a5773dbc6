//! `exclude`, `include` and `known`, from a model file or from Cargo's JSON form of `[package.metadata]`.
//!
//! A rule is a table with a line for each parameter, or its text as a report prints it.

use anyhow::{Result, anyhow, bail};
use la_runtime::formula::Allowance;
use la_runtime::{Condition, Known, Parameter, Rule, Value};
use serde_json::Value as Json;

use super::node::{Content, Node, Word};
use super::parsed::{Diagnostic, MAX_CONDITIONS};
use super::terms::{self, Scope, Term};
use crate::files::spelling::{advice, quote};

/// The keys under which a table may hold a rule's text, unless a parameter has that name.
const TEXT_KEYS: [&str; 2] = ["when", "rule"];

const KNOWN_KEYS: [&str; 4] = ["reason", "when", "sometimes", "says"];

/// Reads the rules of one file.
pub(super) struct RuleReader<'a> {
    scope: Scope<'a>,
    levels: Vec<usize>,
    allowance: Allowance,
}

impl<'a> RuleReader<'a> {
    pub fn new(scope: Scope<'a>) -> Self {
        Self {
            scope,
            levels: scope.parameters.iter().map(Parameter::level).collect(),
            allowance: Allowance::new(MAX_CONDITIONS),
        }
    }

    /// An `exclude` or an `include`, as conditions that between them match its rows.
    pub fn conditions(&mut self, node: &Node) -> Result<Vec<Condition>, Diagnostic> {
        let rule = self.rule(node)?;
        self.expand(&rule, node.offset)
    }

    /// An empty rule would match every row, which is more likely a slip than meant.
    fn rule(&self, node: &Node) -> Result<Rule, Diagnostic> {
        let rule = terms::rule(self.terms(node)?);
        if rule == Rule::default() {
            let noun = self.scope.noun;
            let message = format!("this rule is empty; name a {noun} and its value, or remove it");
            return Err(Diagnostic::at(node.offset, message));
        }
        Ok(rule)
    }

    pub fn known(&mut self, node: &Node) -> Result<Known, Diagnostic> {
        let entries = node.as_table().unwrap_or_default();
        if let Some((key, _)) = entries.iter().find(|it| !KNOWN_KEYS.contains(&&*it.0.text)) {
            let advice = match self.scope.find_column(&key.text) {
                Some(_) => "put the conditions under `when`".to_owned(),
                None => advice(&key.text, KNOWN_KEYS.into_iter()),
            };
            let message = format!("unknown key {}; {advice}", quote(&key.text));
            return Err(Diagnostic::at(key.offset, message));
        }
        let [reason, when, sometimes, says] =
            KNOWN_KEYS.map(|name| entries.iter().find(|it| it.0.text == name).map(|it| &it.1));
        let text = |node: &Node| Some(node.as_str()?.to_owned()).filter(|it| !it.trim().is_empty());

        let reason = reason.and_then(text).ok_or_else(|| {
            let message =
                r#"this known failure has no reason; add one, as in `reason = "parser#12"`"#;
            Diagnostic::at(node.offset, message)
        })?;
        let rule = when.map_or(Ok(Rule::default()), |when| self.rule(when))?;
        let conditions = self.expand(&rule, node.offset)?;
        let mut known = Known::new(reason, rule.text(self.scope.parameters), conditions);
        match sometimes.map(|node| (node.json(), node.offset)) {
            None | Some((Json::Bool(false), _)) => {}
            Some((Json::Bool(true), _)) => known = known.sometimes(),
            Some((_, at)) => {
                return Err(Diagnostic::at(at, "`sometimes` must be `true` or `false`"));
            }
        }
        if let Some(says) = says {
            let message = "`says` must be a part of the failure's message, in quotes";
            known = known.says(text(says).ok_or_else(|| Diagnostic::at(says.offset, message))?);
        }
        Ok(known)
    }

    fn expand(&mut self, rule: &Rule, offset: usize) -> Result<Vec<Condition>, Diagnostic> {
        let message = match rule.conditions(&self.levels, &mut self.allowance) {
            Ok(conditions) if !conditions.is_empty() => return Ok(conditions),
            Ok(_) => "this rule matches no combination; correct or remove it".to_owned(),
            Err(_) => format!(
                "the rules come to more than {MAX_CONDITIONS} conditions; use fewer, or fewer values"
            ),
        };
        Err(Diagnostic::at(offset, message))
    }

    fn terms(&self, node: &Node) -> Result<Vec<Term>, Diagnostic> {
        if let Some(text) = node.as_str() {
            return (self.scope.terms(text))
                .map_err(|message| Diagnostic::at(node.offset, message));
        }
        let Some(entries) = node.as_table() else {
            let message =
                r#"a rule is a table such as `{ os = "mac" }`, or text such as "len >= 256""#;
            return Err(Diagnostic::at(node.offset, message));
        };
        let mut terms: Vec<Term> = Vec::new();
        for (key, values) in entries {
            if TEXT_KEYS.contains(&&*key.text) && self.scope.find_column(&key.text).is_none() {
                terms.extend(self.terms(values)?);
            } else {
                terms.push(self.entry(key, values)?);
            }
        }
        Ok(terms)
    }

    /// One line of a table: `os = ["linux", "mac"]`, or `len = ">= 256"`.
    fn entry(&self, name: &Word, node: &Node) -> Result<Term, Diagnostic> {
        let at_name = |message: String| Diagnostic::at(name.offset, message);
        let column = self.scope.column(&name.text).map_err(at_name)?;
        if let Some(text) = node.as_str() {
            let term = self.scope.term(column, text);
            return term.map_err(|message| Diagnostic::at(node.offset, message));
        }
        if node.items().is_empty() {
            let name = quote(&name.text);
            return Err(at_name(format!(
                "{name} lists no values, so the rule matches no row; add one"
            )));
        }
        let parameter = &self.scope.parameters[column];
        let mut values: Vec<Value> = Vec::new();
        for item in node.items() {
            let found = match item.content {
                Content::Table(_) => terms::tables_with(parameter, &item.json()),
                _ => terms::any_of(parameter, &item.label()?.text),
            };
            values.extend(found.map_err(|message| Diagnostic::at(item.offset, message))?);
        }
        Ok(Term::Values(column, values))
    }
}

/// The rules in the value of an `exclude` key, each with its number from 1.
pub fn exclusions_from_json(
    rules: &Json,
    features: &[Parameter],
) -> Result<Vec<(usize, Condition)>> {
    let rules = from_json(
        "exclude",
        "{ a = true, b = true }",
        rules,
        features,
        RuleReader::conditions,
    )?;
    let numbered =
        |(rule, number): (Vec<Condition>, usize)| rule.into_iter().map(move |it| (number, it));
    Ok(rules.into_iter().zip(1..).flat_map(numbered).collect())
}

/// The rules in the value of a `known` key.
pub fn known_from_json(rules: &Json, features: &[Parameter]) -> Result<Vec<Known>> {
    let example = r#"{ reason = "why", when = { a = true } }"#;
    from_json("known", example, rules, features, RuleReader::known)
}

fn from_json<'a, T>(
    key: &str,
    example: &str,
    rules: &Json,
    features: &'a [Parameter],
    read: impl Fn(&mut RuleReader<'a>, &Node) -> Result<T, Diagnostic>,
) -> Result<Vec<T>> {
    let Some(rules) = rules.as_array() else {
        bail!("`{key}` must be a list of rules, as in `{key} = [{example}]`");
    };
    let mut reader = RuleReader::new(Scope {
        parameters: features,
        noun: "feature",
    });
    let read = |(rule, number): (&Json, usize)| {
        read(&mut reader, &Node::of_json(rule))
            .map_err(|error| anyhow!("rule {number} of `{key}`: {}", error.message))
    };
    rules.iter().zip(1..).map(read).collect()
}
