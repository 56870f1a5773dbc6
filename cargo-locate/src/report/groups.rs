//! The lines that say when a symptom shows: what it always needs, its groups, and what never matters.

use la_runtime::diagnosis::{Account, Certainty, Direction, Group, Trend};
use la_runtime::{Condition, Rule};

use super::SuiteReport;
use super::conditions::{describe, describe_condition};
use super::facts::Fact;
use super::prose::{Prose, count, number, prose};
use super::status::Status;
use super::symptom::Symptom;
use super::wording::{self, percent};

/// More names than this are only counted.
const LISTED_NAMES: usize = 12;

/// The group that says all there is to say of `suite`, so that its headline can be that rule.
pub fn sole(suite: &SuiteReport) -> Option<&Group> {
    let symptoms = suite.unintended_symptoms().into_iter();
    let groups: Vec<&Group> = symptoms.flat_map(Symptom::groups).collect();
    let status = Status::of(suite);
    let &[group] = &groups[..] else {
        return None;
    };
    let is_answer = status.is_established() || status.is_lead();
    let is_whole = group.is_exact() || group.certainty == Certainty::Intermittent;
    (is_answer && is_whole && group.rule != Rule::default()).then_some(group)
}

/// When `symptom` shows, unless the headline has said so.
pub fn facts(symptom: Symptom) -> Vec<Fact> {
    let (suite, account) = (symptom.suite, symptom.account);
    let status = Status::of(suite);
    let mut facts = match symptom.groups()[..] {
        _ if status == Status::AlwaysFails => return Vec::new(),
        [] => {
            let rate = wording::rate(account.groups[0].rate, "");
            return vec![Fact::new(
                "fails in",
                prose!("{rate}, with no pattern found"),
            )];
        }
        [group] if sole(suite).is_some() => {
            let rate = wording::rate(group.rate, " with these values");
            let varies = !group.is_exact();
            varies
                .then(|| Fact::new("fails in", rate))
                .into_iter()
                .collect()
        }
        _ if tells_what_passes(suite) => passes(suite),
        _ if status.is_established() => factored(symptom),
        [_, _, ..] if suite.has_run_beyond_rows() => factored(symptom),
        // What a few rows share is chance, and they say nothing of the parameters that they leave out.
        _ => return cases(symptom, &Rule::default(), ["best guess", "and also"]),
    };
    if symptom.is_summary() && !account.trends.is_empty() {
        facts.push(trends(suite, account));
    }
    facts.extend(irrelevant(symptom));
    facts
}

/// When `symptom` shows, in one line.
pub fn gist(symptom: Symptom) -> Prose {
    let (suite, needed) = (symptom.suite, symptom.needed());
    match symptom.groups()[..] {
        [group] if group.is_exact() => describe(suite, &group.rule),
        _ if needed == Rule::default() => prose!("no one {} is needed", suite.vocabulary().value),
        _ => prose!("always with {}", describe(suite, &needed)),
    }
}

/// `proved, 300 combinations`.
pub fn extent(symptom: Symptom) -> Prose {
    let account = symptom.account;
    let failed = count(account.combinations_failed, "combination");
    prose!("{}, {failed}", wording::certainty(account.certainty))
}

/// Whether so much fails that it is shorter to tell what passes.
pub fn tells_what_passes(suite: &SuiteReport) -> bool {
    let diagnosis = &suite.diagnosis;
    matches!(&diagnosis.accounts[..], [only]
        if (1..only.groups.len()).contains(&diagnosis.passes_when.len()))
}

fn passes(suite: &SuiteReport) -> Vec<Fact> {
    let first = if suite.diagnosis.coverage.exhaustive {
        "passes only with"
    } else {
        "passed only with"
    };
    let fact = |(place, when): (usize, &Condition)| {
        let label = if place == 0 { first } else { "or with" };
        Fact::new(label, describe_condition(suite, when))
    };
    let conditions = suite.diagnosis.passes_when.iter();
    conditions.enumerate().map(fact).collect()
}

