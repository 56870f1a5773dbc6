//! What every report says of a run log, whatever fed it.

use la_runtime::Row;
use la_runtime::diagnosis::{Investigation, Run};

use super::known::known_failures;
use crate::report::{RunDetails, SuiteReport};
use crate::store::Subject;
use crate::store::log::{Kind, RunLog, SetAside};

/// Diagnoses an `investigation` of `log`. `label` gives the name and the command of the run at an index.
pub fn diagnose(
    subject: Subject,
    name: &str,
    log: &RunLog,
    investigation: &Investigation,
    label: impl Fn(usize, &Run) -> (String, Option<String>),
) -> SuiteReport {
    let describe = |index: usize, run: &Run| {
        let (name, command) = label(index, run);
        RunDetails {
            name,
            command,
            message: log.message(index).map(str::to_owned),
            symptom: log.kind(index).and_then(Kind::symptom).map(str::to_owned),
        }
    };
    let mut report = SuiteReport::new(subject, name, investigation, describe);
    report.known = known_failures(log, investigation);
    // The engine takes a known failure for a skip, which must not come back as a rule to exclude it.
    report.diagnosis.skipped_when.retain(|when| {
        let is_skip =
            |(row, kind): (Row, &Kind)| matches!(kind, Kind::Skipped(_)) && when.matches(&row);
        log.runs().any(is_skip)
    });
    report.may_have_failed = log.has_failure();
    report.doubt(log.runs_set_aside().iter().map(on_set_aside));
    report
}

/// A warning, with a failure's message on the lines after the first.
fn on_set_aside((reason, aside): (&String, &SetAside)) -> String {
    let runs = match (aside.runs, aside.failures) {
        (1, 0) => "one run is".to_owned(),
        (1, _) => "one run, which failed, is".to_owned(),
        (runs, 0) => format!("{runs} runs are"),
        (runs, failures) => format!("{runs} runs, of which {failures} failed, are"),
    };
    let message = aside.message.as_deref().unwrap_or_default();
    let warning = format!("{runs} set aside, because {reason}\n{message}");
    warning.trim_end().to_owned()
}
