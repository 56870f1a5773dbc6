//! Turns the findings into a [`Diagnosis`], and decides its verdict.

use super::certainty::{Case, Claim, Control, coverage};
use super::runs::{Region, Runs, Space};
use super::summary::{self, Summary};
use super::{
    Candidate, Cause, Certainty, Contradiction, Coverage, Diagnosis, Fault, Outcome, Verdict,
    faults,
};
use crate::{Condition, Interaction};

/// The most choices that are listed as lost to skips.
const MAX_UNCOVERED: usize = 1000;

/// The causes that `case` shows, unless its follow-ups are no evidence because only the rows can pass.
pub(super) fn causes(case: Case, space: Option<&Space>) -> Option<Vec<Cause>> {
    let can_confirm = match case.control() {
        Control::OnlyRowsPass => return None,
        Control::Awaited(_) => false,
        Control::Trusted => is_followed_up(case),
    };
    Some(Summary { case, space }.causes(can_confirm))
}

/// The rows alone confirm nothing: some follow-up must have passed or failed.
fn is_followed_up(case: Case) -> bool {
    let is_follow_up = |run: usize| run >= case.runs.row_count;
    case.options.undivided || case.runs.results().iter().any(is_follow_up)
}

/// All that `case` shows, if it has [`causes`] to give.
pub(super) fn diagnosis(case: Case, space: Option<&Space>) -> Option<Diagnosis> {
    let runs = case.runs;
    let causes = causes(case, space)?;
    let skipped_when = case.established_skips();
    let mut diagnosis = Diagnosis {
        verdict: Verdict::Incomplete,
        faults: Vec::new(),
        candidates: Vec::new(),
        candidates_cut: false,
        outcomes: outcomes(case),
        contradictions: contradictions(runs),
        disallowed: runs.disallowed.keys().copied().collect(),
        only_rows_pass: false,
        needed: summary::needed(runs, &causes),
        irrelevant: summary::irrelevant(runs, &causes),
        passes_when: summary::passes_when(case),
        uncovered: uncovered(runs, &skipped_when),
        coverage: coverage(case, space, &skipped_when),
        skipped_when: skipped_when
            .iter()
            .map(|when| summary::trimmed(runs, when, &[]))
            .collect(),
        causes,
    };
    let is_complete = runs.disallowed.is_empty()
        && runs.flaky.is_empty()
        && runs.open.is_empty()
        && diagnosis.uncovered.is_empty()
        && !diagnosis.outcomes.contains(&Outcome::Unfinished);
    match (runs.failed.is_empty(), runs.passed.is_empty()) {
        (true, false) if is_complete => diagnosis.verdict = Verdict::Passed,
        (true, _) => {}
        (false, true) if is_complete => diagnosis.verdict = Verdict::AlwaysFails,
        (false, false) if is_complete => diagnosis.name_faults(case, space, is_followed_up(case)),
        (false, _) => diagnosis.list_candidates(case),
    }
    Some(diagnosis)
}

impl Diagnosis {
    /// Marks a diagnosis of the rows as all that is left of one whose follow-ups could not pass.
    pub(super) fn of_rows_alone(self) -> Self {
        Self {
            only_rows_pass: true,
            // Something failed, and it is only a guess that a snapshot was all that it lacked.
            verdict: match self.verdict {
                Verdict::Passed => Verdict::Incomplete,
                verdict => verdict,
            },
            ..self
        }
    }

    /// Gives the verdict on runs that all have a clear outcome, some of each kind.
    fn name_faults(&mut self, case: Case, space: Option<&Space>, is_followed_up: bool) {
        let (runs, steady) = (case.runs, &case.findings.steady);
        // A failing row can mask a second fault, so each other choice of `t` values must have
        // passed.
        let nothing_hides = || {
            let region = case.region(Claim::PassesElsewhere);
            !case.findings.is_noisy && coverage::has_passed_throughout(runs, &region)
        };
        let spelled = || -> Vec<Fault> {
            let faults = faults::described(runs, faults::spell(runs, case.findings).0);
            let with_evidence = |fault: Fault| faults::with_evidence(runs, space, fault);
            faults.into_iter().map(with_evidence).collect()
        };
        let is_sure = |certainty| matches!(certainty, Certainty::Confirmed | Certainty::Proved);
        if self.causes.iter().all(|cause| is_sure(cause.certainty))
            && is_followed_up
            && nothing_hides()
        {
            (self.verdict, self.faults) = (Verdict::Confirmed, spelled());
        } else if let Some(only) = faults::located(runs) {
            (self.verdict, self.faults) = (Verdict::Located, faults::described(runs, vec![only]));
        } else if !is_followed_up
            && (0..steady.len()).all(|place| is_sure(case.certainty(place, space)))
            && nothing_hides()
        {
            self.verdict = Verdict::Ambiguous;
            // The rows have all the evidence, but only follow-ups can make it `Confirmed`.
            self.candidates = vec![Candidate { faults: spelled() }];
        } else {
            self.verdict = Verdict::Ambiguous;
            self.list_candidates(case);
        }
    }

    fn list_candidates(&mut self, case: Case) {
        (self.candidates, self.candidates_cut) = faults::candidates(case.runs, case.findings);
    }
}

/// The outcome of each row.
fn outcomes(case: Case) -> Vec<Outcome> {
    let runs = case.runs;
    // A row that never finished was killed by something. Until a run fails and takes the blame,
    // passing a second time does not clear it.
    let is_unexplained = |row: usize| {
        !case.options.trusts_reruns
            && runs.failures.is_empty()
            && runs.run(row).outcome == Outcome::Unfinished
    };
    let outcome = |row: usize| match is_unexplained(row) {
        true => Outcome::Unfinished,
        false => runs.outcome(row),
    };
    (0..runs.row_count).map(outcome).collect()
}

fn contradictions(runs: &Runs) -> Vec<Contradiction> {
    let contradiction = |run: usize| {
        let history = runs.history(run);
        Some(Contradiction {
            passed: history.first_pass? as usize,
            failed: history.first_failure? as usize,
        })
    };
    runs.flaky.iter().filter_map(contradiction).collect()
}

fn uncovered(runs: &Runs, skipped_when: &[Condition]) -> Vec<Interaction> {
    if runs.skipped.is_empty() {
        return Vec::new();
    }
    let lost = coverage::lost_to_skips(runs, &Region::outside(&runs.model, skipped_when));
    let gaps = lost.gaps.into_iter().take(MAX_UNCOVERED);
    gaps.map(|gap| Interaction::new(gap.cells)).collect()
}

fn coverage(case: Case, space: Option<&Space>, skipped_when: &[Condition]) -> Coverage {
    let runs = case.runs;
    let exhaustive = case.untried_within(&Condition::default(), space) == Some(0);
    let combinations_run = runs.settled().len();
    Coverage {
        strength: match exhaustive && combinations_run > 0 {
            true => runs.levels().len(),
            false => coverage::strength(runs, skipped_when),
        },
        combinations_run,
        combinations_failed: runs.failed.len() + runs.flaky.len(),
        combinations: space.map(Space::size),
        exhaustive,
    }
}
