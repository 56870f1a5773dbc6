//! What a diagnosis leaves open: missing outcomes, assumptions, and other explanations that fit.

use la_runtime::Interaction;
use la_runtime::diagnosis::{Candidate, Cause, Certainty, Fault, Outcome, Verdict};

use super::conditions::describe_interaction;
use super::facts::Fact;
use super::groups::tells_what_passes;
use super::note::{Level, Note};
use super::prose::{Prose, count, prose};
use super::status::Status;
use super::symptom::Symptom;
use super::wording::{self, rows_that, run_name};
use super::{Subject, SuiteReport};

/// The most other explanations, and the most faults in each. More would bury the best guess.
const LISTED_CANDIDATES: usize = 3;
const LISTED_FAULTS: usize = 3;
const LISTED_ROWS: usize = 8;

/// What qualifies the headline.
pub fn on_diagnosis(suite: &SuiteReport, status: Status) -> Vec<Note> {
    let mut notes: Vec<Note> = equivalents(suite).into_iter().collect();
    if status.is_lead() {
        notes.push(assumption(suite, status));
    }
    if matches!(status, Status::Ambiguous | Status::Incomplete) {
        notes.extend(on_outcomes(suite));
        let has_many_causes = tells_what_passes(suite) || suite.symptoms().any(Symptom::is_summary);
        notes.extend(candidates(suite).filter(|_| !has_many_causes));
    }
    if suite.verdict() == Verdict::Incomplete && status != Status::Incomplete {
        notes.extend(what_is_missing(suite).map(|it| Level::Incomplete.says(it)));
    }
    notes
}

/// The names of the rows that are no evidence, for each reason.
pub fn undecided_rows(suite: &SuiteReport) -> Vec<Fact> {
    let mut forbidden = suite.diagnosis.disallowed.clone();
    forbidden.retain(|&run| run < suite.rows.len());
    let outcomes = [Outcome::Unfinished, Outcome::NotRun].into_iter();
    let lists = outcomes.map(|outcome| (wording::outcome(outcome), rows_that(suite, outcome)));
    let fact = |(label, rows): (&'static str, Vec<usize>)| {
        let names: Vec<Prose> = rows.iter().map(|&row| run_name(suite, row)).collect();
        (!names.is_empty()).then(|| Fact::new(label, Prose::some_of(names, LISTED_ROWS, ", ")))
    };
    let lists = lists.chain([("forbidden", forbidden)]);
    lists.filter_map(fact).collect()
}

/// How often the runs outside every cause of a flaky test failed.
pub fn elsewhere(suite: &SuiteReport) -> Option<Fact> {
    let outside = suite.diagnosis.causes.first()?.outside;
    let strays = match outside.failed {
        0 => "",
        _ => ", with no pattern found",
    };
    let text = prose!("fails in {}{strays}", wording::rate(outside, ""));
    suite.is_flaky().then(|| Fact::new("elsewhere", text))
}

