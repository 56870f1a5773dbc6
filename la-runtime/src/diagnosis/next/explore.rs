//! What to run once every claim stands: proofs, and the places where surprises are likeliest.

use std::borrow::Cow;

use super::batch::Batch;
use super::inquiry::{Inquiry, MAX_PROBES, refute};
use super::request::Request;
use super::sweep::{mutated, scrambled};
use crate::Row;
use crate::diagnosis::Goal;
use crate::diagnosis::certainty::coverage;
use crate::diagnosis::runs::{Region, Space};

/// One run in this many is near a corner, where every parameter has its first value or every one
/// its last. With many parameters, random rows hardly ever come there.
const NEAR_CORNER: usize = 8;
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
        everywhere.draw_in(mutated(corner, levels, 3, rng), rng)
    });

    // Someone who has not asked to explore is waiting for proofs, so those get half of the runs.
    if request.goal == Goal::Prove && request.turns(2) > 0 || request.size > MAX_PROBES {
        prove(request, batch);
    }
    // With no failure to follow, cover the next strength.
    if runs.failed.is_empty() {
        if request.size <= MAX_PROBES
            && let Some(mut survey) = coverage::next_strength(runs, &everywhere).map(Cow::Owned)
        {
            while batch.probe(&everywhere, &mut survey, None) {}
        }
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
}
