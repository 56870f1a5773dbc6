//! A suite's parameters and rows.
//!
//! The text is made at compile time and stands whole in the test binary, where `cargo locate` can
//! read it without running anything.

use super::document::{Document, Fields, FormatError, numbers};

/// Writes what [`Description::parse`] reads.
#[doc(hidden)]
#[macro_export]
macro_rules! __description {
    (
        $file:literal $line:literal $source:literal $strength:literal $ignored:literal
        [$($name:literal [$($label:literal)*])*]
        [$([$($term:literal)*])*]
        [$($key:literal [$($field:literal)*])*]
        [$($test:literal $values:literal)*]
    ) => {
        $crate::concat!(
            "locating-tests suite 1\npath\t", $crate::module_path!(),
            "\nfile\t", $file, "\t", $line,
            "\nsource\t", $source,
            "\nstrength\t", $strength,
            "\nignored\t", $ignored,
            "\nrequests\t2",
            $("\nparameter\t", $name, $("\t", $label,)*)*
            $("\nexclude", $("\t", $term,)*)*
            $("\n", $key, $("\t", $field,)*)*
            $("\nrow\t", $test, "\t", $values,)*
            "\nend\n",
        )
    };
}

/// One `#[locating_tests]` function. Every value number in it is within its parameter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    /// The function's path, from the name of its crate.
    pub path: String,
    /// Its file, as the compiler was given it.
    pub file: String,
    /// The line of its name.
    pub line: usize,
    /// A hash of its source.
    pub source: String,
    /// The attribute's `t`. For `t = all`, the largest that the parameters and the limits allow.
    pub strength: usize,
    /// Whether it has `#[ignore]`.
    pub ignored: bool,
    /// The version of the requests that its binary understands. Release 0.1 has version 1, which
    /// is only `with:` and `record-to:`.
    pub requests: u32,
    /// Its parameters, in order.
    pub parameters: Vec<DescribedParameter>,
    /// For each exclusion, the columns and the values that match there.
    pub exclusions: Vec<Vec<(usize, Vec<u16>)>>,
    /// For each `include`, the same.
    pub includes: Vec<Vec<(usize, Vec<u16>)>>,
    /// For each `cover`, its strength and its columns.
    pub covers: Vec<(usize, Vec<usize>)>,
    /// Whether it has `t = all`, so that every allowed combination is a row.
    pub every_combination: bool,
    /// Whether it has `rows_only`, so that no other combination may run.
    pub rows_only: bool,
    /// The fields of its structs that keep their `Default`, such as `options.name`.
    pub defaults: Vec<String>,
    /// Its tests, in order.
    pub rows: Vec<DescribedRow>,
}

/// A parameter of a [`Description`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DescribedParameter {
    /// Its name.
    pub name: String,
    /// The label of each value.
    pub labels: Vec<String>,
}

/// A row of a [`Description`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DescribedRow {
    /// The test's name within the suite's module.
    pub test: String,
    /// A value number for each parameter.
    pub values: Vec<u16>,
}

impl Description {
    /// How the text starts, in every version. A version number follows.
    pub const START: &str = "locating-tests suite ";
    /// How the text ends, in every version.
    pub const END: &str = "\nend\n";

    /// Reads a description.
    pub fn parse(text: &str) -> Result<Self, FormatError> {
        let document = Document::parse(text, "suite")?;
        let mut place = document.first("file")?;
        let description = Self {
            path: document.first("path")?.read()?,
            file: place.read()?,
            line: place.read()?,
            source: document.first("source")?.read()?,
            strength: document.first("strength")?.read()?,
            ignored: document.first("ignored")?.read()?,
            requests: document
                .first("requests")
                .map_or(Ok(1), |mut it| it.read())?,
            parameters: document.all("parameter", |mut fields| {
                Ok(DescribedParameter {
                    name: fields.read()?,
                    labels: fields.collect(),
                })
            })?,
            exclusions: document.all("exclude", parse_terms)?,
            includes: document.all("include", parse_terms)?,
            covers: document.all("cover", |mut fields| {
                let strength = fields.read()?;
                let columns = numbers(&fields.read::<String>()?)?;
                Ok((strength, columns.into_iter().map(usize::from).collect()))
            })?,
            every_combination: document.first("every-combination").is_ok(),
            rows_only: document.first("rows-only").is_ok(),
            defaults: document.all("default", |mut fields| fields.read())?,
            rows: document.all("row", |mut fields| {
                Ok(DescribedRow {
                    test: fields.read()?,
                    values: numbers(&fields.read::<String>()?)?,
                })
            })?,
        };
        let rows_fit = description
            .rows
            .iter()
            .all(|row| description.fits(&row.values));
        let conditions = description.exclusions.iter().chain(&description.includes);
        let terms_fit = conditions
            .flatten()
            .all(|(column, values)| values.iter().all(|&value| description.has(*column, value)));
        let is_whole =
            rows_fit && terms_fit && description.strength > 0 && !description.rows.is_empty();
        is_whole.then_some(description).ok_or(FormatError::Damaged)
    }

    /// Whether `values` has one value for each parameter.
    pub fn fits(&self, values: &[u16]) -> bool {
        values.len() == self.parameters.len()
            && values
                .iter()
                .enumerate()
                .all(|(column, &value)| self.has(column, value))
    }

    fn has(&self, column: usize, value: u16) -> bool {
        self.parameters
            .get(column)
            .is_some_and(|parameter| usize::from(value) < parameter.labels.len())
    }

    /// The name of the crate.
    pub fn crate_name(&self) -> &str {
        self.path.split_once("::").map_or("", |(name, _)| name)
    }

    /// The function's path within its crate, as the harness prints it.
    pub fn name(&self) -> &str {
        self.path
            .split_once("::")
            .map_or(&self.path, |(_, name)| name)
    }

    /// The function's own name.
    pub fn function(&self) -> &str {
        self.path.rsplit("::").next().unwrap_or_default()
    }

    /// The name by which the harness knows `row`.
    pub fn test_name(&self, row: &DescribedRow) -> String {
        format!("{}::{}", self.name(), row.test)
    }
}

fn parse_terms(fields: Fields<'_>) -> Result<Vec<(usize, Vec<u16>)>, FormatError> {
    fields.map(|term| parse_term(&term)).collect()
}

/// Reads `column=value,value`.
fn parse_term(term: &str) -> Result<(usize, Vec<u16>), FormatError> {
    let (column, values) = term.split_once('=').ok_or(FormatError::Damaged)?;
    Ok((
        column.parse().map_err(|_| FormatError::Damaged)?,
        numbers(values)?,
    ))
}
