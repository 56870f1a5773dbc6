//! Finds a path by which the test function's module can name a type.
//!
//! A variant's payload is often not in scope there, and is often defined in a private module and
//! exported elsewhere. Each path that is tried is resolved from the test's module before it is used.

use std::collections::HashSet;

use crate::cfg_eval::Unknowns;
use crate::module_tree::{ItemRef, ModuleId};
use crate::name_resolution::{NameResolver, PathContext};
use crate::resolution::Def;
use crate::syntax::{ItemKind, Path};
use crate::types::{Start, TypePath};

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
        let (mut rest, mut levels) = (&path.segments[..], 0);
        while let [first, others @ ..] = rest
            && matches!(first.as_str(), "self" | "super")
        {
            (rest, levels) = (others, levels + usize::from(first == "super"));
        }
        let (start, segments) = match path.segments.first()?.as_str() {
            "crate" | "$crate" => (Start::Crate, &path.segments[1..]),
            // In the 2015 edition, `::` is the crate's root. In our tokens it never is.
            _ if path.global && self.names.tree.is_2015(self.site) => {
                (Start::Crate, &path.segments[..])
            }
            _ if path.global => (Start::Extern, &path.segments[..]),
            _ => {
                let relative = self.attempt(Start::Above(levels), rest);
                return relative.or_else(|| self.attempt(Start::Extern, rest));
            }
        };
        self.attempt(start, segments)
    }

    /// This path, if it works.
    fn attempt(&mut self, start: Start, segments: &[String]) -> Option<TypePath> {
        let segments = segments.to_vec();
        let path = TypePath { start, segments };
        self.works(&path).then_some(path)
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
        let mut modules: Vec<String> = Vec::new();
        for module in tree.ancestors(home) {
            if module == shared.unwrap_or(root) {
                break;
            }
            modules.insert(0, tree.name(module).to_owned());
        }
        let prefix = match shared {
            Some(shared) => TypePath::at(Start::Above(
                tree.ancestors(self.site).len() - tree.ancestors(shared).len(),
            )),
            None if is_own => TypePath::at(Start::Crate),
            None => {
                self.dependencies()
                    .into_iter()
                    .find(|(_, module)| *module == root)?
                    .0
            }
        };
        loop {
            let mut segments = prefix.segments.clone();
            segments.extend_from_slice(&modules);
            segments.push(self.target.name.clone());
            if let Some(path) = self.attempt(prefix.start, &segments) {
                return Some(path);
            }
            modules.pop()?;
        }
    }

    /// Searches every module that the test can name, the nearest first.
    pub(crate) fn anywhere(&mut self) -> Option<TypePath> {
        let mut queue: Vec<(TypePath, ModuleId)> = Vec::new();
        for module in self.names.tree.ancestors(self.site) {
            queue.push((TypePath::at(Start::Above(queue.len())), module));
        }
        queue.append(&mut self.dependencies());
        let (mut seen, mut next) = (HashSet::new(), 0);
        while let Some((prefix, module)) = queue.get(next).cloned() {
            next += 1;
            if !seen.insert(module) {
                continue;
            }
            for item in self.names.tree.items(module) {
                let tree = &self.names.tree;
                let is_usable = tree.is_visible(&item, Some(self.site)) && item.name != "_";
                let Some(unknowns) = tree.exists(&item).filter(|_| is_usable) else {
                    continue;
                };
                for candidate in self.names.item(&item).candidates {
                    match candidate.def {
                        Def::Module(inner) if matches!(item.kind, ItemKind::Glob(_)) => {
                            queue.push((prefix.clone(), inner))
                        }
                        Def::Module(inner) => queue.push((prefix.join(&item.name), inner)),
                        Def::Type(found)
                            if found == *self.target && self.works(&prefix.join(&item.name)) =>
                        {
                            return Some(prefix.join(&item.name));
                        }
                        // The path may be there, so the search is repeated once that is known.
                        Def::Undecided => {
                            let unknowns = candidate.unknowns.with(&unknowns);
                            let undecided = (prefix.clone(), Unknowns::default());
                            self.conditional.get_or_insert(undecided).1.add(&unknowns);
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
        let externs = self.names.tree.readable_externs(self.site).into_iter();
        externs
            .map(|(name, root)| (TypePath::at(Start::Extern).join(&name), root))
            .collect()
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
        let (start, times) = match candidate.start {
            Start::Crate => ("crate", 1),
            Start::Extern => ("", 0),
            Start::Above(0) => ("self", 1),
            Start::Above(levels) => ("super", levels),
        };
        let mut segments = vec![start.to_owned(); times];
        segments.extend_from_slice(&candidate.segments);
        let path = Path {
            global: candidate.start == Start::Extern,
            segments,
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
