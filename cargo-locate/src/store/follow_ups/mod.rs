//! The follow-ups of one suite: a few bytes for each run, and messages for only a few of them.

mod log;
mod packing;
mod reproduction;
mod snapshots;

use std::collections::HashSet;
use std::time::Duration;

use la_recorder::record::{Ending, hash};
use la_runtime::diagnosis::{Outcome, Run, Symptom};
use la_runtime::{Model, Row, Value};
use serde::{Deserialize, Serialize};

use crate::terminal::partition::Partition;
pub use log::Log;
use packing::Packing;
pub use reproduction::{Mismatch, RowEvidence};
pub use snapshots::speaks_of_absence;

/// Every run among this many keeps its message, since the JSON report lists them.
const RUNS_WITH_MESSAGES: usize = 200;
/// How many failures outlive [`FollowUps::clear`]. Each costs a process, and one true one is enough.
const FAILURES_TO_RETRY: usize = 16;
/// The symptom of a run that was stopped at a time limit.
pub const TIMED_OUT: &str = "to finish in time";

/// How one run ended.
#[derive(Clone, Debug)]
pub struct RunResult {
    pub kind: Kind,
    pub message: Option<String>,
}

/// What runs that ended in the same way have in common.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Passed,
    /// With its symptom, such as "at tests/io.rs:7:5". Binaries from release 0.1 give none.
    Failed(Option<String>),
    /// With the place of the `skip!`.
    Skipped(Option<String>),
    /// It was stopped at a time limit that we only guessed, which shows nothing.
    Abandoned,
}

impl Kind {
    pub fn outcome(&self) -> Outcome {
        match self {
            Self::Passed => Outcome::Passed,
            Self::Failed(_) => Outcome::Failed,
            Self::Skipped(_) => Outcome::Skipped,
            Self::Abandoned => Outcome::Unfinished,
        }
    }

    pub fn has_timed_out(&self) -> bool {
        matches!(self, Self::Abandoned)
            || matches!(self, Self::Failed(Some(symptom)) if symptom == TIMED_OUT)
    }
}

impl RunResult {
    /// What a row's record says.
    pub fn new(ending: Ending, symptom: Option<String>) -> Self {
        let (kind, message) = match ending {
            Ending::Passed => (Kind::Passed, None),
            Ending::Failed(message) => (Kind::Failed(symptom), Some(message)),
            Ending::Skipped(reason) => (Kind::Skipped(symptom), Some(reason)),
            Ending::Unfinished => (Kind::Abandoned, None),
        };
        Self { kind, message }
    }
}

/// The engine's number for a symptom. A hash needs no table, so rows and shards agree on it.
pub fn symptom(text: &str) -> Symptom {
    Symptom(u32::from_str_radix(&hash(&[text])[8..], 16).unwrap_or_default())
}

/// What is known of how the follow-ups ran. It is stored with them, so later reports say the same.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Conditions {
    /// The share of the combinations that `--explore --partition` was given, as its index and count.
    share: Option<(usize, usize)>,
    /// Why each run had a process of its own, if it had.
    pub isolation: Option<Isolation>,
    /// The limit that the user or nextest set, if any.
    pub time_limit: Option<Duration>,
    /// Whether another suite in the same binary was shown to end the process that this one ran in.
    pub was_killed_by_neighbour: bool,
}

/// Why runs do not share a process.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Isolation {
    reason: String,
    /// Whether a flaky test would explain what was seen just as well.
    pub ends_if_flaky: bool,
}

impl Isolation {
    pub fn always(reason: String) -> Self {
        Self {
            reason,
            ends_if_flaky: false,
        }
    }

    pub fn unless_flaky(reason: String) -> Self {
        Self {
            reason,
            ends_if_flaky: true,
        }
    }
}

#[derive(Clone, Debug)]
pub struct FollowUps {
    packing: Packing,
    /// For each run, its packed values and then its place in `kinds`.
    runs: Vec<u8>,
    kinds: Vec<(Kind, Option<Symptom>)>,
    /// Each with the place of its run. A later one replaces an earlier one for the same run.
    messages: Vec<(usize, String)>,
    pub conditions: Conditions,
}

