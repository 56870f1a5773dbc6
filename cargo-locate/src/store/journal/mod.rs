//! The runs of a plan that we start ourselves: feature builds, and `cargo locate run`.
//!
//! A journal is a run log with its plan, in one file that gains each run as it ends. So a command
//! that was interrupted can resume, and `diagnose` can report without running anything.

mod circumstances;
mod find;
mod header;

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use la_recorder::record::{FormatError, hash, names, run_marker, write_atomically};
use la_runtime::diagnosis::{Investigation, Options, Run};
use la_runtime::{Condition, Interaction, Model, Row};

use super::facts::Facts;
use super::log::{Header, Kind, LogFile, RunLog, RunResult, StoredLog};
use super::released::journal_lines;
use super::{Change, Location, Subject};
use crate::terminal::partition::Partition;

pub use circumstances::Circumstances;
pub use find::{choose, in_project, in_results};

const EXTENSION: &str = ".journal.bin";

/// What is to run, and all that its diagnosis needs beside the outcomes.
#[derive(Clone, Debug)]
pub struct Plan {
    pub subject: Subject,
    pub name: String,
    pub package: Option<String>,
    pub location: Option<Location>,
    pub model: Model,
    /// Whether the model was read from a file in PICT's format.
    pub is_pict: bool,
    pub strength: usize,
    /// The rows of every share.
    pub rows: Vec<Row>,
    /// This and the next three are the [`Options`] of the same names.
    pub repeatable: bool,
    pub baseline: Option<Row>,
    pub likely_passes: Vec<Row>,
    pub aims: Vec<Interaction>,
    /// The conditions under which the source seems to ask for a failure, with `compile_error!`.
    pub rejected: Vec<Condition>,
    pub warnings: Vec<String>,
}

impl Plan {
    /// A log for the rows of `share`.
    fn empty_log(&self, share: Option<Partition>) -> RunLog {
        let rows = Partition::of(share, self.rows.iter().cloned());
        let mut log = RunLog::new(self.model.clone(), self.strength, rows);
        log.set_share(share);
        log
    }
}

/// The runs of one [`Plan`] under one set of [`Circumstances`].
#[derive(Debug)]
pub struct Journal {
    plan: Plan,
    circumstances: Circumstances,
    /// It has this share's rows. After changing it, call [`Self::save`].
    pub log: RunLog,
    /// Whether its command ran to the end, so that the next one starts afresh.
    is_finished: bool,
    stale: Option<Change>,
    /// A warning that runs are, or may be, missing from the file. With one, the suite cannot pass.
    pub doubt: Option<String>,
    /// Where runs go. A journal that is only read has no file, and nor has one that cannot be written.
    file: Option<(PathBuf, LogFile)>,
}

impl Journal {
    /// Starts a journal in `folder`. It takes over the runs of an unfinished one, if that had the
    /// same plan and circumstances.
    ///
    /// A finished journal is never reused, since runs also depend on what we cannot watch, such as
    /// system libraries.
    pub fn open(
        folder: &Path,
        plan: Plan,
        circumstances: Circumstances,
        share: Option<Partition>,
    ) -> Self {
        let mut journal = Self::new(plan, circumstances, share);
        let [path, released] = [EXTENSION, journal_lines::EXTENSION]
            .map(|extension| folder.join(journal.file_stem() + extension));
        let earlier = [&path, &released].map(|path| Self::read(path).0);
        if let Some(mut earlier) = earlier.into_iter().flatten().next()
            && !earlier.is_finished
            && earlier.facts() == journal.facts()
        {
            earlier.log.forget_set_aside();
            journal.take_runs(earlier);
        }
        journal.write_to(path);
        if journal.file.is_some() {
            let _ = fs::remove_file(released);
        }
        journal
    }

    fn new(plan: Plan, circumstances: Circumstances, share: Option<Partition>) -> Self {
        Self {
            log: plan.empty_log(share),
            plan,
            circumstances,
            is_finished: false,
            stale: None,
            doubt: None,
            file: None,
        }
    }

