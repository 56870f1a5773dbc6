//! What the runs say for and against each line of one function.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::RangeInclusive;

use super::coverage::Function;
use super::leads::{Reason, Tally};
use super::source::Source;

/// The odds of a line that does nothing by itself, such as an argument, beside one that does one thing.
const IDLE_ODDS: f64 = 0.07;
/// This many lines above a panic, being near it counts half as much as at the panic itself.
const NEAR_LINES: usize = 3;

/// What the runs say of one line, each from 0 to 1.
#[derive(Clone, Copy, Debug)]
struct Signals {
    /// Every failing run executes it, as it must if it is the fault.
    reached: f64,
    /// Failing runs execute it, or a branch that it guards, and passing runs do not.
    exclusive: f64,
    /// Failing runs execute it more often.
    frequent: f64,
    /// Failing runs go through its function in a way that no passing run does.
    novel: f64,
    /// It is at the panic, or a little above it.
    near_panic: f64,
}

impl Signals {
    /// The weights were fitted to mutants of nine crates, and rounded.
    fn odds(self) -> f64 {
        let score = 2.5 * self.reached
            + 5.0 * self.exclusive
            + 2.5 * self.frequent
            + 1.0 * self.novel
            + 3.5 * self.near_panic;
        score.exp()
    }
}

/// For each run, how often it executed each region of a function.
pub struct Counts {
    pub failing: Vec<Vec<u64>>,
    pub passing: Vec<Vec<u64>>,
}

pub struct Line {
    pub runs: Tally,
    pub reason: Reason,
    /// For each group of failures. They are empty for a signature, or if no failure executes it.
    pub odds: Vec<f64>,
}

/// One function's part in the passing runs, and in each of some groups of failing runs.
pub struct Evidence<'a> {
    source: &'a Source,
    regions: Vec<Region>,
    /// For each line that has code, the places of its regions.
    on_line: BTreeMap<usize, Vec<usize>>,
    /// For each region, and then for each group.
    contrasts: Vec<Vec<Contrast>>,
    /// For each group.
    novelties: Vec<f64>,
    /// The line that panics, if it is in this function.
    panic: Option<usize>,
}

/// How often each run executed a piece of code.
struct Region {
    lines: RangeInclusive<usize>,
    failing: Vec<u64>,
    passing: Vec<u64>,
}

/// A region's part in one group of failures.
#[derive(Clone, Copy)]
struct Contrast {
    /// The share of the group that executes it.
    failing: f64,
    /// The share of the passing runs that does.
    passing: f64,
    /// The largest gap between those shares, if only runs with at least some count are counted.
    gap: f64,
}

impl<'a> Evidence<'a> {
    /// Each of `groups` holds places in `counts.failing`. The first has them all.
    pub fn new(
        function: &Function,
        source: &'a Source,
        counts: &Counts,
        groups: &[Vec<usize>],
        panic: Option<usize>,
    ) -> Self {
        let Counts { failing, passing } = counts;
        let mut regions: Vec<Region> = Vec::new();
        let mut on_line: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (place, lines) in function.regions().enumerate() {
            for line in lines.clone().filter(|&line| source.has_code(line)) {
                on_line.entry(line).or_default().push(place);
            }
            // A panic can make the very line that raised it read as never run.
            let least = u64::from(panic.is_some_and(|line| place == 0 || lines.contains(&line)));
            regions.push(Region {
                lines,
                failing: failing.iter().map(|run| run[place].max(least)).collect(),
                passing: passing.iter().map(|run| run[place]).collect(),
            });
        }
        let usual: HashSet<&Vec<u64>> = passing.iter().collect();
        let novelty = |group: &Vec<usize>| share(group, |&run| !usual.contains(&failing[run]));
        let contrasts = |region: &Region| groups.iter().map(|it| region.contrast(it)).collect();
        Self {
            source,
            contrasts: regions.iter().map(contrasts).collect(),
            novelties: groups.iter().map(novelty).collect(),
            regions,
            on_line,
            panic,
        }
    }

