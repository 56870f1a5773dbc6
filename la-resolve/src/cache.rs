//! Keeps each file's parsed form for as long as its text stays the same.
//!
//! One process expands every suite of a crate, and may outlive changes to its files. So a file is
//! read each time, and parsed again only if its text differs.

use std::any::Any;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fs, io};

/// What was made from each file, beside the text that it was made from. It is not generic, as
/// every user would compile the map once for each type.
pub struct Cache(Mutex<BTreeMap<PathBuf, Entry>>);

type Entry = (Arc<String>, Arc<dyn Any + Send + Sync>);

impl Cache {
    #[expect(clippy::new_without_default, reason = "every cache is a static")]
    pub const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    /// What `make` makes of the file's text, without its byte-order mark.
    pub fn read<T: Any + Send + Sync>(
        &self,
        path: &Path,
        make: impl FnOnce(Arc<String>) -> T,
    ) -> io::Result<Arc<T>> {
        let text = text_of(path)?;
        let mut entries = lock(&self.0);
        if let Some((known, made)) = entries.get(path)
            && **known == text
            && let Ok(made) = Arc::clone(made).downcast()
        {
            return Ok(made);
        }
        let text = Arc::new(text);
        let made = Arc::new(make(Arc::clone(&text)));
        entries.insert(path.to_owned(), (text, made.clone()));
        Ok(made)
    }
}

fn text_of(path: &Path) -> io::Result<String> {
    // Reading a device or a pipe might never end.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let bytes = fs::read(path)?;
    let content = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    // Invalid UTF-8 is left for the parser to report, since it knows the line.
    Ok(match str::from_utf8(content) {
        Ok(text) => text.to_owned(),
        Err(_) => String::from_utf8_lossy(content).into_owned(),
    })
}

/// Ignores poisoning: a cache is never left half updated, so a panic elsewhere does not spoil it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
