//! The test function.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::quote;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{
    Attribute, Error, FnArg, Ident, PatType, Result, ReturnType, Signature, Token, Type, Visibility,
};

use super::plain_token::PlainToken;
use super::role::Role;
use super::tokens::{check_nesting, identifiers};
use super::wrapper::Wrapper;

/// The function under the attribute.
pub(crate) struct Function {
    /// Those outside the body.
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) signature: Signature,
    /// Left unparsed: it passes through quickly, and even while someone is typing in it.
    pub(crate) body: Group,
}

impl Function {
    pub(crate) fn parse(item: TokenStream) -> Result<Self> {
        let not_a_function = || {
            let message = "`#[locating_tests]` goes on a function with a body";
            Error::new(Span::call_site(), message)
        };
        let mut head: Vec<TokenTree> = item.into_iter().collect();
        let body = head.pop().and_then(block).ok_or_else(not_a_function)?;
        let head: TokenStream = head.into_iter().collect();
        check_nesting(head.clone())?;
        let parser = |input: ParseStream<'_>| {
            let attributes = input.call(Attribute::parse_outer)?;
            input.parse::<Visibility>()?;
            // Each keyword that may come before `fn` can also start another item.
            if !(input.peek(Token![fn]) || input.peek2(Token![fn]) || input.peek3(Token![fn])) {
                return Err(not_a_function());
            }
            Ok(Self {
                attributes,
                signature: input.parse()?,
                body,
            })
        };
        parser.parse2(head)
    }

    pub(crate) fn name(&self) -> &Ident {
        &self.signature.ident
    }

    /// All but `self`.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = &PatType> {
        self.signature.inputs.iter().filter_map(|it| match it {
            FnArg::Typed(parameter) => Some(parameter),
            FnArg::Receiver(_) => None,
        })
    }

    pub(crate) fn is_async(&self) -> bool {
        self.signature.asyncness.is_some()
    }

    /// Whether it returns something other than `()`.
    pub(crate) fn has_output(&self) -> bool {
        match &self.signature.output {
            ReturnType::Default => false,
            ReturnType::Type(_, ty) => PlainToken::list(ty) != [PlainToken::Group('(', Vec::new())],
        }
    }

    /// Whether `ty` has one of its type or const parameters.
    pub(crate) fn is_generic_over(&self, ty: &Type) -> bool {
        let generics = &self.signature.generics;
        identifiers(ty).iter().any(|word| {
            generics.type_params().any(|it| it.ident == *word)
                || generics.const_params().any(|it| it.ident == *word)
        })
    }

    /// The body as the user wrote it, without what a macro above ours has put round it.
    pub(crate) fn own_body(&self) -> Group {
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
        let (tokens, name) = (
            quote!(#(#cases)* #signature #body),
            self.name().unraw().to_string(),
        );
        // Printing is quick, and looking at each token of a long body is not.
        tokens.to_string().matches(&name).count() > 1 && search(&PlainToken::list(&tokens), &name)
    }

    /// The attributes that have this role, in order.
    pub(crate) fn with_role(&self, role: Role) -> Vec<&Attribute> {
        let attributes = self.attributes.iter();
        attributes
            .filter(|attribute| Role::of(attribute) == role)
            .collect()
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        !self.with_role(role).is_empty()
    }
}

/// `token` if it is a block, which `macro_rules!` may have put in an invisible group.
fn block(token: TokenTree) -> Option<Group> {
    let TokenTree::Group(group) = token else {
        return None;
    };
    match group.delimiter() {
        Delimiter::Brace => Some(group),
        Delimiter::None => block(group.stream().into_iter().last()?),
        _ => None,
    }
}
