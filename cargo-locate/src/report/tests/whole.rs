//! Whole reports, so that a change of wording or layout is one reviewed diff.

use insta::assert_snapshot;

use super::*;

/// A suite that fails, one that passes, and what belongs to neither. It is small, as JSON and HTML
/// list the runs.
fn brief() -> Report {
    let parameters = vec![
        Parameter::new("edit", ["Insert", "Delete"]),
        Parameter::new("undo", ["false", "true"]),
        Parameter::new("cached", ["false", "true"]),
    ];
    let model = Model::new(parameters, Vec::new()).unwrap();
    Report {
        gaps: vec!["only 1 of 2 shards holds a run; check `--results`".into()],
        warnings: vec!["a word of warning".into()],
        ..report([confirmed(model.clone(), PAIR), tested(model, |_| false)])
    }
}

#[test]
fn every_kind_of_suite_in_a_terminal() {
    assert_snapshot!(render(Format::Human, &medley()));
}

#[test]
fn one_report_in_every_format() {
    let report = brief();
    for &format in Format::value_variants() {
        let text = render(format, &report).replace(include_str!("../formats/html/style.css"), "");
        let name = format!("{format:?}").to_lowercase();
        assert_snapshot!(name, text.replace("><", ">\n<"));
    }
}
