//! The `cargo test` line that runs one combination of a suite again.

use std::path::Path;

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
    flags_in_path(&build.binary.path, &build.triple)
}

fn flags_in_path(binary: &Path, triple: &str) -> Vec<String> {
    let parts = relocate::parts(binary);
    // The profile's folder holds `deps` and `examples`, or `build/PACKAGE/HASH/out` in Cargo's new layout.
    let depth = match parts.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [.., "build", _, hash, _, _] if names::ends_in_hash(hash.as_ref()) => 5,
        [.., "deps" | "examples", _] => 2,
        _ => return Vec::new(),
    };
    let mut above = parts.iter().rev().skip(depth).map(String::as_str);
    let mut flags = match above.next() {
        None | Some("debug") => Vec::new(),
        Some("release") => vec!["--release".to_owned()],
        Some(profile) => vec!["--profile".to_owned(), profile.to_owned()],
    };
    if !triple.is_empty() && above.next() == Some(triple) {
        flags.extend(["--target".to_owned(), triple.to_owned()]);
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
    let mut features: Vec<&String> = made_of.features.iter().collect();
    let mut flags = Vec::new();
    if made_of.lacks_default_features {
        flags.push("--no-default-features".to_owned());
    }
    let implied = features
        .iter()
        .filter_map(|feature| package?.features.get(*feature));
    let implied: Vec<&String> = implied.flatten().collect();
    features.retain(|feature| *feature != "default" && !implied.contains(feature));
    if !features.is_empty() {
        let owner = owner.map(|name| format!("{name}/")).unwrap_or_default();
        let names: Vec<String> = features.iter().map(|it| format!("{owner}{it}")).collect();
        flags.extend(["--features".to_owned(), names.join(",")]);
    }
    flags
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_binary_s_path_shows_its_profile_and_target() {
        for (binary, expected) in [
            ("/p/target/debug/deps/t-1", ""),
            ("/p/target/release/examples/t-1", "--release"),
            (
                r"Z:\p\target\a-b-c\ci\deps\t-1.exe",
                "--profile ci --target a-b-c",
            ),
            (
                "/target/a-b-c/release/build/p/0123456789abcdef/out/t-1",
                "--release --target a-b-c",
            ),
            ("/build/p/release/deps/t-1", "--release"),
            ("/data/local/tmp/t-1", ""),
        ] {
            let flags = flags_in_path(binary.as_ref(), "a-b-c");
            assert_eq!(flags.join(" "), expected, "{binary}");
        }
    }
}
