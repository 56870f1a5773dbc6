//! Splits source into tokens, of which a bracketed group is one.
//!
//! The scanning loops see every byte of every file on the way, unoptimised. So they index and
//! match bytes directly: there, each iterator adapter is a function call per byte.

use std::ops::Range;

/// How deep `cfg` predicates, `use` groups and macros' inputs may nest. Real code stays far below
/// it, and it keeps the compiler's stack from overflowing.
pub(super) const MAX_NESTING: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A name, a keyword, a number or a macro's `$variable`.
    Word,
    /// A string or a character.
    Literal,
    Lifetime,
    /// One character, or `::`, `->` or `=>`.
    Punct,
    Parens,
    Brackets,
    Braces,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub(super) start: usize,
    source: &'a str,
}

impl<'a> Token<'a> {
    pub(super) fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub(super) fn is_group(&self) -> bool {
        matches!(self.kind, Kind::Parens | Kind::Brackets | Kind::Braces)
    }

    /// Where a group's content is.
    pub(super) fn inner(&self) -> Range<usize> {
        self.start + 1..self.end() - 1
    }

    /// A group's content. Any other token has none.
    pub fn inside(&self) -> Vec<Token<'a>> {
        if !self.is_group() {
            return Vec::new();
        }
        Lexer::new(self.source, self.inner()).collect()
    }

    /// A word without its `r#`.
    pub fn name(&self) -> Option<&'a str> {
        matches!(self.kind, Kind::Word).then(|| self.text.strip_prefix("r#").unwrap_or(self.text))
    }

    /// The value of a string literal.
    pub fn string(&self) -> Option<String> {
        let quoted = self.text.trim_start_matches('r').trim_matches('#');
        let content = quoted.strip_prefix('"')?.strip_suffix('"')?;
        if content.contains('\\') {
            return Some(syn::parse_str::<syn::LitStr>(self.text).ok()?.value());
        }
        Some(content.to_owned())
    }
}

/// The source from the first of `tokens` to the last.
pub fn text_of<'a>(tokens: &[Token<'a>]) -> &'a str {
    match (tokens.first(), tokens.last()) {
        (Some(first), Some(last)) => &first.source[first.start..last.end()],
        _ => "",
    }
}

/// The parts of a list that has no `<…>`, between its commas. No part is empty.
pub(super) fn split_commas<'t, 'a>(
    tokens: &'t [Token<'a>],
) -> impl Iterator<Item = &'t [Token<'a>]> {
    let parts = tokens.split(|token| token.text == ",");
    parts.filter(|part| !part.is_empty())
}

/// What ends an item.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    Semicolon,
    /// Or a semicolon in their place.
    Braces,
}

