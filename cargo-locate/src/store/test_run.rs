//! The records of the run that `cargo locate test` has just made, with the harness's verdicts
//! written into them. A later `diagnose`, here or on another machine, then says the same.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;
use la_recorder::record::{
    Attempt, Binary, Build, DIRECTORY, DescribedRow, Description, Ending, History, RowRecord,
    Standing, TargetKind, names, profile_dir, write_atomically,
};

use super::log::TIMED_OUT;
use super::recording::Recording;
use super::staleness::Staleness;
use super::{Found, RecordedSuite, folders, local, relocate, scan};
use crate::cargo::harness::{BinaryVerdict, Failure, SelectedSuite, TestRun, TestVerdict};
use crate::cargo::project::Project;

/// The symptom of a row that passed in a process that then failed, so that any row may be to blame.
const IN_FAILED_PROCESS: &str = "with its process";

/// One suite for each of `selections`, in their order, with the outcomes of `run` alone.
pub fn suites_of_run(
    project: &Project,
    selections: &[SelectedSuite],
    run: &TestRun,
    rerun_flags: &[String],
) -> Result<Found> {
    let is_selected = |build: &Build| selections.iter().any(|it| it.package.name == build.package);
    // What cannot be read is either from an earlier run, or shows as a missing outcome of this one.
    let recordings = scan::read_all(
        &record_dirs(project, selections),
        is_selected,
        &mut Vec::new(),
    );
    let mut staleness = Staleness::new(project);
    let mut found = Found {
        workspace: Some(project.root.clone()),
        ..Found::default()
    };
    for selection in selections {
        let verdict = run.verdict_on(selection, selections);
        let of_selection = recordings
            .iter()
            .filter(|it| was_written_by(it, selection, selections));
        let mut recording = match of_selection.max_by_key(|it| it.last_run()) {
            Some(recording) => store_verdicts(recording, selection, verdict, run.start)?,
            None => unrecorded(selection, verdict, run.start)?,
        };
        if recording.last_run().is_none() {
            recording.warnings.push(
                "this suite left no record: its binary ended early, or could not write to the \
                 record folder"
                    .to_owned(),
            );
        }
        relocate::to(&mut recording.build, &selection.binary, selection.package);
        staleness.add_ingredients(&mut recording);
        let change = staleness.change_since(&recording, selection.package);
        let mut suite = RecordedSuite::in_project(
            recording,
            project,
            selection.package,
            selection.target,
            change,
        );
        suite.set_typed_flags(rerun_flags);
        found.suites.push(suite);
    }
    local::tell_builds_apart(&mut found.suites);
    local::check_pins(project, &mut found.suites);
    Ok(found)
}

/// Cargo's own flags, such as `--config`, can put a binary and its records anywhere.
fn record_dirs(project: &Project, selections: &[SelectedSuite]) -> Vec<PathBuf> {
    let mut dirs = folders::record_dirs(project);
    for SelectedSuite { binary, .. } in selections {
        let above = profile_dir(binary).unwrap_or(binary).ancestors();
        dirs.extend(above.skip(1).take(2).map(|dir| dir.join(DIRECTORY)));
    }
    dirs.sort();
    dirs.dedup();
    dirs
}

/// Whether the binary of `selection` wrote `recording`. A runner can show the binary another path,
/// or run a copy under another name, so paths count only where they mean something here.
fn was_written_by(recording: &Recording, selection: &SelectedSuite, all: &[SelectedSuite]) -> bool {
    let Build {
        binary,
        manifest_dir,
        package,
        ..
    } = &recording.build;
    let name = relocate::file_name(&binary.path);
    let has_name = |selection: &SelectedSuite| relocate::file_name(&selection.binary) == name;
    let is_renamed =
        !all.iter().any(has_name) && !names::ends_in_hash(&Path::new(&name).with_extension(""));
    let is_other_copy = manifest_dir.join("Cargo.toml").exists()
        && !folders::is_same_dir(manifest_dir, &selection.package.dir);
    *package == selection.package.name
        && recording.description.path == selection.description.path
        && (has_name(selection) || is_renamed)
        && Binary::at(&selection.binary)
            .is_ok_and(|now| now.len == binary.len || has_name(selection))
        && !is_other_copy
}

/// Brings the files of `recording` into line with the run that began at `start`, and reads them again.
fn store_verdicts(
    recording: &Recording,
    selection: &SelectedSuite,
    verdict: Option<&BinaryVerdict>,
    start: SystemTime,
) -> Result<Recording> {
    // The record is of an earlier binary if this one never came to a row.
    let is_same_binary = Binary::at(&selection.binary)
        .is_ok_and(|now| relocate::is_same_file(&recording.build.binary, &now));
    if recording.last_run() < Some(start) && !is_same_binary {
        return unrecorded(selection, verdict, start);
    }
    let description = &recording.description;
    let mut unstored = Vec::new();
    for (index, row) in description.rows.iter().enumerate() {
        let path = recording.dir.join(names::row(index));
        let stored = fs::read_to_string(&path).ok();
        let stored = stored.and_then(|text| RowRecord::parse(&text).ok());
        // Only what this run wrote counts.
        let is_new = |record: &RowRecord| record.attempts.iter().any(|it| it.started >= start);
        let mut record = stored.clone().filter(is_new).unwrap_or(RowRecord {
            run: None,
            attempts: Vec::new(),
            history: History::default(),
        });
        overrule(&mut record.attempts, description, row, verdict, start);
        if record.attempts.is_empty() {
            // A row that should have run and did not must not keep its earlier outcome.
            if selection.rows.get(index) == Some(&true) {
                let _ = fs::remove_file(&path);
            }
        } else if stored.as_ref() != Some(&record)
            && write_atomically(&path, &record.to_text()).is_err()
        {
            unstored.push((index, record.attempts));
        }
    }
    let Some(mut settled) = Recording::read(&recording.dir, &|_| true)? else {
        return unrecorded(selection, verdict, start);
    };
    for attempts in &mut settled.attempts {
        attempts.retain(|attempt| attempt.started >= start);
    }
    if !unstored.is_empty() {
        settled.doubts.insert(format!(
            "cannot store the harness's verdicts in `{}`, so a later `diagnose` will not know them",
            settled.dir.display()
        ));
    }
    for (index, attempts) in unstored {
        settled.attempts[index] = attempts;
    }
    settled.log_rows();
    Ok(settled)
}

