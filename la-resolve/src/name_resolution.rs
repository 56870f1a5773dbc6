//! Resolves paths among types and modules, as the compiler does.

use std::collections::{HashMap, HashSet, VecDeque};
use std::rc::Rc;

use super::doubt::Doubts;
use super::found::{Def, Found, Gap, Meaning};
use super::syntax::{ItemKind, Path};
use super::tree::{Extern, ItemId, ItemRef, ModuleId, Tree};

/// How many imports may be waiting for one another.
const MAX_IMPORT_DEPTH: usize = 128;
/// How many modules one test function's look-ups may search.
const MAX_SEARCHES: usize = 200_000;

/// Where a path is written. The rules for its first segment differ.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Usage {
    Import,
    Type,
}

/// The module whose code is looking, or `None` for code in another crate.
type Viewer = Option<ModuleId>;

pub(super) struct Scopes<'a> {
    pub(super) tree: Tree<'a>,
    /// The root of the crate that `$crate` names, if that is not the crate being compiled.
    pub(super) macro_home: Option<ModuleId>,
    imports: HashMap<ItemId, Found>,
    /// Imports that led nowhere. Each may have needed one that was then waiting, so they are
    /// tried again whenever another succeeds.
    failed: HashMap<ItemId, Found>,
    waiting: Vec<ItemId>,
    globbed: HashMap<(ModuleId, String, Viewer), Found>,
    searches: usize,
}

impl<'a> Scopes<'a> {
    pub(super) fn new(tree: Tree<'a>) -> Self {
        Self {
            tree,
            macro_home: None,
            imports: HashMap::new(),
            failed: HashMap::new(),
            waiting: Vec::new(),
            globbed: HashMap::new(),
            searches: 0,
        }
    }

    /// What `path` means in `module`, leaving out the prelude's and the built-in types.
    pub(super) fn resolve(&mut self, module: ModuleId, path: &Path, usage: Usage) -> Found {
        let root = self.tree.root(module);
        let Some((first, rest)) = path.segments.split_first() else {
            return Found::only(Def::Module(root));
        };
        let viewer = Some(module);
        let mut found = match first.as_str() {
            "crate" => Found::only(Def::Module(root)),
            "$crate" => Found::only(Def::Module(self.macro_home.unwrap_or(root))),
            "self" | "super" => self.member(module, first, viewer),
            _ if self.tree.is_2015(module) && (path.global || usage == Usage::Import) => self
                .own(root, first, viewer)
                .or_else(|| self.extern_prelude(root, first))
                .or_else(|| self.globbed(root, first, viewer)),
            _ if path.global => self.extern_prelude(root, first),
            // In an import, a crate's name that a glob also brings is an error. So the crate is
            // tried first, which is far cheaper.
            _ if usage == Usage::Import => self
                .own(module, first, viewer)
                .or_else(|| self.extern_prelude(root, first))
                .or_else(|| self.globbed(module, first, viewer)),
            _ if rest.is_empty() => self.member(module, first, viewer),
            _ => self
                .member(module, first, viewer)
                .or_else(|| self.extern_prelude(root, first)),
        };
        if found.meanings.is_empty() && (!rest.is_empty() || usage == Usage::Import) {
            found.note(self.unread_crate_like(module, first).map(Gap::Crate));
        }
        for segment in rest {
            found = self.step(found, segment, viewer);
        }
        found
    }

    /// Another path to the module or the crate that a glob or the prelude calls `name` in `module`.
    pub(super) fn outer_path(&mut self, module: ModuleId, name: &str) -> Option<Path> {
        let globs = self.globs(module, Some(module), &Doubts::default());
        let imported = globs.into_iter().filter_map(|(glob, _)| match &glob.kind {
            ItemKind::Glob(path) => Some(path.clone()),
            _ => None,
        });
        let prelude = Path {
            global: true,
            segments: Vec::new(),
        };
        let root = self.tree.root(module);
        let meant = self
            .globbed(module, name, Some(module))
            .or_else(|| self.extern_prelude(root, name));
        let meant = &meant.meanings.first()?.def;
        if !matches!(meant, Def::Module(_) | Def::External(_)) {
            return None;
        }
        imported.chain([prelude]).find_map(|mut path| {
            path.segments.push(name.to_owned());
            let found = self.resolve(module, &path, Usage::Import);
            found
                .meanings
                .iter()
                .any(|meaning| meaning.def == *meant)
                .then_some(path)
        })
    }

