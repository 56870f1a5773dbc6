//! `#[vary(style, width = [1, 80])]`: the fields of a struct that are not to keep their `Default`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Error, Result, Token, parse2};

use crate::parse::{AttributeExt, Name, elements, entries, split_once};

/// One field that `#[vary]` names.
pub(super) struct Varied<'a> {
    pub(super) attribute: &'a Attribute,
    pub(super) tokens: TokenStream,
    /// As a column's name, such as `options.retry.limit`.
    pub(super) name: String,
    /// What stands between the brackets. Without it, the field's type gives the values.
    pub(super) values: Option<TokenStream>,
}

/// The fields that `attribute` names, which is on the parameter `input`.
pub(super) fn parse<'a>(attribute: &'a Attribute, input: &str) -> Result<Vec<Varied<'a>>> {
    const HELP: &str = "`#[vary]` takes a struct's fields, with values for any whose type does not give them, as in `#[vary(style, width = [1, 80])]`";
    let mut fields: Vec<Varied<'a>> = Vec::new();
    for entry in entries::<syn::parse::Nothing>(attribute.arguments()) {
        let help = || Error::new_spanned(&entry, HELP);
        let (tokens, values) = match split_once::<Token![=]>(&entry) {
            Some((field, values)) => (field, Some(elements(&values).ok_or_else(help)?)),
            None => (entry.clone(), None),
        };
        // Unlike a parameter's name, a field's may start with a number.
        let path: Name = parse2(quote!(_.#tokens)).map_err(|_| help())?;
        let name = path.text.replacen('_', input, 1);
        if fields.iter().any(|field| field.name == name) {
            let message = format!("`#[vary]` names `{name}` twice; remove one");
            return Err(Error::new_spanned(tokens, message));
        }
        fields.push(Varied {
            attribute,
            tokens,
            name,
            values,
        });
    }
    if fields.is_empty() {
        return Err(Error::new_spanned(attribute, HELP));
    }
    Ok(fields)
}
