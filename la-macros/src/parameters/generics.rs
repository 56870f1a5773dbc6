//! `#[types(u8, u64)] T` and `#[values(1, 8)] const N: usize`.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Error, Expr, GenericParam, Ident, Result, Type};

use super::{Listed, Parameters, values};
use crate::cfg::Configuration;
use crate::parse::{AttributeExt, Function, Role, entries};

/// The most ways to fill the generic parameters. The body is compiled for each, whether or not a row
/// has it, so that a follow-up can run any.
const MAX_INSTANTIATIONS: usize = 1024;

/// A type or const parameter of the function.
pub(crate) struct Generic {
    pub(crate) name: Ident,
    /// The type of a const parameter.
    pub(crate) ty: Option<Type>,
    /// Its column and its values, unless the compiler is to infer it.
    pub(crate) varied: Option<(usize, Vec<Listed>)>,
}

/// Adds the function's generic parameters, with a column for each that is varied.
pub(super) fn list(
    function: &Function,
    configuration: &mut Configuration<'_>,
    parameters: &mut Parameters,
) -> Result<()> {
    let generics = &function.signature.generics;
    for parameter in &generics.params {
        let (attributes, name, ty) = match parameter {
            GenericParam::Type(it) => (&it.attrs, &it.ident, None),
            GenericParam::Const(it) => (&it.attrs, &it.ident, Some(&it.ty)),
            GenericParam::Lifetime(_) => continue,
        };
        let Some(attributes) = configuration.apply(attributes)? else {
            parameters.removed.push(name.unraw().to_string());
            continue;
        };
        let mut generic = Generic {
            name: name.clone(),
            ty: ty.cloned(),
            varied: None,
        };
        let is_ours = |it: &&Attribute| !matches!(Role::of(it), Role::Lint | Role::Body);
        for attribute in attributes.iter().filter(is_ours) {
            let (name, entries) = (name.unraw().to_string(), generic.entries(attribute)?);
            let ty = ty.to_token_stream();
            let varied = values::column(&name, ty, attribute, entries, configuration, parameters)?;
            generic.varied = Some(varied);
        }
        parameters.generics.push(generic);
    }
    let count = parameters.instantiations();
    if count > MAX_INSTANTIATIONS {
        let message = format!(
            "these generic parameters have {count} combinations, and the body is compiled for each, which is over the limit of {MAX_INSTANTIATIONS}; list fewer, or split the test"
        );
        return Err(Error::new_spanned(generics, message));
    }
    Ok(())
}

impl Generic {
    /// The types or the values that `attribute` lists.
    fn entries(&self, attribute: &Attribute) -> Result<Vec<TokenStream>> {
        let name = &self.name;
        let message = match &self.ty {
            _ if self.varied.is_some() => {
                format!("`{name}` has a second list; put all of its values in one")
            }
            None if attribute.is("types") => {
                return Ok(entries::<ListedType>(attribute.arguments()));
            }
            Some(_) if attribute.is("values") => return Ok(entries::<Expr>(attribute.arguments())),
            None => format!("`{name}` is a type; list its values as in `#[types(u8, u64)] {name}`"),
            Some(_) => format!(
                "`{name}` is a constant; list its values as in `#[values(1, 8)] const {name}: usize`"
            ),
        };
        Err(Error::new_spanned(attribute, message))
    }
}

/// A type, which may carry a `#[cfg]`.
struct ListedType;

impl Parse for ListedType {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        input.call(Attribute::parse_outer)?;
        input.parse::<Type>().map(|_| Self)
    }
}
