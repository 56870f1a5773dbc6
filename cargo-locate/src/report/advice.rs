//! What a report tells people to run or to write next.

use la_runtime::Condition;
use la_runtime::diagnosis::{Certainty, Group, Outcome};

use super::conditions::describe_row;
use super::note::{Level, Note};
use super::prose::{Prose, prose};
use super::rules::{self, Lines};
use super::status::Status;
use super::symptom::Symptom;
use super::{Subject, SuiteReport};

/// Where the `include` rules take more than a few short lines, one stands for them all.
const INCLUDES_BYTES: usize = 200;
/// The most rules of one kind that are given to paste.
const LISTED_RULES: usize = 8;

/// What would turn the suite's guesses or gaps into an answer: a command, where we know one.
pub fn how_to_settle(suite: &SuiteReport, status: Status) -> Option<Prose> {
    let diagnosis = &suite.diagnosis;
    let is_open = match status {
        // A test's warning says where its follow-ups stopped, and how to go on.
        Status::Outlined => suite.subject != Subject::Test,
        Status::Located | Status::WeakLead | Status::Ambiguous | Status::PartlyConfirmed => true,
        // Without follow-ups, nothing has looked for a combination that passes.
        Status::AlwaysFails => suite.follow_up_count == 0,
        Status::Incomplete => {
            let is_all_skipped = diagnosis.coverage.combinations_run == 0;
            !(diagnosis.coverage.exhaustive && (suite.is_flaky() || is_all_skipped))
        }
        _ => false,
    };
    if !is_open || suite.stale.is_some() || suite.rows_only || diagnosis.only_rows_pass {
        return None;
    }
    let Some(words) = suite.vocabulary().how_to_settle else {
        // A follow-up that hangs decides nothing until the user says how long is too long.
        let mut unfinished = suite.runs_that(Outcome::Unfinished);
        let has_hung = unfinished.any(|run| run >= suite.rows.len());
        let limit = if has_hung { " --timeout SECONDS" } else { "" };
        let command = suite.confirm_command.as_ref()?;
        return Some(Prose::command(&format!("{command}{limit}")));
    };
    let has_more_to_run = match suite.subject {
        Subject::Table => !suite.next_rows.is_empty(),
        _ => status != Status::Incomplete && !diagnosis.coverage.exhaustive,
    };
    has_more_to_run.then(|| Prose::message(words))
}

pub fn on_suite(suite: &SuiteReport, status: Status) -> Vec<Note> {
    let mut notes: Vec<Note> = Vec::new();
    for failure in &suite.intended {
        let mut text = Prose::message(&failure.advice);
        if status != Status::Intended {
            text = prose!("{}; {text}", Prose::message(&failure.headline));
        }
        notes.push(Level::Help.says(text).with_lines(failure.rule.lines()));
    }
    notes.extend(include(suite));
    notes.extend(until_fixed(suite));
    notes.extend(exclude_skips(suite));
    if !suite.next_rows.is_empty() {
        let rows = suite.next_rows.iter().map(|row| describe_row(suite, row));
        let text = prose!("the most useful rows to run next:");
        notes.push(Level::Help.lists(text, rows.collect()));
    }
    if suite.diagnosis.only_rows_pass {
        notes.push(on_snapshots(suite));
    } else if suite.rows_only && suite.diagnosis.outcomes.contains(&Outcome::Failed) {
        notes.push(Level::Note.says(prose!(
            "the test has {}, so no other combination can run to check this",
            Prose::code("rows_only")
        )));
    }
    if suite.subject == Subject::Test && status == Status::Incomplete && suite.is_flaky() {
        notes.push(Level::Help.says(prose!(
            "when the same values pass and fail, look for timing, randomness, or state that \
             tests share"
        )));
    }
    notes
}

