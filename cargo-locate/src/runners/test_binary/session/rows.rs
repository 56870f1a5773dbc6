//! Checks the rows in fresh processes, since under `cargo test` they shared one.
//!
//! A row that ends otherwise alone may have been spoiled by another test. But it may also be flaky,
//! or the follow-ups may lack something that it had, such as a variable. Only in the first case is
//! the run alone the one to believe.

use std::time::{Duration, Instant};

use anyhow::Result;
use la_runtime::Row;

use super::{Session, slowest_row};
use crate::cargo::nextest;
use crate::store::log::{Kind, RunResult};

/// Rows that take longer are checked only once there is a reason to doubt them.
const QUICK_ROW: Duration = Duration::from_millis(250);
/// How long rows are checked for without such a reason.
const TIME_WITHOUT_DOUBT: Duration = Duration::from_secs(2);
/// What `unwrap` says of a lock that another test held when it panicked.
const POISON: &str = "PoisonError";

const REASON: &str = "the rows seem to spoil each other, as through a poisoned `Mutex`, a `static` \
    or a shared file; each ran again in a process of its own, and those runs are the ones that count";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RowCheck {
    NotYet,
    Quick,
    Thorough,
}

/// A row, with how it ended under the harness and alone.
struct Repeat {
    values: Row,
    as_row: Kind,
    was_poisoned: bool,
    alone: RunResult,
}

impl Repeat {
    fn differs(&self) -> bool {
        self.as_row.outcome() != self.alone.kind.outcome()
            || (self.was_poisoned && self.as_row != self.alone.kind)
    }
}

impl Session<'_> {
    /// Checks the rows before the first follow-up, if that costs little.
    pub(super) fn check_quick_rows(&mut self) -> Result<()> {
        if self.checks.rows != RowCheck::NotYet {
            return Ok(());
        }
        self.checks.rows = RowCheck::Quick;
        if self.count() > 0 || nextest::profile(&self.recording.build).is_some() {
            Ok(())
        } else if (0..self.recording.log.rows().len()).any(|index| self.was_poisoned(index)) {
            self.check_every_row()
        } else if slowest_row(self.recording) < QUICK_ROW {
            self.pool()?;
            self.check_rows(Some(Instant::now() + TIME_WITHOUT_DOUBT))
        } else {
            Ok(())
        }
    }

    /// Checks the rows however long that takes, unless they have been.
    pub(super) fn check_every_row(&mut self) -> Result<()> {
        if self.checks.rows == RowCheck::Thorough {
            return Ok(());
        }
        self.check_rows(None)
    }

    fn was_poisoned(&self, index: usize) -> bool {
        let message = self.recording.log.message(index);
        message.is_some_and(|text| text.contains(POISON))
    }

    /// It stops at `deadline` if no row has differed by then.
    fn check_rows(&mut self, mut deadline: Option<Instant>) -> Result<()> {
        let rows = self.recording.log.rows().enumerate();
        let mut rows: Vec<(usize, Row, Kind)> = rows
            .filter(|(_, (_, kind))| matches!(kind, Kind::Passed | Kind::Failed(_)))
            .filter(|(_, (_, kind))| !kind.has_timed_out())
            .map(|(index, (values, kind))| (index, values.clone(), kind.clone()))
            .collect();
        rows.sort_by_key(|(_, _, kind)| !kind.has_failed());
        let mut repeats = Vec::new();
        for (index, values, as_row) in rows {
            if !self.may_start(deadline) {
                return Ok(());
            }
            let Some(alone) = self.run_alone(&values)? else {
                return Ok(());
            };
            if alone.kind == Kind::Passed && self.count() == 0 {
                self.outage.saw(&values, alone.kind.outcome());
            }
            let repeat = Repeat {
                was_poisoned: self.was_poisoned(index),
                values,
                as_row,
                alone,
            };
            deadline.take_if(|_| repeat.differs());
            repeats.push(repeat);
        }
        self.checks.rows = RowCheck::Thorough;
        self.judge_rows(repeats)
    }

    fn judge_rows(&mut self, repeats: Vec<Repeat>) -> Result<()> {
        let Some(first) = repeats.iter().find(|it| it.differs()) else {
            tracing::debug!("every row ends in the same way alone");
            return Ok(());
        };
        let differing = repeats.iter().filter(|it| it.differs());
        let mut witnesses: Vec<(Row, Kind)> = differing
            .map(|it| (it.values.clone(), it.alone.kind.clone()))
            .collect();
        let mut is_spoiled = self.seem_spoiled(&repeats);
        if !is_spoiled && let Some(changed) = self.changed_by_others(&repeats)? {
            witnesses.insert(0, (changed.values.clone(), changed.alone.kind.clone()));
            is_spoiled = true;
        }
        let odd = if is_spoiled {
            self.odd_one_out(&witnesses)?
        } else {
            None
        };
        tracing::debug!(
            is_spoiled,
            is_flaky = odd.is_some(),
            "some rows end otherwise alone"
        );
        if !is_spoiled || odd.is_some() || !self.may_check() {
            // What was seen is evidence, and the diagnosis will say that it disagrees.
            self.push_unasked(&first.values, first.alone.clone());
            odd.into_iter()
                .for_each(|(values, again)| self.push_unasked(&values, again));
            return Ok(());
        }
        self.stop_sharing("the rows spoil each other");
        for repeat in repeats.into_iter().filter(|it| it.as_row != it.alone.kind) {
            self.recording.log.set_aside_row(&repeat.values, REASON);
            self.push_unasked(&repeat.values, repeat.alone);
        }
        Ok(())
    }

    /// Whether it is clear from the outcomes that the runs alone lack nothing that the rows had.
    fn seem_spoiled(&self, repeats: &[Repeat]) -> bool {
        let differing = || repeats.iter().filter(|it| it.differs());
        let shows_the_bug =
            (repeats.iter()).any(|it| it.as_row.has_failed() && it.as_row == it.alone.kind);
        // One row that fails and then passes is more likely a rare flake.
        let has_same_surroundings =
            self.plan.surroundings.are_of_this_command() && differing().count() > 1;
        differing().all(|repeat| {
            if repeat.alone.kind == Kind::Passed {
                repeat.was_poisoned || shows_the_bug || has_same_surroundings
            } else {
                // A run that lacks something would fail in a way of its own.
                repeat.was_poisoned || repeats.iter().any(|it| it.as_row == repeat.alone.kind)
            }
        })
    }

    /// A row that ends otherwise than alone when the others have run in its process.
    fn changed_by_others<'a>(&mut self, repeats: &'a [Repeat]) -> Result<Option<&'a Repeat>> {
        // Twice, so that each comes after every other.
        let twice = || repeats.iter().chain(repeats);
        let rows: Vec<Row> = twice().map(|it| it.values.clone()).collect();
        let mut results = twice().zip(self.replay(&rows)?);
        let changed = results.find(|(it, shared)| it.alone.kind.outcome() != shared.kind.outcome());
        Ok(changed.map(|(repeat, _)| repeat))
    }
}
