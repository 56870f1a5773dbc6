//! Whether a table is the array that it is meant to be, and if not, why not.

use anyhow::{Result, bail};
use la_runtime::check::{self, CheckError, Counterexample, Faults};
use la_runtime::{Array, Defect, Interaction};

use super::{Table, any_value};

/// `--covering` counts all that is missing, and lists this many. That is some megabytes of text,
/// which only a table of the wrong model or strength comes near.
const MAX_LISTED: usize = 100_000;

/// What a check found.
#[derive(Default)]
pub struct Findings {
    pub flaw: Option<Flaw>,
    /// With `--covering`: the first interactions that are in no row, and how many there are.
    pub missing: Vec<Interaction>,
    pub missing_count: usize,
}

/// Why a table is not what was asked.
pub struct Flaw {
    pub kind: &'static str,
    pub message: String,
    pub interactions: Vec<Interaction>,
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

/// Whether every choice of `t` values is in some row.
pub fn covering(table: &Table) -> Result<Findings> {
    // A `*` may become any value, so only the other cells of its row count.
    let rows = table.array.rows().zip(&table.cells);
    let (marked, whole): (Vec<_>, Vec<_>) = rows.partition(|(_, cells)| cells.contains(&None));
    let whole = Array::new(table.model.levels(), whole.into_iter().map(|(row, _)| row))?;
    let marked = marked
        .into_iter()
        .filter(|(row, _)| table.model.allows(row));
    let marked: Vec<Interaction> = marked.map(|(_, cells)| any_value::given(cells)).collect();
    let Ok(uncovered) = check::uncovered(&table.model, table.strength, &whole) else {
        bail!(
            "there are too many combinations to check; use a lower strength, or fewer parameters"
        );
    };
    let mut uncovered = uncovered.filter(|it| !marked.iter().any(|given| it.is_part_of(given)));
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

/// `3 pairs of values are in no row`.
pub fn count_missing(count: usize, strength: usize) -> String {
    let (plural, verb) = if count == 1 { ("", "is") } else { ("s", "are") };
    let what = match strength {
        1 => format!("value{plural}"),
        2 => format!("pair{plural} of values"),
        _ => format!("combination{plural} of {strength} values"),
    };
    format!("{count} {what} {verb} in no row")
}

/// Whether the rows locate one fault.
pub fn one_fault(table: &Table) -> Result<Option<Flaw>> {
    let Err(defect) = la_runtime::verify(&table.model, table.strength, &table.array) else {
        return Ok(None);
    };
    let message = table.describe(&defect);
    Ok(Some(match defect {
        Defect::Excluded { .. } => Flaw::new("excluded", message, Vec::new()),
        Defect::Missing(missing) => Flaw::new("missing", message, vec![missing]),
        Defect::Collision(one, other) => Flaw::new("collision", message, vec![one, other]),
        Defect::Required(required) => Flaw::new("required", message, vec![required]),
        _ => bail!(message),
    }))
}

/// Whether the rows locate, or else detect, up to this many `faults`.
pub fn several_faults(table: &Table, faults: usize, detecting: bool) -> Result<Option<Flaw>> {
    if !table.model.exclusions().is_empty() {
        let flag = if detecting {
            "--detecting"
        } else {
            "--faults above 1"
        };
        bail!(
            "{flag} is defined only without exclusions; drop the flag, or the model's `exclude` rules"
        );
    }
    let checked = if detecting {
        check::detecting(&table.array, table.strength, faults)
    } else {
        check::locating(&table.array, table.strength, Faults::AtMost(faults))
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
