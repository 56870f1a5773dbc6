//! The words for each verdict, which all formats share. None may claim more than it proves.

use std::collections::BTreeSet;

use la_runtime::Interaction;
use la_runtime::diagnosis::{Candidate, Fault, Outcome, Verdict};

use super::note::{Level, Remark};
use super::pattern::{Pattern, describe_interaction, describe_row};
use super::prose::{Prose, count, prose};
use super::{Report, Subject, SuiteReport, text};

const LISTED_CANDIDATES: usize = 5;
const LISTED_EQUIVALENTS: usize = 5;
const LISTED_NAMES: usize = 6;

/// The size of the faults that the array is for: `2 values`.
fn strength(suite: &SuiteReport) -> Prose {
    match suite.subject {
        Subject::Features => count(suite.strength, "feature"),
        _ => count(suite.strength, "value"),
    }
}

pub fn label(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Passed => "passed",
        Verdict::Located => "fault located",
        Verdict::Confirmed => "fault confirmed",
        Verdict::Ambiguous => "ambiguous",
        Verdict::AlwaysFails => "always fails",
        _ => "incomplete",
    }
}

pub fn outcome(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Passed => "passed",
        Outcome::Failed => "failed",
        Outcome::Flaky => "flaky",
        Outcome::Unfinished => "unfinished",
        _ => "not run",
    }
}

/// What a run did, to follow its name.
pub fn ending(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Passed => "passed",
        Outcome::Failed => "failed",
        Outcome::Flaky => "both passed and failed",
        Outcome::Unfinished => "never finished",
        _ => "did not run",
    }
}

/// A short name for a run. A test's is the start of its real one, so it serves as a filter.
pub fn run_name(suite: &SuiteReport, index: usize) -> Prose {
    let test = &suite.run(index).test;
    if suite.subject == Subject::Table {
        return Prose::message(&text::line(test, 40));
    }
    if let Some(follow_up) = index.checked_sub(suite.rows.len()) {
        return prose!("follow-up {}", follow_up + 1);
    }
    let numbered = test
        .rsplit("::")
        .next()
        .and_then(|name| name.strip_prefix("row_"));
    match numbered.and_then(|rest| rest.split('_').next()) {
        Some(number) if number.parse::<u32>().is_ok() => prose!("row_{number}"),
        _ => prose!("row {}", index + 1),
    }
}

/// The suite's name, with what tells it from others of that name.
pub fn suite_name(suite: &SuiteReport) -> Prose {
    let name = Prose::code(&suite.name);
    let package = suite
        .package
        .as_deref()
        .filter(|package| *package != suite.name);
    let target = suite.target.as_deref();
    let target =
        target.filter(|target| Some(*target) != package.map(|p| p.replace('-', "_")).as_deref());
    let owners: Vec<&str> = package.into_iter().chain(target).collect();
    match suite.subject {
        Subject::Features => {
            let package = suite.package.as_deref().unwrap_or(&suite.name);
            prose!("the features of {}", Prose::code(package))
        }
        _ if owners.is_empty() => name,
        _ => prose!("{name} in {}", Prose::code(&owners.join("::"))),
    }
}

fn rows_that(suite: &SuiteReport, outcome: Outcome) -> usize {
    let outcomes = suite.diagnosis.outcomes.iter();
    outcomes.filter(|each| **each == outcome).count()
}

/// All there is to say of a suite that passed, after its label.
pub fn on_pass(suite: &SuiteReport) -> Prose {
    prose!("{} ({})", suite_name(suite), count(suite.rows.len(), "row"))
}

/// The suite's name, its place and its tally.
pub fn byline(suite: &SuiteReport) -> Prose {
    let place = suite.place().map(|place| Prose::code(&place));
    let facts = [Some(suite_name(suite)), place, Some(tally(suite))];
    Prose::join(facts.into_iter().flatten(), " · ")
}

/// `4 of 17 rows failed`.
pub fn tally(suite: &SuiteReport) -> Prose {
    let rows = count(suite.rows.len(), "row");
    let tally = match (
        rows_that(suite, Outcome::Failed),
        rows_that(suite, Outcome::Passed),
    ) {
        (0, passed) if passed == suite.rows.len() => prose!("{rows} passed"),
        (0, passed) => prose!("{passed} of {rows} passed"),
        (failed, _) => prose!("{failed} of {rows} failed"),
    };
    match suite.follow_up_count {
        0 => tally,
        follow_ups => prose!("{tally}, {} ran", count(follow_ups, "follow-up")),
    }
}

