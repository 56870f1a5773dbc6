//! Reading nextest's verdicts from its JUnit report, which is its stable output for programs.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use roxmltree::{Document, Node};
use tempfile::TempDir;

use super::config::ConfigFiles;
use crate::cargo::arguments::Flags;
use crate::cargo::verdicts::{BinaryVerdict, Failure, TestVerdict};

/// What nextest reports for a test that it ended because the whole run was being stopped.
const CANCELLED: [&str; 4] = ["(SIGINT)", "(SIGTERM)", "(SIGHUP)", "job object"];

/// The report of one run of nextest.
pub struct JunitReport {
    dir: TempDir,
    /// Where it may be written. The user's own setting outranks ours, and is left alone.
    places: Vec<PathBuf>,
}

impl JunitReport {
    /// Prepares for a run with `flags`, in the workspace at `root`.
    pub fn request(flags: &Flags, root: &Path) -> Result<Self> {
        const CANNOT: &str = "cannot write to the temporary folder; check TMPDIR";
        let dir = TempDir::new().context(CANNOT)?;
        let ours = std::path::absolute(dir.path().join("junit.xml"))?;
        let profile = flags.values("-P --profile").pop().map(str::to_owned);
        let profile = profile.or_else(|| std::env::var("NEXTEST_PROFILE").ok());
        let profile = profile.unwrap_or_else(|| "default".to_owned());
        // In any other profile, our setting would outrank one that the user's inherits.
        let path = toml::Value::from(&*ours.to_string_lossy());
        let config = format!("profile.default.junit.path = {path}\n");
        fs::write(dir.path().join("nextest.toml"), config).context(CANNOT)?;
        let mut places = vec![ours];
        places.extend(ConfigFiles::read(flags, Path::new(""), root).report_places(root, &profile));
        Ok(Self { dir, places })
    }

    /// The flag that asks nextest for the report.
    pub fn flag(&self) -> String {
        let config = self.dir.path().join("nextest.toml");
        let config = std::path::absolute(&config).unwrap_or(config);
        format!("--tool-config-file=cargo-locate:{}", config.display())
    }

    /// The verdicts of the run that began at `start`, unless it wrote no report.
    pub fn read(&self, start: SystemTime) -> Option<Vec<BinaryVerdict>> {
        let is_new = |path: &&PathBuf| {
            let modified = path.metadata().and_then(|file| file.modified());
            modified.is_ok_and(|time| time >= start)
        };
        let text = fs::read_to_string(self.places.iter().find(is_new)?).ok()?;
        Some(verdicts(&Document::parse(&text).ok()?))
    }
}

fn verdicts(report: &Document) -> Vec<BinaryVerdict> {
    let mut binaries: Vec<BinaryVerdict> = Vec::new();
    for suite in children(report.root_element(), "testsuite") {
        // Each round of a stress run is a suite of its own.
        let name = suite.attribute("name").unwrap_or_default();
        let label = name.split_once("@stress-").map_or(name, |(label, _)| label);
        let place = binaries.iter().position(|binary| binary.label == label);
        let place = place.unwrap_or_else(|| {
            binaries.push(BinaryVerdict {
                label: label.to_owned(),
                ..BinaryVerdict::default()
            });
            binaries.len() - 1
        });
        for case in children(suite, "testcase") {
            let name = case.attribute("name").unwrap_or_default().to_owned();
            add_case(binaries[place].tests.entry(name).or_default(), case);
        }
    }
    binaries
}

fn add_case(verdict: &mut TestVerdict, case: Node) {
    let first_of = |tags: [&'static str; 2]| tags.iter().find_map(|tag| children(case, tag).next());
    let retried = first_of(["flakyFailure", "flakyError"]);
    let failed = first_of(["failure", "error"]);
    let is_skipped = children(case, "skipped").next().is_some();
    verdict.has_passed |= retried.is_some() || (failed.is_none() && !is_skipped);

    // An attempt before the last holds its own time and output. The last leaves them to the case.
    let Some((failure, attempt)) = retried.map(|it| (it, it)).or(failed.map(|it| (it, case)))
    else {
        return;
    };
    let message = failure.attribute("message").unwrap_or_default();
    let kind = failure.attribute("type").unwrap_or("test failure");
    let is_abort = kind == "test abort";
    if is_abort && CANCELLED.iter().any(|sign| message.contains(sign)) {
        return;
    }
    verdict.fails_the_run |= failed.is_some();
    let printed = children(attempt, "system-err").find_map(|node| node.text());
    let texts = [printed, failure.text()]
        .into_iter()
        .flatten()
        .map(str::trim);
    let kind = if is_abort && !message.is_empty() {
        message
    } else {
        kind
    };
    verdict.failure = Some(Failure {
        output: (texts
            .into_iter()
            .find(|text| !text.is_empty() && *text != kind))
        .unwrap_or_default()
        .to_owned(),
        timed_out_after: time(attempt).filter(|_| kind.contains("timeout")),
        kind: kind.to_owned(),
    });
}

fn time(attempt: Node) -> Option<Duration> {
    Duration::try_from_secs_f64(attempt.attribute("time")?.parse().ok()?).ok()
}

fn children<'a, 'text>(
    parent: Node<'a, 'text>,
    tag: &'static str,
) -> impl Iterator<Item = Node<'a, 'text>> {
    parent.children().filter(move |node| node.has_tag_name(tag))
}
