//! Finds a parameter's type by reading source. Only `call_site` needs the compiler.
//!
//! `site` finds the test function's module, `scope` resolves a path from there, `evaluate` lists
//! the variants of what it names, and `naming` finds a path that the expansion can use. They share
//! a `tree` of modules, which reads each file only when a path leads into it.

#![expect(missing_docs, reason = "only la-macros uses this crate")]

pub mod cache;
mod call_site;
mod cfg_eval;
mod document;
mod enclosing_module;
mod error;
mod evaluate;
mod find_path;
mod manifest;
mod module_tree;
mod name_resolution;
mod resolution;
mod source;
mod syntax;
#[cfg(test)]
mod tests;
mod types;

use std::collections::HashMap;
use std::path::PathBuf;

pub use call_site::{CallSite, Position};
use enclosing_module::EnclosingModules;
pub use error::{Reason, Stop, Unreadable};
use evaluate::Evaluator;
use module_tree::{ModuleId, ModuleTree};
use name_resolution::NameResolver;
use syntax::tidy;
use types::Start;
pub use types::{Enum, Fields, Finite, TypePath, Variant, escaped};

/// The truth of `cfg` options in the crate being compiled, by their text.
pub type Facts = HashMap<String, bool>;

/// Looks up the types of one test function.
pub struct Resolver<'a> {
    site: &'a CallSite,
    facts: &'a Facts,
    /// Made at the first look-up, with the modules that the function may be in.
    names: Option<(NameResolver<'a>, Vec<ModuleId>)>,
    files: Vec<PathBuf>,
}

impl<'a> Resolver<'a> {
    pub fn new(site: &'a CallSite, facts: &'a Facts) -> Self {
        Self {
            site,
            facts,
            names: None,
            files: Vec::new(),
        }
    }

    /// The files that define the enums found so far, as absolute paths.
    pub fn into_files(self) -> Vec<PathBuf> {
        self.files
    }

    /// The path to import, if `name` is a module or a crate that a new module would hide.
    pub fn hidden_by(&mut self, name: &str) -> Option<String> {
        let (names, modules) = self
            .names
            .get_or_insert_with(|| start(self.site, self.facts));
        Some(names.outer_path(*modules.first()?, name)?.spelled())
    }

    /// The values of the type whose source text is `ty`.
    pub fn resolve(&mut self, ty: &str) -> Result<Finite, Stop> {
        let (names, modules) = self
            .names
            .get_or_insert_with(|| start(self.site, self.facts));
        // Where the type cannot be read, the macro was probably called for another of its rules.
        let mut result: Result<Finite, Stop> = Err(Reason::NoSource { name: tidy(ty) }.into());
        for &module in modules.iter().rev() {
            let next =
                Evaluator::new(names, &mut self.files, module, modules.len() > 1).evaluate(ty);
            match (&result, &next) {
                (_, Err(Stop::Needs(_))) => return next,
                (Ok(one), Ok(other)) if one != other => {
                    return Err(Reason::Ambiguous { name: tidy(ty) }.into());
                }
                (Ok(_), _) => {}
                (Err(_), _) => result = next,
            }
        }
        result
    }
}

fn start<'a>(site: &'a CallSite, facts: &'a Facts) -> (NameResolver<'a>, Vec<ModuleId>) {
    let mut names = NameResolver::new(ModuleTree::new(site, facts));
    let sites = EnclosingModules::find(&mut names.tree, site);
    names.macro_home = sites.macro_home;
    (names, sites.modules)
}
