//! Finds the `cfg` conditions in a package's source, including those that its macros add.
//!
//! What is found only chooses rows, and words a rule once builds agree with it. So the reading may
//! be rough: it follows modules and `macro_rules!`, but resolves no path and checks no type.

mod cfg_table;
mod macros;
mod tokens;
mod walk;

use std::collections::BTreeSet;

use la_runtime::Interaction;

use self::cfg_table::Cfg;
use super::columns::Columns;
use super::predicate::Predicate;
use crate::cargo::project::Package;

/// What decides a condition, apart from the source.
#[derive(Debug)]
pub struct BuildContext<'a> {
    pub columns: &'a Columns,
    /// The options that the compiler sets, such as `unix`.
    pub options: &'a BTreeSet<String>,
    pub builds_tests: bool,
}

/// The conditions of a package's code. Each takes in those of the modules and macros around it.
#[derive(Debug, Default)]
pub struct Conditions {
    predicates: Vec<Predicate>,
    /// The conditions under which some code is compiled.
    all: BTreeSet<Cfg>,
    /// Those of a `compile_error!`.
    rejected: BTreeSet<Cfg>,
    asked_together: BTreeSet<BTreeSet<Cfg>>,
}

impl Conditions {
    pub fn read(package: &Package, context: &BuildContext<'_>) -> Self {
        walk::Walker::read(package, context)
    }

    /// Those that depend on the features.
    pub fn all(&self) -> impl Iterator<Item = &Predicate> {
        self.varying(&self.all)
    }

    /// The cases in which the code reaches a `compile_error!`, without those that only add to another.
    pub fn rejected(&self) -> impl Iterator<Item = &Interaction> {
        let cases = self.varying(&self.rejected).flat_map(|one| one.cases(true));
        let cases: BTreeSet<&Interaction> = cases.collect();
        (cases.clone().into_iter()).filter(move |&case| {
            !(cases.iter()).any(|&other| other != case && other.is_part_of(case))
        })
    }

    /// Small sets of conditions that one piece of code tests while it runs, as with `cfg!`.
    pub fn asked_together(&self) -> impl Iterator<Item = Vec<&Predicate>> {
        self.asked_together
            .iter()
            .map(|set| self.varying(set).collect())
    }

    fn varying<'a>(&'a self, cfgs: &'a BTreeSet<Cfg>) -> impl Iterator<Item = &'a Predicate> {
        let predicates = cfgs.iter().map(|cfg| &self.predicates[cfg.0]);
        predicates.filter(|predicate| !predicate.is_constant())
    }
}
