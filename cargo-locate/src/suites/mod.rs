//! Suites as test binaries describe them, `locate.lock`, and the timed search for fewer rows.

pub mod built;
pub mod described;
pub mod lock_file;
pub mod timed_search;
