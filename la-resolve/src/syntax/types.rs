//! Types, and the definitions of enums, structs and aliases. Each is read one level deep, on demand.

use super::attributes::Attributes;
use super::cfg::Cfg;
use super::lexer::{Kind, Lexer, Token, text_of};
use super::list::{Nesting, split_commas, split_variants};
use super::path::{Path, Visibility};
use crate::lean::IntoVec;

/// The outermost level of a type. The types inside it are still text.
pub(crate) enum TypeSyntax<'a> {
    /// The arguments leave out lifetimes.
    Path(Path, Vec<&'a str>),
    Parenthesized(&'a str),
    Tuple(Vec<&'a str>),
    /// `<T as Trait>::Name` or `Type<T>::Name`.
    Associated,
    Macro,
    /// A reference, an array, `impl Trait` and so on.
    Other,
}

impl<'a> TypeSyntax<'a> {
    pub(crate) fn parse(text: &'a str) -> Self {
        let tokens = Lexer::tokens(text);
        match &tokens[..] {
            [group] if group.kind == Kind::Parens => {
                let inside = group.inside();
                return match &split_commas(&inside)[..] {
                    [only] if only.len() == inside.len() => Self::Parenthesized(text_of(only)),
                    parts => Self::Tuple(parts.iter().map(|part| text_of(part)).into_vec()),
                };
            }
            [first, ..] if first.text == "<" => return Self::Associated,
            _ => {}
        }
        let mut path = Path::default();
        let rest = path.extend(&tokens);
        match (rest, angled(rest)) {
            _ if path.segments.is_empty() => Self::Other,
            ([bang, _], _) if bang.text == "!" => Self::Macro,
            (_, (arguments, [])) => Self::Path(path, arguments.into_iter().map(text_of).into_vec()),
            (_, (_, [colons, ..])) if colons.text == "::" => Self::Associated,
            _ => Self::Other,
        }
    }
}

/// A type as a message shows it: on one line, and spaced as people write it.
pub(crate) fn tidy(text: &str) -> String {
    const LONGEST: usize = 80;
    let mut text = text.split_whitespace().into_vec().join(" ");
    for (loose, tight) in &[
        (" ::", "::"),
        (":: ", "::"),
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        (" ,", ","),
        ("& ", "&"),
    ] {
        text = text.replace(*loose, tight);
    }
    match text.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text,
    }
}

/// The entries, other than lifetimes, of the `<…>` that `tokens` may start with; and the rest.
fn angled<'t, 'a>(tokens: &'t [Token<'a>]) -> (Vec<&'t [Token<'a>]>, &'t [Token<'a>]) {
    let mut depth = 0_usize;
    for (index, token) in tokens.iter().enumerate() {
        match token.text {
            "<" => depth += 1,
            _ if depth == 0 => break,
            ">" if depth == 1 => {
                let mut entries = split_commas(&tokens[1..index]);
                entries.retain(|entry| entry[0].kind != Kind::Lifetime);
                return (entries, &tokens[index + 1..]);
            }
            ">" => depth -= 1,
            _ => {}
        }
    }
    (Vec::new(), tokens)
}

/// What follows the name of an enum, a struct, an alias or a constant.
pub(crate) struct Definition<'a> {
    /// The generic parameters other than lifetimes, each with its default.
    pub(crate) parameters: Vec<(&'a str, Option<&'a str>)>,
    rest: Vec<Token<'a>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Unit,
    Tuple,
    Named,
}

pub(crate) struct VariantSyntax<'a> {
    pub(crate) name: &'a str,
    pub(crate) cfg: Cfg,
    pub(crate) non_exhaustive: Cfg,
    /// It or one of its fields is.
    pub(crate) deprecated: bool,
    pub(crate) style: Style,
    pub(crate) fields: Vec<FieldSyntax<'a>>,
}

pub(crate) struct FieldSyntax<'a> {
    /// Empty in a tuple struct or variant.
    pub(crate) name: &'a str,
    pub(crate) visibility: Visibility,
    pub(crate) deprecated: bool,
    pub(crate) cfg: Cfg,
    pub(crate) ty: &'a str,
}

impl<'a> Definition<'a> {
    pub(crate) fn parse(text: &'a str) -> Self {
        let tokens = Lexer::tokens(text);
        let (entries, rest) = angled(&tokens);
        let parameters = entries.into_iter().filter_map(|entry| {
            let (_, entry) = Attributes::strip(entry);
            let name = entry.iter().find(|token| token.text != "const")?.name()?;
            Some((name, after_equals(entry).map(text_of)))
        });
        Self {
            parameters: parameters.into_vec(),
            rest: rest.to_vec(),
        }
    }

