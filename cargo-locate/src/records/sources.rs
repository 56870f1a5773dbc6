//! Whether a suite's sources have changed since it ran. Like Cargo, this goes by modification times.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use la_recorder::record::{Binary, TargetKind};

use super::recording::Recording;
use crate::cargo::project::{self, Package, Project, Target};

/// A file's time can lag the clock by one tick of the kernel.
const TICK: Duration = Duration::from_millis(10);

/// A file, and when it last changed.
type Change = (SystemTime, PathBuf);

pub struct Sources<'a> {
    project: &'a Project,
    /// The members, and the path dependencies met so far.
    packages: Vec<Package>,
    /// For each test binary: the latest change to its own sources, and to those of its dependencies.
    latest: HashMap<PathBuf, [Option<Change>; 2]>,
    /// The dep-info files in each folder of test binaries.
    dep_infos: HashMap<PathBuf, Vec<PathBuf>>,
}

impl<'a> Sources<'a> {
    pub fn new(project: &'a Project) -> Self {
        Self {
            project,
            packages: project.members.clone(),
            latest: HashMap::new(),
            dep_infos: HashMap::new(),
        }
    }

    /// What makes `recording` stale, in words that follow "since this run".
    pub fn change_since(&mut self, recording: &Recording, package: &Package) -> Option<String> {
        let binary = &recording.build.binary;
        if !self.latest.contains_key(&binary.path) {
            let own = self.listed_in(&binary.path.with_extension("d"));
            let own = own
                .into_iter()
                .map(|file| (changed_at(&file).unwrap_or_else(SystemTime::now), file))
                .max();
            let others = latest_change(self.dependency_files(recording, package));
            self.latest.insert(binary.path.clone(), [own, others]);
        }
        let [own, others] = self.latest[&binary.path].clone();
        let others = others.max(latest_change([self
            .project
            .root
            .join(&recording.description.file)]));

        // Not every change to the other files makes Cargo link again, so they are set against the
        // run: `cargo test` must always be enough to make a suite fresh.
        let ran = recording
            .last_run()
            .and_then(|time| time.checked_sub(TICK))
            .map_or(binary.modified, |ran| ran.max(binary.modified));
        let changed = own
            .filter(|(time, _)| *time > binary.modified)
            .or(others.filter(|(time, _)| *time > ran));
        match changed {
            Some((_, file)) => Some(format!(
                "`{}` has changed",
                file.strip_prefix(&self.project.root)
                    .unwrap_or(&file)
                    .display()
            )),
            None => Binary::at(&binary.path)
                .is_ok_and(|now| now != *binary)
                .then(|| "the tests have been built again".to_owned()),
        }
    }

    /// The manifests and sources of the package and of its path dependencies.
    fn dependency_files(&mut self, recording: &Recording, package: &Package) -> Vec<PathBuf> {
        let binaries = recording
            .build
            .binary
            .path
            .parent()
            .unwrap_or(Path::new(""));
        let root = &self.project.root;
        let mut files = vec![root.join("Cargo.toml"), root.join("Cargo.lock")];
        let mut seen = BTreeSet::new();
        let mut pending = [
            std::slice::from_ref(&package.dir),
            &package.dev_path_dependencies,
        ]
        .concat();
        while let Some(dir) = pending.pop() {
            let Some(dependency) = seen
                .insert(dir.clone())
                .then(|| self.package_in(&dir))
                .flatten()
            else {
                continue;
            };
            // An integration test can run the package's binaries.
            let runs_bins = dir == package.dir && recording.build.kind == TargetKind::Test;
            for target in &dependency.targets {
                match target.kind {
                    "build" => files.push(target.source.clone()),
                    "lib" => files.extend(self.target_files(target, binaries)),
                    "bin" if runs_bins => files.extend(self.target_files(target, binaries)),
                    _ => {}
                }
            }
            files.push(dependency.manifest());
            pending.extend(dependency.path_dependencies);
        }
        files
    }

    fn package_in(&mut self, dir: &Path) -> Option<Package> {
        if !self.packages.iter().any(|package| package.dir == dir) {
            self.packages.extend(project::packages_around(dir).ok()?);
        }
        self.packages
            .iter()
            .find(|package| package.dir == dir)
            .cloned()
    }

    /// The files that the compiler read for `target`, or else all Rust files around its root.
    fn target_files(&mut self, target: &Target, binaries: &Path) -> Vec<PathBuf> {
        let dep_infos = self
            .dep_infos
            .entry(binaries.to_owned())
            .or_insert_with(|| {
                let files = fs::read_dir(binaries)
                    .into_iter()
                    .flatten()
                    .flatten()
                    .map(|entry| entry.path());
                files
                    .filter(|file| file.extension().is_some_and(|extension| extension == "d"))
                    .collect()
            });
        let prefix = format!("{}-", target.crate_name());
        let is_targets = |file: &&PathBuf| {
            file.file_name()
                .is_some_and(|name| name.to_string_lossy().starts_with(&prefix))
        };
        let candidates: Vec<PathBuf> = dep_infos.iter().filter(is_targets).cloned().collect();
        let lists = candidates.iter().map(|dep_info| self.listed_in(dep_info));
        let mut files: Vec<PathBuf> = lists
            .filter(|files| files.contains(&target.source))
            .flatten()
            .collect();
        if files.is_empty() {
            rust_files(target.source.parent().unwrap_or(&target.source), &mut files);
        }
        files.sort();
        files.dedup();
        files
    }

    /// The sources that one of the compiler's dep-info files lists, without generated ones.
    fn listed_in(&self, dep_info: &Path) -> Vec<PathBuf> {
        let text = fs::read_to_string(dep_info).unwrap_or_default();
        let names = text
            .lines()
            .filter(|line| !line.starts_with('#'))
            .filter_map(|line| line.strip_suffix(':'));
        let files = names.map(|name| self.project.root.join(name.replace("\\ ", " ")));
        files
            .filter(|file| {
                !self
                    .project
                    .output_dirs
                    .iter()
                    .any(|output| file.starts_with(output))
            })
            .collect()
    }
}

/// Adds the Rust files below `dir` that belong to no other package and to no build output.
fn rust_files(dir: &Path, files: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(dir).into_iter().flatten().flatten() {
        let path = entry.path();
        let is_foreign = || {
            ["Cargo.toml", "CACHEDIR.TAG"]
                .iter()
                .any(|marker| path.join(marker).exists())
        };
        if entry.file_name().to_string_lossy().starts_with('.') {
            continue;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) && !is_foreign() {
            rust_files(&path, files);
        }
    }
}

fn latest_change(files: impl IntoIterator<Item = PathBuf>) -> Option<Change> {
    files
        .into_iter()
        .filter_map(|file| Some((changed_at(&file)?, file)))
        .max()
}

/// A modification time in the future would keep a suite stale for ever, so it gives way to the
/// time at which it was set, where the system keeps that.
fn changed_at(file: &Path) -> Option<SystemTime> {
    let metadata = file.metadata().ok()?;
    let modified = metadata.modified().ok()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        let set = Duration::new(
            metadata.ctime().try_into().ok()?,
            metadata.ctime_nsec().try_into().ok()?,
        );
        Some(modified.min(SystemTime::UNIX_EPOCH + set))
    }
    #[cfg(not(unix))]
    Some(if modified > SystemTime::now() {
        SystemTime::UNIX_EPOCH
    } else {
        modified
    })
}
