//! Adds modules to the tree, from the files in which the compiler would look for them.

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use super::{Fragment, ItemRef, Module, ModuleId, ModuleTree};
use crate::cfg_eval::{Relation, Unknowns};
use crate::source::Source;
use crate::syntax::{Folder, ItemKind, constant_string};

/// How deep modules are followed. Real code stays far below it, and a cycle of links ends here.
const MAX_DEPTH: usize = 128;

impl ModuleTree<'_> {
    /// The module that a `mod` item declares, if its file can be read.
    pub(crate) fn child(&mut self, item: &ItemRef) -> Option<ModuleId> {
        if let Some(&child) = self.children.get(&item.id()) {
            return child;
        }
        let child = self.read_child(item);
        if let Some(child) = child {
            self.modules[child.0].deprecated = item.attributes.deprecated;
        }
        self.children.insert(item.id(), child);
        child
    }

    fn read_child(&mut self, item: &ItemRef) -> Option<ModuleId> {
        let ItemKind::Module { path, body } = &item.kind else {
            return None;
        };
        let Fragment {
            module: parent,
            source,
            folder,
            ..
        } = &*item.fragment;
        if self.ancestors(*parent).len() > MAX_DEPTH {
            return None;
        }
        if let Some(body) = body {
            let folder = folder.inline(&item.name, path.as_deref());
            return Some(self.add_module(*parent, &item.name, source, body.clone(), folder));
        }
        let (file, folder) = folder.file(&item.name, path.as_deref());
        let file = Source::read(&file)?;
        let is_circular = |outer| {
            self.fragments(outer)
                .iter()
                .any(|fragment| fragment.source.is_same_file(&file))
        };
        if path.is_some() && self.ancestors(*parent).into_iter().any(is_circular) {
            return None;
        }
        Some(self.add_module(*parent, &item.name, &file, file.body(), folder))
    }

    /// Makes a module of a file that no `mod` was found for.
    pub(crate) fn adopt(&mut self, parent: ModuleId, file: &Arc<Source>) -> ModuleId {
        let stem = file
            .path
            .file_stem()
            .and_then(|stem| stem.to_str())
            .unwrap_or_default();
        let folder = Folder::of_module(&file.path);
        self.add_module(parent, stem, file, file.body(), folder)
    }

    /// Adds a macro's output to the module in which it is called.
    pub(crate) fn splice(&mut self, caller: &Fragment, output: &Arc<Source>) -> Rc<Fragment> {
        self.add_fragment(
            caller.module,
            output,
            output.body(),
            caller.folder.clone(),
            Unknowns::default(),
        )
    }

    fn add_module(
        &mut self,
        parent: ModuleId,
        name: &str,
        source: &Arc<Source>,
        body: Range<usize>,
        folder: Folder,
    ) -> ModuleId {
        let module = ModuleId(self.modules.len());
        let krate = self.modules[parent.0].krate;
        self.modules.push(Module {
            krate,
            parent: Some(parent),
            name: name.to_owned(),
            deprecated: false,
            fragments: Vec::new(),
        });
        self.add_fragment(module, source, body, folder, Unknowns::default());
        module
    }

    pub(super) fn add_fragment(
        &mut self,
        module: ModuleId,
        source: &Arc<Source>,
        body: Range<usize>,
        folder: Folder,
        unknowns: Unknowns,
    ) -> Rc<Fragment> {
        self.fragments += 1;
        let fragment = Rc::new(Fragment {
            id: self.fragments,
            module,
            source: Arc::clone(source),
            outline: source.outline(body),
            unknowns,
            folder,
        });
        self.modules[module.0].fragments.push(Rc::clone(&fragment));
        for &index in &fragment.outline.calls {
            self.include(&ItemRef {
                fragment: Rc::clone(&fragment),
                index,
            });
        }
        fragment
    }

    /// Adds the file that a macro call includes, if it includes one.
    fn include(&mut self, call: &ItemRef) -> Option<Rc<Fragment>> {
        let (ItemKind::MacroCall { input }, "include") = (&call.kind, call.name.as_str()) else {
            return None;
        };
        let Fragment { module, source, .. } = &*call.fragment;
        let unknowns = self.exists(call)?;
        let krate = self.krate(*module);
        let variable = |name: &str| {
            let folder: &Path = match name {
                "CARGO_MANIFEST_DIR" => &krate.manifest.as_ref()?.folder,
                "OUT_DIR" if krate.relation != Relation::OtherPackage => {
                    self.site.cargo.out_dir.as_ref()?
                }
                _ => return krate.built.as_ref()?.variable(name),
            };
            Some(folder.to_str()?.to_owned())
        };
        let file = Source::read(
            &source
                .folder()
                .join(constant_string(&source.text[input.clone()], &variable)?),
        )?;
        let is_repeated = self
            .fragments(*module)
            .iter()
            .any(|fragment| fragment.source.is_same_file(&file));
        (!is_repeated).then(|| {
            self.add_fragment(
                *module,
                &file,
                file.body(),
                Folder::beside(&file.path),
                unknowns,
            )
        })
    }
}
