//! Finding a recorded test binary on this machine.
//!
//! A binary records the path that it sees. Under wine that is `Z:\home\…`, and in the container of
//! `cross` it is `/target/…`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use la_recorder::record::{Binary, Build, Units};

use crate::cargo::project::{Package, Project};

/// Another system may give a file's time in coarser steps. FAT has the coarsest, and a larger
/// allowance would take more rebuilds for the same file.
const COARSEST_TIME: Duration = Duration::from_secs(2);

/// The parts of a path from any system.
pub fn parts(path: &Path) -> Vec<String> {
    let path = path.to_string_lossy();
    path.split(['/', '\\']).map(str::to_owned).collect()
}

pub fn file_name(path: &Path) -> String {
    parts(path).pop().unwrap_or_default()
}

/// The file in the project's build output whose path ends as `recorded` does, unless `recorded` is
/// in that output already.
pub fn find(recorded: &Path, project: &Project) -> Option<PathBuf> {
    let outputs = &project.output_dirs;
    let is_inside = |dir: &PathBuf| {
        recorded.starts_with(dir)
            || dir
                .canonicalize()
                .is_ok_and(|dir| recorded.starts_with(dir))
    };
    let parts = parts(recorded);
    if outputs.iter().any(is_inside) && recorded.file_name() == parts.last().map(AsRef::as_ref) {
        return None;
    }
    // The first part is the root or the drive. The last two alone would fit any profile.
    let mut endings =
        (1..parts.len().saturating_sub(2)).map(|from| PathBuf::from_iter(&parts[from..]));
    endings.find_map(|ending| {
        outputs
            .iter()
            .map(|dir| dir.join(&ending))
            .find(|file| file.is_file())
    })
}

/// Whether `recorded` was the file that is here `now`, as far as another system could tell.
pub fn is_same_file(recorded: &Binary, now: &Binary) -> bool {
    let gap = now.modified.duration_since(recorded.modified);
    let gap = gap.unwrap_or_else(|earlier| earlier.duration());
    recorded == now || (recorded.path != now.path && recorded.len == now.len && gap < COARSEST_TIME)
}

/// Gives `build` the paths that its `binary` and its `package` have here.
pub fn to(build: &mut Build, binary: &Path, package: &Package) {
    match Binary::at(binary) {
        Ok(now) if is_same_file(&build.binary, &now) => build.binary = now,
        // A copy has the time at which it was made, which is after the build.
        Ok(now)
            if build.binary.path != binary
                && build.binary.len == now.len
                && build.binary.modified > now.modified =>
        {
            build.binary = now
        }
        _ => binary.clone_into(&mut build.binary.path),
    }
    build.manifest_dir.clone_from(&package.dir);
}

/// Gives the inputs of `units` their paths here, if the compiler saw the workspace in a folder that
/// does not exist here.
pub fn inputs(units: &mut Units, project: &Project) {
    let own = &units.all[0];
    let seen_root = || {
        let mut variables = own.variables.iter();
        let seen = variables.find_map(|it| it.strip_prefix("CARGO_MANIFEST_DIR="))?;
        let here = &project.member(&own.package)?.dir;
        let depth = here.strip_prefix(&project.root).ok()?.components().count();
        let root = Path::new(seen).ancestors().nth(depth)?;
        (!root.join("Cargo.toml").exists()).then(|| root.to_owned())
    };
    let Some(seen_root) = seen_root() else { return };
    for input in units.all.iter_mut().flat_map(|unit| &mut unit.inputs) {
        if !input.starts_with(&project.root)
            && let Ok(below) = input.strip_prefix(&seen_root)
        {
            *input = project.root.join(below);
        }
    }
}
