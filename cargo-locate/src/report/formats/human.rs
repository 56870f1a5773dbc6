//! The report for a terminal, laid out like the compiler's.

use anstyle::{AnsiColor, Style};
use la_runtime::diagnosis::Outcome;
use unicode_width::UnicodeWidthStr;

use crate::exit::Exit;
use crate::report::finding::Finding;
use crate::report::grid::{self, Kind};
use crate::report::note::{Level, Note};
use crate::report::outline::{self, Outline};
use crate::report::prose::{Prose, Span, prose};
use crate::report::status::Status;
use crate::report::text::{self, Room};
use crate::report::{Report, SuiteReport, facts, wording};
use crate::terminal::escape;

/// Where notes wrap. It is rustfmt's width, which a Rust programmer's window usually has.
const WIDTH: usize = 100;
const MESSAGE: Room = Room {
    lines: 16,
    columns: 240,
};
/// Past this many lines, the first findings have left the screen and are listed again at the end.
const SCREEN_LINES: usize = 60;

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
    if screen.lines.len() > SCREEN_LINES && troubled.iter().flat_map(|it| &it.findings).count() > 1
    {
        screen.recap(&troubled);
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
    /// Spaces as wide as the current suite's line number.
    margin: String,
}

impl Screen {
    fn blank(&mut self) {
        if self.lines.last().is_some_and(|line| !line.is_empty()) {
            self.lines.push(String::new());
        }
    }

    fn passed(&mut self, outline: &Outline) {
        let suite = outline.suite;
        let (label, line) = (Status::Passed.label(), wording::on_pass(suite).plain());
        self.lines.push(format!("{GOOD}{label}{GOOD:#}: {line}"));
        for note in &outline.notes {
            self.note(note, "   = ");
        }
    }

    fn outline(&mut self, outline: &Outline) {
        let suite = outline.suite;
        let digits = suite
            .location
            .as_ref()
            .map_or(1, |at| at.line.to_string().len());
        self.margin = " ".repeat(digits);
        let lead = format!("{} = ", self.margin);
        for finding in &outline.findings {
            self.blank();
            self.headline(suite, finding, &finding.headline);
            self.facts(finding);
            self.source(suite);
            self.messages(finding);
            self.grid(suite, finding);
            for note in &finding.notes_and_reruns() {
                self.note(note, &lead);
            }
        }
        // After several findings, these would seem to be about the last one alone.
        let lead = if outline.findings.len() > 1 {
            self.blank();
            ""
        } else {
            &lead
        };
        for note in &outline.notes {
            self.note(note, lead);
        }
        self.blank();
    }

    fn recap(&mut self, outlines: &[&Outline]) {
        for Outline {
            suite, findings, ..
        } in outlines
        {
            for finding in findings {
                let text = prose!("{}: {}", wording::suite_name(suite), finding.gist);
                self.headline(suite, finding, &text);
            }
        }
        self.blank();
    }

    /// Never wrapped, so that a search for the fault finds it.
    fn headline(&mut self, suite: &SuiteReport, finding: &Finding, text: &Prose) {
        let (style, label, text) = (style_of(suite.exit()), finding.status.label(), text.plain());
        self.lines
            .push(format!("{style}{label}{style:#}{BOLD}: {text}{BOLD:#}"));
    }

    fn facts(&mut self, finding: &Finding) {
        for (label, rest) in facts::aligned(&finding.facts) {
            self.lines
                .push(format!("  {GUTTER}{label}{GUTTER:#}{rest}"));
        }
        if !finding.facts.is_empty() {
            self.blank();
        }
    }

