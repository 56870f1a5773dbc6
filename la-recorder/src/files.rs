//! Reading files and folders, where one that cannot be read is as good as absent.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::format::names;

pub(crate) fn read(file: &Path) -> Option<String> {
    fs::read_to_string(file).ok()
}

pub(crate) fn modified(file: &Path) -> Option<SystemTime> {
    file.metadata().ok()?.modified().ok()
}

pub(crate) fn entries(dir: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(dir).into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).collect()
}

pub(crate) fn file_name(path: &Path) -> &str {
    let name = path.file_name().unwrap_or_default();
    name.to_str().unwrap_or_default()
}

/// `path` if it is a file, and otherwise the files below it. Hidden folders, build output and our
/// own records are left out.
pub fn files_at(path: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut pending = vec![path.to_owned()];
    while let Some(next) = pending.pop() {
        if next.is_file() {
            files.push(next);
        } else if !next.join("CACHEDIR.TAG").exists()
            && !next.join(names::RUN).exists()
            && !names::ends_in_hash(&next)
            // A link to a folder may lead in a circle.
            && (next == path || !(next.is_symlink() || file_name(&next).starts_with('.')))
        {
            pending.extend(entries(&next));
        }
    }
    files
}
