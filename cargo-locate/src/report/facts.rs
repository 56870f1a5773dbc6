//! The short table under a finding's headline: what a failure needs, and what never matters.
//!
//! ```text
//! always with   text = TwoJoined, tail ≠ Whole
//! and one of    source ≠ AllAtOnce     96 combinations
//!               buffer = Tiny          48 combinations
//! never matter  alphabet, trailing_bits
//! ```

use la_runtime::Condition;
use la_runtime::diagnosis::{Cause, Certainty, Rate};
use unicode_width::UnicodeWidthStr;

use super::conditions::{Factored, describe};
use super::prose::{Prose, count, number, prose};
use super::status::Status;
use super::{Subject, SuiteReport, text, wording};

/// The most cases that are listed, which keeps the table on one screen with a message below it.
const LISTED_CASES: usize = 8;
/// Names of parameters stop at about this width.
const NAMES_COLUMNS: usize = 72;
/// A longer case wraps, which leaves room for its label and its detail in 110 columns.
const CASE_COLUMNS: usize = 60;

/// A line of the table.
#[derive(Clone, Debug)]
pub struct Fact {
    /// Empty where the line continues the one above.
    pub label: &'static str,
    pub text: Prose,
    /// How large or how certain a case is.
    pub detail: Option<Prose>,
}

impl Fact {
    pub fn new(label: &'static str, text: Prose) -> Self {
        let detail = None;
        Self {
            label,
            text,
            detail,
        }
    }
}

/// Each fact as its label and the rest, both padded so that the columns line up.
pub fn aligned(facts: &[Fact]) -> Vec<(String, String)> {
    let label_width = facts.iter().map(|fact| fact.label.len()).max().unwrap_or(0);
    let cases = facts.iter().filter(|fact| fact.detail.is_some());
    let widths = cases.flat_map(wrapped).map(|line| line.width());
    let case_width = widths.filter(|&width| width <= CASE_COLUMNS).max();
    let mut lines: Vec<(String, String)> = Vec::new();
    for fact in facts {
        for (place, mut rest) in wrapped(fact).into_iter().enumerate() {
            if let (0, Some(detail)) = (place, &fact.detail) {
                let padding = case_width.unwrap_or(0).saturating_sub(rest.width()) + 4;
                rest += &(" ".repeat(padding) + &detail.plain());
            }
            let label = if place == 0 { fact.label } else { "" };
            lines.push((format!("{label:label_width$}  "), rest));
        }
    }
    lines
}

/// The text of `fact`. A long case goes on after a comma, indented so that it reads as one.
fn wrapped(fact: &Fact) -> Vec<String> {
    let text = fact.text.plain();
    if fact.detail.is_none() {
        return vec![text];
    }
    let mut lines: Vec<String> = Vec::new();
    for term in text.split_inclusive(", ") {
        match lines.last_mut() {
            Some(line) if line.width() + term.width() <= CASE_COLUMNS => line.push_str(term),
            Some(_) => lines.push(format!("  {term}")),
            None => lines.push(term.to_owned()),
        }
    }
    lines.iter().map(|it| it.trim_end().to_owned()).collect()
}

/// The table as lines of plain text.
pub fn lines(facts: &[Fact]) -> Vec<String> {
    let lines = aligned(facts).into_iter();
    lines.map(|(label, rest)| label + &rest).collect()
}

