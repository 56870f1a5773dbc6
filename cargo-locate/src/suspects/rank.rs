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
use super::leads::{Ranking, SourceLine, Suspect, Tally};
use super::signals::{Counts, Evidence, Line};
use super::source::Source;
use crate::store::log::Site;

const FUNCTIONS: usize = 10;
const LINES: usize = 4;
/// How many lines are kept on either side of those.
const CONTEXT: usize = 3;
/// Only the largest causes are ranked by themselves.
const CAUSES: usize = 8;
/// A test's helper is where a failure is noticed, far more often than where it is made.
const HELPER_ODDS: f64 = 0.05;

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
        let failing = self.failing.iter().map(|(_, it)| function.counts(it));
        let passing = self.passing.iter().map(|it| function.counts(it));
        let counts = Counts {
            failing: failing.collect(),
            passing: passing.collect(),
        };
        let evidence = Evidence::new(function, source, &counts, groups, self.panic_in(function));
        let standing = if self.is_helper(path) {
            HELPER_ODDS
        } else {
            1.0
        };
        Candidate {
            path,
            file: self.file(function),
            source,
            span: function.lines(),
            lines: evidence.lines(standing),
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

/// Whether `path` is `outer`, or names something inside it.
fn is_within(path: &str, outer: &str) -> bool {
    let rest = path.strip_prefix(outer);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}
