//! The pieces that generated code is made of, and their spans.

use la_resolve::escaped;
use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Generics, LitStr, parse2};

use crate::parameters::Listed;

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
        moved.collect()
    }
    respan(
        source.parse().expect("paths and variants are valid tokens"),
        span,
    )
}

/// `path`, meaning the same, but shown at `place` in errors.
pub(super) fn located(path: &TokenStream, place: Span) -> TokenStream {
    let moved = path.clone().into_iter().map(|mut token| {
        token.set_span(token.span().located_at(place));
        token
    });
    moved.collect()
}

/// `group`, holding `contents` in place of its own.
pub(super) fn refilled(group: &Group, contents: TokenStream) -> Group {
    let mut refilled = Group::new(group.delimiter(), contents);
    refilled.set_span(group.span());
    refilled
}

/// The expression of a listed value. Unless its place `takes_text`, a string literal is parsed, as
/// in `#[values("::1")] address: IpAddr`.
pub(super) fn listed(krate: &TokenStream, value: &Listed, takes_text: bool) -> TokenStream {
    let (attributes, mut tokens) = (&value.attributes, value.tokens.clone());
    if !takes_text && parse2::<LitStr>(tokens.clone()).is_ok() {
        let span = generated(tokens.span());
        let krate = located(krate, span);
        tokens = quote_spanned!(span=> #krate::__private::FromLiteral::from_literal(#tokens));
    }
    if attributes.is_empty() {
        return tokens;
    }
    // A statement can carry attributes where an expression cannot.
    let local = Ident::new("__value", Span::mixed_site());
    quote!({ #(#attributes)* let #local = #tokens; #local })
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
    let arm = |(value, tokens)| (number(value).into_token_stream(), tokens);
    switch(column, values.into_iter().map(arm).collect())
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
pub(super) fn without_lifetimes(ty: &dyn ToTokens, generics: &Generics) -> TokenStream {
    replace_words(ty.to_token_stream(), &|before, word| {
        let is_ours = generics.lifetimes().any(|it| it.lifetime.ident == *word);
        let unnamed = || Ident::new("_", generated(word.span())).into_token_stream();
        (is_ours && before.ends_with('\'')).then(unnamed)
    })
}

/// `tokens`, for use in the rows' module: a path that starts with `super` has one step more to go.
pub(super) fn one_module_down(tokens: TokenStream) -> TokenStream {
    replace_words(tokens, &|before, word| {
        (word == "super" && !before.ends_with("::")).then(|| quote!(#word::#word))
    })
}

/// `tokens`, with each identifier that has a `replacement` replaced, at any depth. That is also
/// given the punctuation just before the identifier.
pub(super) fn replace_words(
    tokens: TokenStream,
    replacement: &dyn Fn(&str, &Ident) -> Option<TokenStream>,
) -> TokenStream {
    let mut replaced = TokenStream::new();
    let mut before = String::new();
    for token in tokens {
        let new = match &token {
            TokenTree::Ident(word) => replacement(&before, word),
            TokenTree::Group(group) => {
                let contents = replace_words(group.stream(), replacement);
                Some(refilled(group, contents).into_token_stream())
            }
            _ => None,
        };
        match &token {
            TokenTree::Punct(punct) => before.push(punct.as_char()),
            _ => before.clear(),
        }
        replaced.extend(new.unwrap_or_else(|| token.into()));
    }
    replaced
}
