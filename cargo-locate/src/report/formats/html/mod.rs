//! The report as one page, which loads nothing and runs nothing.

mod array;
mod markup;
mod region;

use self::markup::Markup;
use crate::exit::Exit;
use crate::report::finding::Finding;
use crate::report::note::Note;
use crate::report::outline::{self, Outline};
use crate::report::prose::{Prose, Span, count, prose};
use crate::report::status::Status;
use crate::report::text::{self, Room};
use crate::report::{Report, wording};

const HEAD: &str = concat!(
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
    "<style>\n",
    include_str!("style.css"),
    "</style>\n",
);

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
    let mut page = Markup::default();
    page.raw(HEAD);
    page.block("title", &[], |page| {
        page.text(&format!("cargo locate: {summary}"))
    });
    page.block("main", &[], |page| {
        page.block("header", &[("class", tone(report.exit()))], |page| {
            page.raw("<p class=\"brand\">cargo locate</p> ");
            page.leaf("h1", &[], &summary);
        });
        notes(page, &outline::outside_suites(report));
        if troubled.len() > 1 {
            contents(page, &troubled);
        }
        for (index, outline) in troubled.iter().enumerate() {
            section(page, outline, &anchor(index));
        }
        if !passed.is_empty() {
            passing(page, &passed);
        }
    });
    page.raw("</html>\n");
    page.finish()
}

fn anchor(index: usize) -> String {
    format!("suite-{}", index + 1)
}

fn tone(exit: Exit) -> &'static str {
    match exit {
        Exit::Success => "good",
        Exit::Incomplete => "unsure",
        Exit::Failed | Exit::BadInput => "bad",
    }
}

/// Every verdict at the top of the page, each a link to its suite.
fn contents(page: &mut Markup, outlines: &[&Outline]) {
    page.block("nav", &[("class", "card")], |page| {
        for (index, outline) in outlines.iter().enumerate() {
            let (suite, link) = (outline.suite, format!("#{}", anchor(index)));
            for finding in &outline.findings {
                page.block(
                    "a",
                    &[("href", &link), ("class", tone(suite.exit()))],
                    |page| {
                        page.leaf("span", &[("class", "label")], finding.status.label());
                        let text = prose!(" {}: {}", wording::suite_name(suite), finding.gist);
                        page.inline("span", &[], |page| words(page, &text));
                    },
                );
            }
        }
    });
}

fn section(page: &mut Markup, outline: &Outline, id: &str) {
    let suite = outline.suite;
    let class = format!("card {}", tone(suite.exit()));
    let is_established = Status::of_suite(suite).is_established();
    page.block("section", &[("id", id), ("class", &class)], |page| {
        outline.findings.iter().for_each(|it| heading(page, it));
        let byline = wording::byline(suite);
        page.block("p", &[("class", "byline")], |page| words(page, &byline));
        // While the causes are guesses, the rows say more than a picture of the guesses would.
        if is_established {
            region::write(page, suite);
        } else {
            array::write(page, outline);
        }
        for finding in &outline.findings {
            if outline.findings.len() > 1 {
                page.block("h3", &[], |page| words(page, &finding.headline));
            }
            for message in finding.messages(MESSAGE) {
                page.block("figure", &[], |page| {
                    page.inline("figcaption", &[], |page| words(page, &message.introduction));
                    page.leaf("pre", &[], &message.lines.join("\n"));
                });
            }
            notes(page, &finding.notes_and_reruns());
        }
        if outline.findings.len() > 1 && !outline.notes.is_empty() {
            page.raw("<h3>The suite as a whole</h3>\n");
        }
        notes(page, &outline.notes);
        if is_established {
            page.block("details", &[("class", "more")], |page| {
                page.raw("<summary>The runs</summary>");
                array::write(page, outline);
            });
        }
        other_messages(page, outline);
    });
}

fn heading(page: &mut Markup, finding: &Finding) {
    page.block("h2", &[], |page| {
        page.leaf("span", &[("class", "label")], finding.status.label());
        page.raw(" ");
        page.inline("span", &[], |page| words(page, &finding.headline));
    });
    if finding.facts.is_empty() {
        return;
    }
    page.block("dl", &[], |page| {
        for fact in &finding.facts {
            if !fact.label.is_empty() {
                page.leaf("dt", &[], fact.label);
            }
            page.block("dd", &[], |page| {
                words(page, &fact.text);
                if let Some(detail) = &fact.detail {
                    page.raw(" ");
                    page.inline("small", &[], |page| words(page, detail));
                }
            });
        }
    });
}

fn other_messages(page: &mut Markup, outline: &Outline) {
    let suite = outline.suite;
    let is_shown = |run: &usize| outline.findings.iter().any(|it| it.examples.contains(run));
    let others = suite.runs().filter(|(index, _)| !is_shown(index));
    let messages: Vec<(usize, &str)> = others
        .filter_map(|(index, report)| Some((index, report.message.as_deref()?)))
        .collect();
    if messages.is_empty() {
        return;
    }
    page.block("details", &[("class", "more")], |page| {
        let summary = count(messages.len().min(LISTED_MESSAGES), "more message");
        page.leaf("summary", &[], &summary.plain());
        for &(index, message) in messages.iter().take(LISTED_MESSAGES) {
            page.block("figure", &[], |page| {
                page.leaf("figcaption", &[], &text::line(&suite.run(index).test, 200));
                page.leaf("pre", &[], &text::excerpt(message, MESSAGE).join("\n"));
            });
        }
    });
}

fn passing(page: &mut Markup, outlines: &[&Outline]) {
    page.block("section", &[("class", "card good passing")], |page| {
        for outline in outlines {
            let suite = outline.suite;
            page.block("details", &[], |page| {
                page.block("summary", &[], |page| {
                    page.leaf("span", &[("class", "label")], Status::Passed.label());
                    words(page, &prose!(" {}", wording::on_pass(suite)));
                });
                array::write(page, outline);
            });
            notes(page, &outline.notes);
        }
    });
}

fn notes(page: &mut Markup, notes: &[Note]) {
    for note in notes {
        let level = note.level.name();
        page.block("div", &[("class", &format!("aside {level}"))], |page| {
            page.leaf("b", &[], level);
            page.raw(" ");
            page.inline("div", &[], |page| {
                words(page, &note.text);
                if !note.items.is_empty() {
                    page.inline("ul", &[], |page| {
                        for item in &note.items {
                            page.block("li", &[], |page| words(page, item));
                        }
                    });
                }
                if !note.verbatim.is_empty() {
                    page.leaf("pre", &[], &note.verbatim.join("\n"));
                }
            });
        });
    }
}

fn words(page: &mut Markup, prose: &Prose) {
    for span in prose.spans() {
        match span {
            Span::Words(words) => page.text(words),
            Span::Code(code) => page.leaf("code", &[], code),
        }
    }
}
