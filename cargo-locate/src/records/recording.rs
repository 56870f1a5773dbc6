//! One suite's records from one build.

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, anyhow};
use la_recorder::record::{
    Attempt, Build, Description, Ending, FormatError, RowRecord, TargetKind, hash, names,
};
use la_runtime::Model;
use la_runtime::diagnosis::Outcome;

use super::follow_ups::FollowUps;
use crate::suites::described;

#[derive(Clone, Debug)]
pub struct Recording {
    pub dir: PathBuf,
    pub description: Description,
    pub model: Model,
    pub build: Build,
    /// The attempts of each row's latest run.
    pub attempts: Vec<Vec<Attempt>>,
    pub follow_ups: FollowUps,
    pub warnings: Vec<String>,
    /// Ties follow-ups to the row records that they followed.
    pub(super) rows_hash: String,
}

/// What makes two recordings the same suite, in whichever build.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SuiteKey {
    package: String,
    path: String,
    kind: TargetKind,
}

impl Recording {
    /// A suite of which no row has run.
    pub fn empty(dir: PathBuf, description: Description, build: Build) -> Result<Self> {
        let model = described::model(&description)?;
        Ok(Self {
            dir,
            follow_ups: FollowUps::new(&model),
            model,
            attempts: vec![Vec::new(); description.rows.len()],
            description,
            build,
            warnings: Vec::new(),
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
        recording.read_rows();
        let (suite, rows) = (&recording.description, &recording.rows_hash);
        if let Err(error) = recording.follow_ups.read(dir, suite, rows) {
            recording.warnings.push(error.to_string());
        }
        Ok(Some(recording))
    }

    fn read_rows(&mut self) {
        let mut errors = Vec::new();
        for (index, attempts) in self.attempts.iter_mut().enumerate() {
            match read_file(&self.dir.join(names::row(index)), RowRecord::parse) {
                Ok(record) => *attempts = record.map(|record| record.attempts).unwrap_or_default(),
                Err(error) => errors.push(error),
            }
        }
        self.rows_hash = hash_rows(&self.attempts);
        match errors.as_slice() {
            [] => {}
            [only] => self.warnings.push(only.to_string()),
            [first, ..] => self.warnings.push(format!(
                "{} rows have unreadable records. First, {first}",
                errors.len()
            )),
        }
    }

    /// Counts the rows that last ran before `start` as not run. Those that were `due` to run again
    /// lose their records too, so that a later `diagnose` says the same.
    pub fn forget_before(&mut self, start: SystemTime, due: &[bool]) {
        let is_old = |attempts: &[Attempt]| attempts.last().is_some_and(|a| a.started < start);
        let mut kept = self.attempts.clone();
        for (index, attempts) in self.attempts.iter_mut().enumerate() {
            if is_old(attempts) {
                attempts.clear();
                if due.get(index) == Some(&true)
                    && std::fs::remove_file(self.dir.join(names::row(index))).is_ok()
                {
                    kept[index].clear();
                }
            }
        }
        self.rows_hash = hash_rows(&kept);
    }

    pub fn key(&self) -> SuiteKey {
        SuiteKey {
            package: self.build.package.clone(),
            path: self.description.path.clone(),
            kind: self.build.kind,
        }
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

/// Changes whenever any row runs again.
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

/// What several attempts at one row amount to.
pub fn outcome<'a>(endings: impl IntoIterator<Item = &'a Ending>) -> Outcome {
    endings
        .into_iter()
        .fold(Outcome::NotRun, |so_far, ending| match (so_far, ending) {
            (Outcome::NotRun, Ending::Skipped(_)) => Outcome::Skipped,
            (_, Ending::Skipped(_)) => so_far,
            (Outcome::NotRun | Outcome::Skipped | Outcome::Passed, Ending::Passed) => {
                Outcome::Passed
            }
            (Outcome::Passed | Outcome::Flaky, _) | (_, Ending::Passed) => Outcome::Flaky,
            (Outcome::Failed, _) | (_, Ending::Failed(_)) => Outcome::Failed,
            (_, Ending::Unfinished) => Outcome::Unfinished,
        })
}

const REMEDY: &str = "run the tests again, or delete the record's folder";

pub(super) fn read_file<T>(
    path: &Path,
    parse: fn(&str) -> Result<T, FormatError>,
) -> Result<Option<T>> {
    match std::fs::read(path) {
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
        FormatError::Newer(_) => described::UPDATE,
        FormatError::Damaged => REMEDY,
    };
    anyhow!(
        "cannot read the record `{}`: {error}; {remedy}",
        path.display()
    )
}
