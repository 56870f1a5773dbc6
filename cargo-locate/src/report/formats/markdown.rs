//! The report for a pull request comment or a job summary.

use crate::report::note::Remark;
use crate::report::outline::{Account, Finding};
use crate::report::prose::{Prose, Span, count, prose};
use crate::report::text::Room;
use crate::report::wording;
use crate::report::{Report, SuiteReport, grid};
use crate::terminal::escape;

/// In bytes. GitHub takes 65,536 characters in a comment, and the user may add a few.
pub const COMMENT_LIMIT: usize = 60_000;

/// Kept free for the line that says what was left out.
const CLOSING_BYTES: usize = 200;
/// Further findings take a line each.
const FULL_FINDINGS: usize = 10;
const MESSAGE: Room = Room {
    lines: 12,
    columns: 160,
};

/// The report in at most `limit` bytes, or in its first and last line if those are longer.
pub fn render(report: &Report, limit: usize) -> String {
    let accounts = Account::all(report);
    let mut page = Page {
        text: format!("## cargo locate: {}\n\n", inline(&wording::summary(report))),
        limit: limit.saturating_sub(CLOSING_BYTES),
        left_out: 0,
    };
    // Warnings come last, so that a flood of them cannot crowd out a fault.
    let remarks = wording::on_report(report);
    let (outside, warnings) = remarks.split_at(remarks.len() - report.warnings.len());
    let (first, rest) = outside.split_at(outside.len().min(FULL_FINDINGS));
    page.remarks(first);
    let mut shown = 0;
    for account in accounts.iter().filter(|account| !account.passed()) {
        for finding in &account.findings {
            shown += 1;
            if shown > FULL_FINDINGS || !page.try_add(&in_full(account.suite, finding)) {
                page.add(&in_brief(account, finding));
            }
        }
        if shown - account.findings.len() < FULL_FINDINGS {
            page.remarks(&account.remarks);
        }
    }
    page.remarks(rest);
    let passed: Vec<&Account> = accounts.iter().filter(|each| each.passed()).collect();
    for account in passed.iter().filter(|each| !each.remarks.is_empty()) {
        page.add(&format!(
            "### Passed: {}\n\n",
            inline(&wording::suite_name(account.suite))
        ));
        page.remarks(&account.remarks);
    }
    page.remarks(warnings);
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

    fn remarks(&mut self, remarks: &[Remark]) {
        remarks.iter().for_each(|each| self.add(&remark(each)));
    }
}

fn in_full(suite: &SuiteReport, finding: &Finding) -> String {
    let title = prose!("{}: {}", finding.label, finding.headline).capitalized();
    let facts = wording::byline(suite).capitalized();
    let mut block = format!("### {}\n\n{}\n\n", inline(&title), inline(&facts));
    if let Some((introduction, lines)) = finding.message(suite, MESSAGE) {
        block += &format!("{}:\n\n{}", inline(&introduction), fenced(&lines));
    }
    let grid: Vec<String> = grid::lines(suite, finding)
        .into_iter()
        .map(|line| line.1)
        .collect();
    if !grid.is_empty() {
        block += &folded("The runs that show it", &fenced(&grid));
    }
    block.extend(finding.remarks.iter().map(remark));
    block
}

fn in_brief(account: &Account, finding: &Finding) -> String {
    let (name, headline) = (wording::suite_name(account.suite), &finding.headline);
    let stale = if account.suite.stale { " (stale)" } else { "" };
    let label = prose!("{}", finding.label).capitalized();
    format!(
        "**{label}**{}\n\n",
        inline(&prose!(", {name}: {headline}{stale}"))
    )
}

fn passing(accounts: &[&Account]) -> String {
    let line = |account: &&Account| format!("- {}\n", inline(&wording::on_pass(account.suite)));
    let list: String = accounts.iter().map(line).collect();
    folded(
        &format!("{} passed", count(accounts.len(), "suite")),
        &(list + "\n"),
    )
}

fn remark(remark: &Remark) -> String {
    let level = prose!("{}", remark.level.name()).capitalized();
    let mut block = format!("**{level}:** {}\n\n", inline(&remark.text));
    if !remark.items.is_empty() {
        block.extend(
            remark
                .items
                .iter()
                .map(|item| format!("- {}\n", inline(item))),
        );
        block.push('\n');
    }
    if !remark.verbatim.is_empty() {
        block += &fenced(&remark.verbatim);
    }
    block
}

fn folded(summary: &str, body: &str) -> String {
    format!("<details><summary>{summary}</summary>\n\n{body}</details>\n\n")
}

/// More backticks than `text` has in a row, and at least `least`.
fn backticks(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn fenced(lines: &[String]) -> String {
    let body = lines.join("\n");
    let fence = backticks(&body, 3);
    format!("{fence}text\n{body}\n{fence}\n\n")
}

fn inline(prose: &Prose) -> String {
    let mut line = String::new();
    for span in prose.spans() {
        match span {
            Span::Code(code) => push_code(&mut line, code),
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
            ':' => next != ' ',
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
