//! The report for GitHub Actions: annotations, and Markdown in the job summary.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::Path;

use super::markdown;
use crate::report::finding::Finding;
use crate::report::note::{Level, Note};
use crate::report::outline::{self, Outline};
use crate::report::text::{self, Room};
use crate::report::{Report, SuiteReport, facts, leads, repository, wording};
use crate::terminal::console;
use crate::terminal::escape;

/// GitHub shows this many errors for a step, and as many of each other kind.
const SHOWN: usize = 10;
/// GitHub cuts a message at 4,096 characters. Ours count bytes, escapes included.
const MESSAGE_BYTES: usize = 4000;
const TITLE_BYTES: usize = 250;
/// GitHub rejects a step's summary that is larger.
const SUMMARY_BYTES: u64 = 1 << 20;
const MESSAGE: Room = Room {
    lines: 12,
    columns: 160,
};

/// A file, from the top of the repository, and a line.
type Place = (String, usize);

struct Annotation {
    /// `error`, `warning` or `notice`.
    kind: &'static str,
    place: Option<Place>,
    title: String,
    message: String,
}

/// The workflow commands for `report`.
pub fn render(report: &Report) -> String {
    let place = |suite: &SuiteReport| {
        let at = suite.location.as_ref()?;
        Some((
            repository::path_of(&at.file, report.workspace.as_deref()),
            at.line,
        ))
    };
    let mut annotations: Vec<Annotation> = Vec::new();
    let mut log = String::new();
    for outline in &Outline::all(report) {
        let suite = outline.suite;
        if outline.passed() {
            let notes = outline.notes.iter();
            annotations.extend(notes.map(|it| Annotation::of_note(it, &suite.name, place(suite))));
            if suite.has_run_beyond_rows() {
                log += &format!("passed: {}\n", outline.headline.plain());
            }
        } else {
            annotations.push(Annotation::of_outline(outline, place(suite)));
            let findings = outline.findings.iter();
            annotations.extend(findings.filter_map(|it| Annotation::of_lead(it, suite, report)));
        }
    }
    for note in &outline::outside_suites(report) {
        annotations.push(Annotation::of_note(note, "cargo locate", None));
    }

    let mut output = String::new();
    for kind in ["error", "warning", "notice"] {
        let alike = annotations.extract_if(.., |each| each.kind == kind);
        output.extend(
            within_limit(alike.collect())
                .iter()
                .map(Annotation::command),
        );
    }
    output + &escape::for_people(&log) + &wording::summary(report).plain() + "\n"
}

/// Gathers what GitHub would drop into the last annotation that it shows.
fn within_limit(mut annotations: Vec<Annotation>) -> Vec<Annotation> {
    if annotations.len() > SHOWN {
        let mut rest = annotations.split_off(SHOWN - 1);
        // Those without a place, such as a lost shard, are the easiest to overlook.
        rest.sort_by_key(|each| each.place.is_some());
        let title = format!("{} more: see the job summary", rest.len());
        let headlines = rest.iter().filter_map(|each| each.message.lines().next());
        let lines: Vec<&str> = [title.as_str()].into_iter().chain(headlines).collect();
        annotations.push(Annotation {
            kind: rest[0].kind,
            place: None,
            message: lines.join("\n"),
            title,
        });
    }
    annotations
}

impl Annotation {
    fn of_outline(outline: &Outline, place: Option<Place>) -> Self {
        let message = |room: Room| {
            let notes: Vec<String> = outline.notes.iter().map(Note::plain).collect();
            let parts = [outline.lines(room, |_| true).join("\n"), notes.join("\n")];
            let name = text::line(&outline.suite.name, 100);
            format!("{name}: {}", parts.join("\n\n").trim_end())
        };
        // The test's messages give way first, so that a cut loses no caveat.
        let full = message(MESSAGE.shared_by(outline.findings.len()));
        let fits = escape(&full, "", usize::MAX).len() < MESSAGE_BYTES;
        Self {
            kind: "error",
            place,
            title: outline.title(),
            message: if fits {
                full
            } else {
                message(Room {
                    lines: 1,
                    ..MESSAGE
                })
            },
        }
    }

    /// On the likeliest line, so that a pull request's diff shows it.
    fn of_lead(finding: &Finding, suite: &SuiteReport, report: &Report) -> Option<Self> {
        let ranking = finding.leads?;
        let first = ranking.suspects.first()?;
        let file = repository::path_of(&first.file, report.workspace.as_deref());
        let lines = facts::lines(&leads::facts(ranking)).join("\n");
        Some(Self {
            kind: "notice",
            place: Some((file, first.lines[0])),
            title: format!("a lead for the failure of {}", text::line(&suite.name, 100)),
            message: format!("{}\n{lines}", finding.title.plain()),
        })
    }

    fn of_note(note: &Note, title: &str, place: Option<Place>) -> Self {
        Self {
            kind: match note.level {
                Level::Error | Level::Incomplete => "error",
                Level::Warning => "warning",
                Level::Known | Level::Note | Level::Help => "notice",
            },
            place,
            title: text::line(title, 100),
            message: note.body(),
        }
    }

    fn command(&self) -> String {
        let property = |value: &str, limit: usize| escape(value, ":,", limit);
        let place = self.place.as_ref().map(|(file, line)| {
            let file = property(&text::line(file, 1000), MESSAGE_BYTES);
            format!("file={file},line={line},")
        });
        format!(
            "::{} {}title={}::{}\n",
            self.kind,
            place.unwrap_or_default(),
            property(&self.title, TITLE_BYTES),
            escape(&self.message, "", MESSAGE_BYTES),
        )
    }
}

/// Escapes what ends a message, and `delimiters` too, in about `limit` bytes.
fn escape(text: &str, delimiters: &str, limit: usize) -> String {
    let mut escaped = String::new();
    for c in escape::for_people(text).chars() {
        if escaped.len() + 8 > limit {
            escaped.push('…');
            break;
        }
        if matches!(c, '%' | '\r' | '\n') || delimiters.contains(c) {
            escaped += &format!("%{:02X}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}

/// Adds the Markdown report to the summary at `path`. Failing to does not change the verdict.
pub fn append_summary(report: &Report, path: &Path) {
    if let Err(error) = try_append_summary(report, path) {
        let path = path.display();
        console::warning(format_args!(
            "cannot add to the job summary `{path}`: {error}"
        ));
    }
}

fn try_append_summary(report: &Report, path: &Path) -> io::Result<()> {
    let mut file = OpenOptions::new().create(true).append(true).open(path)?;
    let used = file.metadata()?.len();
    let separator = if used == 0 { "" } else { "\n\n" };
    let room = (SUMMARY_BYTES.saturating_sub(used) as usize).saturating_sub(separator.len());
    let text = markdown::render(report, room);
    if text.len() > room {
        return Err(io::Error::other(
            "it has reached GitHub's limit; report in a step of its own",
        ));
    }
    write!(file, "{separator}{text}")
}
