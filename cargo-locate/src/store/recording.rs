//! One suite's records from one build.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, io};

use anyhow::{Result, anyhow};
use la_recorder::record::{
    Attempt, Build, Description, FormatError, Ingredients, RowRecord, TargetKind, hash,
    kind_and_target, names,
};
use la_runtime::diagnosis::{Investigation, Options, Outcome, Run};
use la_runtime::{Model, Row};

use super::log::{Header, Kind, LogFile, Mismatch, RunLog, RunResult, StoredLog};
use super::new_outcomes::NewOutcome;
use super::released::follow_ups_text;
use crate::cargo::binary::UPDATE;
use crate::cargo::nextest;
use crate::suites::described;

/// The file of the follow-ups, beside the rows' records.
const LOG: &str = "follow-ups.bin";

#[derive(Debug)]
pub struct Recording {
    /// The folder that it was read from. Empty for a suite that left no record.
    pub dir: PathBuf,
    pub description: Description,
    pub model: Model,
    pub build: Build,
    /// Empty where the binary did not record them.
    pub ingredients: Ingredients,
    /// The attempts of each row's latest run. After changing them, call [`Self::log_rows`].
    pub attempts: Vec<Vec<Attempt>>,
    pub log: RunLog,
    /// Where the log is being saved, from the first [`Self::save`] on.
    file: Option<io::Result<LogFile>>,
    pub warnings: Vec<String>,
    /// Warnings that a failure may have been lost. With any of them, the suite cannot pass.
    pub doubts: BTreeSet<String>,
    pub(super) new_outcome: Option<NewOutcome>,
    /// Of the rows that still count, the record of the one that ran first.
    pub(super) oldest_row: Option<RowRecord>,
    /// Changes whenever any row runs again, and so ties later files to the rows that they followed.
    pub rows_hash: String,
}

/// What makes two recordings the same suite, in whichever build.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SuiteKey {
    package: String,
    path: String,
    kind: &'static str,
}

impl Recording {
    /// A suite of which no row has run.
    pub fn empty(dir: PathBuf, description: Description, build: Build) -> Result<Self> {
        let model = described::model(&description)?;
        let rows = description.rows.iter().map(|row| row.values.clone().into());
        Ok(Self {
            dir,
            log: RunLog::new(model.clone(), description.strength, rows),
            file: None,
            model,
            attempts: vec![Vec::new(); description.rows.len()],
            description,
            build,
            ingredients: Ingredients::default(),
            warnings: Vec::new(),
            doubts: BTreeSet::new(),
            new_outcome: None,
            oldest_row: None,
            rows_hash: String::new(),
        })
    }

    /// Reads the folder `dir`, unless its build is not `wanted`. A row that cannot be read counts
    /// as not run.
    pub fn read(dir: &Path, wanted: &impl Fn(&Build) -> bool) -> Result<Option<Self>> {
        let required = |name: &str| anyhow!("`{}` has lost its {name}; {}", dir.display(), REMEDY);
        let build = read_file(&dir.join(names::BUILD), Build::parse)?
            .ok_or_else(|| required(names::BUILD))?;
        if !wanted(&build) {
            return Ok(None);
        }
        let description = read_file(&dir.join(names::SUITE), Description::parse)?
            .ok_or_else(|| required(names::SUITE))?;
        let mut recording = Self::empty(dir.to_owned(), description, build)
            .map_err(|_| unreadable(&dir.join(names::SUITE), FormatError::Damaged))?;
        // Without them, less can be compared, but no outcome is lost.
        let ingredients = read_file(&dir.join(names::INGREDIENTS), Ingredients::parse);
        recording.ingredients = ingredients.ok().flatten().unwrap_or_default();
        recording.read_rows();
        let mut log = recording.log.clone();
        if let Err(error) = recording.read_log(&mut log, |rows| rows == recording.rows_hash) {
            recording.doubts.insert(error.to_string());
        }
        recording.log = log;
        Ok(Some(recording))
    }

