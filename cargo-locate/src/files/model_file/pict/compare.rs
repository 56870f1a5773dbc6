//! How a PICT constraint compares values: as numbers, as text, or with a pattern.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::parameters::{PictParameter, PictValue};
use crate::files::spelling::quote;

/// Each sign with the orderings that satisfy it. A sign comes before any that it starts with.
pub const RELATIONS: [(&str, &[Ordering]); 6] = [
    ("<>", &[Less, Greater]),
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("<", &[Less]),
    (">", &[Greater]),
    ("=", &[Equal]),
];

/// What a parameter is compared with.
pub enum Literal {
    Number(f64),
    /// In its [`caseless`](super::parameters::caseless) form.
    Text(String),
}

impl Literal {
    pub fn of(value: &PictValue, is_numeric: bool) -> Self {
        let number = value.number.filter(|_| is_numeric);
        number.map_or_else(|| Self::Text(value.key.clone()), Self::Number)
    }

    /// Whether `value` stands in one of these `orderings` to the literal.
    pub fn admits(&self, value: &PictValue, orderings: &[Ordering]) -> bool {
        let ordering = match self {
            Self::Number(number) => value.number.and_then(|own| own.partial_cmp(number)),
            Self::Text(text) => Some(value.key.cmp(text)),
        };
        ordering.is_some_and(|ordering| orderings.contains(&ordering))
    }
}

/// A parameter's type, and the reason for it.
pub fn type_of(parameter: &PictParameter) -> String {
    let name = quote(&parameter.name);
    let mut labelled = parameter.values.iter().zip(parameter.labels());
    match labelled.find(|(value, _)| value.number.is_none()) {
        Some((_, label)) => format!("{name} holds text, as {} is no number", quote(label)),
        None => format!("{name} holds numbers"),
    }
}

/// Whether `text` matches `pattern`, in which `*` stands for any characters and `?` for one.
pub fn is_like(text: &str, pattern: &[char]) -> bool {
    let text: Vec<char> = text.chars().collect();
    // `reached[n]` says whether the pattern so far matches the first `n` characters.
    let mut reached: Vec<bool> = (0..=text.len()).map(|n| n == 0).collect();
    for &sign in pattern {
        if sign == '*' {
            (1..=text.len()).for_each(|n| reached[n] |= reached[n - 1]);
        } else {
            for n in (1..=text.len()).rev() {
                reached[n] = reached[n - 1] && (sign == '?' || sign == text[n - 1]);
            }
            reached[0] = false;
        }
    }
    reached[text.len()]
}
