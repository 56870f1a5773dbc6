//! What a `Cargo.toml` says that Cargo's metadata leaves out.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use toml::{Table, Value as Toml};

use crate::cargo::project::Package;
use crate::report::Location;

#[derive(Debug)]
pub struct Manifest {
    text: String,
    /// Cargo has read the file, so if we cannot, it is in a newer TOML than ours.
    table: Option<Table>,
}

impl Manifest {
    pub fn read(dir: &Path) -> Result<Self> {
        let path = dir.join("Cargo.toml");
        let text = fs::read_to_string(&path)
            .with_context(|| format!("cannot read `{}`", path.display()))?;
        Ok(Self {
            table: text.trim_start_matches('\u{feff}').parse().ok(),
            text,
        })
    }

    /// The value under a chain of keys.
    pub fn get(&self, keys: &[&str]) -> Option<&Toml> {
        let first = self.table.as_ref()?.get(keys[0]);
        keys[1..]
            .iter()
            .try_fold(first?, |value, key| value.get(key))
    }

    /// Whether `[features]` has `feature`. Cargo's metadata lists an optional dependency's implicit
    /// feature exactly as it lists a written `name = ["dep:name"]`.
    pub fn writes(&self, feature: &str) -> bool {
        self.table.is_none() || self.get(&["features", feature]).is_some()
    }

    /// The `[features]` line, or the first line if there is none.
    pub fn location(&self, package: &Package, root: &Path) -> Location {
        let path = package.manifest();
        let file = path
            .strip_prefix(root)
            .unwrap_or(&path)
            .display()
            .to_string();
        let mut lines = self.text.lines().zip(1..);
        let header = lines.find(|(line, _)| line.trim_start().starts_with("[features]"));
        Location {
            file: file.replace(std::path::MAIN_SEPARATOR, "/"),
            line: header.map_or(1, |(_, number)| number),
        }
    }

    /// A warning if dev-dependencies can turn on features in builds that do not use them.
    /// `workspace` is the manifest at the root, which chooses the resolver.
    pub fn resolver_warning(&self, package: &Package, workspace: &Self) -> Option<String> {
        let dev = self.dependencies(&["dev-dependencies", "dev_dependencies"]);
        let mut used = self.dependencies(&["dependencies", "build-dependencies"]);
        used.extend(dev.get(package.name.as_str()));
        if dev.is_empty() || used.is_empty() || !workspace.has_first_resolver() {
            return None;
        }
        let example = dev.intersection(&used).next();
        let example = example.map_or(String::new(), |name| format!(", such as `{name}`,"));
        let table = if workspace.get(&["workspace"]).is_some() {
            "workspace"
        } else {
            "package"
        };
        Some(format!(
            "under Cargo's first feature resolver a dev-dependency{example} can turn on features \
             that the package forgot to ask for, so a row may pass here and fail for its users; \
             set `resolver = \"2\"` under `[{table}]` in the workspace's `Cargo.toml`"
        ))
    }

    /// The names in these tables, for any platform.
    fn dependencies(&self, kinds: &[&str]) -> BTreeSet<&str> {
        let platforms = self.get(&["target"]).and_then(Toml::as_table);
        let platforms = (platforms.into_iter().flat_map(Table::values)).filter_map(Toml::as_table);
        (self.table.iter().chain(platforms))
            .flat_map(|table| kinds.iter().filter_map(|&kind| table.get(kind)?.as_table()))
            .flat_map(|table| table.keys().map(String::as_str))
            .collect()
    }

    fn has_first_resolver(&self) -> bool {
        let chosen = (self.get(&["workspace", "resolver"])).or(self.get(&["package", "resolver"]));
        let edition = match self.get(&["package", "edition"]) {
            Some(Toml::Table(_)) => self.get(&["workspace", "package", "edition"]),
            written => written,
        };
        match chosen.and_then(Toml::as_str) {
            Some(resolver) => resolver == "1",
            None => matches!(edition.and_then(Toml::as_str), None | Some("2015" | "2018")),
        }
    }
}
