//! Finding journals for `diagnose`, and merging the shares of one plan.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::SystemTime;

use anyhow::{Result, bail};
use la_recorder::record::FormatError;

use super::{EXTENSION, Journal};
use crate::cargo::project::{Project, ProjectArgs};
use crate::files::spelling;
use crate::store::facts::Facts;
use crate::store::merge::{self, Shard};
use crate::store::released::journal_lines;
use crate::store::{Found, Subject, folders, scan};
use crate::terminal::partition::Partition;

/// The latest run of each suite that was recorded here. Files that cannot be read add to `gaps`.
pub fn in_project(project: Option<&Project>, gaps: &mut Vec<String>) -> Vec<Journal> {
    let here = std::env::current_dir().unwrap_or_default();
    let root = project.map_or(&here, |project| &project.root);
    let is_chosen_folder = folders::chosen().is_some();
    let folder = folders::journal_dir(project);
    let mut journals = read_all(std::slice::from_ref(&folder), 0, gaps);
    journals.retain(|journal| {
        let is_selected = |name: &String| {
            project.is_none_or(|project| project.selected().any(|package| package.name == *name))
        };
        // Workspaces can share a target folder.
        (is_chosen_folder || journal.circumstances.base().starts_with(root))
            && journal.plan.package.as_ref().is_none_or(is_selected)
    });

    let mut latest: Vec<Journal> = Vec::new();
    for shares in merge::group(journals) {
        if latest.iter().any(|other| other.is_of_suite(&shares[0])) {
            continue;
        }
        let mut journal = merge::merge(in_order(shares), gaps);
        // A folder that was downloaded speaks of this checkout.
        if journal.plan.subject == Subject::Features && project.is_some() {
            journal.circumstances.move_to(root);
        }
        journal.stale = journal.circumstances.change();
        journal.doubt = folders::unwritable_warning(&folder);
        latest.push(journal);
    }
    latest.sort_by(|a, b| a.plan.name.cmp(&b.plan.name));
    latest
}

/// The journals in and below `folders`, with the shares of each merged.
pub fn in_results(
    folders: &[PathBuf],
    packages: &ProjectArgs,
    gaps: &mut Vec<String>,
) -> Vec<Journal> {
    let mut journals = read_all(folders, scan::RESULTS_DEPTH, gaps);
    journals.retain(|journal| (journal.plan.package.iter()).all(|name| packages.allows(name)));
    let mut merged = merge::merge_all(in_order(journals), gaps);
    merged.sort_by_cached_key(|journal| (journal.plan.name.clone(), journal.file_stem()));
    merged
}

/// Keeps the journals that `wanted` names. `tests` is the result of choosing among the test suites
/// by that name, which is no error if a journal has it.
pub fn choose(found: &mut Found, wanted: Option<&str>, tests: Result<()>) -> Result<()> {
    let Some(wanted) = wanted.filter(|_| !found.journals.is_empty()) else {
        // Running the tests must be enough to get a clean diagnosis, so an old journal steps aside.
        if !found.suites.is_empty() {
            let stale = found.journals.extract_if(.., |it| it.stale.is_some());
            found.notes.extend(stale.map(|journal| {
                let name = journal.plan.name;
                format!("a record of `{name}` is set aside: it is stale; name it to see it")
            }));
        }
        return tests;
    };
    let names: Vec<String> = (found.journals.iter().map(|one| one.plan.name.clone())).collect();
    let is_exact = names.iter().any(|name| name == wanted);
    let is_wanted = |name: &str| name == wanted || (!is_exact && name.contains(wanted));
    (found.journals).retain(|journal| is_wanted(&journal.plan.name));
    if found.journals.is_empty() && found.suites.is_empty() {
        let advice = spelling::advice(wanted, names.iter().map(String::as_str));
        bail!("no suite found here is called `{wanted}`; {advice}");
    }
    if tests.is_err() && !found.journals.is_empty() {
        found.suites.clear();
        return Ok(());
    }
    tests
}

/// The journals up to `depth` levels below `folders`, newest first but for the idle ones.
fn read_all(folders: &[PathBuf], depth: usize, gaps: &mut Vec<String>) -> Vec<Journal> {
    let mut files: BTreeSet<(Option<SystemTime>, PathBuf)> = BTreeSet::new();
    for path in folders.iter().flat_map(|dir| scan::below(dir, depth + 1)) {
        let name = path.to_string_lossy();
        if (name.ends_with(EXTENSION) || name.ends_with(journal_lines::EXTENSION)) && path.is_file()
        {
            let modified = path.metadata().and_then(|file| file.modified()).ok();
            files.insert((modified, path.canonicalize().unwrap_or(path)));
        }
    }
    let mut journals = Vec::new();
    for (_, path) in files.into_iter().rev() {
        let (journal, result) = Journal::read(&path);
        journals.extend(journal);
        if let Err(error) = result {
            let remedy = match error {
                FormatError::Newer(_) => "update cargo-locate",
                FormatError::Damaged => "run its command again",
            };
            let path = path.display();
            gaps.push(format!("cannot read `{path}`: {error}; {remedy}"));
        }
    }
    journals.sort_by_key(Journal::is_idle);
    journals
}

/// So that a merged report does not depend on which machine ended first.
fn in_order(mut shares: Vec<Journal>) -> Vec<Journal> {
    shares.sort_by_key(|journal| (journal.is_idle(), journal.log.share()));
    shares
}

impl Shard for Journal {
    fn name(&self) -> &str {
        &self.plan.name
    }

    fn share(&self) -> Option<Partition> {
        self.log.share()
    }

    fn is_of_suite(&self, other: &Self) -> bool {
        (self.plan.subject, &self.plan.name) == (other.plan.subject, &other.plan.name)
    }

    fn difference(&self, other: &Self) -> Option<String> {
        let facts = |of: &Self| {
            // A share that ran nothing fits any circumstances. It may not even have a `Cargo.lock`.
            let facts = if of.is_idle() {
                Facts::default()
            } else {
                of.facts()
            };
            let shares = of.log.share().map_or(1, |share| share.count);
            facts.with("number of shares", shares.to_string())
        };
        facts(self).difference(&facts(other))
    }

    /// The rows of a share that never comes count as not run.
    fn widen(&mut self) {
        let own = std::mem::replace(&mut self.log, self.plan.empty_log(None));
        self.log.absorb(own);
    }

    fn absorb(&mut self, other: Self) {
        self.take_runs(other);
    }

    fn is_complete(&self) -> bool {
        false
    }

    fn warn_of(&mut self, difference: &str) {
        self.warn(format!(
            "this also ran with another {difference}, and those outcomes are shown apart"
        ));
    }
}
