//! Whether a suite's sources have changed since its binary was built.
//!
//! This asks what Cargo would ask: is a file that went into the binary newer than the compilation
//! that read it? So running the tests again is always enough to make a suite fresh.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, SystemTime};

use la_recorder::record::{Binary, Ingredients, TargetKind, Unit, Units, files_at};

use super::recording::Recording;
use super::{Change, relocate};
use crate::cargo::config_files;
use crate::cargo::project::{Package, Project};

/// A file's time can lag the clock by one tick of the kernel, which at 100 Hz is this long. Without
/// the allowance, an edit just after the first row started would seem to come before it.
const TICK: Duration = Duration::from_millis(10);

/// Judges the recordings of one project, and looks at each binary once.
pub struct Staleness<'a> {
    project: &'a Project,
    units: HashMap<PathBuf, Option<Rc<Units>>>,
    changes: HashMap<(PathBuf, SystemTime), Changes>,
}

/// What has happened to the files behind one binary.
#[derive(Clone)]
struct Changes {
    /// A change for which Cargo would build the binary again.
    since_build: Option<Change>,
    /// The last change among files, such as manifests, that Cargo may read without building
    /// anything. Only the time of the run can tell whether the run saw it.
    latest_other: Option<(SystemTime, PathBuf)>,
}

impl<'a> Staleness<'a> {
    pub fn new(project: &'a Project) -> Self {
        Self {
            project,
            units: HashMap::new(),
            changes: HashMap::new(),
        }
    }

    /// Cargo's notes on `binary`, with this machine's paths.
    pub fn units(&mut self, binary: &Path) -> Option<Rc<Units>> {
        let read = || {
            let mut units = Units::of(binary, &self.project.root)?;
            relocate::inputs(&mut units, self.project);
            Some(Rc::new(units))
        };
        self.units
            .entry(binary.to_owned())
            .or_insert_with(read)
            .clone()
    }

    /// Fills in the target and the features of a recording whose binary could not record them.
    pub fn add_ingredients(&mut self, recording: &mut Recording) {
        if recording.ingredients.unit.is_empty()
            && let Some(units) = self.units(&recording.build.binary.path)
        {
            recording.ingredients = Ingredients::without_hashes(&units.all[0]);
        }
    }

    /// What makes `recording` stale, if anything does.
    pub fn change_since(&mut self, recording: &Recording, package: &Package) -> Option<Change> {
        let binary = &recording.build.binary;
        let key = (binary.path.clone(), binary.modified);
        if !self.changes.contains_key(&key) {
            let changes = match self.units(&binary.path) {
                Some(units) => self.by_fingerprints(recording, package, &units),
                None => Changes {
                    // The binary had Cargo's notes when it ran, and they have gone with it.
                    since_build: (!recording.ingredients.unit.is_empty() && !binary.path.exists())
                        .then_some(Change::BinaryDeleted),
                    latest_other: latest(self.likely_sources(recording, package)),
                },
            };
            self.changes.insert(key.clone(), changes);
        }
        let Changes {
            since_build,
            latest_other,
        } = self.changes[&key].clone();
        let own_file = latest([self.project.root.join(&recording.description.file)]);
        let starts = recording.attempts.iter().flatten().map(|it| it.started);
        let ran = starts
            .min()
            .map(|first| (first - TICK).max(binary.modified));
        let since_run = (latest_other.max(own_file))
            .filter(|(time, _)| ran.is_some_and(|ran| *time > ran))
            .map(|(_, file)| self.has_changed(&file));
        let rebuilt = is_rebuilt(binary).then_some(Change::Rebuilt);
        let change = since_build.or(since_run).or(rebuilt);
        tracing::debug!(
            ?change,
            "`{}` is checked for staleness",
            recording.dir.display()
        );
        change
    }

