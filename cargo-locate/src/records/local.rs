//! The records of the project at hand: where they are, and which of them still count.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use la_recorder::record::{
    Binary, Build, DIRECTORY, DIRECTORY_VARIABLE, Description, names, profile_dir, run_marker,
    write_atomically,
};

use super::recording::Recording;
use super::sources::Sources;
use super::{Found, Suite, scan};
use crate::cargo::project::{Package, Project};
use crate::suites::described;
use crate::suites::lock_file::Pins;

/// The folders in which the project's tests leave records.
fn local_dirs(project: &Project) -> Vec<PathBuf> {
    if let Some(chosen) = chosen_dir(project) {
        return vec![chosen];
    }
    // Editors and coverage tools use a target folder within the usual one.
    let outputs = project
        .output_dirs
        .iter()
        .flat_map(|dir| [vec![dir.clone()], scan::subfolders(dir)].concat());
    let mut dirs: Vec<PathBuf> = outputs.map(|dir| dir.join(DIRECTORY)).collect();
    dirs.sort();
    dirs.dedup();
    dirs
}

fn chosen_dir(project: &Project) -> Option<PathBuf> {
    let chosen = std::env::var_os(DIRECTORY_VARIABLE).filter(|chosen| !chosen.is_empty());
    Some(
        project
            .root
            .join(chosen.or_else(|| crate::cargo::config::variable(DIRECTORY_VARIABLE))?),
    )
}

/// The chosen record folder, if it takes no workspace to find it.
pub fn absolute_chosen_dir() -> Option<PathBuf> {
    std::env::var_os(DIRECTORY_VARIABLE)
        .map(PathBuf::from)
        .filter(|dir| dir.is_absolute())
}

/// Shows that a shard ran, even if it got no row of any suite.
pub fn mark_run(project: &Project) {
    if let Some(dir) = chosen_dir(project) {
        // The rows report a folder that cannot be written.
        let _ = write_atomically(&dir.join(names::RUN), &run_marker());
    }
}

/// Each chosen package's suites, as they last ran.
pub fn local_suites(project: &Project) -> Found {
    let mut found = Found {
        workspace: Some(project.root.clone()),
        ..Found::default()
    };
    let is_chosen_dir = chosen_dir(project).is_some();
    // Workspaces can share a target folder, and so can two copies of one workspace.
    let is_ours = |build: &Build| {
        project
            .member(&build.package)
            .is_some_and(|package| is_chosen_dir || is_same_dir(&package.dir, &build.manifest_dir))
    };
    let recordings = scan::latest(scan::read_all(
        &local_dirs(project),
        is_ours,
        &mut found.gaps,
    ));

    let mut sources = Sources::new(project);
    let mut binaries = Binaries::default();
    let mut unselected = 0;
    for recording in &recordings {
        let Some(package) = project
            .selected()
            .find(|package| package.name == recording.build.package)
        else {
            unselected += 1;
            continue;
        };
        if package
            .target(recording.build.kind, recording.description.crate_name())
            .is_none()
        {
            continue;
        }
        let change = sources.change_since(recording, package);
        if change.is_none() || !binaries.is_retired(project, recording, &recordings) {
            found.suites.push(Suite::in_project(
                recording.clone(),
                project,
                package,
                change,
            ));
        }
    }
    check_pins(project, &mut found.suites);
    if unselected > 0 && project.args.package.is_empty() {
        found.warnings.push(
            "other packages of this workspace have recorded runs; pass --workspace to see them"
                .to_owned(),
        );
    }
    found
}

/// The suites of which one of `binaries` has run a row since `start`.
pub fn suites_run_since(
    project: &Project,
    binaries: &[(&Package, &Path)],
    start: SystemTime,
) -> Vec<Suite> {
    // Cargo's own flags, such as `--config`, can put a binary anywhere.
    let above = |binary: &Path| -> Vec<PathBuf> {
        let profile = profile_dir(binary).unwrap_or(binary);
        profile
            .ancestors()
            .skip(1)
            .take(2)
            .map(|dir| dir.join(DIRECTORY))
            .collect()
    };
    let mut dirs = local_dirs(project);
    dirs.extend(binaries.iter().flat_map(|(_, binary)| above(binary)));
    dirs.sort();
    dirs.dedup();

    let package_of = |build: &Build| {
        let is_it = |binary: &Path| binary.file_name() == build.binary.path.file_name();
        binaries
            .iter()
            .find(|(package, binary)| {
                is_it(binary) && is_same_dir(&package.dir, &build.manifest_dir)
            })
            .map(|found| found.0)
    };
    // What cannot be read is either from an earlier run, or shows as a missing outcome of this one.
    let recordings = scan::read_all(&dirs, |build| package_of(build).is_some(), &mut Vec::new());
    let suite = |recording: Recording| {
        let package =
            package_of(&recording.build).filter(|_| recording.last_run() >= Some(start))?;
        Some(Suite::in_project(recording, project, package, None))
    };
    let mut suites: Vec<Suite> = scan::latest(recordings)
        .into_iter()
        .filter_map(suite)
        .collect();
    check_pins(project, &mut suites);
    suites
}

/// Warns of suites that `locate.lock` does not serve as its author meant.
fn check_pins(project: &Project, suites: &mut [Suite]) {
    for of_one_package in
        suites.chunk_by_mut(|a, b| a.recording.build.package == b.recording.build.package)
    {
        let Some(package) = project.member(&of_one_package[0].recording.build.package) else {
            continue;
        };
        let pins = Pins::read(project, package);
        for suite in of_one_package.iter_mut().filter(|suite| !suite.stale) {
            let Recording {
                description,
                model,
                warnings,
                ..
            } = &mut suite.recording;
            warnings.extend(match &pins {
                Ok(pins) => pins.pin(description, model).map_or_else(
                    |error| Some(error.to_string()),
                    |pin| pins.problem(pin, description),
                ),
                Err(error) => Some(format!("{error:#}")),
            });
        }
    }
}

fn is_same_dir(a: &Path, b: &Path) -> bool {
    a == b
        || a.canonicalize()
            .is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// The suites in test binaries, each of which is read once.
#[derive(Default)]
struct Binaries(HashMap<PathBuf, Option<Vec<Description>>>);

impl Binaries {
    /// Whether a stale suite would stay stale however often the tests ran, as it has been deleted,
    /// renamed or ignored.
    fn is_retired(&mut self, project: &Project, recording: &Recording, all: &[Recording]) -> bool {
        let Recording {
            description, build, ..
        } = recording;
        let of_same_target = all.iter().filter(|other| {
            (
                &other.build.package,
                other.build.kind,
                other.description.crate_name(),
            ) == (&build.package, build.kind, description.crate_name())
        });
        let newest = of_same_target
            .filter_map(|other| Binary::at(&other.build.binary.path).ok())
            .max_by_key(|binary| binary.modified);
        if let Some(rebuilt) = newest.filter(|binary| binary.modified > build.binary.modified)
            && let Some(suites) = self
                .0
                .entry(rebuilt.path)
                .or_insert_with_key(|path| described::in_binary(path).ok())
        {
            return !suites
                .iter()
                .any(|suite| suite.path == description.path && !suite.ignored);
        }
        description.ignored
            || !described::is_written_in(
                description.function(),
                &project.root.join(&description.file),
            )
    }
}
