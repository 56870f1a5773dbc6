//! Diagnoses as users read them.
//!
//! A command fills a [`Report`]. For people, `outline` gives each suite its headline, `caveats` and
//! `advice`, and a `finding` for each `symptom`. The modules in `formats` only lay those words out,
//! so every format says the same. JSON alone gives the data as it is.
//!
//! Users' text reaches a sentence only through `prose` and `text`, which make it safe to print.

mod advice;
mod caveats;
mod conditions;
mod data;
mod exit_code;
mod facts;
mod finding;
mod formats;
mod groups;
pub mod json_parts;
mod known;
mod leads;
mod note;
mod outline;
mod prose;
mod repository;
mod rules;
mod sample;
pub mod sources;
mod status;
mod symptom;
#[cfg(test)]
mod tests;
mod text;
mod vocabulary;
mod wording;

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;

use self::formats::{github, html, human, json, junit, markdown};
use crate::exit::Exit;
use crate::terminal::console;

pub use crate::store::{Location, Subject};
pub use data::{FailedTest, IntendedFailure, Report, RunDetails, SuiteReport};
pub use known::{KnownFailure, KnownStatus};

/// The flags of every command that ends in a diagnosis.
#[derive(Debug, clap::Args)]
#[group(id = "report")]
pub struct Args {
    /// How to write the report
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,

    /// Write the report to FILE instead of standard output
    #[arg(long, value_name = "FILE", value_parser = crate::files::foreign::output_path)]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// For a terminal
    #[default]
    Human,
    /// For programs
    Json,
    /// For a pull request comment
    Markdown,
    /// One self-contained page
    Html,
    /// JUnit XML, for GitLab and Jenkins
    Junit,
    /// Annotations and a job summary, for GitHub Actions
    Github,
}

impl Format {
    fn render(self, report: &Report) -> String {
        match self {
            Self::Human => human::render(report),
            Self::Json => json::render(report),
            Self::Markdown => markdown::render(report, markdown::COMMENT_LIMIT),
            Self::Html => html::render(report),
            Self::Junit => junit::render(report),
            Self::Github => github::render(report),
        }
    }
}

impl Args {
    /// Writes `report`, and gives the exit code that it calls for.
    pub fn emit(&self, report: &Report) -> Result<Exit> {
        console::emit(&self.format.render(report), self.output.as_deref())?;
        if self.format == Format::Github
            && let Some(path) = repository::path_in("GITHUB_STEP_SUMMARY")
        {
            github::append_summary(report, &path);
        }
        Ok(report.exit())
    }
}
