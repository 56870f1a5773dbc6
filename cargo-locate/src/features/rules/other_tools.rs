//! The settings that a project already keeps for cargo-all-features and cargo-feature-combinations.
//!
//! These belong to those tools, so a mistake in them costs a warning and stops nothing.

use std::collections::BTreeSet;

use serde::de::DeserializeOwned;
use serde_json::{Map, Value as Json};

use super::{Forbidden, Origin, Rules, pairs, resolve};
use crate::cargo::project::{Package, Project};
use crate::features::manifest::Manifest;

const ALL_FEATURES: &str = "cargo-all-features";

/// The tables under `metadata`. All but the first are cargo-feature-combinations'.
const TABLES: [&str; 5] = [
    ALL_FEATURES,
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
    package.metadata[ALL_FEATURES]["skip_package"] == true
        || Manifest::read(&project.root).is_ok_and(is_listed)
}

pub(super) fn add_to(rules: &mut Rules, package: &Package) {
    for name in TABLES {
        if let Some(table) = package.metadata[name].as_object() {
            let mut unread = table.clone();
            unread.retain(|key, _| key != "skip_package" && key != "exclude_packages");
            Settings {
                name,
                unread,
                package,
                rules,
            }
            .add_all();
        }
    }
}

struct Settings<'a> {
    name: &'static str,
    /// Reading a key takes it out, so that the rest can be named.
    unread: Map<String, Json>,
    package: &'a Package,
    rules: &'a mut Rules,
}

