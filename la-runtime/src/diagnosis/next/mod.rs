//! Stage four: what to run next.
//!
//! There is one order of follow-ups, and a goal only says where along it to stop: open rows and
//! repeats, then probes that try to refute the claim most in doubt, then the rest of the model.

mod batch;
mod examples;
mod explore;
mod inquiry;
mod probe;
mod repeats;
mod request;
mod sweep;

use std::borrow::Cow;

use self::batch::Batch;
use self::examples::illustrate;
use self::explore::explore;
use self::inquiry::{Surveys, finish_one, refute};
pub(super) use self::request::{Plan, Request};
use self::sweep::{Sweep, mutated};
use super::certainty::{Case, Claim, Control, Survey, coverage};
use super::runs::{Region, Runs, Space};
use super::{DEFAULT_MAX_RUNS, Goal, Stop};
use crate::rng::Rng;
use crate::{Row, RowSet};

/// Until there are this many follow-ups, runs may be slow, so none is spent on proving or exploring
/// while a claim is in doubt.
pub(super) const FEW: usize = 512;
/// After that, a batch for proving or exploring looks into at most this many claims. Surveying
/// hundreds would take longer than the runs of a quick test.
const MAX_CLAIMS: usize = 32;
/// One run in this many goes to the cause that is closest to being confirmed.
const FINISH_ONE: usize = 3;
/// While claims are in doubt, one run in this many goes to the examples and their twins. The first
/// few follow-ups are spared, since they settle the simplest faults and overturn most other guesses.
const ILLUSTRATE_ONE: usize = 4;
const ILLUSTRATE_AFTER: usize = 24;
/// In a flaky test, the follow-ups before any cause is taken as settled.
const LEAST_IF_FLAKY: usize = 64;
/// A flaky test has had enough after this many runs for each combination, and this many in all. By
/// then a cause of one failure in twenty has stood out.
const ENOUGH_FOR_EACH: u128 = 32;
const ENOUGH_IN_ALL: u128 = 2000;

/// Chooses batches. Its surveys and its place in the sweep are caches, and change no choice.
#[derive(Clone, Debug, Default)]
pub(super) struct Planner {
    surveys: Surveys,
    sweep: Sweep,
    /// The combinations that were asked for and gave no result. A hang is too dear to try twice.
    abandoned: RowSet,
}

impl Planner {
    /// Notes that the run at `index` is one that was asked for.
    pub fn note_attempt(&mut self, runs: &Runs, index: usize) {
        let combination = runs.first(index);
        if runs.open.contains(combination) {
            self.abandoned.insert(combination);
        }
    }

    pub fn plan(&mut self, request: Request) -> Result<Plan, Stop> {
        let Request { case, size, .. } = request;
        let runs = case.runs;
        // First come a repeat of a failing and a passing row, and whatever has no outcome yet.
        let mut batch = Batch::new(runs, size);
        if request.repeats {
            batch.repeat(repeats::first(runs));
            batch.explain("see whether rows fail and pass again");
        }
        let mut open: Vec<usize> = runs.open.minus(&self.abandoned).iter().collect();
        open.sort_by_key(|&run| runs.history(run).follow_ups);
        batch.repeat(open);
        batch.explain("settle rows that have no outcome");
        if !batch.is_empty() {
            return Ok(batch.into_plan());
        }
        if !runs.disallowed.is_empty() || runs.len() == 0 {
            return Err(Stop::Inconclusive);
        }

        // Then make sure that new combinations can pass at all, before believing their failures.
        let is_settled = match case.control() {
            Control::OnlyRowsPass => return Err(Stop::OnlyRowsPass),
            Control::Awaited(safest) => {
                control_run(case, safest, &mut batch);
                batch.explain("see whether a new combination can pass");
                false
            }
            Control::Trusted if case.findings.is_noisy => self.measure(request, &mut batch),
            Control::Trusted => self.investigate(request, &mut batch),
        };
        if !batch.is_empty() {
            Ok(batch.into_plan())
        } else if !runs.flaky.is_empty() {
            Err(Stop::Flaky)
        } else if is_settled && runs.open.is_empty() {
            Err(Stop::Finished)
        } else {
            Err(Stop::Inconclusive)
        }
    }

