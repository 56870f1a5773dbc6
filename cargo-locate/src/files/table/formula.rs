//! The apostrophe that keeps a spreadsheet from running a value as a formula.

use std::borrow::Cow;

/// `text` as a cell that stays text.
pub(super) fn guard(text: &str) -> Cow<'_, str> {
    if needs_guard(text) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// The text that [`guard`] made `cell` from.
pub(super) fn unguard(cell: &str) -> &str {
    let guarded = cell.trim_start().strip_prefix('\'');
    guarded.filter(|text| needs_guard(text)).unwrap_or(cell)
}

/// Text that looks guarded already is guarded again, so that reading gives it back as it was.
fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches(|c: char| c == '\'' || c.is_whitespace());
    match text.strip_prefix(['+', '-']) {
        Some(rest) => !rest
            .trim_end()
            .chars()
            .all(|c| c.is_ascii_digit() || c == '.'),
        None => text.starts_with(['=', '@']),
    }
}
