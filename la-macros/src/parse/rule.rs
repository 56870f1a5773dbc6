//! The arguments that speak of parameters: `exclude(…)`, `include(…)` and `cover(…)`.

use la_runtime::Relation;
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Nothing, Parse, ParseStream};
use syn::{Error, Expr, Ident, Lit, LitInt, LitStr, MetaList, Result, Token, Type, parse2, token};

use super::list::{end_of, entries, split_once, take_while};
use crate::label;

syn::custom_keyword!(all);

/// One `exclude(…)` or `include(…)`, or the terms of a `known(…)`.
pub(crate) struct Rule {
    pub(crate) keyword: Ident,
    /// From the keyword to the closing parenthesis.
    pub(crate) tokens: TokenStream,
    pub(crate) terms: Vec<Term>,
}

/// One part of a rule, such as `os = Linux | Mac` or `from != to`.
pub(crate) struct Term {
    pub(crate) tokens: TokenStream,
    pub(crate) parameter: Name,
    pub(crate) operator: Operator,
    /// What stands between the bars. None of them is empty.
    pub(crate) patterns: Vec<TokenStream>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    /// `=`, which takes values only.
    Is,
    /// `==`, `<` and the like, which take values or another parameter.
    Compares(Relation),
}

/// A parameter's name, or the path to a part of it: `options.gzip`, `open[0]`.
pub(crate) struct Name {
    pub(crate) tokens: TokenStream,
    /// Without `r#`.
    pub(crate) text: String,
}

/// `cover(3, a, b, c, d)`.
pub(crate) struct Cover {
    pub(crate) tokens: TokenStream,
    pub(crate) strength: Strength,
    pub(crate) parameters: Vec<Name>,
}

/// How many values are chosen at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strength {
    Of(usize),
    All,
}

impl Rule {
    /// `input` starts with `keyword`.
    pub(super) fn parse(keyword: &Ident, input: ParseStream<'_>) -> Result<Self> {
        let list = input.parse::<MetaList>().ok();
        let Some(list) = list.filter(|list| !list.tokens.is_empty()) else {
            let help = if keyword == "exclude" {
                "`exclude` takes the values that cannot run together, as in `exclude(os = Linux, browser = Edge)`"
            } else {
                "`include` takes the values that some row must have, as in `include(os = Mac, tls = true)`"
            };
            return Err(Error::new(keyword.span(), help));
        };
        let mut rule = Self::empty(keyword, list.to_token_stream());
        for part in entries::<Term>(list.tokens) {
            rule.add(part)?;
        }
        Ok(rule)
    }

    pub(super) fn empty(keyword: &Ident, tokens: TokenStream) -> Self {
        Self {
            keyword: keyword.clone(),
            tokens,
            terms: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, part: TokenStream) -> Result<()> {
        let keyword = &self.keyword;
        let Ok(term) = parse2::<Term>(part.clone()) else {
            let message = "expected `parameter = Value`, `parameter = A | B`, `parameter != Value`, `parameter >= 256` or `parameter == other_parameter`";
            let place = if part.is_empty() { &self.tokens } else { &part };
            return Err(self.error_in(&part, Error::new_spanned(place, message)));
        };
        let name = &term.parameter.text;
        let is_choice = |term: &Term| term.operator == Operator::Is && term.parameter.text == *name;
        if is_choice(&term) && self.terms.iter().any(is_choice) {
            let message = format!(
                "`{name}` is named twice in this `{keyword}`; to match either value, write `{name} = A | B`"
            );
            return Err(Error::new_spanned(&term.parameter.tokens, message));
        }
        self.terms.push(term);
        Ok(())
    }

    /// Its terms as they were written, on one line.
    pub(crate) fn text(&self) -> String {
        let terms: Vec<String> = self.terms.iter().map(|it| label::of(&it.tokens)).collect();
        terms.join(", ")
    }

    /// The `error` that was found in `part`, or a better one if that is written as the condition of
    /// an `if`.
    pub(crate) fn error_in(&self, part: &TokenStream, error: Error) -> Error {
        let is_term = |tokens: TokenStream| parse2::<Term>(tokens).is_ok();
        let are_terms = |(left, right)| is_term(left) && is_term(right);
        let message = if split_once::<Token![&&]>(part).is_some_and(are_terms) {
            "parts that must all match are separated by commas; write `,` for `&&`".to_owned()
        } else if split_once::<Token![||]>(part).is_some_and(are_terms) {
            let keyword = &self.keyword;
            format!("write one `{keyword}` for each side of `||`, or `parameter = A | B`")
        } else {
            return error;
        };
        Error::new_spanned(part, message)
    }
}

impl Parse for Term {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let start = input.fork();
        Ok(Self {
            parameter: input.parse()?,
            operator: input.parse()?,
            patterns: patterns(input)?,
            tokens: taken_since(&start, input)?,
        })
    }
}

