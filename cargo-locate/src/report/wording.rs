//! Names, tallies and summaries, in the words that all formats for people share.

use std::collections::BTreeMap;

use la_runtime::diagnosis::{Certainty, Outcome, Rate};

use super::conditions::describe_row;
use super::note::{Level, Note};
use super::prose::{Prose, count, number, prose};
use super::status::Status;
use super::{KnownFailure, KnownStatus, Report, Subject, SuiteReport, text};

/// The most ordinary tests that are named. Their harness has listed them all already.
const LISTED_TESTS: usize = 10;

pub fn certainty(certainty: Certainty) -> &'static str {
    match certainty {
        Certainty::Confirmed => "confirmed",
        Certainty::Proved => "proved",
        Certainty::Intermittent => "intermittent",
        _ => "suspected",
    }
}

/// `31%`. Rounding never makes a rare outcome look like one that does not happen.
pub fn percent(rate: Rate) -> String {
    match 100.0 * rate.share() {
        _ if rate.failed == 0 => "none".to_owned(),
        percent if percent < 1.0 => "under 1%".to_owned(),
        percent if percent > 99.0 && rate.failed < rate.runs => "over 99%".to_owned(),
        percent => format!("{percent:.0}%"),
    }
}

/// `31% of the runs (93 of 300)`, where `which` follows "runs".
pub fn rate(rate: Rate, which: &str) -> Prose {
    let (failed, runs) = (number(rate.failed), number(rate.runs));
    prose!("{} of the runs{which} ({failed} of {runs})", percent(rate))
}

pub fn outcome(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Passed => "passed",
        Outcome::Failed => "failed",
        Outcome::Flaky => "flaky",
        Outcome::Unfinished => "unfinished",
        Outcome::Skipped => "skipped",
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
        Outcome::Skipped => "was skipped",
        _ => "did not run",
    }
}

/// A short name for a run. A test's is the start of its real one, so it serves as a filter.
pub fn run_name(suite: &SuiteReport, index: usize) -> Prose {
    if let Some(follow_up) = index.checked_sub(suite.rows.len())
        && suite.subject != Subject::Table
    {
        return prose!("follow-up {}", follow_up + 1);
    }
    let test = &suite.run(index).test;
    if suite.subject == Subject::Table {
        return Prose::message(&text::line(test, 40));
    }
    let name = test.rsplit("::").next();
    let numbered = name.and_then(|name| name.strip_prefix("row_"));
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
        Subject::Features if suite.name == crate::store::TOGETHER => {
            prose!("the packages together")
        }
        Subject::Features => {
            let package = suite.package.as_deref().unwrap_or(&suite.name);
            prose!("the features of {}", Prose::code(package))
        }
        _ if owners.is_empty() => name,
        _ => prose!("{name} in {}", Prose::code(&owners.join("::"))),
    }
}

/// The rows with this outcome, apart from those that failed as known.
pub fn rows_that(suite: &SuiteReport, outcome: Outcome) -> Vec<usize> {
    let has_outcome = |&row: &usize| suite.outcome(row) == outcome && suite.known_of(row).is_none();
    (0..suite.rows.len()).filter(has_outcome).collect()
}

/// All there is to say of a suite that passed, after its label.
pub fn on_pass(suite: &SuiteReport) -> Prose {
    let (name, rows) = (suite_name(suite), count(suite.rows.len(), "row"));
    if suite.has_run_beyond_rows() {
        prose!("{name} ({rows}; ran {})", coverage(suite))
    } else {
        prose!("{name} ({rows})")
    }
}

/// `all 972 combinations`, or `66 of 972 combinations, with every choice of 2 values`.
pub fn coverage(suite: &SuiteReport) -> Prose {
    let coverage = suite.diagnosis.coverage;
    let ran = count(coverage.combinations_run, "combination");
    let ran = match coverage.combinations {
        Some(total) if coverage.exhaustive && total > coverage.combinations_run as u128 => {
            return prose!("all {ran} that are not skipped");
        }
        _ if coverage.exhaustive => return prose!("all {ran}"),
        Some(total) => {
            let ran = number(coverage.combinations_run);
            prose!("{ran} of {} combinations", number(total))
        }
        None => ran,
    };
    match coverage.strength {
        0 => ran,
        1 => prose!("{ran}, with every value"),
        strength => prose!(
            "{ran}, with every choice of {}",
            count(strength, suite.vocabulary().value)
        ),
    }
}

/// `fails in 112 of its 972 combinations`, to follow the name of what fails.
pub fn extent(suite: &SuiteReport) -> Prose {
    let coverage = suite.diagnosis.coverage;
    let all = count(coverage.combinations_run, "combination");
    let failed = number(coverage.combinations_failed);
    let is_all = coverage.combinations_failed == coverage.combinations_run;
    match (coverage.exhaustive && !suite.is_flaky(), is_all) {
        (true, true) => prose!("fails in all its {all}"),
        (true, false) => prose!("fails in {failed} of its {all}"),
        (false, true) => prose!("failed in all {all} that ran"),
        (false, false) => prose!("failed in {failed} of the {all} that ran"),
    }
}