/// The headline of a verdict that names no fault.
pub fn headline(suite: &SuiteReport) -> Prose {
    match suite.verdict() {
        Verdict::Ambiguous => {
            let values = strength(suite);
            prose!("the failures do not single out one fault of at most {values}")
        }
        Verdict::AlwaysFails if suite.subject == Subject::Features => {
            prose!("every row failed, so the cause is probably not in the features")
        }
        Verdict::AlwaysFails => {
            prose!("every row failed, so the cause is probably not in the parameters")
        }
        _ => what_is_missing(suite),
    }
}

fn what_is_missing(suite: &SuiteReport) -> Prose {
    let mut reasons: Vec<Prose> = Vec::new();
    for outcome in [Outcome::Unfinished, Outcome::Flaky, Outcome::NotRun] {
        let (number, noun) = match rows_that(suite, outcome) {
            0 => (suite.runs_that(outcome).count(), "follow-up"),
            rows => (rows, "row"),
        };
        let runs = count(number, noun);
        match (number, outcome) {
            (0, _) => {}
            (1, Outcome::Flaky) => reasons.push(prose!("{runs} is flaky")),
            (_, Outcome::Flaky) => reasons.push(prose!("{runs} are flaky")),
            _ => reasons.push(prose!("{runs} {}", ending(outcome))),
        }
    }
    if let excluded @ 1.. = suite.diagnosis.disallowed.len() {
        reasons.push(prose!("the exclusions forbid {}", count(excluded, "row")));
    }
    match &reasons[..] {
        [] if suite.diagnosis.verdict == Verdict::Passed => {
            prose!("every row passed, but the run is stale")
        }
        [] => prose!("the outcomes are not enough for a verdict"),
        _ => Prose::list(reasons, "and"),
    }
}

/// What is assumed of a fault, or the evidence for it: `failing` runs hold it, and each of the
/// `passing` ones holds all of it but one value.
pub fn on_fault(
    suite: &SuiteReport,
    pattern: &Pattern,
    failing: usize,
    passing: &BTreeSet<usize>,
) -> Vec<Remark> {
    let mut notes: Vec<Prose> = Vec::new();
    notes.extend(equivalents(suite, pattern));
    if suite.verdict() == Verdict::Confirmed {
        notes.push(sufficiency(suite, pattern, failing));
        notes.extend(necessity(suite, pattern, passing));
    } else {
        notes.push(prose!(
            "the rows that failed are exactly those that hold it. This assumes one fault of at \
             most {}: a larger fault, or several, can fail the same rows",
            strength(suite)
        ));
    }
    notes
        .into_iter()
        .map(|note| Level::Note.says(note))
        .collect()
}

fn equivalents(suite: &SuiteReport, pattern: &Pattern) -> Option<Prose> {
    let faults = pattern.faults.iter();
    let others: Vec<Prose> = faults.flat_map(|fault| rivals(suite, fault)).collect();
    (!others.is_empty()).then(|| {
        prose!(
            "the cause may as well be an equivalent, which no allowed combination tells apart \
             from it: {}",
            some_of(others, LISTED_EQUIVALENTS, "; ")
        )
    })
}

/// The equivalents of `fault` that are worth telling. That a feature comes with those that it
/// enables is no news.
fn rivals(suite: &SuiteReport, fault: &Fault) -> Vec<Prose> {
    let is_news = |other: &&Interaction| {
        suite.subject != Subject::Features || !fault.interaction.is_part_of(other)
    };
    let others = fault.equivalent.iter().filter(is_news);
    others
        .map(|each| describe_interaction(suite, each))
        .collect()
}

fn sufficiency(suite: &SuiteReport, pattern: &Pattern, failing: usize) -> Prose {
    let failed = match failing {
        1 => prose!("the one run that holds it failed"),
        2 => prose!("both runs that hold it failed"),
        _ => prose!("all {failing} runs that hold it failed"),
    };
    let is_proved = |fault: &&Fault| fault.evidence.as_ref().is_some_and(|e| e.exhaustive);
    if pattern.faults.iter().all(is_proved) {
        prose!("{failed}. That is proof: every allowed combination that holds it was run")
    } else {
        let varied = match suite.subject {
            Subject::Features => "each other feature was on and off, where it can be",
            _ => "each other parameter took each value that it can",
        };
        prose!(
            "{failed}, while {varied}. That is strong evidence, not proof: other combinations \
             hold it too"
        )
    }
}

