//! The runs behind a finding, as columns of plain text.

use la_runtime::diagnosis::Outcome;
use unicode_width::UnicodeWidthStr;

use super::conditions::is_enabled;
use super::finding::Finding;
use super::prose::count;
use super::status::Status;
use super::{Subject, SuiteReport, text, wording};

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
    if finding.runs.is_empty() {
        return Vec::new();
    }
    let outcomes = finding.runs.iter().map(|&run| suite.outcome(run));
    let names = finding
        .runs
        .iter()
        .map(|&run| wording::run_name(suite, run).plain());
    let words = outcomes
        .clone()
        .map(|outcome| wording::outcome(outcome).to_owned());
    let mut columns = vec![Column::new("", names, false), Column::new("", words, false)];
    let room = WIDTH.saturating_sub(columns.iter().map(|column| column.width + GAP).sum());
    let mut omitted: Vec<String> = Vec::new();
    if suite.subject == Subject::Features {
        columns.push(enabled_features(suite, finding));
    } else {
        let parameters = parameters(suite, finding, room);
        let hidden = suite.model.parameters().len() - parameters.len();
        omitted.extend((hidden > 0).then(|| count(hidden, "more parameter").plain()));
        columns.extend(parameters);
    }
    omitted.extend((finding.unlisted > 0).then(|| count(finding.unlisted, "more run").plain()));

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
fn parameters(suite: &SuiteReport, finding: &Finding, mut room: usize) -> Vec<Column> {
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
        let cells = finding
            .runs
            .iter()
            .map(|run| text::line(label(run), CELL_COLUMNS));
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
fn enabled_features(suite: &SuiteReport, finding: &Finding) -> Column {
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
    Column::new("features", finding.runs.iter().map(list), false)
}
