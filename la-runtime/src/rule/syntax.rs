//! The text of names and labels within a rule.
//!
//! A label stands as it is where Rust would read it as one value. Otherwise it is in brackets, if it
//! only has a `|` or a `,` too many, or else in a string.

use std::ops::RangeInclusive;

use super::integer::integer;

/// `text` in pieces, cut at each `separator` that is in no bracket, string or character. There are
/// none if a bracket or a string is left open.
pub fn split(text: &str, separator: char) -> Option<Vec<&str>> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    for mark in marks(text)? {
        if mark.depth == 0 && mark.character == separator {
            pieces.push(text[start..mark.at].trim());
            start = mark.at + separator.len_utf8();
        }
    }
    pieces.push(text[start..].trim());
    Some(pieces)
}

/// A parameter's name, as a rule spells it.
pub fn name(name: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_.[]- ".contains(c);
    if is_trimmed(name) && name.chars().all(is_plain) && marks(name).is_some() {
        name.to_owned()
    } else {
        format!("{name:?}")
    }
}

/// A label, as a rule spells it.
pub fn label(label: &str) -> String {
    let is_one_line = is_trimmed(label) && !label.contains(char::is_control);
    match marks(label).filter(|marks| is_one_line && is_rust(label, marks)) {
        None => format!("{label:?}"),
        Some(marks) if marks.iter().any(Mark::is_separator) => format!("({label})"),
        Some(_) => label.to_owned(),
    }
}

/// The text within the quotes or the brackets that [`name`] or [`label`] may have added.
pub fn unwrapped(word: &str) -> Option<String> {
    if let Some(inner) = word.strip_prefix('(').and_then(|it| it.strip_suffix(')')) {
        return Some(inner.to_owned());
    }
    let mut rest = word.strip_prefix('"')?.strip_suffix('"')?;
    let mut text = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        let mut characters = escape.chars();
        let character = match characters.next()? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            '0' => '\0',
            'u' => {
                let (digits, after) = characters.as_str().strip_prefix('{')?.split_once('}')?;
                characters = after.chars();
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
            }
            other => other,
        };
        text += plain;
        text.push(character);
        rest = characters.as_str();
    }
    Some(text + rest)
}

/// The numbers in `3..=6`, `3..7`, `3..` or `..7`.
pub fn range(text: &str) -> Option<RangeInclusive<i128>> {
    let (start, end) = text.split_once("..")?;
    let least = match start.trim() {
        "" => i128::MIN,
        start => integer(start)?,
    };
    let most = match end.strip_prefix('=') {
        Some(last) => integer(last)?,
        None if end.trim().is_empty() => i128::MAX,
        None => integer(end)?.checked_sub(1)?,
    };
    Some(least..=most)
}

fn is_trimmed(text: &str) -> bool {
    !text.is_empty() && text.trim() == text
}

/// Whether Rust's lexer would take `text`, and give all of it back. It would not take a path such
/// as `data/a.csv` or `1e.txt`.
fn is_rust(text: &str, marks: &[Mark]) -> bool {
    marks.iter().all(|&Mark { at, character, .. }| {
        let (before, rest) = text.split_at(at);
        match character {
            '/' => rest.starts_with("/ "),
            ' ' => !rest.starts_with("  "),
            '#' => before.trim_end_matches('#').ends_with('r'),
            '\\' | '`' | '\'' => false,
            _ if is_in_word(character) => before.ends_with(is_in_word) || starts_with_token(rest),
            other => other.is_ascii(),
        }
    })
}

fn is_in_word(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || character == '_'
}

/// Whether the word at the start of `text` is an identifier, a number, or a literal's prefix.
fn starts_with_token(text: &str) -> bool {
    let after = text.trim_start_matches(is_in_word);
    let word = &text[..text.len() - after.len()];
    let is_digit = |character: char| character.is_ascii_digit();
    if word.starts_with(is_digit) && after.starts_with('#') {
        return false;
    }
    if ["0x", "0o", "0b"]
        .iter()
        .any(|radix| word.starts_with(radix))
    {
        let has_fraction = after.starts_with('.') && !after.starts_with("..");
        return integer(word).is_some() && !has_fraction;
    }
    if word.starts_with(is_digit) {
        let suffix = text.trim_start_matches(|it| is_digit(it) || it == '_');
        return suffix.strip_prefix(['e', 'E']).is_none_or(|exponent| {
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            digits.starts_with(is_digit)
        });
    }
    let is_raw_string = after.trim_start_matches('#').starts_with('"');
    match (word, after.chars().next()) {
        ("r" | "br" | "cr", _) if is_raw_string => true,
        ("r", Some('#')) => after[1..].starts_with(char::is_alphabetic),
        ("b" | "c", Some('"')) | ("b", Some('\'')) => true,
        (_, next) => !matches!(next, Some('#' | '"' | '\'')),
    }
}

/// A character that is in no string or character literal.
struct Mark {
    at: usize,
    character: char,
    /// How many brackets are open after it.
    depth: usize,
}

impl Mark {
    fn is_separator(&self) -> bool {
        self.depth == 0 && matches!(self.character, ',' | '|')
    }
}

/// The marks of `text`, unless a bracket or a string is left open.
fn marks(text: &str) -> Option<Vec<Mark>> {
    let (mut marks, mut open, mut at) = (Vec::new(), Vec::new(), 0);
    while let Some(character) = text[at..].chars().next() {
        if let Some(length) = quoted_length(&text[..at], &text[at..]) {
            at += length;
            continue;
        }
        match character {
            '"' => return None,
            '(' => open.push(')'),
            '[' => open.push(']'),
            '{' => open.push('}'),
            ')' | ']' | '}' if open.pop() != Some(character) => return None,
            _ => {}
        }
        let depth = open.len();
        marks.push(Mark {
            at,
            character,
            depth,
        });
        at += character.len_utf8();
    }
    open.is_empty().then_some(marks)
}

/// The length of the string or the character with which `text` starts, if it does.
fn quoted_length(before: &str, text: &str) -> Option<usize> {
    let quote = text
        .chars()
        .next()
        .filter(|first| matches!(first, '"' | '\''))?;
    let unhashed = before.trim_end_matches('#');
    if quote == '"' && unhashed.ends_with('r') {
        let end = format!("\"{}", &before[unhashed.len()..]);
        return Some(1 + text[1..].find(&end)? + end.len());
    }
    let mut characters = text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            _ if character == quote => return Some(at + 1),
            // An apostrophe or a lifetime, since a character would have ended by now.
            _ if quote == '\'' && at > 1 && !text[1..].starts_with('\\') => return None,
            _ => {}
        }
    }
    None
}
