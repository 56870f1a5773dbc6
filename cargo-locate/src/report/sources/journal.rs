//! The report on a package's features, or on a command.

use la_runtime::diagnosis::Run;

use super::intended;
use super::log::diagnose;
use crate::report::SuiteReport;
use crate::store::journal::Journal;

pub fn report(journal: &Journal) -> SuiteReport {
    let (plan, log) = (journal.plan(), &journal.log);
    let numbers: Vec<usize> = journal.rows().map(|(number, _)| number).collect();
    let label = |index: usize, run: &Run| {
        let name = match numbers.get(index) {
            Some(number) => format!("row_{number:02}"),
            None => format!("follow_up_{:02}", index - numbers.len() + 1),
        };
        (name, log.command(&run.row).map(str::to_owned))
    };
    let investigation = journal.investigation();
    let mut report = diagnose(plan.subject, &plan.name, log, &investigation, label);
    let intended = intended::finding(plan, log, &report.diagnosis.causes);
    report.intended.extend(intended);
    report.is_pict = plan.is_pict;
    report.package.clone_from(&plan.package);
    report.location.clone_from(&plan.location);
    report.warnings.extend_from_slice(&plan.warnings);
    report.doubt(journal.doubt.clone());
    report.stale = journal.staleness();
    if let Some(share) = log.share().filter(|share| share.count > 1) {
        let rows = format!(", with {} of the {} rows", numbers.len(), plan.rows.len());
        report.notes.push(share.note(&rows));
    }
    report
}
