//! The suites that a run of the harness is to include.

use std::path::PathBuf;

use anyhow::Result;
use la_recorder::record::Description;

use crate::cargo::binary::suites_in;
use crate::cargo::project::{Package, Target, TestBinary};
use crate::cargo::verdicts::BinaryVerdict;

/// A suite of which the arguments select some rows.
pub struct SelectedSuite<'a> {
    pub package: &'a Package,
    pub target: &'a Target,
    /// The harness's name for the binary.
    label: String,
    pub binary: PathBuf,
    pub description: Description,
    /// Whether they select each row.
    pub rows: Vec<bool>,
}

/// The suites in `binary` that have a row for which `runs` holds, given its test's name.
pub(super) fn selections<'a>(
    binary: &TestBinary<'a>,
    label: &str,
    runs: impl Fn(&Description, &str) -> bool,
) -> Result<Vec<SelectedSuite<'a>>> {
    let select = |description: Description| {
        let tests = description
            .rows
            .iter()
            .map(|row| description.test_name(row));
        let rows: Vec<bool> = tests.map(|test| runs(&description, &test)).collect();
        rows.contains(&true).then(|| SelectedSuite {
            package: binary.package,
            target: binary.target,
            label: label.to_owned(),
            binary: binary.path.clone(),
            description,
            rows,
        })
    };
    let suites = suites_in(&binary.path)?;
    Ok(suites.into_iter().filter_map(select).collect())
}

impl BinaryVerdict {
    /// Whether this may be the binary of `selection`. When Cargo is quiet and builds for several
    /// targets, it does not say which of them it means.
    pub fn may_be_of(&self, selection: &SelectedSuite) -> bool {
        let package = format!("-p {} ", selection.package.name);
        let label = self.label.strip_prefix(&package).unwrap_or(&self.label);
        let file = selection.binary.file_name().unwrap_or_default();
        (label.is_empty() || label == selection.label)
            && (self.mention.as_ref()).is_none_or(|line| line.contains(&*file.to_string_lossy()))
    }
}
