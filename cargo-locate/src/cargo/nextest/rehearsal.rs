//! Has nextest start a stand-in in the place of a row, to see what it does with that row.
//!
//! Profiles, overrides and filters decide how a test is started and when it has failed, and only
//! nextest reads those rightly. It is given the binary, so it builds nothing.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use la_recorder::record::{Build, TargetKind, profile_dir};
use serde::Deserialize;
use serde_json::json;
use toml::Table;

use super::config::{ConfigFiles, pass_as_argument, remove_setup_scripts};
use crate::cargo::binary::recorded_variables;
use crate::cargo::project::{self, Package, Project, ProjectArgs, Target};
use crate::cargo::stand_in::{self, Call, Role, StandIn};
use crate::cargo::typed_command::TypedCommand;
use crate::terminal::console;

/// The settings that make nextest treat a test otherwise than Cargo would.
const OWN_SETTINGS: [&str; 4] = [
    "scripts",
    "run-extra-args",
    "terminate-after",
    "leak-timeout",
];

/// Whether a run is to start with the setup scripts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setup {
    Run,
    Skip,
}

/// The long form of `slow-timeout` or `leak-timeout`. The short one fails no test.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Timeout {
    period: String,
    terminate_after: Option<u32>,
    on_timeout: Option<String>,
    result: Option<String>,
}

impl Timeout {
    fn period(&self) -> Option<Duration> {
        humantime::parse_duration(&self.period).ok()
    }
}

/// One test binary that nextest has run.
#[derive(Debug)]
pub struct Rehearsal<'a> {
    build: &'a Build,
    profile: &'a str,
    package: Package,
    target: Target,
    typed: &'a TypedCommand,
    config: ConfigFiles,
}

impl<'a> Rehearsal<'a> {
    /// `target` is the name of the binary's target in `Cargo.toml`.
    pub fn new(
        build: &'a Build,
        profile: &'a str,
        target: &str,
        typed: &'a TypedCommand,
    ) -> Result<Self> {
        let project = Project::load(&ProjectArgs {
            manifest_path: Some(build.manifest_dir.join("Cargo.toml")),
            ..ProjectArgs::default()
        })?;
        let kinds: &[&str] = match build.kind {
            TargetKind::Lib => &["lib", "example"],
            TargetKind::Bin => &["bin", "example"],
            TargetKind::Test => &["test", "bench"],
        };
        let gone = || format!("`{}` no longer has the target `{target}`", build.package);
        let package = project.member(&build.package).with_context(gone)?;
        let target = kinds.iter().find_map(|kind| package.target(kind, target));
        Ok(Self {
            build,
            profile,
            package: package.clone(),
            target: target.with_context(gone)?.clone(),
            config: ConfigFiles::read(&typed.flags(), &typed.dir, &project.root),
            typed,
        })
    }

    /// Whether the configuration asks for anything that Cargo would not do.
    pub fn differs_from_cargo(&self) -> bool {
        OWN_SETTINGS.iter().any(|key| self.config.mention(key))
    }

    /// Whether nextest may start one test of the binary in another way than the next.
    pub fn tells_tests_apart(&self) -> bool {
        self.config.mention("scripts") || self.config.mention("overrides")
    }

    /// How nextest starts `test`: its runner or wrapper, the binary, the arguments and the variables.
    pub fn call(&self, test: &str, setup: Setup) -> Result<Call> {
        if setup == Setup::Skip {
            return self.run(test, remove_setup_scripts);
        }
        if self.config.mention("setup") {
            console::status(
                "Running",
                format_args!("the setup scripts for {test} through nextest"),
            );
        }
        self.run(test, |_| {})
    }

    /// The time after which nextest ends `test` and fails it.
    pub fn time_limit(&self, test: &str) -> Result<Option<Duration>> {
        let timeout = self.timeout(test, "slow-timeout")?;
        let timeout = timeout.filter(|timeout| timeout.on_timeout.as_deref() != Some("pass"));
        Ok(timeout.and_then(|timeout| timeout.period()?.checked_mul(timeout.terminate_after?)))
    }

