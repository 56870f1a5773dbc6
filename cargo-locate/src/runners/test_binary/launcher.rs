//! Running one combination as Cargo would run a row.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use la_recorder::protocol::RECORD_PREFIX;
use la_recorder::record::{Binary, Build, Description, Ending, RowRecord};
use tempfile::TempDir;

use crate::cargo::config::{self, TestCommand};
use crate::cargo::project;
use crate::records::rerun;
use crate::runners::child::{self, End};

const REMEDY: &str = "run `cargo locate test`, which builds, runs and confirms in one go";

/// How much of a crashed process's output goes into its message.
const TAIL_BYTES: u64 = 2000;

pub struct Launcher {
    build: Build,
    command: TestCommand,
    timeout: Duration,
    scratch: TempDir,
}

impl Launcher {
    pub fn new(build: &Build, timeout: Duration) -> Result<Self> {
        check_unchanged(&build.binary)?;
        let mut builder = tempfile::Builder::new();
        builder.prefix("locate-");
        // A runner that confines the binary still lets it see its own folder.
        let scratch = builder
            .tempdir_in(build.binary.path.parent().unwrap_or(Path::new("")))
            .or_else(|_| builder.tempdir());
        Ok(Self {
            command: config::test_command(&build.binary.path, &build.triple)?,
            scratch: scratch.context("cannot create a temporary folder for follow-ups")?,
            build: build.clone(),
            timeout,
        })
    }

    /// How `values` end, or none if the user asked to stop. A crash and a hang are failures.
    pub fn run(&self, suite: &Description, values: &[u16]) -> Result<Option<Ending>> {
        let (record, log) = (
            self.scratch.path().join("record.txt"),
            self.scratch.path().join("output.txt"),
        );
        let _ = fs::remove_file(&record);
        // A pipe would stay open for as long as any process that the test leaves behind.
        let output = File::create(&log).context("cannot write a follow-up's output")?;
        let mut command = self.command.command();
        command
            .args(rerun::harness_arguments(suite, values))
            .arg(format!("{RECORD_PREFIX}{}", record.display()))
            .current_dir(&self.build.manifest_dir)
            .env("CARGO", project::cargo_path())
            .envs(build_script_variables(&self.build))
            .envs(&self.build.environment)
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(output);
        let end = child::run(&mut command, self.timeout).with_context(|| {
            format!(
                "cannot start `{}`; {REMEDY}",
                command.get_program().display()
            )
        })?;
        check_unchanged(&self.build.binary)?;

        let recorded = fs::read_to_string(&record)
            .ok()
            .and_then(|text| RowRecord::parse(&text).ok()?.attempts.pop());
        let ending = match (&end, recorded.map(|attempt| attempt.ending)) {
            (End::Interrupted, _) => return Ok(None),
            // Whatever went wrong before the row started is no fault of its values.
            (_, None) => bail!(
                "the test binary did not start a follow-up of `{}`; {REMEDY}\n\n{}",
                suite.name(),
                tail(&log)
            ),
            (_, Some(failed @ Ending::Failed(_))) => failed,
            (End::Exited(status), Some(Ending::Passed)) if status.success() => Ending::Passed,
            (End::Exited(status), _) => Ending::failed(
                format!("the test ended its process ({status})\n{}", tail(&log))
                    .trim_end()
                    .to_owned(),
            ),
            (End::TimedOut, _) => Ending::failed(format!(
                "the test did not finish within {:.1} s",
                self.timeout.as_secs_f64()
            )),
        };
        Ok(Some(ending))
    }
}

fn check_unchanged(binary: &Binary) -> Result<()> {
    let path = binary.path.display();
    let Ok(now) = Binary::at(&binary.path) else {
        bail!("the test binary `{path}` is gone; {REMEDY}");
    };
    ensure!(
        now == *binary,
        "the test binary `{path}` has changed since its rows ran; {REMEDY}"
    );
    Ok(())
}

/// What the package's build script set with `rustc-env`, which Cargo gives to tests too. Records
/// must not hold such values, so they come from Cargo's copy of the script's output.
fn build_script_variables(build: &Build) -> Vec<(String, String)> {
    let out_dir = build.environment.get("OUT_DIR").map(PathBuf::from);
    let copies = out_dir
        .iter()
        .flat_map(|dir| ["output", "run/stdout"].map(|name| dir.with_file_name(name)));
    let output: String = copies
        .filter_map(|file| fs::read_to_string(file).ok())
        .collect();
    let variable = |line: &str| {
        let setting = line
            .strip_prefix("cargo:")?
            .trim_start_matches(':')
            .strip_prefix("rustc-env=")?;
        setting
            .split_once('=')
            .map(|(name, value)| (name.to_owned(), value.trim_end().to_owned()))
    };
    output.lines().filter_map(variable).collect()
}

/// The end of a process's output, without the harness's opening lines.
fn tail(log: &Path) -> String {
    let mut bytes = Vec::new();
    let _ = File::open(log).and_then(|mut file| {
        file.seek(SeekFrom::Start(
            file.metadata()?.len().saturating_sub(TAIL_BYTES),
        ))?;
        file.take(TAIL_BYTES).read_to_end(&mut bytes)
    });
    String::from_utf8_lossy(&bytes)
        .trim()
        .trim_start_matches("running 1 test")
        .trim()
        .to_owned()
}
