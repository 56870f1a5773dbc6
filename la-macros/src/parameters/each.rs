//! `#[each(…)]`: a value for each element of a constant array, a slice or a range.

use std::num::NonZeroUsize;

use la_resolve::lean::IntoVec;
use la_resolve::{Constant, Resolver, Stop};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::{Column, Input, Parameters, Sequence, Source, values};
use crate::cfg::Configuration;
use crate::error::{Error, Result};
use crate::label;
use crate::parse::tokens::{after, group, is_punct, is_word, split_at, stream, visible};
use crate::parse::{Attribute, Entries, entries};

pub(super) fn source(
    input: &Input,
    attribute: &Attribute,
    resolver: Option<&mut Resolver<'_>>,
    configuration: &mut Configuration<'_>,
    parameters: &mut Parameters,
) -> Result<Source> {
    let arguments = attribute.arguments().unwrap_or_default();
    let [expression] = &entries(arguments.clone(), Entries::Expressions)[..] else {
        let list = if arguments.is_empty() {
            "…".to_owned()
        } else {
            label::of(&arguments)
        };
        let message = format!(
            "`#[each]` takes one constant or range, as in `#[each(Mode::ALL)]` or `#[each(1..=4)]`; to list the values here, write `#[values({list})]`"
        );
        return Err(Error::spanning(attribute, message));
    };
    let expression = &without_iterator(expression);
    let tokens = visible(expression.clone());
    let array = match &tokens[..] {
        [name, bang, array @ ..] if is_word(name, "vec") && is_punct(bang, '!') => array,
        all => after(all, "&").unwrap_or(all),
    };
    if let [array] = array
        && let Some(array) = group(array, Delimiter::Bracket)
    {
        return values::from_list(input, attribute, array.stream(), configuration, parameters);
    }
    let (stepped, step) = without_step(expression).unwrap_or((expression.clone(), 1));
    let each = Each { input, expression };
    let (labels, sequence) = if let Some(labels) = each.characters(&tokens)? {
        (labels, Sequence::LiteralRange)
    } else {
        match resolver.map(|resolver| resolver.constant(&stepped.to_string())) {
            Some(Ok(constant)) => each.elements(constant, stepped, step)?,
            Some(Err(Stop::Unreadable(cause))) => return Err(each.unreadable(&cause.to_string())),
            Some(Err(Stop::Needs(predicates))) => {
                configuration.ask(predicates);
                return Ok(Source::Unread(None));
            }
            None => return Ok(Source::Unread(Some(expression.clone()))),
        }
    };
    if labels.is_empty() {
        let message = format!("`{}` is empty, so no row can run", label::of(expression));
        return Err(Error::spanning(expression, message));
    }
    let column = parameters.add(Column {
        name: input.name.clone(),
        labels,
        ty: input.parameter.ty.clone(),
        // The elements of `Mode::ALL` are often written as `Self::Fast`.
        enums: vec!["Self".to_owned()],
        ..Column::default()
    });
    Ok(Source::Each {
        column,
        expression: expression.clone(),
        sequence,
    })
}

/// `SIZES` for `SIZES.iter().copied()`, as a `for` loop has it. These calls change no element.
fn without_iterator(expression: &TokenStream) -> TokenStream {
    match last_call(
        expression,
        &["iter", "into_iter", "copied", "cloned", "rev"],
    ) {
        Some((receiver, _)) => without_iterator(&receiver),
        None => expression.clone(),
    }
}

/// `0..64` and 8, for `(0..64).step_by(8)`.
fn without_step(expression: &TokenStream) -> Option<(TokenStream, usize)> {
    let (receiver, step) = last_call(expression, &["step_by"])?;
    let step: NonZeroUsize = step.to_string().replace('_', "").parse().ok()?;
    Some((receiver, step.get()))
}

