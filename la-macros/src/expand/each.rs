//! The code for `#[each]`. Values come from the user's own expression: only labels were read.

use proc_macro2::{Literal, TokenStream};
use quote::quote_spanned;
use syn::spanned::Spanned;

use super::tokens::{generated, local, located, number, value_number};
use crate::parameters::{Input, Sequence};
use crate::parse::ParameterExt;

/// Statements that give `declaration` the element of `expression` that `column` picks.
pub(super) fn binding(
    krate: &TokenStream,
    declaration: &TokenStream,
    input: &Input,
    column: usize,
    expression: &TokenStream,
    sequence: &Sequence,
) -> TokenStream {
    let span = generated(expression.span());
    let mut statements = check(krate, expression, sequence);
    let (krate, number) = (located(krate, span), value_number(column));
    let wants_reference = !input.is_generic && input.parameter.reference().is_some();
    let pick = match sequence {
        Sequence::Array { .. } | Sequence::Slice { .. } if wants_reference => {
            Some(quote_spanned!(span=> #krate::__private::Element::borrowed_or_cloned))
        }
        Sequence::Slice { .. } => Some(quote_spanned!(span=> ::core::clone::Clone::clone)),
        _ => None,
    };
    let all = local("__all", span);
    statements.extend(match pick {
        Some(pick) => quote_spanned!(span=>
            let #all = &#expression;
            let #declaration = #pick(&#all[#number as ::core::primitive::usize]);
        ),
        None => {
            quote_spanned!(span=> let #declaration = #krate::__private::nth(#expression, #number);)
        }
    });
    statements
}

/// An item that compiles only if `expression` has as many elements as were read.
fn check(krate: &TokenStream, expression: &TokenStream, sequence: &Sequence) -> TokenStream {
    let span = generated(expression.span());
    let (krate, all) = (located(krate, span), local("__all", span));
    let check = match *sequence {
        Sequence::Array { length } => {
            let length = number(length);
            // A constant cannot run the elements' destructors.
            quote_spanned!(span=>
                let #all = #expression;
                #krate::__private::assert_as_read(#all.len() == #length);
                ::core::mem::forget(#all);
            )
        }
        Sequence::Slice { length } => {
            let length = number(length);
            quote_spanned!(span=> #krate::__private::assert_as_read((#expression).len() == #length);)
        }
        Sequence::Range {
            ref range,
            start,
            end,
        } => {
            let [start, end] = [start, end].map(Literal::i128_suffixed);
            quote_spanned!(span=>
                let #all = #krate::__private::Range(&(#range)).ends();
                #krate::__private::assert_as_read(
                    #all.0 as ::core::primitive::i128 == #start
                        && #all.1 as ::core::primitive::i128 + #all.2 == #end
                );
            )
        }
        Sequence::LiteralRange => return TokenStream::new(),
    };
    quote_spanned!(span=> const _: () = { #check };)
}