/// How far the runs back a cause that the headline names.
pub fn evidence(suite: &SuiteReport, cause: &Cause) -> Fact {
    let values = match suite.subject {
        Subject::Features => "like this",
        _ if cause.when.terms().len() == 1 && cause.when.terms()[0].1.len() == 1 => {
            "with this value"
        }
        _ => "with these values",
    };
    let failed = cause.failed_combinations;
    let all = match failed {
        1 => prose!("the only combination"),
        2 => prose!("both combinations"),
        _ => prose!("all {} combinations", number(failed)),
    };
    match cause.certainty {
        Certainty::Proved if cause.combinations > Some(failed as u128) => {
            Fact::new("fails in", prose!("{all} {values}, skips aside"))
        }
        Certainty::Proved => Fact::new("fails in", prose!("{all} {values}")),
        Certainty::Confirmed => {
            let of = out_of(cause);
            Fact::new("failed in", prose!("{all} {values} that ran{of}"))
        }
        Certainty::Intermittent => Fact::new("fails in", rate(cause.inside, &format!(" {values}"))),
        _ => {
            let noun = match suite.has_run_beyond_rows() {
                false => "failing row",
                true => "failing combination",
            };
            let mut text = count(failed, noun);
            if Status::of_suite(suite) == Status::WeakLead {
                text = prose!("{text}; a lead with so little behind it is often wrong");
            }
            Fact::new("rests on", text)
        }
    }
}

fn out_of(cause: &Cause) -> Prose {
    let total = cause.combinations;
    let total = total.filter(|&total| total > cause.failed_combinations as u128);
    total.map_or_else(Prose::default, |total| prose!(", of {}", number(total)))
}

/// `31% of the runs (93 of 300)`, where `which` follows "runs".
fn rate(rate: Rate, which: &str) -> Prose {
    share(rate.failed, rate.runs, which)
}

fn share(failed: usize, runs: usize, which: &str) -> Prose {
    // Rounding must not make a rare outcome look like one that never happens.
    let percent = match 100.0 * failed as f64 / runs.max(1) as f64 {
        _ if failed == 0 => "none".to_owned(),
        percent if percent < 1.0 => "under 1%".to_owned(),
        percent if percent > 99.0 && failed < runs => "over 99%".to_owned(),
        percent => format!("{percent:.0}%"),
    };
    let (failed, runs) = (number(failed), number(runs));
    prose!("{percent} of the runs{which} ({failed} of {runs})")
}

/// What all of `causes` need, and then the rest of each.
pub fn causes(suite: &SuiteReport, causes: &[&Cause], status: Status) -> Vec<Fact> {
    let conditions: Vec<&Condition> = causes.iter().map(|cause| &cause.when).collect();
    let is_mixed = causes.iter().any(|c| c.certainty != causes[0].certainty);
    let detail = |place: usize| Some(size(causes[place], is_mixed));
    if status.is_established() {
        return factored(suite, &conditions, ["always with", "with one of"], detail);
    }
    // What guesses share is chance, and taking it out would only make each harder to read.
    let guesses = conditions.into_iter().cloned().collect();
    cases(suite, guesses, ["best guess", "and also"], detail)
}

/// What passes, for a suite in which nearly everything fails.
pub fn passes(suite: &SuiteReport) -> Vec<Fact> {
    let conditions: Vec<&Condition> = suite.diagnosis.passes_when.iter().collect();
    let labels = if suite.diagnosis.coverage.exhaustive {
        ["passes only with", "passes only with one of"]
    } else {
        ["passed only with", "passed only with one of"]
    };
    factored(suite, &conditions, labels, |_| None)
}

