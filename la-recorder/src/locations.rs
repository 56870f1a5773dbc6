//! Where things are: the folder for records, Cargo's build output and the workspace.

use std::env;
use std::path::{Path, PathBuf};

use crate::files::read;

/// The folder that holds records, within Cargo's build output.
pub const DIRECTORY: &str = "locate";

/// The variable that names another folder for records.
pub const DIRECTORY_VARIABLE: &str = "LOCATE_DIR";

/// The target that this library was compiled for.
pub(crate) const TRIPLE: &str = env!("LOCATING_TESTS_TARGET");

/// The folder for the records of `binary`, which was compiled from `source` in `package_dir`.
pub(crate) fn records(binary: &Path, package_dir: &Path, source: &str) -> PathBuf {
    match env::var_os(DIRECTORY_VARIABLE).filter(|chosen| !chosen.is_empty()) {
        Some(chosen) => workspace_root(package_dir, Path::new(source)).join(chosen),
        None => build_output(binary).join(DIRECTORY),
    }
}

/// The top of the build output that holds `binary`.
fn build_output(binary: &Path) -> &Path {
    match profile_dir(binary).and_then(Path::parent) {
        Some(dir) if dir.ends_with(TRIPLE) => dir.parent().unwrap_or(dir),
        Some(dir) => dir,
        None => binary.parent().unwrap_or(binary),
    }
}

/// The folder, such as `debug`, that holds `binary`. The layout below it varies between versions
/// of Cargo, so this goes by Cargo's lock files.
pub fn profile_dir(binary: &Path) -> Option<&Path> {
    let has_lock =
        |dir: &&Path| dir.join(".cargo-lock").exists() || dir.join(".cargo-build-lock").exists();
    binary.parent()?.ancestors().find(has_lock)
}

/// The folder from which the compiler was given `source`, a file of the package in `package_dir`.
pub fn workspace_root(package_dir: &Path, source: &Path) -> PathBuf {
    if let Some(root) = env::var_os("NEXTEST_WORKSPACE_ROOT").map(PathBuf::from)
        && package_dir.starts_with(&root)
        && root.join(source).starts_with(package_dir)
    {
        return root;
    }
    // Cargo gives the compiler a source's path from the workspace root, whenever it lies below it.
    let holds_source = |dir: &&Path| {
        let file = dir.join(source);
        source.is_relative() && file.starts_with(package_dir) && file.is_file()
    };
    let root = package_dir.ancestors().find(holds_source);
    root.map(Path::to_owned)
        .or_else(|| package_dir.ancestors().find_map(declared_root))
        .unwrap_or_else(|| package_dir.to_owned())
}

/// The workspace root that the manifest in `dir` points to, or is.
fn declared_root(dir: &Path) -> Option<PathBuf> {
    let manifest = read(&dir.join("Cargo.toml"))?;
    manifest.lines().find_map(|line| {
        if line.trim().starts_with("[workspace") {
            return Some(dir.to_owned());
        }
        let (key, value) = line.split_once('=')?;
        let quoted = value.split(['"', '\'']).nth(1)?;
        (key.trim() == "workspace").then(|| dir.join(quoted))
    })
}
