//! Paths, and the two places outside types that hold them: `use` and `pub(…)`.

use super::MAX_NESTING;
use super::lexer::{Kind, Token};
use super::list::split_commas;
use crate::escaped;

#[derive(Clone, Default, Eq, Hash, PartialEq)]
pub(crate) struct Path {
    /// It starts with `::`.
    pub(crate) global: bool,
    /// Without `r#`. They include `crate`, `self` and `super`.
    pub(crate) segments: Vec<String>,
}

impl Path {
    /// The path as source text.
    pub(crate) fn spelled(&self) -> String {
        let mut text = String::new();
        for name in &self.segments {
            if self.global || !text.is_empty() {
                text += "::";
            }
            text += &escaped(name);
        }
        text
    }

    /// Appends the segments that `tokens` start with, and returns the rest.
    pub(super) fn extend<'t, 'a>(&mut self, mut tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
        let mut expects_name = true;
        while let [token, rest @ ..] = tokens {
            match token.name() {
                Some(name) if expects_name => self.segments.push(name.to_owned()),
                None if token.text == "::" => self.global |= self.segments.is_empty(),
                _ => break,
            }
            expects_name = token.kind != Kind::Word;
            tokens = rest;
        }
        tokens
    }
}

/// One name or one `*` of a `use`.
pub(super) struct Import {
    /// `None` for a glob.
    pub(super) name: Option<String>,
    pub(super) path: Path,
}

/// Flattens what follows `use`. Returns false if some of it does not parse.
pub(super) fn imports(
    tokens: &[Token<'_>],
    mut path: Path,
    depth: usize,
    found: &mut Vec<Import>,
) -> bool {
    let rest = path.extend(tokens);
    if path.segments.len() > 1 && path.segments.last().is_some_and(|last| last == "self") {
        path.segments.pop();
    }
    let name = match rest {
        [] => path.segments.last().cloned(),
        [star] if star.text == "*" => None,
        [keyword, name] if keyword.text == "as" => Some(name.name().unwrap_or("_").to_owned()),
        [group] if group.kind == Kind::Braces && depth < MAX_NESTING => {
            let mut parsed = true;
            for part in split_commas(&group.inside()) {
                parsed &= imports(part, path.clone(), depth + 1, found);
            }
            return parsed;
        }
        _ => return false,
    };
    found.push(Import { name, path });
    true
}

#[derive(Clone)]
pub(crate) enum Visibility {
    Private,
    Public,
    /// `pub(crate)`, `pub(super)` or `pub(in path)`.
    Within(Path),
}

impl Visibility {
    /// Reads the visibility that a field starts with, and returns the rest too.
    pub(super) fn strip<'t, 'a>(tokens: &'t [Token<'a>]) -> (Self, &'t [Token<'a>]) {
        // In a tuple struct, the parentheses after `pub` may be the field's type.
        let is_restriction = |group: &Token<'_>| match &group.inside()[..] {
            [only] => matches!(only.text, "crate" | "self" | "super"),
            [first, ..] => first.text == "in",
            [] => false,
        };
        match tokens {
            [keyword, rest @ ..] if keyword.text == "pub" => match rest {
                [group, rest @ ..] if group.kind == Kind::Parens && is_restriction(group) => {
                    (Self::within(group), rest)
                }
                _ => (Self::Public, rest),
            },
            _ => (Self::Private, tokens),
        }
    }

    /// Reads the parentheses after `pub`.
    pub(super) fn within(group: &Token<'_>) -> Self {
        let inside = group.inside();
        let mut path = Path::default();
        path.extend(match &inside[..] {
            [keyword, rest @ ..] if keyword.text == "in" => rest,
            all => all,
        });
        Self::Within(path)
    }
}
