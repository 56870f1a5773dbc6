//! The builds that are planned for one package. With several targets, the target is its last parameter.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::Result;
use la_runtime::{Array, Condition, Interaction, Model, Parameter, Row, Value, with_known_rows};

use super::columns::cells;
use super::dev_dependencies;
use super::graph::Graph;
use super::manifest::Manifest;
use super::request::Request;
use super::roles::Roles;
use super::rules::{Rules, restate, target_parameter};
use super::target_plan::TargetPlan;
use crate::cargo::project::Package;
use crate::cargo::toolchain::Compiler;
use crate::files::spelling;
use crate::runners::cargo_build::{Buildable, CargoCommand};
use crate::store::Subject;
use crate::store::journal::{self, Circumstances};
use crate::store::log::RunLog;
use crate::terminal::console;

#[derive(Debug)]
pub struct BuildPlan<'a> {
    request: &'a Request<'a>,
    pub(super) package: &'a Package,
    pub(super) rules: Rules,
    roles: Roles,
    targets: Targets,
    recorded: journal::Plan,
}

impl<'a> BuildPlan<'a> {
    pub fn new(request: &'a Request<'a>, package: &'a Package) -> Result<Self> {
        let chosen = &request.setting(package).targets;
        let (names, compilers): (Vec<&str>, Vec<&Compiler>) =
            chosen.iter().map(|(name, it)| (name.as_str(), it)).unzip();
        let manifest = Manifest::read(&package.dir)?;
        let graph = Graph::of(package, &compilers, request.has_first_resolver);
        let mut rules = Rules::of(package, &manifest, &graph, &names)?;
        request.rules.add_to(&mut rules, package);
        for target in request.setting(package).command.named_targets(package) {
            rules.require_features_of(target);
        }
        let roles = Roles::assign(package, &manifest, &graph, &rules);
        let plan = |target| TargetPlan::new(request, package, (&rules, &roles), target);
        let targets = Targets(chosen.iter().map(plan).collect::<Result<_>>()?);

        let mut warnings: BTreeSet<String> = rules.warnings.clone();
        warnings.extend(targets.0.iter().flat_map(|it| it.warnings.clone()));
        if request.has_first_resolver {
            warnings.extend(dev_dependencies::leak_warning(package));
        }
        let mut known = Vec::new();
        for (index, written) in rules.known().enumerate() {
            match restate(written, targets.conditions(|it| &it.known[index])) {
                Some(rule) => known.push(rule),
                None => {
                    let reason = spelling::quote(written.reason());
                    warnings.insert(format!(
                        "no build of this run meets the known failure {reason}"
                    ));
                }
            }
        }
        let mut parameters = targets.0[0].columns.parameters();
        if names.len() > 1 {
            parameters.push(Parameter::new(target_parameter(package), names));
        }
        let exclusions = targets.conditions(|it| it.model.exclusions());
        let model = Model::new(parameters, exclusions)?.with_known(known)?;
        let rows = Array::new(model.levels(), targets.rows(|it| &it.rows))?;
        let bare = targets.rows(|it| std::slice::from_ref(&it.usual.bare));
        let recorded = journal::Plan {
            is_pict: false,
            subject: Subject::Features,
            name: package.name.clone(),
            package: Some(package.name.clone()),
            location: Some(manifest.location(package, &request.project.root)),
            rows: with_known_rows(&model, &rows)
                .rows()
                .map(Row::from)
                .collect(),
            model,
            strength: request.strength,
            repeatable: true,
            baseline: Some(bare[0].clone()),
            likely_passes: [&bare[1..], &targets.rows(|it| &it.usual.others)].concat(),
            aims: targets.aims(),
            rejected: targets.conditions(|it| &it.rejected),
            warnings: warnings.into_iter().collect(),
        };
        Ok(Self {
            request,
            package,
            rules,
            roles,
            targets,
            recorded,
        })
    }

    /// Whether a build with the default features is expected to pass.
    pub(super) fn allows_default(&self) -> bool {
        self.targets.0.iter().all(|target| target.default.is_some())
    }

    pub(super) fn fails_by_default(&self, log: &RunLog) -> bool {
        let defaults = self.targets.rows(|target| target.default.as_slice());
        log.rows()
            .any(|(row, kind)| kind.has_failed() && defaults.contains(row))
    }

    fn command_with(&self, row: &[Value], features: Vec<&str>) -> CargoCommand {
        let mut command = self.request.command_for(&[self.package]);
        if let Some(&target) = row.get(self.targets.width()) {
            let (name, _) = &self.request.setting(self.package).targets[usize::from(target)];
            command.set_target(name);
        }
        command.add_features(features);
        command.add_features(&self.rules.dependency_features);
        command
    }
}

