//! Running the user's tests, and learning beforehand which rows should leave a record.

mod arguments;
mod libtest;
mod nextest;

use std::io;
use std::path::PathBuf;
use std::process::{Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use la_recorder::record::{Description, TargetKind};
use tempfile::TempDir;

pub use arguments::{Arguments, separate};

use crate::cargo::project::{self, Package, Project};
use crate::cargo::surroundings::Surroundings;
use crate::suites::described;
use crate::terminal::interrupt;

/// How long Cargo gets to end by itself after Ctrl-C.
const GRACE: Duration = Duration::from_secs(3);

/// The flags with which the user has decided whether a failure stops the run.
const STOPPING_FLAGS: &str = "--no-fail-fast --nff --fail-fast --ff --max-fail --no-run";

/// `cargo test` or `cargo nextest run`, with the user's arguments.
pub struct Harness {
    nextest: bool,
    arguments: Arguments,
    /// Keeps an archive's binaries for the follow-ups.
    _unpacked: Option<TempDir>,
}

/// A suite of which the arguments select some rows.
pub struct Selection<'a> {
    pub package: &'a Package,
    pub kind: TargetKind,
    pub binary: PathBuf,
    pub description: Description,
    /// Whether they select each row.
    pub rows: Vec<bool>,
}

impl Harness {
    pub fn new(nextest: bool, mut arguments: Arguments) -> Result<Self> {
        let unpacked = if nextest {
            nextest::keep_archive(&mut arguments)?
        } else {
            None
        };
        Ok(Self {
            nextest,
            arguments,
            _unpacked: unpacked,
        })
    }

    pub fn name(&self) -> &'static str {
        if self.nextest {
            "cargo nextest run"
        } else {
            "cargo test"
        }
    }

    /// Where this run's suites can leave their environments, for their follow-ups.
    pub fn surroundings(&self) -> Result<Surroundings> {
        let config = self.arguments.cargo.values("--config");
        Surroundings::new(config.into_iter().map(str::to_owned).collect())
    }

    /// The user's flags that a command to rerun a row needs, and that a build does not show.
    #[allow(dead_code, clippy::allow_attributes)]
    pub fn rerun_flags(&self) -> Vec<String> {
        self.arguments.cargo.only("--config -Z --exclude").words()
    }

    /// Builds the tests, and reads from the binaries which suites will run.
    pub fn select<'a>(&self, project: &'a Project) -> Result<Vec<Selection<'a>>> {
        let select = if self.nextest {
            nextest::select
        } else {
            libtest::select
        };
        select(project, &self.arguments)
    }

    /// Runs every selected test, with all output on standard error.
    pub fn run(&self, project: &Project, surroundings: &Surroundings) -> Result<ExitStatus> {
        let mut command = project::cargo();
        command
            .args(self.name().split(' ').skip(1))
            .args(project.args.flags())
            .envs([surroundings.variable()])
            .stdout(io::stderr());
        if !self.arguments.cargo.has(STOPPING_FLAGS) {
            command.arg("--no-fail-fast");
        }
        command.args(self.arguments.cargo.words());
        command.args(self.arguments.after_dashes());
        wait(&mut command).with_context(|| format!("cannot run `{}`", self.name()))
    }
}

fn wait(command: &mut Command) -> io::Result<ExitStatus> {
    interrupt::catch();
    let mut child = command.spawn()?;
    let mut asked_to_stop = None;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if interrupt::requested()
            && asked_to_stop.get_or_insert_with(Instant::now).elapsed() > GRACE
        {
            child.kill()?;
        }
        thread::sleep(Duration::from_millis(10));
    }
}

/// The suites in `binary` that have a row for which `runs` holds, given its test's name.
fn selections<'a>(
    package: &'a Package,
    kind: TargetKind,
    binary: PathBuf,
    runs: impl Fn(&Description, &str) -> bool,
) -> Result<Vec<Selection<'a>>> {
    let select = |description: Description| {
        let tests = description
            .rows
            .iter()
            .map(|row| description.test_name(row));
        let rows: Vec<bool> = tests.map(|test| runs(&description, &test)).collect();
        rows.contains(&true).then(|| Selection {
            package,
            kind,
            binary: binary.clone(),
            description,
            rows,
        })
    };
    Ok(described::in_binary(&binary)?
        .into_iter()
        .filter_map(select)
        .collect())
}
