//! What a report tells people to run or to write next.

use la_runtime::Condition;
use la_runtime::diagnosis::{Cause, Certainty, Outcome};

use super::conditions::describe_row;
use super::note::{Level, Note};
use super::prose::{Prose, prose};
use super::status::Status;
use super::{Subject, SuiteReport, examples, rules, wording};

/// Where the `include` rules take more than a few short lines, one stands for them all.
const INCLUDES_BYTES: usize = 200;
/// The most `exclude` rules that are given to paste.
const LISTED_RULES: usize = 5;

/// What would turn the suite's guesses or gaps into an answer: a command, where we know one.
pub fn how_to_settle(suite: &SuiteReport) -> Option<Prose> {
    let (diagnosis, status) = (&suite.diagnosis, Status::of_suite(suite));
    let is_open = match status {
        Status::Located | Status::WeakLead | Status::Ambiguous | Status::PartlyConfirmed => true,
        // Without follow-ups, nothing has looked for a combination that passes.
        Status::AlwaysFails => suite.follow_up_count == 0,
        Status::Incomplete => {
            let is_all_skipped = diagnosis.coverage.combinations_run == 0;
            !(diagnosis.coverage.exhaustive && (suite.is_flaky() || is_all_skipped))
        }
        _ => false,
    };
    if !is_open || suite.stale || suite.rows_only || diagnosis.only_rows_pass {
        return None;
    }
    let was_cut_short = status != Status::Incomplete && !diagnosis.coverage.exhaustive;
    let words = match suite.subject {
        Subject::Test => {
            // A follow-up that hangs decides nothing until the user says how long is too long.
            let has_hung = suite
                .runs_that(Outcome::Unfinished)
                .any(|run| run >= suite.rows.len());
            let limit = if has_hung { " --timeout SECONDS" } else { "" };
            return Some(Prose::command(&format!(
                "{}{limit}",
                suite.confirm_command.as_ref()?
            )));
        }
        Subject::Table if !suite.next_rows.is_empty() => {
            "run the rows that are listed below, and add their outcomes to the table"
        }
        Subject::Command if was_cut_short => {
            "repeat `cargo locate run` with `--resume`, and without `--max-runs`"
        }
        Subject::Features if was_cut_short => "repeat `cargo locate features` without `--max-runs`",
        _ => return None,
    };
    Some(Prose::message(words))
}

pub fn rerun(suite: &SuiteReport, index: usize) -> Option<Note> {
    let command = suite.run(index).command.as_deref()?;
    let text = match suite.subject {
        Subject::Features => prose!("to see it again:"),
        _ => prose!("to run {} again:", wording::run_name(suite, index)),
    };
    Some(Level::Help.says(text).with_lines([command]))
}

/// The rules that put a failure into the rows, for those of `causes` that only follow-ups show.
pub fn include(suite: &SuiteReport, causes: &[&Cause]) -> Option<Note> {
    // The values come from a run that failed, so the exclusions allow them.
    let values = |cause: &&Cause| {
        let row = &suite
            .run(*examples::of_cause(suite, cause).first()?)
            .run
            .row;
        let is_needed = |column: &usize| {
            cause.certainty == Certainty::Suspected || cause.when.values(*column).is_some()
        };
        let columns = (0..row.len()).filter(is_needed);
        Some(Condition::new(
            columns.map(|column| (column, vec![row[column]])),
        ))
    };
    let unseen = causes.iter().filter(|cause| !cause.is_in_a_row);
    let rules = unseen.filter_map(values);
    let mut rules: Vec<Vec<String>> = rules
        .filter_map(|each| rules::include(suite, &each))
        .collect();
    let (what, all) = match (causes.len(), rules.len()) {
        (_, 0) => return None,
        (1, _) => (prose!("this failure is"), "it"),
        (_, 1) => (prose!("one of these cases is"), "it"),
        (_, unseen) => (prose!("{unseen} of these cases are"), "them"),
    };
    let is_brief = rules.len() == 1 || rules.concat().concat().len() <= INCLUDES_BYTES;
    let some = if is_brief { all } else { "the first" };
    if !is_brief {
        rules.truncate(1);
    }
    let text = match suite.subject {
        Subject::Test => prose!(
            "{what} in no row, so {} misses {all}. To test {some} from now on, add this to the \
             attribute:",
            Prose::code("cargo test")
        ),
        Subject::Command if suite.is_pict => prose!(
            "{what} in no row. To test {some} from now on, add this sub-model below the \
             parameters. It asks for every combination of those that it names:"
        ),
        Subject::Command => {
            prose!("{what} in no row. To test {some} from now on, add this to the model file:")
        }
        Subject::Features | Subject::Table => return None,
    };
    Some(Level::Help.says(text).with_lines(to_paste(suite, &rules)))
}

/// The rules that would keep skipped combinations out of the rows.
fn exclude(suite: &SuiteReport) -> Option<Note> {
    let place = match suite.subject {
        Subject::Test => "the attribute",
        Subject::Command | Subject::Table => "the model file",
        Subject::Features => return None,
    };
    let conditions = &suite.diagnosis.skipped_when;
    // With nothing but skips, the rule would exclude everything.
    if conditions.is_empty() || suite.diagnosis.coverage.combinations_run == 0 {
        return None;
    }
    let mut rules = rules::excludes(suite, conditions);
    let mut text = prose!("to keep skipped combinations out of the rows, add this to {place}");
    if !suite.diagnosis.coverage.exhaustive {
        text = prose!("{text} (it fits the runs so far, so check it against the code)");
    }
    if rules.len() > LISTED_RULES {
        let flag = Prose::code("--format json");
        text = prose!("{text}; {flag} lists all {} rules", rules.len());
        rules.truncate(LISTED_RULES);
    }
    let note = Level::Help.says(prose!("{text}:"));
    Some(note.with_lines(to_paste(suite, &rules)))
}

/// The lines of `rules`, which the attribute wants apart by commas.
fn to_paste(suite: &SuiteReport, rules: &[Vec<String>]) -> Vec<String> {
    let mut lines: Vec<String> = rules.concat();
    if suite.subject == Subject::Test
        && let Some((_, earlier)) = lines.split_last_mut()
    {
        earlier.iter_mut().for_each(|line| line.push(','));
    }
    lines
}

/// The advice for a suite as a whole.
pub fn on_suite(suite: &SuiteReport) -> Vec<Note> {
    let (status, is_test) = (Status::of_suite(suite), suite.subject == Subject::Test);
    let mut notes: Vec<Note> = exclude(suite).into_iter().collect();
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
    if is_test && status == Status::Incomplete && suite.is_flaky() {
        notes.push(Level::Help.says(prose!(
            "when the same values pass and fail, look for timing, randomness, or state that \
             tests share"
        )));
    }
    notes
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
