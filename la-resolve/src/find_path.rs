//! Finds a path by which the test function's module can name a type.
//!
//! A variant's payload is often not in scope there, and is often defined in a private module and
//! exported elsewhere. Each path that is tried is resolved from the test's module before it is used.

use std::collections::{HashSet, VecDeque};

use crate::cfg_eval::Unknowns;
use crate::module_tree::{ItemRef, ModuleId};
use crate::name_resolution::{NameResolver, PathContext};
use crate::resolution::Def;
use crate::syntax::{ItemKind, Path};
use crate::{Start, TypePath};

/// The search for a path to one type.
pub(crate) struct PathFinder<'s, 'a> {
    pub(crate) names: &'s mut NameResolver<'a>,
    /// The test function's module.
    pub(crate) site: ModuleId,
    /// The path must also hold in the other modules where the same macro is called.
    pub(crate) is_shared: bool,
    /// The options of other packages that the user's own code already relies on.
    pub(crate) assumed: &'s Unknowns,
    pub(crate) target: &'s ItemRef,
    /// The first path that works under some `cfg` only.
    pub(crate) conditional: Option<(TypePath, Unknowns)>,
}

impl PathFinder<'_, '_> {
    /// The path as the user wrote it in the test's module, if it was written there.
    pub(crate) fn as_written(&mut self, path: &Path) -> Option<TypePath> {
        let ups = path
            .segments
            .iter()
            .take_while(|segment| matches!(segment.as_str(), "self" | "super"));
        let (skipped, levels) = (
            ups.clone().count(),
            ups.filter(|segment| *segment == "super").count(),
        );
        let rest = |skipped: usize| path.segments[skipped..].to_vec();
        let candidates = match path.segments.first()?.as_str() {
            "crate" | "$crate" => vec![TypePath {
                start: Start::Crate,
                segments: rest(1),
            }],
            // In the 2015 edition, `::` is the crate's root. In our tokens it never is.
            _ if path.global && self.names.tree.is_2015(self.site) => vec![TypePath {
                start: Start::Crate,
                segments: rest(0),
            }],
            _ if path.global => vec![TypePath {
                start: Start::Extern,
                segments: rest(0),
            }],
            _ => [Start::Above(levels), Start::Extern]
                .map(|start| TypePath {
                    start,
                    segments: rest(skipped),
                })
                .into(),
        };
        candidates.into_iter().find(|path| self.works(path))
    }

    /// The path of its definition, or its name in a module around that: the usual re-export.
    pub(crate) fn near_definition(&mut self) -> Option<TypePath> {
        let home = self.target.fragment.module;
        let tree = &self.names.tree;
        let is_relative = !self.is_shared || self.target.fragment.source.is_expansion;
        let shared = tree
            .common_ancestor(self.site, home)
            .filter(|_| is_relative);
        let (root, is_own) = (tree.root(home), tree.root(home) == tree.root(self.site));
        let inner = tree
            .ancestors(home)
            .take_while(|&module| module != shared.unwrap_or(root));
        let mut modules: Vec<String> = inner.map(|module| tree.name(module).to_owned()).collect();
        modules.reverse();
        let prefix = match shared {
            Some(shared) => TypePath::at(Start::Above(
                tree.ancestors(self.site)
                    .position(|module| module == shared)?,
            )),
            None if is_own => TypePath::at(Start::Crate),
            None => {
                self.dependencies()
                    .into_iter()
                    .find(|(_, module)| *module == root)?
                    .0
            }
        };
        let target = self.target;
        let paths = (0..=modules.len()).rev().map(|kept| {
            modules[..kept]
                .iter()
                .fold(prefix.clone(), |path, name| path.join(name))
                .join(&target.name)
        });
        paths.into_iter().find(|path| self.works(path))
    }

    /// Searches every module that the test can name, the nearest first.
    pub(crate) fn anywhere(&mut self) -> Option<TypePath> {
        let around = self.names.tree.ancestors(self.site).enumerate();
        let mut queue: VecDeque<(TypePath, ModuleId)> = around
            .map(|(levels, module)| (TypePath::at(Start::Above(levels)), module))
            .collect();
        queue.extend(self.dependencies());
        let mut seen = HashSet::new();
        while let Some((prefix, module)) = queue.pop_front() {
            if !seen.insert(module) {
                continue;
            }
            let fragments = self.names.tree.fragments(module).to_vec();
            for item in fragments.iter().flat_map(ItemRef::all) {
                let tree = &self.names.tree;
                if !tree.is_visible(&item, Some(self.site))
                    || tree.exists(&item).is_none()
                    || item.name == "_"
                {
                    continue;
                }
                for candidate in self.names.item(&item).candidates {
                    match candidate.def {
                        Def::Module(inner) if matches!(item.kind, ItemKind::Glob(_)) => {
                            queue.push_back((prefix.clone(), inner))
                        }
                        Def::Module(inner) => queue.push_back((prefix.join(&item.name), inner)),
                        Def::Type(found)
                            if found == *self.target && self.works(&prefix.join(&item.name)) =>
                        {
                            return Some(prefix.join(&item.name));
                        }
                        _ => {}
                    }
                }
            }
        }
        None
    }

    /// The crates that the test can name and we can read.
    fn dependencies(&mut self) -> Vec<(TypePath, ModuleId)> {
        let tree = &mut self.names.tree;
        let dependencies = tree.dependencies(self.site);
        let readable = dependencies.iter().filter_map(|dependency| {
            let (name, manifest) = tree.describe(dependency);
            Some((
                TypePath::at(Start::Extern).join(&name),
                tree.library(&manifest?)?,
            ))
        });
        readable.collect()
    }

    fn works(&mut self, candidate: &TypePath) -> bool {
        // A module that a macro names from a repetition.
        if candidate
            .segments
            .iter()
            .any(|segment| segment.starts_with('$'))
        {
            return false;
        }
        let start = match candidate.start {
            Start::Crate => vec!["crate"],
            Start::Extern => Vec::new(),
            Start::Above(0) => vec!["self"],
            Start::Above(levels) => vec!["super"; levels],
        };
        let segments = start
            .into_iter()
            .map(str::to_owned)
            .chain(candidate.segments.iter().cloned());
        let path = Path {
            global: candidate.start == Start::Extern,
            segments: segments.collect(),
        };
        let named = self.names.resolve(self.site, &path, PathContext::Type);
        if !named
            .candidates
            .iter()
            .any(|candidate| matches!(&candidate.def, Def::Type(found) if found == self.target))
        {
            return false;
        }
        let unknowns = named.unknowns();
        let is_certain = unknowns.is_within(self.assumed);
        if !is_certain {
            self.conditional
                .get_or_insert((candidate.clone(), unknowns));
        }
        is_certain
    }
}
