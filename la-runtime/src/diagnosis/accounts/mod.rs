//! An [`Account`] of each way of failing, from the runs and the suite's causes.

mod evidence;
mod groups;
mod search;
mod table;
mod tidy;
mod trends;

use std::cmp::Reverse;
use std::collections::BTreeSet;

use self::evidence::Evidence;
use super::causes::named_columns;
use super::certainty::Case;
use super::runs::{Region, Runs, Way, departures, simplest};
use super::{Account, Cause, Certainty, Group, Twin};
use crate::formula::Allowance;
use crate::{Comparison, Condition, Row, RowSet, Rule, Value};

/// A rule that takes more conditions than this to spell out stays suspected.
const MAX_PARTS: usize = 2000;

/// The accounts, the one with the most failing combinations first.
pub(super) fn accounts(case: Case, causes: &[Cause]) -> Vec<Account> {
    let ways = Way::all(case.runs);
    let account = |way: &Way| account(&Evidence::new(case, way, causes));
    ways.iter().map(account).collect()
}

fn account(evidence: &Evidence) -> Account {
    let (runs, way) = (evidence.case.runs, evidence.way);
    let rules = groups::rules(evidence);
    let needed = needed(evidence, &rules);
    let rules: Vec<Rule> = rules.iter().map(|rule| narrowed(rule, &needed)).collect();
    let mut groups: Vec<Group> = (0..rules.len())
        .map(|place| group(evidence, &rules, place))
        .collect();
    // A group for stray failures matches those of the others too, and says the least.
    groups.sort_by_key(|it| (it.rule == needed.clone().into(), Reverse(it.rate.failed)));

    let doubt = |certainty: &Certainty| match certainty {
        Certainty::Proved => 0,
        Certainty::Confirmed => 1,
        Certainty::Intermittent => 2,
        Certainty::Suspected => 3,
    };
    let certainty = groups.iter().map(|group| group.certainty).max_by_key(doubt);
    let mut causes: Vec<usize> = evidence.causes.iter().map(|&(place, _)| place).collect();
    causes.sort_unstable();
    let example = way.example(runs);
    Account {
        symptom: way.symptom,
        combinations_failed: way.failed.len(),
        certainty: certainty.expect("an account has a group"),
        needed,
        irrelevant: irrelevant(evidence, &rules),
        trends: trends::trends(evidence),
        groups,
        example,
        twins: twins(runs, example),
        causes,
    }
}

fn group(evidence: &Evidence, rules: &[Rule], place: usize) -> Group {
    let (runs, rule) = (evidence.case.runs, &rules[place]);
    let failures = runs.matching(&evidence.way.failures, rule);
    let own = runs.matching_none(&failures, rules[..place].iter().chain(&rules[place + 1..]));
    let example = simplest(runs, &own).or_else(|| simplest(runs, &failures));
    Group {
        rule: rule.clone(),
        rate: evidence.rate(rule),
        certainty: certainty(evidence, rule),
        example: example.expect("a group has a failure"),
    }
}

fn certainty(evidence: &Evidence, rule: &Rule) -> Certainty {
    let Evidence { case, way, .. } = evidence;
    let runs = case.runs;
    let causes_that_are = |wanted: &[Certainty]| -> Vec<&Condition> {
        let causes = evidence.causes.iter().map(|&(_, cause)| cause);
        let causes = causes.filter(|cause| wanted.contains(&cause.certainty));
        causes.map(|cause| &cause.when).collect()
    };
    let failed = runs.matching(&way.failed, rule);
    let are_within = |causes: &[&Condition]| runs.outside(&failed, causes.to_vec()).is_empty();
    let Ok(parts) = rule.conditions(runs.levels(), &mut Allowance::new(MAX_PARTS)) else {
        return Certainty::Suspected;
    };
    let has_all_run = parts
        .iter()
        .all(|part| case.untried_within(part) == Some(0));
    let sure = causes_that_are(&[Certainty::Confirmed, Certainty::Proved]);
    // A summary says only that some of its combinations fail. An exact rule says that all do.
    let claims_no_more = || {
        let avoided = sure.iter().copied().chain(&case.findings.skipping);
        let has_passes = !runs.matching(&runs.passed, rule).is_empty();
        has_passes || !Region::new(&runs.model, parts.clone(), avoided).admits(&[])
    };
    if has_all_run && case.can_confirm() && !failed.meets(&runs.flaky) {
        Certainty::Proved
    } else if are_within(&sure) && claims_no_more() {
        Certainty::Confirmed
    } else if causes_that_are(&[Certainty::Intermittent]).contains(&rule.values()) {
        Certainty::Intermittent
    } else {
        Certainty::Suspected
    }
}