#[derive(Clone)]
pub struct Lexer<'a> {
    /// Ends where the lexer must stop.
    source: &'a str,
    pub(super) at: usize,
    /// Something was seen that Rust's grammar does not allow.
    pub(super) broken: bool,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(source: &'a str, range: Range<usize>) -> Self {
        Self {
            source: &source[..range.end],
            at: range.start,
            broken: false,
        }
    }

    pub fn tokens(source: &'a str) -> Vec<Token<'a>> {
        Self::new(source, 0..source.len()).collect()
    }

    /// Takes the next token if it is wanted.
    pub(super) fn next_if(&mut self, wanted: impl FnOnce(&Token<'a>) -> bool) -> Option<Token<'a>> {
        let before = self.at;
        let token = self.next().filter(wanted);
        if token.is_none() {
            self.at = before;
        }
        token
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        self.next_if(|token| token.text == text).is_some()
    }

    /// Like `next`, but a bracket is a token of its own.
    pub(super) fn next_flat(&mut self) -> Option<Token<'a>> {
        let start = blank_end(self.source.as_bytes(), self.at);
        match self.source.as_bytes().get(start) {
            Some(b'(' | b'[' | b'{') => Some(self.take(Kind::Punct, start..start + 1)),
            _ => self.next(),
        }
    }

    fn take(&mut self, kind: Kind, range: Range<usize>) -> Token<'a> {
        self.at = range.end;
        Token {
            kind,
            start: range.start,
            text: &self.source[range],
            source: self.source,
        }
    }

    /// Moves past the end of an item, without making tokens. Returns where its last `{…}` is.
    pub(super) fn skip_item(&mut self, ending: Ending) -> Option<Range<usize>> {
        let mut braces = None;
        // How many `<` are open. It means nothing in an item that holds an expression.
        let mut angles = 0_usize;
        let bytes = self.source.as_bytes();
        let end = bytes.len();
        let mut at = self.at;
        while at < end {
            at = match bytes[at] {
                b';' => {
                    self.at = at + 1;
                    return braces;
                }
                b'{' => {
                    self.at = group_end(bytes, at).unwrap_or_else(|| self.give_up());
                    braces = Some(at..self.at);
                    // They may be in the head, as in `Array<{ N }>` or `-> name! { … }`.
                    if ending == Ending::Braces && angles == 0 && !ends_with_macro(&bytes[..at]) {
                        return braces;
                    }
                    self.at
                }
                b'(' | b'[' => group_end(bytes, at).unwrap_or_else(|| self.give_up()),
                b'"' | b'\'' | b'/' => quoted_end(bytes, at),
                b'<' => {
                    angles += 1;
                    at + 1
                }
                b'>' if angles > 0 && bytes[at - 1] != b'-' => {
                    angles -= 1;
                    at + 1
                }
                // An item that is half typed, or that ends otherwise in a macro's input, must not
                // swallow the next one.
                b' ' | b'\n' | b'\t' | b',' if starts_item(&bytes[at + 1..], angles) => {
                    self.broken = true;
                    self.at = at;
                    return None;
                }
                _ => at + 1,
            };
        }
        self.give_up();
        None
    }

    fn give_up(&mut self) -> usize {
        self.broken = true;
        self.at = self.source.len();
        self.at
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let bytes = self.source.as_bytes();
        let start = blank_end(bytes, self.at);
        let (kind, end) = match bytes[start..] {
            [] => return None,
            [open @ (b'(' | b'[' | b'{'), ..] => {
                let Some(end) = group_end(bytes, start) else {
                    self.give_up();
                    return None;
                };
                match open {
                    b'(' => (Kind::Parens, end),
                    b'[' => (Kind::Brackets, end),
                    _ => (Kind::Braces, end),
                }
            }
            [b':', b':', ..] | [b'-' | b'=', b'>', ..] => (Kind::Punct, start + 2),
            [b'"', ..] => (Kind::Literal, quoted_end(bytes, start)),
            [b'\'', ..] => match quoted_end(bytes, start) {
                end if end == start + 1 => (Kind::Lifetime, word_end(bytes, end)),
                end => (Kind::Literal, end),
            },
            [b'r', b'"' | b'#', ..] | [b'b' | b'c', b'r', b'"' | b'#', ..] => {
                let mut at = word_end(bytes, start);
                while bytes.get(at) == Some(&b'#') {
                    at += 1;
                }
                match bytes.get(at) {
                    Some(b'"') => (Kind::Literal, quoted_end(bytes, at)),
                    _ => (Kind::Word, word_end(bytes, at)),
                }
            }
            [b'$', ..] => (Kind::Word, word_end(bytes, start + 1)),
            _ => match word_end(bytes, start) {
                end if end == start => (Kind::Punct, start + 1),
                end => (Kind::Word, end),
            },
        };
        Some(self.take(kind, start..end))
    }
}

/// Whether `bytes` start with what can only begin an item, when so many `<` are open.
fn starts_item(bytes: &[u8], angles: usize) -> bool {
    match bytes {
        // A generic parameter may have attributes too.
        [b'#', b'[', ..] => angles == 0,
        [b'p', b'u', b'b', b' ' | b'(', ..]
        | [b'e', b'n', b'u', b'm', b' ', ..]
        | [b'm', b'o', b'd', b' ', ..]
        | [b't', b'y', b'p', b'e', b' ', ..]
        | [b's', b't', b'r', b'u', b'c', b't', b' ', ..] => true,
        // `use <…>` is a bound.
        [b'u', b's', b'e', b' ', next, ..] => *next != b'<',
        _ => false,
    }
}

