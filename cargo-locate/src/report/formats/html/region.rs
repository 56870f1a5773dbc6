//! A picture of the failing region: a table with a cell for each choice of the values that matter.
//!
//! This is a Karnaugh map with nested headers. Parameters that are in no cause are left out. Unless
//! the map is small, values that no cause tells apart share a cell. If it is still too large, the
//! parameters that are in the fewest causes go too.

use std::collections::BTreeSet;

use la_runtime::diagnosis::{Cause, Certainty};
use la_runtime::{Condition, Interaction, Rule, Value, syntax};
use maud::{Markup, html};

use crate::report::conditions::describe_condition;
use crate::report::{SuiteReport, text};

/// The most cells along the top, and down the side. More would not fit a screen.
const LONGEST_SIDE: usize = 32;
/// A map of up to this many cells is taken in at a glance, so each value keeps a cell of its own.
const SMALL_MAP: usize = 48;
const LABEL_COLUMNS: usize = 24;

/// A parameter along one side of the map.
#[derive(Clone, Debug)]
struct Axis {
    column: usize,
    /// The values of each of its cells.
    groups: Vec<Vec<Value>>,
}

/// What a cell says about the combinations in it, from the strongest claim to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Shade {
    Fails,
    Intermittent,
    Suspected,
    /// It depends on a parameter that the map has no room for.
    Partly,
    Clear,
    Excluded,
}

struct Map<'a> {
    suite: &'a SuiteReport,
    top: Vec<Axis>,
    side: Vec<Axis>,
}

/// Draws the causes of `suite`, if it has any that a map can show.
pub fn draw(suite: &SuiteReport) -> Markup {
    let Some(map) = Map::new(suite) else {
        return html! {};
    };
    let mut used: BTreeSet<Shade> = BTreeSet::new();
    html! {
        div.region tabindex="0" role="group" aria-label="Where it fails" {
            table {
                thead { (map.header()) }
                tbody { @for line in 0..size(&map.side) { (map.row(line, &mut used)) } }
            }
        }
        p.legend {
            @for shade in used {
                @let (class, symbol, meaning) = shade.look(suite);
                span { span.shade.(class) { (symbol) } (meaning) }
            }
        }
    }
}

impl Shade {
    /// Its class, its symbol and its meaning. Colour alone would not do for every reader.
    fn look(self, suite: &SuiteReport) -> (&'static str, &'static str, &'static str) {
        let is_certain = suite.diagnosis.coverage.exhaustive && !suite.is_flaky();
        match self {
            Self::Fails => ("fails", "✗", "fails"),
            Self::Intermittent => ("varies", "~", "fails some of the time"),
            Self::Suspected => ("suspected", "?", "suspected"),
            Self::Partly => ("partly", "◐", "depends on other parameters"),
            Self::Clear if is_certain && suite.diagnosis.skipped_when.is_empty() => {
                ("clear", "✓", "passes")
            }
            Self::Clear => ("unsuspected", "·", "no cause found"),
            Self::Excluded => ("excluded", "–", "excluded"),
        }
    }
}

impl Axis {
    /// With `merge`, values that every cause and exclusion treats alike share a cell.
    fn new(suite: &SuiteReport, column: usize, merge: bool) -> Self {
        let causes = suite.diagnosis.causes.iter().map(|cause| &cause.when);
        let conditions = causes.chain(suite.model.exclusions());
        let sets: Vec<&[Value]> = conditions.filter_map(|it| it.values(column)).collect();
        let mut groups: Vec<Vec<Value>> = Vec::new();
        for value in (0..=Value::MAX).take(suite.model.levels()[column]) {
            let agree = |set: &&[Value], other: Value| set.contains(&value) == set.contains(&other);
            let is_alike = |group: &&mut Vec<Value>| sets.iter().all(|set| agree(set, group[0]));
            match groups.iter_mut().filter(|_| merge).find(is_alike) {
                Some(group) => group.push(value),
                None => groups.push(vec![value]),
            }
        }
        Self { column, groups }
    }

    fn name(&self, suite: &SuiteReport) -> String {
        text::line(suite.model.parameters()[self.column].name(), LABEL_COLUMNS)
    }

    fn label(&self, suite: &SuiteReport, values: &[Value]) -> String {
        let parameters = suite.model.parameters();
        let term = Rule::from(Condition::new([(self.column, values.to_vec())])).text(parameters);
        let rest = &term[syntax::name(parameters[self.column].name()).len()..];
        text::line(
            rest.strip_prefix(" =").unwrap_or(rest).trim(),
            LABEL_COLUMNS,
        )
    }
}

/// How many cells lie along nested `axes`.
fn size(axes: &[Axis]) -> usize {
    axes.iter().map(|axis| axis.groups.len()).product()
}

