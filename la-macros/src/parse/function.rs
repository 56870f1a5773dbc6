//! The test function.

use la_resolve::lean::IntoVec;
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::quote;

use super::tokens::{check_nesting, group, is_word, trees, unraw, visible};
use super::{Attribute, PlainToken, Role, Signature, Wrapper};
use crate::error::{Error, Result};

/// The function under the attribute.
pub(crate) struct Function {
    /// Those outside the body.
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) signature: Signature,
    /// Left unparsed: it passes through quickly, and even while someone is typing in it.
    pub(crate) body: TokenTree,
}

impl Function {
    pub(crate) fn parse(item: TokenStream) -> Result<Self> {
        let not_a_function = || {
            Error::new(
                Span::call_site(),
                "`#[locating_tests]` goes on a function with a body",
            )
        };
        let mut head = trees(item);
        let body = head.pop().and_then(|last| visible(last.into()).pop());
        let body = body
            .filter(|body| group(body, Delimiter::Brace).is_some())
            .ok_or_else(not_a_function)?;
        check_nesting(&head)?;
        let mut rest = &head[..];
        let attributes = Attribute::take_all(&mut rest);
        let signature = Signature::parse(without_visibility(rest))?.ok_or_else(not_a_function)?;
        Ok(Self {
            attributes,
            signature,
            body,
        })
    }

    pub(crate) fn name(&self) -> &Ident {
        &self.signature.name
    }

    /// The body as the user wrote it, without what a macro above ours has put round it.
    pub(crate) fn own_body(&self) -> TokenTree {
        Wrapper::find(&self.body).map_or_else(|| self.body.clone(), |wrapper| wrapper.body)
    }

    /// Whether one of its paths starts with its own name, as `gzip::Level` does in `fn gzip`.
    pub(crate) fn uses_a_namesake(&self) -> bool {
        fn is_separator(tokens: Option<&[PlainToken]>) -> bool {
            matches!(tokens, Some([first, second]) if first.is(":") && second.is(":"))
        }
        fn search(tokens: &[PlainToken], name: &str) -> bool {
            tokens.iter().enumerate().any(|(at, token)| match token {
                PlainToken::Group(_, contents) => search(contents, name),
                PlainToken::Word(word) => {
                    word == name
                        && is_separator(tokens.get(at + 1..at + 3))
                        && !is_separator(tokens.get(at.wrapping_sub(2)..at))
                }
            })
        }
        let (cases, signature, body) = (self.with_role(Role::Case), &self.signature, &self.body);
        let (tokens, name) = (quote!(#(#cases)* #signature #body), unraw(self.name()));
        // Printing is quick, and looking at each token of a long body is not.
        tokens.to_string().matches(&name).count() > 1 && search(&PlainToken::list(tokens), &name)
    }

    /// The attributes that have this role, in order.
    pub(crate) fn with_role(&self, role: Role) -> Vec<&Attribute> {
        let attributes = self.attributes.iter();
        attributes
            .filter(|attribute| Role::of(attribute) == role)
            .into_vec()
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        !self.with_role(role).is_empty()
    }
}

fn without_visibility(tokens: &[TokenTree]) -> &[TokenTree] {
    match tokens {
        [first, scope, rest @ ..]
            if is_word(first, "pub") && group(scope, Delimiter::Parenthesis).is_some() =>
        {
            rest
        }
        // The invisible group is a `$visibility` of `macro_rules!`.
        [first, rest @ ..] if is_word(first, "pub") || group(first, Delimiter::None).is_some() => {
            rest
        }
        all => all,
    }
}
