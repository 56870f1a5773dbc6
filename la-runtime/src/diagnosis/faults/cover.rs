//! Finds the sets of suspects that explain every failing row with the fewest values in all. This is
//! weighted set cover, solved by beam search.

use std::collections::BTreeSet;

use super::facts::{Facts, cells};
use super::suspects::Suspects;
use crate::diagnosis::Cell;
use crate::{Interaction, RowSet};

/// With up to this many failing rows, each is searched for suspects. With more, a row is skipped if
/// an earlier row's best suspect explains it.
const EVERY_ROW_UP_TO: usize = 64;
/// How many faults are set aside in turn, to see what the other failing rows share.
const SET_ASIDE: usize = 4;
/// The search gives up after this many times the steps that it planned for.
const OVERRUN: usize = 4;
/// Caps the beam search's memory: partial answers kept × failing rows.
const BEAM_AREA: usize = 8_192;
/// Sets with more faults than this are finished greedily.
const BEAM_DEPTH: usize = 16;
/// Prices are in fixed point, and this is the price of one value.
const UNIT: usize = 1 << 16;

/// How hard to look.
pub(super) struct Effort {
    /// The steps of search, for all the failing rows together.
    pub steps: usize,
    /// How many suspects are kept from each search, and how many partial answers from each round.
    pub breadth: usize,
    /// How many more values than the simplest set another may have.
    pub slack: usize,
}

/// Faults that account for every failure and for no pass.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Explanation {
    /// The number of values in all the faults. The order of the fields sorts the simplest first.
    values: usize,
    largest: usize,
    /// Smallest first. None can be left out: each is the only one in some failing row.
    pub faults: Vec<Interaction>,
}

impl Explanation {
    fn new(mut faults: Vec<Interaction>) -> Self {
        faults.sort_by(|a, b| (a.strength(), a).cmp(&(b.strength(), b)));
        Self {
            values: faults.iter().map(Interaction::strength).sum(),
            largest: faults.last().map_or(0, Interaction::strength),
            faults,
        }
    }
}

/// The result of a search for explanations.
pub(super) struct Covers {
    pub found: BTreeSet<Explanation>,
    /// Whether the search may have missed some.
    pub cut: bool,
}

impl Covers {
    /// Needs a passing and a failing row.
    pub fn of(facts: &Facts, effort: &Effort) -> Self {
        let mut covers = Self {
            found: BTreeSet::new(),
            cut: false,
        };
        match covers.gather(facts, effort) {
            Some(pool) => covers.combine(facts, effort, &pool),
            None => covers.cut = true,
        }
        covers
    }

    /// Suspects for every failing row, cheapest first, unless that takes too long.
    fn gather(&mut self, facts: &Facts, effort: &Effort) -> Option<BTreeSet<Suspect>> {
        let failed = &facts.failed;
        let failing = failed.combinations.len();
        let steps = effort.steps / failing.min(EVERY_ROW_UP_TO);
        let smallest = |cells: &[Cell]| Suspects::smallest(facts, cells, effort.breadth / 2, steps);
        let mut pool: BTreeSet<Suspect> = BTreeSet::new();
        let mut spent = 0;
        let mut keep_best = |pool: &mut BTreeSet<Suspect>, suspects: Suspects| {
            let found = suspects.found.into_iter();
            let mut best: Vec<Suspect> = found.map(|fault| Suspect::new(facts, fault)).collect();
            best.sort_unstable();
            self.cut |= suspects.cut || best.len() > effort.breadth;
            best.truncate(effort.breadth);
            let explained = best.first().map(|first| first.failing.clone());
            pool.extend(best);
            spent += suspects.steps;
            (spent <= OVERRUN * effort.steps).then(|| explained.unwrap_or_default())
        };
        let mut unexplained = failed.all.clone();
        for row in failed.all.iter() {
            let is_new = unexplained.contains(row);
            if is_new || failing <= EVERY_ROW_UP_TO {
                let mut suspects = smallest(&cells(failed.row(row)).collect::<Vec<Cell>>());
                if is_new {
                    suspects.extend(Suspects::well_tried(facts, row, steps));
                }
                unexplained = unexplained.minus(&keep_best(&mut pool, suspects)?);
            }
        }
        // In one row, a large fault is lost among small suspects. It stands out in what the rows
        // have in common, once those of the other faults are set aside.
        let mut left = failed.all.clone();
        for _ in 0..SET_ASIDE {
            keep_best(&mut pool, smallest(&failed.common(&left)))?;
            let worth = |s: &&Suspect| s.failing.and(&left).len() * UNIT / s.interaction.strength();
            left = left.minus(&pool.iter().rev().max_by_key(worth)?.failing);
        }
        Some(pool)
    }

