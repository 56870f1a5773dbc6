//! `include`, `exclude` and `known` rules to paste, in the form that a suite's rules are written in.

use la_runtime::diagnosis::Certainty;
use la_runtime::formula::Allowance;
use la_runtime::{Comparison, Condition, Model, Relation, Rule, Value};

use super::conditions::{is_enabled, is_target};
use super::symptom::Symptom;
use super::{Subject, SuiteReport};
use crate::files::model_file::write_pict;
use crate::store::log::is_fatal;

/// The reason of a `known` rule, until its user gives a better one.
const REASON: &str = "TODO";

/// What unrelated failures say alike, so that no part of it tells one bug from another.
const STOCK_MESSAGES: [&str; 6] = [
    "assertion `left == right` failed",
    "assertion `left != right` failed",
    "assertion failed",
    "called `Option::unwrap()` on a `None` value",
    "called `Result::unwrap()` on an `Err` value",
    "Error",
];

/// A comparison that takes more conditions than this to spell out is not offered.
const MAX_PARTS: usize = 10_000;

/// The lines of one rule.
pub type Lines = Vec<String>;

/// The lines of `rules`, which the attribute wants apart by commas.
pub fn joined(suite: &SuiteReport, rules: &[Lines]) -> Vec<String> {
    let mut lines: Vec<String> = rules.concat();
    if suite.subject == Subject::Test
        && let Some((_, earlier)) = lines.split_last_mut()
    {
        earlier.iter_mut().for_each(|line| line.push(','));
    }
    lines
}

/// A rule that makes some row meet `condition`, if the model's format has one.
pub fn include(suite: &SuiteReport, condition: &Condition) -> Option<Lines> {
    match suite.subject {
        Subject::Test => Some(argument(suite, "include", &[], &condition.clone().into())),
        _ if suite.is_pict => write_pict::sub_model(&suite.model, condition).map(|line| vec![line]),
        _ => Some(table(&suite.model, "include", condition)),
    }
}

/// The rules that it takes to exclude all of `conditions`.
pub fn excludes(suite: &SuiteReport, conditions: &[Condition]) -> Vec<Lines> {
    let mut rules: Vec<Lines> = Vec::new();
    let mut rest: Vec<Condition> = conditions.to_vec();
    while let Some(first) = rest.first() {
        let rule = equality(&suite.model, first, &rest).unwrap_or_else(|| first.clone().into());
        let (first, parts) = (first.clone(), parts(&suite.model, &rule));
        rest.retain(|condition| *condition != first && !parts.contains(condition));
        rules.extend(exclude(suite, &rule));
    }
    rules
}

/// `a == b`, if `first` is one of its cases and all the others are among `conditions`.
fn equality(model: &Model, first: &Condition, conditions: &[Condition]) -> Option<Rule> {
    let &[(left, _), (right, _)] = first.terms() else {
        return None;
    };
    let comparison = Comparison::new(model.parameters(), left, Relation::Equal, right)?;
    let rule = Rule::default().and(comparison);
    let parts = parts(model, &rule);
    let is_whole = parts.contains(first) && parts.iter().all(|part| conditions.contains(part));
    (is_whole && parts.len() > 1).then_some(rule)
}

fn parts(model: &Model, rule: &Rule) -> Vec<Condition> {
    let parts = rule.conditions(model.levels(), &mut Allowance::new(MAX_PARTS));
    parts.unwrap_or_default()
}

fn exclude(suite: &SuiteReport, rule: &Rule) -> Vec<Lines> {
    let model = &suite.model;
    let one = |part: &Condition| {
        if suite.is_pict {
            vec![write_pict::constraint(model, part)]
        } else {
            table(model, "exclude", part)
        }
    };
    match suite.subject {
        Subject::Test => vec![argument(suite, "exclude", &[], rule)],
        _ => parts(model, rule).iter().map(one).collect(),
    }
}

/// The rules that keep the suite green until its failures are fixed.
pub fn until_fixed(suite: &SuiteReport) -> Vec<Lines> {
    let mut rules: Vec<Lines> = Vec::new();
    for rule in suite.unintended_symptoms().into_iter().flat_map(tolerate) {
        if !rules.contains(&rule) {
            rules.push(rule);
        }
    }
    rules
}

