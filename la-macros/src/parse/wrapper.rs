//! What a macro above ours has put round the body.
//!
//! Such a macro expands first. `#[ntest::timeout]` moves the body into an inner function that takes
//! nothing, where the parameters are out of reach. We take the body back out, and put the macro's
//! code round each row, as if it had been written below.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::quote;

use super::tokens::{group, is_word, stream, trees};

/// A block of the form `{ fn callee() { body } rest }`.
pub(crate) struct Wrapper {
    /// Where the macro was written.
    pub(crate) attribute: Span,
    callee: TokenTree,
    /// The block that the user wrote.
    pub(crate) body: TokenTree,
    rest: TokenStream,
}

impl Wrapper {
    pub(crate) fn find(block: &TokenTree) -> Option<Self> {
        let statements = trees(group(block, Delimiter::Brace)?.stream());
        let [keyword, callee, parameters, rest @ ..] = &statements[..] else {
            return None;
        };
        // An attribute's own tokens have the place of that attribute.
        let is_wrapper = is_word(keyword, "fn")
            && group(parameters, Delimiter::Parenthesis)?
                .stream()
                .is_empty()
            && keyword.span().source_text()?.starts_with('#');
        let is_block = |token: &TokenTree| group(token, Delimiter::Brace).is_some();
        let body = rest.iter().position(is_block).filter(|_| is_wrapper)?;
        Some(Self {
            attribute: keyword.span(),
            callee: callee.clone(),
            body: rest[body].clone(),
            rest: stream(&rest[body + 1..]),
        })
    }

    /// The macro's statements, with `body` in place of the user's. `output` has its arrow.
    pub(crate) fn around(&self, output: &TokenStream, body: &TokenStream) -> TokenStream {
        let Self { callee, rest, .. } = self;
        quote!(fn #callee() #output { #body } #rest)
    }
}
