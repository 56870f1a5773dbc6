//! Ranks functions and lines by how well they explain one symptom.
//!
//! Suppose that exactly one line is wrong. Each line starts with odds that grow with how much it
//! does, and each signal multiplies them. A function's chance is the sum of its lines' chances.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fs;
use std::ops::RangeInclusive;
use std::path::Path;

use la_recorder::record::{Description, TargetKind};
use la_runtime::{Condition, Row};

use super::coverage::{Function, Profile};
use super::leads::{Ranking, Reason, SourceLine, Suspect, Tally};
use super::source::Source;
use crate::store::log::Site;

const FUNCTIONS: usize = 10;
const LINES: usize = 4;
/// How many lines are kept on either side of those.
const CONTEXT: usize = 3;
/// Only the largest causes are ranked by themselves.
const CAUSES: usize = 8;
/// The odds of a line that does nothing by itself, such as an argument, beside one that does one thing.
const IDLE_ODDS: f64 = 0.07;
/// A test's helper is where a failure is noticed, far more often than where it is made.
const HELPER_ODDS: f64 = 0.05;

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

/// The runs that fail with one symptom, and runs that pass. There is at least one of each.
pub struct Comparison<'a> {
    pub failing: Vec<(&'a Row, &'a Profile)>,
    pub passing: Vec<&'a Profile>,
    pub causes: Vec<Condition>,
    pub site: Option<Site>,
    pub test: &'a Description,
    pub kind: TargetKind,
    /// The workspace's folder.
    pub root: &'a Path,
}

/// A function that failing runs execute.
struct Candidate<'a> {
    path: &'a str,
    file: String,
    source: &'a Source,
    span: RangeInclusive<usize>,
    /// Those that have code.
    lines: BTreeMap<usize, Line>,
}

struct Line {
    runs: Tally,
    reason: Reason,
    /// For each group of failures. They are empty for a signature, or if no failure executes it.
    odds: Vec<f64>,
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

impl Comparison<'_> {
    pub fn rank(&self, functions: &[Function]) -> Ranking {
        let groups = self.groups();
        let ran = || {
            functions
                .iter()
                .filter_map(|it| Some((it, self.path_if_run(it)?)))
        };
        let files: HashSet<&Path> = ran().map(|(function, _)| &*function.file).collect();
        let read = |file| Some((file, Source::new(&fs::read_to_string(file).ok()?)));
        let sources: HashMap<&Path, Source> = files.into_iter().filter_map(read).collect();
        let candidates: Vec<Candidate> = ran()
            .filter_map(|(it, path)| {
                Some(self.candidate(it, path, sources.get(&*it.file)?, &groups))
            })
            .collect();

        let mut totals = vec![0.0; groups.len()];
        for line in candidates.iter().flat_map(|it| it.lines.values()) {
            (totals.iter_mut().zip(&line.odds)).for_each(|(total, odds)| *total += odds);
        }
        // The first group has every failure, and counts half as much as all the causes together.
        totals[0] /= (groups.len() as f64 - 1.0).max(2.0) / 2.0;
        let chance = |line: &Line| {
            line.odds
                .iter()
                .zip(&totals)
                .map(|(it, all)| it / all)
                .sum()
        };
        let mut ranked: Vec<(f64, &Candidate)> = (candidates.iter())
            .map(|candidate| (candidate.lines.values().map(chance).sum(), candidate))
            .filter(|&(chance, _)| chance > 0.0)
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.truncate(FUNCTIONS);
        for (chance, candidate) in &ranked {
            tracing::debug!("`{}` scores {chance:.3}", candidate.path);
        }
        Ranking {
            runs: Tally {
                failing: self.failing.len(),
                passing: self.passing.len(),
            },
            suspects: ranked.iter().map(|(_, it)| it.suspect(chance)).collect(),
        }
    }

    /// All the failures, and then those of each cause, since two bugs may fail the same assertion.
    fn groups(&self) -> Vec<Vec<usize>> {
        let all: Vec<usize> = (0..self.failing.len()).collect();
        let of_cause = |cause: &Condition| -> Vec<usize> {
            let matches = |&run: &usize| cause.matches(self.failing[run].0);
            all.iter().copied().filter(matches).collect()
        };
        let causes = self.causes.iter().map(of_cause);
        let causes = causes.filter(|runs| !runs.is_empty() && *runs != all);
        [all.clone()]
            .into_iter()
            .chain(causes.take(CAUSES))
            .collect()
    }

