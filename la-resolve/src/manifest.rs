//! What `Cargo.toml` says of a package's crates and of where its dependencies are.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use la_toml::{Node, Value};

use crate::cache::Cache;

/// A TOML file. One that does not parse has no entries, and Cargo reports why.
fn read_toml(path: &Path) -> Option<Arc<Node>> {
    static DOCUMENTS: Cache = Cache::new();
    let parse = |text: Arc<String>| Node::parse(&text).unwrap_or(Node::table(0));
    DOCUMENTS.read(path, parse).ok()
}

fn crate_name(name: &str) -> String {
    name.replace('-', "_")
}

/// Joins as Cargo does: `..` removes a component, whatever links there are.
fn join(folder: &Path, relative: &str) -> PathBuf {
    let mut joined = PathBuf::new();
    for component in folder.join(relative).components() {
        if component == Component::ParentDir {
            joined.pop();
        } else {
            joined.push(component);
        }
    }
    joined
}

/// The kinds of target, other than the library.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    Bin,
    Example,
    Test,
    Bench,
}

#[derive(Clone)]
pub(crate) struct Dependency {
    /// Its key in the manifest, as a crate's name.
    pub(crate) key: String,
    /// If not, code knows it by the name of its library, which need not be the key.
    pub(crate) renamed: bool,
    /// `None` if it comes from a registry or from Git.
    pub(crate) folder: Option<PathBuf>,
}

#[derive(Clone)]
pub(crate) struct Manifest {
    pub(crate) folder: PathBuf,
    root: Arc<Node>,
}

impl Manifest {
    pub(crate) fn read(folder: &Path) -> Option<Self> {
        Some(Self {
            folder: folder.to_owned(),
            root: read_toml(&folder.join("Cargo.toml"))?,
        })
    }

    pub(crate) fn name(&self) -> &str {
        self.root.text(&["package", "name"]).unwrap_or_default()
    }

    /// In the 2015 edition, imports start at the crate's root.
    pub(crate) fn is_2015(&self) -> bool {
        match self
            .root
            .get(&["package", "edition"])
            .map(|node| &node.value)
        {
            None => true,
            Some(Value::Text(edition)) => edition == "2015",
            Some(_) => {
                self.workspace()
                    .root
                    .text(&["workspace", "package", "edition"])
                    == Some("2015")
            }
        }
    }

    pub(crate) fn library_name(&self) -> String {
        crate_name(self.root.text(&["lib", "name"]).unwrap_or(self.name()))
    }

    pub(crate) fn library_root(&self) -> PathBuf {
        join(
            &self.folder,
            self.root.text(&["lib", "path"]).unwrap_or("src/lib.rs"),
        )
    }

    /// The files that may be the root of the crate called `name`, if it is of this kind.
    pub(crate) fn roots(&self, target: Target, name: &str) -> Vec<PathBuf> {
        let (key, folder) = match target {
            Target::Bin => ("bin", "src/bin"),
            Target::Example => ("example", "examples"),
            Target::Test => ("test", "tests"),
            Target::Bench => ("bench", "benches"),
        };
        let mut roots = Vec::new();
        for declared in self.root.items(&[key]) {
            if let (Some(own), Some(path)) = (declared.text(&["name"]), declared.text(&["path"]))
                && crate_name(own) == name
            {
                roots.push(join(&self.folder, path));
            }
        }
        if matches!(target, Target::Bin) && crate_name(self.name()) == name {
            roots.push(join(&self.folder, "src/main.rs"));
        }
        let Ok(mut entries) = join(&self.folder, folder).read_dir() else {
            return roots;
        };
        while let Some(Ok(entry)) = entries.next() {
            match crate_name(&entry.file_name().to_string_lossy()).strip_prefix(name) {
                Some(".rs") => roots.push(entry.path()),
                Some("") => roots.push(entry.path().join("main.rs")),
                _ => {}
            }
        }
        roots
    }

    /// The dependencies on every platform: Cargo gives a name the same source on all of them.
    /// `patches` are those of the workspace being built.
    pub(crate) fn dependencies(
        &self,
        with_dev: bool,
        patches: &[(String, PathBuf)],
    ) -> Vec<Dependency> {
        let kinds = ["dependencies", "dev-dependencies", "dev_dependencies"];
        let kinds = &kinds[..if with_dev { 3 } else { 1 }];
        let mut lists = Vec::new();
        for kind in kinds {
            lists.push(self.root.entries(&[kind]));
        }
        for (_, platform) in self.root.entries(&["target"]) {
            for kind in kinds {
                lists.push(platform.entries(&[kind]));
            }
        }
        let mut workspace = None;
        let mut dependencies = Vec::new();
        for &list in &lists {
            for (key, entry) in list {
                let (mut entry, mut base) = (entry, &self.folder);
                if entry.get(&["workspace"]).is_some() {
                    let workspace = workspace.get_or_insert_with(|| self.workspace());
                    entry = workspace
                        .root
                        .get(&["workspace", "dependencies", key])
                        .unwrap_or(entry);
                    base = &workspace.folder;
                }
                let package = entry.text(&["package"]);
                let patch = || {
                    patches
                        .iter()
                        .find(|(patched, _)| patched == package.unwrap_or(key))
                };
                let folder = entry.text(&["path"]).map(|path| join(base, path));
                dependencies.push(Dependency {
                    key: crate_name(key),
                    renamed: package.is_some(),
                    folder: folder.or_else(|| Some(patch()?.1.clone())),
                });
            }
        }
        dependencies
    }

    /// The packages that a build of this one replaces with a folder, by Cargo's settings or by
    /// the workspace's manifest.
    pub(crate) fn patches(&self) -> Vec<(String, PathBuf)> {
        let mut patches = Vec::new();
        let mut add = |folder: &Path, file: &Node| {
            for (_, source) in file.entries(&["patch"]) {
                for (key, entry) in source.entries(&[]) {
                    if let Some(path) = entry.text(&["path"]) {
                        let package = entry.text(&["package"]).unwrap_or(key);
                        patches.push((package.to_owned(), join(folder, path)));
                    }
                }
            }
        };
        for folder in self.folder.ancestors() {
            if let Some(settings) = read_toml(&folder.join(".cargo/config.toml")) {
                add(folder, &settings);
            }
        }
        let workspace = self.workspace();
        add(&workspace.folder, &workspace.root);
        patches
    }

    /// The manifest of its workspace, which may be its own.
    fn workspace(&self) -> Self {
        let root = match self.root.text(&["package", "workspace"]) {
            Some(path) => Self::read(&join(&self.folder, path)),
            None => self
                .folder
                .ancestors()
                .filter_map(Self::read)
                .find(|above| above.is_workspace_of(self)),
        };
        root.unwrap_or_else(|| self.clone())
    }

    fn is_workspace_of(&self, package: &Self) -> bool {
        let lists = |key: &str| {
            let paths = self.root.items(&["workspace", key]);
            paths.iter().any(|path| {
                path.text(&[])
                    .is_some_and(|path| package.folder.starts_with(join(&self.folder, path)))
            })
        };
        self.root.get(&["workspace"]).is_some() && (lists("members") || !lists("exclude"))
    }
}
