//! Notices when follow-ups add, change or remove a file in the project.
//!
//! Nobody asked for those runs, so they must not fill the project with their output. And a test
//! that writes a missing golden file passes without checking anything.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::{Instant, SystemTime};

use ignore::{DirEntry, WalkBuilder};

use crate::terminal::console;

/// After each of this many runs there is a look, however large the project is. Most tests that
/// write do so for every new combination, and are stopped at their first file.
const CLOSELY_WATCHED: usize = 16;
/// Later, looking takes at most one part in this many of the time.
const TIME_PER_LOOK: u32 = 10;
/// And one run in this many is followed by a look, which bounds the files that a test can add.
const RUNS_PER_LOOK: usize = 8;
/// How much of a file is read to compare it, or to see whether it is our own log.
const READ_BYTES: u64 = 1 << 18;
/// This many of the newest files are hashed before the first run, if they are no longer than that.
const HASHED_FILES: usize = 64;

pub struct ProjectFiles {
    root: PathBuf,
    /// Our own folders, and the files that our output goes to.
    exempt: Vec<PathBuf>,
    files: BTreeMap<PathBuf, Stamp>,
    /// A hash of each of the newest files, which a test may write again just as they are.
    contents: BTreeMap<PathBuf, u64>,
    next_look: Instant,
    /// How many follow-ups there were at the first look, and at the last one that found nothing.
    first_count: usize,
    pub clean_count: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    len: u64,
    modified: Option<SystemTime>,
}

impl ProjectFiles {
    /// Notes the files below `root`, when there are `count` follow-ups.
    pub fn new(root: PathBuf, exempt: Vec<PathBuf>, count: usize) -> Self {
        let files = list(&root, &exempt);
        let mut newest: Vec<(&PathBuf, &Stamp)> = files.iter().collect();
        newest.sort_by_key(|(_, stamp)| Reverse(stamp.modified));
        let newest = newest.into_iter().take(HASHED_FILES);
        let contents = newest.filter_map(|(path, _)| Some((path.clone(), content(path)?)));
        Self {
            contents: contents.collect(),
            root,
            exempt,
            files,
            next_look: Instant::now(),
            first_count: count,
            clean_count: count,
        }
    }

    /// How many runs may go by before the next look, now that there are `count`.
    pub fn stride(&self, count: usize) -> usize {
        (count.saturating_sub(self.first_count) / RUNS_PER_LOOK).max(1)
    }

    pub fn is_due(&self, count: usize) -> bool {
        let is_early_run = count != self.clean_count && count <= self.first_count + CLOSELY_WATCHED;
        is_early_run || Instant::now() >= self.next_look
    }

    /// What has happened to the files, such as "added `tests/golden/a.txt`", if anything has.
    pub fn change(&mut self, count: usize) -> Option<String> {
        let start = Instant::now();
        let now = list(&self.root, &self.exempt);
        let mut changes = Vec::new();
        for (path, stamp) in &now {
            let before = self.files.get(path);
            if before == Some(stamp) || self.has_same_content(path) {
                continue;
            }
            if console::is_copied_in(&String::from_utf8_lossy(&tail(path).unwrap_or_default())) {
                tracing::debug!("`{}` changes because it holds our output", path.display());
                self.exempt.push(path.clone());
            } else {
                changes.push((if before.is_some() { "changed" } else { "added" }, path));
            }
        }
        let is_gone = |path: &&PathBuf| !now.contains_key(*path) && !path.exists();
        changes.extend(self.files.keys().filter(is_gone).map(|it| ("removed", it)));

        if let Some((verb, path)) = changes.first() {
            let name = path.strip_prefix(&self.root).unwrap_or(path).display();
            return Some(match changes.len() - 1 {
                0 => format!("{verb} `{name}`"),
                others => format!("{verb} `{name}` and touched {others} more"),
            });
        }
        (self.files, self.clean_count) = (now, count);
        self.next_look = start + start.elapsed() * TIME_PER_LOOK;
        None
    }

    fn has_same_content(&self, path: &Path) -> bool {
        (self.contents.get(path)).is_some_and(|&before| content(path) == Some(before))
    }
}

/// The files below `root`, without those that Git ignores and without build output.
fn list(root: &Path, exempt: &[PathBuf]) -> BTreeMap<PathBuf, Stamp> {
    let exempt = exempt.to_vec();
    let is_dir = |entry: &DirEntry| entry.file_type().is_some_and(|kind| kind.is_dir());
    let is_watched = move |entry: &DirEntry| {
        let is_build_output = is_dir(entry) && entry.path().join("CACHEDIR.TAG").exists();
        entry.file_name() != ".git"
            && !is_build_output
            && !exempt.iter().any(|it| it == entry.path())
    };
    let mut walk = WalkBuilder::new(root);
    // Outside a repository, only the project's own `.gitignore` can be meant for it.
    let is_in_repository = root.ancestors().any(|dir| dir.join(".git").exists());
    walk.require_git(is_in_repository).parents(is_in_repository);
    walk.hidden(false).ignore(false).filter_entry(is_watched);
    let files = walk.build().flatten().filter(|entry| !is_dir(entry));
    let stamp = |entry: DirEntry| {
        let metadata = entry.metadata().ok()?;
        let (len, modified) = (metadata.len(), metadata.modified().ok());
        Some((entry.into_path(), Stamp { len, modified }))
    };
    files.filter_map(stamp).collect()
}

fn content(path: &Path) -> Option<u64> {
    let bytes = tail(path).filter(|bytes| (bytes.len() as u64) < READ_BYTES)?;
    let mut hasher = DefaultHasher::new();
    bytes.hash(&mut hasher);
    Some(hasher.finish())
}

fn tail(path: &Path) -> Option<Vec<u8>> {
    // Opening a named pipe would wait for ever.
    let mut file = path.is_file().then(|| File::open(path))?.ok()?;
    let start = file.metadata().ok()?.len().saturating_sub(READ_BYTES);
    file.seek(SeekFrom::Start(start)).ok()?;
    let mut bytes = Vec::new();
    file.take(READ_BYTES).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}
