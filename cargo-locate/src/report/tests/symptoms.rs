//! Each way of failing is told by itself, once, and briefly.

use serde_json::json;

use super::*;

fn cell() -> Model {
    let numbers = |name: &str, end: u8| Parameter::new(name, (0..end).map(|n| n.to_string()));
    let flag = |name: &str| Parameter::new(name, ["false", "true"]);
    let numbers = [
        numbers("width", 12),
        numbers("pad", 4),
        numbers("border", 3),
    ];
    let flags = ["dots", "cjk", "bold"].map(flag);
    Model::new([numbers, flags].concat(), Vec::new()).unwrap()
}

/// Two bugs with ragged edges, of which the first hides most of the second.
fn too_narrow(row: &[Value]) -> Option<u32> {
    let room = row[0].saturating_sub(2 * row[1] + row[2]);
    match row[3..] {
        [1, _, _] if room < 3 => Some(41),
        [_, 1, _] if room < 2 => Some(58),
        _ => None,
    }
}

pub fn two_bugs() -> SuiteReport {
    panicking(&cell(), too_narrow)
}

#[test]
fn a_ragged_region_that_is_only_partly_known_is_outlined() {
    let test = |row: &[Value]| Run::new(row, outcome(too_narrow(row).is_some()));
    let text = human(investigated(&cell(), Goal::Confirm, 150, test));
    assert!(text.starts_with("fault outlined: "), "{text}");
    assert_says(&text, "only a summary");
    for claim in ["prove", "confirmed", "would explain"] {
        assert_omits(&text, claim);
    }
}

#[test]
fn two_ragged_bugs_fit_one_screen_and_are_called_a_summary() {
    let report = report([two_bugs()]);
    let text = render(Format::Human, &report);
    assert!(text.lines().count() <= 40 && text.is_ascii(), "{text}");
    assert_all_say(
        &report,
        &[
            "of its 1,152 combinations, in 2 ways",
            "at src/edit.rs:41",
            "always with width <= 10, dots = true",
            "always with width <= 9, cjk = true",
            "a summary",
            "likelier with smaller width, larger pad, larger border",
            "passes with width = 3, or dots = false",
        ],
    );
    let causes = report.suites[0].diagnosis.causes.len();
    assert_eq!(
        render(Format::Html, &report).matches("<li>").count(),
        causes
    );
}

#[test]
fn json_has_an_account_of_each_symptom() {
    let symptom = json_of(&report([two_bugs()]))["suites"][0]["symptoms"][0].take();
    assert_eq!(
        symptom["site"],
        json!({ "file": "src/edit.rs", "line": 41 })
    );
    assert_eq!(symptom["needed"]["dots"], json!(["true"]));
    assert_eq!(symptom["irrelevant"], json!(["cjk", "bold"]));
    assert_eq!(symptom["example"]["values"]["dots"], "true");
    assert_eq!(
        symptom["twins"],
        json!([{ "width": "3" }, { "dots": "false" }])
    );
}

#[test]
fn suites_that_fail_at_one_place_are_told_once() {
    let failing = |name: &str, bug: fn(&[Value]) -> Option<u32>| SuiteReport {
        name: name.into(),
        warnings: vec![format!("mind {name}")],
        ..panicking(&editor(Vec::new()), bug)
    };
    let report = report([
        failing("first", |row| PAIR(row).then_some(7)),
        failing("second", |row| (row[3] == 1).then_some(7)),
        failing("third", |row| match row[3..] {
            [1, 1] => Some(7),
            [0, 0] => Some(9),
            _ => None,
        }),
    ]);
    for format in [
        Format::Human,
        Format::Markdown,
        Format::Html,
        Format::Github,
    ] {
        let text = as_read(format, &report);
        assert_eq!(text.matches("for example").count(), 2, "{text}");
        assert_says(&text, "also fails second in demo::edits: undo = true");
        assert_says(
            &text,
            "also fails third in demo::edits: undo = true, wrap = true",
        );
        assert_says(&text, r#"known("TODO", undo = true)"#);
        assert_says(&text, "mind second");
    }
}

#[test]
fn a_line_never_breaks_inside_a_value() {
    let labels = |name: &str| [0, 1].map(|n| format!("Some(({n}, \"{name} | a, long b\"))"));
    let names = ["first", "second", "third", "fourth", "fifth", "sixth"];
    let parameters = names.map(|name| Parameter::new(name, labels(name)));
    let model = Model::new(parameters.to_vec(), Vec::new()).unwrap();
    let suite = explored(&model, |row| row[..5] == [0; 5] || row[1..] == [1; 5]);
    for line in render(Format::Human, &report([suite])).lines() {
        assert_eq!(
            line.matches("Some((").count(),
            line.matches("b\"))").count(),
            "{line}"
        );
    }
}
