//! One way of failing, told for people: what it said and where, when it shows, and one example.

use la_runtime::{Interaction, Value};

use super::conditions::{describe_changes, describe_interaction, describe_row};
use super::facts::{self, Fact};
use super::prose::{Prose, count, prose};
use super::symptom::{Symptom, split_message};
use super::text::{self, Room};
use super::{Subject, SuiteReport, groups, leads, wording};
use crate::store::log::Site;
use crate::suspects::Ranking;

/// A longer first line is cut in the title, and given again below it.
const TITLE_COLUMNS: usize = 80;
/// With more parameters, an example leaves out those that have their first value and do not matter.
const LISTED_VALUES: usize = 12;
const LISTED_TWINS: usize = 6;

#[derive(Debug)]
pub struct Finding<'a> {
    /// None for a run that the diagnosis does not count as a failure.
    pub symptom: Option<Symptom<'a>>,
    /// The first line of its message, and its site.
    pub title: Prose,
    /// The rest of its message.
    message: &'a str,
    pub facts: Vec<Fact>,
    /// The code to look at, which `facts` tell in short.
    pub leads: Option<&'a Ranking>,
    /// The run that shows it, by its index.
    pub example: usize,
}

impl<'a> Finding<'a> {
    pub fn of_symptom(symptom: Symptom<'a>) -> Self {
        let (suite, account) = (symptom.suite, symptom.account);
        let mut finding = Self::new(suite, account.example, symptom.message());
        finding.symptom = Some(symptom);
        finding.facts = groups::facts(symptom);
        finding
            .facts
            .push(Fact::new("for example", values(symptom)));
        finding.facts.extend(command(suite, account.example));
        let twins = account.twins.iter().take(LISTED_TWINS);
        let twins: Vec<(usize, Value)> = twins.map(|twin| (twin.column, twin.value)).collect();
        if !twins.is_empty() {
            let changes = describe_changes(suite, &twins);
            finding.facts.push(Fact::new("passes with", changes));
        }
        finding.leads = leads::ranking(symptom);
        finding
            .facts
            .extend(finding.leads.into_iter().flat_map(leads::facts));
        finding
    }

    /// The finding for a run that is flaky, or that never finished.
    pub fn of_run(suite: &'a SuiteReport, index: usize) -> Self {
        let mut finding = Self::new(suite, index, suite.message(index));
        let values = describe_row(suite, &suite.run(index).run.row);
        finding.facts.push(Fact::new("with", values));
        finding.facts.extend(command(suite, index));
        finding
    }

    fn new(suite: &'a SuiteReport, example: usize, message: Option<&'a str>) -> Self {
        let whole = message.unwrap_or_default();
        let (first, rest) = split_message(suite, example, whole);
        let shown = text::line(first, TITLE_COLUMNS);
        let mut title = if first.is_empty() {
            let ending = wording::ending(suite.outcome(example));
            prose!("{} {ending}", wording::run_name(suite, example))
        } else {
            Prose::message(&shown)
        };
        if let Some(site) = suite.run(example).symptom.as_deref().and_then(Site::parse) {
            title = prose!("{title}, at {}", Prose::message(&site.short()));
        }
        Self {
            symptom: None,
            title,
            message: if shown.ends_with('…') { whole } else { rest },
            facts: Vec::new(),
            leads: None,
            example,
        }
    }

    /// Leaves its title, and puts `facts` in place of all else.
    pub fn shorten_to(&mut self, facts: impl IntoIterator<Item = Fact>) {
        self.message = "";
        self.leads = None;
        self.facts = facts.into_iter().collect();
    }

    /// The lines of its message that are not in the title, as far as they fit.
    pub fn message(&self, room: Room) -> Vec<String> {
        text::excerpt(self.message, room)
    }

    /// All that is below its title, as plain text.
    pub fn body(&self, room: Room) -> Vec<String> {
        let quoted = |line: String| format!("| {line}").trim_end().to_owned();
        let message = self.message(room).into_iter().map(quoted);
        message.chain(facts::lines(&self.facts)).collect()
    }
}

/// The command that runs a combination again. It has a line to itself, so that it is easy to copy.
pub fn command(suite: &SuiteReport, index: usize) -> Option<Fact> {
    let command = suite.run(index).command.as_deref()?;
    Some(Fact::new("", Prose::command(command)))
}

fn values(symptom: Symptom) -> Prose {
    let (suite, row) = (symptom.suite, &symptom.example().run.row);
    if row.len() <= LISTED_VALUES || suite.subject == Subject::Features {
        return describe_row(suite, row);
    }
    let is_telling = |&(column, value): &(usize, Value)| {
        value != 0 || !symptom.account.irrelevant.contains(&column)
    };
    let telling = Interaction::new(row.iter().copied().enumerate().filter(is_telling));
    let values = describe_interaction(suite, &telling);
    match row.len() - telling.cells().len() {
        0 => values,
        others => prose!(
            "{values}, and the first value of {}",
            count(others, "other")
        ),
    }
}
