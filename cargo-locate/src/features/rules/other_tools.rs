//! The settings that a project already keeps for cargo-all-features and cargo-feature-combinations.
//!
//! These belong to those tools, so a mistake in them costs a warning and stops nothing.

use std::collections::BTreeSet;

use serde_json::{Map, Value as Json};

use super::{Forbidden, OneOf, Rule, Rules, lists, names};
use crate::cargo::project::{Package, Project};
use crate::features::graph::Graph;
use crate::features::manifest::Manifest;

/// The tables under `metadata`. All but the first are cargo-feature-combinations'.
const TABLES: [&str; 5] = [
    "cargo-all-features",
    "cargo-feature-combinations",
    "feature-combinations",
    "cargo-fc",
    "fc",
];

/// Whether either tool is told to pass over `package`.
pub fn skips_package(project: &Project, package: &Package) -> bool {
    let is_listed = |root: Manifest| {
        let places = ["workspace", "package"].into_iter();
        let keys = places
            .flat_map(|place| TABLES.map(|table| [place, "metadata", table, "exclude_packages"]));
        let mut listed = keys
            .filter_map(|keys| root.get(&keys)?.as_array())
            .flatten();
        listed.any(|name| name.as_str() == Some(&package.name))
    };
    package.metadata[TABLES[0]]["skip_package"] == true
        || Manifest::read(&project.root).is_ok_and(is_listed)
}

pub(super) fn add_to(rules: &mut Rules, package: &Package, graph: &Graph<'_>) {
    for name in TABLES {
        if let Some(table) = package.metadata[name].as_object() {
            let mut settings = Settings {
                name,
                table,
                package,
                graph,
                rules,
            };
            settings.choose_features();
            settings.restrict_builds();
        }
    }
}

struct Settings<'a> {
    name: &'static str,
    table: &'a Map<String, Json>,
    package: &'a Package,
    graph: &'a Graph<'a>,
    rules: &'a mut Rules,
}

