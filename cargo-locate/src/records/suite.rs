//! A recording in its surroundings, and the report on it.

use std::fs;
use std::path::Path;

use la_recorder::record::TargetKind;
use la_runtime::diagnosis::{Investigation, Run};

use super::recording::Recording;
use super::rerun;
use crate::cargo::project::{Package, Project};
use crate::report::{Location, RunDetails, Subject, SuiteReport};
use crate::suites::described;
use crate::terminal::shell;

#[derive(Debug)]
pub struct Suite {
    pub recording: Recording,
    /// The runs as follow-ups have just left them, which saves reading millions in again.
    pub investigation: Option<Investigation>,
    target: String,
    location: Location,
    /// The flags that make `cargo test` choose this build.
    cargo_flags: Vec<String>,
    /// The flags that make our own commands find this suite, if they can run it.
    own_flags: Option<Vec<String>>,
    pub(super) stale: bool,
}

impl Suite {
    /// A suite of `package`, which `change` has made stale if there is one.
    pub fn in_project(
        mut recording: Recording,
        project: &Project,
        package: &Package,
        change: Option<String>,
    ) -> Self {
        let stale = change.is_some();
        recording
            .warnings
            .extend(change.map(|change| format!("since this run, {change}")));
        let Recording {
            description, build, ..
        } = &recording;
        let target = package.target(build.kind, description.crate_name());
        let (kind, name) = target.map_or_else(
            || guess_target(&recording),
            |target| (target.kind, target.name.clone()),
        );

        let mut own_flags = project.args.path_flags();
        if project.members.len() > 1 {
            own_flags.extend(["-p".to_owned(), package.name.clone()]);
        }
        // Packages that are built together share their dependencies' features.
        let is_alone = project.selected().nth(1).is_none();
        let packages = if is_alone {
            own_flags.clone()
        } else {
            project.args.flags()
        };
        let features = rerun::feature_flags(build, package, is_alone);
        let text = fs::read_to_string(project.root.join(&description.file))
            .ok()
            .filter(|_| !stale);
        let source = text.and_then(|text| {
            Some(
                text.lines()
                    .nth(description.line.checked_sub(1)?)?
                    .to_owned(),
            )
        });
        let file = described::file(description, &project.root, &project.root);
        Self {
            location: Location {
                file,
                line: description.line,
                source,
            },
            cargo_flags: [
                packages,
                target_flags(kind, &name),
                features,
                rerun::profile_flags(build),
            ]
            .concat(),
            own_flags: Some(own_flags),
            target: name,
            stale,
            recording,
            investigation: None,
        }
    }

    pub fn target(&self) -> &str {
        &self.target
    }

    pub fn is_in(&self, targets: &crate::cargo::project::TargetArgs) -> bool {
        targets.allows(guess_target(&self.recording).0, &self.target)
    }

    /// A suite known only from its records.
    pub fn without_project(recording: Recording) -> Self {
        let Recording {
            description, build, ..
        } = &recording;
        let (kind, target) = guess_target(&recording);
        let package = vec!["-p".to_owned(), build.package.clone()];
        let file = described::file(description, Path::new(""), Path::new(""));
        Self {
            location: Location {
                file,
                line: description.line,
                source: None,
            },
            cargo_flags: [
                package,
                target_flags(kind, &target),
                rerun::profile_flags(build),
            ]
            .concat(),
            own_flags: None,
            target,
            stale: false,
            recording,
            investigation: None,
        }
    }

    pub fn into_report(mut self) -> SuiteReport {
        let recording = &self.recording;
        let description = &recording.description;
        let investigation = self.investigation.take();
        let mut investigation = investigation.unwrap_or_else(|| recording.investigation(1));
        let mismatch = recording.mismatch();
        if mismatch.is_some() {
            investigation.forget_follow_ups();
        }
        let describe = |index: usize, run: &Run| {
            let cargo = ["cargo", "test"]
                .into_iter()
                .chain(self.cargo_flags.iter().map(String::as_str))
                .chain(["--"]);
            let harness = rerun::harness_arguments(description, &run.row);
            let command = shell::line(cargo.chain(harness.iter().map(String::as_str)));
            let (name, message) = match index.checked_sub(description.rows.len()) {
                None => (
                    description.test_name(&description.rows[index]),
                    recording.row_message(index),
                ),
                Some(place) => (
                    format!("{}::follow_up_{:02}", description.name(), place + 1),
                    recording.follow_ups.message(place),
                ),
            };
            RunDetails {
                name,
                message,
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
        let mut report =
            SuiteReport::new(Subject::Test, description.name(), &investigation, describe);
        report.rows_only = description.rows_only;
        report.warnings = recording.warnings.clone();
        match &mismatch {
            Some(mismatch) => report.warnings.push(recording.explain(mismatch)),
            None if recording.follow_ups.is_empty() => {}
            None => {
                report.warnings.extend(recording.follow_ups.warnings());
                report.notes.extend(recording.follow_ups.note());
            }
        }
        report.confirm_command = self
            .own_flags
            .filter(|_| !self.stale && !report.rows_only && mismatch.is_none())
            .map(|flags| shell::line(confirm.into_iter().chain(flags)));
        report.package = Some(self.recording.build.package);
        report.target = Some(self.target);
        report.location = Some(self.location);
        report.stale = self.stale;
        report
    }
}

fn target_flags(kind: &str, name: &str) -> Vec<String> {
    let name = (kind != "lib").then(|| name.to_owned());
    [format!("--{kind}")].into_iter().chain(name).collect()
}

/// The target's kind and name without Cargo's word for them. A crate knows its name only with `_`
/// for `-`, but Cargo names a target after its file, its folder or its package.
fn guess_target(
    Recording {
        description, build, ..
    }: &Recording,
) -> (&'static str, String) {
    let parts: Vec<&str> = description
        .file
        .trim_end_matches(".rs")
        .split(['/', '\\'])
        .collect();
    let kind = match build.kind {
        TargetKind::Lib => return ("lib", description.crate_name().to_owned()),
        TargetKind::Bin if parts.contains(&"examples") => "example",
        TargetKind::Test if parts.contains(&"benches") => "bench",
        kind => kind.name(),
    };
    let mut names = parts.into_iter().rev().chain([build.package.as_str()]);
    let name = names.find(|name| name.replace('-', "_") == description.crate_name());
    (kind, name.unwrap_or(description.crate_name()).to_owned())
}