    fn source(&mut self, suite: &SuiteReport) {
        let margin = self.margin.clone();
        let (name, tally) = (wording::suite_name(suite), wording::tally(suite));
        let place = suite
            .place()
            .map_or_else(|| name.plain(), |place| text::line(&place, 1000));
        self.lines
            .push(format!("{margin}{GUTTER}-->{GUTTER:#} {place}"));
        self.gutter("");
        let location = suite.location.as_ref();
        let Some((number, source)) = location.and_then(|at| Some((at.line, at.source.as_ref()?)))
        else {
            let named = prose!("{name}: {tally}");
            self.gutter(&if location.is_some() { named } else { tally }.plain());
            return self.gutter("");
        };
        let source = text::line(source.trim(), WIDTH);
        self.lines
            .push(format!("{GUTTER}{number} |{GUTTER:#} {source}"));
        let function = suite.name.rsplit("::").next().unwrap_or_default();
        let style = style_of(suite.exit());
        self.gutter(&match source.find(&format!("fn {function}")) {
            Some(start) => {
                let indent = " ".repeat(source[..start].width() + "fn ".len());
                let carets = "^".repeat(function.width());
                let path =
                    (suite.name != function).then(|| prose!("{}: ", Prose::code(&suite.name)));
                let tally = prose!("{}{tally}", path.unwrap_or_default());
                format!("{indent}{style}{carets} {}{style:#}", tally.plain())
            }
            None => format!("{style}{}{style:#}", prose!("^ {name}: {tally}").plain()),
        });
        self.gutter("");
    }

    fn messages(&mut self, finding: &Finding) {
        for message in finding.messages(MESSAGE) {
            self.gutter(&format!("{BOLD}{}:{BOLD:#}", message.introduction.plain()));
            for line in message.lines {
                self.gutter(format!("    {line}").trim_end());
            }
            self.gutter("");
        }
    }

    fn grid(&mut self, suite: &SuiteReport, finding: &Finding) {
        let lines = grid::lines(suite, finding);
        for (kind, line) in &lines {
            let style = match kind {
                Kind::Header => BOLD,
                Kind::Underline => BAD,
                Kind::Run(Outcome::Passed) => AnsiColor::Green.on_default(),
                Kind::Run(Outcome::Failed) | Kind::Footer => Style::new(),
                Kind::Run(_) => AnsiColor::Yellow.on_default(),
            };
            self.gutter(&format!("{style}{line}{style:#}"));
        }
        if !lines.is_empty() {
            self.gutter("");
        }
    }

    fn gutter(&mut self, text: &str) {
        let line = format!("{} {GUTTER}|{GUTTER:#} {text}", self.margin);
        self.lines.push(line.trim_end().to_owned());
    }

    fn note(&mut self, note: &Note, lead: &str) {
        let style = match note.level {
            Level::Error => BAD,
            Level::Incomplete | Level::Warning => UNSURE,
            Level::Note => BOLD,
            Level::Help => HELP,
        };
        let level = note.level.name();
        let indent = " ".repeat(lead.len() + level.len() + ": ".len());
        let first = format!("{GUTTER}{lead}{GUTTER:#}{style}{level}{style:#}: ");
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
        let mut line = first.to_owned();
        let mut columns = indent.len();
        for word in words(text) {
            if columns > indent.len() && columns + word.trim_end().width() > WIDTH {
                self.lines.push(line.trim_end().to_owned());
                (line, columns) = (indent.to_owned(), indent.len());
            }
            line.push_str(&word);
            columns += word.width();
        }
        self.lines.push(line.trim_end().to_owned());
    }
}

/// The pieces between which a line may end. Code is broken only when long, and only after a comma.
fn words(text: &Prose) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut add = |piece: &str, may_break: bool| {
        words
            .last_mut()
            .expect("there is always one")
            .push_str(piece);
        words.extend((may_break && piece.ends_with(' ')).then(String::new));
    };
    for span in text.spans() {
        match span {
            Span::Words(text) => text.split_inclusive(' ').for_each(|word| add(word, true)),
            Span::Code(code) => {
                let is_long = code.width() > WIDTH * 2 / 3;
                let quoted = format!("`{code}`");
                quoted
                    .split_inclusive(", ")
                    .for_each(|piece| add(piece, is_long));
            }
        }
    }
    words
}