/// What fails, as the subject of a sentence.
pub fn what_fails(suite: &SuiteReport) -> Prose {
    match suite.vocabulary().what_fails {
        Some(words) => prose!("{words}"),
        None => Prose::code(&suite.name),
    }
}

/// `4 of 17 rows failed`.
pub fn tally(suite: &SuiteReport) -> Prose {
    let rows = count(suite.rows.len(), "row");
    let [passed, failed, flaky] =
        [Outcome::Passed, Outcome::Failed, Outcome::Flaky].map(|each| rows_that(suite, each).len());
    let share = |some: usize| prose!("{} of {rows}", number(some));
    match (failed, flaky) {
        (0, 0) if suite.diagnosis.coverage.combinations_failed > 0 => {
            prose!("none of its {rows} failed")
        }
        (0, _) if passed == suite.rows.len() => prose!("{rows} passed"),
        (0, 0) => prose!("{} passed", share(passed)),
        (_, 0) => prose!("{} failed", share(failed)),
        // Each line of a table is one run, whatever other lines with the same values did.
        _ if suite.subject == Subject::Table => {
            let is_failure = |outcome| matches!(outcome, Outcome::Failed | Outcome::Flaky);
            let lines = suite.rows.iter().filter(|row| is_failure(row.run.outcome));
            prose!("{} of {rows} failed", lines.count())
        }
        _ => prose!("{} failed at least once", share(failed + flaky)),
    }
}

/// A known failure in one line, with what to do if its rule no longer holds.
pub fn on_known(suite: &SuiteReport, known: &KnownFailure) -> Note {
    let rule = match known.rule.as_str() {
        "" => prose!("the rule"),
        rule => Prose::command(rule),
    };
    let start = prose!("{}: {rule}", Prose::message(&known.reason));
    let ran = count(known.failed + known.passed, "combination");
    let (failed, passed) = (number(known.failed), number(known.passed));
    let home = Prose::message(suite.vocabulary().rules_home);
    match known.status {
        KnownStatus::Fails if known.sometimes => {
            Level::Known.says(prose!("{start} still fails, in {failed} of {ran} that ran"))
        }
        KnownStatus::Fails => Level::Known.says(prose!("{start} still fails, in {ran}")),
        KnownStatus::Unchecked => Level::Known.says(prose!(
            "{start} has not failed in this run, which tried too little of it to call it fixed"
        )),
        KnownStatus::Fixed => Level::Error.says(prose!(
            "{start} is fixed, as it passed in {ran}. Remove its rule from {home}"
        )),
        KnownStatus::Narrower => Level::Error.lists(
            prose!(
                "{start} passed in {passed} of {ran}. Narrow its rule in {home}, or mark it {}",
                Prose::code("sometimes")
            ),
            (known.passing.iter())
                .map(|row| prose!("it passes with {}", describe_row(suite, row)))
                .collect(),
        ),
    }
}

/// The ordinary tests that failed.
pub fn on_failed_tests(report: &Report) -> Vec<Note> {
    let tests = report.failed_tests.iter().take(LISTED_TESTS);
    let mut notes: Vec<Note> = tests
        .map(|test| Level::Error.says(Prose::message(&test.summary())))
        .collect();
    if let more @ 1.. = report.failed_tests.len() - notes.len() {
        notes.push(Level::Error.says(prose!("{} failed", count(more, "more test"))));
    }
    notes
}

/// All else that belongs to no suite, the gravest first.
pub fn on_report(report: &Report) -> Vec<Note> {
    let kinds = [
        (Level::Error, &report.other_failures),
        (Level::Incomplete, &report.gaps),
        (Level::Warning, &report.warnings),
        (Level::Note, &report.notes),
    ];
    let kinds = kinds.into_iter();
    kinds
        .flat_map(|(level, messages)| messages.iter().map(move |each| level.relays(each)))
        .collect()
}

/// `3 suites: 1 with a proved fault, 2 passed`.
pub fn summary(report: &Report) -> Prose {
    let mut statuses: BTreeMap<Status, usize> = BTreeMap::new();
    for suite in &report.suites {
        *statuses.entry(Status::of(suite)).or_default() += 1;
    }
    let tallies = statuses.into_iter();
    let tallies = tallies.map(|(status, suites)| prose!("{suites} {}", status.after_count()));
    let seen = count(report.suites.len(), "suite");
    let mut parts = vec![match report.suites.len() {
        0 => prose!("{seen} seen"),
        _ => prose!("{seen} seen: {}", Prose::join(tallies, ", ")),
    }];
    if let failures @ 1.. = report.failed_tests.len() + report.other_failures.len() {
        parts.push(count(failures, "other failure"));
    }
    let known = report.suites.iter().flat_map(|suite| &suite.known);
    if let known @ 1.. = known.filter(|it| it.status == KnownStatus::Fails).count() {
        parts.push(count(known, "known failure"));
    }
    if !report.gaps.is_empty() {
        parts.push(prose!("some outcomes are missing"));
    }
    Prose::join(parts, "; ")
}
