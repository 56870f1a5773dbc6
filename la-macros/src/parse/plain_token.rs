//! Tokens without their places or spacing, for comparing one value with another.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;

/// A token, or a bracketed group of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PlainToken {
    /// An identifier without `r#`, a literal, or one character of an operator.
    Word(String),
    /// The opening bracket, and the contents without a trailing comma.
    Group(char, Vec<PlainToken>),
}

impl PlainToken {
    pub(crate) fn list(tokens: &dyn ToTokens) -> Vec<Self> {
        let mut plain = Vec::new();
        for token in tokens.to_token_stream() {
            match token {
                TokenTree::Group(group) => {
                    let mut contents = Self::list(&group.stream());
                    contents.pop_if(|last| last.is(","));
                    match group.delimiter() {
                        Delimiter::Parenthesis => plain.push(Self::Group('(', contents)),
                        Delimiter::Bracket => plain.push(Self::Group('[', contents)),
                        Delimiter::Brace => plain.push(Self::Group('{', contents)),
                        Delimiter::None => plain.append(&mut contents),
                    }
                }
                TokenTree::Ident(ident) => plain.push(Self::Word(ident.unraw().to_string())),
                other => {
                    // A macro can pass `-1` as a single token.
                    let text = other.to_string();
                    match text.strip_prefix('-').filter(|digits| !digits.is_empty()) {
                        Some(digits) => {
                            plain.push(Self::Word("-".to_owned()));
                            plain.push(Self::Word(digits.to_owned()));
                        }
                        None => plain.push(Self::Word(text)),
                    }
                }
            }
        }
        plain
    }

    /// The tokens of a label, or none if it is no Rust.
    pub(crate) fn of_label(label: &str) -> Vec<Self> {
        Self::list(&label.parse::<TokenStream>().unwrap_or_default())
    }

    pub(crate) fn is(&self, text: &str) -> bool {
        matches!(self, Self::Word(word) if word == text)
    }

    /// Whether this is the word `text`, or holds it.
    pub(crate) fn has(&self, text: &str) -> bool {
        match self {
            Self::Word(word) => word == text,
            Self::Group(_, contents) => contents.iter().any(|token| token.has(text)),
        }
    }
}
