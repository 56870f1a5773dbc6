//! How much is known about a suite, in the word or two with which a report for people starts.
//!
//! This is finer than the verdict of the JSON report, which programs rely on and which cannot change.

use la_runtime::diagnosis::{Cause, Certainty, Verdict};

use super::SuiteReport;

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
    /// These causes are only suspected, while others of the suite are established.
    Suspected,
    Ambiguous,
    AlwaysFails,
    Incomplete,
    Passed,
}

impl Status {
    /// The status of the suite as a whole.
    pub fn of_suite(suite: &SuiteReport) -> Self {
        match &suite.unintended_causes()[..] {
            [] if !suite.intended.is_empty() => Self::Intended,
            causes => Self::of(suite, causes),
        }
    }

    /// The status of some of the suite's causes.
    pub fn of(suite: &SuiteReport, causes: &[&Cause]) -> Self {
        let any = |certainty: Certainty| causes.iter().any(|cause| cause.certainty == certainty);
        let has_established = causes.iter().copied().any(is_established);
        let all = suite.diagnosis.causes.iter();
        let failed_rows: usize = all.map(|cause| cause.failed_combinations).sum();
        match suite.verdict() {
            Verdict::Passed => Self::Passed,
            Verdict::AlwaysFails => Self::AlwaysFails,
            _ if has_established && any(Certainty::Suspected) => Self::PartlyConfirmed,
            _ if any(Certainty::Intermittent) => Self::Intermittent,
            _ if any(Certainty::Confirmed) => Self::Confirmed,
            _ if any(Certainty::Proved) => Self::Proved,
            _ if suite.diagnosis.causes.iter().any(is_established) => Self::Suspected,
            Verdict::Located if failed_rows < ROWS_FOR_A_FAIR_LEAD => Self::WeakLead,
            Verdict::Located => Self::Located,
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

    /// The start of a finding.
    pub fn label(self) -> &'static str {
        match self {
            Self::Proved => "fault proved",
            Self::Confirmed => "fault confirmed",
            Self::Intermittent => "intermittent fault",
            Self::PartlyConfirmed => "partly confirmed",
            Self::Intended => "unsupported",
            Self::Located => "fault located",
            Self::WeakLead => "weak lead",
            Self::Suspected => "fault suspected",
            Self::Ambiguous => "ambiguous",
            Self::AlwaysFails => "always fails",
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
            Self::AlwaysFails => "always failing",
            _ => self.label(),
        }
    }
}

fn is_established(cause: &Cause) -> bool {
    cause.certainty != Certainty::Suspected
}
