//! Where records are kept: in the folder that `LOCATE_DIR` names, or else in Cargo's build output.

use std::env;
use std::path::{Path, PathBuf};

use la_recorder::record::{DIRECTORY, DIRECTORY_VARIABLE, names, run_marker, write_atomically};

use super::scan;
use crate::cargo::project::Project;
use crate::cargo::settings;

/// `LOCATE_DIR`, from the environment or from `[env]` in Cargo's configuration.
pub(super) fn chosen() -> Option<PathBuf> {
    let set = env::var_os(DIRECTORY_VARIABLE).filter(|chosen| !chosen.is_empty());
    Some(
        set.or_else(|| settings::variable(DIRECTORY_VARIABLE))?
            .into(),
    )
}

/// The [`chosen`] folder. A relative path starts at the top of the workspace.
pub(super) fn chosen_dir(project: &Project) -> Option<PathBuf> {
    Some(project.root.join(chosen()?))
}

/// The [`chosen`] folder, if it takes no workspace to find it.
pub fn absolute_chosen_dir() -> Option<PathBuf> {
    chosen().filter(|dir| dir.is_absolute())
}

/// The folders in which the project's tests leave records.
pub(super) fn record_dirs(project: &Project) -> Vec<PathBuf> {
    if let Some(chosen) = chosen_dir(project) {
        return vec![chosen];
    }
    // Editors and coverage tools use a target folder within the usual one.
    let outputs = project
        .output_dirs
        .iter()
        .flat_map(|dir| [vec![dir.clone()], scan::subfolders(dir)].concat());
    let mut dirs: Vec<PathBuf> = outputs.map(|dir| dir.join(DIRECTORY)).collect();
    dirs.sort();
    dirs.dedup();
    dirs
}

/// The folder for the journals of `features` and `run`, the second of which needs no project.
pub fn journal_dir(project: Option<&Project>) -> PathBuf {
    match project {
        Some(project) => {
            chosen_dir(project).unwrap_or_else(|| project.output_dirs[0].join(DIRECTORY))
        }
        None => chosen().unwrap_or_else(|| Path::new("target").join(DIRECTORY)),
    }
}

/// Shows that a shard ran, even if it got no row of any suite.
pub fn mark_run(project: &Project) {
    if let Some(dir) = chosen_dir(project) {
        // The rows report a folder that cannot be written.
        let _ = write_atomically(&dir.join(names::RUN), &run_marker());
    }
}

/// A warning, if a later run could not have replaced the records in `dir`.
pub(super) fn unwritable_warning(dir: &Path) -> Option<String> {
    let error = tempfile::tempfile_in(dir).err()?;
    Some(format!(
        "`{}` cannot be written ({error}), so a later run may have left no record; make it \
         writable, or name it with --results to read it as it is",
        dir.display()
    ))
}

pub(super) fn is_same_dir(a: &Path, b: &Path) -> bool {
    a == b
        || a.canonicalize()
            .is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
