//! Whether follow-ups count: they do only if they behave as the rows did.
//!
//! A follow-up may lack something that the rows had, such as a variable, a service or a time limit.
//! Then it tests something else, and mixing the two would make a steady test look flaky, or a
//! killed row look green. A test that is truly flaky differs from its rows too, but its follow-ups
//! also differ from each other.

use std::collections::HashMap;

use la_runtime::diagnosis::{Outcome, Run};

use super::RunLog;

/// How many follow-ups are searched for two that disagree. It bounds the memory, and a flaky test
/// shows itself long before.
const SEARCHED: usize = 500_000;

/// A row that its follow-ups never matched.
#[derive(Debug, PartialEq, Eq)]
pub struct Mismatch {
    pub row: usize,
    /// The index of the first follow-up with the row's values, and its outcome.
    pub follow_up: usize,
    pub outcome: Outcome,
    /// How many follow-ups have the row's values.
    pub attempts: usize,
}

impl RunLog {
    /// The first row that shows that these follow-ups ran in other surroundings, if any does.
    /// If the rows `were_isolated`, one that never finished has only itself to blame.
    pub fn mismatch(&self, were_isolated: bool) -> Option<Mismatch> {
        let rows = self.row_runs();
        let repeats = self.repeats_of(&rows);
        // A row that never finished may have been killed by another in its process.
        let has_culprit =
            !were_isolated && (self.conditions.was_killed_by_neighbour || self.explains_kill());
        let mismatch = (rows.iter().zip(repeats).enumerate()).find_map(|(row, (run, all))| {
            let matches = |&(_, outcome): &(usize, Outcome)| match (run.outcome, outcome) {
                // Neither of these says anything to disagree with.
                (Outcome::NotRun | Outcome::Flaky, _) | (_, Outcome::Unfinished) => true,
                (Outcome::Unfinished, _) => has_culprit || outcome == Outcome::Failed,
                (own, _) => own == outcome,
            };
            let &(follow_up, outcome) = all.first().filter(|_| !all.iter().any(matches))?;
            Some(Mismatch {
                row,
                follow_up,
                outcome,
                attempts: all.len(),
            })
        })?;
        (!self.disagree_with_each_other()).then_some(mismatch)
    }

    /// Whether one of the rows that never finished has done badly in a follow-up too.
    pub fn explains_kill(&self) -> bool {
        let mut killed = self.row_runs();
        killed.retain(|row| row.outcome == Outcome::Unfinished);
        !killed.is_empty()
            && (self.repeats_of(&killed).iter().flatten())
                .any(|(_, outcome)| matches!(outcome, Outcome::Failed | Outcome::Unfinished))
    }

    /// For each of `rows`, the index and the outcome of each follow-up with its values.
    fn repeats_of(&self, rows: &[Run]) -> Vec<Vec<(usize, Outcome)>> {
        let packed = |run: &Run| self.packed_values(&run.row);
        let mut sorted: Vec<(Vec<u8>, usize)> = rows.iter().map(packed).zip(0..).collect();
        sorted.sort();
        let mut repeats = vec![Vec::new(); rows.len()];
        for (index, (values, kind)) in (self.rows.len()..).zip(self.packed()) {
            if let Ok(found) = sorted.binary_search_by(|(row, _)| row.as_slice().cmp(values)) {
                repeats[sorted[found].1].push((index, kind.outcome()));
            }
        }
        repeats
    }

    /// Whether some combination has both passed and failed as a follow-up.
    pub fn disagree_with_each_other(&self) -> bool {
        let mut first: HashMap<&[u8], Outcome> = HashMap::new();
        let runs = self.packed().take(SEARCHED);
        runs.map(|(values, kind)| (values, kind.outcome()))
            .filter(|(_, outcome)| matches!(outcome, Outcome::Passed | Outcome::Failed))
            .any(|(values, outcome)| *first.entry(values).or_insert(outcome) != outcome)
    }
}

#[cfg(test)]
mod tests {
    use la_runtime::Model;

    use super::super::Kind;
    use super::*;

    /// The row that mismatches. A row is a letter for its outcome, and a follow-up is a row's
    /// number and a letter.
    fn mismatch(rows: &str, follow_ups: &str, were_isolated: bool) -> Option<usize> {
        let kind = |letter: u8| match letter {
            b'p' => Kind::Passed,
            b'f' => Kind::Failed(None),
            b's' => Kind::Skipped(None),
            _ => Kind::Abandoned,
        };
        let values = (0..rows.len() as u16).map(|value| vec![value].into());
        let mut log = RunLog::new(Model::from_levels(&[10]).unwrap(), 1, values);
        for (index, letter) in rows.bytes().enumerate() {
            log.set_row(index, kind(letter).into());
        }
        for follow_up in follow_ups.split(' ').map(str::as_bytes) {
            log.push(&[(follow_up[0] - b'0').into()], kind(follow_up[1]).into());
        }
        Some(log.mismatch(were_isolated)?.row)
    }

    #[test]
    fn steady_follow_ups_must_match_their_rows() {
        assert_eq!(mismatch("fp", "0f 1p 7f", false), None);
        assert_eq!(mismatch("fp", "0p 1p 0p", false), Some(0));
        assert_eq!(mismatch("fp", "0f 1f 1f", false), Some(1));
        assert_eq!(mismatch("fp", "0s 1s", false), Some(0));
        assert_eq!(mismatch("fp", "0u 1p", false), None);
    }

    #[test]
    fn a_flaky_test_is_left_to_the_diagnosis() {
        assert_eq!(mismatch("fp", "0p 0f", false), None);
        assert_eq!(mismatch("fp", "0p 0p 7f 7p", false), None);
    }

    #[test]
    fn a_killed_row_is_cleared_only_when_another_killed_it() {
        assert_eq!(mismatch("uu", "0p 1f", false), None);
        assert_eq!(mismatch("uu", "0p 1p", false), Some(0));
        assert_eq!(mismatch("uu", "0p 1f", true), Some(0));
    }
}
