//! Faults, which give one value to each of a few parameters, where causes give sets of values.
//!
//! A locating array's guarantee is about these. This module finds the one fault that the rows
//! locate, lists candidates where they locate none, and spells confirmed causes out as faults.

mod candidates;
mod cover;
mod facts;
mod spelling;
mod suspects;

use self::candidates::Ranking;
use self::facts::Facts;
pub(super) use self::spelling::{spell, with_evidence};
use self::suspects::Suspects;
use super::causes::Findings;
use super::runs::Runs;
use super::{Candidate, Cell, Fault};
use crate::combinations::subsets;
use crate::{Interaction, Solver};

/// The steps that the search for a single fault may take. Beyond them, nothing is located.
const LOCATE_STEPS: usize = 1_000_000;
/// The most interactions that are listed as equivalent to a fault, and the most that are examined.
const MAX_EQUIVALENTS: usize = 64;
const MAX_EXAMINED: usize = 20_000;
/// The most combinations among which rival explanations are searched for. With more there is
/// seldom a rival, and the search would take seconds.
const MAX_RANKED: usize = 1000;
/// With up to this many runs, that search also gives the first guess at the causes. With more,
/// learning rules guesses as well.
const MAX_SEEDED: usize = 100;

/// The interaction of at most `t` values that is in every failing run and in no passing one. There
/// is none if the runs fit a second one too, unless the exclusions make the two inseparable.
pub(super) fn located(runs: &Runs) -> Option<Interaction> {
    runs.passed.iter().next()?;
    // A single fault must be among the values that all failing runs share.
    let first = runs
        .row(runs.failed.iter().next()?)
        .iter()
        .copied()
        .enumerate();
    let common: Vec<Cell> = first
        .filter(|&c| runs.failed.is_subset(runs.holding(c)))
        .collect();
    let holders: Vec<_> = common.iter().map(|&cell| runs.holding(cell)).collect();
    if runs.passed.meets_all(&holders) {
        return None;
    }
    let facts = &Facts::new(runs);
    let Suspects { found, cut, .. } = Suspects::up_to(facts, &common, facts.strength, LOCATE_STEPS);
    let smallest = found.iter().min_by_key(|&fit| (fit.strength(), fit))?;
    // If it has fewer than `t` values, adding another shared value would fit just as well.
    let no_longer_fit =
        smallest.strength() == facts.strength || facts.solver.forces(smallest.cells(), &common);
    let is_same = |fit: &Interaction| facts.solver.are_inseparable(fit, smallest);
    (!cut && no_longer_fit && found.iter().all(is_same)).then(|| smallest.clone())
}

/// The faults with the fewest values that explain a few runs. Searching for whole explanations
/// finds some that learning one condition at a time misses.
pub(super) fn simplest(runs: &Runs) -> Option<Vec<Interaction>> {
    let is_split = !runs.failed.is_empty() && !runs.passed.is_empty();
    let is_worthwhile = is_split && runs.flaky.is_empty() && runs.len() <= MAX_SEEDED;
    let ranking = is_worthwhile.then(|| Ranking::of(&Facts::new(runs)))?;
    ranking.explanations.into_iter().next()
}

/// The explanations that remain, simplest first, and whether some may have been left out.
pub(super) fn candidates(runs: &Runs, findings: &Findings) -> (Vec<Candidate>, bool) {
    let (explanations, cut) = if runs.failed.is_empty() {
        (Vec::new(), false)
    } else if runs.passed.len() + runs.failed.len() <= MAX_RANKED {
        let ranking = Ranking::of(&Facts::new(runs));
        (ranking.explanations, ranking.cut)
    } else {
        let (faults, is_whole) = spell(runs, findings);
        let explains_all = is_whole && runs.outside(&runs.failed, &findings.steady).is_empty();
        (explains_all.then_some(faults).into_iter().collect(), true)
    };
    let candidate = |faults: Vec<Interaction>| Candidate {
        faults: described(runs, faults),
    };
    (explanations.into_iter().map(candidate).collect(), cut)
}

/// Each of `interactions` as a fault, with its equivalents and without evidence.
pub(super) fn described(runs: &Runs, interactions: Vec<Interaction>) -> Vec<Fault> {
    let solver = Solver::new(&runs.model);
    let fault = |interaction: Interaction| Fault {
        equivalent: equivalents(&solver, runs.strength, &interaction),
        interaction,
        evidence: None,
    };
    interactions.into_iter().map(fault).collect()
}

/// The interactions that no run can tell from `fault`: under the exclusions, it forces their values
/// and they force its.
fn equivalents(solver: &Solver, strength: usize, fault: &Interaction) -> Vec<Interaction> {
    let forced = solver.consequences(fault).unwrap_or_default();
    let varying = forced
        .cells()
        .iter()
        .filter(|&&c| !solver.forces(&[], &[c]));
    // A value that all the others together do not force is in every equivalent.
    let is_essential = |&cell: &Cell| !solver.forces(forced.without(cell.0).cells(), &[cell]);
    let (essential, optional): (Vec<Cell>, Vec<Cell>) = varying.copied().partition(is_essential);
    let room = strength.max(fault.strength()) - essential.len();
    (0..=room.min(optional.len()))
        .flat_map(|size| subsets(optional.len(), size))
        .take(MAX_EXAMINED)
        .map(|choice| {
            let chosen = choice.into_iter().map(|place| optional[place]);
            Interaction::new(chosen.chain(essential.iter().copied()))
        })
        .filter(|other| other != fault && solver.forces(other.cells(), fault.cells()))
        .take(MAX_EQUIVALENTS)
        .collect()
}
