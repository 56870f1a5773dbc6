//! `cargo locate generate`: a locating array for rows that are run outside Cargo.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use clap::{ArgGroup, ValueEnum};
use la_runtime::{Array, Limits, Model, Origin, Plan, PlanOptions, Value, plan_with};
use serde_json::{Value as Json, json};

use crate::exit::Exit;
use crate::files::model_file::ModelFile;
use crate::files::shape::Shape;
use crate::files::table;
use crate::files::text;
use crate::report::json_parts;
use crate::suites::timed_search;
use crate::terminal::console;
use crate::terminal::interrupt;
use crate::terminal::seconds;

/// Print a locating array, for rows that you run yourself
#[derive(Debug, clap::Args)]
#[command(group = ArgGroup::new("source").required(true), after_help = "\
Examples:
  cargo locate generate --levels 2,3,4
  cargo locate generate --model browsers.toml --output rows.csv
  cargo locate generate --levels 2^13,4^5 --time 10 --format json")]
pub struct Args {
    /// How many values each parameter has, as in 2,3,4 or 2^13,4^5
    #[arg(long, value_name = "SHAPE", group = "source")]
    levels: Option<Shape>,

    /// A TOML file of parameters and exclusions
    #[arg(long, value_name = "FILE", group = "source")]
    model: Option<PathBuf>,

    /// The most values that one fault may involve
    #[arg(short = 't', long, value_name = "N", default_value_t = 2)]
    strength: usize,

    /// Where the array may come from
    #[arg(long, value_enum, default_value_t)]
    method: Method,

    /// Go on searching for fewer rows for this long, on every core
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse)]
    time: Option<Duration>,

    /// Vary the search. Without --time, one seed gives one array on every machine
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// How to write the array
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Write the array to FILE instead of standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
enum Method {
    /// Whatever gives the fewest rows
    #[default]
    Auto,
    /// The constructions alone
    Construct,
    /// The search alone
    Search,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    /// A header, then a line for each row
    #[default]
    Csv,
    /// The rows, how they were made, and the lower bound
    Json,
}

/// The planner's array, and a smaller one if `--time` found it.
struct Found {
    plan: Plan,
    tuned: Option<Array>,
}

pub fn run(args: Args) -> Result<Exit> {
    if args.method == Method::Construct && args.time.is_some() {
        bail!("`--method construct` does not search, so it has no use for --time; drop one");
    }
    text::protect(args.model.as_deref(), args.output.as_deref())?;
    let (model, warnings) = args.model()?;
    if args.time.is_some() {
        // The first array can take seconds, and a Ctrl-C in that time must not lose it.
        interrupt::catch();
    }
    warnings.iter().for_each(console::warning);
    let found = args.find(&model)?;
    let text = match args.format {
        Format::Json => json_parts::text(&document(&model, args.strength, &found, &warnings)),
        Format::Csv => {
            let csv = table::to_csv(&model, found.array())?;
            // Without the mark, Excel reads a file in the local code page.
            let needs_mark = args.output.is_some() && !csv.is_ascii();
            format!("{}{csv}", if needs_mark { "\u{feff}" } else { "" })
        }
    };
    if let Err(error) = console::emit(&text, args.output.as_deref()) {
        if args.time.is_some() && args.output.is_some() {
            // A long search is not to be lost to a mistyped path.
            console::emit(&text, None)?;
        }
        return Err(error);
    }
    console::status("Generated", found.description());
    Ok(Exit::Success)
}

impl Args {
    /// The model, and the warnings about it.
    fn model(&self) -> Result<(Model, Vec<String>)> {
        if let Some(path) = &self.model {
            return ModelFile::read(path).map(|file| (file.model, file.warnings));
        }
        let shape = self.levels.as_ref().context("give --levels or --model")?;
        Limits::COMMAND.check(&shape.levels, self.strength)?;
        Ok((Model::from_levels(&shape.levels)?, Vec::new()))
    }

    fn find(&self, model: &Model) -> Result<Found> {
        let method = match self.method {
            Method::Auto => la_runtime::Method::Auto,
            Method::Construct => la_runtime::Method::Construct,
            Method::Search => la_runtime::Method::Search,
        };
        let options = PlanOptions::default().method(method).seed(self.seed);
        let plan = plan_with(model, self.strength, options.limits(Limits::COMMAND))?;
        let Some(time) = self.time.filter(|_| !plan.is_optimal()) else {
            return Ok(Found { plan, tuned: None });
        };
        let floor = plan.bound().map_or(0, |bound| bound.rows() as usize);
        let start = plan.array().clone();
        let array =
            timed_search::improve(model, self.strength, start, floor, time, self.seed, "array")?;
        let tuned = Some(array).filter(|array| array.len() < plan.array().len());
        Ok(Found { plan, tuned })
    }
}

impl Found {
    fn array(&self) -> &Array {
        self.tuned.as_ref().unwrap_or(self.plan.array())
    }

    fn origin(&self) -> &Origin {
        match self.tuned {
            Some(_) => &Origin::Search,
            None => self.plan.origin(),
        }
    }

    fn bound(&self) -> Option<u64> {
        self.plan.bound().map(|bound| bound.rows())
    }

    fn is_optimal(&self) -> bool {
        self.plan.is_optimal() || self.bound() == Some(self.array().len() as u64)
    }

    fn description(&self) -> String {
        let Some(rows) = self.tuned.as_ref().map(Array::len) else {
            return self.plan.to_string();
        };
        let standing = match self.bound() {
            _ if self.is_optimal() => "optimal".to_owned(),
            Some(bound) => format!("{} above the lower bound of {bound}", rows as u64 - bound),
            None => "no lower bound is known with exclusions".to_owned(),
        };
        let before = self.plan.array().len();
        format!("{rows} rows, down from {before} by a longer search; {standing}")
    }
}

fn document(model: &Model, strength: usize, found: &Found, warnings: &[String]) -> Json {
    let row = |row: &[Value]| json_parts::values(model, row.iter().copied().enumerate());
    json!({
        "version": json_parts::VERSION,
        "strength": strength,
        "parameters": json_parts::parameters(model),
        "rows": found.array().rows().map(row).collect::<Json>(),
        "method": found.origin().name(),
        "description": found.description(),
        "bound": found.bound(),
        "optimal": found.is_optimal(),
        "warnings": warnings,
    })
}
