//! Sums up the builds that a package's own `compile_error!` stopped, as the rule that avoids them.

use std::collections::BTreeSet;

use la_runtime::diagnosis::{Cause, Outcome};
use la_runtime::{Condition, Model, Row};

use crate::report::conditions::is_target;
use crate::report::{IntendedFailure, Subject};
use crate::store::journal::Plan;
use crate::store::log::{Kind, RunLog};

/// How many rules the headline spells out, if there are many. The lines to paste have them all.
const MAX_PHRASES: usize = 3;

/// A build that has ended.
struct Entry {
    row: Row,
    outcome: Outcome,
    deliberate: bool,
}

/// One finding for all of `causes` that are deliberate, if any are.
pub fn finding(plan: &Plan, log: &RunLog, causes: &[Cause]) -> Option<IntendedFailure> {
    if plan.subject != Subject::Features {
        return None;
    }
    let entry = |(row, kind): (Row, &Kind)| Entry {
        row,
        outcome: kind.outcome(),
        deliberate: matches!(kind, Kind::Rejected(_)),
    };
    let entries: &[Entry] = &log.runs().map(entry).collect::<Vec<_>>();
    // The rules below cannot name a target.
    let is_of_features = |when: &Condition| {
        when.terms()
            .iter()
            .all(|term| !is_target(&plan.model.parameters()[term.0]))
    };
    let places: Vec<usize> = (0..causes.len())
        .filter(|&place| {
            is_of_features(&causes[place].when) && is_deliberate(place, causes, entries)
        })
        .collect();
    if places.is_empty() {
        return None;
    }
    let conditions: Vec<&Condition> =
        if source_agrees(plan, entries) && plan.rejected.iter().all(is_of_features) {
            plan.rejected.iter().collect()
        } else {
            places.iter().map(|&place| &causes[place].when).collect()
        };
    let rules = rules(&plan.model, &conditions);
    Some(IntendedFailure {
        headline: format!("the package's own `compile_error!` {}", summary(&rules)),
        causes: places,
        advice: "if that is meant, say so in `Cargo.toml`:".to_owned(),
        rule: toml(&rules),
    })
}

/// Whether a cause's own failures are all deliberate. Those that another cause explains say nothing.
fn is_deliberate(place: usize, causes: &[Cause], entries: &[Entry]) -> bool {
    let meets =
        |entry: &&Entry| entry.outcome == Outcome::Failed && causes[place].when.matches(&entry.row);
    let is_shared = |entry: &&Entry| {
        causes
            .iter()
            .filter(|cause| cause.when.matches(&entry.row))
            .count()
            > 1
    };
    let (shared, own): (Vec<&Entry>, Vec<&Entry>) =
        entries.iter().filter(meets).partition(is_shared);
    let telling = if own.is_empty() { shared } else { own };
    !telling.is_empty() && telling.iter().all(|entry| entry.deliberate)
}

/// Whether the conditions in the source predicted every build, and each was met. They then give the
/// rule exactly as it was written, even if the follow-ups stopped early.
fn source_agrees(plan: &Plan, entries: &[Entry]) -> bool {
    let is_rejected = |entry: &Entry| plan.rejected.iter().any(|case| case.matches(&entry.row));
    let is_met = |case: &Condition| {
        entries
            .iter()
            .any(|entry| entry.deliberate && case.matches(&entry.row))
    };
    entries
        .iter()
        .all(|entry| is_rejected(entry) == entry.deliberate)
        && plan.rejected.iter().all(is_met)
}

/// An entry of `[package.metadata.locate]`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rule<'a> {
    OneOf(Vec<&'a str>),
    AtMostOne(Vec<&'a str>),
    AtLeastOne(Vec<&'a str>),
    Exclude { on: Vec<&'a str>, off: Vec<&'a str> },
}

/// Rules that forbid exactly the builds that meet one of `conditions`.
fn rules<'a>(model: &'a Model, conditions: &[&Condition]) -> Vec<Rule<'a>> {
    let mut conflicts: BTreeSet<(&str, &str)> = BTreeSet::new();
    let mut needed: BTreeSet<Vec<&str>> = BTreeSet::new();
    let mut rules: Vec<Rule<'a>> = Vec::new();
    for condition in conditions {
        let [on, off] = ["true", "false"].map(|label| features(model, condition, label));
        match (&on[..], &off[..]) {
            (&[first, second], []) => drop(conflicts.insert((first, second))),
            ([], [_, _, ..]) => drop(needed.insert(off)),
            _ => rules.push(Rule::Exclude { on, off }),
        }
    }
    for group in cliques(&conflicts) {
        rules.push(if needed.remove(&group) {
            Rule::OneOf(group)
        } else {
            Rule::AtMostOne(group)
        });
    }
    rules.extend(needed.into_iter().map(Rule::AtLeastOne));
    rules.sort();
    rules
}

