//! Suites and their arrays: reading them from test binaries, storing them in `locate.lock`, and
//! searching for fewer rows.

pub mod built;
pub mod described;
pub mod generated;
pub mod lock_file;
pub mod optimizer;
pub mod timed_search;
