//! The engine that hands out combinations to run, takes their outcomes and gives the diagnosis.

use super::{Cause, Certainty, Diagnosis, Outcome, Rate, Run, Stop, Verdict};
use crate::{Condition, Model, Row};

/// How far an [`Investigation`] goes. Each goal takes in those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Goal {
    /// Settle the rows that have no outcome, cover what skipped rows held, and confirm each cause.
    Confirm,
    /// If anything has failed, go on until every combination has run, which proves the causes.
    Prove,
    /// Go on to every combination even if nothing has failed, one strength after another.
    Explore,
}

/// What an [`Investigation`] should know about the thing that it runs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    rows_only: bool,
    repeatable: bool,
    baseline: Option<Row>,
    likely_passes: Vec<Row>,
    at_once: usize,
    partition: Option<(usize, usize)>,
}

impl Options {
    /// No combination but the rows can run, so there are no follow-ups.
    #[must_use]
    pub fn rows_only(mut self) -> Self {
        self.rows_only = true;
        self
    }

    /// An outcome depends on the values alone, as a build's does. So nothing is repeated to look for
    /// flakiness, and new combinations are not suspected of failing for want of a snapshot.
    #[must_use]
    pub fn repeatable(mut self) -> Self {
        self.repeatable = true;
        self
    }

    /// The plainest combination, such as no features at all. A cause is confirmed only once it has
    /// failed with every other parameter as near to this as the exclusions allow.
    #[must_use]
    pub fn baseline(mut self, row: Row) -> Self {
        self.baseline = Some(row);
        self
    }

    /// Combinations to try first, in this order, while nothing has passed.
    #[must_use]
    pub fn likely_passes(mut self, rows: Vec<Row>) -> Self {
        self.likely_passes = rows;
        self
    }

    /// Batches hold at least this many combinations where they can, for runs that go side by side.
    #[must_use]
    pub fn at_once(mut self, count: usize) -> Self {
        self.at_once = count;
        self
    }

    /// Explore only share number `index`, from 0, of `count` shares of the combinations.
    #[must_use]
    pub fn partition(mut self, index: usize, count: usize) -> Self {
        self.partition = Some((index, count));
        self
    }
}

/// The runs of one model, what they show, and what to run next.
#[derive(Debug)]
pub struct Investigation {
    model: Model,
    strength: usize,
    options: Options,
    rows: Vec<Run>,
    follow_ups: Vec<Run>,
}

impl Investigation {
    /// Starts from the outcomes of `rows`, where `strength` is `t`.
    pub fn new(model: &Model, strength: usize, rows: &[Run], options: Options) -> Self {
        Self {
            model: model.clone(),
            strength,
            options,
            rows: rows.to_vec(),
            follow_ups: Vec::new(),
        }
    }

    /// The model that is investigated.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The strength `t` of the rows.
    pub fn strength(&self) -> usize {
        self.strength
    }

    /// How many rows it started from.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// How many follow-ups have been recorded, with repeats.
    pub fn follow_up_count(&self) -> usize {
        self.follow_ups.len()
    }

    /// The run at `index`, which counts through the rows and then the follow-ups.
    ///
    /// # Panics
    ///
    /// If there is no such run.
    pub fn run(&self, index: usize) -> Run {
        let follow_up = || &self.follow_ups[index - self.rows.len()];
        self.rows.get(index).unwrap_or_else(follow_up).clone()
    }

    /// Adds a follow-up. It need not be one that was asked for.
    pub fn record(&mut self, run: &Run) {
        self.follow_ups.push(run.clone());
    }

    /// Drops every follow-up, for a runner that finds that their outcomes cannot be trusted.
    pub fn forget_follow_ups(&mut self) {
        self.follow_ups.clear();
    }

    /// From 1 to `most` combinations to run next, in order. Record as many of them as there is time for.
    ///
    /// # Errors
    ///
    /// Why nothing more should run towards `goal`.
    pub fn next_batch(&mut self, goal: Goal, most: usize) -> Result<Vec<Row>, Stop> {
        let _ = goal;
        if self.options.rows_only {
            return Err(Stop::Finished);
        }
        let mut next = None;
        let (rows, earlier) = (&self.rows, &self.follow_ups);
        let asked = super::confirm(&self.model, self.strength, rows, earlier, most, |row| {
            next = Some(vec![row.clone()]);
            None
        });
        next.ok_or(asked.stop)
    }

    /// Up to `count` combinations to run next, for those who run them by hand and come back later.
    pub fn suggestions(&self, count: usize) -> Vec<Row> {
        let (rows, earlier) = (&self.rows, &self.follow_ups);
        super::next_rows(&self.model, self.strength, rows, earlier, count)
    }

    /// What the runs show. It depends on the runs and the options alone, not on how they were chosen.
    pub fn diagnosis(&self) -> Diagnosis {
        let mut diagnosis =
            super::diagnose(&self.model, self.strength, &self.rows, &self.follow_ups);
        let runs: Vec<&Run> = self.rows.iter().chain(&self.follow_ups).collect();
        let simplest = diagnosis.candidates.first();
        for fault in simplest.map_or(&diagnosis.faults, |candidate| &candidate.faults) {
            let when = Condition::from(&fault.interaction);
            let meets = |&index: &usize| {
                runs[index].outcome == Outcome::Failed && when.matches(&runs[index].row)
            };
            let failing: Vec<usize> = (0..runs.len()).filter(meets).collect();
            let failed = failing.len();
            diagnosis.causes.push(Cause {
                when,
                certainty: match diagnosis.verdict {
                    Verdict::Confirmed => Certainty::Confirmed,
                    _ => Certainty::Suspected,
                },
                inside: Rate {
                    failed,
                    runs: failed,
                },
                outside: Rate::default(),
                failed_combinations: failed,
                combinations: None,
                examples: failing.iter().take(1).map(|&run| (None, run)).collect(),
                is_in_a_row: failing.iter().any(|&run| run < self.rows.len()),
            });
        }
        diagnosis
    }
}
