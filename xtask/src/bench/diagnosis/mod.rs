//! How often the diagnosis is right where the whole truth is known, and in how many runs.
//!
//! Nothing is compiled or started: a run looks its outcome up. So no figure depends on the machine.

pub mod patterns;
pub mod published;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use la_runtime::diagnosis::{Goal, Investigation, Options, Outcome, Run};
use la_runtime::{Model, Parameter, Value, plan};
use serde::de::DeserializeOwned;

/// The strength of the rows, which is the attribute's default.
const STRENGTH: usize = 2;

/// An investigation of a test whose outcomes are known.
struct Trial<'a> {
    investigation: Investigation,
    fails: &'a dyn Fn(&[Value]) -> bool,
}

impl<'a> Trial<'a> {
    /// Runs the rows. The labels are those of enums, so that no two parameters can be compared.
    fn new(levels: &[usize], fails: &'a dyn Fn(&[Value]) -> bool) -> Result<Self> {
        let parameter = |(column, &level): (usize, &usize)| {
            Parameter::new(
                format!("p{column}"),
                (0..level).map(|value| format!("P{column}::V{value}")),
            )
        };
        let parameters = levels.iter().enumerate().map(parameter).collect();
        let model = Model::new(parameters, Vec::new())?;
        let array = plan(&model, STRENGTH)?.into_array();
        let rows: Vec<Run> = array.rows().map(|row| run(fails, row)).collect();
        Ok(Self {
            investigation: Investigation::new(&model, STRENGTH, &rows, Options::default()),
            fails,
        })
    }

    /// Runs follow-ups until `goal` is reached, or there are `most` of them in all.
    fn pursue(&mut self, goal: Goal, most: usize) {
        while let room @ 1.. = most.saturating_sub(self.investigation.follow_up_count())
            && let Ok(batch) = self.investigation.next_batch(goal, room)
        {
            for row in batch {
                self.investigation.record(&run(self.fails, &row));
            }
        }
    }

    /// The rows and the follow-ups.
    fn run_count(&self) -> usize {
        self.investigation.row_count() + self.investigation.follow_up_count()
    }
}

fn run(fails: &dyn Fn(&[Value]) -> bool, row: &[Value]) -> Run {
    if fails(row) {
        Run::new(row, Outcome::Failed)
    } else {
        Run::new(row, Outcome::Passed)
    }
}

/// A file with one JSON object on each line.
fn read_lines<T: DeserializeOwned>(file: &Path) -> Result<Vec<T>> {
    let text =
        fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))?;
    let objects = serde_json::Deserializer::from_str(&text).into_iter();
    objects
        .collect::<Result<_, _>>()
        .with_context(|| format!("cannot parse {}", file.display()))
}
