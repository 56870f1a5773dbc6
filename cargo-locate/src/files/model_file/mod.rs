//! Model files: parameters and exclusions in TOML, for tests that are run outside Cargo.

mod rules;
mod toml_model;

use std::path::Path;

use anyhow::{Result, anyhow, bail};
use la_runtime::{Exclusion, Model, Solver, Value};

pub use self::rules::exclusions_from_json;
use crate::files::spelling::quote;
use crate::files::text::{Clues, TextFile};

/// A model that allows at least one row, and where it was written.
#[derive(Debug)]
pub struct ModelFile {
    pub model: Model,
    /// What is legal in the file, but probably not meant.
    pub warnings: Vec<String>,
    file: TextFile,
    /// The byte at which each exclusion starts.
    rule_offsets: Vec<usize>,
}

impl ModelFile {
    pub fn read(path: &Path) -> Result<Self> {
        let file = TextFile::read(path, Clues::default())?;
        let (model, rule_offsets) = toml_model::parse(&file.text).map_err(|mistake| {
            let line = file.line_of(mistake.offset);
            anyhow!("{}, line {line}: {}", file.name, mistake.message)
        })?;
        let mut this = Self {
            model,
            warnings: Vec::new(),
            file,
            rule_offsets,
        };
        let solver = Solver::new(&this.model);
        if let Some(rules) = solver.conflict() {
            let what = match rules.len() {
                1 => "this rule leaves no row to run; remove or narrow it",
                _ => "together these rules leave no row to run; remove or narrow one of them",
            };
            let rules: Vec<String> = rules.iter().map(|&rule| this.cite(rule)).collect();
            bail!("{what}:\n  {}", rules.join("\n  "));
        }
        let name = &this.file.name;
        this.warnings.extend(this.file.guess.map(|encoding| {
            let encoding = encoding.name();
            format!("`{name}` is not UTF-8, so it was read as {encoding}; save it as UTF-8")
        }));
        this.warnings
            .extend(on_impossible_values(&this.model, &solver));
        Ok(this)
    }

    /// An exclusion's place and words: `m.toml, line 6: os = linux | mac, browser = edge`.
    pub fn cite(&self, number: usize) -> String {
        let words = rule(&self.model, &self.model.exclusions()[number]);
        let line = self.file.line_of(self.rule_offsets[number]);
        format!("{}, line {line}: {words}", self.file.name)
    }
}

/// A warning for each value that no allowed row holds.
pub fn on_impossible_values(model: &Model, solver: &Solver) -> Vec<String> {
    let warning = |(column, value): (usize, Value)| {
        let value = quote(&term(model, column, &[value]));
        format!("the exclusions leave no row with {value}, so it is never tested")
    };
    solver
        .impossible_values()
        .into_iter()
        .map(warning)
        .collect()
}

/// An exclusion's words: `os = linux | mac, browser = edge`.
pub fn rule(model: &Model, exclusion: &Exclusion) -> String {
    let terms = exclusion.terms().iter();
    let terms: Vec<String> = terms.map(|(c, values)| term(model, *c, values)).collect();
    terms.join(", ")
}

/// Some values of one parameter: `os = linux | mac`.
pub fn term(model: &Model, column: usize, values: &[Value]) -> String {
    let parameter = &model.parameters()[column];
    let labels: Vec<&str> = values.iter().map(|&value| parameter.label(value)).collect();
    format!("{} = {}", parameter.name(), labels.join(" | "))
}
