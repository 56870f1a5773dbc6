//! What a test binary was built with beyond its own features, profile and target.
//!
//! A command that lacks it builds something else, in which the failing row may well pass.

use std::collections::BTreeSet;

use la_recorder::record::{Unit, Units};

use crate::cargo::project::{Package, Project};
use crate::cargo::settings::Settings;
use crate::terminal::shell;

/// The features, as `dependency/feature`, that members of the workspace had in `units` although no
/// manifest among those asked for them. They came from the command line, or from another package
/// that was built along with `package`.
pub fn dependency_features(units: &Units, package: &Package, project: &Project) -> Vec<String> {
    let is_compiled_in =
        |unit: &&Unit| unit.name.starts_with("lib-") || unit.name.starts_with("test-");
    let members: Vec<(&Package, Vec<String>)> = (units.all.iter().filter(is_compiled_in))
        .filter_map(|unit| Some((project.member(&unit.package)?, unit.features())))
        .collect();
    let mut unasked = BTreeSet::new();
    for (member, features) in members.iter().filter(|(it, _)| it.name != package.name) {
        // Cargo takes such a flag only for a direct dependency.
        let Some(entry) = (package.dependencies.iter()).find(|it| it.package == member.name) else {
            continue;
        };
        let asked = members
            .iter()
            .flat_map(|(user, enabled)| asked_of(member, user, enabled, user.name == package.name));
        let expected = with_implied(member, asked.collect());
        let extra = features.iter().filter(|it| !expected.contains(it.as_str()));
        unasked.extend(extra.map(|feature| format!("{}/{feature}", entry.name)));
    }
    unasked.into_iter().collect()
}

/// The features of `member` that the manifest of `user` asks for, when it has these `enabled`.
fn asked_of<'a>(
    member: &Package,
    user: &'a Package,
    enabled: &[String],
    is_tested: bool,
) -> Vec<&'a str> {
    let mut asked = Vec::new();
    let entries = user.dependencies.iter();
    for entry in entries.filter(|it| it.package == member.name && (is_tested || !it.is_dev)) {
        asked.extend(entry.features.iter().map(String::as_str));
        let implied = enabled.iter().filter_map(|it| user.features.get(it));
        asked.extend(implied.flatten().filter_map(|text| {
            let (name, feature) = text.split_once('/')?;
            (name.trim_end_matches('?') == entry.name).then_some(feature)
        }));
    }
    asked
}

/// `features` of `package`, and all that they turn on.
fn with_implied<'a>(package: &'a Package, mut features: Vec<&'a str>) -> BTreeSet<&'a str> {
    let mut all = BTreeSet::new();
    while let Some(feature) = features.pop() {
        if all.insert(feature) {
            let implied = package.features.get(feature).into_iter().flatten();
            // `name/feature` turns on the feature `name` too, if there is one.
            features.extend(implied.filter_map(|text| text.split('/').next()));
        }
    }
    all
}

/// A warning, if `units` had compiler flags that `cargo test` would not be given now.
pub fn rustflags_warning(units: &Units, triple: &str) -> Option<String> {
    let used = units.all[0].rustflags();
    let is_given = |flag| Settings::usual(triple).is_some_and(|now| now.rustflags.contains(flag));
    (!used.iter().all(is_given)).then(|| {
        format!(
            "these tests were built with RUSTFLAGS set to `{}`; set it again before you rerun a row",
            shell::line(&used)
        )
    })
}
