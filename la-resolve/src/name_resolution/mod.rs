//! Resolves paths to types, modules and constants, as the compiler does.

mod globs;

use std::collections::HashMap;
use std::rc::Rc;

use crate::cfg_eval::Unknowns;
use crate::module_tree::{Extern, ItemId, ItemRef, ModuleId, ModuleTree};
use crate::resolution::{Blocker, Candidate, Def, Resolution};
use crate::syntax::{ItemKind, Path};

/// The longest chain of imports that is followed. Real chains have a few links; the limit keeps the
/// compiler's stack from overflowing.
const MAX_IMPORT_DEPTH: usize = 128;

/// Where a path is written. The rules for its first segment differ.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PathContext {
    Import,
    Type,
}

/// Rust keeps the names of types and modules apart from those of constants.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Types,
    Values,
}

/// A name, and the namespace in which it is looked up.
type Name<'n> = (&'n str, Namespace);

/// A `use`, and the namespace in which it is followed.
type Import = (ItemId, Namespace);

/// The module whose code is looking, or `None` for code in another crate.
type Viewer = Option<ModuleId>;

pub(crate) struct NameResolver<'a> {
    pub(crate) tree: ModuleTree<'a>,
    /// The root of the crate that `$crate` names, if that is not the crate being compiled.
    pub(crate) macro_home: Option<ModuleId>,
    imports: HashMap<Import, Resolution>,
    /// Imports that resolved to nothing. Imports can form cycles, so one may have failed only
    /// because another was still being resolved. They are tried again whenever another succeeds.
    failed: HashMap<Import, Resolution>,
    /// The imports that are being resolved, outermost first.
    waiting: Vec<Import>,
    glob_imported: HashMap<(ModuleId, String, Namespace, Viewer), Resolution>,
    searches: usize,
}

impl<'a> NameResolver<'a> {
    pub(crate) fn new(tree: ModuleTree<'a>) -> Self {
        Self {
            tree,
            macro_home: None,
            imports: HashMap::new(),
            failed: HashMap::new(),
            waiting: Vec::new(),
            glob_imported: HashMap::new(),
            searches: 0,
        }
    }

    /// The type or module that `path` means in `module`, leaving out the prelude's and the
    /// built-in types.
    pub(crate) fn resolve(
        &mut self,
        module: ModuleId,
        path: &Path,
        context: PathContext,
    ) -> Resolution {
        self.resolve_in(Namespace::Types, module, path, context)
    }

    /// What `path` means in `module`, with its last segment taken from `namespace`.
    pub(crate) fn resolve_in(
        &mut self,
        namespace: Namespace,
        module: ModuleId,
        path: &Path,
        context: PathContext,
    ) -> Resolution {
        let root = self.tree.root(module);
        let Some((first, rest)) = path.segments.split_first() else {
            return Resolution::only(Def::Module(root));
        };
        let viewer = Some(module);
        let namespace_of = |is_last: bool| if is_last { namespace } else { Namespace::Types };
        let name = (first.as_str(), namespace_of(rest.is_empty()));
        let mut found = match first.as_str() {
            "crate" => Resolution::only(Def::Module(root)),
            "$crate" => Resolution::only(Def::Module(self.macro_home.unwrap_or(root))),
            "self" | "super" => self.member(module, name, viewer),
            _ if self.tree.is_2015(module) && (path.global || context == PathContext::Import) => {
                self.own(root, name, viewer)
                    .or_else(|| self.extern_prelude(root, first))
                    .or_else(|| self.glob_imported(root, name, viewer))
            }
            _ if path.global => self.extern_prelude(root, first),
            // In an import, a crate's name that a glob also brings is an error. So the crate is
            // tried first, which is far cheaper.
            _ if context == PathContext::Import => self
                .own(module, name, viewer)
                .or_else(|| self.extern_prelude(root, first))
                .or_else(|| self.glob_imported(module, name, viewer)),
            _ if rest.is_empty() => self.member(module, name, viewer),
            _ => self
                .member(module, name, viewer)
                .or_else(|| self.extern_prelude(root, first)),
        };
        if found.candidates.is_empty() && (!rest.is_empty() || context == PathContext::Import) {
            found.note(self.unread_crate_like(module, first).map(Blocker::Crate));
        }
        for (index, segment) in rest.iter().enumerate() {
            found = self.step(
                found,
                (segment, namespace_of(index + 1 == rest.len())),
                viewer,
            );
        }
        found
    }

