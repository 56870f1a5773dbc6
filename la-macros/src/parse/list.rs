//! Splits a list of expressions or of parameters without parsing its entries.
//!
//! A separator belongs to an entry only inside brackets, `<…>` or a closure's `|…|`. The work is to
//! tell those from the operators `<` and `|`, which can only follow an operand.

use proc_macro2::{Punct, Spacing, TokenStream, TokenTree};

use super::tokens::{stream, trees};

/// The words after which an operand starts.
const PREFIXES: [&str; 9] = [
    "as", "async", "if", "in", "let", "match", "move", "mut", "return",
];

/// What a list holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Entries {
    Expressions,
    /// Patterns and types, in which `<` and `|` are never operators.
    Parameters,
}

/// What stands between the commas of a list, which may end with one.
pub(crate) fn entries(list: TokenStream, kind: Entries) -> Vec<TokenStream> {
    let mut parts = split(list, ',', kind);
    parts.pop_if(|last| last.is_empty());
    parts
}

/// What stands between the separators. A list that ends with one has an empty last entry.
pub(super) fn split(list: TokenStream, separator: char, entries: Entries) -> Vec<TokenStream> {
    let tokens = trees(list);
    let mut parts = Vec::new();
    let (mut start, mut place) = (0, Place::default());
    for (at, token) in tokens.iter().enumerate() {
        if punctuation(token) == Some(separator) && place.angles == 0 && !place.in_closure {
            parts.push(stream(&tokens[start..at]));
            (start, place) = (at + 1, Place::default());
        } else {
            place.pass(token, tokens[start..at].last(), tokens.get(at + 1), entries);
        }
    }
    parts.push(stream(&tokens[start..]));
    parts
}

/// Where in an entry we are.
#[derive(Default)]
struct Place {
    /// How many `<` are open.
    angles: usize,
    /// Among a closure's parameters.
    in_closure: bool,
    /// After `as` or `->`.
    in_type: bool,
    /// So `<` or `|` would be an operator.
    after_operand: bool,
}

impl Place {
    fn pass(
        &mut self,
        token: &TokenTree,
        previous: Option<&TokenTree>,
        next: Option<&TokenTree>,
        entries: Entries,
    ) {
        let after_operand = match token {
            TokenTree::Punct(punct) => self.pass_punctuation(punct, previous, next, entries),
            TokenTree::Ident(word) => {
                let word = word.to_string();
                self.in_type |= word == "as" && self.angles == 0;
                !PREFIXES.contains(&word.as_str())
            }
            // An attribute is no operand.
            _ => previous.and_then(punctuation) != Some('#'),
        };
        self.after_operand = after_operand;
    }

    /// Returns whether `punct` ends an operand.
    fn pass_punctuation(
        &mut self,
        punct: &Punct,
        previous: Option<&TokenTree>,
        next: Option<&TokenTree>,
        entries: Entries,
    ) -> bool {
        let joined = match previous {
            Some(TokenTree::Punct(first)) if first.spacing() == Spacing::Joint => {
                Some(first.as_char())
            }
            _ => None,
        };
        let in_brackets = self.angles > 0 || entries == Entries::Parameters;
        let starts_operand = !self.after_operand && joined != Some(punct.as_char());
        let names_a_type = self.in_type && matches!(previous, Some(TokenTree::Ident(_)));
        match punct.as_char() {
            '>' if joined == Some('-') => self.in_type |= self.angles == 0,
            '>' if self.angles > 0 => {
                self.angles -= 1;
                return true;
            }
            '<' if in_brackets => self.angles += 1,
            _ if in_brackets => {}
            '<' if next.and_then(punctuation) == Some('=') => self.in_type = false,
            '<' if starts_operand || names_a_type => self.angles += 1,
            '|' if self.in_closure || starts_operand => self.in_closure = !self.in_closure,
            '?' => return true,
            // These go on with a type: `as &'a a::B`, `as *const C`.
            ':' | '\'' => {}
            '&' | '*' if !self.after_operand => {}
            _ => self.in_type = false,
        }
        false
    }
}

fn punctuation(token: &TokenTree) -> Option<char> {
    match token {
        TokenTree::Punct(punct) => Some(punct.as_char()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each entry must stay whole before and after each other.
    fn assert_split(texts: &[&str], entries: Entries) {
        for first in texts {
            for second in texts {
                let list = format!("{first}, {second}, {first}");
                let parts = split(list.parse().unwrap(), ',', entries);
                let printed = |text: &str| text.parse::<TokenStream>().unwrap().to_string();
                assert_eq!(parts.len(), 3, "{list}");
                assert_eq!(parts[1].to_string(), printed(second), "{list}");
            }
        }
    }

    #[test]
    fn tells_operators_from_brackets_in_expressions() {
        let expressions = [
            "a < b",
            "a > b",
            "1 << 2",
            "a? | b || c",
            "A::<u8>::B | C",
            "a as u8 <= b",
            "a as u8 * 2 < b",
            "a < <B as C<D, E>>::F",
            "<<A as B>::C as D<E, F>>::G < 1",
            "Map::<u8, fn(u8) -> Vec<u8>, S>::new()",
            "&a as &dyn b::C<D, E> as *const F<G, H>",
            "#[cfg(unix)] |a, b| a < b",
            "move |a: Map<A, B>, b| -> Result<A, B> { a }",
            "|| |a, b| a | b",
            "&mut async |a, b| 1",
            "if a < b { 1 } else { 2 }",
            "..",
        ];
        assert_split(&expressions, Entries::Expressions);
    }

    #[test]
    fn keeps_types_whole_in_parameters() {
        let parameters = [
            "#[values(1, 2)] a: Map<Vec<u8>, fn() -> u8, S>",
            "Pair::<A, B>(a, b): &'a <A as B<C, D>>::E",
            "f: impl Fn(u8) -> Result<A, B>",
        ];
        assert_split(&parameters, Entries::Parameters);
    }
}