impl Settings<'_> {
    fn add_all(mut self) {
        let forbids_empty = self.is_set("no_empty_feature_set");
        let mut exact = self.sets("allow_feature_sets");
        if exact.is_empty() {
            self.choose_features();
            self.restrict_builds(forbids_empty);
            exact = [
                self.sets("include_feature_sets"),
                self.sets("exact_combinations"),
            ]
            .concat();
        } else {
            self.list_only("allow_feature_sets", &exact.concat());
            self.forbid("allow_feature_sets", Vec::new());
        }
        exact.retain(|set| !(forbids_empty && set.is_empty()));
        for name in exact.concat() {
            if let Some(reason) = self.rules.unlisted.get(&name) {
                // It becomes a parameter for the sake of these sets alone.
                self.forbid(reason, vec![name.clone()]);
            }
            self.rules.named.insert(name);
        }
        self.rules.extra_builds.extend(exact);
        for key in std::mem::take(&mut self.unread).keys() {
            self.warn(key, "is not read");
        }
    }

    /// Which features are asked for. Both tools count optional dependencies among them.
    fn choose_features(&mut self) {
        let package = self.package;
        let all = || package.features.keys().cloned();
        let implicit = all().filter(|name| looks_implicit(package, name));
        if self.is_set("skip_optional_dependencies") {
            self.rules.unlist("skip_optional_dependencies", implicit);
        } else {
            self.rules.named.extend(implicit);
        }
        if self.name == ALL_FEATURES {
            self.rules
                .unlist(ALL_FEATURES, all().filter(|name| name.starts_with("__")));
        }
        let allowed = self.features("allowlist");
        for name in self
            .features("extra_features")
            .into_iter()
            .chain(allowed.clone())
        {
            self.rules.unlisted.remove(&name);
            self.rules.named.insert(name);
        }
        self.list_only("allowlist", &allowed);
        let only = self.features("only_features");
        self.list_only("only_features", &only);
        for key in ["denylist", "exclude_features"] {
            let denied = self.features(key);
            self.rules.unlist(key, denied);
        }
    }

    fn restrict_builds(&mut self, forbids_empty: bool) {
        let key = "isolated_feature_sets";
        let isolated = self.sets(key);
        self.list_only(key, &isolated.concat());
        for key in ["always_include_features", "include_features"] {
            for name in self.read::<String>(key) {
                match resolve(self.package, &name) {
                    Some(_) => self.rules.keep_on(Origin::Tool(key), self.package, &name),
                    None => self.warn_of_unknown(key, &name),
                }
            }
        }
        let always = self.rules.kept_on.clone();
        let varied: BTreeSet<&String> = isolated
            .iter()
            .flatten()
            .filter(|it| !always.contains(it))
            .collect();
        for [&first, &second] in pairs(&varied.into_iter().collect::<Vec<_>>()) {
            if !isolated
                .iter()
                .any(|set| set.contains(first) && set.contains(second))
            {
                self.forbid(key, vec![first.clone(), second.clone()]);
            }
        }

        let empty = || Forbidden::Only(Vec::new());
        if forbids_empty {
            self.rules
                .add(Origin::Tool("no_empty_feature_set"), empty());
        }
        for key in ["skip_feature_sets", "exclude_feature_sets"] {
            for set in self.sets(key) {
                // cargo-all-features adds its constant features after it has skipped sets.
                let is_void = self.name == ALL_FEATURES && set.iter().any(|it| always.contains(it));
                if set.is_empty() {
                    self.rules.add(Origin::Tool(key), empty());
                } else if !is_void {
                    self.forbid(key, set);
                }
            }
        }
        let key = "mutually_exclusive_features";
        for group in self.sets(key) {
            for [first, second] in pairs(&group).filter(|[first, second]| first != second) {
                self.forbid(key, vec![first.clone(), second.clone()]);
            }
        }
    }

    /// Leaves every other feature unlisted, unless there are no `features`.
    fn list_only(&mut self, key: &'static str, features: &[String]) {
        if !features.is_empty() {
            let others = self
                .package
                .features
                .keys()
                .filter(|name| !features.contains(name));
            self.rules.unlist(key, others.cloned());
            self.rules.named.extend(features.iter().cloned());
        }
    }

    fn forbid(&mut self, key: &'static str, asked: Vec<String>) {
        self.rules.add(Origin::Tool(key), Forbidden::Asked(asked));
    }

    fn is_set(&mut self, key: &str) -> bool {
        self.unread.remove(key) == Some(Json::Bool(true))
    }

    /// The package's features that `key` lists.
    fn features(&mut self, key: &str) -> Vec<String> {
        let mut features: Vec<String> = self.read(key);
        features.retain(|name| self.is_feature(key, name));
        features
    }

    /// The sets that `key` lists, less any that names a feature which the package lacks.
    fn sets(&mut self, key: &str) -> Vec<Vec<String>> {
        let mut sets: Vec<Vec<String>> = self.read(key);
        sets.retain(|set| set.iter().all(|name| self.is_feature(key, name)));
        sets
    }

    fn is_feature(&mut self, key: &str, name: &str) -> bool {
        let is_feature = self.package.features.contains_key(name);
        if !is_feature && name != "default" {
            self.warn_of_unknown(key, name);
        }
        is_feature
    }

    fn read<T: DeserializeOwned + PartialEq>(&mut self, key: &str) -> Vec<T> {
        let value = self.unread.remove(key).unwrap_or_default();
        let mut list = |value: &Json| -> Vec<T> {
            let items = serde_json::from_value::<Option<Vec<T>>>(value.clone());
            let items = items.inspect_err(|_| self.warn(key, "is not a list of the right kind"));
            items.ok().flatten().unwrap_or_default()
        };
        if !value.is_object() {
            return list(&value);
        }
        // cargo-feature-combinations also takes `{ override = […], add = […], remove = […] }`.
        let [mut items, added, removed] = ["override", "add", "remove"].map(|it| list(&value[it]));
        items.extend(added);
        items.retain(|item| !removed.contains(item));
        items
    }

    fn warn_of_unknown(&mut self, key: &str, name: &str) {
        let place = format!("`{key}` in `[package.metadata.{}]`", self.name);
        self.rules.warn_of_unknown(&place, name, self.package);
    }

    fn warn(&mut self, key: &str, problem: &str) {
        self.rules.warnings.insert(format!(
            "`{key}` in `[package.metadata.{}]` {problem}, so it has no effect here; rules can go \
             in `[package.metadata.locate]`",
            self.name
        ));
    }
}

/// Both tools take `name = ["dep:name"]` for an implicit feature, unless another feature has `dep:name`.
fn looks_implicit(package: &Package, name: &str) -> bool {
    let entry = [format!("dep:{name}")];
    let users = package
        .features
        .values()
        .filter(|entries| entries.contains(&entry[0]));
    package.features[name] == entry && users.count() == 1
}
