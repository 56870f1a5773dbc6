//! Reads TOML 1.1 for the attribute, which needs `Cargo.toml` and `locate.lock`.
//!
//! Every user compiles this, and the `toml` crate would take several times as long (see
//! `docs/performance.md`). The command, which is installed once, uses `toml` for model files.
//!
//! It reads every valid document as `toml` does, and refuses broken syntax and repeated keys. It is
//! no validator: numbers and dates stay text, and a table may be opened twice.

mod parser;

/// A value, and where it is written.
#[derive(Debug)]
pub struct Node {
    /// The byte at which it starts.
    pub offset: usize,
    /// What is written there.
    pub value: Value,
}

/// A TOML value.
#[derive(Debug)]
pub enum Value {
    /// A string, with its escapes replaced.
    Text(String),
    /// A number, a boolean or a date, as it is written.
    Scalar(String),
    /// An array, or an array of tables.
    Array(Vec<Node>),
    /// Keys and their values, sorted by key.
    Table(Vec<(String, Node)>),
}

/// Why a text is not TOML.
#[derive(Debug)]
pub struct Error {
    /// The byte at which reading stopped.
    pub offset: usize,
    /// A clause, such as "expected a value".
    pub problem: &'static str,
}

impl Node {
    /// Reads a document, which is a table.
    pub fn parse(text: &str) -> Result<Self, Error> {
        parser::document(text)
    }

    /// A table with no entries.
    pub fn table(offset: usize) -> Self {
        let value = Value::Table(Vec::new());
        Self { offset, value }
    }

    /// The value that `keys` lead to, through nested tables.
    pub fn get(&self, keys: &[&str]) -> Option<&Self> {
        let mut node = self;
        for key in keys {
            let entries = node.entries(&[]);
            node = &entries[position(entries, key).ok()?].1;
        }
        Some(node)
    }

    /// The string at `keys`.
    pub fn text(&self, keys: &[&str]) -> Option<&str> {
        match &self.get(keys)?.value {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The entries of the table at `keys`, or none if there is no such table.
    pub fn entries(&self, keys: &[&str]) -> &[(String, Self)] {
        match self.get(keys) {
            Some(Self {
                value: Value::Table(entries),
                ..
            }) => entries,
            _ => &[],
        }
    }

    /// The items of the array at `keys`, or none if there is no such array.
    pub fn items(&self, keys: &[&str]) -> &[Self] {
        match self.get(keys) {
            Some(Self {
                value: Value::Array(items),
                ..
            }) => items,
            _ => &[],
        }
    }

    /// Its value, if it is an integer that is not negative.
    pub fn natural(&self) -> Option<usize> {
        let Value::Scalar(text) = &self.value else {
            return None;
        };
        let (radix, digits) = match text.split_at_checked(2) {
            Some(("0x", digits)) => (16, digits),
            Some(("0o", digits)) => (8, digits),
            Some(("0b", digits)) => (2, digits),
            _ => (10, text.as_str()),
        };
        usize::from_str_radix(&digits.replace('_', ""), radix).ok()
    }
}

/// Where `key` is among sorted entries, or else where it belongs.
fn position(entries: &[(String, Node)], key: &str) -> Result<usize, usize> {
    entries.binary_search_by(|(known, _)| known.as_str().cmp(key))
}
