//! Paths, and the two places outside types that hold them: `use` and `pub(…)`.

use super::lexer::{Kind, MAX_NESTING, Token, split_commas};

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
    fn extend<'t, 'a>(&mut self, mut tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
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

/// A name as source text: with `r#` if it is a keyword in any edition.
pub fn escaped(name: &str) -> String {
    const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else \
        enum extern false final fn for gen if impl in let loop macro match mod move mut override \
        priv pub ref return static struct trait true try type typeof unsafe unsized use virtual \
        where while yield";
    if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        format!("r#{name}")
    } else {
        name.to_owned()
    }
}
