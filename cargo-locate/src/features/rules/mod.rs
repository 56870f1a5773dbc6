//! The user's rules about features: which conflict, which need each other, and which to leave alone.
//!
//! They come from `[package.metadata.locate]`, from flags, and from the settings of other tools.

mod exclusions;
mod flags;
mod other_tools;

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail};
use la_runtime::Parameter;
use serde_json::Value as Json;

pub use flags::RuleArgs;
pub use other_tools::skips_package;

use super::graph::Graph;
use super::{ON, columns};
use crate::cargo::project::Package;
use crate::files::{model_file, spelling};

/// The keys of `[package.metadata.locate]` whose value is a list of groups of features.
const GROUP_KEYS: [(&str, OneOf); 3] = [
    ("one-of", OneOf::Exactly),
    ("at-most-one", OneOf::AtMost),
    ("at-least-one", OneOf::AtLeast),
];

#[derive(Debug, Default)]
pub struct Rules {
    rules: Vec<Rule>,
    /// The features that must be parameters.
    pub named: BTreeSet<String>,
    /// No build has these, or any feature that enables one.
    pub kept_off: BTreeSet<String>,
    /// No build asks for these, though another feature may enable them.
    pub unlisted: BTreeSet<String>,
    /// Features that go on and off together.
    pub groups: Vec<Vec<String>>,
    /// Sets of features that must be built, beside the usual ones.
    pub extra_builds: Vec<Vec<String>>,
    /// Whether the implicit features of optional dependencies are parameters too.
    pub optional_deps: bool,
    /// Whether they stay off unless another feature enables them.
    skips_optional_deps: bool,
    pub warnings: Vec<String>,
}

#[derive(Debug)]
struct Rule {
    origin: Origin,
    forbids: Forbidden,
}

/// Where a rule is written: the name of a key or a flag, and its number there, from 1.
type Origin = (&'static str, usize);

#[derive(Debug)]
enum Forbidden {
    /// The builds in which each of these features is on or off as given.
    Features(Vec<(String, bool)>),
    /// The build without any feature.
    Empty,
    /// Every build but those that ask for one of these sets.
    AllBut(Vec<Vec<String>>),
}

/// Whether a build has exactly, at most or at least one of a group of features.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum OneOf {
    Exactly,
    AtMost,
    AtLeast,
}

impl Rules {
    pub fn of(package: &Package, graph: &Graph<'_>, flags: &RuleArgs) -> Result<Self> {
        let mut rules = Self::default();
        if let Some(settings) = package.metadata.get("locate") {
            rules.add_settings(package, settings).with_context(|| {
                let path = package.manifest();
                format!("in `[package.metadata.locate]` of `{}`", path.display())
            })?;
        }
        flags.add_to(&mut rules, package);
        other_tools::add_to(&mut rules, package, graph);
        Ok(rules)
    }

    /// Whether nothing says to leave a feature out of the build that has all of them.
    pub fn allows_all_features(&self) -> bool {
        self.kept_off.is_empty() && self.unlisted.is_empty() && !self.skips_optional_deps
    }

    fn add_settings(&mut self, package: &Package, settings: &Json) -> Result<()> {
        let keys = || GROUP_KEYS.iter().map(|(key, _)| *key).chain(["exclude"]);
        let Some(settings) = settings.as_object() else {
            bail!(
                "`locate` must be a table, with any of the keys {}",
                spelling::list(keys())
            );
        };
        for (key, value) in settings {
            match GROUP_KEYS.iter().find(|(known, _)| known == key) {
                Some(&(key, count)) => self.add_groups(package, key, count, value)?,
                None if key == "exclude" => self.add_excludes(package, value)?,
                None => bail!(
                    "{} is no setting; {}",
                    spelling::quote(key),
                    spelling::advice(key, keys())
                ),
            }
        }
        Ok(())
    }

    fn add_excludes(&mut self, package: &Package, value: &Json) -> Result<()> {
        let features = package.features.keys();
        let parameters: Vec<Parameter> = features.map(|name| columns::parameter(name)).collect();
        let exclusions = model_file::exclusions_from_json(value, &parameters)?;
        for (number, exclusion) in exclusions {
            // A feature that matches both ways makes no difference.
            let terms = exclusion.terms().iter().filter(|term| term.1.len() == 1);
            let terms = terms.map(|(column, values)| (parameters[*column].name(), values[0] == ON));
            self.forbid(("exclude", number), terms);
        }
        Ok(())
    }

    fn add_groups(
        &mut self,
        package: &Package,
        key: &'static str,
        count: OneOf,
        value: &Json,
    ) -> Result<()> {
        // A single group is often written without its outer brackets.
        let Some(groups) = lists(value).or_else(|| Some(vec![names(value)?])) else {
            bail!("`{key}` must hold lists of features, as in `{key} = [[\"a\", \"b\"]]`");
        };
        for (group, number) in groups.iter().zip(1..) {
            let known = package.features.keys().map(String::as_str);
            if let Some(name) = group
                .iter()
                .find(|name| !package.features.contains_key(*name))
            {
                let (quoted, advice) = (spelling::quote(name), spelling::advice(name, known));
                bail!("rule {number} of `{key}`: there is no feature {quoted}; {advice}");
            }
            if group.is_empty() {
                bail!("rule {number} of `{key}` is empty; name its features, or remove it");
            }
            self.limit((key, number), count, group);
        }
        Ok(())
    }

    /// Allows only builds that have `count` of `group`.
    fn limit(&mut self, origin: Origin, count: OneOf, group: &[String]) {
        let group = Vec::from_iter(BTreeSet::from_iter(group.iter().map(String::as_str)));
        if count != OneOf::AtMost {
            self.forbid(origin, group.iter().map(|&name| (name, false)));
        }
        if count != OneOf::AtLeast {
            for (place, &first) in group.iter().enumerate() {
                for &second in &group[place + 1..] {
                    self.forbid(origin, [(first, true), (second, true)]);
                }
            }
        }
    }

    fn forbid<'a>(&mut self, origin: Origin, terms: impl IntoIterator<Item = (&'a str, bool)>) {
        let terms = terms.into_iter().map(|(name, on)| (name.to_owned(), on));
        let terms: Vec<(String, bool)> = terms.collect();
        // A rule that only keeps a feature out is no reason to ask for one that is unlisted.
        let needed = (terms.iter()).filter(|(name, on)| !on || !self.unlisted.contains(name));
        self.named.extend(needed.map(|(name, _)| name.clone()));
        self.rules.push(Rule {
            origin,
            forbids: Forbidden::Features(terms),
        });
    }
}

/// The strings of a list that holds nothing else.
fn names(value: &Json) -> Option<Vec<String>> {
    let items = value.as_array()?.iter();
    items.map(|item| Some(item.as_str()?.to_owned())).collect()
}

fn lists(value: &Json) -> Option<Vec<Vec<String>>> {
    value.as_array()?.iter().map(names).collect()
}
