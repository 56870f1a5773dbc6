//! The report on a `#[locating_tests]` suite.

use la_runtime::diagnosis::Run;

use super::log::diagnose;
use crate::report::SuiteReport;
use crate::store::log::{Kind, Mismatch, RunLog};
use crate::store::{RecordedSuite, Recording, Subject, past_tense, rerun};
use crate::suites::described;
use crate::suspects::Leads;
use crate::terminal::shell;

pub fn report(mut suite: RecordedSuite) -> SuiteReport {
    let target = suite.target().to_owned();
    let recording = &suite.recording;
    let (description, log) = (&recording.description, &recording.log);
    let name = description.name();
    let investigation = suite.investigation.take();
    let mut investigation = investigation.unwrap_or_else(|| recording.investigation(1));
    let mismatch = recording.mismatch();
    if mismatch.is_some() {
        investigation.forget_follow_ups();
    }
    let label = |index: usize, run: &Run| {
        let test = match description.rows.get(index) {
            Some(row) => description.test_name(row),
            None => format!(
                "{name}::follow_up_{:02}",
                index - description.rows.len() + 1
            ),
        };
        let cargo = ["cargo", "test"]
            .into_iter()
            .chain(suite.target_flags.iter().map(String::as_str))
            .chain(suite.build_flags.iter().map(String::as_str))
            .chain(["--"]);
        let harness = rerun::harness_arguments(description, &run.row);
        let command = shell::line(cargo.chain(harness.iter().map(String::as_str)));
        (test, Some(command))
    };

    let mut report = diagnose(Subject::Test, name, log, &investigation, label);
    report.rows_only = description.rows_only;
    report.warnings.extend_from_slice(&recording.warnings);
    report.doubt(recording.doubts.iter().cloned());
    report.doubt(recording.replaced_failure_warning());
    if let Some(mismatch) = &mismatch {
        report.doubt([on_mismatch(recording, mismatch)]);
    } else if log.follow_up_count() > 0 {
        report.warnings.extend(on_time_limits(log));
        report.notes.extend(on_conditions(log));
    }

    let confirm = ["cargo", "locate", "diagnose", name, "--confirm"].map(str::to_owned);
    let can_run_more = !report.rows_only && !log.conditions.has_written && mismatch.is_none();
    report.confirm_command = suite
        .own_flags
        .filter(|_| suite.stale.is_none() && can_run_more)
        .map(|flags| shell::line(confirm.into_iter().chain(flags)));
    report.notes.extend(described::defaults_note(description));
    report.leads = Leads::load(recording).filter(|_| suite.stale.is_none());
    let of_leads = report.leads.iter().flat_map(|leads| leads.warnings.clone());
    report.warnings.extend(of_leads);
    report.package = Some(suite.recording.build.package);
    report.target = Some(target);
    report.location = Some(suite.location);
    report.stale = suite.stale;
    report
}

/// A warning, with a message on the lines after the first.
fn on_mismatch(recording: &Recording, mismatch: &Mismatch) -> String {
    let (description, log) = (&recording.description, &recording.log);
    let row = description.test_name(&description.rows[mismatch.row]);
    let as_row = past_tense(log.row_runs()[mismatch.row].outcome);
    let again = past_tense(mismatch.outcome);
    let times = match mismatch.attempts {
        1 => "when it ran again".to_owned(),
        attempts => format!("all {attempts} times that it ran again"),
    };
    let message = (log.message(mismatch.follow_up)).or(log.message(mismatch.row));
    format!(
        "follow-ups could not reproduce `{row}`, so the verdict rests on the rows alone: it \
         {as_row} under the harness, but {again} {times}. It may depend on a variable, a \
         service or another test, or be rarely flaky. `cargo locate test` gives follow-ups the \
         environment that the rows had\n{}",
        message.unwrap_or_default()
    )
}

/// Notes on how the follow-ups ran.
fn on_conditions(log: &RunLog) -> impl Iterator<Item = String> {
    let isolation = log.conditions.isolation.as_ref().map(|it| {
        let reason = &it.reason;
        format!("each follow-up had a process of its own, because {reason}")
    });
    let share = log.share().map(|share| share.note(" of the exploring"));
    isolation.into_iter().chain(share)
}

fn on_time_limits(log: &RunLog) -> Vec<String> {
    let mut warnings = Vec::new();
    let abandoned = log.count(|kind| *kind == Kind::Abandoned);
    let timed_out = log.count(Kind::has_timed_out) - abandoned;
    if abandoned > 0 {
        warnings.push(format!(
            "{abandoned} of the follow-ups took far longer than the rows and were stopped, which \
             counts neither as a pass nor as a failure; pass --timeout SECONDS to say how long \
             the test may take"
        ));
    }
    if let Some(limit) = log.conditions.time_limit.filter(|_| timed_out > 0) {
        warnings.push(format!(
            "{timed_out} of the follow-ups took more than {:.1} s and count as failed; if they \
             are only slow, raise --timeout",
            limit.as_secs_f64()
        ));
    }
    warnings
}
