//! Failure patterns, each of which says of every combination of one test whether it fails.

use std::iter::zip;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use la_runtime::diagnosis::{Account, Certainty, DEFAULT_MAX_RUNS, Goal, Investigation};
use la_runtime::{Condition, Value};
use miniz_oxide::inflate::decompress_to_vec_zlib;
use serde::Deserialize;

use super::{Trial, read_lines};

/// The follow-ups that a set of flags allows.
pub struct Budget {
    flags: &'static str,
    goal: Goal,
    follow_ups: usize,
}

/// What a slow test gets.
pub const SLOW: [Budget; 2] = [
    Budget {
        flags: "--time 0",
        goal: Goal::Confirm,
        follow_ups: DEFAULT_MAX_RUNS,
    },
    Budget {
        flags: "--explore --max-runs 400",
        goal: Goal::Explore,
        follow_ups: 400,
    },
];

/// What a test of a few microseconds gets in the default five seconds.
pub const FAST: [Budget; 1] = [Budget {
    flags: "--explore --max-runs 300000",
    goal: Goal::Explore,
    follow_ups: 300_000,
}];

/// Scores every `every`th pattern of each file, under each budget.
pub fn print(files: &[&Path], every: usize, budgets: &[Budget]) -> Result<()> {
    println!(
        "\n| Flags | Set | Seen | Answered | Exact | Guessed | False | Runs | Ragged | Precision | Recall |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    for budget in budgets {
        for file in files {
            let lines: Vec<Line> = read_lines(file)?;
            let mut scores: Vec<Score> = Vec::new();
            for line in lines.into_iter().step_by(every) {
                scores.push(Pattern::decode(line)?.score(budget)?);
            }
            let set = file.file_stem().unwrap_or_default().to_string_lossy();
            println!("| `{}` | {set} | {} |", budget.flags, summary(&scores));
        }
    }
    Ok(())
}

fn summary(scores: &[Score]) -> String {
    let percent = |part: usize, whole: usize| 100.0 * part as f64 / whole.max(1) as f64;
    let share = |has: fn(&Score) -> bool| {
        percent(
            scores.iter().filter(|score| has(score)).count(),
            scores.len(),
        )
    };
    let sum = |count: fn(&Score) -> usize| scores.iter().map(count).sum();
    let seen = scores.iter().filter(|score| score.is_seen);
    let fits: Vec<&GroupFit> = scores.iter().flat_map(|score| &score.groups).collect();
    let precisions = fits.iter().map(|fit| percent(fit.both, fit.matching));
    let recalls = fits.iter().map(|fit| percent(fit.both, fit.failing));
    format!(
        "{:.1} | {:.1} | {:.1} | {:.1} | {:.1} | {} | {} | {:.1} | {:.1}",
        share(|score| score.is_seen),
        share(|score| score.named > score.wrong),
        share(|score| score.is_exact),
        share(|score| score.is_guessed),
        percent(sum(|score| score.wrong), sum(|score| score.named)),
        median(seen.map(|score| score.runs).collect()).unwrap_or(0),
        fits.len(),
        median(precisions.collect()).unwrap_or(0.0),
        recalls.sum::<f64>() / fits.len().max(1) as f64,
    )
}

fn median<T: Copy + PartialOrd>(mut values: Vec<T>) -> Option<T> {
    values.sort_by(|a, b| a.partial_cmp(b).expect("no figure is NaN"));
    values.get(values.len() / 2).copied()
}

/// One line of a file of patterns.
#[derive(Deserialize)]
struct Line {
    id: String,
    levels: Vec<usize>,
    /// Base64 of zlib of a bit for each combination. The lowest bit comes first, and the last
    /// parameter changes fastest.
    failing: String,
}

struct Pattern {
    id: String,
    levels: Vec<usize>,
    /// For each combination, whether it fails.
    failing: Vec<bool>,
}

