//! The engine that hands out combinations to run, takes their outcomes and gives the diagnosis.

use std::borrow::Cow;
use std::collections::VecDeque;

use tracing::subscriber::{NoSubscriber, with_default};

use super::causes::{Findings, Fit};
use super::certainty::{Case, Control};
use super::next::{FEW, Plan, Planner, Request};
use super::runs::{Runs, Space};
use super::watch::{self, Watch};
use super::{
    Account, Cause, Diagnosis, Goal, Options, Outcome, Run, Stop, accounts, faults, judge, summary,
};
use crate::{Condition, Interaction, Model, Row};

/// A batch is the follow-ups so far divided by one of these, up to a largest size. So the first 64
/// are each chosen from all the outcomes before them, and later on choosing stays cheaper than
/// running.
const GROWTH_WHILE_FEW: usize = 32;
const GROWTH: usize = 8;
const LARGEST_BATCH: usize = 1 << 16;
/// The most bytes that one investigation takes.
const MAX_MEMORY: usize = 1 << 30;
/// Growing a list, resuming and diagnosing each copy part of the runs, for this much more in per cent.
const WORKING_ROOM: usize = 50;

/// The runs of one model, what they show, and what to run next.
///
/// Its answers depend on the options and on the runs in their order, and on nothing else. So one
/// that is given the stored runs of another says the same, and goes on in the same way. The one
/// exception is a combination that gave no result, which each investigation tries once.
///
/// ```
/// use la_runtime::diagnosis::{Certainty, Goal, Investigation, Options, Outcome, Run};
/// use la_runtime::{Condition, Model, plan};
///
/// let model = Model::from_levels(&[3, 3, 4, 2, 2])?;
/// let bug = Condition::new([(0, vec![0, 2]), (2, vec![1, 2, 3]), (3, vec![1])]);
/// let run = |row: &[u16]| {
///     let outcome = if bug.matches(row) { Outcome::Failed } else { Outcome::Passed };
///     Run::new(row, outcome)
/// };
/// let rows: Vec<Run> = plan(&model, 2)?.array().rows().map(run).collect();
///
/// let mut investigation = Investigation::new(&model, 2, &rows, Options::default());
/// while let Ok(batch) = investigation.next_batch(Goal::Prove, 100) {
///     batch.iter().for_each(|row| investigation.record(&run(row)));
/// }
/// let cause = &investigation.diagnosis().causes[0];
/// assert_eq!((&cause.when, cause.certainty), (&bug, Certainty::Proved));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Investigation {
    runs: Runs,
    options: Options,
    space: Option<Space>,
    /// The fit to the rows and the first `checkpoint` follow-ups. It is updated only at fixed
    /// counts, so that it does not depend on how the caller divides the batches.
    fit: Fit,
    checkpoint: usize,
    planner: Planner,
    watch: Watch,
    /// The rest of the batch that was last chosen, and the lowest goal for which it is all needed.
    pending: VecDeque<Row>,
    goal: Goal,
    /// Whether the follow-ups since the checkpoint came unasked, as when they are read from a file.
    is_resumed: bool,
}

impl Investigation {
    /// Starts from the outcomes of `rows`, where `strength` is `t`.
    ///
    /// A run that failed as one of the model's [`Known`](crate::Known) failures says must be given as
    /// [skipped](Outcome::Skipped). Some follow-ups are then spent inside each of them.
    pub fn new(model: &Model, strength: usize, rows: &[Run], options: Options) -> Self {
        if let Some(model) = rows.iter().find_map(|run| watch::reopened(model, run)) {
            return Self::new(&model, strength, rows, options);
        }
        let runs = Runs::new(model, strength, rows);
        let mut watch = Watch::new(model);
        rows.iter().for_each(|run| watch.note(run));
        // Start from the fault that the rows locate, or else from the simplest explanation.
        let conditions = |faults: Vec<Interaction>| faults.iter().map(Condition::from).collect();
        let fit = match faults::located(&runs) {
            Some(fault) => Fit::suspecting(conditions(vec![fault])).updated(&runs),
            None => Fit::first(&runs, faults::simplest(&runs).map(conditions)),
        };
        Self {
            fit,
            space: Space::of(&runs.model),
            runs,
            options,
            watch,
            checkpoint: 0,
            planner: Planner::default(),
            pending: VecDeque::new(),
            goal: Goal::Confirm,
            is_resumed: false,
        }
    }

    /// The model that is investigated. It excludes what strict known failures match.
    pub fn model(&self) -> &Model {
        &self.runs.model
    }

    /// How many combinations match the known failure at `index`, unless they cannot be counted.
    pub fn known_combinations(&self, index: usize) -> Option<u128> {
        self.watch.size(index)
    }

