//! Which of a package's features enable which others.

use std::collections::{BTreeMap, BTreeSet};

use crate::cargo::project::Package;
use crate::cargo::toolchain::Compiler;

/// A package's features, implicit ones included, each with those that it names.
#[derive(Debug)]
pub struct Graph<'a> {
    edges: BTreeMap<&'a str, Vec<&'a str>>,
}

impl<'a> Graph<'a> {
    /// What holds with each of `compilers`. The first resolver does not tell platforms apart.
    pub fn of(package: &'a Package, compilers: &[&Compiler], has_first_resolver: bool) -> Self {
        let is_optional_here = |name: &str| {
            package
                .optional_dependencies
                .get(name)
                .is_some_and(|platforms| {
                    let has_it = |compiler: &&Compiler| {
                        platforms.iter().any(|it| compiler.is_for(it.as_ref()))
                    };
                    has_first_resolver || compilers.iter().all(has_it)
                })
        };
        let enabled_by = |entry: &'a String| {
            // `name/feature` also enables the feature `name`, if that is an optional dependency on
            // this platform. `name?/feature` does not, and neither does `dep:name`.
            let name = match entry.split_once('/') {
                Some((name, _)) if is_optional_here(name) => name,
                Some(_) => return None,
                None => entry,
            };
            package.features.contains_key(name).then_some(name)
        };
        let edges = (package.features.iter())
            .map(|(name, entries)| {
                (
                    name.as_str(),
                    entries.iter().filter_map(enabled_by).collect(),
                )
            })
            .collect();
        Self { edges }
    }

    /// The other features that `feature` enables, through any chain.
    pub fn enabled_by(&self, feature: &str) -> BTreeSet<&'a str> {
        self.reach(feature, |_| false)
    }

    /// All that is on when Cargo is asked for `features`.
    pub fn closure<'n>(&self, features: impl IntoIterator<Item = &'n str>) -> BTreeSet<&'a str> {
        let known = (features.into_iter()).filter_map(|name| self.edges.get_key_value(name));
        known
            .flat_map(|(&name, _)| self.enabled_by(name).into_iter().chain([name]))
            .collect()
    }

    /// The first feature of `among` on each chain from `feature`. The rest follow from these.
    pub fn nearest(&self, feature: &str, among: &[&str]) -> BTreeSet<&'a str> {
        let mut reached = self.reach(feature, |name| among.contains(&name));
        reached.retain(|name| among.contains(name));
        reached
    }

    fn reach(&self, feature: &str, stops: impl Fn(&str) -> bool) -> BTreeSet<&'a str> {
        let mut reached = BTreeSet::new();
        let mut pending = self.edges[feature].clone();
        while let Some(name) = pending.pop() {
            if name != feature && reached.insert(name) && !stops(name) {
                pending.extend(&self.edges[name]);
            }
        }
        reached
    }
}
