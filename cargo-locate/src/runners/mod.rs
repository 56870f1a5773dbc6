//! Ways to run combinations: in a test binary, as a Cargo build, or as a command.

#[expect(dead_code)]
pub mod budget;
pub mod child;
pub mod test_binary;

use std::time::Instant;

use anyhow::Result;
use la_runtime::Row;
use la_runtime::diagnosis::Run;

/// Something that can run any combination of a model, and that keeps a record of what it ran.
pub trait Runner {
    /// Runs `batch` and gives the outcomes in order. It starts nothing new after `deadline` or
    /// Ctrl-C, so there may be fewer outcomes than combinations.
    fn run(&mut self, batch: &[Row], deadline: Option<Instant>) -> Result<Vec<Run>>;
}
