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
use std::str::FromStr;
use std::time::{Duration, SystemTime};

/// The version that this release writes, and the newest that it reads.
pub const VERSION: u32 = 1;

pub(super) const MAGIC: &str = "locating-tests";

/// A control character, so that text without any, such as a label or a Windows path, needs no
/// escaping and can be put together by `concat!`.
const ESCAPE: char = '\u{10}';
const ESCAPED: [(char, char); 4] = [('\t', 't'), ('\n', 'n'), ('\r', 'r'), (ESCAPE, 'e')];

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
            self.0.push('\t');
            for character in field.to_string().chars() {
                match ESCAPED.iter().find(|(plain, _)| *plain == character) {
                    Some(&(_, code)) => self.0.extend([ESCAPE, code]),
                    None => self.0.push(character),
                }
            }
        }
        self.0.push('\n');
    }

    pub(super) fn finish(self) -> String {
        self.0 + "end\n"
    }
}

pub(super) struct Document<'a> {
    lines: Vec<(&'a str, &'a str)>,
}

impl<'a> Document<'a> {
    pub(super) fn parse(text: &'a str, kind: &str) -> Result<Self, FormatError> {
        let mut lines = text.lines();
        let header = lines
            .next()
            .and_then(|line| line.strip_prefix(&format!("{MAGIC} {kind} ")));
        match header.and_then(|version| version.parse().ok()) {
            Some(VERSION) if lines.next_back() == Some("end") => Ok(Self {
                lines: lines
                    .map(|line| line.split_once('\t').ok_or(FormatError::Damaged))
                    .collect::<Result<_, _>>()?,
            }),
            Some(version) if version > VERSION => Err(FormatError::Newer(version)),
            _ => Err(FormatError::Damaged),
        }
    }

    /// Reads each line that has `key`.
    pub(super) fn all<T, C: FromIterator<T>>(
        &self,
        key: &str,
        read: impl Fn(Fields<'a>) -> Result<T, FormatError>,
    ) -> Result<C, FormatError> {
        self.lines
            .iter()
            .filter(|line| line.0 == key)
            .map(|line| read(Fields(line.1.split('\t'))))
            .collect()
    }

    /// The first line that has `key`.
    pub(super) fn first(&self, key: &str) -> Result<Fields<'a>, FormatError> {
        let line = self
            .lines
            .iter()
            .find(|line| line.0 == key)
            .ok_or(FormatError::Damaged)?;
        Ok(Fields(line.1.split('\t')))
    }
}

/// The fields of a line that are still to be read.
pub(super) struct Fields<'a>(std::str::Split<'a, char>);

impl Iterator for Fields<'_> {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        let mut pieces = self.0.next()?.split(ESCAPE);
        let mut text = pieces.next()?.to_owned();
        for piece in pieces {
            let known = ESCAPED
                .iter()
                .find_map(|&(plain, code)| Some((plain, piece.strip_prefix(code)?)));
            let (plain, rest) = known.unwrap_or((ESCAPE, piece));
            text.push(plain);
            text.push_str(rest);
        }
        Some(text)
    }
}

impl Fields<'_> {
    pub(super) fn read<T: FromStr>(&mut self) -> Result<T, FormatError> {
        self.next()
            .and_then(|field| field.parse().ok())
            .ok_or(FormatError::Damaged)
    }

    /// Reads what [`nanoseconds`] wrote.
    pub(super) fn time(&mut self) -> Result<SystemTime, FormatError> {
        SystemTime::UNIX_EPOCH
            .checked_add(Duration::from_nanos(self.read()?))
            .ok_or(FormatError::Damaged)
    }
}

pub(super) fn nanoseconds(time: SystemTime) -> u128 {
    time.duration_since(SystemTime::UNIX_EPOCH)
        .unwrap_or_default()
        .as_nanos()
}

/// Reads value numbers with commas between them.
pub(crate) fn numbers(field: &str) -> Result<Vec<u16>, FormatError> {
    field
        .split(',')
        .map(|number| number.parse().map_err(|_| FormatError::Damaged))
        .collect()
}
