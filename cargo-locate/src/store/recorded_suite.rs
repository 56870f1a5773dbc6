//! A suite's recording, with what a report needs beside it: its place in the source, whether it is
//! stale, and the commands that run it again.

use std::path::Path;

use la_recorder::record::Units;
use la_runtime::diagnosis::Investigation;

use super::recording::Recording;
use super::{Change, Location, rerun, unseen_flags};
use crate::cargo::project::{Package, Project, Target, TargetArgs, target_flags};
use crate::suites::described;
use crate::terminal::shell;

#[derive(Debug)]
pub struct RecordedSuite {
    pub recording: Recording,
    /// The runs as follow-ups have just left them, which saves reading millions in again.
    pub investigation: Option<Investigation>,
    /// The kind and the name of its target.
    target: (&'static str, String),
    /// The flags for its features, profile and platform.
    pub build_flags: Vec<String>,
    pub location: Location,
    /// The flags that make `cargo test` choose its package and target.
    pub target_flags: Vec<String>,
    /// The flags that make our own commands find this suite, if they can run it.
    pub own_flags: Option<Vec<String>>,
    pub stale: Option<Change>,
}

impl RecordedSuite {
    /// A suite in `target` of `package`, which `change` has made stale if there is one.
    pub fn in_project(
        recording: Recording,
        project: &Project,
        package: &Package,
        target: &Target,
        change: Option<Change>,
    ) -> Self {
        let mut own_flags = project.args.path_flags();
        if project.members.len() > 1 {
            own_flags.extend(["-p".to_owned(), package.name.clone()]);
        }
        // Packages that are built together share their dependencies' features.
        let (packages, owner) = match project.selected().nth(1) {
            None => (own_flags.clone(), None),
            Some(_) => (project.args.flags(), Some(package.name.as_str())),
        };
        let features = rerun::feature_flags(&recording.ingredients, Some(package), owner);
        let build_flags = [features, rerun::profile_flags(&recording.build)].concat();

        let description = &recording.description;
        Self {
            location: Location {
                file: described::file(description, &project.root, &project.root),
                line: description.line,
            },
            target_flags: [packages, target.flags()].concat(),
            build_flags,
            own_flags: Some(own_flags),
            target: (target.kind, target.name.clone()),
            stale: change,
            recording,
            investigation: None,
        }
    }

    /// A suite known only from its records.
    pub fn without_project(recording: Recording) -> Self {
        let Recording {
            description,
            build,
            ingredients,
            ..
        } = &recording;
        let (kind, name) = recording.target();
        let package = vec!["-p".to_owned(), build.package.clone()];
        let features = rerun::feature_flags(ingredients, None, None);
        let build_flags = [features, rerun::profile_flags(build)].concat();
        Self {
            location: Location {
                file: described::file(description, Path::new(""), Path::new("")),
                line: description.line,
            },
            target_flags: [package, target_flags(kind, name)].concat(),
            build_flags,
            own_flags: None,
            target: (kind, name.to_owned()),
            stale: None,
            recording,
            investigation: None,
        }
    }

    pub fn target(&self) -> &str {
        &self.target.1
    }

    pub fn is_in(&self, targets: &TargetArgs) -> bool {
        targets.allows(self.target.0, &self.target.1)
    }

    /// Adds what only Cargo's notes on the binary, its `units`, show of how it was built.
    pub(super) fn add_unseen_flags(&mut self, units: &Units, package: &Package, project: &Project) {
        let features = unseen_flags::dependency_features(units, package, project);
        if !features.is_empty() {
            (self.build_flags).extend(["--features".to_owned(), features.join(",")]);
        }
        if self.recording.has_failure() {
            let warning = unseen_flags::rustflags_warning(units, &self.recording.build.triple);
            self.recording.warnings.extend(warning);
        }
    }

    /// Takes the `flags` that the user typed in place of the features that the binary shows. Only
    /// they say which features other packages had.
    pub(super) fn set_typed_flags(&mut self, flags: &[String]) {
        self.build_flags = [flags, &rerun::profile_flags(&self.recording.build)].concat();
    }

    /// Words that tell this build of the suite from others, such as "with `--release`".
    pub(super) fn build_name(&self) -> String {
        let triple = &self.recording.build.triple;
        match shell::line(&self.build_flags) {
            flags if flags.is_empty() => format!("for {triple} with no flags"),
            flags if flags.contains(triple.as_str()) => format!("with `{flags}`"),
            flags => format!("for {triple} with `{flags}`"),
        }
    }
}
