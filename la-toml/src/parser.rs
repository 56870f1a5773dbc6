//! A recursive-descent parser, with a method for each rule of TOML's grammar.

use crate::{Error, Node, Value, position};

/// How deep arrays and tables may nest. It keeps the compiler's stack from overflowing.
const MAX_DEPTH: usize = 100;

pub(crate) fn document(text: &str) -> Result<Node, Error> {
    let mut parser = Parser { text, at: 0 };
    parser.eat("\u{feff}");
    let mut root = Node::table(0);
    let mut table = &mut root;
    let mut depth = 0;
    loop {
        parser.skip_lines();
        match parser.peek() {
            None => return Ok(root),
            Some(b'[') => (table, depth) = parser.header(&mut root)?,
            Some(_) => parser.assignment(table, depth)?,
        }
        parser.skip_spaces();
        if !matches!(parser.peek(), None | Some(b'#' | b'\r' | b'\n')) {
            return Err(parser.error("expected the end of the line"));
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
}

impl Parser<'_> {
    /// Reads `[a.b]` or `[[a.b]]`. Returns the table that it opens, and how deep that is.
    fn header<'n>(&mut self, root: &'n mut Node) -> Result<(&'n mut Node, usize), Error> {
        let offset = self.at;
        let is_array = self.eat("[[");
        self.eat("[");
        let (parent, key, depth) = self.dotted_key(root, 0)?;
        if !self.eat(if is_array { "]]" } else { "]" }) {
            return Err(self.error("expected `]`"));
        }
        let empty = match is_array {
            true => Value::Array(Vec::new()),
            false => Value::Table(Vec::new()),
        };
        let (node, _) = entry(
            parent,
            key,
            Node {
                offset,
                value: empty,
            },
        )?;
        match (&mut node.value, is_array) {
            (Value::Array(tables), true) => tables.push(Node::table(offset)),
            (Value::Table(_), false) => {}
            _ => return Err(repeated(offset)),
        }
        Ok((node, depth))
    }

    /// Reads `key = value` into `table`.
    fn assignment(&mut self, table: &mut Node, depth: usize) -> Result<(), Error> {
        let offset = self.at;
        let (parent, key, depth) = self.dotted_key(table, depth)?;
        // Cargo accepts line ends around the `=` of an inline table.
        let missing = self.error("expected `=`");
        self.skip_lines();
        if !self.eat("=") {
            return Err(missing);
        }
        self.skip_lines();
        match entry(parent, key, self.value(depth)?)? {
            (_, true) => Ok(()),
            (_, false) => Err(repeated(offset)),
        }
    }

    /// Reads `a.b.c`. Returns the table `a.b`, the key `c` and its depth.
    fn dotted_key<'n>(
        &mut self,
        mut table: &'n mut Node,
        mut depth: usize,
    ) -> Result<(&'n mut Node, String, usize), Error> {
        loop {
            depth = self.deeper(depth)?;
            self.skip_spaces();
            let offset = self.at;
            let key = match self.peek() {
                Some(b'"' | b'\'') => self.string()?,
                _ => self.word(b"_-", "expected a key")?,
            };
            self.skip_spaces();
            if !self.eat(".") {
                return Ok((table, key, depth));
            }
            (table, _) = entry(table, key, Node::table(offset))?;
        }
    }

    fn value(&mut self, depth: usize) -> Result<Node, Error> {
        let offset = self.at;
        let value = match self.peek() {
            Some(b'"' | b'\'') => Value::Text(self.string()?),
            Some(b'[') => {
                let mut items = Vec::new();
                while self.next_item("]", offset)? {
                    items.push(self.value(self.deeper(depth)?)?);
                }
                Value::Array(items)
            }
            Some(b'{') => {
                let mut table = Node::table(offset);
                while self.next_item("}", offset)? {
                    self.assignment(&mut table, depth)?;
                }
                table.value
            }
            _ => Value::Scalar(self.scalar()?),
        };
        Ok(Node { offset, value })
    }

    /// Moves to the next item of the list that opens at `start`. False if it has no more.
    fn next_item(&mut self, closing: &str, start: usize) -> Result<bool, Error> {
        let is_first = self.at == start;
        self.at += usize::from(is_first);
        self.skip_lines();
        let is_separated = is_first || self.eat(",");
        self.skip_lines();
        match self.eat(closing) {
            false if !is_separated => Err(self.error("expected a comma, or the end of the list")),
            is_closed => Ok(!is_closed),
        }
    }

    fn scalar(&mut self) -> Result<String, Error> {
        const PROBLEM: &str = "expected a value";
        let mut text = self.word(b"_-+.:", PROBLEM)?;
        // A space may stand between a date and its time.
        if let [b' ', b'0'..=b'9', _, b':', ..] = self.text.as_bytes()[self.at..] {
            self.at += 1;
            text = text + " " + &self.word(b"-+.:", PROBLEM)?;
        }
        match text.as_bytes() {
            [b'0'..=b'9' | b'+' | b'-', ..] | b"true" | b"false" | b"inf" | b"nan" => Ok(text),
            _ => Err(self.error(PROBLEM)),
        }
    }

    /// Reads letters, digits and these `marks`, of which there must be at least one.
    fn word(&mut self, marks: &[u8], problem: &'static str) -> Result<String, Error> {
        let start = self.at;
        while let Some(byte) = self.peek()
            && (byte.is_ascii_alphanumeric() || marks.contains(&byte))
        {
            self.at += 1;
        }
        match &self.text[start..self.at] {
            "" => Err(self.error(problem)),
            word => Ok(word.to_owned()),
        }
    }

    /// Reads a string of any of the four kinds: in `"` or `'`, single or tripled.
    fn string(&mut self) -> Result<String, Error> {
        let bytes = self.text.as_bytes();
        let quote = bytes[self.at];
        let is_long = bytes[self.at..].starts_with(&[quote; 3]);
        let quotes = if is_long { 3 } else { 1 };
        self.at += quotes;
        if is_long && !self.eat("\n") {
            self.eat("\r\n");
        }
        let mut text = String::new();
        let mut copied = self.at;
        loop {
            match self.peek() {
                Some(b'\\') if quote == b'"' => {
                    text += &self.text[copied..self.at];
                    self.escape(&mut text, is_long)?;
                    copied = self.at;
                }
                // In a longer run of quotes, the last three close the string.
                Some(byte) if byte == quote && (!is_long || self.is_before_last_three(quote)) => {
                    text += &self.text[copied..self.at];
                    self.at += quotes;
                    return Ok(text);
                }
                Some(byte) if is_long || byte != b'\n' => self.at += 1,
                _ => return Err(self.error("a string is not closed")),
            }
        }
    }

    fn is_before_last_three(&self, quote: u8) -> bool {
        let rest = &self.text.as_bytes()[self.at..];
        rest.starts_with(&[quote; 3]) && !rest.starts_with(&[quote; 4])
    }

    /// Reads a backslash and what follows it, and adds the character that they stand for.
    fn escape(&mut self, text: &mut String, is_long: bool) -> Result<(), Error> {
        let invalid = self.error("a string has an invalid escape");
        let kind = self.text.as_bytes().get(self.at + 1).copied();
        self.at += 2;
        text.push(match kind {
            Some(b'b') => '\u{8}',
            Some(b'e') => '\u{1b}',
            Some(b'f') => '\u{c}',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(b'"') => '"',
            Some(b'\\') => '\\',
            Some(b'x') => self.code_point(2).ok_or(invalid)?,
            Some(b'u') => self.code_point(4).ok_or(invalid)?,
            Some(b'U') => self.code_point(8).ok_or(invalid)?,
            // At the end of a line, it removes all the white space that follows.
            Some(b' ' | b'\t' | b'\r' | b'\n') if is_long => {
                while matches!(self.peek(), Some(b' ' | b'\t' | b'\r' | b'\n')) {
                    self.at += 1;
                }
                return Ok(());
            }
            _ => return Err(invalid),
        });
        Ok(())
    }

    fn code_point(&mut self, digits: usize) -> Option<char> {
        let hex = self.text.get(self.at..self.at + digits)?;
        self.at += digits;
        char::from_u32(u32::from_str_radix(hex, 16).ok()?)
    }

    fn skip_spaces(&mut self) {
        while matches!(self.peek(), Some(b' ' | b'\t')) {
            self.at += 1;
        }
    }

    /// Skips white space, line ends and comments.
    fn skip_lines(&mut self) {
        let mut in_comment = false;
        while let Some(byte) = self.peek() {
            match byte {
                b'#' => in_comment = true,
                b'\n' => in_comment = false,
                b' ' | b'\t' | b'\r' => {}
                _ if in_comment => {}
                _ => return,
            }
            self.at += 1;
        }
    }

    fn peek(&self) -> Option<u8> {
        let bytes = self.text.as_bytes();
        if self.at < bytes.len() {
            Some(bytes[self.at])
        } else {
            None
        }
    }

    fn eat(&mut self, expected: &str) -> bool {
        let is_there = self.text.as_bytes()[self.at..].starts_with(expected.as_bytes());
        self.at += if is_there { expected.len() } else { 0 };
        is_there
    }

    fn deeper(&self, depth: usize) -> Result<usize, Error> {
        match depth {
            ..MAX_DEPTH => Ok(depth + 1),
            _ => Err(self.error("it is nested too deeply")),
        }
    }

    fn error(&self, problem: &'static str) -> Error {
        Error {
            offset: self.at,
            problem,
        }
    }
}

/// The value of `key` in `table`, which gets `default` if it had none, and whether it had none.
/// In an array of tables, keys belong to the last.
fn entry(table: &mut Node, key: String, default: Node) -> Result<(&mut Node, bool), Error> {
    let entries = match &mut table.value {
        Value::Table(entries) => entries,
        Value::Array(tables) => match tables.last_mut() {
            Some(last) => return entry(last, key, default),
            None => return Err(repeated(default.offset)),
        },
        Value::Text(_) | Value::Scalar(_) => return Err(repeated(default.offset)),
    };
    match position(entries, &key) {
        Ok(index) => Ok((&mut entries[index].1, false)),
        Err(index) => {
            entries.insert(index, (key, default));
            Ok((&mut entries[index].1, true))
        }
    }
}

fn repeated(offset: usize) -> Error {
    let problem = "a key is given twice";
    Error { offset, problem }
}
