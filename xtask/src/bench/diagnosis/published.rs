//! Faults of real systems, on which other algorithms have been measured.

use std::path::Path;

use anyhow::Result;
use la_runtime::diagnosis::{Certainty, Goal};
use la_runtime::{Condition, Interaction, Model, Value};
use serde::Deserialize;

use super::{Trial, read_lines};

/// The follow-ups after which a system counts as not solved.
const MAX_FOLLOW_UPS: usize = 1000;

/// One line of the file.
#[derive(Deserialize)]
struct System {
    set: String,
    name: String,
    levels: Vec<usize>,
    /// Each fault is a list of columns with their values.
    faults: Vec<Vec<(usize, Value)>>,
    /// The algorithm that was exact in the fewest runs, if any was.
    peer: Option<String>,
    peer_runs: Option<usize>,
}

/// The runs, with the rows, that one system took.
#[derive(Default)]
struct Counts {
    /// Until the causes matched just the failing combinations, and went on doing so.
    guessed: Option<usize>,
    /// Until they were confirmed too, and confirming asked for no more.
    confirmed: Option<usize>,
}

pub fn print(file: &Path) -> Result<()> {
    println!("\n| Set | System | Parameters | Best other | Its runs | Guessed | Confirmed |");
    println!("|---|---|--:|---|--:|--:|--:|");
    let cell = |runs: Option<usize>| runs.map_or(String::new(), |runs| runs.to_string());
    for system in read_lines::<System>(file)? {
        let counts = system.solve()?;
        println!(
            "| {} | {} | {} | {} | {} | {} | {} |",
            system.set,
            system.name,
            system.levels.len(),
            system.peer.unwrap_or_default(),
            cell(system.peer_runs),
            cell(counts.guessed),
            cell(counts.confirmed),
        );
    }
    Ok(())
}

impl System {
    /// Explores one run at a time, until the whole truth is confirmed.
    fn solve(&self) -> Result<Counts> {
        let fault = |cells: &Vec<(usize, Value)>| Condition::from(&Interaction::new(cells.clone()));
        let truth: Vec<Condition> = self.faults.iter().map(fault).collect();
        let fails = |row: &[Value]| truth.iter().any(|fault| fault.matches(row));
        let mut trial = Trial::new(&self.levels, &fails)?;
        let mut counts = Counts::default();
        for done in 0..MAX_FOLLOW_UPS {
            let investigation = &mut trial.investigation;
            let causes = investigation.causes();
            let guess: Vec<Condition> = causes.iter().map(|cause| cause.when.clone()).collect();
            let model = investigation.model();
            let is_right = is_within(model, &guess, &truth)? && is_within(model, &truth, &guess)?;
            let is_confirmed = investigation.next_batch(Goal::Confirm, 1).is_err()
                && causes.iter().all(|c| c.certainty != Certainty::Suspected);
            counts.guessed = is_right.then(|| counts.guessed.unwrap_or(trial.run_count()));
            if is_right && is_confirmed {
                counts.confirmed = Some(trial.run_count());
                break;
            }
            trial.pursue(Goal::Explore, done + 1);
        }
        Ok(counts)
    }
}

/// Whether every combination that meets one of `inner` also meets one of `outer`.
fn is_within(model: &Model, inner: &[Condition], outer: &[Condition]) -> Result<bool> {
    // A model takes no condition that matches everything, and no true fault is one.
    if inner.iter().chain(outer).any(|c| c.terms().is_empty()) {
        return Ok(false);
    }
    let outside = Model::new(model.parameters().to_vec(), outer.to_vec())?;
    for condition in inner {
        let meeting = outside.clone().with_includes(vec![condition.clone()])?;
        if meeting.impossible_include().is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}
