//! Several packages in one build, each with its default features. Each is a parameter.
//!
//! Cargo then gives a shared dependency every feature that any of them asks for, so a package that
//! passes alone can fail in company.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use la_runtime::{Condition, Model, Row, Value};

use super::columns::parameter;
use super::plan::BuildPlan;
use super::request::Request;
use super::{OFF, ON};
use crate::cargo::project::Package;
use crate::files::spelling;
use crate::runners::cargo_build::{Buildable, CargoCommand, Resolved};
use crate::store::journal::{self, Circumstances};
use crate::store::log::{RunLog, Site};
use crate::store::{Subject, TOGETHER};
use crate::terminal::console;

#[derive(Debug)]
pub struct Together<'a> {
    request: &'a Request<'a>,
    members: Vec<&'a BuildPlan<'a>>,
    left_out: Vec<&'a str>,
    recorded: journal::Plan,
}

impl<'a> Together<'a> {
    /// It takes those of `plans` that `may_pass` alone, and is `None` unless that makes two.
    pub fn new(
        request: &'a Request<'a>,
        plans: &'a [BuildPlan<'a>],
        may_pass: impl Fn(&BuildPlan<'_>) -> bool,
    ) -> Result<Option<Self>> {
        let command = |plan: &BuildPlan<'_>| &request.setting(plan.package).command;
        if plans.len() < 2 || !command(&plans[0]).takes_many_packages() {
            return Ok(None);
        }
        let is_member = |plan: &&BuildPlan<'_>| {
            plan.allows_default() && may_pass(plan) && command(plan) == command(&plans[0])
        };
        let (members, others): (Vec<_>, Vec<_>) = plans.iter().partition(is_member);
        let left_out: Vec<&str> = others
            .iter()
            .map(|plan| plan.package.name.as_str())
            .collect();
        let width = members.len();
        if width < 2 {
            announce_left_out(&left_out);
            return Ok(None);
        }
        let parameters = members.iter().map(|plan| parameter(&plan.package.name));
        let empty = Condition::new((0..width).map(|column| (column, vec![OFF])));
        let recorded = journal::Plan {
            subject: Subject::Features,
            name: TOGETHER.to_owned(),
            package: None,
            location: None,
            model: Model::new(parameters.collect(), vec![empty])?,
            is_pict: false,
            strength: 2,
            rows: vec![vec![ON; width].into()],
            repeatable: true,
            baseline: None,
            likely_passes: (0..width).map(|column| alone(column, width)).collect(),
            aims: Vec::new(),
            rejected: Vec::new(),
            warnings: Vec::new(),
        };
        Ok(Some(Self {
            request,
            members,
            left_out,
            recorded,
        }))
    }

    fn in_build(&self, row: &[Value]) -> impl Iterator<Item = &BuildPlan<'a>> {
        let members = self.members.iter().zip(row);
        members
            .filter(|(_, value)| **value == ON)
            .map(|(plan, _)| *plan)
    }

    fn packages(&self, row: &[Value]) -> Vec<&Package> {
        self.in_build(row).map(|plan| plan.package).collect()
    }

    fn leaks_in(&self, row: &[Value], site: Option<Site>) -> Vec<String> {
        let together = self.command(row).resolved_features();
        let columns = (0..row.len()).filter(|&column| row[column] == ON);
        let members: Vec<_> = columns
            .map(|column| {
                let features = self.command(&alone(column, row.len())).resolved_features();
                (self.members[column].package, features)
            })
            .collect();
        let mut leaks: Vec<(&Package, String)> = Vec::new();
        for (package, own) in &members {
            let (mut gained, mut givers) = (Vec::new(), BTreeSet::new());
            for (dependency, features) in own {
                for feature in together
                    .get(dependency)
                    .into_iter()
                    .flat_map(|all| all.difference(features))
                {
                    gained.push(format!("{dependency}/{feature}"));
                    let gives = |(_, theirs): &&(&Package, Resolved)| {
                        theirs
                            .get(dependency)
                            .is_some_and(|it| it.contains(feature))
                    };
                    givers.extend(members.iter().filter(gives).map(|(it, _)| it.name.as_str()));
                }
            }
            if !givers.is_empty() {
                let (givers, gained) = (
                    spelling::list(givers.into_iter()),
                    spelling::list(gained.iter().map(String::as_str)),
                );
                leaks.push((
                    *package,
                    format!("when {givers} is in the build, which turns on {gained}"),
                ));
            }
        }
        // The one that fails is the only one whose build has changed, or else the one with the error.
        let project = self.request.project;
        let file = site
            .map(|site| project.root.join(site.file))
            .unwrap_or_default();
        let around = project
            .members
            .iter()
            .filter(|member| file.starts_with(&member.dir));
        let owner = around.max_by_key(|member| member.dir.as_os_str().len());
        let is_owner = |package: &Package| owner.is_some_and(|owner| owner.id == package.id);
        if leaks.iter().any(|(package, _)| is_owner(package)) {
            leaks.retain(|(package, _)| is_owner(package));
        }
        let verb = if leaks.len() == 1 {
            "fails"
        } else {
            "may fail"
        };
        leaks
            .iter()
            .map(|(package, leak)| format!("`{}` {verb} {leak}", package.name))
            .collect()
    }
}

impl Buildable for Together<'_> {
    fn plan(&self) -> &journal::Plan {
        &self.recorded
    }

    fn circumstances(&self) -> Circumstances {
        self.request
            .circumstances(&self.packages(&self.recorded.rows[0]))
    }

    fn announce(&self) {
        let count = self.members.len();
        console::status(
            "Planned",
            format_args!("1 row for {count} packages together"),
        );
        announce_left_out(&self.left_out);
    }

    fn command(&self, row: &[Value]) -> CargoCommand {
        let packages = self.packages(row);
        let mut command = self.request.command_for(&packages);
        command.keep_default_features();
        for plan in self.in_build(row) {
            let owner = if packages.len() > 1 {
                format!("{}/", plan.package.name)
            } else {
                String::new()
            };
            command.add_features(
                plan.rules
                    .kept_on
                    .iter()
                    .map(|name| format!("{owner}{name}")),
            );
            command.add_features(&plan.rules.dependency_features);
        }
        command
    }

    fn describe(&self, row: &[Value]) -> String {
        let names: Vec<&str> = self
            .in_build(row)
            .map(|it| it.package.name.as_str())
            .collect();
        names.join(", ")
    }

    /// For each smallest build that failed, whose features leak into whom, by Cargo's account.
    fn explain(&self, log: &RunLog) -> Vec<String> {
        let failures: Vec<_> = log.runs().filter(|(_, kind)| kind.has_failed()).collect();
        let is_within = |small: &Row, large: &Row| {
            small != large && small.iter().zip(large.iter()).all(|(a, b)| a <= b)
        };
        let smallest = failures
            .iter()
            .filter(|(row, _)| !failures.iter().any(|(other, _)| is_within(other, row)));
        smallest
            .flat_map(|(row, kind)| self.leaks_in(row, kind.symptom().and_then(Site::parse)))
            .collect()
    }

    fn owns(&self, _: &Path) -> bool {
        false
    }
}

fn alone(column: usize, width: usize) -> Row {
    (0..width)
        .map(|other| if other == column { ON } else { OFF })
        .collect()
}

fn announce_left_out(names: &[&str]) {
    if !names.is_empty() {
        let names = spelling::list(names.iter().copied());
        let reason =
            "it takes packages with one toolchain, whose default features are allowed and pass";
        console::status(
            "Skipping",
            format_args!("{names} in the joint build: {reason}"),
        );
    }
}