    /// The strength `t` of the rows.
    pub fn strength(&self) -> usize {
        self.runs.strength
    }

    /// How many rows it started from.
    pub fn row_count(&self) -> usize {
        self.runs.row_count
    }

    /// How many follow-ups have been recorded, with repeats.
    pub fn follow_up_count(&self) -> usize {
        self.runs.follow_up_count()
    }

    /// About how many bytes it takes, with room to work. It stops by itself at a gigabyte, so those
    /// who keep several should stop them sooner.
    pub fn memory(&self) -> usize {
        self.runs.memory() / 100 * (100 + WORKING_ROOM)
    }

    /// The run at `index`, which counts through the rows and then the follow-ups.
    ///
    /// # Panics
    ///
    /// If there is no such run.
    pub fn run(&self, index: usize) -> Run {
        self.runs.run(index)
    }

    /// Adds a follow-up. It need not be one that was asked for.
    pub fn record(&mut self, run: &Run) {
        if let Some(model) = watch::reopened(&self.runs.whole, run) {
            self.runs.whole = model;
            *self = self.rewound(self.follow_up_count());
        }
        let index = self.runs.len();
        self.runs.push(run);
        self.watch.note(run);
        if self.pending.pop_front().is_some_and(|row| row == run.row) {
            if self.runs.allows(&run.row) {
                self.planner.note_attempt(&self.runs, index);
            }
        } else {
            self.pending.clear();
            self.is_resumed = true;
        }
        if self.follow_up_count() == self.next_checkpoint() {
            self.fit = self.fit.updated(&self.runs);
            self.checkpoint = self.follow_up_count();
            self.is_resumed = false;
        }
    }

    /// Drops every follow-up, for a runner that finds that their outcomes cannot be trusted.
    pub fn forget_follow_ups(&mut self) {
        *self = self.rewound(0);
    }

    /// From 1 to `most` combinations to run next, in order. Record as many of them as there is time for.
    ///
    /// # Errors
    ///
    /// Why nothing more should run towards `goal`.
    pub fn next_batch(&mut self, goal: Goal, most: usize) -> Result<Vec<Row>, Stop> {
        if self.options.rows_only {
            return Err(Stop::Finished);
        }
        if self.memory() >= MAX_MEMORY {
            return Err(Stop::MemoryFull);
        }
        if self.is_resumed {
            self.find_place_in_batch(goal);
        }
        if self.pending.is_empty() || goal < self.goal {
            let size = self.next_checkpoint() - self.follow_up_count();
            let repeats = !self.options.is_build();
            let plan = self.plan(goal, size.max(self.options.at_once), repeats)?;
            (self.pending, self.goal) = (plan.rows.into(), plan.goal);
        }
        Ok(self.pending.iter().take(most.max(1)).cloned().collect())
    }

    /// Up to `count` combinations to run next, for those who run them by hand and come back later.
    ///
    /// Rows without an outcome come first. After those, each is what would be chosen if the ones
    /// before it turned out as expected. None has run before, unless outcomes have disagreed.
    pub fn suggestions(&self, count: usize) -> Vec<Row> {
        if self.options.rows_only || count == 0 {
            return Vec::new();
        }
        let mut supposed = self.clone();
        if !self.runs.open.is_empty() || self.findings().is_noisy {
            let plan = supposed.plan(Goal::Confirm, count, false);
            return plan.map_or(Vec::new(), |plan| plan.rows);
        }
        let mut rows: Vec<Row> = Vec::new();
        while rows.len() < count
            && let Ok(plan) = supposed.plan(Goal::Confirm, 1, false)
        {
            let row = plan.rows[0].clone();
            supposed.record(&supposed.expected(&row));
            rows.push(row);
        }
        rows
    }

    /// How many more follow-ups [`Goal::Confirm`] takes if the causes so far are right, up to `most`.
    ///
    /// It plays them through on a copy, which takes about a millisecond for each.
    pub fn runs_to_confirm(&self, most: usize) -> usize {
        let (mut supposed, mut count) = (self.clone(), 0);
        // These batches never run, so they stay out of the log.
        with_default(NoSubscriber::default(), || {
            while count < most
                && let Ok(batch) = supposed.next_batch(Goal::Confirm, 1)
            {
                supposed.record(&supposed.expected(&batch[0]));
                count += 1;
            }
        });
        count
    }

