//! Which rows `cargo nextest run` runs for given arguments, by nextest's own list.

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Stdio;

use anyhow::{Context, Result, bail, ensure};
use la_recorder::record::Description;
use serde::Deserialize;
use tempfile::TempDir;

use super::selection::{SelectedSuite, selections};
use crate::cargo::arguments::Arguments;
use crate::cargo::project::{self, Project, TestBinary};

/// The flags that `nextest run` has and `nextest list` lacks.
const RUN_FLAGS: &str = "\
    --no-run --fail-fast --ff --no-fail-fast --nff --no-capture --nocapture --no-output-indent \
    --hide-progress-bar --no-input-handler -j --jobs --test-threads --retries --flaky-result \
    --max-fail --debugger --tracer --no-tests --stress-count --stress-duration --failure-output \
    --success-output --status-level --final-status-level --show-progress --max-progress-running \
    --message-format --message-format-version -R --rerun";

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct List {
    rust_suites: HashMap<String, ListedBinary>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct ListedBinary {
    package_name: String,
    binary_name: String,
    kind: String,
    binary_path: PathBuf,
    #[serde(default)]
    testcases: HashMap<String, ListedTest>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct ListedTest {
    filter_match: FilterMatch,
}

#[derive(Deserialize)]
struct FilterMatch {
    status: String,
}

/// Has an archive unpacked to a folder that outlives nextest, unless the user chose one.
pub fn keep_archive(arguments: &mut Arguments) -> Result<Option<TempDir>> {
    if !arguments.cargo.has("--archive-file") {
        return Ok(None);
    }
    // The list and the run each unpack it.
    if !arguments.cargo.has("--extract-overwrite") {
        arguments.cargo.push("--extract-overwrite", None);
    }
    if arguments.cargo.has("--extract-to") {
        return Ok(None);
    }
    let dir = TempDir::new().context("cannot create a temporary folder for the archive")?;
    arguments
        .cargo
        .push("--extract-to", Some(dir.path().display().to_string()));
    Ok(Some(dir))
}

pub fn select<'a>(project: &'a Project, arguments: &Arguments) -> Result<Vec<SelectedSuite<'a>>> {
    let output = project::cargo()
        .args(["nextest", "list", "--message-format=json"])
        .args(project.args.flags())
        .args(arguments.cargo.without(RUN_FLAGS).words())
        .args(arguments.after_dashes())
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run `cargo nextest`")?;
    ensure!(
        output.status.success(),
        "nextest could not build and list the tests; fix the errors above, or leave out --nextest"
    );
    let list: List = serde_json::from_slice(&output.stdout)
        .context("cannot read nextest's list of tests; update nextest or cargo-locate")?;

    let mut selected = Vec::new();
    if arguments.cargo.has("--no-run") {
        return Ok(selected);
    }
    for (id, listed) in list.rust_suites {
        let kind = match listed.kind.as_str() {
            kind @ ("test" | "bench" | "bin" | "example") => kind,
            _ => "lib",
        };
        let package = project.member(&listed.package_name);
        let target = package.and_then(|package| package.target(kind, &listed.binary_name));
        let (Some(package), Some(target)) = (package, target) else {
            bail!(
                "nextest lists `{id}`, which this workspace does not have; \
                 use an archive that was built from this checkout"
            );
        };
        let runs = |_: &Description, test: &str| {
            let case = listed.testcases.get(test);
            case.is_some_and(|case| case.filter_match.status == "matches")
        };
        let path = listed.binary_path.clone();
        selected.extend(selections(
            &TestBinary {
                package,
                target,
                path,
            },
            &id,
            runs,
        )?);
    }
    Ok(selected)
}