impl Buildable for BuildPlan<'_> {
    fn plan(&self) -> &journal::Plan {
        &self.recorded
    }

    fn circumstances(&self) -> Circumstances {
        self.request.circumstances(&[self.package])
    }

    fn announce(&self) {
        let count = |number: usize, noun: &str| {
            format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
        };
        let mut message = format!(
            "{} for {} of {}",
            count(self.recorded.rows.len(), "row"),
            count(self.targets.width(), "feature"),
            self.package.name
        );
        if let targets @ 2.. = self.targets.0.len() {
            message += &format!(" on {targets} targets");
        }
        if let aimed @ 1.. = self.targets.0.iter().map(|it| it.aimed).sum::<usize>() {
            message += &format!(", {aimed} of them aimed at its `cfg` conditions");
        }
        console::status("Planned", message);
        for (verb, message) in self
            .rules
            .notices(self.package)
            .into_iter()
            .chain(self.roles.notice())
        {
            console::status(verb, message);
        }
    }

    fn command(&self, row: &[Value]) -> CargoCommand {
        let (target, features) = self.targets.split(row);
        let fewest = target.columns.shortest(&cells(features));
        self.command_with(row, target.columns.names_on(&fewest))
    }

    fn listed_command(&self, row: &[Value]) -> CargoCommand {
        let (target, features) = self.targets.split(row);
        self.command_with(row, target.columns.names_on(&cells(features)))
    }

    fn describe(&self, row: &[Value]) -> String {
        let command = self.command(row);
        let features = command.features().join(",");
        let features = if features.is_empty() {
            "no features"
        } else {
            &features
        };
        match &command.targets()[..] {
            [target] if self.targets.0.len() > 1 => format!("{features} for {target}"),
            _ => features.to_owned(),
        }
    }

    fn owns(&self, source: &Path) -> bool {
        let mut targets = self.package.targets.iter();
        targets.any(|target| self.request.place(&target.source) == source)
    }

    fn features(&self, row: &[Value]) -> Vec<(&str, bool)> {
        let (target, features) = self.targets.split(row);
        target.columns.states(features)
    }
}

/// The plan for each target. With one, what they give is that plan's own.
#[derive(Debug)]
struct Targets(Vec<TargetPlan>);

impl Targets {
    /// How many parameters stand for features. It is also the target's column.
    fn width(&self) -> usize {
        self.0[0].columns.len()
    }

    /// Each plan, with its value in the target's column if there is such a column.
    fn labelled(&self) -> impl Iterator<Item = (&TargetPlan, Option<Value>)> {
        self.0
            .iter()
            .zip((0..).map(|value| (self.0.len() > 1).then_some(value)))
    }

    /// The plan that `row` is from, and its values there.
    fn split<'r>(&self, row: &'r [Value]) -> (&TargetPlan, &'r [Value]) {
        let (features, target) = row.split_at(self.width());
        (
            &self.0[target.first().map_or(0, |&value| usize::from(value))],
            features,
        )
    }

    fn rows(&self, of: impl Fn(&TargetPlan) -> &[Row]) -> Vec<Row> {
        let mut rows = Vec::new();
        for (plan, target) in self.labelled() {
            rows.extend(
                of(plan)
                    .iter()
                    .map(|row| row.iter().copied().chain(target).collect::<Row>()),
            );
        }
        rows
    }

    fn aims(&self) -> Vec<Interaction> {
        let mut aims = Vec::new();
        for (plan, target) in self.labelled() {
            aims.extend(plan.aims.iter().map(|aim| match target {
                Some(value) => aim.with(self.width(), value),
                None => aim.clone(),
            }));
        }
        aims
    }

    /// A condition names its targets unless all of them have it.
    fn conditions(&self, of: impl Fn(&TargetPlan) -> &[Condition]) -> Vec<Condition> {
        let mut holders: BTreeMap<&Condition, BTreeSet<Value>> = BTreeMap::new();
        for (plan, target) in self.0.iter().zip(0..) {
            for condition in of(plan) {
                holders.entry(condition).or_default().insert(target);
            }
        }
        let narrowed = |(condition, targets): (&Condition, BTreeSet<Value>)| {
            let term = (targets.len() < self.0.len())
                .then(|| (self.width(), targets.into_iter().collect()));
            Condition::new(condition.terms().iter().cloned().chain(term))
        };
        holders.into_iter().map(narrowed).collect()
    }
}