    /// Whether `name` may mean one of rstest's fixtures in `module`.
    pub(crate) fn is_fixture(&mut self, module: ModuleId, name: &str) -> bool {
        // Following every glob import takes time, which a package without rstest is spared.
        let dependencies = self.tree.dependencies(module);
        if !dependencies.iter().any(|it| it.key.contains("rstest")) {
            return false;
        }
        let found = self.member(module, (name, Namespace::Values), Some(module));
        found.candidates.iter().any(
            |it| matches!(&it.def, Def::Constant(item) if matches!(item.kind, ItemKind::Fixture)),
        )
    }

    fn step(&mut self, from: Resolution, segment: Name<'_>, viewer: Viewer) -> Resolution {
        let mut found = Resolution::default();
        if from.candidates.is_empty() {
            found.blocker = from.blocker;
        }
        for Candidate { def, unknowns } in from.candidates {
            let next = match def {
                Def::Module(module) => self.member(module, segment, viewer),
                Def::External(mut path) => {
                    path.push(segment.0.to_owned());
                    Resolution::only(Def::External(path))
                }
                Def::Type(_) | Def::Constant(_) | Def::Associated => {
                    Resolution::only(Def::Associated)
                }
                Def::Undecided => Resolution::only(Def::Undecided),
                Def::Hidden(blocker) => Resolution::blocker(blocker),
            };
            found.add(next, &unknowns);
        }
        found
    }

    /// What `module::name` means to `viewer`.
    fn member(&mut self, module: ModuleId, name: Name<'_>, viewer: Viewer) -> Resolution {
        match name.0 {
            "self" => Resolution::only(Def::Module(module)),
            "super" => self
                .tree
                .parent(module)
                .map(|parent| Resolution::only(Def::Module(parent)))
                .unwrap_or_default(),
            _ => self
                .own(module, name, viewer)
                .or_else(|| self.glob_imported(module, name, viewer)),
        }
    }

    /// The items and the named imports of `module` that are called `name`. One that `viewer` may
    /// not see is [`Blocker::Private`], and still shadows the module's globs.
    fn own(&mut self, module: ModuleId, name: Name<'_>, viewer: Viewer) -> Resolution {
        let mut found = Resolution::default();
        let mut items = Vec::new();
        for fragment in self.tree.fragments(module) {
            for &index in fragment.outline.named(name.0) {
                let fragment = Rc::clone(fragment);
                let item = ItemRef { fragment, index };
                items.push(item);
            }
            if fragment.outline.broken && !fragment.source.is_expansion {
                found.note(Some(Blocker::Syntax(fragment.source.path.clone())));
            } else if !fragment.outline.calls.is_empty() {
                found.note(Some(Blocker::Macro));
            }
        }
        // What is in a macro's input counts only where nothing outside one has the name.
        items.sort_by_key(|item| item.in_macro_input);
        let mut is_taken = false;
        for item in items {
            let Some(unknowns) = self
                .tree
                .exists(&item)
                .filter(|_| !(item.in_macro_input && is_taken))
            else {
                continue;
            };
            let mut meant = self.item_in(name.1, &item);
            is_taken |= !item.in_macro_input && unknowns.is_empty() && meant.is_definite();
            if !self.tree.is_visible(&item, viewer) {
                for candidate in &mut meant.candidates {
                    candidate.def = Def::Hidden(Blocker::Private);
                }
            }
            found.add(meant, &unknowns);
        }
        found.keep_definite();
        found
    }

    /// The type or module that an item binds its name to. For a glob, it is what that imports from.
    pub(crate) fn item(&mut self, item: &ItemRef) -> Resolution {
        self.item_in(Namespace::Types, item)
    }

