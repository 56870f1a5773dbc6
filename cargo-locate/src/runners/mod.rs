//! Ways to run combinations: in a test binary, as a Cargo build, or as a command.

pub mod budget;
pub mod cargo_build;
pub mod child;
pub mod command;
mod machine;
mod outage;
mod progress;
pub mod test_binary;

use std::time::{Duration, Instant};

use anyhow::Result;
use la_runtime::Row;
use la_runtime::diagnosis::{Investigation, Run};

/// Something that can run any combination of a model, and that keeps a record of what it ran.
pub trait Runner {
    /// Runs `batch` and gives the outcomes in order. It starts nothing new after `deadline` or
    /// Ctrl-C, so there may be fewer outcomes than combinations. If there are none for any other
    /// reason, it has given up.
    fn run(&mut self, batch: &[Row], deadline: Option<Instant>) -> Result<Vec<Run>>;

    /// The name for a progress bar. A runner that shows its own progress has none.
    fn title(&self) -> Option<&str> {
        None
    }

    /// About how long each run will take, going by the rows.
    fn expected_time(&self) -> Duration {
        Duration::ZERO
    }

    /// Lets a runner check its own work. It returns `true` if that has changed what the
    /// investigation holds, as when it drops follow-ups that cannot be trusted.
    fn review(&mut self, _investigation: &mut Investigation, _moment: Moment) -> Result<bool> {
        Ok(false)
    }
}

/// When [`Runner::review`] is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// A batch has been recorded, and the next will follow at once.
    AfterBatch,
    /// The investigation has reached a goal or a limit, and may get no further runs.
    AfterTurn,
}
