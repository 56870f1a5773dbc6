//! `cargo locate verify`: whether the table in a file is the array that it is meant to be.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, bail};
use la_runtime::check::{self, CheckError, Counterexample, Faults};
use la_runtime::{Defect, Interaction};
use serde_json::{Value as Json, json};

use crate::cli::output;
use crate::exit::Exit;
use crate::files::table::{Reading, Table};
use crate::report::json_parts;
use crate::terminal::console;

/// Check that a table is a locating array, or show why it is not
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  cargo locate verify rows.csv
  cargo locate verify rows.csv --model browsers.toml -t 3
  cargo locate verify rows.csv --faults 2 --detecting")]
pub struct Args {
    /// A CSV file with a header, or - for standard input
    #[arg(value_name = "FILE")]
    table: PathBuf,

    #[command(flatten)]
    reading: Reading,

    /// The most faults that the array must handle at once
    #[arg(long, value_name = "D", default_value = "1")]
    faults: NonZeroUsize,

    /// Check for a detecting array, in which every innocent interaction is in a passing row
    #[arg(long)]
    detecting: bool,

    #[command(flatten)]
    output: output::Args,
}

/// Why a table is not what was asked.
struct Flaw {
    kind: &'static str,
    message: String,
    interactions: Vec<Interaction>,
}

pub fn run(args: Args) -> Result<Exit> {
    args.reading.protect(&args.table, args.output.path())?;
    let table = args.reading.array(&args.table)?;
    table.warnings().iter().for_each(console::warning);
    let flaw = match (args.faults.get(), args.detecting) {
        (1, false) => check_one_fault(&table)?,
        (faults, detecting) => check_further(&table, faults, detecting)?,
    };
    args.output.emit(
        || args.sentence(&table, flaw.as_ref()),
        || args.document(&table, flaw.as_ref()),
    )?;
    Ok(flaw.map_or(Exit::Success, |_| Exit::Failed))
}

fn check_one_fault(table: &Table) -> Result<Option<Flaw>> {
    let Err(defect) = la_runtime::verify(&table.model, table.strength, &table.array) else {
        return Ok(None);
    };
    let message = table.describe(&defect);
    let (kind, interactions) = match defect {
        Defect::Excluded { .. } => ("excluded", Vec::new()),
        Defect::Missing(missing) => ("missing", vec![missing]),
        Defect::Collision(one, other) => ("collision", vec![one, other]),
        _ => bail!(message),
    };
    Ok(Some(Flaw {
        kind,
        message,
        interactions,
    }))
}

fn check_further(table: &Table, faults: usize, detecting: bool) -> Result<Option<Flaw>> {
    if !table.model.exclusions().is_empty() {
        bail!(
            "--detecting, and --faults above 1, are defined only without exclusions; \
             drop the flag, or the model's `exclude` rules"
        );
    }
    let checked = match detecting {
        true => check::detecting(&table.array, table.strength, faults),
        false => check::locating(&table.array, table.strength, Faults::AtMost(faults)),
    };
    let counterexample = match checked {
        Ok(()) => return Ok(None),
        Err(CheckError::Fails(counterexample)) => counterexample,
        Err(error) => bail!(error),
    };
    let message = counterexample.describe(&table.model);
    let (kind, interactions) = match counterexample {
        Counterexample::TooRare { interaction, .. } => ("missing", vec![interaction]),
        Counterexample::SameRows { first, second } if first.is_empty() => ("missing", second),
        Counterexample::SameRows { first, second } => ("collision", [first, second].concat()),
        Counterexample::Hidden {
            interaction,
            behind,
        } => ("hidden", [vec![interaction], behind].concat()),
        _ => ("other", Vec::new()),
    };
    Ok(Some(Flaw {
        kind,
        message,
        interactions,
    }))
}

impl Args {
    fn property(&self) -> &'static str {
        match self.detecting {
            true => "detecting",
            false => "locating",
        }
    }

    fn sentence(&self, table: &Table, flaw: Option<&Flaw>) -> String {
        let faults = match self.faults.get() {
            1 => "one fault".to_owned(),
            faults => format!("up to {faults} faults"),
        };
        let (name, property, strength) = (table.name(), self.property(), table.strength);
        let what = format!("a {property} array for {faults} at t = {strength}");
        let (rows, parameters) = (table.array.len(), table.model.parameters().len());
        match flaw {
            None => format!("{name} is {what} (rows: {rows}, parameters: {parameters}).\n"),
            Some(flaw) => format!("{name} is not {what}: {}.\n", flaw.message),
        }
    }

    fn document(&self, table: &Table, flaw: Option<&Flaw>) -> Json {
        let values =
            |one: &Interaction| json_parts::values(&table.model, one.cells().iter().copied());
        let defect = flaw.map(|flaw| {
            let interactions: Vec<Json> = flaw.interactions.iter().map(values).collect();
            json!({ "kind": flaw.kind, "message": flaw.message, "interactions": interactions })
        });
        json!({
            "version": json_parts::VERSION,
            "valid": flaw.is_none(),
            "property": self.property(),
            "strength": table.strength,
            "faults": self.faults,
            "parameters": json_parts::parameters(&table.model),
            "rows": table.array.len(),
            "defect": defect,
            "warnings": table.warnings(),
        })
    }
}