fn tolerate(symptom: Symptom) -> Vec<Lines> {
    let (suite, account) = (symptom.suite, symptom.account);
    // Such a failure is no one package's, so no manifest can hold its rule.
    if suite.name == crate::store::TOGETHER {
        return Vec::new();
    }
    let groups = account.groups.iter().map(|group| &group.rule);
    let is_everywhere = groups.clone().any(|rule| *rule == Rule::default());
    let ending = symptom.example().symptom.as_deref().unwrap_or_default();
    if suite.is_pict || is_fatal(ending) {
        let groups = groups.filter(|_| !is_everywhere);
        return groups.flat_map(|rule| exclude(suite, rule)).collect();
    }
    let is_sure = matches!(account.certainty, Certainty::Proved | Certainty::Confirmed);
    if account.is_exact() && is_sure && !is_everywhere {
        return groups.map(|it| known(suite, it, Claim::Always)).collect();
    }
    // Failures that have not run yet may lie outside every group, but hardly outside what is needed.
    // Where nothing is, the groups hide less, if they are known to be all or no message narrows them.
    let (needed, says) = (symptom.needed(), symptom.says());
    let claim = Claim::Sometimes(says.as_deref());
    let has_seen_all = suite.diagnosis.coverage.exhaustive || suite.subject == Subject::Table;
    let is_stock = |says: &str| STOCK_MESSAGES.iter().any(|stock| stock.contains(says));
    let is_vague = says.as_deref().is_none_or(is_stock);
    match (needed == Rule::default(), is_everywhere) {
        // Such a rule would hide unrelated failures, for good.
        (true, true) if is_vague => Vec::new(),
        (true, false) if has_seen_all || is_vague => {
            groups.map(|rule| known(suite, rule, claim)).collect()
        }
        _ => vec![known(suite, &needed, claim)],
    }
}

/// How much of what a `known` rule matches is said to fail.
#[derive(Clone, Copy)]
enum Claim<'a> {
    Always,
    /// With the text that the message must have, if any is known.
    Sometimes(Option<&'a str>),
}

fn known(suite: &SuiteReport, rule: &Rule, claim: Claim) -> Lines {
    if suite.subject == Subject::Test {
        let mut options = vec![format!("{REASON:?}")];
        if let Claim::Sometimes(says) = claim {
            options.push("sometimes".to_owned());
            options.extend(says.map(|text| format!("says({text:?})")));
        }
        return argument(suite, "known", &options, rule);
    }
    let (header, when) = match suite.subject {
        Subject::Features => ("package.metadata.locate.known", features(suite, rule)),
        _ => ("known", quoted(&rule.text(suite.model.parameters()))),
    };
    let mut lines = vec![format!("[[{header}]]"), format!("reason = {REASON:?}")];
    if *rule != Rule::default() {
        lines.push(format!("when = {when}"));
    }
    if let Claim::Sometimes(says) = claim {
        lines.push("sometimes = true".to_owned());
        lines.extend(says.map(|text| format!("says = {}", quoted(text))));
    }
    lines
}

/// An argument of the attribute.
fn argument(suite: &SuiteReport, name: &str, options: &[String], rule: &Rule) -> Lines {
    let parts = [options, &rule.terms(suite.model.parameters())].concat();
    vec![format!("{name}({})", parts.join(", "))]
}

/// A table of a model file.
fn table(model: &Model, name: &str, condition: &Condition) -> Lines {
    let term = |(column, values): &(usize, Vec<Value>)| {
        let parameter = &model.parameters()[*column];
        let labels: Vec<String> = values.iter().map(|&v| quoted(parameter.label(v))).collect();
        match &labels[..] {
            [only] => format!("{} = {only}", key(parameter.name())),
            _ => format!("{} = [{}]", key(parameter.name()), labels.join(", ")),
        }
    };
    let terms = condition.terms().iter().map(term);
    [format!("[[{name}]]")].into_iter().chain(terms).collect()
}

/// An inline table of features. A parameter may stand for several.
fn features(suite: &SuiteReport, rule: &Rule) -> String {
    let mut terms: Vec<String> = Vec::new();
    for (column, values) in rule.values().terms() {
        let parameter = &suite.model.parameters()[*column];
        if is_target(parameter) {
            let labels: Vec<String> = values
                .iter()
                .map(|&it| quoted(parameter.label(it)))
                .collect();
            terms.push(format!(
                "{} = [{}]",
                key(parameter.name()),
                labels.join(", ")
            ));
            continue;
        }
        let is_on = is_enabled(parameter, values[0]);
        let names = parameter.name().split(',');
        terms.extend(names.map(|name| format!("{} = {is_on}", key(name))));
    }
    format!("{{ {} }}", terms.join(", "))
}

fn key(name: &str) -> String {
    let is_bare = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    if !name.is_empty() && name.chars().all(is_bare) {
        name.to_owned()
    } else {
        quoted(name)
    }
}

/// A JSON string is a TOML string too, and always takes one line.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
