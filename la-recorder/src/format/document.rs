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
use std::time::{Duration, SystemTime};

use crate::text;

/// The version that this release writes, and the newest that it reads.
pub const VERSION: u32 = 1;

pub(super) const MAGIC: &str = "locating-tests";

/// A control character, so that text without any, such as a label or a Windows path, needs no
/// escaping and can be put together by `concat!`.
const ESCAPE: &str = "\u{10}";
/// Each character that is escaped, and the letter for it. The escape itself must come first.
const ESCAPED: &[(&str, &str)] = &[(ESCAPE, "e"), ("\t", "t"), ("\n", "n"), ("\r", "r")];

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
            let mut field = format!("{field}");
            for (plain, letter) in ESCAPED {
                field = text::replace(&field, plain, &format!("{ESCAPE}{letter}"));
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
    /// Each has a key and at least one field.
    lines: Vec<&'a str>,
}

impl<'a> Document<'a> {
    pub(super) fn parse(text: &'a str, kind: &str) -> Result<Self, FormatError> {
        let (header, body) = text::around(text, "\n").unwrap_or((text, ""));
        let header = text::before(header, "\r");
        let Some(version) = header.strip_prefix(&*format!("{MAGIC} {kind} ")) else {
            return Err(FormatError::Damaged);
        };
        let version = number(version, u32::MAX.into())? as u32;
        if version > VERSION {
            return Err(FormatError::Newer(version));
        }
        let mut lines = text::lines(body);
        let mut is_whole = version == VERSION && matches!(lines.pop(), Some("end"));
        for line in &lines {
            is_whole &= text::contains(line, "\t");
        }
        match is_whole {
            true => Ok(Self { lines }),
            false => Err(FormatError::Damaged),
        }
    }

    /// Each line that has `key`.
    pub(super) fn all(&self, key: &'a str) -> Lines<'_> {
        let rest = &self.lines;
        Lines { key, rest }
    }

    /// The first line that has `key`. If there is none, reading a field of it fails.
    pub(super) fn first(&self, key: &'a str) -> Fields<'_> {
        self.all(key).next().unwrap_or(Fields(None))
    }
}

/// The lines that have one key.
pub(super) struct Lines<'a> {
    key: &'a str,
    rest: &'a [&'a str],
}

impl<'a> Iterator for Lines<'a> {
    type Item = Fields<'a>;

    fn next(&mut self) -> Option<Fields<'a>> {
        while let [line, rest @ ..] = self.rest {
            self.rest = rest;
            if let Some(after) = line.strip_prefix(self.key)
                && let Some(fields) = after.strip_prefix("\t")
            {
                return Some(Fields(Some(fields)));
            }
        }
        None
    }
}

/// The fields of a line that are still to be read.
pub(super) struct Fields<'a>(Option<&'a str>);

impl Iterator for Fields<'_> {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        let mut rest = self.0.take()?;
        if let Some((field, others)) = text::around(rest, "\t") {
            (rest, self.0) = (field, Some(others));
        }
        let mut field = String::new();
        while let Some((before, after)) = text::around(rest, ESCAPE) {
            let mut unescaped = ESCAPE;
            rest = after;
            for &(plain, letter) in ESCAPED {
                if let Some(after) = after.strip_prefix(letter) {
                    (unescaped, rest) = (plain, after);
                }
            }
            field = field + before + unescaped;
        }
        Some(field + rest)
    }
}

impl Fields<'_> {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub(super) fn text(&mut self) -> Result<String, FormatError> {
        self.next().ok_or(FormatError::Damaged)
    }

    /// The next field, unless it is missing or empty.
    pub(super) fn optional_text(&mut self) -> Option<String> {
        self.next().filter(|text| !text.is_empty())
    }

    pub(super) fn flag(&mut self) -> Result<bool, FormatError> {
        match self.text()?.as_str() {
            "true" => Ok(true),
            "false" => Ok(false),
            _ => Err(FormatError::Damaged),
        }
    }

    pub(super) fn number(&mut self) -> Result<u64, FormatError> {
        number(&self.text()?, u64::MAX)
    }

    /// Reads a number that fits any `usize`, and a `u32`.
    pub(super) fn size(&mut self) -> Result<usize, FormatError> {
        Ok(number(&self.text()?, u32::MAX.into())? as usize)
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

/// Reads a number of at most `most`.
pub(super) fn number(field: &str, most: u64) -> Result<u64, FormatError> {
    match text::number(field) {
        Some(number) if number <= most => Ok(number),
        _ => Err(FormatError::Damaged),
    }
}

/// Reads value numbers with commas between them.
pub(crate) fn numbers(field: &str) -> Result<Vec<u16>, FormatError> {
    let mut numbers = Vec::new();
    for digits in &text::split(field, ",") {
        numbers.push(number(digits, u16::MAX.into())? as u16);
    }
    Ok(numbers)
}
