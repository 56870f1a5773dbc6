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
//! The steps share a `module_tree`, which reads a file only when a path leads into it.

#![expect(
    missing_docs,
    reason = "only la-macros and cargo-locate use this crate"
)]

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
pub use types::{Constant, Enum, Field, Fields, Finite, Struct, TypePath, Variant};

/// Looks up the types and constants of one test function.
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

    /// The files that define the types and constants found so far, as absolute paths.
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

    /// Whether one of rstest's fixtures is in scope under `name`.
    pub fn is_fixture(&mut self, name: &str) -> bool {
        let (names, modules) = self
            .names
            .get_or_insert_with(|| start(self.site, self.facts));
        modules.iter().any(|&module| names.is_fixture(module, name))
    }

    /// The values of the type whose source text is `ty`.
    pub fn resolve(&mut self, ty: &str) -> Result<Finite, Stop> {
        self.look_up(ty, |evaluator, text| evaluator.evaluate(text))
    }

    /// The value of an expression such as `SIZES`, `Mode::ALL`, `[1, 2]` or `0..=MAX`.
    pub fn constant(&mut self, expression: &str) -> Result<Constant, Stop> {
        self.look_up(expression, |evaluator, text| {
            evaluator.evaluate_constant(text)
        })
    }

    /// Evaluates `text` in each module that the function may be in. The answers must agree.
    fn look_up<T: PartialEq>(
        &mut self,
        text: &str,
        evaluate: fn(Evaluator<'_, '_>, &str) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let (names, modules) = self
            .names
            .get_or_insert_with(|| start(self.site, self.facts));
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

fn start<'a>(site: &'a CallSite, facts: &'a Facts) -> (NameResolver<'a>, Vec<ModuleId>) {
    let mut names = NameResolver::new(ModuleTree::new(site, facts));
    let sites = EnclosingModules::find(&mut names.tree, site);
    names.macro_home = sites.macro_home;
    (names, sites.modules)
}