    fn step(&mut self, from: Found, segment: &str, viewer: Viewer) -> Found {
        let mut found = Found::default();
        if from.meanings.is_empty() {
            found.gap = from.gap;
        }
        for Meaning { def, doubts } in from.meanings {
            let next = match def {
                Def::Module(module) => self.member(module, segment, viewer),
                Def::External(mut path) => {
                    path.push(segment.to_owned());
                    Found::only(Def::External(path))
                }
                Def::Type(_) | Def::Associated => Found::only(Def::Associated),
                Def::Hidden(gap) => Found::gap(gap),
            };
            found.add(next, &doubts);
        }
        found
    }

    /// What `module::name` means to `viewer`.
    fn member(&mut self, module: ModuleId, name: &str, viewer: Viewer) -> Found {
        match name {
            "self" => Found::only(Def::Module(module)),
            "super" => self
                .tree
                .parent(module)
                .map(|parent| Found::only(Def::Module(parent)))
                .unwrap_or_default(),
            _ => self
                .own(module, name, viewer)
                .or_else(|| self.globbed(module, name, viewer)),
        }
    }

    /// What the items and the named imports of `module` make of `name`. One that `viewer` may
    /// not see is [`Gap::Private`], and still shadows the module's globs.
    fn own(&mut self, module: ModuleId, name: &str, viewer: Viewer) -> Found {
        let mut found = Found::default();
        let mut items = Vec::new();
        for part in self.tree.parts(module) {
            items.extend(part.outline.named(name).iter().map(|&index| ItemRef {
                part: Rc::clone(part),
                index,
            }));
            if part.outline.broken && !part.source.is_expansion {
                found.note(Some(Gap::Syntax(part.source.path.clone())));
            } else if !part.outline.calls.is_empty() {
                found.note(Some(Gap::Macro));
            }
        }
        // What is in a macro's input counts only where nothing outside one has the name.
        let wrapped: Vec<_> = items.extract_if(.., |item| item.wrapped).collect();
        items.extend(wrapped);
        let mut is_taken = false;
        for item in items {
            let Some(doubts) = self
                .tree
                .exists(&item)
                .filter(|_| !(item.wrapped && is_taken))
            else {
                continue;
            };
            let mut meant = self.item(&item);
            is_taken |= !item.wrapped && doubts.is_empty() && meant.is_settled();
            if !self.tree.is_visible(&item, viewer) {
                meant
                    .meanings
                    .iter_mut()
                    .for_each(|meaning| meaning.def = Def::Hidden(Gap::Private));
            }
            found.add(meant, &doubts);
        }
        found.keep_settled();
        found
    }

