//! What a test binary tells of itself: the descriptions that the macro put in it, and its variables.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};
use la_recorder::record::{Build, Description, FormatError};
use memchr::memmem;

/// What to do about a format from a later release.
pub const UPDATE: &str =
    "update cargo-locate to the version of locating-tests that the project uses";

/// The suites in a test binary, by name. Nothing runs, so this works for any target.
pub fn suites_in(path: &Path) -> Result<Vec<Description>> {
    let bytes = fs::read(path)
        .with_context(|| format!("cannot read the test binary `{}`", path.display()))?;
    let mut suites = Vec::new();
    for start in memmem::find_iter(&bytes, Description::START) {
        let text = memmem::find(&bytes[start..], Description::END.as_bytes()).and_then(|end| {
            str::from_utf8(&bytes[start..start + end + Description::END.len()]).ok()
        });
        match text.map(Description::parse) {
            Some(Ok(description)) => suites.push(description),
            Some(Err(error @ FormatError::Newer(_))) => bail!(
                "cannot read a suite in `{}`: {error}; {UPDATE}",
                path.display()
            ),
            // The opening words can also be some other text of the program.
            Some(Err(FormatError::Damaged)) | None => {}
        }
    }
    suites.sort_by(|a, b| a.path.cmp(&b.path));
    suites.dedup();
    Ok(suites)
}

/// The variables that the rows of `build` recorded, as far as they hold on this machine.
pub(super) fn recorded_variables(build: &Build) -> impl Iterator<Item = (&str, &str)> {
    // Under wine, the rows saw a `PATH` that would not even find wine.
    let is_foreign = build.triple.contains("windows") && !cfg!(windows);
    (build.environment.iter())
        .map(|(name, value)| (name.as_str(), value.as_str()))
        .filter(move |(name, _)| !(is_foreign && name.eq_ignore_ascii_case("PATH")))
}
