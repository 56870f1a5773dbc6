//! `cargo locate verify`: whether the table in a file is the array that it is meant to be.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, bail};
use la_runtime::check::{self, CheckError, Counterexample, Faults};
use la_runtime::{Defect, Interaction};
use serde_json::{Value as Json, json};

use crate::cli::output;
use crate::exit::Exit;
use crate::files::model_file;
use crate::files::table::{Table, TableOptions};
use crate::report::json_parts;
use crate::terminal::console;

/// `--covering` counts all that is missing, and lists this many. That is some megabytes of text,
/// which only a table of the wrong model or strength comes near.
const MAX_LISTED: usize = 100_000;

/// Check that a table has the rows that it takes to tell which values cause a failure
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  cargo locate verify rows.csv
  cargo locate verify rows.csv --model browsers.toml -t 3
  cargo locate verify pict-output.tsv --model model.txt --covering
  cargo locate verify rows.csv --faults 2 --detecting")]
pub struct Args {
    /// A CSV file with a header, or - for standard input
    #[arg(value_name = "FILE")]
    table: PathBuf,

    #[command(flatten)]
    reading: TableOptions,

    /// Check only that every pair of values (or every -t values) is in some row, as pairwise tools
    /// promise, and list those that are not
    #[arg(long, conflicts_with_all = ["faults", "detecting"])]
    covering: bool,

    /// Check that the rows can tell up to D faults apart at once
    #[arg(long, value_name = "D", default_value = "1")]
    faults: NonZeroUsize,

    /// Check also that, whichever pairs of values are faulty, every other pair is in a row that passes
    #[arg(long)]
    detecting: bool,

    #[command(flatten)]
    output: output::Args,
}

/// What a check found.
#[derive(Default)]
struct Findings {
    flaw: Option<Flaw>,
    /// With `--covering`: the first interactions that are in no row, and how many there are.
    missing: Vec<Interaction>,
    missing_count: usize,
}

/// Why a table is not what was asked.
struct Flaw {
    kind: &'static str,
    message: String,
    interactions: Vec<Interaction>,
}

impl Flaw {
    fn new(kind: &'static str, message: String, interactions: Vec<Interaction>) -> Self {
        Self {
            kind,
            message,
            interactions,
        }
    }
}

pub fn run(args: Args) -> Result<Exit> {
    args.reading.protect(&args.table, args.output.path())?;
    let table = args.reading.array(&args.table)?;
    table.warnings().iter().for_each(console::warning);
    let mut findings = Findings::default();
    match (args.faults.get(), args.detecting) {
        _ if args.covering => findings = check_covering(&table)?,
        (1, false) => findings.flaw = check_one_fault(&table)?,
        (faults, detecting) => findings.flaw = check_further(&table, faults, detecting)?,
    }
    args.output.emit(
        || args.report(&table, &findings),
        || args.document(&table, &findings),
    )?;
    Ok(findings.flaw.map_or(Exit::Success, |_| Exit::Failed))
}

fn check_covering(table: &Table) -> Result<Findings> {
    let Ok(mut uncovered) = check::uncovered(&table.model, table.strength, &table.array) else {
        bail!("there are too many combinations to check; lower `-t`, or use fewer parameters");
    };
    let missing: Vec<Interaction> = uncovered.by_ref().take(MAX_LISTED).collect();
    let missing_count = missing.len() + uncovered.count();

    let flaw = match (table.excluded_rows().next(), missing_count) {
        (Some(row), _) => Some(Flaw::new("excluded", table.describe(&row), Vec::new())),
        (None, 0) => None,
        (None, _) => {
            let message = count_missing(missing_count, table.strength);
            Some(Flaw::new("missing", message, missing.clone()))
        }
    };
    Ok(Findings {
        flaw,
        missing,
        missing_count,
    })
}

fn count_missing(count: usize, strength: usize) -> String {
    let (plural, verb) = if count == 1 { ("", "is") } else { ("s", "are") };
    let what = match strength {
        1 => format!("value{plural}"),
        2 => format!("pair{plural} of values"),
        _ => format!("combination{plural} of {strength} values"),
    };
    format!("{count} {what} {verb} in no row")
}

fn check_one_fault(table: &Table) -> Result<Option<Flaw>> {
    let Err(defect) = la_runtime::verify(&table.model, table.strength, &table.array) else {
        return Ok(None);
    };
    let message = table.describe(&defect);
    Ok(Some(match defect {
        Defect::Excluded { .. } => Flaw::new("excluded", message, Vec::new()),
        Defect::Missing(missing) => Flaw::new("missing", message, vec![missing]),
        Defect::Collision(one, other) => Flaw::new("collision", message, vec![one, other]),
        Defect::Required(required) => {
            let message = format!(
                "({}) is in no row, although an include or a cover of the model asks for it",
                model_file::rule(&table.model, &(&required).into())
            );
            Flaw::new("required", message, vec![required])
        }
        _ => bail!(message),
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
    Ok(Some(Flaw::new(kind, message, interactions)))
}

impl Args {
    fn property(&self) -> &'static str {
        match (self.covering, self.detecting) {
            (true, _) => "covering",
            (_, true) => "detecting",
            _ => "locating",
        }
    }

    fn report(&self, table: &Table, findings: &Findings) -> String {
        let faults = match self.faults.get() {
            _ if self.covering => String::new(),
            1 => " for one fault".to_owned(),
            faults => format!(" for up to {faults} faults"),
        };
        let (name, property, strength) = (table.name(), self.property(), table.strength);
        let what = format!("a {property} array{faults} at t = {strength}");
        let Some(flaw) = &findings.flaw else {
            let (rows, parameters) = (table.array.len(), table.model.parameters().len());
            return format!("{name} is {what} (rows: {rows}, parameters: {parameters}).\n");
        };
        let mut report = format!("{name} is not {what}: {}.\n", flaw.message);
        if flaw.kind == "excluded" && findings.missing_count > 0 {
            let missing = count_missing(findings.missing_count, strength);
            report += &format!("Without the excluded rows, {missing}.\n");
        }
        for missing in &findings.missing {
            report += &format!("  {}\n", model_file::rule(&table.model, &missing.into()));
        }
        if let more @ 1.. = findings.missing_count - findings.missing.len() {
            report += &format!("  and {more} more\n");
        }
        report
    }

    fn document(&self, table: &Table, findings: &Findings) -> Json {
        let list = |interactions: &[Interaction]| -> Json {
            let cells = interactions.iter().map(Interaction::cells);
            cells
                .map(|cells| json_parts::values(&table.model, cells.iter().copied()))
                .collect()
        };
        let defect = findings.flaw.as_ref().map(|flaw| {
            let interactions = list(&flaw.interactions);
            json!({ "kind": flaw.kind, "message": flaw.message, "interactions": interactions })
        });
        let mut document = json!({
            "version": json_parts::VERSION,
            "valid": findings.flaw.is_none(),
            "property": self.property(),
            "strength": table.strength,
            "faults": self.faults,
            "parameters": json_parts::parameters(&table.model),
            "rows": table.array.len(),
            "defect": defect,
            "warnings": table.warnings(),
        });
        if self.covering {
            document["missing"] = list(&findings.missing);
            document["missing_count"] = findings.missing_count.into();
        }
        document
    }
}
