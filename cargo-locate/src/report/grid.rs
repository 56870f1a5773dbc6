//! The runs behind a guess, as columns of plain text, so that people can judge it for themselves.

use std::collections::BTreeSet;

use la_runtime::diagnosis::Outcome;
use unicode_width::UnicodeWidthStr;

use super::conditions::is_enabled;
use super::finding::Finding;
use super::prose::count;
use super::status::Status;
use super::{Subject, SuiteReport, text, wording};

/// The most runs of one outcome. A pattern that so many do not show, more would not show either.
const LISTED_RUNS: usize = 8;
/// With a gutter before it, this still fits the 120 columns of a CI log.
const WIDTH: usize = 110;
const CELL_COLUMNS: usize = 28;
const GAP: usize = 2;

/// What a line of the grid is, for formats that style them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Header,
    Run(Outcome),
    /// Carets under the fault's columns.
    Underline,
    /// What was left out.
    Footer,
}

struct Column {
    /// The header, and then a cell for each run.
    cells: Vec<String>,
    width: usize,
    blamed: bool,
}

impl Column {
    fn new(header: &str, cells: impl Iterator<Item = String>, blamed: bool) -> Self {
        let mut cells: Vec<String> = cells.collect();
        cells.insert(0, text::line(header, CELL_COLUMNS));
        let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
        Self {
            cells,
            width,
            blamed,
        }
    }
}

/// The lines for `finding`, with the fault's parameters and as many others as fit.
pub fn lines(suite: &SuiteReport, finding: &Finding) -> Vec<(Kind, String)> {
    let (runs, unlisted) = choose_runs(suite, finding);
    if runs.is_empty() {
        return Vec::new();
    }
    let outcomes = runs.iter().map(|&run| suite.outcome(run));
    let names = runs
        .iter()
        .map(|&run| wording::run_name(suite, run).plain());
    let words = outcomes
        .clone()
        .map(|outcome| wording::outcome(outcome).to_owned());
    let mut columns = vec![Column::new("", names, false), Column::new("", words, false)];
    let room = WIDTH.saturating_sub(columns.iter().map(|column| column.width + GAP).sum());
    let mut omitted: Vec<String> = Vec::new();
    if suite.subject == Subject::Features {
        columns.push(enabled_features(suite, &runs));
    } else {
        let parameters = parameters(suite, finding, &runs, room);
        let hidden = suite.model.parameters().len() - parameters.len();
        omitted.extend((hidden > 0).then(|| count(hidden, "more parameter").plain()));
        columns.extend(parameters);
    }
    omitted.extend((unlisted > 0).then(|| count(unlisted, "more combination").plain()));

    let kinds = [Kind::Header].into_iter().chain(outcomes.map(Kind::Run));
    let mut lines: Vec<(Kind, String)> = kinds
        .enumerate()
        .map(|(line, kind)| (kind, align(&columns, |column| column.cells[line].clone())))
        .collect();
    if columns.iter().any(|column| column.blamed) {
        let carets = |column: &Column| "^".repeat(if column.blamed { column.width } else { 0 });
        lines.push((Kind::Underline, align(&columns, carets)));
    }
    if !omitted.is_empty() {
        lines.push((Kind::Footer, format!("… and {}", omitted.join(", "))));
    }
    lines
}

