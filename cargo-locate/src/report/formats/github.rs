//! The report for GitHub Actions: annotations, and Markdown in the job summary.

use std::env;
use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::markdown;
use crate::report::note::{Level, Remark};
use crate::report::outline::{Account, Finding};
use crate::report::text::{self, Room};
use crate::report::wording;
use crate::report::{Report, SuiteReport};
use crate::terminal::console;
use crate::terminal::escape;

/// GitHub shows this many errors for a step, and as many warnings.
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

struct Annotation {
    is_error: bool,
    /// The file, from the top of the repository, and the line.
    place: Option<(String, usize)>,
    title: String,
    message: String,
}

/// The workflow commands for `report`, in a repository that is checked out at `checkout`.
pub fn render(report: &Report, checkout: Option<&Path>) -> String {
    let place = |suite: &SuiteReport| {
        let at = suite.location.as_ref()?;
        let file =
            checkout.and_then(|top| from_checkout(top, report.workspace.as_deref(), &at.file));
        Some((file.unwrap_or_else(|| at.file.clone()), at.line))
    };
    let mut annotations: Vec<Annotation> = Vec::new();
    for account in Account::all(report)
        .iter()
        .filter(|each| !each.passed() || !each.remarks.is_empty())
    {
        let place = place(account.suite);
        for finding in &account.findings {
            annotations.push(Annotation::of_finding(account, finding, place.clone()));
        }
        for remark in account.remarks.iter().filter(|_| account.passed()) {
            annotations.push(Annotation::of_remark(
                remark,
                &account.suite.name,
                place.clone(),
            ));
        }
    }
    let outside = wording::on_report(report);
    annotations.extend(
        outside
            .iter()
            .map(|each| Annotation::of_remark(each, "cargo locate", None)),
    );

    let (errors, warnings) = annotations.into_iter().partition(|each| each.is_error);
    let shown = within_limit(errors)
        .into_iter()
        .chain(within_limit(warnings));
    shown.map(|each| each.command()).collect::<String>() + &wording::summary(report).plain() + "\n"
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
            is_error: rest[0].is_error,
            place: None,
            message: lines.join("\n"),
            title,
        });
    }
    annotations
}

impl Annotation {
    fn of_finding(account: &Account, finding: &Finding, place: Option<(String, usize)>) -> Self {
        let suite = account.suite;
        let name = text::line(&suite.name, 100);
        let mut lines = vec![
            format!("{name}: {}", finding.title()),
            wording::tally(suite).plain(),
        ];
        // The test's message comes last, where a cut loses no caveat.
        lines.extend(
            finding
                .remarks
                .iter()
                .chain(&account.remarks)
                .map(Remark::plain),
        );
        if let Some((introduction, message)) = finding.message(suite, MESSAGE) {
            lines.push(format!("\n{}:", introduction.plain()));
            lines.extend(message.iter().map(|line| format!("    {line}")));
        }
        Self {
            is_error: true,
            place,
            title: finding.title(),
            message: lines.join("\n"),
        }
    }

    fn of_remark(remark: &Remark, title: &str, place: Option<(String, usize)>) -> Self {
        Self {
            is_error: matches!(remark.level, Level::Error | Level::Incomplete),
            place,
            title: text::line(title, 100),
            message: remark.body(),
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
            if self.is_error { "error" } else { "warning" },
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

/// The path of `file` from `checkout`. Where the workspace is unknown, as with `--results`, it is
/// taken to be the nearest folder that has the file, or else the current one.
fn from_checkout(checkout: &Path, workspace: Option<&Path>, file: &str) -> Option<String> {
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let workspace = workspace.map(Path::to_owned).or_else(|| {
        let here = env::current_dir().ok()?;
        let nearest = here.ancestors().find(|folder| folder.join(file).is_file());
        Some(nearest.unwrap_or(&here).to_owned())
    })?;
    let path = real(&real(&workspace).join(file));
    let parts = path.strip_prefix(real(checkout)).ok()?.iter();
    let parts: Vec<&str> = parts.map(|part| part.to_str()).collect::<Option<_>>()?;
    Some(parts.join("/"))
}

/// The folder or file that GitHub names in `variable`.
pub fn path_in(variable: &str) -> Option<PathBuf> {
    env::var_os(variable)
        .filter(|path| !path.is_empty())
        .map(PathBuf::from)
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
