//! The combinations that cannot be built: those that the manifest excludes, and those that Cargo
//! never makes, as one feature enables another.

use anyhow::{Context, Result, bail};
use la_runtime::{Exclusion, Model, Parameter, Solver, Value};

use super::graph::Graph;
use super::{OFF, ON};
use crate::cargo::project::Package;
use crate::files::model_file;
use crate::files::spelling;

/// Features by name, each with the values that match.
type Rule<'a> = Vec<(&'a str, Vec<Value>)>;

/// The `exclude` rules of `[package.metadata.locate]`.
#[derive(Debug, Default)]
pub struct Rules<'a>(Vec<Rule<'a>>);

impl<'a> Rules<'a> {
    pub fn of(package: &'a Package) -> Result<Self> {
        let Some(settings) = package.metadata.get("locate") else {
            return Ok(Self::default());
        };
        let settings =
            (settings.as_object()).context("`locate` must be a table, with the key `exclude`")?;
        if let Some(key) = settings.keys().find(|key| *key != "exclude") {
            bail!(
                "{} is no setting; the only one is `exclude`",
                spelling::quote(key)
            );
        }
        let Some(rules) = settings.get("exclude") else {
            return Ok(Self::default());
        };
        let names: Vec<&str> = package.features.keys().map(String::as_str).collect();
        let by_name = |rule: &Exclusion| -> Rule<'a> {
            (rule.terms().iter())
                .map(|(column, values)| (names[*column], values.clone()))
                .collect()
        };
        let rules = model_file::exclusions_from_json(rules, &parameters(&names), "feature")?;
        Ok(Self(rules.iter().map(by_name).collect()))
    }

    /// Whether any of them names `feature`.
    pub fn name(&self, feature: &str) -> bool {
        self.0.iter().flatten().any(|term| term.0 == feature)
    }

    /// A model of `features` that allows some build. Those of the rules' features that are not
    /// among them count as off.
    pub fn model(&self, features: &[&str], graph: &Graph<'_>) -> Result<Model> {
        let column = |name: &str| features.iter().position(|&other| other == name);
        let can_match = |rule: &Rule<'_>| {
            (rule.iter()).all(|(name, values)| column(name).is_some() || values.contains(&OFF))
        };
        let (mut exclusions, mut numbers) = (Vec::new(), Vec::new());
        for (rule, number) in self.0.iter().zip(1..).filter(|rule| can_match(rule.0)) {
            let terms =
                (rule.iter()).filter_map(|(name, values)| Some((column(name)?, values.clone())));
            let exclusion = Exclusion::new(terms);
            if exclusion.terms().is_empty() {
                bail!(
                    "rule {number} of `exclude` forbids every build without {}; \
                     take one of them out of --exclude-features",
                    spelling::list(rule.iter().map(|term| term.0))
                );
            }
            exclusions.push(exclusion);
            numbers.push(number);
        }
        for (from, name) in features.iter().enumerate() {
            let enabled = graph.nearest(name, features).into_iter().filter_map(column);
            exclusions
                .extend(enabled.map(|to| Exclusion::new([(from, vec![ON]), (to, vec![OFF])])));
        }

        let model = Model::new(parameters(features), exclusions)?;
        if let Some(conflict) = Solver::new(&model).conflict() {
            let declared = conflict.iter().filter_map(|&rule| numbers.get(rule));
            let declared: Vec<String> = declared.map(|number| format!("rule {number}")).collect();
            let enabling = match declared.len() < conflict.len() {
                true => ", given which features enable which",
                false => "",
            };
            bail!(
                "no build is left by {} of `exclude`{enabling}; remove or narrow a rule",
                declared.join(" and ")
            );
        }
        Ok(model)
    }

    /// A warning for each feature that `model` has always on or always off, unless a rule on that
    /// feature alone shows that this is meant.
    pub fn warnings(&self, model: &Model) -> Vec<String> {
        let warning = |(column, value): (usize, Value)| {
            let name = model.parameters()[column].name();
            let is_meant = |rule: &Rule<'_>| matches!(rule[..], [(only, _)] if only == name);
            let with = if value == ON { "with" } else { "without" };
            (!self.0.iter().any(is_meant))
                .then(|| format!("the `exclude` rules leave no build {with} `{name}`"))
        };
        let impossible = Solver::new(model).impossible_values();
        impossible.into_iter().filter_map(warning).collect()
    }
}

fn parameters(features: &[&str]) -> Vec<Parameter> {
    let parameter = |&name: &&str| Parameter::new(name, ["false", "true"]);
    features.iter().map(parameter).collect()
}
