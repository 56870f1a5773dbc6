//! `#[values(a, b, …)]`.

use std::collections::HashSet;

use la_runtime::Limits;
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Expr, Result};

use super::{Column, Input, Listed, Parameters, Source, other_macros};
use crate::cfg::Configuration;
use crate::label;
use crate::parse::{AttributeExt, PlainToken, Role, entries};

/// The source for the expressions in `list`, which is part of `attribute`.
pub(super) fn source(
    input: &Input,
    attribute: &Attribute,
    list: TokenStream,
    configuration: &mut Configuration<'_>,
    parameters: &mut Parameters,
) -> Result<Source> {
    let entries = entries::<Expr>(list);
    if let [only] = &entries[..] {
        other_macros::check_not_a_sequence(only, &input.parameter)?;
    }
    let (name, ty) = (&input.name, input.parameter.ty.to_token_stream());
    let (column, values) = column(name, ty, attribute, entries, configuration, parameters)?;
    Ok(Source::Listed { column, values })
}

/// Adds a column for the `entries` of `attribute`. Returns its index, and those that `cfg` keeps.
pub(super) fn column(
    name: &str,
    ty: TokenStream,
    attribute: &Attribute,
    entries: Vec<TokenStream>,
    configuration: &mut Configuration<'_>,
    parameters: &mut Parameters,
) -> Result<(usize, Vec<Listed>)> {
    if entries.is_empty() {
        let example = if attribute.is("types") {
            "types(u8, u64)"
        } else {
            "values(1, 4096)"
        };
        let message = format!(
            "`#[{}]` needs at least one value, as in `#[{example}]`",
            attribute.name()
        );
        return Err(Error::new_spanned(attribute, message));
    }
    check_count(name, entries.len() as u128, attribute)?;
    let (mut values, mut removed) = (Vec::new(), Vec::new());
    for entry in entries {
        let mut value = parse(entry, attribute)?;
        match configuration.apply(&value.attributes)? {
            Some(attributes) => {
                value.attributes = attributes;
                check_attributes(&value, name)?;
                values.push(value);
            }
            None => removed.push(value.tokens),
        }
    }
    if values.is_empty() {
        let message = format!(
            "`cfg` removes every value of `{name}`; keep one, or put the `cfg` on the whole function"
        );
        return Err(Error::new_spanned(attribute, message));
    }
    let mut listed: Vec<TokenStream> = values.iter().map(|value| value.tokens.clone()).collect();
    if let Some(repeat) = first_repeat(&listed) {
        let repeat = &listed[repeat];
        let message = format!(
            "`{name}` has the value `{}` twice; remove one",
            label::of(repeat)
        );
        return Err(Error::new_spanned(repeat, message));
    }
    let labels = listed.iter().map(|it| label::of(it)).collect();
    listed.append(&mut removed);
    let column = parameters.add(Column {
        name: name.to_owned(),
        labels,
        listed,
        ty,
        ..Column::default()
    });
    Ok((column, values))
}

/// One entry of the list in `attribute`.
pub(super) fn parse(entry: TokenStream, attribute: &Attribute) -> Result<Listed> {
    let parser = |input: ParseStream<'_>| Ok((input.call(Attribute::parse_outer)?, input.parse()?));
    let (attributes, tokens): (_, TokenStream) = parser.parse2(entry)?;
    if tokens.is_empty() {
        let message = "a value is missing from this list; remove the extra comma, or add it";
        return Err(Error::new_spanned(attribute, message));
    }
    other_macros::check_value(&tokens, attribute)?;
    Ok(Listed { attributes, tokens })
}

/// Refuses the attributes that would do nothing on a value.
pub(super) fn check_attributes(value: &Listed, name: &str) -> Result<()> {
    for attribute in &value.attributes {
        let (written, label) = (attribute.segments().join("::"), || label::of(&value.tokens));
        let advice = match Role::of(attribute) {
            Role::Lint => continue,
            Role::Body if attribute.is("doc") || attribute.segments().len() > 1 => continue,
            Role::ShouldPanic => {
                "give the value a `#[should_panic]` test of its own, or check for the panic in the body with `std::panic::catch_unwind`".to_owned()
            }
            Role::Ignore => format!(
                "to leave the value out, remove it or write `exclude({name} = {})`",
                label()
            ),
            _ => "a value can carry only `#[cfg]` and lint levels".to_owned(),
        };
        let message = format!("`#[{written}]` cannot apply to a single value; {advice}");
        return Err(Error::new_spanned(attribute, message));
    }
    Ok(())
}

/// Refuses a column that has too many values, before any work is done on each.
pub(super) fn check_count(name: &str, count: u128, place: &dyn ToTokens) -> Result<()> {
    let limit = Limits::BUILD.rows;
    if count <= limit.into() {
        return Ok(());
    }
    let message = format!(
        "`{name}` has {count} values, and each takes a row, which is over the limit of {limit}; keep the values at which behaviour changes, or loop over them in the body"
    );
    Err(Error::new_spanned(place, message))
}

/// The index of the first expression that equals an earlier one, however it is spaced.
pub(super) fn first_repeat(expressions: &[TokenStream]) -> Option<usize> {
    let mut seen = HashSet::new();
    let is_repeat = |tokens: &TokenStream| !seen.insert(PlainToken::list(tokens));
    expressions.iter().position(is_repeat)
}
