//! Merging record folders from several machines.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use la_recorder::record::names;
use la_runtime::diagnosis::Outcome;

use super::recording::Recording;
use super::{Found, Suite, scan};

/// How far below a `--results` folder the record folders may lie.
const MAX_DEPTH: usize = 5;

/// The suites in `results`, with the shards of each merged.
pub fn merge_shards(results: &[PathBuf], expected: Option<usize>) -> Result<Found> {
    let mut found = Found::default();
    let mut roots = BTreeSet::new();
    for dir in results {
        ensure!(
            !dir.is_file(),
            "`{}` is a file; unpack it, and give --results the folder",
            dir.display()
        );
        let within = record_folders(dir, MAX_DEPTH);
        if within.is_empty() {
            let problem = if dir.exists() {
                "holds no recorded run"
            } else {
                "does not exist"
            };
            found.gaps.push(format!(
                "`{}` {problem}; check that its shard ran with LOCATE_DIR set, and that the folder was uploaded",
                dir.display()
            ));
        }
        roots.extend(
            within
                .into_iter()
                .map(|root| root.canonicalize().unwrap_or(root)),
        );
    }
    if let Some(expected) = expected.filter(|&expected| expected != roots.len()) {
        let remedy = if roots.len() < expected {
            "rerun the lost shard, and check that each shard is downloaded to a folder of its own"
        } else {
            "remove the folders of other runs, or correct the number"
        };
        found.gaps.push(format!(
            "--expect-shards is {expected}, but the folders that hold a run number {}; {remedy}",
            roots.len()
        ));
    }

    let mut shards: Vec<Recording> = Vec::new();
    for root in roots {
        shards.extend(scan::latest(scan::read_all(
            &[root],
            |_| true,
            &mut found.gaps,
        )));
    }
    shards.sort_by_cached_key(Recording::key);
    for of_one_suite in shards.chunk_by(|a, b| a.key() == b.key()) {
        found
            .suites
            .extend(merge(of_one_suite).into_iter().map(Suite::without_project));
    }
    Ok(found)
}

/// The record folders at or below `dir`, since CI downloads each artifact to a subfolder.
fn record_folders(dir: &Path, depth: usize) -> Vec<PathBuf> {
    let holds_run = dir.join(names::RUN).is_file() || !scan::build_dirs(dir).is_empty();
    let below = scan::subfolders(dir)
        .into_iter()
        .filter(|_| depth > 0)
        .flat_map(|sub| record_folders(&sub, depth - 1));
    holds_run
        .then(|| dir.to_owned())
        .into_iter()
        .chain(below)
        .collect()
}

/// One recording for each version of a suite that `shards` hold.
fn merge(shards: &[Recording]) -> Vec<Recording> {
    let mut merged: Vec<Recording> = Vec::new();
    for shard in shards {
        match merged
            .iter_mut()
            .find(|so_far| difference(so_far, shard).is_none())
        {
            Some(so_far) => absorb(so_far, shard),
            None => merged.push(shard.clone()),
        }
    }
    let notes: Vec<Option<String>> = merged
        .iter()
        .map(|one| merged.iter().find_map(|other| difference(one, other)))
        .collect();
    for (recording, note) in merged.iter_mut().zip(notes) {
        recording.warnings.extend(note);
    }
    merged
}

/// Why `ours` cannot be merged with `theirs`.
fn difference(ours: &Recording, theirs: &Recording) -> Option<String> {
    let (a, b) = (&ours.description, &theirs.description);
    let what = if ours.build.triple != theirs.build.triple {
        return Some(format!(
            "these outcomes are from {}; those from other targets are shown apart",
            ours.build.triple
        ));
    } else if (a.strength, &ours.model, &a.rows) != (b.strength, &theirs.model, &b.rows) {
        "a different array"
    } else if a.source != b.source {
        "different source code"
    } else {
        return None;
    };
    Some(format!(
        "another folder ran this suite with {what}, so they are not merged; build every shard from one commit, with the same features"
    ))
}

fn absorb(so_far: &mut Recording, shard: &Recording) {
    let before = so_far.row_runs();
    for (attempts, more) in so_far.attempts.iter_mut().zip(&shard.attempts) {
        attempts.extend_from_slice(more);
    }
    let outcomes = before.iter().zip(shard.row_runs()).zip(so_far.row_runs());
    let disputed: Vec<String> = (1..)
        .zip(outcomes)
        .filter(|(_, ((ours, theirs), both))| {
            both.outcome == Outcome::Flaky
                && ours.outcome != Outcome::Flaky
                && theirs.outcome != Outcome::Flaky
        })
        .map(|(number, _): (usize, _)| number.to_string())
        .collect();
    if !disputed.is_empty() {
        let rows = if disputed.len() == 1 { "row" } else { "rows" };
        so_far.warnings.push(format!(
            "the folders disagree on {rows} {}, which passed in one and not in another",
            disputed.join(", ")
        ));
    }
    so_far.follow_ups.append(&shard.follow_ups);
    so_far.follow_ups.set_share(None);
    so_far.warnings.extend_from_slice(&shard.warnings);
}
