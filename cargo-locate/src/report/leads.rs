//! The words for what `--lines` has found. They are leads, and never said to be the fault.

use super::facts::Fact;
use super::note::{Level, Note};
use super::prose::{Prose, count, prose};
use super::symptom::Symptom;
use super::text;
use super::{Subject, SuiteReport};
use crate::store::log::Site;
use crate::suspects::{Ranking, Reason, Suspect, Tally};

/// The functions that people are shown, each after its label.
const LABELS: [&str; 3] = ["look first at", "then at", "then at"];
const SOURCE_COLUMNS: usize = 88;

pub fn ranking<'a>(symptom: Symptom<'a>) -> Option<&'a Ranking> {
    symptom.suite.leads.as_ref()?.of(symptom.account.symptom)
}

pub fn shown(ranking: &Ranking) -> impl Iterator<Item = &Suspect> {
    ranking.suspects.iter().take(LABELS.len())
}

/// The first few functions, each with its reason and its best lines.
pub fn facts(ranking: &Ranking) -> Vec<Fact> {
    let mut facts = Vec::new();
    for (label, suspect) in LABELS.into_iter().zip(shown(ranking)) {
        facts.push(Fact::new(label, headline(suspect)));
        let best = (suspect.source.iter()).filter(|line| suspect.lines.contains(&line.number));
        let indent = |text: &str| text.len() - text.trim_start_matches([' ', '\t']).len();
        let margin = best.clone().map(|line| indent(&line.text)).min();
        facts.extend(best.map(|line| {
            let code = text::line(&line.text[margin.unwrap_or(0)..], SOURCE_COLUMNS);
            Fact::new("", Prose::code(&format!("{:5} | {code}", line.number)))
        }));
    }
    facts.push(Fact::new("", caveat(ranking)));
    facts
}

fn headline(suspect: &Suspect) -> Prose {
    prose!("{}: {}", place(suspect), reason(suspect))
}

/// Its best line and its name.
pub fn place(suspect: &Suspect) -> Prose {
    let site = Site {
        file: suspect.file.clone(),
        line: suspect.lines[0],
    };
    // The file tells the module, so a type is all that the name needs before it.
    let mut names = suspect.function.rsplit("::");
    let name = names.next().unwrap_or_default();
    let name = match names.next().filter(|it| it.starts_with(char::is_uppercase)) {
        Some(owner) => Prose::code(&format!("{owner}::{name}")),
        None => Prose::code(name),
    };
    prose!("{} in {name}", Prose::message(&site.short()))
}

pub fn reason(suspect: &Suspect) -> Prose {
    match suspect.reason {
        Reason::Panics => prose!("it panics here"),
        Reason::LeadsToPanic => prose!("this comes shortly before the panic"),
        Reason::OnlyFailing => prose!("only failing runs execute this line"),
        Reason::GuardsOnlyFailing => prose!("only failing runs take a branch here"),
        Reason::MoreOften => prose!("failing runs execute this line more often"),
        Reason::Executed => prose!(
            "failing runs execute this line, but so do {} that pass",
            suspect.runs.passing
        ),
    }
}

fn caveat(ranking: &Ranking) -> Prose {
    let runs = tally(ranking.runs);
    prose!("these are leads, not proof: they come from comparing {runs}")
}

fn tally(runs: Tally) -> Prose {
    let passing = count(runs.passing, "passing run");
    prose!("{} failing and {passing}", runs.failing)
}

/// Whether `--lines` could help, and nobody has asked for it yet.
pub fn are_missing(suite: &SuiteReport) -> bool {
    let coverage = suite.diagnosis.coverage;
    let can_compare = (1..coverage.combinations_run).contains(&coverage.combinations_failed);
    let can_run = suite.subject == Subject::Test && suite.confirm_command.is_some();
    suite.leads.is_none() && can_compare && can_run && !suite.is_flaky()
}

pub fn hint() -> Note {
    let flag = Prose::code("--lines");
    Level::Help.says(prose!("to look for the code at fault, add {flag}"))
}
