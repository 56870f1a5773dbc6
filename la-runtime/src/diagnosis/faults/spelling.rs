//! Causes over sets of values, spelled out as shortest choices of single values.

use std::collections::BTreeSet;

use crate::combinations::tuples;
use crate::diagnosis::causes::Findings;
use crate::diagnosis::runs::{Region, Runs, Space};
use crate::diagnosis::{Cell, Evidence, Fault};
use crate::{Condition, Interaction, RowSet};

/// The most faults that are listed, and the most choices that are examined for them.
const MAX_FAULTS: usize = 1000;
const MAX_CHOICES: usize = 20_000;
/// Evidence lists at least this many failing runs, however late they came.
const LEAST_LISTED: usize = 3;

/// The faults, smallest first, and whether those are all.
pub(in crate::diagnosis) fn spell(runs: &Runs, findings: &Findings) -> (Vec<Interaction>, bool) {
    let causes = &findings.steady;
    let runnable = Region::outside(&runs.model, &findings.skipping);
    let passing = Region::outside(&runs.model, causes);
    // A passing run usually shows that a value is needed, which saves asking the solver.
    let can_pass = |cells: &[Cell]| {
        let holders: Vec<&RowSet> = cells.iter().map(|&cell| runs.holding(cell)).collect();
        runs.passed.meets_all(&holders) || passing.admits(cells)
    };
    let mut choices = causes.iter().flat_map(|cause| {
        let sizes: Vec<usize> = cause.terms().iter().map(|term| term.1.len()).collect();
        tuples(&sizes).map(move |digits| {
            let terms = cause.terms().iter().zip(digits.iter());
            Interaction::new(terms.map(|(term, &digit)| (term.0, term.1[usize::from(digit)])))
        })
    });
    let mut faults: BTreeSet<(usize, Interaction)> = BTreeSet::new();
    for choice in choices.by_ref().take(MAX_CHOICES) {
        if faults.iter().any(|(_, fault)| fault.is_part_of(&choice))
            || !runnable.admits(choice.cells())
        {
            continue;
        }
        let shorten = |fault: Interaction, &(column, _): &Cell| {
            let shorter = fault.without(column);
            if can_pass(shorter.cells()) {
                fault
            } else {
                shorter
            }
        };
        let fault = choice.cells().iter().fold(choice.clone(), shorten);
        faults.insert((fault.strength(), fault));
        if faults.len() == MAX_FAULTS {
            break;
        }
    }
    let faults = faults.into_iter().map(|(_, fault)| fault).collect();
    (faults, choices.next().is_none())
}

/// `fault`, with the runs that bear on it. The failing ones are those among the first `listed`.
pub(in crate::diagnosis) fn with_evidence(
    runs: &Runs,
    space: Option<&Space>,
    listed: usize,
    fault: Fault,
) -> Fault {
    let condition = Condition::from(&fault.interaction);
    let failures = runs.meeting(&runs.failures, &condition);
    let is_listed = |&(place, run): &(usize, usize)| place < LEAST_LISTED || run < listed;
    let witness = |column: usize| {
        let passes = runs.meeting(&runs.passes, &condition.without(column));
        Some((column, passes.iter().next()?))
    };
    let tried =
        [&runs.failed, &runs.skipped].map(|set| runs.meeting(set, &condition).len() as u128);
    let evidence = Evidence {
        failing: failures
            .iter()
            .enumerate()
            .take_while(is_listed)
            .map(|(_, run)| run)
            .collect(),
        necessary: condition.columns().filter_map(witness).collect(),
        exhaustive: space
            .is_some_and(|space| space.within(&condition).size() == tried[0] + tried[1]),
    };
    Fault {
        evidence: Some(evidence),
        ..fault
    }
}
