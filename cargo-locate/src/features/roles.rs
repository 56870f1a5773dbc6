//! Which of a package's features become parameters, and why the others do not.

use std::collections::BTreeSet;

use super::graph::Graph;
use super::manifest::Manifest;
use super::rules::Rules;
use super::umbrella::Umbrellas;
use crate::cargo::project::Package;
use crate::files::spelling;

#[derive(Debug)]
pub struct Roles {
    /// The name of each parameter: a feature, or a group of them with commas between.
    pub parameters: Vec<String>,
    /// The parameters that get only as many rows as it takes to try them with the rest.
    pub broad: BTreeSet<String>,
    /// Features without a parameter, as they only stand for other features.
    pub shorthand: BTreeSet<String>,
    /// Implicit features that no other feature enables.
    unreached: Vec<String>,
}

impl Roles {
    pub fn assign(
        package: &Package,
        manifest: &Manifest,
        graph: &Graph<'_>,
        rules: &Rules,
    ) -> Self {
        let groups: Vec<String> = rules.groups.iter().map(|group| group.join(",")).collect();
        let is_grouped = |name: &str| rules.groups.iter().flatten().any(|member| member == name);
        // A feature that a rule names is always a parameter, or the rule could not be kept.
        let is_named = |name: &str| rules.named.contains(name);
        let (mut varied, mut unreached): (Vec<&str>, Vec<&str>) = (package.features.keys())
            .map(String::as_str)
            .filter(|&name| !is_grouped(name) && rules.is_listed(name))
            .partition(|&name| manifest.writes(name) || is_named(name));
        let in_groups = groups.iter().flat_map(|group| group.split(','));
        let reached = graph.closure(varied.iter().copied().chain(in_groups));
        unreached.retain(|name| !reached.contains(name));

        let Umbrellas {
            mut shorthand,
            mut broad,
        } = Umbrellas::among(&varied, package, graph);
        shorthand
            .retain(|name| !is_named(name) && !rules.restricts_asking(&graph.enabled_by(name)));
        broad.retain(|name| !is_named(name));
        varied.retain(|name| !shorthand.contains(name));

        tracing::debug!(
            ?shorthand,
            ?broad,
            ?unreached,
            "these features get fewer rows"
        );
        let owned = |name: &str| name.to_owned();
        let mut roles = Self {
            parameters: varied.into_iter().map(owned).chain(groups).collect(),
            broad: broad.into_iter().map(owned).collect(),
            shorthand: shorthand.into_iter().map(owned).collect(),
            unreached: unreached.into_iter().map(owned).collect(),
        };
        // `--all-features` turns these on too. cargo-hack drops that build once any feature is excluded.
        if !roles.unreached.is_empty() && rules.allows_all_features() {
            roles.parameters.push(roles.unreached.join(","));
            roles.broad.insert(roles.unreached.join(","));
        }
        roles
    }

    /// The parameters that are not broad.
    pub fn narrow(&self) -> Vec<String> {
        let all = self.parameters.iter();
        all.filter(|name| !self.broad.contains(*name))
            .cloned()
            .collect()
    }

    /// A verb and a message about optional dependencies that do not vary one by one, if there are any.
    pub fn notice(&self) -> Option<(&'static str, String)> {
        let names = spelling::list(self.unreached.iter().map(String::as_str));
        let is_built = self.broad.contains(&self.unreached.join(","));
        if self.unreached.len() <= usize::from(is_built) {
            return None;
        }
        let verb = if is_built { "Grouping" } else { "Skipping" };
        let reason = "optional, and enabled by no feature; add --optional-deps to vary each";
        Some((verb, format!("{names}: {reason}")))
    }
}
