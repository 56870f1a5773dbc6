//! Recording a row that is under other macros.
//!
//! Those can fail a test from outside its body, as a time-out or a non-fatal assertion does. So the
//! row gets a last attribute of ours, which expands after them and sees the test as the harness will.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::Token;

use crate::parse::{Function, split_once};

/// The attribute for row `index`. Its arguments are that number, and then the path `private`.
pub(super) fn attribute(private: &TokenStream, index: usize) -> TokenStream {
    let index = super::number(index);
    quote!(#[#private::recorded(#index, #private)])
}

/// `item`, with its body wrapped in the recording of its row.
pub(crate) fn recorded(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let arguments = split_once::<Token![,]>(&arguments);
    let (Some((index, private)), Ok(function)) = (arguments, Function::parse(item.clone())) else {
        // With no record, the row counts as not run.
        return item;
    };
    let (output, body) = (&function.signature.output, &function.body);
    // Only here is the returned type known: how to find its error, and how to make one that passes.
    let error = quote!(|__value| #private::Probe(__value).error(), |__slot| __slot.success());
    // Follow-ups run the test many times in one process, unless a run uses up its arguments.
    let can_repeat = function.signature.inputs.is_empty();
    let run = match (function.is_async(), can_repeat) {
        (false, true) => quote!(#private::record(&__SUITE, #index, || #output #body, #error)),
        (false, false) => {
            quote!(#private::record_once(&__SUITE, #index, move || #output #body, #error))
        }
        (true, true) => quote! {
            async fn __test() #output #body
            #private::record_async(&__SUITE, #index, __test, #error).await
        },
        (true, false) => quote! {
            #private::record_async_once(&__SUITE, #index, async move || #output #body, #error).await
        },
    };
    let mut head: Vec<TokenTree> = item.into_iter().collect();
    head.pop();
    quote!(#(#head)* { #run })
}
