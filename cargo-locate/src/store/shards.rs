//! Merging record folders from several machines.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use la_recorder::record::names;
use la_runtime::diagnosis::Outcome;

use super::recording::Recording;
use super::set_aside::SetAside;
use super::{Found, RecordedSuite, difference, rerun, scan};

/// How far below a `--results` folder the record folders may lie. It leaves room for an artifact's
/// name and `target/locate`, and keeps `--results .` from searching a whole checkout.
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
    let mut set_aside = SetAside::default();
    for root in roots {
        for builds in scan::by_suite(scan::read_all(&[root], |_| true, &mut found.gaps)) {
            let first = shards.len();
            for build in builds {
                if shards[first..]
                    .iter()
                    .any(|later| difference::is_edit(&build, later))
                {
                    set_aside.add(&build, "its folder also holds a later run, of other code");
                } else {
                    shards.push(build);
                }
            }
        }
    }
    found.notes = set_aside.into_notes();
    shards.sort_by_cached_key(Recording::key);
    for of_one_suite in shards.chunk_by(|a, b| a.key() == b.key()) {
        let merged = merge(of_one_suite, &mut found.gaps);
        found
            .suites
            .extend(merged.into_iter().map(RecordedSuite::without_project));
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
fn merge(shards: &[Recording], gaps: &mut Vec<String>) -> Vec<Recording> {
    let mut groups: Vec<Vec<&Recording>> = Vec::new();
    for shard in shards {
        let fits = |group: &&mut Vec<&Recording>| {
            group
                .iter()
                .all(|it| difference::between(it, shard).is_none())
        };
        match groups.iter_mut().find(fits) {
            Some(group) => group.push(shard),
            None => groups.push(vec![shard]),
        }
    }
    let mut merged: Vec<Recording> = Vec::new();
    for group in groups {
        let mut whole = group[0].clone();
        // The whole is no single machine's share of `--explore --partition`.
        whole.follow_ups.set_share(None);
        group[1..]
            .iter()
            .for_each(|shard| absorb(&mut whole, shard));
        gaps.extend(missing_share(&whole, &group));
        merged.push(whole);
    }
    let warning = |one: &Recording| {
        let what = merged
            .iter()
            .find_map(|other| difference::between(one, other))?;
        let flags = [
            rerun::feature_flags(&one.ingredients, None, None),
            rerun::profile_flags(&one.build),
        ]
        .concat();
        let flags = (!flags.is_empty()).then(|| format!(" with `{}`", flags.join(" ")));
        Some(match what {
            difference::TARGETS => format!(
                "these outcomes are from {}; those from other targets are shown apart",
                one.build.triple
            ),
            _ => format!(
                "this suite ran in builds with different {what}, which are shown apart; these outcomes \
                 are from the build{} in `{}`. Shards merge when they are built from one commit, in the same way",
                flags.unwrap_or_default(),
                one.dir.ancestors().nth(2).unwrap_or(&one.dir).display(),
            ),
        })
    };
    let warnings: Vec<Option<String>> = merged.iter().map(warning).collect();
    for (recording, warning) in merged.iter_mut().zip(warnings) {
        recording.warnings.extend(warning);
    }
    merged
}

/// Says which share of `diagnose --explore --partition` the `shards` of `whole` lack, if any.
fn missing_share(whole: &Recording, shards: &[&Recording]) -> Option<String> {
    let mut by_count: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for share in shards.iter().filter_map(|shard| shard.follow_ups.share()) {
        by_count.entry(share.count).or_default().insert(share.index);
    }
    // If the work was split in several ways, one complete way is enough.
    let (count, present) =
        (by_count.into_iter()).min_by_key(|(count, present)| count - present.len())?;
    let missing = (0..count).find(|index| !present.contains(index))?;
    // In a small suite, a share can have nothing to run, and then it stores nothing.
    let is_exhaustive = whole.investigation(1).diagnosis().coverage.exhaustive;
    (!is_exhaustive).then(|| {
        format!(
            "`{}` has follow-ups for {} of its {count} shares; run `--partition {}/{count}` and any \
             other that is missing, in the same build, and upload its folder",
            whole.description.name(),
            present.len(),
            missing + 1,
        )
    })
}

/// Adds the outcomes of `shard`. A row that passed in one shard and failed in another is flaky.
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

    for warning in &shard.warnings {
        if !so_far.warnings.contains(warning) {
            so_far.warnings.push(warning.clone());
        }
    }
}