/// The values of `axes[depth]` at cell number `place`.
fn group_at(axes: &[Axis], depth: usize, place: usize) -> &[Value] {
    let groups = &axes[depth].groups;
    &groups[place / size(&axes[depth + 1..]) % groups.len()]
}

impl<'a> Map<'a> {
    fn new(suite: &'a SuiteReport) -> Option<Self> {
        let causes = &suite.diagnosis.causes;
        let uses = |&column: &usize| {
            let users = causes.iter().filter(|it| it.when.values(column).is_some());
            users.count()
        };
        // What most causes need goes outermost, which keeps the failing cells together.
        let mut columns: Vec<usize> = (0..suite.model.levels().len()).collect();
        columns.retain(|column| uses(column) > 0);
        columns.sort_by_key(|column| std::cmp::Reverse(uses(column)));
        let levels = columns.iter().map(|&column| suite.model.levels()[column]);
        let merge = levels.fold(1, usize::saturating_mul) > SMALL_MAP;
        let mut map = Self {
            suite,
            top: Vec::new(),
            side: Vec::new(),
        };
        for column in columns {
            map.place(Axis::new(suite, column, merge));
        }
        // A single parameter is drawn as a strip.
        if map.top.is_empty() {
            std::mem::swap(&mut map.top, &mut map.side);
        }
        (!map.top.is_empty()).then_some(map)
    }

    /// Adds `axis` to the shorter side that has room for it, if either has.
    fn place(&mut self, axis: Axis) {
        let (across, down) = (size(&self.top), size(&self.side));
        let fits_top = across * axis.groups.len() <= LONGEST_SIDE;
        let fits_side = down * axis.groups.len() <= LONGEST_SIDE;
        // A cell is wider than it is tall, so a tie goes to the side.
        if fits_top && (across < down || !fits_side) {
            self.top.push(axis);
        } else if fits_side {
            self.side.push(axis);
        }
    }

    fn header(&self) -> Markup {
        html! {
            @for (depth, axis) in self.top.iter().enumerate() {
                @let span = size(&self.top[depth + 1..]);
                tr {
                    th.name.across colspan=(self.side.len().max(1)) { (axis.name(self.suite)) }
                    @for place in (0..size(&self.top)).step_by(span) {
                        th scope="col" colspan=(span) {
                            (axis.label(self.suite, group_at(&self.top, depth, place)))
                        }
                    }
                }
            }
            @if !self.side.is_empty() {
                tr { @for axis in &self.side { th.name.down { (axis.name(self.suite)) } } }
            }
        }
    }

    fn row(&self, line: usize, used: &mut BTreeSet<Shade>) -> Markup {
        let mut cell = |place: usize| {
            let cell = Condition::new(terms(&self.top, place).chain(terms(&self.side, line)));
            let shade = self.shade(&cell);
            used.insert(shade);
            let (class, symbol, _) = shade.look(self.suite);
            let title = text::line(&describe_condition(self.suite, &cell).plain(), 200);
            html! { td.shade.(class) title=(title) { (symbol) } }
        };
        html! {
            tr {
                @if self.side.is_empty() { th.name {} }
                @for (depth, axis) in self.side.iter().enumerate() {
                    @let span = size(&self.side[depth + 1..]);
                    @if line.is_multiple_of(span) {
                        th scope="row" rowspan=(span) {
                            (axis.label(self.suite, group_at(&self.side, depth, line)))
                        }
                    }
                }
                @for place in 0..size(&self.top) { (cell(place)) }
            }
        }
    }

    fn shade(&self, cell: &Condition) -> Shade {
        // The values of a group are alike to every cause and exclusion, so the first speaks for all.
        let values = Interaction::new(cell.terms().iter().map(|term| (term.0, term.1[0])));
        let model = &self.suite.model;
        if !model.exclusions().is_empty() && !model.is_possible(&values) {
            return Shade::Excluded;
        }
        let under = |cause: &Cause| {
            let mut shade = match cause.certainty {
                Certainty::Proved | Certainty::Confirmed => Shade::Fails,
                Certainty::Intermittent => Shade::Intermittent,
                _ => Shade::Suspected,
            };
            for (column, matching) in cause.when.terms() {
                match values.get(*column) {
                    Some(value) if matching.contains(&value) => {}
                    Some(_) => return Shade::Clear,
                    None => shade = Shade::Partly,
                }
            }
            shade
        };
        let causes = self.suite.diagnosis.causes.iter();
        causes.map(under).min().unwrap_or(Shade::Clear)
    }
}

/// The values that nested `axes` have at cell number `place`.
fn terms(axes: &[Axis], place: usize) -> impl Iterator<Item = (usize, Vec<Value>)> {
    (0..axes.len()).map(move |depth| (axes[depth].column, group_at(axes, depth, place).to_vec()))
}
