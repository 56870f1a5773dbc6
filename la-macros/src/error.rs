//! Compile errors that point at the user's tokens.

use std::fmt::Display;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote_spanned};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// One or more messages, each with its place.
#[derive(Debug)]
pub(crate) struct Error(Vec<Message>);

#[derive(Debug)]
struct Message {
    first: Span,
    last: Span,
    text: String,
}

impl Error {
    pub(crate) fn new(span: Span, text: impl Display) -> Self {
        Self::between(span, span, &text)
    }

    /// An error that underlines all of `tokens`.
    pub(crate) fn spanning(tokens: &dyn ToTokens, text: impl Display) -> Self {
        let (first, last) = ends(tokens);
        Self::between(first, last, &text)
    }

    fn between(first: Span, last: Span, text: &dyn Display) -> Self {
        let text = text.to_string();
        Self(vec![Message { first, last, text }])
    }

    /// Fails with every one of `errors`, if there are any.
    pub(crate) fn all(errors: Vec<Self>) -> Result<()> {
        let mut messages = Vec::new();
        for error in errors {
            messages.extend(error.0);
        }
        if messages.is_empty() {
            Ok(())
        } else {
            Err(Self(messages))
        }
    }

    #[cfg(test)]
    pub(crate) fn text(&self) -> &str {
        &self.0[0].text
    }
}

impl ToTokens for Error {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        // Stable Rust cannot join spans, but the compiler underlines a macro call from end to end.
        for Message { first, last, text } in &self.0 {
            tokens.extend(quote_spanned!(*first=> ::core::compile_error!));
            tokens.extend(quote_spanned!(*last=> { #text }));
        }
    }
}

/// The spans of the first and the last of `tokens`, or else of the whole attribute.
pub(crate) fn ends(tokens: &dyn ToTokens) -> (Span, Span) {
    let mut tokens = tokens.to_token_stream().into_iter();
    let first = tokens
        .next()
        .map_or(Span::call_site(), |first| first.span());
    (first, tokens.last().map_or(first, |last| last.span()))
}

/// Prints a warning about the attribute that is being expanded.
///
/// Cargo shows what a macro prints, and again on each later build. The only other warning open to a
/// macro is a lint, which would fail the build under `deny(warnings)`.
pub(crate) fn warn(text: &str) {
    let place = Span::call_site().unwrap();
    let (file, line, column) = (place.file(), place.line(), place.column());
    eprintln!("warning: {text}\n --> {file}:{line}:{column}\n");
}
