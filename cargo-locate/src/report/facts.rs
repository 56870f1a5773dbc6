//! The short table under a headline, and its layout as plain text.
//!
//! ```text
//! always with   text = TwoJoined, tail != Whole
//! and one of    source != AllAtOnce    96 combinations
//!               buffer = Tiny          48 combinations
//! never matter  alphabet, trailing_bits
//! ```

use unicode_width::UnicodeWidthStr;

use super::prose::Prose;

/// Text wraps here, which with a label and a margin fits the 120 columns of a CI log.
const TEXT_COLUMNS: usize = 96;
/// Details stand in a column of their own while no case is wider than this.
const CASE_COLUMNS: usize = 72;
const GAP: usize = 4;

/// A line of the table.
#[derive(Clone, Debug)]
pub struct Fact {
    /// Empty where the line continues the one above.
    pub label: &'static str,
    pub text: Prose,
    /// How large or how certain a case is.
    pub detail: Option<Prose>,
}

impl Fact {
    pub fn new(label: &'static str, text: Prose) -> Self {
        Self {
            label,
            text,
            detail: None,
        }
    }

    pub fn with_detail(self, detail: Prose) -> Self {
        Self {
            detail: Some(detail),
            ..self
        }
    }

    /// Its text, and its detail at `detail_column` or else after the text.
    fn lines(&self, detail_column: Option<usize>) -> Vec<String> {
        let mut lines = self.text.wrapped(TEXT_COLUMNS);
        let Some(detail) = self.detail.as_ref().map(Prose::plain) else {
            return lines;
        };
        // A case that goes on is indented, so that it does not read as the next one.
        for line in &mut lines[1..] {
            line.insert_str(0, "  ");
        }
        let last = lines.last_mut().expect("there is always one");
        match detail_column {
            Some(column) => *last += &(" ".repeat(column - last.width()) + &detail),
            None if last.width() + detail.width() <= TEXT_COLUMNS => {
                *last += &format!("  ({detail})")
            }
            None => lines.push(format!("  ({detail})")),
        }
        lines
    }
}

/// Each line as its label and the rest, both padded so that the columns line up.
pub fn aligned(facts: &[Fact]) -> Vec<(String, String)> {
    let label_width = facts.iter().map(|fact| fact.label.len()).max().unwrap_or(0);
    let cases = facts.iter().filter(|fact| fact.detail.is_some());
    let widest = cases.map(|fact| fact.text.plain().width()).max();
    let detail_column = widest.filter(|&it| it <= CASE_COLUMNS).map(|it| it + GAP);
    let mut lines: Vec<(String, String)> = Vec::new();
    for fact in facts {
        for (place, rest) in fact.lines(detail_column).into_iter().enumerate() {
            let label = if place == 0 { fact.label } else { "" };
            lines.push((format!("{label:label_width$}  "), rest));
        }
    }
    lines
}

/// The table as lines of plain text.
pub fn lines(facts: &[Fact]) -> Vec<String> {
    let lines = aligned(facts).into_iter();
    lines.map(|(label, rest)| label + &rest).collect()
}