    fn item_in(&mut self, namespace: Namespace, item: &ItemRef) -> Resolution {
        let module = item.fragment.module;
        // A crate such as libc has modules for every platform. Asking first spares reading them all.
        let is_undecided = |unknowns: Unknowns| unknowns.ask().is_err();
        if self.tree.is_published(module) && self.tree.exists(item).is_some_and(is_undecided) {
            return Resolution::only(Def::Undecided);
        }
        match &item.kind {
            ItemKind::Import(path) | ItemKind::Glob(path) => self.import(namespace, item, path),
            ItemKind::Constant { .. } | ItemKind::Fixture if namespace == Namespace::Values => {
                Resolution::only(Def::Constant(item.clone()))
            }
            _ if namespace == Namespace::Values => Resolution::default(),
            ItemKind::Type { .. } | ItemKind::OtherType => {
                Resolution::only(Def::Type(item.clone()))
            }
            ItemKind::Module { .. } => {
                let Some(child) = self.tree.child(item) else {
                    return Resolution::blocker(Blocker::Macro);
                };
                let unknowns = self
                    .tree
                    .holds(child, &self.tree.fragments(child)[0].outline.cfg);
                let candidate = unknowns.map(|unknowns| Candidate {
                    def: Def::Module(child),
                    unknowns,
                });
                Resolution {
                    candidates: candidate.into_iter().collect(),
                    blocker: None,
                }
            }
            ItemKind::ExternCrate(name) if name == "self" => {
                Resolution::only(Def::Module(self.tree.root(module)))
            }
            ItemKind::ExternCrate(name) => self
                .dependency(module, name)
                .or_else(|| Resolution::only(Def::External(vec![name.clone()]))),
            ItemKind::Constant { .. }
            | ItemKind::Fixture
            | ItemKind::Impl { .. }
            | ItemKind::MacroRules { .. }
            | ItemKind::MacroCall { .. } => Resolution::default(),
        }
    }

    fn import(&mut self, namespace: Namespace, item: &ItemRef, path: &Path) -> Resolution {
        let id = (item.id(), namespace);
        if let Some(found) = self.imports.get(&id).or_else(|| self.failed.get(&id)) {
            return found.clone();
        }
        if self.waiting.contains(&id) {
            return Resolution::default();
        }
        if self.waiting.len() >= MAX_IMPORT_DEPTH {
            return Resolution::blocker(Blocker::TooDeep);
        }
        self.waiting.push(id);
        let mut found = self.resolve_in(namespace, item.fragment.module, path, PathContext::Import);
        self.waiting.pop();
        // Neither a variant nor a function is wanted. A lower-case import of a private type or
        // module must mean a function or a macro of the same name.
        found.retain(&|candidate| candidate.def != Def::Associated);
        if !item.name.starts_with(char::is_uppercase) {
            found.retain(&|candidate| candidate.def != Def::Hidden(Blocker::Private));
        }
        if found.candidates.is_empty() {
            // An upper-case name from a module that we cannot wholly read is probably a type or a
            // constant. It must shadow the globs, or we would find a namesake instead.
            if let Some(blocker) = found
                .blocker
                .clone()
                .filter(|_| item.name.starts_with(char::is_uppercase))
            {
                found = Resolution::only(Def::Hidden(blocker));
            }
            self.failed.insert(id, found.clone());
        } else {
            self.failed.clear();
            self.imports.insert(id, found.clone());
        }
        found
    }

    /// What `::name` means in the crate that starts at `root`.
    fn extern_prelude(&mut self, root: ModuleId, name: &str) -> Resolution {
        let mut found = Resolution::default();
        for fragment in self.tree.fragments(root).to_vec() {
            for &index in fragment.outline.named(name) {
                let item = ItemRef {
                    fragment: Rc::clone(&fragment),
                    index,
                };
                if let (ItemKind::ExternCrate(_), Some(unknowns)) =
                    (&item.kind, self.tree.exists(&item))
                {
                    found.add(self.item(&item), &unknowns);
                }
            }
        }
        found.or_else(|| self.dependency(root, name))
    }

    fn dependency(&mut self, module: ModuleId, name: &str) -> Resolution {
        match self.tree.extern_crate(module, name) {
            Some(Extern::Read(root)) => Resolution::only(Def::Module(root)),
            Some(Extern::Unread) => Resolution::only(Def::External(vec![name.to_owned()])),
            None => Resolution::default(),
        }
    }

    /// The unread package whose library is probably called `name`, as that of `xml-rs` is `xml`.
    fn unread_crate_like(&mut self, module: ModuleId, name: &str) -> Option<String> {
        let is_like =
            |key: &str| key.replace('_', "") == name || key.split('_').any(|word| word == name);
        let dependencies = self.tree.dependencies(module);
        dependencies
            .iter()
            .any(|dependency| dependency.folder.is_none() && is_like(&dependency.key))
            .then(|| name.to_owned())
    }
}
