//! A suite's parameters and rows.
//!
//! The text is made at compile time and stands whole in the test binary, where `cargo locate` can
//! read it without running anything.

use super::document::{Document, Fields, FormatError, number, numbers};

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
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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
    /// The version of the requests that its binary understands. Version 1 has
    /// only `with:` and `record-to:`.
    pub requests: u32,
    /// Its parameters, in order.
    pub parameters: Vec<DescribedParameter>,
    /// For each exclusion, the columns and the values that match there.
    pub exclusions: Vec<Vec<(usize, Vec<u16>)>>,
    /// For each `include`, the same.
    pub includes: Vec<Vec<(usize, Vec<u16>)>>,
    /// For each `cover`, its strength and its columns.
    pub covers: Vec<(usize, Vec<usize>)>,
    /// Its known failures, in order.
    pub known: Vec<DescribedKnown>,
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

/// A `known(…)` of a [`Description`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DescribedKnown {
    /// Why the failure is accepted.
    pub reason: String,
    /// Its terms as users write them.
    pub rule: String,
    /// Whether it lacks `sometimes`.
    pub is_strict: bool,
    /// The text that the failure's message has. It is empty without `says`.
    pub says: String,
    /// It matches a row that meets any of these, each of which has the form of an exclusion.
    pub conditions: Vec<Vec<(usize, Vec<u16>)>>,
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
        let mut place = document.first("file");
        let mut description = Self {
            path: document.first("path").text()?,
            file: place.text()?,
            line: place.number()?,
            source: document.first("source").text()?,
            strength: document.first("strength").number()?,
            ignored: document.first("ignored").flag()?,
            requests: 1,
            every_combination: document.find("every-combination").is_some(),
            rows_only: document.find("rows-only").is_some(),
            ..Self::default()
        };
        if let Some(mut fields) = document.find("requests") {
            description.requests = fields.number()?;
        }
        for mut fields in document.all("parameter") {
            let (name, labels) = (fields.text()?, fields.collect());
            (description.parameters).push(DescribedParameter { name, labels });
        }
        for fields in document.all("exclude") {
            description.exclusions.push(description.terms(fields)?);
        }
        for fields in document.all("include") {
            description.includes.push(description.terms(fields)?);
        }
        for mut fields in document.all("cover") {
            let strength = fields.number()?;
            let columns = numbers(&fields.text()?)?.into_iter().map(usize::from);
            description.covers.push((strength, columns.collect()));
        }
        for mut fields in document.all("known") {
            description.known.push(DescribedKnown {
                reason: fields.text()?,
                rule: fields.text()?,
                is_strict: fields.text()? == "always",
                says: fields.text()?,
                conditions: Vec::new(),
            });
        }
        for mut fields in document.all("known-when") {
            let index: usize = fields.number()?;
            let terms = description.terms(fields)?;
            let known = description.known.get_mut(index);
            known.ok_or(FormatError::Damaged)?.conditions.push(terms);
        }
        for mut fields in document.all("default") {
            description.defaults.push(fields.text()?);
        }
        for mut fields in document.all("row") {
            let (test, values) = (fields.text()?, numbers(&fields.text()?)?);
            if !description.fits(&values) {
                return Err(FormatError::Damaged);
            }
            description.rows.push(DescribedRow { test, values });
        }
        if description.strength == 0 || description.rows.is_empty() {
            return Err(FormatError::Damaged);
        }
        Ok(description)
    }

    /// Reads fields of the form `column=value,value`.
    fn terms(&self, fields: Fields<'_>) -> Result<Vec<(usize, Vec<u16>)>, FormatError> {
        let read = |term: String| {
            let (column, values) = term.split_once('=').ok_or(FormatError::Damaged)?;
            let (column, values) = (number(column)?, numbers(values)?);
            if !values.iter().all(|&value| self.has(column, value)) {
                return Err(FormatError::Damaged);
            }
            Ok((column, values))
        };
        fields.map(read).collect()
    }

    /// Whether `values` has one value for each parameter.
    pub fn fits(&self, values: &[u16]) -> bool {
        values.len() == self.parameters.len()
            && (0..values.len()).all(|column| self.has(column, values[column]))
    }

    fn has(&self, column: usize, value: u16) -> bool {
        let parameter = self.parameters.get(column);
        parameter.is_some_and(|it| usize::from(value) < it.labels.len())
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
