//! Searching and joining text, in functions that are compiled once.
//!
//! `str`'s own methods are compiled anew for each kind of pattern and each way of iterating. They
//! made a fifth of this crate's code, all of which is linked again whenever a user edits a test.

/// What stands before the first `mark`, and what stands after it. `mark` must not be empty.
pub(crate) fn around<'a>(text: &'a str, mark: &str) -> Option<(&'a str, &'a str)> {
    let first = mark.chars().next()?;
    let mut from = 0;
    loop {
        let (before, rest) = text.split_at(from + text[from..].find(first)?);
        if let Some(after) = rest.strip_prefix(mark) {
            return Some((before, after));
        }
        from = before.len() + first.len_utf8();
    }
}

/// [`around`], for the last `mark`.
pub(crate) fn around_last<'a>(text: &'a str, mark: &str) -> Option<(&'a str, &'a str)> {
    let after = after_last(text, mark);
    let end = (text.len() - after.len()).checked_sub(mark.len())?;
    Some((&text[..end], after))
}

/// What stands before the first `mark`, or else all of `text`.
pub(crate) fn before<'a>(text: &'a str, mark: &str) -> &'a str {
    around(text, mark).unwrap_or((text, "")).0
}

/// What stands after the last `mark`, or else all of `text`.
pub(crate) fn after_last<'a>(mut text: &'a str, mark: &str) -> &'a str {
    while let Some((_, after)) = around(text, mark) {
        text = after;
    }
    text
}

pub(crate) fn contains(text: &str, part: &str) -> bool {
    part.is_empty() || around(text, part).is_some()
}

pub(crate) fn split<'a>(mut text: &'a str, mark: &str) -> Vec<&'a str> {
    let mut pieces = Vec::new();
    while let Some((piece, rest)) = around(text, mark) {
        pieces.push(piece);
        text = rest;
    }
    pieces.push(text);
    pieces
}

/// The lines, without their `\n` or `\r\n`.
pub(crate) fn lines(mut text: &str) -> Vec<&str> {
    let mut lines = Vec::new();
    while !text.is_empty() {
        let (line, rest) = around(text, "\n").unwrap_or((text, ""));
        lines.push(line.strip_suffix("\r").unwrap_or(line));
        text = rest;
    }
    lines
}

pub(crate) fn replace(mut text: &str, old: &str, new: &str) -> String {
    let mut replaced = String::new();
    while let Some((piece, rest)) = around(text, old) {
        replaced = replaced + piece + new;
        text = rest;
    }
    replaced + text
}

pub(crate) fn join(pieces: &[String], mark: &str) -> String {
    let (mut text, mut next_mark) = (String::new(), "");
    for piece in pieces {
        text = text + next_mark + piece;
        next_mark = mark;
    }
    text
}

/// Where `text` is in `list`.
pub(crate) fn position(list: &[String], text: &str) -> Option<usize> {
    list.iter().position(|known| known == text)
}

/// Reads decimal digits.
pub(crate) fn number(text: &str) -> Option<u64> {
    let mut number: u64 = 0;
    for &byte in text.as_bytes() {
        let digit = byte.is_ascii_digit().then_some(byte & 0xf)?;
        number = number.checked_mul(10)?.checked_add(u64::from(digit))?;
    }
    (!text.is_empty()).then_some(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every text of up to five characters from an alphabet that has a wide one.
    fn texts() -> Vec<String> {
        let mut texts = vec![String::new()];
        let mut next = 0;
        while texts[next].chars().count() < 5 {
            let longer = ['a', 'é', '\n', '7'].map(|last| format!("{}{last}", texts[next]));
            texts.extend(longer);
            next += 1;
        }
        texts
    }

    #[test]
    fn each_function_agrees_with_the_standard_one() {
        for text in &texts() {
            for mark in ["a", "é", "aé", "éa7"] {
                assert_eq!(around(text, mark), text.split_once(mark));
                assert_eq!(around_last(text, mark), text.rsplit_once(mark));
                assert_eq!(Some(before(text, mark)), text.split(mark).next());
                assert_eq!(contains(text, mark), text.contains(mark));
                assert_eq!(replace(text, mark, "-"), text.replace(mark, "-"));
                let pieces = Vec::from_iter(split(text, mark).into_iter().map(String::from));
                assert_eq!(pieces, Vec::from_iter(text.split(mark)));
                assert_eq!(&join(&pieces, mark), text);
            }
            for text in [text, &text.replace('\n', "\r\n")] {
                assert_eq!(lines(text), Vec::from_iter(text.lines()));
            }
            assert_eq!(number(text), text.parse().ok());
        }
        assert_eq!(number("18446744073709551615"), Some(u64::MAX));
        assert_eq!(number("18446744073709551616"), None);
    }
}
