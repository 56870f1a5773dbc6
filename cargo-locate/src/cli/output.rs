//! `--format` and `--output`, for commands whose result is no diagnosis.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::Value;

use crate::files::foreign;
use crate::report::json_parts;
use crate::terminal::console;

#[derive(Debug, clap::Args)]
#[group(id = "output-flags")]
pub struct Args {
    /// How to write the result
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,

    /// Write the result to this file instead of standard output
    #[arg(long, value_name = "FILE", value_parser = foreign::output_path)]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    /// For a terminal
    Human,
    /// For programs
    Json,
}

impl Args {
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    /// Writes the result in the chosen form.
    pub fn emit(
        &self,
        human: impl FnOnce() -> String,
        document: impl FnOnce() -> Value,
    ) -> Result<()> {
        match self.format {
            Format::Human => console::show(&human(), self.path()),
            Format::Json => console::emit(&json_parts::text(&document()), self.path()),
        }
    }
}
