//! What replaces the function when there are no rows to emit.

use la_resolve::Facts;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::Error;

use super::{body, crate_path, dispatcher, generated_name};
use crate::cfg::{ASKED, HOLDS, Questions};
use crate::parameters::Parameters;
use crate::parse::{Arguments, Function};

/// The function under our attribute once more, with markers that will tell which predicates hold.
pub(crate) fn again(
    arguments: &Arguments,
    function: &Function,
    facts: &Facts,
    questions: &Questions,
) -> TokenStream {
    let (krate, arguments) = (crate_path(arguments), &arguments.tokens);
    let [asked, holds] = [ASKED, HOLDS].map(|marker| Ident::new(marker, Span::call_site()));
    let mut markers = TokenStream::new();
    for &(ref text, is_true) in facts.all() {
        let marker = if is_true { &holds } else { &asked };
        markers.extend(quote!(#[#marker = #text]));
    }
    for (text, predicate) in questions {
        markers.extend(quote!(#[#asked = #text] #[cfg_attr(#predicate, #holds = #text)]));
    }
    let Function {
        attributes,
        signature,
        body,
    } = function;
    quote! {
        #[#krate::locating_tests(#arguments)]
        #markers
        #(#attributes)*
        #signature #body
    }
}

/// The error, and beside it the function, so that its imports stay used and its body is checked.
pub(crate) fn failure(error: &Error, function: &Function) -> TokenStream {
    // Outside an `impl`, the compiler would object to `self` a second time.
    let is_free = function.signature.receiver().is_none();
    let plain = is_free.then(|| body::plain(function));
    let error = error.to_compile_error();
    quote!(#error #plain)
}

/// For a function inside another. A documentation test has that form, and is no mistake.
pub(crate) fn misplaced(function: &Function) -> TokenStream {
    let name = function.name();
    let message = format!(
        "a test inside a function or an `impl` never runs; move `{name}` and its enums out to a module"
    );
    let failure = failure(&Error::new(name.span(), message), function);
    quote!(#[cfg(test)] #failure)
}

/// For a compiler that does not say which file it is reading. The one test fails, and says why.
pub(crate) fn without_source(
    arguments: &Arguments,
    function: &Function,
    parameters: &Parameters,
) -> TokenStream {
    let (krate, name) = (crate_path(arguments), generated_name(function));
    let dispatcher = dispatcher(arguments, function, parameters, None, &name);
    quote! {
        #dispatcher

        #[cfg(test)]
        mod #name {
            use super::*;

            #[::core::prelude::v1::test]
            fn rows() {
                #krate::__private::unread()
            }
        }
    }
}

/// For rust-analyzer, which needs the body and the values, and a module to offer to run.
pub(crate) fn in_editor(
    arguments: &Arguments,
    function: &Function,
    parameters: &Parameters,
) -> TokenStream {
    // Renaming edits every use of the function, so the call must have the place of its name.
    let name = function.name();
    let dispatcher = dispatcher(arguments, function, parameters, None, name);
    // rust-analyzer would offer to run a `#[test]` by its exact name, which matches no real row and
    // so passes. An exported `main` is how a custom harness gets the offer for its module alone.
    quote! {
        #dispatcher

        #[cfg(test)]
        mod #name {
            #[export_name = "main"]
            fn rows() {}
        }
    }
}
