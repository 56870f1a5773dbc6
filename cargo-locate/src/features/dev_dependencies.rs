//! Keeps dev-dependencies from turning on features that a package forgot to ask for.
//!
//! Cargo's second feature resolver does that by itself. For a workspace that has the first, we build
//! a mirror: a folder of links to the user's files, in which only the root manifest and the lock are
//! copies. So the user's own are never written, however we end.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use la_recorder::record::{hash, write_atomically};

use super::manifest::Manifest;
use crate::cargo::project::{Package, Project};

/// A warning if dev-dependencies can turn on features of `package` under the first resolver.
pub fn leak_warning(package: &Package) -> Option<String> {
    let names = |is_dev: bool| {
        let of_kind = package
            .dependencies
            .iter()
            .filter(move |it| it.is_dev == is_dev);
        of_kind.map(|it| it.package.as_str())
    };
    let is_used = |name: &&str| *name == package.name || names(false).any(|used| used == *name);
    let example = match names(true).find(is_used) {
        Some(name) => format!(", such as `{name}`,"),
        None => names(true)
            .next()
            .and(names(false).next())
            .map(|_| String::new())?,
    };
    Some(format!(
        "under Cargo's first feature resolver a dev-dependency{example} can turn on features that \
         the package forgot to ask for, so a row may pass here and fail for its users; add \
         --no-dev-deps, or set `resolver = \"2\"` in the workspace's `Cargo.toml`"
    ))
}

/// Makes the mirror of `project`, or brings it up to date, and gives the mirror of its root.
pub fn mirror(project: &Project, manifest: &Manifest) -> Result<PathBuf> {
    let root = &project.root;
    // A path dependency may lie outside the workspace, and must be found from the mirror too.
    let needed = project.members.iter().flat_map(|member| {
        let dependencies = member.path_dependencies.iter();
        dependencies
            .chain(&member.dev_path_dependencies)
            .chain([&member.dir])
    });
    let holds_all = |top: &&Path| needed.clone().all(|dir| dir.starts_with(top));
    let top = root.ancestors().find(holds_all).unwrap_or(root);
    // With another `top`, a link could stand where a folder is wanted, and we would write through it.
    let name = hash(&[&root.to_string_lossy(), &top.to_string_lossy()]);
    let base = project.output_dirs[0].join("locate-mirror").join(name);
    let mirror_of = |dir: &Path| -> PathBuf {
        let below = dir.strip_prefix(top).unwrap_or(Path::new(""));
        base.components().chain(below.components()).collect()
    };

    let make = || -> io::Result<PathBuf> {
        let mirror = mirror_of(root);
        fs::create_dir_all(&mirror)?;
        let text = manifest.with_second_resolver().map_err(io::Error::other)?;
        write_atomically(&mirror.join("Cargo.toml"), &text)?;
        if let Ok(lock) = fs::read_to_string(root.join("Cargo.lock")) {
            write_atomically(&mirror.join("Cargo.lock"), &lock)?;
        }
        for dir in root.ancestors().take_while(|dir| dir.starts_with(top)) {
            for entry in fs::read_dir(dir)? {
                let real = entry?.path();
                let is_output = base.starts_with(&real) || real.ends_with("Cargo.lock");
                if !is_output && mirror_of(&real).symlink_metadata().is_err() {
                    link(&real, &mirror_of(&real))?;
                }
            }
        }
        Ok(mirror)
    };
    make().with_context(|| {
        format!(
            "cannot mirror the workspace in `{}` for --no-dev-deps; none is needed once its \
             `Cargo.toml` has `resolver = \"2\"`",
            base.display()
        )
    })
}

#[cfg(unix)]
fn link(real: &Path, link: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(real, link)
}

#[cfg(windows)]
fn link(real: &Path, link: &Path) -> io::Result<()> {
    if real.is_dir() {
        std::os::windows::fs::symlink_dir(real, link)
    } else {
        std::os::windows::fs::symlink_file(real, link)
    }
}
