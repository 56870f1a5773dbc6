//! The search behind `#[files(…)]`. None of it is public API.
//!
//! The attribute searches while the tests compile. Cargo cannot watch a folder for it, so a test
//! searches again to see whether the build is out of date. They share this crate so that they agree.

use std::collections::BTreeSet;
use std::path::{Component, Path};

use glob::Pattern;
use regex_lite::Regex;

/// The most paths that one pattern may match, before any is left out. A link to a folder above
/// itself makes them endless.
const MAX_MATCHES: usize = 100_000;

/// What one parameter's attributes ask for.
#[derive(Debug, Default)]
pub struct Search {
    /// The package's folder.
    pub package: String,
    /// Where the patterns start, from the package's folder.
    pub base: String,
    /// Glob patterns.
    pub patterns: Vec<String>,
    /// Regular expressions for the paths, from the base, that are left out.
    pub excluded: Vec<String>,
    /// Whether a wildcard finds names that start with a dot.
    pub dot_files: bool,
    /// Whether folders are found too.
    pub folders: bool,
}

impl Search {
    /// The paths that `pattern` finds, from the package's folder and with `/`.
    ///
    /// # Errors
    ///
    /// A message for the user, if a pattern is malformed or a folder cannot be read.
    pub fn find(&self, pattern: &str) -> Result<BTreeSet<String>, String> {
        let regex = |text: &String| {
            Regex::new(text).map_err(|error| {
                format!("`#[exclude]` takes a regular expression, and `{text}` is none: {error}")
            })
        };
        let excluded: Vec<Regex> = self.excluded.iter().map(regex).collect::<Result<_, _>>()?;
        let base = Path::new(&self.package).join(&self.base);
        let whole = Path::new(&Pattern::escape(&base.to_string_lossy())).join(pattern);
        let paths = glob::glob(&whole.to_string_lossy())
            .map_err(|error| format!("`{pattern}` is no glob pattern: {}", error.msg))?;

        let mut found = BTreeSet::new();
        for (count, path) in paths.enumerate() {
            if count == MAX_MATCHES {
                return Err(format!(
                    "`{pattern}` matches more than {MAX_MATCHES} paths; narrow it"
                ));
            }
            let path = path.map_err(|error| format!("{error}; narrow `{pattern}` to avoid it"))?;
            let from_base = relative(&path, &base);
            let is_wanted = (self.folders || !path.is_dir())
                && (self.dot_files || !is_hidden(&from_base, pattern))
                && !excluded.iter().any(|regex| regex.is_match(&from_base));
            if is_wanted {
                found.insert(relative(&path, Path::new(&self.package)));
            }
        }
        Ok(found)
    }

    /// Checks that it still finds the paths that the suite in the file `source` was `built` with.
    ///
    /// # Panics
    ///
    /// If it does not, with a message that says how to rebuild.
    #[track_caller]
    pub fn assert_finds(&self, built: &[&str], source: &str) {
        // The binary has been taken to another machine, where nobody can have added a file.
        if !Path::new(&self.package).exists() {
            return;
        }
        let mut found = BTreeSet::new();
        for pattern in &self.patterns {
            found.extend(self.find(pattern).unwrap_or_else(|error| panic!("{error}")));
        }
        let built: BTreeSet<String> = built.iter().map(ToString::to_string).collect();
        let added = found
            .difference(&built)
            .map(|path| format!("\n  added: {path}"));
        let removed = built
            .difference(&found)
            .map(|path| format!("\n  removed: {path}"));
        let changes: String = added.chain(removed).collect();
        assert!(
            changes.is_empty(),
            "the files of `#[files]` have changed since this test was built:{changes}\n\
             rebuild it: save `{source}` again, or run `touch {source}`, and then run the tests"
        );
    }
}

/// `path` with `/`, and from `folder` if it starts there.
fn relative(path: &Path, folder: &Path) -> String {
    let name = |component: Component<'_>| match component {
        Component::CurDir => None,
        Component::RootDir if cfg!(unix) => Some(String::new()),
        Component::RootDir => None,
        other => Some(other.as_os_str().to_string_lossy().into_owned()),
    };
    let components = path.strip_prefix(folder).unwrap_or(path).components();
    components.filter_map(name).collect::<Vec<_>>().join("/")
}

/// Whether `path` has a name that starts with a dot, and that `pattern` does not spell out.
fn is_hidden(path: &str, pattern: &str) -> bool {
    let is_spelt_out = |name: &str| pattern.split(['/', '\\']).any(|part| part == name);
    path.split('/')
        .any(|name| name.starts_with('.') && !is_spelt_out(name))
}
