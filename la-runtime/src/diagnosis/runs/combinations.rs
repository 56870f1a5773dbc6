//! The distinct combinations that have been tried, and what became of each.

use crate::Value;
use crate::diagnosis::Outcome;
use crate::rng::Rng;

/// Marks a free slot of the hash table.
const FREE: u32 = u32::MAX;

/// Every run of one combination. An index counts through the rows and then the follow-ups.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::diagnosis) struct History {
    /// The first run, which stands for the combination in sets of runs.
    pub first: u32,
    pub first_pass: Option<u32>,
    pub first_failure: Option<u32>,
    /// The runs that passed or failed.
    pub results: u32,
    /// The follow-ups, whatever became of them. A row that repeats another counts as one.
    pub follow_ups: u32,
    pub was_flaky: bool,
    pub was_unfinished: bool,
    pub was_skipped: bool,
}

impl History {
    /// The outcome of all its runs together.
    pub fn outcome(&self) -> Outcome {
        match (self.first_pass, self.first_failure) {
            _ if self.was_flaky => Outcome::Flaky,
            (Some(_), Some(_)) => Outcome::Flaky,
            (Some(_), None) => Outcome::Passed,
            (None, Some(_)) => Outcome::Failed,
            // Something ended that run, and a skip does not say what.
            (None, None) if self.was_unfinished => Outcome::Unfinished,
            (None, None) if self.was_skipped => Outcome::Skipped,
            (None, None) => Outcome::NotRun,
        }
    }

    /// Whether it has had its second try. A first follow-up may have given no result, or the only
    /// one, and then it is owed another.
    pub fn was_repeated(&self) -> bool {
        let has_second_outcome = self.results >= 2 || self.was_skipped;
        self.follow_ups >= if has_second_outcome { 1 } else { 2 }
    }

    pub(super) fn add(&mut self, run: u32, outcome: Outcome) {
        match outcome {
            Outcome::Passed => self.first_pass = self.first_pass.or(Some(run)),
            Outcome::Failed => self.first_failure = self.first_failure.or(Some(run)),
            Outcome::Flaky => self.was_flaky = true,
            Outcome::Unfinished => self.was_unfinished = true,
            Outcome::Skipped => self.was_skipped = true,
            Outcome::NotRun => {}
        }
        self.results += u32::from(matches!(outcome, Outcome::Passed | Outcome::Failed));
    }
}

/// Combinations, numbered in order of appearance.
///
/// A map with a `Row` for each key would take three times the memory, and there can be millions. So
/// the values lie end to end, and an open-addressed hash table holds only the numbers.
#[derive(Clone, Debug)]
pub(super) struct Combinations {
    width: usize,
    values: Vec<Value>,
    slots: Vec<u32>,
    pub histories: Vec<History>,
}

impl Combinations {
    pub fn new(width: usize) -> Self {
        Self {
            width,
            values: Vec::new(),
            slots: vec![FREE; 64],
            histories: Vec::new(),
        }
    }

    /// How many bytes they take.
    pub fn memory(&self) -> usize {
        size_of_val(&self.values[..])
            + size_of_val(&self.slots[..])
            + size_of_val(&self.histories[..])
    }

    pub fn row(&self, number: usize) -> &[Value] {
        &self.values[number * self.width..][..self.width]
    }

    pub fn find(&self, row: &[Value]) -> Option<usize> {
        let number = self.slots[self.slot(row)];
        (number != FREE).then_some(number as usize)
    }

    /// The number of `row`. If it is new, `run` becomes its first run.
    pub fn number(&mut self, row: &[Value], run: u32) -> usize {
        let slot = self.slot(row);
        if self.slots[slot] != FREE {
            return self.slots[slot] as usize;
        }
        let number = self.histories.len();
        self.slots[slot] = number as u32;
        self.values.extend_from_slice(row);
        self.histories.push(History {
            first: run,
            ..History::default()
        });
        if 2 * number >= self.slots.len() {
            self.slots = vec![FREE; 2 * self.slots.len()];
            for number in 0..=number {
                let slot = self.slot(self.row(number));
                self.slots[slot] = number as u32;
            }
        }
        number
    }

    /// The slot that holds `row`, or else the free one where it belongs.
    fn slot(&self, row: &[Value]) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = fingerprint(row) as usize & mask;
        while self.slots[slot] != FREE && self.row(self.slots[slot] as usize) != row {
            slot = (slot + 1) & mask;
        }
        slot
    }
}

/// A hash of `row` that is the same on every machine: FNV-1a, mixed once more at the end.
pub(in crate::diagnosis) fn fingerprint(row: &[Value]) -> u64 {
    let step = |hash: u64, &value: &Value| (hash ^ u64::from(value)).wrapping_mul(0x100_0000_01b3);
    Rng::new(row.iter().fold(0xcbf2_9ce4_8422_2325, step)).next()
}
