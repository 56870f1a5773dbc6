//! Source text as a tree of tokens, which is all that finding conditions takes.
//!
//! Unlike a syntax tree, it looks the same inside a macro as outside.

use std::fs;
use std::path::Path;
use std::rc::Rc;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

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

pub type Tokens = Rc<[Token]>;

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
    Some(convert(text.parse().ok()?, 0))
}

fn convert(stream: TokenStream, depth: usize) -> Tokens {
    let token = |tree: TokenTree| match tree {
        TokenTree::Ident(word) => Token::Word(word.to_string().trim_start_matches("r#").to_owned()),
        TokenTree::Punct(punct) => Token::Punct(punct.as_char()),
        TokenTree::Literal(literal) => {
            let text = literal.to_string();
            Token::Text(
                text.trim_start_matches(['r', '#'])
                    .trim_matches(['"', '#'])
                    .to_owned(),
            )
        }
        TokenTree::Group(group) => {
            let inside = (depth < MAX_DEPTH).then(|| convert(group.stream(), depth + 1));
            let inside = inside.unwrap_or_default();
            match group.delimiter() {
                Delimiter::Brace => Token::Braces(inside),
                Delimiter::Bracket => Token::Brackets(inside),
                Delimiter::Parenthesis | Delimiter::None => Token::Parens(inside),
            }
        }
    };
    stream.into_iter().map(token).collect()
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
