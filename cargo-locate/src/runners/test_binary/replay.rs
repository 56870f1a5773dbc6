//! Runs combinations of a suite again, in a binary that was built for coverage.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use la_recorder::record::{Binary, Build};
use la_runtime::Row;
use la_runtime::diagnosis::Run;

use super::Plan;
use super::launcher::Launcher;
use super::session::slowest_row;
use super::time_limit::TimeLimit;
use crate::cargo::surroundings::RanSuite;
use crate::store::RecordedSuite;

/// Starts another binary just as follow-ups start the suite's own, and records nothing.
pub struct Replay {
    launcher: Launcher,
    limit: TimeLimit,
}

impl Replay {
    pub fn new(suite: &RecordedSuite, binary: &Path, plan: Plan) -> Result<Self> {
        let recording = &suite.recording;
        let mut command = plan.surroundings.test_command(RanSuite {
            build: &recording.build,
            description: &recording.description,
            target: suite.target(),
            time: recording.last_run().context("no row has run")?,
            row: 0,
        })?;
        binary.clone_into(&mut command.binary);
        let build = Build {
            binary: Binary::at(binary)?,
            ..recording.build.clone()
        };
        let guess = TimeLimit::guess(slowest_row(recording));
        Ok(Self {
            launcher: Launcher::new(&build, &recording.description, command)?,
            limit: (recording.log.conditions.time_limit).map_or(guess, TimeLimit::Set),
        })
    }

    /// Gives the run, and the profiles that it left. They last until the next run.
    pub fn run(&self, row: &Row) -> Result<(Run, Vec<PathBuf>)> {
        // LLVM would add the new counts to these.
        self.profiles()?.iter().try_for_each(fs::remove_file)?;
        let result = self.launcher.run_alone(row, self.limit)?;
        let run = result.context("it was interrupted")?.kind.run(row.clone());
        Ok((run, self.profiles()?))
    }

    fn profiles(&self) -> Result<Vec<PathBuf>> {
        let files = fs::read_dir(&self.launcher.folders()[0])?.flatten();
        let is_profile = |path: &PathBuf| {
            // LLVM makes the file at the start, and fills it only at a proper end.
            let is_filled = path.metadata().is_ok_and(|file| file.len() > 0);
            is_filled && path.extension().is_some_and(|it| it == "profraw")
        };
        Ok(files.map(|file| file.path()).filter(is_profile).collect())
    }
}