/// `labels` introduce what the conditions share or, if they share nothing, the list of them.
fn factored(
    suite: &SuiteReport,
    conditions: &[&Condition],
    [if_shared, if_apart]: [&'static str; 2],
    detail: impl Fn(usize) -> Option<Prose>,
) -> Vec<Fact> {
    if let &[only] = conditions {
        return cases(suite, vec![only.clone()], [if_shared, ""], detail);
    }
    let Factored {
        shared,
        cases: rest,
    } = Factored::new(&suite.model, conditions);
    if shared.terms().is_empty() {
        return cases(suite, rest, [if_apart, ""], detail);
    }
    let mut facts = cases(suite, rest, ["and one of", ""], detail);
    facts.insert(0, Fact::new(if_shared, describe(suite, &shared)));
    facts
}

/// A line for each of the first few `conditions`, with a label for the first and one for the rest.
fn cases(
    suite: &SuiteReport,
    conditions: Vec<Condition>,
    [first, later]: [&'static str; 2],
    detail: impl Fn(usize) -> Option<Prose>,
) -> Vec<Fact> {
    // The line that counts the rest may as well be the last case.
    let listed = match conditions.len() {
        all if all <= LISTED_CASES + 1 => all,
        _ => LISTED_CASES,
    };
    let line = |(place, case): (usize, &Condition)| Fact {
        label: if place == 0 { first } else { later },
        text: describe(suite, case),
        detail: detail(place),
    };
    let mut facts: Vec<Fact> = conditions[..listed].iter().enumerate().map(line).collect();
    if let more @ 1.. = conditions.len() - listed {
        let flag = Prose::code("--format json");
        facts.push(Fact::new("", prose!("and {more} more, which {flag} lists")));
    }
    facts
}

/// How large a case is. Its certainty is named where the headline does not give it.
fn size(cause: &Cause, with_certainty: bool) -> Prose {
    let failed = count(cause.failed_combinations, "combination");
    let (certainty, size) = match cause.certainty {
        Certainty::Proved => ("proved", failed),
        Certainty::Confirmed => ("confirmed", prose!("{failed} ran{}", out_of(cause))),
        Certainty::Intermittent => ("intermittent", rate(cause.inside, "")),
        _ => ("suspected", prose!("{failed} failed")),
    };
    if with_certainty {
        prose!("{certainty}: {size}")
    } else {
        size
    }
}

/// How often a flaky test fails, where no cause accounts for it.
pub fn overall_rate(suite: &SuiteReport) -> Fact {
    let share = share(suite.failed_runs, suite.decided_runs, "");
    Fact::new(
        "fails in",
        match suite.diagnosis.causes[..] {
            [] => prose!("{share}, with no pattern found"),
            _ => share,
        },
    )
}

/// How often the runs outside every cause failed, where that is not plainly never.
pub fn elsewhere(causes: &[&Cause]) -> Option<Fact> {
    let outside = causes.first()?.outside;
    let varies = |cause: &&Cause| cause.certainty == Certainty::Intermittent;
    let strays = match outside.failed {
        0 if causes.iter().any(varies) => "",
        0 => return None,
        _ => ", with no pattern found",
    };
    let rate = rate(outside, "");
    Some(Fact::new("elsewhere", prose!("fails in {rate}{strays}")))
}

/// The parameters that are in no cause, in words that claim no more than is known.
pub fn irrelevant(suite: &SuiteReport) -> Option<Fact> {
    let (parameters, columns) = (suite.model.parameters(), &suite.diagnosis.irrelevant);
    let status = Status::of_suite(suite);
    let mut names: Vec<String> = Vec::new();
    for &column in columns {
        names.push(text::line(parameters[column].name(), NAMES_COLUMNS));
        if names.len() > 1 && names.join(", ").width() > NAMES_COLUMNS {
            names.pop();
            break;
        }
    }
    let is_certain = status == Status::Proved && suite.diagnosis.coverage.exhaustive;
    let label = match columns.len() {
        0 => return None,
        1 if is_certain => "never matters",
        _ if is_certain => "never matter",
        _ if status.is_established() && status != Status::PartlyConfirmed => "never mattered",
        _ => "not suspected",
    };
    let names = match columns.len() - names.len() {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    };
    Some(Fact::new(label, Prose::code(&names)))
}

/// How much of the model has run, and so what may still be hidden.
pub fn coverage(suite: &SuiteReport, status: Status) -> Fact {
    let mut text = wording::coverage(suite);
    // Where nothing is established, the command that settles it comes first.
    let is_cut_short = status.is_established() && !suite.diagnosis.coverage.exhaustive;
    if is_cut_short && suite.subject != Subject::Table {
        let [time, runs] = ["--time", "--max-runs"].map(Prose::code);
        text = prose!("{text} (limited by {time} or {runs})");
    }
    Fact::new("ran", text)
}
