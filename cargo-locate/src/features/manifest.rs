//! What a `Cargo.toml` says that Cargo's metadata leaves out.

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

    /// The text of this root manifest, changed to choose Cargo's second feature resolver.
    pub fn with_second_resolver(&self) -> Result<String> {
        let mut table = self
            .table
            .clone()
            .context("its `Cargo.toml` cannot be read")?;
        // Only one of these may have the key.
        let mut resolver = Some(Toml::from("2"));
        for name in ["workspace", "package"] {
            if let Some(Toml::Table(section)) = table.get_mut(name) {
                section.remove("resolver");
                section.extend(resolver.take().map(|it| ("resolver".to_owned(), it)));
            }
        }
        Ok(toml::to_string(&table)?)
    }

    pub fn has_first_resolver(&self) -> bool {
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
