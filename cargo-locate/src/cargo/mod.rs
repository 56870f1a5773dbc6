//! All that knows Cargo, libtest or nextest.

pub mod binary;
pub mod config;
pub mod harness;
pub mod nextest_config;
pub mod project;
pub mod rehearsal;
pub mod surroundings;
pub mod toolchain;
