//! Adds crates to the tree: the one being compiled, and the libraries that it names.

use std::rc::Rc;
use std::sync::Arc;

use super::{Crate, CrateId, Extern, Module, ModuleId, ModuleTree};
use crate::cfg_eval::{Relation, Unknowns};
use crate::manifest::{Dependency, Manifest};
use crate::source::{Source, canonical};
use crate::syntax::Folder;

impl ModuleTree<'_> {
    /// Starts the crate being compiled at `source`, and returns its root.
    pub(crate) fn own_crate(&mut self, source: Arc<Source>) -> ModuleId {
        self.add_crate(source, self.package.clone(), Relation::Itself)
    }

    /// The root of a package's library, as other crates see it.
    pub(crate) fn library(&mut self, manifest: &Manifest) -> Option<ModuleId> {
        let folder = canonical(&manifest.folder);
        if let Some(&root) = self.libraries.get(&folder) {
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
        let root = source.map(|source| self.add_crate(source, Some(manifest.clone()), relation));
        self.libraries.insert(folder, root);
        root
    }

    fn add_crate(
        &mut self,
        source: Arc<Source>,
        manifest: Option<Manifest>,
        relation: Relation,
    ) -> ModuleId {
        let is_2015 = manifest.as_ref().is_some_and(Manifest::is_2015);
        let root = ModuleId(self.modules.len());
        let krate = CrateId(self.crates.len());
        self.crates.push(Crate {
            root,
            manifest,
            relation,
            is_2015,
            dependencies: None,
        });
        self.modules.push(Module {
            krate,
            parent: None,
            name: String::new(),
            deprecated: false,
            fragments: Vec::new(),
        });
        self.add_fragment(
            root,
            &source,
            source.body(),
            Folder::beside(&source.path),
            Unknowns::default(),
        );
        root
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
    pub(crate) fn describe(&mut self, dependency: &Dependency) -> (String, Option<Manifest>) {
        let manifest = dependency.folder.as_ref().and_then(|folder| {
            let known = self.externs.entry(folder.clone());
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
        let dependencies = self.dependencies(module);
        // The key is nearly always the name, and trying it first spares reading other manifests.
        let by_key = dependencies
            .iter()
            .filter(|dependency| dependency.key == name);
        for dependency in by_key.chain(dependencies.iter()) {
            let (known_as, manifest) = self.describe(dependency);
            if known_as == name {
                return Some(
                    manifest
                        .and_then(|manifest| self.library(&manifest))
                        .map_or(Extern::Unread, Extern::Read),
                );
            }
        }
        None
    }
}
