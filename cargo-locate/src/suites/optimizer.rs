//! Brings a package's `locate.lock` up to date, with the fewest rows that a timed search finds.

use std::collections::BTreeMap;
use std::fs::File;
use std::time::{Duration, SystemTime};

use anyhow::Result;
use la_recorder::record::Description;
use la_runtime::{Array, Model};
use serde::Serialize;

use crate::cargo::project::{Package, Project};
use crate::suites::built::{self, BuiltSuite};
use crate::suites::lock_file::{Pin, Pins};
use crate::suites::{described, timed_search};
use crate::terminal::{console, interrupt};

/// How one suite stands in `locate.lock`, or an entry whose suite is gone.
#[derive(Serialize)]
pub struct LockStatus {
    name: String,
    package: String,
    /// The rows that it was built with.
    built: Option<usize>,
    /// The rows of its entry now.
    rows: Option<usize>,
    bound: Option<u64>,
    pub problem: Option<String>,
    #[serde(skip)]
    runs_everything: bool,
}

/// The work on one package.
pub struct Optimizer<'a> {
    pub project: &'a Project,
    pub package: &'a Package,
    /// All its suites.
    pub built: Vec<&'a Description>,
    /// Those to work on.
    pub chosen: Vec<&'a BuiltSuite<'a>>,
    /// Whether entries without a suite are in question too.
    pub is_for_all: bool,
}

impl Optimizer<'_> {
    /// Finds the entries that are out of date or unused, and changes nothing.
    pub fn check(&self) -> Result<Vec<LockStatus>> {
        let pins = Pins::read(self.project, self.package)?;
        let mut lines = Vec::new();
        for &suite in &self.chosen {
            let BuiltSuite {
                description, model, ..
            } = suite;
            let problem = pins.problem(pins.pin(description, model)?, description);
            lines.push(LockStatus {
                problem,
                ..LockStatus::new(suite, pins.array(description, model)?.as_ref())
            });
        }
        for entry in pins.lock.entries.iter().filter(|_| self.is_for_all) {
            entry.verified().map_err(|error| pins.error(&error))?;
            if pins.is_orphan(entry, &self.built) {
                lines.push(LockStatus {
                    name: entry.name.clone(),
                    package: self.package.name.clone(),
                    built: None,
                    rows: Some(entry.array.len()),
                    bound: None,
                    runs_everything: false,
                    problem: Some(format!(
                        "`{}` no longer has this suite; run `cargo locate optimize` to drop its entry",
                        entry.file
                    )),
                });
            }
        }
        Ok(lines)
    }

    /// Searches for `time` on each chosen suite, and stores the fewest rows that are known.
    pub fn optimize(&self, time: Duration) -> Result<Vec<LockStatus>> {
        let read = || Pins::read(self.project, self.package);
        let before = read()?;
        let existed = before.path().exists();
        let mut searched: BTreeMap<(&Model, usize), Array> = BTreeMap::new();
        let mut lines = Vec::new();
        for &suite in &self.chosen {
            let BuiltSuite {
                description, model, ..
            } = suite;
            if description.every_combination {
                let mut pins = read()?;
                if pins.remove(description) {
                    pins.write()?;
                }
                lines.push(LockStatus::new(suite, None));
                continue;
            }
            let (key, built) = (
                (model, description.strength),
                described::array(description, model)?,
            );
            let mut best = match searched.remove(&key) {
                Some(array) => array,
                None => improve(
                    suite,
                    smaller(before.array(description, model)?, built),
                    time,
                )?,
            };
            // Another process may have written the file during the search.
            let mut pins = read()?;
            best = smaller(pins.array(description, model)?, best);
            pins.set(description, model, &best);
            pins.write()?;
            lines.push(LockStatus::new(suite, Some(&best)));
            searched.insert(key, best);
        }

        let mut pins = read()?;
        let (orphans, kept) = pins
            .lock
            .entries
            .iter()
            .cloned()
            .partition::<Vec<_>, _>(|entry| self.is_for_all && pins.is_orphan(entry, &self.built));
        if !orphans.is_empty() {
            orphans.iter().for_each(|entry| {
                console::status("Removing", format_args!("`{}`, which is gone", entry.name))
            });
            pins.lock.entries = kept;
            pins.write()?;
        }
        for suite in self.built.iter().filter(|_| pins.path().exists()) {
            if !existed || pins.pin(suite, &described::model(suite)?)? == Pin::NotBuilt {
                self.touch(suite);
            }
        }
        Ok(lines)
    }

    /// Cargo tracks `locate.lock` only for a target that was built while the file existed.
    fn touch(&self, suite: &Description) {
        let file = self.project.root.join(&suite.file);
        let touched = File::options()
            .write(true)
            .open(&file)
            .and_then(|file| file.set_modified(SystemTime::now()));
        if let Err(error) = touched {
            let package = &self.package.name;
            console::warning(format_args!(
                "cannot touch `{}` ({error}); run `cargo clean -p {package}` to use the new rows",
                file.display()
            ));
        }
    }
}

fn improve(suite: &BuiltSuite, start: Array, time: Duration) -> Result<Array> {
    if time.is_zero() || interrupt::requested() {
        return Ok(start);
    }
    // Unlike the attribute's search, each of these should try something new.
    let seed = SystemTime::UNIX_EPOCH
        .elapsed()
        .map_or(0, |elapsed| elapsed.subsec_nanos().into());
    timed_search::improve(
        &suite.model,
        suite.description.strength,
        start,
        time,
        seed,
        suite.description.name(),
    )
}

/// `other`, if it has fewer rows than `pinned`. A tie keeps the tests' names as they are.
fn smaller(pinned: Option<Array>, other: Array) -> Array {
    pinned
        .filter(|pinned| pinned.len() <= other.len())
        .unwrap_or(other)
}

impl LockStatus {
    fn new(suite: &BuiltSuite, pinned: Option<&Array>) -> Self {
        Self {
            name: suite.description.name().to_owned(),
            package: suite.package.name.clone(),
            built: Some(suite.description.rows.len()),
            rows: pinned.map(Array::len),
            bound: suite.bound(),
            problem: None,
            runs_everything: suite.description.every_combination,
        }
    }

    pub fn human(&self) -> String {
        let state = match (&self.problem, self.rows) {
            (Some(problem), _) => problem.clone(),
            _ if self.runs_everything => "runs every combination, so needs no entry".to_owned(),
            (None, None) => "not in locate.lock".to_owned(),
            (None, Some(rows)) => {
                let saving = self
                    .built
                    .filter(|&built| built > rows)
                    .map(|built| format!(", down from {built}"));
                let bound = self
                    .bound
                    .map(|bound| format!(" ({})", built::standing(rows, bound)));
                format!(
                    "{rows} rows in locate.lock{}{}",
                    saving.unwrap_or_default(),
                    bound.unwrap_or_default()
                )
            }
        };
        format!("{}: {state}\n", self.name)
    }
}