    /// Fills a batch for outcomes that agree. It is false if doubts remain that no row can remove.
    fn investigate(&mut self, request: Request, batch: &mut Batch) -> bool {
        let (case, runs) = (request.case, request.case.runs);
        if runs.passes.is_empty() && !runs.failed.is_empty() {
            let likely = case.options.likely_passes.iter();
            batch.offer(likely.filter(|row| runs.allows(row)).cloned());
            batch.explain("look for a pass");
        }
        // Cover the choices of values that only skipped runs have held.
        if !runs.skipped.is_empty() {
            let region = Region::outside(&runs.model, &case.findings.skipping);
            let mut lost = Cow::Owned(coverage::lost_to_skips(runs, &region));
            while batch.probe(&region, &mut lost, None) {}
            batch.explain("cover what skipped runs held");
        }
        if request.repeats {
            batch.repeat(repeats::spot_check(case));
            batch.explain("check that a failure repeats");
        }
        if batch.is_full() {
            return false;
        }

        if request.wants_examples() && runs.follow_up_count() >= ILLUSTRATE_AFTER {
            illustrate(case, batch, request.turns(ILLUSTRATE_ONE));
        }

        let mut claims = case.claims();
        let is_sampled =
            request.goes_further() && runs.follow_up_count() >= FEW && claims.len() > MAX_CLAIMS;
        if is_sampled {
            claims = some_of(claims, &mut batch.rng);
        }
        let mut inquiries = self.surveys.inquiries(case, claims);
        if request.repeats {
            let is_ready = |place: usize| {
                let claim = Claim::FailsAlone(place);
                (inquiries.iter()).any(|each| each.claim == claim && each.survey.is_satisfied())
            };
            batch.repeat(repeats::thin_failures(case, is_ready));
            batch.explain("repeat the failures of causes that have few");
        }
        // Try to refute each claim that does not yet stand.
        finish_one(&mut inquiries, batch, request.turns(FINISH_ONE));
        refute(&mut inquiries, batch, |survey| !survey.is_satisfied());
        batch.explain("try to refute the causes");
        if request.repeats && batch.is_empty() && !case.is_textbook() {
            batch.repeat(repeats::thin_passes(case));
            batch.explain("repeat the passes on which a cause rests");
        }
        let is_settled = inquiries.iter().all(|each| each.survey.is_satisfied());
        if batch.is_empty() && request.wants_examples() {
            illustrate(case, batch, request.size);
        }
        if batch.is_empty() {
            let region = case.region(Claim::PassesElsewhere);
            let mut wanted: Cow<Survey> = Cow::Owned(case.missing_witnesses(&region));
            while !wanted.is_satisfied() && batch.probe(&region, &mut wanted, None) {}
            batch.explain("show that each value of a fault is needed");
        }

        // What room is left goes towards proof, or towards combinations that nobody has tried.
        if request.goes_further() && (batch.is_empty() || runs.follow_up_count() >= FEW) {
            batch.goal = request.goal;
            batch.share = case.options.partition;
            illustrate(case, batch, request.size);
            explore(request, &mut inquiries, batch);
            self.sweep.fill(batch, runs, case.space);
            batch.explain("go through the remaining combinations");
        }
        if is_sampled && batch.is_empty() {
            // Nothing is left to explore, so the claims that were passed over get their turn.
            batch.share = None;
            return self.investigate(
                Request {
                    goal: Goal::Confirm,
                    ..request
                },
                batch,
            );
        }
        is_settled
    }

    /// Fills a batch for outcomes that disagree, where only rates tell causes from chance.
    fn measure(&mut self, request: Request, batch: &mut Batch) -> bool {
        let (case, runs, findings) = (request.case, request.case.runs, request.case.findings);
        let done = if case.options.is_table() {
            runs.len()
        } else {
            runs.follow_up_count()
        };
        let mut inquiries = self.surveys.inquiries(case, case.claims());
        let has_causes = !findings.steady.is_empty() || !findings.intermittent.is_empty();
        let is_settled = has_causes
            && findings.lead.is_none()
            && done >= LEAST_IF_FLAKY
            && inquiries.iter().all(|each| each.survey.is_satisfied());
        let size = case.space.map_or(u128::MAX, Space::size);
        let enough = size.saturating_mul(ENOUGH_FOR_EACH).max(ENOUGH_IN_ALL);
        let has_had_enough = match request.goal {
            _ if case.options.is_build() && !runs.flaky.is_empty() => true,
            // A table gets no cap on its runs, since its keeper decides whether to add more.
            _ if case.options.is_table() && (has_causes || runs.flaky.is_empty()) => is_settled,
            Goal::Confirm => is_settled || done >= DEFAULT_MAX_RUNS,
            Goal::Prove | Goal::Explore => done as u128 >= enough,
        };
        if has_had_enough {
            return false;
        }

        batch.goal = request.goal;
        refute(&mut inquiries, batch, |survey| !survey.is_satisfied());
        // A third of the runs repeat lone failures, a third stay near failures, and the rest go anywhere.
        let third = |turn: usize| (done + request.size + turn) / 3 - (done + turn) / 3;
        batch.repeat(repeats::strays(case).take(third(2)));
        let everywhere = Region::outside(&runs.model, &findings.skipping);
        let unexplained: Vec<usize> = runs
            .outside(&runs.failures, &findings.steady)
            .iter()
            .collect();
        for _ in 0..third(1).min(unexplained.len() * request.size) {
            let failure = runs.row(unexplained[batch.rng.below(unexplained.len())]);
            let near = mutated(failure, runs.levels(), &mut batch.rng);
            let row = everywhere.draw_in(near, &mut batch.rng);
            row.into_iter().for_each(|row| batch.push(row));
        }
        self.sweep.fill(batch, runs, case.space);
        for _ in 0..batch.room() {
            let row = everywhere.sample(&mut batch.rng);
            row.into_iter().for_each(|row| batch.push(row));
        }
        batch.explain("measure the rates of a flaky test");
        false
    }
}

/// [`MAX_CLAIMS`] of `claims` at random, in their order. The one that looks for new causes is always there.
fn some_of(mut claims: Vec<Claim>, rng: &mut Rng) -> Vec<Claim> {
    while claims.len() > MAX_CLAIMS {
        let place = rng.below(claims.len());
        if claims[place] != Claim::PassesElsewhere {
            claims.remove(place);
        }
    }
    claims
}

/// Adds a control: a new combination that should pass. The first is also a probe, so that it costs
/// no extra run. Later ones are the `safest`.
fn control_run(case: Case, safest: Row, batch: &mut Batch) {
    let rows: RowSet = (0..case.runs.row_count).collect();
    let claim = Claim::PassesElsewhere;
    let is_first = case.runs.failed.minus(&rows).len() == 1;
    if !(is_first
        && batch.probe(
            &case.region(claim),
            &mut Cow::Owned(case.survey(claim)),
            None,
        ))
    {
        batch.push(safest);
    }
}
