//! All that knows Cargo, libtest or nextest.

pub mod arguments;
pub mod binary;
pub mod config_files;
pub mod harness;
pub mod instrumented;
pub mod nextest;
pub mod project;
pub mod settings;
pub mod stand_in;
pub mod surroundings;
pub mod toolchain;
mod typed_command;
mod verdicts;
