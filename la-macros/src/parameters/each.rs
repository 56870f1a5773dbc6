//! `#[each(…)]`: a value for each element of a constant array, a slice or a range.

use std::num::NonZeroUsize;

use la_resolve::{Constant, Resolver, Stop};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Attribute, Error, Expr, LitChar, LitInt, RangeLimits, Result, parse2};

use super::{Column, Input, Parameters, Sequence, Source, values};
use crate::cfg::Configuration;
use crate::label;
use crate::parse::{AttributeExt, ParameterExt, elements, entries, identifiers};

pub(super) fn source(
    input: &Input,
    attribute: &Attribute,
    resolver: Option<&mut Resolver<'_>>,
    configuration: &mut Configuration<'_>,
    parameters: &mut Parameters,
) -> Result<Source> {
    let arguments = attribute.arguments();
    let [expression] = &entries::<Expr>(arguments.clone())[..] else {
        let list = if arguments.is_empty() {
            "…".to_owned()
        } else {
            label::of(&arguments)
        };
        let message = format!(
            "`#[each]` takes one constant or range, as in `#[each(Mode::ALL)]` or `#[each(1..=4)]`; to list the values here, write `#[values({list})]`"
        );
        return Err(Error::new_spanned(attribute, message));
    };
    let expression = parse2(expression.clone())?;
    let expression = without_iterator(&expression);
    if let Some(list) = written_out(expression) {
        return values::source(input, attribute, list, configuration, parameters);
    }
    let (stepped, step) = without_step(expression).unwrap_or((expression, 1));
    let stepped = stepped.to_token_stream();
    let each = Each { input, expression };
    let (labels, sequence) = if let Some(labels) = each.characters()? {
        (labels, Sequence::LiteralRange)
    } else {
        match resolver.map(|resolver| resolver.constant(&stepped.to_string())) {
            Some(Ok(constant)) => each.elements(constant, stepped, step)?,
            Some(Err(Stop::Unreadable(cause))) => return Err(each.unreadable(&cause.to_string())),
            Some(Err(Stop::Needs(predicates))) => {
                configuration.ask(predicates);
                return Ok(Source::Unread(None));
            }
            None => return Ok(Source::Unread(Some(expression.to_token_stream()))),
        }
    };
    if labels.is_empty() {
        let message = format!("`{}` is empty, so no row can run", label::of(expression));
        return Err(Error::new_spanned(expression, message));
    }
    let column = parameters.add(Column {
        name: input.name.clone(),
        labels,
        ty: input.parameter.ty.to_token_stream(),
        // The elements of `Mode::ALL` are often written as `Self::Fast`.
        enums: vec!["Self".to_owned()],
        ..Column::default()
    });
    Ok(Source::Each {
        column,
        expression: expression.to_token_stream(),
        sequence,
    })
}

/// `SIZES` for `SIZES.iter().copied()`, as a `for` loop has it. These calls change no element.
fn without_iterator(expression: &Expr) -> &Expr {
    const METHODS: [&str; 5] = ["iter", "into_iter", "copied", "cloned", "rev"];
    match bare(expression) {
        Expr::MethodCall(call) if METHODS.iter().any(|name| call.method == name) => {
            without_iterator(&call.receiver)
        }
        other => other,
    }
}

/// `0..64` and 8, for `(0..64).step_by(8)`.
fn without_step(expression: &Expr) -> Option<(&Expr, usize)> {
    let Expr::MethodCall(call) = expression else {
        return None;
    };
    let step: LitInt = parse2(call.args.to_token_stream()).ok()?;
    let step: NonZeroUsize = step.base10_parse().ok()?;
    (call.method == "step_by").then(|| (bare(&call.receiver), step.get()))
}

/// `expression` without parentheses, or the invisible group that `macro_rules!` puts round it.
fn bare(expression: &Expr) -> &Expr {
    match expression {
        Expr::Paren(outer) => bare(&outer.expr),
        Expr::Group(outer) => bare(&outer.expr),
        other => other,
    }
}

