//! What `Cargo.toml` says of a package's crates and of where its path dependencies are.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use crate::cache::Cache;

/// The kinds of target, other than the library.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Target {
    Bin,
    Example,
    Test,
    Bench,
}

impl Target {
    const ALL: [Self; 4] = [Self::Bin, Self::Example, Self::Test, Self::Bench];

    /// Its key in a manifest, and the folder in which Cargo finds more of them.
    fn key_and_folder(self) -> (&'static str, &'static str) {
        match self {
            Self::Bin => ("bin", "src/bin"),
            Self::Example => ("example", "examples"),
            Self::Test => ("test", "tests"),
            Self::Bench => ("bench", "benches"),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Dependency {
    /// Its key in the manifest, as a crate's name.
    pub(crate) key: String,
    pub(crate) package: String,
    /// If not, code knows it by the name of its library, which need not be the key.
    pub(crate) renamed: bool,
    /// `None` if it comes from a registry or from Git.
    pub(crate) folder: Option<PathBuf>,
}

#[derive(Clone)]
pub(crate) struct Manifest {
    pub(crate) folder: PathBuf,
    document: Arc<Document>,
}

impl Manifest {
    pub(crate) fn read(folder: &Path) -> Option<Self> {
        Self::read_file(folder, "Cargo.toml")
    }

    fn read_file(folder: &Path, file: &str) -> Option<Self> {
        static DOCUMENTS: Cache = Cache::new();
        let parse = |text: Arc<String>| Document::parse(&text);
        Some(Self {
            folder: folder.to_owned(),
            document: DOCUMENTS.read(&folder.join(file), parse).ok()?,
        })
    }

    pub(crate) fn name(&self) -> &str {
        &self.document.name
    }

    /// In the 2015 edition, imports start at the crate's root.
    pub(crate) fn is_2015(&self) -> bool {
        let says_2015 = |workspace: &Workspace| workspace.edition == Edition::First;
        match self.document.edition {
            Edition::Inherited => self.root().document.workspace.iter().any(says_2015),
            edition => edition == Edition::First,
        }
    }

    pub(crate) fn library_name(&self) -> String {
        crate_name(self.document.library_name.as_deref().unwrap_or(self.name()))
    }

    pub(crate) fn library_root(&self) -> PathBuf {
        self.join(
            self.document
                .library_path
                .as_deref()
                .unwrap_or("src/lib.rs"),
        )
    }

    /// The files that may be the root of the crate called `name`, if it is of this kind.
    pub(crate) fn roots(&self, target: Target, name: &str) -> Vec<PathBuf> {
        let declared = self.document.targets.iter();
        let mut roots: Vec<PathBuf> = declared
            .filter(|declared| declared.kind == target && declared.name == name)
            .map(|declared| self.join(&declared.path))
            .collect();
        if target == Target::Bin && crate_name(self.name()) == name {
            roots.push(self.join("src/main.rs"));
        }
        let entries = self.join(target.key_and_folder().1).read_dir();
        for entry in entries.into_iter().flatten().map_while(Result::ok) {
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
        let document = &self.document;
        let dev = document.dev_dependencies.iter().filter(|_| with_dev);
        let mut root = None;
        let mut dependencies = Vec::new();
        for entry in document.dependencies.iter().chain(dev) {
            let (base, entry) = if entry.is_inherited {
                let root = &*root.get_or_insert_with(|| self.root());
                let mut shared = root
                    .document
                    .workspace
                    .iter()
                    .flat_map(|it| &it.dependencies);
                (root, shared.find(|it| it.key == entry.key).unwrap_or(entry))
            } else {
                (self, entry)
            };
            let patch = patches.iter().find(|(name, _)| name == entry.package());
            let folder = entry.path.as_ref().map(|path| base.join(path));
            dependencies.push(Dependency {
                key: crate_name(&entry.key),
                package: entry.package().to_owned(),
                renamed: entry.package.is_some(),
                folder: folder.or_else(|| Some(patch?.1.clone())),
            });
        }
        dependencies
    }

    /// The packages that a build of this one replaces with a folder, by Cargo's settings or by
    /// the workspace's manifest.
    pub(crate) fn patches(&self) -> Vec<(String, PathBuf)> {
        let settings = |folder| Self::read_file(folder, ".cargo/config.toml");
        let mut patches = Vec::new();
        for file in self
            .folder
            .ancestors()
            .filter_map(settings)
            .chain([self.root()])
        {
            for entry in &file.document.patches {
                let patch = |path: &String| (entry.package().to_owned(), file.join(path));
                patches.extend(entry.path.as_ref().map(patch));
            }
        }
        patches
    }

    /// The manifest of its workspace, which may be its own.
    fn root(&self) -> Self {
        let root = match &self.document.workspace_path {
            Some(path) => Self::read(&self.join(path)),
            None => {
                let mut above = self.folder.ancestors().filter_map(Self::read);
                above.find(|above| above.is_workspace_of(self))
            }
        };
        root.unwrap_or_else(|| self.clone())
    }

    fn is_workspace_of(&self, package: &Self) -> bool {
        let holds = |path: &String| package.folder.starts_with(self.join(path));
        self.document.workspace.as_ref().is_some_and(|workspace| {
            workspace.members.iter().any(holds) || !workspace.exclude.iter().any(holds)
        })
    }

    /// Joins as Cargo does: `..` removes a component, whatever links there are.
    fn join(&self, relative: &str) -> PathBuf {
        let mut joined = PathBuf::new();
        for component in self.folder.join(relative).components() {
            if component == Component::ParentDir {
                joined.pop();
            } else {
                joined.push(component);
            }
        }
        joined
    }
}

fn crate_name(name: &str) -> String {
    name.replace('-', "_")
}

/// The keys of a manifest, or of Cargo's settings, that say where source is. It is filled by hand,
/// as every user would otherwise compile serde.
struct Document {
    name: String,
    edition: Edition,
    library_name: Option<String>,
    library_path: Option<String>,
    targets: Vec<DeclaredTarget>,
    dependencies: Vec<Entry>,
    dev_dependencies: Vec<Entry>,
    patches: Vec<Entry>,
    workspace_path: Option<String>,
    workspace: Option<Workspace>,
}

struct Workspace {
    members: Vec<String>,
    exclude: Vec<String>,
    edition: Edition,
    dependencies: Vec<Entry>,
}

#[derive(Clone, Copy, PartialEq)]
enum Edition {
    First,
    Later,
    Inherited,
}

struct DeclaredTarget {
    kind: Target,
    name: String,
    path: String,
}

/// An entry in a table of dependencies.
struct Entry {
    key: String,
    package: Option<String>,
    path: Option<String>,
    is_inherited: bool,
}

impl Entry {
    fn package(&self) -> &str {
        self.package.as_ref().unwrap_or(&self.key)
    }
}

impl Document {
    /// A text that does not parse has no keys, and Cargo reports why.
    fn parse(text: &str) -> Self {
        let table = DeTable::parse(text).ok();
        let table = table.map(|table| DeValue::Table(table.into_inner()));
        let root = Node(table.as_ref());
        let (package, workspace) = (root.get("package"), root.get("workspace"));
        let platforms = root.get("target").entries().map(|(_, platform)| platform);
        let platforms: Vec<Node<'_>> = [root].into_iter().chain(platforms).collect();
        let dependencies = |key: &str| -> Vec<Entry> {
            let tables = platforms.iter().map(|platform| platform.get(key));
            tables.flat_map(Node::dependencies).collect()
        };
        let mut dev_dependencies = dependencies("dev-dependencies");
        dev_dependencies.extend(dependencies("dev_dependencies"));
        let targets = Target::ALL.into_iter().flat_map(|kind| {
            root.get(kind.key_and_folder().0)
                .items()
                .filter_map(move |target| {
                    let name = crate_name(&target.get("name").text()?);
                    let path = target.get("path").text()?;
                    Some(DeclaredTarget { kind, name, path })
                })
        });
        let patched_sources = root.get("patch").entries();
        Self {
            name: package.get("name").text().unwrap_or_default(),
            edition: package.edition(),
            library_name: root.get("lib").get("name").text(),
            library_path: root.get("lib").get("path").text(),
            targets: targets.collect(),
            dependencies: dependencies("dependencies"),
            dev_dependencies,
            patches: patched_sources
                .flat_map(|(_, source)| source.dependencies())
                .collect(),
            workspace_path: package.get("workspace").text(),
            workspace: workspace.0.map(|_| Workspace {
                members: workspace
                    .get("members")
                    .items()
                    .filter_map(Node::text)
                    .collect(),
                exclude: workspace
                    .get("exclude")
                    .items()
                    .filter_map(Node::text)
                    .collect(),
                edition: workspace.get("package").edition(),
                dependencies: workspace.get("dependencies").dependencies(),
            }),
        }
    }
}

/// A TOML value that may be missing. One of another type than expected counts as missing.
#[derive(Clone, Copy)]
struct Node<'a>(Option<&'a DeValue<'a>>);

impl<'a> Node<'a> {
    fn get(self, key: &str) -> Self {
        Self(self.0.and_then(|table| Some(table.get(key)?.get_ref())))
    }

    fn text(self) -> Option<String> {
        Some(self.0?.as_str()?.to_owned())
    }

    fn items(self) -> impl Iterator<Item = Self> {
        let items = self.0.and_then(DeValue::as_array).into_iter().flatten();
        items.map(|item| Self(Some(item.get_ref())))
    }

    fn entries(self) -> impl Iterator<Item = (&'a str, Self)> {
        let entries = self.0.and_then(DeValue::as_table).into_iter().flatten();
        entries.map(|(key, value)| (key.get_ref().as_ref(), Self(Some(value.get_ref()))))
    }

    fn edition(self) -> Edition {
        match self.get("edition").0.map(DeValue::as_str) {
            None | Some(Some("2015")) => Edition::First,
            Some(Some(_)) => Edition::Later,
            Some(None) => Edition::Inherited,
        }
    }

    fn dependencies(self) -> Vec<Entry> {
        let entry = |(key, entry): (&str, Self)| Entry {
            key: key.to_owned(),
            package: entry.get("package").text(),
            path: entry.get("path").text(),
            is_inherited: entry.get("workspace").0.is_some(),
        };
        self.entries().map(entry).collect()
    }
}
