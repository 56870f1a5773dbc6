//! The records of the project at hand, and which of them still count.

use std::collections::BTreeSet;
use std::path::PathBuf;

use la_recorder::record::{Binary, Build};

use super::folders::{chosen_dir, is_same_dir, record_dirs, unwritable_warning};
use super::left_out::LeftOut;
use super::new_outcomes::NewOutcome;
use super::recording::Recording;
use super::removed_suites::RemovedSuites;
use super::staleness::{self, Staleness};
use super::{Change, Found, RecordedSuite, difference, relocate, scan};
use crate::cargo::project::{Package, Project, Target};
use crate::suites::lock_file::Pins;

/// Each chosen package's suites, as they last ran.
pub fn local_suites(project: &Project) -> Found {
    let mut found = Found {
        workspace: Some(project.root.clone()),
        ..Found::default()
    };
    let mut staleness = Staleness::new(project);
    let mut left_out = LeftOut::default();
    let recordings = own_recordings(project, &mut staleness, &mut left_out, &mut found.gaps);
    let mut removed = RemovedSuites::new(&recordings);
    let new_outcomes = NewOutcomes::among(&recordings);

    let mut unselected = Vec::new();
    for builds in scan::by_suite(recordings) {
        let name = &builds[0].build.package;
        let Some(package) = project.selected().find(|package| package.name == *name) else {
            unselected.extend(builds.into_iter().next());
            continue;
        };
        let Some(target) = target_of(&builds[0], package) else {
            left_out.add(&builds[0], "its target is no longer in the package");
            continue;
        };
        let mut shown: Vec<RecordedSuite> = Vec::new();
        for recording in builds {
            let change = staleness.change_since(&recording, package);
            let units = staleness.units(&recording.build.binary.path);
            let mut suite = RecordedSuite::in_project(recording, project, package, target, change);
            if let Some(units) = units {
                suite.add_unseen_flags(&units, package, project);
            }
            if suite.stale.is_some() && removed.contains(&suite.recording, project) {
                if shown.is_empty() {
                    let reason =
                        "it is stale, and has been deleted, renamed, ignored or compiled out";
                    left_out.add(&suite.recording, reason);
                }
            } else {
                show_or_leave_out(suite, &mut shown, &mut left_out);
            }
        }
        found.suites.append(&mut shown);
    }
    // This comes after the choice of builds, so that it never hides a failure.
    for suite in found.suites.iter_mut().filter(|it| it.stale.is_none()) {
        suite.stale = new_outcomes.since(&suite.recording);
    }
    tell_builds_apart(&mut found.suites);
    check_pins(project, &mut found.suites);
    found.notes = left_out.into_notes();
    if project.args.package.is_empty() {
        found.warnings.extend(on_other_packages(&unselected));
    }
    found
}

/// Says that the default packages are not all that ran, given the latest runs of the others.
fn on_other_packages(latest: &[Recording]) -> Option<String> {
    let failed = latest.iter().filter(|it| it.has_failure());
    let failed: BTreeSet<String> = failed.map(|it| format!("`{}`", it.build.package)).collect();
    let failures = match failed.into_iter().collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => names,
        names => format!(", with failures in {names}"),
    };
    (!latest.is_empty()).then(|| {
        format!(
            "other packages of this workspace have recorded runs{failures}; pass --workspace to see them"
        )
    })
}

/// The recordings of this checkout's packages, with this machine's paths.
fn own_recordings(
    project: &Project,
    staleness: &mut Staleness,
    left_out: &mut LeftOut,
    gaps: &mut Vec<String>,
) -> Vec<Recording> {
    let is_chosen_dir = chosen_dir(project).is_some();
    // Workspaces can share a target folder, so other packages' records there are no news.
    let is_wanted = |build: &Build| is_chosen_dir || project.member(&build.package).is_some();
    let (mut own, mut of_copies) = (Vec::new(), Vec::new());
    for mut recording in scan::read_all(&record_dirs(project), is_wanted, gaps) {
        let build = &mut recording.build;
        let Some(package) = project.member(&build.package) else {
            left_out.add(&recording, "its package is not in this workspace");
            continue;
        };
        // A chosen folder may come from another machine, whose binary only looks like ours.
        let is_ours = |binary: &PathBuf| {
            !is_chosen_dir
                || Binary::at(binary).is_ok_and(|now| relocate::is_same_file(&build.binary, &now))
        };
        let is_here = is_same_dir(&package.dir, &build.manifest_dir);
        // A package's folder that does not exist here was seen from a container, or has moved.
        if (is_here || !build.manifest_dir.join("Cargo.toml").exists())
            && let Some(binary) = relocate::find(&build.binary.path, project).filter(is_ours)
        {
            relocate::to(build, &binary, package);
        } else if !is_here && !is_chosen_dir {
            of_copies.push(recording);
            continue;
        }
        staleness.add_ingredients(&mut recording);
        recording.doubts.extend(unwritable_warning(&recording.dir));
        own.push(recording);
    }
    for copy in of_copies {
        // What a deleted copy ran in a binary that has been replaced since is of no use to anyone.
        let Build {
            manifest_dir,
            binary,
            ..
        } = &copy.build;
        if manifest_dir.exists() || !staleness::is_rebuilt(binary) {
            let dir = manifest_dir.display();
            left_out.add(
                &copy,
                &format!("it ran in another copy of the package, at `{dir}`"),
            );
        }
    }
    own
}