    /// What the globs of `module` make of `name`: a search through the modules that they lead to.
    fn globbed(&mut self, module: ModuleId, name: &str, viewer: Viewer) -> Found {
        let key = (module, name.to_owned(), viewer);
        if let Some(found) = self.globbed.get(&key) {
            return found.clone();
        }
        let mut found = Found::default();
        let mut seen = HashSet::from([(module, viewer)]);
        let mut queue = VecDeque::from([(module, viewer, Doubts::default())]);
        'search: while let Some((importer, viewer, doubts)) = queue.pop_front() {
            // A name must be visible to every module that hands it on.
            let next_viewer = viewer.and_then(|viewer| self.tree.common_ancestor(viewer, importer));
            for (glob, doubts) in self.globs(importer, viewer, &doubts) {
                self.searches += 1;
                if self.searches > MAX_SEARCHES {
                    return Found::gap(Gap::TooDeep);
                }
                let sources = self.item(&glob);
                found.note(sources.gap.filter(|_| sources.meanings.is_empty()));
                for source in sources.meanings {
                    let doubts = source.doubts.with(&doubts);
                    match source.def {
                        Def::Module(source) if seen.insert((source, next_viewer)) => {
                            let mut own = self.own(source, name, next_viewer);
                            if !own.is_certain() {
                                queue.push_back((source, next_viewer, doubts.clone()));
                            }
                            own.meanings
                                .retain(|meaning| meaning.def != Def::Hidden(Gap::Private));
                            found.add(own, &doubts);
                        }
                        Def::External(mut path) => {
                            found.note(Some(Gap::Crate(path.swap_remove(0))))
                        }
                        _ => {}
                    }
                }
                if found.is_settled() {
                    break 'search;
                }
            }
        }
        found.keep_settled();
        if self.waiting.is_empty() || found.is_settled() {
            self.globbed.insert(key, found.clone());
        }
        found
    }

    /// The globs of `module` that exist and that `viewer` may see.
    fn globs(&self, module: ModuleId, viewer: Viewer, doubts: &Doubts) -> Vec<(ItemRef, Doubts)> {
        let mut globs = Vec::new();
        for part in self.tree.parts(module) {
            for &index in &part.outline.globs {
                let glob = ItemRef {
                    part: Rc::clone(part),
                    index,
                };
                if self.tree.is_visible(&glob, viewer)
                    && let Some(own) = self.tree.exists(&glob)
                {
                    globs.push((glob, own.with(doubts)));
                }
            }
        }
        globs
    }

    /// What an item binds its name to. For a glob, that is what it imports from.
    pub(super) fn item(&mut self, item: &ItemRef) -> Found {
        let module = item.part.module;
        match &item.kind {
            ItemKind::Enum { .. } | ItemKind::Alias { .. } | ItemKind::OtherType => {
                Found::only(Def::Type(item.clone()))
            }
            ItemKind::Module { .. } => {
                let Some(child) = self.tree.child(item) else {
                    return Found::gap(Gap::Macro);
                };
                let doubts = self
                    .tree
                    .holds(child, &self.tree.parts(child)[0].outline.cfg);
                let meaning = doubts.map(|doubts| Meaning {
                    def: Def::Module(child),
                    doubts,
                });
                Found {
                    meanings: meaning.into_iter().collect(),
                    gap: None,
                }
            }
            ItemKind::ExternCrate(name) if name == "self" => {
                Found::only(Def::Module(self.tree.root(module)))
            }
            ItemKind::ExternCrate(name) => self
                .dependency(module, name)
                .or_else(|| Found::only(Def::External(vec![name.clone()]))),
            ItemKind::Import(path) | ItemKind::Glob(path) => self.import(item, path),
            ItemKind::MacroRules { .. } | ItemKind::MacroCall { .. } => Found::default(),
        }
    }

    fn import(&mut self, item: &ItemRef, path: &Path) -> Found {
        let id = item.id();
        if let Some(found) = self.imports.get(&id).or_else(|| self.failed.get(&id)) {
            return found.clone();
        }
        if self.waiting.contains(&id) {
            return Found::default();
        }
        if self.waiting.len() >= MAX_IMPORT_DEPTH {
            return Found::gap(Gap::TooDeep);
        }
        self.waiting.push(id);
        let mut found = self.resolve(item.part.module, path, Usage::Import);
        self.waiting.pop();
        // It imports a variant, or a function or a macro whose namesake is a private type.
        found
            .meanings
            .retain(|meaning| meaning.def != Def::Associated);
        if !item.name.starts_with(char::is_uppercase) {
            found
                .meanings
                .retain(|meaning| meaning.def != Def::Hidden(Gap::Private));
        }
        if found.meanings.is_empty() {
            // Named like a type, from a place that we cannot see all of: it shadows the globs.
            if let Some(gap) = found
                .gap
                .clone()
                .filter(|_| item.name.starts_with(char::is_uppercase))
            {
                found = Found::only(Def::Hidden(gap));
            }
            self.failed.insert(id, found.clone());
        } else {
            self.failed.clear();
            self.imports.insert(id, found.clone());
        }
        found
    }

    /// What `::name` means in the crate that starts at `root`.
    fn extern_prelude(&mut self, root: ModuleId, name: &str) -> Found {
        let mut found = Found::default();
        for part in self.tree.parts(root).to_vec() {
            for &index in part.outline.named(name) {
                let item = ItemRef {
                    part: Rc::clone(&part),
                    index,
                };
                if let (ItemKind::ExternCrate(_), Some(doubts)) =
                    (&item.kind, self.tree.exists(&item))
                {
                    found.add(self.item(&item), &doubts);
                }
            }
        }
        found.or_else(|| self.dependency(root, name))
    }

    fn dependency(&mut self, module: ModuleId, name: &str) -> Found {
        match self.tree.extern_crate(module, name) {
            Some(Extern::Read(root)) => Found::only(Def::Module(root)),
            Some(Extern::Unread) => Found::only(Def::External(vec![name.to_owned()])),
            None => Found::default(),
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
