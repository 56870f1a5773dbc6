//! A function's signature. Patterns and types stay as they were written.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use super::tokens::{
    after, group, is_punct, is_word, mentions, refilled, stream, trees, unraw, visible,
};
use super::{Attribute, Entries, PlainToken, entries};
use crate::error::{Error, Result, ends};

#[derive(Clone)]
pub(crate) struct Signature {
    /// Such as `async fn`.
    pub(crate) keywords: Vec<TokenTree>,
    pub(crate) name: Ident,
    pub(crate) generics: Generics,
    parentheses: Group,
    pub(crate) parameters: Vec<Parameter>,
    /// With its arrow.
    pub(crate) output: TokenStream,
    pub(super) where_clause: TokenStream,
}

/// The `<…>` after the function's name.
#[derive(Clone, Default)]
pub(crate) struct Generics {
    tokens: TokenStream,
    /// Without their apostrophes.
    pub(crate) lifetimes: Vec<String>,
    pub(crate) types_and_constants: Vec<String>,
}

#[derive(Clone)]
pub(crate) struct Parameter {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) pattern: TokenStream,
    /// Only `self` has none.
    colon: Option<TokenTree>,
    pub(crate) ty: TokenStream,
}

impl Signature {
    /// `None` if `tokens` are not the start of a function.
    pub(super) fn parse(tokens: &[TokenTree]) -> Result<Option<Self>> {
        let Some(keyword) = tokens.iter().position(|token| is_word(token, "fn")) else {
            return Ok(None);
        };
        let (keywords, rest) = tokens.split_at(keyword + 1);
        let [TokenTree::Ident(name), rest @ ..] = rest else {
            return Ok(None);
        };
        let (generics, rest) = rest.split_at(Generics::length(rest));
        let Some(parentheses) = rest
            .first()
            .and_then(|it| group(it, Delimiter::Parenthesis))
        else {
            return Ok(None);
        };
        let mut parameters = Vec::new();
        for entry in entries(parentheses.stream(), Entries::Parameters) {
            parameters.push(Parameter::parse(entry)?);
        }
        let clause = rest.iter().position(|token| is_word(token, "where"));
        let clause = clause.unwrap_or(rest.len());
        Ok(Some(Self {
            keywords: keywords.to_vec(),
            name: name.clone(),
            generics: Generics::parse(generics),
            parentheses: parentheses.clone(),
            parameters,
            output: stream(&rest[1..clause]),
            where_clause: stream(&rest[clause..]),
        }))
    }

    /// Where `async` or `unsafe` stands, if it does.
    pub(crate) fn keyword(&self, word: &str) -> Option<Span> {
        let keyword = self.keywords.iter().find(|token| is_word(token, word))?;
        Some(keyword.span())
    }

    pub(crate) fn is_async(&self) -> bool {
        self.keyword("async").is_some()
    }

    /// Whether it returns something other than `()`.
    pub(crate) fn has_output(&self) -> bool {
        match &PlainToken::list(self.output.clone())[..] {
            [] => false,
            [_, _, PlainToken::Group('(', elements)] => !elements.is_empty(),
            _ => true,
        }
    }

    /// Its `self` parameter.
    pub(crate) fn receiver(&self) -> Option<&Parameter> {
        let first = self.parameters.first()?;
        is_word(visible(first.pattern.clone()).last()?, "self").then_some(first)
    }
}

