//! Rules on the command line, with the names and the meanings that cargo-hack gives them.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::{Forbidden, Origin, Rules, no_such_feature, pairs, resolve};
use crate::cargo::project::Package;
use crate::cargo::toolchain;
use crate::features::graph::Graph;
use crate::terminal::console;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Feature selection")]
pub struct RuleArgs {
    /// Keep these features on in every build. A dependency's is written `name/feature`
    #[arg(short = 'F', long, value_name = "A,B")]
    features: Vec<String>,

    /// Keep every feature on
    #[arg(long)]
    all_features: bool,

    /// Never ask for these features, though others may enable them
    #[arg(long, visible_alias = "skip", value_name = "A,B")]
    exclude_features: Vec<String>,

    /// Vary only these features
    #[arg(long, value_name = "A,B")]
    include_features: Vec<String>,

    /// Ask for at most one of these features at a time; repeat it for each group
    #[arg(long, value_name = "A,B")]
    mutually_exclusive_features: Vec<String>,

    /// Build with at least one of these features; repeat it for each group
    #[arg(long, value_name = "A,B")]
    at_least_one_of: Vec<String>,

    /// Turn these features on and off together; repeat it for each group
    #[arg(long, value_name = "A,B")]
    group_features: Vec<String>,

    /// Vary these optional dependencies, or all of them, as if they were features
    #[arg(long, value_name = "A,B", num_args = 0..=1, default_missing_value = "*")]
    optional_deps: Vec<String>,

    /// Leave out the build without any feature
    #[arg(long)]
    exclude_no_default_features: bool,

    /// Leave out the build with every feature
    #[arg(long)]
    exclude_all_features: bool,

    /// Pass over the names of features that no chosen package has
    #[arg(long)]
    ignore_unknown_features: bool,

    /// Taken from cargo-hack: each feature is built alone in any case
    #[arg(long)]
    each_feature: bool,

    /// Taken from cargo-hack: far fewer builds run, and a line says what they guarantee
    #[arg(long)]
    pub feature_powerset: bool,
}

impl RuleArgs {
    /// Whether the line was written for cargo-hack.
    pub fn is_cargo_hacks(&self) -> bool {
        self.each_feature || self.feature_powerset
    }

    pub fn dependency_features(&self) -> impl Iterator<Item = &str> {
        names(&self.features).filter(|name| name.contains('/'))
    }

    /// Refuses a name that is a feature of none of `packages`, or warns of it where cargo-hack would go on.
    pub fn check(&self, packages: &[&Package]) -> Result<()> {
        let known = packages
            .iter()
            .flat_map(|it| it.features.keys().map(String::as_str));
        for (flag, lists) in [
            ("--features", &self.features),
            ("--exclude-features", &self.exclude_features),
            ("--include-features", &self.include_features),
            (
                "--mutually-exclusive-features",
                &self.mutually_exclusive_features,
            ),
            ("--at-least-one-of", &self.at_least_one_of),
            ("--group-features", &self.group_features),
            ("--optional-deps", &self.optional_deps),
        ] {
            let is_known = |name: &str| packages.iter().any(|it| resolve(it, name).is_some());
            let is_optional = !matches!(flag, "--features" | "--include-features");
            for name in names(lists).filter(|name| !matches!(*name, "default" | "*")) {
                if is_known(name) {
                    if name.contains('/') && !matches!(flag, "--features" | "--exclude-features") {
                        bail!(
                            "{flag} cannot vary `{name}`, a dependency's feature; give the package \
                             a feature that enables it, or keep it on with --features"
                        );
                    }
                } else if flag == "--optional-deps" && toolchain::commands().contains_key(name) {
                    bail!("{flag} has taken `{name}` for a dependency; put the command first");
                } else if self.ignore_unknown_features || (is_optional && self.is_cargo_hacks()) {
                    console::warning(no_such_feature(flag, name, known.clone()));
                } else {
                    bail!(no_such_feature(flag, name, known));
                }
            }
        }
        Ok(())
    }