fn necessity(suite: &SuiteReport, pattern: &Pattern, passing: &BTreeSet<usize>) -> Option<Prose> {
    let size = pattern.columns().count();
    let is_shown = |fault: &&Fault| {
        let evidence = fault.evidence.as_ref();
        evidence.is_some_and(|evidence| evidence.necessary.len() == size)
    };
    // Of a single value this says only that some run passed.
    (size > 1 && pattern.faults.iter().all(is_shown)).then(|| {
        let runs = passing.iter().map(|&run| run_name(suite, run)).collect();
        let needed = match suite.subject {
            Subject::Features => "each of its features matters: with any one switched",
            _ => "each of its values is needed: with any one left out",
        };
        let runs = some_of(runs, LISTED_NAMES, ", ");
        prose!("{needed}, the rest was in a passing run ({runs})")
    })
}

/// What is known where no fault is named.
pub fn on_verdict(suite: &SuiteReport) -> Vec<Remark> {
    let mut remarks: Vec<Remark> = Vec::new();
    let has = |outcome: Outcome| rows_that(suite, outcome) > 0;
    if has(Outcome::Unfinished) {
        remarks.push(Level::Note.says(prose!(
            "a row that never finished is no evidence: an abort or a time-out in another row may \
             have ended it"
        )));
    }
    if let Some(pair) = suite.diagnosis.contradictions.first() {
        let (passed, failed) = (run_name(suite, pair.passed), run_name(suite, pair.failed));
        remarks.push(Level::Note.says(prose!(
            "{passed} passed and {failed} failed with the same values, so neither is evidence"
        )));
    } else if has(Outcome::Flaky) {
        let note = prose!("a flaky row both passed and failed, so it is no evidence");
        remarks.push(Level::Note.says(note));
    }
    if has(Outcome::NotRun) && suite.subject == Subject::Test {
        remarks.push(Level::Note.says(prose!(
            "a filter, a lost shard or a stop at the first failure leaves rows out; {} does not stop",
            Prose::code("cargo locate test")
        )));
    }
    remarks.extend(explanations(suite));
    remarks
}

fn explanations(suite: &SuiteReport) -> Option<Remark> {
    let candidates = &suite.diagnosis.candidates;
    let text = match &candidates[..] {
        [] => return None,
        [only] if only.faults.iter().any(|fault| fault.evidence.is_some()) => prose!(
            "the rows give all the evidence for one explanation, but no follow-up has checked \
             that they repeat:"
        ),
        [_] => prose!("the simplest explanation that fits, which is not established:"),
        _ => prose!("the simplest explanations that fit, none of them established:"),
    };
    let shown = candidates.iter().take(LISTED_CANDIDATES);
    let mut items: Vec<Prose> = shown.map(|each| explanation(suite, each)).collect();
    let flag = Prose::code("--format json");
    match (
        candidates.len() - items.len(),
        suite.diagnosis.candidates_cut,
    ) {
        (0, false) => {}
        (0, true) => items.push(prose!("and perhaps others as simple")),
        (more, false) => items.push(prose!("and {more} more, which {flag} lists")),
        (more, true) => items.push(prose!("and others, of which {flag} lists {more}")),
    }
    Some(Level::Note.lists(text, items))
}

fn explanation(suite: &SuiteReport, candidate: &Candidate) -> Prose {
    let describe = |pattern: &Pattern| {
        let others = rivals(suite, pattern.faults[0]);
        let itself = pattern.describe(suite);
        if others.is_empty() {
            return itself;
        }
        prose!("{itself} (or its equivalent {})", some_of(others, 2, "; "))
    };
    let patterns = Pattern::merge(suite, &candidate.faults);
    let faults = some_of(patterns.iter().map(describe).collect(), LISTED_NAMES, "; ");
    match candidate.faults.len() {
        1 => faults,
        number => prose!("{number} faults together: {faults}"),
    }
}

fn some_of(mut items: Vec<Prose>, most: usize, separator: &str) -> Prose {
    if items.len() > most {
        let more = items.len() - most;
        items.truncate(most);
        items.push(prose!("and {more} more"));
    }
    Prose::join(items, separator)
}

pub fn rerun(suite: &SuiteReport, index: usize) -> Option<Remark> {
    let command = suite.run(index).command.as_deref()?;
    let text = prose!("run {} again:", run_name(suite, index));
    Some(Remark::command(text, command))
}

/// How to see a fault, given the run that shows it best.
pub fn reproduce(suite: &SuiteReport, witness: usize) -> Option<Remark> {
    let mut remark = rerun(suite, witness)?;
    if suite.subject == Subject::Features && suite.verdict() == Verdict::Confirmed {
        remark.text = prose!("the shortest command that shows it:");
    }
    Some(remark)
}

