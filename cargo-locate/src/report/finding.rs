//! One thing that is wrong with a suite: a headline, the facts behind it, examples and advice.
//!
//! A run is given by its index, which counts through the rows and then the follow-ups.

use la_runtime::Condition;
use la_runtime::diagnosis::{Cause, Outcome};

use super::conditions::{Factored, describe};
use super::facts::{self, Fact};
use super::note::{Level, Note};
use super::prose::{Prose, count, prose};
use super::status::Status;
use super::text::{self, Room};
use super::{IntendedFailure, Subject, SuiteReport, advice, caveats, examples, wording};

/// The most messages. With more, the headline would scroll out of a terminal.
const LISTED_MESSAGES: usize = 3;

#[derive(Debug)]
pub struct Finding<'a> {
    suite: &'a SuiteReport,
    pub status: Status,
    pub headline: Prose,
    /// The finding in one line, for places that have no room for its facts.
    pub gist: Prose,
    pub facts: Vec<Fact>,
    pub causes: Vec<&'a Cause>,
    /// A run for each way in which it fails.
    pub examples: Vec<usize>,
    /// Caveats, and rules to paste.
    pub notes: Vec<Note>,
}

/// What a run said, after the words that introduce it.
#[derive(Debug)]
pub struct Message {
    pub introduction: Prose,
    pub lines: Vec<String>,
}

impl<'a> Finding<'a> {
    fn new(
        suite: &'a SuiteReport,
        status: Status,
        causes: Vec<&'a Cause>,
        headline: Prose,
    ) -> Self {
        Self {
            suite,
            status,
            gist: headline.clone(),
            headline,
            facts: Vec::new(),
            causes,
            examples: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// The finding for some of the suite's causes or, with none, for its verdict. The first
    /// finding of a suite also has the facts that hold for all of them.
    pub fn of_causes(suite: &'a SuiteReport, causes: &[&'a Cause], is_first: bool) -> Self {
        let status = Status::of(suite, causes);
        let causes = match status {
            Status::AlwaysFails => Vec::new(),
            _ => causes.to_vec(),
        };
        let mut finding = Self::new(suite, status, causes, Prose::default());
        finding.write_headline();
        finding.write_causes();
        if is_first {
            finding.write_suite_facts();
        }
        finding.write_caveats();
        finding.choose_examples();
        finding
            .notes
            .extend(advice::include(suite, &finding.causes));
        finding
    }

    pub fn of_intended(suite: &'a SuiteReport, failure: &IntendedFailure) -> Self {
        let causes = failure.causes.iter();
        let causes = causes.filter_map(|&place| suite.diagnosis.causes.get(place));
        let headline = Prose::message(&failure.headline);
        let mut finding = Self::new(suite, Status::Intended, causes.collect(), headline);
        if let Some(cause) = finding.causes.first() {
            finding.examples = examples::of_cause(suite, cause);
            finding.examples.truncate(1);
        }
        let advice = Level::Help.says(Prose::message(&failure.advice));
        finding.notes.push(advice.with_lines(failure.rule.lines()));
        finding
    }

    /// The notes, and then the command that runs each example again.
    pub fn notes_and_reruns(&self) -> Vec<Note> {
        // The remedy for an intended failure is its rule.
        let examples = self
            .examples
            .iter()
            .filter(|_| self.status != Status::Intended);
        let reruns = examples.filter_map(|&run| advice::rerun(self.suite, run));
        self.notes.iter().cloned().chain(reruns).collect()
    }

    /// The label and the gist, as plain text.
    pub fn title(&self) -> String {
        format!("{}: {}", self.status.label(), self.gist.plain())
    }

    /// Whether it accounts for the run at `index`.
    pub fn explains(&self, index: usize) -> bool {
        let row = &self.suite.run(index).run.row;
        let is_met = self.causes.iter().any(|cause| cause.when.matches(row));
        match self.suite.outcome(index) {
            Outcome::Passed | Outcome::NotRun | Outcome::Skipped => false,
            Outcome::Failed | Outcome::Flaky if is_met => true,
            _ => !self.status.is_established() && self.status != Status::Intended,
        }
    }

    /// The message of each example that has one. Several share the room of one.
    pub fn messages(&self, room: Room) -> Vec<Message> {
        let suite = self.suite;
        let lines = (room.lines / self.examples.len().max(1)).max(room.lines / 2);
        let message = |&run: &usize| {
            let lines = text::excerpt(suite.message(run)?, Room { lines, ..room });
            let ending = wording::ending(suite.outcome(run));
            let mut introduction = prose!("{} {ending}", wording::run_name(suite, run));
            let row = &suite.run(run).run.row;
            if self.status.is_established() && self.examples.len() > 1 {
                match self.causes.iter().find(|cause| cause.when.matches(row)) {
                    None => introduction = prose!("{introduction}, for no known cause"),
                    Some(cause) if self.causes.len() > 1 => {
                        introduction =
                            prose!("{introduction} with {}", describe(suite, &cause.when));
                    }
                    Some(_) => {}
                }
            }
            (!lines.is_empty()).then_some(Message {
                introduction,
                lines,
            })
        };
        self.examples.iter().filter_map(message).collect()
    }

    /// The cause that the headline names, where one says it all.
    fn sole_cause(&self) -> Option<&'a Cause> {
        let is_guess = matches!(self.status, Status::Ambiguous | Status::Incomplete);
        let is_lead = matches!(self.status, Status::Located | Status::WeakLead);
        match self.causes[..] {
            [only] if is_lead || !(is_guess || self.suite.tells_what_passes()) => Some(only),
            _ => None,
        }
    }

