//! The run log: all that has run of one suite, whatever ran it.
//!
//! Tests, builds, commands and tables all feed a [`RunLog`], and only a log feeds the engine. It
//! holds the rows whole, and a few bytes for each follow-up, of which there may be millions. A run's
//! *index* counts through the rows and then the follow-ups, and its *place* through the follow-ups.

mod ending;
mod file;
mod known;
mod packing;
mod reproduction;
mod site;
mod snapshots;

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Duration;

use la_runtime::diagnosis::{Investigation, Options, Run};
use la_runtime::{Model, Row, Value};
use serde::{Deserialize, Serialize};

use crate::terminal::partition::Partition;
pub use ending::{Kind, RunResult, TIMED_OUT, is_fatal, past_tense};
pub(super) use file::{Header, LogFile, StoredLog};
use packing::Packing;
pub use reproduction::Mismatch;
pub use site::{Site, panic_symptom};

/// Every follow-up among this many keeps its message, since the JSON report lists them.
const RUNS_WITH_MESSAGES: usize = 200;
/// Later ones keep theirs until this many bytes are held. After that, only the first of a kind does.
const MESSAGE_BYTES: usize = 1 << 20;
/// Past this many follow-ups, one that passed loses its command.
const PASSES_WITH_COMMANDS: usize = 10_000;
/// How many dropped failures are worth another run. Each costs a process, and one true one is enough.
const FAILURES_TO_RETRY: usize = 16;

#[derive(Clone, Debug)]
pub struct RunLog {
    model: Model,
    strength: usize,
    rows: Vec<(Row, RunResult)>,
    packing: Packing,
    /// For each follow-up, its packed values and then its place in `kinds`.
    follow_ups: Vec<u8>,
    kinds: Vec<Kind>,
    /// Each with the place of its follow-up. A later one replaces an earlier one for the same run.
    messages: Vec<(usize, String)>,
    message_bytes: usize,
    /// Shell lines that run combinations again, where only the runner could write them.
    commands: Vec<(Row, String)>,
    /// How often follow-ups have been dropped. In between, the lists above only grow.
    generation: usize,
    pub conditions: Conditions,
}

/// What is known of how the runs went. It is stored with them, so later reports say the same.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Conditions {
    /// The share that `--partition` gave this machine, as its index and count.
    share: Option<(usize, usize)>,
    /// Why each follow-up had a process of its own, if it had.
    pub isolation: Option<Isolation>,
    /// The limit that the user or nextest set, if any.
    pub time_limit: Option<Duration>,
    /// Whether another suite in the same binary was shown to end the process that this one ran in.
    pub was_killed_by_neighbour: bool,
    /// Whether a follow-up has written in the project, after which no more may run.
    pub has_written: bool,
    /// The runs that are no evidence, by the reason.
    set_aside: BTreeMap<String, SetAside>,
    /// The rows among them.
    rows_aside: BTreeSet<Vec<Value>>,
}

/// Why runs do not share a process.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Isolation {
    pub reason: String,
}

impl Isolation {
    pub fn new(reason: &str) -> Self {
        Self {
            reason: reason.to_owned(),
        }
    }
}

/// Runs that are no evidence, for one reason.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct SetAside {
    pub runs: usize,
    pub failures: usize,
    /// What one of the failures said.
    pub message: Option<String>,
}

impl RunLog {
    /// A log in which none of `rows` has run yet.
    pub fn new(model: Model, strength: usize, rows: impl IntoIterator<Item = Row>) -> Self {
        let not_run = |row: Row| (row, Kind::NotRun.into());
        Self {
            packing: Packing::new(model.levels()),
            model,
            strength,
            rows: rows.into_iter().map(not_run).collect(),
            follow_ups: Vec::new(),
            // These come first, so that a run can fall back on one when there is no room for its own.
            kinds: vec![
                Kind::Passed,
                Kind::Failed(None),
                Kind::Skipped(None),
                Kind::Abandoned,
            ],
            messages: Vec::new(),
            message_bytes: 0,
            commands: Vec::new(),
            generation: 0,
            conditions: Conditions::default(),
        }
    }

