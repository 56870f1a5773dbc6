//! Where things are: the folder for records, Cargo's build output and the workspace.

use std::env;
use std::path::{Path, PathBuf};

use crate::files::read;
use crate::text;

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
    let mut dir = binary.parent()?;
    while !dir.join(".cargo-lock").exists() && !dir.join(".cargo-build-lock").exists() {
        dir = dir.parent()?;
    }
    Some(dir)
}

/// The folder from which the compiler was given `source`, a file of the package in `package_dir`.
pub(crate) fn workspace_root(package_dir: &Path, source: &Path) -> PathBuf {
    if let Some(root) = env::var_os("NEXTEST_WORKSPACE_ROOT").map(PathBuf::from)
        && package_dir.starts_with(&root)
        && root.join(source).starts_with(package_dir)
    {
        return root;
    }
    // Cargo gives the compiler a source's path from the workspace root, whenever it lies below it.
    for dir in package_dir.ancestors() {
        let file = dir.join(source);
        if source.is_relative() && file.starts_with(package_dir) && file.is_file() {
            return dir.to_owned();
        }
    }
    for dir in package_dir.ancestors() {
        if let Some(root) = declared_root(dir) {
            return root;
        }
    }
    package_dir.to_owned()
}

/// The workspace root that the manifest in `dir` points to, or is.
fn declared_root(dir: &Path) -> Option<PathBuf> {
    let manifest = read(&dir.join("Cargo.toml"))?;
    for line in &text::lines(&text::replace(&manifest, "'", "\"")) {
        if line.trim_ascii().starts_with("[workspace") {
            return Some(dir.to_owned());
        }
        if let Some((key, value)) = text::around(line, "=")
            && key.trim_ascii() == "workspace"
            && let Some((_, quoted)) = text::around(value, "\"")
        {
            return Some(dir.join(text::before(quoted, "\"")));
        }
    }
    None
}
