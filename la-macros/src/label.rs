//! The label of a listed value: its expression as written, on one line.
//!
//! The compiler's own printing of tokens changes between releases, and labels must not, because
//! `locate.lock` and recorded outcomes hold them.

use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;

/// The most characters that one label gives a test's name, so that it leaves room for the others.
/// People filter on the names, so this must not change.
const MAX_WORDS: usize = 28;

/// The text of `tokens`, with a space wherever the source has a gap and without control characters.
pub(crate) fn of(tokens: &dyn ToTokens) -> String {
    let mut atoms = Vec::new();
    flatten(tokens.to_token_stream(), &mut atoms);
    let mut label = String::new();
    for (index, atom) in atoms.iter().enumerate() {
        if has_space_before(atom, &atoms[..index]) {
            label.push(' ');
        }
        label += &printable(&atom.text);
    }
    label
}

/// `text`, with escapes in place of whatever would end its line or reorder it.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        if character.is_control()
            || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// The ASCII words of a label, as many as fit. A path gives only its last segment.
pub(crate) fn snake_case(label: &str) -> String {
    if matches!(label, "\"\"" | "b\"\"" | "[]" | "&[]" | "vec![]") {
        return "empty".to_owned();
    }
    let is_path = label
        .chars()
        .all(|letter| letter.is_alphanumeric() || "_:".contains(letter));
    let label = if is_path {
        label.rsplit(':').next().unwrap_or(label)
    } else {
        label
    };
    let letters: Vec<char> = label.chars().collect();
    let mut spaced = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        let before = index.checked_sub(1).map_or(' ', |before| letters[before]);
        let after = letters.get(index + 1).copied().unwrap_or(' ');
        let starts_word = letter.is_ascii_uppercase()
            && (before.is_ascii_lowercase() || after.is_ascii_lowercase());
        if starts_word {
            spaced.push(' ');
        }
        match letter {
            '-' if after.is_ascii_digit() && !before.is_alphanumeric() => {
                spaced.push_str(" minus ")
            }
            _ if letter.is_ascii_alphanumeric() => spaced.push(letter.to_ascii_lowercase()),
            _ => spaced.push(' '),
        }
    }
    let mut words = spaced.split_whitespace().collect::<Vec<_>>().join("_");
    if words.len() > MAX_WORDS {
        words.truncate(words[..=MAX_WORDS].rfind('_').unwrap_or(MAX_WORDS));
    }
    words
}

/// A token, or one of a group's delimiters.
struct Atom {
    text: String,
    /// Whether it forms one operator or lifetime with the next.
    is_joint: bool,
    span: Span,
}

impl Atom {
    fn new(text: impl ToString, span: Span) -> Self {
        Self {
            text: text.to_string(),
            is_joint: false,
            span,
        }
    }

    /// The line and column at which it starts, and those at which it ends.
    ///
    /// The compiler counts a column from the start of the line, so this is asked only when needed.
    fn extent(&self) -> Option<[(usize, usize); 2]> {
        let span = proc_macro::is_available().then(|| self.span.unwrap())?;
        let [start, end] = [span, span.end()].map(|place| (place.line(), place.column()));
        (start < end).then_some([start, end])
    }

    /// How many columns lie before `next`, if it follows on the same line.
    fn gap(&self, next: &Self) -> Option<usize> {
        let ((line, end), (next_line, start)) = (self.extent()?[1], next.extent()?[0]);
        start.checked_sub(end).filter(|_| line == next_line)
    }

    fn ends_operand(&self) -> bool {
        self.text
            .ends_with(|last: char| !last.is_ascii_punctuation() || "_)]}\"".contains(last))
    }
}

fn flatten(tokens: TokenStream, atoms: &mut Vec<Atom>) {
    for token in tokens {
        match token {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis => ('(', ')'),
                    Delimiter::Bracket => ('[', ']'),
                    Delimiter::Brace => ('{', '}'),
                    Delimiter::None => {
                        flatten(group.stream(), atoms);
                        continue;
                    }
                };
                atoms.push(Atom::new(open, group.span_open()));
                flatten(group.stream(), atoms);
                let close = Atom::new(close, group.span_close());
                // A trailing comma belongs to the layout over several lines.
                atoms.pop_if(|last| last.text == "," && last.gap(&close).is_none());
                atoms.push(close);
            }
            TokenTree::Punct(punct) => atoms.push(Atom {
                is_joint: punct.spacing() == Spacing::Joint,
                ..Atom::new(&punct, punct.span())
            }),
            word => atoms.push(Atom::new(&word, word.span())),
        }
    }
}

fn has_space_before(atom: &Atom, earlier: &[Atom]) -> bool {
    let Some((previous, earlier)) = earlier.split_last() else {
        return false;
    };
    if let Some(gap) = previous.gap(atom) {
        return gap > 0;
    }
    // Across lines, or where a macro put the tokens together, the spacing is rustfmt's.
    match (previous.text.as_str(), atom.text.as_str()) {
        _ if previous.is_joint => false,
        ("(" | "[" | ".", _) | (_, ")" | "]" | "," | ";" | "." | "?" | ":") => false,
        (":", _) => !earlier
            .last()
            .is_some_and(|first| first.text == ":" && first.is_joint),
        ("!", _) => false,
        (_, "(" | "[") | (_, "!") if previous.ends_operand() => atom.is_joint,
        ("-" | "&" | "*", _) => earlier.last().is_some_and(Atom::ends_operand),
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spaces_tokens_that_have_no_place_as_rustfmt_would() {
        for text in [
            "-1",
            "a - 1",
            "a != b",
            "&[1, 2]",
            "vec![0; 3]",
            "Duration::from_secs(1).as_nanos()",
            "Point { x: -1, y: !0 }",
        ] {
            assert_eq!(of(&text.parse::<TokenStream>().unwrap()), text);
        }
    }

    #[test]
    fn holds_no_control_character() {
        assert_eq!(
            of(&"\"a\n\tb\u{2028}\"".parse::<TokenStream>().unwrap()),
            r#""a\n\tb\u{2028}""#
        );
    }
}
