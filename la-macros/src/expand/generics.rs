//! The code that picks the function's generic arguments: a `match` with a call for each choice.

use la_runtime::{Interaction, Model, Solver, Value};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Lifetime, TypeReference, parse2};

use super::tokens::{generated, number, value_number};
use crate::parameters::{Generic, Input, Listed, Parameters, Source, Typed};
use crate::parse::mentions;

/// A varied generic parameter's column, and the number of its value.
type Choice = (usize, Value);

/// The code of `call` for the generic arguments that this run has. `call` is given them with their
/// `::<…>`. What `model` excludes is left out, since it may not compile.
pub(super) fn instantiated(
    parameters: &Parameters,
    model: Option<&Model>,
    call: &dyn Fn(TokenStream) -> TokenStream,
) -> TokenStream {
    let varied = parameters.generics.iter().flat_map(|it| &it.varied);
    let columns: Vec<usize> = varied.map(|(column, _)| *column).collect();
    if columns.is_empty() {
        return call(TokenStream::new());
    }
    let mut instantiations = product(&columns, parameters);
    if let Some(solver) = model.map(Solver::new) {
        instantiations.retain(|choices| solver.is_possible(&Interaction::new(choices.clone())));
    }
    let is_named: Vec<bool> = (parameters.generics.iter())
        .map(|generic| is_named_in_a_list(&generic.name, parameters))
        .collect();
    let arm = |choices: &Vec<Choice>| {
        let (mut arguments, mut definitions) = (Vec::new(), Vec::new());
        for (generic, &is_named) in parameters.generics.iter().zip(&is_named) {
            let argument = argument(generic, choices);
            if let Some(argument) = argument.as_ref().filter(|_| is_named) {
                definitions.push(definition(generic, argument));
            }
            arguments.push(argument.unwrap_or_else(|| quote!(_)));
        }
        let numbers = choices.iter().map(|&(_, value)| number(value.into()));
        let call = call(quote!(::<#(#arguments),*>));
        quote!([#(#numbers),*] => { #(#definitions)* #call })
    };
    let arms = instantiations.iter().map(arm);
    let numbers = columns.iter().copied().map(value_number);
    quote! {
        match [#(#numbers),*] {
            #(#arms)*
            _ => ::core::unreachable!("this combination is excluded, so it was not compiled"),
        }
    }
}

/// Every way to choose a value in each of `columns`.
fn product(columns: &[usize], parameters: &Parameters) -> Vec<Vec<Choice>> {
    let mut ways = vec![Vec::new()];
    for &column in columns {
        let values = 0..parameters.columns[column].labels.len() as Value;
        let longer = |way: &Vec<Choice>| -> Vec<Vec<Choice>> {
            let with = |value| [way, &[(column, value)][..]].concat();
            values.clone().map(with).collect()
        };
        ways = ways.iter().flat_map(longer).collect();
    }
    ways
}

/// The type or the constant that `choices` give `generic`, if it is varied.
fn argument(generic: &Generic, choices: &[Choice]) -> Option<TokenStream> {
    let (column, values) = generic.varied.as_ref()?;
    let &(_, value) = choices.iter().find(|(chosen, _)| chosen == column)?;
    let tokens = &values[usize::from(value)].tokens;
    Some(match generic.ty {
        Some(_) => quote!({ #tokens }),
        None => tokens.clone(),
    })
}

/// An item with the parameter's name. Listed values stand outside the function, and need it for
/// `T::MAX` or `[0; N]`.
fn definition(generic: &Generic, argument: &TokenStream) -> TokenStream {
    let mut name = generic.name.clone();
    name.set_span(generated(name.span()));
    if let Some(ty) = &generic.ty {
        return quote!(const #name: #ty = #argument;);
    }
    // An alias cannot leave out the lifetime of `&str`.
    if let Ok(mut reference) = parse2::<TypeReference>(argument.clone()) {
        reference
            .lifetime
            .get_or_insert_with(|| Lifetime::new("'static", name.span()));
        return quote!(type #name = #reference;);
    }
    quote!(type #name = #argument;)
}

fn is_named_in_a_list(name: &Ident, parameters: &Parameters) -> bool {
    let mut varied = parameters.generics.iter().flat_map(|it| &it.varied);
    let mut inputs = parameters.inputs.iter();
    varied.any(|(_, values)| is_named_in(name, values))
        || inputs.any(|input| is_named_by(name, &input.source))
}

/// Whether the type or the values of `input` use a generic parameter that is varied.
pub(super) fn affect(input: &Input, parameters: &Parameters) -> bool {
    let mut varied = parameters.generics.iter().filter(|it| it.varied.is_some());
    varied.any(|Generic { name, .. }| {
        mentions(&input.parameter.ty, &name.to_string()) || is_named_by(name, &input.source)
    })
}

fn is_named_by(name: &Ident, source: &Source) -> bool {
    match source {
        Source::Listed { values, .. } => is_named_in(name, values),
        Source::Type(typed) => is_named_in_a_field(name, typed),
        _ => false,
    }
}

/// `#[vary]` lists values too.
fn is_named_in_a_field(name: &Ident, typed: &Typed) -> bool {
    match typed {
        Typed::Listed { values, .. } => is_named_in(name, values),
        Typed::Fields { fields, .. } => fields.iter().any(|(_, it)| is_named_in_a_field(name, it)),
        Typed::Elements(elements) => elements.iter().any(|it| is_named_in_a_field(name, it)),
        Typed::Whole { .. } | Typed::Flags { .. } => false,
    }
}

fn is_named_in(name: &Ident, values: &[Listed]) -> bool {
    let name = name.to_string();
    values.iter().any(|value| mentions(&value.tokens, &name))
}
