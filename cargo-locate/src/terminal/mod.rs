//! The terminal: colours, progress, Ctrl-C, and text that people type or paste there.

pub mod console;
pub mod escape;
pub mod interrupt;
pub mod partition;
pub mod seconds;
pub mod shell;
pub mod verbose;