/// What holds for a suite as a whole, and what to do next.
pub fn on_suite(suite: &SuiteReport) -> Vec<Remark> {
    let verdict = suite.verdict();
    let mut remarks: Vec<Remark> = Vec::new();
    if verdict == Verdict::Confirmed {
        let values = strength(suite);
        remarks.push(Level::Note.says(prose!(
            "every failing run holds a named fault, and each choice of {values} was in a passing \
             run or cannot run without one. A larger fault that was in no run stays unseen"
        )));
    }
    if !suite.next_rows.is_empty() {
        let rows = suite.next_rows.iter().map(|row| describe_row(suite, row));
        let text = prose!("the most useful rows to run next:");
        remarks.push(Level::Help.lists(text, rows.collect()));
    }
    remarks.extend(suite.notes.iter().map(|each| Level::Note.relays(each)));
    remarks.extend(next_step(suite));
    if suite.stale {
        remarks.push(Level::Warning.says(prose!(
            "sources have changed since this run, so it is stale; run the tests again"
        )));
    }
    remarks.extend(
        suite
            .warnings
            .iter()
            .map(|each| Level::Warning.relays(each)),
    );
    remarks
}

/// What to run next, or why more follow-ups would not help.
fn next_step(suite: &SuiteReport) -> Option<Remark> {
    let step = match suite.verdict() {
        _ if suite.diagnosis.only_rows_pass => return Some(on_only_rows_passing(suite)),
        Verdict::Located => "confirm it with a few more runs:",
        Verdict::Ambiguous => "find the faults with a few more runs:",
        Verdict::Incomplete if !suite.diagnosis.contradictions.is_empty() => {
            let advice = prose!(
                "a follow-up runs alone, so look for state that tests share, their order, or a \
                 changed environment; then run the tests again"
            );
            return (suite.subject == Subject::Test).then(|| Level::Help.says(advice));
        }
        Verdict::Incomplete if !suite.stale => "run what is missing, and confirm any fault:",
        _ => return None,
    };
    let command = suite.confirm_command.as_ref()?;
    Some(Remark::command(prose!("{step}"), command))
}

fn on_only_rows_passing(suite: &SuiteReport) -> Remark {
    let fact = "no combination outside the rows has passed";
    Level::Warning.says(match suite.subject {
        Subject::Test => prose!(
            "{fact}, as happens when a test compares with snapshots, so follow-ups prove nothing \
             and the verdict is that of the rows alone; use {}",
            Prose::code("--no-confirm")
        ),
        _ => prose!("{fact}, so the verdict is that of the rows alone"),
    })
}

/// What belongs to no suite.
pub fn on_report(report: &Report) -> Vec<Remark> {
    let failed_tests = report.failed_tests.iter().map(|test| test.summary());
    let kinds = [
        (Level::Error, &failed_tests.collect()),
        (Level::Error, &report.other_failures),
        (Level::Incomplete, &report.gaps),
        (Level::Note, &report.notes),
        (Level::Warning, &report.warnings),
    ];
    let kinds = kinds.into_iter();
    kinds
        .flat_map(|(level, messages)| messages.iter().map(move |each| level.relays(each)))
        .collect()
}

/// `3 suites seen: 1 located, 2 passed`.
pub fn summary(report: &Report) -> Prose {
    let verdicts = [
        (Verdict::Confirmed, "confirmed"),
        (Verdict::Located, "located"),
        (Verdict::Ambiguous, "ambiguous"),
        (Verdict::AlwaysFails, "always failing"),
        (Verdict::Incomplete, "incomplete"),
        (Verdict::Passed, "passed"),
    ];
    let tallies = verdicts.into_iter().filter_map(|(verdict, word)| {
        let suites = report.suites.iter();
        let number = suites.filter(|suite| suite.verdict() == verdict).count();
        (number > 0).then(|| prose!("{number} {word}"))
    });
    let mut parts = vec![match report.suites.len() {
        0 => prose!("0 suites seen"),
        suites => prose!(
            "{} seen: {}",
            count(suites, "suite"),
            Prose::join(tallies, ", ")
        ),
    }];
    if !report.other_failures.is_empty() {
        parts.push(count(report.other_failures.len(), "other failure"));
    }
    if !report.gaps.is_empty() {
        parts.push(prose!("some outcomes are missing"));
    }
    Prose::join(parts, "; ")
}
