//! Sentences with pieces of code in them, which each format marks in its own way.

use std::{fmt, mem};

use unicode_width::UnicodeWidthStr;

use super::text;

/// Opens and closes code. No user's text holds it, since [`text::line`] spells it out.
const MARK: char = '\u{1}';
/// A space within code at which a line may end. Any other would split a value or a command.
const BREAK: char = '\u{2}';

/// These two only stop runaway text, and are far above any real name or message.
const CODE_COLUMNS: usize = 200;
const MESSAGE_COLUMNS: usize = 1000;
/// The longest line that `cmd.exe` takes.
pub const COMMAND_COLUMNS: usize = 8191;

/// One line of safe text. Its `Display` serves only to build larger ones with [`prose!`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Prose(String);

/// Formats our own words, numbers and other [`Prose`]. Users' text enters through
/// [`Prose::code`] and [`Prose::message`].
macro_rules! prose {
    ($($arguments:tt)*) => {
        $crate::report::prose::Prose::ours(format!($($arguments)*))
    };
}
pub(super) use prose;

#[derive(Clone, Debug)]
pub enum Span<'a> {
    Words(&'a str),
    Code(String),
}

impl Prose {
    pub fn ours(words: String) -> Self {
        Self(words)
    }

    /// A name, a value or a path.
    pub fn code(code: &str) -> Self {
        Self::long_code(code, CODE_COLUMNS)
    }

    /// Code that may go on to a new line between its `pieces`, and nowhere else.
    pub fn pieces(pieces: impl IntoIterator<Item = String>) -> Self {
        let line = |piece: String| text::line(&piece, MESSAGE_COLUMNS);
        let pieces: Vec<String> = pieces.into_iter().map(line).collect();
        Self(format!("{MARK}{}{MARK}", pieces.join(&BREAK.to_string())))
    }

    /// `a, b, c`, as code that may go on to a new line after a comma.
    pub fn comma_separated(items: impl IntoIterator<Item: fmt::Display>) -> Self {
        let mut pieces: Vec<String> = items.into_iter().map(|it| format!("{it},")).collect();
        pieces.last_mut().and_then(String::pop);
        Self::pieces(pieces)
    }

    fn long_code(code: &str, columns: usize) -> Self {
        Self(format!("{MARK}{}{MARK}", text::line(code, columns)))
    }

    /// A line to paste, which is of no use if it is cut.
    pub fn command(command: &str) -> Self {
        Self::long_code(command, COMMAND_COLUMNS)
    }

    /// A line from another part of the program, where backticks mark code if they pair up.
    pub fn message(message: &str) -> Self {
        let line = text::line(message, MESSAGE_COLUMNS);
        let pairs_up = line.matches('`').count().is_multiple_of(2) && !line.contains("``");
        Self(if pairs_up {
            line.replace('`', MARK.encode_utf8(&mut [0; 4]))
        } else {
            line
        })
    }

    pub fn join(items: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let items: Vec<String> = items.into_iter().map(|item| item.0).collect();
        Self(items.join(separator))
    }

    /// The first `most` of `items`, and how many more there are.
    pub fn some_of(mut items: Vec<Self>, most: usize, separator: &str) -> Self {
        if items.len() > most {
            let more = items.split_off(most).len();
            items.push(prose!("and {more} more"));
        }
        Self::join(items, separator)
    }

    /// `a`, `a and b`, `a, b and c`.
    pub fn list(items: impl IntoIterator<Item = Self>, conjunction: &str) -> Self {
        let mut items: Vec<Self> = items.into_iter().collect();
        match items.pop() {
            Some(last) if !items.is_empty() => {
                prose!("{} {conjunction} {last}", Self::join(items, ", "))
            }
            last => last.unwrap_or_default(),
        }
    }

    /// The same, starting with a capital unless it starts with code.
    pub fn capitalized(&self) -> Self {
        let mut text = self.0.clone();
        if let Some(first) = text.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        Self(text)
    }

    pub fn spans(&self) -> impl Iterator<Item = Span<'_>> {
        let pieces = self.0.split(MARK).enumerate();
        pieces.filter_map(|(index, piece)| match piece {
            "" => None,
            _ if index % 2 == 0 => Some(Span::Words(piece)),
            _ => Some(Span::Code(piece.replace(BREAK, " "))),
        })
    }

    /// As plain text, with backticks around code unless it is all there is.
    pub fn plain(&self) -> String {
        self.words().concat()
    }

    /// The plain text in at least one line, each of at most `columns` unless one word is longer.
    pub fn wrapped(&self, columns: usize) -> Vec<String> {
        let mut lines = vec![String::new()];
        // The values of one parameter stay together, unless they fill more than a line.
        for term in self.words().split_inclusive(|word| !word.ends_with("| ")) {
            for (place, word) in term.iter().enumerate() {
                let next = if place == 0 { &term.concat() } else { word };
                let line = lines.last_mut().expect("there is always one");
                if line.is_empty() || line.width() + next.trim_end().width() <= columns {
                    line.push_str(word);
                } else {
                    lines.push(word.clone());
                }
            }
        }
        lines.iter().map(|it| it.trim_end().to_owned()).collect()
    }

    /// The plain text, in the pieces between which a line may end.
    fn words(&self) -> Vec<String> {
        let is_all_code = matches!(self.0.split(MARK).collect::<Vec<&str>>()[..], ["", _, ""]);
        let (mut words, mut word, mut is_code) = (Vec::new(), String::new(), false);
        for c in self.0.chars() {
            match c {
                MARK => {
                    is_code = !is_code;
                    word.extend((!is_all_code).then_some('`'));
                }
                _ if c == BREAK || c == ' ' && !is_code => words.push(mem::take(&mut word) + " "),
                _ => word.push(c),
            }
        }
        words.push(word);
        words
    }
}

impl fmt::Display for Prose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// `1 row`, `2 rows`.
pub fn count(amount: usize, noun: &str) -> Prose {
    prose!(
        "{} {noun}{}",
        number(amount),
        if amount == 1 { "" } else { "s" }
    )
}

/// A whole number, with its digits in groups: `1,048,576`.
pub fn number(number: impl fmt::Display) -> Prose {
    let mut digits = number.to_string();
    for place in (1..digits.len().saturating_sub(2)).rev().step_by(3) {
        digits.insert(place, ',');
    }
    Prose(digits)
}