/// The runs to list, and how many more combinations like them there are.
fn choose_runs(suite: &SuiteReport, finding: &Finding) -> (Vec<usize>, usize) {
    use Outcome::{Failed, Flaky, NotRun, Passed, Unfinished};
    let (status, coverage) = (finding.status, suite.diagnosis.coverage);
    if status.is_established() || matches!(status, Status::AlwaysFails | Status::Intended) {
        return (Vec::new(), 0);
    }
    let passed = coverage.combinations_run - coverage.combinations_failed;
    // The report keeps only some follow-ups, so their totals come from the diagnosis.
    let (outcomes, total): (&[Outcome], usize) = match suite.tells_what_passes() {
        true => (&[Passed, Unfinished, NotRun], passed),
        false => (
            &[Failed, Unfinished, Flaky, NotRun],
            coverage.combinations_failed,
        ),
    };
    let row = |run: usize| &suite.run(run).run.row;
    let mut listed: BTreeSet<usize> = finding.examples.iter().copied().collect();
    // Repeats would crowd out other values.
    let mut seen = BTreeSet::from_iter(listed.iter().map(|&run| row(run)));
    let mut undecided = 0;
    for &outcome in outcomes {
        let runs = Vec::from_iter(
            suite
                .runs_that(outcome)
                .filter(|&run| seen.insert(row(run))),
        );
        let shown = listed.iter().filter(|&&run| suite.outcome(run) == outcome);
        let room = LISTED_RUNS.saturating_sub(shown.count());
        listed.extend(runs.iter().take(room));
        if matches!(outcome, Unfinished | NotRun) {
            undecided += runs.len().saturating_sub(room);
        }
    }
    let is_in_total = |&&run: &&usize| {
        let outcome = suite.outcome(run);
        outcomes.contains(&outcome) && !matches!(outcome, Unfinished | NotRun)
    };
    let unlisted = total.saturating_sub(listed.iter().filter(is_in_total).count()) + undecided;
    let disallowed = suite.diagnosis.disallowed.iter().take(LISTED_RUNS);
    listed.extend(disallowed.filter(|&&run| suite.has_run(run)));
    (listed.into_iter().collect(), unlisted)
}

fn align(columns: &[Column], cell: impl Fn(&Column) -> String) -> String {
    let padded = |column: &Column| {
        let cell = cell(column);
        let padding = column.width + GAP - cell.width();
        cell + &" ".repeat(padding)
    };
    let line: String = columns.iter().map(padded).collect();
    line.trim_end().to_owned()
}

/// The columns of the suspected causes, and then those that fit in `room`.
fn parameters(
    suite: &SuiteReport,
    finding: &Finding,
    runs: &[usize],
    mut room: usize,
) -> Vec<Column> {
    let terms = finding.causes.iter().flat_map(|cause| cause.when.terms());
    let suspects: Vec<usize> = terms.map(|term| term.0).collect();
    let is_lead = matches!(finding.status, Status::Located | Status::WeakLead);
    let blamed = if is_lead { &suspects[..] } else { &[] };
    let mut order: Vec<usize> = (0..suite.model.parameters().len()).collect();
    order.sort_by_key(|column| {
        let rank = suspects.iter().position(|each| each == column);
        rank.unwrap_or(usize::MAX)
    });

    let mut shown: Vec<(usize, Column)> = Vec::new();
    for index in order {
        let parameter = &suite.model.parameters()[index];
        let label = |&run: &usize| parameter.label(suite.run(run).run.row[index]);
        let cells = runs.iter().map(|run| text::line(label(run), CELL_COLUMNS));
        let column = Column::new(parameter.name(), cells, blamed.contains(&index));
        if column.width > room && !column.blamed {
            break;
        }
        room = room.saturating_sub(column.width + GAP);
        shown.push((index, column));
    }
    shown.sort_by_key(|(index, _)| *index);
    shown.into_iter().map(|(_, column)| column).collect()
}

/// Each run's features, as `--features` takes them.
fn enabled_features(suite: &SuiteReport, runs: &[usize]) -> Column {
    let list = |&run: &usize| {
        let features = suite
            .model
            .parameters()
            .iter()
            .zip(suite.run(run).run.row.iter());
        let enabled = features.filter(|&(feature, &value)| is_enabled(feature, value));
        let names: Vec<&str> = enabled.map(|(feature, _)| feature.name()).collect();
        match &names[..] {
            [] => "(none)".to_owned(),
            _ => text::line(&names.join(","), 3 * WIDTH),
        }
    };
    Column::new("features", runs.iter().map(list), false)
}
