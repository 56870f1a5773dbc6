//! The predicates of `#[cfg(…)]`.

use super::MAX_NESTING;
use super::lexer::{Kind, Token, text_of};
use super::list::split_commas;
use crate::lean::IntoVec;

#[derive(Clone, PartialEq)]
pub(crate) enum Cfg {
    /// `unix` or `feature = "zstd"`, always spelled so.
    Option(String),
    Not(Box<Cfg>),
    All(Vec<Cfg>),
    Any(Vec<Cfg>),
    /// Syntax that we do not know.
    Opaque(String),
}

impl Cfg {
    pub(crate) const TRUE: Self = Self::All(Vec::new());
    pub(super) const FALSE: Self = Self::Any(Vec::new());

    pub(super) fn parse(tokens: &[Token<'_>]) -> Self {
        Self::parse_at(tokens, 0)
    }

    fn parse_at(tokens: &[Token<'_>], depth: usize) -> Self {
        let is_name = |token: &Token<'_>| {
            token
                .text
                .starts_with(|first: char| first.is_alphabetic() || first == '_')
                && token.kind == Kind::Word
        };
        let opaque = || Self::Opaque(text_of(tokens).to_owned());
        match tokens {
            [word] if word.text == "true" => Self::TRUE,
            [word] if word.text == "false" => Self::FALSE,
            [name] if is_name(name) => Self::Option(name.text.to_owned()),
            [name, equals, value] if is_name(name) && equals.text == "=" => {
                value.string().map_or_else(opaque, |value| {
                    Self::Option(format!("{} = {value:?}", name.text))
                })
            }
            [operator, group] if group.kind == Kind::Parens && depth < MAX_NESTING => {
                let inside = group.inside();
                let parts = split_commas(&inside).into_iter();
                let parts = parts.map(|part| Self::parse_at(part, depth + 1)).into_vec();
                match operator.text {
                    "all" => Self::All(parts),
                    "any" => Self::Any(parts),
                    "not" => Self::All(parts).not(),
                    _ => opaque(),
                }
            }
            _ => opaque(),
        }
    }

    pub(super) fn not(self) -> Self {
        Self::Not(Box::new(self))
    }

    pub(super) fn and(self, other: Self) -> Self {
        match self {
            Self::All(parts) if parts.is_empty() => other,
            Self::All(mut parts) => {
                parts.push(other);
                Self::All(parts)
            }
            first => Self::All(vec![first, other]),
        }
    }

    pub(super) fn or(self, other: Self) -> Self {
        match self {
            Self::Any(mut parts) => {
                parts.push(other);
                Self::Any(parts)
            }
            first => Self::Any(vec![first, other]),
        }
    }
}

/// The arms of an `if … else if … else`, of which the first that holds is taken.
pub(super) struct Arms {
    none_so_far: Cfg,
}

impl Arms {
    pub(super) fn under(cfg: Cfg) -> Self {
        Self { none_so_far: cfg }
    }

    /// When the next arm is taken, given its own condition.
    pub(super) fn next(&mut self, condition: Cfg) -> Cfg {
        let before = self.none_so_far.clone();
        self.none_so_far = before.clone().and(condition.clone().not());
        before.and(condition)
    }

    pub(super) fn otherwise(self) -> Cfg {
        self.none_so_far
    }
}