    fn read_rows(&mut self) {
        let mut errors = Vec::new();
        let read = |index: usize| {
            let record = read_file(&self.dir.join(names::row(index)), RowRecord::parse);
            record.map_err(|error| errors.push(error)).ok().flatten()
        };
        let records: Vec<Option<RowRecord>> = (0..self.attempts.len()).map(read).collect();
        let attempts =
            |record: &Option<RowRecord>| record.iter().flat_map(|it| it.attempts.clone()).collect();
        self.attempts = records.iter().map(attempts).collect();
        self.rows_hash = hash_rows(&self.attempts);
        self.forget_outdated_rows(records);
        self.log_rows();
        self.warnings.extend(self.failed_process_warning());
        match errors.as_slice() {
            [] => {}
            [only] => self.warnings.push(only.to_string()),
            [first, ..] => self.warnings.push(format!(
                "{} rows have unreadable records. First, {first}",
                errors.len()
            )),
        }
    }

    /// Counts as not run the rows that have not run since another's outcome changed.
    fn forget_outdated_rows(&mut self, records: Vec<Option<RowRecord>>) {
        self.new_outcome = NewOutcome::latest(&self.description, &records);
        let (mut current, mut cause) = (Vec::new(), None);
        for (attempts, record) in self.attempts.iter_mut().zip(records) {
            match (&self.new_outcome, record) {
                (Some(new), Some(record)) if new.outdates(&record) => {
                    attempts.clear();
                    cause = Some(new);
                }
                (_, record) => current.extend(record),
            }
        }
        self.warnings.extend(cause.map(|new| {
            let cause = new.change();
            format!("{cause}; rows that have not run since then count as not run")
        }));
        let start = |record: &RowRecord| record.attempts.last().map(|attempt| attempt.started);
        self.oldest_row = current.into_iter().min_by_key(start);
    }

    /// Gives the log what each row's attempts amount to.
    pub(super) fn log_rows(&mut self) {
        for (index, attempts) in self.attempts.iter().enumerate() {
            self.log.set_row(index, RunResult::of_attempts(attempts));
        }
    }

    /// Adds the stored follow-ups to `log`, if the hash of the rows that they followed `is_wanted`.
    /// It keeps those before any damage, and reports that.
    fn read_log(&self, log: &mut RunLog, is_wanted: impl Fn(&str) -> bool) -> Result<()> {
        let (current, released) = (self.dir.join(LOG), self.dir.join(names::FOLLOW_UPS));
        let path = if current.exists() {
            &current
        } else {
            &released
        };
        let Ok(written) = path.metadata().and_then(|file| file.modified()) else {
            return Ok(());
        };
        let bytes = fs::read(path).unwrap_or_default();
        let result = if *path == released {
            let text = String::from_utf8_lossy(&bytes);
            follow_ups_text::read(&text, &self.description, log, is_wanted)
        } else {
            match StoredLog::parse(&bytes) {
                Ok(stored) => match &stored.header {
                    Header::After(rows) if is_wanted(rows) => stored.read_into(log),
                    _ => Ok(()),
                },
                // Running the tests again must be enough to leave a damaged file behind.
                Err(_) if Some(written) < self.last_run() => Ok(()),
                Err(error) => Err(error),
            }
        };
        result.map_err(|error| unreadable(path, error))
    }

    /// Brings the file of follow-ups up to date, or warns that it cannot.
    pub fn save(&mut self) {
        let saved = match self.file.take() {
            None => {
                let header = Header::After(self.rows_hash.clone());
                LogFile::create(&self.dir.join(LOG), header, &self.log)
            }
            Some(Ok(mut file)) => file.catch_up(&self.log).map(|()| file),
            Some(Err(error)) => return self.file = Some(Err(error)),
        };
        if let Err(error) = &saved {
            let dir = self.dir.display();
            self.doubts.insert(format!(
                "cannot store the follow-ups in `{dir}` ({error}), so they will be lost; set \
                 LOCATE_DIR to a folder that can be written"
            ));
        }
        self.file = Some(saved);
    }

    pub fn row_runs(&self) -> Vec<Run> {
        self.log.row_runs()
    }

    /// The rows and every follow-up, for a runner that runs `at_once` combinations side by side.
    pub fn investigation(&self, at_once: usize) -> Investigation {
        let mut options = Options::default().at_once(at_once);
        if self.description.rows_only {
            options = options.rows_only();
        }
        if self.log.lacks_snapshots() {
            tracing::debug!("every new combination seems to lack a stored snapshot");
            options = options.suspecting_snapshots();
        }
        self.log.investigation(options)
    }

    /// A row that the follow-ups could not reproduce. If there is one, none of them counts.
    pub fn mismatch(&self) -> Option<Mismatch> {
        self.log.mismatch(nextest::profile(&self.build).is_some())
    }

