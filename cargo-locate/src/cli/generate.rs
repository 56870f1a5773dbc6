//! `cargo locate generate`: a locating array for rows that are run outside Cargo.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use clap::{ArgGroup, ValueEnum};
use la_runtime::{Condition, Limits, Model, PlanOptions, plan_every_combination, plan_with};
use serde_json::{Value as Json, json};

use crate::exit::Exit;
use crate::files::model_file::ModelFile;
use crate::files::shape::Shape;
use crate::files::table::{self, Included};
use crate::files::{foreign, text};
use crate::report::json_parts;
use crate::suites::generated::Generated;
use crate::suites::timed_search;
use crate::terminal::{console, escape, interrupt, seconds};

/// GitHub Actions refuses a matrix of more jobs than this.
const MAX_JOBS: usize = 256;

/// Print the combinations to test, for tests that you run yourself
#[derive(Debug, clap::Args)]
#[command(group = ArgGroup::new("source").required(true), after_help = "\
The rows form a locating array: if one pair of values is faulty, the rows that fail show which.

Examples:
  cargo locate generate --levels 2,3,4
  cargo locate generate --model browsers.toml --output rows.csv
  cargo locate generate --model browsers.toml --include already-run.csv
  cargo locate generate --model browsers.toml --format matrix
  cargo locate generate --levels 2^13,4^5 --time 10 --format json")]
pub struct Args {
    /// How many values each parameter has: 2,3,4, or 2^13 for thirteen parameters of two values
    #[arg(long, value_name = "SHAPE", group = "source")]
    levels: Option<Shape>,

    /// Read the parameters and their values from this model file, in TOML or PICT's format
    #[arg(long, value_name = "FILE", group = "source")]
    model: Option<PathBuf>,

    /// Keep the rows of this table, and add as few as possible after them
    #[arg(long, value_name = "TABLE")]
    include: Option<PathBuf>,

    /// Locate faults that take up to N values together, or print `all` the combinations
    #[arg(short = 't', long, value_name = "N", default_value = "2", value_parser = Strength::parse)]
    strength: Strength,

    /// How to find the rows
    #[arg(long, value_enum, default_value_t)]
    method: Method,

    /// Keep searching for fewer rows for this long, on every core
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse)]
    time: Option<Duration>,

    /// Seed for the search. Without --time, a seed gives the same rows on every machine
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// How to write the rows
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Write the rows to FILE instead of standard output
    #[arg(long, value_name = "FILE", value_parser = foreign::output_path)]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug)]
enum Strength {
    Of(usize),
    All,
}

