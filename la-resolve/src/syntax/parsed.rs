//! Hands syn a piece of source, and turns what syn has read back into text, paths and conditions.

use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Expr, ExprArray, Generics, Ident, Token, Type, WhereClause};

use super::attributes::Attributes;
use super::cfg::Cfg;
use super::lexer::{Kind, Lexer, MAX_NESTING, text_of};
use super::path::{Path, Visibility};

/// Stands for the `$` of `$crate` or of a macro's variable, so that syn reads it as a name.
const DOLLAR: &str = "__dollar_";

/// Why syn gave nothing.
#[derive(Debug, PartialEq)]
pub(crate) enum Unparsed {
    Invalid,
    /// It might overflow the compiler's stack.
    TooDeep,
}

/// A piece of source as syn is given it: without comments, which take most of its time.
pub(crate) struct Snippet(String);

impl Snippet {
    pub(crate) fn new(text: &str) -> Result<Self, Unparsed> {
        let mut snippet = String::new();
        let mut lexer = Lexer::new(text, 0..text.len());
        let (mut end, mut brackets, mut angles) = (0, 0_usize, 0_usize);
        let mut after_word = false;
        while let Some(token) = lexer.next_flat() {
            match token.text {
                "(" | "[" | "{" => brackets += 1,
                ")" | "]" | "}" => brackets = brackets.saturating_sub(1),
                "<" if after_word && !text[token.end()..].starts_with('<') => angles += 1,
                ">" => angles = angles.saturating_sub(1),
                _ => {}
            }
            if brackets + angles > MAX_NESTING {
                return Err(Unparsed::TooDeep);
            }
            match &text[end..token.start] {
                "" => {}
                gap if gap.contains('\n') => snippet.push('\n'),
                _ => snippet.push(' '),
            }
            match token.text.strip_prefix('$') {
                Some(variable) => snippet.extend([DOLLAR, variable]),
                None => snippet += token.text,
            }
            (end, after_word) = (token.end(), token.kind == Kind::Word);
        }
        Ok(Self(snippet))
    }

    pub(crate) fn parse<T: Parse>(&self) -> Result<T, Unparsed> {
        syn::parse_str(&self.0).map_err(|_| Unparsed::Invalid)
    }

    /// An expression that was parsed from it, on one line. Names and locks go by that text, so it
    /// must be spaced as it was written, which syn forgets.
    pub(crate) fn spelling(&self, expression: &Expr) -> Option<String> {
        take(&mut self.0.as_str(), expression).map(one_line)
    }

    /// When each element of an array exists, and its spelling.
    pub(crate) fn elements(&self, array: &ExprArray) -> Option<Vec<(Cfg, String)>> {
        let mut rest = take(&mut self.0.as_str(), array)?.get(1..)?;
        let element = |element: &Expr| {
            let tokens = Lexer::tokens(take(&mut rest, element)?);
            let (attributes, value) = Attributes::strip(&tokens);
            Some((attributes.cfg, one_line(text_of(value))))
        };
        array.elems.iter().map(element).collect()
    }
}

pub(crate) fn parse<T: Parse>(text: &str) -> Result<T, Unparsed> {
    Snippet::new(text)?.parse()
}

/// The first part of `text` that spells `tokens`, however it is spaced. `text` moves past it.
fn take<'a>(text: &mut &'a str, tokens: &dyn ToTokens) -> Option<&'a str> {
    let wanted: String = tokens
        .to_token_stream()
        .to_string()
        .split_whitespace()
        .collect();
    let length_at = |start: usize| {
        let mut rest = &text[start..];
        for letter in wanted.chars() {
            rest = rest.trim_start().strip_prefix(letter)?;
        }
        Some(start..text.len() - rest.len())
    };
    let mut starts = text.match_indices(wanted.chars().next()?);
    let range = starts.find_map(|(start, _)| length_at(start))?;
    let found = &text[range.clone()];
    *text = &text[range.end..];
    Some(found)
}

/// An expression on one line, however rustfmt has wrapped it.
fn one_line(text: &str) -> String {
    let mut line = String::new();
    let mut lexer = Lexer::new(text, 0..text.len());
    let mut end = 0;
    while let Some(token) = lexer.next_flat() {
        let is_closing = matches!(token.text, ")" | "]" | "}");
        let gap = &text[end..token.start];
        if is_closing && gap.contains('\n') && line.ends_with(",") {
            line.pop();
        }
        let is_tight = line.is_empty()
            || line.ends_with(['(', '['])
            || matches!(token.text, ")" | "]" | ",")
            || (token.text == "." && !text[token.start..].starts_with(".."));
        if !gap.is_empty() && !is_tight {
            line.push(' ');
        }
        line += token.text;
        end = token.end();
    }
    line.replace(DOLLAR, "$")
}

/// What stands between `impl` and its braces.
pub(crate) struct ImplHead {
    pub(crate) of_trait: Option<syn::Path>,
    pub(crate) ty: Type,
}

impl Parse for ImplHead {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        input.parse::<Generics>()?;
        input.parse::<Option<Token![!]>>()?;
        let (mut of_trait, mut ty) = (None, input.parse()?);
        if input.parse::<Option<Token![for]>>()?.is_some() {
            of_trait = Some(syn::parse2(Type::to_token_stream(&ty))?);
            ty = input.parse()?;
        }
        input.parse::<Option<WhereClause>>()?;
        Ok(Self { of_trait, ty })
    }
}

impl ImplHead {
    /// The trait's last name, with its generic arguments. It is compared, but never resolved.
    pub(crate) fn trait_name(&self) -> Option<String> {
        Some(shown(self.of_trait.as_ref()?.segments.last()?))
    }
}

/// A name without its `r#`.
pub(crate) fn name(ident: &Ident) -> String {
    ident.unraw().to_string().replace(DOLLAR, "$")
}

/// A path without its generic arguments.
pub(crate) fn path(path: &syn::Path) -> Path {
    Path {
        global: path.leading_colon.is_some(),
        segments: path.segments.iter().map(|it| name(&it.ident)).collect(),
    }
}

pub(crate) fn visibility(visibility: &syn::Visibility) -> Visibility {
    match visibility {
        syn::Visibility::Public(_) => Visibility::Public,
        syn::Visibility::Restricted(within) => Visibility::Within(path(&within.path)),
        syn::Visibility::Inherited => Visibility::Private,
    }
}

pub(crate) fn attributes(attributes: &[syn::Attribute]) -> Attributes {
    let text = quote!(#(#attributes)*).to_string().replace(DOLLAR, "$");
    Attributes::strip(&Lexer::tokens(&text)).0
}

/// A type or an expression as a message shows it.
pub(crate) fn shown(tokens: &dyn ToTokens) -> String {
    tidy(&tokens.to_token_stream().to_string().replace(DOLLAR, "$"))
}

/// Source on one short line, and spaced as people write it.
pub(crate) fn tidy(text: &str) -> String {
    const LONGEST: usize = 80;
    const LOOSE: [&str; 10] = [" :", ":: ", " <", "< ", " >", " ,", " ;", "& ", " .", ". "];
    let mut text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for loose in LOOSE {
        text = text.replace(loose, loose.trim());
    }
    match text.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text,
    }
}