    fn is_whole_suite(&self) -> bool {
        self.causes.len() == self.suite.diagnosis.causes.len()
    }

    fn write_headline(&mut self) {
        let suite = self.suite;
        let (subject, extent) = (wording::what_fails(suite), wording::extent(suite));
        let same = |text: Prose| (text.clone(), text);
        // A gist stands beside the suite's name already.
        let with_subject = |gist: Prose| (prose!("{subject} {gist}"), gist);
        (self.headline, self.gist) = match (self.status, self.sole_cause()) {
            (_, Some(cause)) => same(describe(suite, &cause.when)),
            (Status::Incomplete, _) => same(
                caveats::what_is_missing(suite)
                    .unwrap_or_else(|| prose!("the outcomes are not enough for a verdict")),
            ),
            (Status::AlwaysFails, _) => {
                let inputs = match suite.subject {
                    Subject::Features => "features",
                    _ => "parameters",
                };
                with_subject(prose!(
                    "{extent}, so the cause is probably not in the {inputs}"
                ))
            }
            (Status::Ambiguous, _) => with_subject(prose!("{extent}, and it is not yet clear why")),
            _ if self.is_whole_suite() => (
                prose!("{subject} {extent}"),
                self.with_what_is_needed(extent),
            ),
            _ => same(count(self.causes.len(), "other cause")),
        };
    }

    fn with_what_is_needed(&self, extent: Prose) -> Prose {
        let suite = self.suite;
        let conditions: Vec<&Condition> = self.causes.iter().map(|cause| &cause.when).collect();
        let needed = Factored::new(&suite.model, &conditions).shared;
        match &suite.diagnosis.passes_when[..] {
            [only] if suite.tells_what_passes() => {
                prose!("{extent}, and passed only with {}", describe(suite, only))
            }
            _ if needed.terms().is_empty() || suite.tells_what_passes() => extent,
            _ => prose!("{extent}, always with {}", describe(suite, &needed)),
        }
    }

    fn write_causes(&mut self) {
        let (suite, status, causes) = (self.suite, self.status, &self.causes);
        let mut facts: Vec<Fact> = Vec::new();
        if let Some(cause) = self.sole_cause() {
            facts.push(facts::evidence(suite, cause));
        } else if suite.tells_what_passes() {
            facts.extend(facts::passes(suite));
        } else if !causes.is_empty() {
            facts.extend(facts::causes(suite, causes, status));
        }
        if status == Status::Incomplete && suite.is_flaky() && suite.follow_up_count > 0 {
            facts.insert(0, facts::overall_rate(suite));
        }
        self.facts = facts;
    }

    fn write_suite_facts(&mut self) {
        let (suite, status) = (self.suite, self.status);
        let mut facts: Vec<Fact> = Vec::new();
        if status.is_established() {
            facts.extend(facts::elsewhere(&self.causes));
        }
        // A guess among many says nothing of the parameters that it leaves out.
        if status.is_established() || self.sole_cause().is_some() {
            facts.extend(facts::irrelevant(suite));
        }
        let headline_has_total = self.sole_cause().is_none() && suite.diagnosis.coverage.exhaustive;
        if suite.has_run_beyond_rows() && !headline_has_total {
            facts.push(facts::coverage(suite, status));
        }
        self.facts.extend(facts);
        if let Some(step) = advice::how_to_settle(suite) {
            // Where nothing is established, running this matters more than reading on.
            let place = if status.is_established() {
                self.facts.len()
            } else {
                0
            };
            self.facts.insert(place, Fact::new("to settle it", step));
        }
    }

    fn write_caveats(&mut self) {
        let suite = self.suite;
        self.notes.extend(caveats::equivalents(suite, &self.causes));
        match self.status {
            Status::Located | Status::WeakLead => self.notes.push(caveats::assumption(suite)),
            Status::Ambiguous | Status::Incomplete => {
                self.notes.extend(caveats::on_outcomes(suite));
                if !suite.tells_what_passes() {
                    self.notes.extend(caveats::candidates(suite));
                }
            }
            _ => {}
        }
    }

    fn choose_examples(&mut self) {
        let suite = self.suite;
        self.examples = examples::of_causes(suite, &self.causes);
        if self.examples.is_empty() {
            let outcomes = [Outcome::Failed, Outcome::Unfinished, Outcome::Flaky].into_iter();
            let mut best = outcomes.map(|each| examples::clearest(suite, suite.runs_that(each)));
            self.examples.extend(best.find_map(|run| run));
        }
        let ways = self.examples.len();
        let has_several = |cause: &&Cause| examples::of_cause(suite, cause).len() > 1;
        if ways > LISTED_MESSAGES || ways > 1 && self.causes.iter().any(has_several) {
            let mut text =
                prose!("it fails in {ways} different ways, so there may be several bugs");
            if ways > LISTED_MESSAGES {
                text = prose!("{text}; {} has them all", Prose::code("--format json"));
            }
            self.notes.push(Level::Note.says(text));
        }
        if self.status.is_established() && self.is_whole_suite() {
            self.examples.extend(examples::stray(suite, &self.examples));
        }
        self.examples.truncate(LISTED_MESSAGES);
    }
}
