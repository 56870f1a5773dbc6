//! Types, and the definitions of enums and aliases. Each is read one level deep, on demand.

use super::attributes::Attributes;
use super::cfg::Cfg;
use super::lexer::{Kind, Lexer, Token, split_commas, text_of};
use super::path::Path;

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
                    parts => Self::Tuple(parts.iter().map(|part| text_of(part)).collect()),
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
            (_, (arguments, [])) => Self::Path(path, arguments.into_iter().map(text_of).collect()),
            (_, (_, [colons, ..])) if colons.text == "::" => Self::Associated,
            _ => Self::Other,
        }
    }
}

/// A type as a message shows it: on one line, and spaced as people write it.
pub(crate) fn tidy(text: &str) -> String {
    const LONGEST: usize = 80;
    let mut text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for (loose, tight) in [
        (" ::", "::"),
        (":: ", "::"),
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        (" ,", ","),
        ("& ", "&"),
    ] {
        text = text.replace(loose, tight);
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
                let mut entries = split_types(&tokens[1..index]);
                entries.retain(|entry| entry[0].kind != Kind::Lifetime);
                return (entries, &tokens[index + 1..]);
            }
            ">" => depth -= 1,
            _ => {}
        }
    }
    (Vec::new(), tokens)
}

/// Like [`split_commas`], where what follows `=` is a type and not an expression.
fn split_types<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let mut depth = 0_isize;
    let parts = tokens.split(|token| {
        depth += isize::from(token.text == "<") - isize::from(token.text == ">");
        depth == 0 && token.text == ","
    });
    parts.filter(|part| !part.is_empty()).collect()
}

/// What follows the name of an enum or an alias.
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
    /// Empty in a tuple variant.
    pub(crate) name: &'a str,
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
            parameters: parameters.collect(),
            rest: rest.to_vec(),
        }
    }

    /// The type that an alias stands for, if it parses.
    pub(crate) fn aliased(&self) -> Option<&'a str> {
        let ty = after_equals(&self.rest)?
            .split(|token| matches!(token.text, ";" | "where"))
            .next()?;
        (!ty.is_empty()).then(|| text_of(ty))
    }

    /// An enum's variants, if they parse.
    pub(crate) fn variants(&self) -> Option<Vec<VariantSyntax<'a>>> {
        let body = self.rest.last().filter(|body| body.kind == Kind::Braces)?;
        split_commas(&body.inside())
            .into_iter()
            .map(variant)
            .collect()
    }
}

/// What follows the first `=` outside `<…>`.
fn after_equals<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
    let mut depth = 0_isize;
    let equals = tokens.iter().position(|token| {
        depth += isize::from(token.text == "<") - isize::from(token.text == ">");
        depth == 0 && token.text == "="
    })?;
    Some(&tokens[equals + 1..])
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
    let fields = split_commas(&inside);
    Some(VariantSyntax {
        name: identifier(name)?,
        cfg: attributes.cfg,
        non_exhaustive: attributes.non_exhaustive,
        style,
        deprecated: attributes.deprecated
            || fields
                .iter()
                .any(|field| Attributes::strip(field).0.deprecated),
        fields: fields
            .iter()
            .map(|tokens| field(tokens, style))
            .collect::<Option<_>>()?,
    })
}

fn field<'a>(tokens: &[Token<'a>], style: Style) -> Option<FieldSyntax<'a>> {
    let (attributes, tokens) = Attributes::strip(tokens);
    let (name, ty) = match (style, tokens) {
        (Style::Tuple, ty) => ("", ty),
        (_, [name, colon, ty @ ..]) if colon.text == ":" => (identifier(name)?, ty),
        _ => return None,
    };
    (!ty.is_empty()).then(|| FieldSyntax {
        name,
        cfg: attributes.cfg,
        ty: text_of(ty),
    })
}
