//! Reads `[package.metadata.locate]`.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use la_runtime::{Condition, Parameter};
use serde::Deserialize;
use serde_json::Value as Json;

use super::{Forbidden, Origin, Rules, Scope, Terms, pairs};
use crate::cargo::project::Package;
use crate::features::ON;
use crate::features::columns::{self, Columns};
use crate::features::graph::Graph;
use crate::files::{model_file, spelling};

const KEYS: [&str; 5] = ["one-of", "at-most-one", "at-least-one", "exclude", "known"];

/// What rules and reports call the `--target`.
pub fn target_parameter(package: &Package) -> &'static str {
    if package.features.contains_key("target") {
        "--target"
    } else {
        "target"
    }
}

impl Rules {
    pub(super) fn add_settings(
        &mut self,
        package: &Package,
        settings: &Json,
        targets: &[&str],
    ) -> Result<()> {
        let Some(table) = settings.as_object() else {
            bail!(
                "`locate` must be a table, with any of the keys {}",
                spelling::list(KEYS.into_iter())
            );
        };
        let parameters = parameters(package, settings, targets);
        for (key, value) in table {
            match KEYS.into_iter().find(|known| known == key) {
                Some(key @ "exclude") => {
                    for (number, when) in model_file::exclusions_from_json(value, &parameters)? {
                        self.add(
                            Origin::Listed(key, number),
                            Forbidden::Resolved(terms(&when, &parameters)),
                        );
                    }
                }
                Some("known") => {
                    for known in model_file::known_from_json(value, &parameters)? {
                        let ways = known
                            .conditions()
                            .iter()
                            .map(|when| terms(when, &parameters))
                            .collect();
                        self.known.push((known, ways));
                    }
                }
                Some(key) => self.add_groups(package, key, value)?,
                None => bail!(
                    "{} is no setting; {}",
                    spelling::quote(key),
                    spelling::advice(key, KEYS.into_iter())
                ),
            }
        }
        Ok(())
    }

    fn add_groups(&mut self, package: &Package, key: &'static str, value: &Json) -> Result<()> {
        // A single group is often written without its outer brackets.
        let single = |_| BTreeSet::deserialize(value).map(|group| vec![group]);
        let Ok(groups) = Vec::<BTreeSet<String>>::deserialize(value).or_else(single) else {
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
            let origin = Origin::Listed(key, number);
            if key != "at-most-one" {
                self.add(origin, Forbidden::resolved(group, false));
            }
            if key != "at-least-one" {
                for [first, second] in pairs(&group.iter().collect::<Vec<_>>()) {
                    self.add(origin, Forbidden::resolved([*first, *second], true));
                }
            }
        }
        Ok(())
    }

    /// Refuses a known failure that the manifest's own rules leave no build for, whatever the flags.
    pub(super) fn check_known(&self, graph: &Graph<'_>, targets: &[&str]) -> Result<()> {
        for (index, (_, ways)) in self.known.iter().enumerate() {
            let names = ways
                .iter()
                .flat_map(|terms| &terms.features)
                .map(|(name, _)| name);
            let names: BTreeSet<&String> = names.chain(&self.named).collect();
            let columns = Columns::new(&names.into_iter().cloned().collect::<Vec<_>>(), graph);
            let mut is_met = Vec::new();
            for &target in targets
                .iter()
                .filter(|target| ways.iter().any(|it| it.applies_to(target)))
            {
                let scope = Scope {
                    columns: &columns,
                    graph,
                    target,
                };
                is_met.push(!self.known_conditions(&self.model(scope)?, scope)[index].is_empty());
            }
            if !is_met.is_empty() && !is_met.contains(&true) {
                bail!(
                    "rule {} of `known` matches no build that Cargo and the other rules allow; \
                     correct or remove it",
                    index + 1
                );
            }
        }
        Ok(())
    }
}

/// Every feature, and last the target. Its values are those of this run and any that a rule names.
fn parameters(package: &Package, settings: &Json, targets: &[&str]) -> Vec<Parameter> {
    let name = target_parameter(package);
    let items = |key: &str| settings[key].as_array().into_iter().flatten();
    let mut labels: BTreeSet<&str> = targets.iter().copied().collect();
    for rule in items("exclude").chain(items("known").map(|known| &known["when"])) {
        let listed = rule[name].as_array().into_iter().flatten();
        labels.extend(listed.chain([&rule[name]]).filter_map(Json::as_str));
    }
    let features = package.features.keys().map(|name| columns::parameter(name));
    features.chain([Parameter::new(name, labels)]).collect()
}

fn terms(when: &Condition, parameters: &[Parameter]) -> Terms {
    let mut terms = Terms::default();
    for (column, values) in when.terms() {
        let parameter = &parameters[*column];
        if column + 1 == parameters.len() {
            terms.targets = values
                .iter()
                .map(|&it| parameter.label(it).to_owned())
                .collect();
        } else if let [value] = values[..] {
            // A feature that matches both ways makes no difference.
            terms
                .features
                .push((parameter.name().to_owned(), value == ON));
        }
    }
    terms
}
