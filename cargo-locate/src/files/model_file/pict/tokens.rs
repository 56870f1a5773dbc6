//! The words and signs of a PICT constraint.

use super::Span;
use crate::files::model_file::parsed::Diagnostic;
use crate::files::spelling::quote;

/// A place in the constraints. It always rests at the start of a token, or at the end of the file.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    text: &'a str,
    offset: usize,
    /// Where the token before this one ends.
    last_end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, offset: usize) -> Self {
        let mut cursor = Self {
            text,
            offset,
            last_end: offset,
        };
        cursor.advance(0);
        cursor
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    /// What has been read from `offset` on.
    pub fn since(&self, offset: usize) -> Span<'a> {
        let text = &self.text[offset..self.last_end];
        Span { text, offset }
    }

    /// Moves past a token of `length` bytes, and the spaces and comments after it.
    fn advance(&mut self, length: usize) {
        self.last_end = self.offset + length;
        let mut rest = self.text[self.last_end..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').unwrap_or_default().1.trim_start();
        }
        self.offset = self.text.len() - rest.len();
    }

    /// Moves past `sign`, if that is next.
    pub fn eat(&mut self, sign: &str) -> bool {
        let found = self.rest().starts_with(sign);
        if found {
            self.advance(sign.len());
        }
        found
    }

    /// Moves past `keyword`, if that is next in any letter case.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        let found = self.word().eq_ignore_ascii_case(keyword);
        if found {
            self.advance(keyword.len());
        }
        found
    }

    fn word(&self) -> &'a str {
        let is_end = |c: char| !c.is_alphanumeric() && c != '_';
        self.rest().split(is_end).next().unwrap_or_default()
    }

    /// Takes what could be a number, such as `-1.5e3`.
    pub fn numeral(&mut self) -> &'a str {
        let rest = self.rest();
        let is_end = |c: char| !c.is_ascii_digit() && !"+-.eE".contains(c);
        // The `E` of `1ELSE` starts a keyword.
        let text = (rest.split(is_end).next().unwrap_or_default()).trim_end_matches(['e', 'E']);
        self.advance(text.len());
        text
    }

    /// Takes the text between `open` and `close`, if `open` is next. A backslash before another, a
    /// quotation mark or `]` makes that part of the text.
    pub fn enclosed(&mut self, open: char, close: char) -> Result<Option<String>, Diagnostic> {
        let Some(inside) = self.rest().strip_prefix(open) else {
            return Ok(None);
        };
        let mut text = String::new();
        let mut characters = inside.char_indices().peekable();
        while let Some((place, c)) = characters.next().filter(|(_, c)| *c != '\n') {
            if c == close {
                self.advance(open.len_utf8() + place + close.len_utf8());
                return Ok(Some(text));
            }
            let escaped = characters.next_if(|(_, next)| c == '\\' && "\\\"]".contains(*next));
            text.push(escaped.map_or(c, |(_, next)| next));
        }
        let message = format!("this `{open}` is not closed on its line; add `{close}`");
        Err(Diagnostic::at(self.offset, message))
    }

    /// The error for finding something other than `wanted` here.
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        match self.rest().split_whitespace().next() {
            Some(found) => {
                let message = format!("expected {wanted}, but found {}", quote(found));
                Diagnostic::at(self.offset, message)
            }
            None => Diagnostic::at(
                self.last_end,
                format!("expected {wanted}, but the file ends"),
            ),
        }
    }
}