/// A suite that left no record, with the failures that the harness saw.
fn unrecorded(
    selection: &SelectedSuite,
    verdict: Option<&BinaryVerdict>,
    start: SystemTime,
) -> Result<Recording> {
    let build = Build {
        package: selection.package.name.clone(),
        kind: match selection.target.kind {
            "lib" => TargetKind::Lib,
            "bin" | "example" => TargetKind::Bin,
            _ => TargetKind::Test,
        },
        triple: String::new(),
        manifest_dir: selection.package.dir.clone(),
        binary: Binary::at(&selection.binary)?,
        environment: Vec::new(),
    };
    let description = &selection.description;
    let mut recording = Recording::empty(PathBuf::new(), description.clone(), build)?;
    for (attempts, row) in recording.attempts.iter_mut().zip(&description.rows) {
        overrule(attempts, description, row, verdict, start);
    }
    recording.log_rows();
    Ok(recording)
}

/// Changes the `attempts` that `row` recorded to what the harness said of it.
fn overrule(
    attempts: &mut Vec<Attempt>,
    description: &Description,
    row: &DescribedRow,
    binary: Option<&BinaryVerdict>,
    start: SystemTime,
) {
    let Some(binary) = binary else { return };
    let Some(TestVerdict {
        has_passed,
        failure,
        ..
    }) = binary
        .tests
        .get(&description.test_name(row))
        .filter(|it| it.has_passed || it.failure.is_some())
    else {
        // All tests share the process of `cargo test`, so a runner's verdict fits any of them.
        if binary.has_finished && binary.exit.is_some() {
            for attempt in attempts.iter_mut().filter(|it| it.ending == Ending::Passed) {
                attempt.ending = Ending::Unfinished;
                attempt.symptom = Some(IN_FAILED_PROCESS.to_owned());
            }
        }
        return;
    };
    // Where `known` made the harness see the opposite, the record has it right.
    let standing = |attempt: &Attempt| description.standing(&row.values, &attempt.ending);
    match (attempts.last().map(standing), failure) {
        (Some(Standing::FailsAsKnown(_)), None)
        | (Some(Standing::PassesUnexpectedly(_)), Some(_)) => return,
        _ => {}
    }
    // The harness has named this test. Keep a failure if it saw one, then a pass if it saw one.
    let last = attempts.last().cloned();
    let recorded =
        |is_it: fn(&Ending) -> bool| attempts.iter().find(|it| is_it(&it.ending)).cloned();
    let failed = failure.as_ref().map(|failure| {
        // The row's own message is the better one.
        recorded(|ending| matches!(ending, Ending::Failed(_)))
            .unwrap_or_else(|| failed_attempt(failure, last.as_ref(), start))
    });
    // Without a record, a pass shows only that another attribute kept the body from running.
    let passed = last.filter(|_| *has_passed).map(|last| {
        recorded(|ending| matches!(ending, Ending::Passed | Ending::Skipped(_))).unwrap_or(
            Attempt {
                ending: Ending::Passed,
                symptom: None,
                ..last
            },
        )
    });
    *attempts = failed.into_iter().chain(passed).collect();
}

fn failed_attempt(failure: &Failure, last: Option<&Attempt>, start: SystemTime) -> Attempt {
    let Failure {
        kind,
        output,
        timed_out_after,
    } = failure;
    let (headline, symptom) = match (timed_out_after, last.map(|attempt| &attempt.ending)) {
        (Some(time), _) => (
            format!(
                "the test timed out: nextest ended it after {:.1} s",
                time.as_secs_f64()
            ),
            TIMED_OUT.to_owned(),
        ),
        (None, Some(Ending::Passed | Ending::Skipped(_))) => (
            format!("the body passed, but the harness failed the test ({kind})"),
            format!("by the harness's verdict, {kind}"),
        ),
        (None, _) => (
            format!("the test did not return ({kind})"),
            format!("by the harness's verdict, {kind}"),
        ),
    };
    Attempt {
        started: last.map_or(start, |last| last.started),
        duration: timed_out_after
            .or(last.map(|last| last.duration))
            .unwrap_or_default(),
        ending: Ending::failed(format!("{headline}\n{output}").trim_end().to_owned()),
        symptom: Some(symptom),
    }
}

impl Recording {
    /// Why rows that passed do not count as passed, if that is so.
    pub(super) fn failed_process_warning(&self) -> Option<String> {
        let mut attempts = self.attempts.iter().flatten();
        attempts.any(|it| it.symptom.as_deref() == Some(IN_FAILED_PROCESS)).then(|| {
            "the test binary failed after its tests had ended, as under valgrind or a leak checker, \
             so a row counts only once it has run alone; `cargo locate test --nextest` does that"
                .to_owned()
        })
    }
}