/// `purpose`, where to write `rules`, and the first few of them.
fn to_paste(suite: &SuiteReport, purpose: Prose, mut rules: Vec<Lines>) -> Option<Note> {
    let home = Prose::message(suite.vocabulary().rules_home);
    let mut text = prose!("{purpose}, add this to {home}");
    if rules.len() > LISTED_RULES {
        text = prose!("{text} (the JSON report has all {} rules)", rules.len());
        rules.truncate(LISTED_RULES);
    }
    let note = Level::Help.says(prose!("{text}:"));
    (!rules.is_empty()).then(|| note.with_lines(rules::joined(suite, &rules)))
}

fn until_fixed(suite: &SuiteReport) -> Option<Note> {
    let purpose = prose!("to keep CI green until it is fixed");
    to_paste(suite, purpose, rules::until_fixed(suite))
}

/// The rules that put a failure into the rows, for the groups that only follow-ups show.
fn include(suite: &SuiteReport) -> Option<Note> {
    if !matches!(suite.subject, Subject::Test | Subject::Command) {
        return None;
    }
    let mut rules: Vec<Lines> = Vec::new();
    for symptom in suite.symptoms() {
        let mut groups = symptom.groups_in_no_row();
        // The groups of a summary or a guess may well be one bug, for which one row is enough.
        if symptom.is_summary() || symptom.account.certainty == Certainty::Suspected {
            let is_unseen = groups.len() == symptom.groups().len();
            groups.truncate(if is_unseen { 1 } else { 0 });
        }
        let groups = groups.into_iter();
        rules.extend(groups.filter_map(|it| rules::include(suite, &enough_to_fail(symptom, it))));
    }
    if rules.concat().concat().len() > INCLUDES_BYTES {
        rules.truncate(1);
    }
    let has_failed_row = suite.diagnosis.outcomes.contains(&Outcome::Failed);
    let mut purpose = if has_failed_row {
        prose!("part of this is in no row. To test it on every run")
    } else {
        prose!("this failure is in no row. To test it on every run")
    };
    if suite.is_pict {
        purpose = prose!("{purpose}, with every combination of some parameters");
    }
    to_paste(suite, purpose, rules)
}

/// The values that make the example of `group` fail. They have run, so the exclusions allow them.
fn enough_to_fail(symptom: Symptom, group: &Group) -> Condition {
    let row = &symptom.suite.run(group.example).run.row;
    let is_compared = |column: &usize| {
        let mut comparisons = group.rule.comparisons().iter();
        comparisons.any(|comparison| comparison.columns().contains(column))
    };
    let matters = |column: &usize| match group.certainty {
        Certainty::Suspected => true,
        _ if symptom.is_summary() => !symptom.account.irrelevant.contains(column),
        _ => group.rule.values().values(*column).is_some() || is_compared(column),
    };
    let columns = (0..row.len()).filter(matters);
    Condition::new(columns.map(|column| (column, vec![row[column]])))
}

/// The rules that would keep skipped combinations out of the rows.
fn exclude_skips(suite: &SuiteReport) -> Option<Note> {
    let diagnosis = &suite.diagnosis;
    // With nothing but skips, the rule would exclude everything.
    if suite.subject == Subject::Features || diagnosis.coverage.combinations_run == 0 {
        return None;
    }
    let mut purpose = prose!("to keep skipped combinations out of the rows");
    if !diagnosis.coverage.exhaustive {
        purpose = prose!("{purpose} (this fits the runs so far, so check it against the code)");
    }
    let rules = rules::excludes(suite, &diagnosis.skipped_when);
    to_paste(suite, purpose, rules)
}

fn on_snapshots(suite: &SuiteReport) -> Note {
    let fact = "every combination that is not a row has failed";
    Level::Warning.says(match suite.subject {
        Subject::Test => prose!(
            "{fact}, so only the rows count here. This happens when a test compares with a stored \
             snapshot for each row. If this one does, add {} to its attribute",
            Prose::code("rows_only")
        ),
        _ => prose!("{fact}, so only the rows count here"),
    })
}
