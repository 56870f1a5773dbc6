//! Whatever a test prints, and whatever its values are called, stays text.

use pulldown_cmark::{Event, Options, Parser, Tag};

use super::*;
use crate::report::{KnownFailure, KnownStatus};
use crate::terminal::escape::is_hazardous;

pub const NASTY: &[&str] = &[
    "<script>document.title='run'</script><img src=x onerror=alert(1)>\"'>",
    "]]></failure></pre></code></details><!-- &amp; &#0;",
    "\n::error file=x::injected\r::warning::too\n \u{a0}::stop-commands::x",
    "::error::first ##[error]legacy ##vso[task.complete] %0A::error::%25",
    "\0\u{1}\u{7}\u{8}\u{b}\u{7f}\u{85}\u{9b}2J\u{2028}\u{202e}\u{fffe}\u{ffff}",
    "\x1b[31mred\x1b[0m \x1b[2J \x1b]8;;link",
    "```\n# heading\n````\n[link](x) ![image](x) <b>bold</b> ~~gone~~ | a | b |",
    "`` ` <i>x</i> `a``b` *emphasis* _also_ @someone #1 \\",
    "a`<u>x</u>",
    "`@a`@<u>b</u> \\`<u>c</u>`",
];

/// A report with `text` in every place that a user controls.
pub fn infested(text: &str) -> Report {
    let parameter = |n: usize| {
        Parameter::new(
            format!("{text}{n}"),
            [text.to_owned(), format!("{n}{text}")],
        )
    };
    let model = Model::new((0..3).map(parameter).collect(), Vec::new()).unwrap();
    let bugs: [Bug; 3] = [|row| row[..2] == [0, 0], |row| row[0] == row[1], |_| false];
    let suites = bugs
        .into_iter()
        .zip([Subject::Test, Subject::Table, Subject::Features]);
    let infest = |(bug, subject): (Bug, Subject)| {
        let mut suite = SuiteReport {
            subject,
            name: text.into(),
            package: Some(text.into()),
            target: Some(text.into()),
            location: Some(Location {
                file: text.into(),
                line: 1,
            }),
            next_rows: vec![Row::from(vec![0, 0, 0])],
            confirm_command: Some(text.into()),
            warnings: vec![text.into()],
            known: vec![KnownFailure {
                reason: text.into(),
                rule: text.into(),
                ..known::known(KnownStatus::Narrower, 3)
            }],
            ..tested(model.clone(), bug)
        };
        for row in &mut suite.rows {
            (row.test, row.message, row.command) = (
                text.into(),
                Some(format!("{text}\n{text}")),
                Some(text.into()),
            );
            row.symptom = Some(format!("at {text}:1:1"));
        }
        suite
    };
    Report {
        gaps: vec![text.into()],
        other_failures: vec![text.into()],
        warnings: vec![text.into()],
        ..report(suites.map(infest))
    }
}

#[test]
fn no_format_steers_a_terminal_or_a_log() {
    let commands = |output: &str| {
        output
            .lines()
            .filter(|line| line.trim_start().starts_with("::"))
            .count()
    };
    let harmless = infested("harmless");
    for report in NASTY.iter().map(|text| infested(text)) {
        for &format in Format::value_variants() {
            let styled = format.render(&report);
            assert!(
                !styled.contains("\x1b[2J") && !styled.contains("\x1b]"),
                "{styled}"
            );
            let output = if format == Format::Human {
                render(format, &report)
            } else {
                styled
            };
            assert!(
                !output.contains(|c| c != '\n' && is_hazardous(c)),
                "{output}"
            );
            assert_omits(&output, "##[");
            assert_omits(&output, "##vso[");
            assert_eq!(
                commands(&output),
                commands(&render(format, &harmless)),
                "{output}"
            );
        }
    }
}

#[test]
fn json_gives_back_every_character() {
    for text in NASTY {
        let json: serde_json::Value =
            serde_json::from_str(&render(Format::Json, &infested(text))).unwrap();
        assert_eq!(
            json["suites"][0]["rows"][0]["message"],
            format!("{text}\n{text}")
        );
    }
}

#[test]
fn junit_keeps_its_elements() {
    let elements = |text: &str| -> Vec<String> {
        let xml = render(Format::Junit, &infested(text));
        let document = roxmltree::Document::parse(&xml).unwrap();
        let elements = document.descendants().filter(roxmltree::Node::is_element);
        elements
            .map(|node| node.tag_name().name().to_owned())
            .collect()
    };
    for text in NASTY {
        assert_eq!(elements(text), elements("harmless"));
    }
}

#[test]
fn markdown_keeps_its_structure() {
    let structure = |text: &str| -> Vec<String> {
        let markdown = render(Format::Markdown, &infested(text));
        let events = Parser::new_ext(&markdown, Options::all());
        let markup = events.filter_map(|event| match event {
            Event::Text(text) => {
                // A fence may hold a mention, and nothing else may.
                assert!(!text.contains('@') || text.ends_with('\n'), "{markdown}");
                None
            }
            // A warning of several lines has a block that a harmless one lacks.
            Event::Code(_) | Event::End(_) | Event::Start(Tag::CodeBlock(_)) => None,
            markup => Some(format!("{markup:?}")),
        });
        markup.collect()
    };
    for text in NASTY {
        assert_eq!(structure(text), structure("harmless"), "{text}");
    }
}

#[test]
fn ten_megabytes_of_output_make_a_small_report() {
    for (piece, times) in [
        ("x", 10 << 20),
        ("some line of output\n", 1 << 19),
        ("\u{200b}", 1 << 20),
    ] {
        let mut suite = tested(editor(Vec::new()), PAIR);
        let failed = suite.rows.iter_mut().find(|row| row.message.is_some());
        failed.unwrap().message = Some(format!("the start {}", piece.repeat(times)));
        let report = report([suite]);
        for format in formats_for_people() {
            let output = render(format, &report);
            assert!(
                output.len() < 40_000,
                "{format:?} takes {} bytes",
                output.len()
            );
            assert_says(&output, "the start");
            assert_says(&output, "…");
        }
    }
}
