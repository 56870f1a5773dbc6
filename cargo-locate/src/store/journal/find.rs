//! Finding journals for `diagnose`, and merging the shares of one plan.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::time::SystemTime;

use anyhow::{Result, bail};

use super::{Journal, format};
use crate::cargo::project::{Project, ProjectArgs};
use crate::files::spelling;
use crate::store::{Found, Subject, folders};
use crate::terminal::partition::Partition;

/// How far below a `--results` folder journals may lie. CI puts each artifact a level or two down.
const MAX_DEPTH: usize = 5;

/// The latest run of each suite that was recorded here. Files that cannot be read add to `gaps`.
pub fn in_project(project: Option<&Project>, gaps: &mut Vec<String>) -> Vec<Journal> {
    let here = std::env::current_dir().unwrap_or_default();
    let root = project.map_or(&here, |project| &project.root);
    let is_chosen_folder = folders::chosen().is_some();
    let mut journals = read_all(&[folders::journal_dir(project)], 0, gaps);
    journals.retain(|journal| {
        let is_selected = |name: &String| {
            project.is_none_or(|project| project.selected().any(|package| package.name == *name))
        };
        // Workspaces can share a target folder.
        (is_chosen_folder || journal.circumstances.base().starts_with(root))
            && journal.plan.package.as_ref().is_none_or(is_selected)
    });

    let mut latest: Vec<Journal> = Vec::new();
    for shares in group(journals) {
        if latest.iter().any(|other| other.is_of_suite(&shares[0])) {
            continue;
        }
        let mut journal = merge(shares, gaps);
        // A folder that was downloaded speaks of this checkout.
        if journal.plan.subject == Subject::Features && project.is_some() {
            journal.circumstances.move_to(root);
        }
        journal.is_stale = journal.circumstances.have_changed();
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
    let mut journals = read_all(folders, MAX_DEPTH, gaps);
    journals.retain(|journal| (journal.plan.package.iter()).all(|name| packages.allows(name)));
    let groups = group(journals);
    let mut merged: Vec<Journal> = (groups.into_iter().map(|shares| merge(shares, gaps))).collect();
    let warning = |one: &Journal| {
        let mut others = merged.iter().filter(|other| other.is_of_suite(one));
        let what = others.find_map(|other| one.difference(other))?;
        Some(format!(
            "this also ran with another {what}, and those outcomes are shown apart"
        ))
    };
    let warnings: Vec<Option<String>> = merged.iter().map(warning).collect();
    for (journal, warning) in merged.iter_mut().zip(warnings) {
        journal.plan.warnings.extend(warning);
    }
    merged.sort_by_cached_key(|journal| (journal.plan.name.clone(), journal.file_name()));
    merged
}

/// Keeps the journals that `wanted` names. `tests` is the result of choosing among the test suites
/// by that name, which is no error if a journal has it.
pub fn choose(found: &mut Found, wanted: Option<&str>, tests: Result<()>) -> Result<()> {
    let Some(wanted) = wanted.filter(|_| !found.journals.is_empty()) else {
        // Running the tests must be enough to get a clean diagnosis, so an old journal steps aside.
        if !found.suites.is_empty() {
            let stale = found.journals.extract_if(.., |journal| journal.is_stale);
            found.notes.extend(stale.map(|journal| {
                let name = journal.plan.name;
                format!("a record of `{name}` is set aside: it is stale; name it to see it")
            }));
        }
        return tests;
    };
    let names: Vec<String> = (found.journals.iter().map(|one| one.plan.name.clone())).collect();
    let is_exact = names.iter().any(|name| name == wanted);
    (found.journals).retain(|journal| match is_exact {
        true => journal.plan.name == wanted,
        false => journal.plan.name.contains(wanted),
    });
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

impl Journal {
    fn is_of_suite(&self, other: &Self) -> bool {
        (self.plan.subject, &self.plan.name) == (other.plan.subject, &other.plan.name)
    }
}

/// The journals up to `depth` levels below `folders`, newest first.
fn read_all(folders: &[PathBuf], depth: usize, gaps: &mut Vec<String>) -> Vec<Journal> {
    let mut files: BTreeSet<(Option<SystemTime>, PathBuf)> = BTreeSet::new();
    let mut pending: Vec<(PathBuf, usize)> = folders.iter().map(|dir| (dir.clone(), 0)).collect();
    while let Some((dir, level)) = pending.pop() {
        for entry in fs::read_dir(dir).into_iter().flatten().flatten() {
            let path = entry.path();
            if path.to_string_lossy().ends_with(format::EXTENSION) && path.is_file() {
                let modified = path.metadata().and_then(|file| file.modified()).ok();
                files.insert((modified, path.canonicalize().unwrap_or(path)));
            } else if level < depth && path.is_dir() {
                pending.push((path, level + 1));
            }
        }
    }
    let read = |(_, path): (_, PathBuf)| {
        let journal = format::read(&path);
        journal
            .map_err(|error| gaps.push(format!("{error:#}")))
            .ok()
    };
    files.into_iter().rev().filter_map(read).collect()
}

/// Puts together the journals that are shares of one run, keeping their order.
fn group(mut journals: Vec<Journal>) -> Vec<Vec<Journal>> {
    // A share that ran nothing fits any circumstances. It may not even have made a `Cargo.lock`.
    journals.sort_by_key(Journal::is_idle);
    let count = |journal: &Journal| journal.share.map(|share| share.count);
    let mut groups: Vec<Vec<Journal>> = Vec::new();
    for journal in journals {
        let belongs = |group: &&mut Vec<Journal>| {
            let first = &group[0];
            first.is_of_suite(&journal)
                && (journal.is_idle() || first.difference(&journal).is_none())
                && count(first) == count(&journal)
        };
        match groups.iter_mut().find(belongs) {
            Some(group) => group.push(journal),
            None => groups.push(vec![journal]),
        }
    }
    groups
}

/// One journal of the whole plan. The rows of a share that is missing count as not run.
fn merge(mut shares: Vec<Journal>, gaps: &mut Vec<String>) -> Journal {
    shares.sort_by_key(|journal| (journal.is_idle(), journal.share));
    let present: BTreeSet<usize> = (shares.iter())
        .filter_map(|journal| Some(journal.share?.index))
        .collect();
    let mut whole = shares.remove(0);
    if let Some(Partition { count, .. }) = whole.share.take()
        && let Some(missing) = (0..count).find(|index| !present.contains(index))
    {
        gaps.push(format!(
            "`{}` has outcomes for {} of its {count} shares; run `--partition {}/{count}` and any \
             other that is missing, with the same sources, toolchain and flags",
            whole.plan.name,
            present.len(),
            missing + 1,
        ));
    }
    for share in shares {
        whole.absorb(share);
    }
    whole
}
