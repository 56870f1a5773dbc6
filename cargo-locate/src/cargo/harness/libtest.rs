//! Which rows `cargo test` runs for given arguments.

use anyhow::Result;

use super::arguments::{Arguments, grouped};
use super::{Selection, selections};
use crate::cargo::project::{self, Project};

/// The flags of `cargo test` whose value can be a word of its own, and so look like a filter.
const CARGO_OPTIONS: &[&str] = &[
    "--exclude",
    "--bin",
    "--example",
    "--test",
    "--bench",
    "-F",
    "--features",
    "-j",
    "--jobs",
    "--profile",
    "--target",
    "--target-dir",
    "--lockfile-path",
    "--message-format",
    "--config",
    "-Z",
];

/// The same, for the test harness.
const HARNESS_OPTIONS: &[&str] = &[
    "--skip",
    "--test-threads",
    "--color",
    "--format",
    "--logfile",
    "--shuffle-seed",
    "-Z",
];

pub fn select<'a>(project: &'a Project, arguments: &Arguments) -> Result<Vec<Selection<'a>>> {
    // Cargo cannot build documentation tests without running them, and they hold no suite.
    if arguments.has("--doc") {
        return Ok(Vec::new());
    }
    let filter = Filter::new(arguments);
    let mut selected = Vec::new();
    for binary in project::build_tests(
        project,
        &arguments
            .without(&["--no-run"], &["--message-format"])
            .cargo,
    )? {
        if let Some(kind) = binary.target.recorded_kind() {
            selected.extend(selections(
                binary.package,
                kind,
                binary.path,
                |suite, test| filter.runs(test, suite.ignored),
            )?);
        }
    }
    Ok(selected)
}

/// The harness's choice of tests. Working it out here needs no process, so no runner or device.
#[derive(Default)]
struct Filter<'a> {
    names: Vec<&'a str>,
    skipped: Vec<&'a str>,
    switches: Vec<&'a str>,
}

impl<'a> Filter<'a> {
    fn new(arguments: &'a Arguments) -> Self {
        let mut filter = Self::default();
        for group in [
            grouped(&arguments.cargo, CARGO_OPTIONS),
            grouped(&arguments.harness, HARNESS_OPTIONS),
        ]
        .concat()
        {
            match (group[0].as_str(), group.get(1)) {
                ("--skip", Some(name)) => filter.skipped.push(name),
                (word, _) if word.starts_with("--skip=") => {
                    filter.skipped.push(&word["--skip=".len()..])
                }
                (word, _) if word.starts_with('-') => filter.switches.push(word),
                (word, _) => filter.names.push(word),
            }
        }
        filter
    }

    fn runs(&self, test: &str, ignored: bool) -> bool {
        let has = |switch: &str| self.switches.contains(&switch);
        let matches = |name: &&str| {
            if has("--exact") {
                test == *name
            } else {
                test.contains(name)
            }
        };
        (has("--include-ignored") || has("--ignored") == ignored)
            && (self.names.is_empty() || self.names.iter().any(matches))
            && !self.skipped.iter().any(matches)
            && !has("--list")
            && !has("--no-run")
    }
}