    /// What the causes so far say that a run of `row` would give.
    fn expected(&self, row: &Row) -> Run {
        let (runs, findings) = (&self.runs, self.findings());
        let outcome = match runs.find(row).map(|run| runs.outcome(run)) {
            Some(known @ (Outcome::Passed | Outcome::Failed | Outcome::Skipped)) => known,
            _ => findings.predict(row),
        };
        let place = findings.steady.iter().position(|cause| cause.matches(row));
        let alike = place.and_then(|place| findings.own_failures(runs)[place].iter().last());
        Run::new(row.clone(), outcome).with_symptom(alike.and_then(|run| runs.symptom(run)))
    }

    /// What the runs show. It does not matter how they were chosen.
    pub fn diagnosis(&self) -> Diagnosis {
        self.read(judge::diagnosis)
            .unwrap_or_else(|| self.rows_and_their_repeats().diagnosis().of_rows_alone())
    }

    /// The causes of [`Self::diagnosis`]. After many runs, they take far less time than the rest of it.
    pub fn causes(&self) -> Vec<Cause> {
        self.read(summary::causes)
            .unwrap_or_else(|| self.rows_and_their_repeats().causes())
    }

    /// The accounts of [`Self::diagnosis`], without the rest of it.
    pub fn accounts(&self) -> Vec<Account> {
        self.read(|case| accounts::accounts(case, &summary::causes(case)))
            .unwrap_or_else(|| self.rows_and_their_repeats().accounts())
    }

    /// What `reader` makes of the runs, unless the follow-ups are no evidence as only the rows can pass.
    fn read<T>(&self, reader: impl FnOnce(Case) -> T) -> Option<T> {
        let findings = self.findings();
        let case = self.case(&findings);
        (case.control() != Control::OnlyRowsPass).then(|| reader(case))
    }

    /// Whether some combination has both passed and failed.
    pub(super) fn has_contradiction(&self) -> bool {
        !self.runs.flaky.is_empty()
    }

    fn case<'a>(&'a self, findings: &'a Findings) -> Case<'a> {
        Case {
            runs: &self.runs,
            findings,
            options: &self.options,
            space: self.space.as_ref(),
        }
    }

    fn findings(&self) -> Findings {
        let fit = if self.checkpoint == self.follow_up_count() {
            Cow::Borrowed(&self.fit)
        } else {
            Cow::Owned(self.fit.updated(&self.runs))
        };
        Findings::new(&self.runs, &fit)
    }

    fn plan(&mut self, goal: Goal, size: usize, repeats: bool) -> Result<Plan, Stop> {
        // The watch takes at most half of the spare time, unless nothing else wants it.
        let watch_goal = if self.watch.is_ahead(&self.runs) {
            Goal::Confirm
        } else {
            goal
        };
        if let Some(plan) = self.watch.plan(&self.runs, watch_goal, size) {
            return Ok(plan);
        }
        let findings = self.findings();
        let plan = self.planner.plan(Request {
            case: Case {
                runs: &self.runs,
                findings: &findings,
                options: &self.options,
                space: self.space.as_ref(),
            },
            goal,
            size,
            repeats,
        });
        plan.or_else(|stop| self.watch.plan(&self.runs, goal, size).ok_or(stop))
    }

    fn next_checkpoint(&self) -> usize {
        match self.checkpoint {
            done @ ..FEW => done + (done / GROWTH_WHILE_FEW).max(1),
            done => done + (done / GROWTH).min(LARGEST_BATCH),
        }
    }

    /// Chooses again the batch that the stored follow-ups stopped in, so that the rest of it runs
    /// just as it would have without the break.
    fn find_place_in_batch(&mut self, goal: Goal) {
        self.is_resumed = false;
        let mut again = self.rewound(self.checkpoint);
        for index in again.runs.len()..self.runs.len() {
            let run = self.run(index);
            if again.next_batch(goal, 1) != Ok(vec![run.row.clone()]) {
                return;
            }
            again.record(&run);
        }
        *self = again;
    }

    /// The same investigation as it was after `count` follow-ups.
    fn rewound(&self, count: usize) -> Self {
        let rows: Vec<Run> = (0..self.row_count()).map(|row| self.run(row)).collect();
        let mut earlier = Self::new(
            &self.runs.whole,
            self.strength(),
            &rows,
            self.options.clone(),
        );
        (rows.len()..rows.len() + count).for_each(|index| earlier.record(&self.run(index)));
        earlier
    }

    /// The rows alone, each with the outcome that all its runs give it.
    fn rows_and_their_repeats(&self) -> Self {
        let settled = |index: usize| Run {
            outcome: self.runs.outcome(index),
            ..self.run(index)
        };
        let rows: Vec<Run> = (0..self.row_count()).map(settled).collect();
        Self::new(
            &self.runs.whole,
            self.strength(),
            &rows,
            self.options.clone(),
        )
    }
}
