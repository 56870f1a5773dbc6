//! Runs that make a report easy to read: the simplest failure of each way, and its passing twins.
//!
//! They double as probes, since each has an outcome that the causes predict.

use super::batch::Batch;
use crate::diagnosis::Outcome;
use crate::diagnosis::certainty::Case;
use crate::diagnosis::runs::{Region, Way, departures, distance};
use crate::{Condition, Row, RowSet, Value};

/// Adds up to `count` runs: for each way of failing, a simpler example if there should be one, and
/// otherwise its twins.
pub(super) fn illustrate(case: Case, batch: &mut Batch, count: usize) {
    if count == 0 || batch.is_full() || case.runs.passed.is_empty() {
        return;
    }
    let own_failures = case.findings.own_failures(case.runs);
    let of_way = |way: &Way| {
        let example = case.runs.row(way.example(case.runs));
        match simpler(case, way, &own_failures, example) {
            Some(row) => vec![row],
            None => twins(case, example),
        }
    };
    batch.offer(Way::all(case.runs).iter().flat_map(of_way).take(count));
    batch.explain("simplify the examples and find their passing twins");
}

/// The untried combination that should fail in this `way` and is nearest to the first values, if it
/// is nearer than `example`.
fn simpler(case: Case, way: &Way, own_failures: &[RowSet], example: &[Value]) -> Option<Row> {
    let (runs, findings) = (case.runs, case.findings);
    let (mut own, mut avoided): (Vec<&Condition>, Vec<&Condition>) = (Vec::new(), Vec::new());
    for (cause, failures) in findings.steady.iter().zip(own_failures) {
        if failures.meets(&way.failures) {
            own.push(cause);
        } else {
            avoided.push(cause);
        }
    }
    avoided.extend(&findings.skipping);
    let first_values = vec![0; example.len()];
    let plainest = |cause: &Condition| {
        let value = |column: usize| cause.values(column).map_or(0, |values| values[0]);
        let row: Row = (0..example.len()).map(value).collect();
        if distance(&row) >= distance(example) {
            return None;
        }
        let region = Region::new(&runs.model, vec![cause.clone()], avoided.iter().copied());
        if region.contains(&row) {
            Some(row)
        } else {
            region.nearest(&[], &first_values)
        }
    };
    // The plainest may fail in another way, and then the example is simplified a value at a time.
    let lowered = (0..example.len()).filter_map(|column| {
        let mut rows = (0..example[column]).map(|value| changed(example, column, value));
        rows.find(|row| is_expected(case, row, Outcome::Failed) && !runs.has_tried(row))
    });
    (own.into_iter().filter_map(plainest).chain(lowered))
        .filter(|row| distance(row) < distance(example) && !runs.has_tried(row))
        .min_by_key(|row| distance(row))
}

/// The nearest changes of one value that should make `example` pass, where they have yet to run.
fn twins(case: Case, example: &[Value]) -> Vec<Row> {
    let runs = case.runs;
    let mut twins: Vec<Row> = Vec::new();
    for (column, parameter) in runs.model.parameters().iter().enumerate() {
        let nearest = |side: Vec<Value>| {
            let mut rows = side
                .into_iter()
                .map(|value| changed(example, column, value));
            rows.find(|row| is_expected(case, row, Outcome::Passed))
        };
        twins.extend(
            departures(parameter, example[column])
                .into_iter()
                .filter_map(nearest),
        );
    }
    twins.retain(|row| !runs.has_tried(row));
    twins
}

fn is_expected(case: Case, row: &[Value], outcome: Outcome) -> bool {
    case.findings.predict(row) == outcome && case.runs.allows(row)
}

fn changed(row: &[Value], column: usize, value: Value) -> Row {
    let mut row = Row::from(row);
    row[column] = value;
    row
}
