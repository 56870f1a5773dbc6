//! Finding the folders that hold records, and the latest build of each suite in them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, thread};

use anyhow::Result;
use la_recorder::record::{Build, names};
use walkdir::{DirEntry, WalkDir};

use super::recording::{Recording, SuiteKey};

/// How long a record's folder may be half made or half deleted. Either usually takes a few
/// milliseconds, and only a scan that finds damage waits.
const SETTLING_TIME: Duration = Duration::from_millis(50);

/// How far below a `--results` folder the record folders may lie. It leaves room for an artifact's
/// name and `target/locate`, and keeps `--results .` from searching a whole checkout.
pub const RESULTS_DEPTH: usize = 5;

/// `dir`, and what lies up to `depth` levels below it, by name.
pub fn below(dir: &Path, depth: usize) -> impl Iterator<Item = PathBuf> + use<> {
    let walk = WalkDir::new(dir).follow_links(true).max_depth(depth);
    let entries = walk.sort_by_file_name().into_iter().flatten();
    entries.map(DirEntry::into_path)
}

/// The folders directly in `dir`, by name.
pub fn subfolders(dir: &Path) -> Vec<PathBuf> {
    below(dir, 1).skip(1).filter(|path| path.is_dir()).collect()
}

/// The folders in the record folder `root` that each hold one build of one suite.
pub fn build_dirs(root: &Path) -> Vec<PathBuf> {
    let suites = subfolders(root)
        .into_iter()
        .filter(|dir| names::ends_in_hash(dir));
    let has_files =
        |dir: &Path| fs::read_dir(dir).map_or(true, |mut entries| entries.next().is_some());
    suites
        .flat_map(|dir| subfolders(&dir))
        .filter(|dir| names::ends_in_hash(dir) && has_files(dir))
        .collect()
}

/// Reads the `wanted` builds in `roots`, and adds to `gaps` those that cannot be read.
pub fn read_all(
    roots: &[PathBuf],
    wanted: impl Fn(&Build) -> bool,
    gaps: &mut Vec<String>,
) -> Vec<Recording> {
    let scan = || -> Vec<Result<Recording>> {
        let dirs = roots.iter().flat_map(|root| build_dirs(root));
        let read = |dir: PathBuf| Recording::read(&dir, &wanted).transpose();
        dirs.filter_map(read).collect()
    };
    let mut found = scan();
    // Another project that shares the target folder may be making or replacing one of its records.
    if found.iter().any(Result::is_err) {
        thread::sleep(SETTLING_TIME);
        found = scan();
    }
    let keep = |read: Result<Recording>| read.map_err(|error| gaps.push(error.to_string())).ok();
    found.into_iter().filter_map(keep).collect()
}

/// The builds of each suite, the most recently run first, in order of package and name.
pub fn by_suite(mut recordings: Vec<Recording>) -> Vec<Vec<Recording>> {
    // A build whose rows are all unreadable may be the latest, and must not give way to an older one.
    let when = |recording: &Recording| {
        let written = || recording.dir.metadata().ok()?.modified().ok();
        Reverse(recording.last_run().or_else(written))
    };
    recordings.sort_by_cached_key(when);
    let mut suites: BTreeMap<SuiteKey, Vec<Recording>> = BTreeMap::new();
    for recording in recordings {
        suites.entry(recording.key()).or_default().push(recording);
    }
    suites.into_values().collect()
}
