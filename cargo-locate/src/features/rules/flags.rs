//! Rules on the command line, under the names that cargo-hack gives them.

use anyhow::{Result, bail};

use super::{OneOf, Rules};
use crate::cargo::project::Package;
use crate::files::spelling;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Feature selection")]
pub struct RuleArgs {
    /// Keep these features on in every build
    #[arg(short = 'F', long, value_name = "A,B")]
    features: Vec<String>,

    /// Keep these features off, along with any that enable them
    #[arg(long, visible_alias = "skip", value_name = "A,B")]
    exclude_features: Vec<String>,

    /// Build at most one of these features at a time; repeat it for each group
    #[arg(long, value_name = "A,B")]
    mutually_exclusive_features: Vec<String>,

    /// Build with at least one of these features; repeat it for each group
    #[arg(long, value_name = "A,B")]
    at_least_one_of: Vec<String>,

    /// Turn these features on and off together; repeat it for each group
    #[arg(long, value_name = "A,B")]
    group_features: Vec<String>,

    /// Vary each optional dependency, as if it were a feature
    #[arg(long)]
    optional_deps: bool,
}

impl RuleArgs {
    /// Refuses a name that is a feature of none of `packages`.
    pub fn check(&self, packages: &[&Package]) -> Result<()> {
        let known =
            (packages.iter()).flat_map(|package| package.features.keys().map(String::as_str));
        let is_unknown = |name: &&str| *name != "default" && !known.clone().any(|own| own == *name);
        for (flag, lists) in [
            ("--features", &self.features),
            ("--exclude-features", &self.exclude_features),
            (
                "--mutually-exclusive-features",
                &self.mutually_exclusive_features,
            ),
            ("--at-least-one-of", &self.at_least_one_of),
            ("--group-features", &self.group_features),
        ] {
            if let Some(name) = lists.iter().flat_map(|list| split(list)).find(is_unknown) {
                let advice = match known.clone().next() {
                    Some(_) => spelling::advice(name, known),
                    None => "there are none, so leave the flag out".to_owned(),
                };
                bail!(
                    "{flag} names {}, which is no feature; {advice}",
                    spelling::quote(name)
                );
            }
        }
        Ok(())
    }

    /// Adds what they say about `package`. The other names belong to other packages.
    pub(super) fn add_to(&self, rules: &mut Rules, package: &Package) {
        let groups = |lists: &[String]| -> Vec<(Vec<String>, usize)> {
            let own = |list: &String| -> Vec<String> {
                let own = split(list).filter(|name| package.features.contains_key(*name));
                own.map(str::to_owned).collect()
            };
            let numbered = lists.iter().map(own).zip(1..);
            numbered.filter(|(group, _)| !group.is_empty()).collect()
        };
        rules.optional_deps = self.optional_deps;
        for (group, _) in groups(&self.exclude_features) {
            rules.kept_off.extend(group);
        }
        for (group, number) in groups(&self.features) {
            for name in &group {
                rules.forbid(("--features", number), [(name.as_str(), false)]);
            }
        }
        for (group, number) in groups(&self.mutually_exclusive_features) {
            rules.limit(
                ("--mutually-exclusive-features", number),
                OneOf::AtMost,
                &group,
            );
        }
        for (group, number) in groups(&self.at_least_one_of) {
            rules.limit(("--at-least-one-of", number), OneOf::AtLeast, &group);
        }
        for (mut group, _) in groups(&self.group_features) {
            group.retain(|name| !rules.kept_off.contains(name));
            if group.len() > 1 && !rules.groups.contains(&group) {
                rules.groups.push(group);
            }
        }
    }
}

fn split(list: &str) -> impl Iterator<Item = &str> {
    list.split([',', ' ']).filter(|name| !name.is_empty())
}
