//! The report as one page, which loads nothing and runs nothing.

mod array;

use super::markup::Markup;
use crate::exit::Exit;
use crate::report::note::Remark;
use crate::report::outline::{Account, Finding};
use crate::report::prose::{Prose, Span, count, prose};
use crate::report::text::{self, Room};
use crate::report::wording;
use crate::report::{Report, SuiteReport};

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
const LISTED_MESSAGES: usize = 30;

pub fn render(report: &Report) -> String {
    let accounts = Account::all(report);
    let (passed, troubled): (Vec<&Account>, Vec<&Account>) =
        accounts.iter().partition(|account| account.passed());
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
        remarks(page, &wording::on_report(report));
        if troubled.len() > 1 {
            contents(page, &troubled);
        }
        for (index, account) in troubled.iter().enumerate() {
            section(page, account, &anchor(index));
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
fn contents(page: &mut Markup, accounts: &[&Account]) {
    page.block("nav", &[("class", "card")], |page| {
        for (index, account) in accounts.iter().enumerate() {
            let (suite, link) = (account.suite, format!("#{}", anchor(index)));
            for finding in &account.findings {
                page.block(
                    "a",
                    &[("href", &link), ("class", tone(suite.exit()))],
                    |page| {
                        page.leaf("span", &[("class", "label")], finding.label);
                        let text = prose!(" {}: {}", Prose::code(&suite.name), finding.headline);
                        page.inline("span", &[], |page| words(page, &text));
                    },
                );
            }
        }
    });
}

fn section(page: &mut Markup, account: &Account, id: &str) {
    let suite = account.suite;
    let class = format!("card {}", tone(suite.exit()));
    page.block("section", &[("id", id), ("class", &class)], |page| {
        for (index, finding) in account.findings.iter().enumerate() {
            page.block("h2", &[], |page| {
                page.leaf("span", &[("class", "label")], finding.label);
                page.raw(" ");
                page.inline("span", &[], |page| title(page, account, index));
            });
        }
        let facts = wording::byline(suite);
        page.block("p", &[("class", "facts")], |page| words(page, &facts));
        array::write(page, account);
        for (index, finding) in account.findings.iter().enumerate() {
            if account.findings.len() > 1 {
                page.block("h3", &[], |page| title(page, account, index));
            }
            evidence(page, suite, finding);
        }
        if account.findings.len() > 1 && !account.remarks.is_empty() {
            page.raw("<h3>The suite as a whole</h3>\n");
        }
        remarks(page, &account.remarks);
        other_messages(page, account);
    });
}

fn title(page: &mut Markup, account: &Account, index: usize) {
    if account.findings.len() > 1 {
        array::badge(page, account, index);
        page.raw(" ");
    }
    words(page, &account.findings[index].headline);
}

fn evidence(page: &mut Markup, suite: &SuiteReport, finding: &Finding) {
    if let Some((introduction, lines)) = finding.message(suite, MESSAGE) {
        page.block("figure", &[], |page| {
            page.inline("figcaption", &[], |page| words(page, &introduction));
            page.leaf("pre", &[], &lines.join("\n"));
        });
    }
    remarks(page, &finding.remarks);
}

fn other_messages(page: &mut Markup, account: &Account) {
    let suite = account.suite;
    let is_witness = |run: usize| {
        account
            .findings
            .iter()
            .any(|each| each.witness == Some(run))
    };
    let others = suite.runs().filter(|(index, _)| !is_witness(*index));
    let messages: Vec<(usize, &str)> = others
        .filter_map(|(index, report)| Some((index, report.message.as_deref()?)))
        .collect();
    if messages.is_empty() {
        return;
    }
    page.block("details", &[("class", "messages")], |page| {
        let mut summary = count(messages.len(), "more message");
        if messages.len() > LISTED_MESSAGES {
            summary = prose!("The first {LISTED_MESSAGES} of {summary}");
        }
        page.leaf("summary", &[], &summary.plain());
        for &(index, message) in messages.iter().take(LISTED_MESSAGES) {
            page.block("figure", &[], |page| {
                page.leaf("figcaption", &[], &text::line(&suite.run(index).test, 200));
                page.leaf("pre", &[], &text::excerpt(message, MESSAGE).join("\n"));
            });
        }
    });
}

fn passing(page: &mut Markup, accounts: &[&Account]) {
    page.block("section", &[("class", "card good passing")], |page| {
        for account in accounts {
            let suite = account.suite;
            page.block("details", &[], |page| {
                page.block("summary", &[], |page| {
                    page.leaf(
                        "span",
                        &[("class", "label")],
                        wording::label(suite.verdict()),
                    );
                    words(page, &prose!(" {}", wording::on_pass(suite)));
                });
                array::write(page, account);
            });
            remarks(page, &account.remarks);
        }
    });
}

fn remarks(page: &mut Markup, remarks: &[Remark]) {
    for remark in remarks {
        let level = remark.level.name();
        page.block("div", &[("class", &format!("remark {level}"))], |page| {
            page.leaf("b", &[], level);
            page.raw(" ");
            page.inline("div", &[], |page| {
                words(page, &remark.text);
                if !remark.items.is_empty() {
                    page.inline("ul", &[], |page| {
                        for item in &remark.items {
                            page.block("li", &[], |page| words(page, item));
                        }
                    });
                }
                if !remark.verbatim.is_empty() {
                    page.leaf("pre", &[], &remark.verbatim.join("\n"));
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
