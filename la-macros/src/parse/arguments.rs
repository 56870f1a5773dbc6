//! What stands between the attribute's parentheses.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};

use super::tokens::{after, check_nesting, group, is_punct, is_word, stream, trees, visible};
use super::{Cover, Entries, Rule, entries};
use crate::error::{Error, Result, ends};
use crate::label;

const EXPECTED: &str =
    "expected `t = 2`, `exclude(…)`, `include(…)`, `cover(…)`, `rows_only` or `crate = path`";

pub(crate) struct Arguments {
    /// As written, for a second invocation.
    pub(crate) tokens: TokenStream,
    pub(crate) strength: Strength,
    /// What follows `t =`, or else the whole attribute.
    pub(crate) strength_span: Span,
    pub(crate) exclusions: Vec<Rule>,
    pub(crate) includes: Vec<Rule>,
    pub(crate) covers: Vec<Cover>,
    pub(crate) rows_only: bool,
    /// The path of `locating_tests`, if the user gave one.
    pub(crate) krate: Option<TokenStream>,
}

/// How many values are chosen at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strength {
    Of(usize),
    All,
}

impl Strength {
    pub(super) fn parse(tokens: &TokenStream) -> Option<Self> {
        match &visible(tokens.clone())[..] {
            [word] if is_word(word, "all") => Some(Self::All),
            [TokenTree::Literal(number)] => whole_number(&number.to_string()).map(Self::Of),
            _ => None,
        }
    }
}

/// The value of an integer literal, in any base and with any suffix.
fn whole_number(literal: &str) -> Option<usize> {
    let digits = literal.split(['u', 'i']).next()?.replace('_', "");
    for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
        if let Some(digits) = digits.strip_prefix(prefix) {
            return usize::from_str_radix(digits, radix).ok();
        }
    }
    digits.parse().ok()
}

impl Arguments {
    pub(crate) fn parse(tokens: TokenStream) -> Result<Self> {
        check_nesting(&trees(tokens.clone()))?;
        let mut arguments = Self {
            tokens: tokens.clone(),
            strength: Strength::Of(2),
            strength_span: Span::call_site(),
            exclusions: Vec::new(),
            includes: Vec::new(),
            covers: Vec::new(),
            rows_only: false,
            krate: None,
        };
        let mut given: Vec<String> = Vec::new();
        for entry in entries(tokens, Entries::Expressions) {
            let argument = visible(entry);
            if let Some(advice) = advice_for_other_macros(&argument) {
                return Err(Error::spanning(&stream(&argument), advice));
            }
            let Some(TokenTree::Ident(name)) = argument.first() else {
                return Err(Error::new(ends(&stream(&argument)).0, EXPECTED));
            };
            arguments.add(name, &argument)?;
            let text = name.to_string();
            if given.contains(&text) {
                let message = format!("`{name}` is given twice; remove one");
                return Err(Error::new(name.span(), message));
            }
            if matches!(text.as_str(), "t" | "crate" | "rows_only") {
                given.push(text);
            }
        }
        Ok(arguments)
    }

    /// `argument` starts with `name`.
    fn add(&mut self, name: &Ident, argument: &[TokenTree]) -> Result<()> {
        let value = after(&argument[1..], "=").filter(|value| !value.is_empty());
        let refuse = |help: &str| Error::new(value.map_or(name.span(), |it| it[0].span()), help);
        match name.to_string().as_str() {
            "t" => {
                let help = "`t` takes a small whole number, as in `t = 2`, or `all`";
                let value = value.ok_or_else(|| refuse(help))?;
                let strength = Strength::parse(&stream(&value[..1]));
                self.strength = strength.ok_or_else(|| refuse(help))?;
                self.strength_span = value[0].span();
                take(value, 1)?;
            }
            "crate" => {
                let help = "`crate` takes a path without quotes, as in `crate = renamed`";
                let (value, length) = value
                    .zip(value.and_then(path_length))
                    .ok_or_else(|| refuse(help))?;
                self.krate = Some(stream(take(value, length)?));
            }
            "rows_only" if value.is_some() => {
                return Err(refuse(
                    "`rows_only` takes no value; write it alone, or leave it out",
                ));
            }
            "rows_only" => {
                take(argument, 1)?;
                self.rows_only = true;
            }
            "exclude" => self.exclusions.push(Rule::parse(call(argument)?)?),
            "include" => self.includes.push(Rule::parse(call(argument)?)?),
            "cover" => self.covers.push(Cover::parse(call(argument)?)?),
            _ => {
                let message = format!("unknown argument `{name}`; {EXPECTED}");
                return Err(Error::new(name.span(), message));
            }
        }
        Ok(())
    }
}

