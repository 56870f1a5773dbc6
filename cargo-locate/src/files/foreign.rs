//! Formats that we neither read nor write. Taken for one of ours, they would give nonsense.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

/// A format is told from this many lines.
const SAMPLE: usize = 200;

/// Each with what its files are.
const UNWRITTEN: [(&str, &str); 7] = [
    ("xlsx", "an Excel workbook"),
    ("xlsm", "an Excel workbook"),
    ("xls", "an Excel workbook"),
    ("ods", "an OpenDocument spreadsheet"),
    ("numbers", "a Numbers spreadsheet"),
    ("docx", "a Word document"),
    ("pdf", "a PDF document"),
];

/// Parses `--output`. A program would refuse our text under the name of its own files.
pub fn output_path(text: &str) -> Result<PathBuf> {
    let extension = Path::new(text).extension().unwrap_or_default();
    if let Some((_, format)) = UNWRITTEN
        .iter()
        .find(|it| extension.eq_ignore_ascii_case(it.0))
    {
        bail!(
            "that names {format}, and only text is written; use another ending, such as `.csv` for rows"
        );
    }
    Ok(text.into())
}

/// What `text` is, if it is in such a format: "a CASA file".
pub fn format_of(text: &str) -> Option<&'static str> {
    let is_comment =
        |line: &str| ["#", "//", "--"].iter().any(|it| line.starts_with(it)) && line != "---";
    let lines = text.lines().map(str::trim_end);
    let lines = lines.filter(|line| !line.is_empty() && !is_comment(line.trim_start()));
    let lines: Vec<&str> = lines.take(SAMPLE).collect();
    let first = lines.first()?.trim_start();
    let has_line = |start: &str| {
        lines
            .iter()
            .any(|line| line.trim_start().starts_with(start))
    };
    // A PICT constraint may start with `[Parameter]` too, but then goes on.
    let has_heading = |heading: &str| lines.iter().any(|line| line.replace(' ', "") == heading);

    Some(if is_xml(first) {
        let dialects = [
            ("<testsuite", "JUnit XML"),
            ("<System", "an ACTS model in XML"),
        ];
        let dialect = dialects.into_iter().find(|(tag, _)| text.contains(tag));
        dialect.map_or("XML", |(_, name)| name)
    } else if has_heading("[Parameter]") {
        "an ACTS model"
    } else if has_line("Configuration #1:") {
        "ACTS's text output"
    } else if has_line("Model ") && has_heading("Parameters:") {
        "a CTWedge model"
    } else if is_casa(&lines) {
        "a CASA file"
    } else if first.starts_with(['{', '['])
        && serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok()
    {
        "JSON"
    } else if is_yaml(&lines) {
        "YAML"
    } else {
        return None;
    })
}

/// A column's title may be in angle brackets too, but a separator then follows.
fn is_xml(first_line: &str) -> bool {
    let is_header = [">,", ">;", ">\t"].iter().any(|it| first_line.contains(it));
    first_line.starts_with("<?xml")
        || (first_line.starts_with('<') && first_line.contains('>') && !is_header)
}

/// Its models, constraints and arrays all start with a count, and hold only numbers and signs.
fn is_casa(lines: &[&str]) -> bool {
    let is_numbers = |line: &&str| {
        line.chars()
            .all(|c| c.is_ascii_digit() || " \t+-".contains(c))
    };
    lines.len() > 2 && lines[0].trim().parse::<u32>().is_ok() && lines.iter().all(is_numbers)
}

/// PICT's `os: linux, mac` is YAML too, so it takes a list or a nested key to tell.
fn is_yaml(lines: &[&str]) -> bool {
    let value = |line: &str| -> Option<String> {
        let (key, value) = line.split_once(':')?;
        let is_key = !key.contains([',', ';', '\t', '|', '=', '[']);
        (is_key && (value.is_empty() || value.starts_with(' '))).then(|| value.trim().to_owned())
    };
    let is_item = |line: &str| line.trim_start().starts_with("- ");
    let is_list = |value: String| {
        let inner = value.strip_prefix('[').and_then(|it| it.split_once(']'));
        // `[none]` is a good value in PICT, which would cut `[a, b]` in two.
        inner.is_some_and(|(items, rest)| {
            items.contains(',') && (rest.is_empty() || rest.trim_start().starts_with('#'))
        })
    };
    let nests =
        |pair: &[&str]| value(pair[0]).is_some_and(|it| it.is_empty()) && pair[1].starts_with(' ');

    let fitting = lines
        .iter()
        .filter(|line| is_item(line) || value(line).is_some());
    let is_telling = |line: &&str| is_item(line) || value(line).is_some_and(is_list);
    2 * fitting.count() > lines.len()
        && (lines.iter().any(is_telling) || lines.windows(2).any(nests))
}
