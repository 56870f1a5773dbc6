//! The user's own function, as it stands in the expansion.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Attribute, FnArg, GenericParam, PatType, Type};

use super::injected;
use super::tokens::{generated, local, refilled, without_lifetimes};
use crate::parameters::{Input, Parameters, Source};
use crate::parse::{AttributeExt, Function, ParameterExt, Role, mentions};

/// Clippy's lints that a function meets just by having parameters to combine.
const SIGNATURE_LINTS: [&str; 3] = [
    "too_many_arguments",
    "fn_params_excessive_bools",
    "needless_pass_by_value",
];

/// The function that each run calls.
pub(super) fn callable(function: &Function, parameters: &Parameters) -> TokenStream {
    let mut passed = Vec::new();
    let mut givens = TokenStream::new();
    for input in &parameters.inputs {
        let mut parameter = input.parameter.clone();
        match &input.source {
            Source::Given(expression) => {
                givens.extend(given(function, input, expression));
                continue;
            }
            Source::Injected(attributes) => {
                *parameter.ty =
                    Type::Verbatim(injected::received_type(function, input, attributes));
            }
            _ => {}
        }
        passed.push(parameter);
    }
    let block = starting_with(givens, function.own_body());
    item(function, passed, &block)
}

/// The function beside an error, without the attributes that only a macro or a test can carry.
pub(super) fn plain(function: &Function) -> TokenStream {
    let mut parameters: Vec<PatType> = function.parameters().cloned().collect();
    for parameter in &mut parameters {
        parameter.attrs.retain(is_for_the_compiler);
    }
    let lints = function.with_role(Role::Lint);
    let item = item(function, parameters, &function.own_body());
    quote!(#(#lints)* #item)
}

fn is_for_the_compiler(attribute: &Attribute) -> bool {
    attribute.is("cfg") || Role::of(attribute) == Role::Lint
}

/// A `#[given]` parameter is a `let` at the start of the body. So its expression can use the other
/// parameters, `.await` and `?`.
fn given(function: &Function, input: &Input, expression: &TokenStream) -> TokenStream {
    let parameter = &input.parameter;
    let (attributes, pattern, ty) = (&parameter.attrs, &parameter.pat, &parameter.ty);
    let typed_value = if !mentions(ty, "impl") {
        quote!(: #ty = #expression)
    } else if function.is_generic_over(ty) {
        quote!(= #expression)
    } else {
        // A `let` cannot have the type `impl Trait`, but a function can check it.
        let ty = without_lifetimes(ty, &function.signature.generics);
        quote!(= { fn __typed(__value: #ty) -> #ty { __value } __typed(#expression) })
    };
    if parameter.identifier().is_some() {
        return quote!(#(#attributes)* let #pattern #typed_value;);
    }
    // `let _` would drop a guard at once, where a parameter `_` lives to the end.
    let whole = local("__given", ty.span());
    quote! {
        let #whole #typed_value;
        #(#attributes)* let #pattern = #whole;
    }
}

/// `block`, with `statements` before its own.
fn starting_with(statements: TokenStream, block: Group) -> Group {
    if statements.is_empty() {
        return block;
    }
    // Inner attributes, such as `#![allow(…)]`, must stay first.
    let split = |input: ParseStream<'_>| Ok((input.call(Attribute::parse_inner)?, input.parse()?));
    let (attributes, rest) = split
        .parse2(block.stream())
        .unwrap_or_else(|_| (Vec::new(), block.stream()));
    let mut own = Group::new(Delimiter::Brace, rest);
    own.set_span(generated(block.span()));
    refilled(&block, quote!(#(#attributes)* #statements #own))
}

fn item(function: &Function, parameters: Vec<PatType>, block: &Group) -> TokenStream {
    let mut signature = function.signature.clone();
    signature.inputs = parameters.into_iter().map(FnArg::Typed).collect();
    for generic in &mut signature.generics.params {
        match generic {
            GenericParam::Type(generic) => generic.attrs.retain(is_for_the_compiler),
            GenericParam::Const(generic) => generic.attrs.retain(is_for_the_compiler),
            GenericParam::Lifetime(_) => {}
        }
    }
    let lints = function.with_role(Role::Lint);
    let expects_clippy = lints
        .iter()
        .any(|lint| lint.is("expect") && mentions(lint, "clippy"));
    // Clippy must look at the function to fulfil an expectation.
    if !expects_clippy {
        signature.fn_token.span = generated(signature.fn_token.span);
        if let Some(keyword) = &mut signature.asyncness {
            keyword.span = generated(keyword.span);
        }
    }
    let met = match signature.inputs.len() {
        _ if expects_clippy => &SIGNATURE_LINTS[..],
        // This one looks even at what a macro writes.
        8.. => &SIGNATURE_LINTS[..1],
        _ => &[],
    };
    let mut allowed = TokenStream::new();
    for name in met {
        if !lints.iter().any(|lint| mentions(lint, name)) {
            let name = Ident::new(name, Span::call_site());
            allowed.extend(quote!(#[allow(clippy::#name)]));
        }
    }
    let attributes = function.with_role(Role::Body);
    quote!(#allowed #(#attributes)* #signature #block)
}
