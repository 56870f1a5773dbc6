//! Causes among outcomes that disagree, where rates take the place of "always" and "never".
//!
//! A condition is significant if runs that meet it fail more often than the rest, and also more
//! often than those that miss it by any one of its parameters. Each comparison is a G-test, with a
//! Bonferroni correction for all the conditions of its size, or all the terms, that could have been tried.

use super::bits::{BIT, Bits, description, evidence};
use crate::diagnosis::Rate;
use crate::diagnosis::runs::Runs;
use crate::{Condition, RowSet, Value};

/// Chance passes a test about once in 2¹⁰ times. That leaves room for looking after every batch.
const MARGIN: Bits = 10 * BIT;
/// The most intermittent causes that are looked for.
const MAX_CAUSES: usize = 16;
/// Hill climbing starts from this many single columns: those that best predict failure by
/// themselves.
const STARTS: usize = 4;

/// Some runs, whose rates of failure are compared.
pub(super) struct Sample<'a> {
    runs: &'a Runs,
    among: RowSet,
    all: Rate,
}

impl<'a> Sample<'a> {
    pub fn new(runs: &'a Runs, among: RowSet) -> Self {
        let all = runs.rate(&among);
        Self { runs, among, all }
    }

    /// Takes out the runs that meet `condition`.
    pub fn set_aside(&mut self, condition: &Condition) {
        *self = Self::new(self.runs, self.runs.outside(&self.among, [condition]));
    }

    /// The significant conditions, and then the best of the rest if it is worth a second look.
    pub fn causes(mut self) -> (Vec<Condition>, Option<Condition>) {
        let mut found: Vec<Condition> = Vec::new();
        while found.len() < MAX_CAUSES {
            let Some(best) = self.best() else {
                break;
            };
            let Some(mut condition) = self.significant_part(&best) else {
                return (found, Some(best));
            };
            // Two causes that share a value show first as that value alone, so look inside it.
            while let Some(narrower) = self.narrower(&condition) {
                condition = narrower;
            }
            self.set_aside(&condition);
            found.push(condition);
        }
        (found, None)
    }

    /// Whether runs that meet `condition` fail more often than the rest, and each of its terms
    /// matters.
    pub fn is_significant(&self, condition: &Condition) -> bool {
        let levels = self.runs.levels();
        let inside = self.rate(condition);
        let exceeds = |other: Rate, tried: &Condition| {
            evidence(inside, other) >= description(tried, levels) + MARGIN
        };
        let matters = |(column, values): &(usize, Vec<Value>)| {
            let flank = self.rate(&condition.flank(*column, levels[*column]));
            exceeds(flank, &Condition::new([(*column, values.clone())]))
        };
        exceeds(self.all.minus(inside), condition) && condition.terms().iter().all(matters)
    }

    /// Drops terms from `condition`, the least useful first, until it is significant. It stops at
    /// two terms: one value of a faulty pair becomes significant long before the pair does, and
    /// would be a false answer.
    fn significant_part(&self, condition: &Condition) -> Option<Condition> {
        if self.is_significant(condition) {
            return Some(condition.clone());
        }
        let shorter = condition.columns().map(|column| condition.without(column));
        let best = shorter.max_by_key(|shorter| self.score(shorter, self.rate(shorter)))?;
        (best.terms().len() >= 2).then(|| self.significant_part(&best))?
    }

    /// `condition` with further terms, if some of its own runs fail significantly more often than
    /// the others.
    fn narrower(&self, condition: &Condition) -> Option<Condition> {
        let inside = Self::new(self.runs, self.runs.meeting(&self.among, condition));
        let more = inside.best().filter(|more| inside.is_significant(more))?;
        (condition.and(&more)).filter(|both| self.is_significant(both))
    }

    fn rate(&self, condition: &Condition) -> Rate {
        self.runs.rate(&self.runs.meeting(&self.among, condition))
    }

    /// The condition whose evidence most exceeds its description, if any does by half the margin.
    /// It climbs from a few starts, changing the values of one column at a time.
    fn best(&self) -> Option<Condition> {
        let columns = 0..self.runs.levels().len();
        let start = |column: usize| self.retune(&Condition::default(), column);
        let mut starts: Vec<(Bits, Condition)> = columns.clone().filter_map(start).collect();
        starts.sort_by_key(|start| -start.0);
        let climb = |mut best: (Bits, Condition)| loop {
            let changed = columns.clone().filter_map(|c| self.retune(&best.1, c));
            let shorter = best.1.columns().map(|column| {
                let shorter = best.1.without(column);
                (self.score(&shorter, self.rate(&shorter)), shorter)
            });
            let steps = changed.chain(shorter.filter(|step| !step.1.terms().is_empty()));
            match steps.max() {
                Some(step) if step.0 > best.0 => best = step,
                _ => return best,
            }
        };
        let (score, condition) = starts.into_iter().take(STARTS).map(climb).max()?;
        (score > MARGIN / 2).then_some(condition)
    }

    /// Chooses the values of `column` again, and gives the changed condition with its score. It
    /// ranks the values by how often they fail, and tries the first one, the first two, and so on.
    fn retune(&self, condition: &Condition, column: usize) -> Option<(Bits, Condition)> {
        let near = self.runs.meeting(&self.among, &condition.without(column));
        let (failures, passes) = (near.and(&self.runs.failures), near.and(&self.runs.passes));
        let rate = |value: usize| {
            let holders = self.runs.holding((column, value as Value));
            let failed = failures.count_in(holders);
            let runs = failed + passes.count_in(holders);
            (value as Value, Rate { failed, runs })
        };
        let level = self.runs.levels()[column];
        let mut values: Vec<(Value, Rate)> = (0..level).map(rate).collect();
        values.retain(|value| value.1.failed > 0);
        values.sort_by(|a, b| b.1.compare(a.1));

        let (mut chosen, mut inside) = (Vec::<Value>::new(), Rate::default());
        let steps = values.into_iter().take(level - 1).map(|(value, rate)| {
            chosen.insert(chosen.partition_point(|&other| other < value), value);
            inside = inside.plus(rate);
            let changed = condition.with(column, chosen.clone());
            (self.score(&changed, inside), changed)
        });
        steps.max()
    }

    /// The evidence for `condition`, less its length, so that a longer one needs more.
    fn score(&self, condition: &Condition, inside: Rate) -> Bits {
        let rest = self.all.minus(inside);
        evidence(inside, rest) - description(condition, self.runs.levels())
    }
}
