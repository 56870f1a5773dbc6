//! Lines of a PICT model, for a report to suggest.

use la_runtime::{Condition, Limits, Model, Parameter, Value};

use super::parameters::{caseless, number};

/// The constraint that forbids `condition`.
pub fn constraint(model: &Model, condition: &Condition) -> String {
    let terms = condition.terms().iter();
    let terms = terms.map(|(column, values)| term(&model.parameters()[*column], values));
    format!("NOT ({});", terms.collect::<Vec<_>>().join(" AND "))
}

/// The sub-model whose rows have every combination of the parameters in `condition`, unless they
/// are too many. PICT has no way to ask for just one.
pub fn sub_model(model: &Model, condition: &Condition) -> Option<String> {
    let terms = condition.terms().iter();
    let names: Vec<&str> = terms
        .map(|term| model.parameters()[term.0].name())
        .collect();
    (names.len() <= Limits::COMMAND.strength)
        .then(|| format!("{{ {} }} @ {}", names.join(", "), names.len()))
}

fn term(parameter: &Parameter, values: &[Value]) -> String {
    let name = format!("[{}]", escape(parameter.name(), ']'));
    let labels = parameter.labels();
    let is_numeric = labels.iter().all(|label| number(bare(label)).is_some());
    let literal = |label: &str| {
        if is_numeric {
            bare(label).to_owned()
        } else {
            format!("\"{}\"", escape(bare(label), '"'))
        }
    };
    let chosen: Vec<&str> = values.iter().map(|&v| parameter.label(v)).collect();

    // Constraints do not see the `~`, so `0` beside `~0` needs its sign spelled out.
    let has_twin = |label: &str| {
        let is_twin = |other: &&String| caseless(bare(other)) == caseless(bare(label));
        labels.iter().filter(is_twin).count() > 1
    };
    let equality = |label: &&str| {
        let equality = format!("{name} = {}", literal(label));
        match (has_twin(label), label.starts_with('~')) {
            (false, _) => equality,
            (true, true) => format!("{equality} AND IsNegative({})", parameter.name()),
            (true, false) => format!("{equality} AND IsPositive({})", parameter.name()),
        }
    };
    if let [only] = &chosen[..] {
        equality(only)
    } else if chosen.iter().copied().any(has_twin) {
        let cases: Vec<String> = chosen.iter().map(equality).collect();
        format!("({})", cases.join(" OR "))
    } else {
        let literals: Vec<String> = chosen.into_iter().map(literal).collect();
        format!("{name} IN {{{}}}", literals.join(", "))
    }
}

fn bare(label: &str) -> &str {
    label.strip_prefix('~').unwrap_or(label)
}

fn escape(text: &str, close: char) -> String {
    (text.replace('\\', "\\\\")).replace(close, &format!("\\{close}"))
}
