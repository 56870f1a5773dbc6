//! What to run once every claim stands: proofs, and the places where surprises are likeliest.

use std::borrow::Cow;

use super::batch::Batch;
use super::inquiry::{Inquiry, MAX_PROBES, refute};
use super::request::Request;
use super::sweep::{mutated, scrambled};
use crate::Row;
use crate::diagnosis::Goal;
use crate::diagnosis::certainty::{Claim, coverage};
use crate::diagnosis::runs::{Region, Space};

/// One run in this many is near a corner, where every parameter has its first value or every one
/// its last. With many parameters, random rows hardly ever come there.
const NEAR_CORNER: usize = 8;
/// Batches up to this size are chosen to cover strength `t + 1`. By then random rows do nearly as well.
const LARGEST_COVERING: usize = 512;
/// The most random rows for each claim in one batch. The sweep takes the rest.
const MAX_SAMPLES: usize = 512;
/// A cause with no more untried combinations than this is proved ahead of the sweep.
const PROVABLE: u128 = 4096;

/// Adds the most promising untried rows, once every claim stands. The sweep fills the rest of the
/// batch.
pub(super) fn explore(request: Request, inquiries: &mut [Inquiry], batch: &mut Batch) {
    let (case, runs, levels) = (request.case, request.case.runs, request.case.runs.levels());
    let everywhere = Region::outside(&runs.model, &case.findings.skipping);

    // A rare failure or pass is most often at a corner, or a value or two away from one.
    let corners = runs.corners();
    batch.offer(
        corners
            .iter()
            .filter(|row| everywhere.contains(row))
            .cloned(),
    );
    batch.draw(request.turns(NEAR_CORNER), |rng| {
        let corner = &corners[rng.below(2)];
        everywhere.draw_in(mutated(corner, levels, rng), rng)
    });
    batch.explain("try the first and the last values");

    if request.goal == Goal::Explore {
        raise_strength(request, batch);
    }
    // Someone who has not asked to explore is waiting for proofs, so those get half of the runs.
    if request.goal == Goal::Prove && request.turns(2) > 0 || request.size > MAX_PROBES {
        prove(request, batch);
    }
    if runs.failed.is_empty() {
        return;
    }
    refute(inquiries, batch, |survey| survey.doubt > 0);
    // Small regions would be lost in a sweep, so each claim gets an equal number of random rows.
    let each = (request.size / (2 * inquiries.len().max(1))).min(MAX_SAMPLES);
    let lucky = batch.rng.below(2 * inquiries.len());
    for (place, inquiry) in inquiries.iter().enumerate() {
        batch.draw(each + usize::from(place == lucky), |rng| {
            inquiry.region.sample(rng)
        });
    }
    batch.explain("look for exceptions in and around the causes");
}

/// Covers the next strength outside the causes, where another fault may lie.
fn raise_strength(request: Request, batch: &mut Batch) {
    let (case, runs) = (request.case, request.case.runs);
    // After a failure, the higher strengths would take the runs that its causes need.
    let largest = match request.size {
        ..=MAX_PROBES if runs.failed.is_empty() => usize::MAX,
        ..=LARGEST_COVERING => runs.strength + 1,
        _ => return,
    };
    let region = case.region(Claim::PassesElsewhere);
    if let Some(mut survey) = coverage::next_strength(runs, &region, largest).map(Cow::Owned) {
        while batch.probe(&region, &mut survey, None) {}
        batch.explain("cover the next strength outside the causes");
    }
}

/// Adds the untried combinations of the causes that have few, the fewest first.
fn prove(request: Request, batch: &mut Batch) {
    let (case, space) = (request.case, request.case.space);
    let mut provable: Vec<(u128, Space)> = Vec::new();
    for cause in &case.findings.steady {
        if let (Some(left @ 1..=PROVABLE), Some(space)) = (case.untried_within(cause), space) {
            provable.push((left, space.within(cause)));
        }
    }
    provable.sort_by_key(|&(left, _)| left);
    // Finding the last few of a large cause would take a walk through all of it.
    let small = provable
        .iter()
        .filter(|(_, part)| part.size() <= 4 * PROVABLE);
    let rows = small.flat_map(|(_, part)| scrambled(part, 0));
    let rows: Vec<Row> = rows
        .filter(|row| batch.is_new(row))
        .take(batch.room().div_ceil(2))
        .collect();
    batch.offer(rows);
    batch.explain("prove the smallest causes");
}
