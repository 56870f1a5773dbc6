//! Small questions about tokens.

use la_resolve::lean::IntoVec;
use proc_macro2::{Delimiter, Group, Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;

use crate::error::{Error, Result};

/// How deep brackets may nest in arguments and signatures. Several steps recurse on them, so
/// this keeps the compiler's stack from overflowing. Code that people write stays under a dozen.
const MAX_NESTING: usize = 64;

pub(super) fn check_nesting(tokens: &[TokenTree]) -> Result<()> {
    fn check(tokens: &[TokenTree], depth: usize) -> Result<()> {
        for token in tokens {
            let TokenTree::Group(group) = token else {
                continue;
            };
            if depth > MAX_NESTING {
                let message = format!(
                    "brackets nest more than {MAX_NESTING} deep here; move this into a constant or a function"
                );
                return Err(Error::new(group.span(), message));
            }
            check(&trees(group.stream()), depth + 1)?;
        }
        Ok(())
    }
    check(tokens, 1)
}

pub(crate) fn trees(tokens: TokenStream) -> Vec<TokenTree> {
    tokens.into_iter().into_vec()
}

pub(crate) fn stream(tokens: &[TokenTree]) -> TokenStream {
    tokens.iter().cloned().collect()
}

/// The outermost tokens, without the invisible groups that `macro_rules!` puts round a fragment.
pub(crate) fn visible(tokens: TokenStream) -> Vec<TokenTree> {
    let mut visible_tokens = Vec::new();
    for token in tokens {
        match group(&token, Delimiter::None) {
            Some(invisible) => visible_tokens.extend(visible(invisible.stream())),
            None => visible_tokens.push(token),
        }
    }
    visible_tokens
}

pub(crate) fn group(token: &TokenTree, delimiter: Delimiter) -> Option<&Group> {
    match token {
        TokenTree::Group(group) if group.delimiter() == delimiter => Some(group),
        _ => None,
    }
}

/// `group`, holding `contents` in place of its own.
pub(crate) fn refilled(group: &Group, contents: TokenStream) -> TokenTree {
    let mut refilled = Group::new(group.delimiter(), contents);
    refilled.set_span(group.span());
    refilled.into()
}

pub(crate) fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

pub(crate) fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}

/// What follows `operator`, such as `=>`, if `tokens` start with it.
pub(crate) fn after<'a>(tokens: &'a [TokenTree], operator: &str) -> Option<&'a [TokenTree]> {
    for (index, character) in operator.chars().enumerate() {
        let TokenTree::Punct(punct) = tokens.get(index)? else {
            return None;
        };
        let is_last = index + 1 == operator.len();
        if punct.as_char() != character || !(is_last || punct.spacing() == Spacing::Joint) {
            return None;
        }
    }
    Some(&tokens[operator.len()..])
}

/// What stands before and after the first `operator` outside brackets.
pub(crate) fn split_at<'a>(
    tokens: &'a [TokenTree],
    operator: &str,
) -> Option<(&'a [TokenTree], &'a [TokenTree])> {
    (0..tokens.len()).find_map(|at| Some((&tokens[..at], after(&tokens[at..], operator)?)))
}

/// Whether `word` is among the identifiers of `tokens`, at any depth.
pub(crate) fn mentions(tokens: &dyn ToTokens, word: &str) -> bool {
    for token in tokens.to_token_stream() {
        let is_mention = match &token {
            TokenTree::Group(group) => mentions(&group.stream(), word),
            other => is_word(other, word),
        };
        if is_mention {
            return true;
        }
    }
    false
}

/// An identifier's text, without `r#`.
pub(crate) fn unraw(ident: &Ident) -> String {
    let text = ident.to_string();
    match text.strip_prefix("r#") {
        Some(name) => name.to_owned(),
        None => text,
    }
}