/// The receiver and the arguments, if `expression` ends in a call of one of `methods`.
fn last_call(expression: &TokenStream, methods: &[&str]) -> Option<(TokenStream, TokenStream)> {
    let [receiver @ .., dot, method, TokenTree::Group(arguments)] =
        &visible(expression.clone())[..]
    else {
        return None;
    };
    let receiver = match receiver {
        [TokenTree::Group(only)] if only.delimiter() == Delimiter::Parenthesis => only.stream(),
        all => stream(all),
    };
    let is_call = is_punct(dot, '.') && methods.iter().any(|name| is_word(method, name));
    is_call.then(|| (receiver, arguments.stream()))
}

struct Each<'a> {
    input: &'a Input,
    expression: &'a TokenStream,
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
                let labels: Vec<String> =
                    texts.iter().map(|text| label::printable(text)).into_vec();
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
                    .into_vec();
                let sequence = if has_a_name(&stepped) {
                    Sequence::Range {
                        range: stepped,
                        start,
                        end,
                    }
                } else {
                    Sequence::LiteralRange
                };
                Ok((labels, sequence))
            }
            Constant::Integer(_) => {
                let number = label::of(self.expression);
                let message = format!(
                    "`{number}` is a single number; for each below it, write `#[each(0..{number})]`"
                );
                Err(Error::spanning(self.expression, message))
            }
        }
    }

    /// The labels of a range such as `'a'..='e'`, if `tokens` are one.
    fn characters(&self, tokens: &[TokenTree]) -> Result<Option<Vec<String>>> {
        let inclusive = split_at(tokens, "..=");
        let Some((first, last)) = inclusive.or_else(|| split_at(tokens, "..")) else {
            return Ok(None);
        };
        let (Some(first), Some(last)) = (character(first), character(last)) else {
            return Ok(None);
        };
        let mut characters: Vec<char> = (first..=last).into_vec();
        if inclusive.is_none() {
            characters.pop();
        }
        self.check_count(characters.len() as u128)?;
        Ok(Some(
            characters.iter().map(|it| format!("{it:?}")).into_vec(),
        ))
    }

    fn check_count(&self, count: u128) -> Result<()> {
        values::check_count(&self.input.name, count, self.expression)
    }

    fn check_distinct(&self, labels: &[String]) -> Result<()> {
        let elements: Vec<TokenStream> = labels
            .iter()
            .map(|it| it.parse().unwrap_or_default())
            .into_vec();
        let Some(repeat) = values::first_repeat(&elements) else {
            return Ok(());
        };
        let message = format!(
            "`{}` has the element `{}` twice; remove one, or list the values with `#[values(…)]`",
            label::of(self.expression),
            labels[repeat]
        );
        Err(Error::spanning(self.expression, message))
    }

    fn unreadable(&self, cause: &str) -> Error {
        let (name, declaration) = (&self.input.name, self.input.parameter.text());
        let message = format!(
            "cannot tell the values of `{name}`: {cause}\n\
             `#[each]` takes a range, or a constant whose elements are written out\n\
             for every variant of an enum, remove it; otherwise write `#[values(…, …)] {declaration}`"
        );
        Error::spanning(self.expression, message)
    }
}

fn has_a_name(tokens: &TokenStream) -> bool {
    tokens.clone().into_iter().any(|token| match token {
        TokenTree::Group(group) => has_a_name(&group.stream()),
        other => matches!(other, TokenTree::Ident(_)),
    })
}

/// The value of a character literal.
fn character(tokens: &[TokenTree]) -> Option<char> {
    let text = stream(tokens).to_string();
    let text = text.strip_prefix('\'')?.strip_suffix('\'')?;
    let code = |digits: &str| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
    match text.strip_prefix('\\') {
        None => text.parse().ok(),
        Some("0") => Some('\0'),
        Some("t") => Some('\t'),
        Some("n") => Some('\n'),
        Some("r") => Some('\r'),
        Some(escape) if escape.len() == 1 => escape.parse().ok(),
        Some(escape) => code(escape.trim_matches(['x', 'u', '{', '}'])),
    }
}
