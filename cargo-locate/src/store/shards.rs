//! Merging record folders from several machines.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use la_recorder::record::names;
use la_runtime::diagnosis::Outcome;

use super::left_out::LeftOut;
use super::merge::{self, Shard};
use super::recording::Recording;
use super::{Found, RecordedSuite, difference, rerun, scan};
use crate::terminal::partition::Partition;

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
        let within = record_folders(dir);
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
    let mut left_out = LeftOut::default();
    for root in roots {
        for builds in scan::by_suite(scan::read_all(&[root], |_| true, &mut found.gaps)) {
            let first = shards.len();
            for build in builds {
                if shards[first..]
                    .iter()
                    .any(|later| difference::is_edit(&build, later))
                {
                    left_out.add(&build, "its folder also holds a later run, of other code");
                } else {
                    shards.push(build);
                }
            }
        }
    }
    found.notes = left_out.into_notes();
    shards.sort_by_cached_key(Recording::key);
    let merged = merge::merge_all(shards, &mut found.gaps).into_iter();
    found.suites = merged.map(RecordedSuite::without_project).collect();
    Ok(found)
}

/// The record folders at or below `dir`, since CI downloads each artifact to a subfolder.
fn record_folders(dir: &Path) -> Vec<PathBuf> {
    let holds_run = |dir: &PathBuf| {
        dir.is_dir() && (dir.join(names::RUN).is_file() || !scan::build_dirs(dir).is_empty())
    };
    let folders = scan::below(dir, scan::RESULTS_DEPTH);
    folders.filter(holds_run).collect()
}

impl Shard for Recording {
    fn name(&self) -> &str {
        self.description.name()
    }

    fn share(&self) -> Option<Partition> {
        self.log.share()
    }

    fn is_of_suite(&self, other: &Self) -> bool {
        self.key() == other.key()
    }

    fn difference(&self, other: &Self) -> Option<String> {
        difference::between(self, other)
    }

    fn widen(&mut self) {
        self.doubts.extend(self.replaced_failure_warning());
        self.log.set_share(None);
    }

    /// A row that passed in one shard and failed in another is flaky.
    fn absorb(&mut self, mut shard: Self) {
        self.doubts.extend(shard.replaced_failure_warning());
        let (ours, theirs) = (self.row_runs(), shard.row_runs());
        for (attempts, more) in self.attempts.iter_mut().zip(&mut shard.attempts) {
            attempts.append(more);
        }
        self.log_rows();
        let both = self.row_runs();
        let is_disputed = |&row: &usize| {
            [&both, &ours, &theirs].map(|runs| runs[row].outcome == Outcome::Flaky)
                == [true, false, false]
        };
        let disputed = (0..both.len()).filter(is_disputed);
        let disputed: Vec<String> = disputed.map(|row| (row + 1).to_string()).collect();
        if !disputed.is_empty() {
            let rows = if disputed.len() == 1 { "row" } else { "rows" };
            self.warnings.push(format!(
                "the folders disagree on {rows} {}, which passed in one and not in another",
                disputed.join(", ")
            ));
        }
        self.log.absorb_follow_ups(shard.log);
        self.doubts.extend(shard.doubts);
        shard.warnings.retain(|it| !self.warnings.contains(it));
        self.warnings.extend(shard.warnings);
    }

    /// In a small suite, a share can have nothing to run, and then it stores nothing.
    fn is_complete(&self) -> bool {
        self.investigation(1).diagnosis().coverage.exhaustive
    }

    fn warn_of(&mut self, difference: &str) {
        let features = rerun::feature_flags(&self.ingredients, None, None);
        let flags = [features, rerun::profile_flags(&self.build)].concat();
        let flags = (!flags.is_empty()).then(|| format!(" with `{}`", flags.join(" ")));
        self.warnings.push(match difference {
            difference::TARGETS => format!(
                "these outcomes are from {}; those from other targets are shown apart",
                self.build.triple
            ),
            _ => format!(
                "this suite ran in builds with different {difference}, which are shown apart; these outcomes \
                 are from the build{} in `{}`. Shards merge when they are built from one commit, in the same way",
                flags.unwrap_or_default(),
                self.dir.ancestors().nth(2).unwrap_or(&self.dir).display(),
            ),
        });
    }
}
