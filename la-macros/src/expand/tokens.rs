//! The pieces that generated code is made of, and their spans.

use la_resolve::escaped;
use la_resolve::lean::IntoVec;
use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use crate::parse::Generics;
use crate::parse::tokens::{is_punct, is_word, refilled, stream, trees};

/// A span at which errors show the user's tokens, but which lints know as a macro's.
pub(super) fn generated(place: Span) -> Span {
    Span::call_site().located_at(place)
}

/// A variable that the user's code cannot name. Errors about it show `place`.
pub(super) fn local(name: &str, place: Span) -> Ident {
    Ident::new(name, Span::mixed_site().located_at(place))
}

/// `name`, with `r#` if it needs it.
pub(super) fn identifier(name: &str, span: Span) -> Ident {
    if escaped(name) == name {
        Ident::new(name, span)
    } else {
        Ident::new_raw(name, span)
    }
}

/// A field's name, or in a tuple struct its number.
pub(super) fn member(name: &str, span: Span) -> TokenStream {
    spelled(&escaped(name), span)
}

pub(super) fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// The tokens of `source`, which we have written ourselves, at `span`.
pub(super) fn spelled(source: &str, span: Span) -> TokenStream {
    fn respan(tokens: TokenStream, span: Span) -> TokenStream {
        let moved = tokens.into_iter().map(|mut token| {
            if let TokenTree::Group(group) = &token {
                token = Group::new(group.delimiter(), respan(group.stream(), span)).into();
            }
            token.set_span(span);
            token
        });
        stream(&moved.into_vec())
    }
    respan(
        source.parse().expect("paths and variants are valid tokens"),
        span,
    )
}

/// `path`, meaning the same, but shown at `place` in errors.
pub(super) fn located(path: &TokenStream, place: Span) -> TokenStream {
    let mut tokens = trees(path.clone());
    for token in &mut tokens {
        token.set_span(token.span().located_at(place));
    }
    stream(&tokens)
}

/// The parameter that holds a run's value numbers.
pub(super) fn numbers() -> Ident {
    Ident::new("__values", Span::mixed_site())
}

/// The number of the value that this run has in `column`.
pub(super) fn value_number(column: usize) -> TokenStream {
    let (numbers, column) = (numbers(), number(column));
    quote!(#numbers[#column])
}

/// The one of the numbered `values` that this run has in `column`.
pub(super) fn choose(column: usize, values: Vec<(usize, TokenStream)>) -> TokenStream {
    let mut arms = Vec::new();
    for (value, tokens) in values {
        arms.push((number(value).into_token_stream(), tokens));
    }
    switch(column, arms)
}

/// A `match` on `column`, whose last arm takes whatever is left.
pub(super) fn switch(column: usize, mut arms: Vec<(TokenStream, TokenStream)>) -> TokenStream {
    let last = arms.pop().map(|(_, last)| last).unwrap_or_default();
    if arms.is_empty() {
        return last;
    }
    let number = value_number(column);
    let arms = arms
        .iter()
        .map(|(pattern, value)| quote!(#pattern => #value,));
    quote!(match #number { #(#arms)* _ => #last })
}

/// A type with `'_` for each of the function's lifetimes, which mean nothing outside it.
pub(super) fn without_lifetimes(ty: TokenStream, generics: &Generics) -> TokenStream {
    if generics.lifetimes.is_empty() {
        return ty;
    }
    let mut tokens = trees(ty);
    for at in 0..tokens.len() {
        let follows_apostrophe = at > 0 && is_punct(&tokens[at - 1], '\'');
        tokens[at] = match &tokens[at] {
            TokenTree::Ident(name)
                if follows_apostrophe && generics.lifetimes.contains(&name.to_string()) =>
            {
                Ident::new("_", generated(name.span())).into()
            }
            TokenTree::Group(group) => refilled(group, without_lifetimes(group.stream(), generics)),
            _ => continue,
        };
    }
    stream(&tokens)
}

/// `tokens`, for use in the rows' module: a path that starts with `super` has one step more to go.
pub(super) fn one_module_down(tokens: TokenStream) -> TokenStream {
    let tokens = trees(tokens);
    let mut moved = TokenStream::new();
    for (at, token) in tokens.iter().enumerate() {
        let continues_a_path = at > 1 && tokens[at - 2..at].iter().all(|it| is_punct(it, ':'));
        moved.extend(match token {
            TokenTree::Group(group) => refilled(group, one_module_down(group.stream())).into(),
            _ if is_word(token, "super") && !continues_a_path => quote!(#token::#token),
            _ => token.to_token_stream(),
        });
    }
    moved
}
