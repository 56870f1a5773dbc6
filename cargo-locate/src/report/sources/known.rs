//! What a log's runs say of each known failure.

use std::collections::HashSet;

use la_runtime::Row;
use la_runtime::diagnosis::Investigation;

use crate::report::{KnownFailure, KnownStatus};
use crate::store::log::{Kind, RunLog};

pub fn known_failures(log: &RunLog, investigation: &Investigation) -> Vec<KnownFailure> {
    let indices = 0..log.known().len();
    indices
        .map(|index| known_failure(log, index, investigation))
        .collect()
}

fn known_failure(log: &RunLog, index: usize, investigation: &Investigation) -> KnownFailure {
    let known = &log.known()[index];
    let (mut failed, mut passed): (HashSet<Row>, HashSet<Row>) = Default::default();
    let (mut passing, mut skipped) = (None, HashSet::new());
    // Follow-ups that could not reproduce the rows have been taken from the investigation.
    let dropped = log
        .follow_up_count()
        .saturating_sub(investigation.follow_up_count());
    let evidence = log.runs().take(log.runs().count() - dropped);
    for (row, kind) in evidence.filter(|(row, _)| known.matches(row)) {
        if kind.is_known_as(index) {
            failed.insert(row);
        } else if *kind == Kind::Passed {
            passing.get_or_insert_with(|| row.clone());
            passed.insert(row);
        } else if matches!(kind, Kind::Skipped(_)) {
            skipped.insert(row);
        }
    }
    let has_all_passed =
        investigation.known_combinations(index) == Some(passed.union(&skipped).count() as u128);
    let status = match (failed.is_empty(), passed.is_empty()) {
        (false, false) if known.is_strict() => KnownStatus::Narrower,
        (false, _) => KnownStatus::Fails,
        (true, false) if known.is_strict() || has_all_passed => KnownStatus::Fixed,
        (true, _) => KnownStatus::Unchecked,
    };
    let rows = log.rows().enumerate();
    let rows = rows.filter(|(_, (_, kind))| kind.is_known_as(index));
    KnownFailure {
        reason: known.reason().to_owned(),
        rule: known.rule().to_owned(),
        sometimes: !known.is_strict(),
        status,
        failed: failed.len(),
        passed: passed.len(),
        passing,
        rows: rows.map(|(index, _)| index).collect(),
    }
}
