//! Tables of rows, in CSV: writing them, and reading them back as spreadsheets save them.
//!
//! Reading goes from bytes to text (`files::text`), to a header and records (`sheet`), to the columns
//! that matter (`columns`, `inference`, `outcomes`), and to a model and an array (`values`).
//! `runs` adds each row's outcome, `left_out` sees that no failure is lost, `included` reads rows that an array must keep, and `checks` says
//! whether a table is the array that it should be.

mod any_value;
pub mod checks;
mod columns;
mod formula;
mod included;
mod inference;
mod left_out;
mod outcomes;
mod runs;
mod sheet;
mod values;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use encoding_rs::Encoding;
use la_runtime::{Array, Defect, Interaction, Limits, Model, Parameter, Row};

use self::any_value::Cells;
pub use self::included::Included;
use self::inference::Purpose;
use self::outcomes::OutcomeWords;
pub use self::runs::{OutcomeArgs, RunTable};
use self::sheet::Sheet;
use crate::files::foreign;
use crate::files::model_file::{self, ModelFile};
use crate::files::spelling::list;
use crate::files::text::{self, EncodingHints, TextFile};

/// `array` under a header, with `separator` between the cells.
pub fn write(model: &Model, array: &Array, separator: u8) -> Result<String> {
    let parameters = model.parameters();
    let cell = |text: &str| formula::guard(text).into_owned();
    let mut writer = csv::WriterBuilder::new()
        .delimiter(separator)
        .from_writer(Vec::new());
    writer.write_record(parameters.iter().map(Parameter::name).map(cell))?;
    for row in array.rows() {
        writer.write_record(parameters.iter().zip(row).map(|(p, &v)| cell(p.label(v))))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// The flags that say how to read a table. The command must have an argument called `table`.
#[derive(Debug, clap::Args)]
pub struct TableOptions {
    /// Take the table's parameters, values and exclusions from this TOML or PICT model
    #[arg(long, value_name = "FILE", requires = "table")]
    model: Option<PathBuf>,

    /// The most values that one fault in the table may involve [default: 2]
    #[arg(short = 't', long, value_name = "N", requires = "table")]
    strength: Option<usize>,

    /// The columns of the table that are parameters
    #[arg(
        long,
        value_name = "A,B",
        value_delimiter = ',',
        requires = "table",
        conflicts_with = "model"
    )]
    parameters: Vec<String>,

    /// The table's encoding, such as windows-1250, where the file does not show it
    #[arg(long, value_name = "NAME", value_parser = text::parse_encoding, requires = "table")]
    encoding: Option<&'static Encoding>,
}

/// The rows of a file, and the model that they belong to.
#[derive(Debug)]
pub struct Table {
    pub model: Model,
    pub strength: usize,
    pub array: Array,
    /// For each row of `array`, the place of its record in the sheet.
    records: Vec<usize>,
    /// The values in each record.
    cells: Vec<Cells>,
    model_file: Option<ModelFile>,
    sheet: Sheet,
    /// The sheet's column for each parameter.
    columns: Vec<usize>,
}

/// A table whose header is found, but whose parameters may not be known yet.
struct Draft {
    sheet: Sheet,
    strength: usize,
    model_file: Option<ModelFile>,
    /// The columns that the model or `--parameters` names, if either was given.
    named: Vec<usize>,
}

impl TableOptions {
    /// Refuses an `output` that is the table at `path`, or its model.
    pub fn protect(&self, path: &Path, output: Option<&Path>) -> Result<()> {
        text::protect(Some(path), output)?;
        text::protect(self.model.as_deref(), output)
    }

    /// Reads the array in the file at `path`, and passes over any outcomes.
    pub fn array(&self, path: &Path) -> Result<Table> {
        let mut draft = self.draft(path, &[])?;
        let sheet = &draft.sheet;
        // Only a model can say that `status` is a parameter with the values `ok` and `error`.
        let mut columns = (0..sheet.header.width()).filter(|_| draft.named.is_empty());
        let outcome = columns.rfind(|&column| OutcomeWords::default().fills(sheet, column));
        if let Some(column) = outcome {
            let warning = format!("left out {}, as it holds outcomes", sheet.cite(column));
            draft.sheet.warnings.push(warning);
        }
        draft.drop_remarks(outcome)?;
        draft.finish(outcome, Purpose::Verify)
    }

    fn draft(&self, path: &Path, other_titles: &[&str]) -> Result<Draft> {
        let strength = self.strength.unwrap_or(2);
        Limits::COMMAND.check(&[], strength)?;
        let model_file = self.model.as_deref().map(ModelFile::read).transpose()?;
        let parameters = model_file.iter().flat_map(|file| file.model.parameters());
        let listed = self.parameters.iter().map(|name| name.trim());
        let names = parameters.clone().map(Parameter::name).chain(listed);
        let names: Vec<&str> = names.filter(|name| !name.is_empty()).collect();

        let titles = [&names, other_titles].concat();
        let mut sheet = read_sheet(path, &titles, parameters.clone(), self.encoding)?;

        let may_be_empty = |parameter: &Parameter| parameter.value("").is_some();
        let blank_is_row = model_file.is_some() && parameters.clone().all(may_be_empty);
        (sheet.records).retain(|record| blank_is_row || !record.is_blank());
        Ok(Draft {
            named: columns::find(&sheet, &names)?,
            sheet,
            strength,
            model_file,
        })
    }
}

