//! `cargo locate verify`: whether the table in a file is the array that it is meant to be.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use la_runtime::Interaction;
use serde_json::{Value as Json, json};

use crate::cli::output;
use crate::exit::Exit;
use crate::files::model_file;
use crate::files::table::checks::{self, Findings};
use crate::files::table::{Table, TableOptions};
use crate::report::json_parts;
use crate::terminal::console;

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

pub fn run(args: Args) -> Result<Exit> {
    args.reading.protect(&args.table, args.output.path())?;
    let table = args.reading.array(&args.table)?;
    table.warnings().iter().for_each(console::warning);
    let mut findings = Findings::default();
    match (args.faults.get(), args.detecting) {
        _ if args.covering => findings = checks::covering(&table)?,
        (1, false) => findings.flaw = checks::one_fault(&table)?,
        (faults, detecting) => findings.flaw = checks::several_faults(&table, faults, detecting)?,
    }
    args.output.emit(
        || args.report(&table, &findings),
        || args.document(&table, &findings),
    )?;
    Ok(findings.flaw.map_or(Exit::Success, |_| Exit::Failed))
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
            let missing = checks::count_missing(findings.missing_count, strength);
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