    /// As much of the journal at `path` as can be read, and what kept the rest from it.
    fn read(path: &Path) -> (Option<Self>, Result<(), FormatError>) {
        let bytes = fs::read(path).unwrap_or_default();
        let read = || {
            if path.to_string_lossy().ends_with(journal_lines::EXTENSION) {
                let journal = journal_lines::read(&String::from_utf8_lossy(&bytes))?;
                return Ok((Some(journal), Ok(())));
            }
            let stored = StoredLog::parse(&bytes)?;
            let Header::Journal(header) = stored.header.clone() else {
                return Err(FormatError::Damaged);
            };
            let mut journal = Self::from_header(header).ok_or(FormatError::Damaged)?;
            let result = stored.read_into(&mut journal.log);
            Ok((Some(journal), result))
        };
        read().unwrap_or_else(|error| (None, Err(error)))
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// How many runs have ended.
    pub fn run_count(&self) -> usize {
        self.log.rows().len() - self.pending_rows().len() + self.log.follow_up_count()
    }

    /// Drops the runs that were taken over from an unfinished journal.
    pub fn start_afresh(&mut self) {
        self.log = self.plan.empty_log(self.log.share());
        self.rewrite();
    }

    /// This share's rows, each with its number in the whole plan, from 1.
    pub fn rows(&self) -> impl Iterator<Item = (usize, &Row)> {
        Partition::of(self.log.share(), (1..).zip(&self.plan.rows))
    }

    /// This share's rows that have not run yet.
    pub fn pending_rows(&self) -> Vec<Row> {
        let pending = self.log.rows().filter(|(_, kind)| **kind == Kind::NotRun);
        pending.map(|(row, _)| row.clone()).collect()
    }

    /// Writes down a run and the `command` that repeats it, and gives the run as the engine takes it.
    pub fn record(&mut self, row: &Row, result: RunResult, command: String) -> Run {
        let run = self.log.record(row, result, Some(command));
        self.save();
        run
    }

    /// Adds a warning to the report, unless it has that one.
    pub fn warn(&mut self, warning: String) {
        if !self.plan.warnings.contains(&warning) {
            self.plan.warnings.push(warning);
            self.rewrite();
        }
    }

    /// Takes a watched file as it is now, for one that the first run itself writes.
    pub fn accept_change_to(&mut self, watched: impl AsRef<Path>) {
        if self.circumstances.watch_again(watched.as_ref()) {
            self.rewrite();
        }
    }

    /// Says that nothing is left to resume, unless runs were set aside.
    pub fn finish(&mut self) {
        self.is_finished = self.log.runs_set_aside().is_empty();
        self.rewrite();
    }

    /// An investigation of this share's rows that knows of every run.
    pub fn investigation(&self) -> Investigation {
        self.investigation_with(|options| options)
    }

    /// The same, with options that only decide what runs next, such as [`Options::at_once`].
    pub fn investigation_with(&self, adjust: impl FnOnce(Options) -> Options) -> Investigation {
        let plan = &self.plan;
        // The aims that this share's rows do not hold are left to their own shares.
        let is_ours = |aim: &&Interaction| self.rows().any(|(_, row)| aim.is_in(row));
        let mut options = Options::default()
            .likely_passes(plan.likely_passes.clone())
            .aims(plan.aims.iter().filter(is_ours).cloned().collect())
            .stated(plan.rejected.clone());
        if plan.repeatable {
            // Nothing is built twice, so the rows may be all the evidence that a cause needs.
            options = options.repeatable().undivided();
        }
        if let Some(row) = &plan.baseline {
            options = options.baseline(row.clone());
        }
        self.log.investigation(adjust(options))
    }

    /// Whether there are more shares than rows, and this one got none.
    pub fn is_idle(&self) -> bool {
        self.log.rows().len() == 0 && self.log.follow_up_count() == 0
    }

    /// What has changed since the runs, if anything is known to have.
    pub fn staleness(&self) -> Option<Change> {
        match self.file {
            // It is the journal of this command, during which a source may have been edited.
            Some(_) => self.circumstances.change(),
            None => self.stale.clone(),
        }
    }

    fn take_runs(&mut self, other: Self) {
        for warning in other.plan.warnings {
            self.warn(warning);
        }
        self.log.absorb(other.log);
    }

    /// Each name follows "another" in a message.
    fn facts(&self) -> Facts {
        let whole = self.plan.empty_log(None);
        (self.circumstances.facts()).with("set of rows", whole.plan_hash())
    }

    /// Each suite, command and share has a file of its own, so that they can use one folder.
    fn file_stem(&self) -> String {
        let name = &self.plan.name;
        let readable = name.chars().filter(char::is_ascii_alphanumeric).take(40);
        let readable: String = readable.collect();
        let slot = hash(&[name, &self.circumstances.slot()]);
        match self.log.share() {
            Some(Partition { index, count }) => {
                format!("{readable}-{slot}-{}-of-{count}", index + 1)
            }
            None => format!("{readable}-{slot}"),
        }
    }

    /// Brings the file up to date with the log.
    pub fn save(&mut self) {
        if let Some((path, file)) = &mut self.file
            && let Err(error) = file.catch_up(&self.log)
        {
            self.doubt = Some(abandon(path, &error));
            self.file = None;
        }
    }

    /// The same, after a change to the header.
    fn rewrite(&mut self) {
        if let Some((path, _)) = self.file.take() {
            self.write_to(path);
        }
    }

    fn write_to(&mut self, path: PathBuf) {
        let create = || -> io::Result<LogFile> {
            // The marker makes `--expect-shards` count the folder.
            write_atomically(&path.with_file_name(names::RUN), &run_marker())?;
            LogFile::create(&path, Header::Journal(self.header()?), &self.log)
        };
        match create() {
            Ok(file) => self.file = Some((path, file)),
            Err(error) => self.doubt = Some(abandon(&path, &error)),
        }
    }
}

/// Gives up on a file, and says so. What it has so far might pass for all that ran, so it goes.
fn abandon(path: &Path, error: &io::Error) -> String {
    let _ = fs::remove_file(path);
    format!(
        "cannot record outcomes in `{}`: {error}; to keep them, set LOCATE_DIR to a folder that can be written",
        path.display()
    )
}
