//! Has nextest run one row again, to see what it gives that row.
//!
//! Nothing else says which wrapper script started a row or, after a plain `cargo nextest run`,
//! which variables the setup scripts provided and after how long `terminate-after` killed it.
//! Profiles, overrides and filters decide all three, and only nextest reads those rightly.

use std::ffi::OsString;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use la_recorder::record::{Build, DIRECTORY_VARIABLE, Description, TargetKind, profile_dir};
use serde_json::json;

use super::nextest_config::NextestConfig;
use super::project;
use super::surroundings::{Surroundings, leave_no_trace};
use crate::terminal::console;

/// One suite that nextest has run.
pub struct Rehearsal<'a> {
    pub build: &'a Build,
    pub suite: &'a Description,
    /// The name of its target in `Cargo.toml`.
    pub target: &'a str,
    /// The row to run: one that was killed, or else a quick one.
    pub row: usize,
    pub was_killed: bool,
}

/// What a rehearsal has shown, other than the environment.
#[derive(Default)]
pub struct Observed {
    /// The time after which nextest killed the row.
    pub time_limit: Option<Duration>,
    /// The words before the binary's path, where a wrapper script may be among them.
    pub runner: Option<Vec<OsString>>,
}

impl Rehearsal<'_> {
    /// Adds the suite's environment to `surroundings`. It runs nothing unless nextest's
    /// configuration could make a difference.
    pub fn run(&self, config: &NextestConfig, surroundings: &Surroundings) -> Result<Observed> {
        let is_unseen = !surroundings.has(self.build, self.suite);
        let matters = config.has_setup() || (self.was_killed && config.may_kill());
        if !(config.has_wrapper() || is_unseen && matters) {
            return Ok(Observed::default());
        }

        let test = self.suite.test_name(&self.suite.rows[self.row]);
        console::status("Running", format_args!("{test} through nextest"));
        let scratch = tempfile::tempdir()?;
        let write = |name: &str, text: String| {
            let path = scratch.path().join(name);
            fs::write(&path, text).map(|()| path)
        };
        let log = scratch.path().join("output.txt");
        let output = File::create(&log)?;
        let mut command = project::cargo();
        command
            .args(["nextest", "run", "--profile", config.profile, "--retries=0"])
            .args(["--color=never", "--status-level=fail", "--run-ignored=all"])
            .arg("--verbose")
            .arg("--config-file")
            .arg(write(
                "nextest.toml",
                config.for_rehearsal(scratch.path(), is_unseen),
            )?)
            // Given the binary, nextest builds nothing.
            .arg("--binaries-metadata")
            .arg(write("binaries.json", self.binaries_metadata()?)?)
            .args(["--", "--exact", &test])
            .current_dir(&self.build.manifest_dir)
            .envs([surroundings.variable()])
            .env(DIRECTORY_VARIABLE, scratch.path())
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(output);
        leave_no_trace(&mut command, scratch.path());
        command.status().context("cannot start nextest")?;

        let log = String::from_utf8_lossy(&fs::read(log)?).into_owned();
        let error = log.lines().find(|line| line.starts_with("error"));
        ensure!(
            surroundings.has(self.build, self.suite),
            "nextest did not start the row ({})",
            error.unwrap_or("it gave no reason")
        );
        let runner = (log
            .lines()
            .find_map(|line| runner(line, &self.build.binary.path)))
        .filter(|_| config.has_wrapper());
        ensure!(
            runner.is_some() || !config.has_wrapper(),
            "nextest did not show the wrapper script's command; a newer nextest does"
        );
        Ok(Observed {
            time_limit: log.lines().find_map(time_out),
            runner,
        })
    }

    /// What `cargo nextest list --list-type binaries-only` would say of the binary.
    fn binaries_metadata(&self) -> Result<String> {
        let Build {
            package,
            binary,
            triple,
            ..
        } = self.build;
        let mut pkgid = project::cargo();
        let id = pkgid.arg("pkgid").current_dir(&self.build.manifest_dir);
        let id = String::from_utf8(id.output()?.stdout)?;
        let (kind, name) = match self.build.kind {
            TargetKind::Lib => ("lib", package.clone()),
            TargetKind::Bin => ("bin", format!("{package}::bin/{}", self.target)),
            TargetKind::Test => ("test", format!("{package}::{}", self.target)),
        };
        let profile = profile_dir(&binary.path).unwrap_or(&binary.path);
        let target_dir = profile.parent().unwrap_or(profile);
        let below = |dir: &Path| PathBuf::from(dir.strip_prefix(target_dir).unwrap_or(dir));
        let metadata = json!({
            "rust-build-meta": {
                "target-directory": target_dir.to_string_lossy(),
                "base-output-directories": [below(profile).to_string_lossy()],
                "non-test-binaries": {},
                "linked-paths": [],
                "target-platform": target_dir.ends_with(triple).then_some(triple),
            },
            "rust-binaries": { &name: {
                "binary-id": name,
                "binary-name": self.target,
                "package-id": id.trim(),
                "kind": kind,
                "binary-path": binary.path.to_string_lossy(),
                "build-platform": "target",
            } },
        });
        Ok(metadata.to_string())
    }
}

/// The time in a line such as `TIMEOUT [   2.003s] demo upload::row_03`.
fn time_out(line: &str) -> Option<Duration> {
    let rest = line.trim_start().strip_prefix("TIMEOUT [")?;
    let seconds = rest.split_once("s]")?.0.trim().parse().ok()?;
    Duration::try_from_secs_f64(seconds).ok()
}

/// The words before `binary` in a line such as `command: valgrind -q /work/binary --exact row`.
fn runner(line: &str, binary: &Path) -> Option<Vec<OsString>> {
    let words = shell_words::split(line.trim_start().strip_prefix("command: ")?).ok()?;
    let count = words.iter().position(|word| Path::new(word) == binary)?;
    Some(words.into_iter().take(count).map(Into::into).collect())
}
