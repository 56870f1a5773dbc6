//! The verdict that a list of runs earns.

use super::candidates::Ranking;
use super::cover::Explanation;
use super::facts::Facts;
use super::suspects::Suspects;
use super::tally::Tally;
use super::{
    Candidate, Cell, Coverage, Diagnosis, Fault, Outcome, Run, Verdict, control, evidence,
};
use crate::combinations::subsets;
use crate::{Condition, Interaction, Model, Solver};

/// The steps that the search for a single fault may take. Beyond them, nothing is located.
const LOCATE_STEPS: usize = 1_000_000;
/// The most interactions that are listed as equivalent to a fault, and the most that are examined.
const EQUIVALENTS: (usize, usize) = (64, 20_000);

/// What `rows` and `follow_ups` show about the faults of `model`, where `strength` is `t`.
///
/// The rows can be any runs, with repeats: no verdict assumes that they form a locating array.
/// The result depends on the runs alone, and not on how they were chosen. Without follow-ups it is
/// never [`Verdict::Confirmed`].
pub fn diagnose(model: &Model, strength: usize, rows: &[Run], follow_ups: &[Run]) -> Diagnosis {
    let tally = Tally::new(model, rows, follow_ups);
    let mut diagnosis = Diagnosis {
        verdict: Verdict::Incomplete,
        faults: Vec::new(),
        candidates: Vec::new(),
        candidates_cut: false,
        outcomes: rows.iter().map(|run| tally.outcome_of(run)).collect(),
        contradictions: tally.contradictions(),
        disallowed: tally.disallowed.clone(),
        only_rows_pass: false,
        causes: Vec::new(),
        needed: Condition::default(),
        irrelevant: Vec::new(),
        passes_when: Vec::new(),
        skipped_when: Vec::new(),
        uncovered: Vec::new(),
        coverage: Coverage::default(),
    };
    let complete = tally.is_complete();
    match (tally.has(Outcome::Failed), tally.has(Outcome::Passed)) {
        (false, _) if complete => diagnosis.verdict = Verdict::Passed,
        (false, _) => {}
        (true, false) if complete => diagnosis.verdict = Verdict::AlwaysFails,
        (true, _) => {
            let solver = Solver::new(model);
            let facts = Facts::new(model, &solver, strength, &tally);
            if complete {
                let has_ended =
                    |run: &Run| matches!(run.outcome, Outcome::Passed | Outcome::Failed);
                diagnosis.name_faults(&facts, follow_ups.iter().any(has_ended));
            } else {
                diagnosis.list_candidates(&facts);
            }
        }
    }
    diagnosis
}

impl Diagnosis {
    /// Gives the verdict on runs that all have a clear outcome, some of each kind.
    fn name_faults(&mut self, facts: &Facts, followed_up: bool) {
        if control::has_failed(facts) {
            self.only_rows_pass = true;
            let rows = facts.of_rows();
            if !rows.failed.all.is_empty() {
                self.name_faults(&rows, false);
            }
        } else if followed_up && let Some(faults) = established(facts) {
            (self.verdict, self.faults) = (Verdict::Confirmed, faults);
        } else if let Some(only) = located(facts) {
            (self.verdict, self.faults) = (Verdict::Located, vec![fault(facts, only)]);
        } else if !followed_up && let Some(faults) = established(facts) {
            (self.verdict, self.candidates) = (Verdict::Ambiguous, vec![Candidate { faults }]);
        } else {
            self.verdict = Verdict::Ambiguous;
            self.list_candidates(facts);
        }
    }

    fn list_candidates(&mut self, facts: &Facts) {
        let Ranking {
            explanations, cut, ..
        } = Ranking::of(facts);
        let candidate = |faults: Vec<Interaction>| Candidate {
            faults: faults.into_iter().map(|f| fault(facts, f)).collect(),
        };
        self.candidates = explanations.into_iter().map(candidate).collect();
        self.candidates_cut = cut;
    }
}

/// The faults, if the runs give all the evidence for them.
fn established(facts: &Facts) -> Option<Vec<Fault>> {
    let explanation = Explanation::working(facts)
        .filter(|e| evidence::is_complete(facts, e) && control::vouches_for(facts, &e.faults))?;
    let with_evidence = |interaction: Interaction| Fault {
        evidence: Some(evidence::behind(facts, &interaction)),
        ..fault(facts, interaction)
    };
    Some(explanation.faults.into_iter().map(with_evidence).collect())
}

/// The interaction of at most `t` values whose rows are the failing ones, if every other such
/// interaction is inseparable from it.
fn located(facts: &Facts) -> Option<Interaction> {
    let common = facts.failed.common(&facts.failed.all);
    let Suspects { found, cut, .. } = Suspects::up_to(facts, &common, facts.strength, LOCATE_STEPS);
    let smallest = found.iter().min_by_key(|&fit| (fit.strength(), fit))?;
    // A short fit with any of the common values added would fit as well.
    let no_longer_fit =
        smallest.strength() == facts.strength || facts.solver.forces(smallest.cells(), &common);
    let is_same = |fit: &Interaction| facts.solver.are_inseparable(fit, smallest);
    (!cut && no_longer_fit && found.iter().all(is_same)).then(|| smallest.clone())
}

fn fault(facts: &Facts, interaction: Interaction) -> Fault {
    Fault {
        equivalent: equivalents(facts, &interaction),
        interaction,
        evidence: None,
    }
}

/// The other choices among the values that `fault` forces, which force it in turn.
fn equivalents(facts: &Facts, fault: &Interaction) -> Vec<Interaction> {
    let solver = facts.solver;
    let forced = solver.consequences(fault).unwrap_or_default();
    let varying = forced
        .cells()
        .iter()
        .filter(|&&c| !solver.forces(&[], &[c]));
    // A value that all the others together do not force is in every equivalent.
    let is_essential = |&cell: &Cell| !solver.forces(forced.without(cell.0).cells(), &[cell]);
    let (essential, optional): (Vec<Cell>, Vec<Cell>) = varying.copied().partition(is_essential);
    let room = facts.strength.max(fault.strength()) - essential.len();
    (0..=room.min(optional.len()))
        .flat_map(|size| subsets(optional.len(), size))
        .take(EQUIVALENTS.1)
        .map(|choice| {
            let chosen = choice.into_iter().map(|place| optional[place]);
            Interaction::new(chosen.chain(essential.iter().copied()))
        })
        .filter(|other| other != fault && solver.forces(other.cells(), fault.cells()))
        .take(EQUIVALENTS.0)
        .collect()
}
