//! How a run ended, and what the engine is told of that.

use la_recorder::record::{Attempt, Ending, hash};
use la_runtime::Row;
use la_runtime::diagnosis::{Outcome, Run, Symptom};
use serde::{Deserialize, Serialize};

/// The symptom of a run that was stopped at a time limit.
pub const TIMED_OUT: &str = "to finish in time";

/// Whether a test with this symptom ended its process, hung, or was failed from outside. The test
/// never sees such a failure, so no `known` can catch it.
pub fn is_fatal(symptom: &str) -> bool {
    const STARTS: [&str; 5] = [
        TIMED_OUT,
        "by ending its process",
        "by leaving a process",
        "by the harness's verdict",
        "after the test had passed",
    ];
    STARTS.iter().any(|start| symptom.starts_with(start))
}

/// How one run ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RunResult {
    pub kind: Kind,
    /// Why it failed or skipped.
    pub message: Option<String>,
}

/// What runs that ended in the same way have in common.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Passed,
    /// With its symptom, where the runner can tell: one place that panicked, as in
    /// "at tests/io.rs:7:5", one error variant, or one compiler error.
    Failed(Option<String>),
    /// The code asked for this failure, as with `compile_error!`.
    Rejected(Option<String>),
    /// It failed with this symptom, and passed on another try.
    Flaky(Option<String>),
    /// It failed as the model's known failures at these indices say. The engine sees a skip, since
    /// the failure hides whatever else the run would have shown.
    Known(Vec<usize>),
    /// With the place of the `skip!`.
    Skipped(Option<String>),
    /// Its process ended first, or it was stopped at a time limit that we only guessed.
    Abandoned,
    NotRun,
}

impl Kind {
    /// The kind for an `outcome` that came with this `symptom`.
    pub fn new(outcome: Outcome, symptom: Option<String>) -> Self {
        match outcome {
            Outcome::Passed => Self::Passed,
            Outcome::Failed => Self::Failed(symptom),
            Outcome::Flaky => Self::Flaky(symptom),
            Outcome::Skipped => Self::Skipped(symptom),
            Outcome::Unfinished => Self::Abandoned,
            _ => Self::NotRun,
        }
    }

    pub fn outcome(&self) -> Outcome {
        match self {
            Self::Passed => Outcome::Passed,
            Self::Failed(_) | Self::Rejected(_) => Outcome::Failed,
            Self::Flaky(_) => Outcome::Flaky,
            Self::Skipped(_) | Self::Known(_) => Outcome::Skipped,
            Self::Abandoned => Outcome::Unfinished,
            Self::NotRun => Outcome::NotRun,
        }
    }

    /// Text that is equal for runs that failed in the same way.
    pub fn symptom(&self) -> Option<&str> {
        match self {
            Self::Failed(text) | Self::Rejected(text) | Self::Flaky(text) => text.as_deref(),
            Self::Passed | Self::Known(_) | Self::Skipped(_) | Self::Abandoned | Self::NotRun => {
                None
            }
        }
    }

    /// A run of `row` that ended in this way, as the engine sees it.
    pub fn run(&self, row: Row) -> Run {
        // A hash needs no table, so rows, follow-ups and shards agree on each symptom's number.
        let number = |text: &str| u32::from_str_radix(&hash(&[text])[8..], 16).unwrap_or_default();
        let text = match self {
            // This tells it from a `skip!`.
            Self::Known(_) => Some("as known"),
            _ => self.symptom(),
        };
        Run::new(row, self.outcome()).with_symptom(text.map(number).map(Symptom))
    }

    /// Whether it failed as the known failure at index `rule` says.
    pub fn is_known_as(&self, rule: usize) -> bool {
        matches!(self, Self::Known(rules) if rules.contains(&rule))
    }

    /// Whether it failed at least once.
    pub fn has_failed(&self) -> bool {
        matches!(self.outcome(), Outcome::Failed | Outcome::Flaky)
    }

    pub fn has_timed_out(&self) -> bool {
        *self == Self::Abandoned || self.symptom() == Some(TIMED_OUT)
    }
}

impl From<Kind> for RunResult {
    fn from(kind: Kind) -> Self {
        Self {
            kind,
            message: None,
        }
    }
}

impl RunResult {
    /// What one attempt in a test binary's record says.
    pub fn new(ending: Ending, symptom: Option<String>) -> Self {
        let (kind, message) = match ending {
            Ending::Passed => (Kind::Passed, None),
            Ending::Failed(message) => (Kind::Failed(symptom), Some(message)),
            Ending::Skipped(reason) => (Kind::Skipped(symptom), Some(reason)),
            Ending::Unfinished => (Kind::Abandoned, None),
        };
        Self { kind, message }
    }

    /// What several attempts at one row amount to. A skip says nothing, a failure outranks a kill,
    /// and a pass beside either is flaky.
    pub fn of_attempts(attempts: &[Attempt]) -> Self {
        let rank = |attempt: &&Attempt| match attempt.ending {
            Ending::Skipped(_) => 0,
            Ending::Passed => 1,
            Ending::Unfinished => 2,
            Ending::Failed(_) => 3,
        };
        let Some(worst) = attempts.iter().max_by_key(rank) else {
            return Kind::NotRun.into();
        };
        let mut result = Self::new(worst.ending.clone(), worst.symptom.clone());
        let has_passed = attempts.iter().any(|it| it.ending == Ending::Passed);
        if has_passed && result.kind != Kind::Passed {
            result.kind = Kind::Flaky(result.kind.symptom().map(str::to_owned));
        }
        result
    }
}

/// What a run did, for a sentence.
pub fn past_tense(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Passed => "passed",
        Outcome::Failed => "failed",
        Outcome::Skipped => "skipped",
        _ => "did not finish",
    }
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, SystemTime};

    use super::*;

    #[test]
    fn attempts_amount_to_the_same_outcome_in_either_order() {
        let attempt = |letter: char| Attempt {
            started: SystemTime::UNIX_EPOCH,
            duration: Duration::ZERO,
            ending: match letter {
                'p' => Ending::Passed,
                'f' => Ending::Failed(String::new()),
                's' => Ending::Skipped(String::new()),
                _ => Ending::Unfinished,
            },
            symptom: None,
        };
        for (letters, expected) in [
            ("", Outcome::NotRun),
            ("ss", Outcome::Skipped),
            ("spp", Outcome::Passed),
            ("sf", Outcome::Failed),
            ("uf", Outcome::Failed),
            ("su", Outcome::Unfinished),
            ("fpp", Outcome::Flaky),
            ("up", Outcome::Flaky),
            ("pff", Outcome::Flaky),
        ] {
            let mut attempts: Vec<Attempt> = letters.chars().map(attempt).collect();
            for _ in 0..2 {
                let outcome = RunResult::of_attempts(&attempts).kind.outcome();
                assert_eq!(outcome, expected, "{letters}");
                attempts.reverse();
            }
        }
    }
}
