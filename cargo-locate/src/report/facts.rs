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
/// Text with a detail wraps sooner, to leave room for it.
const CASE_COLUMNS: usize = 72;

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

    /// Its text. A case that goes on is indented, so that it does not read as the next one.
    fn wrapped(&self) -> Vec<String> {
        if self.detail.is_none() {
            return self.text.wrapped(TEXT_COLUMNS);
        }
        let mut lines = self.text.wrapped(CASE_COLUMNS);
        for line in &mut lines[1..] {
            line.insert_str(0, "  ");
        }
        lines
    }
}

/// Each line as its label and the rest, both padded so that the columns line up.
pub fn aligned(facts: &[Fact]) -> Vec<(String, String)> {
    let label_width = facts.iter().map(|fact| fact.label.len()).max().unwrap_or(0);
    let cases = facts.iter().filter(|fact| fact.detail.is_some());
    let widths = cases.map(|fact| fact.wrapped()[0].width());
    let case_width = widths.filter(|&width| width <= CASE_COLUMNS).max();
    let mut lines: Vec<(String, String)> = Vec::new();
    for fact in facts {
        for (place, mut rest) in fact.wrapped().into_iter().enumerate() {
            if let (0, Some(detail)) = (place, &fact.detail) {
                let padding = case_width.unwrap_or(0).saturating_sub(rest.width()) + 4;
                rest += &(" ".repeat(padding) + &detail.plain());
            }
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