    /// Adds what they say about `package`. The other names belong to other packages.
    pub fn add_to(&self, rules: &mut Rules, package: &Package) {
        let all = || package.features.keys().cloned();
        let own = |lists: &[String]| -> Vec<String> {
            all()
                .filter(|feature| names(lists).any(|name| name == feature))
                .collect()
        };
        let groups = |lists: &[String]| -> Vec<Vec<String>> {
            lists
                .chunks(1)
                .map(own)
                .filter(|group| !group.is_empty())
                .collect()
        };

        let is_varied =
            |name: &String| names(&self.optional_deps).any(|it| it == "*" || it == name);
        rules.named.extend(
            package
                .optional_dependencies
                .keys()
                .filter(|it| is_varied(it))
                .cloned(),
        );
        if !self.include_features.is_empty() {
            let included = own(&self.include_features);
            rules.unlist(
                "--include-features",
                all().filter(|name| !included.contains(name)),
            );
            rules.named.extend(included);
        }
        let excluded = own(&self.exclude_features);
        for set in rules
            .extra_builds
            .extract_if(.., |set| set.iter().any(|it| excluded.contains(it)))
        {
            rules.notices.push((
                "Skipping",
                format!("the set `{}`: see `--exclude-features`", set.join(",")),
            ));
        }
        rules.unlist("--exclude-features", excluded);

        let every = package.features.keys().filter(|_| self.all_features);
        let kept_before = rules.kept_on.len();
        for name in names(&self.features).chain(every.map(String::as_str)) {
            rules.keep_on(Origin::Flag("--features"), package, name);
        }
        for set in &mut rules.extra_builds {
            set.extend_from_slice(&rules.kept_on[kept_before..]);
        }

        for group in groups(&self.mutually_exclusive_features) {
            keep_apart(rules, package, &group);
        }
        for group in groups(&self.at_least_one_of) {
            rules.add(
                Origin::Flag("--at-least-one-of"),
                Forbidden::resolved(&group, false),
            );
        }
        for mut group in groups(&self.group_features) {
            group.retain(|name| !rules.unlisted.contains_key(name));
            if group.len() > 1 && !rules.groups.contains(&group) {
                rules.groups.push(group);
            }
        }
        if self.exclude_no_default_features || !self.include_features.is_empty() {
            let bare = Forbidden::Only(rules.kept_on.clone());
            rules.add(Origin::Flag("--exclude-no-default-features"), bare);
        }
        // A powerset has that combination anyway.
        if self.exclude_all_features && !self.feature_powerset {
            rules.add(Origin::Flag("--exclude-all-features"), Forbidden::Full);
        }
    }
}

/// Forbids asking for two features that bring in different members of `group`. One feature that
/// brings in several is still built, as it is by cargo-hack.
fn keep_apart(rules: &mut Rules, package: &Package, group: &[String]) {
    let graph = Graph::of(package, &[], true);
    let members_of = |name: &str| -> BTreeSet<&str> {
        let mut enabled = graph.closure([name]);
        enabled.retain(|feature| group.iter().any(|member| member == feature));
        enabled
    };
    let bringers = package.features.keys().map(|name| (name, members_of(name)));
    let bringers: Vec<_> = bringers
        .filter(|(_, members)| !members.is_empty())
        .collect();
    for [(first, ours), (second, theirs)] in pairs(&bringers) {
        if ours.union(theirs).count() > 1 {
            let both = Forbidden::Asked(vec![(*first).clone(), (*second).clone()]);
            rules.add(Origin::Flag("--mutually-exclusive-features"), both);
        }
    }
}

fn names(lists: &[String]) -> impl Iterator<Item = &str> {
    let names = lists.iter().flat_map(|list| list.split([',', ' ']));
    names.filter(|name| !name.is_empty())
}
