//! Rules as people read them: as `exclude` takes them, or for features in Cargo's terms.

use la_runtime::{Condition, Interaction, Parameter, Rule, Value, syntax};

use super::prose::{Prose, prose};
use super::{Subject, SuiteReport};

pub fn describe(suite: &SuiteReport, rule: &Rule) -> Prose {
    let parameters = suite.model.parameters();
    if *rule == Rule::default() {
        return prose!("any {}s", suite.vocabulary().value);
    }
    if suite.subject == Subject::Features {
        return describe_features(parameters, rule.values());
    }
    let mut pieces: Vec<String> = Vec::new();
    for term in rule.terms(parameters) {
        let values = syntax::split(&term, '|').unwrap_or_else(|| vec![&term]);
        let (last, others) = values.split_last().expect("a term has a value");
        pieces.extend(others.iter().map(|value| format!("{value} |")));
        pieces.push(format!("{last},"));
    }
    pieces.last_mut().and_then(String::pop);
    Prose::pieces(pieces)
}

pub fn describe_condition(suite: &SuiteReport, condition: &Condition) -> Prose {
    describe(suite, &Rule::from(condition.clone()))
}

pub fn describe_interaction(suite: &SuiteReport, interaction: &Interaction) -> Prose {
    describe_condition(suite, &Condition::from(interaction))
}

/// Every value of `row`. Of features, only those that are on.
pub fn describe_row(suite: &SuiteReport, row: &[Value]) -> Prose {
    let parameters = suite.model.parameters();
    let cells = row.iter().copied().enumerate();
    if suite.subject != Subject::Features {
        return describe_interaction(suite, &Interaction::new(cells));
    }
    let on = cells
        .clone()
        .filter(|&(column, value)| is_enabled(&parameters[column], value));
    let mut names: Vec<String> = on
        .map(|(column, _)| parameters[column].name().to_owned())
        .collect();
    if names.is_empty() {
        names.push("no features".to_owned());
    }
    let target = cells.filter(|&(column, _)| is_target(&parameters[column]));
    names.extend(target.map(|(column, value)| format!("for {}", parameters[column].label(value))));
    Prose::comma_separated(names)
}

/// Changes of one value each, any one of which will do.
pub fn describe_changes(suite: &SuiteReport, changes: &[(usize, Value)]) -> Prose {
    let parameters = suite.model.parameters();
    let change = |&(column, value): &(usize, Value)| match suite.subject {
        Subject::Features if !is_target(&parameters[column]) => {
            let is_on = is_enabled(&parameters[column], value);
            let state = if is_on { "on" } else { "off" };
            format!("{} {state}", parameters[column].name())
        }
        _ => Rule::from(Condition::new([(column, vec![value])])).text(parameters),
    };
    let or = |(place, change)| match place {
        0 => change,
        _ => format!("or {change}"),
    };
    Prose::comma_separated(changes.iter().map(change).enumerate().map(or))
}

/// Whether `value` turns the feature on.
pub fn is_enabled(feature: &Parameter, value: Value) -> bool {
    feature.label(value) == "true"
}

/// Whether this parameter of a package's builds is the `--target`, rather than a feature.
pub fn is_target(parameter: &Parameter) -> bool {
    parameter.label(0) != "false"
}

fn describe_features(features: &[Parameter], condition: &Condition) -> Prose {
    let terms = condition.terms().iter().cloned();
    let (target, others): (Vec<_>, Vec<_>) = terms.partition(|term| is_target(&features[term.0]));
    if let Some((column, values)) = target.first() {
        let labels = values
            .iter()
            .map(|&value| Prose::code(features[*column].label(value)));
        let targets = Prose::list(labels.collect::<Vec<_>>(), "or");
        if others.is_empty() {
            return prose!("a build for {targets}");
        }
        return prose!(
            "{} for {targets}",
            describe_features(features, &Condition::new(others))
        );
    }
    let names = |enabled: bool| -> Vec<Prose> {
        let terms = condition.terms().iter();
        terms
            .filter(|(column, values)| is_enabled(&features[*column], values[0]) == enabled)
            .map(|(column, _)| Prose::code(features[*column].name()))
            .collect()
    };
    let (on, off) = (names(true), names(false));
    let counts = (on.len(), off.len());
    let (on, off) = (Prose::list(on, "and"), Prose::list(off, "or"));
    match counts {
        (1, 0) => prose!("the feature {on}"),
        (_, 0) => on,
        (0, _) => prose!("a build without {off}"),
        _ => prose!("{on} without {off}"),
    }
}
