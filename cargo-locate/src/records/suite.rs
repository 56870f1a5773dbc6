//! A recording in its surroundings, and the report on it.

use std::fs;
use std::path::Path;

use la_recorder::record::{Ending, TargetKind};
use la_runtime::diagnosis::{Investigation, Options, Run};

use super::recording::Recording;
use super::rerun;
use crate::cargo::project::{Package, Project};
use crate::report::{Location, RunDetails, Subject, SuiteReport};
use crate::suites::described;
use crate::terminal::shell;

#[derive(Debug)]
pub struct Suite {
    pub recording: Recording,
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
        }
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
        }
    }

    pub fn into_report(self) -> SuiteReport {
        let recording = &self.recording;
        let description = &recording.description;
        let rows = recording.row_runs();
        let mut investigation = Investigation::new(
            &recording.model,
            description.strength,
            &rows,
            Options::default(),
        );
        for run in recording.follow_up_runs() {
            investigation.record(&run);
        }
        let describe = |index: usize, run: &Run| {
            let cargo = ["cargo", "test"]
                .into_iter()
                .chain(self.cargo_flags.iter().map(String::as_str))
                .chain(["--"]);
            let harness = rerun::harness_arguments(description, &run.row);
            let command = shell::line(cargo.chain(harness.iter().map(String::as_str)));
            let (name, message) = match index.checked_sub(rows.len()) {
                None => {
                    let mut attempts = recording.attempts[index].iter().rev();
                    (
                        description.test_name(&description.rows[index]),
                        attempts.find_map(|attempt| message(&attempt.ending)),
                    )
                }
                Some(place) => (
                    format!("{}::follow_up_{:02}", description.name(), place + 1),
                    message(&recording.follow_ups[place].ending),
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
        report.confirm_command = self
            .own_flags
            .filter(|_| !self.stale)
            .map(|flags| shell::line(confirm.into_iter().chain(flags)));
        report.package = Some(self.recording.build.package);
        report.target = Some(self.target);
        report.location = Some(self.location);
        report.stale = self.stale;
        report.warnings = self.recording.warnings;
        report
    }
}

fn message(ending: &Ending) -> Option<String> {
    match ending {
        Ending::Failed(message) | Ending::Skipped(message) => Some(message.clone()),
        Ending::Passed | Ending::Unfinished => None,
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