/// Whether `bytes` end with `name!`, as opposed to the type `!`.
fn ends_with_macro(bytes: &[u8]) -> bool {
    matches!(bytes, [.., name, b'!'] | [.., name, b'!', b' '] if name.is_ascii_alphanumeric())
}

fn word_end(bytes: &[u8], mut at: usize) -> usize {
    let end = bytes.len();
    while at < end && matches!(bytes[at], b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | 0x80..) {
        at += 1;
    }
    at
}

/// The end of the white space and comments at `at`.
fn blank_end(bytes: &[u8], mut at: usize) -> usize {
    let end = bytes.len();
    while at < end {
        at = match bytes[at] {
            b' ' | b'\t'..=b'\r' => at + 1,
            b'/' if at + 1 < end && matches!(bytes[at + 1], b'/' | b'*') => quoted_end(bytes, at),
            _ => break,
        };
    }
    at
}

/// The end of the group that opens at `at`, if it has one.
fn group_end(bytes: &[u8], mut at: usize) -> Option<usize> {
    let end = bytes.len();
    let mut depth = 0_usize;
    while at < end {
        match bytes[at] {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' if depth == 1 => return Some(at + 1),
            b')' | b']' | b'}' => depth -= 1,
            b'"' | b'\'' | b'/' => at = quoted_end(bytes, at) - 1,
            _ => {}
        }
        at += 1;
    }
    None
}

/// The end of the string, character or comment at `start`. If there is none, `start + 1`.
fn quoted_end(bytes: &[u8], start: usize) -> usize {
    let end = bytes.len();
    let mut at = start + 1;
    if at == end {
        return end;
    }
    match (bytes[start], bytes[at]) {
        (b'/', b'/') => {
            while at < end && bytes[at] != b'\n' {
                at += 1;
            }
            at
        }
        (b'/', b'*') => block_comment_end(bytes, start),
        (b'"', _) => match raw_hashes(&bytes[..start]) {
            Some(hashes) => raw_string_end(bytes, at, hashes),
            None => escaped_end(bytes, at, b'"'),
        },
        (b'\'', b'\\') => escaped_end(bytes, at, b'\''),
        (b'\'', first) => {
            let close = at + first.leading_ones().max(1) as usize;
            if close < end && bytes[close] == b'\'' {
                close + 1
            } else {
                at
            }
        }
        _ => at,
    }
}

fn block_comment_end(bytes: &[u8], mut at: usize) -> usize {
    let end = bytes.len();
    let mut depth = 0_usize;
    while at + 1 < end {
        at += match (bytes[at], bytes[at + 1]) {
            (b'*', b'/') if depth == 1 => return at + 2,
            (b'*', b'/') => {
                depth -= 1;
                2
            }
            (b'/', b'*') => {
                depth += 1;
                2
            }
            _ => 1,
        };
    }
    end
}

fn escaped_end(bytes: &[u8], mut at: usize, quote: u8) -> usize {
    let end = bytes.len();
    while at < end {
        if bytes[at] == quote {
            return at + 1;
        }
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    end
}

/// The number of `#` in the raw string's opening that `before` ends with, if it ends with one.
fn raw_hashes(mut before: &[u8]) -> Option<usize> {
    let mut hashes = 0;
    while let [rest @ .., b'#'] = before {
        before = rest;
        hashes += 1;
    }
    matches!(before, [.., b'r']).then_some(hashes)
}

fn raw_string_end(bytes: &[u8], mut at: usize, hashes: usize) -> usize {
    let end = bytes.len();
    while at + hashes < end {
        if bytes[at] == b'"' && bytes[at + 1..=at + hashes].iter().all(|&byte| byte == b'#') {
            return at + hashes + 1;
        }
        at += 1;
    }
    end
}
