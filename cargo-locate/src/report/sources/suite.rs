//! The report on a `#[locating_tests]` suite.

use la_runtime::diagnosis::Run;

use crate::report::{RunDetails, SuiteReport};
use crate::store::{RecordedSuite, Subject, rerun};
use crate::suites::described;
use crate::terminal::shell;

pub fn report(mut suite: RecordedSuite) -> SuiteReport {
    let target = suite.target().to_owned();
    let recording = &suite.recording;
    let description = &recording.description;
    let investigation = suite.investigation.take();
    let mut investigation = investigation.unwrap_or_else(|| recording.investigation(1));
    let mismatch = recording.mismatch();
    if mismatch.is_some() {
        investigation.forget_follow_ups();
    }
    let describe = |index: usize, run: &Run| {
        let cargo = ["cargo", "test"]
            .into_iter()
            .chain(suite.target_flags.iter().map(String::as_str))
            .chain(suite.build_flags.iter().map(String::as_str))
            .chain(["--"]);
        let harness = rerun::harness_arguments(description, &run.row);
        let command = shell::line(cargo.chain(harness.iter().map(String::as_str)));
        let (name, message, symptom) = match index.checked_sub(description.rows.len()) {
            None => (
                description.test_name(&description.rows[index]),
                recording.row_message(index),
                recording.row_symptom(index).map(str::to_owned),
            ),
            Some(place) => (
                format!("{}::follow_up_{:02}", description.name(), place + 1),
                recording.follow_ups.own_message(place).map(str::to_owned),
                recording.follow_ups.symptom(place).map(str::to_owned),
            ),
        };
        RunDetails {
            name,
            message,
            symptom,
            command: Some(command),
        }
    };

    let confirm = [
        "cargo",
        "locate",
        "diagnose",
        description.name(),
        "--confirm",
    ]
    .map(str::to_owned);
    let mut report = SuiteReport::new(Subject::Test, description.name(), &investigation, describe);
    report.rows_only = description.rows_only;
    report.warnings = recording.warnings.clone();
    match &mismatch {
        Some(mismatch) => report.warnings.push(recording.explain(mismatch)),
        None if recording.follow_ups.is_empty() => {
            report.warnings.extend(recording.replaced_failure_warning());
        }
        None => {
            report.warnings.extend(recording.follow_ups.warnings());
            report.notes.extend(recording.follow_ups.notes());
        }
    }
    report.confirm_command = suite
        .own_flags
        .filter(|_| !suite.stale && !report.rows_only && mismatch.is_none())
        .map(|flags| shell::line(confirm.into_iter().chain(flags)));
    report.notes.extend(described::defaults_note(description));
    report.package = Some(suite.recording.build.package);
    report.target = Some(target);
    report.location = Some(suite.location);
    report.stale = suite.stale;
    report.change = suite.change;
    report
}
