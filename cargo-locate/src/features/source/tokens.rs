//! Source text as a tree of tokens, which is all that finding conditions takes.
//!
//! Unlike a syntax tree, it looks the same inside a macro as outside.

use std::fs;
use std::ops::Deref;
use std::path::Path;
use std::rc::Rc;

use la_resolve::syntax::{self, Kind, Lexer};

/// How far brackets, modules and macros are followed inwards. What lies deeper gets no aimed rows.
pub const MAX_DEPTH: usize = 100;

/// A larger file is generated data, and is not read.
const MAX_BYTES: u64 = 16 << 20;

/// The keywords of items that end with their braces, and may have commas before those.
const BLOCK_ITEMS: [&str; 11] = [
    "fn", "impl", "trait", "struct", "enum", "union", "mod", "extern", "if", "for", "match",
];

/// The keywords of items and statements that end only at a semicolon.
const LINE_ITEMS: [&str; 5] = ["use", "let", "const", "static", "type"];

/// The tokens of a file or of a pair of brackets.
#[derive(Clone, Debug)]
pub struct Tokens {
    list: Rc<[Token]>,
    pub text: Rc<str>,
}

impl Tokens {
    pub fn of(text: &str) -> Self {
        convert(text, 0)
    }

    /// The form in which [`syntax`] reads conditions.
    pub fn lexed(&self) -> Vec<syntax::Token<'_>> {
        Lexer::tokens(&self.text)
    }
}

impl Deref for Tokens {
    type Target = [Token];

    fn deref(&self) -> &[Token] {
        &self.list
    }
}

#[derive(Debug)]
pub enum Token {
    /// A name or a keyword, without any `r#`.
    Word(String),
    /// A literal, without its quotes.
    Text(String),
    Punct(char),
    Parens(Tokens),
    Brackets(Tokens),
    Braces(Tokens),
}

impl Token {
    /// The content of any kind of brackets.
    pub fn inside(&self) -> Option<&Tokens> {
        match self {
            Self::Parens(inside) | Self::Brackets(inside) | Self::Braces(inside) => Some(inside),
            _ => None,
        }
    }

    pub fn is_word(&self, word: &str) -> bool {
        matches!(self, Self::Word(own) if own == word)
    }
}

/// A file that cannot be read has no tokens. The compiler will say what is wrong with it.
pub fn read(path: &Path) -> Option<Tokens> {
    let size = path.metadata().ok().filter(fs::Metadata::is_file)?.len();
    let text = (size <= MAX_BYTES).then(|| fs::read_to_string(path).ok())??;
    Some(Tokens::of(text.trim_start_matches('\u{feff}')))
}

fn convert(text: &str, depth: usize) -> Tokens {
    let text = if depth < MAX_DEPTH { text } else { "" };
    let mut list = Vec::new();
    for token in Lexer::tokens(text) {
        let inside = || convert(&token.text[1..token.text.len() - 1], depth + 1);
        let word = |name: &str| Token::Word(name.trim_start_matches("r#").to_owned());
        match (token.kind, token.text.chars().next()) {
            (Kind::Parens, _) => list.push(Token::Parens(inside())),
            (Kind::Brackets, _) => list.push(Token::Brackets(inside())),
            (Kind::Braces, _) => list.push(Token::Braces(inside())),
            (Kind::Punct, _) => list.extend(token.text.chars().map(Token::Punct)),
            (Kind::Literal, _) | (_, Some('0'..='9')) => {
                list.push(Token::Text(token.string().unwrap_or_default()));
            }
            (_, Some(sign @ ('$' | '\''))) => {
                list.push(Token::Punct(sign));
                list.extend((token.text.len() > 1).then(|| word(&token.text[1..])));
            }
            _ => list.push(word(token.text)),
        }
    }
    Tokens {
        list: list.into(),
        text: text.into(),
    }
}

/// The parts of a list, between its commas.
pub fn split_commas(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    let parts = tokens.split(|token| matches!(token, Token::Punct(',')));
    parts.filter(|part| !part.is_empty())
}

/// How many of `tokens` an attribute before them applies to: an item, a field, an arm or a statement.
pub fn element_length(tokens: &[Token]) -> usize {
    let (mut is_block, mut is_line) = (false, false);
    let mut open_angles = 0_usize;
    for (place, token) in tokens.iter().enumerate() {
        let next = tokens.get(place + 1);
        match token {
            // `const fn` is a function, whereas `type F = fn()` is not.
            Token::Word(word) if place < 5 && BLOCK_ITEMS.contains(&word.as_str()) => {
                is_line &= !tokens[place.saturating_sub(1)].is_word("const")
                    && !tokens[place.saturating_sub(1)].is_word("unsafe");
                is_block = true;
            }
            Token::Word(word) if place < 3 && !is_block && LINE_ITEMS.contains(&word.as_str()) => {
                is_line = true;
            }
            Token::Punct('<') => open_angles += 1,
            Token::Punct('>') => open_angles = open_angles.saturating_sub(1),
            Token::Punct('#') if place > 0 && open_angles == 0 => return place,
            Token::Punct(';') => return place + 1,
            Token::Punct(',') if !is_block && !is_line && open_angles == 0 => return place + 1,
            Token::Braces(_) if !is_line => {
                // A pattern's braces come before `=>`, and a block's may come before `else`.
                let goes_on = |next: &Token| {
                    next.is_word("else") || matches!(next, Token::Punct('=' | '.' | '|'))
                };
                if !next.is_some_and(goes_on) {
                    return place + 1;
                }
            }
            _ => {}
        }
    }
    tokens.len()
}