    /// The type that an alias stands for, or a constant's expression, if it parses.
    pub(crate) fn assigned(&self) -> Option<&'a str> {
        let ty = after_equals(&self.rest)?
            .split(|token| matches!(token.text, ";" | "where"))
            .next()?;
        (!ty.is_empty()).then(|| text_of(ty))
    }

    /// An enum's variants, if they parse.
    pub(crate) fn variants(&self) -> Option<Vec<VariantSyntax<'a>>> {
        let body = self.rest.last().filter(|body| body.kind == Kind::Braces)?;
        let mut variants = Vec::new();
        for tokens in split_variants(&body.inside()) {
            variants.push(variant(tokens)?);
        }
        Some(variants)
    }

    /// A struct's fields, if they parse.
    pub(crate) fn fields(&self) -> Option<Vec<FieldSyntax<'a>>> {
        match &self.rest[..] {
            [list, ..] if list.kind == Kind::Parens => fields(&list.inside(), Style::Tuple),
            [.., list] if list.kind == Kind::Braces => fields(&list.inside(), Style::Named),
            [] => Some(Vec::new()),
            [first, ..] => matches!(first.text, ";" | "where").then(Vec::new),
        }
    }
}

/// What stands between `impl` and its braces.
pub(crate) struct ImplHead<'a> {
    pub(crate) of_trait: Option<&'a str>,
    pub(crate) ty: &'a str,
}

impl<'a> ImplHead<'a> {
    pub(crate) fn parse(text: &'a str) -> Self {
        let tokens = Lexer::tokens(text);
        let (_, rest) = angled(&tokens);
        let rest = &rest[..find_outside(rest, "where").unwrap_or(rest.len())];
        // `for<'a>` belongs to a type.
        let keyword = find_outside(rest, "for").filter(|&at| at > 0 && rest[at - 1].text != "dyn");
        match keyword {
            Some(at) => Self {
                of_trait: Some(text_of(&rest[..at])),
                ty: text_of(&rest[at + 1..]),
            },
            None => Self {
                of_trait: None,
                ty: text_of(rest),
            },
        }
    }

    /// Compares the traits' last names and their generic arguments, and resolves neither.
    pub(crate) fn is_of_trait(&self, wanted: &str) -> bool {
        let key = |text: &str| match TypeSyntax::parse(text) {
            TypeSyntax::Path(mut path, arguments) => {
                Some((path.segments.pop(), tidy(&arguments.join(","))))
            }
            _ => None,
        };
        self.of_trait.is_some_and(|own| key(own) == key(wanted))
    }
}

/// The position of the first `word` outside `<…>`.
fn find_outside(tokens: &[Token<'_>], word: &str) -> Option<usize> {
    let mut nesting = Nesting::default();
    for (at, token) in tokens.iter().enumerate() {
        if token.text == word && nesting.is_outside() {
            return Some(at);
        }
        nesting.pass(tokens, at);
    }
    None
}

fn after_equals<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
    Some(&tokens[find_outside(tokens, "=")? + 1..])
}

fn identifier<'a>(token: &Token<'a>) -> Option<&'a str> {
    token.name().filter(|name| {
        name.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && !matches!(*name, "" | "_" | "self" | "Self" | "super" | "crate")
            && name
                .chars()
                .all(|letter| letter.is_alphanumeric() || letter == '_')
    })
}

fn variant<'a>(tokens: &[Token<'a>]) -> Option<VariantSyntax<'a>> {
    let (attributes, tokens) = Attributes::strip(tokens);
    let (name, tokens) = tokens.split_first()?;
    let (style, inside, rest) = match tokens {
        [group, rest @ ..] if group.kind == Kind::Parens => (Style::Tuple, group.inside(), rest),
        [group, rest @ ..] if group.kind == Kind::Braces => (Style::Named, group.inside(), rest),
        rest => (Style::Unit, Vec::new(), rest),
    };
    if rest.first().is_some_and(|token| token.text != "=") {
        return None;
    }
    let fields = fields(&inside, style)?;
    Some(VariantSyntax {
        name: identifier(name)?,
        cfg: attributes.cfg,
        non_exhaustive: attributes.non_exhaustive,
        style,
        deprecated: attributes.deprecated || fields.iter().any(|field| field.deprecated),
        fields,
    })
}

fn fields<'a>(list: &[Token<'a>], style: Style) -> Option<Vec<FieldSyntax<'a>>> {
    let mut fields = Vec::new();
    for tokens in split_commas(list) {
        let (attributes, tokens) = Attributes::strip(tokens);
        let (visibility, tokens) = Visibility::strip(tokens);
        let (name, ty) = match (style, tokens) {
            (Style::Tuple, ty) => ("", ty),
            (_, [name, colon, ty @ ..]) if colon.text == ":" => (identifier(name)?, ty),
            _ => return None,
        };
        if ty.is_empty() {
            return None;
        }
        fields.push(FieldSyntax {
            name,
            visibility,
            deprecated: attributes.deprecated,
            cfg: attributes.cfg,
            ty: text_of(ty),
        });
    }
    Some(fields)
}
