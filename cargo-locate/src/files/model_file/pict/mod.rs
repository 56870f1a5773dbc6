//! The model format of Microsoft's PICT: parameters, then sub-models, then constraints.
//!
//! [`parameters`] reads the lines that define parameters, [`constraints`] parses each constraint
//! into a [`Formula`], which is expanded into exclusions.

mod compare;
mod constraints;
mod parameters;
#[cfg(test)]
mod tests;
mod tokens;
pub mod write;

use la_runtime::formula::{Allowance, Formula, Split, TooLarge};
use la_runtime::{Condition, Cover, Limits, Model};

use self::parameters::Parameters;
use super::parsed::{Diagnostic, MAX_CONDITIONS, Parsed, Source};
use crate::files::spelling::quote;

const TOO_MANY_NEGATIVES: &str = "too many parameters have negative values (each two of them count \
    towards the limit of 20,000 forbidden combinations); use fewer";

/// A piece of the file, and the byte at which it starts.
#[derive(Clone, Copy, Debug)]
struct Span<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Span<'a> {
    fn trim(self) -> Self {
        let start = self.text.len() - self.text.trim_start().len();
        Self {
            text: self.text.trim(),
            offset: self.offset + start,
        }
    }

    /// The trimmed text on either side of the first `separator`.
    fn split_once(self, separator: char) -> Option<(Self, Self)> {
        let (text, after) = self.text.split_once(separator)?;
        let after = Self {
            text: after,
            offset: self.offset + self.text.len() - after.len(),
        };
        Some((Self { text, ..self }.trim(), after.trim()))
    }

    /// The trimmed pieces between each `separator` and the next.
    fn split(self, separator: char) -> impl Iterator<Item = Span<'a>> + Clone {
        let mut offset = self.offset;
        self.text.split(separator).map(move |text| {
            let piece = Self { text, offset };
            offset += text.len() + separator.len_utf8();
            piece.trim()
        })
    }

    fn diagnostic(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.offset, message)
    }
}

pub(super) fn parse(text: &str) -> Result<Parsed, Diagnostic> {
    let lines = Span { text, offset: 0 }.split('\n');
    let lines = lines.filter(|line| !line.text.is_empty() && !line.text.starts_with('#'));
    let first_constraint = (lines.clone()).find(|line| constraints::starts_one(line.text));
    let start = first_constraint.map_or(text.len(), |line| line.offset);
    let (sub_models, definitions): (Vec<Span>, Vec<Span>) = lines
        .take_while(|line| line.offset < start)
        .partition(|line| line.text.starts_with('{'));

    let mut warnings: Vec<Diagnostic> = Vec::new();
    let parameters = Parameters::parse(&definitions, &mut warnings)?;
    let covers = parse_sub_models(&sub_models, &parameters, &mut warnings)?;

    let mut allowance = Allowance::new(MAX_CONDITIONS);
    let mut rules: Vec<(Condition, Source)> = Vec::new();
    let mut offset = start;
    while let Some(constraint) =
        constraints::parse(text, offset, &parameters, &mut allowance, &mut warnings)?
    {
        let Span { text: words, .. } = constraint.span;
        offset = constraint.span.offset + words.len();
        let mut excluded = (constraint.formula.negated(parameters.levels()))
            .expand(parameters.levels(), Split::Values, &mut allowance)
            .map_err(|TooLarge| constraint.span.diagnostic(constraints::TOO_LARGE))?;
        excluded.sort();
        if excluded.iter().any(|rule| rule.terms().is_empty()) {
            let message = "no row can meet this constraint; correct or remove it";
            return Err(constraint.span.diagnostic(message));
        }
        let source = Source::Constraint(constraint.span.offset..offset);
        rules.extend(excluded.into_iter().map(|rule| (rule, source.clone())));
    }
    rules.extend(one_negative_at_most(&parameters, &mut allowance)?);

    let (exclusions, sources): (Vec<Condition>, Vec<Source>) = rules.into_iter().unzip();
    let model = Model::new(parameters.for_model(), exclusions)
        .and_then(|model| model.with_covers(covers))
        .map_err(|error| Diagnostic::at(0, error.to_string()))?;
    Ok(Parsed {
        model,
        sources,
        include_offsets: Vec::new(),
        known_offsets: Vec::new(),
        tables: Default::default(),
        synonyms: parameters.synonyms(),
        warnings,
    })
}

