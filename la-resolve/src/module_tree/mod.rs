//! The crates and modules that a look-up has visited. Each is read when it is first entered.

mod crates;
mod files;
mod impls;

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use crate::built::Built;
use crate::call_site::CallSite;
use crate::cfg_eval::{CfgOptions, Facts, Relation, Unknowns};
use crate::manifest::{Dependency, Manifest};
use crate::source::Source;
use crate::syntax::{Cfg, Folder, Item, ItemKind, Outline, Visibility};
use crate::types::Reach;

/// A crate that another may name.
#[derive(Clone, Copy)]
pub(crate) enum Extern {
    Read(ModuleId),
    Unread,
}

/// An `impl` block, with the `cfg` options on which it may still depend.
pub(crate) type Impl = (ItemRef, Unknowns);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ModuleId(usize);

#[derive(Clone, Copy)]
struct CrateId(usize);

struct Crate {
    root: ModuleId,
    manifest: Option<Manifest>,
    relation: Relation,
    is_2015: bool,
    built: Option<Built>,
    /// It comes from a registry or from Git, perhaps through a vendor folder.
    is_published: bool,
    /// Read on first use.
    dependencies: Option<Rc<[Dependency]>>,
}

struct Module {
    krate: CrateId,
    parent: Option<ModuleId>,
    name: String,
    deprecated: bool,
    fragments: Vec<Rc<Fragment>>,
}

/// A run of a module's items: its own body, a file that it includes, or a macro's output.
pub(crate) struct Fragment {
    id: usize,
    pub(crate) module: ModuleId,
    pub(crate) source: Arc<Source>,
    pub(crate) outline: Arc<Outline>,
    unknowns: Unknowns,
    folder: Folder,
}

/// An item, in the module where it stands.
#[derive(Clone)]
pub(crate) struct ItemRef {
    pub(crate) fragment: Rc<Fragment>,
    pub(crate) index: usize,
}

/// What tells an [`ItemRef`] from all others.
pub(crate) type ItemId = (usize, usize);

impl ItemRef {
    pub(crate) fn all(fragment: &Rc<Fragment>) -> impl Iterator<Item = Self> {
        (0..fragment.outline.items.len()).map(|index| Self {
            fragment: Rc::clone(fragment),
            index,
        })
    }

    /// The source of its definition, or the head of an `impl`.
    pub(crate) fn text(&self) -> &str {
        match &self.kind {
            ItemKind::Type { definition, .. }
            | ItemKind::Constant { definition }
            | ItemKind::Impl {
                head: definition, ..
            } => &self.fragment.source.text[definition.clone()],
            _ => "",
        }
    }

    pub(crate) fn id(&self) -> ItemId {
        (self.fragment.id, self.index)
    }
}

impl std::ops::Deref for ItemRef {
    type Target = Item;

    fn deref(&self) -> &Item {
        &self.fragment.outline.items[self.index]
    }
}

impl PartialEq for ItemRef {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

pub(crate) struct ModuleTree<'a> {
    site: &'a CallSite,
    facts: &'a Facts,
    pub(crate) reach: Reach,
    /// The package being compiled.
    pub(crate) package: Option<Manifest>,
    crates: Vec<Crate>,
    modules: Vec<Module>,
    fragments: usize,
    children: HashMap<ItemId, Option<ModuleId>>,
    /// By folder, as is `manifests`.
    libraries: HashMap<PathBuf, Option<ModuleId>>,
    manifests: HashMap<PathBuf, Option<Manifest>>,
    /// By the root of the crate that names each, and that name.
    externs: HashMap<(ModuleId, String), Option<Extern>>,
}

impl<'a> ModuleTree<'a> {
    pub(crate) fn new(site: &'a CallSite, facts: &'a Facts, reach: Reach) -> Self {
        Self {
            site,
            facts,
            reach,
            package: site.cargo.manifest_dir.as_deref().and_then(Manifest::read),
            crates: Vec::new(),
            modules: Vec::new(),
            fragments: 0,
            children: HashMap::new(),
            libraries: HashMap::new(),
            manifests: HashMap::new(),
            externs: HashMap::new(),
        }
    }

    pub(crate) fn root(&self, module: ModuleId) -> ModuleId {
        self.krate(module).root
    }

