//! The suites of a project as it builds now, for commands that run no test.

use anyhow::Result;
use la_recorder::record::Description;
use la_runtime::{Model, bound};

use crate::cargo::binary::suites_in;
use crate::cargo::project::{self, Package, Project};
use crate::suites::described;

pub struct BuiltSuite<'a> {
    pub package: &'a Package,
    pub target: String,
    pub description: Description,
    pub model: Model,
}

impl BuiltSuite<'_> {
    /// The fewest rows that an array could have. None is known under exclusions.
    pub fn bound(&self) -> Option<u64> {
        if self.description.every_combination {
            return Some(self.description.rows.len() as u64);
        }
        bound::for_model(&self.model, self.description.strength).map(|bound| bound.rows())
    }
}

/// How `rows` compare with their lower `bound`.
pub fn standing(rows: usize, bound: u64) -> String {
    if rows as u64 == bound {
        "the fewest possible".to_owned()
    } else {
        format!("the lower bound is {bound}")
    }
}

/// Builds the chosen packages' tests and reads their suites, in order of package, target and name.
pub fn suites<'a>(project: &'a Project, cargo_flags: &[String]) -> Result<Vec<BuiltSuite<'a>>> {
    let mut suites = Vec::new();
    for binary in project::build_tests(project, cargo_flags)? {
        for description in suites_in(&binary.path)? {
            let model = described::model(&description)?;
            suites.push(BuiltSuite {
                package: binary.package,
                target: binary.target.name.clone(),
                description,
                model,
            });
        }
    }
    Ok(suites)
}
