//! Model files, in our TOML or in PICT's format, for tests that are run outside Cargo.

mod node;
mod parsed;
mod pict;
mod rules;
mod terms;
mod toml_model;

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use anyhow::{Result, anyhow, bail};
use la_runtime::{Condition, Model, Rule, Value};
use serde_json::Value as Json;

use self::parsed::{Diagnostic, Source, Synonyms};
pub use self::pict::write as write_pict;
pub use self::rules::{exclusions_from_json, known_from_json};
use crate::files::foreign;
use crate::files::spelling::quote;
use crate::files::text::{EncodingHints, TextFile};

/// A model that allows at least one row, and where it was written.
#[derive(Debug)]
pub struct ModelFile {
    pub model: Model,
    /// What is legal in the file, but probably not meant.
    pub warnings: Vec<String>,
    /// Whether it is in PICT's format, and not in TOML.
    pub is_pict: bool,
    /// The values that are inline tables, by their labels.
    pub tables: HashMap<String, Json>,
    file: TextFile,
    sources: Vec<Source>,
    synonyms: Vec<Synonyms>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Toml,
    Pict,
}

impl ModelFile {
    pub fn read(path: &Path) -> Result<Self> {
        let file = TextFile::read(path, EncodingHints::default())?;
        if let Some(format) = foreign::format_of(&file.text) {
            bail!(
                "`{}` is {format}, which is not read; write the model in TOML, with `[parameters]` \
                 and then lines such as `os = [\"linux\", \"mac\"]`, or in PICT's format",
                file.name
            );
        }
        let format = Format::of(&file.text);
        let show = |Diagnostic { offset, message }: &Diagnostic| {
            let (name, line) = (&file.name, file.line_of(*offset));
            match format {
                Format::Toml => format!("{name}, line {line}: {message}"),
                Format::Pict => {
                    let column = file.column_of(*offset);
                    format!("{name}, line {line}, column {column}: {message}")
                }
            }
        };
        let parsed = match format {
            Format::Toml => toml_model::parse(&file.text),
            Format::Pict => pict::parse(&file.text),
        };
        let parsed = parsed.map_err(|error| anyhow!(show(&error)))?;

        let guessed = file.guess.map(|encoding| {
            let (name, encoding) = (&file.name, encoding.name());
            format!("`{name}` is not UTF-8, so it was read as {encoding}; save it as UTF-8")
        });
        let mut warnings: Vec<String> = guessed.into_iter().collect();
        warnings.extend(parsed.warnings.iter().take(Diagnostic::MAX_SHOWN).map(show));
        if let hidden @ 1.. = parsed.warnings.len().saturating_sub(Diagnostic::MAX_SHOWN) {
            warnings.push(format!("{}: {hidden} more such warnings", file.name));
        }

        let mut this = Self {
            model: parsed.model,
            warnings,
            is_pict: format == Format::Pict,
            tables: parsed.tables,
            file,
            sources: parsed.sources,
            synonyms: parsed.synonyms,
        };
        this.check_rules(&parsed.include_offsets, &parsed.known_offsets)?;
        this.warnings.extend(on_impossible_values(&this.model));
        Ok(this)
    }

    /// Refuses exclusions that leave no row, and an include or a known failure that they forbid.
    fn check_rules(&self, include_offsets: &[usize], known_offsets: &[usize]) -> Result<()> {
        la_runtime::Limits::COMMAND.check_exclusions(&self.model)?;
        if let Some(rules) = self.model.conflicting_exclusions() {
            // One PICT constraint can give several exclusions.
            let mut seen: BTreeSet<String> = BTreeSet::new();
            let rules = rules.iter().map(|&rule| self.cite(rule));
            let rules: Vec<String> = rules.filter(|rule| seen.insert(rule.clone())).collect();
            let what = match rules.len() {
                1 => "this rule leaves no row to run; remove or narrow it",
                _ => "together these rules leave no row to run; remove or narrow one of them",
            };
            bail!("{what}:\n  {}", rules.join("\n  "));
        }
        if let Some(number) = self.model.impossible_include() {
            let line = self.file.line_of(include_offsets[number]);
            bail!(
                "{}, line {line}: the exclusions leave no row with {}; remove this include, or \
                 narrow them",
                self.file.name,
                quote(&rule(&self.model, &self.model.includes()[number]))
            );
        }
        if let Some(number) = self.model.impossible_known() {
            bail!(
                "{}, line {}: every combination of this known failure is excluded, so it can never \
                 run; remove the `exclude` to watch it, or else the `known`",
                self.file.name,
                self.file.line_of(known_offsets[number])
            );
        }
        Ok(())
    }

    /// An exclusion's place and words: `m.toml, line 6: os = linux | mac, browser = edge`.
    pub fn cite(&self, number: usize) -> String {
        let (offset, words) = match &self.sources[number] {
            Source::Exclude(offset) => {
                (*offset, rule(&self.model, &self.model.exclusions()[number]))
            }
            Source::Constraint(range) => {
                let words: Vec<&str> = self.file.text[range.clone()].split_whitespace().collect();
                (range.start, quote(&words.join(" ")))
            }
            Source::Negatives(offset) => (*offset, "a row has one `~` value at most".to_owned()),
        };
        format!(
            "{}, line {}: {words}",
            self.file.name,
            self.file.line_of(offset)
        )
    }

    /// Other words that a table may use for the values in `column`, such as PICT's aliases.
    pub fn synonyms(&self, column: usize) -> &[(String, Value)] {
        self.synonyms.get(column).map_or(&[], Vec::as_slice)
    }
}

impl Format {
    /// A PICT model starts with a name and then `:` or `,`. TOML has `[` or `=` before either, and
    /// a `[parameters]` line settles it whatever comes first.
    fn of(text: &str) -> Self {
        let lines = text.lines().map(str::trim);
        let is_comment = |line: &str| line.starts_with('#') || line.starts_with("```");
        let mut lines = lines.filter(|line| !line.is_empty() && !is_comment(line));
        let Some(first) = lines.next() else {
            return Self::Toml;
        };
        let is_header = |line: &str| line.split('#').next().map(str::trim) == Some("[parameters]");
        let is_assignment = first
            .split([':', ','])
            .next()
            .is_some_and(|start| start.contains('='));
        let is_dotted_key = first
            .trim_start_matches(['"', '\''])
            .starts_with("parameters.");
        if first.starts_with('[') || is_assignment || is_dotted_key || lines.any(is_header) {
            Self::Toml
        } else {
            Self::Pict
        }
    }
}

/// A warning for each value that no allowed row holds.
pub fn on_impossible_values(model: &Model) -> Vec<String> {
    let warning = |(column, value): (usize, Value)| {
        let value = quote(&rule(model, &Condition::new([(column, vec![value])])));
        format!("the exclusions leave no row with {value}, so it is never tested")
    };
    model.impossible_values().into_iter().map(warning).collect()
}

/// A condition's words: `os = linux | mac, browser = edge`.
pub fn rule(model: &Model, condition: &Condition) -> String {
    Rule::from(condition.clone()).text(model.parameters())
}
