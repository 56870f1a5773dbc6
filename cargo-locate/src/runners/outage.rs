//! Notices when every run has come to fail, as when a service is down or a token has expired.
//!
//! Such failures say nothing about the values. So after a streak of them, combinations that passed
//! run again. Usually the first one passes, and that is all that it costs.

use std::time::{Duration, Instant};

use anyhow::Result;
use la_runtime::Row;
use la_runtime::diagnosis::Outcome;

use super::Moment;

/// Why runs are set aside after an outage.
pub const REASON: &str = "combinations that had passed began to fail too, so a service or the \
    machine is probably down; run again when it is back";

/// The first streak that is looked into at once. Each later look waits for one twice as long.
const LONG_STREAK: usize = 16;
/// The earliest and the latest passes are both kept, since either kind could be a fluke.
const WITNESSES: usize = 4;
/// A flaky test that passes one time in ten passes within this many runs 999 times in 1,000.
const MOST_TRIES: usize = 64;
/// A slow test gets each witness once, and further tries for this long.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct OutageDetector {
    /// Combinations that have passed.
    witnesses: Vec<Row>,
    /// How many runs there have been since the first failure after the last pass.
    streak: usize,
    /// How long that streak was when a witness last passed.
    cleared: usize,
}

impl OutageDetector {
    pub fn saw(&mut self, values: &Row, outcome: Outcome) {
        if outcome == Outcome::Passed {
            if self.witnesses.len() == WITNESSES {
                self.witnesses.remove(WITNESSES / 2);
            }
            self.witnesses.push(values.clone());
            (self.streak, self.cleared) = (0, 0);
        } else if outcome == Outcome::Failed || self.streak > 0 {
            self.streak += 1;
        }
    }

    /// How many of the latest runs an outage would explain.
    pub fn suspects(&self) -> usize {
        self.streak - self.cleared
    }

    /// Whether to call [`Self::is_down`] now.
    pub fn is_due(&self, moment: Moment) -> bool {
        let enough = match moment {
            Moment::AfterBatch => LONG_STREAK.max(self.cleared),
            Moment::AfterTurn => 1,
        };
        self.suspects() >= enough && !self.witnesses.is_empty()
    }

    /// Whether the combinations that passed keep failing when `run` repeats them.
    pub fn is_down(
        &mut self,
        mut run: impl FnMut(&Row) -> Result<Option<Outcome>>,
    ) -> Result<bool> {
        let start = Instant::now();
        for (tried, witness) in self.witnesses.iter().cycle().take(MOST_TRIES).enumerate() {
            if tried >= WITNESSES && start.elapsed() > PATIENCE {
                break;
            }
            if run(witness)? != Some(Outcome::Failed) {
                self.cleared = self.streak;
                return Ok(false);
            }
        }
        tracing::debug!(self.streak, "no combination that passed does so now");
        Ok(!self.witnesses.is_empty())
    }
}
