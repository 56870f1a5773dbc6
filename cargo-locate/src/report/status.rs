//! How much is known about a suite, in the word or two with which a report for people starts.
//!
//! This is finer than the verdict of the JSON report, which programs rely on and which cannot change.

use la_runtime::diagnosis::{Certainty, Verdict};

use super::symptom::Symptom;
use super::{KnownFailure, SuiteReport};

/// A located fault that fewer rows than this show is only a weak lead. On real failure patterns,
/// it was true half of the time or less with up to three failing rows, and nine times in ten with five.
const ROWS_FOR_A_FAIR_LEAD: usize = 5;

/// In the order in which a summary lists them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Proved,
    Confirmed,
    Intermittent,
    /// Some causes are established, and others only suspected.
    PartlyConfirmed,
    /// The code asks for these failures.
    Intended,
    Located,
    WeakLead,
    /// Follow-ups have found a ragged region, which the groups only sum up.
    Outlined,
    Ambiguous,
    AlwaysFails,
    /// Nothing failed, and a `known` rule says that something should have.
    Outdated,
    Incomplete,
    Passed,
}

impl Status {
    pub fn of(suite: &SuiteReport) -> Self {
        let symptoms = suite.unintended_symptoms();
        let groups = symptoms.iter().copied().flat_map(Symptom::groups);
        let certainties: Vec<Certainty> = groups.map(|group| group.certainty).collect();
        let any = |certainty: Certainty| certainties.contains(&certainty);
        let has_established = certainties.iter().any(|&it| it != Certainty::Suspected);
        let is_ragged = symptoms.iter().any(|symptom| symptom.is_summary());
        let failed_rows = suite.diagnosis.coverage.combinations_failed;
        match suite.verdict() {
            Verdict::Passed if suite.known.iter().any(KnownFailure::is_outdated) => Self::Outdated,
            Verdict::Passed => Self::Passed,
            _ if symptoms.is_empty() && !suite.intended.is_empty() => Self::Intended,
            Verdict::AlwaysFails => Self::AlwaysFails,
            _ if has_established && any(Certainty::Suspected) => Self::PartlyConfirmed,
            _ if any(Certainty::Intermittent) => Self::Intermittent,
            _ if any(Certainty::Confirmed) => Self::Confirmed,
            _ if any(Certainty::Proved) => Self::Proved,
            // The causes are established, and their groups reach beyond them.
            Verdict::Confirmed => Self::PartlyConfirmed,
            Verdict::Located if failed_rows < ROWS_FOR_A_FAIR_LEAD => Self::WeakLead,
            Verdict::Located => Self::Located,
            Verdict::Ambiguous if is_ragged && suite.has_run_beyond_rows() => Self::Outlined,
            Verdict::Ambiguous => Self::Ambiguous,
            _ => Self::Incomplete,
        }
    }

    /// Whether runs beyond the rows back at least one of the causes.
    pub fn is_established(self) -> bool {
        matches!(
            self,
            Self::Proved | Self::Confirmed | Self::Intermittent | Self::PartlyConfirmed
        )
    }

    /// Whether the rows alone point to one fault.
    pub fn is_lead(self) -> bool {
        matches!(self, Self::Located | Self::WeakLead)
    }

    /// The start of a headline.
    pub fn label(self) -> &'static str {
        match self {
            Self::Proved => "fault proved",
            Self::Confirmed => "fault confirmed",
            Self::Intermittent => "intermittent fault",
            Self::PartlyConfirmed => "partly confirmed",
            Self::Intended => "unsupported",
            Self::Located => "fault located",
            Self::WeakLead => "weak lead",
            Self::Outlined => "fault outlined",
            Self::Ambiguous => "ambiguous",
            Self::AlwaysFails => "always fails",
            Self::Outdated => "outdated rule",
            Self::Incomplete => "incomplete",
            Self::Passed => "passed",
        }
    }

    /// What follows a number of suites in the summary.
    pub fn after_count(self) -> &'static str {
        match self {
            Self::Proved => "with a proved fault",
            Self::Confirmed => "with a confirmed fault",
            Self::Intermittent => "with an intermittent fault",
            Self::Intended => "with unsupported features",
            Self::Located => "with a located fault",
            Self::WeakLead => "with a weak lead",
            Self::Outlined => "with an outlined fault",
            Self::AlwaysFails => "always failing",
            Self::Outdated => "with an outdated rule",
            _ => self.label(),
        }
    }
}