    pub fn key(&self) -> SuiteKey {
        SuiteKey {
            package: self.build.package.clone(),
            path: self.description.path.clone(),
            kind: self.target().0,
        }
    }

    /// The kind of its target, as Cargo's flags spell it, and the target's name.
    pub fn target(&self) -> (&'static str, &str) {
        kind_and_target(&self.ingredients.unit).unwrap_or_else(|| self.guess_target())
    }

    /// A crate knows its name only with `_` for `-`, and cannot tell an example from a program or a
    /// library. But Cargo names a target after its file, its folder or its package.
    fn guess_target(&self) -> (&'static str, &str) {
        let Self {
            description, build, ..
        } = self;
        let stem = description.file.trim_end_matches(".rs");
        let parts: Vec<&str> = stem.split(['/', '\\']).collect();
        let is_example = build
            .binary
            .path
            .parent()
            .is_some_and(|dir| dir.ends_with("examples"));
        let kind = match build.kind {
            _ if is_example => "example",
            TargetKind::Test if parts.contains(&"benches") => "bench",
            kind => kind.name(),
        };
        let mut names = parts.into_iter().rev().chain([build.package.as_str()]);
        let name =
            names.find(|name| kind != "lib" && name.replace('-', "_") == description.crate_name());
        (kind, name.unwrap_or(description.crate_name()))
    }

    /// Whether it was read from a folder, where follow-ups can be kept too.
    pub fn is_stored(&self) -> bool {
        !self.dir.as_os_str().is_empty()
    }

    /// Whether a row or a follow-up has failed, or a row has not ended.
    pub fn has_failure(&self) -> bool {
        let is_bad = |run: &Run| matches!(run.outcome, Outcome::Failed | Outcome::Unfinished);
        self.row_runs().iter().any(is_bad) || self.log.count(Kind::has_failed) > 0
    }

    /// Some combinations that failed in this very binary, in follow-ups that no longer count only
    /// because passing rows have run since.
    pub fn replaced_failures(&self) -> Vec<Row> {
        // After a new outcome, those failures may well be gone.
        let is_moot = self.has_failure() || self.new_outcome.is_some();
        if !self.is_stored() || is_moot || self.log.follow_up_count() > 0 {
            return Vec::new();
        }
        let mut earlier = RunLog::new(self.model.clone(), self.description.strength, []);
        // What comes before any damage is still worth knowing.
        let _ = self.read_log(&mut earlier, |_| true);
        if earlier.count(Kind::has_failed) == 0 {
            return Vec::new();
        }
        earlier.clear()
    }

    pub fn replaced_failure_warning(&self) -> Option<String> {
        (!self.replaced_failures().is_empty()).then(|| {
            "earlier follow-ups in this test binary failed, and are set aside because rows have run \
             since; the next follow-ups try them again"
                .to_owned()
        })
    }

    /// When a row last started.
    pub fn last_run(&self) -> Option<SystemTime> {
        self.attempts
            .iter()
            .flatten()
            .map(|attempt| attempt.started)
            .max()
    }
}

fn hash_rows(rows: &[Vec<Attempt>]) -> String {
    let mut times = String::new();
    for (index, attempts) in rows.iter().enumerate() {
        for attempt in attempts {
            let started = attempt.started.duration_since(SystemTime::UNIX_EPOCH);
            let (started, duration) = (started.unwrap_or_default(), attempt.duration);
            times += &format!("{index} {} {} ", started.as_micros(), duration.as_micros());
        }
    }
    hash(&[&times])
}

const REMEDY: &str = "run the tests again, or delete the record's folder";

pub(super) fn read_file<T>(
    path: &Path,
    parse: fn(&str) -> Result<T, FormatError>,
) -> Result<Option<T>> {
    match fs::read(path) {
        Ok(bytes) => {
            let text = str::from_utf8(&bytes).map_err(|_| FormatError::Damaged);
            text.and_then(parse)
                .map(Some)
                .map_err(|error| unreadable(path, error))
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(anyhow!(
            "cannot read the record `{}`: {error}; {REMEDY}",
            path.display()
        )),
    }
}

pub(super) fn unreadable(path: &Path, error: FormatError) -> anyhow::Error {
    let remedy = match error {
        FormatError::Newer(_) => UPDATE,
        FormatError::Damaged => REMEDY,
    };
    anyhow!(
        "cannot read the record `{}`: {error}; {remedy}",
        path.display()
    )
}
