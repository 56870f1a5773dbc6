//! The syntax that every record shares.
//!
//! ```text
//! locating-tests KIND VERSION
//! key <tab> field <tab> field
//! end
//! ```
//!
//! Readers pass over keys and trailing fields that they do not know, so those can be added within
//! a version. The last line shows that nothing was cut off.

use std::fmt::{self, Display};
use std::str::{FromStr, Split};
use std::time::{Duration, SystemTime};

/// The version that this release writes, and the newest that it reads.
pub const VERSION: u32 = 1;

pub(super) const MAGIC: &str = "locating-tests";

/// A control character, so that text without any, such as a label or a Windows path, needs no
/// escaping and can be put together by `concat!`.
const ESCAPE: char = '\u{10}';
/// Each character that is escaped, and the letter for it. The escape itself must come first.
const ESCAPED: [(char, char); 4] = [(ESCAPE, 'e'), ('\t', 't'), ('\n', 'n'), ('\r', 'r')];

/// Why a record cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FormatError {
    /// It has this version, which is above [`VERSION`].
    Newer(u32),
    /// It is cut short, or is not what was written.
    Damaged,
}

impl Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Newer(version) => write!(
                f,
                "it has format {version}, and this release reads up to {VERSION}"
            ),
            Self::Damaged => f.write_str("it is cut short or damaged"),
        }
    }
}

impl std::error::Error for FormatError {}

pub(super) struct Writer(String);

impl Writer {
    pub(super) fn new(kind: &str) -> Self {
        Self(format!("{MAGIC} {kind} {VERSION}\n"))
    }

    pub(super) fn line(&mut self, key: &str, fields: &[&dyn Display]) {
        self.0.push_str(key);
        for field in fields {
            let mut field = field.to_string();
            for (plain, letter) in ESCAPED {
                field = field.replace(plain, &format!("{ESCAPE}{letter}"));
            }
            self.0.push('\t');
            self.0.push_str(&field);
        }
        self.0.push('\n');
    }

    pub(super) fn finish(self) -> String {
        self.0 + "end\n"
    }
}

pub(super) struct Document<'a> {
    /// The key of each line, and its fields.
    lines: Vec<(&'a str, &'a str)>,
}

impl<'a> Document<'a> {
    pub(super) fn parse(text: &'a str, kind: &str) -> Result<Self, FormatError> {
        let mut lines = text.lines();
        let header = lines.next().unwrap_or_default();
        let version = header.strip_prefix(&format!("{MAGIC} {kind} "));
        let version = number(version.ok_or(FormatError::Damaged)?)?;
        if version > VERSION {
            return Err(FormatError::Newer(version));
        }
        if version != VERSION || lines.next_back() != Some("end") {
            return Err(FormatError::Damaged);
        }
        let lines: Option<_> = lines.map(|line| line.split_once('\t')).collect();
        Ok(Self {
            lines: lines.ok_or(FormatError::Damaged)?,
        })
    }

    /// Each line that has `key`.
    pub(super) fn all(&self, key: &str) -> impl Iterator<Item = Fields<'a>> {
        let lines = self.lines.iter().filter(move |line| line.0 == key);
        lines.map(|(_, fields)| Fields(Some(fields.split('\t'))))
    }

    /// The first line that has `key`.
    pub(super) fn find(&self, key: &str) -> Option<Fields<'a>> {
        self.all(key).next()
    }

    /// The same, for a line that must be there. If it is not, reading a field of it fails.
    pub(super) fn first(&self, key: &str) -> Fields<'a> {
        self.find(key).unwrap_or(Fields(None))
    }
}

/// The fields of a line that are still to be read.
pub(super) struct Fields<'a>(Option<Split<'a, char>>);

impl Iterator for Fields<'_> {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        let mut field = self.0.as_mut()?.next()?.to_owned();
        if field.contains(ESCAPE) {
            for (plain, letter) in ESCAPED.into_iter().rev() {
                field = field.replace(&format!("{ESCAPE}{letter}"), &plain.to_string());
            }
        }
        Some(field)
    }
}

impl Fields<'_> {
    pub(super) fn text(&mut self) -> Result<String, FormatError> {
        self.next().ok_or(FormatError::Damaged)
    }

    /// The next field, unless it is missing or empty.
    pub(super) fn optional_text(&mut self) -> Option<String> {
        self.next().filter(|text| !text.is_empty())
    }

    pub(super) fn flag(&mut self) -> Result<bool, FormatError> {
        self.text()?.parse().map_err(|_| FormatError::Damaged)
    }

    pub(super) fn number<T: FromStr>(&mut self) -> Result<T, FormatError> {
        number(&self.text()?)
    }

    /// Reads what [`nanoseconds`] wrote.
    pub(super) fn time(&mut self) -> Result<SystemTime, FormatError> {
        SystemTime::UNIX_EPOCH
            .checked_add(Duration::from_nanos(self.number()?))
            .ok_or(FormatError::Damaged)
    }
}

pub(super) fn nanoseconds(time: SystemTime) -> u128 {
    time.duration_since(SystemTime::UNIX_EPOCH)
        .unwrap_or_default()
        .as_nanos()
}

pub(super) fn number<T: FromStr>(field: &str) -> Result<T, FormatError> {
    field.parse().map_err(|_| FormatError::Damaged)
}

/// Reads value numbers with commas between them.
pub(crate) fn numbers(field: &str) -> Result<Vec<u16>, FormatError> {
    field.split(',').map(number).collect()
}
