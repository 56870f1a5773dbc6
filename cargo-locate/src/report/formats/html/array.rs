//! The runs as a grid in which a cause's values and the failing rows line up.

use la_runtime::Condition;
use la_runtime::diagnosis::Outcome;

use super::markup::Markup;
use crate::report::outline::Outline;
use crate::report::prose::count;
use crate::report::{text, wording};

/// The most rows in one grid. Passing ones are left out first.
const LISTED_ROWS: usize = 1000;
/// Follow-ups can be a million, and the picture of the failing region sums them up.
const LISTED_FOLLOW_UPS: usize = 40;
const CELL_COLUMNS: usize = 60;

struct Grid<'a> {
    outline: &'a Outline<'a>,
    causes: Vec<&'a Condition>,
    /// The causes' columns come first, so that they are in view however many follow.
    columns: Vec<usize>,
    blamed: usize,
}

pub fn write(page: &mut Markup, outline: &Outline) {
    let suite = outline.suite;
    let findings = outline.findings.iter();
    let causes = findings.flat_map(|finding| &finding.causes);
    let causes: Vec<&Condition> = causes.map(|cause| &cause.when).collect();
    let is_blamed = |column: &usize| causes.iter().any(|it| it.values(*column).is_some());
    let (mut columns, others): (Vec<usize>, Vec<usize>) =
        (0..suite.model.parameters().len()).partition(is_blamed);
    let blamed = columns.len();
    columns.extend(others);
    let grid = Grid {
        outline,
        causes,
        columns,
        blamed,
    };

    let mut runs: Vec<usize> = (0..suite.rows.len()).collect();
    runs.sort_by_key(|&run| suite.outcome(run) == Outcome::Passed);
    runs.truncate(LISTED_ROWS);
    runs.extend(suite.follow_ups.keys().take(LISTED_FOLLOW_UPS));
    runs.extend(
        outline
            .findings
            .iter()
            .flat_map(|finding| &finding.examples),
    );
    runs.sort_unstable();
    runs.dedup();
    let left_out = suite.rows.len() + suite.follow_up_count - runs.len();

    let region = [
        ("class", "array"),
        ("tabindex", "0"),
        ("role", "group"),
        ("aria-label", "Runs"),
    ];
    page.block("div", &region, |page| {
        page.block("table", &[], |page| {
            page.block("thead", &[], |page| {
                page.inline("tr", &[], |page| grid.header(page))
            });
            // The rows, and then the follow-ups.
            for group in runs.chunk_by(|a, b| (*a < suite.rows.len()) == (*b < suite.rows.len())) {
                page.block("tbody", &[], |page| {
                    group.iter().for_each(|&run| grid.row(page, run))
                });
            }
        });
    });
    if blamed > 0 {
        page.raw(
            "<p class=\"legend\"><span><span class=\"whole\">value</span> with the rest of a cause</span> \
             <span><span class=\"part\">value</span> without the rest</span></p>\n",
        );
    }
    if left_out > 0 {
        let runs = count(left_out, "more run");
        let text = format!("Left out for length: {runs}.");
        page.block("p", &[("class", "legend")], |page| page.text(&text));
    }
}

impl Grid<'_> {
    fn header(&self, page: &mut Markup) {
        page.raw("<th scope=\"col\">run</th><th scope=\"col\">outcome</th>");
        for (position, &column) in self.columns.iter().enumerate() {
            let name = self.outline.suite.model.parameters()[column].name();
            let attributes = [("scope", "col"), ("class", "blamed")];
            let used = if position < self.blamed { 2 } else { 1 };
            page.leaf("th", &attributes[..used], &text::line(name, CELL_COLUMNS));
        }
    }

    fn row(&self, page: &mut Markup, index: usize) {
        let suite = self.outline.suite;
        let report = suite.run(index);
        let (row, outcome) = (&report.run.row, suite.outcome(index));
        let (class, symbol) = match outcome {
            Outcome::Passed => ("passed", "✓"),
            Outcome::Failed => ("failed", "✗"),
            Outcome::Skipped => ("skipped", "–"),
            _ => ("unknown", "?"),
        };
        page.block("tr", &[("class", class)], |page| {
            let (name, test) = (
                wording::run_name(suite, index),
                text::line(&report.test, 200),
            );
            page.leaf("th", &[("scope", "row"), ("title", &test)], &name.plain());
            page.inline("td", &[("class", "outcome")], |page| {
                page.text(&format!("{symbol} "));
                page.leaf("span", &[("class", "word")], wording::outcome(outcome));
            });
            for &column in &self.columns {
                let value = row[column];
                let label = text::line(suite.model.parameters()[column].label(value), CELL_COLUMNS);
                let has = |cause: &&&Condition| {
                    cause.values(column).is_some_and(|it| it.contains(&value))
                };
                let mut causes = self.causes.iter().filter(has).peekable();
                let is_in_a_cause = causes.peek().is_some();
                if causes.any(|cause| cause.matches(row)) {
                    page.inline("td", &[], |page| {
                        page.leaf("mark", &[("class", "whole")], &label)
                    });
                } else if is_in_a_cause {
                    page.inline("td", &[], |page| {
                        page.leaf("span", &[("class", "part")], &label)
                    });
                } else {
                    page.leaf("td", &[], &label);
                }
            }
        });
    }
}
