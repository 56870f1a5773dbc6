//! Conditions as people read them, such as `tail ≠ Whole, buffer = Tiny`.

use la_runtime::{Condition, Interaction, Model, Parameter, Value};

use super::prose::{Prose, prose};
use super::{Subject, SuiteReport, text};

/// These two only stop runaway text. A condition is the answer, so no real one should be cut.
const LABEL_COLUMNS: usize = 200;
const CONDITION_COLUMNS: usize = 8000;
/// The most values that are named for one parameter. JSON has them all.
const LISTED_VALUES: usize = 10;
/// Fewer consecutive numbers than this are clearer one by one than as a range.
const SHORTEST_RANGE: usize = 4;

/// Several conditions, with what they share taken out. A combination meets one of them exactly if
/// it meets `shared` and one of `cases`.
#[derive(Debug)]
pub struct Factored {
    pub shared: Condition,
    /// What is left of each condition, in order.
    pub cases: Vec<Condition>,
}

impl Factored {
    pub fn new(model: &Model, conditions: &[&Condition]) -> Self {
        let shared_term = |column: usize| {
            let mut values: Vec<Value> = Vec::new();
            for condition in conditions {
                values.extend(condition.values(column)?);
            }
            values.sort_unstable();
            values.dedup();
            (1..model.levels()[column])
                .contains(&values.len())
                .then_some((column, values))
        };
        let shared = Condition::new((0..model.levels().len()).filter_map(shared_term));
        let rest = |condition: &&Condition| {
            let terms = condition.terms().iter();
            Condition::new(terms.filter(|term| !shared.terms().contains(term)).cloned())
        };
        Self {
            cases: conditions.iter().map(rest).collect(),
            shared,
        }
    }
}

pub fn describe(suite: &SuiteReport, condition: &Condition) -> Prose {
    let parameters = suite.model.parameters();
    if condition.terms().is_empty() {
        return prose!("any values");
    }
    if suite.subject == Subject::Features {
        return describe_features(parameters, condition);
    }
    let term = |(column, values): &(usize, Vec<Value>)| {
        let parameter = &parameters[*column];
        let name = text::line(parameter.name(), LABEL_COLUMNS);
        format!("{name} {}", comparison(parameter, values))
    };
    let terms: Vec<String> = condition.terms().iter().map(term).collect();
    Prose::long_code(&terms.join(", "), CONDITION_COLUMNS)
}

pub fn describe_interaction(suite: &SuiteReport, interaction: &Interaction) -> Prose {
    describe(suite, &Condition::from(interaction))
}

pub fn describe_row(suite: &SuiteReport, row: &[Value]) -> Prose {
    describe_interaction(suite, &Interaction::new(row.iter().copied().enumerate()))
}

/// The values of `parameter` that are not among `values`.
pub fn other_values(parameter: &Parameter, values: &[Value]) -> Vec<Value> {
    let all = (0..=Value::MAX).take(parameter.level());
    all.filter(|value| !values.contains(value)).collect()
}

/// `= A | B`, or `≠ C` where that is plainly shorter.
pub fn comparison(parameter: &Parameter, values: &[Value]) -> String {
    let others = other_values(parameter, values);
    let (equal, unequal) = (labels(parameter, values), labels(parameter, &others));
    let is_shorter = match others.len() {
        0 => false,
        1 => equal.len() > 1,
        // `≠ A | B` takes a moment to read, so it has to save more.
        _ => equal.len() > 2 * unequal.len(),
    };
    let (operator, mut labels) = if is_shorter {
        ('≠', unequal)
    } else {
        ('=', equal)
    };
    if labels.len() > LISTED_VALUES {
        let rest = labels.split_off(LISTED_VALUES - 1);
        labels.push(format!("… {} more", rest.len()));
    }
    format!("{operator} {}", labels.join(" | "))
}

/// The label of each value, with runs of consecutive numbers as ranges.
fn labels(parameter: &Parameter, values: &[Value]) -> Vec<String> {
    let number = |value: Value| parameter.label(value).parse::<i64>().ok().map(i128::from);
    let is_next = |&a: &Value, &b: &Value| number(a).is_some_and(|a| Some(a + 1) == number(b));
    let shown = |&value: &Value| text::line(&label(parameter, value), LABEL_COLUMNS);
    let mut labels: Vec<String> = Vec::new();
    for run in values.chunk_by(is_next) {
        match run {
            [first, .., last] if run.len() >= SHORTEST_RANGE => {
                labels.push(format!("{}..={}", shown(first), shown(last)));
            }
            _ => labels.extend(run.iter().map(shown)),
        }
    }
    labels
}

/// A label as `exclude` takes it, so that `|` only ever separates values.
pub fn label(parameter: &Parameter, value: Value) -> String {
    match parameter.label(value) {
        label if label.trim().is_empty() => format!("\"{label}\""),
        label if label.contains('|') && !label.starts_with(['"', '\'']) => format!("({label})"),
        label => label.to_owned(),
    }
}

/// Whether `value` turns the feature on.
pub fn is_enabled(feature: &Parameter, value: Value) -> bool {
    feature.label(value) == "true"
}

fn describe_features(features: &[Parameter], condition: &Condition) -> Prose {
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