    /// How long a process that `test` leaves behind may hold its output, if longer fails the test.
    pub fn leak_limit(&self, test: &str) -> Result<Option<Duration>> {
        let timeout = self.timeout(test, "leak-timeout")?;
        let timeout = timeout.filter(|timeout| timeout.result.as_deref() == Some("fail"));
        Ok(timeout.and_then(|timeout| timeout.period()))
    }

    /// The value of the setting `key` that holds for `test`.
    fn timeout(&self, test: &str, key: &str) -> Result<Option<Timeout>> {
        if !self.config.mention(key) {
            return Ok(None);
        }
        let call = self.run(test, |profile| {
            remove_setup_scripts(profile);
            pass_as_argument(profile, key);
        })?;
        let json = call.arguments.last().and_then(|word| word.to_str());
        let timeout = json.and_then(|json| serde_json::from_str(json).ok());
        tracing::debug!(?timeout, "nextest has chosen a `{key}` for `{test}`");
        Ok(timeout)
    }

    /// Has nextest start `test` under a tracer, with `edit` done to each profile. The tracer is a
    /// witness, so the test never runs.
    fn run(&self, test: &str, edit: impl Fn(&mut Table)) -> Result<Call> {
        let stand_in = StandIn::new(&Role::Witness)?;
        let program = stand_in.program.to_string_lossy();
        let dir = stand_in.dir();
        let binaries = dir.join("binaries.json");
        fs::write(&binaries, self.binaries_metadata().to_string())?;
        let mut nextest = project::cargo();
        nextest
            .args(["nextest", "run", "--profile", self.profile])
            .args(["--run-ignored=all", "--ignore-default-filter"])
            .args(self.config.copy_to(dir, edit)?)
            .args(self.typed.flags().only("--config").words())
            .arg(format!("--tracer={}", shell_words::quote(&program)))
            .arg("--manifest-path")
            .arg(self.package.manifest())
            .arg("--binaries-metadata")
            .arg(binaries)
            .args(["--", "--exact", test])
            .current_dir(&self.typed.dir)
            // A binary needs its libraries even to list its tests.
            .envs(recorded_variables(self.build))
            // Listing them must leave no counts of coverage, nor the run a place in nextest's history.
            .env("LLVM_PROFILE_FILE", dir.join("%m.profraw"))
            .env("NEXTEST_USER_CONFIG_FILE", "none");
        let (mut calls, output) = stand_in.watch(&mut nextest)?;
        if output.contains("unexpected argument '--tracer") {
            bail!("this nextest is too old to be asked; update it to 0.9.114 or later");
        }
        let reason = stand_in::reason(&output);
        calls
            .pop()
            .with_context(|| format!("nextest did not start the test ({reason})"))
    }

    /// What `cargo nextest list --list-type binaries-only` would say of the binary.
    fn binaries_metadata(&self) -> serde_json::Value {
        let Build { binary, triple, .. } = self.build;
        let (package, Target { kind, name, .. }) = (&self.package.name, &self.target);
        let id = match *kind {
            "lib" => package.clone(),
            "test" => format!("{package}::{name}"),
            _ => format!("{package}::{kind}/{name}"),
        };
        let profile = profile_dir(&binary.path).unwrap_or(&binary.path);
        let above = profile.parent().unwrap_or(profile);
        let is_for_target = above.ends_with(triple);
        let target_dir = above.parent().filter(|_| is_for_target).unwrap_or(above);
        let below = |path: &Path| PathBuf::from(path.strip_prefix(target_dir).unwrap_or(path));
        let programs = self.build.environment.iter().filter_map(|(name, path)| {
            let name = name.strip_prefix("CARGO_BIN_EXE_")?;
            let path = below(path.as_ref());
            Some(json!({ "name": name, "kind": "bin-exe", "path": path.to_string_lossy() }))
        });
        json!({
            "rust-build-meta": {
                "target-directory": target_dir.to_string_lossy(),
                "base-output-directories": [below(profile).to_string_lossy()],
                "non-test-binaries": { &self.package.id: programs.collect::<Vec<_>>() },
                "linked-paths": [],
                "target-platform": is_for_target.then_some(triple),
            },
            "rust-binaries": { &id: {
                "binary-id": id,
                "binary-name": name,
                "package-id": self.package.id,
                "kind": kind,
                "binary-path": binary.path.to_string_lossy(),
                "build-platform": "target",
            } },
        })
    }
}