/// Why the verdict is `incomplete`, leaving out the flakiness that the causes account for.
pub fn what_is_missing(suite: &SuiteReport) -> Option<Prose> {
    let diagnosis = &suite.diagnosis;
    let varies = |cause: &Cause| {
        let is_among_strays = cause.certainty != Certainty::Suspected && cause.outside.failed > 0;
        cause.certainty == Certainty::Intermittent || is_among_strays
    };
    let is_explained = diagnosis.causes.iter().any(varies);
    let mut reasons: Vec<Prose> = Vec::new();
    for outcome in [Outcome::Unfinished, Outcome::Flaky, Outcome::NotRun] {
        let (number, noun) = match (rows_that(suite, outcome).len(), outcome) {
            (_, Outcome::Flaky) if is_explained => continue,
            (0, Outcome::Flaky) => (diagnosis.contradictions.len(), "combination"),
            (0, _) => (suite.runs_that(outcome).count(), "follow-up"),
            (rows, _) => (rows, "row"),
        };
        let runs = count(number, noun);
        match (number, outcome) {
            (0, _) => {}
            (1, Outcome::Flaky) => reasons.push(prose!("{runs} is flaky")),
            (_, Outcome::Flaky) => reasons.push(prose!("{runs} are flaky")),
            _ => reasons.push(prose!("{runs} {}", wording::ending(outcome))),
        }
    }
    if let excluded @ 1.. = diagnosis.disallowed.len() {
        reasons.push(prose!("the exclusions forbid {}", count(excluded, "row")));
    }
    let skipped = rows_that(suite, Outcome::Skipped).len();
    if skipped == suite.rows.len() && diagnosis.coverage.combinations_run == 0 {
        reasons.push(prose!("every row was skipped, so nothing was tested"));
    } else if !diagnosis.uncovered.is_empty() {
        let choices = diagnosis.uncovered.iter();
        let choices = choices.map(|each| describe_interaction(suite, each));
        let choices = Prose::some_of(choices.collect(), 2, "; ");
        reasons.push(prose!("some values were only in skipped rows: {choices}"));
    }
    if reasons.is_empty() && diagnosis.only_rows_pass {
        reasons.push(prose!(
            "no row failed, but every other combination that ran did"
        ));
    }
    if reasons.is_empty() && diagnosis.verdict == Verdict::Passed {
        reasons.push(if suite.stale.is_some() {
            prose!("no row failed, but the run is stale")
        } else {
            prose!("no row failed, but some runs were set aside or lost")
        });
    }
    (!reasons.is_empty()).then(|| Prose::list(reasons, "and"))
}

/// Why some outcomes are no evidence.
fn on_outcomes(suite: &SuiteReport) -> Vec<Note> {
    let has = |outcome: Outcome| !rows_that(suite, outcome).is_empty();
    let mut notes: Vec<Prose> = Vec::new();
    if has(Outcome::Unfinished) {
        notes.push(prose!(
            "a row that never finished is not counted as a failure, since an abort or a time-out \
             in another row may have ended it"
        ));
    }
    if let Some(pair) = suite.diagnosis.contradictions.first() {
        let (passed, failed) = (run_name(suite, pair.passed), run_name(suite, pair.failed));
        notes.push(prose!(
            "{passed} passed and {failed} failed with the same values"
        ));
    } else if has(Outcome::Flaky) {
        notes.push(prose!(
            "a flaky row both passed and failed, so it counts as neither"
        ));
    }
    if has(Outcome::NotRun) && suite.subject == Subject::Test {
        notes.push(prose!(
            "a filter, a lost shard or a stop at the first failure leaves rows out"
        ));
    }
    notes.into_iter().map(|it| Level::Note.says(it)).collect()
}

/// How many rows were skipped, and the reason that the first one gave.
pub fn on_skips(suite: &SuiteReport) -> Option<Note> {
    let rows = rows_that(suite, Outcome::Skipped);
    let skipped = match rows.len() {
        0 => return None,
        1 => prose!("1 row was skipped, and counts"),
        rows => prose!("{} were skipped, and count", count(rows, "row")),
    };
    let text = prose!("{skipped} neither as passing nor as failing");
    let mut runs = rows.into_iter();
    let reason = runs.find_map(|run| Some((run, suite.message(run)?.lines().next()?)));
    Some(Level::Note.says(match reason {
        Some((run, why)) => prose!(
            "{text}. {} said: {}",
            run_name(suite, run),
            Prose::code(why)
        ),
        None => text,
    }))
}

/// What the verdict `located` takes for granted.
fn assumption(suite: &SuiteReport, status: Status) -> Note {
    let doubt = match status {
        Status::WeakLead => ", and a lead with so few failures behind it is often wrong",
        _ => "",
    };
    Level::Note.says(prose!(
        "the rows with these values failed, and no others. Blaming them assumes one fault of at \
         most {}{doubt}",
        count(suite.strength, suite.vocabulary().value)
    ))
}

