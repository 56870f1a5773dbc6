//! The array as a grid in which a fault's values and the failing rows line up.

use la_runtime::diagnosis::Outcome;

use crate::report::formats::markup::Markup;
use crate::report::outline::Account;
use crate::report::pattern::Pattern;
use crate::report::prose::count;
use crate::report::{text, wording};

/// The most runs in one grid. Passing ones are left out first.
const LISTED_RUNS: usize = 1000;
const CELL_COLUMNS: usize = 60;

struct Grid<'a> {
    account: &'a Account<'a>,
    patterns: Vec<&'a Pattern<'a>>,
    /// The faults' columns come first, so that they are in view however many follow.
    columns: Vec<usize>,
    blamed: usize,
}

pub fn write(page: &mut Markup, account: &Account) {
    let suite = account.suite;
    let findings = account.findings.iter();
    let patterns: Vec<&Pattern> = findings.flat_map(|finding| &finding.pattern).collect();
    let is_blamed = |column: &usize| patterns.iter().any(|p| p.columns().any(|c| c == *column));
    let (mut columns, others): (Vec<usize>, Vec<usize>) =
        (0..suite.model.parameters().len()).partition(is_blamed);
    let blamed = columns.len();
    columns.extend(others);
    let grid = Grid {
        account,
        patterns,
        columns,
        blamed,
    };

    let mut runs: Vec<usize> = suite.runs().map(|(index, _)| index).collect();
    let left_out = runs.len().saturating_sub(LISTED_RUNS);
    runs.sort_by_key(|&run| suite.outcome(run) == Outcome::Passed);
    runs.truncate(LISTED_RUNS);
    runs.sort_unstable();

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
            "<p class=\"legend\"><span><span class=\"whole\">value</span> with the rest of a fault</span> \
             <span><span class=\"part\">value</span> without the rest</span></p>\n",
        );
    }
    if left_out > 0 {
        let runs = count(left_out, "more run");
        let text = format!("Left out for length: {runs}, which --format json lists.");
        page.block("p", &[("class", "legend")], |page| page.text(&text));
    }
}

/// The number by which the grid refers to one of several faults.
pub fn badge(page: &mut Markup, account: &Account, index: usize) {
    let title = account.findings[index].headline.plain();
    page.leaf(
        "span",
        &[("class", "badge"), ("title", &title)],
        &(index + 1).to_string(),
    );
}

impl Grid<'_> {
    fn header(&self, page: &mut Markup) {
        page.raw("<th scope=\"col\">run</th><th scope=\"col\">outcome</th>");
        for (position, &column) in self.columns.iter().enumerate() {
            let name = self.account.suite.model.parameters()[column].name();
            let attributes = [("scope", "col"), ("class", "blamed")];
            let used = if position < self.blamed { 2 } else { 1 };
            page.leaf("th", &attributes[..used], &text::line(name, CELL_COLUMNS));
        }
    }

    fn row(&self, page: &mut Markup, index: usize) {
        let suite = self.account.suite;
        let report = suite.run(index);
        let (row, outcome) = (&report.run.row, suite.outcome(index));
        let (class, symbol) = match outcome {
            Outcome::Passed => ("passed", "✓"),
            Outcome::Failed => ("failed", "✗"),
            _ => ("unknown", "?"),
        };
        let held: Vec<usize> = (0..self.patterns.len())
            .filter(|&p| self.patterns[p].is_in(row))
            .collect();
        page.block("tr", &[("class", class)], |page| {
            let (name, test) = (
                wording::run_name(suite, index),
                text::line(&report.test, 200),
            );
            page.leaf("th", &[("scope", "row"), ("title", &test)], &name.plain());
            page.inline("td", &[("class", "outcome")], |page| {
                page.text(&format!("{symbol} "));
                page.leaf("span", &[("class", "word")], wording::outcome(outcome));
                for &pattern in held.iter().filter(|_| self.patterns.len() > 1) {
                    page.raw(" ");
                    badge(page, self.account, pattern);
                }
            });
            for &column in &self.columns {
                let value = row[column];
                let label = text::line(suite.model.parameters()[column].label(value), CELL_COLUMNS);
                let has = |pattern: &&Pattern| pattern.has(column, value);
                if held.iter().map(|&p| &self.patterns[p]).any(has) {
                    page.inline("td", &[], |page| {
                        page.leaf("mark", &[("class", "whole")], &label)
                    });
                } else if self.patterns.iter().any(has) {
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
