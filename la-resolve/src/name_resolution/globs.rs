//! Resolves the names that `use module::*` brings into scope.

use std::collections::HashSet;
use std::rc::Rc;

use super::{Name, NameResolver, Namespace, PathContext, Viewer};
use crate::cfg_eval::Unknowns;
use crate::module_tree::{ItemRef, ModuleId};
use crate::resolution::{Blocker, Def, Resolution};
use crate::syntax::{ItemKind, Path};

/// How many globs one test function's look-ups may follow. A library that re-exports 500 modules
/// by glob takes about 500 for each name, so only a tangle of globs comes near it.
const MAX_SEARCHES: usize = 200_000;

impl NameResolver<'_> {
    /// What the globs of `module` import as `name`, by a breadth-first search of their modules.
    pub(super) fn glob_imported(
        &mut self,
        module: ModuleId,
        name: Name<'_>,
        viewer: Viewer,
    ) -> Resolution {
        let key = (module, name.0.to_owned(), name.1, viewer);
        if let Some(found) = self.glob_imported.get(&key) {
            return found.clone();
        }
        let mut found = Resolution::default();
        let mut seen = HashSet::from([(module, viewer)]);
        let (mut queue, mut next) = (vec![(module, viewer, Unknowns::default())], 0);
        'search: while let Some((importer, viewer, unknowns)) = queue.get(next).cloned() {
            next += 1;
            // A glob imports only what is visible to its own module, as well as to the viewer.
            let next_viewer = viewer.and_then(|viewer| self.tree.common_ancestor(viewer, importer));
            for (glob, unknowns) in self.globs(importer, viewer, &unknowns) {
                self.searches += 1;
                if self.searches > MAX_SEARCHES {
                    return Resolution::blocker(Blocker::TooDeep);
                }
                let sources = self.item(&glob);
                found.note(sources.blocker.filter(|_| sources.candidates.is_empty()));
                for source in sources.candidates {
                    let unknowns = source.unknowns.with(&unknowns);
                    match source.def {
                        Def::Module(source) if seen.insert((source, next_viewer)) => {
                            let mut own = self.own(source, name, next_viewer);
                            if !own.is_certain() {
                                queue.push((source, next_viewer, unknowns.clone()));
                            }
                            own.retain(&|candidate| candidate.def != Def::Hidden(Blocker::Private));
                            found.add(own, &unknowns);
                        }
                        Def::External(mut path) => {
                            found.note(Some(Blocker::Crate(path.swap_remove(0))))
                        }
                        Def::Undecided => found.add(Resolution::only(Def::Undecided), &unknowns),
                        _ => {}
                    }
                }
                if found.is_definite() {
                    break 'search;
                }
            }
        }
        found.keep_definite();
        if self.waiting.is_empty() || found.is_definite() {
            self.glob_imported.insert(key, found.clone());
        }
        found
    }

    /// The globs of `module` that exist and that `viewer` may see.
    fn globs(
        &self,
        module: ModuleId,
        viewer: Viewer,
        unknowns: &Unknowns,
    ) -> Vec<(ItemRef, Unknowns)> {
        let mut globs = Vec::new();
        for fragment in self.tree.fragments(module) {
            for &index in &fragment.outline.globs {
                let glob = ItemRef {
                    fragment: Rc::clone(fragment),
                    index,
                };
                if self.tree.is_visible(&glob, viewer)
                    && let Some(own) = self.tree.exists(&glob)
                {
                    globs.push((glob, own.with(unknowns)));
                }
            }
        }
        globs
    }

    /// Another path to the module or the crate that a glob or the prelude calls `name` in `module`.
    pub(crate) fn outer_path(&mut self, module: ModuleId, name: &str) -> Option<Path> {
        let globs = self.globs(module, Some(module), &Unknowns::default());
        let mut starts = Vec::new();
        for (glob, _) in &globs {
            if let ItemKind::Glob(path) = &glob.kind {
                starts.push(path.clone());
            }
        }
        // The prelude.
        starts.push(Path {
            global: true,
            segments: Vec::new(),
        });
        let root = self.tree.root(module);
        let meant = self
            .glob_imported(module, (name, Namespace::Types), Some(module))
            .or_else(|| self.extern_prelude(root, name));
        let meant = &meant.candidates.first()?.def;
        if !matches!(meant, Def::Module(_) | Def::External(_)) {
            return None;
        }
        for mut path in starts {
            path.segments.push(name.to_owned());
            let found = self.resolve(module, &path, PathContext::Import);
            if found.candidates.iter().any(|it| it.def == *meant) {
                return Some(path);
            }
        }
        None
    }
}
