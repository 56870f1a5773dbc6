//! Lists the values of a type or a constant by reading the source that defines it.
//!
//! An attribute macro sees only its own function, and the compiler tells it nothing about types.
//! So a [`Resolver`] repeats a small part of the compiler's work, in four steps:
//!
//! 1. `enclosing_module` finds the module in which the test function stands.
//! 2. `name_resolution` follows a path from there, through imports, to a definition.
//! 3. `evaluate` reads the variants, fields or elements of that definition.
//! 4. `find_path` finds a path by which the generated code can name each type.
//!
//! The steps share a `module_tree`, which reads a file only when a path leads into it. `manifest`
//! says where a path dependency is, and `built` where any dependency is.

#![expect(
    missing_docs,
    reason = "only la-macros and cargo-locate use this crate"
)]

mod built;
pub mod cache;
mod call_site;
mod cfg_eval;
mod enclosing_module;
mod error;
mod evaluate;
mod find_path;
mod manifest;
mod module_tree;
mod name_resolution;
mod resolution;
mod source;
pub mod syntax;
#[cfg(test)]
mod tests;
mod types;

use std::collections::HashMap;
use std::path::PathBuf;

pub use call_site::{CallSite, Position};
pub use cfg_eval::Facts;
use enclosing_module::EnclosingModules;
pub use error::{Reason, Stop, Unreadable};
use evaluate::Evaluator;
use module_tree::{ModuleId, ModuleTree};
use name_resolution::NameResolver;
pub use syntax::escaped;
use syntax::parsed::tidy;
pub use types::{
    Constant, Enum, Field, Fields, Finite, Flag, Flags, Reach, Struct, TypePath, Variant,
};

/// Looks up the types and constants of one test function.
pub struct Resolver<'a> {
    site: &'a CallSite,
    facts: &'a Facts,
    /// Made at the first look-up, with the modules that the function may be in.
    names: HashMap<Reach, (NameResolver<'a>, Vec<ModuleId>)>,
    files: Vec<PathBuf>,
}

impl<'a> Resolver<'a> {
    pub fn new(site: &'a CallSite, facts: &'a Facts) -> Self {
        Self {
            site,
            facts,
            names: HashMap::new(),
            files: Vec::new(),
        }
    }

    /// The files that define the types and constants found so far, as absolute paths.
    pub fn into_files(self) -> Vec<PathBuf> {
        self.files
    }

    /// The path to import, if `name` is a module or a crate that a new module would hide.
    pub fn hidden_by(&mut self, name: &str) -> Option<String> {
        let (names, modules) = self.local_names();
        Some(names.outer_path(*modules.first()?, name)?.spelled())
    }

    /// Whether one of rstest's fixtures is in scope under `name`.
    pub fn is_fixture(&mut self, name: &str) -> bool {
        let (names, modules) = self.local_names();
        modules.iter().any(|&module| names.is_fixture(module, name))
    }

    /// The values of the type whose source text is `ty`.
    pub fn resolve(&mut self, ty: &str, reach: Reach) -> Result<Finite, Stop> {
        self.look_up(ty, reach, |evaluator, text| evaluator.evaluate(text))
    }

    /// The value of an expression such as `SIZES`, `Mode::ALL`, `[1, 2]` or `0..=MAX`.
    pub fn constant(&mut self, expression: &str) -> Result<Constant, Stop> {
        let mut within =
            |reach| self.look_up(expression, reach, |it, text| it.evaluate_constant(text));
        // Most constants are near, and finding them reads no dependency that a glob imports from.
        match within(Reach::Local) {
            Err(Stop::Unreadable(_)) => within(Reach::Full),
            found => found,
        }
    }

    fn local_names(&mut self) -> &mut (NameResolver<'a>, Vec<ModuleId>) {
        let started = || start(self.site, self.facts, Reach::Local);
        self.names.entry(Reach::Local).or_insert_with(started)
    }

    /// Evaluates `text` in each module that the function may be in. The answers must agree.
    fn look_up<T: PartialEq>(
        &mut self,
        text: &str,
        reach: Reach,
        evaluate: fn(Evaluator<'_, '_>, &str) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        if reach == Reach::Full && self.site.invocation.is_pipelined {
            return Err(Stop::Needs(Vec::new()));
        }
        let started = || start(self.site, self.facts, reach);
        let (names, modules) = self.names.entry(reach).or_insert_with(started);
        // Where it cannot be read, the macro was probably called for another of its rules.
        let mut result: Result<T, Stop> = Err(Reason::NoSource { name: tidy(text) }.into());
        for &module in modules.iter().rev() {
            let evaluator = Evaluator::new(names, &mut self.files, module, modules.len() > 1);
            let next = evaluate(evaluator, text);
            match (&result, &next) {
                (_, Err(Stop::Needs(_))) => return next,
                (Ok(one), Ok(other)) if one != other => {
                    return Err(Reason::Ambiguous { name: tidy(text) }.into());
                }
                (Ok(_), _) => {}
                (Err(_), _) => result = next,
            }
        }
        result
    }
}

fn start<'a>(
    site: &'a CallSite,
    facts: &'a Facts,
    reach: Reach,
) -> (NameResolver<'a>, Vec<ModuleId>) {
    let mut names = NameResolver::new(ModuleTree::new(site, facts, reach));
    let sites = EnclosingModules::find(&mut names.tree, site);
    names.macro_home = sites.macro_home;
    (names, sites.modules)
}
