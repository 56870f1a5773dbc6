//! Features such as `full`, which list other features and would only inflate the array.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::graph::Graph;
use crate::cargo::project::Package;

/// A feature that enables fewer than this is never broad. So few features make so few rows that a
/// weaker guarantee for it would save next to nothing.
const LEAST_BROAD: usize = 4;

/// `default`, and the features that list two or more other features.
#[derive(Debug)]
pub struct Umbrellas<'a> {
    /// A build with one of these compiles the same code as a build with its members.
    pub shorthand: BTreeSet<&'a str>,
    /// These add something of their own, but enable most features, which leaves few to vary.
    pub broad: BTreeSet<&'a str>,
}

impl<'a> Umbrellas<'a> {
    /// Finds them among `features`, which would otherwise all be parameters.
    pub fn among(features: &[&'a str], package: &Package, graph: &Graph<'_>) -> Self {
        let is_list = |name: &&str| {
            let entries = &package.features[*name];
            (entries.len() >= 2 || *name == "default")
                && entries
                    .iter()
                    .all(|entry| package.features.contains_key(entry))
        };

        // An optional dependency that no member enables would otherwise never be built.
        let adds_nothing = |name: &&str| {
            let members = graph.nearest(name, features);
            let is_supplied = |entry: &String| {
                let enables = |member: &&str| {
                    *member == entry || graph.enabled_by(member).contains(entry.as_str())
                };
                members.iter().any(enables)
            };
            let is_required = (package.targets.iter()).any(|target| {
                target
                    .required_features
                    .iter()
                    .any(|required| required == name)
            });
            !is_required && package.features[*name].iter().all(is_supplied)
        };
        let shorthand = unmentioned(
            package,
            (features.iter().copied())
                .filter(is_list)
                .filter(adds_nothing)
                .collect(),
        );

        let is_broad = |name: &&str| {
            let enabled = graph.enabled_by(name);
            let members = features
                .iter()
                .filter(|other| enabled.contains(*other))
                .count();
            let is_most = members >= LEAST_BROAD && 2 * members > features.len();
            is_most && !shorthand.contains(name) && graph.nearest(name, features).len() >= 2
        };
        let broad = features.iter().copied().filter(is_broad).collect();
        Self { shorthand, broad }
    }
}

/// Those of `features` that the package's code never asks about.
fn unmentioned<'a>(package: &Package, mut features: BTreeSet<&'a str>) -> BTreeSet<&'a str> {
    let roots = (package.targets.iter()).filter_map(|target| target.source.parent());
    let mut pending: Vec<PathBuf> = roots.chain([&*package.dir]).map(Path::to_owned).collect();
    let mut seen = BTreeSet::new();
    while !features.is_empty()
        && let Some(dir) = pending.pop()
    {
        // Links are followed, so a folder may come round again.
        if !dir.canonicalize().is_ok_and(|real| seen.insert(real)) {
            continue;
        }
        for path in fs::read_dir(dir)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
        {
            if path.is_dir() && !belongs_to_another(&path) {
                pending.push(path);
            } else if path.extension().is_some_and(|extension| extension == "rs")
                && let Ok(source) = fs::read_to_string(&path)
            {
                features.retain(|name| !asks_about(&source, name));
            }
        }
    }
    features
}

/// Whether `dir` is another package's, Cargo's output, or hidden.
fn belongs_to_another(dir: &Path) -> bool {
    let is_hidden = (dir.file_name()).is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    is_hidden
        || ["Cargo.toml", "CACHEDIR.TAG"]
            .iter()
            .any(|mark| dir.join(mark).exists())
}

/// Any such string counts, as a macro may turn it into a `cfg`. A false alarm costs only a few rows.
fn asks_about(source: &str, feature: &str) -> bool {
    let literal = format!("\"{feature}\"");
    let variable = format!("CARGO_FEATURE_{}", feature.to_uppercase().replace('-', "_"));
    // `default` is too common a word for every string to count.
    let is_about_features = |line: &str| feature != "default" || line.contains("feature");
    (source.lines())
        .filter(|line| {
            (line.contains(&literal) && is_about_features(line)) || line.contains(&variable)
        })
        .any(|line| !line.trim_start().starts_with("//"))
}
