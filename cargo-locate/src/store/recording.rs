//! One suite's records from one build.

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, anyhow};
use la_recorder::record::{
    Attempt, Build, Description, Ending, FormatError, Ingredients, RowRecord, TargetKind, hash,
    kind_and_target, names,
};
use la_runtime::Model;
use la_runtime::diagnosis::{Outcome, Run};

use super::follow_ups::{FollowUps, Kind};
use super::new_outcomes::NewOutcome;
use crate::cargo::binary::UPDATE;
use crate::suites::described;

#[derive(Clone, Debug)]
pub struct Recording {
    /// The folder that it was read from. Empty for a suite that left no record.
    pub dir: PathBuf,
    pub description: Description,
    pub model: Model,
    pub build: Build,
    /// Empty where the binary did not record them.
    pub ingredients: Ingredients,
    /// The attempts of each row's latest run.
    pub attempts: Vec<Vec<Attempt>>,
    pub follow_ups: FollowUps,
    pub warnings: Vec<String>,
    pub(super) new_outcome: Option<NewOutcome>,
    /// Of the rows that still count, the record of the one that ran first.
    pub(super) oldest_row: Option<RowRecord>,
    /// Ties follow-ups to the row records that they followed.
    pub(super) rows_hash: String,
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
        Ok(Self {
            dir,
            follow_ups: FollowUps::new(&model),
            model,
            attempts: vec![Vec::new(); description.rows.len()],
            description,
            build,
            ingredients: Ingredients::default(),
            warnings: Vec::new(),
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
        let (suite, rows) = (&recording.description, &recording.rows_hash);
        if let Err(error) = recording.follow_ups.read(dir, suite, Some(rows)) {
            recording.warnings.push(error.to_string());
        }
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
            let cause = new.describe();
            format!("{cause}; rows that have not run since then count as not run")
        }));
        let start = |record: &RowRecord| record.attempts.last().map(|attempt| attempt.started);
        self.oldest_row = current.into_iter().min_by_key(start);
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
        let parts = Vec::from_iter(description.file.trim_end_matches(".rs").split(['/', '\\']));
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
        let has_failed = |kind: &Kind| matches!(kind, Kind::Failed(_));
        self.row_runs().iter().any(is_bad) || self.follow_ups.count(has_failed) > 0
    }

    /// A warning, if the rows pass and the follow-ups that they replaced had found a failure.
    pub fn replaced_failure_warning(&self) -> Option<String> {
        // After a new outcome, that failure may well be gone.
        if !self.is_stored() || self.has_failure() || self.new_outcome.is_some() {
            return None;
        }
        let mut earlier = FollowUps::new(&self.model);
        earlier.read(&self.dir, &self.description, None).ok()?;
        (earlier.count(|kind| matches!(kind, Kind::Failed(_))) > 0).then(|| {
            "earlier follow-ups in this test binary failed, and are set aside because rows have run \
             since; pass --explore to look for that failure again"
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
        // A skip says nothing, a pass beside anything else is flaky, and a failure outranks a kill.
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
        FormatError::Newer(_) => UPDATE,
        FormatError::Damaged => REMEDY,
    };
    anyhow!(
        "cannot read the record `{}`: {error}; {remedy}",
        path.display()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn attempts_amount_to_the_same_outcome_in_either_order() {
        let ending = |letter: char| match letter {
            'p' => Ending::Passed,
            'f' => Ending::Failed(String::new()),
            's' => Ending::Skipped(String::new()),
            _ => Ending::Unfinished,
        };
        for (letters, expected) in [
            ("", Outcome::NotRun),
            ("ss", Outcome::Skipped),
            ("spp", Outcome::Passed),
            ("sf", Outcome::Failed),
            ("uf", Outcome::Failed),
            ("su", Outcome::Unfinished),
            ("fpp", Outcome::Flaky),
            ("up", Outcome::Flaky),
            ("pff", Outcome::Flaky),
        ] {
            let endings = Vec::from_iter(letters.chars().map(ending));
            assert_eq!(outcome(&endings), expected, "{letters}");
            assert_eq!(outcome(endings.iter().rev()), expected, "{letters}");
        }
    }
}
