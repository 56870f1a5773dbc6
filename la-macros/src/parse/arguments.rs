//! What stands between the attribute's parentheses.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{Nothing, Parse, ParseStream, Parser};
use syn::{Error, Ident, Lit, MetaList, Path, Result, Token, parse2};

use super::known::Known;
use super::list::{elements, entries, split_once};
use super::rule::{Cover, Rule, Strength};
use super::tokens::check_nesting;
use crate::label;

const EXPECTED: &str = "expected `t = 2`, `exclude(…)`, `include(…)`, `cover(…)`, `known(…)`, `rows_only` or `crate = path`";

pub(crate) struct Arguments {
    /// As written, for a second invocation.
    pub(crate) tokens: TokenStream,
    pub(crate) strength: Strength,
    /// What follows `t =`, or else the whole attribute.
    pub(crate) strength_span: Span,
    pub(crate) exclusions: Vec<Rule>,
    pub(crate) includes: Vec<Rule>,
    pub(crate) covers: Vec<Cover>,
    pub(crate) known: Vec<Known>,
    pub(crate) rows_only: bool,
    /// The path of `locating_tests`, if the user gave one.
    pub(crate) krate: Option<TokenStream>,
}

impl Arguments {
    pub(crate) fn parse(tokens: TokenStream) -> Result<Self> {
        check_nesting(tokens.clone())?;
        let mut arguments = Self {
            tokens: tokens.clone(),
            strength: Strength::Of(2),
            strength_span: Span::call_site(),
            exclusions: Vec::new(),
            includes: Vec::new(),
            covers: Vec::new(),
            known: Vec::new(),
            rows_only: false,
            krate: None,
        };
        let mut given: Vec<Ident> = Vec::new();
        for argument in entries::<Nothing>(tokens) {
            if let Some(advice) = advice_for_other_macros(&argument) {
                return Err(Error::new_spanned(argument, advice));
            }
            let name = (|input: ParseStream<'_>| arguments.add(input)).parse2(argument)?;
            if given.contains(&name) {
                let message = format!("`{name}` is given twice; remove one");
                return Err(Error::new(name.span(), message));
            }
            if name == "t" || name == "crate" || name == "rows_only" {
                given.push(name);
            }
        }
        Ok(arguments)
    }

    /// Reads one argument, and returns its name.
    fn add(&mut self, input: ParseStream<'_>) -> Result<Ident> {
        let name = input.fork().call(Ident::parse_any);
        let name = name.map_err(|_| Error::new(input.span(), EXPECTED))?;
        match name.to_string().as_str() {
            "t" => {
                let help = "`t` takes a small whole number, as in `t = 2`, or `all`";
                (self.strength, self.strength_span) = value(input, Strength::parse, help)?;
            }
            "crate" => {
                let help = "`crate` takes a path without quotes, as in `crate = renamed`";
                let (path, _) = value(input, Path::parse_mod_style, help)?;
                self.krate = Some(path.into_token_stream());
            }
            "rows_only" => {
                input.parse::<Ident>()?;
                if input.parse::<Option<Token![=]>>()?.is_some() {
                    let message = "`rows_only` takes no value; write it alone, or leave it out";
                    return Err(Error::new(input.span(), message));
                }
                self.rows_only = true;
            }
            "exclude" => self.exclusions.push(Rule::parse(&name, input)?),
            "include" => self.includes.push(Rule::parse(&name, input)?),
            "cover" => self.covers.push(Cover::parse(&name, input)?),
            "known" => self.known.push(Known::parse(&name, input)?),
            _ => {
                let message = format!("unknown argument `{name}`; {EXPECTED}");
                return Err(Error::new(name.span(), message));
            }
        }
        if !input.is_empty() {
            return Err(input.error("expected a comma between arguments"));
        }
        Ok(name)
    }
}

/// The value of `name = value`, and its place. `help` is the error for anything else.
fn value<T>(
    input: ParseStream<'_>,
    parse: fn(ParseStream<'_>) -> Result<T>,
    help: &str,
) -> Result<(T, Span)> {
    let name = input.call(Ident::parse_any)?;
    if input.parse::<Token![=]>().is_err() || input.is_empty() {
        return Err(Error::new(name.span(), help));
    }
    let place = input.span();
    let value = parse(input).map_err(|_| Error::new(place, help))?;
    Ok((value, place))
}

/// What to write in place of an argument of `#[rstest(…)]`, `#[test_matrix(…)]` or `#[test_case(…)]`.
pub(crate) fn advice_for_other_macros(argument: &TokenStream) -> Option<String> {
    let list = split_once::<Token![;]>(argument).map_or(argument.clone(), |(list, _)| list);
    let (name, list) = split_once::<Token![=>]>(&list).unwrap_or((quote!(parameter), list));
    let is_case = |call: MetaList| call.path.segments[0].ident == "case";
    let starts_with_literal = |(start, _)| parse2::<Lit>(start).is_ok();
    if let Some(values) = elements(&list) {
        Some(format!(
            "values are listed on their parameter; write `#[values({})] {name}: …`",
            label::of(&values)
        ))
    } else if parse2(argument.clone()).is_ok_and(is_case) {
        Some(format!(
            "a case is an attribute of its own; write `#[{}]` below this one, and `#[case]` on the parameters that it fills",
            label::of(argument)
        ))
    } else if split_once::<Token![..]>(argument).is_some_and(starts_with_literal) {
        Some(format!(
            "a range goes on its parameter; write `#[each({})] parameter: …`",
            label::of(argument)
        ))
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Arguments> {
        Arguments::parse(text.parse().unwrap())
    }

    #[test]
    fn reads_every_argument() {
        assert_eq!(parse("").unwrap().strength, Strength::Of(2));
        let text = "exclude(a = X | (1 | 2), r#type = Map::<u8, u8>::new(),), t = 3, crate = ::a::b, exclude(b = 1 < 2, c = _),";
        let arguments = parse(text).unwrap();
        assert_eq!(arguments.strength, Strength::Of(3));
        assert_eq!(arguments.krate.unwrap().to_string(), ":: a :: b");
        let counts = |rule: &Rule| rule.terms.iter().map(|term| term.patterns.len()).collect();
        let counts: Vec<Vec<usize>> = arguments.exclusions.iter().map(counts).collect();
        assert_eq!(counts, [[2, 1], [1, 1]]);
    }

    #[test]
    fn refuses_deep_nesting() {
        for (open, close, limit) in [("(", ")", 64), ("A<", ">", 200), ("- ", "", 200)] {
            let nested = |depth: usize| {
                parse(&format!(
                    "exclude(a = {}1{})",
                    open.repeat(depth),
                    close.repeat(depth)
                ))
            };
            let error = nested(5_000).err().unwrap().to_string();
            assert!(
                error.contains(&format!("nest more than {limit}")),
                "{error}"
            );
            assert!(nested(20).is_ok());
        }
    }

    #[test]
    fn mangled_arguments_are_refused_or_well_formed() {
        let words: Vec<&str> =
            "t = 2 , exclude ( a = X | Y ( _ ) , b = f :: < u8 , u8 > ( ) ) , cover ( 2 , a , b . c ) , include ( a != b ) , known ( \"r\" , sometimes , says ( \"s\" ) , a >= 1 ) , rows_only , crate = a :: b"
                .split(' ')
                .collect();
        let noise = [
            "",
            ",",
            "=",
            "|",
            "()",
            "[]",
            "<",
            ">",
            "-",
            "'a",
            "\"s\"",
            "1e9",
            "99999999999999999999",
            "r#t",
            "#",
            "=>",
            ";",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut below = |bound: usize| random.usize(..bound);
        let (mut accepted, mut refused) = (0, 0);
        for _ in 0..5_000 {
            let mut text = words.clone();
            for _ in 0..=below(4) {
                let (here, there) = (below(text.len()), below(text.len()));
                match below(3) {
                    0 => text.swap(here, there),
                    1 => text[here] = noise[below(noise.len())],
                    _ => text.insert(here, words[there % words.len()]),
                }
            }
            let Ok(tokens) = text.join(" ").parse() else {
                continue;
            };
            match Arguments::parse(tokens) {
                Ok(arguments) => {
                    accepted += 1;
                    assert!(
                        arguments
                            .exclusions
                            .iter()
                            .all(|rule| !rule.terms.is_empty()),
                        "{text:?}"
                    );
                }
                Err(error) => {
                    refused += 1;
                    assert!(
                        error.to_string().contains(['`', ','])
                            || error.to_string().contains("comma"),
                        "{text:?}"
                    );
                }
            }
        }
        assert!(accepted > 100 && refused > 100, "{accepted} and {refused}");
    }
}
