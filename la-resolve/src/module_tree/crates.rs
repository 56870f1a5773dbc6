//! Adds crates to the tree: the one being compiled, and the libraries that it names.

use std::rc::Rc;
use std::sync::Arc;

use super::{Crate, CrateId, Extern, Module, ModuleId, ModuleTree};
use crate::built::Built;
use crate::cfg_eval::{Relation, Unknowns};
use crate::manifest::{Dependency, Manifest};
use crate::source::{Source, canonical};
use crate::syntax::Folder;
use crate::types::Reach;

impl ModuleTree<'_> {
    /// Starts the crate being compiled at `source`, and returns its root.
    pub(crate) fn own_crate(&mut self, source: Arc<Source>) -> ModuleId {
        self.add_crate(source, self.package.clone(), Relation::Itself, None)
    }

    /// The root of a package's library, as other crates see it.
    pub(crate) fn library(
        &mut self,
        manifest: &Manifest,
        built: Option<Built>,
    ) -> Option<ModuleId> {
        let folder = canonical(&manifest.folder);
        if let Some(&root) = self.libraries.get(&folder) {
            // The home of a macro is added before any path has led to its record.
            let known = &mut self.krate_mut(root?).built;
            *known = known.take().or(built);
            return root;
        }
        let is_own = self
            .package
            .as_ref()
            .is_some_and(|own| canonical(&own.folder) == folder);
        let relation = if is_own {
            Relation::SamePackage
        } else {
            Relation::OtherPackage
        };
        let source = Source::read(&manifest.library_root());
        let root =
            source.map(|source| self.add_crate(source, Some(manifest.clone()), relation, built));
        self.libraries.insert(folder, root);
        root
    }

    fn add_crate(
        &mut self,
        source: Arc<Source>,
        manifest: Option<Manifest>,
        relation: Relation,
        built: Option<Built>,
    ) -> ModuleId {
        let is_2015 = manifest.as_ref().is_some_and(Manifest::is_2015);
        let root = ModuleId(self.modules.len());
        let krate = CrateId(self.crates.len());
        self.crates.push(Crate {
            root,
            manifest,
            relation,
            is_2015,
            built,
            is_published: false,
            dependencies: None,
        });
        self.modules.push(Module {
            krate,
            parent: None,
            name: String::new(),
            deprecated: false,
            fragments: Vec::new(),
        });
        let folder = Folder::beside(&source.path);
        self.add_fragment(root, &source, source.body(), folder, Unknowns::default());
        root
    }

    fn krate_mut(&mut self, module: ModuleId) -> &mut Crate {
        &mut self.crates[self.modules[module.0].krate.0]
    }

    /// The dependencies of the crate that holds `module`.
    pub(crate) fn dependencies(&mut self, module: ModuleId) -> Rc<[Dependency]> {
        let krate = &mut self.crates[self.modules[module.0].krate.0];
        let dependencies = krate.dependencies.get_or_insert_with(|| {
            let Some(manifest) = &krate.manifest else {
                return Rc::default();
            };
            let patches = self
                .package
                .as_ref()
                .map(Manifest::patches)
                .unwrap_or_default();
            let is_compiled = krate.relation == Relation::Itself;
            let mut dependencies = manifest.dependencies(is_compiled, &patches);
            let root = &self.modules[krate.root.0].fragments[0].source.path;
            if is_compiled && *root != manifest.library_root() && manifest.library_root().is_file()
            {
                let folder = Some(manifest.folder.clone());
                dependencies.insert(
                    0,
                    Dependency {
                        key: manifest.library_name(),
                        package: manifest.name().to_owned(),
                        renamed: true,
                        folder,
                    },
                );
            }
            dependencies.into()
        });
        Rc::clone(dependencies)
    }

    /// The name by which code knows `dependency`, and its manifest if it can be read.
    fn describe(&mut self, dependency: &Dependency) -> (String, Option<Manifest>) {
        let manifest = dependency.folder.as_ref().and_then(|folder| {
            let known = self.manifests.entry(folder.clone());
            known.or_insert_with(|| Manifest::read(folder)).clone()
        });
        match &manifest {
            Some(own) if !dependency.renamed => (own.library_name(), manifest),
            _ => (dependency.key.clone(), manifest),
        }
    }

    /// The crate that Cargo gives the name `name` in `module`.
    pub(crate) fn extern_crate(&mut self, module: ModuleId, name: &str) -> Option<Extern> {
        if matches!(name, "std" | "core" | "alloc" | "proc_macro") {
            return Some(Extern::Unread);
        }
        let key = (self.root(module), name.to_owned());
        if let Some(&known) = self.externs.get(&key) {
            return known;
        }
        let found = self.read_extern(module, name);
        self.externs.insert(key, found);
        found
    }

    fn read_extern(&mut self, module: ModuleId, name: &str) -> Option<Extern> {
        let dependencies = self.dependencies(module);
        // The key is nearly always the name, and trying it first spares reading other manifests.
        let by_key = dependencies.iter().filter(|it| it.key == name);
        let mut described = by_key
            .chain(dependencies.iter())
            .map(|it| self.describe(it));
        let declared = described.find(|(known_as, _)| known_as == name);
        let root = match self.built(module, name) {
            Some(built) => {
                let has_path = declared.is_some_and(|(_, manifest)| manifest.is_some());
                let root = self.library(&built.manifest.clone(), Some(built))?;
                self.krate_mut(root).is_published = self.is_published(module) || !has_path;
                Some(root)
            }
            None => declared?
                .1
                .and_then(|manifest| self.library(&manifest, None)),
        };
        Some(root.map_or(Extern::Unread, Extern::Read))
    }

    /// The record of the library that `module` calls `name`.
    fn built(&mut self, module: ModuleId, name: &str) -> Option<Built> {
        if self.reach == Reach::Local {
            return None;
        }
        if self.krate(module).relation == Relation::Itself {
            let mut externs = self.site.invocation.externs.iter();
            return Built::read(&externs.find(|(own, _)| own == name)?.1);
        }
        let dependencies = self.dependencies(module);
        let packages: Vec<&str> = dependencies.iter().map(|it| it.package.as_str()).collect();
        self.krate(module)
            .built
            .as_ref()?
            .dependency(name, &packages)
    }

    /// The names and roots of the crates that may offer `module` a path to a type: its path
    /// dependencies, and those others that a look-up has entered.
    pub(crate) fn readable_externs(&mut self, module: ModuleId) -> Vec<(String, ModuleId)> {
        let dependencies = self.dependencies(module);
        let with_path = dependencies.iter().filter(|it| it.folder.is_some());
        let mut names: Vec<String> = with_path.map(|it| self.describe(it).0).collect();
        for (name, file) in &self.site.invocation.externs {
            let mut entered = self.crates.iter().flat_map(|krate| &krate.built);
            if entered.any(|built| built.artifact == file.with_extension("")) {
                names.push(name.clone());
            }
        }
        let readable = |name: String| match self.extern_crate(module, &name)? {
            Extern::Read(root) => Some((name, root)),
            Extern::Unread => None,
        };
        names.into_iter().filter_map(readable).collect()
    }
}
