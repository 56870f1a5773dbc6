//! The report on a package's features, or on a command.

use la_runtime::diagnosis::Run;

use super::intended;
use crate::report::{RunDetails, SuiteReport};
use crate::store::journal::Journal;

/// Diagnoses the entries.
pub fn report(journal: &Journal) -> SuiteReport {
    let numbers: Vec<usize> = journal.rows().map(|(number, _)| number).collect();
    let entries = journal.entries_by_run();
    let describe = |index: usize, _: &Run| RunDetails {
        name: match numbers.get(index) {
            Some(number) => format!("row_{number:02}"),
            None => format!("follow_up_{:02}", index - numbers.len() + 1),
        },
        message: entries[index].and_then(|entry| entry.message.clone()),
        symptom: entries[index].and_then(|entry| entry.symptom.clone()),
        command: entries[index].and_then(|entry| entry.command.clone()),
    };
    let plan = journal.plan();
    let mut report = SuiteReport::new(plan.subject, &plan.name, &journal.investigation(), describe);
    report.intended.extend(intended::finding(
        plan,
        journal.entries(),
        &report.diagnosis.causes,
    ));
    report.is_pict = plan.is_pict;
    report.package.clone_from(&plan.package);
    report.location.clone_from(&plan.location);
    report.warnings.clone_from(&plan.warnings);
    report.stale = journal.is_stale();
    if let Some(share) = journal.share().filter(|share| share.count > 1) {
        let rows = format!(", with {} of the {} rows", numbers.len(), plan.rows.len());
        report.notes.push(share.note(&rows));
    }
    report
}
