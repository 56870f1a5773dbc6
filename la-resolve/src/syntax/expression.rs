//! The constant expressions that can be read without the compiler. Like a type, each is read one
//! level deep, and the expressions inside it stay text.

use super::attributes::Attributes;
use super::cfg::Cfg;
use super::lexer::{Kind, Lexer, Token, text_of};
use super::list::{Nesting, split_expressions};
use super::literal;
use super::path::Path;

pub(crate) enum ExpressionSyntax<'a> {
    /// `[a, b]`, with the condition under which each element exists.
    Array(Vec<(Cfg, &'a str)>),
    /// `[element; length]`
    Repeat(&'a str, &'a str),
    /// `&a`, `*a`, `a[..]` or `a.as_slice()`.
    Borrowed(&'a str),
    /// In parentheses, or the value of a block.
    Wrapped(&'a str),
    /// `a.len()`
    Length(&'a str),
    Integer(i128),
    Negated(&'a str),
    /// An expression and a type.
    Cast(&'a str, &'a str),
    /// The left operand, the operator and the right operand. `..` and `..=` count as operators.
    Binary(&'a str, &'static str, &'a str),
    /// `NAME`, `module::NAME` or `Type::NAME`.
    Path(Path),
    /// `Type::<T>::NAME`, `<Type>::NAME` or `<Type as Trait>::NAME`.
    Qualified {
        owner: &'a str,
        of_trait: Option<&'a str>,
        name: &'a str,
    },
    Other,
}

/// Binary operators with their precedence, longest first. Those with 0 are not evaluated.
const OPERATORS: [(&str, u8); 19] = [
    ("..=", 1),
    ("..", 1),
    ("<<", 5),
    (">>", 5),
    ("&&", 0),
    ("||", 0),
    ("!=", 0),
    ("as", 8),
    ("=", 0),
    ("<", 0),
    (">", 0),
    ("|", 2),
    ("^", 3),
    ("&", 4),
    ("+", 6),
    ("-", 6),
    ("*", 7),
    ("/", 7),
    ("%", 7),
];

impl<'a> ExpressionSyntax<'a> {
    pub(crate) fn parse(text: &'a str) -> Self {
        let tokens = Lexer::tokens(text);
        if let Some(binary) = Self::binary(text, &tokens) {
            return binary;
        }
        match &tokens[..] {
            [sign, rest @ ..] if sign.text == "-" => Self::Negated(text_of(rest)),
            [sign, rest @ ..] if matches!(sign.text, "&" | "*") => Self::Borrowed(text_of(rest)),
            [group] if group.is_group() => Self::group(group),
            [keyword, block] if keyword.text == "const" && block.is_group() => Self::group(block),
            [receiver @ .., index] if index.text == "[..]" => Self::Borrowed(text_of(receiver)),
            [receiver @ .., dot, method, call] if dot.text == "." && call.text == "()" => {
                match method.text {
                    "as_slice" => Self::Borrowed(text_of(receiver)),
                    "len" => Self::Length(text_of(receiver)),
                    _ => Self::Other,
                }
            }
            _ => match literal::integer(text_of(&tokens)) {
                Some(integer) => Self::Integer(integer),
                None => Self::path(&tokens),
            },
        }
    }

    /// Splits at the operator that is applied last: the rightmost of those that bind least.
    fn binary(text: &'a str, tokens: &[Token<'a>]) -> Option<Self> {
        let mut last: Option<(usize, &'static str, u8)> = None;
        let mut nesting = Nesting::expression();
        for (at, token) in tokens.iter().enumerate() {
            let may_be_operator = nesting.after_operand && nesting.is_outside();
            nesting.pass(tokens, at);
            if !may_be_operator || !(token.kind == Kind::Punct || token.text == "as") {
                continue;
            }
            let rest = &text[token.start..];
            let found = OPERATORS.iter().find(|(sign, _)| rest.starts_with(sign));
            if let Some(&(sign, precedence)) = found
                && nesting.is_outside()
                && last.is_none_or(|(_, _, least)| precedence <= least)
            {
                last = Some((token.start, sign, precedence));
            }
        }
        let (start, sign, precedence) = last?;
        let (left, right) = (text[..start].trim(), text[start + sign.len()..].trim());
        Some(match sign {
            _ if precedence == 0 => Self::Other,
            "as" => Self::Cast(left, right),
            _ => Self::Binary(left, sign, right),
        })
    }

    fn group(group: &Token<'a>) -> Self {
        let inside = group.inside();
        let semicolon = inside.iter().rposition(|token| token.text == ";");
        let Some(semicolon) = semicolon else {
            if group.kind != Kind::Brackets {
                return Self::Wrapped(text_of(&inside));
            }
            let mut elements = Vec::new();
            for element in split_expressions(&inside) {
                let (attributes, element) = Attributes::strip(element);
                elements.push((attributes.cfg, text_of(element)));
            }
            return Self::Array(elements);
        };
        let (before, after) = (&inside[..semicolon], &inside[semicolon + 1..]);
        match after {
            _ if group.kind == Kind::Brackets => Self::Repeat(text_of(before), text_of(after)),
            // As in `{ use Mode::*; [Fast, Best] }`. Earlier statements could change what any
            // other value means.
            [array] | [_, array] if array.kind == Kind::Brackets => Self::Wrapped(text_of(after)),
            _ => Self::Other,
        }
    }

    fn path(tokens: &[Token<'a>]) -> Self {
        let mut path = Path::default();
        if path.extend(tokens).is_empty() && !path.segments.is_empty() {
            return Self::Path(path);
        }
        let [owner @ .., colons, name] = tokens else {
            return Self::Other;
        };
        let (Some(name), "::") = (name.name(), colons.text) else {
            return Self::Other;
        };
        let (owner, of_trait) = match owner {
            [open, inside @ .., _] if open.text == "<" => {
                match inside.iter().position(|token| token.text == "as") {
                    Some(at) => (&inside[..at], Some(text_of(&inside[at + 1..]))),
                    None => (inside, None),
                }
            }
            _ => (owner, None),
        };
        Self::Qualified {
            owner: text_of(owner),
            of_trait,
            name,
        }
    }
}

/// An expression on one line and without comments, however rustfmt has wrapped it.
pub(crate) fn one_line(text: &str) -> String {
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
            || matches!(line.as_bytes(), [.., b'(' | b'['])
            || matches!(token.text, ")" | "]" | ",")
            || (token.text == "." && !text[token.start..].starts_with(".."));
        if !gap.is_empty() && !is_tight {
            line.push(' ');
        }
        line += token.text;
        end = token.end();
    }
    line
}