/// The tokens from `start`, which is a fork of `input`, up to where `input` is now.
fn taken_since(start: ParseStream<'_>, input: ParseStream<'_>) -> Result<TokenStream> {
    take_while(start, || start.cursor() < input.cursor())
}

/// The alternatives of `A | B`. Each is like a label, which is an expression or a type.
fn patterns(input: ParseStream<'_>) -> Result<Vec<TokenStream>> {
    let mut patterns = Vec::new();
    let mut expression_end = input.cursor();
    loop {
        // `A | B` is one expression, which is read once however many alternatives it has.
        if input.cursor() >= expression_end {
            expression_end = end_of::<Expr>(input);
        }
        let ahead = input.fork();
        let is_type = ahead.parse::<Type>().is_ok()
            && (ahead.is_empty() || ahead.peek(Token![,]) || ahead.peek(Token![|]));
        let end = if is_type {
            ahead.cursor()
        } else {
            expression_end
        };
        let is_closure = input.peek(Token![|]) || input.peek(Token![move]);
        let mut closure_bars = if is_closure { 0..2 } else { 0..0 };
        let pattern = take_while(input, || {
            if input.peek(Token![|]) {
                closure_bars.next().is_some()
            } else {
                input.cursor() < end || !input.peek(Token![,])
            }
        })?;
        if pattern.is_empty() || !closure_bars.is_empty() {
            return Err(input.error("expected a value"));
        }
        patterns.push(pattern);
        if input.parse::<Option<Token![|]>>()?.is_none() {
            return Ok(patterns);
        }
    }
}

impl Parse for Operator {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let relation = if input.parse::<Option<Token![==]>>()?.is_some() {
            Relation::Equal
        } else if input.parse::<Option<Token![!=]>>()?.is_some() {
            Relation::Unequal
        } else if input.parse::<Option<Token![<=]>>()?.is_some() {
            Relation::AtMost
        } else if input.parse::<Option<Token![>=]>>()?.is_some() {
            Relation::AtLeast
        } else if input.parse::<Option<Token![<]>>()?.is_some() {
            Relation::Less
        } else if input.parse::<Option<Token![>]>>()?.is_some() {
            Relation::Greater
        } else {
            return input.parse::<Token![=]>().map(|_| Self::Is);
        };
        Ok(Self::Compares(relation))
    }
}

impl Parse for Name {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let start = input.fork();
        // Reports put quotes round a name that has unusual letters.
        let mut text = match input.parse::<Option<LitStr>>()? {
            Some(quoted) => quoted.value(),
            None => input.call(Ident::parse_any)?.unraw().to_string(),
        };
        loop {
            if input.peek(token::Bracket) {
                let index;
                syn::bracketed!(index in input);
                text += &format!("[{}]", index.parse::<LitInt>()?);
            } else if input.parse::<Option<Token![.]>>()?.is_none() {
                let tokens = taken_since(&start, input)?;
                return Ok(Self { tokens, text });
            } else if input.peek(Lit) {
                // A field of a tuple struct. The lexer reads the `0.1` of `pair.0.1` as one number.
                text += &format!(".{}", input.parse::<Lit>()?.to_token_stream());
            } else {
                text += &format!(".{}", input.call(Ident::parse_any)?.unraw());
            }
        }
    }
}

impl Parse for Strength {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        match input.parse::<Option<all>>()? {
            Some(_) => Ok(Self::All),
            None => input.parse::<LitInt>()?.base10_parse().map(Self::Of),
        }
    }
}

impl Cover {
    /// `input` starts with `keyword`.
    pub(super) fn parse(keyword: &Ident, input: ParseStream<'_>) -> Result<Self> {
        let help = "`cover` takes how many values to choose at a time and then the parameters, as in `cover(3, a, b, c, d)`";
        let list = input.parse::<MetaList>();
        let list = list.map_err(|_| Error::new(keyword.span(), help))?;
        let tokens = list.to_token_stream();
        let malformed = |part: &TokenStream| {
            Error::new_spanned(if part.is_empty() { &tokens } else { part }, help)
        };
        let parts = entries::<Nothing>(list.tokens);
        let Some((strength, names @ [_, ..])) = parts.split_first() else {
            return Err(malformed(&tokens));
        };
        let name = |part: &TokenStream| parse2(part.clone()).map_err(|_| malformed(part));
        Ok(Self {
            strength: parse2(strength.clone()).map_err(|_| malformed(strength))?,
            parameters: names.iter().map(name).collect::<Result<_>>()?,
            tokens,
        })
    }
}