impl Strength {
    fn parse(text: &str) -> Result<Self> {
        if text.eq_ignore_ascii_case("all") {
            return Ok(Self::All);
        }
        text.parse()
            .map(Self::Of)
            .ok()
            .context("use a number such as 2, or `all`")
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
enum Method {
    /// Use whatever gives the fewest rows
    #[default]
    Auto,
    /// Use only the mathematical constructions, which often take more rows
    Construct,
    /// Use only the search
    Search,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    /// A header, then a line for each row
    #[default]
    Csv,
    /// The same with tabs, as PICT writes it
    Tsv,
    /// The rows, how they were found, and whether fewer are possible
    Json,
    /// A GitHub Actions matrix with a job for each row, on one line
    Matrix,
}

/// What the flags ask for, once their files are read.
struct Request {
    /// Its includes begin with `table_rows`.
    model: Model,
    table_rows: Option<Vec<Condition>>,
    /// The values that are inline tables, by their labels.
    tables: HashMap<String, Json>,
    warnings: Vec<String>,
}

pub fn run(args: Args) -> Result<Exit> {
    if args.method == Method::Construct && args.time.is_some() {
        bail!("`--method construct` does not search, so it has no use for --time; drop one");
    }
    let request = args.request()?;
    if args.time.is_some() {
        // The first array can take seconds, and a Ctrl-C in that time must not lose it.
        interrupt::catch();
    }
    request.warnings.iter().for_each(console::warning);
    let generated = args.generate(&request)?;
    let text = args.text(&request, &generated)?;
    if let Err(error) = console::emit(&text, args.output.as_deref()) {
        if args.time.is_some() && args.output.is_some() {
            // A long search must not be lost to a mistyped path.
            console::emit(&text, None)?;
        }
        return Err(error);
    }
    console::status("Generated", &generated);
    if args.format == Format::Matrix && generated.array.len() > MAX_JOBS {
        console::warning(format_args!(
            "GitHub Actions runs at most {MAX_JOBS} jobs for one matrix; use a lower strength or fewer \
             values, or share the rows among jobs with `cargo locate run --partition`"
        ));
    }
    Ok(Exit::Success)
}

impl Args {
    fn request(&self) -> Result<Request> {
        for input in [&self.model, &self.include] {
            text::protect(input.as_deref(), self.output.as_deref())?;
        }
        let file = self.model.as_deref().map(ModelFile::read).transpose()?;
        let (mut model, mut warnings) = match &file {
            Some(file) => (file.model.clone(), file.warnings.clone()),
            None => {
                let shape = self.levels.as_ref().context("give --levels or --model")?;
                let strength = match self.strength {
                    Strength::Of(strength) => strength,
                    Strength::All => 1,
                };
                Limits::COMMAND.check(&shape.levels, strength)?;
                (Model::from_levels(&shape.levels)?, Vec::new())
            }
        };
        let mut table_rows = None;
        if let Some(path) = &self.include {
            let table = Included::read(path, &model, file.as_ref())?;
            let includes = [&table.rows, model.includes()].concat();
            model = model.with_includes(includes)?;
            warnings.extend(table.warnings);
            table_rows = Some(table.rows);
        }
        Ok(Request {
            model,
            table_rows,
            tables: file.map(|file| file.tables).unwrap_or_default(),
            warnings,
        })
    }

    fn generate(&self, request: &Request) -> Result<Generated> {
        let method = match self.method {
            Method::Auto => la_runtime::Method::Auto,
            Method::Construct => la_runtime::Method::Construct,
            Method::Search => la_runtime::Method::Search,
        };
        let options = PlanOptions::default()
            .method(method)
            .seed(self.seed)
            .limits(Limits::COMMAND)
            .thorough(request.table_rows.is_some());
        let model = &request.model;
        let mut generated = Generated::from(match self.strength {
            Strength::Of(strength) => plan_with(model, strength, options)?,
            Strength::All => plan_every_combination(model, Limits::COMMAND)?,
        });
        if let (Some(time), Strength::Of(strength)) = (self.time, self.strength)
            && !generated.is_optimal
        {
            let start = generated.array.clone();
            let array = timed_search::improve(model, strength, start, time, self.seed, "array")?;
            generated.improve(array);
        }
        if let Some(rows) = &request.table_rows {
            generated.begin_with(rows)?;
        }
        Ok(generated)
    }

    fn text(&self, request: &Request, generated: &Generated) -> Result<String> {
        let model = &request.model;
        let rows = || -> Vec<Json> {
            let rows = generated.array.rows();
            rows.map(|row| json_parts::values(model, row.iter().copied().enumerate()))
                .collect()
        };
        Ok(match self.format {
            Format::Tsv => table::write(model, &generated.array, b'\t')?,
            Format::Csv => {
                let csv = table::write(model, &generated.array, b',')?;
                // Without a byte-order mark, Excel reads a file in the local code page.
                let needs_mark = self.output.is_some() && !csv.is_ascii();
                format!("{}{csv}", if needs_mark { "\u{feff}" } else { "" })
            }
            Format::Matrix => {
                let mut jobs: Vec<Json> = rows();
                for value in jobs
                    .iter_mut()
                    .filter_map(Json::as_object_mut)
                    .flat_map(|job| job.values_mut())
                {
                    if let Some(table) = value.as_str().and_then(|label| request.tables.get(label))
                    {
                        *value = table.clone();
                    }
                }
                // A step hands it on through `$GITHUB_OUTPUT`, where a value ends with its line.
                escape::json(&format!("{}\n", json!({ "include": jobs })))
            }
            Format::Json => json_parts::text(&json!({
                "version": json_parts::VERSION,
                "strength": match self.strength {
                    Strength::Of(strength) => strength,
                    Strength::All => model.parameters().len(),
                },
                "parameters": json_parts::parameters(model),
                "rows": rows(),
                "included": generated.kept.unwrap_or(0),
                "method": generated.origin.name(),
                "description": generated.to_string(),
                "bound": generated.bound,
                "optimal": generated.is_optimal,
                "warnings": request.warnings,
            })),
        })
    }
}
