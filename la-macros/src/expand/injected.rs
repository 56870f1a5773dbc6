//! `#[injected]` parameters. Each row declares them for the macro below, and passes them on.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Attribute;
use syn::spanned::Spanned;

use super::dispatch;
use super::tokens::{generated, identifier, one_module_down, without_lifetimes};
use crate::parameters::{Input, Parameters, Source};
use crate::parse::{AttributeExt, Function, ParameterExt, mentions};

/// The injected parameters in each place that they pass through. Each of them ends with a comma.
#[derive(Default)]
pub(super) struct Injected {
    /// As a row declares them.
    pub(super) declared: TokenStream,
    /// As a row passes them to the dispatcher.
    pub(super) passed: TokenStream,
    /// As the dispatcher declares them.
    pub(super) received: TokenStream,
}

impl Injected {
    pub(super) fn of(function: &Function, parameters: &Parameters) -> Self {
        let erased = |ty: &dyn ToTokens| without_lifetimes(ty, &function.signature.generics);
        let mut injected = Self::default();
        for (index, input) in parameters.inputs.iter().enumerate() {
            let Source::Injected(attributes) = &input.source else {
                continue;
            };
            // A macro may go by the name, as rstest does. Any other pattern is the body's business.
            let parameter = &input.parameter;
            let place = parameter
                .identifier()
                .map_or(parameter.pat.span(), |it| it.span());
            let name = identifier(&input.name, generated(place));
            let ty = erased(&parameter.ty);
            injected
                .declared
                .extend(one_module_down(quote!(#(#attributes)* #name: #ty,)));
            injected.passed.extend(quote!(#name,));
            let variable = dispatch::variable(index, input);
            let ty = erased(&received_type(function, input, attributes));
            injected.received.extend(quote!(#variable: #ty,));
        }
        injected
    }
}

/// The type that the body gets. rstest turns `#[future] x: T` into a future, unless told to await it.
pub(super) fn received_type(
    function: &Function,
    input: &Input,
    attributes: &[Attribute],
) -> TokenStream {
    let ty = &input.parameter.ty;
    let is_future = attributes
        .iter()
        .any(|it| it.is("future") && !mentions(it, "awt"));
    if is_future && !function.attributes.iter().any(|it| it.is("awt")) {
        quote!(impl ::core::future::Future<Output = #ty>)
    } else {
        ty.to_token_stream()
    }
}