    /// The lines that have code. Their odds are multiplied by the function's `standing`.
    pub fn lines(&self, standing: f64) -> BTreeMap<usize, Line> {
        let body = self.source.body_start(*self.regions[0].lines.start());
        let line = |(&number, own): (&usize, &Vec<usize>)| {
            let runs = Region::runs_in_any(own.iter().map(|&place| &self.regions[place]));
            let signals = self.signals(number, own);
            // The part of the gap that is not from passing runs that never get here.
            let surplus = self.best(own, 0, |it| it.gap - (it.failing - it.passing));
            let distance = self.lines_to_panic(number);
            let reason = match distance {
                Some(0) => Reason::Panics,
                _ if runs.passing == 0 => Reason::OnlyFailing,
                _ if signals.iter().any(|it| it.exclusive == 1.0) => Reason::GuardsOnlyFailing,
                Some(..=NEAR_LINES) => Reason::LeadsToPanic,
                _ if surplus > 0.5 => Reason::MoreOften,
                _ => Reason::Executed,
            };
            let prior = self.source.moving_parts(number).sqrt().max(IDLE_ODDS) * standing;
            let mut odds = Vec::new();
            if number >= body && (runs.failing > 0 || distance.is_some()) {
                odds.extend(signals.iter().map(|it| prior * it.odds()));
            }
            (number, Line { runs, reason, odds })
        };
        self.on_line.iter().map(line).collect()
    }

    /// For each group, those of `line`, whose regions are `own`.
    fn signals(&self, line: usize, own: &[usize]) -> Vec<Signals> {
        let block = line..=self.source.last_guarded(line);
        let is_guarded = |&place: &usize| block.contains(self.regions[place].lines.start());
        let mut guarded: Vec<usize> = (0..self.regions.len()).filter(is_guarded).collect();
        guarded.extend(own);
        let nearness = |lines: usize| NEAR_LINES as f64 / (NEAR_LINES + lines) as f64;
        let of_group = |(group, &novel): (usize, &f64)| Signals {
            // Counts are unreliable in the function that panicked.
            reached: f64::from(
                self.panic.is_some() || self.best(own, group, |it| it.failing) == 1.0,
            ),
            exclusive: self.best(&guarded, group, Contrast::exclusiveness),
            frequent: self.best(own, group, |it| it.gap),
            novel,
            near_panic: self.lines_to_panic(line).map_or(0.0, nearness),
        };
        self.novelties.iter().enumerate().map(of_group).collect()
    }

    /// The largest `measure` of any of `regions` in `group`.
    fn best(&self, regions: &[usize], group: usize, measure: fn(Contrast) -> f64) -> f64 {
        let measures = regions.iter().map(|&it| measure(self.contrasts[it][group]));
        measures.fold(0.0, f64::max)
    }

    fn lines_to_panic(&self, line: usize) -> Option<usize> {
        let panic = self.panic.filter(|&panic| panic >= line)?;
        Some(self.on_line.range(line..panic).count())
    }
}

impl Region {
    fn contrast(&self, group: &[usize]) -> Contrast {
        let failing: Vec<u64> = group.iter().map(|&run| self.failing[run]).collect();
        let at_least = |least: u64, counts: &[u64]| share(counts, |&count| count >= least);
        let thresholds: BTreeSet<&u64> = failing.iter().collect();
        let gap = |&least: &u64| at_least(least, &failing) - at_least(least, &self.passing);
        Contrast {
            failing: at_least(1, &failing),
            passing: at_least(1, &self.passing),
            gap: thresholds.into_iter().map(gap).fold(0.0, f64::max),
        }
    }

    /// The runs that execute at least one of `regions`.
    fn runs_in_any<'a>(regions: impl Iterator<Item = &'a Self> + Clone) -> Tally {
        let count = |side: fn(&Self) -> &Vec<u64>| {
            let counts = regions
                .clone()
                .flat_map(|region| side(region).iter().enumerate());
            let runs = counts.filter_map(|(run, &count)| (count > 0).then_some(run));
            runs.collect::<HashSet<usize>>().len()
        };
        Tally {
            failing: count(|region| &region.failing),
            passing: count(|region| &region.passing),
        }
    }
}

impl Contrast {
    /// The square of Ochiai's measure, as if as many runs passed as failed.
    fn exclusiveness(self) -> f64 {
        self.failing * self.failing / (self.failing + self.passing).max(f64::EPSILON)
    }
}

fn share<T>(items: &[T], holds: impl Fn(&T) -> bool) -> f64 {
    items.iter().filter(|item| holds(item)).count() as f64 / items.len() as f64
}