    pub(crate) fn parent(&self, module: ModuleId) -> Option<ModuleId> {
        self.modules[module.0].parent
    }

    /// `module`, and then those around it.
    pub(crate) fn ancestors(&self, mut module: ModuleId) -> Vec<ModuleId> {
        let mut ancestors = vec![module];
        while let Some(parent) = self.parent(module) {
            ancestors.push(parent);
            module = parent;
        }
        ancestors
    }

    /// The innermost module that holds both, if they are in one crate.
    pub(crate) fn common_ancestor(&self, one: ModuleId, other: ModuleId) -> Option<ModuleId> {
        let (mut outer, around_other) = (one, self.ancestors(other));
        while !around_other.contains(&outer) {
            outer = self.parent(outer)?;
        }
        Some(outer)
    }

    pub(crate) fn name(&self, module: ModuleId) -> &str {
        &self.modules[module.0].name
    }

    pub(crate) fn fragments(&self, module: ModuleId) -> &[Rc<Fragment>] {
        &self.modules[module.0].fragments
    }

    /// The items of all its fragments.
    pub(crate) fn items(&self, module: ModuleId) -> Vec<ItemRef> {
        self.fragments(module)
            .iter()
            .flat_map(ItemRef::all)
            .collect()
    }

    pub(crate) fn is_2015(&self, module: ModuleId) -> bool {
        self.krate(module).is_2015
    }

    pub(crate) fn is_published(&self, module: ModuleId) -> bool {
        self.krate(module).is_published
    }

    fn krate(&self, module: ModuleId) -> &Crate {
        &self.crates[self.modules[module.0].krate.0]
    }

    /// `None` if `cfg` is false in `module`, and otherwise the unknowns about it.
    pub(crate) fn holds(&self, module: ModuleId, cfg: &Cfg) -> Option<Unknowns> {
        if *cfg == Cfg::TRUE {
            return Some(Unknowns::default());
        }
        let krate = self.krate(module);
        let package = krate.manifest.as_ref().map_or("", Manifest::name);
        CfgOptions {
            facts: self.facts,
            relation: krate.relation,
            package,
            recorded: krate.built.as_ref().and_then(|it| it.options.as_deref()),
        }
        .holds(cfg)
    }

    /// `None` if `cfg` removes `item`, and otherwise the unknowns about it.
    pub(crate) fn exists(&self, item: &ItemRef) -> Option<Unknowns> {
        Some(
            self.holds(item.fragment.module, &item.attributes.cfg)?
                .with(&item.fragment.unknowns),
        )
    }

    /// Whether `item` or a module around it is `#[deprecated]`.
    pub(crate) fn is_deprecated(&self, item: &ItemRef) -> bool {
        let mut is_deprecated = item.attributes.deprecated;
        for id in self.ancestors(item.fragment.module) {
            let module = &self.modules[id.0];
            is_deprecated |= module.deprecated || module.fragments[0].outline.deprecated;
        }
        is_deprecated
    }

    /// Whether code in `viewer` may name `item`. `None` is a viewer in another crate.
    pub(crate) fn is_visible(&self, item: &ItemRef, viewer: Option<ModuleId>) -> bool {
        self.allows(item.fragment.module, &item.visibility, viewer)
    }

    /// Whether code in `viewer` may use an item or a field that has this `visibility` in `scope`.
    pub(crate) fn allows(
        &self,
        mut scope: ModuleId,
        visibility: &Visibility,
        viewer: Option<ModuleId>,
    ) -> bool {
        match visibility {
            Visibility::Public => return true,
            Visibility::Private => {}
            // The path can only lead to a module around the item, so its length says which.
            Visibility::Within(path) => {
                let around: Vec<ModuleId> = self.ancestors(scope);
                let is_relative = matches!(
                    path.segments.first().map(String::as_str),
                    Some("self" | "super")
                );
                let mut level = if is_relative { 0 } else { around.len() - 1 };
                for segment in &path.segments {
                    level = match segment.as_str() {
                        "self" | "crate" => level,
                        "super" => (level + 1).min(around.len() - 1),
                        _ => level.saturating_sub(1),
                    };
                }
                scope = around[level];
            }
        }
        viewer.is_some_and(|viewer| self.ancestors(viewer).contains(&scope))
    }
}
