//! The builds that are planned for one package.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use la_runtime::{Condition, Interaction, Row, Value};
use serde_json::{Value as Json, json};

use super::aimed_rows;
use super::columns::{Columns, cells};
use super::graph::Graph;
use super::manifest::Manifest;
use super::roles::Roles;
use super::rows::{self, UsualRows};
use super::rules::{RuleArgs, Rules};
use super::source::{BuildContext, Conditions};
use crate::cargo::project::{Package, Project};
use crate::cargo::toolchain::Compiler;
use crate::report::{Subject, json_parts};
use crate::runners::cargo_build::{Buildable, CargoCommand};
use crate::store::journal::{self, Circumstances};
use crate::terminal::console;

/// What the user asks of every package.
#[derive(Debug)]
pub struct Request<'a> {
    pub project: &'a Project,
    pub command: CargoCommand,
    pub compiler: Compiler,
    pub rules: &'a RuleArgs,
    pub strength: usize,
}

#[derive(Debug)]
pub struct BuildPlan<'a> {
    request: &'a Request<'a>,
    package: &'a Package,
    command: CargoCommand,
    columns: Columns,
    roles: Roles,
    /// How many of the rows are aimed at the source's conditions.
    aimed: usize,
    /// The model and its rows, as a journal keeps them.
    pub recorded: journal::Plan,
}

impl<'a> BuildPlan<'a> {
    pub fn new(request: &'a Request<'a>, package: &'a Package) -> Result<Self> {
        let Request {
            project, strength, ..
        } = *request;
        let manifest = Manifest::read(&package.dir)?;
        let graph = Graph::of(package);
        let rules = Rules::of(package, &graph, request.rules)?;
        let roles = Roles::assign(package, &manifest, &graph, &rules);
        let columns = Columns::new(&roles.parameters, &graph);
        let model = rules.model(&columns, &graph)?;
        let narrow = rules.model(&Columns::new(&roles.narrow(), &graph), &graph)?;

        let asking_for = |features: &[String]| {
            columns.within(&graph.closure(features.iter().map(String::as_str)))
        };
        let default = match rules.kept_off.contains("default") {
            true => Interaction::default(),
            false => asking_for(&["default".to_owned()]),
        };
        let shorthand = roles.shorthand.iter().map(std::slice::from_ref);
        let sets = shorthand.chain(rules.extra_builds.iter().map(Vec::as_slice));
        let usual = UsualRows::new(
            &model,
            &columns,
            &default,
            &Vec::from_iter(sets.map(asking_for)),
        );
        let mut rows = rows::plan(&model, &narrow, strength, &usual)?;

        let context = BuildContext {
            columns: &columns,
            options: &request.compiler.cfg,
            builds_tests: request.command.builds_tests(),
        };
        let conditions = Conditions::read(package, &context);
        let unaimed = rows.len();
        let mut aims = aimed_rows::add_rows(&model, &conditions, &mut rows);
        aims.retain(|aim| aim.strength() > strength);

        let mut warnings = [rules.fixed_features(&model, &graph), rules.warnings].concat();
        warnings.extend(manifest.resolver_warning(package, &Manifest::read(&project.root)?));
        let rejected = conditions.rejected().filter(|case| model.is_possible(case));
        let rejected = rejected
            .map(|case| Condition::from(&columns.shortest(case)))
            .collect();
        Ok(Self {
            aimed: rows.len() - unaimed,
            recorded: journal::Plan {
                is_pict: false,
                subject: Subject::Features,
                name: package.name.clone(),
                package: Some(package.name.clone()),
                location: Some(manifest.location(package, &project.root)),
                model,
                strength,
                rows,
                repeatable: true,
                baseline: Some(usual.bare),
                likely_passes: usual.others,
                aims,
                rejected,
                warnings,
            },
            command: request.command.for_package(project, package),
            request,
            package,
            columns,
            roles,
        })
    }

    /// Says what is about to be built.
    pub fn announce(&self) {
        let count = |number: usize, noun: &str| {
            format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
        };
        let rows = count(self.recorded.rows.len(), "row");
        let features = count(self.columns.len(), "feature");
        let aimed = match self.aimed {
            0 => String::new(),
            aimed => format!(", {aimed} of them aimed at its `cfg` conditions"),
        };
        let name = &self.package.name;
        console::status(
            "Planned",
            format_args!("{rows} for {features} of {name}{aimed}"),
        );
        if let Some((verb, message)) = self.roles.notice() {
            console::status(verb, message);
        }
    }

    /// The command for `row`, which names every feature that is on.
    pub fn command_line(&self, row: &Row) -> String {
        self.command.line(&self.columns.names_on(&cells(row)))
    }

    /// These `rows`, with the fields that they have in a report.
    pub fn to_json<'r>(&self, rows: impl Iterator<Item = &'r Row>) -> Json {
        let plan = &self.recorded;
        let row = |row: &Row| {
            let values = json_parts::values(&plan.model, row.iter().copied().enumerate());
            json!({ "values": values, "command": self.command_line(row) })
        };
        json!({
            "name": plan.name,
            "package": plan.name,
            "strength": plan.strength,
            "parameters": json_parts::parameters(&plan.model),
            "rows": rows.map(row).collect::<Vec<_>>(),
            "warnings": plan.warnings,
        })
    }

    /// All that the outcomes depend on beside the features, as far as it can be seen.
    pub(super) fn circumstances(&self) -> Circumstances {
        let Request {
            project,
            command,
            compiler,
            ..
        } = self.request;
        let facts = Circumstances::new(&project.root)
            .fact("command", &command.line(&[]))
            .fact("toolchain", &compiler.version)
            .fact("set of compiler flags", &compiler.flags.join(" "));

        let mut folders: BTreeSet<&Path> = BTreeSet::new();
        let dev_dependencies = self.package.dev_path_dependencies.iter();
        let mut pending = Vec::from_iter(dev_dependencies.chain([&self.package.dir]));
        while let Some(dir) = pending.pop() {
            if folders.insert(dir)
                && let Some(member) = project.members.iter().find(|member| member.dir == *dir)
            {
                pending.extend(&member.path_dependencies);
            }
        }
        let files = ["Cargo.toml", "Cargo.lock", ".cargo/config.toml"].map(Path::new);
        folders
            .into_iter()
            .chain(files)
            .fold(facts, Circumstances::watch)
    }
}

impl Buildable for BuildPlan<'_> {
    fn package_id(&self) -> &str {
        &self.package.id
    }

    fn command(&self) -> &CargoCommand {
        &self.command
    }

    fn features(&self, row: &[Value]) -> Vec<&str> {
        self.columns.names_on(&self.columns.shortest(&cells(row)))
    }
}
