//! Readers of formats that are no longer written. Users' files in them must always open.

pub mod follow_ups_text;
pub mod journal_lines;
