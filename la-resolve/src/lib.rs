//! Finds a parameter's type by reading source. Only `call_site` needs the compiler.
//!
//! `site` finds the test function's module, `scope` resolves a path from there, `evaluate` lists
//! the variants of what it names, and `naming` finds a path that the expansion can use. They share
//! a `tree` of modules, which reads each file only when a path leads into it.

mod call_site;
mod document;
mod doubt;
mod error;
mod evaluate;
mod finite;
mod found;
mod manifest;
mod naming;
mod scope;
mod site;
mod source;
mod syntax;
#[cfg(test)]
mod tests;
mod tree;

use std::path::PathBuf;

pub(crate) use call_site::CallSite;
pub(crate) use error::{Reason, Stop, Unreadable};
use evaluate::Evaluator;
pub(crate) use finite::{Enum, Fields, Finite, escaped};
use finite::{Start, TypePath, Variant};
use scope::Scopes;
use site::Sites;
use syntax::tidy;
use tree::{ModuleId, Tree};

use crate::facts::Facts;

/// Looks up the types of one test function.
pub(crate) struct Resolver<'a> {
    site: &'a CallSite,
    facts: &'a Facts,
    /// Made at the first look-up, with the modules that the function may be in.
    scopes: Option<(Scopes<'a>, Vec<ModuleId>)>,
    files: Vec<PathBuf>,
}

impl<'a> Resolver<'a> {
    pub(crate) fn new(site: &'a CallSite, facts: &'a Facts) -> Self {
        Self {
            site,
            facts,
            scopes: None,
            files: Vec::new(),
        }
    }

    /// The files that define the enums found so far, as absolute paths.
    pub(crate) fn into_files(self) -> Vec<PathBuf> {
        self.files
    }

    /// The path to import, if `name` is a module or a crate that a new module would hide.
    pub(crate) fn hidden_by(&mut self, name: &str) -> Option<String> {
        let (scopes, modules) = self
            .scopes
            .get_or_insert_with(|| start(self.site, self.facts));
        Some(scopes.outer_path(*modules.first()?, name)?.spelled())
    }

    /// The values of the type whose source text is `ty`.
    pub(crate) fn resolve(&mut self, ty: &str) -> Result<Finite, Stop> {
        let (scopes, modules) = self
            .scopes
            .get_or_insert_with(|| start(self.site, self.facts));
        // Where the type cannot be read, the macro was probably called for another of its rules.
        let mut result: Result<Finite, Stop> = Err(Reason::NoSource { name: tidy(ty) }.into());
        for &module in modules.iter().rev() {
            let next =
                Evaluator::new(scopes, &mut self.files, module, modules.len() > 1).evaluate(ty);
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

fn start<'a>(site: &'a CallSite, facts: &'a Facts) -> (Scopes<'a>, Vec<ModuleId>) {
    let mut scopes = Scopes::new(Tree::new(site, facts));
    let sites = Sites::find(&mut scopes.tree, site);
    scopes.macro_home = sites.macro_home;
    (scopes, sites.modules)
}
