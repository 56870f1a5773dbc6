//! Rust source, with the outlines that have been read from it.

use std::collections::HashMap;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::cache::{Cache, lock};
use crate::syntax::{Outline, read_outline};

/// A Rust file, or the output of a macro that is defined in one.
pub(crate) struct Source {
    pub(crate) path: PathBuf,
    pub(crate) text: Arc<String>,
    pub(crate) is_expansion: bool,
    /// By the byte at which each starts.
    outlines: Mutex<HashMap<usize, Arc<Outline>>>,
}

impl Source {
    pub(crate) fn read(path: &Path) -> Option<Arc<Self>> {
        static SOURCES: Cache = Cache::new();
        let make = |text| Self {
            path: path.to_owned(),
            text,
            is_expansion: false,
            outlines: Mutex::default(),
        };
        SOURCES.read(path, make).ok()
    }

    /// The output of a macro that this file defines.
    pub(crate) fn expansion(&self, text: String) -> Arc<Self> {
        Arc::new(Self {
            path: self.path.clone(),
            text: Arc::new(text),
            is_expansion: true,
            outlines: Mutex::default(),
        })
    }

    /// All of it but a shebang line.
    pub(crate) fn body(&self) -> Range<usize> {
        let end = self.text.len();
        match self.text.strip_prefix("#!") {
            Some(rest) if !rest.trim_start().starts_with('[') => {
                self.text.find('\n').unwrap_or(end)..end
            }
            _ => 0..end,
        }
    }

    pub(crate) fn outline(&self, body: Range<usize>) -> Arc<Outline> {
        let mut outlines = lock(&self.outlines);
        let outline = outlines.entry(body.start);
        Arc::clone(outline.or_insert_with(|| Arc::new(read_outline(&self.text, body))))
    }

    /// The byte at a line and a column, which count from 1.
    pub(crate) fn offset(&self, line: usize, column: usize) -> usize {
        let bytes = self.text.as_bytes();
        let (mut start, mut current, end) = (0, 1, bytes.len());
        while current < line && start < end {
            if bytes[start] == b'\n' {
                current += 1;
            }
            start += 1;
        }
        let within = self.text[start..]
            .char_indices()
            .nth(column.saturating_sub(1));
        within.map_or(end, |(within, _)| start + within)
    }

    pub(crate) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    pub(crate) fn is_same_file(&self, other: &Self) -> bool {
        self.text == other.text
            && (self.path == other.path || canonical(&self.path) == canonical(&other.path))
    }
}

/// One spelling for a path, to compare it by. Windows cannot join `..` to it.
pub(crate) fn canonical(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}