impl FollowUps {
    pub fn new(model: &Model) -> Self {
        let mut none = Self {
            packing: Packing::new(model.levels()),
            runs: Vec::new(),
            kinds: Vec::new(),
            messages: Vec::new(),
            conditions: Conditions::default(),
        };
        // These come first, so that a run can fall back on one when there is no room for its own.
        let (failed, skipped) = (Kind::Failed(None), Kind::Skipped(None));
        for kind in [Kind::Passed, failed, skipped, Kind::Abandoned] {
            none.add_kind(kind);
        }
        none
    }

    pub fn len(&self) -> usize {
        self.runs.len() / self.run_width()
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    fn run_width(&self) -> usize {
        self.packing.width() + 1
    }

    /// Each run's packed values and its kind.
    fn packed(&self) -> impl Iterator<Item = (&[u8], &(Kind, Option<Symptom>))> {
        self.runs.chunks_exact(self.run_width()).map(|run| {
            let (kind, values) = run.split_last().expect("a run has a kind");
            (values, &self.kinds[usize::from(*kind)])
        })
    }

    fn packed_values(&self, run: &Run) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.packing.pack(&run.row, &mut bytes);
        bytes
    }

    pub fn runs(&self) -> impl Iterator<Item = Run> {
        self.packed().map(|(values, (kind, symptom))| {
            Run::new(self.packing.unpack(values), kind.outcome()).with_symptom(*symptom)
        })
    }

    /// Whether it would keep the message of the next run.
    pub fn wants_messages(&self) -> bool {
        self.len() < RUNS_WITH_MESSAGES
    }

    /// Adds a run, and returns it as the engine should see it.
    pub fn push(&mut self, values: &[Value], result: RunResult) -> Run {
        let known = self.kinds.len();
        let kind = self.number(&result.kind);
        if let Some(message) = result.message
            && (kind >= known || self.wants_messages())
        {
            self.messages.push((self.len(), message));
        }
        self.packing.pack(values, &mut self.runs);
        self.runs.push(kind as u8);
        Run::new(values, result.kind.outcome()).with_symptom(self.kinds[kind].1)
    }

    /// The place of `kind` in the list, which grows for as long as a place fits in a byte.
    fn number(&mut self, kind: &Kind) -> usize {
        if let Some(place) = self.kinds.iter().position(|known| known.0 == *kind) {
            place
        } else if self.kinds.len() <= usize::from(u8::MAX) {
            self.add_kind(kind.clone());
            self.kinds.len() - 1
        } else {
            let is_alike = |known: &(Kind, _)| known.0.outcome() == kind.outcome();
            (self.kinds.iter().position(is_alike)).expect("each outcome has a kind from the start")
        }
    }

    fn add_kind(&mut self, kind: Kind) {
        let number = match &kind {
            Kind::Failed(text) => text.as_deref().map(symptom),
            _ => None,
        };
        self.kinds.push((kind, number));
    }

    pub fn has_message(&self, place: usize) -> bool {
        self.messages.iter().any(|(run, _)| *run == place)
    }

    pub fn set_message(&mut self, place: usize, message: String) {
        self.messages.push((place, message));
    }

    pub fn own_message(&self, place: usize) -> Option<&str> {
        let (_, message) = self.messages.iter().rfind(|(run, _)| *run == place)?;
        Some(message)
    }

    /// How the run at `place` failed.
    pub fn symptom(&self, place: usize) -> Option<&str> {
        let kind = self.runs.get((place + 1) * self.run_width() - 1)?;
        match &self.kinds[usize::from(*kind)].0 {
            Kind::Failed(symptom) => symptom.as_deref(),
            _ => None,
        }
    }

