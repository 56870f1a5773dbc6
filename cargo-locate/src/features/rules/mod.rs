//! The user's rules about features: which conflict, which need each other, and which to leave alone.
//!
//! Those of `[package.metadata.locate]` speak of the features that Cargo *resolves*, as `cfg` does.
//! Other tools' settings and most of cargo-hack's flags speak of those that it is *asked* for, so a
//! build may still get them through another feature.

mod exclusions;
mod flags;
mod other_tools;
mod settings;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use la_runtime::Known;

pub use exclusions::{Scope, restate};
pub use flags::RuleArgs;
pub use other_tools::skips_package;
pub use settings::target_parameter;

use super::graph::Graph;
use super::manifest::Manifest;
use crate::cargo::project::{Package, Target};
use crate::files::spelling;

#[derive(Debug, Default)]
pub struct Rules {
    rules: Vec<Rule>,
    /// Each as it was written, with the ways to meet it.
    known: Vec<(Known, Vec<Terms>)>,
    /// The features that must be parameters, unless they are unlisted.
    pub named: BTreeSet<String>,
    /// No build asks for these, though another feature may enable them. Each has what says so.
    pub unlisted: BTreeMap<String, &'static str>,
    /// The package's own features that every build has.
    pub kept_on: Vec<String>,
    /// The features of dependencies that every build asks for, as `name/feature`.
    pub dependency_features: BTreeSet<String>,
    /// Features that go on and off together.
    pub groups: Vec<Vec<String>>,
    /// Sets of features that must be built, beside the usual ones.
    pub extra_builds: Vec<Vec<String>>,
    /// Each with its verb.
    notices: Vec<(&'static str, String)>,
    pub warnings: BTreeSet<String>,
}

#[derive(Debug)]
struct Rule {
    origin: Origin,
    forbids: Forbidden,
}

/// Where a rule is written.
#[derive(Clone, Copy, Debug)]
enum Origin {
    /// Under this key of ours, with its number there from 1.
    Listed(&'static str, usize),
    Flag(&'static str),
    /// Under this key of another tool.
    Tool(&'static str),
}

#[derive(Debug)]
enum Forbidden {
    Resolved(Terms),
    /// The builds that cannot be had without asking for all of these. With none, that is every build.
    Asked(Vec<String>),
    /// The build that asks for just these.
    Only(Vec<String>),
    /// The build with every feature.
    Full,
}

/// The builds in which each of these features is on or off as given.
#[derive(Debug, Default)]
struct Terms {
    features: Vec<(String, bool)>,
    /// With none, it holds for any target.
    targets: Vec<String>,
}

impl Terms {
    fn applies_to(&self, target: &str) -> bool {
        self.targets.is_empty() || self.targets.iter().any(|own| own == target)
    }
}

impl Forbidden {
    fn resolved<'a>(features: impl IntoIterator<Item = &'a String>, on: bool) -> Self {
        Self::Resolved(Terms {
            features: features
                .into_iter()
                .map(|name| (name.clone(), on))
                .collect(),
            targets: Vec::new(),
        })
    }
}

impl Rules {
    /// The rules in the manifest of `package`, which is to be built for `targets`.
    pub fn of(
        package: &Package,
        manifest: &Manifest,
        graph: &Graph<'_>,
        targets: &[&str],
    ) -> Result<Self> {
        let mut rules = Self::default();
        if let Some(settings) = package.metadata.get("locate") {
            let read = rules.add_settings(package, settings, targets);
            read.and_then(|()| rules.check_known(graph, targets))
                .with_context(|| {
                    let path = package.manifest();
                    format!("in `[package.metadata.locate]` of `{}`", path.display())
                })?;
        }
        // Implicit features stay as they were grouped when the report offered the rule.
        let known = rules
            .known
            .iter()
            .flat_map(|(_, ways)| ways)
            .flat_map(|it| &it.features);
        let written = known
            .map(|(name, _)| name.clone())
            .filter(|name| manifest.writes(name));
        rules.named.extend(written);
        other_tools::add_to(&mut rules, package);
        Ok(rules)
    }

    pub fn known(&self) -> impl Iterator<Item = &Known> {
        self.known.iter().map(|(known, _)| known)
    }

    /// Cargo refuses to build a target by name without its `required-features`.
    pub fn require_features_of(&mut self, target: &Target) {
        for name in &target.required_features {
            if name.contains('/') {
                self.dependency_features.insert(name.clone());
            } else {
                self.kept_on.push(name.clone());
                self.add(
                    Origin::Flag("required-features"),
                    Forbidden::resolved([name], false),
                );
            }
            let message = format!("builds without `{name}`, which `{}` requires", target.name);
            self.notices.push(("Skipping", message));
        }
    }

    /// Whether some build may ask for `feature`.
    pub fn is_listed(&self, feature: &str) -> bool {
        !self.unlisted.contains_key(feature)
            || self.extra_builds.iter().flatten().any(|it| it == feature)
    }

    /// Whether it matters that a build gets one of `features` without asking for it.
    pub fn restricts_asking(&self, features: &BTreeSet<&str>) -> bool {
        self.rules.iter().any(|rule| match &rule.forbids {
            Forbidden::Asked(set) => set.iter().any(|name| features.contains(name.as_str())),
            Forbidden::Only(_) | Forbidden::Full => true,
            Forbidden::Resolved(_) => false,
        })
    }

    /// Whether nothing says to leave out the build that has every feature.
    pub fn allows_all_features(&self) -> bool {
        self.unlisted.is_empty()
            && !self
                .rules
                .iter()
                .any(|it| matches!(it.forbids, Forbidden::Full))
    }

    /// A verb and a message for all that is left out.
    pub fn notices(&self, package: &Package) -> Vec<(&'static str, String)> {
        let mut by_reason: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for (name, reason) in &self.unlisted {
            if package.features.contains_key(name) {
                by_reason.entry(reason).or_default().push(name);
            }
        }
        let notice = |(reason, names): (&str, Vec<&str>)| {
            let names = format!("`{}`", names.join("`, `"));
            (
                "Skipping",
                format!("{names}, unless another feature enables it: see `{reason}`"),
            )
        };
        let mut restrictions: BTreeSet<&str> = BTreeSet::new();
        for rule in &self.rules {
            if let Origin::Tool(key) = rule.origin
                && !matches!(rule.forbids, Forbidden::Resolved(_))
            {
                restrictions.insert(key);
            }
        }
        let restriction = |key: &str| ("Skipping", format!("the builds that `{key}` rules out"));
        let notices = by_reason
            .into_iter()
            .map(notice)
            .chain(restrictions.into_iter().map(restriction));
        notices.chain(self.notices.clone()).collect()
    }

    fn add(&mut self, origin: Origin, forbids: Forbidden) {
        match &forbids {
            Forbidden::Resolved(terms) => self
                .named
                .extend(terms.features.iter().map(|it| it.0.clone())),
            Forbidden::Asked(set) => self.named.extend(set.iter().cloned()),
            Forbidden::Only(_) | Forbidden::Full => {}
        }
        self.rules.push(Rule { origin, forbids });
    }

    fn unlist(&mut self, reason: &'static str, features: impl IntoIterator<Item = String>) {
        self.unlisted
            .extend(features.into_iter().map(|name| (name, reason)));
    }

    /// Has every build ask for `written`, which [`resolve`] must accept.
    fn keep_on(&mut self, origin: Origin, package: &Package, written: &str) {
        let Some(name) = resolve(package, written) else {
            return;
        };
        if name.contains('/') {
            self.dependency_features.insert(name.to_owned());
        }
        // `name/feature` turns on an optional dependency's own feature too.
        let own = name.split('/').next().unwrap_or(name).to_owned();
        if package.features.contains_key(&own)
            && (own == name || package.optional_dependencies.contains_key(&own))
        {
            self.unlisted.remove(&own);
            self.add(origin, Forbidden::resolved([&own], false));
            self.kept_on.push(own);
        }
    }

    fn warn_of_unknown(&mut self, place: &str, name: &str, package: &Package) {
        let known = package.features.keys().map(String::as_str);
        self.warnings.insert(no_such_feature(place, name, known));
    }
}

/// What `--features written` asks of `package`: a feature of its own, or one of a dependency.
fn resolve<'a>(package: &Package, written: &'a str) -> Option<&'a str> {
    let Some((owner, feature)) = written.split_once('/') else {
        return package.features.contains_key(written).then_some(written);
    };
    let owner = owner.trim_end_matches('?');
    if package.optional_dependencies.contains_key(owner)
        || package.dependencies.iter().any(|it| it.name == owner)
    {
        Some(written)
    } else {
        (owner == package.name && package.features.contains_key(feature)).then_some(feature)
    }
}

fn no_such_feature<'a>(
    place: &str,
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> String {
    let advice = match known.clone().next() {
        Some(_) => spelling::advice(name, known),
        None => "there are none, so leave it out".to_owned(),
    };
    format!(
        "{place} names {}, which is no feature; {advice}",
        spelling::quote(name)
    )
}

/// Every two of `items`.
fn pairs<T>(items: &[T]) -> impl Iterator<Item = [&T; 2]> {
    let firsts = items.iter().enumerate();
    firsts.flat_map(move |(place, first)| {
        items[place + 1..].iter().map(move |second| [first, second])
    })
}
