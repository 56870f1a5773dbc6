//! Builds each package's rows, and then the follow-ups that confirm what they show.

use std::time::Duration;

use anyhow::Result;
use la_runtime::diagnosis::Investigation;

use super::plan::BuildPlan;
use super::request::Request;
use super::together::Together;
use crate::cargo::project::Project;
use crate::exit::Exit;
use crate::report::Report;
use crate::runners::Runner;
use crate::runners::budget::{Budget, Case, Share, StopReason};
use crate::runners::cargo_build::{Buildable, CargoBuild};
use crate::store::{self, journal::Journal};
use crate::terminal::{console, interrupt, seconds};

/// The flags that decide how much is built, and for how long.
#[derive(Debug, clap::Args)]
pub struct BuildArgs {
    /// End a build after this long, and count it as failed [default: never]
    #[arg(long, value_name = "SECONDS", value_parser = seconds::parse_timeout)]
    timeout: Option<Duration>,

    /// Build everything again, instead of resuming a run that was stopped
    #[arg(long)]
    fresh: bool,

    #[command(flatten)]
    budget: Budget,

    #[command(flatten)]
    pub share: Share,
}

/// The report on `plans`, and [`Exit::BadInput`] if some build failed for a reason outside the code.
/// That ends its own package's builds only. There is no report if nothing at all could be built.
pub fn build_all(
    request: &Request<'_>,
    plans: &[BuildPlan<'_>],
    args: &BuildArgs,
) -> Result<(Option<Report>, Exit)> {
    interrupt::catch();
    let project = request.project;
    let mut report = Report {
        workspace: Some(project.root.clone()),
        ..Report::default()
    };
    // Every package's rows come before any follow-up, so a run that is cut short still shows most.
    let mut started = Started::default();
    for plan in plans {
        started.add(plan, args, project, &mut report);
    }
    // Shares must agree on their plans, so only a whole run goes by what it has seen.
    let may_pass = |plan: &BuildPlan<'_>| {
        let mut journals = started.ready.iter().map(|builds| &builds.journal);
        let journal = journals.find(|journal| journal.plan().name == plan.plan().name);
        args.share.partition.is_some() || journal.is_some_and(|it| !plan.fails_by_default(&it.log))
    };
    let together = Together::new(request, plans, may_pass)?;
    if let Some(together) = &together {
        started.add(together, args, project, &mut report);
    }
    let Started { mut ready, blocked } = started;

    let endings = follow_up(&mut ready, &args.budget);
    for (builds, ending) in ready.iter_mut().zip(endings) {
        if !interrupt::requested() {
            builds.explain();
        }
        match ending {
            Err(obstacle) => add_obstacle(&mut report, &obstacle),
            Ok(StopReason::Interrupted) => {}
            Ok(ending) => match args.budget.warning(ending, "the same command") {
                Some(warning) => report.warnings.push(warning),
                None => builds.journal.finish(),
            },
        }
    }
    if interrupt::requested() {
        let warning = "interrupted; run it again to go on from there";
        report.warnings.push(warning.to_owned());
    }
    report.warnings.dedup();

    let exit = if report.gaps.is_empty() {
        Exit::Success
    } else {
        Exit::BadInput
    };
    let journals = || ready.iter().chain(&blocked).map(|builds| &builds.journal);
    journals().for_each(|journal| report.add(journal));
    report.suites.sort_by(|a, b| a.name.cmp(&b.name));
    let has_news = exit == Exit::Success || journals().any(|journal| journal.run_count() > 0);
    Ok((has_news.then_some(report), exit))
}

/// The suites whose rows have been tried.
#[derive(Default)]
struct Started<'a> {
    ready: Vec<CargoBuild<'a>>,
    /// These met an obstacle, and get no follow-ups.
    blocked: Vec<CargoBuild<'a>>,
}

impl<'a> Started<'a> {
    fn add(
        &mut self,
        suite: &'a dyn Buildable,
        args: &BuildArgs,
        project: &Project,
        report: &mut Report,
    ) {
        let mut builds = CargoBuild::new(suite, args.open_journal(project, suite), args.timeout);
        match builds.run(&builds.journal.pending_rows(), None) {
            Ok(_) => self.ready.push(builds),
            Err(obstacle) => {
                add_obstacle(report, &obstacle);
                self.blocked.push(builds);
            }
        }
    }
}

impl BuildArgs {
    fn open_journal(&self, project: &Project, plan: &dyn Buildable) -> Journal {
        let circumstances = plan
            .circumstances()
            .fact("--timeout", &format!("{:?}", self.timeout));
        let share = self.share.partition;
        let folder = store::journal_dir(Some(project));
        let mut journal = Journal::open(&folder, plan.plan().clone(), circumstances, share);
        if self.fresh {
            journal.start_afresh();
        }
        if !interrupt::requested() {
            plan.announce();
        }
        if let done @ 1.. = journal.run_count() {
            let message = format!("after build {done}; add --fresh to start again");
            console::status("Resuming", message);
        }
        journal
    }
}

fn follow_up(packages: &mut [CargoBuild<'_>], budget: &Budget) -> Vec<Result<StopReason>> {
    let journals = packages.iter().map(|builds| &builds.journal);
    let mut investigations: Vec<Investigation> = journals.map(Journal::investigation).collect();
    let mut cases: Vec<Case<'_>> = (investigations.iter_mut().zip(packages))
        .map(|(investigation, runner)| Case {
            investigation,
            runner,
        })
        .collect();
    budget.spend(&mut cases)
}

fn add_obstacle(report: &mut Report, obstacle: &anyhow::Error) {
    let message = format!("{obstacle:#}");
    console::error(&message);
    report.gaps.push(message);
}
