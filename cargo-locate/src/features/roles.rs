//! Which of a package's features become parameters, and why the others do not.

use std::collections::BTreeSet;

use super::graph::Graph;
use super::rules::Rules;
use super::umbrella::Umbrellas;
use crate::cargo::project::Package;

/// What the command line says about the features.
#[derive(Debug)]
pub struct Selection<'a> {
    /// No build has these, or any feature that enables one.
    pub kept_off: Vec<&'a str>,
    /// Whether the implicit features of optional dependencies are parameters too.
    pub optional_dependencies: bool,
}

#[derive(Debug)]
pub struct Roles<'a> {
    pub parameters: Vec<&'a str>,
    /// The parameters that enable most of the others.
    pub broad: BTreeSet<&'a str>,
    /// Left out, as they only stand for other features.
    pub shorthand: BTreeSet<&'a str>,
    /// Implicit features that no parameter enables, so that no build has them.
    pub unreached: Vec<&'a str>,
}

impl<'a> Roles<'a> {
    pub fn assign(
        package: &'a Package,
        manifest: &str,
        graph: &Graph<'_>,
        rules: &Rules<'_>,
        selection: &Selection<'_>,
    ) -> Self {
        let is_allowed = |name: &&str| {
            let enabled = graph.enabled_by(name);
            !(selection.kept_off.iter()).any(|off| off == name || enabled.contains(off))
        };
        let written = written_features(manifest, package);
        // A feature that a rule names is always a parameter, or the rule could not be kept.
        let (mut parameters, mut unreached): (Vec<&str>, Vec<&str>) = (package.features.keys())
            .map(String::as_str)
            .filter(is_allowed)
            .filter(|&name| name != "default" || rules.name(name))
            .partition(|&name| {
                selection.optional_dependencies || written.contains(name) || rules.name(name)
            });
        let reached: BTreeSet<&str> = (parameters.iter())
            .flat_map(|name| graph.enabled_by(name))
            .collect();
        unreached.retain(|name| !reached.contains(name));

        let Umbrellas {
            mut shorthand,
            mut broad,
        } = Umbrellas::among(&parameters, package, graph);
        shorthand.retain(|name| !rules.name(name));
        broad.retain(|name| !rules.name(name));
        parameters.retain(|name| !shorthand.contains(name));
        Self {
            parameters,
            broad,
            shorthand,
            unreached,
        }
    }

    /// The parameters that are not broad.
    pub fn narrow(&self) -> Vec<&'a str> {
        let all = self.parameters.iter().copied();
        all.filter(|name| !self.broad.contains(name)).collect()
    }
}

/// The features in the manifest's own table. Cargo's metadata lists an optional dependency's
/// implicit feature exactly as it lists a written `name = ["dep:name"]`.
fn written_features(manifest: &str, package: &Package) -> BTreeSet<String> {
    match manifest.parse::<toml::Table>() {
        Ok(table) => {
            let features = table.get("features").and_then(toml::Value::as_table);
            features
                .into_iter()
                .flat_map(|features| features.keys().cloned())
                .collect()
        }
        // Cargo has read this file, so it is in a newer TOML than ours. More rows do no harm.
        Err(_) => package.features.keys().cloned().collect(),
    }
}
