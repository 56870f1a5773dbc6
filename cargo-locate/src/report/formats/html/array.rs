//! The runs as a grid in which a cause's values and the failing rows line up.

use la_runtime::Value;
use la_runtime::diagnosis::{Cause, Outcome};
use maud::{Markup, html};

use crate::report::prose::count;
use crate::report::{SuiteReport, text, wording};

/// The most rows in one grid. Passing ones are left out first.
const LISTED_ROWS: usize = 1000;
/// Follow-ups can be a million, and the picture of the failing region sums them up.
const LISTED_FOLLOW_UPS: usize = 40;
const CELL_COLUMNS: usize = 60;

pub fn draw(suite: &SuiteReport) -> Markup {
    let (parameters, causes) = (suite.model.parameters(), &suite.diagnosis.causes);
    let is_blamed = |column: usize| causes.iter().any(|it| it.when.values(column).is_some());
    // The causes' columns come first, so that they are in view however many follow.
    let mut columns: Vec<usize> = (0..parameters.len()).collect();
    columns.sort_by_key(|&column| !is_blamed(column));

    let mut rows: Vec<usize> = (0..suite.rows.len()).collect();
    rows.sort_by_key(|&run| suite.outcome(run) == Outcome::Passed);
    rows.truncate(LISTED_ROWS);
    rows.sort_unstable();
    let follow_ups = suite.follow_ups.keys().copied();
    let follow_ups: Vec<usize> = follow_ups.take(LISTED_FOLLOW_UPS).collect();
    let left_out = suite.rows.len() + suite.follow_up_count - rows.len() - follow_ups.len();

    html! {
        div.array tabindex="0" role="group" aria-label="Runs" {
            table {
                thead { tr {
                    th scope="col" { "run" }
                    th scope="col" { "outcome" }
                    @for &column in &columns {
                        th class=[is_blamed(column).then_some("blamed")] scope="col" {
                            (text::line(parameters[column].name(), CELL_COLUMNS))
                        }
                    }
                } }
                @for runs in [rows, follow_ups].iter().filter(|runs| !runs.is_empty()) {
                    tbody { @for &index in runs { (run(suite, index, &columns)) } }
                }
            }
        }
        @if !causes.is_empty() {
            p.legend {
                span { span.whole { "value" } " with the rest of a cause" } " "
                span { span.part { "value" } " without the rest" }
            }
        }
        @if left_out > 0 {
            p.legend { "Left out for length: " (count(left_out, "more run")) "." }
        }
    }
}

fn run(suite: &SuiteReport, index: usize, columns: &[usize]) -> Markup {
    let (report, outcome) = (suite.run(index), suite.outcome(index));
    let (class, symbol) = match outcome {
        Outcome::Passed => ("passed", "✓"),
        Outcome::Failed => ("failed", "✗"),
        Outcome::Skipped => ("skipped", "–"),
        _ => ("unknown", "?"),
    };
    html! {
        tr.(class) {
            th scope="row" title=(text::line(&report.test, 200)) {
                (wording::run_name(suite, index).plain())
            }
            td.outcome { (symbol) " " span.word { (wording::outcome(outcome)) } }
            @for &column in columns { td { (cell(suite, &report.run.row, column)) } }
        }
    }
}

fn cell(suite: &SuiteReport, row: &[Value], column: usize) -> Markup {
    let label = suite.model.parameters()[column].label(row[column]);
    let label = text::line(label, CELL_COLUMNS);
    let has_value = |cause: &&Cause| {
        let values = cause.when.values(column);
        values.is_some_and(|values| values.contains(&row[column]))
    };
    let causes: Vec<&Cause> = suite.diagnosis.causes.iter().filter(has_value).collect();
    html! {
        @if causes.iter().any(|cause| cause.when.matches(row)) {
            mark.whole { (label) }
        } @else if !causes.is_empty() {
            span.part { (label) }
        } @else {
            (label)
        }
    }
}