    fn by_fingerprints(&self, recording: &Recording, package: &Package, units: &Units) -> Changes {
        let root = &self.project.root;
        let binary = &recording.build.binary;
        let programs = match recording.build.kind {
            TargetKind::Test => units.programs(root),
            TargetKind::Lib | TargetKind::Bin => Vec::new(),
        };
        let own_units = || units.all.iter().filter(|unit| !unit.inputs.is_empty());

        // A dependency may have been compiled again since, so the binary's time counts too.
        let edited = own_units()
            .find_map(|unit| edited_input(unit, unit.built.min(binary.modified)))
            .or_else(|| {
                programs
                    .iter()
                    .find_map(|unit| edited_input(unit, unit.built))
            });
        // Cargo does not go by time for a script that watches its whole package, or with checksums.
        let untimed = own_units().filter(|unit| !unit.goes_by_time);
        let untimed = latest(
            untimed
                .flat_map(|unit| &unit.inputs)
                .flat_map(|path| files_at(path)),
        );
        // A file that is gone from a watched folder has no time to compare, but if no file is
        // newer than the binary, nothing else can have changed the hash of them all.
        let has_lost_file = || {
            let now = || Ingredients::of(&binary.path, Some(units));
            let code = recording.ingredients.hash(Ingredients::CODE);
            untimed
                .as_ref()
                .is_none_or(|(time, _)| *time <= binary.modified)
                && own_units().any(|unit| !unit.inputs.iter().all(|path| path.is_file()))
                && code.is_some_and(|code| now().hash(Ingredients::CODE) != Some(code))
        };
        let has_newer_dependency =
            units.has_replaced_unit || own_units().any(|it| it.built > binary.modified);
        let since_build = match edited {
            Some(file) => Some(self.has_changed(&file)),
            None if has_newer_dependency => Some(Change::DependencyRebuilt),
            None => has_lost_file().then_some(Change::WatchedByScript),
        };

        let mut others = self.settings(recording, package);
        for unit in own_units() {
            let Some(manifest) = manifest_above(&unit.inputs[0]) else {
                continue;
            };
            // Cargo finds a new build script by its name alone.
            others.extend([manifest.with_file_name("build.rs"), manifest]);
        }
        others.extend(programs.into_iter().flat_map(|unit| unit.inputs));
        Changes {
            since_build,
            latest_other: latest(others).max(untimed),
        }
    }

    /// The files that decide how the tests of `package` are built and run, of which Cargo's notes
    /// name none.
    fn settings(&self, recording: &Recording, package: &Package) -> Vec<PathBuf> {
        let root = &self.project.root;
        let ran = recording.last_run().unwrap_or_else(SystemTime::now);
        let mut files = config_files::behind(&recording.build, ran, root);
        files.extend(["Cargo.toml", "Cargo.lock"].map(|name| root.join(name)));
        files.push(package.manifest());
        files
    }

    /// For a binary without Cargo's notes, as from a nextest archive: the manifests, and the Rust
    /// files beside the suite and in the libraries, of `package` and of its path dependencies.
    fn likely_sources(&self, recording: &Recording, package: &Package) -> Vec<PathBuf> {
        let mut files = self.settings(recording, package);
        let (kind, name) = recording.target();
        let beside_suite = package.target(kind, name).and_then(|it| it.source.parent());
        let mut folders: BTreeSet<PathBuf> = beside_suite.iter().map(PathBuf::from).collect();
        let mut seen = BTreeSet::new();
        let mut pending = vec![package.dir.clone()];
        pending.extend_from_slice(&package.dev_path_dependencies);
        while let Some(dir) = pending.pop() {
            if !seen.insert(dir.clone()) {
                continue;
            }
            files.extend(["Cargo.toml", "build.rs"].map(|name| dir.join(name)));
            folders.insert(dir.join("src"));
            if let Some(member) = self.project.members.iter().find(|it| it.dir == dir) {
                let libraries = member.targets.iter().filter(|it| it.kind == "lib");
                folders.extend(libraries.filter_map(|it| Some(it.source.parent()?.to_owned())));
                pending.extend_from_slice(&member.path_dependencies);
            }
        }
        // Tests write other files in these folders, such as new snapshots.
        let found = folders.iter().flat_map(|folder| files_at(folder));
        files.extend(found.filter(|file| file.extension().is_some_and(|it| it == "rs")));
        files
    }

    fn has_changed(&self, file: &Path) -> Change {
        let file = file.strip_prefix(&self.project.root).unwrap_or(file);
        Change::File(file.to_owned())
    }
}

/// Whether another file is now where `binary` was.
pub fn is_rebuilt(binary: &Binary) -> bool {
    Binary::at(&binary.path).is_ok_and(|now| now != *binary)
}

/// A file of `unit` that has changed after `time`, or a source that is gone.
fn edited_input(unit: &Unit, time: SystemTime) -> Option<PathBuf> {
    let is_script = unit.name.starts_with("run-");
    let gone = unit.inputs.iter().find(|file| !is_script && !file.exists());
    let files = unit
        .inputs
        .iter()
        .filter(|_| unit.goes_by_time)
        .flat_map(|path| files_at(path));
    let edited = latest(files).filter(|(changed, _)| *changed > time);
    edited.map(|(_, file)| file).or(gone.cloned())
}

fn manifest_above(file: &Path) -> Option<PathBuf> {
    let mut manifests = file.ancestors().map(|dir| dir.join("Cargo.toml"));
    manifests.find(|manifest| manifest.is_file())
}

/// The one of `files` that changed last, and when.
fn latest(files: impl IntoIterator<Item = PathBuf>) -> Option<(SystemTime, PathBuf)> {
    let times = files
        .into_iter()
        .filter_map(|file| Some((changed_at(&file)?, file)));
    times.max()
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
