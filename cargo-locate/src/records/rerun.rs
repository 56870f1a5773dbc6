//! The `cargo test` line that runs one combination of a suite again.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use la_recorder::record::{Build, Description, VALUE_PREFIX, profile_dir};
use la_runtime::Value;

use crate::cargo::project::Package;

/// The harness's arguments that run `values`: the nearest row, and where it differs from them.
pub fn harness_arguments(description: &Description, values: &[Value]) -> Vec<String> {
    let differing = |row: &[Value]| -> Vec<usize> {
        (0..values.len())
            .filter(|&column| row[column] != values[column])
            .collect()
    };
    let rows = &description.rows;
    let exact = rows.iter().find(|row| row.values == values);
    let nearest = exact
        .or_else(|| rows.iter().min_by_key(|row| differing(&row.values).len()))
        .expect("a suite has rows");
    let mut arguments = vec!["--exact".to_owned(), description.test_name(nearest)];
    arguments.extend(description.ignored.then(|| "--include-ignored".to_owned()));
    arguments.extend(differing(&nearest.values).into_iter().map(|column| {
        let parameter = &description.parameters[column];
        format!(
            "{VALUE_PREFIX}{}={}",
            parameter.name,
            parameter.labels[usize::from(values[column])]
        )
    }));
    arguments
}

/// Cargo's flags for the profile and target of `build`, as far as its binary's path tells them.
pub fn profile_flags(build: &Build) -> Vec<String> {
    let binary = &build.binary.path;
    let Some(dir) =
        profile_dir(binary).or_else(|| binary.ancestors().find(|dir| dir.ends_with("release")))
    else {
        return Vec::new();
    };
    let mut flags = match dir
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .as_ref()
    {
        "debug" => Vec::new(),
        "release" => vec!["--release".to_owned()],
        profile => vec!["--profile".to_owned(), profile.to_owned()],
    };
    if !build.triple.is_empty()
        && dir
            .parent()
            .is_some_and(|parent| parent.ends_with(&build.triple))
    {
        flags.extend(["--target".to_owned(), build.triple.clone()]);
    }
    flags
}

/// Cargo's flags for the features of `build`, where Cargo's own notes on it can be read. Unless
/// its package `is_alone` on the command line, each feature says whose it is.
pub fn feature_flags(build: &Build, package: &Package, is_alone: bool) -> Vec<String> {
    let Some(mut features) = built_features(&build.binary.path, package) else {
        return Vec::new();
    };
    let mut flags = Vec::new();
    if package.features.contains_key("default") && !features.contains("default") {
        flags.push("--no-default-features".to_owned());
    }
    let implied: Vec<&String> = features
        .iter()
        .filter_map(|feature| package.features.get(feature))
        .flatten()
        .collect();
    features.retain(|feature| feature != "default" && !implied.contains(&feature));
    if !features.is_empty() {
        let owner = (!is_alone).then(|| format!("{}/", package.name));
        let owner = owner.unwrap_or_default();
        let names = Vec::from_iter(features.iter().map(|name| format!("{owner}{name}")));
        flags.extend(["--features".to_owned(), names.join(",")]);
    }
    flags
}

/// Fingerprints are Cargo's private files, so they may only improve a hint.
fn built_features(binary: &Path, package: &Package) -> Option<BTreeSet<String>> {
    let (_, unit) = binary.file_stem()?.to_str()?.rsplit_once('-')?;
    let dir = profile_dir(binary)?
        .join(".fingerprint")
        .join(format!("{}-{unit}", package.name));
    let mut files = fs::read_dir(dir).ok()?.flatten().map(|entry| entry.path());
    let notes = files.find(|file| {
        file.extension()
            .is_some_and(|extension| extension == "json")
    })?;
    let notes: serde_json::Value = serde_json::from_slice(&fs::read(notes).ok()?).ok()?;
    serde_json::from_str(notes["features"].as_str()?).ok()
}