    /// The path of `function`, if a failure executes it and it is not the test itself.
    fn path_if_run<'f>(&self, function: &'f Function) -> Option<&'f str> {
        let mut profiles = self.failing.iter().map(|&(_, profile)| profile);
        let ran = profiles.find(|profile| function.ran_in(profile));
        // A panic can come before the function's first counter.
        let path = function.path(ran.or(self.panic_in(function).map(|_| self.failing[0].1))?);
        (!is_within(path, &self.test.path)).then_some(path)
    }

    fn panic_in(&self, function: &Function) -> Option<usize> {
        let site = self.site.as_ref()?;
        let is_here = function.lines().contains(&site.line) && self.file(function) == site.file;
        is_here.then_some(site.line)
    }

    /// Its file, as the compiler would name it in a panic.
    fn file(&self, function: &Function) -> String {
        let path = function.file.strip_prefix(self.root);
        let path = path.unwrap_or(&function.file);
        path.to_string_lossy().replace('\\', "/")
    }

    fn is_helper(&self, path: &str) -> bool {
        let test_crate = self.test.path.split("::").next().unwrap_or_default();
        path.contains("::tests::") || self.kind == TargetKind::Test && is_within(path, test_crate)
    }

    fn candidate<'c>(
        &self,
        function: &Function,
        path: &'c str,
        source: &'c Source,
        groups: &[Vec<usize>],
    ) -> Candidate<'c> {
        let panic = self.panic_in(function);
        let failing: Vec<Vec<u64>> = self
            .failing
            .iter()
            .map(|it| function.counts(it.1))
            .collect();
        let passing: Vec<Vec<u64>> = self.passing.iter().map(|it| function.counts(it)).collect();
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
                failing: failing
                    .iter()
                    .map(|counts| counts[place].max(least))
                    .collect(),
                passing: passing.iter().map(|counts| counts[place]).collect(),
            });
        }
        let usual: HashSet<&Vec<u64>> = passing.iter().collect();
        let novelty = |group: &Vec<usize>| share(group, |&run| !usual.contains(&failing[run]));
        let novelties: Vec<f64> = groups.iter().map(novelty).collect();
        let contrasts = |region: &Region| groups.iter().map(|it| region.contrast(it)).collect();
        let contrasts: Vec<Vec<Contrast>> = regions.iter().map(contrasts).collect();

        let span = function.lines();
        let body = source.body_start(*span.start());
        let standing = if self.is_helper(path) {
            HELPER_ODDS
        } else {
            1.0
        };
        let mut lines = BTreeMap::new();
        for (&number, own) in &on_line {
            let last = source.last_guarded(number);
            let is_guarded =
                |place: &usize| (number..=last).contains(regions[*place].lines.start());
            let guarded: Vec<usize> = (0..regions.len())
                .filter(is_guarded)
                .chain(own.clone())
                .collect();
            let best = |places: &[usize], group: usize, measure: fn(Contrast) -> f64| {
                let measures = places.iter().map(|&place| measure(contrasts[place][group]));
                measures.fold(0.0, f64::max)
            };
            let below = panic.filter(|&panic| panic >= number);
            let distance = below.map(|panic| on_line.range(number..panic).count());
            let signals = |group: usize| Signals {
                // Counts are unreliable in the function that panicked.
                reached: f64::from(panic.is_some() || best(own, group, |it| it.failing) == 1.0),
                exclusive: best(&guarded, group, Contrast::exclusiveness),
                frequent: best(own, group, |it| it.gap),
                novel: novelties[group],
                near_panic: distance.map_or(0.0, |lines| 3.0 / (3.0 + lines as f64)),
            };
            let signals: Vec<Signals> = (0..groups.len()).map(signals).collect();
            let runs = Region::runs_in_any(own.iter().map(|&place| &regions[place]));
            let reason = match distance {
                Some(0) => Reason::Panics,
                _ if runs.passing == 0 => Reason::OnlyFailing,
                _ if signals.iter().any(|it| it.exclusive == 1.0) => Reason::GuardsOnlyFailing,
                Some(..=CONTEXT) => Reason::LeadsToPanic,
                _ if best(own, 0, |it| it.gap - (it.failing - it.passing)) > 0.5 => {
                    Reason::MoreOften
                }
                _ => Reason::Executed,
            };
            let prior = source.moving_parts(number).sqrt().max(IDLE_ODDS) * standing;
            let mut odds = Vec::new();
            if number >= body && (runs.failing > 0 || below.is_some()) {
                odds.extend(signals.iter().map(|it| prior * it.odds()));
            }
            lines.insert(number, Line { runs, reason, odds });
        }
        Candidate {
            path,
            file: self.file(function),
            source,
            span,
            lines,
        }
    }
}

impl Candidate<'_> {
    fn suspect(&self, chance: impl Fn(&Line) -> f64) -> Suspect {
        let mut best: Vec<(&usize, &Line)> = self.lines.iter().collect();
        best.retain(|(_, line)| !line.odds.is_empty());
        best.sort_by(|a, b| chance(b.1).total_cmp(&chance(a.1)));
        let lines: Vec<usize> = best
            .iter()
            .take(LINES)
            .map(|&(&number, _)| number)
            .collect();
        let around = |line: &usize| line.saturating_sub(CONTEXT)..=line + CONTEXT;
        let shown = lines
            .iter()
            .flat_map(around)
            .filter(|it| self.span.contains(it));
        let source_line = |number: usize| SourceLine {
            number,
            text: self.source.text(number).to_owned(),
            runs: self.lines.get(&number).map(|line| line.runs),
        };
        Suspect {
            function: self
                .path
                .split_once("::")
                .map_or(self.path, |it| it.1)
                .to_owned(),
            file: self.file.clone(),
            reason: best[0].1.reason,
            runs: best[0].1.runs,
            source: shown
                .collect::<BTreeSet<usize>>()
                .into_iter()
                .map(source_line)
                .collect(),
            lines,
        }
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

/// Whether `path` is `outer`, or names something inside it.
fn is_within(path: &str, outer: &str) -> bool {
    let rest = path.strip_prefix(outer);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}
