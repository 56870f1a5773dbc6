//! Where the compiler looks for the file of a module.

use std::path::{Path, PathBuf};

/// The place from which the modules that some source declares are found.
#[derive(Clone, Debug)]
pub struct Folder {
    /// What `#[path]` is relative to.
    base: PathBuf,
    /// What a module's name is relative to. For `a.rs`, unlike `a/mod.rs`, it is below `base`.
    children: PathBuf,
}

impl Folder {
    /// That of a crate's root, a `mod.rs`, or a file that `#[path]` or `include!` names.
    pub fn beside(file: &Path) -> Self {
        Self::at(file.parent().unwrap_or(file).to_owned())
    }

    /// That of a file that is found by its module's name.
    pub(crate) fn of_module(file: &Path) -> Self {
        let mut folder = Self::beside(file);
        if !file.ends_with("mod.rs") {
            folder.children = file.with_extension("");
        }
        folder
    }

    fn at(base: PathBuf) -> Self {
        let children = base.clone();
        Self { base, children }
    }

    /// That of `mod name { … }`, which may have a `#[path]`.
    pub fn inline(&self, name: &str, path: Option<&str>) -> Self {
        Self::at(path.map_or_else(|| self.children.join(name), |path| self.base.join(path)))
    }

    /// The file of `mod name;`, which may have a `#[path]`, and that file's own folder.
    pub fn file(&self, name: &str, path: Option<&str>) -> (PathBuf, Self) {
        if let Some(path) = path {
            let file = self.base.join(path);
            let folder = Self::beside(&file);
            return (file, folder);
        }
        let mut file = self.children.join(format!("{name}.rs"));
        if !file.is_file() {
            file = self.children.join(name).join("mod.rs");
        }
        let folder = Self::of_module(&file);
        (file, folder)
    }
}
