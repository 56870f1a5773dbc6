//! The `cargo test` line that runs one combination of a suite again.

use la_recorder::record::{Build, Description, Ingredients, VALUE_PREFIX, names};
use la_runtime::Value;

use super::relocate;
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
    let parts = relocate::parts(&build.binary.path);
    // The profile's folder holds `deps` and `examples`, or `build/PACKAGE/HASH/out` in Cargo's new layout.
    let depth = match parts.iter().rev().nth(4) {
        Some(folder)
            if folder == "build" && names::ends_in_hash(parts[parts.len() - 3].as_ref()) =>
        {
            5
        }
        _ if parts
            .iter()
            .rev()
            .nth(1)
            .is_some_and(|it| it == "deps" || it == "examples") =>
        {
            2
        }
        _ => return Vec::new(),
    };
    let mut above = parts.iter().rev().skip(depth).map(String::as_str);
    let mut flags = match above.next() {
        None | Some("debug") => Vec::new(),
        Some("release") => vec!["--release".to_owned()],
        Some(profile) => vec!["--profile".to_owned(), profile.to_owned()],
    };
    if !build.triple.is_empty() && above.next() == Some(&build.triple) {
        flags.extend(["--target".to_owned(), build.triple.clone()]);
    }
    flags
}

/// Cargo's flags for the features that a test binary was made with. Without the `package`'s manifest,
/// all are spelled out. Where several packages are built together, `owner` says whose they are.
pub fn feature_flags(
    made_of: &Ingredients,
    package: Option<&Package>,
    owner: Option<&str>,
) -> Vec<String> {
    let mut features = Vec::from_iter(&made_of.features);
    let no_default = made_of.lacks_default_features;
    let mut flags = Vec::from_iter(no_default.then(|| "--no-default-features".to_owned()));
    let implied = features
        .iter()
        .filter_map(|feature| package?.features.get(*feature));
    let implied: Vec<&String> = implied.flatten().collect();
    features.retain(|feature| *feature != "default" && !implied.contains(feature));
    if !features.is_empty() {
        let owner = owner.map(|name| format!("{name}/")).unwrap_or_default();
        let names = Vec::from_iter(features.iter().map(|name| format!("{owner}{name}")));
        flags.extend(["--features".to_owned(), names.join(",")]);
    }
    flags
}
