//! Trying to refute claims, the most doubtful first.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::batch::Batch;
use super::probe::Anchor;
use crate::diagnosis::causes::Findings;
use crate::diagnosis::certainty::{Case, Claim, Survey, Weight};
use crate::diagnosis::runs::Region;

/// The most probes in one batch. Each takes about as long to choose as a thousand other rows.
pub(super) const MAX_PROBES: usize = 48;

/// A claim, and what would still be in doubt after the batch so far.
pub(super) struct Inquiry<'a> {
    pub claim: Claim,
    pub region: Region<'a>,
    pub survey: Cow<'a, Survey>,
    /// For a claim that a cause fails: a failing run, and the columns in which no other differs.
    anchor: Option<Anchor>,
}

impl Inquiry<'_> {
    fn probe(&mut self, batch: &mut Batch) -> bool {
        batch.probe(&self.region, &mut self.survey, self.anchor.as_ref())
    }

    /// A false cause is worse than a missing one, so doubts about failing count double.
    fn urgency(&self) -> Weight {
        match self.claim {
            Claim::PassesBeside(_) | Claim::PassesElsewhere => self.survey.doubt,
            _ => 2 * self.survey.doubt,
        }
    }
}

/// The latest survey of each claim.
#[derive(Clone, Debug, Default)]
pub(super) struct Surveys {
    /// The findings that make the claims.
    findings: Findings,
    by_claim: BTreeMap<Claim, Survey>,
}

impl Surveys {
    /// Each of `claims` with its survey, which is made again only if the claim has gained support.
    pub fn inquiries<'a>(&'a mut self, case: Case<'a>, claims: Vec<Claim>) -> Vec<Inquiry<'a>> {
        if self.findings != *case.findings {
            self.findings = case.findings.clone();
            self.by_claim.clear();
        }
        let with_region = |claim: Claim| (claim, case.region(claim));
        let claims: Vec<(Claim, Region)> = claims.into_iter().map(with_region).collect();
        for (claim, region) in &claims {
            let support = case.support(*claim, region).len();
            if self
                .by_claim
                .get(claim)
                .is_none_or(|s| s.support != support)
            {
                self.by_claim.insert(*claim, case.survey(*claim));
            }
        }
        let inquiry = |(claim, region): (Claim, Region<'a>)| Inquiry {
            survey: Cow::Borrowed(&self.by_claim[&claim]),
            anchor: Anchor::of(case, claim, &region),
            claim,
            region,
        };
        claims.into_iter().map(inquiry).collect()
    }
}

/// Gives up to `count` probes to the cause that is closest to being confirmed, unless one already
/// is. With many causes, an even spread of runs would confirm none for a long time.
pub(super) fn finish_one(inquiries: &mut [Inquiry], batch: &mut Batch, count: usize) {
    let mut causes: Vec<&mut [Inquiry]> = inquiries
        .chunk_by_mut(|one, other| one.claim.cause() == other.claim.cause())
        .filter(|claims| claims[0].claim.cause().is_some())
        .collect();
    let doubt = |claims: &[Inquiry]| -> Weight {
        let open = claims.iter().filter(|each| !each.survey.is_satisfied());
        open.map(|each| each.survey.doubt).sum()
    };
    if causes.len() > 1
        && let Some(claims) = causes.iter_mut().min_by_key(|claims| doubt(claims))
    {
        for _ in 0..count {
            let open = claims.iter_mut().filter(|each| !each.survey.is_satisfied());
            if let Some(inquiry) = open.max_by_key(|each| each.survey.doubt) {
                inquiry.probe(batch);
            }
        }
    }
}

/// Probes the claims that `is_wanted` picks, always the one that is most in doubt.
pub(super) fn refute(
    inquiries: &mut [Inquiry],
    batch: &mut Batch,
    is_wanted: impl Fn(&Survey) -> bool,
) {
    let mut waiting: Vec<&mut Inquiry> = inquiries.iter_mut().collect();
    let mut probes = 0;
    while probes < MAX_PROBES && !batch.is_full() {
        waiting.retain(|each| is_wanted(&each.survey));
        let urgency = |&place: &usize| waiting[place].urgency();
        let Some(place) = (0..waiting.len()).max_by_key(urgency) else {
            return;
        };
        if waiting[place].probe(batch) {
            probes += 1;
        } else {
            waiting.remove(place);
        }
    }
}
