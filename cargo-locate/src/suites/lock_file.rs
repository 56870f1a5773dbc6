//! Reads and writes a package's `locate.lock`, and says whether each suite was built with its entry.

use std::fs;
use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use la_recorder::record::{Description, write_atomically};
use la_runtime::lock::{Entry, FILE_NAME, Lock, LockError};
use la_runtime::{Array, Model, with_known_rows, without_known_rows};

use crate::cargo::project::{Package, Project};
use crate::suites::described;
use crate::terminal::shell;

/// How a suite stands with `locate.lock`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Pin {
    /// There is no entry for it.
    Absent,
    /// It was built with its entry's rows.
    Current,
    /// Its entry is for other parameters, exclusions, includes, covers or strength.
    Outdated,
    /// It has an entry, and was built with other rows.
    NotBuilt,
}

pub struct Pins<'a> {
    project: &'a Project,
    package: &'a Package,
    pub lock: Lock,
}

impl<'a> Pins<'a> {
    /// Reads the file, which has no entries if it does not exist.
    pub fn read(project: &'a Project, package: &'a Package) -> Result<Self> {
        let mut pins = Self {
            project,
            package,
            lock: Lock::default(),
        };
        match fs::read(pins.path()) {
            Ok(bytes) => {
                pins.lock = Lock::parse(&String::from_utf8_lossy(&bytes))
                    .map_err(|error| pins.error(&error))?
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => {
                return Err(error)
                    .with_context(|| format!("cannot read `{}`", pins.path().display()));
            }
        }
        Ok(pins)
    }

    pub fn write(&mut self) -> Result<()> {
        self.lock
            .entries
            .sort_by(|a, b| (&a.file, &a.name).cmp(&(&b.file, &b.name)));
        write_atomically(&self.path(), &self.lock.to_string()).with_context(|| {
            format!(
                "cannot write `{}`, so it is as it was",
                self.path().display()
            )
        })
    }

    pub fn path(&self) -> PathBuf {
        self.package.dir.join(FILE_NAME)
    }

    /// The verified array that the attribute takes for `suite`. With `t = all` it takes none.
    pub fn array(&self, suite: &Description, model: &Model) -> Result<Option<Array>> {
        if suite.every_combination {
            return Ok(None);
        }
        let locked = self.lock.array(&model.outside_known(), suite.strength);
        let locked = locked.map_err(|error| self.error(&error))?;
        Ok(locked.map(|array| with_known_rows(model, array)))
    }

    pub fn pin(&self, suite: &Description, model: &Model) -> Result<Pin> {
        Ok(match self.array(suite, model)? {
            Some(array) if array == described::array(suite, model)? => Pin::Current,
            Some(_) => Pin::NotBuilt,
            None if self
                .lock
                .entries
                .iter()
                .any(|entry| self.is_for(entry, suite)) =>
            {
                Pin::Outdated
            }
            None => Pin::Absent,
        })
    }

    /// What is wrong with `pin`, and the remedy.
    pub fn problem(&self, pin: Pin, suite: &Description) -> Option<String> {
        match pin {
            Pin::Absent | Pin::Current => None,
            Pin::Outdated => Some(format!(
                "the entry in {FILE_NAME} is for other parameters or settings, so it is passed over; run `{}`",
                shell::line(["cargo", "locate", "optimize", suite.name()])
            )),
            Pin::NotBuilt => Some(format!(
                "this build has other rows than {FILE_NAME}, since Cargo cannot notice a new file; to rebuild, touch `{}` or run `cargo clean -p {}`",
                described::file(suite, &self.project.root, &self.project.root),
                self.package.name
            )),
        }
    }

    /// Makes `array` the entry of `suite`, and the rows of every other entry for its model.
    pub fn set(&mut self, suite: &Description, model: &Model, array: &Array) {
        let (model, array) = &without_known_rows(model, array);
        self.remove(suite);
        let mut entries = std::mem::take(&mut self.lock.entries);
        for entry in entries
            .iter_mut()
            .filter(|entry| entry.strength == suite.strength && entry.model == *model)
        {
            entry.array.clone_from(array);
        }
        entries.push(Entry {
            name: suite.name().to_owned(),
            file: self.file(suite),
            strength: suite.strength,
            model: model.clone(),
            array: array.clone(),
        });
        self.lock.entries = entries;
    }

    /// Drops the entry of `suite`, and says whether it had one.
    pub fn remove(&mut self, suite: &Description) -> bool {
        let (file, entries) = (self.file(suite), &mut self.lock.entries);
        let before = entries.len();
        entries.retain(|entry| entry.name != suite.name() || entry.file != file);
        entries.len() < before
    }

    /// Whether the suite of `entry` has been deleted or renamed. One that is merely not among the
    /// `built` may need a feature, and keeps its entry.
    pub fn is_orphan(&self, entry: &Entry, built: &[&Description]) -> bool {
        let function = entry.name.rsplit("::").next().unwrap_or_default();
        !built.iter().any(|suite| self.is_for(entry, suite))
            && !described::is_written_in(function, &self.package.dir.join(&entry.file))
    }

    fn is_for(&self, entry: &Entry, suite: &Description) -> bool {
        entry.name == suite.name() && entry.file == self.file(suite)
    }

    fn file(&self, suite: &Description) -> String {
        described::file(suite, &self.project.root, &self.package.dir)
    }

    pub fn error(&self, error: &LockError) -> anyhow::Error {
        anyhow!("`{}` {error}", self.path().display())
    }
}
