//! The builds of one package for one `--target`, which decides its `cfg` options and dependencies.

use std::slice;

use anyhow::Result;
use la_runtime::{Condition, Interaction, Model, Row};

use super::aimed_rows;
use super::columns::Columns;
use super::graph::Graph;
use super::request::Request;
use super::roles::Roles;
use super::rows::{self, UsualRows};
use super::rules::{Rules, Scope};
use super::source::{BuildContext, Conditions};
use crate::cargo::project::Package;
use crate::cargo::toolchain::Compiler;

#[derive(Debug)]
pub struct TargetPlan {
    pub columns: Columns,
    /// It has no known failures.
    pub model: Model,
    /// For each known failure, the conditions that it comes to here. There may be none.
    pub known: Vec<Vec<Condition>>,
    pub usual: UsualRows,
    /// They lie outside the strict known failures.
    pub rows: Vec<Row>,
    /// How many of the rows are aimed at the source's conditions.
    pub aimed: usize,
    pub aims: Vec<Interaction>,
    /// When the source reaches a `compile_error!`.
    pub rejected: Vec<Condition>,
    /// The default features with those that are kept on, unless that is ruled out or known to fail.
    pub default: Option<Row>,
    pub warnings: Vec<String>,
}

impl TargetPlan {
    pub fn new(
        request: &Request<'_>,
        package: &Package,
        (rules, roles): (&Rules, &Roles),
        (target, compiler): &(String, Compiler),
    ) -> Result<Self> {
        let graph = Graph::of(package, &[compiler], request.has_first_resolver);
        let columns = Columns::new(&roles.parameters, &graph);
        let scope = Scope {
            columns: &columns,
            graph: &graph,
            target,
        };
        let model = rules.model(scope)?;
        let outside = rules.outside_known(model.clone(), scope)?;
        let narrow = Scope {
            columns: &Columns::new(&roles.narrow(), &graph),
            ..scope
        };
        let narrow = rules.outside_known(rules.model(narrow)?, narrow)?;

        let default = ["default".to_owned()];
        let has_default = !rules.unlisted.contains_key("default");
        let default = &default[..usize::from(has_default)];
        let shorthand = roles.shorthand.iter().map(slice::from_ref);
        let sets = shorthand.chain(rules.extra_builds.iter().map(Vec::as_slice));
        let mut warnings = rules.fixed_features(&model, &graph);
        for set in sets.clone().chain([default]) {
            if !model.is_possible(&scope.asking_for(set)) {
                warnings.push(format!("the rules leave no build with `{}`", set.join(",")));
            }
        }
        let sets: Vec<Interaction> = sets.map(|set| scope.asking_for(set)).collect();
        let usual = UsualRows::new(&outside, &columns, &scope.asking_for(default), &sets);
        let mut rows = rows::plan(&outside, &narrow, request.strength, &usual)?;

        let context = BuildContext {
            columns: &columns,
            options: &compiler.cfg,
            builds_tests: request.setting(package).command.builds_tests(),
        };
        let conditions = Conditions::read(package, &context);
        let unaimed = rows.len();
        let mut aims = aimed_rows::add_rows(&outside, &conditions, &mut rows);
        aims.retain(|aim| aim.strength() > request.strength);
        let rejected = conditions
            .rejected()
            .filter(|case| outside.is_possible(case));

        let known = rules.known_conditions(&model, scope);
        let plain = scope.row_asking_for(&[default, &rules.kept_on].concat());
        let is_known = known.iter().flatten().any(|when| when.matches(&plain));
        Ok(Self {
            default: (has_default && model.allows(&plain) && !is_known).then_some(plain),
            aimed: rows.len() - unaimed,
            rejected: rejected
                .map(|it| Condition::from(&columns.shortest(it)))
                .collect(),
            columns,
            model,
            known,
            usual,
            rows,
            aims,
            warnings,
        })
    }
}