/// The choices of values that no run can tell from a fault.
fn equivalents(suite: &SuiteReport) -> Option<Note> {
    let faults = suite
        .diagnosis
        .faults
        .iter()
        .filter(|_| suite.intended.is_empty());
    let pairs: Vec<Prose> = faults
        .flat_map(|fault| {
            let itself = describe_interaction(suite, &fault.interaction);
            let others = equivalents_of(suite, fault).into_iter();
            others.map(move |other| prose!("{other} in place of {itself}"))
        })
        .collect();
    (!pairs.is_empty()).then(|| {
        Level::Note.says(prose!(
            "the exclusions tie some values together, so the cause may as well be {}",
            Prose::some_of(pairs, LISTED_FAULTS, "; ")
        ))
    })
}

/// Whether every combination with the values of `fault` meets `cause`.
fn is_behind(fault: &Fault, cause: &Cause) -> bool {
    cause.when.terms().iter().all(|(column, values)| {
        let value = fault.interaction.get(*column);
        value.is_some_and(|value| values.contains(&value))
    })
}

/// The equivalents of `fault` that are worth telling. That a feature comes with those that it
/// enables is no news.
fn equivalents_of(suite: &SuiteReport, fault: &Fault) -> Vec<Prose> {
    let is_news = |other: &&Interaction| {
        suite.subject != Subject::Features || !fault.interaction.is_part_of(other)
    };
    let others = fault.equivalent.iter().filter(is_news);
    others
        .map(|each| describe_interaction(suite, each))
        .collect()
}

/// The simplest explanations of the failures, other than the best guess.
fn candidates(suite: &SuiteReport) -> Option<Note> {
    let diagnosis = &suite.diagnosis;
    let repeats_a_cause = |fault: &Fault| {
        let cells = fault.interaction.cells();
        let is_within =
            |cause: &Cause| cause.when.terms().len() == cells.len() && is_behind(fault, cause);
        fault.equivalent.is_empty() && diagnosis.causes.iter().any(is_within)
    };
    // Explanations that are too long to give would all read the same.
    let others = diagnosis
        .candidates
        .iter()
        .filter(|it| it.faults.len() <= LISTED_FAULTS);
    let others: Vec<&Candidate> = others
        .filter(|it| !it.faults.iter().all(repeats_a_cause))
        .collect();
    let text = match (others.len(), diagnosis.causes.is_empty()) {
        (0, _) => return None,
        (1, true) => prose!("the simplest explanation of the runs so far is:"),
        (_, true) => prose!("the simplest explanations of the runs so far are:"),
        (1, false) => prose!("this would explain the runs so far as well:"),
        (_, false) => prose!("each of these would explain the runs so far as well:"),
    };
    let shown = others.iter().take(LISTED_CANDIDATES);
    let mut items: Vec<Prose> = shown.map(|each| explanation(suite, each)).collect();
    let more = others.len() - items.len();
    match (more, diagnosis.candidates_cut) {
        (0, false) => {}
        (0, true) => items.push(prose!("and perhaps others as simple")),
        (_, false) => items.push(prose!("and {more} more, which the JSON report lists")),
        (_, true) => items.push(prose!("and others, of which the JSON report lists {more}")),
    }
    Some(Level::Note.lists(text, items))
}

fn explanation(suite: &SuiteReport, candidate: &Candidate) -> Prose {
    let describe = |fault: &Fault| {
        let itself = describe_interaction(suite, &fault.interaction);
        match equivalents_of(suite, fault) {
            others if others.is_empty() => itself,
            others => prose!("{itself} (or as well {})", Prose::some_of(others, 2, "; ")),
        }
    };
    let faults = Prose::join(candidate.faults.iter().map(describe), "; ");
    match candidate.faults.len() {
        1 => faults,
        number => prose!("{number} faults: {faults}"),
    }
}
