//! Building a suite's rows, and then the follow-ups that confirm its faults.

use std::process::Output;
use std::thread;
use std::time::Duration;

use anstream::adapter::strip_str;
use la_runtime::diagnosis::{
    Investigation, Options, Outcome, Run, Stop, Verdict, confirm, diagnose,
};
use la_runtime::{Interaction, Row, Solver, Value};

use super::command::Work;
use super::failure::Failure;
use super::{OFF, Suite};
use crate::report::{RunDetails, RunReport, Subject, SuiteReport};
use crate::terminal::console::Progress;
use crate::terminal::interrupt;

/// Builds and diagnoses `suite`, with at most `max_runs` follow-ups.
///
/// It stops at Ctrl-C, or at a failure that is no fault of the features, which it also returns.
/// The rows that are left are reported as not run.
pub fn survey(suite: Suite, max_runs: usize) -> (SuiteReport, Option<String>) {
    if !interrupt::requested() {
        suite.announce();
    }
    let mut builder = Builder {
        suite: &suite,
        progress: Progress::new("Building"),
        obstacle: None,
    };
    let rows = builder.rows();
    let mut warnings = suite.warnings.clone();
    let mut follow_ups = Vec::new();
    if builder.follow_up(&runs(&rows), &mut follow_ups, max_runs) == Stop::MaxRuns {
        warnings.push(format!(
            "stopped after {max_runs} follow-up builds; raise --max-runs to go on"
        ));
    }
    let obstacle = builder.obstacle;

    let mut investigation = Investigation::new(
        &suite.model,
        suite.strength,
        &runs(&rows),
        Options::default(),
    );
    follow_ups
        .iter()
        .for_each(|each| investigation.record(&each.run));
    let all = [rows, follow_ups].concat();
    let describe = |index: usize, _: &Run| RunDetails {
        name: all[index].test.clone(),
        message: all[index].message.clone(),
        command: all[index].command.clone(),
    };
    let mut report = SuiteReport::new(Subject::Features, &suite.package, &investigation, describe);
    report.package = Some(suite.package);
    report.location = Some(suite.location);
    report.warnings = warnings;
    (report, obstacle)
}

fn runs(reports: &[RunReport]) -> Vec<Run> {
    reports.iter().map(|report| report.run.clone()).collect()
}

struct Builder<'a> {
    suite: &'a Suite,
    progress: Progress,
    obstacle: Option<String>,
}

impl Builder<'_> {
    fn rows(&mut self) -> Vec<RunReport> {
        let array = &self.suite.array;
        let build = |(row, number): (&[Value], usize)| {
            let step = format!("row {number} of {}", array.len());
            self.build(row, format!("row_{number:02}"), &step)
        };
        array.rows().zip(1..).map(build).collect()
    }

    /// Confirms the faults, and builds each with the fewest features, to have a short command that shows it.
    fn follow_up(
        &mut self,
        rows: &[Run],
        follow_ups: &mut Vec<RunReport>,
        max_runs: usize,
    ) -> Stop {
        let Suite {
            model, strength, ..
        } = self.suite;
        loop {
            let (earlier, allowed) = (runs(follow_ups), max_runs - follow_ups.len());
            let runner = |row: &Row| self.add_follow_up(row, follow_ups);
            let stop = confirm(model, *strength, rows, &earlier, allowed, runner).stop;
            if stop != Stop::Finished || follow_ups.len() == max_runs {
                return stop;
            }
            // Its outcome is evidence like any other, so it may call for more follow-ups.
            let Some(row) = self.unbuilt_example(rows, &runs(follow_ups)) else {
                return stop;
            };
            if self.add_follow_up(&row, follow_ups).is_none() {
                return Stop::Interrupted;
            }
        }
    }

    /// The fewest features that hold some confirmed fault, and no other if they can, unless they were built.
    fn unbuilt_example(&self, rows: &[Run], follow_ups: &[Run]) -> Option<Row> {
        let Suite {
            model, strength, ..
        } = self.suite;
        let diagnosis = diagnose(model, *strength, rows, follow_ups);
        if diagnosis.verdict != Verdict::Confirmed {
            return None;
        }
        let (solver, nothing) = (Solver::new(model), vec![OFF; model.levels().len()]);
        let faults: Vec<Interaction> = diagnosis
            .faults
            .into_iter()
            .map(|fault| fault.interaction)
            .collect();
        let example = |fault: &Interaction| {
            let others: Vec<Interaction> = faults
                .iter()
                .filter(|&other| other != fault)
                .cloned()
                .collect();
            (solver.row(fault, &others, &nothing)).or_else(|| solver.row(fault, &[], &nothing))
        };
        let is_new = |row: &Row| rows.iter().chain(follow_ups).all(|run| run.row != *row);
        faults.iter().filter_map(example).find(is_new)
    }

    fn add_follow_up(&mut self, row: &[Value], follow_ups: &mut Vec<RunReport>) -> Option<Outcome> {
        let number = follow_ups.len() + 1;
        let report = self.build(
            row,
            format!("follow_up_{number:02}"),
            &format!("follow-up {number}"),
        );
        let outcome = Some(report.run.outcome).filter(|&outcome| outcome != Outcome::NotRun)?;
        follow_ups.push(report);
        Some(outcome)
    }

    fn build(&mut self, row: &[Value], test: String, step: &str) -> RunReport {
        let (outcome, message) = self.run_cargo(row, step).unwrap_or((Outcome::NotRun, None));
        RunReport {
            test,
            run: Run::new(row, outcome),
            message,
            command: Some(self.suite.shortest_line(row)),
        }
    }

    /// The outcome and the first error, unless the work has stopped.
    fn run_cargo(&mut self, row: &[Value], step: &str) -> Option<(Outcome, Option<String>)> {
        if self.obstacle.is_some() || interrupt::requested() {
            return None;
        }
        let Suite {
            package, command, ..
        } = self.suite;
        let features = self.suite.enabled(row);
        let shown = if features.is_empty() {
            "no features".to_owned()
        } else {
            features.join(",")
        };
        self.progress
            .step(format_args!("{package}, {step}: {shown}"));

        let failure = match command.process(&features).output() {
            Ok(output) if output.status.success() => return Some((Outcome::Passed, None)),
            Ok(output) => read_failure(&output, command.work())?,
            Err(error) => Failure::Obstacle(format!("cannot run `cargo`: {error}")),
        };
        match failure {
            Failure::Code(message) => Some((
                Outcome::Failed,
                Some(message).filter(|text| !text.is_empty()),
            )),
            Failure::Obstacle(message) => {
                self.obstacle = Some(format!(
                    "no feature is blamed for a failure that is not in the code; fix its cause, or \
                     use --exclude-features if only some features meet it\n$ {}\n{message}",
                    self.suite.shortest_line(row)
                ));
                None
            }
        }
    }
}

/// What a command that failed says about the features, unless Ctrl-C ended it.
fn read_failure(output: &Output, work: Work) -> Option<Failure> {
    if !matches!(output.status.code(), Some(0..128)) {
        // Ctrl-C reaches Cargo too, which may be gone before our handler has run.
        thread::sleep(Duration::from_millis(100));
    }
    if interrupt::requested() {
        return None;
    }
    if output.status.code().is_none() && work != Work::Unknown {
        return Some(Failure::Obstacle(format!(
            "Cargo was ended by {}",
            output.status
        )));
    }
    let text = |bytes: &[u8]| strip_str(&String::from_utf8_lossy(bytes)).to_string();
    Some(Failure::read(
        &text(&output.stdout),
        &text(&output.stderr),
        work,
    ))
}