/// Reads the file at `path`. Its header probably has some of the `titles`, and its cells the labels
/// of `parameters`, which helps to tell its layout and its encoding.
fn read_sheet<'a>(
    path: &Path,
    titles: &[&'a str],
    parameters: impl Iterator<Item = &'a Parameter>,
    encoding: Option<&'static Encoding>,
) -> Result<Sheet> {
    let labels = parameters.flat_map(Parameter::labels).map(String::as_str);
    let words: Vec<&str> = titles.iter().copied().chain(labels).collect();
    let file = TextFile::read(
        path,
        EncodingHints {
            encoding,
            words: &words,
        },
    )?;
    if let Some(format) = foreign::format_of(&file.text) {
        bail!(
            "`{}` is {format}, which is not read; write the table as CSV, with a header that names \
             the columns and then a line for each row",
            file.name
        );
    }
    let mut sheet = Sheet::parse(&file, titles)?;
    sheet.warnings.extend(file.guess.map(|encoding| {
        let encoding = encoding.name();
        format!("read the table as {encoding}; if its letters look wrong, save it as UTF-8")
    }));
    Ok(sheet)
}

impl Draft {
    /// Leaves only the records that are rows, of which there must be some.
    fn drop_remarks(&mut self, outcome: Option<usize>) -> Result<()> {
        let mut parameters = self.model_file.iter().flat_map(|f| f.model.parameters());
        if parameters.all(|p| p.value("").is_none()) {
            columns::drop_remarks(&mut self.sheet, outcome);
        }
        if self.sheet.records.is_empty() {
            return Err((self.sheet).header_error("there are no rows under this header; add some"));
        }
        Ok(())
    }

    /// Settles the parameters among the columns other than `outcome`, and reads their values.
    fn finish(self, outcome: Option<usize>, purpose: Purpose) -> Result<Table> {
        let (mut sheet, mut columns) = (self.sheet, self.named);
        let are_named = !columns.is_empty();
        if !are_named {
            let others = (0..sheet.header.width()).filter(|&column| Some(column) != outcome);
            columns = inference::parameters(&mut sheet, &others.collect::<Vec<_>>(), purpose);
        }
        if columns.is_empty() {
            return Err(sheet.header_error(&format!(
                "no column looks like a parameter, which repeats its values; \
                 use --parameters to name some of {}",
                list(sheet.titles())
            )));
        }
        if columns.len() > Limits::COMMAND.parameters {
            let limit = Limits::COMMAND.parameters;
            bail!(
                "`{}` is over the limit of {limit} parameters; use fewer",
                sheet.name
            );
        }
        columns::check_widths(&sheet, &[&columns, outcome.as_slice()].concat())?;
        let (model, cells) = match &self.model_file {
            Some(file) => (file.model.clone(), values::read(&sheet, &columns, file)?),
            None => values::infer(&mut sheet, &columns, self.strength, are_named)?,
        };
        let marked = cells
            .iter()
            .zip(&sheet.records)
            .filter(|it| it.0.contains(&None));
        let marked: Vec<usize> = marked.map(|(_, record)| record.line).collect();
        let (records, array, meaning) = match purpose {
            Purpose::Verify => {
                let meaning = "it covers nothing, and is otherwise checked as the first value that is allowed";
                (
                    (0..cells.len()).collect(),
                    any_value::filled(&model, &cells)?,
                    meaning,
                )
            }
            Purpose::Diagnose(_) => {
                let (records, rows): (_, Vec<Row>) =
                    any_value::expanded(&model, &cells)?.into_iter().unzip();
                let meaning = "the outcome counts for them all, so if only one ran, write that one";
                (records, Array::new(model.levels(), rows)?, meaning)
            }
        };
        let warning = |lines: String| format!("read `*` on {lines} as any value: {meaning}");
        sheet
            .warnings
            .extend(columns::cite_lines(&marked).map(warning));
        Ok(Table {
            model,
            strength: self.strength,
            array,
            records,
            cells,
            model_file: self.model_file,
            sheet,
            columns,
        })
    }
}

impl Table {
    pub fn has_pict_model(&self) -> bool {
        self.model_file.as_ref().is_some_and(|file| file.is_pict)
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.sheet.name
    }

    /// The line of the file on which a row starts.
    pub fn line(&self, row: usize) -> usize {
        self.sheet.records[self.records[row]].line
    }

    /// What was assumed or left out in reading the table and its model.
    pub fn warnings(&self) -> Vec<String> {
        let of_model = self.model_file.iter().flat_map(|file| &file.warnings);
        of_model.chain(&self.sheet.warnings).cloned().collect()
    }

    /// Each row that the model forbids, with the first exclusion that does.
    pub fn excluded_rows(&self) -> impl Iterator<Item = Defect> {
        let rules = self.model.exclusions();
        self.array.rows().enumerate().filter_map(|(row, values)| {
            let exclusion = rules.iter().position(|rule| rule.matches(values))?;
            Some(Defect::Excluded { row, exclusion })
        })
    }

    /// `defect`, in the file's own words.
    pub fn describe(&self, defect: &Defect) -> String {
        let words = |interaction: &Interaction| {
            format!("({})", model_file::rule(&self.model, &interaction.into()))
        };
        match (defect, &self.model_file) {
            (Defect::Missing(missing), _) => format!("{} is in no row", words(missing)),
            (Defect::Required(required), _) => format!(
                "{} is in no row, although an include or a cover of the model asks for it",
                words(required)
            ),
            (Defect::Collision(one, other), _) => {
                format!("{} and {} are in the same rows", words(one), words(other))
            }
            (&Defect::Excluded { row, exclusion }, Some(file)) => {
                let (line, rule) = (self.line(row), file.cite(exclusion));
                format!("the row on line {line} is excluded ({rule})")
            }
            _ => defect.to_string(),
        }
    }
}