impl Settings<'_> {
    /// Both tools choose which features to ask for, and let those enable whatever they do.
    fn choose_features(&mut self) {
        let denied = self.features(&["denylist", "exclude_features"]);
        self.rules.unlisted.extend(denied);
        for only in [
            self.features(&["allowlist", "only_features"]),
            self.sets(&["isolated_feature_sets"]).concat(),
            self.sets(&["allow_feature_sets"]).concat(),
        ] {
            if !only.is_empty() {
                let others = self
                    .package
                    .features
                    .keys()
                    .filter(|name| !only.contains(name));
                self.rules.unlisted.extend(others.cloned());
                self.ask_for(only);
            }
        }
        let extra = self.features(&["extra_features"]);
        self.ask_for(extra);
        let builds = self.sets(&["include_feature_sets", "exact_combinations"]);
        self.rules.named.extend(builds.concat());
        self.rules.extra_builds.extend(builds);
        self.rules.skips_optional_deps |= self.is_set("skip_optional_dependencies");
    }

    fn restrict_builds(&mut self) {
        let allowed = self.sets(&["allow_feature_sets"]);
        if !allowed.is_empty() {
            self.rules.extra_builds.extend(allowed.clone());
            return self.add("allow_feature_sets", Forbidden::AllBut(allowed));
        }
        for key in ["always_include_features", "include_features"] {
            for (name, number) in self.features(&[key]).iter().zip(1..) {
                self.rules.forbid((key, number), [(name.as_str(), false)]);
            }
        }
        for key in ["skip_feature_sets", "exclude_feature_sets"] {
            for (set, number) in self.sets(&[key]).iter().zip(1..) {
                self.skip_set(key, number, set);
            }
        }
        if self.is_set("no_empty_feature_set") {
            self.add("no_empty_feature_set", Forbidden::Empty);
        }
        let key = "mutually_exclusive_features";
        for (group, number) in self.sets(&[key]).iter().zip(1..) {
            self.rules.limit((key, number), OneOf::AtMost, group);
        }
        self.keep_sets_apart();
        for key in ["target", "subcommands"] {
            if self.table.contains_key(key) {
                self.warn(key, "is not read");
            }
        }
    }

    fn skip_set(&mut self, key: &'static str, number: usize, set: &[String]) {
        let enables_another = |name: &String| {
            let enabled = self.graph.enabled_by(name);
            set.iter().any(|other| enabled.contains(other.as_str()))
        };
        if set.is_empty() {
            self.add(key, Forbidden::Empty);
        } else if !set.iter().any(enables_another) {
            // `["std", "alloc"]` only spares a repeat of `std`, so it must not forbid that build.
            (self.rules).forbid((key, number), set.iter().map(|name| (name.as_str(), true)));
        }
    }

    /// Forbids each pair of features that no isolated set brings together.
    fn keep_sets_apart(&mut self) {
        let key = "isolated_feature_sets";
        let always = self.features(&["include_features"]);
        let sets = self.sets(&[key]);
        let closure =
            |set: &Vec<String>| self.graph.closure(set.iter().chain(&always).map(|f| &**f));
        let closures: Vec<BTreeSet<&str>> = (sets.iter().chain(&self.rules.extra_builds))
            .map(closure)
            .collect();
        let features: BTreeSet<&str> = sets.iter().flatten().map(String::as_str).collect();
        for &first in &features {
            for &second in features.iter().filter(|&&second| first < second) {
                if !closures
                    .iter()
                    .any(|set| set.contains(first) && set.contains(second))
                {
                    self.rules.forbid((key, 1), [(first, true), (second, true)]);
                }
            }
        }
    }

    fn ask_for(&mut self, mut features: Vec<String>) {
        features.retain(|name| !self.rules.unlisted.contains(name));
        self.rules.named.extend(features);
    }

    fn add(&mut self, key: &'static str, forbids: Forbidden) {
        let origin = (key, 1);
        self.rules.rules.push(Rule { origin, forbids });
    }

    fn is_set(&self, key: &str) -> bool {
        self.table.get(key) == Some(&Json::Bool(true))
    }

    /// The package's features that these keys list.
    fn features(&mut self, keys: &[&str]) -> Vec<String> {
        let mut features = self.read(keys, names);
        features.retain(|name| self.package.features.contains_key(name));
        features
    }

    /// The sets that these keys list. One with a feature that the package lacks can never match.
    fn sets(&mut self, keys: &[&str]) -> Vec<Vec<String>> {
        let mut sets = self.read(keys, lists);
        sets.retain(|set| {
            set.iter()
                .all(|name| self.package.features.contains_key(name))
        });
        sets
    }

    fn read<T: PartialEq>(&mut self, keys: &[&str], parse: fn(&Json) -> Option<Vec<T>>) -> Vec<T> {
        let mut items: Vec<T> = Vec::new();
        for &key in keys {
            let Some(value) = self.table.get(key) else {
                continue;
            };
            // cargo-feature-combinations also takes `{ override = […], add = […], remove = […] }`.
            let parts = match value {
                Json::Object(patch) => {
                    Vec::from_iter(["override", "add"].iter().filter_map(|&op| patch.get(op)))
                }
                list => vec![list],
            };
            match parts.into_iter().map(parse).collect::<Option<Vec<_>>>() {
                Some(parts) => items.extend(parts.into_iter().flatten()),
                None => self.warn(key, "is not a list of the kind that it should be"),
            }
            let removed = parse(&value["remove"]).unwrap_or_default();
            items.retain(|item| !removed.contains(item));
        }
        items
    }

    fn warn(&mut self, key: &str, problem: &str) {
        let warning = format!(
            "`{key}` in `[package.metadata.{}]` {problem}, so builds that it rules out may run; \
             give those rules in `[package.metadata.locate]`",
            self.name
        );
        if !self.rules.warnings.contains(&warning) {
            self.rules.warnings.push(warning);
        }
    }
}
