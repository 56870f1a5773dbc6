//! Turns the findings into a [`Diagnosis`], and decides its verdict.

use super::certainty::{Case, Claim, coverage};
use super::options::Source;
use super::runs::{Region, Runs};
use super::{
    Candidate, Contradiction, Coverage, DEFAULT_MAX_RUNS, Diagnosis, Fault, Outcome, Verdict,
    accounts, faults, summary,
};
use crate::{Condition, Interaction};

/// The most choices that are listed as lost to skips.
const MAX_UNCOVERED: usize = 1000;

/// All that `case` shows.
pub(super) fn diagnosis(case: Case) -> Diagnosis {
    let runs = case.runs;
    let causes = summary::causes(case);
    let skipped_when = case.established_skips();
    let mut diagnosis = Diagnosis {
        verdict: Verdict::Incomplete,
        faults: Vec::new(),
        candidates: Vec::new(),
        candidates_cut: false,
        outcomes: outcomes(case),
        contradictions: contradictions(runs),
        disallowed: runs.disallowed.clone(),
        only_rows_pass: false,
        needed: summary::needed(runs, &causes),
        irrelevant: summary::irrelevant(runs, &causes),
        passes_when: summary::passes_when(case),
        uncovered: uncovered(runs, &skipped_when),
        coverage: coverage(case, &skipped_when),
        skipped_when: skipped_when
            .iter()
            .map(|when| Region::trimmed(&runs.model, when, &[]))
            .collect(),
        accounts: accounts::accounts(case, &causes),
        causes,
    };
    let is_complete = runs.disallowed.is_empty()
        && runs.flaky.is_empty()
        && runs.open.is_empty()
        && diagnosis.uncovered.is_empty()
        && !diagnosis.outcomes.contains(&Outcome::Unfinished);
    match (runs.failed.is_empty(), runs.passed.is_empty()) {
        (true, false) if is_complete => diagnosis.verdict = Verdict::Passed,
        (true, true) if is_complete && runs.is_all_known() => diagnosis.verdict = Verdict::Passed,
        (true, _) => {}
        (false, true) if is_complete => diagnosis.verdict = Verdict::AlwaysFails,
        (false, false) if is_complete => diagnosis.name_faults(case),
        (false, _) => diagnosis.list_candidates(case),
    }
    diagnosis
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
    fn name_faults(&mut self, case: Case) {
        let is_followed_up = case.is_followed_up();
        let (runs, steady) = (case.runs, &case.findings.steady);
        // A failing row can mask a second fault, so each other choice of `t` values must have
        // passed.
        let nothing_hides = || {
            let region = case.region(Claim::PassesElsewhere);
            !case.findings.is_noisy
                && coverage::has_passed_throughout(runs, &region)
                && case.missing_witnesses(&region).is_satisfied()
        };
        // An investigation may hold millions of runs, and a thousand faults would each list them.
        let listed = match case.options.source {
            Source::Caller => runs.len(),
            Source::Harness | Source::Table => runs.row_count + DEFAULT_MAX_RUNS,
        };
        let spelled = || -> Vec<Fault> {
            let faults = faults::described(runs, faults::spell(runs, case.findings).0);
            let with_evidence =
                |fault: Fault| faults::with_evidence(runs, case.space, listed, fault);
            faults.into_iter().map(with_evidence).collect()
        };
        if self.causes.iter().all(|cause| cause.certainty.is_sure())
            && is_followed_up
            && nothing_hides()
        {
            (self.verdict, self.faults) = (Verdict::Confirmed, spelled());
        } else if let Some(only) = faults::located(runs) {
            (self.verdict, self.faults) = (Verdict::Located, faults::described(runs, vec![only]));
        } else if !is_followed_up
            && (0..steady.len()).all(|place| case.certainty(place).is_sure())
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
        case.options.source == Source::Harness
            && !case.options.is_build()
            && runs.failures.is_empty()
            && runs.run(row).outcome == Outcome::Unfinished
    };
    let outcome = |row: usize| {
        if is_unexplained(row) {
            Outcome::Unfinished
        } else {
            runs.outcome(row)
        }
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
    if runs.skipped.is_empty() || runs.is_all_known() {
        return Vec::new();
    }
    let lost = coverage::lost_to_skips(runs, &Region::outside(&runs.model, skipped_when));
    let gaps = lost.gaps.into_iter().take(MAX_UNCOVERED);
    gaps.map(|gap| Interaction::new(gap.cells)).collect()
}

fn coverage(case: Case, skipped_when: &[Condition]) -> Coverage {
    let runs = case.runs;
    let exhaustive = case.untried_within(&Condition::default()) == Some(0);
    let combinations_run = runs.settled().len();
    Coverage {
        strength: if exhaustive && combinations_run > 0 {
            runs.levels().len()
        } else {
            coverage::strength(runs, skipped_when)
        },
        combinations_run,
        combinations_failed: runs.failed.len() + runs.flaky.len(),
        combinations: case.space.map(|space| space.size()),
        exhaustive,
    }
}