    /// The message of the run at `place`, or else what is known of runs that ended in the same way.
    pub fn message(&self, place: usize) -> Option<String> {
        if let Some((_, message)) = self.messages.iter().rfind(|(run, _)| *run == place) {
            return Some(message.clone());
        }
        let kind = |run: usize| self.runs.get((run + 1) * self.run_width() - 1);
        let ending = match &self.kinds[usize::from(*kind(place)?)].0 {
            Kind::Failed(Some(symptom)) => format!("it failed {symptom}"),
            Kind::Skipped(Some(place)) => format!("it skipped {place}"),
            _ => return None,
        };
        let alike = (self.messages.iter()).find(|(run, _)| kind(*run) == kind(place));
        Some(match alike {
            Some((_, message)) => format!("{ending}, like another run, which said: {message}"),
            None => ending,
        })
    }

    /// How many runs are of a kind that `counts`.
    pub fn count(&self, counts: impl Fn(&Kind) -> bool) -> usize {
        let counted: Vec<bool> = self.kinds.iter().map(|(kind, _)| counts(kind)).collect();
        let kinds = self.runs.iter().skip(self.packing.width());
        let kinds = kinds.step_by(self.run_width());
        kinds.filter(|&&kind| counted[usize::from(kind)]).count()
    }

    /// The share of the combinations that these explored, if it was not all of them.
    pub fn share(&self) -> Option<Partition> {
        let (index, count) = self.conditions.share?;
        (index < count).then_some(Partition { index, count })
    }

    pub fn set_share(&mut self, share: Option<Partition>) {
        self.conditions.share = share.map(|share| (share.index, share.count));
    }

    /// Forgets every run, and returns some of the combinations that failed or did not finish: the
    /// first to do so in each way, and then the earliest others.
    #[must_use]
    pub fn clear(&mut self) -> Vec<Row> {
        let mut kinds = HashSet::new();
        let (mut firsts, mut others) = (Vec::new(), Vec::new());
        for (values, (kind, _)) in self.packed() {
            if matches!(kind, Kind::Failed(_) | Kind::Abandoned) {
                if kinds.insert(kind) {
                    firsts.push(values);
                } else if others.len() < FAILURES_TO_RETRY {
                    others.push(values);
                }
            }
        }
        let kept = firsts.into_iter().chain(others).take(FAILURES_TO_RETRY);
        let kept = kept.map(|values| self.packing.unpack(values)).collect();
        self.runs.clear();
        self.messages.clear();
        kept
    }

    /// Adds the runs of `other`, which must be of the same model.
    pub fn append(&mut self, other: &Self) {
        let before = self.len();
        let numbers = Vec::from_iter(other.kinds.iter().map(|(kind, _)| self.number(kind) as u8));
        for run in other.runs.chunks_exact(other.run_width()) {
            let (kind, values) = run.split_last().expect("a run has a kind");
            self.runs.extend_from_slice(values);
            self.runs.push(numbers[usize::from(*kind)]);
        }
        let messages = other.messages.iter();
        (self.messages).extend(messages.map(|(run, text)| (before + run, text.clone())));
        let (ours, theirs) = (&mut self.conditions, other.conditions.clone());
        ours.isolation = ours.isolation.take().or(theirs.isolation);
        ours.time_limit = ours.time_limit.or(theirs.time_limit);
        ours.was_killed_by_neighbour |= theirs.was_killed_by_neighbour;
    }

    /// What a report should say of how they ran.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let isolation = self.conditions.isolation.as_ref().map(|it| {
            let reason = &it.reason;
            format!("each follow-up had a process of its own, because {reason}")
        });
        let share = self.share().map(|share| share.note(" of the exploring"));
        isolation.into_iter().chain(share)
    }

    /// What a report should warn of, whenever it is made.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let abandoned = self.count(|kind| *kind == Kind::Abandoned);
        let timed_out = self.count(Kind::has_timed_out) - abandoned;
        if abandoned > 0 {
            warnings.push(format!(
                "{abandoned} of the follow-ups took far longer than the rows and were stopped, which \
                 counts neither as a pass nor as a failure; pass --timeout SECONDS to say how long \
                 the test may take"
            ));
        }
        if let Some(limit) = self.conditions.time_limit.filter(|_| timed_out > 0) {
            warnings.push(format!(
                "{timed_out} of the follow-ups took more than {:.1} s and count as failed; if they \
                 are only slow, raise --timeout",
                limit.as_secs_f64()
            ));
        }
        warnings
    }
}
