//! An attribute on the function, on a parameter or on a listed value.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::ToTokens;

use super::tokens::{after, group, is_punct, refilled, stream, visible};

/// `#[path]`, `#[path(arguments)]` or `#[path = value]`.
#[derive(Clone)]
pub(crate) struct Attribute {
    pound: TokenTree,
    brackets: Group,
    pub(crate) path: Vec<String>,
    pub(crate) after_path: Vec<TokenTree>,
}

impl Attribute {
    /// Takes the attributes off the front of `tokens`.
    pub(crate) fn take_all(tokens: &mut &[TokenTree]) -> Vec<Self> {
        let mut attributes = Vec::new();
        while let [pound, brackets, rest @ ..] = tokens
            && is_punct(pound, '#')
            && let Some(brackets) = group(brackets, Delimiter::Bracket)
        {
            attributes.push(Self::new(pound, brackets.clone()));
            *tokens = rest;
        }
        attributes
    }

    fn new(pound: &TokenTree, brackets: Group) -> Self {
        let contents = visible(brackets.stream());
        let mut rest = after(&contents, "::").unwrap_or(&contents);
        let mut path = Vec::new();
        while let [TokenTree::Ident(segment), next @ ..] = rest {
            path.push(segment.to_string());
            rest = after(next, "::").unwrap_or(next);
        }
        Self {
            pound: pound.clone(),
            brackets,
            path,
            after_path: rest.to_vec(),
        }
    }

    /// An attribute in the same place, with `contents` between its brackets.
    pub(crate) fn with_contents(&self, contents: TokenStream) -> Self {
        let tokens = [self.pound.clone(), refilled(&self.brackets, contents)];
        Self::take_all(&mut &tokens[..]).remove(0)
    }

    /// Whether its whole path is `name`.
    pub(crate) fn is(&self, name: &str) -> bool {
        matches!(&self.path[..], [only] if only == name)
    }

    /// The last segment of its path.
    pub(crate) fn name(&self) -> &str {
        self.path.last().map_or("", String::as_str)
    }

    /// What it has in brackets after its path.
    pub(crate) fn arguments(&self) -> Option<TokenStream> {
        match &self.after_path[..] {
            [TokenTree::Group(arguments)] => Some(arguments.stream()),
            _ => None,
        }
    }

    /// What it has after `=`.
    pub(crate) fn value(&self) -> Option<TokenStream> {
        after(&self.after_path, "=").map(stream)
    }
}

impl ToTokens for Attribute {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend([self.pound.clone(), self.brackets.clone().into()]);
    }
}
