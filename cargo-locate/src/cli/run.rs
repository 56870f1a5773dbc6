//! `cargo locate run`: run any program on a model's combinations, and name what makes it fail.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use la_runtime::{Limits, PlanOptions, Row, plan_with};

use crate::cargo::project::{Project, ProjectArgs};
use crate::exit::Exit;
use crate::files::model_file::ModelFile;
use crate::files::text;
use crate::report::{self, Location, Report, Subject};
use crate::runners::budget::{Budget, Case, Jobs, Share, StopReason};
use crate::runners::command::{CommandRunner, Program, Template};
use crate::store;
use crate::store::journal::{Circumstances, Journal, Plan};
use crate::terminal::{console, interrupt, seconds};

/// Run any program with combinations of settings, and name those that make it fail
#[derive(Debug, clap::Args)]
#[command(after_help = "\
{name} in an argument becomes that parameter's value, which is also in the variable LOCATE_NAME.
{name...} becomes an argument for each word of the value. No shell is involved.
The program passes with exit code 0, skips a combination with 125, and fails with any other.

Examples:
  cargo locate run --model flags.toml -- rustc -Copt-level={opt} -Cpanic={panic} main.rs
  cargo locate run --model browsers.txt --timeout 60 --jobs 4 -- ./check.sh")]
pub struct Args {
    /// The parameters and their values, in TOML or PICT's format
    #[arg(long, value_name = "FILE")]
    model: PathBuf,

    /// Start with enough runs that any N values meet in one of them
    #[arg(short = 't', long, value_name = "N", default_value_t = 2)]
    strength: usize,

    /// Count a run that takes longer as failed, and end it and its child processes [default: never]
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse_timeout)]
    timeout: Option<Duration>,

    /// Continue the same command after Ctrl-C or a limit, instead of starting again
    #[arg(long)]
    resume: bool,

    #[command(flatten)]
    report: report::Args,

    #[command(flatten)]
    budget: Budget,

    #[command(flatten)]
    jobs: Jobs,

    #[command(flatten)]
    share: Share,

    /// The program and its arguments
    #[arg(last = true, required = true, value_name = "PROGRAM")]
    command: Vec<OsString>,
}

/// Arguments with these extensions are taken for the program's source. Other files may be its output.
const SCRIPT_EXTENSIONS: [&str; 9] = ["sh", "bash", "py", "js", "rb", "pl", "ps1", "bat", "cmd"];

pub fn run(args: Args) -> Result<Exit> {
    text::protect(Some(&args.model), args.report.output.as_deref())?;
    let file = ModelFile::read(&args.model)?;
    let program = Program {
        template: Template::parse(&args.command, &file.model)?,
        timeout: args.timeout,
    };
    let mut journal = args.open_journal(file)?;
    let ending = args.investigate(&program, &mut journal);
    let has_failure = journal.log.has_failure();
    let mut report = Report::default();
    match ending {
        // Failures that were seen before an error are still worth a report.
        Err(error) if !has_failure => return Err(error),
        Err(_) => {}
        Ok(StopReason::Interrupted) => {
            let gap = "Ctrl-C stopped the runs; to go on from there, add --resume";
            report.gaps.push(gap.to_owned());
        }
        Ok(ending) => match args
            .budget
            .warning(ending, "the same command with --resume")
        {
            Some(warning) => report.warnings.push(warning),
            None => journal.finish(),
        },
    }
    report.add(&journal);
    let exit = args.report.emit(&report)?;
    ending.map(|_| exit)
}

impl Args {
    /// Plans the rows, and starts the record of their outcomes.
    fn open_journal(&self, file: ModelFile) -> Result<Journal> {
        let options = PlanOptions::default().limits(Limits::COMMAND);
        let array = plan_with(&file.model, self.strength, options)?.into_array();
        // Inside a project, the records go where `diagnose` will look for them.
        let project = Project::load(&ProjectArgs::default()).ok();
        let name = self.model.file_stem().filter(|&stem| stem != "-");
        let plan = Plan {
            subject: Subject::Command,
            name: name.map_or("model".into(), |name| name.to_string_lossy().into()),
            package: None,
            location: name.map(|_| self.location(project.as_ref())),
            model: file.model,
            is_pict: file.is_pict,
            strength: self.strength,
            rows: array.rows().map(Row::from).collect(),
            repeatable: false,
            baseline: None,
            likely_passes: Vec::new(),
            aims: Vec::new(),
            rejected: Vec::new(),
            warnings: file.warnings,
        };

        let folder = store::journal_dir(project.as_ref());
        let share = self.share.partition;
        let mut journal = Journal::open(&folder, plan, self.circumstances()?, share);
        // We cannot see what the program depends on, so only the user knows if old outcomes hold.
        if !self.resume {
            journal.start_afresh();
        } else if journal.run_count() == 0 {
            console::note(
                "there is nothing to resume for this model and command, so every row runs",
            );
        }
        Ok(journal)
    }

    /// The model file, from the top of the workspace if it is in one.
    fn location(&self, project: Option<&Project>) -> Location {
        let absolute = std::path::absolute(&self.model).unwrap_or_default();
        let within = project.and_then(|project| absolute.strip_prefix(&project.root).ok());
        Location {
            file: within
                .unwrap_or(&self.model)
                .to_string_lossy()
                .replace('\\', "/"),
            line: 1,
        }
    }

    fn circumstances(&self) -> Result<Circumstances> {
        let here = std::env::current_dir().context("cannot find the current folder")?;
        let circumstances = Circumstances::new(here)
            .fact("command", &format!("{:?}", self.command))
            .fact("time-out", &format!("{:?}", self.timeout))
            .fact("operating system", std::env::consts::OS)
            .watch(&self.model);
        let is_script = |path: &&Path| {
            let extension = path.extension().unwrap_or_default();
            SCRIPT_EXTENSIONS.iter().any(|known| extension == *known) && path.is_file()
        };
        let scripts = self.command.iter().map(Path::new).filter(is_script);
        Ok(scripts.fold(circumstances, Circumstances::watch))
    }

    /// Runs the rows, and then the follow-ups that the budget allows.
    fn investigate(&self, program: &Program, journal: &mut Journal) -> Result<StopReason> {
        interrupt::catch();
        let mut runner = CommandRunner::new(program, journal, self.jobs.jobs.get(), self.budget);
        runner.run_rows()?;

        let investigation = &mut runner.investigation();
        let runner = &mut runner;
        self.budget
            .spend(&mut [Case {
                investigation,
                runner,
            }])
            .remove(0)
    }
}
