//! The arguments that speak of parameters: `exclude(…)`, `include(…)` and `cover(…)`.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::list::split;
use super::tokens::{after, group, is_punct, is_word, split_at, stream, trees, unraw, visible};
use super::{Entries, Strength, entries};
use crate::error::{Error, Result};

/// One `exclude(…)` or `include(…)`.
pub(crate) struct Rule {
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
    /// `==`
    Equal,
    /// `!=`
    Unequal,
}

/// A parameter's name, or the path to one of its fields: `options.gzip`.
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

/// The entries of `keyword(…)`, if it has that form and there are some.
fn arguments_of(argument: &[TokenTree]) -> Option<Vec<TokenStream>> {
    let [_, list] = argument else { return None };
    let list = group(list, Delimiter::Parenthesis)?.stream();
    (!list.is_empty()).then(|| entries(list, Entries::Expressions))
}

impl Rule {
    /// `argument` starts with the keyword.
    pub(super) fn parse(argument: &[TokenTree]) -> Result<Self> {
        let keyword = &argument[0];
        let Some(parts) = arguments_of(argument) else {
            let help = if is_word(keyword, "exclude") {
                "`exclude` takes the values that cannot run together, as in `exclude(os = Linux, browser = Edge)`"
            } else {
                "`include` takes the values that some row must have, as in `include(os = Mac, tls = true)`"
            };
            return Err(Error::new(keyword.span(), help));
        };
        let mut terms: Vec<Term> = Vec::new();
        for part in parts {
            check_not_an_expression(&part, keyword)?;
            let Some(term) = Term::parse(&part) else {
                let message = "expected `parameter = Value`, `parameter = A | B`, `parameter != Value` or `parameter == other_parameter`";
                let place = if part.is_empty() {
                    argument[1].clone().into()
                } else {
                    part
                };
                return Err(Error::spanning(&place, message));
            };
            let name = &term.parameter.text;
            let is_choice =
                |term: &Term| term.operator == Operator::Is && term.parameter.text == *name;
            if is_choice(&term) && terms.iter().any(is_choice) {
                let message = format!(
                    "`{name}` is named twice in this `{keyword}`; to match either value, write `{name} = A | B`"
                );
                return Err(Error::spanning(&term.parameter.tokens, message));
            }
            terms.push(term);
        }
        let tokens = stream(argument);
        Ok(Self { tokens, terms })
    }
}

/// Refuses the operators of `if a == 1 && b < c { continue }` that a rule does not have.
fn check_not_an_expression(part: &TokenStream, keyword: &TokenTree) -> Result<()> {
    let tokens = trees(part.clone());
    let joins_parts = |operator: &str| {
        split_at(&tokens, operator).is_some_and(|(left, right)| {
            Term::parse(&stream(left)).is_some() && Term::parse(&stream(right)).is_some()
        })
    };
    let orders = |operator: &&str| {
        split_at(&tokens, operator).is_some_and(|(left, _)| Name::parse(&stream(left)).is_some())
    };
    let message = if joins_parts("&&") {
        "parts that must all match are separated by commas; write `,` for `&&`".to_owned()
    } else if joins_parts("||") {
        format!("write one `{keyword}` for each side of `||`, or `parameter = A | B`")
    } else if ["<", ">"].iter().any(orders) {
        "values are matched by their labels, which have no order; list them, as in `size = 0 | 1`, or call `locating_tests::skip!` in the body".to_owned()
    } else {
        return Ok(());
    };
    Err(Error::spanning(part, message))
}

impl Term {
    fn parse(tokens: &TokenStream) -> Option<Self> {
        let all = trees(tokens.clone());
        let is_operator = |token: &TokenTree| is_punct(token, '=') || is_punct(token, '!');
        let (name, rest) = all.split_at(all.iter().position(is_operator)?);
        let (operator, values) = match (after(rest, "=="), after(rest, "!=")) {
            (Some(values), _) => (Operator::Equal, values),
            (_, Some(values)) => (Operator::Unequal, values),
            _ => (Operator::Is, after(rest, "=")?),
        };
        let patterns = split(stream(values), '|', Entries::Expressions);
        if patterns.iter().any(TokenStream::is_empty) {
            return None;
        }
        Some(Self {
            tokens: tokens.clone(),
            parameter: Name::parse(&stream(name))?,
            operator,
            patterns,
        })
    }
}

impl Name {
    pub(crate) fn parse(tokens: &TokenStream) -> Option<Self> {
        let mut text = String::new();
        for token in visible(tokens.clone()) {
            let wants_word = text.is_empty() || text.ends_with('.');
            match token {
                TokenTree::Ident(word) if wants_word => text += &unraw(&word),
                // A field of a tuple struct. The lexer reads `0.1` and `0.` as one number.
                TokenTree::Literal(index) if text.ends_with('.') => text += &index.to_string(),
                dot if is_punct(&dot, '.') && !wants_word => text.push('.'),
                _ => return None,
            }
        }
        let tokens = tokens.clone();
        (!text.is_empty() && !text.ends_with('.')).then_some(Self { tokens, text })
    }
}

impl Cover {
    /// `argument` starts with the keyword.
    pub(super) fn parse(argument: &[TokenTree]) -> Result<Self> {
        let tokens = stream(argument);
        let malformed = |place: &TokenStream| {
            let help = "`cover` takes how many values to choose at a time and then the parameters, as in `cover(3, a, b, c, d)`";
            Error::spanning(if place.is_empty() { &tokens } else { place }, help)
        };
        let parts = arguments_of(argument).filter(|parts| parts.len() > 1);
        let parts = parts.ok_or_else(|| malformed(&tokens))?;
        let strength = Strength::parse(&parts[0]).ok_or_else(|| malformed(&parts[0]))?;
        let mut parameters = Vec::new();
        for part in &parts[1..] {
            parameters.push(Name::parse(part).ok_or_else(|| malformed(part))?);
        }
        Ok(Self {
            tokens,
            strength,
            parameters,
        })
    }
}
