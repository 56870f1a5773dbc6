//! Splits lists, keeping each entry's own tokens.

use proc_macro2::{TokenStream, TokenTree};
use quote::TokenStreamExt;
use syn::buffer::Cursor;
use syn::parse::{Parse, ParseStream, Parser};
use syn::token::Token;
use syn::{Result, Token, bracketed};

/// What stands between the commas of a list of `T`, which may end with one.
///
/// An entry that is no `T` runs to the next comma. We may have advice for it, and otherwise the
/// compiler's error is better than syn's.
pub(crate) fn entries<T: Parse>(list: TokenStream) -> Vec<TokenStream> {
    let parser = |input: ParseStream<'_>| {
        let mut entries = Vec::new();
        while !input.is_empty() {
            let end = end_of::<T>(input);
            entries.push(take_while(input, || {
                input.cursor() < end || !input.peek(Token![,])
            })?);
            input.parse::<Option<Token![,]>>()?;
        }
        Ok(entries)
    };
    parser.parse2(list).expect("any tokens make a list")
}

/// Where the `T` ends that `input` starts with, or else its start.
pub(super) fn end_of<T: Parse>(input: ParseStream<'_>) -> Cursor<'_> {
    let ahead = input.fork();
    match ahead.parse::<T>() {
        Ok(_) => ahead.cursor(),
        Err(_) => input.cursor(),
    }
}

/// Takes tokens from `input` for as long as it `goes_on`.
pub(super) fn take_while(
    input: ParseStream<'_>,
    mut goes_on: impl FnMut() -> bool,
) -> Result<TokenStream> {
    let mut tokens = TokenStream::new();
    while !input.is_empty() && goes_on() {
        tokens.append(input.parse::<TokenTree>()?);
    }
    Ok(tokens)
}

/// What stands before and after the first `Separator` outside brackets.
pub(crate) fn split_once<Separator: Parse + Token>(
    tokens: &TokenStream,
) -> Option<(TokenStream, TokenStream)> {
    let parser = |input: ParseStream<'_>| {
        let mut before = TokenStream::new();
        while input.parse::<Option<Separator>>()?.is_none() {
            before.append(input.parse::<TokenTree>()?);
        }
        Ok((before, input.parse()?))
    };
    parser.parse2(tokens.clone()).ok()
}

/// What stands between the brackets, if `tokens` are `[…]`.
pub(crate) fn elements(tokens: &TokenStream) -> Option<TokenStream> {
    let parser = |input: ParseStream<'_>| {
        let elements;
        bracketed!(elements in input);
        elements.parse()
    };
    parser.parse2(tokens.clone()).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_entry_stays_whole_beside_any_other() {
        let texts = [
            "a < b",
            "a > b",
            "a as u8 <= b",
            "a < <B as C<D, E>>::F",
            "Map::<u8, fn(u8) -> Vec<u8>, S>::new()",
            "&a as &dyn b::C<D, E> as *const F<G, H>",
            "#[cfg(unix)] |a, b| a < b",
            "move |a: Map<A, B>, b| -> Result<A, B> { a }",
            "..",
            "1 => 2",
            "f(1 2)",
            "",
        ];
        let printed = |text: &str| text.parse::<TokenStream>().unwrap().to_string();
        for first in texts {
            for second in texts {
                let list = format!("{first}, {second}, {first},");
                let parts = entries::<syn::Expr>(list.parse().unwrap());
                let parts: Vec<String> = parts.iter().map(ToString::to_string).collect();
                assert_eq!(parts, [first, second, first].map(printed), "{list}");
            }
        }
    }
}
