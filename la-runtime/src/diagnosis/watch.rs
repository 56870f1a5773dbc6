//! Follow-ups inside known failures, which show whether their rules still hold.
//!
//! A run that failed as known comes to us as skipped, with a symptom. What a strict rule matches is
//! left out of the model that the other stages see, so nothing but the watch runs there.

use std::collections::HashSet;

use super::next::Plan;
use super::runs::{Runs, Shuffle, Space};
use super::{Goal, Outcome, Run};
use crate::rng::Rng;
use crate::{Interaction, Known, Model, Row, Solver, Value};

/// The runs that each rule gets even if there is no time to spare, its rows among them.
const FEWEST_RUNS: usize = 5;
/// The most combinations of a strict rule that are tried, since each is held whole.
const MOST_OF_STRICT: u64 = 1 << 16;

#[derive(Clone, Debug)]
pub(super) struct Watch {
    rules: Vec<Watched>,
    /// The combinations that have run inside strict rules.
    inside: HashSet<Row>,
}

#[derive(Clone, Debug)]
struct Watched {
    known: Known,
    /// Its combinations, where they can be counted.
    space: Option<Space>,
    /// Every candidate before this one has run.
    next: u64,
    runs: usize,
    has_failed: bool,
}

impl Watch {
    pub fn new(model: &Model) -> Self {
        let whole = model.known().first().and_then(|_| Space::of(model));
        let watched = |known: &Known| Watched {
            known: known.clone(),
            space: whole
                .as_ref()
                .and_then(|it| it.within_any(known.conditions())),
            next: 0,
            runs: 0,
            has_failed: false,
        };
        Self {
            rules: model.known().iter().map(watched).collect(),
            inside: HashSet::new(),
        }
    }

    pub fn note(&mut self, run: &Run) {
        let has_run = run.outcome != Outcome::NotRun;
        for rule in self
            .rules
            .iter_mut()
            .filter(|it| has_run && it.known.matches(&run.row))
        {
            rule.runs += 1;
            rule.has_failed |= run.outcome == Outcome::Skipped && run.symptom.is_some();
            if rule.known.is_strict() {
                self.inside.insert(run.row.clone());
            }
        }
    }

    /// Whether it has had more than half of the follow-ups.
    pub fn is_ahead(&self, runs: &Runs) -> bool {
        2 * self.rules.iter().map(|rule| rule.runs).sum::<usize>() > runs.follow_up_count()
    }

    /// How many combinations the known failure at `index` matches.
    pub fn size(&self, index: usize) -> Option<u128> {
        Some(self.rules.get(index)?.space.as_ref()?.size())
    }

    /// Up to `size` new combinations of the rule that has had the fewest runs, if `goal` wants any.
    pub fn plan(&mut self, runs: &Runs, goal: Goal, size: usize) -> Option<Plan> {
        let is_new = |row: &Row| !self.inside.contains(row) && !runs.has_tried(row);
        // One failure is all that a rule with `sometimes` claims.
        let is_open = |rule: &&mut Watched| rule.known.is_strict() || !rule.has_failed;
        let mut open: Vec<&mut Watched> = self.rules.iter_mut().filter(is_open).collect();
        open.sort_by_key(|rule| rule.runs);
        open.into_iter().find_map(|rule| {
            let (goal, size) = match FEWEST_RUNS.saturating_sub(rule.runs) {
                0 if goal == Goal::Confirm => return None,
                0 => (Goal::Prove, size),
                owed => (Goal::Confirm, size.min(owed)),
            };
            let rows = rule.new_rows(&runs.whole, size, is_new);
            (!rows.is_empty()).then(|| {
                tracing::debug!(
                    "{} runs see whether `{}` still fails",
                    rows.len(),
                    rule.known.rule()
                );
                Plan { rows, goal }
            })
        })
    }
}

impl Watched {
    fn new_rows(&mut self, model: &Model, count: usize, is_new: impl Fn(&Row) -> bool) -> Vec<Row> {
        let mut rows: Vec<Row> = Vec::new();
        let mut place = self.next;
        while rows.len() < count
            && let Some(candidate) = self.candidate(model, place)
        {
            rows.extend(Some(candidate).filter(&is_new));
            place += 1;
            if rows.is_empty() {
                self.next = place;
            }
        }
        rows
    }

    /// Its combinations in a scrambled order, or random ones if they cannot be counted.
    fn candidate(&self, model: &Model, place: u64) -> Option<Row> {
        let counted = self
            .space
            .as_ref()
            .and_then(|it| Some((it, u64::try_from(it.size()).ok()?)));
        if place >= MOST_OF_STRICT && (self.known.is_strict() || counted.is_none()) {
            return None;
        }
        if let Some((space, size)) = counted {
            return (place < size).then(|| space.nth(Shuffle::new(size).at(place)));
        }
        let mut rng = Rng::new(place);
        let near: Vec<Value> = model
            .levels()
            .iter()
            .map(|&it| rng.below(it) as Value)
            .collect();
        let (solver, conditions) = (Solver::new(model), self.known.conditions());
        let rotated = conditions.iter().cycle().skip(rng.below(conditions.len()));
        (rotated.take(conditions.len()))
            .find_map(|when| solver.within(when).row(&Interaction::default(), &[], &near))
    }
}

/// `model` with `sometimes` on each strict rule within which `run` failed in another way, if there
/// are any. That is a new fault, and to find its cause the other stages must look there too.
pub(super) fn reopened(model: &Model, run: &Run) -> Option<Model> {
    let is_new_fault = matches!(
        run.outcome,
        Outcome::Failed | Outcome::Flaky | Outcome::Unfinished
    );
    let hides = |known: &Known| is_new_fault && known.is_strict() && known.matches(&run.row);
    if !model.known().iter().any(hides) {
        return None;
    }
    let relaxed = |known: &Known| {
        if hides(known) {
            known.clone().sometimes()
        } else {
            known.clone()
        }
    };
    model
        .clone()
        .with_known(model.known().iter().map(relaxed).collect())
        .ok()
}
