//! `cargo locate list`: each suite's parameters and size, without running any test.

use anstyle::Style;
use anyhow::Result;
use la_runtime::{Model, Value};
use serde_json::{Map, json};

use crate::cargo::project::Project;
use crate::cli::{output, selection};
use crate::exit::Exit;
use crate::files::model_file;
use crate::report::json_parts;
use crate::suites::built::{self, BuiltSuite};
use crate::suites::described;
use crate::suites::lock_file::{Pin, Pins};

/// Show each suite's parameters and rows, without running a test
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Only the suite with this name, with each of its rows
    suite: Option<String>,

    #[command(flatten)]
    output: output::Args,

    #[command(flatten)]
    selection: selection::Args,
}

const EXAMPLES: &str = "\
Examples:
  cargo locate list
  cargo locate list round_trip
  cargo locate list --workspace --format json";

const BOLD: Style = Style::new().bold();

/// A suite, with what the command found out about it.
struct Listed<'a> {
    suite: BuiltSuite<'a>,
    file: String,
    pin: Pin,
    warnings: Vec<String>,
}

pub fn run(args: Args) -> Result<Exit> {
    let project = Project::load(&args.selection.project)?;
    let mut suites = built::suites(&project, &args.selection.cargo_flags())?;
    described::choose(&mut suites, args.suite.as_deref(), |suite| {
        &suite.description
    })?;
    let mut listed = Vec::new();
    for package in project.selected() {
        let pins = Pins::read(&project, package)?;
        for suite in suites.extract_if(.., |suite| suite.package.id == package.id) {
            let pin = pins.pin(&suite.description, &suite.model)?;
            let file = described::file(&suite.description, &project.root, &project.root);
            let mut warnings = model_file::on_impossible_values(&suite.model);
            warnings.extend(pins.problem(pin, &suite.description));
            listed.push(Listed {
                file,
                pin,
                warnings,
                suite,
            });
        }
    }
    let human = || {
        let blocks: Vec<String> = listed
            .iter()
            .map(|one| one.human(args.suite.is_some()))
            .collect();
        if blocks.is_empty() {
            selection::NO_SUITE.to_owned()
        } else {
            blocks.join("\n")
        }
    };
    let json = || {
        let suites: Vec<_> = listed.iter().map(Listed::json).collect();
        json!({ "version": json_parts::VERSION, "suites": suites })
    };
    args.output.emit(human, json)?;
    Ok(Exit::Success)
}

impl Listed<'_> {
    fn human(&self, with_rows: bool) -> String {
        let (description, model) = (&self.suite.description, &self.suite.model);
        let (name, file, line) = (description.name(), &self.file, description.line);
        let mut lines = vec![
            format!("{BOLD}{name}{BOLD:#} ({file}:{line})"),
            format!("  {}", self.size()),
        ];
        let parameters = model.parameters().iter();
        let width = parameters.clone().map(|p| p.name().chars().count()).max();
        let width = width.unwrap_or(0);
        lines.extend(
            parameters.map(|p| format!("    {:width$}  {}", p.name(), p.labels().join(" | "))),
        );
        lines.extend(self.rules().iter().map(|rule| format!("    {rule}")));
        lines.extend(described::defaults_note(description).map(|note| format!("    {note}")));
        if with_rows {
            let rows = description.rows.iter();
            lines.extend(rows.map(|row| format!("  {}", description.test_name(row))));
        }
        lines.extend(
            self.warnings
                .iter()
                .map(|text| format!("  warning: {text}")),
        );
        lines.join("\n") + "\n"
    }

    /// The attribute's arguments that shape the rows, apart from `t`.
    fn rules(&self) -> Vec<String> {
        let model = &self.suite.model;
        let mut rules = Vec::new();
        for (kind, conditions) in [
            ("exclude", model.exclusions()),
            ("include", model.includes()),
        ] {
            let terms = conditions.iter().map(|each| model_file::rule(model, each));
            rules.extend(terms.map(|terms| format!("{kind}({terms})")));
        }
        for cover in model.covers() {
            let names = cover
                .columns()
                .iter()
                .map(|&c| model.parameters()[c].name());
            rules.push(format!(
                "cover({}, {})",
                cover.strength(),
                names.collect::<Vec<_>>().join(", ")
            ));
        }
        for known in model.known() {
            let sometimes = (!known.is_strict()).then(|| "sometimes".to_owned());
            let says = known.message_part().map(|text| format!("says({text:?})"));
            let terms = Some(known.rule().to_owned()).filter(|rule| !rule.is_empty());
            let parts = [
                Some(format!("{:?}", known.reason())),
                sometimes,
                says,
                terms,
            ];
            let parts: Vec<String> = parts.into_iter().flatten().collect();
            rules.push(format!("known({})", parts.join(", ")));
        }
        if self.suite.description.rows_only {
            rules.push("rows_only".to_owned());
        }
        rules
    }

    /// `13 rows at t = 2, of 72 combinations; the lower bound is 12`.
    fn size(&self) -> String {
        let (description, model) = (&self.suite.description, &self.suite.model);
        let (rows, strength) = (description.rows.len(), description.strength);
        let noun = if rows == 1 { "row" } else { "rows" };
        let standing = match self.suite.bound() {
            Some(bound) => format!("; {}", built::standing(rows, bound)),
            None => " before exclusions; no lower bound is known with them".to_owned(),
        };
        let all = combinations(model);
        let mut text = format!("{rows} {noun} at t = {strength}, of {all} combinations{standing}");
        if self.pin == Pin::Current {
            text += "; pinned by locate.lock";
        }
        if description.ignored {
            text += "; ignored";
        }
        text
    }

    fn json(&self) -> serde_json::Value {
        let BuiltSuite {
            package,
            target,
            description,
            model,
        } = &self.suite;
        let term = |(column, values): &(usize, Vec<Value>)| {
            let parameter = &model.parameters()[*column];
            let labels = values.iter().map(|&value| parameter.label(value));
            (parameter.name().to_owned(), labels.collect())
        };
        let exclusions = model.exclusions().iter();
        let exclusions = exclusions.map(|rule| Map::from_iter(rule.terms().iter().map(term)));
        let rows = description.rows.iter().map(|row| {
            let values = json_parts::values(model, row.values.iter().copied().enumerate());
            json!({ "test": description.test_name(row), "values": values })
        });
        json!({
            "name": description.name(),
            "package": package.name,
            "target": target,
            "file": self.file,
            "line": description.line,
            "strength": description.strength,
            "parameters": json_parts::parameters(model),
            "exclude": exclusions.collect::<Vec<_>>(),
            "rows": rows.collect::<Vec<_>>(),
            "bound": self.suite.bound(),
            "combinations": combinations(model).parse::<serde_json::Number>().ok(),
            "ignored": description.ignored,
            "lock": self.pin,
            "warnings": self.warnings,
        })
    }
}

/// The size of the full matrix: exact where that fits 64 bits, and otherwise as in `1.8e75`.
fn combinations(model: &Model) -> String {
    let exact = model
        .levels()
        .iter()
        .try_fold(1_u64, |product, &level| product.checked_mul(level as u64));
    exact.map_or_else(
        || {
            let digits: f64 = model
                .levels()
                .iter()
                .map(|&level| (level as f64).log10())
                .sum();
            format!("{:.1}e{}", 10_f64.powf(digits.fract()), digits.trunc())
        },
        |product| product.to_string(),
    )
}
