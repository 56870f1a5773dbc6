//! The report for a pull request comment or a job summary.

use crate::report::note::{Level, Note};
use crate::report::outline::{self, Outline};
use crate::report::prose::{Prose, Span, count, prose};
use crate::report::text::Room;
use crate::report::{Report, facts, wording};
use crate::terminal::escape;

/// In bytes. GitHub takes 65,536 characters in a comment, and the user may add a few.
pub const COMMENT_LIMIT: usize = 60_000;

/// Kept free for the line that says what was left out.
const CLOSING_BYTES: usize = 200;
/// Further suites take a line each.
const FULL_SUITES: usize = 10;
const MESSAGE: Room = Room {
    lines: 12,
    columns: 160,
};

/// The report in at most `limit` bytes, or in its first and last line if those are longer.
pub fn render(report: &Report, limit: usize) -> String {
    let outlines = Outline::all(report);
    let mut page = Page {
        text: format!("## cargo locate: {}\n\n", inline(&wording::summary(report))),
        limit: limit.saturating_sub(CLOSING_BYTES),
        left_out: 0,
    };
    // Warnings come last, so that a flood of them cannot crowd out a fault.
    let notes = outline::outside_suites(report);
    let is_grave = |note: &Note| matches!(note.level, Level::Error | Level::Incomplete);
    let (outside, warnings) = notes.split_at(notes.partition_point(is_grave));
    let (first, rest) = outside.split_at(outside.len().min(FULL_SUITES));
    page.notes(first);
    for (place, outline) in outlines.iter().filter(|it| !it.passed()).enumerate() {
        if place < FULL_SUITES && page.try_add(&in_full(outline)) {
            page.notes(&outline.notes);
        } else {
            page.add(&in_brief(outline));
        }
    }
    page.notes(rest);
    let passed: Vec<&Outline> = outlines.iter().filter(|each| each.passed()).collect();
    for outline in passed.iter().filter(|each| !each.notes.is_empty()) {
        page.add(&format!(
            "### Passed: {}\n\n",
            inline(&wording::suite_name(outline.suite))
        ));
        page.notes(&outline.notes);
    }
    page.notes(warnings);
    if !passed.is_empty() {
        // The heading has counted them already.
        page.try_add(&passing(&passed));
    }
    if page.left_out > 0 {
        let parts = count(page.left_out, "more part");
        page.text += &format!("Left out for length: {parts}. `--format html` has room for all.\n");
    }
    page.text
}

struct Page {
    text: String,
    limit: usize,
    left_out: usize,
}

impl Page {
    fn try_add(&mut self, block: &str) -> bool {
        let block = escape::for_people(block);
        let fits = self.text.len() + block.len() <= self.limit;
        if fits {
            self.text += &block;
        }
        fits
    }

    fn add(&mut self, block: &str) {
        self.left_out += usize::from(!self.try_add(block));
    }

    fn notes(&mut self, notes: &[Note]) {
        notes.iter().for_each(|each| self.add(&note(each)));
    }
}

fn in_full(outline: &Outline) -> String {
    let title = prose!("{}: {}", outline.status.label(), outline.headline).capitalized();
    let place = outline
        .suite
        .place()
        .map(|it| prose!("{} · ", Prose::code(&it)));
    let byline = prose!("{}{}", place.unwrap_or_default(), outline.byline());
    let mut block = format!("### {}\n\n", inline(&title));
    block += &format!("{}\n\n", inline(&byline.capitalized()));
    block += &fenced(&facts::lines(&outline.facts));
    let room = MESSAGE.shared_by(outline.findings.len());
    for finding in &outline.findings {
        block += &format!("#### {}\n\n", inline(&finding.title));
        block += &fenced(&finding.body(room));
    }
    block
}

fn in_brief(outline: &Outline) -> String {
    let suites = [&[outline.suite], &outline.companions[..]].concat();
    let names = Prose::list(suites.into_iter().map(wording::suite_name), "and");
    let stale = if outline.suite.stale.is_some() {
        " (stale)"
    } else {
        ""
    };
    let label = prose!("{}", outline.status.label()).capitalized();
    let line = prose!(", {names}: {}{stale}", outline.gist);
    format!("**{label}**{}\n\n", inline(&line))
}

fn passing(outlines: &[&Outline]) -> String {
    let line = |outline: &&Outline| format!("- {}\n", inline(&outline.headline));
    let list: String = outlines.iter().map(line).collect();
    let suites = count(outlines.len(), "suite");
    format!("<details><summary>{suites} passed</summary>\n\n{list}\n</details>\n\n")
}

fn note(note: &Note) -> String {
    let level = prose!("{}", note.level.name()).capitalized();
    let mut block = format!("**{level}:** {}\n\n", inline(&note.text));
    if !note.items.is_empty() {
        block.extend(
            note.items
                .iter()
                .map(|item| format!("- {}\n", inline(item))),
        );
        block.push('\n');
    }
    block + &fenced(&note.verbatim)
}

/// More backticks than `text` has in a row, and at least `least`.
fn backticks(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn fenced(lines: &[String]) -> String {
    if lines.is_empty() {
        return String::new();
    }
    let body = lines.join("\n");
    let fence = backticks(&body, 3);
    format!("{fence}text\n{body}\n{fence}\n\n")
}

fn inline(prose: &Prose) -> String {
    let mut line = String::new();
    for span in prose.spans() {
        match span {
            Span::Code(code) => push_code(&mut line, &code),
            Span::Words(words) => words
                .split_inclusive(' ')
                .for_each(|w| push_word(&mut line, w)),
        }
    }
    line
}

fn push_word(line: &mut String, word: &str) {
    // Forges make mentions, references and links of these, whatever the backslashes.
    if word.contains(['@', '#']) || word.contains("://") || word.contains("www.") {
        let code = word.trim_end();
        push_code(line, code);
        return line.push_str(&word[code.len()..]);
    }
    let mut previous = ' ';
    for (index, c) in word.char_indices() {
        let next = word[index + c.len_utf8()..].chars().next().unwrap_or(' ');
        let is_markup = match c {
            '_' => !(previous.is_alphanumeric() && next.is_alphanumeric()),
            ':' => next != ' ' && word.matches(':').count() > 1,
            '-' | '+' | '/' | '=' => line.is_empty(),
            _ => "\\`*[]<>&~|${}".contains(c),
        };
        line.extend(is_markup.then_some('\\'));
        line.push(c);
        previous = c;
    }
}

fn push_code(line: &mut String, code: &str) {
    if line.ends_with('`') {
        line.push(' ');
    }
    let fence = backticks(code, 1);
    let needs_padding = code.starts_with(['`', ' ']) || code.ends_with(['`', ' ']);
    let padding = if needs_padding { " " } else { "" };
    line.push_str(&format!("{fence}{padding}{code}{padding}{fence}"));
}
