//! Questions about tokens that no one has parsed yet.

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Error, Result};

/// How deep brackets may nest in arguments and signatures. syn and several of our steps recurse on
/// them, so this keeps the compiler's stack from overflowing. Code that people write stays under a
/// dozen.
const MAX_NESTING: usize = 64;

/// The same for `<…>` and for operators in a row. It is higher, as `a < b` looks like the first.
const MAX_OPEN_OPERATORS: usize = 200;

pub(super) fn check_nesting(tokens: TokenStream) -> Result<()> {
    fn check(tokens: TokenStream, brackets: usize, outer_operators: usize) -> Result<()> {
        let (mut angles, mut in_a_row) = (0_usize, 0);
        for token in tokens {
            if let TokenTree::Punct(punct) = &token {
                match (punct.as_char(), punct.spacing()) {
                    ('<', Spacing::Alone) if in_a_row == 0 => angles += 1,
                    ('>', _) => angles = angles.saturating_sub(1),
                    _ => in_a_row += 1,
                }
            } else {
                in_a_row = 0;
            }
            let operators = outer_operators + angles + in_a_row;
            let (what, limit) = match &token {
                _ if operators > MAX_OPEN_OPERATORS => ("`<…>` or operators", MAX_OPEN_OPERATORS),
                TokenTree::Group(_) if brackets == MAX_NESTING => ("brackets", MAX_NESTING),
                TokenTree::Group(group) => {
                    check(group.stream(), brackets + 1, operators)?;
                    continue;
                }
                _ => continue,
            };
            let message = format!(
                "{what} nest more than {limit} deep here; move this into a constant or a function"
            );
            return Err(Error::new(token.span(), message));
        }
        Ok(())
    }
    check(tokens, 0, 0)
}

/// The identifiers and keywords of `tokens`, at any depth.
pub(crate) fn identifiers(tokens: &dyn ToTokens) -> Vec<Ident> {
    let of_token = |token: TokenTree| match token {
        TokenTree::Group(group) => identifiers(&group.stream()),
        TokenTree::Ident(word) => vec![word],
        _ => Vec::new(),
    };
    let tokens = tokens.to_token_stream().into_iter();
    tokens.flat_map(of_token).collect()
}

/// Whether `word` is among the [`identifiers`] of `tokens`.
pub(crate) fn mentions(tokens: &dyn ToTokens, word: &str) -> bool {
    identifiers(tokens).iter().any(|it| it == word)
}
