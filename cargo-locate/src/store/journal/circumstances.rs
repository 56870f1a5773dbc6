//! What a journal's outcomes depend on beside a run's values, and whether that has changed.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use la_recorder::record::hash;
use serde::{Deserialize, Serialize};
use walkdir::{DirEntry, WalkDir};

use crate::store::Change;
use crate::store::facts::Facts;

/// The files that count anywhere in a watched folder. Below `src`, all do. Others are left out
/// since reports and logs get written beside the manifest, and must not make their own run stale.
const SOURCE_EXTENSIONS: [&str; 9] = ["rs", "toml", "c", "cc", "cpp", "h", "hpp", "s", "proto"];

/// A folder with one of these holds Cargo's output.
const OUTPUT_MARKS: [&str; 2] = ["CACHEDIR.TAG", ".rustc_info.json"];

/// Facts and the content of files. Only hashes are kept, since records get uploaded.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Circumstances {
    /// The folder from which watched paths start. It differs between machines.
    base: PathBuf,
    facts: BTreeMap<String, String>,
    /// Each watched file or folder, with the hash of its content.
    watched: Vec<(PathBuf, String)>,
}

impl Circumstances {
    pub fn new(base: impl Into<PathBuf>) -> Self {
        Self {
            base: base.into(),
            facts: BTreeMap::new(),
            watched: Vec::new(),
        }
    }

    /// Adds a fact. Its `name` is shown after "another", as in "another toolchain". Runs with
    /// different values for "command" are kept side by side, and other runs replace each other.
    #[must_use]
    pub fn fact(mut self, name: &str, value: &str) -> Self {
        self.facts.insert(name.to_owned(), hash(&[value]));
        self
    }

    /// Adds the content of a file, or of the sources in a folder.
    #[must_use]
    pub fn watch(mut self, path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let path = path.strip_prefix(&self.base).unwrap_or(path);
        let content = content_hash(&self.base.join(path));
        self.watched.push((path.to_owned(), content));
        self
    }

    /// Reads a watched file again, and says whether it has changed.
    pub(super) fn watch_again(&mut self, path: &Path) -> bool {
        let now = content_hash(&self.base.join(path));
        let watched = self.watched.iter_mut().find(|(watched, _)| watched == path);
        watched.is_some_and(|(_, content)| std::mem::replace(content, now) != *content)
    }

    pub(super) fn base(&self) -> &Path {
        &self.base
    }

    /// The same circumstances, for a checkout that is now at `base`.
    pub(super) fn move_to(&mut self, base: &Path) {
        base.clone_into(&mut self.base);
    }

    /// Text that is equal for journals that replace each other.
    pub(super) fn slot(&self) -> String {
        let command = self.facts.get("command").map_or("", String::as_str);
        format!("{} {command}", self.base.display())
    }

    /// A watched file that is now different, if any is.
    pub(super) fn change(&self) -> Option<Change> {
        let mut watched = self.watched.iter();
        let (path, _) = watched.find(|(path, was)| content_hash(&self.base.join(path)) != *was)?;
        Some(if self.base.join(path).is_dir() {
            Change::Sources
        } else {
            Change::File(path.clone())
        })
    }

    pub(super) fn facts(&self) -> Facts {
        let contents: Vec<&str> = self.watched.iter().map(|(_, it)| it.as_str()).collect();
        let facts = Facts::default().with_all(self.facts.iter());
        facts.with("version of the sources", hash(&contents))
    }
}

/// A hash that is equal for equal checkouts, wherever they are and whenever they were made.
fn content_hash(path: &Path) -> String {
    if !path.is_dir() {
        return file_hash(path);
    }
    let is_source = |entry: &DirEntry| {
        let is_output = (OUTPUT_MARKS.iter()).any(|mark| entry.path().join(mark).exists());
        entry.depth() == 0 || !(is_output || entry.file_name().to_string_lossy().starts_with('.'))
    };
    let mut files = BTreeMap::new();
    let walk = WalkDir::new(path).follow_links(true).into_iter();
    for entry in walk.filter_entry(is_source).flatten() {
        let file = entry.path();
        let parts = entry.relative_path().iter();
        let name = parts.fold(String::new(), |name, part| {
            name + "/" + &part.to_string_lossy()
        });
        let extension = file.extension().unwrap_or_default().to_ascii_lowercase();
        let counts = name.contains("/src/") || SOURCE_EXTENSIONS.iter().any(|it| extension == *it);
        if counts && !entry.file_type().is_dir() {
            files.insert(name, file_hash(file));
        }
    }
    let parts = files.iter().flat_map(|(name, content)| [name, content]);
    hash(&parts.map(String::as_str).collect::<Vec<_>>())
}

/// FNV-1a over the bytes. A missing file gives the empty text.
fn file_hash(path: &Path) -> String {
    // Opening a named pipe would wait for a writer.
    let Some(Ok(mut file)) = path.is_file().then(|| File::open(path)) else {
        return String::new();
    };
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    let mut buffer = [0; 16 * 1024];
    while let Ok(length @ 1..) = file.read(&mut buffer) {
        for &byte in &buffer[..length] {
            hash = (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        }
    }
    format!("{hash:016x}")
}
