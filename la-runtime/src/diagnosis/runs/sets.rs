//! Operations on [`RowSet`], [`Condition`] and [`Rule`] that only a diagnosis needs. They are here so that
//! users of the attribute do not compile them.

use std::iter::{repeat, zip};

use crate::rng::Rng;
use crate::{Condition, RowSet, Rule, Value};

impl RowSet {
    /// The rows that are in any of `sets`.
    pub(crate) fn union<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut union = Self::default();
        sets.into_iter().for_each(|set| union.add(set));
        union
    }

    /// Up to `most` of the rows, evenly spread.
    pub(crate) fn spread(&self, most: usize) -> impl Iterator<Item = usize> {
        self.iter().step_by(self.len().div_ceil(most).max(1))
    }

    /// Whether some row is in both sets.
    pub(crate) fn meets(&self, other: &Self) -> bool {
        zip(&self.words, &other.words).any(|(ours, theirs)| ours & theirs != 0)
    }

    /// How many rows are in both sets.
    pub(crate) fn count_in(&self, other: &Self) -> usize {
        let shared = zip(&self.words, &other.words).map(|(ours, theirs)| ours & theirs);
        shared.map(|word| word.count_ones() as usize).sum()
    }

    /// The rows that are in both sets.
    pub(crate) fn and(&self, other: &Self) -> Self {
        Self::from_words(zip(&self.words, &other.words).map(|(ours, theirs)| ours & theirs))
    }

    /// The rows that are not in `other`.
    pub(crate) fn minus(&self, other: &Self) -> Self {
        let theirs = other.words.iter().chain(repeat(&0));
        Self::from_words(zip(&self.words, theirs).map(|(ours, theirs)| ours & !theirs))
    }

    /// Adds the rows of `other`.
    pub(crate) fn add(&mut self, other: &Self) {
        if self.words.len() < other.words.len() {
            self.words.resize(other.words.len(), 0);
        }
        zip(&mut self.words, &other.words).for_each(|(ours, theirs)| *ours |= theirs);
    }

    /// Takes `row` out.
    pub(crate) fn remove(&mut self, row: usize) {
        if self.contains(row) {
            self.words[row / 64] &= !(1 << (row % 64));
            self.trim();
        }
    }

    /// Whether some row of this set is also in every one of `others`.
    pub(crate) fn meets_all(&self, others: &[&Self]) -> bool {
        let mut words = self.words.iter().enumerate().rev();
        words.any(|(place, &ours)| {
            ours != 0 && others.iter().fold(ours, |all, set| all & set.word(place)) != 0
        })
    }

    /// The 64 rows that start at `64 * place`, a bit for each.
    pub(crate) fn word(&self, place: usize) -> u64 {
        self.words.get(place).copied().unwrap_or(0)
    }

    /// Keeps the rows that are in the word which `mask` gives for their place.
    pub(crate) fn keep_words(&mut self, mask: impl Fn(usize) -> u64) {
        for (place, word) in self.words.iter_mut().enumerate() {
            if *word != 0 {
                *word &= mask(place);
            }
        }
        self.trim();
    }

    /// One of the rows, at random.
    pub(crate) fn pick(&self, rng: &mut Rng) -> Option<usize> {
        self.iter().nth(rng.below(self.len()))
    }

    fn from_words(words: impl Iterator<Item = u64>) -> Self {
        let mut set = Self {
            words: words.collect(),
        };
        set.trim();
        set
    }

    fn trim(&mut self) {
        while self.words.last() == Some(&0) {
            self.words.pop();
        }
    }
}

impl Rule {
    /// The same comparisons, with other `values`.
    pub(crate) fn with_values(&self, values: Condition) -> Self {
        (self.comparisons().iter().cloned()).fold(Self::from(values), Self::and)
    }
}

impl Condition {
    /// The values that match in `column`, which has `level` values.
    pub(crate) fn choices(&self, column: usize, level: usize) -> Vec<Value> {
        let every = || (0..level).map(|value| value as Value).collect();
        self.values(column).map_or_else(every, <[Value]>::to_vec)
    }

    /// The values that do not match in `column`, which has `level` values.
    pub(crate) fn rejected(&self, column: usize, level: usize) -> Vec<Value> {
        let every = (0..level).map(|value| value as Value);
        every.filter(|&value| !self.takes(column, value)).collect()
    }

    /// Whether `value` matches in `column`.
    pub(crate) fn takes(&self, column: usize, value: Value) -> bool {
        self.values(column)
            .is_none_or(|values| values.binary_search(&value).is_ok())
    }

    /// The columns that it names, in order.
    pub(crate) fn columns(&self) -> impl Iterator<Item = usize> {
        self.terms.iter().map(|term| term.0)
    }

    /// Limits `column` to `values`, which are in ascending order.
    pub(crate) fn set(&mut self, column: usize, values: Vec<Value>) {
        match self.terms.binary_search_by_key(&column, |term| term.0) {
            Ok(place) => self.terms[place].1 = values,
            Err(place) => self.terms.insert(place, (column, values)),
        }
    }

    /// Leaves `column` free, and gives the values that it was limited to.
    pub(crate) fn take(&mut self, column: usize) -> Vec<Value> {
        let place = self.terms.binary_search_by_key(&column, |term| term.0);
        place.map_or(Vec::new(), |place| self.terms.remove(place).1)
    }

    /// A copy with `column` limited to `values`, which are in ascending order.
    pub(crate) fn with(&self, column: usize, values: Vec<Value>) -> Self {
        let mut copy = self.clone();
        copy.set(column, values);
        copy
    }

    /// A copy with `column` left free.
    pub(crate) fn without(&self, column: usize) -> Self {
        let mut copy = self.clone();
        copy.take(column);
        copy
    }

    /// The rows that miss this condition by their value in `column` alone.
    pub(crate) fn flank(&self, column: usize, level: usize) -> Self {
        self.with(column, self.rejected(column, level))
    }

    /// Whether some row meets both conditions.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        (self.terms.iter()).all(|(column, values)| values.iter().any(|&v| other.takes(*column, v)))
    }

    /// The rows that meet both conditions, if there are any.
    pub(crate) fn and(&self, other: &Self) -> Option<Self> {
        let narrow = |both: Self, (column, values): &(usize, Vec<Value>)| {
            let shared = values.iter().filter(|&&value| self.takes(*column, value));
            both.with(*column, shared.copied().collect())
        };
        (self.overlaps(other)).then(|| other.terms.iter().fold(self.clone(), narrow))
    }
}