/// `tokens`, which must end after `length` of them.
fn take(tokens: &[TokenTree], length: usize) -> Result<&[TokenTree]> {
    match tokens.get(length) {
        Some(extra) => Err(Error::new(
            extra.span(),
            "expected a comma between arguments",
        )),
        None => Ok(tokens),
    }
}

/// `argument`, which must end after its brackets if it has the form `name(…)`.
fn call(argument: &[TokenTree]) -> Result<&[TokenTree]> {
    match argument {
        [_, TokenTree::Group(_), ..] => take(argument, 2),
        _ => Ok(argument),
    }
}

/// How many tokens the path at the start of `tokens` has.
fn path_length(tokens: &[TokenTree]) -> Option<usize> {
    let mut rest = after(tokens, "::").unwrap_or(tokens);
    while let [TokenTree::Ident(_), next @ ..] = rest {
        match after(next, "::") {
            Some(next) => rest = next,
            None => return Some(tokens.len() - next.len()),
        }
    }
    None
}

/// What to write in place of an argument of `#[rstest(…)]`, `#[test_matrix(…)]` or `#[test_case(…)]`.
pub(crate) fn advice_for_other_macros(argument: &[TokenTree]) -> Option<String> {
    let on_parameter = |list: &TokenTree, name: &str| {
        let values = label::of(&group(list, Delimiter::Bracket)?.stream());
        Some(format!(
            "values are listed on their parameter; write `#[values({values})] {name}: …`"
        ))
    };
    match argument {
        [list] if group(list, Delimiter::Bracket).is_some() => on_parameter(list, "parameter"),
        [name, arrow @ .., list] if after(arrow, "=>").is_some() => {
            on_parameter(list, &name.to_string())
        }
        [list, semicolon, ..] if is_punct(semicolon, ';') => on_parameter(list, "parameter"),
        [first, .., TokenTree::Group(_)] if is_word(first, "case") => Some(format!(
            "a case is an attribute of its own; write `#[{}]` below this one, and `#[case]` on the parameters that it fills",
            label::of(&stream(argument))
        )),
        [TokenTree::Literal(_), range @ ..] if after(range, "..").is_some() => Some(format!(
            "a range goes on its parameter; write `#[each({})] parameter: …`",
            label::of(&stream(argument))
        )),
        _ => None,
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
        let text = format!("exclude(a = {}{})", "(".repeat(500), ")".repeat(500));
        assert!(
            parse(&text)
                .err()
                .unwrap()
                .text()
                .contains("nest more than 64")
        );
    }

    #[test]
    fn mangled_arguments_are_refused_or_well_formed() {
        let words: Vec<&str> =
            "t = 2 , exclude ( a = X | Y ( _ ) , b = f :: < u8 , u8 > ( ) ) , cover ( 2 , a , b . c ) , include ( a != b ) , rows_only , crate = a :: b"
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
                        error.text().contains(['`', ',']) || error.text().contains("comma"),
                        "{text:?}"
                    );
                }
            }
        }
        assert!(accepted > 100 && refused > 100, "{accepted} and {refused}");
    }
}
