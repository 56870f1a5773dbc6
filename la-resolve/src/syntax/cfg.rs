//! The predicates of `#[cfg(…)]`.

use std::ops::Not;

use super::lexer::{Kind, MAX_NESTING, Token, split_commas, text_of};

#[derive(Clone, PartialEq)]
pub enum Cfg {
    /// `unix`, or `feature = "zstd"`.
    Option {
        name: String,
        value: Option<String>,
    },
    Not(Box<Cfg>),
    All(Vec<Cfg>),
    Any(Vec<Cfg>),
    /// A macro's variable, or syntax that we do not know.
    Opaque(String),
}

impl Cfg {
    pub const TRUE: Self = Self::All(Vec::new());
    pub(super) const FALSE: Self = Self::Any(Vec::new());

    /// Reads what stands inside `cfg(…)`. Some macros take a list there, all of which must hold.
    pub fn parse(tokens: &[Token<'_>]) -> Self {
        Self::list(tokens, 0)
            .into_iter()
            .fold(Self::TRUE, Self::and)
    }

    fn list(tokens: &[Token<'_>], depth: usize) -> Vec<Self> {
        let one = |part| Self::one(part, depth).unwrap_or(Self::Opaque(text_of(part).to_owned()));
        split_commas(tokens).map(one).collect()
    }

    fn one(tokens: &[Token<'_>], depth: usize) -> Option<Self> {
        let option = |name: &Token<'_>, value| {
            let is_name =
                |name: &&str| name.starts_with(|it: char| it.is_alphabetic() || it == '_');
            let name = name.name().filter(is_name)?.to_owned();
            Some(Self::Option { name, value })
        };
        match tokens {
            [word] if word.text == "true" => Some(Self::TRUE),
            [word] if word.text == "false" => Some(Self::FALSE),
            [name] => option(name, None),
            [name, equals, value] if equals.text == "=" => option(name, Some(value.string()?)),
            [operator, group] if group.kind == Kind::Parens && depth < MAX_NESTING => {
                let parts = Self::list(&group.inside(), depth + 1);
                match operator.text {
                    "all" => Some(Self::All(parts)),
                    "any" => Some(Self::Any(parts)),
                    "not" => Some(!Self::All(parts)),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    pub(super) fn and(self, other: Self) -> Self {
        match self {
            Self::All(parts) if parts.is_empty() => other,
            first if other == Self::TRUE => first,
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

impl Not for Cfg {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}

/// Turns each arm's own condition into the one under which it is the first that holds.
pub(super) fn first_that_holds<T>(arms: impl IntoIterator<Item = (Cfg, T)>) -> Vec<(Cfg, T)> {
    let mut none_so_far = Cfg::TRUE;
    let when_taken = |(condition, arm): (Cfg, T)| {
        let taken = none_so_far.clone().and(condition.clone());
        none_so_far = none_so_far.clone().and(!condition);
        (taken, arm)
    };
    arms.into_iter().take(MAX_NESTING).map(when_taken).collect()
}
