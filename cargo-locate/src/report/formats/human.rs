//! The report for a terminal, laid out like the compiler's.

use anstyle::{AnsiColor, Style};

use crate::exit::Exit;
use crate::report::facts::{self, Fact};
use crate::report::note::{Level, Note};
use crate::report::outline::{self, Outline};
use crate::report::prose::{Prose, prose};
use crate::report::text::{self, Room};
use crate::report::{Report, wording};
use crate::terminal::escape;

/// Where notes wrap. It is rustfmt's width, which a Rust programmer's window usually has.
const WIDTH: usize = 100;
/// The findings of a suite share these lines.
const MESSAGE: Room = Room {
    lines: 12,
    columns: 240,
};
/// Past this many lines, the first headlines have left the screen and are listed again at the end.
const SCREEN_LINES: usize = 60;

const MARGIN: &str = "   ";

const BOLD: Style = Style::new().bold();
const GUTTER: Style = AnsiColor::BrightBlue.on_default().bold();
const BAD: Style = AnsiColor::BrightRed.on_default().bold();
const UNSURE: Style = AnsiColor::Yellow.on_default().bold();
const GOOD: Style = AnsiColor::Green.on_default().bold();
const HELP: Style = AnsiColor::Cyan.on_default().bold();

pub fn render(report: &Report) -> String {
    let outlines = Outline::all(report);
    let (passed, troubled): (Vec<&Outline>, Vec<&Outline>) =
        outlines.iter().partition(|outline| outline.passed());
    let mut screen = Screen::default();
    for outline in &troubled {
        screen.outline(outline);
    }
    for outline in passed {
        screen.passed(outline);
    }
    screen.blank();
    if screen.lines.len() > SCREEN_LINES && troubled.len() > 1 {
        for outline in troubled {
            let name = wording::suite_name(outline.suite);
            screen.headline(outline, &prose!("{name}: {}", outline.gist));
        }
        screen.blank();
    }
    for note in outline::outside_suites(report) {
        screen.note(&note, "");
    }
    screen.blank();
    let (style, summary) = (style_of(report.exit()), wording::summary(report).plain());
    screen.lines.push(format!("{style}{summary}{style:#}\n"));
    escape::for_people(&screen.lines.join("\n"))
}

fn style_of(exit: Exit) -> Style {
    match exit {
        Exit::Success => GOOD,
        Exit::Incomplete => UNSURE,
        Exit::Failed | Exit::BadInput => BAD,
    }
}

#[derive(Default)]
struct Screen {
    lines: Vec<String>,
}

impl Screen {
    fn blank(&mut self) {
        if self.lines.last().is_some_and(|line| !line.is_empty()) {
            self.lines.push(String::new());
        }
    }

    fn passed(&mut self, outline: &Outline) {
        let (label, line) = (outline.status.label(), outline.headline.plain());
        self.lines.push(format!("{GOOD}{label}{GOOD:#}: {line}"));
        for note in &outline.notes {
            self.note(note, MARGIN);
        }
    }

    fn outline(&mut self, outline: &Outline) {
        self.headline(outline, &outline.headline);
        let place = outline.suite.place().map(|it| text::line(&it, 1000) + ": ");
        let byline = place.unwrap_or_default() + &outline.byline().plain();
        self.lines
            .push(format!("{MARGIN}{GUTTER}-->{GUTTER:#} {byline}"));
        self.facts(&outline.facts);
        let room = MESSAGE.shared_by(outline.findings.len());
        for finding in &outline.findings {
            self.blank();
            self.lines
                .push(format!("{BOLD}{}{BOLD:#}", finding.title.plain()));
            for line in finding.message(room) {
                let line = format!("{MARGIN}{GUTTER}|{GUTTER:#} {line}");
                self.lines.push(line.trim_end().to_owned());
            }
            self.facts(&finding.facts);
        }
        self.blank();
        for note in &outline.notes {
            self.note(note, "");
        }
        self.blank();
    }

    /// Never wrapped, so that a search for the fault finds it.
    fn headline(&mut self, outline: &Outline, text: &Prose) {
        let (style, label) = (style_of(outline.suite.exit()), outline.status.label());
        let line = format!("{style}{label}{style:#}{BOLD}: {}{BOLD:#}", text.plain());
        self.lines.push(line);
    }

    fn facts(&mut self, facts: &[Fact]) {
        for (label, rest) in facts::aligned(facts) {
            self.lines
                .push(format!("{MARGIN}{GUTTER}{label}{GUTTER:#}{rest}"));
        }
    }

    fn note(&mut self, note: &Note, margin: &str) {
        let style = match note.level {
            Level::Error => BAD,
            Level::Incomplete | Level::Warning | Level::Known => UNSURE,
            Level::Note => BOLD,
            Level::Help => HELP,
        };
        let level = note.level.name();
        let indent = " ".repeat(margin.len() + level.len() + ": ".len());
        let first = format!("{margin}{style}{level}{style:#}: ");
        if note.level == Level::Known {
            return self.lines.push(first + &note.text.plain());
        }
        self.paragraph(&note.text, &first, &indent);
        for item in &note.items {
            self.paragraph(item, &format!("{indent}- "), &format!("{indent}  "));
        }
        for line in &note.verbatim {
            self.lines
                .push(format!("{indent}{line}").trim_end().to_owned());
        }
    }

    /// Wraps `text` after `first`, which is as wide as `indent`.
    fn paragraph(&mut self, text: &Prose, first: &str, indent: &str) {
        for (place, line) in text.wrapped(WIDTH - indent.len()).iter().enumerate() {
            let start = if place == 0 { first } else { indent };
            self.lines.push(format!("{start}{line}"));
        }
    }
}