/// Reads lines such as `{ OS, Browser } @ 2`.
fn parse_sub_models(
    lines: &[Span],
    parameters: &Parameters,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Cover>, Diagnostic> {
    const FORM: &str = "write a sub-model on one line, as in `{ OS, Browser } @ 2`";
    let mut covers: Vec<Cover> = Vec::new();
    // The first one that adds nothing to pairs, which are the default.
    let mut first_weak: Option<&Span> = None;
    for line in lines {
        let (names, rest) = (line.split_once('{'))
            .and_then(|(_, inside)| inside.split_once('}'))
            .filter(|(names, _)| !names.text.is_empty())
            .ok_or_else(|| line.diagnostic(FORM))?;
        let columns = names.split(',').map(|name| parameters.column(name));
        let mut columns: Vec<usize> = columns.collect::<Result<_, _>>()?;
        columns.sort_unstable();
        columns.dedup();

        let rest = rest.split_once('#').map_or(rest, |(before, _)| before);
        let order = match rest.split_once('@') {
            // Its order is then `t`, which the whole model has anyway.
            None if rest.text.is_empty() => {
                first_weak.get_or_insert(line);
                continue;
            }
            Some((before, order)) if before.text.is_empty() => order,
            _ => return Err(rest.diagnostic(FORM)),
        };
        let most = columns.len().min(Limits::COMMAND.strength);
        match order.text.parse::<usize>() {
            Ok(strength) if (1..=most).contains(&strength) => {
                first_weak = first_weak.or((strength <= 2).then_some(line));
                covers.push(Cover::new(strength, columns));
            }
            _ => {
                let order_text = quote(order.text);
                return Err(order.diagnostic(format!(
                    "{order_text} cannot be the order of this sub-model; use 1 to {most}"
                )));
            }
        }
    }
    warnings.extend(first_weak.map(|line| {
        line.diagnostic(
            "a sub-model has no effect unless its order is above `t`: it can ask for more \
             combinations of its parameters, but not for fewer",
        )
    }));
    Ok(covers)
}

/// An exclusion for each two parameters that have negative values, as one would hide the other.
fn one_negative_at_most(
    parameters: &Parameters,
    allowance: &mut Allowance,
) -> Result<Vec<(Condition, Source)>, Diagnostic> {
    let negatives = parameters.iter().enumerate().filter_map(|(column, p)| {
        let values = p.select(|value| value.is_negative);
        (!values.is_empty()).then_some((column, values, p.offset))
    });
    let negatives: Vec<_> = negatives.collect();
    let mut rules: Vec<(Condition, Source)> = Vec::new();
    for (place, (column, values, offset)) in negatives.iter().enumerate() {
        for (earlier, earlier_values, _) in &negatives[..place] {
            let both = [(*earlier, earlier_values), (*column, values)]
                .map(|(column, values)| Formula::term(column, values.clone(), parameters.levels()));
            let excluded = Formula::all(both)
                .expand(parameters.levels(), Split::Values, allowance)
                .map_err(|TooLarge| Diagnostic::at(*offset, TOO_MANY_NEGATIVES))?;
            if excluded.iter().any(|rule| rule.terms().is_empty()) {
                let message = "this parameter and an earlier one have only `~` values, and a row \
                               has one at most; give one of them a value without `~`";
                return Err(Diagnostic::at(*offset, message));
            }
            let source = Source::Negatives(*offset);
            rules.extend(excluded.into_iter().map(|rule| (rule, source.clone())));
        }
    }
    Ok(rules)
}
