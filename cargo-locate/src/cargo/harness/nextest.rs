//! Which rows `cargo nextest run` runs for given arguments, by nextest's own list.

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use la_recorder::record::TargetKind;
use serde::Deserialize;
use tempfile::TempDir;

use super::arguments::Arguments;
use super::{Selection, selections};
use crate::cargo::project::{self, Project};

/// The flags that `nextest run` has and `nextest list` lacks.
pub const RUN_FLAGS: &str = "\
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

pub fn select<'a>(project: &'a Project, arguments: &Arguments) -> Result<Vec<Selection<'a>>> {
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
    for binary in list
        .rust_suites
        .into_values()
        .filter(|_| !arguments.cargo.has("--no-run"))
    {
        let kind = match binary.kind.as_str() {
            "test" | "bench" => TargetKind::Test,
            "bin" | "example" => TargetKind::Bin,
            _ => TargetKind::Lib,
        };
        let runs = |test: &str| {
            binary
                .testcases
                .get(test)
                .is_some_and(|listed| listed.filter_match.status == "matches")
        };
        if let Some(package) = project.member(&binary.package_name) {
            selected.extend(selections(package, kind, binary.binary_path, |_, test| {
                runs(test)
            })?);
        }
    }
    Ok(selected)
}
