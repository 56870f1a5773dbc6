//! Which rows `cargo test` runs for given arguments.

use anyhow::Result;
use la_recorder::record::Description;

use super::selection::{SelectedSuite, selections};
use crate::cargo::arguments::Arguments;
use crate::cargo::project::{self, Project};

pub fn select<'a>(project: &'a Project, arguments: &Arguments) -> Result<Vec<SelectedSuite<'a>>> {
    // Cargo cannot build documentation tests without running them, and they hold no suite.
    if arguments.cargo.has("--doc") {
        return Ok(Vec::new());
    }
    let flags = arguments.cargo.without("--no-run --message-format");
    let mut selected = Vec::new();
    for binary in project::build_tests(project, &flags.words())? {
        let runs = |suite: &Description, test: &str| runs(arguments, test, suite.ignored);
        selected.extend(selections(&binary, &binary.target.flags().join(" "), runs)?);
    }
    Ok(selected)
}

/// Whether libtest runs `test`. Working it out here needs no process, so no runner or device.
fn runs(Arguments { cargo, libtest, .. }: &Arguments, test: &str, is_ignored: bool) -> bool {
    let is_exact = libtest.has("--exact");
    let matches = |filter: &str| test == filter || (!is_exact && test.contains(filter));
    let mut filters = cargo.filters().chain(libtest.filters()).peekable();
    (libtest.has("--include-ignored") || libtest.has("--ignored") == is_ignored)
        && (filters.peek().is_none() || filters.any(matches))
        && !libtest.values("--skip").into_iter().any(matches)
        && !libtest.has("--list --help -h")
        && (!libtest.has("--bench") || libtest.has("--test"))
        && !cargo.has("--no-run")
}
