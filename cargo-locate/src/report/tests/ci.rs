//! The formats that CI systems read, and their limits.

use std::collections::HashSet;
use std::fs;

use roxmltree::{Document, Node};

use super::*;
use crate::report::{github, markdown};

/// `count` suites, each with a fault and a long message.
fn crowd(count: usize) -> Report {
    let model = editor(Vec::new());
    let mut rows = rows(&model, PAIR);
    for message in rows.iter_mut().flat_map(|row| &mut row.message) {
        *message = format!("{}\n", "%é".repeat(100)).repeat(20);
    }
    let suites = (0..count).map(|_| suite(model.clone(), rows.clone(), Vec::new()));
    Report {
        gaps: vec!["a shard is lost".into()],
        ..report(suites)
    }
}

#[test]
fn github_annotates_the_source_line() {
    let text = github::render(&report([tested(editor(Vec::new()), PAIR)]));
    let start = "::error file=tests/edits.rs,line=12,\
                 title=weak lead%3A edit = Insert%2C cached = true::\
                 apply: weak lead: edit = Insert, cached = true%0A";
    assert!(text.starts_with(start), "{text}");
    assert_eq!(text.matches("::error").count(), 1);
}

#[test]
fn paths_start_at_the_top_of_the_repository() {
    let checkout = tempfile::tempdir().unwrap();
    let workspace = checkout.path().join("rust, mostly");
    fs::create_dir(&workspace).unwrap();
    fs::create_dir(checkout.path().join(".git")).unwrap();
    let report = Report {
        workspace: Some(workspace),
        ..report([tested(editor(Vec::new()), PAIR)])
    };
    let text = github::render(&report);
    assert_says(&text, "file=rust%2C mostly/tests/edits.rs,");
    assert_says(
        &render(Format::Junit, &report),
        "file=\"rust, mostly/tests/edits.rs\"",
    );
}

#[test]
fn github_drops_and_cuts_nothing_of_ours() {
    let text = github::render(&crowd(30));
    let errors: Vec<&str> = text
        .lines()
        .filter_map(|line| line.strip_prefix("::error"))
        .collect();
    assert_eq!(errors.len(), 10);
    assert!(
        errors
            .iter()
            .all(|error| error.split_once("::").unwrap().1.len() <= 4096)
    );
    assert_says(errors[0], "assumes one fault");
    assert_says(errors[9], "22 more: see the job summary%0Aa shard is lost");
}

#[test]
fn the_job_summary_is_appended_within_its_limit() {
    let (folder, report) = (tempfile::tempdir().unwrap(), crowd(12));
    let path = folder.path().join("summary.md");
    for (room, is_written) in [(5000, true), (20, false)] {
        let earlier = "x".repeat((1 << 20) - room);
        fs::write(&path, &earlier).unwrap();
        github::append_summary(&report, &path);
        let summary = fs::read_to_string(&path).unwrap();
        assert!(summary.len() <= 1 << 20);
        let added = summary.strip_prefix(&earlier).unwrap();
        assert_eq!(added.contains("edit = Insert, cached = true"), is_written);
    }
}

#[test]
fn markdown_fits_a_comment_and_says_what_it_left_out() {
    let report = crowd(200);
    let text = render(Format::Markdown, &report);
    assert!(text.len() <= markdown::COMMENT_LIMIT);
    assert_eq!(text.matches("`edit = Insert, cached = true`").count(), 200);

    let text = markdown::render(&report, 10_000);
    assert!(text.len() <= 10_000);
    assert_says(&text, "a shard is lost");
    assert_says(&text, "Left out for length");
}

fn named<'a>(node: Node<'a, 'a>, name: &str) -> Vec<Node<'a, 'a>> {
    node.descendants()
        .filter(|node| node.has_tag_name(name))
        .collect()
}

#[test]
fn junit_has_unique_names_true_counts_and_is_red_wherever_the_suite_is() {
    let report = medley();
    let xml = render(Format::Junit, &report);
    let document = Document::parse(&xml).unwrap();
    let (root, suites) = (document.root_element(), named(document.root(), "testsuite"));
    let cases = named(root, "testcase");
    let names: HashSet<&str> = cases
        .iter()
        .map(|case| case.attribute("name").unwrap())
        .collect();
    assert_eq!(names.len(), cases.len());

    let counts = [
        ("tests", "testcase"),
        ("failures", "failure"),
        ("errors", "error"),
        ("skipped", "skipped"),
    ];
    for &node in suites.iter().chain([&root]) {
        for (attribute, element) in counts {
            assert_eq!(
                node.attribute(attribute).unwrap(),
                named(node, element).len().to_string()
            );
        }
    }
    for (&node, suite) in suites.iter().zip(&report.suites) {
        let is_green = named(node, "failure").is_empty() && named(node, "error").is_empty();
        assert_eq!(is_green, suite.exit() == crate::exit::Exit::Success);
    }
    for failure in named(suites[1], "failure") {
        let title = "weak lead: edit = Insert, cached = true";
        assert_eq!(failure.attribute("message"), Some(title));
        assert!(failure.text().unwrap().starts_with(title));
        let case = failure.parent().unwrap().attribute("name").unwrap();
        let case = case.split(' ').next().unwrap();
        assert!(
            failure
                .text()
                .unwrap()
                .ends_with(&format!("--exact {case}"))
        );
    }
}

#[test]
fn junit_shows_a_fault_that_only_a_follow_up_holds() {
    let model = editor(Vec::new());
    let rows = rows(&model, PAIR);
    let mut follow_ups = everything(&model, PAIR);
    let is_unseen =
        |run: &&mut RunReport| run.run.row[0] == 2 && rows.iter().all(|row| row.run != run.run);
    follow_ups.iter_mut().find(is_unseen).unwrap().run.outcome = Outcome::Failed;
    let xml = render(Format::Junit, &report([suite(model, rows, follow_ups)]));
    assert_says(&xml, "name=\"apply::follow_up_");
}