    /// A beam search. Each round gives each unfinished set one more suspect, for the row that is
    /// dearest to explain.
    fn combine(&mut self, facts: &Facts, effort: &Effort, pool: &BTreeSet<Suspect>) {
        let failing = facts.failed.combinations.len();
        // For each failing row, the suspects that explain it, the cheapest first.
        let mut options: Vec<Vec<&Suspect>> = vec![Vec::new(); failing];
        for suspect in pool {
            for row in suspect.failing.iter() {
                if options[row].len() < 2 * effort.breadth {
                    options[row].push(suspect);
                }
            }
        }
        let price = |row: usize| options[row][0].price;
        let mut beam = vec![Partial {
            members: Vec::new(),
            left: facts.failed.all.clone(),
            estimate: facts.failed.all.iter().map(price).sum(),
        }];
        let mut limit = usize::MAX;
        while let Some(first) = beam.first() {
            let is_deep = first.members.len() >= BEAM_DEPTH;
            let width = if is_deep {
                1
            } else {
                (BEAM_AREA / failing).clamp(2, effort.breadth)
            };
            // List every way to extend a partial answer, with a lower bound on its final cost.
            let mut moves: Vec<(usize, &Partial, &Suspect)> = Vec::new();
            for partial in &beam {
                let dearest = partial.left.iter().max_by_key(|&row| price(row));
                for &suspect in dearest.iter().flat_map(|&row| &options[row]) {
                    let saved: usize = partial.left.and(&suspect.failing).iter().map(price).sum();
                    let cost = suspect.interaction.strength() * UNIT;
                    moves.push((partial.estimate + cost - saved, partial, suspect));
                }
            }
            moves.sort_by_key(|&(estimate, ..)| estimate);
            // Take the best moves. One that explains every row is an answer, and tightens the
            // limit.
            let mut next: Vec<Partial> = Vec::new();
            let mut finished = 0;
            for (estimate, partial, suspect) in moves {
                if estimate > limit {
                    break;
                }
                let finishes = partial.left.is_subset(&suspect.failing);
                if finishes && finished < effort.breadth {
                    let explanation = partial.with(suspect, estimate).explanation(failing);
                    limit = limit.min((explanation.values + effort.slack) * UNIT);
                    finished += usize::from(self.found.insert(explanation));
                } else if !finishes && next.len() < width {
                    let longer = partial.with(suspect, estimate);
                    if next.iter().all(|other| other.members != longer.members) {
                        next.push(longer);
                    }
                } else {
                    self.cut = true;
                }
            }
            beam = next;
        }
        self.found.retain(|found| found.values * UNIT <= limit);
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Suspect {
    /// Its number of values, divided by the failing rows that it explains. Adding up the lowest
    /// price of each row gives a lower bound on the values that it takes to explain those rows.
    price: usize,
    interaction: Interaction,
    failing: RowSet,
}

impl Suspect {
    fn new(facts: &Facts, interaction: Interaction) -> Self {
        let failing = facts.failed.holding(interaction.cells());
        Self {
            price: interaction.strength() * UNIT / failing.len(),
            interaction,
            failing,
        }
    }
}

/// Suspects that explain some of the failing rows.
struct Partial<'a> {
    members: Vec<&'a Suspect>,
    left: RowSet,
    /// The members' values, and the least price of the rows that are left.
    estimate: usize,
}

impl<'a> Partial<'a> {
    fn with(&self, suspect: &'a Suspect, estimate: usize) -> Self {
        let mut members = self.members.clone();
        members.insert(members.partition_point(|&other| other < suspect), suspect);
        Self {
            members,
            left: self.left.minus(&suspect.failing),
            estimate,
        }
    }

    /// The members, less those that the others make needless. The dearest go first.
    fn explanation(&self, failing: usize) -> Explanation {
        let mut depths: Vec<usize> = vec![0; failing];
        for row in self.members.iter().flat_map(|member| member.failing.iter()) {
            depths[row] += 1;
        }
        let mut faults: Vec<Interaction> = Vec::new();
        for member in self.members.iter().rev() {
            if member.failing.iter().any(|row| depths[row] == 1) {
                faults.push(member.interaction.clone());
            } else {
                for row in member.failing.iter() {
                    depths[row] -= 1;
                }
            }
        }
        Explanation::new(faults)
    }
}
