//! The builds that are planned for one package.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result};
use la_runtime::{Array, Model, Value};
use serde_json::{Value as Json, json};

use super::graph::Graph;
use super::roles::{Roles, Selection};
use super::rules::Rules;
use super::{CargoCommand, ON, rows};
use crate::cargo::project::{Package, Project};
use crate::files::spelling;
use crate::report::Location;
use crate::report::json_parts;
use crate::terminal::console;

#[derive(Debug)]
pub struct Suite {
    pub(super) package: String,
    pub(super) location: Location,
    pub(super) model: Model,
    pub(super) strength: usize,
    pub(super) array: Array,
    pub(super) command: CargoCommand,
    pub warnings: Vec<String>,
    /// The features that are in no row, and why.
    skipped: Vec<String>,
    /// For each parameter, the names of the other features that it enables.
    enables: Vec<BTreeSet<String>>,
}

impl Suite {
    pub fn plan(
        project: &Project,
        package: &Package,
        command: &CargoCommand,
        selection: &Selection<'_>,
        strength: usize,
    ) -> Result<Self> {
        let path = package.manifest();
        let manifest = fs::read_to_string(&path)
            .with_context(|| format!("cannot read `{}`", path.display()))?;
        let graph = Graph::of(package);
        let rules = Rules::of(package)
            .with_context(|| format!("in `[package.metadata.locate]` of `{}`", path.display()))?;
        let roles = Roles::assign(package, &manifest, &graph, &rules, selection);
        let model = rules.model(&roles.parameters, &graph)?;
        let narrow = rules.model(&roles.narrow(), &graph)?;
        let enabled_by = |name: &&str| {
            graph
                .enabled_by(name)
                .into_iter()
                .map(str::to_owned)
                .collect()
        };
        Ok(Self {
            package: package.name.clone(),
            location: location(project, package, &manifest),
            strength,
            command: command.for_package(project, package),
            warnings: rules.warnings(&model),
            skipped: skipped(&roles),
            enables: roles.parameters.iter().map(enabled_by).collect(),
            array: rows::plan(&model, &narrow, strength)?,
            model,
        })
    }

    /// Says what is about to be built.
    pub fn announce(&self) {
        let count = |number: usize, noun: &str| {
            format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
        };
        let (rows, features) = (
            count(self.array.len(), "row"),
            count(self.enables.len(), "feature"),
        );
        console::status(
            "Planned",
            format_args!("{rows} for {features} of {}", self.package),
        );
        for skipped in &self.skipped {
            console::status("Skipping", skipped);
        }
    }

    /// Each row's command, which names every feature that is on.
    pub fn command_lines(&self) -> impl Iterator<Item = String> {
        self.array
            .rows()
            .map(|row| self.command.line(&self.enabled(row)))
    }

    /// The planned rows, with the fields that they have in a report.
    pub fn to_json(&self) -> Json {
        let row = |(row, command): (&[Value], String)| {
            let values = json_parts::values(&self.model, row.iter().copied().enumerate());
            json!({ "values": values, "command": command })
        };
        json!({
            "name": self.package,
            "package": self.package,
            "strength": self.strength,
            "parameters": json_parts::parameters(&self.model),
            "rows": self.array.rows().zip(self.command_lines()).map(row).collect::<Vec<_>>(),
            "warnings": self.warnings,
        })
    }

    /// The features that are on in `row`.
    pub(super) fn enabled(&self, row: &[Value]) -> Vec<&str> {
        let cells = self.model.parameters().iter().zip(row);
        cells
            .filter(|cell| *cell.1 == ON)
            .map(|cell| cell.0.name())
            .collect()
    }

    /// The command for `row`, without the features that its others enable anyway.
    pub(super) fn shortest_line(&self, row: &[Value]) -> String {
        let mut features = self.enabled(row);
        for (column, parameter) in self.model.parameters().iter().enumerate() {
            // Of features that enable each other, the first drops the rest and so stays itself.
            if features.contains(&parameter.name()) {
                features.retain(|&other| !self.enables[column].contains(other));
            }
        }
        self.command.line(&features)
    }
}

fn skipped(roles: &Roles<'_>) -> Vec<String> {
    let kinds = [
        (
            spelling::list(roles.shorthand.iter().copied()),
            "only shorthand for other features",
        ),
        (
            spelling::list(roles.unreached.iter().copied()),
            "optional, and enabled by no feature; add --optional-deps to vary such dependencies",
        ),
    ];
    (kinds.iter().filter(|kind| !kind.0.is_empty()))
        .map(|(names, reason)| format!("{names}: {reason}"))
        .collect()
}

/// The manifest's `[features]` line, or its first line if it has none.
fn location(project: &Project, package: &Package, manifest: &str) -> Location {
    let path = package.manifest();
    let file = path
        .strip_prefix(&project.root)
        .unwrap_or(&path)
        .display()
        .to_string();
    let header =
        (manifest.lines().zip(1..)).find(|(line, _)| line.trim_start().starts_with("[features]"));
    Location {
        file: file.replace(std::path::MAIN_SEPARATOR, "/"),
        line: header.map_or(1, |(_, number)| number),
        source: header.map(|(line, _)| line.to_owned()),
    }
}
