//! One way of failing: the engine's account of it, with what its runs said and where.

use la_runtime::diagnosis::{Account, Certainty, Group, Outcome};
use la_runtime::{Condition, Rule};

use super::data::RunReport;
use super::{Subject, SuiteReport};
use crate::store::log::Site;

/// A `says` needs only enough of a message to tell it from others.
const MOST_WORDS: usize = 10;
/// Only the start of a message is searched, as a test may print megabytes.
const SEARCHED_WORDS: usize = 40;
/// A longer word is data.
const LONGEST_WORD: usize = 40;

#[derive(Clone, Copy, Debug)]
pub struct Symptom<'a> {
    pub suite: &'a SuiteReport,
    pub account: &'a Account,
}

impl SuiteReport {
    /// Every way in which it fails, the commonest first.
    pub(super) fn symptoms(&self) -> impl Iterator<Item = Symptom<'_>> + Clone {
        let accounts = self.diagnosis.accounts.iter();
        accounts.map(|account| Symptom {
            suite: self,
            account,
        })
    }

    /// The symptoms, without those that the code asks for.
    pub(super) fn unintended_symptoms(&self) -> Vec<Symptom<'_>> {
        self.symptoms().filter(|it| !it.is_intended()).collect()
    }
}

impl<'a> Symptom<'a> {
    pub fn example(self) -> &'a RunReport {
        self.suite.run(self.account.example)
    }

    pub fn site(self) -> Option<Site> {
        Site::parse(self.example().symptom.as_deref()?)
    }

    /// Whether the run at `index` failed in this way.
    pub fn includes(self, index: usize) -> bool {
        let run = &self.suite.run(index).run;
        run.outcome == Outcome::Failed && run.symptom == self.account.symptom
    }

    /// What the runs that the report keeps have said.
    fn messages(self) -> impl Iterator<Item = &'a str> {
        let own = self.suite.runs().filter(move |&(it, _)| self.includes(it));
        own.filter_map(|(_, run)| run.message.as_deref())
    }

    /// What its example said or, as not every message is stored, what another of its runs did.
    pub fn message(self) -> Option<&'a str> {
        let own = self.suite.message(self.account.example);
        own.or_else(|| self.messages().next())
    }

    pub fn is_intended(self) -> bool {
        let intended = &self.suite.intended;
        let is_intended = |cause: &usize| intended.iter().any(|it| it.causes.contains(cause));
        !self.account.causes.is_empty() && self.account.causes.iter().all(is_intended)
    }

    /// Its groups, without the one that only takes in the chance failures of a flaky test.
    pub fn groups(self) -> Vec<&'a Group> {
        let account = self.account;
        let may_have_strays = self.suite.is_flaky() && account.groups.len() > account.causes.len();
        let is_of_strays = |group: &Group| {
            group.rule == account.needed.clone().into() && group.certainty == Certainty::Suspected
        };
        let mut groups: Vec<&Group> = account.groups.iter().collect();
        groups.retain(|group| !(may_have_strays && is_of_strays(group)));
        groups
    }

    /// Whether some of what its groups match passes every time.
    pub fn is_summary(self) -> bool {
        !self.account.is_exact() && !self.suite.is_flaky()
    }

    /// What all its failures have: the values that it needs, and the comparisons in every group.
    pub fn needed(self) -> Rule {
        let rules = || self.account.groups.iter().map(|group| &group.rule);
        let mut shared = self.account.groups[0].rule.comparisons().to_vec();
        shared.retain(|one| rules().all(|rule| rule.comparisons().contains(one)));
        // `start > end` says `start >= 1` already.
        let is_implied = |column: usize| {
            shared.iter().any(|it| it.columns().contains(&column))
                && rules().all(|rule| rule.values().values(column).is_none())
        };
        let terms = self.account.needed.terms().iter();
        let values = Condition::new(terms.filter(|term| !is_implied(term.0)).cloned());
        shared.into_iter().fold(Rule::from(values), Rule::and)
    }

    /// The groups in which no row has failed in this way, so that the rows alone do not show them.
    pub fn groups_in_no_row(self) -> Vec<&'a Group> {
        let suite = self.suite;
        let is_shown = |group: &Group| {
            let mut rows = suite.rows.iter().enumerate();
            rows.any(|(index, row)| {
                let may_show = self.includes(index) || suite.outcome(index) == Outcome::Flaky;
                may_show && group.rule.matches(&row.run.row)
            })
        };
        let groups = self.groups().into_iter();
        groups.filter(|group| !is_shown(group)).collect()
    }

    /// Text that is in every known message of this symptom, and is likely to be in the others.
    pub fn says(self) -> Option<String> {
        let is_in_all = |text: &str| self.messages().all(|message| message.contains(text));
        let line = split_message(self.suite, self.account.example, self.message()?).0;
        // A program's exit code does not vary. The brackets keep 1 from matching 101.
        if self.example().symptom.as_deref() == Some(line) {
            return Some(format!("({line})")).filter(|ending| is_in_all(ending));
        }
        let words: Vec<&str> = line.split(' ').take(SEARCHED_WORDS).collect();
        let mut phrases: Vec<String> = Vec::new();
        for fixed in words.split(|word| self.may_vary(word)) {
            for length in 1..=fixed.len().min(MOST_WORDS) {
                phrases.extend(fixed.windows(length).map(|phrase| phrase.join(" ")));
            }
        }
        let trimmed = phrases.iter().map(|it| it.trim_matches([' ', ':', ',']));
        let mut phrases: Vec<&str> = trimmed.collect();
        phrases.retain(|phrase| phrase.contains(char::is_alphabetic));
        phrases.sort_by_key(|phrase| std::cmp::Reverse(phrase.len()));
        phrases.into_iter().find(|it| is_in_all(it)).map(Into::into)
    }

    /// Whether a word of the example's message looks like data, which other runs would change.
    fn may_vary(self, word: &str) -> bool {
        let bare = |text: &'_ str| text.trim_matches(|c: char| !c.is_alphanumeric()).to_owned();
        let parameters = self.suite.model.parameters().iter();
        let mut labels = parameters.zip(self.example().run.row.iter());
        word.len() > LONGEST_WORD
            || word.contains(|c: char| c.is_ascii_digit() || c.is_control() || "\"[]{}".contains(c))
            || !bare(word).is_empty() && labels.any(|(it, &at)| bare(it.label(at)) == bare(word))
    }
}

/// The line that names the failure of the run at `index`, and the rest of its `message`.
pub fn split_message<'a>(
    suite: &'a SuiteReport,
    index: usize,
    message: &'a str,
) -> (&'a str, &'a str) {
    // A program's output may start with anything, so its panic or its ending names the failure.
    let panic = message
        .find(" panicked at ")
        .filter(|_| suite.subject == Subject::Command);
    let message = &message[panic.map_or(0, |at| message[..at].rfind('\n').unwrap_or(0))..];
    if suite.subject == Subject::Command
        && panic.is_none()
        && let Some(ending) = suite.run(index).symptom.as_deref()
    {
        let output = message.strip_suffix(&format!("({ending})"));
        return (
            ending,
            output.or(message.strip_prefix(ending)).unwrap_or(message),
        );
    }
    let split = |text: &'a str| text.trim_start().split_once('\n').unwrap_or((text, ""));
    let (first, rest) = match split(message) {
        // The site says this already.
        (first, rest) if first.contains(" panicked at ") && !rest.is_empty() => split(rest),
        lines => lines,
    };
    (first.trim(), rest)
}
