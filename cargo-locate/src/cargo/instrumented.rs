//! Building a test binary again, so that it counts what it executes.
//!
//! `RUSTFLAGS` would instrument every dependency, and would replace the flags in the user's
//! configuration. So a stand-in wraps the compiler, and adds the one flag for chosen packages.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use cargo_metadata::Message;
use la_recorder::record::{Description, hash};
use serde::Deserialize;

use super::arguments::Flags;
use super::binary::suites_in;
use super::project::{self, Project};
use super::stand_in::{self, Role, StandIn};

/// These run in every test, and may be path dependencies, but are never the code under test.
const OWN_PACKAGES: [&str; 5] = [
    "locating-tests",
    "la-macros",
    "la-recorder",
    "la-resolve",
    "la-runtime",
];

#[derive(Default, Deserialize)]
struct Lock {
    package: Vec<Locked>,
}

#[derive(Deserialize)]
struct Locked {
    name: String,
    version: String,
    /// A member or a path dependency has none.
    source: Option<String>,
}

impl Locked {
    fn id(&self) -> String {
        format!("{}@{}", self.name, self.version)
    }

    fn is_named(&self, spec: &str) -> bool {
        self.id() == spec || self.name.replace('-', "_") == spec.replace('-', "_")
    }
}

/// Builds with coverage, in a target folder apart from the user's.
pub struct Instrumenter {
    stand_in: StandIn,
    target_dir: PathBuf,
}

impl Instrumenter {
    /// One for the workspace, its path dependencies and the packages in `extra`.
    pub fn new(project: &Project, extra: &[String]) -> Result<Self> {
        ensure!(
            env::var_os("CARGO_LLVM_COV").is_none(),
            "cargo-llvm-cov is already measuring coverage here; run this without it"
        );
        let path = project.root.join("Cargo.lock");
        let text = fs::read_to_string(&path);
        let text = text.with_context(|| format!("cannot read `{}`", path.display()))?;
        let locked = toml::from_str::<Lock>(&text)?.package;
        if let Some(spec) = (extra.iter()).find(|spec| !locked.iter().any(|it| it.is_named(spec))) {
            bail!("`{spec}` is no dependency of this workspace; `cargo tree` lists them");
        }
        let is_ours = |name: &str| OWN_PACKAGES.contains(&name) && project.member(name).is_none();
        let is_local = |it: &&Locked| it.source.is_none() && !is_ours(&it.name);
        let is_extra = |it: &&Locked| !is_local(it) && extra.iter().any(|spec| it.is_named(spec));
        let mut packages: Vec<String> = locked.iter().filter(is_extra).map(Locked::id).collect();
        // Cargo cannot see what a wrapper adds, so it would take a package's other build for fresh.
        let mut folder = "locate-lines".to_owned();
        if !packages.is_empty() {
            folder = format!("{folder}-{}", &hash(&[&packages.join(" ")])[..8]);
        }
        packages.extend(locked.iter().filter(is_local).map(Locked::id));
        tracing::debug!(?packages, "building with coverage in `{folder}`");
        let wrapper = env::var_os("RUSTC_WRAPPER").filter(|wrapper| !wrapper.is_empty());
        Ok(Self {
            stand_in: StandIn::new(&Role::Instrumenter { packages, wrapper })?,
            target_dir: project.output_dirs[0].join(folder),
        })
    }

    /// Builds the tests that Cargo's `flags` choose, with the `--config` flags in `config`. Gives the
    /// binary that holds `suite`, and then the packages' programs, which a test may start.
    pub fn build(
        &self,
        suite: &Description,
        flags: &[String],
        config: &[String],
    ) -> Result<Vec<PathBuf>> {
        let build_dir = toml::Value::from(&*self.target_dir.to_string_lossy());
        let mut cargo = project::cargo();
        cargo
            .args([
                "test",
                "--no-run",
                "--message-format=json-render-diagnostics",
            ])
            .args(
                Flags::of_cargo(flags)
                    .without("--target-dir --config")
                    .words(),
            )
            .args(config)
            .arg(format!("--config=build.build-dir={build_dir}"))
            .arg("--target-dir")
            .arg(&self.target_dir)
            .envs([self.stand_in.variable()])
            .env("RUSTC_WRAPPER", &self.stand_in.program)
            // A build script or a macro may use an instrumented library.
            .env("LLVM_PROFILE_FILE", self.stand_in.dir().join("%m.profraw"))
            .env("CARGO_TERM_COLOR", "never")
            .stdin(Stdio::null());
        let output = cargo.output().context("cannot run `cargo test`")?;
        let errors = String::from_utf8_lossy(&output.stderr);
        tracing::debug!("Cargo said:\n{errors}");
        ensure!(
            !errors.contains("crate for `profiler_builtins`"),
            "Rust has no coverage runtime for this target; try the test on another"
        );
        ensure!(
            output.status.success(),
            "the tests did not build with coverage ({}); `--verbose` shows Cargo's output",
            stand_in::reason(&errors)
        );

        let has_suite = |path: &Path| suites_in(path).is_ok_and(|all| all.contains(suite));
        let (mut test, mut programs) = (None, Vec::new());
        for message in Message::parse_stream(output.stdout.as_slice()).flatten() {
            if let Message::CompilerArtifact(artifact) = message
                && let Some(path) = artifact.executable.map(PathBuf::from)
            {
                if !artifact.profile.test {
                    programs.push(path);
                } else if test.is_none() && has_suite(&path) {
                    test = Some(path);
                }
            }
        }
        let test = test.context("the test has changed since its rows ran; run them again")?;
        Ok([vec![test], programs].concat())
    }
}
