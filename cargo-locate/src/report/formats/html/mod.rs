//! The report as one page, which loads nothing and runs nothing.

mod array;
mod region;
mod source;

use maud::{DOCTYPE, Markup, PreEscaped, Render, html};

use crate::exit::Exit;
use crate::report::conditions::describe_condition;
use crate::report::facts::Fact;
use crate::report::finding::Finding;
use crate::report::note::Note;
use crate::report::outline::{self, Outline};
use crate::report::prose::{Prose, Span, count};
use crate::report::status::Status;
use crate::report::text::{self, Room};
use crate::report::{Report, SuiteReport, wording};
use crate::terminal::escape;

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";
const MESSAGE: Room = Room {
    lines: 60,
    columns: 400,
};
/// The most messages for a suite, beside those of its findings.
const LISTED_MESSAGES: usize = 10;

pub fn render(report: &Report) -> String {
    let outlines = Outline::all(report);
    let (passed, troubled): (Vec<&Outline>, Vec<&Outline>) =
        outlines.iter().partition(|outline| outline.passed());
    let summary = wording::summary(report).plain();
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width, initial-scale=1";
            meta http-equiv="Content-Security-Policy" content=(POLICY);
            style { (PreEscaped(include_str!("style.css"))) }
            title { "cargo locate: " (summary) }
            main {
                header.(tone(report.exit())) { p.brand { "cargo locate" } " " h1 { (summary) } }
                @for note in outline::outside_suites(report) { (note) }
                @if troubled.len() > 1 { (contents(&troubled)) }
                @for (index, outline) in troubled.iter().enumerate() { (section(outline, index)) }
                @if !passed.is_empty() { (passing(&passed)) }
            }
        }
    };
    escape::markup(&page.into_string()) + "\n"
}

fn tone(exit: Exit) -> &'static str {
    match exit {
        Exit::Success => "good",
        Exit::Incomplete => "unsure",
        Exit::Failed | Exit::BadInput => "bad",
    }
}

/// Every verdict at the top of the page, each a link to its suite.
fn contents(outlines: &[&Outline]) -> Markup {
    html! {
        nav.card {
            @for (index, outline) in outlines.iter().enumerate() {
                a.(tone(outline.suite.exit())) href={ "#suite-" (index + 1) } {
                    span.label { (outline.status.label()) }
                    span { " " (wording::suite_name(outline.suite)) ": " (outline.gist) }
                }
            }
        }
    }
}

fn section(outline: &Outline, index: usize) -> Markup {
    let suite = outline.suite;
    html! {
        section.card.(tone(suite.exit())) id={ "suite-" (index + 1) } {
            h2 { span.label { (outline.status.label()) } " " span { (outline.headline) } }
            p.byline {
                @if let Some(place) = suite.place() { (Prose::code(&place)) " · " }
                (outline.byline())
            }
            (table(&outline.facts))
            @for finding in &outline.findings { (finding) }
            (evidence(suite, &outline.findings))
            @for note in &outline.notes { (note) }
            @for companion in &outline.companions {
                h3 { (wording::suite_name(companion)) " " (wording::extent(companion)) }
                (evidence(companion, &[]))
            }
        }
    }
}

impl Render for Finding<'_> {
    fn render(&self) -> Markup {
        let message = self.message(MESSAGE);
        html! {
            h3 { (self.title) }
            @if !message.is_empty() { pre { (message.join("\n")) } }
            (table(&self.facts))
            @if let Some(ranking) = self.leads { (source::draw(ranking)) }
        }
    }
}

fn table(facts: &[Fact]) -> Markup {
    html! {
        @if !facts.is_empty() {
            dl {
                @for fact in facts {
                    @if !fact.label.is_empty() { dt { (fact.label) } }
                    dd {
                        (fact.text)
                        @if let Some(detail) = &fact.detail { " " small { (detail) } }
                    }
                }
            }
        }
    }
}

/// What lies behind the findings: a picture, the exact causes, the runs and their other messages.
fn evidence(suite: &SuiteReport, findings: &[Finding]) -> Markup {
    let is_shown = |run: usize| findings.iter().any(|finding| finding.example == run);
    let others = suite.runs().filter(|&(index, _)| !is_shown(index));
    let others = others.filter_map(|(_, run)| Some((&run.test, run.message.as_ref()?)));
    let messages: Vec<(&String, &String)> = others.take(LISTED_MESSAGES).collect();
    let causes = &suite.diagnosis.causes;
    let is_established = Status::of(suite).is_established();
    html! {
        // While the causes are guesses, the rows say more than a picture of the guesses would.
        @if is_established { (region::draw(suite)) } @else { (array::draw(suite)) }
        @if !causes.is_empty() {
            details.more {
                summary { (count(causes.len(), "exact cause")) }
                ul {
                    @for cause in causes {
                        li {
                            (describe_condition(suite, &cause.when)) " "
                            small {
                                (wording::certainty(cause.certainty)) ", "
                                (count(cause.failed_combinations, "combination"))
                            }
                        }
                    }
                }
            }
        }
        @if is_established { details.more { summary { "The runs" } (array::draw(suite)) } }
        @if !messages.is_empty() {
            details.more {
                summary { (count(messages.len(), "more message")) }
                @for (test, message) in messages {
                    figure {
                        figcaption { (text::line(test, 200)) }
                        pre { (text::excerpt(message, MESSAGE).join("\n")) }
                    }
                }
            }
        }
    }
}

fn passing(outlines: &[&Outline]) -> Markup {
    html! {
        section.card.good.passing {
            @for outline in outlines {
                details {
                    summary { span.label { (outline.status.label()) } " " (outline.headline) }
                    (array::draw(outline.suite))
                }
                @for note in &outline.notes { (note) }
            }
        }
    }
}

impl Render for Note {
    fn render(&self) -> Markup {
        html! {
            div.aside.(self.level.name()) {
                b { (self.level.name()) } " "
                div {
                    (self.text)
                    @if !self.items.is_empty() { ul { @for item in &self.items { li { (item) } } } }
                    @if !self.verbatim.is_empty() { pre { (self.verbatim.join("\n")) } }
                }
            }
        }
    }
}

impl Render for Prose {
    fn render(&self) -> Markup {
        html! {
            @for span in self.spans() {
                @match span {
                    Span::Words(words) => (words),
                    Span::Code(text) => code { (text) },
                }
            }
        }
    }
}