fn target_of<'a>(recording: &Recording, package: &'a Package) -> Option<&'a Target> {
    let (kind, name) = recording.target();
    // Without Cargo's notes, the kind is a guess.
    let is_guess = recording.ingredients.unit.is_empty();
    let crate_name = recording.description.crate_name();
    let mut others = package.targets.iter().filter(|_| is_guess);
    (package.target(kind, name)).or_else(|| others.find(|target| target.crate_name() == crate_name))
}

/// Decides on one build of a suite, given those that ran after it and are `shown`. The latest is
/// always shown. So is each platform's, and any failure of the present sources.
fn show_or_leave_out(suite: RecordedSuite, shown: &mut Vec<RecordedSuite>, left_out: &mut LeftOut) {
    let (recording, is_stale) = (&suite.recording, suite.stale.is_some());
    let has_same_triple =
        |later: &RecordedSuite| later.recording.build.triple == recording.build.triple;
    // Running a command again replaces its outcomes. Unless the sources have changed in between, it
    // must have built the same thing: RUSTFLAGS or a toolchain can differ under the same flags.
    let is_rerun = |later: &RecordedSuite| {
        has_same_triple(later)
            && later.build_flags == suite.build_flags
            && (is_stale || difference::between(recording, &later.recording).is_none())
    };
    if shown.iter().any(is_rerun) {
        if !is_stale && recording.has_failure() {
            left_out.add(
                recording,
                "it failed, but the same code has run again since",
            );
        }
        return;
    }
    let is_new_platform = !shown.iter().any(has_same_triple);
    let counts = if is_stale {
        // If Cargo still builds it, it was meant to run too.
        is_new_platform && staleness::is_rebuilt(&recording.build.binary)
    } else {
        is_new_platform || recording.has_failure()
    };
    if shown.is_empty() || counts {
        shown.push(suite);
    } else {
        let state = if is_stale {
            "is stale"
        } else {
            "had no failure"
        };
        let reason = format!(
            "the build {} {state}, and a later one is shown",
            suite.build_name()
        );
        left_out.add(recording, &reason);
    }
}

/// Where a suite is shown more than once, says which build each is. Those of one suite are adjacent.
pub(super) fn tell_builds_apart(suites: &mut [RecordedSuite]) {
    for builds in suites.chunk_by_mut(|a, b| a.recording.key() == b.recording.key()) {
        if builds.len() == 1 {
            continue;
        }
        let warning = |suite: &RecordedSuite| {
            let name = suite.build_name();
            let mut namesakes = builds.iter().filter(|other| other.build_name() == name);
            let what =
                namesakes.find_map(|it| difference::between(&suite.recording, &it.recording));
            let reason = what.map(|what| format!(", one of them for its different {what}"));
            format!(
                "these outcomes are from the build {name}; those of other builds are shown apart{}",
                reason.unwrap_or_default()
            )
        };
        let warnings: Vec<String> = builds.iter().map(warning).collect();
        for (suite, warning) in builds.iter_mut().zip(warnings) {
            suite.recording.warnings.push(warning);
        }
    }
}

/// Warns of suites that `locate.lock` does not serve as its author meant.
pub(super) fn check_pins(project: &Project, suites: &mut [RecordedSuite]) {
    for of_one_package in
        suites.chunk_by_mut(|a, b| a.recording.build.package == b.recording.build.package)
    {
        let Some(package) = project.member(&of_one_package[0].recording.build.package) else {
            continue;
        };
        let pins = Pins::read(project, package);
        for suite in of_one_package.iter_mut().filter(|it| it.stale.is_none()) {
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

/// The latest new outcome of each suite, with its binary.
struct NewOutcomes(Vec<(NewOutcome, PathBuf)>);

impl NewOutcomes {
    fn among(recordings: &[Recording]) -> Self {
        let of = |it: &Recording| Some((it.new_outcome.clone()?, it.build.binary.path.clone()));
        Self(recordings.iter().filter_map(of).collect())
    }

    /// The one that makes `recording` stale.
    fn since(&self, recording: &Recording) -> Option<Change> {
        let oldest = recording.oldest_row.as_ref()?;
        // `cargo test` runs its binaries in turn and gives the run no id. So those that ran a moment
        // before cannot be told from those of an earlier run, and only nextest's word reaches them.
        let reaches = |(new, binary): &&(NewOutcome, PathBuf)| {
            *binary == recording.build.binary.path || new.names_its_run()
        };
        let changes = self.0.iter().filter(reaches).map(|(new, _)| new);
        let latest = changes.filter(|new| new.outdates(oldest)).max();
        latest.map(NewOutcome::change)
    }
}