/// What every group needs, and then the rest of each.
fn factored(symptom: Symptom) -> Vec<Fact> {
    let (suite, needed) = (symptom.suite, symptom.needed());
    let mut facts = match symptom.groups()[..] {
        [group] if group.is_exact() => vec![Fact::new("fails with", describe(suite, &group.rule))],
        [_] => cases(symptom, &Rule::default(), ["always with", ""]),
        _ if needed == Rule::default() => cases(symptom, &needed, ["with one of", ""]),
        _ => {
            let mut facts = cases(symptom, &needed, ["and one of", ""]);
            facts.insert(0, Fact::new("always with", describe(suite, &needed)));
            facts
        }
    };
    if symptom.is_summary() {
        let causes = count(symptom.account.causes.len(), "cause");
        let text = prose!("(only a summary: the HTML and JSON reports list its {causes})");
        facts.push(Fact::new("", text));
    }
    facts
}

/// A line for each group, less what is `said` already, with a label for the first and for the rest.
fn cases(symptom: Symptom, said: &Rule, [first, later]: [&'static str; 2]) -> Vec<Fact> {
    let groups = symptom.groups();
    let is_mixed = groups.iter().any(|it| it.certainty != groups[0].certainty);
    let fact = |(place, group): (usize, &&Group)| {
        let label = if place == 0 { first } else { later };
        let mut size = size(symptom.suite, group);
        if is_mixed {
            size = prose!("{}: {size}", wording::certainty(group.certainty));
        }
        Fact::new(label, describe(symptom.suite, &without(&group.rule, said))).with_detail(size)
    };
    groups.iter().enumerate().map(fact).collect()
}

/// The parts of `rule` that are not in `said`.
pub fn without(rule: &Rule, said: &Rule) -> Rule {
    let terms = rule.values().terms().iter();
    let terms = terms.filter(|term| !said.values().terms().contains(term));
    let comparisons = rule.comparisons().iter();
    let comparisons = comparisons.filter(|it| !said.comparisons().contains(it));
    let values = Rule::from(Condition::new(terms.cloned()));
    comparisons.cloned().fold(values, Rule::and)
}

fn size(suite: &SuiteReport, group: &Group) -> Prose {
    let rate = group.rate;
    if suite.is_flaky() {
        prose!("{} of {} fail", percent(rate), count(rate.runs, "run"))
    } else if !group.is_exact() {
        prose!("{} of {} fail", percent(rate), number(rate.runs))
    } else if group.certainty == Certainty::Proved {
        count(rate.failed, "combination")
    } else {
        prose!("{0} of {0} failed", number(rate.failed))
    }
}

fn trends(suite: &SuiteReport, account: &Account) -> Fact {
    let words = |trend: &Trend| {
        let name = suite.model.parameters()[trend.column].name();
        match trend.towards {
            Direction::Smaller => format!("smaller {name}"),
            Direction::Larger => format!("larger {name}"),
        }
    };
    let trends = account.trends.iter().map(words);
    Fact::new("likelier with", Prose::comma_separated(trends))
}

/// The parameters that make no difference, in words that claim no more than is known.
fn irrelevant(symptom: Symptom) -> Option<Fact> {
    let (suite, account) = (symptom.suite, symptom.account);
    let is_certain = account.certainty == Certainty::Proved && suite.diagnosis.coverage.exhaustive;
    let label = match account.irrelevant.len() {
        0 => return None,
        1 if is_certain => "never matters",
        _ if is_certain => "never matter",
        _ if account.certainty == Certainty::Suspected => "not suspected",
        _ => "never mattered",
    };
    let name = |&column: &usize| suite.model.parameters()[column].name().to_owned();
    let mut names: Vec<String> = account.irrelevant.iter().map(name).collect();
    if names.len() > LISTED_NAMES {
        let more = names.split_off(LISTED_NAMES / 2).len();
        names.push(format!("and {more} more"));
    }
    Some(Fact::new(label, Prose::comma_separated(names)))
}