/// The list in `[a, b]`, `&[a, b]` or `vec![a, b]`.
fn written_out(expression: &Expr) -> Option<TokenStream> {
    match expression {
        Expr::Macro(call) if call.mac.path.is_ident("vec") => Some(call.mac.tokens.clone()),
        Expr::Reference(reference) => elements(&reference.expr.to_token_stream()),
        other => elements(&other.to_token_stream()),
    }
}

struct Each<'a> {
    input: &'a Input,
    expression: &'a Expr,
}

impl Each<'_> {
    /// The label of every `step`th element of `constant`, which is written as `stepped`, and what the
    /// compiler is to check.
    fn elements(
        &self,
        constant: Constant,
        stepped: TokenStream,
        step: usize,
    ) -> Result<(Vec<String>, Sequence)> {
        match constant {
            Constant::Elements { .. } if without_step(self.expression).is_some() => {
                Err(self.unreadable("`step_by` works only on a range of integers"))
            }
            Constant::Elements { texts, is_owned } => {
                let length = texts.len();
                self.check_count(length as u128)?;
                let labels: Vec<String> = texts.iter().map(|text| label::printable(text)).collect();
                self.check_distinct(&labels)?;
                let sequence = if is_owned {
                    Sequence::Array { length }
                } else {
                    Sequence::Slice { length }
                };
                Ok((labels, sequence))
            }
            Constant::Range { start, end } => {
                self.check_count(end.max(start).abs_diff(start).div_ceil(step as u128))?;
                let labels = (start..end)
                    .step_by(step)
                    .map(|it| it.to_string())
                    .collect();
                let sequence = if identifiers(&stepped).is_empty() {
                    Sequence::LiteralRange
                } else {
                    Sequence::Range {
                        range: stepped,
                        start,
                        end,
                    }
                };
                Ok((labels, sequence))
            }
            Constant::Integer(_) => {
                let number = label::of(self.expression);
                let message = format!(
                    "`{number}` is a single number; for each below it, write `#[each(0..{number})]`"
                );
                Err(Error::new_spanned(self.expression, message))
            }
        }
    }

    /// The labels of a range such as `'a'..='e'`, if it is one.
    fn characters(&self) -> Result<Option<Vec<String>>> {
        let Expr::Range(range) = self.expression else {
            return Ok(None);
        };
        let ends = [&range.start, &range.end].map(|end| parse2::<LitChar>(end.to_token_stream()));
        let [Ok(first), Ok(last)] = ends else {
            return Ok(None);
        };
        let mut characters: Vec<char> = (first.value()..=last.value()).collect();
        if matches!(range.limits, RangeLimits::HalfOpen(_)) {
            characters.pop();
        }
        self.check_count(characters.len() as u128)?;
        Ok(Some(
            characters.iter().map(|it| format!("{it:?}")).collect(),
        ))
    }

    fn check_count(&self, count: u128) -> Result<()> {
        values::check_count(&self.input.name, count, self.expression)
    }

    fn check_distinct(&self, labels: &[String]) -> Result<()> {
        let elements: Vec<TokenStream> = labels
            .iter()
            .map(|it| it.parse().unwrap_or_default())
            .collect();
        let Some(repeat) = values::first_repeat(&elements) else {
            return Ok(());
        };
        let message = format!(
            "`{}` has the element `{}` twice; remove one, or list the values with `#[values(…)]`",
            label::of(self.expression),
            labels[repeat]
        );
        Err(Error::new_spanned(self.expression, message))
    }

    fn unreadable(&self, cause: &str) -> Error {
        let (name, declaration) = (&self.input.name, self.input.parameter.text());
        let message = format!(
            "cannot tell the values of `{name}`: {cause}\n\
             `#[each]` takes a range, or a constant whose elements are written out\n\
             for every variant of an enum, remove it; otherwise write `#[values(…, …)] {declaration}`"
        );
        Error::new_spanned(self.expression, message)
    }
}