    /// Says how the row at `index` ended.
    pub fn set_row(&mut self, index: usize, result: RunResult) {
        self.rows[index].1 = self.classify(&self.rows[index].0, result);
    }

    /// Adds a follow-up, and returns it as the engine should see it.
    pub fn push(&mut self, values: &[Value], result: RunResult) -> Run {
        let result = self.classify(values, result);
        let seen = self.kinds.len();
        let number = self.number(&result.kind);
        let has_room =
            self.follow_up_count() < RUNS_WITH_MESSAGES || self.message_bytes < MESSAGE_BYTES;
        if let Some(message) = result.message.filter(|_| number >= seen || has_room) {
            self.set_message(self.follow_up_count(), message);
        }
        self.packing.pack(values, &mut self.follow_ups);
        self.follow_ups.push(number as u8);
        self.kinds[number].run(values.into())
    }

    /// Adds a run as the row with these values if that has yet to run, and otherwise as a follow-up.
    pub fn record(&mut self, values: &Row, result: RunResult, command: Option<String>) -> Run {
        if result.kind != Kind::Passed || self.follow_up_count() < PASSES_WITH_COMMANDS {
            self.commands.extend(command.map(|it| (values.clone(), it)));
        }
        let is_awaited =
            |(row, so_far): &(Row, RunResult)| so_far.kind == Kind::NotRun && row == values;
        match self.rows.iter().position(is_awaited) {
            Some(index) => {
                self.set_row(index, result);
                self.rows[index].1.kind.run(values.clone())
            }
            None => self.push(values, result),
        }
    }

    /// The place of `kind` in the list, which grows for as long as a place fits in a byte.
    fn number(&mut self, kind: &Kind) -> usize {
        if let Some(place) = self.kinds.iter().position(|known| known == kind) {
            place
        } else if self.kinds.len() <= usize::from(u8::MAX) {
            self.kinds.push(kind.clone());
            self.kinds.len() - 1
        } else {
            self.number(match kind {
                Kind::Skipped(_) | Kind::Known(_) => &Kind::Skipped(None),
                _ if kind.has_failed() => &Kind::Failed(None),
                _ => &Kind::Abandoned,
            })
        }
    }

    /// An investigation that knows of every run that is evidence.
    pub fn investigation(&self, mut options: Options) -> Investigation {
        if let Some(Partition { index, count }) = self.share() {
            options = options.partition(index, count);
        }
        let rows = self.row_runs();
        let mut investigation = Investigation::new(&self.model, self.strength, &rows, options);
        for (values, kind) in self.follow_ups() {
            investigation.record(&kind.run(values));
        }
        investigation
    }

    /// The rows, as the engine sees them.
    pub fn row_runs(&self) -> Vec<Run> {
        let run = |(row, kind): (&Row, &Kind)| kind.run(row.clone());
        self.rows().map(run).collect()
    }

