//! What a macro above ours has put round the body.
//!
//! Such a macro expands first. `#[ntest::timeout]` moves the body into an inner function that takes
//! nothing, where the parameters are out of reach. We take the body back out, and put the macro's
//! code round each row, as if it had been written below.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::quote;

/// A block of the form `{ fn callee() { body } rest }`.
pub(crate) struct Wrapper {
    /// Where the macro was written.
    pub(crate) attribute: Span,
    callee: Ident,
    /// The block that the user wrote.
    pub(crate) body: Group,
    rest: TokenStream,
}

impl Wrapper {
    pub(crate) fn find(block: &Group) -> Option<Self> {
        let mut tokens = block.stream().into_iter();
        let (TokenTree::Ident(keyword), TokenTree::Ident(callee), TokenTree::Group(parameters)) =
            (tokens.next()?, tokens.next()?, tokens.next()?)
        else {
            return None;
        };
        // An attribute's own tokens have the place of that attribute.
        let is_wrapper = keyword == "fn"
            && parameters.stream().is_empty()
            && keyword.span().source_text()?.starts_with('#');
        if !is_wrapper {
            return None;
        }
        let body = tokens.find_map(|token| match token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => Some(group),
            _ => None,
        })?;
        Some(Self {
            attribute: keyword.span(),
            callee,
            body,
            rest: tokens.collect(),
        })
    }

    /// The macro's statements, with `body` in place of the user's. `output` has its arrow.
    pub(crate) fn around(&self, output: &TokenStream, body: &TokenStream) -> TokenStream {
        let Self { callee, rest, .. } = self;
        quote!(fn #callee() #output { #body } #rest)
    }
}