/// The values of each column that all the groups name, or else that all the causes do, where some
/// other value has passed.
fn needed(evidence: &Evidence, rules: &[Rule]) -> Condition {
    let runs = evidence.case.runs;
    let of_groups: Vec<&Condition> = rules.iter().map(Rule::values).collect();
    let of_causes: Vec<&Condition> = evidence.conditions().collect();
    let is_explained = evidence.is_explained();
    let term = |column: usize| {
        let shared = |conditions: &[&Condition]| {
            let mut values: BTreeSet<Value> = BTreeSet::new();
            for condition in conditions {
                values.extend(condition.values(column)?);
            }
            let is_shown = runs
                .values(&runs.passes, column)
                .iter()
                .any(|it| !values.contains(it));
            is_shown.then(|| (column, values.into_iter().collect()))
        };
        shared(&of_groups).or_else(|| shared(&of_causes).filter(|_| is_explained))
    };
    Condition::new((0..runs.levels().len()).filter_map(term))
}

/// `rule`, with what is `needed` even where tidying has dropped it. A comparison speaks for its own
/// columns: `start > end` gains nothing from `start >= 1`.
fn narrowed(rule: &Rule, needed: &Condition) -> Rule {
    let compared = rule.comparisons().iter().flat_map(Comparison::columns);
    let needed = compared.fold(needed.clone(), |rest, column| rest.without(column));
    rule.with_values(rule.values().and(&needed).expect("a failure meets both"))
}

/// The columns that no cause or group names, and with no value of which another symptom or a skip
/// hides this one.
fn irrelevant(evidence: &Evidence, rules: &[Rule]) -> Vec<usize> {
    let runs = evidence.case.runs;
    let conditions = evidence.conditions().chain(rules.iter().map(Rule::values));
    let mut is_named = named_columns(runs, conditions);
    for comparison in rules.iter().flat_map(Rule::comparisons) {
        comparison
            .columns()
            .iter()
            .for_each(|&it| is_named[it] = true);
    }
    let unseen = RowSet::union([&evidence.hidden, &runs.skipped]);
    let hidden = unseen.minus(&runs.matching_none(&unseen, rules));
    let parts = rules.iter().map(|rule| rule.values().clone()).collect();
    let (inside, anywhere) = (
        Region::new(&runs.model, parts, []),
        Region::outside(&runs.model, []),
    );
    // The exclusions may leave a column one value within the groups, and then it could not vary.
    let is_pinned = |column: usize| match runs.values(&evidence.way.failed, column)[..] {
        [only] => {
            let mut others = anywhere
                .choices(column)
                .into_iter()
                .filter(|&it| it != only);
            others.clone().any(|it| anywhere.admits(&[(column, it)]))
                && !others.any(|it| inside.admits(&[(column, it)]))
        }
        _ => false,
    };
    let is_irrelevant = |&column: &usize| {
        let has_failed = |value: Value| evidence.way.failed.meets(runs.holding((column, value)));
        !evidence.causes.is_empty()
            && !is_named[column]
            && !is_pinned(column)
            && runs.values(&hidden, column).into_iter().all(has_failed)
    };
    (0..is_named.len()).filter(is_irrelevant).collect()
}

fn twins(runs: &Runs, example: usize) -> Vec<Twin> {
    let (row, mut twins) = (Row::from(runs.row(example)), Vec::new());
    // If the example has passed as it is, a neighbour's pass says nothing.
    if runs.flaky.contains(runs.first(example)) {
        return twins;
    }
    for (column, parameter) in runs.model.parameters().iter().enumerate() {
        let twin = |value: Value| {
            let mut changed = row.clone();
            changed[column] = value;
            let first = runs.find(&changed).filter(|&it| runs.passed.contains(it))?;
            let run = runs.history(first).first_pass? as usize;
            Some(Twin { column, value, run })
        };
        let sides = departures(parameter, row[column]).into_iter();
        twins.extend(sides.filter_map(|side| side.into_iter().find_map(twin)));
    }
    twins
}