    /// The rows. One that is set aside counts as not run.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (&Row, &Kind)> {
        self.rows.iter().map(|(row, result)| {
            if self.conditions.rows_aside.contains(&**row) {
                (row, &Kind::NotRun)
            } else {
                (row, &result.kind)
            }
        })
    }

    pub fn follow_ups(&self) -> impl Iterator<Item = (Row, &Kind)> {
        (self.packed()).map(|(values, kind)| (self.packing.unpack(values), kind))
    }

    /// The rows that have run, and then the follow-ups.
    pub fn runs(&self) -> impl Iterator<Item = (Row, &Kind)> {
        let rows = self.rows().filter(|(_, kind)| **kind != Kind::NotRun);
        (rows.map(|(row, kind)| (row.clone(), kind))).chain(self.follow_ups())
    }

    pub fn follow_up_count(&self) -> usize {
        self.follow_ups.len() / self.run_width()
    }

    fn run_width(&self) -> usize {
        self.packing.width() + 1
    }

    /// Each follow-up's packed values and its kind.
    fn packed(&self) -> impl Iterator<Item = (&[u8], &Kind)> {
        self.follow_ups.chunks_exact(self.run_width()).map(|run| {
            let (kind, values) = run.split_last().expect("a run has a kind");
            (values, &self.kinds[usize::from(*kind)])
        })
    }

    fn packed_values(&self, row: &[Value]) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.packing.pack(row, &mut bytes);
        bytes
    }

    /// How many follow-ups are of a kind that `counts`.
    pub fn count(&self, counts: impl Fn(&Kind) -> bool) -> usize {
        let counted: Vec<bool> = self.kinds.iter().map(counts).collect();
        let kinds = self.follow_ups.iter().skip(self.packing.width());
        let kinds = kinds.step_by(self.run_width());
        kinds.filter(|&&kind| counted[usize::from(kind)]).count()
    }

    /// Whether any run has failed, even once, or any row has not ended.
    pub fn has_failure(&self) -> bool {
        let is_bad = |(_, kind): (&Row, &Kind)| kind.has_failed() || *kind == Kind::Abandoned;
        self.rows().any(is_bad) || self.count(Kind::has_failed) > 0
    }

    /// How the run at `index` ended.
    pub fn kind(&self, index: usize) -> Option<&Kind> {
        let Some(place) = index.checked_sub(self.rows.len()) else {
            return self.rows().nth(index).map(|(_, kind)| kind);
        };
        let number = self.follow_ups.get((place + 1) * self.run_width() - 1)?;
        Some(&self.kinds[usize::from(*number)])
    }

    /// The message of the run at `index`, if it was kept.
    pub fn message(&self, index: usize) -> Option<&str> {
        let Some(place) = index.checked_sub(self.rows.len()) else {
            return self.rows[index].1.message.as_deref();
        };
        let (_, message) = self.messages.iter().rfind(|(run, _)| *run == place)?;
        Some(message)
    }

    /// The first message of a follow-up of this `kind`.
    fn first_message(&self, kind: &Kind) -> Option<&str> {
        let is_alike = |place: usize| self.kind(self.rows.len() + place) == Some(kind);
        let (_, message) = self.messages.iter().find(|(place, _)| is_alike(*place))?;
        Some(message)
    }

    /// Whether the next follow-up's message is worth the time that it takes to get.
    pub fn wants_messages(&self) -> bool {
        self.follow_up_count() < RUNS_WITH_MESSAGES || self.depends_on_messages()
    }

    pub fn set_message(&mut self, place: usize, message: String) {
        self.message_bytes += message.len();
        self.messages.push((place, message));
    }

    /// The command that was recorded for these `values`.
    pub fn command(&self, values: &Row) -> Option<&str> {
        let (_, command) = self.commands.iter().find(|(row, _)| row == values)?;
        Some(command)
    }

    /// The share of the work that these runs are, if they are not all of it.
    pub fn share(&self) -> Option<Partition> {
        let (index, count) = self.conditions.share?;
        (index < count).then_some(Partition { index, count })
    }

    pub fn set_share(&mut self, share: Option<Partition>) {
        self.conditions.share = share.map(|share| (share.index, share.count));
    }

    /// Text that is equal for logs of the same model and rows, within one process.
    pub(super) fn plan_hash(&self) -> String {
        let mut hasher = DefaultHasher::new();
        let rows: Vec<&Row> = self.rows.iter().map(|(row, _)| row).collect();
        (&self.model, self.strength, rows).hash(&mut hasher);
        hasher.finish().to_string()
    }

    /// The runs that are no evidence, each with the reason. With any of them, a suite cannot pass.
    pub fn runs_set_aside(&self) -> &BTreeMap<String, SetAside> {
        &self.conditions.set_aside
    }

    /// Notes a run that is no evidence. The `reason` follows "because", and ends with its remedy.
    pub fn set_aside(&mut self, result: RunResult, reason: &str) {
        let failures = usize::from(result.kind.has_failed());
        let one = SetAside {
            runs: 1,
            failures,
            message: result.message.filter(|_| failures > 0),
        };
        self.add_aside(reason, one);
    }

    /// Takes a row out of the evidence, so that the engine asks for it again.
    pub fn set_aside_row(&mut self, values: &Row, reason: &str) {
        if let Some((_, result)) = self.rows.iter().find(|(row, _)| row == values)
            && self.conditions.rows_aside.insert(values.to_vec())
        {
            self.set_aside(result.clone(), reason);
        }
    }

    /// Takes the follow-ups from `place` on out of the evidence, and returns some of their failures.
    pub fn set_aside_from(&mut self, place: usize, reason: &str) -> Vec<Row> {
        let kinds = || self.packed().skip(place).map(|(_, kind)| kind);
        let failures = || kinds().filter(|kind| kind.has_failed());
        let message = failures().last().and_then(|kind| self.first_message(kind));
        let runs = SetAside {
            runs: kinds().count(),
            failures: failures().count(),
            message: message.map(str::to_owned),
        };
        if runs.runs > 0 {
            self.add_aside(reason, runs);
        }
        self.drop_from(place)
    }

    fn add_aside(&mut self, reason: &str, more: SetAside) {
        let so_far = self.conditions.set_aside.entry(reason.to_owned());
        let so_far = so_far.or_default();
        so_far.runs += more.runs;
        so_far.failures += more.failures;
        so_far.message = so_far.message.take().or(more.message);
    }

    /// Forgets every follow-up and all that was set aside, and returns some of the failures. It is
    /// for runs whose failures are known to come from the way in which we ran them.
    #[must_use]
    pub fn clear(&mut self) -> Vec<Row> {
        self.conditions.set_aside.clear();
        self.conditions.rows_aside.clear();
        self.drop_from(0)
    }

    /// Drops the follow-ups from `place` on, and returns some of the combinations that failed or did
    /// not finish: the first to do so in each way, and then the earliest others.
    pub fn drop_from(&mut self, place: usize) -> Vec<Row> {
        let mut kinds = HashSet::new();
        let (mut firsts, mut others) = (Vec::new(), Vec::new());
        for (values, kind) in self.packed().skip(place) {
            if kind.has_failed() || *kind == Kind::Abandoned {
                if kinds.insert(kind) {
                    firsts.push(values);
                } else if others.len() < FAILURES_TO_RETRY {
                    others.push(values);
                }
            }
        }
        let kept = firsts.into_iter().chain(others).take(FAILURES_TO_RETRY);
        let kept = kept.map(|values| self.packing.unpack(values)).collect();
        self.follow_ups.truncate(place * self.run_width());
        self.messages.retain(|(run, _)| *run < place);
        self.message_bytes = self.messages.iter().map(|(_, text)| text.len()).sum();
        self.generation += 1;
        kept
    }

    /// Adds the runs of `other`, which must be of the same model. Its rows fill those that have yet
    /// to run here.
    pub(super) fn absorb(&mut self, mut other: Self) {
        // A row that was set aside stays behind, so that it can run anew.
        let aside = std::mem::take(&mut other.conditions.rows_aside);
        for (row, result) in &other.rows {
            if result.kind != Kind::NotRun && !aside.contains(&**row) {
                self.record(row, result.clone(), None);
            }
        }
        self.absorb_follow_ups(other);
    }

    /// The same, but for the rows.
    pub(super) fn absorb_follow_ups(&mut self, other: Self) {
        let before = self.follow_up_count();
        let numbers: Vec<usize> = other.kinds.iter().map(|kind| self.number(kind)).collect();
        for run in other.follow_ups.chunks_exact(other.run_width()) {
            let (kind, values) = run.split_last().expect("a run has a kind");
            self.follow_ups.extend_from_slice(values);
            self.follow_ups.push(numbers[usize::from(*kind)] as u8);
        }
        for (place, message) in other.messages {
            self.set_message(before + place, message);
        }
        self.commands.extend(other.commands);
        let (ours, theirs) = (&mut self.conditions, other.conditions);
        ours.isolation = ours.isolation.take().or(theirs.isolation);
        ours.time_limit = ours.time_limit.or(theirs.time_limit);
        ours.was_killed_by_neighbour |= theirs.was_killed_by_neighbour;
        ours.rows_aside.extend(theirs.rows_aside);
        for (reason, runs) in theirs.set_aside {
            self.add_aside(&reason, runs);
        }
    }

    /// Lets what was set aside rest, for a command that is about to run it again.
    pub(super) fn forget_set_aside(&mut self) {
        self.conditions.set_aside.clear();
    }
}