/// The features that have this `label` in `condition`, in order. A parameter may stand for several.
fn features<'a>(model: &'a Model, condition: &Condition, label: &str) -> Vec<&'a str> {
    let terms = condition.terms().iter();
    let terms = terms.map(|(column, values)| (&model.parameters()[*column], values[0]));
    let matching = terms.filter(|(parameter, value)| parameter.label(*value) == label);
    let names = matching.flat_map(|(parameter, _)| parameter.name().split(','));
    names.collect::<BTreeSet<_>>().into_iter().collect()
}

/// Groups in which every two features conflict, and that hold every pair: a greedy clique cover.
fn cliques<'a>(conflicts: &BTreeSet<(&'a str, &'a str)>) -> Vec<Vec<&'a str>> {
    let features: BTreeSet<&str> = conflicts.iter().flat_map(|&(a, b)| [a, b]).collect();
    let mut groups: Vec<Vec<&str>> = Vec::new();
    for &(first, second) in conflicts {
        if groups
            .iter()
            .any(|group| group.contains(&first) && group.contains(&second))
        {
            continue;
        }
        let mut group = vec![first, second];
        for &next in &features {
            if group
                .iter()
                .all(|&member| conflicts.contains(&(member.min(next), member.max(next))))
            {
                group.push(next);
            }
        }
        group.sort_unstable();
        groups.push(group);
    }
    groups
}

impl Rule<'_> {
    fn phrase(&self) -> String {
        let list = |names: &[&str], joint: &str| format!("`{}`", names.join(&format!("`{joint}`")));
        match self {
            Self::OneOf(names) => format!("needs exactly one of {}", list(names, ", ")),
            Self::AtMostOne(names) => format!("allows at most one of {}", list(names, ", ")),
            Self::AtLeastOne(names) => format!("needs at least one of {}", list(names, ", ")),
            Self::Exclude { on, off } if off.is_empty() => format!("rejects {}", list(on, " and ")),
            Self::Exclude { on, off } if on.is_empty() => format!("needs {}", list(off, " or ")),
            Self::Exclude { on, off } => {
                format!(
                    "rejects {} without {}",
                    list(on, " and "),
                    list(off, " or ")
                )
            }
        }
    }

    /// One phrase for two groups that would be one but for a single pair. A long list of conflicts
    /// that is written by hand can miss a pair, which its author will want to know.
    fn phrase_with(&self, other: &Self) -> Option<String> {
        let (Self::AtMostOne(first), Self::AtMostOne(second)) = (self, other) else {
            return None;
        };
        let [first, second] =
            [first, second].map(|group| group.iter().copied().collect::<BTreeSet<_>>());
        let [a, b] = first.symmetric_difference(&second).collect::<Vec<_>>()[..] else {
            return None;
        };
        let whole = Rule::AtMostOne(first.union(&second).copied().collect()).phrase();
        (first.len() > 2).then(|| format!("{whole}, but lets `{a}` go with `{b}`"))
    }

    /// Its key, and its item in that key's list.
    fn entry(&self) -> (&'static str, String) {
        let list = |names: &[&str]| format!("[\"{}\"]", names.join("\", \""));
        let is_bare = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
        let term = |name: &str, on: bool| {
            if name.chars().all(is_bare) {
                format!("{name} = {on}")
            } else {
                format!("\"{name}\" = {on}")
            }
        };
        match self {
            Self::OneOf(names) => ("one-of", list(names)),
            Self::AtMostOne(names) => ("at-most-one", list(names)),
            Self::AtLeastOne(names) => ("at-least-one", list(names)),
            Self::Exclude { on, off } => {
                let terms = (on.iter().map(|name| term(name, true)))
                    .chain(off.iter().map(|name| term(name, false)));
                (
                    "exclude",
                    format!("{{ {} }}", terms.collect::<Vec<_>>().join(", ")),
                )
            }
        }
    }
}

/// What `rules` say, in a sentence without its subject.
fn summary(rules: &[Rule<'_>]) -> String {
    let mut phrases: Vec<String> = Vec::new();
    let mut rest = rules;
    while let [first, others @ ..] = rest {
        let both = others.first().and_then(|next| first.phrase_with(next));
        rest = &others[usize::from(both.is_some())..];
        phrases.push(both.unwrap_or_else(|| first.phrase()));
    }
    if phrases.len() > MAX_PHRASES + 1 {
        let more = phrases.split_off(MAX_PHRASES).len();
        phrases.push(format!("has {more} more rules"));
    }
    phrases.join("; ")
}

/// `rules`, which are sorted, as lines for a manifest.
fn toml(rules: &[Rule<'_>]) -> String {
    let entries: Vec<(&str, String)> = rules.iter().map(Rule::entry).collect();
    let mut lines = vec!["[package.metadata.locate]".to_owned()];
    for same_key in entries.chunk_by(|a, b| a.0 == b.0) {
        match same_key {
            [(key, item)] => lines.push(format!("{key} = [{item}]")),
            _ => {
                lines.push(format!("{} = [", same_key[0].0));
                lines.extend(same_key.iter().map(|(_, item)| format!("    {item},")));
                lines.push("]".to_owned());
            }
        }
    }
    lines.join("\n")
}
