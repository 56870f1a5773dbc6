//! Finds the `impl` blocks of a crate. Unlike other items, they may stand in any of its modules.

use std::rc::Rc;

use super::{Fragment, Impl, ItemRef, ModuleId, ModuleTree};
use crate::cfg_eval::Unknowns;
use crate::syntax::ItemKind;

impl ModuleTree<'_> {
    /// The blocks that stand directly in `module`.
    pub(crate) fn impls_in(&mut self, module: ModuleId) -> Vec<Impl> {
        self.impls(module, false)
    }

    /// The blocks in `module` and all modules within it. This reads every one of their files.
    pub(crate) fn impls_under(&mut self, module: ModuleId) -> Vec<Impl> {
        self.impls(module, true)
    }

    /// The constants called `name` in an `impl` block. With `cfg`, there may be several.
    pub(crate) fn associated_constants(&mut self, block: &ItemRef, name: &str) -> Vec<ItemRef> {
        let ItemKind::Impl { body, .. } = &block.kind else {
            return Vec::new();
        };
        let outer = &block.fragment;
        let outline = outer.source.outline(body.clone());
        if outline.named(name).is_empty() {
            return Vec::new();
        }
        self.fragments += 1;
        let fragment = Rc::new(Fragment {
            id: self.fragments,
            module: outer.module,
            source: outer.source.clone(),
            outline,
            unknowns: Unknowns::default(),
            folder: outer.folder.clone(),
        });
        let is_wanted =
            |item: &ItemRef| item.name == name && matches!(item.kind, ItemKind::Constant { .. });
        ItemRef::all(&fragment).filter(is_wanted).collect()
    }

    fn impls(&mut self, top: ModuleId, is_recursive: bool) -> Vec<Impl> {
        let mut impls = Vec::new();
        let mut modules = vec![(top, Unknowns::default())];
        while let Some((module, outer)) = modules.pop() {
            for item in self.items(module) {
                let is_impl = matches!(item.kind, ItemKind::Impl { .. });
                let is_module = is_recursive && matches!(item.kind, ItemKind::Module { .. });
                if !is_impl && !is_module {
                    continue;
                }
                let Some(unknowns) = self.exists(&item) else {
                    continue;
                };
                let unknowns = unknowns.with(&outer);
                if is_impl {
                    impls.push((item, unknowns));
                } else if let Some(child) = self.child(&item)
                    && let Some(own) = self.holds(child, &self.fragments(child)[0].outline.cfg)
                {
                    modules.push((child, unknowns.with(&own)));
                }
            }
        }
        impls
    }
}