/// How one diagnosis compares with the truth. `docs/performance.md` defines the terms.
struct Score {
    is_seen: bool,
    /// The causes that are confirmed or proved, and those of them that match a passing combination.
    named: usize,
    wrong: usize,
    is_exact: bool,
    is_guessed: bool,
    runs: usize,
    /// Only where the causes are too many to be the groups.
    groups: Option<GroupFit>,
}

/// How many of all the combinations match a group, how many fail, and how many do both.
struct GroupFit {
    matching: usize,
    failing: usize,
    both: usize,
}

impl Pattern {
    fn decode(line: Line) -> Result<Self> {
        let Line { id, levels, .. } = line;
        let bytes = decompress_to_vec_zlib(&BASE64_STANDARD.decode(line.failing)?)
            .map_err(|error| anyhow!("{id}: {error}"))?;
        let size: usize = levels.iter().product();
        ensure!(8 * bytes.len() >= size, "{id} lacks some combinations");
        let bit = |place: usize| bytes[place / 8] >> (place % 8) & 1 == 1;
        Ok(Self {
            failing: (0..size).map(bit).collect(),
            id,
            levels,
        })
    }

    fn score(&self, budget: &Budget) -> Result<Score> {
        let fails = |row: &[Value]| {
            let digits = zip(row, &self.levels);
            self.failing[digits.fold(0, |at, (&value, level)| at * level + usize::from(value))]
        };
        let mut trial = Trial::new(&self.levels, &fails)?;
        trial.pursue(Goal::Confirm, budget.follow_ups);
        trial.pursue(budget.goal, budget.follow_ups);
        self.judge(&trial.investigation, trial.run_count())
    }

    fn judge(&self, investigation: &Investigation, runs: usize) -> Result<Score> {
        let causes = investigation.causes();
        let (mut named, mut wrong): (Vec<&Condition>, usize) = (Vec::new(), 0);
        for cause in &causes {
            if matches!(cause.certainty, Certainty::Confirmed | Certainty::Proved) {
                let is_true = self.places(&cause.when).iter().all(|&at| self.failing[at]);
                let is_false_proof = cause.certainty == Certainty::Proved && !is_true;
                ensure!(!is_false_proof, "{} has a false proof", self.id);
                named.push(&cause.when);
                wrong += usize::from(!is_true);
            }
        }
        Ok(Score {
            is_seen: !causes.is_empty(),
            named: named.len(),
            wrong,
            is_exact: self.matching(named) == self.failing,
            is_guessed: self.matching(causes.iter().map(|cause| &cause.when)) == self.failing,
            runs,
            groups: (causes.len() > Account::MAX_GROUPS)
                .then(|| self.fit(&investigation.accounts())),
        })
    }

    fn fit(&self, accounts: &[Account]) -> GroupFit {
        let groups = accounts.iter().flat_map(|account| &account.groups);
        let matching = self.matching(groups.map(|group| group.rule.values()));
        GroupFit {
            matching: matching.iter().filter(|&&is| is).count(),
            failing: self.failing.iter().filter(|&&is| is).count(),
            both: zip(&matching, &self.failing)
                .filter(|&(&a, &b)| a && b)
                .count(),
        }
    }

    /// For each combination, whether it meets one of `conditions`.
    fn matching<'a>(&self, conditions: impl IntoIterator<Item = &'a Condition>) -> Vec<bool> {
        let mut matching = vec![false; self.failing.len()];
        for place in conditions.into_iter().flat_map(|when| self.places(when)) {
            matching[place] = true;
        }
        matching
    }

    /// The places of the combinations that meet `condition`.
    fn places(&self, condition: &Condition) -> Vec<usize> {
        let mut places = vec![0];
        for (column, &level) in self.levels.iter().enumerate() {
            let values: Vec<usize> = match condition.values(column) {
                Some(values) => values.iter().copied().map(usize::from).collect(),
                None => (0..level).collect(),
            };
            let longer = |at: usize| values.iter().map(move |value| at * level + value);
            places = places.into_iter().flat_map(longer).collect();
        }
        places
    }
}
