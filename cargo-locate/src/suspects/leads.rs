//! What `--lines` has found for one suite, and the file that keeps it for later reports.

use std::fs;

use anyhow::{Context, Result};
use la_runtime::diagnosis::Symptom;
use serde::{Deserialize, Serialize};

use crate::store::Recording;

/// The number in its name is the format's version.
const FILE: &str = "suspects-1.json";

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Leads {
    /// The hash of the rows' runs. Once a row has run again, the code may have changed.
    rows: String,
    /// Each with the number of its symptom.
    rankings: Vec<(Option<u32>, Ranking)>,
    /// Why some symptoms have no ranking.
    pub warnings: Vec<String>,
}

/// The functions that may be behind one symptom.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Ranking {
    /// How many runs were compared.
    pub runs: Tally,
    /// The likeliest first.
    pub suspects: Vec<Suspect>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub struct Tally {
    pub failing: usize,
    pub passing: usize,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Suspect {
    /// Its path within its crate.
    pub function: String,
    /// From the workspace's folder, if it is in there.
    pub file: String,
    /// At least one, and the best first.
    pub lines: Vec<usize>,
    /// What speaks for the best line.
    pub reason: Reason,
    /// The runs that executed that line.
    pub runs: Tally,
    /// Those lines and the ones around them, in order.
    pub source: Vec<SourceLine>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct SourceLine {
    pub number: usize,
    pub text: String,
    /// The runs that executed it, unless it has no code.
    pub runs: Option<Tally>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reason {
    Panics,
    LeadsToPanic,
    /// No passing run executes it.
    OnlyFailing,
    /// It holds or guards a branch that no passing run takes.
    GuardsOnlyFailing,
    /// Most failing runs execute it more often than most passing runs do.
    MoreOften,
    /// There is nothing to say but how many runs execute it.
    Executed,
}

impl Leads {
    /// What was found, if the code has been looked for since the rows last ran.
    pub fn load(recording: &Recording) -> Option<Self> {
        let path = recording.is_stored().then(|| recording.dir.join(FILE))?;
        let text = fs::read(path).ok()?;
        let leads: Self = serde_json::from_slice(&text).ok()?;
        (leads.rows == recording.rows_hash).then_some(leads)
    }

    pub fn add(&mut self, symptom: Option<Symptom>, ranking: Ranking) {
        self.rankings.push((symptom.map(|it| it.0), ranking));
    }

    pub(super) fn save(mut self, recording: &Recording) -> Result<()> {
        self.rows.clone_from(&recording.rows_hash);
        let path = recording.dir.join(FILE);
        fs::write(&path, serde_json::to_vec(&self)?)
            .with_context(|| format!("cannot write `{}`", path.display()))
    }

    pub fn of(&self, symptom: Option<Symptom>) -> Option<&Ranking> {
        let mut rankings = self.rankings.iter();
        let (_, ranking) = rankings.find(|(number, _)| number.map(Symptom) == symptom)?;
        Some(ranking)
    }
}
