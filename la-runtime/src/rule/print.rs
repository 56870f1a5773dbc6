//! The one printer of rules. It chooses the form that names the fewest values.

use super::{Comparison, Rule, syntax};
use crate::{Parameter, Value};

/// Two neighbours are clearer one by one than as a range.
const SHORTEST_RANGE: usize = 3;

impl Rule {
    /// The rule as `exclude(…)` takes it.
    pub fn text(&self, parameters: &[Parameter]) -> String {
        self.terms(parameters).join(", ")
    }

    /// The parts of [`Self::text`], in the order of the parameters. A line may break between them.
    pub fn terms(&self, parameters: &[Parameter]) -> Vec<String> {
        let of_one =
            |(column, values): &(usize, Vec<Value>)| (*column, term(parameters, *column, values));
        let of_two = |comparison: &Comparison| {
            let columns = comparison.columns();
            let [left, right] = columns.map(|column| syntax::name(parameters[column].name()));
            let sign = comparison.relation().sign();
            (columns[0].min(columns[1]), format!("{left} {sign} {right}"))
        };
        let mut terms: Vec<(usize, String)> = self.values.terms().iter().map(of_one).collect();
        terms.extend(self.comparisons.iter().map(of_two));
        terms.sort_by_key(|(column, _)| *column);
        terms.into_iter().map(|(_, text)| text).collect()
    }
}

/// One way to say which values a parameter has.
struct Form {
    sign: &'static str,
    /// Labels and ranges, any one of which will do.
    choices: Vec<String>,
    labels_named: usize,
}

fn term(parameters: &[Parameter], column: usize, values: &[Value]) -> String {
    let parameter = &parameters[column];
    let is_chosen = |value: &Value| values.binary_search(value).is_ok();
    let all: Vec<Value> = (0..=Value::MAX).take(parameter.level()).collect();
    let label = |value: &Value| syntax::label(parameter.label(*value));

    // Values in ascending order, in runs that are all chosen or all not. Others each stand alone.
    let ascending = ascending(parameter, &all);
    let runs: Vec<&[Value]> = match &ascending {
        Some(ascending) => ascending
            .chunk_by(|a, b| is_chosen(a) == is_chosen(b))
            .collect(),
        None => all.chunks(1).collect(),
    };
    let (chosen, others): (Vec<&[Value]>, Vec<&[Value]>) =
        runs.iter().partition(|run| is_chosen(&run[0]));

    let listing = |sign: &'static str, runs: &[&[Value]]| {
        let mut form = Form {
            sign,
            choices: Vec::new(),
            labels_named: 0,
        };
        for run in runs {
            match run {
                [first, .., last] if run.len() >= SHORTEST_RANGE => {
                    form.choices
                        .push(format!("{}..={}", label(first), label(last)));
                }
                _ => form.choices.extend(run.iter().map(label)),
            }
            form.labels_named += run.len().min(2);
        }
        form
    };
    let bound = |sign: &'static str, value: &Value| listing(sign, &[&[*value]]);

    // Of forms that are equally short, the first is taken.
    let mut forms = vec![listing("=", &chosen)];
    match (&ascending, &runs[..]) {
        (Some(_), [[.., last], _]) if is_chosen(last) => forms.push(bound("<=", last)),
        (Some(_), [_, [first, ..]]) => forms.push(bound(">=", first)),
        _ => {}
    }
    if !others.is_empty() {
        forms.push(listing("!=", &others));
    }
    // After any sign but `=`, a parameter's name would be read as that parameter.
    let is_parameter = |word: &String| parameters.iter().any(|it| it.name() == word);
    forms.retain(|form| form.sign == "=" || !form.choices.iter().any(is_parameter));
    let shortest = forms.iter().min_by_key(|form| form.labels_named);
    let Form { sign, choices, .. } = shortest.expect("`=` is always a form");
    format!(
        "{} {sign} {}",
        syntax::name(parameter.name()),
        choices.join(" | ")
    )
}

/// `values` by their numbers, if each has a number of its own.
fn ascending(parameter: &Parameter, values: &[Value]) -> Option<Vec<Value>> {
    let numbers = parameter.numbers()?;
    let number = |value: &Value| numbers[usize::from(*value)];
    let mut values = values.to_vec();
    values.sort_by_key(number);
    values
        .is_sorted_by(|a, b| number(a) < number(b))
        .then_some(values)
}