impl ToTokens for Signature {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self {
            keywords,
            name,
            parameters,
            output,
            where_clause,
            ..
        } = self;
        let generics = &self.generics.tokens;
        let list = refilled(&self.parentheses, quote!(#(#parameters),*));
        tokens.extend(quote!(#(#keywords)* #name #generics #list #output #where_clause));
    }
}

impl Generics {
    /// How many of `tokens` lie within the `<…>` that they start with, if they do.
    fn length(tokens: &[TokenTree]) -> usize {
        let mut depth = 0;
        for (at, token) in tokens.iter().enumerate() {
            if is_punct(token, '<') {
                depth += 1;
            } else if depth == 0 {
                return at;
            } else if is_punct(token, '>') && after(&tokens[at - 1..], "->").is_none() {
                depth -= 1;
            }
        }
        tokens.len()
    }

    fn parse(tokens: &[TokenTree]) -> Self {
        let mut generics = Self::default();
        let [_, list @ .., _] = tokens else {
            return generics;
        };
        generics.tokens = stream(tokens);
        for entry in entries(stream(list), Entries::Parameters) {
            let entry = visible(entry);
            let mut rest = &entry[..];
            Attribute::take_all(&mut rest);
            match rest {
                [first, TokenTree::Ident(name), ..] if is_punct(first, '\'') => {
                    generics.lifetimes.push(name.to_string());
                }
                [first, name, ..] if is_word(first, "const") => {
                    generics.types_and_constants.push(name.to_string());
                }
                [name, ..] => generics.types_and_constants.push(name.to_string()),
                [] => {}
            }
        }
        generics
    }

    /// Whether `ty` has one of these type or const parameters.
    pub(crate) fn occur_in(&self, ty: &TokenStream) -> bool {
        let mut names = self.types_and_constants.iter();
        names.any(|name| mentions(ty, name))
    }
}

impl Parameter {
    fn parse(entry: TokenStream) -> Result<Self> {
        let entry = trees(entry);
        let mut rest = &entry[..];
        let attributes = Attribute::take_all(&mut rest);
        let mut colon = 0;
        while colon < rest.len() {
            match after(&rest[colon..], "::") {
                Some(_) => colon += 2,
                None if is_punct(&rest[colon], ':') => break,
                None => colon += 1,
            }
        }
        let pattern = stream(&rest[..colon]);
        if colon == 0 || (colon == rest.len() && !mentions(&pattern, "self")) {
            let message = "expected a parameter, as in `flag: bool`";
            return Err(Error::spanning(&pattern, message));
        }
        Ok(Self {
            attributes,
            pattern,
            colon: rest.get(colon).cloned(),
            ty: stream(rest.get(colon + 1..).unwrap_or_default()),
        })
    }

    /// The name that it binds, without `r#`, unless its pattern is more than a name.
    pub(crate) fn identifier(&self) -> Option<String> {
        let mut tokens = visible(self.pattern.clone());
        tokens.retain(|token| !is_word(token, "mut") && !is_word(token, "ref"));
        match &tokens[..] {
            [TokenTree::Ident(name)] if name != "_" => Some(unraw(name)),
            [TokenTree::Ident(name), at, ..] if is_punct(at, '@') => Some(unraw(name)),
            _ => None,
        }
    }

    /// If its type is a reference that a local variable can give: `&` or `&mut`, and the referent.
    pub(crate) fn referent(&self) -> Option<(TokenStream, TokenStream)> {
        let ty = visible(self.ty.clone());
        let mut rest = after(&ty, "&")?;
        if let Some([lifetime, next @ ..]) = after(rest, "'") {
            rest = (!is_word(lifetime, "static")).then_some(next)?;
        }
        Some(match rest {
            [first, rest @ ..] if is_word(first, "mut") => (quote!(&mut), stream(rest)),
            _ => (quote!(&), stream(rest)),
        })
    }

    /// Where its type starts.
    pub(crate) fn type_span(&self) -> Span {
        ends(&self.ty).0
    }

    /// `pattern: Type`, for a message.
    pub(crate) fn text(&self) -> String {
        let (pattern, ty) = (crate::label::of(&self.pattern), crate::label::of(&self.ty));
        format!("{pattern}: {ty}")
    }
}

impl ToTokens for Parameter {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self {
            attributes,
            pattern,
            colon,
            ty,
        } = self;
        tokens.extend(quote!(#(#attributes)* #pattern #colon #ty));
    }
}
